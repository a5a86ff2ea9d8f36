//! `e[x]` where `x` parses both as an index and as a type. The names in it, or in `e`, mostly tell which it is;
//! if they do not, the checker does, by the type of `e`.

use super::{PRIMITIVES, Resolver, support::Need};
use crate::source::Span;
use crate::stack;
use crate::syntax::tree::{self, Argument, TypeKind as Written};
use crate::term::*;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Type,
    Value,
}

impl Resolver<'_> {
    pub(super) fn subscript(
        &mut self,
        subject: &tree::Expr,
        index: &tree::Expr,
        as_type: Option<&tree::Type>,
        span: Span,
    ) -> ExprId {
        let subject = self.expr(subject);
        let takes_types = self.takes_types(subject);
        let as_type = as_type.filter(|ty| takes_types || self.names_exist(ty, Reading::Type));
        if let Some(ty) = as_type.filter(|ty| takes_types || !self.names_exist(ty, Reading::Value)) {
            let kind = ExprKind::Instantiate(subject, vec![TypeArgument::Type(self.ty(ty))]);
            return self.add_expr(kind, span);
        }
        self.need(Need::Read);
        let kind = ExprKind::Index(subject, self.expr(index));
        let expr = self.add_expr(kind, span);
        // Inside a second reading there is no third, so that nested brackets are not resolved ever more often.
        if let Some(ty) = as_type.filter(|_| !self.in_type_reading) {
            // An editor is told of one meaning for each name.
            let (definitions, uses) = (self.index.definitions.len(), self.index.uses.len());
            self.in_type_reading = true;
            let reading = vec![TypeArgument::Type(self.ty(ty))];
            self.in_type_reading = false;
            self.index.definitions.truncate(definitions);
            self.index.uses.truncate(uses);
            self.program.type_readings.insert(expr, reading);
        }
        expr
    }

    fn takes_types(&self, expr: ExprId) -> bool {
        match self.program[expr].kind {
            ExprKind::Global(global) => matches!(global, Global::Function(_)),
            ExprKind::Variable(variable) => self.local_functions.contains_idx(variable),
            ExprKind::Closure(_) | ExprKind::ConstructorFunction(_) | ExprKind::Instantiate(..) => true,
            ExprKind::Construct(_, ref fields) => fields.is_empty(),
            _ => false,
        }
    }

    /// Whether every name in a phrase that has both readings has a meaning in this one.
    fn names_exist(&self, phrase: &tree::Type, reading: Reading) -> bool {
        let exist = |inner: &tree::Type| stack::grow(|| self.names_exist(inner, reading));
        let exist_in = |argument: &Argument| match argument {
            Argument::Type(ty) => exist(ty),
            Argument::Term(_) => true,
        };
        let is_constructor = |name, arity| {
            self.find_constructor(name, arity).is_some_and(|found| {
                reading == Reading::Value || self.program[found].owner.nominal().is_none()
            })
        };
        match (phrase.kind, reading) {
            (Written::Variable(word, arguments), Reading::Type) => {
                self.scope.types.get(word.name).is_some() && arguments.iter().all(exist_in)
            }
            // A type variable hides a declaration, whose mention could make a cycle that the program does not have.
            (Written::Variable(word, _), Reading::Value) if self.scope.types.get(word.name).is_some() => self
                .scope
                .variables
                .get(word.name)
                .is_some_and(|found| !self.local_functions.contains_idx(found)),
            (Written::Variable(word, _), Reading::Value) => {
                self.scope.variables.get(word.name).is_some() || self.find_global(word.name).is_some()
            }
            (Written::Named(named), _) => {
                let name = named.name.name;
                let is_type = self.find_type(name).is_some()
                    || PRIMITIVES.iter().any(|(text, _)| *text == self.text(name));
                (reading == Reading::Type && is_type)
                    || (named.arguments.is_empty() && is_constructor(name, 0))
            }
            (Written::Cell(word, fields), _) => {
                is_constructor(word.name, fields.len()) && fields.iter().all(exist)
            }
            (Written::Tuple(components), _) => components.iter().all(exist),
            (Written::Record(fields), _) => fields.iter().all(|field| exist(&field.ty)),
            (Written::List(items), _) => items.iter().all(|item| exist(&item.ty)),
            (Written::Complement(inner) | Written::Apply(inner, _), _) => exist(inner),
            (Written::Case(_, arms), _) => arms.iter().all(|(_, ty)| exist(ty)),
            _ => true,
        }
    }
}
