//! Writes an automaton as types: a variable for each flow from inputs to outputs, and names for datatypes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Proposal,
    automaton::{Automaton, State, StateId},
};
use crate::{
    check::reconstruct::{Search, solve::graph::Holder},
    diagnostic::{Code, Diagnostic},
    term::FunctionId,
    types::{Answer, Node, Type, Variable},
};

/// A union with more members is not searched for those that others hold.
const MOST_COMPARED: usize = 16;

/// The most recursive types that writing one arrow may close.
const MOST_KNOTS: usize = 400;

struct Writer<'a> {
    automaton: &'a Automaton,
    /// The variable of each flow, and whether its bound stands for the flow's input.
    variables: FxHashMap<usize, (Variable, bool)>,
    binders: Vec<Variable>,
    written: FxHashMap<StateId, Type>,
    /// The states being written: what stands for each inside itself, and how many constructors lie around it.
    open: FxHashMap<StateId, (Option<Variable>, usize)>,
    /// The states whose types mention such a stand-in.
    provisional: Vec<StateId>,
    depth: usize,
    knots: usize,
    /// The first variable that its demands leave no value for.
    torn: Option<(StateId, Holder)>,
}

impl<'a> Writer<'a> {
    fn new(automaton: &'a Automaton) -> Self {
        let (variables, binders, written, open, provisional) = Default::default();
        Writer { automaton, variables, binders, written, open, provisional, depth: 0, knots: 0, torn: None }
    }

    /// A flow's input, if it has just one and its type does not depend on the flow's variable.
    fn bound_of(&self, flow: usize) -> Option<StateId> {
        let Automaton { states, flows, .. } = self.automaton;
        let [input] = flows[flow][..] else { return None };
        let (mut seen, mut pending) = (FxHashSet::default(), states[input].inner().collect::<Vec<_>>());
        while let Some(id) = pending.pop() {
            if states[id].flows.contains(&flow) || self.open.contains_key(&id) {
                return None;
            }
            if seen.insert(id) {
                pending.extend(states[id].inner());
                pending.extend(states[id].flows.iter().map(|&other| flows[other][0]));
            }
        }
        Some(input)
    }
}

impl Search<'_, '_> {
    pub(super) fn write(
        &mut self,
        automaton: &Automaton,
        function: FunctionId,
    ) -> Answer<Result<Proposal, Diagnostic>> {
        let mut writer = Writer::new(automaton);
        let mut parameters = Vec::new();
        for &state in &automaton.parameters {
            let ty = self.state_type(&mut writer, state)?;
            parameters.push(self.checker.elaborator.types.forget_below(ty, &self.inner_binders)?);
        }
        let result = self.state_type(&mut writer, automaton.result)?;
        let result = self.checker.elaborator.types.forget(result, &self.inner_binders)?;
        // Naming and merging may have left a variable with no place.
        let mut places: Vec<Type> = parameters.iter().copied().chain([result]).collect();
        for index in (0..writer.binders.len()).rev() {
            let (types, binder) = (self.types(), writer.binders[index]);
            if places.iter().any(|&ty| types.mentions(ty, &[binder])) {
                places.push(types.bound(binder));
            } else {
                writer.binders.remove(index);
            }
        }
        Ok(match writer.torn {
            Some((state, holder)) => Err(self.explain_torn(&automaton.states[state], holder, function)?),
            None => Ok(Proposal {
                binders: writer.binders,
                parameters,
                result,
                binds_result: true,
                keeps_fields: self.mode.keeps_fields,
            }),
        })
    }

    fn state_type(&mut self, writer: &mut Writer, id: StateId) -> Answer<Type> {
        self.spend(1)?;
        if let Some(&ty) = writer.written.get(&id) {
            return Ok(ty);
        }
        let state = &writer.automaton.states[id];
        if let Some((stand_in, depth)) = writer.open.get_mut(&id) {
            return Ok(match *depth == writer.depth {
                true if state.is_output => Type::NEVER,
                true => Type::ANY,
                false => *stand_in.get_or_insert_with(|| self.types().variable(None, Type::ANY)),
            });
        }
        let mut variables = Vec::new();
        for &flow in &state.flows {
            let (variable, is_bounded) = self.flow_variable(writer, flow)?;
            if is_bounded && !state.is_output {
                return Ok(variable);
            }
            variables.push(variable);
        }
        let earlier = writer.provisional.len();
        writer.open.insert(id, (None, writer.depth));
        let body = crate::stack::grow(|| self.body_type(writer, id))?;
        let mut ty = if state.is_output {
            variables.push(body);
            self.smallest_union(variables)?
        } else {
            self.types().intersection_all(variables.into_iter().chain([body]))
        };
        if let Some((Some(stand_in), _)) = writer.open.remove(&id) {
            writer.knots += 1;
            self.spend(if writer.knots > MOST_KNOTS { usize::MAX } else { 1 })?;
            ty = match self.as_declared(ty, Some(stand_in))? {
                Some(named) => named,
                None => {
                    let tied = self.types().recursive(stand_in, ty);
                    self.by_name(tied, state)?
                }
            };
            for inner in writer.provisional.split_off(earlier) {
                writer.written.remove(&inner);
            }
            self.note_if_torn(writer, id, ty)?;
        }
        let stand_ins: Vec<Variable> = writer.open.values().filter_map(|open| open.0).collect();
        writer.provisional.extend(self.types().mentions(ty, &stand_ins).then_some(id));
        writer.written.insert(id, ty);
        Ok(ty)
    }

