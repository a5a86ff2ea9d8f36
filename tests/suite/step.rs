//! `ctsc step`.

use crate::support::{Outcome, command, finish};

const PROGRAM: &str = "data Nat = Z | S(Nat)
codata Stream = More(Int, Stream)
let three = 1 + 2
fn half(n: Nat) -> Nat = case n { S(S(m)) => S(half(m)), _ => Z }
corec fn from(n: Int) -> Stream = More(n, from(n + 1))
multi fn kind(_: Int) -> String = \"int\"
multi fn kind(text: String) -> String = text
fn spin(n: Int) -> Int = spin(n + 1)";

fn step(arguments: &[&str]) -> Outcome {
    finish(command().arg("step").args(arguments).arg("-"), PROGRAM.as_bytes())
}

#[test]
fn each_line_has_a_rule_and_the_whole_term() {
    insta::assert_snapshot!(step(&["half(S(S(Z)))"]).stdout, @r"
             half(S(S(Z)))
    beta     case S(S(Z)) { S(S(m)) => S(half(m)), _ => Z }
    iota     S(half(Z))
    beta     S(case Z { S(S(m)) => S(half(m)), _ => Z })
    iota     S(Z)
    ");
}

#[test]
fn every_rule_has_its_name() {
    let outcome =
        step(&["{ let More(x, _) = from(three); if {x: x}.x is Int { [kind(x), ..[]] } else { [] } }"]);
    let rules: Vec<_> = outcome.stdout.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(rules, ["constant", "unfold", "delta", "let", "select", "test", "if", "dispatch", "value"]);
    assert!(outcome.stdout.ends_with("value    [\"int\"]\n"), "{}", outcome.stdout);
}

#[test]
fn variables_stand_beside_the_term() {
    insta::assert_snapshot!(step(&["{ var n = 0; for i in 1..9 { n += i; break } n }"]).stdout, @r"
             { var n = 0; for i in 1..9 { n += i; break }; n }
    let      { for i in 1..9 { n += i; break }; n }  | n = 0
    loop     { { { n += 1; break }; for i in 2..9 { n += i; break } }; n }  | n = 0
    assign   { { { (); break }; for i in 2..9 { n += i; break } }; n }  | n = 1
    let      { { break; for i in 2..9 { n += i; break } }; n }  | n = 1
    jump     { (); n }  | n = 1
    let      n  | n = 1
    read     1
    ");
}

#[test]
fn max_steps_cuts_a_loop_short() {
    let outcome = step(&["--max-steps", "2", "spin(0)"]);
    assert_eq!(outcome.stdout, "         spin(0)\nbeta     spin(0 + 1)\ndelta    spin(1)\n");
    assert_eq!(
        (outcome.status, &*outcome.stderr),
        (Some(0), "stopped after 2 steps; `--max-steps` allows more\n")
    );
    assert_eq!(step(&["--max-steps", "1", "1 + 1"]).stderr, "");
}

#[test]
fn an_error_comes_after_the_steps_that_led_to_it() {
    let outcome = step(&["1 / (1 - 1)"]);
    assert_eq!((outcome.status, outcome.stdout.lines().last()), (Some(3), Some("delta    1 / 0")));
    assert!(outcome.stderr.starts_with("error[divide-by-zero]"), "{}", outcome.stderr);
}
