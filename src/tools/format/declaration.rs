//! Declarations and functions.

use super::sequence::Style;
use super::{Formatter, Piece};
use crate::syntax::tree::*;

impl<'d> Formatter<'d> {
    pub(super) fn file(&mut self, declarations: &[Declaration]) -> Piece<'d> {
        let layout = self.layout;
        let mut piece = layout.nothing();
        for (index, declaration) in declarations.iter().enumerate() {
            let span = declaration.span;
            let gap =
                if index == 0 { layout.nothing() } else { self.gap_before(span.start, layout.hard_line()) };
            piece = piece + gap + self.leading(span.start) + self.declaration(declaration);
            piece = piece + self.trailing(span.end, layout.nothing());
        }
        let is_empty = declarations.is_empty() && self.comments.is_empty();
        piece = piece + self.dangling(u32::MAX, declarations.is_empty().then(|| layout.nothing()));
        if is_empty { piece } else { piece + layout.hard_line() }
    }

    fn declaration(&mut self, declaration: &Declaration) -> Piece<'d> {
        let heading = self.word(if declaration.public { "pub " } else { "" }) + self.heading(declaration);
        match declaration.kind {
            DeclarationKind::Constant { value: body, .. }
            | DeclarationKind::Test { body, .. }
            | DeclarationKind::Function(Function { body, .. }) => heading + " =" + self.hanging(body),
            _ => heading,
        }
    }

    /// The declaration without `pub` and without the expression that is its body.
    pub(super) fn heading(&mut self, declaration: &Declaration) -> Piece<'d> {
        match declaration.kind {
            DeclarationKind::Import(Import { target, alias, .. }) => {
                let import = self.word("import ") + self.verbatim(target.span);
                alias.map_or(import, |alias| import + " as " + self.verbatim(alias.span))
            }
            DeclarationKind::Data { kind, name, binders, alternatives } => {
                let keyword = self.word(match kind {
                    DataKind::Plain => "data ",
                    DataKind::Codata => "codata ",
                    DataKind::Opaque => "opaque data ",
                });
                keyword + self.verbatim(name.span) + self.binders(binders) + self.alternatives(alternatives)
            }
            DeclarationKind::Alias { name, binders, bound, body } => {
                let heading = self.word("type ") + self.verbatim(name.span) + self.binders(binders);
                heading + self.type_after(" <: ", bound) + " =" + self.hanging_type(body)
            }
            DeclarationKind::Constant { name, annotation, .. } => {
                self.word("let ") + self.verbatim(name.span) + self.type_after(": ", annotation)
            }
            DeclarationKind::Function(function) => self.function_heading(function, true),
            DeclarationKind::Assertion(assertion) => self.assertion(assertion),
            DeclarationKind::Test { title, .. } => self.word("test ") + self.verbatim(title.span),
        }
    }

    fn alternatives(&mut self, alternatives: &[Alternative]) -> Piece<'d> {
        let span = |alternative: &Alternative| match *alternative {
            Alternative::Constructor { span, .. } | Alternative::Include(Type { span, .. }) => span,
        };
        let Some((first, rest)) = alternatives.split_first() else { return self.layout.nothing() };
        let start = self.layout.line() + self.leading(span(first).start) + self.layout.if_broken("| ");
        let start = (start + self.alternative(first)).indented();
        let rest =
            self.links(span(first).end, rest.iter().map(|next| ("|", span(next), next)), Self::alternative);
        self.word(" =") + (start + rest).group()
    }

    fn alternative(&mut self, alternative: &Alternative) -> Piece<'d> {
        match alternative {
            Alternative::Constructor { name, fields: [], .. } => self.verbatim(name.span),
            Alternative::Constructor { name, fields, .. } => self.cell(*name, fields),
            Alternative::Include(ty) => self.word("..") + self.ty(ty),
        }
    }

    fn assertion(&mut self, assertion: &Assertion) -> Piece<'d> {
        let mut piece = self.word(if assertion.holds { "assert" } else { "refute" });
        for (word, binders) in [(" forall", assertion.forall), (" exists", assertion.exists)] {
            if !binders.is_empty() {
                piece = piece + word + self.binders(binders);
            }
        }
        let left = piece + " " + self.ty(&assertion.left);
        let relation =
            (if assertion.both_ways { "==" } else { "<:" }, assertion.right.span, &assertion.right);
        (left + self.links(assertion.left.span.end, [relation], Self::ty)).group()
    }

    pub(super) fn function_heading(&mut self, function: &Function, is_named: bool) -> Piece<'d> {
        let mut piece = self.layout.nothing();
        for (present, word) in [
            (function.total, "total "),
            (function.corec, "corec "),
            (function.open, "open "),
            (function.multi, "multi "),
        ] {
            piece = piece + if present { word } else { "" };
        }
        piece = piece + if is_named { "fn " } else { "" };
        if let Some(owner) = function.owner {
            piece = piece + self.verbatim(owner.span) + ".";
        }
        piece = piece + self.verbatim(function.name.span) + self.binders(function.binders);
        let parameters = function.parameters.iter().map(|parameter| (parameter.span, parameter));
        let (parameters, _) = self.two_ways("()", Style::Plain, 0, parameters, |this, parameter| {
            let bound = match parameter.pattern {
                Some(pattern) => this.pattern(pattern),
                None => {
                    this.word(if parameter.in_out { "&" } else { "" }) + this.verbatim(parameter.name.span)
                }
            };
            bound + this.type_after(": ", parameter.annotation)
        });
        // The parameters share a group with the result, so that they break before it does.
        let rest = match function.annotation {
            Annotation::None => parameters.group(),
            Annotation::Result(ty) => (parameters + " -> " + self.ty(ty)).group(),
            Annotation::Interface(ty) => parameters.group() + ":" + self.hanging_type(ty),
        };
        (piece + rest).closed()
    }
}
