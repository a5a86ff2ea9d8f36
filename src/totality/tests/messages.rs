//! What the prover tells the user, and when it does nothing.

use super::{HELPERS, analyse};
use crate::diagnostic::Code;

const NAT: &str = "data Nat = Z | S(Nat)\n";

fn errors(text: &str) -> String {
    analyse(text).rendered_errors()
}

#[test]
fn a_refusal_shows_the_chain_the_cycle_and_each_argument() {
    insta::assert_snapshot!(errors(&format!(
        "{NAT}fn down(n: Nat, i: Int) -> Int = case n {{ Z => 0, S(m) => up(m, i - 1) }}
fn up(n: Nat, i: Int) -> Int = down(S(n), i)
fn helper() -> Int = down(Z, 0)
total fn main() = helper()"
    )));
}

#[test]
fn a_refusal_of_codata_says_which_cell_is_missing() {
    insta::assert_snapshot!(errors(
        "codata Stream = More(Int, Stream)
corec fn rest(s: Stream) -> Stream = case s { More(_, others) => others }
total corec fn stuck() -> Stream = More(0, rest(stuck()))"
    ));
}

#[test]
fn the_dump_shows_descents_sizes_and_demands() {
    let mut analysed = analyse(&format!(
        "{NAT}codata Stream = More(Int, Stream)
fn minus(x: Nat, y: Nat) -> Nat = case (x, y) {{ (S(p), S(q)) => minus(p, q), _ => x }}
fn div(x: Nat, y: Nat) -> Nat = case x {{ Z => Z, S(p) => S(div(minus(p, y), y)) }}
fn each[a](xs: List[a], f: fn(a) -> Any) -> () = case xs {{ [] => (), [x, ..rest] => {{ f(x); each(rest, f) }} }}
fn sum(i: Int, end: Int) -> Int = if i < end {{ i + sum(i + 1, end) }} else {{ 0 }}
corec fn bump(s: Stream) -> Stream = case s {{ More(x, rest) => More(x + 1, bump(rest)) }}
fn spin() -> Int = spin()
fn main() = println(spin())"
    ));
    assert_eq!(analysed.rendered_errors(), "");
    insta::assert_snapshot!(analysed.ask(|totality, checked| totality.dump(checked)));
}

#[test]
fn a_program_that_asks_for_no_proof_gets_no_prover() {
    let has_prover = |text: &str| analyse(text).checked.totality.knowledge.is_some();
    let plain = HELPERS.replace("^(i+2)", "");
    assert!(!has_prover(&plain));
    assert!(has_prover(&format!("{plain}total fn one() = 1")));
}

/// Two calls generate every order of the arguments, and each order is a graph of its own.
#[test]
fn a_cycle_too_large_to_analyse_is_a_limit() {
    let shuffle = |count: usize| {
        let names: Vec<_> = (0..count).map(|index| format!("x{index}")).collect();
        let (all, rest, others) = (names.join(": Nat, "), names[1..].join(", "), names[2..].join(", "));
        let text = format!(
            "{NAT}total fn f({all}: Nat) -> Int = case x0 {{ Z => 0, S(p) => f({rest}, p) + f(x1, p, {others}) }}"
        );
        analyse(&text).codes()
    };
    assert_eq!(shuffle(4), []);
    assert_eq!(shuffle(12), [Code::Limit]);
}
