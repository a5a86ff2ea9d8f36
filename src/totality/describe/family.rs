//! The definition of a type family, read as a function of its indices.

use super::Describer;
use crate::{
    stack::grow,
    term::{Item, Node, TypeArgument, TypeDeclarationId, TypeDefinition, TypeExprId, TypeExprKind},
    totality::flow::{Kind, parameter::Parameter},
};

impl Describer<'_, '_> {
    /// In the definition of `family`, each mention of a type in its own group is a call on the indices.
    pub(super) fn type_expr(&mut self, ty: TypeExprId, family: TypeDeclarationId) {
        let program = self.program;
        match &program[ty].kind {
            TypeExprKind::Case(scrutinee, arms) => {
                let arms = arms.iter().map(|&(pattern, arm)| (pattern, None, arm));
                let (scrutinee, fork) = (self.expr(*scrutinee), self.fork(Default::default()));
                self.case(scrutinee, fork, arms, |this, arm| {
                    grow(|| this.type_expr(arm, family));
                    this.add(Kind::Unknown)
                });
                return;
            }
            TypeExprKind::Named { declaration, arguments, .. }
                if matches!(program[*declaration].definition, TypeDefinition::Alias { .. })
                    && self.prover.index.together(*declaration, family) =>
            {
                let callee = self.prover.routine(Item::Type(*declaration));
                self.call(callee, program[ty].span, |this, _| {
                    let places = this.prover.flow[callee].written.clone();
                    let index = |parameter: Parameter| match arguments.get(parameter.place) {
                        Some(&TypeArgument::Term(term)) => this.expr(term),
                        _ => this.add(Kind::Unknown),
                    };
                    places.into_iter().map(index).collect()
                });
            }
            _ => {}
        }
        self.types_inside(Node::Type(ty), family);
    }

    /// The bounds of a quantifier count too: `fn[a <: F[@n]](a) -> Int` takes an `F[@n]`.
    fn types_inside(&mut self, node: Node, family: TypeDeclarationId) {
        self.program.children(node, |child| match child {
            Node::Type(inner) => grow(|| self.type_expr(inner, family)),
            Node::TypeParameter(_) => grow(|| self.types_inside(child, family)),
            Node::Expr(_) | Node::Pattern(_) | Node::Function(_) => {}
        });
    }
}
