//! Placing comments, and keeping the blank lines that part things.

use super::{Formatter, Piece};
use crate::source::Span;
use crate::syntax::{Kind, Token};

impl<'d> Formatter<'d> {
    fn take_comment(&mut self, wanted: impl FnOnce(&Self, Span) -> bool) -> Option<(Span, &'d str)> {
        let (&next, rest) = self.comments.split_first().filter(|(next, _)| wanted(self, **next))?;
        self.comments = rest;
        Some((next, self.text[next.range()].trim_end()))
    }

    /// How many line ends stand in the blank space after `offset`.
    fn line_ends_after(&self, offset: u32) -> usize {
        let rest = &self.text[offset as usize..];
        rest[..rest.len() - rest.trim_start().len()].matches('\n').count()
    }

    fn ends_line(&self, comment: Span) -> bool {
        self.line_ends_after(comment.end) > 0
            || comment.end as usize == self.text.trim_end().len()
            || !self.is_block(comment)
    }

    pub(super) fn has_line_comment_before(&self, limit: u32) -> bool {
        self.comments
            .iter()
            .take_while(|comment| comment.start < limit)
            .any(|comment| self.ends_line(*comment))
    }

    fn is_block(&self, comment: Span) -> bool {
        self.text[comment.range()].starts_with("/*")
    }

    pub(super) fn token_after(&self, end: u32) -> Token {
        self.tokens[self.tokens.partition_point(|token| token.start < end).min(self.tokens.len() - 1)]
    }

    /// The start of the first token after `end` that is no `,` or `;`.
    pub(super) fn next_token(&self, end: u32) -> u32 {
        let later = &self.tokens[self.tokens.partition_point(|token| token.start < end)..];
        let next = later.iter().find(|token| !matches!(token.kind, Kind::Comma | Kind::Semicolon));
        next.filter(|token| token.kind != Kind::End).map_or(self.text.len() as u32, |token| token.start)
    }

    /// The comments before `start`, each with the space or the line ends that follow it.
    pub(super) fn leading(&mut self, start: u32) -> Piece<'d> {
        let mut piece = self.layout.nothing();
        while let Some((comment, text)) = self.take_comment(|_, next| next.start < start) {
            let gap = match self.line_ends_after(comment.end) {
                0 if self.is_block(comment) => self.word(" "),
                0 | 1 => self.layout.hard_line(),
                _ => self.layout.blank_line(),
            };
            piece = piece + self.word(text) + gap;
        }
        piece
    }

    /// `separator`, with the comments that follow `end` on its line.
    pub(super) fn trailing(&mut self, mut end: u32, separator: Piece<'d>) -> Piece<'d> {
        let limit = self.next_token(end);
        let between = |this: &Self, end: u32, next: Span| {
            let gap = this.text.get(end as usize..next.start as usize).filter(|_| next.start < limit);
            gap.filter(|gap| !gap.contains('\n')).map(|gap| gap.trim().len())
        };
        let mut piece = self.layout.nothing();
        while let Some((comment, text)) =
            self.take_comment(|this, next| this.is_block(next) && between(this, end, next) == Some(0))
        {
            (piece, end) = (piece + " " + text, comment.end);
        }
        piece = piece + separator;
        match self.take_comment(|this, next| between(this, end, next).is_some() && this.ends_line(next)) {
            Some((_, text)) => piece + self.layout.overhang(text),
            None => piece,
        }
    }

    /// The comments left before `limit`, each on a line of its own. `first_line` goes before the first.
    pub(super) fn dangling(&mut self, limit: u32, first_line: Option<Piece<'d>>) -> Piece<'d> {
        let mut piece = self.layout.nothing();
        let mut line = first_line;
        while let Some((comment, text)) = self.take_comment(|_, next| next.start < limit) {
            let gap = line.take().unwrap_or_else(|| self.gap_at(comment.start, self.layout.hard_line()));
            piece = piece + gap + self.word(text);
        }
        piece
    }

    /// `usual`, or a blank line if the source has one before what comes next: `start`, or a comment before it.
    pub(super) fn gap_before(&self, start: u32, usual: Piece<'d>) -> Piece<'d> {
        self.gap_at(self.comments.first().map_or(start, |comment| comment.start.min(start)), usual)
    }

    fn gap_at(&self, start: u32, usual: Piece<'d>) -> Piece<'d> {
        let end = self.text[..start as usize].trim_end().len();
        if self.line_ends_after(end as u32) > 1 { self.layout.blank_line() } else { usual }
    }
}
