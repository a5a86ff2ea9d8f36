//! The interpreter on assembled code: its stack, and calls to and from the host.

use super::{
    Opcode::*,
    Operand::{Number, Registers, Target, Word},
    *,
};
use crate::{Host, Limits, MAX_REENTRY, MAX_TRACE, NoHost, Tag, Trap, TrapCode, Value, Vm, testing::*};

const NEST: u32 = 0;

fn r(index: u16) -> Operand<'static> {
    Operand::Register(Register(index))
}

/// `nest(n, k) = if n == 0 { host(k) } else { let cell = Some(n); [cell, ..nest(n - 1, k)] }`
fn nest() -> Bytecode {
    let mut code = Assembler::new(vec!["nest".into()]);
    let recur = code.labels(1);
    code.bind(Label(NEST));
    code.emit(JumpUnlessConstant, &[r(0), Word(Value::int(0)), Target(recur)]);
    code.place(Site(1), []);
    code.emit(CallHost, &[r(0), Number(0), Registers(&[Register(1)])]);
    code.emit(Return1, &[r(0)]);
    code.bind(recur);
    code.place(Site(2), Some(0..2));
    code.emit(Construct1, &[r(2), Word(Value::raw(Tag::SOME.header(1))), r(0)]);
    code.emit(WrappingAddConstant, &[r(0), r(0), Word(Value::int(-1))]);
    code.place(Site(3), Some(2..3));
    code.emit(Call2, &[Target(Label(NEST)), r(5), r(0), r(1), r(1)]);
    code.place(Site(4), Some(1..3));
    code.emit(Construct2, &[r(0), Word(Value::raw(Tag::CONS.header(2))), r(2), r(1)]);
    code.emit(Return1, &[r(0)]);
    code.finish(7).unwrap()
}

/// Calls `nest` again, that many deep, as often as its argument says.
struct Again(i64);

impl Host for Again {
    fn call(&mut self, _: u32, vm: &mut Vm, arguments: &[Value]) -> Result<Value, Trap> {
        match arguments[0].as_int() {
            0 => Ok(Value::NIL),
            -1 => panic!("as asked"),
            times => vm.call(NEST, &[Value::int(self.0), Value::int(times - 1)], self),
        }
    }
}

fn run(vm: &mut Vm, depth: i64, times: i64) -> Result<Vec<i64>, Trap> {
    let list = vm.call(NEST, &[Value::int(depth), Value::int(times)], &mut Again(depth))?;
    Ok(list.elements().map(|cell| cell.field(0).as_int()).collect())
}

#[test]
fn frames_keep_their_roots_while_the_stack_moves_under_nested_calls() {
    for (depth, times, stressed) in [(300_000, 2, false), (40, 150, false), (40, 150, true)] {
        let mut vm = instance(image(), nest(), Limits::default());
        if stressed {
            vm.stress_collector();
        }
        let expected: Vec<i64> = (0..=times).flat_map(|_| (1..=depth).rev()).collect();
        assert!(run(&mut vm, depth, times).unwrap() == expected);
    }
}

#[test]
fn the_instance_works_on_after_each_error() {
    let mut vm = instance(image(), nest(), Limits { stack: 1 << 20, ..Limits::default() });
    let deep = run(&mut vm, 1 << 20, 0).unwrap_err();
    assert_eq!((deep.code, &deep.trace[..]), (TrapCode::Stack, &[Site(3); MAX_TRACE][..]));
    assert_eq!(deep.omitted + MAX_TRACE, (1 << 20) / 40);
    assert_eq!(run(&mut vm, 1, MAX_REENTRY.into()).unwrap_err().code, TrapCode::Stack);
    let panicked = run(&mut vm, 1, -1).unwrap_err();
    assert_eq!((panicked.code, &panicked.trace[..]), (TrapCode::Host, &[Site(1), Site(3)][..]));
    assert_eq!(vm.call(NEST, &[Value::int(0); 2], &mut NoHost).unwrap_err().code, TrapCode::Host);
    assert_eq!(run(&mut vm, 2, 1).unwrap(), [2, 1, 2, 1]);
}

#[test]
fn the_listing_names_operands_and_functions() {
    let expected = "\
fn nest
     10  JumpUnlessConstant r0, 0, @62
     32  CallHost r0, 0, [r1]
     52  Return1 r0
     62  Construct1 r2, #5, r0
     82  WrappingAddConstant r0, r0, -1
    102  Call2 @nest, r5, r0, r1, r1
    122  Construct2 r0, #3, r2, r1
    144  Return1 r0
";
    assert_eq!(nest().to_string(), expected);
}
