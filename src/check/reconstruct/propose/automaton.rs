//! A function's type as a deterministic automaton, as in algebraic subtyping.
//!
//! A state is one place in the type. At an input it is the intersection of all demands that reach the place, and
//! at an output the union of all that flows there. Types of one shape merge, so a state has one product for each.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Meeting;
use crate::{
    check::reconstruct::{
        Interface, Search,
        solve::graph::{Demand, UnknownId},
    },
    term::TypeDeclarationId,
    types::{Answer, Extent, Field, Node, Shape, Type},
};

/// Past this many states, and this many more for each unknown, exactness is given up for whole datatypes.
const MOST_STATES: usize = 64;
const MOST_STATES_PER_UNKNOWN: usize = 2;

pub type StateId = usize;

/// The unknowns that stand for a result or a part of one. Only these can carry a flow.
pub type Outputs = Rc<FxHashSet<UnknownId>>;

/// A constructor, and a state for each of its parts.
pub struct Product {
    pub frame: Type,
    pub parts: Vec<StateId>,
}

/// The type `(known | products) & bound & each of unions`.
pub struct State {
    pub is_output: bool,
    /// The types that it was made from.
    pub roots: Vec<Demand>,
    /// The unknowns whose values are here.
    pub unknowns: Vec<UnknownId>,
    /// Their demands, or what flows into them.
    pub types: Vec<Demand>,
    /// The demands that are in force around it, if it is one side of a test.
    assumed: Vec<Type>,
    pub known: Type,
    pub products: Vec<Product>,
    pub bound: Type,
    pub unions: Vec<Vec<StateId>>,
    /// The names that were unfolded to merge it.
    pub names: Vec<TypeDeclarationId>,
    /// The flows that start or end here.
    pub flows: Vec<usize>,
}

impl State {
    pub fn inner(&self) -> impl Iterator<Item = StateId> {
        let parts = self.products.iter().flat_map(|product| &product.parts);
        parts.chain(self.unions.iter().flatten()).copied()
    }
}

#[derive(Default)]
pub struct Automaton {
    pub states: Vec<State>,
    pub parameters: Vec<StateId>,
    pub result: StateId,
    /// The inputs of each flow, which is to become a type variable.
    pub flows: Vec<Vec<StateId>>,
    pub meetings: Vec<Meeting>,
    outputs: Outputs,
    numbers: FxHashMap<(bool, Vec<UnknownId>, Vec<Type>), StateId>,
}

/// A demand that has at most one product for each shape, and all or none of every other shape.
struct Cases {
    products: Vec<(Shape, Demand)>,
    others: Type,
}

impl Search<'_, '_> {
    /// `None` if it `is_limited` and has too many states.
    pub(super) fn automaton(
        &mut self,
        interface: &Interface,
        outputs: &Outputs,
        is_limited: bool,
    ) -> Answer<Option<Automaton>> {
        let mut automaton = Automaton { outputs: outputs.clone(), ..Automaton::default() };
        let span = self.checker.program[interface.function].span;
        for &ty in &interface.parameters {
            let state = self.state(&mut automaton, false, vec![Demand { ty, span }], &[])?;
            automaton.parameters.push(state);
        }
        automaton.result =
            self.state(&mut automaton, true, vec![Demand { ty: interface.result, span }], &[])?;
        let most = MOST_STATES + MOST_STATES_PER_UNKNOWN * self.graph.unknowns.len();
        let mut next = 0;
        while next < automaton.states.len() {
            if is_limited && next > most {
                return Ok(None);
            }
            if automaton.states[next].is_output {
                self.merge_output(&mut automaton, next)?;
            } else {
                self.merge_input(&mut automaton, next)?;
            }
            next += 1;
        }
        Ok(Some(automaton))
    }

