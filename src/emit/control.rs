//! The ends of blocks: jumps, branches, switches, returns and tail calls.

use ctsc_runtime::{
    self as runtime, Kind,
    bytecode::{
        Opcode,
        Operand::{Number, Register, Registers, Target, Targets, Word, Words},
        ValueClass,
    },
};

use super::{Argument, Emitter};
use crate::ir::{
    Block, BlockId, Callee, Class, Comparison, Liveness, Operand, SiteId, Tag, Terminator, Test,
};

/// A switch with more tests than this to make uses a table.
const MAX_CHAINED_TESTS: usize = 2;
/// A table has at most this many entries for each case; sparser switches search.
const MAX_TABLE_SPREAD: i64 = 4;

/// A test, as the operation that jumps when it fails, and one that jumps when it holds if there is one.
struct Condition {
    unless: Opcode,
    when: Option<Opcode>,
    arguments: Vec<Argument<'static>>,
}

impl Condition {
    fn new(when: Opcode, unless: Opcode, arguments: [Argument<'static>; 2]) -> Condition {
        Condition { unless, when: Some(when), arguments: arguments.to_vec() }
    }

    fn one_way(unless: Opcode, arguments: &[Argument<'static>]) -> Condition {
        Condition { unless, when: None, arguments: arguments.to_vec() }
    }
}

impl Emitter<'_> {
    /// `next` is the block that will follow in the code.
    pub(super) fn terminator(&mut self, id: BlockId, next: Option<BlockId>, liveness: &Liveness) {
        let block = &self.function[id];
        match &block.terminator {
            Terminator::Jump(target, arguments) => {
                self.pass_to_block(*target, arguments, liveness);
                if *target <= id {
                    self.go_round(*target, block.site);
                } else {
                    self.go_to(*target, next);
                }
            }
            Terminator::Branch(test, yes, no) => {
                let condition = self.condition(*test);
                self.branch(condition, *yes, *no, next);
            }
            Terminator::Switch { value, cases, default } => {
                self.switch(*value, cases, default.map(|(_, block)| block), next);
            }
            Terminator::SwitchInt { value, cases, default } => {
                let value = Register(self.read(*value));
                if cases.len() > MAX_CHAINED_TESTS {
                    return self.table(value, cases, *default, false);
                }
                let tests =
                    cases.iter().map(|&(n, block)| (is_constant(value, runtime::Value::int(n)), block));
                self.chain(tests.collect(), *default, next);
            }
            Terminator::Return(results) => match self.read_all(results)[..] {
                [result] => self.emit(Opcode::Return1, &[Register(result)]),
                ref results => self.emit(Opcode::Return, &[Registers(results)]),
            },
            Terminator::TailCall(callee, arguments) => {
                let closure = if let Callee::Closure(closure) = callee { Some(closure) } else { None };
                let positions = closure.into_iter().chain(arguments).enumerate();
                let transfers: Vec<_> =
                    positions.map(|(index, &from)| (self.registers.numbered(index), from)).collect();
                self.move_all(&transfers);
                self.may_fail(block.site);
                match callee {
                    Callee::Direct(function) => self.emit(Opcode::Loop, &[Target(Self::entry(*function))]),
                    Callee::Closure(_) => self.emit(Opcode::TailCallClosure, &[]),
                }
            }
            Terminator::Unreachable => {
                self.may_fail(block.site);
                self.emit(Opcode::Unreachable, &[]);
            }
        }
    }

    fn pass_to_block(&mut self, target: BlockId, arguments: &[Operand], liveness: &Liveness) {
        let parameters = &self.function[target].parameters;
        if parameters.is_empty() {
            return;
        }
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            if let Operand::Value(value) = *argument {
                self.registers.suggest(parameter, self.registers.of(value));
            }
        }
        self.registers.occupy_for(target, liveness);
        let registers = parameters.iter().map(|&parameter| self.registers.of(parameter));
        let transfers: Vec<_> = registers.zip(arguments.iter().copied()).collect();
        if self.registers.suffice() {
            self.move_all(&transfers);
        }
    }

