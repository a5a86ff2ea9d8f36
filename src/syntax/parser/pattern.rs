//! Patterns.

use super::{Few, Parser};
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

impl<'a> Parser<'a, '_> {
    pub(super) fn pattern(&mut self) -> Pattern<'a> {
        self.nested(|parser| {
            let mut pattern = parser.choice();
            loop {
                let kind = if parser.eat(Kind::As) {
                    let name = parser.name(Kind::Lower, "a name");
                    PatternKind::As(parser.alloc(pattern), parser.bound(name))
                } else if let Some(ty) = parser.type_after(Kind::Is) {
                    PatternKind::Is(parser.alloc(pattern), ty)
                } else {
                    return pattern;
                };
                pattern = Pattern { kind, span: parser.since(pattern.span) };
            }
        })
    }

    fn choice(&mut self) -> Pattern<'a> {
        let first = self.pattern_atom();
        if !self.at(Kind::Bar) {
            return first;
        }
        let mut alternatives = Few::from_slice(&[first]);
        while self.eat(Kind::Bar) {
            alternatives.push(self.pattern_atom());
        }
        Pattern { kind: PatternKind::Or(self.slice(&alternatives)), span: self.since(first.span) }
    }

    fn pattern_atom(&mut self) -> Pattern<'a> {
        let start = self.here();
        let kind = match self.kind() {
            Kind::Lower if self.is_word(0, "_") => {
                self.advance();
                PatternKind::Wildcard
            }
            Kind::Lower if self.peek(1) == Kind::Dot && self.peek(2) == Kind::Upper => {
                let help = "the constructors of an imported module need no prefix";
                self.report(start, "a constructor cannot follow a module's name", help);
                self.position += 2;
                return self.pattern_atom();
            }
            Kind::Lower => {
                let name = self.word();
                PatternKind::Bind(self.bound(name).name)
            }
            Kind::Int | Kind::Minus => PatternKind::Int(self.integer()),
            Kind::String => PatternKind::String(self.string().name),
            Kind::Upper => {
                let name = self.word();
                let has_fields = self.at(Kind::OpenParen);
                let fields = if has_fields { self.bracketed_some("a pattern", Self::pattern) } else { &[] };
                PatternKind::Construct(name, fields)
            }
            Kind::OpenParen => PatternKind::Tuple(self.bracketed(Self::pattern)),
            Kind::OpenBracket => PatternKind::List(self.bracketed(Self::item_pattern)),
            Kind::OpenBrace => PatternKind::Record(self.bracketed(|parser| {
                let is_short = parser.at_short_field();
                let label = parser.label();
                if is_short {
                    return (
                        parser.bound(label),
                        Pattern { kind: PatternKind::Bind(label.name), span: label.span },
                    );
                }
                parser.expect(Kind::Colon, "`:`");
                (label, parser.pattern())
            })),
            kind => {
                self.expected(if kind.is_keyword() { "a name or a pattern" } else { "a pattern" });
                if kind == Kind::Error || (kind.is_keyword() && self.peek(1) == Kind::Equals) {
                    self.advance();
                }
                PatternKind::Error
            }
        };
        Pattern { kind, span: self.since(start) }
    }

    fn item_pattern(&mut self) -> ItemPattern<'a> {
        let dots = self.here();
        let spliced = self.eat(Kind::DotDot);
        if spliced && matches!(self.kind(), Kind::Comma | Kind::CloseBracket) {
            self.report(dots, "the rest of a list needs a name", "write `..rest`, or `.._` to ignore it");
            self.stay_quiet();
            return ItemPattern {
                spliced,
                pattern: Pattern { kind: PatternKind::Error, span: dots },
                repeat: Repeat::Once,
            };
        }
        let pattern = self.pattern();
        let mut runs: Vec<&Pattern> = spliced.then_some(&pattern).into_iter().collect();
        while let Some(run) = runs.pop() {
            match run.kind {
                PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::List(_) | PatternKind::Error => {}
                PatternKind::As(inner, _) | PatternKind::Is(inner, _) | PatternKind::Tuple([inner]) => {
                    runs.push(inner)
                }
                PatternKind::Or(sides) => runs.extend(sides),
                _ => {
                    let help =
                        "after `..`, write a name, `_` or a list pattern; to repeat one element, write `p*`";
                    self.report(run.span, "this pattern cannot match a run of elements", help);
                }
            }
        }
        ItemPattern { spliced, pattern, repeat: self.repeat() }
    }
}
