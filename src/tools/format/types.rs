//! Types and binders.

use super::sequence::Style;
use super::{Formatter, Piece};
use crate::source::Span;
use crate::stack;
use crate::syntax::tree::*;

impl<'d> Formatter<'d> {
    pub(super) fn ty(&mut self, ty: &Type) -> Piece<'d> {
        self.leading(ty.span.start) + stack::grow(|| self.type_itself(ty))
    }

    pub(super) fn type_after(&mut self, marker: &'d str, ty: Option<&Type>) -> Piece<'d> {
        ty.map_or(self.layout.nothing(), |ty| self.word(marker) + self.ty(ty))
    }

    pub(super) fn hanging_type(&mut self, ty: &Type) -> Piece<'d> {
        self.ty(ty).hanging(!matches!(ty.kind, TypeKind::Record(_) | TypeKind::Case(..)))
    }

    fn types(&mut self, style: Style, end: u32, types: &[Type]) -> Piece<'d> {
        self.bracketed("()", style, end, types.iter().map(|ty| (ty.span, ty)), Self::ty)
    }

    pub(super) fn cell(&mut self, name: Word, fields: &[Type]) -> Piece<'d> {
        let style = if matches!(fields, [Type { kind: TypeKind::Record(_), .. }]) {
            Style::Arguments
        } else {
            Style::Plain
        };
        self.verbatim(name.span) + self.types(style, 0, fields)
    }

    fn type_itself(&mut self, ty: &Type) -> Piece<'d> {
        let end = ty.span.end;
        match ty.kind {
            TypeKind::Range(..) | TypeKind::String(_) | TypeKind::Error => self.verbatim(ty.span),
            TypeKind::Named(named) => self.named_type(named),
            TypeKind::Variable(name, arguments) => self.verbatim(name.span) + self.type_arguments(arguments),
            TypeKind::Apply(operator, arguments) => self.ty(operator) + self.type_arguments(arguments),
            TypeKind::Cell(name, fields) => self.cell(name, fields),
            TypeKind::Tuple([inner]) => self.word("(") + self.ty(inner) + ")",
            TypeKind::Tuple(components) => self.types(Style::Plain, end, components),
            TypeKind::Record(fields) => {
                let fields = fields.iter().map(|field| (field.label.span.to(field.ty.span), field));
                self.bracketed("{}", Style::Plain, end, fields, |this, field| {
                    this.verbatim(field.label.span)
                        + if field.optional { "?: " } else { ": " }
                        + this.ty(&field.ty)
                })
            }
            TypeKind::List(items) => {
                let with_repeat = |this: &Self, item: &ListItem| match item.repeat {
                    Repeat::Once => item.ty.span,
                    _ => Span { end: this.next_token(item.ty.span.end) + 1, ..item.ty.span },
                };
                let items: Vec<_> = items.iter().map(|item| (with_repeat(self, item), item)).collect();
                self.bracketed("[]", Style::Plain, end, items, |this, item| {
                    let is_range = matches!(item.ty.kind, TypeKind::Range(None, _));
                    let dots = if !item.spliced {
                        ""
                    } else if is_range {
                        ".. "
                    } else {
                        ".."
                    };
                    this.word(dots) + this.ty(&item.ty) + item.repeat.symbol()
                })
            }
            TypeKind::Function { binders, parameters, result } => {
                let start = self.word("fn") + self.binders(binders);
                let spanned = parameters
                    .iter()
                    .map(|(name, ty)| (name.map_or(ty.span, |name| name.span.to(ty.span)), (name, ty)));
                let (parameters, _) = self.two_ways("()", Style::Plain, 0, spanned, |this, (name, ty)| {
                    name.map_or(this.layout.nothing(), |name| this.verbatim(name.span) + ": ") + this.ty(ty)
                });
                (start + (parameters + " -> " + self.ty(result)).group()).closed()
            }
            TypeKind::Union(members) => {
                let rest = members[1..].iter().map(|member| ("|", member.span, member));
                (self.ty(&members[0]) + self.links(members[0].span.end, rest, Self::ty)).group()
            }
            TypeKind::Meet(first, rest) => {
                let symbol = |connective| if connective == Connective::Intersection { "&" } else { "\\" };
                let rest = rest.iter().map(|(connective, ty)| (symbol(*connective), ty.span, ty));
                (self.ty(first) + self.links(first.span.end, rest, Self::ty)).group()
            }
            TypeKind::Complement(inner) => self.word("!") + self.ty(inner),
            TypeKind::Operator(binders, body) => {
                self.word("type") + self.binders(binders) + " =>" + self.hanging_type(body)
            }
            TypeKind::Case(scrutinee, arms) => {
                let arms = arms.iter().map(|arm| (arm.0.span.to(arm.1.span), arm));
                let start = self.word("case ") + self.expr(scrutinee) + " ";
                start
                    + self.bracketed("{}", Style::Arms, end, arms, |this, (pattern, ty)| {
                        this.pattern(pattern) + " =>" + this.hanging_type(ty)
                    })
            }
        }
    }

    fn named_type(&mut self, named: &NamedType) -> Piece<'d> {
        let mut piece = named.module.map_or(self.layout.nothing(), |module| self.verbatim(module.span) + ".");
        piece = piece + self.verbatim(named.name.span);
        if let Some((variable, _)) = named.size {
            let first = self.tokens.partition_point(|token| token.start < named.name.span.end);
            // `^ i`, or `^ ( i + 1 )`.
            let count = if self.tokens[first + 1].start == variable.span.start { 2 } else { 6 };
            for token in &self.tokens[first..first + count] {
                piece = piece + &self.text[token.start as usize..token.end as usize];
            }
        }
        piece + self.type_arguments(named.arguments)
    }

    pub(super) fn type_arguments(&mut self, arguments: &[Argument]) -> Piece<'d> {
        if arguments.is_empty() {
            return self.layout.nothing();
        }
        let spanned = arguments.iter().map(|argument| match argument {
            Argument::Type(Type { span, .. }) | Argument::Term(Expr { span, .. }) => (*span, argument),
        });
        self.bracketed("[]", Style::Plain, 0, spanned, |this, argument| match argument {
            Argument::Type(ty) => this.ty(ty),
            Argument::Term(term) => this.word("@") + this.expr(term),
        })
    }

    pub(super) fn binders(&mut self, binders: &[Binder]) -> Piece<'d> {
        if binders.is_empty() {
            return self.layout.nothing();
        }
        self.bracketed(
            "[]",
            Style::Plain,
            0,
            binders.iter().map(|binder| (binder.span, binder)),
            |this, binder| {
                let name = this.verbatim(binder.name.span);
                match binder.form {
                    BinderForm::Type { binders, bound } => {
                        name + stack::grow(|| this.binders(binders)) + this.type_after(" <: ", bound)
                    }
                    BinderForm::Choice { binders, choices } => {
                        name + stack::grow(|| this.binders(binders))
                            + " in "
                            + this.types(Style::Plain, 0, choices)
                    }
                    BinderForm::Term(ty) => this.word("@") + name + ": " + this.ty(ty),
                }
            },
        )
    }
}