    /// A back edge. If the loop starts with a comparison, that is made here, which saves a dispatch in each turn.
    fn go_round(&mut self, mut header: BlockId, site: SiteId) {
        let Block { instructions, terminator, .. } = &self.function[header];
        if let ([], &Terminator::Branch(Test::Int(Comparison::Less, Operand::Value(left), right), yes, no)) =
            (&instructions[..], terminator)
        {
            let (opcode, bound) = match right {
                Operand::Value(right) => (Opcode::LoopIfLess, Register(self.registers.of(right))),
                constant => (Opcode::LoopIfBelow, Word(self.linked.word(constant).expect("it is an Int"))),
            };
            self.may_fail(site);
            self.emit(opcode, &[Register(self.registers.of(left)), bound, Target(self.label(yes))]);
            header = no;
        }
        self.may_fail(site);
        self.emit(Opcode::Loop, &[Target(self.label(header))]);
    }

    fn go_to(&mut self, target: BlockId, next: Option<BlockId>) {
        if Some(target) != next {
            self.emit(Opcode::Jump, &[Target(self.label(target))]);
        }
    }

    fn jump_with(&mut self, opcode: Opcode, mut arguments: Vec<Argument<'static>>, target: BlockId) {
        arguments.push(Target(self.label(target)));
        self.emit(opcode, &arguments);
    }

    fn branch(&mut self, condition: Condition, yes: BlockId, no: BlockId, next: Option<BlockId>) {
        match condition.when {
            Some(when) if Some(no) == next => self.jump_with(when, condition.arguments, yes),
            _ => {
                self.jump_with(condition.unless, condition.arguments, no);
                self.go_to(yes, next);
            }
        }
    }

    fn condition(&mut self, test: Test) -> Condition {
        match test {
            Test::Int(comparison, left, right) => self.compare_words(comparison, left, right),
            Test::Float(comparison, left, right) => {
                let opcode = match comparison {
                    Comparison::Equal => Opcode::JumpUnlessFloatEqual,
                    Comparison::Less => Opcode::JumpUnlessFloatLess,
                    Comparison::LessOrEqual => Opcode::JumpUnlessFloatAtMost,
                };
                Condition::one_way(opcode, &[Register(self.read(left)), Register(self.read(right))])
            }
            Test::Is(class, value) => is_of_class(Register(self.read(value)), class),
            Test::HasShape(record, shape) => {
                has_tag(Register(self.read(record)), self.linked.shapes[shape.index()])
            }
            Test::HasField(record, label) => {
                let arguments = [Register(self.read(record)), Word(self.linked.labels[label.index()])];
                Condition::one_way(Opcode::JumpUnlessField, &arguments)
            }
        }
    }

