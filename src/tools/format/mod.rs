//! The formatter: one layout for a file's tokens and comments.
//!
//! It changes blank space, trailing commas and a datatype's leading `|`, and nothing else. Every result is
//! checked against that before it is used.

mod comments;
mod declaration;
mod expr;
mod layout;
mod sequence;
#[cfg(test)]
mod tests;
mod types;

use bumpalo::Bump;

use self::layout::{Layout, Piece};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Names, Sources, Span};
use crate::syntax::{self, Kind, Token, tree};

/// A comment in an odd place moves to the next usual one, where it may be laid out differently.
const MAX_PASSES: usize = 5;

/// The formatted text of `file`, or the errors that keep it from being formatted.
pub fn format(sources: &Sources, file: FileId) -> Result<String, Vec<Diagnostic>> {
    let original = &*sources[file].text;
    let mut text = original.to_owned();
    for pass in 0..MAX_PASSES {
        match lay_out(file, &text) {
            Ok(next) if next == text && essence(file, original) == essence(file, &text) => return Ok(text),
            Ok(next) => text = next,
            Err(errors) if pass == 0 => return Err(errors),
            Err(_) => break,
        }
    }
    let message = "the formatter found no layout that keeps this file's meaning, and left it alone";
    Err(vec![Diagnostic::new(Code::Limit, Span::new(file, 0..0), message)])
}

/// The heading of a declaration in the formatter's style: all but the body of a function or a constant.
pub fn signature(text: &str, tokens: &[Token], declaration: &tree::Declaration) -> String {
    let arena = pretty::Arena::new();
    let mut formatter = Formatter { layout: Layout::new(&arena), text, tokens, comments: &[] };
    formatter.heading(declaration).render()
}

fn lay_out(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let (nodes, mut errors) = (Bump::new(), Vec::new());
    let tree = syntax::parse_file(&nodes, &mut Names::default(), file, text, &mut errors);
    if !errors.is_empty() {
        return Err(errors);
    }
    let (tokens, arena) = (syntax::lex(file, text).tokens, pretty::Arena::new());
    let mut formatter =
        Formatter { layout: Layout::new(&arena), text, tokens: &tokens, comments: tree.comments };
    Ok(formatter.file(tree.declarations).render())
}

/// The tokens that matter, and the comments.
fn essence(file: FileId, text: &str) -> (Vec<&str>, Vec<&str>) {
    let lexed = syntax::lex(file, text);
    let tokens = &lexed.tokens;
    let matters = |&index: &usize| match tokens[index].kind {
        Kind::Comma => !tokens[index + 1].kind.closes(),
        Kind::Bar => index == 0 || tokens[index - 1].kind != Kind::Equals,
        _ => true,
    };
    let spelling = |index: usize| &text[tokens[index].start as usize..tokens[index].end as usize];
    let comments = lexed.comments.iter().map(|comment| text[comment.range()].trim_end());
    ((0..tokens.len()).filter(matters).map(spelling).collect(), comments.collect())
}

/// Lays out nodes in source order, so that each comment is met once, on the way.
struct Formatter<'d> {
    layout: Layout<'d>,
    text: &'d str,
    tokens: &'d [Token],
    /// Those that are not placed yet.
    comments: &'d [Span],
}

impl<'d> Formatter<'d> {
    fn word(&self, text: &'d str) -> Piece<'d> {
        self.layout.text(text)
    }

    /// The source as it is, with any comment inside it.
    fn verbatim(&mut self, span: Span) -> Piece<'d> {
        let before = self.leading(span.start);
        self.comments =
            &self.comments[self.comments.iter().take_while(|next| next.start < span.end).count()..];
        before + self.word(&self.text[span.range()])
    }
}
