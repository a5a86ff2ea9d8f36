//! One step past each stated limit, with little memory and time.

use std::fs;

use super::{assert_fails, confined, shapes::saved};
use crate::support::{ENGINES, Outcome};

fn with_source(megabytes: usize, source: &str, arguments: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.cts"), source).unwrap();
    confined(megabytes, folder.path(), &[arguments, &["main.cts"]].concat())
}

#[test]
fn nesting_is_refused_by_every_command() {
    let sources = [("let a = ", "("), ("let a = ", "- "), ("type A = ", "!"), ("let a = case 1 { ", "[")];
    for (start, opening) in sources {
        let source = start.to_owned() + &opening.repeat(20_001);
        for command in ["check", "run", "fmt", "doc"] {
            let outcome = with_source(1000, &source, &[command]);
            assert_fails(&outcome, 1, &["error[limit]", "more than 20000 levels", "main.cts:1:"]);
        }
    }
}

#[test]
fn an_endless_file_is_refused() {
    let outcome = confined(1000, &std::env::temp_dir(), &["check", "/dev/zero"]);
    assert_fails(&outcome, 2, &["larger than 256 MiB"]);
}

#[test]
fn imports_nest_two_thousand_deep() {
    let check =
        |files: usize| confined(1000, saved("import_chain", files - 2).path(), &["check", "main.cts"]);
    assert_eq!(check(2000).status, Some(0));
    assert_fails(&check(2001), 1, &["error[limit]", "more than 2000 files"]);
}

#[test]
fn choices_of_types_are_counted() {
    let choices: String = (0..11).map(|index| format!("a{index} in (Int, Float), ")).collect();
    for source in [format!("fn f[{choices}]() = 1"), format!("let f: Option[fn[{choices}]() -> Int] = None")]
    {
        assert_fails(&with_source(1000, &source, &["check"]), 1, &["error[limit]", "more than 1024"]);
    }
}

#[test]
fn included_constructors_are_counted() {
    let outcome = confined(1000, saved("growing_datatypes", 1500).path(), &["check", "main.cts"]);
    assert_fails(&outcome, 1, &["error[limit]", "more than 1000000 constructors", "main.cts:"]);
}

#[test]
fn a_declaration_s_steps_are_counted_over_all_its_questions() {
    let outcome = confined(1000, saved("overlapping_arms", 1000).path(), &["check", "main.cts"]);
    assert_fails(&outcome, 1, &["error[limit]", "takes too many steps", "main.cts:"]);
}

#[test]
fn a_type_test_has_so_many_states() {
    let outcome = confined(1000, saved("nested_type", 5100).path(), &["run", "main.cts"]);
    assert_fails(&outcome, 1, &["error[limit]", "type test is too large"]);
}

#[test]
fn a_document_type_declares_so_many_entities() {
    let source = r#"import list
        import string
        import xml
        fn declaring(count: Int, text: fn(Int) -> String) = {
          let entities = string.concat(list.init(count, fn(n) => "<!ENTITY e${n} '${text(n)}'>"));
          println(xml.parse("<!DOCTYPE a [${entities}]><a>&e${count - 1};</a>"))
        }
        fn chain(n: Int) = if n == 0 { "x" } else { "&e${n - 1};" }
        fn main() = { declaring(100000, show); declaring(100001, show); declaring(40, chain); declaring(41, chain) }"#;
    let outcome = with_source(1000, source, &["run"]);
    let lines: Vec<_> = outcome.stdout.lines().collect();
    let expected = ["[\"99999\"]", "more than 100000 entities", "[\"x\"]", "nested more than 40 deep"];
    assert_eq!(lines.len(), expected.len(), "{}", outcome.stderr);
    assert!(lines.iter().zip(expected).all(|(line, part)| line.contains(part)), "{lines:?}");
}

#[test]
fn memory_that_the_system_refuses_is_an_error() {
    let source = "import string
        fn hoard(xs: List[Any]) -> Int = if xs == [0] { 0 } else { hoard([(xs, xs, xs, xs, xs, xs), ..xs]) }
        fn swell(s: String) -> Int = if s == \"\" { 0 } else { swell(s ++ s) }";
    for engine in ENGINES {
        for runaway in ["hoard([])", "swell(\"x\")", "string.repeat(\"x\", 1000000000)"] {
            let outcome = with_source(150, source, &["eval", "--engine", engine, runaway]);
            assert_fails(&outcome, 3, &["error[memory]"]);
        }
    }
    let too_large_to_check = format!("let a = \"{}\"", "x".repeat(40 << 20));
    assert_fails(&with_source(150, &too_large_to_check, &["check"]), 3, &["error[memory]"]);
}

#[test]
fn stack_that_the_system_refuses_to_the_compiler_is_an_error() {
    let deep = format!("fn main() = {}1{}", "[".repeat(19_000), "]".repeat(19_000));
    // Just above the least that ctsc starts in, the stack is what runs out.
    let least = (8..400)
        .step_by(4)
        .find(|&megabytes| with_source(megabytes, "", &["check"]).status == Some(0))
        .unwrap();
    for megabytes in (least..least + 12).step_by(2) {
        for command in ["check", "fmt"] {
            let outcome = with_source(megabytes, &deep, &[command]);
            assert_fails(&outcome, 3, &["error[memory]"]);
            assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
        }
    }
}
