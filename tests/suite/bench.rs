//! `ctsc bench`.

use serde_json::Value;

use crate::support::{Outcome, command, finish};

const LISTS: &str = "
import list
fn main(args: List[String]) = { println(args); list.sum(list.map(list.range(0, 20000), fn(n) => n % 7)) }";

fn bench(options: &[&str], source: &str, arguments: &[&str]) -> Outcome {
    finish(command().arg("bench").args(options).arg("-").args(arguments), source.as_bytes())
}

#[test]
fn json_has_every_figure_for_each_engine() {
    let outcome =
        bench(&["--json", "--runs", "2", "--engines", "interp,reduce,interp"], LISTS, &["a", "--runs"]);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(report["runs"], 2);
    let [interpreter, reducer] = &report["engines"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!((&interpreter["engine"], &reducer["engine"]), (&"interp".into(), &"reduce".into()));
    for stage in ["check", "compile", "run", "total"] {
        let times = ["min", "median", "max"].map(|key| interpreter[stage][key].as_f64().unwrap());
        assert!(times[0] > 0.0 && times.is_sorted(), "{stage}: {times:?}");
    }
    assert!(interpreter["allocated_bytes"].as_u64().unwrap() >= 20_000 * 24);
    assert!(interpreter["code_bytes"].as_u64().unwrap() > 0);
    assert!(interpreter["collections"].as_u64().unwrap() > 0);
    assert!(reducer["code_bytes"].is_null() && reducer["longest_pause"].is_null());
}

#[test]
fn the_table_has_the_default_engines_and_not_the_programs_output() {
    let outcome = bench(&["--runs", "1"], LISTS, &["unseen"]);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
    let header: Vec<_> = outcome.stdout.lines().nth(2).unwrap().split_whitespace().collect();
    assert_eq!(header, ["jit", "interp"]);
    assert!(
        outcome.stdout.contains("× as fast as") && !outcome.stdout.contains("unseen"),
        "{}",
        outcome.stdout
    );
}

#[test]
fn outputs_that_differ_are_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mark");
    let source = r#"
        import io
        fn main(args: List[String]) = case args {
          [path] => case io.read_file(path) { Ok(text) => text, Err(_) => { let _ = io.write_file(path, "again"); "first" } },
          _ => "",
        }"#;
    let outcome = bench(&[], source, &[path.to_str().unwrap()]);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), ""));
    let expected =
        "error: the outputs of jit and interp differ at line 1\n  jit: \"first\"\n  interp: \"again\"\n";
    assert_eq!(outcome.stderr, expected);
}

#[test]
fn failures_have_the_usual_statuses() {
    let spin = "fn spin(n: Int) -> Int = spin(n)\nfn main() = spin(0)";
    for (options, source, status, message) in [
        (&[][..], "fn main() = 1 + True", 1, "error[type-mismatch]"),
        (&["--runs", "0"], "fn main() = 1", 2, "--runs"),
        (&["--engines", "fast"], "fn main() = 1", 2, "possible values"),
        (&["--fuel", "1000"], spin, 3, "error[fuel]"),
    ] {
        let outcome = bench(options, source, &[]);
        assert_eq!(outcome.status, Some(status), "{}", outcome.stderr);
        assert!(outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}
