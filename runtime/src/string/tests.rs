//! Strings beside Rust's own, and the growth of the idioms that must be linear.

use crate::{Builtin, Handle, Limits, Value, Vm, testing};

const ALPHABETS: [&[char]; 3] =
    [&['a', 'b', ' ', '\0'], &['a', 'b', 'c', 'd', 'e', ' ', 'é'], &['x', 'é', '合', '😀']];

fn random_text(random: &mut fastrand::Rng) -> String {
    let alphabet = ALPHABETS[random.usize(..8).saturating_sub(5)];
    let longest = [2, 10, 40, 900][random.usize(..4)];
    (0..random.usize(..longest)).map(|_| alphabet[random.usize(..alphabet.len())]).collect()
}

fn int(number: usize) -> Value {
    Value::int(number as i64)
}

/// A String that outlives collections, and what it should be.
struct Modelled(Handle, String);

#[test]
fn joins_and_parts_agree_with_a_model_while_objects_move() {
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut image = testing::image();
        let literal = "größe ".repeat(70);
        let literal_value = image.string(&literal);
        let mut vm = testing::instance(image, testing::no_code(), Limits::default());
        if seed % 2 == 0 {
            vm.stress_collector();
        }
        let mut pool: Vec<_> = (0..6).map(|_| Modelled(vm.keep(literal_value), literal.clone())).collect();
        for _ in 0..1500 {
            let [chosen, other] = [(); 2].map(|()| random.usize(..pool.len()));
            let (string, model) = (vm.kept(&pool[chosen].0).unwrap(), &pool[chosen].1);
            let length = model.chars().count();
            let (made, expected) = match random.u8(..10) {
                0 => {
                    let text = random_text(&mut random);
                    (vm.string(&text), text)
                }
                1 | 2 => {
                    let (from, up_to) = (
                        random.usize(..=length / 3),
                        length - random.usize(..=length / 2) * random.usize(..2),
                    );
                    let part = vm.call_builtin(Builtin::StringSlice, &[string, int(from), int(up_to)]);
                    (part, model.chars().take(up_to).skip(from).collect())
                }
                3 => (vm.call_builtin(Builtin::StringTrim, &[string]), model.trim().to_owned()),
                4 if model.len() < 5000 => (
                    vm.concatenate(&[string, vm.kept(&pool[other].0).unwrap()]),
                    model.clone() + &pool[other].1,
                ),
                5 => {
                    let number = random.i64(Value::MIN_INT..) >> random.u32(1..64);
                    (
                        vm.concatenate(&[string, Value::int(number), Value::TRUE]),
                        format!("{model}{number}True"),
                    )
                }
                _ => {
                    let (text, number) = (random_text(&mut random), random.i64(..) >> random.u32(1..64));
                    let piece = vm.string(&text).unwrap();
                    (vm.concatenate(&[string, Value::int(number), piece]), format!("{model}{number}{text}"))
                }
            };
            pool[if random.bool() { chosen } else { other }] = Modelled(vm.keep(made.unwrap()), expected);
            pool.iter().for_each(|modelled| check(&mut vm, modelled, &pool[chosen], &mut random));
        }
    }
}

fn check(vm: &mut Vm, Modelled(handle, model): &Modelled, other: &Modelled, random: &mut fastrand::Rng) {
    let (string, other_string) = (vm.kept(handle).unwrap(), vm.kept(&other.0).unwrap());
    assert_eq!(string.as_str(), model);
    assert_eq!((string.size().length(), string.is_ascii()), (model.chars().count(), model.is_ascii()));
    assert_eq!(string.string_key().as_int(), super::string_key(model));
    assert_eq!(vm.compare(string, other_string).unwrap(), model.cmp(&other.1));
    let copy = vm.string(model).unwrap();
    assert!(vm.equal(string, copy).unwrap() && string.equal_by_first_word(copy) != Some(false));
    assert_eq!(vm.equal(string, other_string).unwrap(), *model == other.1);
    let from = random.usize(..=string.size().length());
    for (index, (offset, point)) in model.char_indices().enumerate().skip(from).take(40) {
        // SAFETY: the index is in range.
        assert_eq!(unsafe { vm.code_point(string, index) }, u32::from(point));
        assert_eq!(vm.byte_offset(string, index), offset);
    }
}

/// Four times the rounds may take five times the memory and the fuel, where copying would take sixteen.
#[track_caller]
fn assert_linear(start: impl Fn(usize) -> String, step: impl Fn(&mut Vm, Value) -> Value) {
    let [small, large] = [2000, 8000].map(|rounds| {
        let mut vm = testing::idle_vm(Limits { fuel: Some(1 << 40), ..Limits::default() });
        let first = vm.string(&start(rounds)).unwrap();
        (0..rounds).fold(first, |string, _| step(&mut vm, string));
        [vm.statistics().bytes_allocated, (1 << 40) - vm.fuel_left().unwrap()]
    });
    assert!(large[0] < 5 * small[0] && large[1] < 6 * small[1] + 1000, "{small:?} {large:?}");
}

#[test]
fn appending_is_linear() {
    for text in ["some plain words", "déjà vu → 合計"] {
        for last in [Value::int(7), Value::TRUE] {
            assert_linear(
                |_| String::new(),
                |vm, string| {
                    let (empty, piece) = (vm.string("").unwrap(), vm.string(text).unwrap());
                    vm.concatenate(&[empty, string, piece, last]).unwrap()
                },
            );
        }
    }
}

#[test]
fn walking_is_linear() {
    for word in ["plain", "größe"] {
        let text = |rounds: usize| format!("{word} ").repeat(rounds);
        let drop = |vm: &mut Vm, string, count| {
            vm.call_builtin(Builtin::StringSlice, &[string, int(count), int(1 << 40)]).unwrap()
        };
        assert_linear(text, |vm, string| drop(vm, string, 6));
        assert_linear(text, |vm, string| {
            vm.call_builtin(Builtin::StringSlice, &[string, int(0), int(string.size().length() - 6)]).unwrap()
        });
        assert_linear(text, |vm, string| {
            let rest = drop(vm, string, 5);
            vm.call_builtin(Builtin::StringTrim, &[rest]).unwrap()
        });
        assert_linear(text, |vm, string| {
            vm.call_builtin(Builtin::StringSplitOnce, &[string, Value::character(b' ')])
                .unwrap()
                .field(0)
                .field(1)
        });
        assert_linear(text, |vm, queue| {
            let (rest, piece) = (drop(vm, queue, 6), Value::int(123_456));
            vm.concatenate(&[rest, piece]).unwrap()
        });
    }
}

#[test]
fn a_small_part_does_not_keep_its_text_alive() {
    let mut vm = testing::idle_vm(Limits::default());
    let whole = vm.string(&"é".repeat(1 << 20)).unwrap();
    let part = vm.call_builtin(Builtin::StringSlice, &[whole, int(5000), int(6000)]).unwrap();
    let part = vm.keep(part);
    vm.collect().unwrap();
    assert!(vm.heap.settled_bytes() < 4000);
    assert_eq!(vm.kept(&part).unwrap().as_str(), "é".repeat(1000));
}
