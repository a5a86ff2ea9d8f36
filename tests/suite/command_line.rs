//! The commands that run and check programs, on good input and bad.

use std::{fs, io::Read, process::Stdio};

use crate::support::{ENGINES, Outcome, command, ctsc, finish};

/// Runs `ctsc` in a new folder that holds these files, with `input` on standard input.
fn among(files: &[(&str, &str)], arguments: &[&str], input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    finish(command().current_dir(folder.path()).args(arguments), input.as_bytes())
}

fn piped(arguments: &[&str], input: &str) -> Outcome {
    among(&[], arguments, input)
}

#[track_caller]
fn assert_fails(outcome: Outcome, status: i32, text: &str) {
    assert!(
        outcome.status == Some(status) && outcome.stderr.contains(text),
        "{:?}: {}",
        outcome.status,
        outcome.stderr
    );
}

#[test]
fn bad_input_has_its_exit_status() {
    assert_fails(piped(&["run", "absent.cts"], ""), 2, "cannot read absent.cts");
    assert_fails(piped(&["run", "."], ""), 2, "cannot read .");
    assert_fails(ctsc(["run", env!("CARGO_BIN_EXE_ctsc")]), 2, "cannot read");
    assert_fails(piped(&["run", "--max-memory", "lots", "-"], ""), 2, "64M");
    assert_fails(piped(&["run", "--timeout", "NaN", "-"], ""), 2, "seconds");
    assert_fails(piped(&["run", "-"], "fn mian() = 1"), 1, "error[unknown-name]");
    assert_fails(piped(&["run", "-"], "fn main(n: Int) = n"), 1, "error[type-mismatch]");
    assert_fails(piped(&["run", "-"], "fn main() = (1 +"), 1, "error[syntax]");
    assert_fails(piped(&["run", "-"], "import \"absent.cts\" as a"), 1, "error[import]");
    assert_fails(
        among(&[("a.cts", "let a = b")], &["check", "a.cts", "absent.cts"], ""),
        2,
        "error[unknown-name]",
    );
}

#[test]
fn arguments_after_the_file_are_the_scripts() {
    let outcome = piped(
        &["run", "--fuel", "1000", "-", "--fuel", "-x", "--", "é"],
        "#!/usr/bin/env ctsc\nfn main(args: List[String]) = args",
    );
    assert_eq!(outcome.stdout, "[\"--fuel\", \"-x\", \"--\", \"é\"]\n", "{}", outcome.stderr);
    assert_eq!(ctsc(["eval", "--engine", "interp", "-1 - 2"]).stdout, "-3\n");
}

#[test]
fn imports_are_relative_to_the_importing_file() {
    let files = [
        ("app/main é.cts", "import \"lib/shapes.cts\" as shapes\nfn main() = shapes.area(Square(3))"),
        (
            "app/lib/shapes.cts",
            "import \"../../math.cts\" as math\npub data Shape = Square(Int)\npub fn area(s: Shape) = case s { Square(n) => math.square(n) }",
        ),
        ("math.cts", "pub fn square(n: Int) = n * n"),
    ];
    assert_eq!(among(&files, &["run", "app/main é.cts"], "").stdout, "9\n");
}

#[test]
fn a_clash_of_added_branches_is_placed_at_the_later_import() {
    let adding = |range: &str| format!("import \"f.cts\" as f\nmulti fn f.f(n: {range}) -> Int = 1");
    let files = [
        ("f.cts", "pub open multi fn f(n: Int) -> Int = 0"),
        ("low.cts", &adding("0..=5")),
        ("high.cts", &adding("5..=9")),
        ("main.cts", "import \"high.cts\" as high\nimport \"low.cts\" as low\nimport \"f.cts\" as f"),
    ];
    let outcome = among(&files, &["check", "main.cts"], "");
    assert!(
        outcome.stderr.contains("low.cts:2:") && outcome.stderr.contains("high.cts:2:"),
        "{}",
        outcome.stderr
    );
    assert_fails(outcome, 1, "--> main.cts:2:21");
    let session = "import \"f.cts\" as f\nf.f(1)\nmulti fn f.f(n: 1) -> 7 = 7\nf.f(1)\n";
    assert_eq!(among(&files, &["repl"], session).stdout, "0 : Int\n7 : 7\n");
}

#[test]
fn a_script_may_stand_in_the_place_of_a_command() {
    let script = "#!/usr/bin/env ctsc\nfn main(args: List[String]) = args";
    let files = [("a.cts", script), ("tool", script), ("check", script)];
    for name in ["a.cts", "tool", "./check"] {
        assert_eq!(among(&files, &[name, "--help"], "").stdout, "[\"--help\"]\n");
    }
    assert_eq!(among(&files, &["check", "a.cts"], "").stdout, "");
    assert_fails(piped(&["absent.cts"], ""), 2, "cannot read absent.cts");
    assert_fails(piped(&["chekc"], ""), 2, "'check'");
}

