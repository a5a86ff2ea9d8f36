//! Finds the declared type that a proposed one equals.

use super::automaton::State;
use crate::{
    check::reconstruct::Search,
    term::TypeDeclarationId,
    types::{Answer, Node, Shape, Type, Variable},
};

impl Search<'_, '_> {
    /// The datatype whose alternatives are written just like these, with `itself` where it recurs. This asks
    /// nothing of subtyping, and finds most.
    pub(super) fn as_declared(&mut self, ty: Type, itself: Option<Variable>) -> Answer<Option<Type>> {
        let Node::Union(members) = self.checker.node(ty) else { return Ok(None) };
        let Some(Shape::Cell(constructor)) = self.shape(members[members.len() - 1]) else { return Ok(None) };
        let module = &self.checker.program[self.checker.elaborator.module];
        for &id in module.constructors.get(&constructor).into_iter().flatten().rev() {
            let Some((template, variables)) = self.checker.template(id) else { continue };
            let mut arguments = vec![Type::NEVER; variables.len()];
            for declared in self.members(template)?.into_iter().filter(|_| !variables.is_empty()) {
                let Some(&own) = members.iter().find(|&&it| self.shape(it) == self.shape(declared)) else {
                    break;
                };
                for (field, ty) in
                    self.checker.node(declared).parts().into_iter().zip(self.checker.node(own).parts())
                {
                    variables.iter().position(|&it| it == field).inspect(|&place| arguments[place] = ty);
                }
            }
            let (types, itself) = (self.types(), itself.as_slice());
            let named = types.rebuild(template, &arguments);
            if types.has_error(named) || types.mentions(named, itself) {
                continue;
            }
            let tied: Vec<_> = itself.iter().map(|&itself| (itself, named)).collect();
            if types.substitute(ty, &tied) == types.unfold(named)? {
                return Ok(Some(named));
            }
        }
        Ok(None)
    }

    /// A declared type that equals it, if there is one.
    pub(super) fn by_name(&mut self, ty: Type, state: &State) -> Answer<Type> {
        let (program, node) = (self.checker.program, self.checker.node(ty));
        if !matches!(node, Node::Union(_) | Node::Intersection(_) | Node::Recursive(_) | Node::Cell(..)) {
            return Ok(ty);
        }
        let module = &program[self.checker.elaborator.module];
        let outline = self.types().outline(ty);
        let mut candidates: Vec<TypeDeclarationId> = Vec::new();
        if let (false, Some(&(Shape::Cell(constructor), _))) = (outline.other_shapes, outline.shapes.last()) {
            candidates.extend(module.constructors.get(&constructor).into_iter().flatten().rev());
        }
        candidates.extend(&state.names);
        if matches!(node, Node::Recursive(_)) {
            let (first, survey) = (candidates.len(), self.checker.survey());
            candidates.extend(module.types.values().filter(|&&id| survey.is_recursive(id)));
            candidates[first..].sort_unstable();
        }
        for id in candidates {
            let Some((template, variables)) = self.checker.template(id) else { continue };
            let heads = self.types().outline(template);
            let same_heads = heads.shapes.iter().map(|it| it.0).eq(outline.shapes.iter().map(|it| it.0));
            if !same_heads || self.checker.has_error(template) {
                continue;
            }
            let mut arguments = self.checker.lower_bounds(ty, template, &variables)?;
            for argument in &mut arguments {
                *argument = self.smallest_union(vec![*argument])?;
            }
            let named = self.types().rebuild(template, &arguments);
            let is_circular = arguments.iter().any(|&it| self.types().reaches(it, |inner| *inner == node));
            if !is_circular && self.types().is_equivalent(ty, named)? {
                return Ok(named);
            }
        }
        Ok(ty)
    }
}
