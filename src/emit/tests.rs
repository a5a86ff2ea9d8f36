//! Hand-made IR, for shapes of code that no small program leads to.

use std::sync::Arc;

use ctsc_runtime::{self as runtime, Executable, Limits, NoHost, Vm};

use super::{MAX_REGISTERS, TooLarge, emit};
use crate::ir::*;

const ENTRY: BlockId = BlockId(0);

/// Runs the first function, collecting at every allocation, and shows its result.
fn run(functions: Vec<Function>, arguments: &[i64]) -> Result<String, TooLarge> {
    let module = Module { functions, ..Module::default() };
    let linked = Linked::new(&module, Vec::new());
    let code = Box::new(emit(&module, &linked)?);
    let executable = Executable { image: linked.image, code, natives: Vec::new() };
    #[allow(unsafe_code)]
    // SAFETY: the functions below are well typed, and the result is read at once.
    let mut vm = unsafe { Vm::new(Arc::new(executable), Limits::default()) };
    vm.stress_collector();
    let arguments: Vec<_> = arguments.iter().map(|&n| runtime::Value::int(n)).collect();
    let result = vm.call(0, &arguments, &mut NoHost).unwrap();
    Ok(vm.show(result).unwrap())
}

fn parameters(function: &mut Function, block: BlockId, count: usize) -> Vec<Operand> {
    (0..count).map(|_| function.add_parameter(block, Repr::Tagged).into()).collect()
}

fn tuple(function: &mut Function, block: BlockId, components: Vec<Operand>) -> Operand {
    function.push(block, Op::Allocate(Layout::Tuple, components), Repr::Tagged, SiteId::NONE).into()
}

fn shown(parts: impl Iterator<Item = impl ToString>) -> String {
    format!("({})", parts.map(|part| part.to_string()).collect::<Vec<_>>().join(", "))
}

#[test]
fn arguments_are_passed_all_at_once() {
    const ROUNDS: i64 = 3;
    for seed in 0..500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = random.usize(2..14);
        // Each position takes that of another, or a constant. Half the time they only form cycles.
        let mut sources: Vec<_> = (0..count).map(Some).collect();
        random.shuffle(&mut sources);
        for _ in 0..random.usize(..count) * (seed as usize % 2) {
            sources[random.usize(..count)] = random.bool().then(|| random.usize(..count));
        }
        let mut expected: Vec<i64> = (0..count as i64).collect();
        let arguments = [&expected[..], &[ROUNDS]].concat();
        for _ in 0..ROUNDS {
            expected = sources.iter().map(|source| source.map_or(-1, |index| expected[index])).collect();
        }

        for as_tail_call in [false, true] {
            let mut function = Function::new("shuffle", SiteId::NONE);
            let [header, again, done] = [(); 3].map(|()| function.add_block());
            function[ENTRY].terminator =
                Terminator::Jump(header, parameters(&mut function, ENTRY, count + 1));
            let mut values = parameters(&mut function, header, count + 1);
            let rounds = values.pop().unwrap();
            function[header].terminator =
                Terminator::Branch(Test::Int(Comparison::Less, Operand::Int(0), rounds), again, done);
            let fewer = function.push(
                again,
                Op::Int(IntOp::Subtract, rounds, Operand::Int(1)),
                Repr::Immediate,
                SiteId::NONE,
            );
            let passed = sources.iter().map(|source| source.map_or(Operand::Int(-1), |index| values[index]));
            let passed = passed.chain([fewer.into()]).collect();
            function[again].terminator = match as_tail_call {
                true => Terminator::TailCall(Callee::Direct(FunctionId(0)), passed),
                false => Terminator::Jump(header, passed),
            };
            function[done].terminator = Terminator::Return(vec![tuple(&mut function, done, values)]);
            assert_eq!(run(vec![function], &arguments).unwrap(), shown(expected.iter()), "seed {seed}");
        }
    }
}

/// Holds `count` objects at once, with an unboxed Float that looks like a pointer after every third.
fn crowded(count: usize) -> Function {
    let mut function = Function::new("crowded", SiteId::NONE);
    let mut floats = Vec::new();
    let mut objects = Vec::new();
    for index in 0..count {
        objects.push(tuple(&mut function, ENTRY, vec![Operand::Int(index as i64), Operand::Unit]));
        if index % 3 == 0 {
            let op = Op::FloatUnary(FloatUnaryOp::Abs, Operand::Float(0x1001));
            floats.push(function.push(ENTRY, op, Repr::Float, SiteId::NONE));
        }
    }
    let all = tuple(&mut function, ENTRY, objects);
    for float in floats {
        function.push(ENTRY, Op::BoxFloat(float.into()), Repr::Tagged, SiteId::NONE);
    }
    function[ENTRY].terminator = Terminator::Return(vec![all]);
    function
}

#[test]
fn thousands_of_values_stay_live() {
    assert_eq!(
        run(vec![crowded(2000)], &[]).unwrap(),
        shown((0..2000).map(|index| format!("({index}, ())")))
    );
}

#[test]
fn too_many_registers_are_refused() {
    let mut function = Function::new("wide", SiteId::NONE);
    let components = (0..=MAX_REGISTERS as i64).map(Operand::Int).collect();
    function[ENTRY].terminator = Terminator::Return(vec![tuple(&mut function, ENTRY, components)]);
    assert_eq!(run(vec![function], &[]).unwrap_err().message, "`wide` holds more than 65000 values at once");
}

#[test]
fn dense_and_sparse_switches_find_their_cases() {
    let (least, most) = (runtime::Value::MIN_INT, runtime::Value::MAX_INT);
    for keys in [&[-2, -1, 1, 3][..], &[least, -5, 0, 1000, most], &[most - 2, most - 1, most], &[7, 9]] {
        let mut function = Function::new("switch", SiteId::NONE);
        let value = parameters(&mut function, ENTRY, 1)[0];
        let mut giving = |result| function.add_block_ending(Terminator::Return(vec![result]), SiteId::NONE);
        let cases = keys.iter().map(|&key| (key, giving(Operand::Int(key)))).collect();
        let default = giving(Operand::Unit);
        function[ENTRY].terminator = Terminator::SwitchInt { value, cases, default };
        for &probe in keys.iter().chain(&[least, -3, 0, 2, 4, 8, most]) {
            let expected = if keys.contains(&probe) { probe.to_string() } else { "()".into() };
            assert_eq!(run(vec![function.clone()], &[probe]).unwrap(), expected);
        }
    }
}
