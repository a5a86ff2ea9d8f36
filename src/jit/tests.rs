//! Tests on hand-made IR, for code that the optimiser would fold or that no source program leads to.

use std::sync::Arc;

use ctsc_runtime::{self as runtime, Executable, Limits, NoHost, TrapCode, Vm};

use super::mode::{Finisher, Mode};
use super::{Error, Options, build, compile, port};
use crate::ir::*;

/// Builds a function block by block. All its values are tagged.
struct Maker(Function);

impl Maker {
    fn new() -> Maker {
        Maker(Function {
            name: "test".into(),
            site: SiteId::NONE,
            runs_once: false,
            results: vec![Repr::Tagged],
            values: Vec::new(),
            forms: Default::default(),
            inert: Default::default(),
            blocks: Vec::new(),
        })
    }

    fn value(&mut self) -> Value {
        self.0.values.push(Repr::Tagged);
        Value::new(self.0.values.len() - 1)
    }

    fn block<const N: usize>(&mut self) -> [Operand; N] {
        let parameters = [(); N].map(|()| self.value());
        let (instructions, terminator) = (Vec::new(), Terminator::Unreachable);
        self.0.blocks.push(Block {
            parameters: parameters.into(),
            instructions,
            terminator,
            site: SiteId::NONE,
        });
        parameters.map(Operand::Value)
    }

    fn op(&mut self, op: Op) -> Operand {
        let result = self.value();
        let instruction = Instruction { results: [result].into_iter().collect(), op, site: SiteId::NONE };
        self.0.blocks.last_mut().unwrap().instructions.push(instruction);
        result.into()
    }

    fn end(&mut self, terminator: Terminator) {
        self.0.blocks.last_mut().unwrap().terminator = terminator;
    }
}

/// An instance in each mode.
fn instances(functions: Vec<Function>, limits: Limits) -> [Vm; 2] {
    let module = Module { functions, ..Module::default() };
    [false, true].map(|plain| {
        let linked = Linked::new(&module, Vec::new());
        let options = Options { plain, metered: limits.fuel.is_some(), verify: true, perf_map: false };
        let code = Box::new(compile(&module, &linked, &options).unwrap());
        assert_eq!(code.is_plain(), plain);
        // SAFETY: the functions below are well typed, and their results are read at once.
        unsafe { Vm::new(Arc::new(Executable { image: linked.image, code, natives: Vec::new() }), limits) }
    })
}

/// What both modes give.
fn call(instances: &mut [Vm; 2], function: usize, arguments: &[i64]) -> Result<i64, TrapCode> {
    let arguments: Vec<_> = arguments.iter().map(|&number| runtime::Value::int(number)).collect();
    let [finished, plain] = instances.each_mut().map(|vm| {
        vm.restart_limits();
        vm.call(function as u32, &arguments, &mut NoHost)
            .map(runtime::Value::as_int)
            .map_err(|trap| trap.code)
    });
    assert_eq!(finished, plain);
    plain
}

#[test]
fn arithmetic_agrees_with_wider_integers() {
    const LEAST: i64 = runtime::Value::MIN_INT;
    const MOST: i64 = runtime::Value::MAX_INT;
    let mut random = fastrand::Rng::with_seed(1);
    let mut numbers =
        vec![LEAST, LEAST + 1, -7, -2, -1, 0, 1, 2, 3, 4, 7, 1 << 31, 1 << 61, (1 << 61) + 1, MOST];
    numbers.extend((0..62).step_by(2).map(|shift| random.i64(LEAST..=MOST) >> shift));
    type Model = fn(i128, i128) -> Option<i128>;
    let operations: [(IntOp, Model); 5] = [
        (IntOp::Add, i128::checked_add),
        (IntOp::Subtract, i128::checked_sub),
        (IntOp::Multiply, i128::checked_mul),
        (IntOp::Divide, i128::checked_div),
        (IntOp::Remainder, i128::checked_rem),
    ];
    for (operator, reference) in operations {
        let function = |constant: Option<i64>| {
            let mut maker = Maker::new();
            let [left, right] = maker.block();
            let result = maker.op(Op::Int(operator, left, constant.map_or(right, Operand::Int)));
            maker.end(Terminator::Return(vec![result]));
            maker.0
        };
        let functions = numbers.iter().copied().map(Some).chain([None]).map(function).collect();
        let mut both = instances(functions, Limits::default());
        for (by_constant, &right) in numbers.iter().enumerate() {
            for &left in numbers.iter().chain(&[right / 2, (right - 1).max(LEAST), -(right.max(-MOST))]) {
                let expected = match reference(left.into(), right.into()) {
                    None => Err(TrapCode::DivideByZero),
                    Some(exact) if (LEAST.into()..=MOST.into()).contains(&exact) => Ok(exact as i64),
                    Some(_) => Err(TrapCode::Overflow),
                };
                for function in [by_constant, numbers.len()] {
                    assert_eq!(
                        call(&mut both, function, &[left, right]),
                        expected,
                        "{operator:?} {left} {right}"
                    );
                }
            }
        }
    }
}

