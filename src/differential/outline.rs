//! The places in a program's text that mutation and shrinking work on.

use std::ops::Range;

use super::trial::request;
use crate::{
    check::resolve::resolve,
    source::Span,
    syntax::{Kind, Token, lex},
};

pub type Extent = Range<usize>;

pub struct Outline {
    pub exprs: Vec<Extent>,
    pub patterns: Vec<Extent>,
    pub types: Vec<Extent>,
    /// Lines, and the members of sequences with one of their separators: statements, arms, arguments.
    pub items: Vec<Extent>,
    /// From each `(` or `{` to its partner.
    pub groups: Vec<Extent>,
    pub tokens: Vec<(Kind, Extent)>,
}

pub fn replaced(text: &str, place: &Extent, new: &str) -> String {
    [&text[..place.start], new, &text[place.end..]].concat()
}

pub fn is_inside(inner: &Extent, outer: &Extent) -> bool {
    outer.start <= inner.start && inner.end <= outer.end && inner != outer
}

impl Outline {
    pub fn of(text: &str) -> Outline {
        let resolved = resolve(request(text));
        let (program, file) = (&resolved.program, resolved.program[resolved.root].file);
        let own = |span: Span| (span.file == file).then(|| span.range());
        let tokens = lex(file, text).tokens;
        let mut outline = Outline {
            exprs: program.exprs.values().filter_map(|expr| own(expr.span)).collect(),
            patterns: program.patterns.values().filter_map(|pattern| own(pattern.span)).collect(),
            types: program.type_exprs.values().filter_map(|ty| own(ty.span)).collect(),
            items: Vec::new(),
            groups: Vec::new(),
            tokens: tokens
                .iter()
                .map(|token| (token.kind, token.start as usize..token.end as usize))
                .collect(),
        };
        let mut start = 0;
        for line in text.split_inclusive('\n') {
            outline.items.push(start..start + line.len());
            start += line.len();
        }
        outline.find_items(&tokens);
        outline
    }

    fn find_items(&mut self, tokens: &[Token]) {
        // Each open bracket, and the last separator after it.
        let mut open: Vec<(Token, Option<Token>)> = Vec::new();
        for &token in tokens {
            let (start, end) = (token.start as usize, token.end as usize);
            if token.kind.opens() {
                open.push((token, None));
            } else if token.kind.closes()
                && let Some((bracket, separator)) = open.pop()
            {
                self.items.extend(separator.map(|separator| separator.start as usize..start));
                if matches!(bracket.kind, Kind::OpenParen | Kind::OpenBrace) {
                    self.groups.push(bracket.start as usize..end);
                }
            } else if matches!(token.kind, Kind::Comma | Kind::Semicolon)
                && let Some((bracket, separator)) = open.last_mut()
            {
                self.items.push(separator.replace(token).unwrap_or(*bracket).end as usize..end);
            }
        }
    }
}
