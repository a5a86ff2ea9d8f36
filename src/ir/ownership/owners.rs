//! Which values are *owners*, across the whole program.
//!
//! Demand starts at the object of each write, and flows backwards: through block parameters, from a function's
//! parameter to the arguments of its calls, and from a call's result to what the callee returns. A value that
//! is demanded is an owner if its definition can hand over the only name for an object. Any other is shared
//! where it is consumed. A value that is not demanded is never written, and needs no care.

use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{moves::Moves, *};

pub(super) struct Owners {
    /// For each function, the node of its first value, and of its first result.
    starts: Vec<(usize, usize)>,
    parameters: Vec<Vec<Value>>,
    is_inert: Vec<bool>,
    is_owner: Vec<bool>,
    /// Whether it may point straight at an owner's object, or at a part of one.
    is_lent: Vec<bool>,
    /// For each function, whether it writes, or passes something to a function that consumes it.
    gives_away: Vec<bool>,
    /// Whether any write takes a part out of its object, which is the only time that a child's bit is believed.
    has_nested_writes: bool,
    /// Whether the host may keep something that it is passed.
    host_keeps: bool,
}

/// What is known of the program, as one function sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    owners: &'a Owners,
    id: FunctionId,
}

impl View<'_> {
    fn node(self, value: Value) -> usize {
        self.owners.value(self.id, value)
    }

    pub fn is_involved(self) -> bool {
        let (first, results) = self.owners.starts[self.id.index()];
        let end = self.owners.starts[self.id.index() + 1].0;
        self.owners.is_lent[first..results].contains(&true)
            || self.owners.is_owner[first..end].contains(&true)
            || self.owners.gives_away[self.id.index()]
    }

    /// Whether it holds nothing that can be written.
    pub fn is_inert(self, value: Value) -> bool {
        self.owners.is_inert[self.node(value)]
    }

    pub fn is_owner(self, value: Value) -> bool {
        self.owners.is_owner[self.node(value)]
    }

    pub fn is_lent(self, value: Value) -> bool {
        self.owners.is_lent[self.node(value)]
    }

    pub fn consumes(self, callee: Callee, position: usize) -> bool {
        let Callee::Direct(id) = callee else { return false };
        self.owners.is_owner[self.owners.value(id, self.owners.parameters[id.index()][position])]
    }

    pub fn returns_owner(self, index: usize) -> bool {
        self.owners.is_owner[self.owners.result(self.id, index)]
    }

    pub fn has_nested_writes(self) -> bool {
        self.owners.has_nested_writes
    }

    pub fn host_keeps(self) -> bool {
        self.owners.host_keeps
    }
}

/// Marks all that `pending` reaches along `edges`, through the nodes that `passes` lets by.
fn spread(mut edges: Vec<(usize, usize)>, mut pending: Vec<usize>, passes: &[bool]) -> Vec<bool> {
    edges.sort_unstable();
    let mut marks = vec![false; passes.len()];
    while let Some(node) = pending.pop() {
        if passes[node] && !std::mem::replace(&mut marks[node], true) {
            let onward = edges[edges.partition_point(|edge| edge.0 < node)..].iter();
            pending.extend(onward.take_while(|edge| edge.0 == node).map(|edge| edge.1));
        }
    }
    marks
}

fn calls(function: &Function) -> impl Iterator<Item = (Callee, &[Operand])> {
    function.blocks.iter().flat_map(|block| {
        let inner = block.instructions.iter().filter_map(|instruction| match &instruction.op {
            Op::Call(callee, arguments) => Some((*callee, &arguments[..])),
            _ => None,
        });
        inner.chain(match &block.terminator {
            Terminator::TailCall(callee, arguments) => Some((*callee, &arguments[..])),
            _ => None,
        })
    })
}

fn instructions(function: &Function) -> impl Iterator<Item = &Instruction> {
    function.blocks.iter().flat_map(|block| &block.instructions)
}

fn functions(module: &Module) -> impl Iterator<Item = (FunctionId, &Function)> {
    (0..).map(FunctionId).zip(&module.functions)
}

