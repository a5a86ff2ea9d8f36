//! Widening a type so that it no longer mentions variables that leave scope.
//!
//! An atom that mentions one becomes its bound where it is covariant and `Never` where it is contravariant:
//! forgetting `n` turns `fn(Vec[Int, @n]) -> Vec[Int, @n]` into `fn(Never) -> List[Int]`.

use crate::types::*;

struct Forgetting<'a> {
    variables: &'a [Variable],
    done: FxHashMap<(Type, bool), Type>,
    /// The variable that stands for each type that is being unfolded.
    unfolding: FxHashMap<(Type, bool), Variable>,
}

impl Types {
    /// A supertype that mentions none of `variables`.
    pub fn forget(&mut self, ty: Type, variables: &[Variable]) -> Answer<Type> {
        self.forget_towards(ty, variables, true)
    }

    /// A subtype that mentions none of `variables`.
    pub fn forget_below(&mut self, ty: Type, variables: &[Variable]) -> Answer<Type> {
        self.forget_towards(ty, variables, false)
    }

    fn forget_towards(&mut self, ty: Type, variables: &[Variable], up: bool) -> Answer<Type> {
        if !self.mentions(ty, variables) {
            return Ok(ty);
        }
        let mut state = Forgetting { variables, done: FxHashMap::default(), unfolding: FxHashMap::default() };
        self.ask(ty, Type::ANY, |types| types.approximate(ty, up, &mut state))
    }

    fn approximate(&mut self, ty: Type, up: bool, state: &mut Forgetting) -> Answer<Type> {
        if !self.mentions(ty, state.variables) {
            return Ok(ty);
        }
        if let Some(&known) = state.done.get(&(ty, up)).or(state.unfolding.get(&(ty, up))) {
            return Ok(known);
        }
        let result = self.descend(|types| types.approximate_node(ty, up, state))?;
        state.done.insert((ty, up), result);
        Ok(result)
    }

    fn approximate_node(&mut self, ty: Type, up: bool, state: &mut Forgetting) -> Answer<Type> {
        let mut parts = self[ty].parts();
        match self[ty] {
            Node::Arrow(_) | Node::Operator { .. } => return self.approximate_binder(ty, up, state),
            Node::Variable(_) => return self.approximate_atom(ty, up, state),
            Node::Apply(..) | Node::Case(_) | Node::Recursive(_) => {
                return self.approximate_unfolded(ty, up, state);
            }
            Node::Complement(inner) => parts[0] = self.approximate(inner, !up, state)?,
            Node::Named(declaration, _) => {
                for (part, variance) in parts.iter_mut().zip(self.variances(declaration).iter()) {
                    if !self.mentions(*part, state.variables) {
                        continue;
                    }
                    if self.is_operator(*part) || *variance == Variance::Invariant {
                        return self.approximate_unfolded(ty, up, state);
                    }
                    *part = self.approximate(*part, up == (*variance != Variance::Contravariant), state)?;
                }
            }
            _ => {
                for part in &mut parts {
                    *part = self.approximate(*part, up, state)?;
                }
            }
        }
        Ok(self.rebuild(ty, &parts))
    }

    fn approximate_atom(&mut self, atom: Type, up: bool, state: &mut Forgetting) -> Answer<Type> {
        if !up {
            return Ok(Type::NEVER);
        }
        let bound = self.atom_bound(atom);
        self.approximate(bound, up, state)
    }

    fn approximate_unfolded(&mut self, ty: Type, up: bool, state: &mut Forgetting) -> Answer<Type> {
        let unfolded = self.unfold_once(ty)?;
        if unfolded == ty {
            return self.approximate_atom(ty, up, state);
        }
        let itself = self.variable(None, Type::ANY);
        state.unfolding.insert((ty, up), itself);
        let body = self.approximate(unfolded, up, state)?;
        state.unfolding.remove(&(ty, up));
        if self.mentions(body, &[itself]) {
            self.spend(state.done.len())?;
            state.done.retain(|_, &mut known| !self.mentions(known, &[itself]));
        }
        Ok(self.recursive(itself, body))
    }

    /// A smaller bound, like a smaller parameter, makes a larger type.
    fn approximate_binder(&mut self, ty: Type, up: bool, state: &mut Forgetting) -> Answer<Type> {
        let bounds = match &self[ty] {
            Node::Arrow(arrow) => arrow.binders.clone(),
            _ => self.operator_binders(ty).unwrap_or_default(),
        };
        let mut binders = Vec::new();
        for &bound in bounds.iter() {
            let bound = self.fill(bound, &[&binders]);
            let bound = self.approximate(bound, !up, state)?;
            binders.push(self.variable(self.binder_name(ty, binders.len()), bound));
        }
        let Node::Arrow(Arrow { dependent, .. }) = self[ty] else {
            let body = self.apply_operator(ty, &binders);
            let body = self.approximate(body, up, state)?;
            return Ok(self.operator(&binders, body));
        };
        let values = if dependent { self.parameter_values(ty) } else { Vec::new() };
        let mut opened = self.open(ty, &binders, &values);
        for parameter in &mut opened.parameters {
            *parameter = self.approximate(*parameter, !up, state)?;
        }
        let result = self.approximate(opened.result, up, state)?;
        Ok(self.close(&binders, &values, &opened.parameters, result))
    }
}
