use std::collections::VecDeque;

use super::*;
use crate::{Limits, testing::idle_vm};

const NONE: Value = Value::UNIT;

/// Writes a kept collection as an engine would: it is the only holder, and a collection may follow.
fn write(vm: &mut Vm, builtin: Builtin, operands: [Value; 2]) {
    let written = vm.write(builtin, vm.roots.arguments[0], operands).unwrap();
    vm.roots.arguments[0] = written;
}

fn shown(vm: &mut Vm) -> Vec<String> {
    let contents = vm.contents(vm.roots.arguments[0]).unwrap();
    contents.into_iter().map(|value| vm.show(value).unwrap()).collect()
}

fn holding(kind: Collection) -> Vm {
    let mut vm = idle_vm(Limits::default());
    let collection = vm.collection(kind, &[]).unwrap();
    vm.roots.arguments.push(collection);
    vm
}

fn boxed(vm: &mut Vm, number: i64) -> Value {
    vm.cell(Tag::SOME.0, &[Value::int(number)]).unwrap()
}

#[test]
fn a_table_agrees_with_a_list_of_pairs_across_collections() {
    let (mut random, mut vm) = (fastrand::Rng::with_seed(1), holding(Collection::Table));
    let mut model: Vec<(i64, i64)> = Vec::new();
    for step in 0..6000 {
        let number = random.i64(0..300);
        let (key, known) = (boxed(&mut vm, number), model.iter().position(|entry| entry.0 == number));
        let slot = vm.table_find(vm.roots.arguments[0], key).unwrap();
        assert_eq!(slot.as_int() != table::ABSENT, known.is_some());
        match known {
            Some(known) if step / 1500 % 2 == 1 || random.bool() => {
                write(&mut vm, Builtin::TableTakeAt, [slot, NONE]);
                model.remove(known);
            }
            None if step / 1500 % 2 == 1 => {}
            _ => {
                let value = boxed(&mut vm, step);
                write(&mut vm, Builtin::TableInsert, [key, value]);
                match known {
                    Some(known) => model[known].1 = step,
                    None => model.push((number, step)),
                }
            }
        }
        if step % 50 == 0 {
            vm.collect_for(0).unwrap();
            let expected: Vec<_> =
                model.iter().flat_map(|&(k, v)| [k, v]).map(|n| format!("Some({n})")).collect();
            assert_eq!(shown(&mut vm), expected);
        }
    }
}

#[test]
fn a_queue_grows_at_both_ends_across_collections() {
    let (mut random, mut vm) = (fastrand::Rng::with_seed(2), holding(Collection::Queue));
    let mut model = VecDeque::new();
    for step in 0..2000 {
        let element = boxed(&mut vm, step);
        if random.bool() {
            write(&mut vm, Builtin::QueuePushBack, [element, NONE]);
            model.push_back(format!("Some({step})"));
        } else {
            write(&mut vm, Builtin::QueuePushFront, [element, NONE]);
            model.push_front(format!("Some({step})"));
        }
        if step % 7 == 0 {
            vm.collect_for(0).unwrap();
        }
    }
    assert_eq!(model, shown(&mut vm));
    assert_eq!(vm.statistics().bytes_copied, 0);
}

#[test]
fn a_heap_gives_its_elements_in_order() {
    let (mut random, mut vm) = (fastrand::Rng::with_seed(3), holding(Collection::Heap));
    let mut model: Vec<i64> = (0..500).map(|_| random.i64(0..100)).collect();
    for &number in &model {
        let element = boxed(&mut vm, number);
        write(&mut vm, Builtin::HeapPush, [element, NONE]);
        vm.collect_for(0).unwrap();
    }
    model.sort_unstable();
    for number in model {
        assert_eq!(vm.roots.arguments[0].fields()[0].field(0).as_int(), number);
        write(&mut vm, Builtin::HeapTakeLeast, [NONE; 2]);
    }
}

#[test]
fn a_write_to_a_shared_array_copies_one_level_once() {
    let mut vm = holding(Collection::Array);
    let row = vm.array(&[Value::int(1)]).unwrap();
    write(&mut vm, Builtin::ArrayPush, [row, NONE]);
    let before = vm.roots.arguments[0];
    before.share();
    assert!(row.is_owned());
    write(&mut vm, Builtin::ArrayPush, [Value::int(2), NONE]);
    let copied = vm.statistics().bytes_copied;
    write(&mut vm, Builtin::ArrayPush, [Value::int(3), NONE]);
    assert_eq!((before.fields(), row.is_owned()), (&[row][..], false));
    assert_eq!(shown(&mut vm), ["array.from_list([1])", "2", "3"]);
    assert!(copied > 0 && copied == vm.statistics().bytes_copied);
}

#[test]
fn a_large_array_keeps_the_young_elements_that_it_starts_with() {
    let mut vm = holding(Collection::Array);
    for round in 0..3 {
        vm.heap.expect(&vm.context, 8 << 17);
        vm.collect_for(0).unwrap();
        let element = boxed(&mut vm, round);
        vm.roots.arguments[0] = vm.array_repeat(element, 1 << 17).unwrap();
        assert!(vm.heap.young_bytes(&vm.context) < 1 << 10);
        vm.collect_for(0).unwrap();
        boxed(&mut vm, -1);
        assert!(vm.roots.arguments[0].fields().iter().all(|element| element.field(0).as_int() == round));
    }
}

#[test]
fn the_audit_finds_a_second_holder() {
    let mut vm = holding(Collection::Array);
    let row = vm.array(&[]).unwrap();
    assert!(vm.audit(row).is_ok());
    write(&mut vm, Builtin::ArrayPush, [row, NONE]);
    assert!(vm.audit(row).is_err());
}
