//! Guesses the operator at which a polymorphic arrow is to be used.
//!
//! The arrow and the goal are laid side by side. Where the arrow has `f[Int]` and the goal `List[Int]`, the
//! guess for `f` is `List`. A wrong guess only makes an inclusion fail.

use crate::types::{subtype::instance::Goal, *};

/// How many pairs of parts are compared.
const MOST_PAIRS: usize = 256;

impl Types {
    /// An operator for the `index`th type parameter of `arrow`.
    pub(in crate::types) fn suggest_operator(
        &mut self,
        arrow: Type,
        index: usize,
        goal: &Goal,
    ) -> Option<Type> {
        let binders = self.rigid_binders(arrow);
        let (operator, opened) = (binders[index], self.open(arrow, &binders, &goal.values));
        let mut pairs: Vec<(Type, Type)> =
            opened.parameters.into_iter().zip(goal.opened.parameters.iter().copied()).collect();
        pairs.push((opened.result, goal.opened.result));
        let mut abstracted = None;
        for next in 0..MOST_PAIRS {
            let Some(&(own, theirs)) = pairs.get(next) else { break };
            match (self[own].clone(), self[theirs].clone()) {
                _ if !self.mentions(own, &[operator]) => {}
                _ if own == operator && self.loose(theirs) == 0 && self.same_kind(theirs, operator) => {
                    return Some(theirs);
                }
                (Node::Apply(head, _), Node::Apply(other, _))
                    if head == operator && self.loose(other) == 0 && self.same_kind(other, operator) =>
                {
                    return Some(other);
                }
                (Node::Apply(head, arguments), _) if head == operator => {
                    abstracted = abstracted.or_else(|| self.abstract_over(theirs, operator, &arguments));
                }
                (a, b) if std::mem::discriminant(&a) == std::mem::discriminant(&b) => {
                    pairs.extend(a.parts().into_iter().zip(b.parts()))
                }
                _ => {}
            }
        }
        let mut rigid = goal.binders.get(index).into_iter().chain(&goal.binders).copied();
        abstracted.or_else(|| rigid.find(|&candidate| self.same_kind(candidate, operator)))
    }

    /// An operator of the same kind as `like` that gives `ty` at `arguments`. An argument that is not a
    /// part of `ty` is taken to stand for one of its last parts.
    fn abstract_over(&mut self, ty: Type, like: Type, arguments: &[Type]) -> Option<Type> {
        if self.loose(ty) > 0 {
            return None;
        }
        let parameters = self.rigid_binders(like);
        let mut parts = self[ty].parts();
        for (from_end, (&argument, &parameter)) in arguments.iter().zip(&parameters).rev().enumerate() {
            if argument == ty {
                return Some(self.operator(&parameters, parameter));
            }
            let last = parts.len().checked_sub(from_end + 1).filter(|_| self.has_variables(argument));
            let Some(replaced) =
                parts.contains(&argument).then_some(argument).or(last.map(|last| parts[last]))
            else {
                continue;
            };
            if self.same_kind(replaced, parameter) {
                parts.iter_mut().filter(|part| **part == replaced).for_each(|part| *part = parameter);
            }
        }
        let body = self.rebuild(ty, &parts);
        Some(self.operator(&parameters, body))
    }
}
