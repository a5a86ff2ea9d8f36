//! Gives up precision that no annotation without bounds could ask for.
//!
//! In `fn last(xs, ys) = case xs { [] => ys, [x, ..rest] => last(rest, [x, ..ys]) }`, the most general type has
//! `ys: b` for some `b <: List[Any]`, and a recursive result. Pinning `ys` to a `List[c]` gives the type that
//! anyone would write. Records stay as they are, since they may have more fields, and so do datatypes with
//! smaller ones inside them.

use std::{collections::hash_map::Entry, rc::Rc};

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::Outputs;
use crate::{
    check::reconstruct::{
        Search,
        solve::graph::{Change, Demand, UnknownId},
    },
    term::{Origin, TypeDeclarationId, TypeDefinition},
    types::{Answer, Extent, Node, Shape, Type},
};

/// How many levels of a type are pinned.
const DEEPEST_PIN: usize = 6;

/// The unknowns that the functions' types reach.
#[derive(Default)]
pub struct Reached {
    /// Those that stand for a parameter or a part of one.
    entries: Vec<UnknownId>,
    /// Those, and all that they flow into.
    pub supplied: Vec<UnknownId>,
    /// Those that stand for a result or a part of one.
    outputs: Vec<UnknownId>,
}

impl Search<'_, '_> {
    pub(super) fn reach(&mut self) -> Answer<Reached> {
        let (mut reached, mut seen) = (Reached::default(), FxHashSet::default());
        // Each type, whether it is an output, and whether it is more than the next unknown of a flow.
        let mut pending = Vec::new();
        for interface in &self.interfaces {
            pending.push((interface.result, true, true));
            pending.extend(interface.parameters.iter().map(|&ty| (ty, false, true)));
        }
        while let Some((ty, is_output, is_part)) = pending.pop() {
            self.spend(1)?;
            if self.is_known(ty) || !seen.insert((ty, is_output, is_part)) {
                continue;
            }
            let Some(id) = self.as_unknown(ty) else {
                let node = self.checker.node(ty);
                match self.directions(ty) {
                    Some(directions) => {
                        let parts = node.parts().into_iter().zip(directions);
                        pending.extend(parts.map(|(part, grows)| (part, grows == is_output, true)));
                    }
                    None if matches!(node, Node::Intersection(_)) => {
                        pending.extend(node.parts().into_iter().map(|part| (part, is_output, is_part)));
                    }
                    None => pending.extend(self.members(ty)?.into_iter().map(|it| (it, is_output, true))),
                }
                continue;
            };
            let unknown = &self.graph.unknowns[id];
            if let Some(pinned) = unknown.pinned {
                pending.push((pinned, is_output, true));
            } else if is_output {
                reached.outputs.push(id);
                pending.extend(unknown.lowers.iter().map(|&lower| (lower, true, true)));
            } else {
                reached.entries.extend(is_part.then_some(id));
                reached.supplied.push(id);
                pending.extend(unknown.uppers.iter().map(|demand| (demand.ty, false, false)));
            }
        }
        Ok(reached)
    }

    /// Pins the outputs, and the parts of parameters that flow to one; with `all`, the other parts too.
    /// Gives the outputs that are left.
    pub(super) fn pin(&mut self, all: bool) -> Answer<Outputs> {
        let mut tried = FxHashSet::default();
        for _ in 0..DEEPEST_PIN {
            let Reached { mut entries, outputs, .. } = self.reach()?;
            let (mut flowing_out, mut pending) = (FxHashSet::default(), outputs.clone());
            while let Some(id) = pending.pop().map(|id| self.merged(id)) {
                if self.graph.unknowns[id].pinned.is_none() && flowing_out.insert(id) {
                    pending.extend(self.graph.unknowns[id].sources.iter().map(|source| source.0));
                }
            }
            self.add_wholes(&entries, &mut flowing_out)?;
            entries.retain(|id| all || flowing_out.contains(id));
            let (mut progressed, mut allowed) = (false, FxHashMap::default());
            let candidates = entries.into_iter().map(|id| (id, true));
            for (id, is_entry) in candidates.chain(outputs.iter().map(|&id| (id, false))) {
                if !self.graph.unknowns[id].uppers.is_empty() && tried.insert(id) {
                    progressed |= self.pin_unknown(id, is_entry, &mut allowed)?;
                }
            }
            if !progressed {
                return Ok(Rc::new(outputs.into_iter().collect()));
            }
        }
        Ok(Rc::new(self.reach()?.outputs.into_iter().collect()))
    }

