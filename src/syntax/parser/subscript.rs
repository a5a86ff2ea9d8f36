//! `e[…]`, whose brackets hold an index or type arguments. The parser tries both, and keeps what parses.

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

/// How many tokens may be read again: this many, and this many more for each in the file.
const MOST_REREAD: usize = 4_000_000;
const MOST_REREAD_PER_TOKEN: usize = 32;

#[derive(Default)]
pub(super) struct Speculation {
    /// While a reading is being tried, the index of the token at which it first went wrong, if it has.
    attempt: Option<Option<usize>>,
    reread: usize,
}

impl Speculation {
    /// Whether an error at this token merely ends an attempt.
    pub fn absorbs_error(&mut self, position: usize) -> bool {
        self.attempt.as_mut().map(|failure| failure.get_or_insert(position)).is_some()
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn subscript(&mut self, subject: &'a Expr<'a>) -> ExprKind<'a> {
        if matches!(subject.kind, ExprKind::Constructor(_)) || self.peek(1) == Kind::At {
            return ExprKind::Instantiate(subject, self.arguments());
        }
        let (kind, end) = match (self.attempt(Self::arguments), self.attempt(Self::index)) {
            (Ok(([Argument::Type(ty)], _)), Ok((index, end))) => {
                (ExprKind::Index(subject, index, Some(ty)), end)
            }
            (_, Ok((index, end))) => (ExprKind::Index(subject, index, None), end),
            (Ok((arguments, end)), _) => (ExprKind::Instantiate(subject, arguments), end),
            (Err(as_types), Err(as_index)) if self.speculation.absorbs_error(as_types.max(as_index)) => {
                (ExprKind::Error, self.after_brackets(self.position))
            }
            // The errors to show are those of the reading that got further.
            (Err(as_types), Err(as_index)) if as_types > as_index => {
                return ExprKind::Instantiate(subject, self.arguments());
            }
            _ => return ExprKind::Index(subject, self.index(), None),
        };
        self.position = self.position.max(end);
        kind
    }

    fn index(&mut self) -> &'a Expr<'a> {
        let opener = self.advance();
        let index = self.boxed_expr();
        self.close(opener);
        index
    }

    /// Parses ahead and comes back. Gives the node and the token after it, or the token at which it failed.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> Result<(T, usize), usize> {
        let (start, quiet_until) = (self.position, self.quiet_until);
        let outer = self.speculation.attempt.replace(None);
        let node = parse(self);
        let (end, failure) =
            (self.position, std::mem::replace(&mut self.speculation.attempt, outer).flatten());
        self.speculation.reread += end - start;
        if self.has_given_up() {
            return Err(end);
        }
        (self.position, self.quiet_until) = (start, quiet_until);
        if self.speculation.reread > MOST_REREAD + MOST_REREAD_PER_TOKEN * self.tokens.len() {
            self.give_up("these indexes are nested too deeply".to_owned(), "name some of them with `let`");
        }
        failure.map_or(Ok((node, end)), Err)
    }

    fn has_given_up(&self) -> bool {
        self.quiet_until == usize::MAX
    }
}
