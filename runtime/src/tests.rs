//! Values, records, codata and comparisons, where a script cannot show the fault.

use std::cmp::Ordering;

use crate::{testing::*, *};

#[test]
fn every_float_comes_back_and_common_ones_need_no_box() {
    let mut vm = idle_vm(Limits::default());
    for x in [0.0, -0.0, 1.0, -1e-30, 1e38, f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
        assert_eq!(Value::small_float(x).unwrap().as_float().to_bits(), x.to_bits());
    }
    assert_eq!(Value::small_float(1e100), None);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10_000 {
        let bits = random.u64(..);
        let value = vm.float(f64::from_bits(bits)).unwrap();
        assert!(value.is_float() && !value.is_int() && !value.is_immediate());
        assert_eq!(value.as_float().to_bits(), bits);
    }
}

#[test]
fn a_record_gets_the_static_shape_however_it_is_made() {
    let mut image = image();
    let [a, b, c] = ["a", "b", "c"].map(|label| image.string(label));
    let known = image.shape(&[a, b]);
    let mut vm = instance(image, no_code(), Limits::default());
    let shape = vm.shape(&["b"]).unwrap();
    let small = vm.record(shape, &[Value::int(2)]).unwrap();
    assert_eq!(small.tag(), Tag::DYNAMIC_RECORD);

    let fresh_label = vm.string("a").unwrap();
    let grown = vm.record_update(small, &[fresh_label], &[Value::int(1)]).unwrap();
    assert_eq!(grown.tag(), known);
    let odd_label = vm.string("x y").unwrap();
    let large = vm.record_update(grown, &[b, c, odd_label], &[Value::TRUE, Value::NIL, small]).unwrap();
    assert_eq!(vm.show(large).unwrap(), r#"{a: 1, b: True, c: [], "x y": {b: 2}}"#);
    assert_eq!((vm.record_field(large, c), vm.record_field(grown, c)), (Some(Value::NIL), None));
    assert_eq!(vm.compare(grown, large).unwrap(), Ordering::Less);
}

#[test]
fn dictionaries_are_seen_by_their_contents() {
    let mut image = image();
    let tip = Value::immediate(image.add_constructor("Tip", 0, Role::Dict));
    let bin = image.add_constructor("Bin", 5, Role::Dict);
    let members = image.add_constructor("Members", 1, Role::Set);
    let mut vm = instance(image, no_code(), Limits::default());
    let mut node = |left, key, value, right| {
        vm.object(bin, &[left, Value::int(key), value, right, Value::int(0)]).unwrap()
    };
    let (one, two) = (node(tip, 1, tip, tip), node(tip, 2, Value::UNIT, tip));
    let (leaning_right, leaning_left) = (node(tip, 1, tip, two), node(one, 2, Value::UNIT, tip));
    assert!(vm.equal(leaning_left, leaning_right).unwrap());
    assert!(!vm.equal(leaning_left, one).unwrap());
    assert_eq!(vm.compare(leaning_left, two).unwrap(), Ordering::Less);
    assert_eq!(vm.show(leaning_left).unwrap(), "dict.from_list([(1, dict.from_list([])), (2, ())])");
    let set = vm.object(members, &[leaning_right]).unwrap();
    assert_eq!(vm.show(set).unwrap(), "set.from_list([1, 2])");
}

#[test]
fn cells_named_cons_need_not_be_a_list() {
    let mut vm = idle_vm(Limits::default());
    let inner = vm.cons(Value::NIL, Value::int(3)).unwrap();
    let outer = vm.cons(Value::int(1), inner).unwrap();
    assert_eq!(vm.show(outer).unwrap(), "Cons(1, Cons([], 3))");
}

#[test]
fn walks_over_shared_values_run_out_of_fuel() {
    let mut vm = idle_vm(Limits { fuel: Some(50_000), ..Limits::default() });
    let huge = (0..60).fold(Value::UNIT, |half, _| vm.tuple(&[half, half]).unwrap());
    assert_eq!(vm.equal(huge, huge).unwrap_err().code, TrapCode::Fuel);
    vm.restart_limits();
    assert_eq!(vm.compare(huge, huge).unwrap_err().code, TrapCode::Fuel);
    vm.restart_limits();
    assert_eq!(vm.show(huge).unwrap_err().code, TrapCode::Fuel);
}

#[test]
fn fuel_is_exact_across_slices() {
    let mut vm = idle_vm(Limits { fuel: Some(25_001), ..Limits::default() });
    assert_eq!((0..).take_while(|_| vm.charge(1).is_ok()).count(), 25_001);
    assert_eq!(vm.fuel_left(), Some(0));
}

#[test]
fn an_interrupt_stops_one_call() {
    let mut vm = idle_vm(Limits::default());
    vm.interrupt().request();
    vm.restart_limits();
    assert_eq!(vm.charge(1).unwrap_err().code, TrapCode::Interrupt);
    assert_eq!(vm.charge(1).unwrap_err().code, TrapCode::Interrupt);
    vm.restart_limits();
    assert!(vm.charge(1_000_000).is_ok());
}

#[test]
fn a_suspension_that_hands_over_to_itself_is_an_error() {
    let mut vm = idle_vm(Limits::default());
    let body = vm.object(Tag::new(Kind::Closure, 0), &[]).unwrap();
    let [first, second] = [(); 2].map(|()| vm.object(Tag::new(Kind::Suspension, 0), &[body]).unwrap());
    assert_eq!(vm.force_begin(first).unwrap(), body);
    assert_eq!(vm.force_finish(first, second).unwrap(), body);
    assert!(vm.force_finish(first, second).unwrap_err().message.contains("its own result"));
}

#[test]
fn a_closed_pipe_is_told_apart() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut vm = idle_vm(Limits::default());
    vm.set_output(Box::new(writer));
    vm.write_output("held back").unwrap();
    assert_eq!(vm.flush_output().unwrap_err().code, TrapCode::OutputClosed);
}
