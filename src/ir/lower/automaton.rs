//! Writes the code of planned `is` tests.
//!
//! A state that only looks at a head is written in place. Any other is a function from a value to its
//! outcome. States that reach each other share one function, in which the last field of a value is a
//! jump and any other pushes a frame onto a list in the heap. So the depth of calls depends on the
//! tested type alone, never on the value.

use super::{
    plan::{Column, Failure, Outcome, Plan, State, StateId, Step, StepId},
    *,
};

/// Planning reads all the heads of the static type, so a long chain of tests on a wide type is quadratic.
/// After this many heads in one program, a test that needs only its value's head ignores the static type.
const MAX_HEADS_READ: usize = 200_000;

#[derive(Default)]
pub(super) struct Automata {
    plan: Plan,
    /// For each state that reads fields: the function of its group, and its index there.
    homes: FxHashMap<StateId, (FunctionId, usize)>,
    heads_read: usize,
}

/// The function of a group, while it is being written. Its blocks take the value and the frames.
struct GroupFunction {
    id: FunctionId,
    states: Vec<BlockId>,
    /// Takes an outcome and the frames.
    pop: BlockId,
    /// For each kind of frame, a block that takes the value, the frames and the outcome of the field.
    resumptions: Vec<BlockId>,
}

/// Where the outcomes of a state go.
enum Exits<'a> {
    Blocks(&'a [BlockId]),
    GroupFunction(&'a mut GroupFunction),
}

impl Lowering<'_> {
    fn worth_knowing(&mut self, known: Type, tested: Type) -> Type {
        if self.automata.heads_read <= MAX_HEADS_READ {
            let outline = self.types.outline(known);
            self.automata.heads_read += outline.shapes.len() + outline.strings.len() + outline.ints.len();
            return known;
        }
        let Ok(tested) = self.types.simplify(tested) else { return known };
        if self.types.outline(tested).is_settled_by_heads() { Type::ANY } else { known }
    }

    /// Ends the current block with a test of whether `value`, of type `known`, is in `tested`.
    pub(super) fn test_type(
        &mut self,
        value: Operand,
        known: Type,
        tested: Type,
        span: Span,
        yes: BlockId,
        no: BlockId,
    ) {
        if self.types.is_subtype(known, tested) == Ok(true) {
            return self.jump(yes, &[]);
        } else if self.types.is_disjoint(known, tested) == Ok(true) || self.error.is_some() {
            return self.jump(no, &[]);
        }
        let known = self.worth_knowing(known, tested);
        let first_new = self.automata.plan.states.len();
        let state = State { known, classes: vec![(tested, 1)], otherwise: 0 };
        match self.automata.plan.add(self.program, self.types, state) {
            Ok(root) => {
                let (value, site) = (self.tagged(value), self.site(span));
                self.write_groups(first_new, site);
                self.run_state(root, value, &[no, yes], site);
            }
            Err(failure) => self.fail(explain(failure, span)),
        }
    }

    /// The states that one state runs on fields.
    fn states_below(&self, state: StateId) -> Vec<StateId> {
        let plan = &self.automata.plan;
        let mut pending: Vec<StepId> = plan.heads[state].shapes.iter().map(|&(_, step)| step).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut below = Vec::new();
        while let Some(step) = pending.pop() {
            match &plan.steps[step] {
                _ if !seen.insert(step) => {}
                Step::Done(_) | Step::Function(..) => {}
                Step::Last(_, state) => below.push(*state),
                Step::Look(_, state, nexts) => {
                    below.push(*state);
                    pending.extend(nexts);
                }
                Step::Has(_, present, absent) => pending.extend([present, absent]),
            }
        }
        below
    }

    fn write_groups(&mut self, first_new: StateId, site: SiteId) {
        let below: Vec<_> =
            (first_new..self.automata.plan.states.len()).map(|state| self.states_below(state)).collect();
        let among_new =
            |states: &Vec<StateId>| states.iter().filter_map(|state| state.checked_sub(first_new)).collect();
        for group in components(&below.iter().map(among_new).collect::<Vec<_>>()) {
            if !below[group[0]].is_empty() {
                self.write_group(&group.iter().map(|index| first_new + index).collect::<Vec<_>>(), site);
            }
        }
    }

    fn write_group(&mut self, group: &[StateId], site: SiteId) {
        let id = self.module.add_function(Function::new("", SiteId::NONE));
        self.automata.homes.extend(group.iter().enumerate().map(|(index, &state)| (state, (id, index))));
        let inner = Builder::new(Function::new("is", site), self.code.name);
        let outer = std::mem::replace(&mut self.code, inner);

        let (value, start) =
            (self.parameter(BlockId(0), Repr::Tagged), self.parameter(BlockId(0), Repr::Immediate));
        let states: Vec<_> = group.iter().map(|_| self.block_taking(&[Repr::Tagged; 2]).0).collect();
        let (pop, popped) = self.block_taking(&[Repr::Immediate, Repr::Tagged]);
        let starts: Vec<_> =
            states.iter().map(|&state| self.edge(state, vec![value, Operand::Unit])).collect();
        self.switch_on_index(start, &starts);

        let mut machine = GroupFunction { id, states, pop, resumptions: Vec::new() };
        for (index, &state) in group.iter().enumerate() {
            self.enter(machine.states[index]);
            let live: Vec<_> =
                self.code.function[self.code.block].parameters.iter().map(|&v| v.into()).collect();
            self.write_state(state, &live, &mut Exits::GroupFunction(&mut machine), site);
        }

        let (outcome, frames) = (popped[0], popped[1]);
        self.enter(pop);
        if !machine.resumptions.is_empty() {
            let empty = self.new_block();
            self.require(Test::Is(Class::Tuple(3), frames), empty);
            let mut load = |index, repr| self.emit(Op::Load(Container::Tuple, frames, index), repr);
            let (kind, value, rest) =
                (load(0, Repr::Immediate), load(1, Repr::Tagged), load(2, Repr::Tagged));
            let edges: Vec<_> =
                machine.resumptions.iter().map(|&to| self.edge(to, vec![value, rest, outcome])).collect();
            self.switch_on_index(kind, &edges);
            self.enter(empty);
        }
        self.end(Terminator::Return(vec![outcome]));
        self.module[id] = std::mem::replace(&mut self.code, outer).function;
    }

    fn block_taking(&mut self, reprs: &[Repr]) -> (BlockId, Vec<Operand>) {
        let block = self.new_block();
        (block, reprs.iter().map(|&repr| self.parameter(block, repr)).collect())
    }

    /// A block without parameters, for a branch to go to.
    fn edge(&mut self, target: BlockId, arguments: Vec<Operand>) -> BlockId {
        self.code.function.add_block_ending(Terminator::Jump(target, arguments), SiteId::NONE)
    }

    fn switch_on_index(&mut self, value: Operand, targets: &[BlockId]) {
        let cases = (1..).zip(targets[1..].iter().copied()).collect();
        self.end(Terminator::SwitchInt { value, cases, default: targets[0] });
    }

    /// Ends the current block by going to the target that has the outcome as its index.
    fn run_state(&mut self, state: StateId, value: Operand, targets: &[BlockId], site: SiteId) {
        match self.automata.homes.get(&state) {
            None => self.write_state(state, &[value], &mut Exits::Blocks(targets), site),
            Some(&(function, index)) => {
                let call = Op::Call(Callee::Direct(function), vec![value, Operand::Int(index as i64)]);
                let outcome = self.emit_at(call, Repr::Immediate, site);
                self.switch_on_index(outcome, targets);
            }
        }
    }

    /// `live` is the value and, in a machine, the frames.
    fn write_state(&mut self, state: StateId, live: &[Operand], exits: &mut Exits, site: SiteId) {
        let known = self.automata.plan.states[state].known;
        let mut steps = Steps { known, site, blocks: FxHashMap::default(), pending: Vec::new() };
        let mut edges = FxHashMap::default();
        let heads = self.automata.plan.heads[state].clone();
        let heads = heads
            .map(|step| *edges.entry(step).or_insert_with(|| self.edge_to(step, live, &mut steps, exits)));
        let outline = self.types.outline(known);
        self.branch_on_head(live[0], &outline, heads, site);
        while let Some((step, block, live)) = steps.pending.pop() {
            self.enter(block);
            self.write_step(step, &live, &mut steps, exits);
        }
    }

    fn exit(&mut self, outcome: Outcome, live: &[Operand], exits: &Exits) -> BlockId {
        match exits {
            Exits::Blocks(targets) => targets[outcome],
            Exits::GroupFunction(machine) => {
                self.edge(machine.pop, vec![Operand::Int(outcome as i64), live[1]])
            }
        }
    }

    fn edge_to(&mut self, step: StepId, live: &[Operand], steps: &mut Steps, exits: &Exits) -> BlockId {
        if let Step::Done(outcome) = self.automata.plan.steps[step] {
            return self.exit(outcome, live, exits);
        }
        let block = *steps.blocks.entry(step).or_insert_with(|| {
            let (block, parameters) = self.block_taking(&vec![Repr::Tagged; live.len()]);
            steps.pending.push((step, block, parameters));
            block
        });
        self.edge(block, live.to_vec())
    }

    /// The list of a record's values, without those under one of the plan's sets of labels.
    fn other_fields(&mut self, record: Operand, label_set: usize, site: SiteId) -> Operand {
        let mut names = self.automata.plan.label_sets[label_set].clone();
        names.sort_by_key(|&label| &self.program.names[label]);
        let labels: Vec<_> = names.into_iter().map(|label| self.label(label)).collect();
        let record = self.tagged(record);
        let (values, shape) = (vec![Operand::Unit; labels.len()], self.module.shape(labels));
        let listed = self.allocate(Layout::Record(shape), values, site);
        self.emit_at(
            Op::Builtin(ctsc_runtime::Builtin::RecordValuesExcept, vec![record, listed]),
            Repr::Tagged,
            site,
        )
    }

    fn write_step(&mut self, step: StepId, live: &[Operand], steps: &mut Steps, exits: &mut Exits) {
        let (column, state, nexts) = match self.automata.plan.steps[step].clone() {
            Step::Done(_) => unreachable!("an edge to a finished test goes straight to its exit"),
            Step::Has(label, present, absent) => {
                let test = Test::HasField(live[0], self.label(label));
                let (yes, no) =
                    (self.edge_to(present, live, steps, exits), self.edge_to(absent, live, steps, exits));
                return self.end(Terminator::Branch(test, yes, no));
            }
            Step::Function(arity, tested, inside, outside) => {
                let targets = [inside, outside].map(|next| self.edge_to(next, live, steps, exits));
                return self.test_function(live[0], arity, tested, steps.site, targets);
            }
            Step::Last(column, state) => (column, state, None),
            Step::Look(column, state, nexts) => (column, state, Some(nexts)),
        };
        let field = match column {
            Column::Field(container, index) => self.emit(Op::Load(container, live[0], index), Repr::Tagged),
            Column::Label(label) => self.field(live[0], steps.known, label, Type::ANY),
            Column::Others(labels) => self.other_fields(live[0], labels, steps.site),
        };
        if let (Exits::GroupFunction(machine), Some(&(home, index))) =
            (&mut *exits, self.automata.homes.get(&state))
            && home == machine.id
        {
            let start = machine.states[index];
            let Some(nexts) = nexts else { return self.jump(start, &[field, live[1]]) };
            let kind = Operand::Int(machine.resumptions.len() as i64);
            let frames = self.allocate(Layout::Tuple, vec![kind, live[0], live[1]], steps.site);
            self.jump(start, &[field, frames]);
            let (resumption, resumed) = self.block_taking(&[Repr::Tagged, Repr::Tagged, Repr::Immediate]);
            machine.resumptions.push(resumption);
            self.enter(resumption);
            let targets: Vec<_> =
                nexts.iter().map(|&next| self.edge_to(next, &resumed[..2], steps, exits)).collect();
            return self.switch_on_index(resumed[2], &targets);
        }
        let targets: Vec<_> = match nexts {
            Some(nexts) => nexts.iter().map(|&next| self.edge_to(next, live, steps, exits)).collect(),
            None => {
                let State { classes, otherwise, .. } = &self.automata.plan.states[state];
                let last = classes.iter().fold(*otherwise, |last, &(_, outcome)| last.max(outcome));
                (0..=last).map(|outcome| self.exit(outcome, live, exits)).collect()
            }
        };
        self.run_state(state, field, &targets, steps.site);
    }
}

/// The steps of one state, while they are being written.
struct Steps {
    known: Type,
    site: SiteId,
    blocks: FxHashMap<StepId, BlockId>,
    pending: Vec<(StepId, BlockId, Vec<Operand>)>,
}

fn explain(failure: Failure, span: Span) -> Diagnostic {
    match failure {
        Failure::TooLarge => Diagnostic::new(Code::Limit, span, "this type test is too large to compile")
            .help("test for the alternatives one at a time, or for a simpler type"),
        Failure::NeedsTypeArguments => Diagnostic::new(
            Code::Untestable,
            span,
            "this test depends on type arguments that values do not carry",
        )
        .help("write `Any` for each of them"),
    }
}
