//! Things in a row: between brackets, or joined by operators.

use super::{Formatter, Piece};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// All on one line, or one on each.
    Plain,
    /// Like `Plain`, but the last may start on the first line and run on, as a closure that is passed does.
    Arguments,
    /// Like `Plain`, with a comma after the last on one line too: `{x,}`.
    Comma,
    /// As many on each line as fit.
    Filled,
    /// Always one on each line, unless there is only one.
    Arms,
}

impl<'d> Formatter<'d> {
    /// Items between the two characters of `brackets`, as one group. `end` is at or before the closing one.
    pub(super) fn bracketed<T>(
        &mut self,
        brackets: &'d str,
        style: Style,
        end: u32,
        items: impl IntoIterator<Item = (Span, T)>,
        lay_out: impl FnMut(&mut Self, T) -> Piece<'d>,
    ) -> Piece<'d> {
        let (spread, hugging) = self.two_ways(brackets, style, end, items, lay_out);
        hugging.map_or(spread.group(), |hugging| hugging.if_it_opens(spread.group()))
    }

    /// The items ungrouped, and for [`Style::Arguments`] the way in which only the last one breaks.
    pub(super) fn two_ways<T>(
        &mut self,
        brackets: &'d str,
        style: Style,
        end: u32,
        items: impl IntoIterator<Item = (Span, T)>,
        mut lay_out: impl FnMut(&mut Self, T) -> Piece<'d>,
    ) -> (Piece<'d>, Option<Piece<'d>>) {
        let (layout, open, close) = (self.layout, self.word(&brackets[..1]), &brackets[1..]);
        let edge = if style == Style::Arms { layout.line() } else { layout.soft_line() };
        let between = match style {
            Style::Arms => layout.hard_line(),
            Style::Filled => layout.line().group(),
            Style::Plain | Style::Comma | Style::Arguments => layout.line(),
        };
        let (mut inside, mut hugging, mut last_end) = (layout.nothing(), None, None);
        let (mut items, mut ends_line) = (items.into_iter().peekable(), false);
        while let Some((span, item)) = items.next() {
            // A filled line takes whatever fits, so it has to be told where a comment ends it.
            let is_parted = style == Style::Filled && (ends_line || self.has_line_comment_before(span.start));
            let between = if is_parted { layout.hard_line() } else { between };
            let gap = if last_end.is_none() { edge } else { self.gap_before(span.start, between) };
            let item = self.leading(span.start) + lay_out(self, item);
            let (is_last, unplaced) = (items.peek().is_none(), self.comments.len());
            let comma = if is_last && style != Style::Comma { layout.if_broken(",") } else { self.word(",") };
            let after = self.trailing(span.end, comma);
            ends_line = after.width().is_none();
            if is_last && style == Style::Arguments {
                let has_comments =
                    unplaced != self.comments.len() || self.has_comment_before(self.next_token(span.end));
                let start = (open + (inside + gap).flat()).closed();
                hugging = Some(start + item + close).filter(|whole| whole.opening.is_some() && !has_comments);
            }
            (inside, last_end) = (inside + gap + item + after, Some(span.end));
        }
        let limit = last_end.map_or(end, |end| self.next_token(end));
        if last_end.is_none() && !self.has_comment_before(limit) {
            return (open + close, None);
        }
        let rest = self.dangling(limit, last_end.is_none().then(|| layout.hard_line()));
        ((open + (inside + rest).indented() + edge + close).opening_with(open), hugging)
    }

    pub(super) fn has_comment_before(&self, limit: u32) -> bool {
        self.comments.first().is_some_and(|comment| comment.start < limit)
    }

    /// What follows a first operand that ends at `end`: each operator and its operand, ungrouped.
    pub(super) fn links<T>(
        &mut self,
        mut end: u32,
        links: impl IntoIterator<Item = (&'d str, Span, T)>,
        mut lay_out: impl FnMut(&mut Self, T) -> Piece<'d>,
    ) -> Piece<'d> {
        let mut piece = self.layout.nothing();
        for (operator, span, operand) in links {
            piece = piece + self.trailing(end, self.layout.nothing()) + self.layout.line();
            piece = piece + self.leading(span.start) + operator + " " + lay_out(self, operand);
            end = span.end;
        }
        piece.indented().closed()
    }
}
