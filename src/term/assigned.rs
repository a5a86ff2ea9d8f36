//! Places, and the variables that an expression assigns.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

impl Program {
    /// The variable that a place starts from, and its `Field`, `Part` and `Index` nodes, from the variable outward.
    pub fn place(&self, mut place: ExprId) -> Option<(VariableId, Vec<ExprId>)> {
        let mut steps = Vec::new();
        loop {
            match self[place].kind {
                ExprKind::Variable(variable) => {
                    steps.reverse();
                    return Some((variable, steps));
                }
                ExprKind::Field(inner, _) | ExprKind::Part(inner, _) | ExprKind::Index(inner, _) => {
                    steps.push(std::mem::replace(&mut place, inner));
                }
                _ => return None,
            }
        }
    }
}

/// Remembers what each expression of one program assigns, so that asking about every one visits each once.
#[derive(Clone, Default)]
pub struct Assigned {
    known: FxHashMap<ExprId, Arc<[VariableId]>>,
    any_mutable: Option<bool>,
}

impl Assigned {
    /// The variables from outside `expr` that it assigns, also through `&`, in the order of their ids.
    pub fn by(&mut self, program: &Program, expr: ExprId) -> Arc<[VariableId]> {
        if !*self.any_mutable.get_or_insert_with(|| program.variables.values().any(|v| v.mutable)) {
            return Arc::default();
        }
        if let Some(known) = self.known.get(&expr) {
            return known.clone();
        }
        let found = crate::stack::grow(|| self.find(program, expr));
        self.known.insert(expr, found.clone());
        found
    }

    fn find(&mut self, program: &Program, expr: ExprId) -> Arc<[VariableId]> {
        let mut found = Vec::new();
        // A function inside cannot assign to what it captures, and a term in a type assigns nothing.
        program.children(Node::Expr(expr), |child| {
            if let Node::Expr(child) = child {
                found.extend_from_slice(&self.by(program, child));
            }
        });
        match &program[expr].kind {
            ExprKind::Assign { place, .. } | ExprKind::InOut(place) => {
                found.extend(program.place(*place).map(|(variable, _)| variable));
            }
            ExprKind::Block(statements, _) if !found.is_empty() => {
                let mut own = FxHashSet::default();
                for statement in statements {
                    if let Statement::Let { pattern, .. } = statement {
                        own.extend(program.pattern_variables(*pattern));
                    }
                }
                found.retain(|variable| !own.contains(variable));
            }
            _ => {}
        }
        found.sort();
        found.dedup();
        if found.is_empty() { Arc::default() } else { found.into() }
    }
}