/// The functions that are the code of closures, whose callers are not known.
fn closure_codes(module: &Module) -> Vec<bool> {
    let statics = module.statics.iter().filter_map(|object| match object {
        Static::Object(layout, _) => Some(*layout),
        _ => None,
    });
    let built =
        module.functions.iter().flat_map(instructions).filter_map(|instruction| match instruction.op {
            Op::Allocate(layout, _) => Some(layout),
            _ => None,
        });
    let mut is_code = vec![false; module.functions.len()];
    for layout in statics.chain(built) {
        if let Layout::Closure(code) = layout {
            is_code[code.index()] = true;
        }
    }
    is_code
}

/// The results of calls, allocations and writes, and the records that the function builds anew from their fields.
fn new_objects(function: &Function) -> FxHashSet<Value> {
    let (mut new, mut built) = (FxHashSet::default(), FxHashSet::default());
    for Instruction { results, op, .. } in instructions(function) {
        if let Op::Allocate(layout @ Layout::Record(_), fields) = op {
            built.insert(Form::Object(*layout, fields.len() as u32));
        }
        new.extend(
            results
                .iter()
                .filter(|_| op.written().is_some() || matches!(op, Op::Call(..) | Op::Allocate(..))),
        );
    }
    new.extend(function.forms.iter().filter(|(_, form)| built.contains(form)).map(|(&value, _)| value));
    new
}

fn recursive_functions(module: &Module) -> Vec<bool> {
    let edges = functions(module).flat_map(|(id, function)| {
        calls(function).filter_map(move |(callee, _)| {
            if let Callee::Direct(callee) = callee { Some((id.0, callee.0)) } else { None }
        })
    });
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let mut is_recursive = vec![false; module.functions.len()];
    for component in petgraph::algo::kosaraju_scc(&graph) {
        if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
            component.iter().for_each(|node| is_recursive[node.index()] = true);
        }
    }
    is_recursive
}

impl Owners {
    pub fn new(module: &Module) -> Owners {
        let (mut starts, mut is_inert) = (Vec::new(), Vec::new());
        for function in &module.functions {
            starts.push((is_inert.len(), is_inert.len() + function.values.len()));
            let inert = |operand: Operand| match operand {
                Operand::Value(value) => function[value] != Repr::Tagged || function.inert.contains(&value),
                _ => true,
            };
            let first = is_inert.len();
            is_inert.extend((0..function.values.len()).map(|index| inert(Value::new(index).into())));
            for Instruction { results, op, .. } in instructions(function) {
                if matches!(op, Op::BoxFloat(_) | Op::Join(_) | Op::Character(..)) {
                    is_inert[first + results[0].index()] = true;
                }
            }
            for (index, &repr) in function.results.iter().enumerate() {
                let only_inert = function.blocks.iter().all(|block| match &block.terminator {
                    Terminator::Return(results) => {
                        results[index].value().is_some_and(|value| is_inert[first + value.index()])
                            || function.repr(results[index]) != Repr::Tagged
                    }
                    Terminator::TailCall(..) => false,
                    _ => true,
                });
                is_inert.push(repr != Repr::Tagged || only_inert);
            }
        }
        starts.push((is_inert.len(), is_inert.len()));
        let ops = || module.functions.iter().flat_map(instructions).map(|instruction| &instruction.op);
        let mut owners = Owners {
            starts,
            parameters: module.functions.iter().map(|function| function.parameters().to_vec()).collect(),
            is_inert,
            is_owner: Vec::new(),
            is_lent: Vec::new(),
            gives_away: Vec::new(),
            has_nested_writes: ops().any(|op| matches!(op, Op::Take(..))),
            host_keeps: ops().any(|op| matches!(op, Op::Host(..))),
        };
        let is_code = closure_codes(module);
        let mut able = owners.able_to_own(module, &is_code);
        // The first move makes the bits of children count, which can call for more.
        if owners.allow_moves(module, &mut able) && !std::mem::replace(&mut owners.has_nested_writes, true) {
            owners.allow_moves(module, &mut able);
        }
        owners.is_owner = owners.demanded(module, &able);
        owners.is_lent = owners.lent(module, &is_code);
        owners.gives_away = functions(module)
            .map(|(id, function)| {
                instructions(function).any(|instruction| instruction.op.written().is_some())
                    || calls(function).any(|(callee, arguments)| {
                        (0..arguments.len()).any(|at| owners.of(id).consumes(callee, at))
                    })
            })
            .collect();
        owners
    }

