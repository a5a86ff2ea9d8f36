//! The types that variables have once a test or a pattern has said something about them.

use super::{
    checker::Checker,
    flow::{Change, Changes, Subject},
};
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

/// A step from a value to a part of it.
#[derive(Clone, Copy)]
enum Selector {
    Field(Name),
    Part(u32),
}

impl Checker<'_> {
    /// The variable or constant at the start of `x` or `x.a.b`.
    pub fn path_root(&self, mut expr: ExprId) -> Option<Subject> {
        loop {
            match self.program[expr].kind {
                ExprKind::Variable(variable) => return Some(Subject::Local(variable)),
                ExprKind::Global(Global::Constant(constant)) => return Some(Subject::Constant(constant)),
                ExprKind::Field(inner, _) | ExprKind::Part(inner, _) => expr = inner,
                _ => return None,
            }
        }
    }

    /// What follows from the value of `subject` lying in `part`, a part of its type.
    pub fn narrowing(&mut self, subject: ExprId, part: Type) -> Answer<Changes> {
        let mut narrowing = Changes::new();
        self.narrow_to(subject, part, &mut narrowing)?;
        if !narrowing.is_empty() {
            // In `(x, { x = 0; 1 })`, the value that is tested is no longer that of `x`.
            let assigned = self.assigned_by(subject);
            narrowing.retain(|change| assigned.iter().all(|&variable| change.subject != variable.into()));
        }
        Ok(narrowing)
    }

    fn narrow_to(&mut self, subject: ExprId, part: Type, narrowing: &mut Changes) -> Answer<()> {
        if let ExprKind::Tuple(components) = &self.program[subject].kind {
            let parts = self.types().tuple_fields(part, components.len())?;
            for (&component, part) in components.iter().zip(parts) {
                crate::stack::grow(|| self.narrow_to(component, part, narrowing))?;
            }
            return Ok(());
        }
        let Some(root) = self.path_root(subject) else { return Ok(()) };
        let (mut expr, mut path) = (subject, Vec::new());
        loop {
            let (inner, selector) = match self.program[expr].kind {
                ExprKind::Field(inner, label) => (inner, Selector::Field(label)),
                ExprKind::Part(inner, position) => (inner, Selector::Part(position)),
                _ => break,
            };
            path.push(selector);
            expr = inner;
        }
        let is_deep = match root {
            Subject::Local(_) => self.flow.narrowings(root) >= MOST_TIDIED_NARROWINGS,
            _ => false,
        };
        let part = self.without_splitting_tests(part)?;
        let part = if is_deep { part } else { self.tidy(part)? };
        let earlier = narrowing.iter().position(|change| change.subject == root);
        let known = earlier.map_or_else(|| self.variable_type(root), |index| narrowing.remove(index).ty);
        narrowing.push(Change::narrowing(root, self.restrict(known, &path, part)?));
        Ok(())
    }

    /// The values of `ty` that have one of `part` at the path, whose outermost label comes last. A union of
    /// records stays one, under the names that its members had.
    fn restrict(&mut self, ty: Type, path: &[Selector], part: Type) -> Answer<Type> {
        let &[ref inner @ .., selector] = path else { return self.meet(ty, part) };
        match self.unfolded(ty)? {
            Node::Union(members) => {
                let kept =
                    members.iter().map(|&member| crate::stack::grow(|| self.restrict(member, path, part)));
                let kept = kept.collect::<Answer<Vec<Type>>>()?;
                Ok(if kept[..] == members[..] { ty } else { self.types().union_all(kept) })
            }
            Node::Record { fields, rest }
                if let Selector::Field(label) = selector
                    && let Ok(index) = fields.binary_search_by_key(&label, |field| field.label)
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
                Ok(self.types().record_with_rest(fields, rest))
            }
            _ => {
                let tested = self.having(ty, path, part)?;
                self.meet(ty, tested)
            }
        }
    }

    /// A type for all that has one of `part` at the path, among values shaped like those of `ty`.
    fn having(&mut self, ty: Type, path: &[Selector], part: Type) -> Answer<Type> {
        let &[ref inner @ .., selector] = path else { return Ok(part) };
        let held = match selector {
            _ if inner.iter().all(|step| matches!(step, Selector::Field(_))) => Type::ANY,
            Selector::Field(label) => self.project(ty, label)?.ty,
            Selector::Part(position) => self.project_part(ty, position)?,
        };
        let held = crate::stack::grow(|| self.having(held, inner, part))?;
        Ok(match selector {
            Selector::Field(label) => {
                self.types().record(vec![Field { label, ty: held, optional: false }], false)
            }
            Selector::Part(position) => self.tuples_with(ty, position, held),
        })
    }

    /// The subject's type after one of several paths that narrowed it, unless that says nothing or is too long.
    pub fn join_narrowed(&mut self, subject: Subject, types: &[Type]) -> Answer<Option<Type>> {
        let (known, union) = (self.variable_type(subject), self.types().union_all(types.iter().copied()));
        if self.has_error(union) {
            return Ok(Some(Type::ERROR));
        }
        let is_worth = self.alternatives(union)? <= MOST_ALTERNATIVES.max(self.alternatives(known)?)
            && !self.is_subtype(known, union)?;
        is_worth.then(|| self.join_all(types)).transpose()
    }

    /// The records in a union.
    pub fn alternatives(&mut self, ty: Type) -> Answer<usize> {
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