    /// Counts a list as flowing out if its tail does, and likewise for other datatypes.
    fn add_wholes(&mut self, entries: &[UnknownId], flowing_out: &mut FxHashSet<UnknownId>) -> Answer<()> {
        let span = self.checker.program[self.interfaces[0].function].span;
        if !entries.iter().any(|id| flowing_out.contains(id)) {
            return Ok(());
        }
        let mut tails: FxHashMap<Type, Vec<UnknownId>> = FxHashMap::default();
        for &id in entries.iter().rev() {
            for demand in self.demands(&[Demand { ty: self.variable(id), span }])?.1 {
                let tails = match tails.entry(demand.ty) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => place.insert(self.tails(demand.ty)?),
                };
                if tails.iter().any(|tail| flowing_out.contains(tail)) {
                    flowing_out.insert(id);
                }
            }
        }
        Ok(())
    }

    /// The unknowns in those fields of a demand's cells where the same constructor may come again.
    fn tails(&mut self, demand: Type) -> Answer<Vec<UnknownId>> {
        let mut tails = Vec::new();
        for member in if self.is_known(demand) { Default::default() } else { self.members(demand)? } {
            let Node::Cell(constructor, fields) = self.checker.node(member) else { continue };
            for (&field, declared) in fields.iter().zip(self.declared_fields(constructor)?) {
                let outline = self.types().outline(declared);
                if !outline.other_shapes && outline.extent(Shape::Cell(constructor)) != Extent::None {
                    tails.extend(self.as_unknown(field).map(|id| self.merged(id)));
                }
            }
        }
        Ok(tails)
    }

    fn pin_unknown(&mut self, id: UnknownId, is_entry: bool, memo: &mut Allowed) -> Answer<bool> {
        let root = Demand { ty: self.variable(id), span: self.graph.unknowns[id].uppers[0].span };
        let allowed = self.allowed(root.ty, memo)?;
        let outline = self.types().outline(allowed);
        if outline.other_shapes || self.checker.is_empty(allowed)? {
            return Ok(false);
        }
        if outline.shapes.is_empty() {
            return Ok(is_entry && self.try_pin(id, allowed, root)?);
        }
        let demands = self.demands(&[root])?.1;
        // What must be of an enclosing function's type can be nothing more general.
        if demands.iter().any(|it| matches!(self.checker.node(it.ty), Node::Variable(_))) {
            return Ok(false);
        }
        let declaration = match outline.shapes[..] {
            [(Shape::Tuple(arity), _)] if is_entry => {
                let parts = self.fresh_list(arity);
                let tuple = self.types().tuple(&parts);
                return self.try_pin(id, tuple, root);
            }
            [(Shape::Function(arity), _)]
                if is_entry && demands.iter().all(|it| self.shape(it.ty).is_some()) =>
            {
                let (parameters, result) = (self.fresh_list(arity), self.fresh());
                let arrow = self.types().function(&parameters, result);
                return self.try_pin(id, arrow, root);
            }
            [(Shape::Nominal(declaration), _)] => Some(declaration),
            [(Shape::Cell(_), _), ..] => self.datatype_of(&demands, allowed)?,
            _ => None,
        };
        let Some(whole) = declaration.and_then(|declaration| self.applied_afresh(declaration)) else {
            return Ok(false);
        };
        let members = self.members(whole)?;
        let is_allowed =
            |member: &Type| self.shape(*member).is_some_and(|it| outline.extent(it) != Extent::None);
        let kept: Vec<Type> = members.iter().copied().filter(is_allowed).collect();
        let pinned = if kept.len() == members.len() { whole } else { self.types().union_all(kept) };
        let widest = self.widest(whole)?;
        let heads = self.types().outline(widest);
        let is_within = outline.ints.is_empty()
            && !(outline.floats || outline.other_strings)
            && outline.strings.is_empty()
            && outline.shapes.iter().all(|&(shape, _)| heads.extent(shape) != Extent::None);
        Ok(is_within && self.try_pin(id, pinned, root)?)
    }

    /// The datatype that the demands speak of, unless it has smaller ones inside it.
    fn datatype_of(&mut self, demands: &[Demand], allowed: Type) -> Answer<Option<TypeDeclarationId>> {
        let (program, survey) = (self.checker.program, self.checker.survey());
        let mut candidates = Vec::new();
        for demand in demands {
            if let Node::Named(id, _) = self.checker.node(demand.ty)
                && (matches!(program[id].definition, TypeDefinition::Data(_))
                    || program[program[id].module].origin == Origin::Standard)
            {
                candidates.push(id);
            }
        }
        let declarers = self.types().outline(allowed).shapes.clone().into_iter().filter_map(|(shape, _)| {
            if let Shape::Cell(constructor) = shape { Some(survey.declarers(constructor)) } else { None }
        });
        candidates.extend(declarers.min_by_key(|declarers| declarers.len()).and_then(<[_]>::last));
        Ok(candidates.first().copied().filter(|&id| !survey.is_refined(id)))
    }

    /// The declaration with a new unknown for each parameter.
    pub fn applied_afresh(&mut self, declaration: TypeDeclarationId) -> Option<Type> {
        let (template, variables) = self.checker.template(declaration)?;
        let types = &self.checker.elaborator.types;
        if types.has_error(template) {
            return None;
        }
        let arguments = self.fresh_list(variables.len());
        Some(self.types().rebuild(template, &arguments))
    }

    fn try_pin(&mut self, id: UnknownId, ty: Type, root: Demand) -> Answer<bool> {
        let start = self.graph.snapshot();
        self.include(root.ty, ty, root.span)?;
        self.include(ty, root.ty, root.span)?;
        // Demands on a new part may exclude each other, as when a list's elements alternate.
        let mut holds = self.graph.conflicts == start.conflicts;
        for part in self.unknowns_in(ty) {
            let allowed = self.allowed(part, &mut Allowed::default())?;
            holds = holds && !self.checker.is_empty(allowed)?;
        }
        if holds {
            self.graph.unknowns[id].pinned = Some(ty);
            self.graph.trail.push(Change::Pinned(id));
        } else {
            self.graph.roll_back(start);
        }
        Ok(holds)
    }

    /// A known type that holds all that a demand allows, exactly so for Ints, Floats and Strings.
    pub(super) fn allowed(&mut self, demand: Type, memo: &mut Allowed) -> Answer<Type> {
        if self.is_known(demand) {
            return Ok(demand);
        }
        if let Some(&known) = memo.get(&demand) {
            return Ok(known);
        }
        memo.insert(demand, Type::ANY);
        let mut allowed = Type::ANY;
        if self.as_unknown(demand).is_some() {
            let span = self.checker.program[self.interfaces[0].function].span;
            for inner in self.demands(&[Demand { ty: demand, span }])?.1 {
                let more = crate::stack::grow(|| self.allowed(inner.ty, memo))?;
                allowed = self.checker.meet(allowed, more)?;
            }
        } else if let Some((target, spared)) = self.passage(demand)? {
            let passed = crate::stack::grow(|| self.allowed(self.variable(target), memo))?;
            allowed = self.types().union(spared, passed);
        } else {
            allowed = self.widest(demand)?;
        }
        memo.insert(demand, allowed);
        Ok(allowed)
    }
}

pub type Allowed = FxHashMap<Type, Type>;
