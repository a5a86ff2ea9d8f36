//! What run-time types cost a program, and how they serve a host. `tests/cases/function-tests` has their answers.

use ctsc::{Backend, Engine, Error, Function, Limits};

use crate::support::{command, finish};

const KONST: &str = "
import list
fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
fn lift[b](x: b) -> fn(List[b]) -> List[b] = konst[List[b]]([x])
fn hide(x: Any) -> Any = x
";

/// The IR of each function, before the optimiser has merged any.
fn functions(rest: &str) -> Vec<String> {
    let source = format!("{KONST}{rest}");
    let outcome = finish(command().args(["dump", "--stage", "ir", "--no-opt", "-"]), source.as_bytes());
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
    outcome.stdout.split("\n\n").map(str::to_owned).collect()
}

/// The body comes after the closure that calls it.
fn named(functions: &[String], name: &str) -> String {
    let is_named = |function: &&String| function.starts_with(&format!("fn {name}#"));
    functions.iter().rfind(is_named).unwrap_or_else(|| panic!("no {name} in {functions:#?}")).clone()
}

#[test]
fn a_program_without_an_open_test_carries_no_types() {
    let with_test = |test: &str| functions(&format!("fn main() = {{ let f = lift(1); {test} }}"));
    let plain = with_test("True");
    for test in ["hide(f) is fn(Never) -> Any", "f is fn(List[Int]) -> Any", "hide(f) is Int"] {
        let ir = with_test(test);
        assert!(!ir.concat().contains("types "), "{test}: {ir:#?}");
        for name in ["konst", "lift"] {
            let instructions = |ir: &[String]| named(ir, name).lines().count();
            assert_eq!(instructions(&ir), instructions(&plain), "{test}");
        }
    }
    let open = with_test("hide(f) is fn(List[Int]) -> Any");
    assert!(named(&open, "lift").contains("types call") && named(&open, "main").contains("types test"));
}

#[test]
fn only_what_can_reach_a_test_carries_types() {
    let ir = functions(
        "fn only_called[c](xs: List[c]) -> Any = list.map(xs, fn(x: c) -> c => x)
         fn pair[c](x: c) -> Any = fn(y: c, z: c) -> c => x
         fn other_arity[c](x: c) -> Any = pair[List[c]]([x])
         fn main() = (only_called([1]), other_arity(1), hide(lift(1)) is fn(Int) -> Int)",
    );
    let parameters = |name| named(&ir, name).lines().next().unwrap().matches(',').count() + 1;
    assert_eq!(["only_called", "list.map", "other_arity"].map(parameters), [1, 2, 1]);
    assert_eq!(["lift", "konst"].map(parameters), [2, 2]);
}

#[test]
fn threads_share_a_program_that_tests_host_functions_and_handles() -> Result<(), Error> {
    for backend in [Backend::Jit, Backend::PlainJit, Backend::Interpreter] {
        let mut engine = Engine::new();
        engine.backend(backend).register("length", |text: String| text.len())?;
        let source = format!(
            "{KONST}
             fn nest[a](n: Int, x: a) -> Any = if n == 0 {{ konst[a](x) }} else {{ nest[List[a]](n - 1, [x]) }}
             pub fn is_twice_nested(n: Int) = nest[Int](n, 1) is fn(List[List[Int]]) -> Any
             pub fn host() = (hide(length) is fn(String) -> Int, hide(length) is fn(Int) -> Int)
             pub fn wide(n: Int | String) -> Int = 1
             pub fn takes_strings(f: fn(Int) -> Int) = f is fn(String) -> Int"
        );
        let program = engine.compile("tests.cts", &source)?;
        let work = |depths: [i64; 3]| -> Result<_, Error> {
            let mut instance = program.instantiate(Limits::default())?;
            let test = program.function::<(i64,), bool>("is_twice_nested")?;
            for depth in depths {
                assert_eq!(test.call(&mut instance, (depth,))?, depth == 2);
            }
            let takes_strings = program.function::<(Function<(i64,), i64>,), bool>("takes_strings")?;
            assert!(takes_strings.call(&mut instance, (program.function("wide")?,))?);
            program.function::<(), (bool, bool)>("host")?.call(&mut instance, ())
        };
        std::thread::scope(|scope| {
            for thread in [[3, 2, 1], [1, 2, 3]].map(|depths| scope.spawn(move || work(depths))) {
                assert_eq!(thread.join().unwrap().unwrap(), (true, false));
            }
        });
    }
    Ok(())
}
