//! Types, and the binders of type variables.

use super::{Few, Parser};
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

impl<'a> Parser<'a, '_> {
    pub(super) fn ty(&mut self) -> Type<'a> {
        self.nested(|parser| {
            let start = parser.here();
            let kind = match parser.kind() {
                _ if parser.at_top_level() => return parser.union(),
                Kind::Fn => parser.function_type(),
                Kind::Type => parser.operator(),
                Kind::Case => parser.type_case(),
                _ => return parser.union(),
            };
            Type { kind, span: parser.since(start) }
        })
    }

    /// The type after `marker`, if that comes next.
    pub(super) fn type_after(&mut self, marker: Kind) -> Option<&'a Type<'a>> {
        self.eat(marker).then(|| self.boxed_type())
    }

    pub(super) fn boxed_type(&mut self) -> &'a Type<'a> {
        let ty = self.ty();
        self.alloc(ty)
    }

    fn function_type(&mut self) -> TypeKind<'a> {
        self.advance();
        let binders = self.binders();
        if !self.at(Kind::OpenParen) {
            self.expected("`(` and the types of the parameters");
            return TypeKind::Error;
        }
        let parameters = self.bracketed(|parser| {
            let name = (parser.at(Kind::Lower) && parser.peek(1) == Kind::Colon).then(|| parser.word());
            parser.position += usize::from(name.is_some());
            (name.map(|name| parser.bound(name)), parser.ty())
        });
        self.expect(Kind::Arrow, "`->` and the result type");
        TypeKind::Function { binders, parameters, result: self.boxed_type() }
    }

    fn operator(&mut self) -> TypeKind<'a> {
        self.advance();
        let binders = self.required_binders();
        self.expect(Kind::FatArrow, "`=>`");
        TypeKind::Operator(binders, self.boxed_type())
    }

    fn type_case(&mut self) -> TypeKind<'a> {
        let (scrutinee, arms) = self.case(|parser| {
            let pattern = parser.pattern();
            parser.expect(Kind::FatArrow, "`=>`");
            (pattern, parser.ty())
        });
        TypeKind::Case(scrutinee, arms)
    }

    fn union(&mut self) -> Type<'a> {
        let first = self.meet();
        if !self.at(Kind::Bar) {
            return first;
        }
        let mut members = Few::from_slice(&[first]);
        while self.eat(Kind::Bar) {
            members.push(self.meet());
        }
        Type { kind: TypeKind::Union(self.slice(&members)), span: self.since(first.span) }
    }

    fn meet(&mut self) -> Type<'a> {
        let first = self.complement();
        let mut rest = Few::new();
        loop {
            let connective = match self.kind() {
                Kind::Ampersand => Connective::Intersection,
                Kind::Backslash => Connective::Difference,
                _ if rest.is_empty() => return first,
                _ => break,
            };
            self.advance();
            rest.push((connective, self.complement()));
        }
        Type { kind: TypeKind::Meet(self.alloc(first), self.slice(&rest)), span: self.since(first.span) }
    }

    fn complement(&mut self) -> Type<'a> {
        let start = self.here();
        if !self.eat(Kind::Bang) {
            return self.type_atom();
        }
        let inner = self.nested(Self::complement);
        Type { kind: TypeKind::Complement(self.alloc(inner)), span: self.since(start) }
    }

    fn type_atom(&mut self) -> Type<'a> {
        let start = self.here();
        let kind = match (self.kind(), self.peek(1)) {
            (Kind::Upper, Kind::OpenParen) => {
                TypeKind::Cell(self.word(), self.bracketed_some("a type", Self::ty))
            }
            (Kind::Upper, _) | (Kind::Lower, Kind::Dot) => return self.named_type(),
            (Kind::Lower, _) if !self.at_stray_declaration() => {
                TypeKind::Variable(self.word(), self.arguments())
            }
            (Kind::Int | Kind::Minus | Kind::DotDotEquals, _) => self.range(),
            (Kind::String, _) => TypeKind::String(self.string().name),
            (Kind::OpenParen, _) => TypeKind::Tuple(self.bracketed(Self::ty)),
            (Kind::OpenBrace, _) => self.record_type(),
            (Kind::OpenBracket, _) => TypeKind::List(self.bracketed(Self::list_item)),
            (Kind::Fn | Kind::Type | Kind::Case, _) if !self.at_top_level() => {
                let help = "such a type extends as far right as it can, so inside `|`, `&`, `\\` or `!` it needs them";
                self.report(start, "this type needs parentheses around it", help);
                return self.ty();
            }
            _ => {
                self.expected("a type");
                self.eat(Kind::Error);
                TypeKind::Error
            }
        };

        Type { kind, span: self.since(start) }
    }

    /// Whether a word that could be a name starts the next declaration instead, as `data` in `data T`.
    pub(super) fn at_stray_declaration(&self) -> bool {
        self.at_top_level() && !self.at_function()
    }

    pub(super) fn named_type(&mut self) -> Type<'a> {
        let start = self.here();
        let module = (self.at(Kind::Lower) && self.peek(1) == Kind::Dot).then(|| self.word());
        self.position += usize::from(module.is_some());
        let name = self.name(Kind::Upper, "the name of a type");
        let size = self.eat(Kind::Caret).then(|| self.size());
        let arguments = self.arguments();
        if module.is_some() && self.at(Kind::OpenParen) {
            let help = "the constructors of an imported module need no prefix";
            self.report(self.since(start), "a constructor cannot follow a module's name", help);
            self.stay_quiet();
        }
        let kind = TypeKind::Named(self.alloc(NamedType { module, name, size, arguments }));
        self.further_arguments(Type { kind, span: self.since(start) })
    }

    fn further_arguments(&mut self, operator: Type<'a>) -> Type<'a> {
        if !self.at(Kind::OpenBracket) {
            return operator;
        }
        let kind = TypeKind::Apply(self.alloc(operator), self.arguments());
        let applied = Type { kind, span: self.since(operator.span) };
        self.nested(|parser| parser.further_arguments(applied))
    }

    fn size(&mut self) -> (Word, u32) {
        /// Keeps sums of sizes far from overflow.
        const MAX_STEP: u32 = 1_000_000;
        let opener = self.at(Kind::OpenParen).then(|| self.advance());
        let variable = self.name(Kind::Lower, "a size, such as `i` or `(i+1)`");
        let Some(opener) = opener else { return (variable, 0) };
        self.expect(Kind::Plus, "`+`");
        let start = self.here();
        let step = u32::try_from(self.integer()).ok().filter(|step| *step <= MAX_STEP);
        if step.is_none() {
            self.report(
                self.since(start),
                "a size cannot grow by this much",
                &format!("add from 0 to {MAX_STEP}"),
            );
        }
        self.close(opener);
        (variable, step.unwrap_or(0))
    }

    fn range(&mut self) -> TypeKind<'a> {
        let low = (!self.at(Kind::DotDotEquals)).then(|| self.integer());
        let high = match self.kind() {
            Kind::DotDot | Kind::DotDotEquals => {
                (self.advance().kind == Kind::DotDotEquals).then(|| self.integer())
            }
            _ => low,
        };
        TypeKind::Range(low, high)
    }

    fn record_type(&mut self) -> TypeKind<'a> {
        let fields = self.bracketed(Self::field_type);
        if let Some(early) = fields.iter().rev().skip(1).find(|field| field.is_rest) {
            self.report(
                early.label.span,
                "the type of the other fields comes last, and once",
                "write `{name: String, ..: Int}`",
            );
        }
        TypeKind::Record(fields)
    }

    fn field_type(&mut self) -> FieldType<'a> {
        let is_rest = self.at(Kind::DotDot) && self.peek(1) == Kind::Colon;
        let label = if is_rest { self.word() } else { self.label() };
        let optional = self.eat(Kind::Question);
        self.expect(Kind::Colon, "`:`");
        FieldType { is_rest, label, optional, ty: self.ty() }
    }

    fn list_item(&mut self) -> ListItem<'a> {
        let spliced = self.eat(Kind::DotDot);
        ListItem { spliced, ty: self.ty(), repeat: self.repeat() }
    }

    pub(super) fn repeat(&mut self) -> Repeat {
        let repeat = match self.kind() {
            Kind::Star => Repeat::ZeroOrMore,
            Kind::Plus => Repeat::OneOrMore,
            Kind::Question => Repeat::Optional,
            _ => Repeat::Once,
        };
        self.position += usize::from(repeat != Repeat::Once);
        repeat
    }

    /// Reads `[a, b <: T]`, if that comes next.
    pub(super) fn binders(&mut self) -> &'a [Binder<'a>] {
        if !self.at(Kind::OpenBracket) {
            return &[];
        }
        self.nested(|parser| parser.bracketed_some("a type variable", Self::binder))
    }

    pub(super) fn required_binders(&mut self) -> &'a [Binder<'a>] {
        if !self.at(Kind::OpenBracket) {
            self.expected("type variables in square brackets");
        }
        self.binders()
    }

    fn binder(&mut self) -> Binder<'a> {
        let start = self.here();
        let is_term = self.eat(Kind::At);
        let name = self.name(Kind::Lower, "a name for the type variable");
        let form = if is_term {
            self.expect(Kind::Colon, "`:` and the type of the value");
            self.bound(name);
            BinderForm::Term(self.boxed_type())
        } else {
            let binders = self.binders();
            if self.at(Kind::In) && self.peek(1) == Kind::OpenParen {
                self.advance();
                BinderForm::Choice { binders, choices: self.bracketed_some("a type", Self::ty) }
            } else {
                BinderForm::Type { binders, bound: self.type_after(Kind::Subtype) }
            }
        };
        Binder { name, form, span: self.since(start) }
    }
}