    fn compare_words(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Condition {
        use Comparison::{Equal, Less, LessOrEqual};
        use Opcode::*;
        let bounded = |emitter: &mut Self, value, bound| {
            [Register(emitter.read(value)), Word(runtime::Value::int(bound))]
        };
        let has_successor = |n| n < runtime::Value::MAX_INT;
        match (comparison, left, right) {
            (Equal, value, constant) | (Equal, constant, value)
                if let Some(word) = self.linked.word(constant) =>
            {
                is_constant(Register(self.read(value)), word)
            }
            (Less, value, Operand::Int(n)) => {
                Condition::new(JumpIfBelow, JumpUnlessBelow, bounded(self, value, n))
            }
            (LessOrEqual, Operand::Int(n), value) => {
                Condition::new(JumpUnlessBelow, JumpIfBelow, bounded(self, value, n))
            }
            (LessOrEqual, value, Operand::Int(n)) if has_successor(n) => {
                Condition::new(JumpIfBelow, JumpUnlessBelow, bounded(self, value, n + 1))
            }
            (Less, Operand::Int(n), value) if has_successor(n) => {
                Condition::new(JumpUnlessBelow, JumpIfBelow, bounded(self, value, n + 1))
            }
            _ => {
                let (left, right) = (Register(self.read(left)), Register(self.read(right)));
                match comparison {
                    Equal => Condition::new(JumpIfEqual, JumpUnlessEqual, [left, right]),
                    Less => Condition::new(JumpIfLess, JumpUnlessLess, [left, right]),
                    LessOrEqual => Condition::new(JumpUnlessLess, JumpIfLess, [right, left]),
                }
            }
        }
    }

    fn switch(
        &mut self,
        value: Operand,
        cases: &[(Tag, BlockId)],
        default: Option<BlockId>,
        next: Option<BlockId>,
    ) {
        let value = Register(self.read(value));
        // Without a default, one case needs no test; best one that would have to read the heap.
        let untested =
            || cases.iter().max_by_key(|&&(tag, _)| self.module.has_fields(tag)).map(|&(_, block)| block);
        let Some(default) = default.or_else(untested) else { return self.emit(Opcode::Unreachable, &[]) };
        let tested = || cases.iter().copied().filter(|&(_, block)| block != default);
        if tested().count() > MAX_CHAINED_TESTS {
            let cases: Vec<_> = cases.iter().map(|&(tag, block)| (i64::from(tag.0), block)).collect();
            return self.table(value, &cases, default, true);
        }
        let test = |tag: Tag| match self.module.has_fields(tag) {
            true => has_tag(value, runtime::Tag(tag.0)),
            false => is_constant(value, runtime::Value::immediate(runtime::Tag(tag.0))),
        };
        self.chain(tested().map(|(tag, block)| (test(tag), block)).collect(), default, next);
    }

    /// Makes tests that exclude each other one by one, last the one whose block follows.
    fn chain(&mut self, mut tests: Vec<(Condition, BlockId)>, default: BlockId, next: Option<BlockId>) {
        tests.sort_by_key(|&(_, block)| Some(block) == next);
        let Some((last, yes)) = tests.pop() else { return self.go_to(default, next) };
        for (condition, block) in tests {
            let when = condition.when.expect("a case can be tested both ways");
            self.jump_with(when, condition.arguments, block);
        }
        self.branch(last, yes, default, next);
    }

    /// A switch on ascending tags or Ints.
    fn table(&mut self, value: Argument, cases: &[(i64, BlockId)], default: BlockId, on_tags: bool) {
        let (first, last) = (cases[0].0, cases[cases.len() - 1].0);
        let default = self.label(default);
        if last - first >= MAX_TABLE_SPREAD * cases.len() as i64 {
            let (keys, targets): (Vec<_>, Vec<_>) =
                cases.iter().map(|&(key, block)| (runtime::Value::int(key), self.label(block))).unzip();
            let opcode = if on_tags { Opcode::SearchTag } else { Opcode::SearchInt };
            return self.emit(opcode, &[value, Target(default), Words(&keys), Targets(&targets)]);
        }
        let mut targets = vec![default; (last - first) as usize + 1];
        cases.iter().for_each(|&(key, block)| targets[(key - first) as usize] = self.label(block));
        let (opcode, first) = match on_tags {
            true => (Opcode::SwitchTag, Number(first as u32)),
            false => (Opcode::SwitchInt, Word(runtime::Value::int(first))),
        };
        self.emit(opcode, &[value, first, Target(default), Targets(&targets)]);
    }
}

fn is_constant(value: Argument<'static>, word: runtime::Value) -> Condition {
    Condition::new(Opcode::JumpIfConstant, Opcode::JumpUnlessConstant, [value, Word(word)])
}

fn has_tag(value: Argument<'static>, tag: runtime::Tag) -> Condition {
    Condition::new(Opcode::JumpIfTag, Opcode::JumpUnlessTag, [value, Number(tag.0)])
}

fn is_of_class(value: Argument<'static>, class: Class) -> Condition {
    let (class, detail) = match class {
        Class::Tuple(components) => return has_tag(value, runtime::Tag::tuple(components as usize)),
        Class::Collection(kind) => return has_tag(value, kind.tag()),
        Class::Packed(sort) => return has_tag(value, sort.tag()),
        Class::Host(host_type) => return has_tag(value, runtime::Tag::new(Kind::Host, host_type)),
        Class::Suspension(Some(codatatype)) => {
            return has_tag(value, runtime::Tag::new(Kind::Suspension, codatatype));
        }
        Class::Suspension(None) => (ValueClass::Kind, Kind::Suspension as u32),
        Class::String => (ValueClass::Kind, Kind::String as u32),
        Class::Record => (ValueClass::Kind, Kind::Record as u32),
        Class::Immediate => (ValueClass::Immediate, 0),
        Class::Int => (ValueClass::Int, 0),
        Class::Float => (ValueClass::Float, 0),
        Class::Function(arity) => (ValueClass::Function, arity),
    };
    Condition::one_way(Opcode::JumpUnlessClass, &[value, Number(class as u32), Number(detail)])
}