#[cfg(target_os = "linux")]
#[test]
fn imports_work_in_a_folder_whose_name_is_not_utf8() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join(OsStr::from_bytes(b"caf\xe9 \xef\xbf\xbdE9"));
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("a.cts"), "import \"b.cts\" as b\nfn main() = b.two").unwrap();
    fs::write(folder.join("b.cts"), "import \"c.cts\" as c\npub let two = c.one + 1").unwrap();
    fs::write(folder.join("c.cts"), "pub let one = 1").unwrap();
    assert_eq!(ctsc([OsStr::new("run"), folder.join("a.cts").as_os_str()]).stdout, "2\n");
}

#[test]
fn a_run_time_error_has_its_place_and_trace_on_every_engine() {
    let source = "fn share(n: Int) = 10 / n\nfn both(n: Int) = share(n) + 1\nfn main(args: List[String]) = both(if args == [] { 0 } else { 1 }) + 1";
    for engine in ENGINES {
        let outcome = piped(&["run", "--engine", engine, "-"], source);
        assert!(!outcome.stderr.contains('\x1b'));
        assert_fails(
            outcome,
            3,
            "\n  in share at <stdin>:1:20\n  in both at <stdin>:2:19\n  in main at <stdin>:3:31\n",
        );
    }
}

#[test]
fn an_error_in_a_standard_function_has_the_place_of_its_tail_call() {
    let source = "import result\nfn main() = result.expect(Err(0), \"x\")";
    for engine in ENGINES {
        for options in [&[][..], &["--no-opt"]] {
            assert_fails(
                piped(&[&["run", "--engine", engine], options, &["-"]].concat(), source),
                3,
                "--> <stdin>:2:13",
            );
        }
    }
}

#[test]
fn a_script_chooses_its_exit_status() {
    for engine in ENGINES {
        let outcome =
            piped(&["run", "--engine", engine, "-"], "import io\nfn main() = { print(1); io.exit(42) }");
        assert_eq!((outcome.status, &*outcome.stdout, &*outcome.stderr), (Some(42), "1", ""));
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_printer() {
    for engine in ENGINES {
        let endless = "{ fn go() -> () = { println(1); go() }; go() }";
        let mut child = command()
            .args(["eval", "--engine", engine, endless])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(3), &b""[..]));
    }
}