    fn flow_variable(&mut self, writer: &mut Writer, flow: usize) -> Answer<(Variable, bool)> {
        if let Some(&known) = writer.variables.get(&flow) {
            return Ok(known);
        }
        let input = writer.bound_of(flow);
        let bound =
            input.map_or(Ok(Type::ANY), |input| crate::stack::grow(|| self.body_type(writer, input)))?;
        let variable = self.types().variable(None, bound);
        writer.binders.push(variable);
        Ok(*writer.variables.entry(flow).or_insert((variable, input.is_some())))
    }

    /// The state's type without its variables.
    fn body_type(&mut self, writer: &mut Writer, id: StateId) -> Answer<Type> {
        let state = &writer.automaton.states[id];
        let mut members = vec![state.known];
        for product in &state.products {
            let is_constructor =
                usize::from(!matches!(self.checker.node(product.frame), Node::Intersection(_)));
            writer.depth += is_constructor;
            let parts: Answer<Vec<Type>> =
                product.parts.iter().map(|&it| self.state_type(writer, it)).collect();
            writer.depth -= is_constructor;
            members.push(self.types().rebuild(product.frame, &parts?));
        }
        let mut ty = self.types().union_all(members);
        ty = self.checker.meet(ty, state.bound)?;
        for sides in &state.unions {
            let sides: Answer<Vec<Type>> = sides.iter().map(|&side| self.state_type(writer, side)).collect();
            let either = self.smallest_union(sides?)?;
            ty =
                if self.checker.is_subtype(ty, either)? { ty } else { self.types().intersection(ty, either) };
        }
        self.note_if_torn(writer, id, ty)?;
        if !state.unions.is_empty() && !self.types().has_variables(ty) {
            ty = self.types().tidy(ty);
        }
        if writer.open.get(&id).is_some_and(|open| open.0.is_some()) {
            return Ok(ty);
        }
        self.as_declared(ty, None)?.map_or_else(|| self.by_name(ty, state), Ok)
    }

    /// The union, without the members that one other holds.
    pub(super) fn smallest_union(&mut self, members: Vec<Type>) -> Answer<Type> {
        let union = self.types().union_all(members);
        let Node::Union(members) = self.checker.node(union) else { return Ok(union) };
        let mut members = members.to_vec();
        for index in (0..members.len()).rev().take_while(|&index| index < MOST_COMPARED) {
            let member = members.remove(index);
            let others = self.types().union_all(members.iter().copied());
            if !self.checker.is_subtype(member, others)? {
                members.insert(index, member);
            }
        }
        Ok(self.types().union_all(members))
    }

    fn note_if_torn(&mut self, writer: &mut Writer, id: StateId, ty: Type) -> Answer<()> {
        let state = &writer.automaton.states[id];
        if state.is_output || writer.torn.is_some() {
            return Ok(());
        }
        let mut holder = None;
        for root in &state.roots {
            let node = self.checker.node(root.ty);
            let parts =
                if matches!(node, Node::Intersection(_)) { node.parts() } else { [root.ty][..].into() };
            let mut unknowns = parts.into_iter().filter_map(|part| self.as_unknown(part));
            holder = holder.or_else(|| unknowns.find_map(|id| self.graph.unknowns[id].holder));
        }
        if let Some(holder) = holder
            && self.checker.is_empty(ty)?
        {
            writer.torn = Some((id, holder));
        }
        Ok(())
    }

    /// Points at the first use that leaves no value, and at an earlier one that it conflicts with.
    fn explain_torn(&mut self, state: &State, holder: Holder, function: FunctionId) -> Answer<Diagnostic> {
        let program = self.checker.program;
        let name = match holder {
            Holder::Variable(variable) => format!("`{}`", &program.names[program[variable].name]),
            Holder::Field(label) => format!("the field `{}`", &program.names[label]),
        };
        let mut uses = Vec::new();
        for demand in &state.types {
            uses.push((demand.span, self.allowed(demand.ty, &mut FxHashMap::default())?));
        }
        uses.sort_unstable();
        let mut pair = None;
        'search: for later in 1..uses.len() {
            for earlier in 0..later {
                self.spend(1)?;
                if self.types().is_disjoint(uses[earlier].1, uses[later].1)? {
                    pair = Some((uses[earlier], uses[later]));
                    break 'search;
                }
            }
        }
        let message = format!("no value of {name} suits all of its uses");
        let mut error = Diagnostic::unplaced(Code::TypeMismatch, message);
        if let Some((earlier, later)) = pair {
            let (first, second) = (self.checker.show(earlier.1), self.checker.show(later.1));
            error.message = format!("{name} is used both as `{first}` and as `{second}`");
            uses = vec![earlier, later];
        }
        for &(span, allowed) in uses.iter().rev().take(MOST_COMPARED) {
            error = error.label(span, format!("this needs `{}`", self.checker.show(allowed)));
        }
        if uses.is_empty() {
            error = error.label(program[function].span, "");
        }
        Ok(error.note(match pair {
            Some(_) => "no value is both",
            None => "values are finite, and each must meet every one of these demands",
        }))
    }
}
