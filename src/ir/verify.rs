//! Checks the invariants of the IR:
//!
//! - Blocks are reachable, and each but the first has a predecessor before it. Only a jump goes backwards
//!   or to a block with parameters, and none goes to the first.
//! - Each value is defined once, and its definition dominates its uses.
//! - Jumps, calls and returns pass as many operands as are taken, and unboxed Floats only where those are.
//! - A cell or record is allocated with its number of fields; a closure's code takes and gives no Float.
//! - The cases of a switch are sorted and distinct.

use super::{dominators::Dominators, *};

type Verdict = Result<(), String>;

fn ensure(holds: bool, fault: &str) -> Verdict {
    if holds { Ok(()) } else { Err(fault.into()) }
}

/// Panics, showing the function, if it breaks an invariant.
pub fn assert_valid(module: &Module, function: &Function, after: &str) {
    if let Err(fault) = (Verifier { module, function }).check() {
        panic!("invalid IR after {after}: {fault}, in {}{}", function.name, module.show_body(function));
    }
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Verifier<'_> {
    fn check(&self) -> Verdict {
        self.edges()?;
        self.definitions()?;
        ensure((1..=MAX_RESULTS).contains(&self.function.results.len()), "too many results, or none")?;
        for (index, block) in self.function.blocks.iter().enumerate() {
            let instructions =
                block.instructions.iter().try_for_each(|instruction| self.instruction(instruction));
            instructions
                .and(self.terminator(&block.terminator))
                .map_err(|fault| format!("b{index}: {fault}"))?;
        }
        Ok(())
    }

    fn edges(&self) -> Verdict {
        let function = self.function;
        for (id, edges) in function.block_ids().zip(predecessors(function)) {
            let entered =
                if id.0 == 0 { edges.is_empty() } else { edges.first().is_some_and(|&from| from < id) };
            ensure(entered, &format!("b{} is out of order", id.0))?;
            let by_jump = |from: BlockId| matches!(function[from].terminator, Terminator::Jump(..));
            let plain = |from: BlockId| from < id && function[id].parameters.is_empty();
            ensure(
                edges.iter().all(|&from| by_jump(from) || plain(from)),
                &format!("b{} needs a jump", id.0),
            )?;
        }
        Ok(())
    }

    fn definitions(&self) -> Verdict {
        let (function, dominators) = (self.function, Dominators::new(self.function));
        let mut homes = vec![None; function.values.len()];
        let mut fault = None;
        for id in function.block_ids() {
            let block = &function[id];
            let mut step = |used: &[Operand], defined: &[Value]| {
                for value in used.iter().filter_map(|operand| operand.value()) {
                    let home = homes.get(value.index()).copied().flatten();
                    if !home.is_some_and(|home| dominators.dominates(home, id)) {
                        fault.get_or_insert(format!(
                            "b{}: value {} is used where it is not defined",
                            id.0, value.0
                        ));
                    }
                }
                if let Some(value) = defined.iter().find(|value| homes[value.index()].replace(id).is_some()) {
                    fault.get_or_insert(format!("value {} is defined twice", value.0));
                }
            };
            step(&[], &block.parameters);
            for instruction in &block.instructions {
                step(&operands(&instruction.op), &instruction.results);
            }
            let mut used = Vec::new();
            block.terminator.for_each_operand(|&operand| used.push(operand));
            step(&used, &[]);
        }
        fault.map_or(Ok(()), Err)
    }

    fn is_float(&self, operand: Operand) -> bool {
        self.function.repr(operand) == Repr::Float
    }

    fn all(&self, operands: &[Operand], float: bool) -> Verdict {
        ensure(operands.iter().all(|&operand| self.is_float(operand) == float), "an operand is wrongly boxed")
    }

    fn fit(&self, operands: &[Operand], reprs: impl Iterator<Item = Repr>) -> Verdict {
        let given = operands.iter().map(|&operand| self.function.repr(operand));
        ensure(alike(given, reprs), "operands do not fit what takes them")
    }

    /// Checks the arguments, and gives the results.
    fn call(&self, callee: Callee, arguments: &[Operand]) -> Result<Vec<Repr>, String> {
        match callee {
            Callee::Direct(id) => {
                let callee = &self.module[id];
                self.fit(arguments, callee.parameters().iter().map(|&parameter| callee[parameter]))?;
                Ok(callee.results.clone())
            }
            Callee::Closure(closure) => {
                self.all(&[closure], false).and(self.all(arguments, false)).and(Ok(vec![Repr::Tagged]))
            }
        }
    }

    fn instruction(&self, Instruction { results, op, .. }: &Instruction) -> Verdict {
        let given = operands(op);
        ensure(
            matches!(op, Op::Allocate(Layout::Cell(_), _)) || !given.contains(&Operand::Hole),
            "a stray hole",
        )?;
        let takes_floats = matches!(op, Op::Float(..) | Op::FloatUnary(..) | Op::FloatMath(..));
        let expected = match op {
            Op::Call(callee, arguments) => self.call(*callee, arguments)?,
            Op::BoxFloat(_) | Op::FloatToInt(_) => self.all(&given, true).and(Ok(vec![Repr::Tagged]))?,
            Op::UnboxFloat(_) | Op::IntToFloat(_) => self.all(&given, false).and(Ok(vec![Repr::Float]))?,
            Op::Fill { .. } | Op::SetGlobal(..) | Op::Share(_) | Op::Inherit { .. } => {
                self.all(&given, false).and(Ok(Vec::new()))?
            }
            _ if takes_floats => self.all(&given, true).and(Ok(vec![Repr::Float]))?,
            _ => self.all(&given, false).and(Ok(vec![Repr::Tagged]))?,
        };
        let results = results.iter().map(|&result| self.function[result]);
        ensure(alike(results, expected.into_iter()), "an instruction has the wrong results")?;
        let fits = match op {
            Op::Allocate(Layout::Cell(tag), _) => {
                !given.is_empty() && given.len() == self.module[*tag].arity as usize
            }
            Op::Allocate(Layout::Tuple, _) => given.len() >= 2,
            Op::Allocate(Layout::Record(shape), fields)
            | Op::Update { labels: shape, values: fields, .. } => fields.len() == self.module[*shape].len(),
            Op::Allocate(Layout::Closure(code), _) => {
                let code = &self.module[*code];
                let takes_tagged = code.parameters().iter().all(|&parameter| code[parameter] != Repr::Float);
                takes_tagged && matches!(code.results[..], [Repr::Tagged | Repr::Immediate])
            }
            Op::Write(builtin, ..) | Op::Builtin(builtin, _) | Op::FloatMath(builtin, _) => {
                given.len() == builtin.arity()
            }
            _ => true,
        };
        ensure(fits, "an instruction has the wrong operands")
    }

    fn terminator(&self, terminator: &Terminator) -> Verdict {
        let function = self.function;
        match terminator {
            Terminator::Jump(target, arguments) => {
                self.fit(arguments, function[*target].parameters.iter().map(|&parameter| function[parameter]))
            }
            Terminator::Branch(test, ..) => {
                let mut given = Vec::new();
                test.for_each_operand(|&operand| given.push(operand));
                self.all(&given, matches!(test, Test::Float(..)))
            }
            Terminator::Switch { value, cases, .. } => {
                ensure(cases.is_sorted_by(|a, b| a.0 < b.0), "cases out of order")
                    .and(self.all(&[*value], false))
            }
            Terminator::SwitchInt { value, cases, .. } => {
                ensure(cases.is_sorted_by(|a, b| a.0 < b.0), "cases out of order")
                    .and(self.all(&[*value], false))
            }
            Terminator::Return(results) => self.fit(results, function.results.iter().copied()),
            Terminator::TailCall(callee, arguments) => {
                let results = self.call(*callee, arguments)?.into_iter();
                ensure(alike(results, function.results.iter().copied()), "a tail call has other results")
            }
            Terminator::Unreachable => Ok(()),
        }
    }
}

fn operands(op: &Op) -> Vec<Operand> {
    let mut operands = Vec::new();
    op.for_each_operand(|&operand| operands.push(operand));
    operands
}

/// Whether there are as many, with Floats in the same places.
fn alike(left: impl Iterator<Item = Repr>, right: impl Iterator<Item = Repr>) -> bool {
    left.map(|repr| repr == Repr::Float).eq(right.map(|repr| repr == Repr::Float))
}