#[test]
fn every_stage_can_be_dumped() {
    let source = "data Even = Z | S(Odd)\ndata Odd = S(Even)\ndata Nat = Z | S(Nat)\ndata Count = Z | S(Count)\ndata Zero = Z
        fn depth(n: Nat) -> Int = case n { Z => 0, S(m) => 1 + depth(m) }";
    for stage in ["term", "sizes", "ir", "bytecode", "clif", "asm"] {
        let outcome = piped(&["dump", "--stage", stage, "-"], source);
        assert!(
            outcome.stdout.contains("depth") || (!cfg!(feature = "jit") && outcome.stderr.contains("`jit`")),
            "{stage}: {}",
            outcome.stderr
        );
    }
    let picture = piped(&["dump", "--stage", "hierarchy", "-"], source).stdout;
    let arrows: Vec<_> = picture.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(arrows, [r#""Even" -> "Nat = Count";"#, r#""Odd" -> "Nat = Count";"#, r#""Zero" -> "Even";"#]);
}

#[test]
fn a_printed_type_can_be_pasted_back() {
    let source = "import dict\nimport list\ndata Nat = Z | S(Nat)
        fn even[c](x): (fn(Int) -> Bool) & (fn(c \\ Int) -> c \\ Int) = if x is Int { x % 2 == 0 } else { x }";
    for expression in [
        "[S(Z), \"a\\n\"]",
        "list.map",
        "even",
        "{a: 1, \"b c\": fn(n: Nat) => [n]}",
        "dict.from_list([(1, 2.0)])",
        "(-1 : Int \\ 0)",
    ] {
        let ty = piped(&["type", expression, "-"], source).stdout;
        let outcome = piped(&["check", "-"], &format!("{source}\nlet pasted: {ty} = {expression}"));
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    }
    assert_eq!(ctsc(["type", "fn(xs: List[Int]) => xs == []"]).stdout, "fn(List[Int]) -> Bool\n");
}

#[test]
fn check_reports_as_json() {
    let outcome = among(
        &[("a.cts", "let é = \"é\" + 1\n"), ("b.cts", "pub fn f(n: Int) = case n { _ => 1, 0 => 2 }")],
        &["check", "--json", "a.cts", "b.cts"],
        "",
    );
    assert_eq!((outcome.status, &*outcome.stderr), (Some(1), ""));
    let reports: Vec<serde_json::Value> = serde_json::from_str(&outcome.stdout).unwrap();
    let brief = |report: &serde_json::Value| {
        ["severity", "code", "file", "line"].map(|key| report[key].to_string()).join(" ")
    };
    assert_eq!(
        reports.iter().map(brief).collect::<Vec<_>>(),
        [r#""error" "type-mismatch" "a.cts" 1"#, r#""warning" "unreachable" "b.cts" 1"#]
    );
}

#[test]
fn warnings_fail_only_when_denied_and_a_run_keeps_quiet_about_the_unused() {
    let source = "import list\nfn main() = 1 == \"1\"";
    assert_fails(piped(&["check", "-"], source), 0, "warning[unused]");
    assert_fails(piped(&["check", "--deny-warnings", "-"], source), 1, "warning[never-equal]");
    assert_fails(piped(&["check", "--deny-warnings", "--json", "-"], source), 1, "");
    assert_fails(piped(&["check", "--deny-warnings", "-"], "fn main() = 1"), 0, "");
    let run = piped(&["run", "-"], source);
    assert!(run.status == Some(0) && run.stderr.contains("never-equal") && !run.stderr.contains("unused"));
}

#[test]
fn tests_show_both_sides_of_a_failed_comparison() {
    let source = r#"let once = println("once")
        fn spin() -> Bool = spin()
        test "adds" = 1 + 1 == 2
        test "spins" = spin()
        test "joins" = { let x: Any = 1; x is Int && x + 1 == 2 && ["a, \")"] == ["b"] }
        test "orders" = 2 < 1"#;
    let files = [("src/deep/a.cts", source), ("src/notes.txt", "?"), ("src/.hidden/b.cts", "?")];
    for engine in ENGINES {
        let outcome = among(&files, &["test", "--engine", engine, "--fuel", "10000", "src"], "");
        assert_eq!(
            (outcome.status, outcome.stdout.matches("once\n").count()),
            (Some(1), 1),
            "{}",
            outcome.stderr
        );
        for part in [
            "error[fuel]",
            r#" left: ["a, \")"]"#,
            r#"right: ["b"]"#,
            "at `[0]`: after 0 equal characters",
            "the test gave `False`",
            "1 passed, 3 failed",
        ] {
            assert!(outcome.stdout.contains(part), "{engine}: no {part} in {}", outcome.stdout);
        }
    }
    let filtered = among(&files, &["test", "--filter", "add", "src"], "");
    assert_eq!(
        (filtered.status, &*filtered.stdout),
        (Some(0), "once\nok      src/deep/a.cts: adds\n1 passed, 0 failed\n")
    );
}

#[test]
fn the_repl_works_from_a_pipe() {
    let input = "import list\nlet n = { println(\"effect\"); 20 + 1 }\nfn twice(x: Int) =\n  x * 2\ntwice(n)\n:type twice\n1 / 0\nnowhere
let add = { println(\"closure\"); fn(x: Int) => x + n }\nlet n = n + 1\nadd(n)\ndata Light =\n  | Red\n  | Green\n(Green : Light)
:{\nfn even(n: Int) -> Bool = n == 0 || odd(n - 1)\nfn odd(n: Int) -> Bool = n != 0 && even(n - 1)\n:}\n:load lib.cts\nlist.map([seven], odd)\n";
    for engine in ["jit", "plain-jit", "interp"] {
        let outcome = among(&[("lib.cts", "let seven = 7")], &["repl", "--engine", engine], input);
        let expected = "effect\nn = 21 : Int\ntwice : fn(Int) -> Int\n42 : Int\nfn(Int) -> Int\nclosure\nadd : fn(Int) -> Int\nn = 22 : Int
43 : Int\nGreen : Light\neven : fn(Int) -> Bool\nodd : fn(Int) -> Bool\nseven = 7 : 7\n[True] : [Bool+]\n";
        assert_eq!(outcome.stdout, expected, "{}", outcome.stderr);
        assert!(outcome.stderr.contains("error[divide-by-zero]"));
        assert_fails(outcome, 1, "error[unknown-name]");
    }
}

#[test]
fn the_repl_keeps_variables_between_entries() {
    let input = "import array\nvar n: Int = 1\nlet before = fn() => n\nn += 1\nfor i in 0..3 {\n  println(i);\n  n += i\n}\n(n, before())
var a = array.new()\narray.push(&a, n); array.push(&a, 7)\nlet last = array.pop(&a)\nn = 0; a[9]\nn = \"text\"\nfn f() = n = 2
let (x, y) = (n, array.length(a))\nvar g = before\ng = fn() => 9; g()\ng() + n\n";
    for engine in ["jit", "interp"] {
        let outcome = piped(&["repl", "--engine", engine], input);
        let values: Vec<_> = outcome.stdout.lines().filter_map(|line| line.split(" : ").next()).collect();
        let expected = "n = 1|before|0|1|2|(5, 1)|a = array.from_list([])|last = Some(7)|x = 5|y = 1|g|9|14";
        assert_eq!(values.join("|"), expected, "{}", outcome.stderr);
        for code in ["error[index]", "error[type-mismatch]", "error[not-assignable]"] {
            assert!(outcome.stderr.contains(code), "{}", outcome.stderr);
        }
    }
}

#[test]
fn the_repl_reads_what_the_formatter_writes() {
    let input = "1\n  |> show\nfn f(b: Bool) -> Int = if b { 1 }\n  else { 2 }\ntest \"t\" = False\n";
    let outcome = piped(&["repl"], input);
    assert_eq!(outcome.stdout, "\"1\" : String\nf : fn(Bool) -> Int\n");
    assert_fails(outcome, 2, "runs no tests");
}

#[test]
fn the_standard_modules_are_at_hand_without_a_file() {
    assert_eq!(ctsc(["eval", "list.map(list.range(0, 2), int.to_float)"]).stdout, "[0.0, 1.0]\n");
    assert_eq!(ctsc(["type", "string.length"]).stdout, "fn(String) -> 0..\n");
    let section = ctsc(["doc", "list.sum"]).stdout;
    assert!(section.contains("fn sum(") && !section.contains("product"), "{section}");
}

#[test]
fn a_newcomer_is_told_what_to_write() {
    for (expression, advice) in [
        ("[1] |> list.length == 1", "write `([1] |> list.length) == 1`"),
        ("list.flatten([])", "did you mean `concat`?"),
        ("dict.contains_key", "did you mean `has_key`?"),
        ("float.from_int(1)", "did you mean `int.to_float`?"),
        ("int.parse(\"1\")?", "here, use `case`"),
        ("{ if True { println(1) } else { () } (1, 2) }", "add `;`"),
        ("{ let n = 1; case n { _ => () } [n, n] }", "add `;`"),
        ("\"abc\"[1..2]", "`string.slice`"),
        ("for k, v in [] {}", "`for (k, v) in pairs`"),
        ("None ?? 1", "`option.unwrap_or`"),
        ("case 1, 2 { _ => 0 }", "as a tuple"),
        ("case \"\" { \"-\" ++ rest => rest }", "`string.strip_prefix`"),
        ("fn(s: {k: 1, r: Int} | {k: 2}) => s.r", "narrow a type"),
    ] {
        assert_fails(ctsc(["eval", expression]), 1, advice);
    }
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let help = ctsc(["--help"]).stdout;
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|name| *name != "help").collect();
    let completions = ctsc(["completions", "fish"]).stdout;
    assert!(commands.contains(&"run"));
    for name in commands {
        assert!(
            ctsc([name, "--help"]).stdout.contains(&format!("ctsc {name}"))
                && ctsc([name, "--help"]).stdout.contains("Example"),
            "{name}"
        );
        assert!(completions.contains(&format!("-a \"{name}\"")), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_at_a_terminal_stops_the_expression_and_keeps_the_definitions() {
    use std::io::Write;

    use nix::{sys::signal, unistd::Pid};

    let (home, pair) = (tempfile::tempdir().unwrap(), nix::pty::openpty(None, None).unwrap());
    let side = || pair.slave.try_clone().unwrap();
    let mut repl = command();
    repl.args(["repl", "--timeout", "60"]).env("HOME", home.path()).env("TERM", "xterm");
    let mut child = repl.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();
    drop((repl, pair.slave));
    let terminal = fs::File::from(pair.master);
    let converse = |line: &str, awaited: &str| {
        (&terminal).write_all(line.as_bytes()).unwrap();
        let mut said = Vec::new();
        while !String::from_utf8_lossy(&said).contains(awaited) {
            let mut byte = [0];
            (&terminal).read_exact(&mut byte).unwrap();
            said.push(byte[0]);
            assert!(!said.ends_with(b"timeout"), "{}", String::from_utf8_lossy(&said));
        }
    };
    converse("", "> ");
    converse("fn spin(n: Int) -> Int = if n < 0 { n } else { spin(n) }\r", "fn(Int)");
    converse("", "> ");
    converse("{ println(6 * 7); spin(0) }\r", "42");
    signal::kill(Pid::from_raw(child.id() as i32), signal::SIGINT).unwrap();
    converse("", "interrupted");
    converse("", "> ");
    converse("spin(-5) * 3\r", "-15");
    child.kill().unwrap();
    child.wait().unwrap();
}
