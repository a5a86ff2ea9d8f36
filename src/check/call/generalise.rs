//! Makes a result polymorphic in the type arguments that nothing constrained.
//!
//! `compose(list.reverse, list.length)` works on lists of anything, so its type is `fn[a](List[a]) -> Int`.
//! Values are immutable and types are erased, so this is safe for every call.

use crate::{
    check::checker::Checker,
    types::{Answer, Node, Type, Variable, Variance},
};

/// How deep in data a function may lie and still be made polymorphic.
const DEEPEST_FUNCTION: usize = 4;

impl Checker<'_> {
    /// A type that holds every value which is in `ty` for all values of the variables.
    pub(super) fn generalise(&mut self, ty: Type, variables: &[Variable]) -> Answer<Type> {
        self.generalise_within(ty, variables, DEEPEST_FUNCTION)
    }

    /// Puts a new variable for each `Never` that a datatype is given, so that what starts from `[]` or `None`
    /// can later take lists or options of anything.
    pub(super) fn with_open_arguments(&mut self, ty: Type, variables: &mut Vec<Variable>) -> Answer<Type> {
        let mut opened = Vec::new();
        let wider = self.open_arguments(ty, &mut opened, DEEPEST_FUNCTION);
        if !self.is_subtype(ty, wider)? {
            return Ok(ty);
        }
        variables.append(&mut opened);
        Ok(wider)
    }

    fn open_arguments(&mut self, ty: Type, variables: &mut Vec<Variable>, depth: usize) -> Type {
        let node = self.node(ty);
        if depth == 0
            || !matches!(node, Node::Named(..) | Node::Nominal(..) | Node::Tuple(_) | Node::Record { .. })
        {
            return ty;
        }
        let mut parts = node.parts();
        for part in &mut parts {
            if *part == Type::NEVER && matches!(node, Node::Named(..) | Node::Nominal(..)) {
                *part = self.types().variable(None, Type::ANY);
                variables.push(*part);
            } else {
                *part = self.open_arguments(*part, variables, depth - 1);
            }
        }
        self.types().rebuild(ty, &parts)
    }

    fn generalise_within(&mut self, mut ty: Type, variables: &[Variable], depth: usize) -> Answer<Type> {
        if variables.is_empty() || !self.types().mentions(ty, variables) {
            return Ok(ty);
        }
        // A variable on one side only has a best value.
        let mut binders = Vec::new();
        for &variable in variables.iter().rev() {
            let bound = self.types().bound(variable);
            let in_bound = binders.iter().any(|&later| {
                let bound = self.types().bound(later);
                self.types().mentions(bound, &[variable])
            });
            match self.types().variance(ty, variable) {
                _ if in_bound => binders.insert(0, variable),
                Variance::Invariant => binders.insert(0, variable),
                Variance::Contravariant => ty = self.types().substitute(ty, &[(variable, bound)]),
                Variance::Covariant | Variance::Unused => {
                    ty = self.types().substitute(ty, &[(variable, Type::NEVER)])
                }
            }
        }
        if binders.is_empty() {
            return Ok(ty);
        }
        let each = |this: &mut Self, parts: &[Type]| -> Answer<Vec<Type>> {
            parts.iter().map(|&part| this.generalise_within(part, &binders, depth - 1)).collect()
        };
        let plain = self.types().unfold(ty)?;
        Ok(match self.node(plain) {
            Node::Arrow(arrow) => {
                let own = self.types().rigid_binders(plain);
                let values =
                    if arrow.dependent { self.unknown_values(arrow.parameters.len()) } else { Vec::new() };
                let opened = self.types().open(plain, &own, &values);
                self.types().close(&[&binders[..], &own].concat(), &values, &opened.parameters, opened.result)
            }
            Node::Tuple(parts) if depth > 0 => {
                let parts = each(self, &parts)?;
                self.types().tuple(&parts)
            }
            Node::Cell(constructor, parts) if depth > 0 => {
                let parts = each(self, &parts)?;
                self.types().cell(constructor, &parts)
            }
            node @ Node::Record { .. } if depth > 0 => {
                let parts = each(self, &node.parts())?;
                self.types().rebuild(plain, &parts)
            }
            Node::Intersection(parts) if depth > 0 => {
                let parts = each(self, &parts)?;
                self.types().intersection_all(parts)
            }
            _ => {
                let nothing: Vec<(Variable, Type)> =
                    binders.iter().map(|&binder| (binder, Type::NEVER)).collect();
                self.types().substitute(ty, &nothing)
            }
        })
    }
}
