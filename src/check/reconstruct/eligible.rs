//! Which functions have their types reconstructed.

use crate::{
    check::{checker::Checker, scope::Definition},
    term::{Annotation, Body, ExprId, ExprKind, FunctionId, Global, Node, TypeExprKind, VariableId},
};

impl Checker<'_> {
    /// Whether a named function leaves out a type that only reconstruction can give, and may.
    pub fn is_reconstructed(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        let lacks_result = self.program.needs_own_type(id) && matches!(function.annotation, Annotation::None);
        (lacks_result || function.parameters.iter().any(|parameter| parameter.annotation.is_none()))
            && !matches!(function.annotation, Annotation::Interface(_))
            && matches!(function.body, Body::Expr(_))
            && self.why_annotated(id).is_none()
    }

    /// Why the function must state its types, if it must.
    pub fn why_annotated(&self, id: FunctionId) -> Option<&'static str> {
        let (program, function) = (self.program, &self.program[id]);
        let lacking = function.parameters.iter().filter(|parameter| parameter.annotation.is_none());
        let is_exported = || {
            let mut constants = program[function.module].values.values();
            constants.any(|global| {
                matches!(*global, Global::Constant(it) if program[it].public
                && program[it].annotation.is_none()
                && matches!(program[program[it].value].kind, ExprKind::Closure(closure) if closure == id))
            })
        };
        if function.public
            || function.name.is_none() && self.functions.current_check().is_none() && is_exported()
        {
            return Some("a `pub` function states its types, since other files rely on them");
        }
        if function.corec {
            return Some("a `corec fn` states its types");
        }
        if !function.type_parameters.is_empty() {
            return Some("a function with type parameters states its types");
        }
        if lacking.clone().any(|parameter| parameter.in_out) {
            return Some("a function states the type of a `&` parameter");
        }
        let signature = function.parameters.iter().filter_map(|parameter| parameter.annotation);
        let result = if let Annotation::Result(result) = function.annotation { Some(result) } else { None };
        let mut has_size = false;
        for written in signature.chain(result) {
            program.walk(Node::Type(written), |node| {
                has_size |= matches!(node, Node::Type(ty) if matches!(program[ty].kind, TypeExprKind::Named { size: Some(_), .. }));
                true
            });
        }
        if has_size {
            return Some("a function with sizes states its types");
        }
        let lacking: Vec<VariableId> = lacking.map(|parameter| parameter.variable).collect();
        self.types_mention(id, &lacking).then_some("a parameter that a type mentions states its own")
    }

    fn types_mention(&self, id: FunctionId, variables: &[VariableId]) -> bool {
        let (program, mut found) = (self.program, false);
        let mut search = |root| {
            program.walk(root, |node| {
                found |= matches!(node, Node::Expr(it) if matches!(program[it].kind, ExprKind::Variable(it) if variables.contains(&it)));
                true
            });
        };
        program.walk(Node::Function(id), |node| {
            let is_type = matches!(node, Node::Type(_));
            if is_type {
                search(node);
            }
            !is_type
        });
        found
    }

    /// Whether the expression names a function whose type parameters nobody wrote.
    pub fn names_reconstructed(&self, expr: ExprId) -> bool {
        let program = self.program;
        let value = match program[expr].kind {
            ExprKind::Global(Global::Function(id)) => return self.is_reconstructed(id),
            ExprKind::Global(Global::Constant(id)) if program[id].annotation.is_none() => program[id].value,
            ExprKind::Variable(variable) => match self.scope.get(variable).definition {
                Definition::Function(id) => return self.is_reconstructed(id),
                Definition::Value(value) => value,
                _ => return false,
            },
            _ => expr,
        };
        matches!(program[value].kind, ExprKind::Closure(id)
            if self.reconstruction.closures.contains(&id))
    }
}