#[test]
fn switches_find_dense_and_sparse_cases() {
    let mut keys: Vec<i64> = (-3..12).filter(|&key| key != 5).collect();
    keys.extend([1000, 5000, 1 << 40, runtime::Value::MAX_INT]);
    keys.insert(0, runtime::Value::MIN_INT);
    let mut maker = Maker::new();
    let [value] = maker.block();
    let cases = keys.iter().zip(1..).map(|(&key, block)| (key, BlockId(block))).collect();
    maker.end(Terminator::SwitchInt { value, cases, default: BlockId::new(keys.len() + 1) });
    for index in 0..=keys.len() {
        let [] = maker.block();
        maker.end(Terminator::Return(vec![Operand::Int(index as i64)]));
    }
    let mut both = instances(vec![maker.0], Limits::default());
    for key in keys.iter().copied().chain([-4, 5, 12, 999, (1 << 32) + 2]) {
        let expected = keys.iter().position(|&known| known == key).unwrap_or(keys.len());
        assert_eq!(call(&mut both, 0, &[key]), Ok(expected as i64));
    }
}

/// `f(n) = if n == 0 { 0 } else { let boxed = (n, n); f(n - 1) + boxed.0 }`
fn sum_of_boxes() -> Function {
    let mut maker = Maker::new();
    let [n] = maker.block();
    maker.end(Terminator::Branch(Test::Int(Comparison::Equal, n, Operand::Int(0)), BlockId(1), BlockId(2)));
    let [] = maker.block();
    maker.end(Terminator::Return(vec![n]));
    let [] = maker.block();
    let boxed = maker.op(Op::Allocate(Layout::Tuple, vec![n, n]));
    let less = maker.op(Op::Int(IntOp::Subtract, n, Operand::Int(1)));
    let rest = maker.op(Op::Call(Callee::Direct(FunctionId(0)), vec![less]));
    let first = maker.op(Op::Load(Container::Tuple, boxed, 0));
    let sum = maker.op(Op::Int(IntOp::Add, rest, first));
    maker.end(Terminator::Return(vec![sum]));
    maker.0
}

#[test]
fn roots_survive_collections_while_the_stack_moves() {
    let mut both = instances(vec![sum_of_boxes()], Limits::default());
    assert_eq!(call(&mut both, 0, &[500_000]), Ok(500_000 * 500_001 / 2));
    both.iter_mut().for_each(Vm::stress_collector);
    assert_eq!(call(&mut both, 0, &[3000]), Ok(3000 * 3001 / 2));
}

#[test]
fn an_instance_works_on_after_each_limit() {
    let limits = Limits { stack: 100_000, ..Limits::default() };
    let mut both = instances(vec![sum_of_boxes()], limits);
    assert_eq!(call(&mut both, 0, &[-1]), Err(TrapCode::Stack));
    assert_eq!(call(&mut both, 0, &[10]), Ok(55));
    let mut both = instances(vec![sum_of_boxes()], Limits { fuel: Some(1000), ..limits });
    assert_eq!(call(&mut both, 0, &[-1]), Err(TrapCode::Fuel));
    assert_eq!(call(&mut both, 0, &[10]), Ok(55));
}

/// A loop that is entered at its header or in its middle, after allocating, and that adds up a boxed Int.
#[test]
fn a_loop_may_have_two_ways_in() {
    let mut maker = Maker::new();
    let [n, way] = maker.block();
    let boxed = maker.op(Op::Allocate(Layout::Tuple, vec![way, way]));
    maker.end(Terminator::Branch(Test::Int(Comparison::Equal, way, Operand::Int(2)), BlockId(1), BlockId(2)));
    let [] = maker.block();
    maker.end(Terminator::Jump(BlockId(3), vec![n, boxed]));
    let [] = maker.block();
    maker.end(Terminator::Jump(BlockId(4), vec![n, boxed]));
    let [left, total] = maker.block();
    maker.end(Terminator::Jump(BlockId(4), vec![left, total]));
    let [left, total] = maker.block();
    let so_far = maker.op(Op::Load(Container::Tuple, total, 0));
    maker.end(Terminator::Branch(
        Test::Int(Comparison::Equal, left, Operand::Int(0)),
        BlockId(5),
        BlockId(6),
    ));
    let [] = maker.block();
    maker.end(Terminator::Return(vec![so_far]));
    let [] = maker.block();
    let step = maker.op(Op::Load(Container::Tuple, boxed, 1));
    let sum = maker.op(Op::Int(IntOp::Add, so_far, step));
    let total = maker.op(Op::Allocate(Layout::Tuple, vec![sum, sum]));
    let left = maker.op(Op::Int(IntOp::Subtract, left, Operand::Int(1)));
    maker.end(Terminator::Jump(BlockId(3), vec![left, total]));

    let mut both = instances(vec![maker.0], Limits::default());
    both.iter_mut().for_each(Vm::stress_collector);
    assert_eq!(call(&mut both, 0, &[1000, 2]), Ok(2002));
    assert_eq!(call(&mut both, 0, &[1000, 3]), Ok(3003));
}

#[test]
fn a_program_that_the_finisher_declines_is_compiled_plain() {
    static FUSSY: Finisher = Finisher {
        finish: |_| Err("no"),
        trampolines: port::TRAMPOLINES,
        disassemble: |_, _| (1, String::new()),
    };
    let module = Module { functions: vec![sum_of_boxes()], ..Module::default() };
    let linked = Linked::new(&module, Vec::new());
    let compile = |verify| {
        build::compile_in(Mode::Finished(&FUSSY), &module, &linked, &Options { verify, ..Options::default() })
    };
    assert_eq!(compile(true).err(), Some(Error::Internal("in `test`: no".into())));
    let code = Box::new(compile(false).unwrap());
    let executable = Arc::new(Executable { image: linked.image, code, natives: Vec::new() });
    // SAFETY: the function takes and gives an Int.
    let mut vm = unsafe { Vm::new(executable, Limits::default()) };
    assert_eq!(vm.call(0, &[runtime::Value::int(10)], &mut NoHost).ok(), Some(runtime::Value::int(55)));
}