    pub fn of(&self, id: FunctionId) -> View<'_> {
        View { owners: self, id }
    }

    fn value(&self, id: FunctionId, value: Value) -> usize {
        self.starts[id.index()].0 + value.index()
    }

    fn result(&self, id: FunctionId, index: usize) -> usize {
        self.starts[id.index()].1 + index
    }

    /// Whether each node's definition can hand over an object.
    fn able_to_own(&self, module: &Module, is_code: &[bool]) -> Vec<bool> {
        let mut able = vec![false; self.is_inert.len()];
        // What comes from a closure by a tail call cannot be shared on the way.
        let (mut tail_calls, mut unknown) = (Vec::new(), Vec::new());
        for (id, function) in functions(module) {
            for block in &function.blocks {
                match block.terminator {
                    Terminator::TailCall(Callee::Direct(callee), _) => {
                        tail_calls.extend(
                            (0..function.results.len())
                                .map(|at| (self.result(callee, at), self.result(id, at))),
                        );
                    }
                    Terminator::TailCall(Callee::Closure(_), _) => unknown.push(self.result(id, 0)),
                    _ => {}
                }
            }
        }
        let unknown = spread(tail_calls, unknown, &vec![true; able.len()]);
        let is_recursive = recursive_functions(module);
        for (id, function) in functions(module) {
            let results = (0..function.results.len()).map(|index| self.result(id, index));
            results.clone().for_each(|node| able[node] = !unknown[node]);
            // A function that can give nothing back pays for its own copy, so that its callers share nothing.
            let consumes = !is_code[id.index()]
                && (is_recursive[id.index()] || results.clone().any(|node| !self.is_inert[node]));
            for (index, block) in function.blocks.iter().enumerate() {
                block
                    .parameters
                    .iter()
                    .for_each(|&value| able[self.value(id, value)] = index > 0 || consumes);
                let mut owned = Vec::new();
                for Instruction { results, op, .. } in &block.instructions {
                    for (index, &result) in results.iter().enumerate() {
                        able[self.value(id, result)] = match *op {
                            Op::Take(object, _) => owned.contains(&object),
                            Op::Allocate(Layout::Record(_) | Layout::Tuple, _) | Op::Builtin(..) => true,
                            Op::Call(Callee::Direct(callee), _) => !unknown[self.result(callee, index)],
                            _ => op.written().is_some(),
                        };
                        owned.extend(matches!(op, Op::Own(_)).then_some(Operand::from(result)));
                    }
                }
            }
        }
        able.iter().zip(&self.is_inert).map(|(&able, &is_inert)| able && !is_inert).collect()
    }

    /// Marks as able to own the loads that are demanded and can move their results. Says whether there are any.
    fn allow_moves(&self, module: &Module, able: &mut [bool]) -> bool {
        let (mut hoped, mut found) = (able.to_vec(), false);
        for (id, function) in functions(module) {
            for load in instructions(function).filter(|instruction| instruction.op.loaded().is_some()) {
                let node = self.value(id, load.results[0]);
                hoped[node] = !self.is_inert[node];
            }
        }
        let wanted = self.demanded(module, &hoped);
        for (id, function) in functions(module) {
            let mut analysis = None;
            for block in function.block_ids() {
                for (index, Instruction { results, op, .. }) in
                    function[block].instructions.iter().enumerate()
                {
                    let Some(object) = op.loaded() else { continue };
                    let node = self.value(id, results[0]);
                    if wanted[node]
                        && !able[node]
                        && able[self.value(id, object)]
                        && !matches!(op, Op::Take(..))
                    {
                        let (moves, new) =
                            analysis.get_or_insert_with(|| (Moves::new(function), new_objects(function)));
                        able[node] = moves.may_move(block, index, |object| new.contains(&object));
                        found |= able[node];
                    }
                }
            }
        }
        found
    }

    fn demanded(&self, module: &Module, able: &[bool]) -> Vec<bool> {
        let (mut edges, mut seeds) = (Vec::new(), Vec::new());
        for (id, function) in functions(module) {
            let nodes = |operands: &[Operand]| -> Vec<usize> {
                operands.iter().filter_map(|operand| Some(self.value(id, operand.value()?))).collect()
            };
            self.for_each_passing(id, function, |from, to| edges.push((to, from)));
            for Instruction { results, op, .. } in instructions(function) {
                seeds.extend(nodes(op.written().as_slice()));
                if self.has_nested_writes {
                    seeds.extend(nodes(op.stored()));
                }
                match op {
                    Op::Take(object, _) => seeds.extend(nodes(&[*object])),
                    _ if let Some(object) = op.loaded() => {
                        edges.push((self.value(id, results[0]), self.value(id, object)))
                    }
                    Op::Allocate(_, fields) if self.has_nested_writes => {
                        edges.extend(
                            nodes(fields).into_iter().map(|field| (self.value(id, results[0]), field)),
                        );
                    }
                    Op::Call(Callee::Direct(callee), _) => {
                        edges.extend(
                            (0..)
                                .zip(results)
                                .map(|(at, &result)| (self.value(id, result), self.result(*callee, at))),
                        );
                    }
                    _ => {}
                }
            }
            for block in &function.blocks {
                for index in 0..function.results.len() {
                    let sources = match &block.terminator {
                        Terminator::Return(results) => nodes(&results[index..=index]),
                        Terminator::TailCall(Callee::Direct(callee), _) => vec![self.result(*callee, index)],
                        _ => break,
                    };
                    edges.extend(sources.into_iter().map(|source| (self.result(id, index), source)));
                }
            }
        }
        spread(edges, seeds, able)
    }

    /// Visits each argument of a jump or a direct call, with the parameter that takes it.
    fn for_each_passing(&self, id: FunctionId, function: &Function, mut visit: impl FnMut(usize, usize)) {
        let mut pass = |arguments: &[Operand], target: FunctionId, parameters: &[Value]| {
            for (argument, &parameter) in arguments.iter().zip(parameters) {
                if let Operand::Value(argument) = *argument {
                    visit(self.value(id, argument), self.value(target, parameter));
                }
            }
        };
        for block in &function.blocks {
            if let Terminator::Jump(target, arguments) = &block.terminator {
                pass(arguments, id, &function[*target].parameters);
            }
        }
        for (callee, arguments) in calls(function) {
            if let Callee::Direct(callee) = callee {
                pass(arguments, callee, &self.parameters[callee.index()]);
            }
        }
    }

    fn lent(&self, module: &Module, is_code: &[bool]) -> Vec<bool> {
        // One more node stands for each position among the arguments of calls of closures of each arity.
        let (mut edges, mut positions) = (Vec::new(), FxHashMap::default());
        let mut position = |arity: usize, index: usize| {
            let next = self.is_inert.len() + positions.len();
            *positions.entry((arity, index)).or_insert(next)
        };
        for (id, function) in functions(module) {
            self.for_each_passing(id, function, |from, to| edges.push((from, to)));
            for Instruction { results, op, .. } in instructions(function) {
                if let Some(object) = op.loaded() {
                    edges.push((self.value(id, object), self.value(id, results[0])));
                }
            }
            for (_, arguments) in calls(function).filter(|(callee, _)| matches!(callee, Callee::Closure(_))) {
                for (index, argument) in arguments.iter().enumerate() {
                    edges.extend(
                        argument
                            .value()
                            .map(|value| (self.value(id, value), position(arguments.len(), index))),
                    );
                }
            }
            if is_code[id.index()] {
                let parameters = function.parameters().get(1..).unwrap_or_default();
                edges.extend(
                    (0..)
                        .zip(parameters)
                        .map(|(at, &value)| (position(parameters.len(), at), self.value(id, value))),
                );
            }
        }
        let passes: Vec<bool> =
            self.is_inert.iter().map(|is_inert| !is_inert).chain(positions.values().map(|_| true)).collect();
        spread(edges, (0..self.is_owner.len()).filter(|&node| self.is_owner[node]).collect(), &passes)
    }
}