    /// The unknowns that values get to from `roots`, and the demands that they meet on the way.
    pub(super) fn demands(&mut self, roots: &[Demand]) -> Answer<(Vec<UnknownId>, Vec<Demand>)> {
        let (mut unknowns, mut demands, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut pending = roots.to_vec();
        while let Some(demand) = pending.pop() {
            self.spend(1)?;
            if demand.ty == Type::ANY || !seen.insert(demand.ty) {
                continue;
            }
            match (self.as_unknown(demand.ty), self.checker.node(demand.ty)) {
                (Some(id), _) => match self.graph.unknowns[id].pinned {
                    Some(ty) => pending.push(Demand { ty, ..demand }),
                    None => {
                        unknowns.push(id);
                        pending.extend(self.graph.unknowns[id].uppers.iter().rev());
                    }
                },
                (_, Node::Intersection(parts)) if !self.is_known(demand.ty) => {
                    pending.extend(parts.iter().map(|&ty| Demand { ty, ..demand }));
                }
                _ => demands.push(demand),
            }
        }
        Ok((unknowns, demands))
    }

    /// The unknowns among `roots`, and all else that is there or flows into them.
    fn supplies(&mut self, roots: &[Demand]) -> Answer<(Vec<UnknownId>, Vec<Demand>)> {
        let (mut unknowns, mut supplies, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut pending = roots.to_vec();
        while let Some(supply) = pending.pop() {
            self.spend(1)?;
            let here = |&ty: &Type| Demand { ty, ..supply };
            match (self.as_unknown(supply.ty), self.checker.node(supply.ty)) {
                _ if supply.ty == Type::NEVER || !seen.insert(supply.ty) => {}
                (Some(id), _) => match &self.graph.unknowns[id].pinned {
                    Some(pinned) => pending.push(here(pinned)),
                    None => {
                        unknowns.push(id);
                        pending.extend(self.graph.unknowns[id].lowers.iter().map(here));
                    }
                },
                (_, Node::Union(members)) => pending.extend(members.iter().map(here)),
                (_, Node::Intersection(_)) => supplies.push(supply),
                _ if self.is_known(supply.ty) || self.directions(supply.ty).is_some() => {
                    supplies.push(supply)
                }
                _ => match &self.members(supply.ty)?[..] {
                    &[only] if only == supply.ty => supplies.push(here(&self.widest(only)?)),
                    members => pending.extend(members.iter().map(here)),
                },
            }
        }
        Ok((unknowns, supplies))
    }

    fn state(
        &mut self,
        automaton: &mut Automaton,
        is_output: bool,
        mut roots: Vec<Demand>,
        assumed: &[Type],
    ) -> Answer<StateId> {
        roots.sort_by_key(|root| root.ty);
        roots.dedup_by_key(|root| root.ty);
        let (mut unknowns, mut types) =
            if is_output { self.supplies(&roots)? } else { self.demands(&roots)? };
        types.retain(|demand| !assumed.contains(&demand.ty));
        unknowns.retain(|unknown| is_output || automaton.outputs.contains(unknown));
        unknowns.sort_unstable();
        if let (false, [first, _, ..]) = (is_output, &roots[..]) {
            automaton.meetings.push((roots.iter().map(|root| root.ty).collect(), first.span));
        }
        types.sort_by_key(|demand| demand.ty);
        let key = (is_output, unknowns.clone(), types.iter().map(|demand| demand.ty).collect());
        let id = *automaton.numbers.entry(key).or_insert(automaton.states.len());
        if id == automaton.states.len() {
            automaton.states.push(State {
                is_output,
                roots,
                unknowns,
                types,
                assumed: assumed.to_vec(),
                known: if is_output { Type::NEVER } else { Type::ANY },
                products: Vec::new(),
                bound: Type::ANY,
                unions: Vec::new(),
                names: Vec::new(),
                flows: Vec::new(),
            });
        } else {
            automaton.states[id].roots.extend(roots);
        }
        Ok(id)
    }

    /// Merges types of one frame part by part.
    fn product(&mut self, automaton: &mut Automaton, is_output: bool, alike: &[Demand]) -> Answer<Product> {
        let frame = alike[0].ty;
        let rows: Vec<_> = alike.iter().map(|it| (self.checker.node(it.ty).parts(), it.span)).collect();
        let directions = self.directions(frame).unwrap_or_else(|| rows[0].0.iter().map(|_| true).collect());
        let mut parts = Vec::new();
        for (column, grows) in directions.into_iter().enumerate() {
            let roots = rows.iter().map(|(row, span)| Demand { ty: row[column], span: *span }).collect();
            parts.push(self.state(automaton, grows == is_output, roots, &[])?);
        }
        Ok(Product { frame, parts })
    }

    fn merge_output(&mut self, automaton: &mut Automaton, id: StateId) -> Answer<()> {
        let mut groups: Vec<(Type, Vec<Demand>)> = Vec::new();
        let (mut known, mut places) = (Vec::new(), FxHashMap::default());
        for supply in automaton.states[id].types.clone() {
            let frame = self.frame(supply.ty).unwrap_or(supply.ty);
            let place = *places.entry(frame).or_insert(groups.len());
            groups.extend((place == groups.len()).then(|| (frame, Vec::new())));
            groups[place].1.push(supply);
        }
        for (_, alike) in groups {
            if alike.iter().all(|supply| self.is_known(supply.ty)) {
                known.extend(alike.iter().map(|supply| supply.ty));
            } else {
                let product = self.product(automaton, true, &alike)?;
                automaton.states[id].products.push(product);
            }
        }
        automaton.states[id].known = self.types().union_all(known);
        Ok(())
    }

    fn merge_input(&mut self, automaton: &mut Automaton, id: StateId) -> Answer<()> {
        let demands = automaton.states[id].types.clone();
        if demands.iter().all(|demand| self.is_known(demand.ty)) {
            for demand in demands {
                automaton.states[id].known = self.checker.meet(automaton.states[id].known, demand.ty)?;
            }
            return Ok(());
        }
        let frame = self.frame(demands[0].ty).filter(|&frame| self.shape(frame).is_none());
        if frame.is_some() && demands.iter().all(|demand| self.frame(demand.ty) == frame) {
            let product = self.product(automaton, false, &demands)?;
            (automaton.states[id].known, automaton.states[id].products) = (Type::NEVER, vec![product]);
            return Ok(());
        }
        let mut assumed = automaton.states[id].assumed.clone();
        assumed.extend(demands.iter().map(|demand| demand.ty));
        let mut regular = Vec::new();
        for demand in demands {
            if let Node::Named(name, _) = self.checker.node(demand.ty) {
                automaton.states[id].names.push(name);
            }
            let members = self.members(demand.ty)?;
            if let Some(cases) = self.cases(&members, demand)? {
                regular.push(cases);
            } else if self.is_known(demand.ty) || members[..] == [demand.ty] {
                let unknowns = self.unknowns_in(demand.ty);
                let least = self.types().forget_below(demand.ty, &unknowns)?;
                automaton.states[id].bound = self.checker.meet(automaton.states[id].bound, least)?;
            } else {
                let side = |ty| self.state(automaton, false, vec![Demand { ty, ..demand }], &assumed);
                let sides = members.into_iter().map(side).collect::<Answer<_>>()?;
                automaton.states[id].unions.push(sides);
            }
        }
        self.merge_cases(automaton, id, &regular)
    }

    fn cases(&mut self, members: &[Type], demand: Demand) -> Answer<Option<Cases>> {
        let (mut products, mut others) = (Vec::new(), Vec::new());
        for &ty in members {
            match self.shape(ty) {
                Some(shape) => products.push((shape, Demand { ty, ..demand })),
                None if self.types().has_variables(ty) => return Ok(None),
                None => others.push(ty),
            }
        }
        products.sort_by_key(|product| product.0);
        let others = self.types().union_all(others);
        let outline = self.types().outline(others);
        products.retain(|product| outline.extent(product.0) != Extent::All);
        let is_regular = outline.is_settled_by_heads() && products.is_sorted_by(|one, next| one.0 < next.0);
        Ok(is_regular.then_some(Cases { products, others }))
    }

    fn merge_cases(&mut self, automaton: &mut Automaton, id: StateId, all: &[Cases]) -> Answer<()> {
        let mut shapes: Vec<Shape> = all.iter().flat_map(|cases| &cases.products).map(|it| it.0).collect();
        shapes.sort_unstable();
        shapes.dedup();
        let mut others = Type::ANY;
        for cases in all {
            others = self.checker.meet(others, cases.others)?;
        }
        automaton.states[id].known = others;
        'shapes: for shape in shapes {
            let mut alike = Vec::new();
            for cases in all {
                match cases.products.binary_search_by_key(&shape, |product| product.0) {
                    Ok(index) => alike.push(cases.products[index].1),
                    Err(_) if self.types().outline(cases.others).extent(shape) == Extent::All => {}
                    Err(_) => continue 'shapes,
                }
            }
            if shape == Shape::Record {
                self.align_records(&mut alike);
            } else if matches!(shape, Shape::Function(_)) && !self.results_agree(&alike)? {
                // Only an overloaded function will do.
                for arrow in alike.split_off(1) {
                    let side = self.state(automaton, false, vec![arrow], &[])?;
                    automaton.states[id].unions.push(vec![side]);
                }
            }
            let product = self.product(automaton, false, &alike)?;
            automaton.states[id].products.push(product);
        }
        Ok(())
    }

    /// Gives all the records the same labels.
    fn align_records(&mut self, records: &mut Vec<Demand>) {
        let mut columns: FxHashMap<_, (bool, Vec<Demand>)> = FxHashMap::default();
        for record in records.iter() {
            let Node::Record { fields, .. } = self.checker.node(record.ty) else { continue };
            for field in fields.iter() {
                let (optional, demands) = columns.entry(field.label).or_insert((true, Vec::new()));
                *optional &= field.optional;
                demands.push(Demand { ty: field.ty, ..*record });
            }
        }
        let mut rests = Vec::new();
        for record in records.iter() {
            let Node::Record { fields, rest } = self.checker.node(record.ty) else { continue };
            for (label, (_, demands)) in columns.iter_mut().filter(|_| rest != Type::ANY) {
                demands.extend(
                    fields
                        .iter()
                        .all(|field| field.label != *label)
                        .then_some(Demand { ty: rest, ..*record }),
                );
            }
            rests.push(rest);
        }
        let (mut fields, rest) = (Vec::new(), self.types().intersection_all(rests));
        for (label, (optional, demands)) in columns {
            fields.push(Field {
                label,
                ty: self.types().intersection_all(demands.iter().map(|it| it.ty)),
                optional,
            });
        }
        *records = vec![Demand { ty: self.types().record_with_rest(fields, rest), ..records[0] }];
    }

    fn results_agree(&mut self, arrows: &[Demand]) -> Answer<bool> {
        let mut common = Type::ANY;
        for arrow in arrows.iter().filter(|_| arrows.len() > 1) {
            if let Node::Arrow(arrow) = self.checker.node(arrow.ty) {
                let allowed = self.allowed(arrow.result, &mut FxHashMap::default())?;
                common = self.checker.meet(common, allowed)?;
            }
        }
        Ok(!self.checker.is_empty(common)?)
    }
}
