//! `e[…]`, whose brackets hold an index or type arguments. The parser tries both, and keeps what parses.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

/// What a reading gave, the index of the token after it, and that of the token at which it went wrong, if it did.
#[derive(Clone, Copy)]
struct Reading<T> {
    node: T,
    end: usize,
    failure: Option<usize>,
}

/// Each reading is tried once for each `[`, however deeply brackets are nested.
#[derive(Default)]
pub(super) struct Speculation<'a> {
    /// While a reading is being tried, its first failure so far.
    attempt: Option<Option<usize>>,
    as_types: FxHashMap<usize, Reading<&'a [Argument<'a>]>>,
    as_index: FxHashMap<usize, Reading<&'a Expr<'a>>>,
}

impl Speculation<'_> {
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
        let types = self.attempt(|known| &mut known.as_types, Self::argument_list);
        let index = self.attempt(|known| &mut known.as_index, Self::index);
        // If neither parses, the errors to show are those of the one that got further.
        // `s[1..3]` is more likely a slice than a type.
        let got_further = |one: usize, other: usize| one > other && self.tokens[other].kind != Kind::DotDot;
        if index.failure.is_some_and(|failure| types.failure.is_none_or(|other| got_further(other, failure)))
        {
            return ExprKind::Instantiate(subject, self.adopt(types, Self::argument_list));
        }
        let as_type = match (types.node, types.failure) {
            ([Argument::Type(ty)], None) => Some(ty),
            _ => None,
        };
        ExprKind::Index(subject, self.adopt(index, Self::index), as_type)
    }

    /// Reads `[A, @e]`, if that comes next.
    pub(super) fn arguments(&mut self) -> &'a [Argument<'a>] {
        if !self.at(Kind::OpenBracket) {
            return &[];
        }
        if self.speculation.attempt.is_none() {
            return self.argument_list();
        }
        let types = self.attempt(|known| &mut known.as_types, Self::argument_list);
        self.adopt(types, Self::argument_list)
    }

    fn argument_list(&mut self) -> &'a [Argument<'a>] {
        self.bracketed_some("a type", |parser| {
            if parser.eat(Kind::At) { Argument::Term(parser.expr()) } else { Argument::Type(parser.ty()) }
        })
    }

    fn index(&mut self) -> &'a Expr<'a> {
        let opener = self.advance();
        let index = self.boxed_expr();
        self.close(opener);
        index
    }

    /// Parses ahead without reporting errors, and comes back.
    fn attempt<T: Copy>(
        &mut self,
        known: impl for<'s> Fn(&'s mut Speculation<'a>) -> &'s mut FxHashMap<usize, Reading<T>>,
        parse: impl FnOnce(&mut Self) -> T,
    ) -> Reading<T> {
        let (start, quiet_until) = (self.position, self.quiet_until);
        if let Some(reading) = known(&mut self.speculation).get(&start) {
            return *reading;
        }
        let outer = self.speculation.attempt.replace(None);
        let node = parse(self);
        let failure = std::mem::replace(&mut self.speculation.attempt, outer).flatten();
        let reading = Reading { node, end: self.position, failure };
        if !self.has_given_up() {
            (self.position, self.quiet_until) = (start, quiet_until);
        }
        known(&mut self.speculation).insert(start, reading);
        reading
    }

    /// Goes on after a reading. One that failed is parsed again, for its errors.
    fn adopt<T>(&mut self, reading: Reading<T>, parse: impl FnOnce(&mut Self) -> T) -> T {
        if reading.failure.is_some_and(|failure| !self.speculation.absorbs_error(failure))
            && !self.has_given_up()
        {
            return parse(self);
        }
        self.position = self.position.max(reading.end);
        reading.node
    }

    fn has_given_up(&self) -> bool {
        self.quiet_until == usize::MAX
    }
}
