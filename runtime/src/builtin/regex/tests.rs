//! Every way to search must find what the crate's reference engine does, groups included.

use regex_automata::{Input, nfa::thompson::pikevm::PikeVM};

use super::{pattern_groups, search::Compiled};
use crate::{Limits, testing::idle_vm};

fn pattern(random: &mut fastrand::Rng, depth: u32) -> String {
    const LEAVES: [&str; 16] = [
        "a",
        "b",
        "ab",
        "é",
        " ",
        "[ab]",
        "[^a]",
        ".",
        "[a-é]",
        r"\s",
        "^",
        "$",
        "(?m:^)",
        r"\b",
        r"(?-u:\B)",
        "",
    ];
    let inner = |random: &mut fastrand::Rng| pattern(random, depth - 1);
    match if depth == 0 { 0 } else { random.u8(..8) } {
        0 => LEAVES[random.usize(..LEAVES.len())].into(),
        1..=3 => inner(random) + &inner(random),
        4 => format!("(?:{}|{})", inner(random), inner(random)),
        5 => format!("({})", inner(random)),
        _ => format!("(?:{}){}", inner(random), ["*", "+", "?", "{2}", "{1,2}", "*?"][random.usize(..6)]),
    }
}

#[test]
fn all_engines_agree() {
    let (mut random, vm) = (fastrand::Rng::with_seed(1), &mut idle_vm(Limits::default()));
    for _ in 0..600 {
        let pattern = pattern(&mut random, 3);
        let reference = PikeVM::new(&pattern).unwrap();
        let (mut cache, mut captures) = (reference.create_cache(), reference.create_captures());
        let mut compiled = Compiled::new(vm, &pattern).unwrap().unwrap();
        for round in 0..12 {
            let text: String =
                (0..random.usize(..8)).map(|_| ['a', 'a', 'b', 'é', ' ', '\n'][random.usize(..6)]).collect();
            let from = text.floor_char_boundary(random.usize(..3));
            reference.search(&mut cache, &Input::new(&text).range(from..), &mut captures);
            // Later rounds treat every text as long, and the last ones do without first choices too.
            compiled.brief_bytes = if round < 4 { 100 } else { 0 };
            compiled.greedy.take_if(|_| round >= 8);
            let context = format!("{pattern:?} in {text:?} from {from}, round {round}");
            let found = compiled.find(vm, &text, from, true).unwrap();
            assert_eq!(found, captures.get_match().map(|found| found.range()), "{context}");
            let slots: Vec<_> = captures.slots().iter().map(|slot| slot.map(|at| at.get())).collect();
            assert!(
                found.is_none() || compiled.slots == slots,
                "{context}: {:?}, not {slots:?}",
                compiled.slots
            );
        }
    }
}

#[test]
fn a_group_is_optional_where_a_match_can_leave_it_out() {
    let groups = pattern_groups("(?<a>.)(?<b>.)?(?:(?<c>.)|.)(?<d>.)+(?:(?<e>.)x){0,2}(?<f>x|y)").unwrap();
    let optional: Vec<_> =
        groups.iter().filter(|(_, is_optional)| *is_optional).map(|(name, _)| name).collect();
    assert_eq!((groups.len(), optional), (6, vec![&"b".to_owned(), &"c".to_owned(), &"e".to_owned()]));
}

#[test]
fn a_pattern_that_is_costly_to_compile_is_refused() {
    for (pattern, cause) in [
        ("a".repeat(100_001), "longer than"),
        (r"\w".repeat(3000), "large classes"),
        (format!("(?i){}", r"[\x00-\x{10ffff}]".repeat(200)), "large classes"),
        ("(?:a{1000}){1000}".to_owned(), "larger than 10 MiB"),
        ("(".repeat(300) + &")".repeat(300), "nest"),
    ] {
        assert!(pattern_groups(&pattern).unwrap_err().1.contains(cause), "{cause}");
    }
}
