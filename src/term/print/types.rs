//! Types as they were written, and binders.

use super::Printer;
use crate::term::*;

/// How tightly a type holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Union,
    Meet,
    Atom,
}

impl Printer<'_> {
    pub(super) fn ty(&mut self, ty: TypeExprId) {
        self.type_at(ty, Level::Open);
    }

    pub(super) fn type_after(&mut self, marker: &str, ty: Option<TypeExprId>) {
        if let Some(ty) = ty {
            self.text(marker);
            self.ty(ty);
        }
    }

    fn type_at(&mut self, ty: TypeExprId, least: Level) {
        let level = match self.program[ty].kind {
            TypeExprKind::Function { .. } | TypeExprKind::Operator(..) | TypeExprKind::Case(..) => {
                Level::Open
            }
            TypeExprKind::Union(_) => Level::Union,
            TypeExprKind::Intersection(..) | TypeExprKind::Difference(..) => Level::Meet,
            _ => Level::Atom,
        };
        self.parenthesised(level < least, |this| this.type_itself(ty));
    }

    fn type_itself(&mut self, ty: TypeExprId) {
        let program = self.program;
        match &program[ty].kind {
            TypeExprKind::Any => self.text("Any"),
            TypeExprKind::Never => self.text("Never"),
            TypeExprKind::Float => self.text("Float"),
            TypeExprKind::String => self.text("String"),
            TypeExprKind::Range(low, high) => self.text(&match (low, high) {
                (None, None) => "Int".to_owned(),
                (Some(low), None) => format!("{low}.."),
                (None, Some(high)) => format!("..={high}"),
                (Some(low), Some(high)) if low == high => low.to_string(),
                (Some(low), Some(high)) => format!("{low}..={high}"),
            }),
            TypeExprKind::StringLiteral(text) => self.string(*text),
            TypeExprKind::Named { declaration, size, arguments } => {
                self.qualified(program[*declaration].module, program[*declaration].name);
                match *size {
                    None => {}
                    Some(Size { variable, plus: 0 }) => self.text(&format!("^{}", &program.names[variable])),
                    Some(Size { variable, plus }) => {
                        self.text(&format!("^({}+{plus})", &program.names[variable]))
                    }
                }
                self.type_arguments(arguments);
            }
            TypeExprKind::Apply(operator, arguments) => {
                self.type_at(*operator, Level::Atom);
                self.type_arguments(arguments);
            }
            TypeExprKind::Parameter(parameter, arguments) => {
                self.name(program[*parameter].name);
                self.type_arguments(arguments);
            }
            TypeExprKind::Cell(constructor, fields) => {
                self.name(program[*constructor].name);
                self.bracketed_if_any("()", fields, Self::ty);
            }
            TypeExprKind::Tuple(components) => self.bracketed("()", components.iter().copied(), Self::ty),
            TypeExprKind::Record(fields, rest) => {
                let items =
                    fields.iter().map(|field| (Some(field), field.ty)).chain(rest.map(|rest| (None, rest)));
                self.bracketed("{}", items, |this, (field, ty)| {
                    match field {
                        Some(field) => this.label(field.label),
                        None => this.text(".."),
                    }
                    this.type_after(
                        if field.is_some_and(|field| field.optional) { "?: " } else { ": " },
                        Some(ty),
                    );
                });
            }
            TypeExprKind::List(items) => self.bracketed("[]", items, |this, item| {
                this.type_after(if item.spliced { ".." } else { "" }, Some(item.ty));
                this.text(item.repeat.symbol());
            }),
            TypeExprKind::Function { binders, parameters, result } => {
                self.text("fn");
                self.binders(binders);
                self.bracketed("()", parameters, |this, (variable, ty)| {
                    variable.iter().for_each(|variable| this.name(program[*variable].name));
                    this.type_after(if variable.is_some() { ": " } else { "" }, Some(*ty));
                });
                self.type_after(" -> ", Some(*result));
            }
            TypeExprKind::Union(members) => {
                self.separated(" | ", members, |this, member| this.type_at(*member, Level::Meet))
            }
            TypeExprKind::Intersection(left, right) => self.meet(*left, " & ", *right),
            TypeExprKind::Difference(left, right) => self.meet(*left, " \\ ", *right),
            TypeExprKind::Complement(inner) => {
                self.text("!");
                self.type_at(*inner, Level::Atom);
            }
            TypeExprKind::Operator(binders, body) => {
                self.text("type");
                self.binders(binders);
                self.type_after(" => ", Some(*body));
            }
            TypeExprKind::Case(scrutinee, arms) => {
                self.text("case ");
                self.expr(*scrutinee);
                self.arms(arms, |this, (pattern, ty)| {
                    this.pattern(*pattern);
                    this.type_after(" => ", Some(*ty));
                });
            }
            TypeExprKind::Error => self.text("<error>"),
        }
    }

    fn meet(&mut self, left: TypeExprId, symbol: &str, right: TypeExprId) {
        self.type_at(left, Level::Meet);
        self.text(symbol);
        self.type_at(right, Level::Atom);
    }

    pub(super) fn type_arguments(&mut self, arguments: &[TypeArgument]) {
        self.bracketed_if_any("[]", arguments, |this, argument| match argument {
            TypeArgument::Type(ty) => this.ty(ty),
            TypeArgument::Term(term) => {
                this.text("@");
                this.expr(term);
            }
        });
    }

    pub(super) fn binders(&mut self, binders: &[TypeParameterId]) {
        self.bracketed_if_any("[]", binders, Self::binder);
    }

    pub(super) fn binder(&mut self, binder: TypeParameterId) {
        let binder = &self.program[binder];
        self.text(if matches!(binder.form, ParameterForm::Term(..)) { "@" } else { "" });
        self.name(binder.name);
        match &binder.form {
            ParameterForm::Type { parameters, bound } => {
                crate::stack::grow(|| self.binders(parameters));
                self.type_after(" <: ", *bound);
            }
            ParameterForm::Choice(choices) => {
                self.text(" in ");
                self.bracketed_if_any("()", choices, Self::ty);
            }
            ParameterForm::Term(_, ty) => self.type_after(": ", Some(*ty)),
        }
    }
}
