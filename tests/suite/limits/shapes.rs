//! The programs of the scaling benchmark, at sizes that break a compiler that is careless about them.

use std::fs;

use ctsc::{Engine, Error, Limits};

use super::{BACKENDS, assert_fails, confined};
use crate::support::ENGINES;

const SHAPES: &str = include_str!("../../../examples/bench/scaling/shapes.txt");
const MAIN: &str = "fn main(args: List[String]) = go(if args == [] { 1 } else { 2 })\n";

fn shapes() -> impl Iterator<Item = (&'static str, &'static str)> {
    SHAPES.split("\n== ").skip(1).filter_map(|shape| shape.split_once('\n'))
}

/// The name and the text of each file, `main.cts` first.
fn program(shape: &str, size: usize) -> Vec<(String, String)> {
    let (_, template) = shapes().find(|&(name, _)| name == shape).expect("there is such a shape");
    let mut text = format!("main.cts\n{MAIN}");
    for piece in template.split("<<") {
        let (repeated, once) = piece.rsplit_once(">>").unwrap_or(("", piece));
        text.extend(
            (0..size).map(|i| repeated.replace("$i", &i.to_string()).replace("$j", &(i + 1).to_string())),
        );
        text += once;
    }
    let text = text.replace("$n", &size.to_string());
    let files = text.split("\n-- ").filter_map(|file| file.split_once('\n'));
    files.map(|(name, source)| (name.to_owned(), source.to_owned())).collect()
}

pub fn saved(shape: &str, size: usize) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, source) in program(shape, size) {
        fs::write(folder.path().join(name), source).unwrap();
    }
    folder
}

#[track_caller]
fn assert_runs(shape: &str, size: usize, options: &[&str]) {
    let folder = saved(shape, size);
    for engine in ENGINES {
        let outcome =
            confined(4000, folder.path(), &[&["run", "--engine", engine], options, &["main.cts"]].concat());
        assert_eq!(outcome.stdout, format!("{size}\n"), "{shape} on {engine}: {:.2000}", outcome.stderr);
    }
}

/// `SHAPE_SIZE=N` tries another size, at which a shape may be past a limit.
#[test]
fn every_shape_compiles_runs_and_is_freed_on_a_small_stack() {
    let chosen = std::env::var("SHAPE_SIZE").ok().map(|size| size.parse().expect("a number"));
    let size = chosen.unwrap_or(3);
    let run = move |shape: &str, backend| -> Result<i64, Error> {
        let (mut engine, files) = (Engine::new(), program(shape, size));
        for (name, source) in &files {
            engine.add_source(name, source);
        }
        let program = engine.backend(backend).load("main.cts")?;
        program.function::<(i64,), i64>("go")?.call(&mut program.instantiate(Limits::default())?, (1,))
    };
    for (shape, _) in shapes() {
        for backend in BACKENDS {
            let thread = std::thread::Builder::new().name(shape.to_owned()).stack_size(64 << 10);
            match thread.spawn(move || run(shape, backend)).unwrap().join().unwrap() {
                Err(error) => assert!(chosen.is_some() && error.code() == "limit", "{shape}: {error}"),
                Ok(result) => assert_eq!(result, size as i64, "{shape} on {backend:?}"),
            }
        }
    }
}

#[test]
fn no_command_runs_out_of_stack_on_deep_source() {
    for shape in ["sum", "else_if", "nested_lists", "nested_blocks", "nested_pattern", "nested_function_type"]
    {
        let size = 1000;
        assert_runs(shape, size, &[]);
        let folder = saved(shape, size);
        for command in ["fmt", "doc", "dump --stage term", "dump --stage sizes", "check"] {
            let arguments: Vec<_> = command.split(' ').chain(["main.cts"]).collect();
            let outcome = confined(4000, folder.path(), &arguments);
            assert_eq!(outcome.status, Some(0), "{command} on {shape}: {:.2000}", outcome.stderr);
        }
    }
}

#[test]
fn hundreds_of_values_survive_calls_branches_and_collections() {
    for shape in [
        "parameters",
        "rotating_tail_call",
        "captures",
        "live_pointers",
        "live_across_branches",
        "floats_across_a_loop",
        "narrowed_variables",
    ] {
        assert_runs(shape, 500, &["--gc-stress", "--verify"]);
    }
}

#[test]
fn jumps_and_tables_outgrow_sixteen_bits() {
    assert_runs("long_jump", 4000, &[]);
    assert_runs("int_list", 70_000, &[]);
    assert_runs("many_constants", 70_000, &[]);
}

#[test]
fn patterns_and_types_that_multiply_out_are_not_multiplied_out() {
    for shape in [
        "product_of_alternatives",
        "product_of_unions",
        "doubling_values",
        "doubling_types",
        "doubling_calls",
    ] {
        assert_runs(shape, 60, &[]);
    }
    assert_runs("product_of_bindings", 30, &[]);
    assert_runs("overlapping_arms", 50, &[]);
}

#[test]
fn an_arm_or_a_branch_is_compared_only_with_its_rivals() {
    for shape in ["wrapped_arms", "record_arms", "overloads"] {
        let outcome = confined(4000, saved(shape, 3000).path(), &["check", "main.cts"]);
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{shape}");
    }
}

#[test]
fn a_long_chain_of_tests_on_a_wide_type_gives_the_same_answers() {
    assert_runs("else_if_on_constructors", 1000, &["--verify"]);
    assert_runs("else_if_on_types", 1000, &["--verify"]);
}

#[test]
fn what_is_really_exponential_ends_in_a_limit() {
    let outcome = confined(2000, saved("intersection_of_unions", 50).path(), &["run", "main.cts"]);
    assert_fails(&outcome, 1, &["error[limit]", "main.cts:"]);
}
