//! The types that variables have once a test or a pattern has said something about them.

use smallvec::SmallVec;

use super::{checker::Checker, flow::Subject};
use crate::{
    source::Name,
    term::{ExprId, ExprKind, Global},
    types::{Answer, Field, Node, Type},
};

/// After this many narrowings in a row a variable's type is no longer rewritten, which would take time in
/// proportion to what is left of it.
const MOST_TIDIED_NARROWINGS: u32 = 32;
/// The alternatives that `||` may add up to. Each `r.a && r.b` that fails can double them.
const MOST_ALTERNATIVES: usize = 32;

/// The narrower types that variables have on some path.
pub(super) type Narrowing = SmallVec<[(Subject, Type); 2]>;

impl Checker<'_> {
    /// The variable or constant at the start of `x` or `x.a.b`.
    pub fn path_root(&self, mut expr: ExprId) -> Option<Subject> {
        loop {
            match self.program[expr].kind {
                ExprKind::Variable(variable) => return Some(Subject::Local(variable)),
                ExprKind::Global(Global::Constant(constant)) => return Some(Subject::Constant(constant)),
                ExprKind::Field(record, _) => expr = record,
                _ => return None,
            }
        }
    }

    /// Adds what follows from the value of `subject` lying in `part`, a part of its type.
    pub fn narrow_to(&mut self, subject: ExprId, part: Type, narrowing: &mut Narrowing) -> Answer<()> {
        if let ExprKind::Tuple(components) = &self.program[subject].kind {
            let parts = self.types().tuple_fields(part, components.len())?;
            for (&component, part) in components.iter().zip(parts) {
                crate::stack::grow(|| self.narrow_to(component, part, narrowing))?;
            }
            return Ok(());
        }
        let Some(root) = self.path_root(subject) else { return Ok(()) };
        let (mut expr, mut path) = (subject, Vec::new());
        while let ExprKind::Field(record, label) = self.program[expr].kind {
            path.push(label);
            expr = record;
        }
        let is_deep = match root {
            Subject::Local(_) => self.flow.narrowings(root) >= MOST_TIDIED_NARROWINGS,
            _ => false,
        };
        let part = if is_deep { part } else { self.tidy(part)? };
        let earlier = narrowing.iter().position(|&(variable, _)| variable == root);
        let known = earlier.map_or_else(|| self.variable_type(root), |index| narrowing.remove(index).1);
        narrowing.push((root, self.restrict(known, &path, part)?));
        Ok(())
    }

    /// The values of `ty` that have one of `part` at the path, whose outermost label comes last. A union of
    /// records stays one, under the names that its members had.
    fn restrict(&mut self, ty: Type, path: &[Name], part: Type) -> Answer<Type> {
        let [inner @ .., label] = path else { return self.meet(ty, part) };
        match self.unfolded(ty)? {
            Node::Union(members) => {
                let kept =
                    members.iter().map(|&member| crate::stack::grow(|| self.restrict(member, path, part)));
                let kept = kept.collect::<Answer<Vec<Type>>>()?;
                Ok(if kept[..] == members[..] { ty } else { self.types().union_all(kept) })
            }
            Node::Record { fields, closed }
                if let Ok(index) = fields.binary_search_by_key(label, |field| field.label)
                    && !fields[index].optional =>
            {
                let narrower = crate::stack::grow(|| self.restrict(fields[index].ty, inner, part))?;
                if narrower == fields[index].ty {
                    return Ok(ty);
                }
                if self.is_empty(narrower)? {
                    return Ok(Type::NEVER);
                }
                let mut fields = fields.to_vec();
                fields[index].ty = narrower;
                Ok(self.types().record(fields, closed))
            }
            _ => {
                let wrap = |ty, &label| {
                    self.elaborator.types.record(vec![Field { label, ty, optional: false }], false)
                };
                let tested = path.iter().fold(part, wrap);
                self.meet(ty, tested)
            }
        }
    }

    /// What is known after one path or the other.
    pub fn either(&mut self, first: &Narrowing, second: &Narrowing) -> Answer<Narrowing> {
        let mut both = Narrowing::new();
        for &(variable, ty) in first {
            let Some(&(_, other)) = second.iter().find(|(other, _)| *other == variable) else { continue };
            let (known, union) = (self.variable_type(variable), self.types().union(ty, other));
            if self.has_error(union) {
                both.push((variable, Type::ERROR));
            } else if self.alternatives(union)? <= MOST_ALTERNATIVES.max(self.alternatives(known)?)
                && !self.is_subtype(known, union)?
            {
                both.push((variable, self.join(ty, other)?));
            }
        }
        Ok(both)
    }

    /// The records in a union.
    fn alternatives(&mut self, ty: Type) -> Answer<usize> {
        match self.unfolded(ty)? {
            Node::Union(members) => {
                members.iter().map(|&member| crate::stack::grow(|| self.alternatives(member))).sum()
            }
            node => Ok(usize::from(matches!(node, Node::Record { .. }))),
        }
    }

    /// The type without the connectives that narrowing piles up.
    pub fn tidy(&mut self, ty: Type) -> Answer<Type> {
        match self.elaborator.types[ty] {
            Node::Intersection(_) | Node::Complement(_) => self.types().simplify(ty),
            _ => Ok(ty),
        }
    }
}
