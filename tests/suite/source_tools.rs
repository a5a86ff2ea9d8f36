//! `ctsc fmt`, `ctsc doc` and `ctsc explain`.

use std::{fs, path::Path, process::Stdio};

use crate::support::{Outcome, command, ctsc, finish, project};

const UNTIDY: &str = "fn  f( x:Int )=x+1 // é\n";
const TIDY: &str = "fn f(x: Int) = x + 1 // é\n";

fn in_folder(folder: &Path, arguments: &[&str]) -> Outcome {
    finish(command().current_dir(folder).args(arguments), b"")
}

#[test]
fn fmt_rewrites_what_parses_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::create_dir(path("in side")).unwrap();
    let broken = "fn  f( = 1";
    for (name, text) in
        [("broken.cts", broken), ("in side/a.cts", UNTIDY), ("tidy.cts", TIDY), ("notes.txt", UNTIDY)]
    {
        fs::write(path(name), text).unwrap();
    }
    let checked = in_folder(folder.path(), &["fmt", "--check", "in side", "tidy.cts"]);
    assert_eq!(
        (checked.status, checked.stdout.trim_end()),
        (Some(1), Path::new("in side").join("a.cts").to_str().unwrap())
    );
    assert_eq!(fs::read_to_string(path("in side/a.cts")).unwrap(), UNTIDY);

    let formatted = in_folder(folder.path(), &["fmt", "."]);
    assert_eq!(formatted.status, Some(1));
    assert!(
        formatted.stderr.contains("error[syntax]") && formatted.stderr.contains("broken.cts:1:8"),
        "{}",
        formatted.stderr
    );
    for (name, text) in [("broken.cts", broken), ("in side/a.cts", TIDY), ("notes.txt", UNTIDY)] {
        assert_eq!(fs::read_to_string(path(name)).unwrap(), text);
    }
    assert_eq!(fs::read_dir(path("in side")).unwrap().count(), 1);
    assert_eq!(in_folder(folder.path(), &["fmt", "--check", "in side"]).status, Some(0));
    assert_eq!(in_folder(folder.path(), &["fmt", "absent.cts"]).status, Some(2));
    assert_eq!(finish(command().args(["fmt", "-"]), UNTIDY.as_bytes()).stdout, TIDY);
}

#[cfg(unix)]
#[test]
fn fmt_keeps_the_encoding_the_line_ends_the_mode_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let saved = |text: &str| {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("a.cts"), folder.path().join("link.cts"));
    fs::write(&file, saved(UNTIDY)).unwrap();
    symlink(&file, &link).unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o444)).unwrap();
    assert_eq!(in_folder(folder.path(), &["fmt", "link.cts"]).status, Some(2));
    fs::set_permissions(&file, PermissionsExt::from_mode(0o754)).unwrap();
    assert_eq!(in_folder(folder.path(), &["fmt", "link.cts"]).status, Some(0));
    assert_eq!(fs::read(&file).unwrap(), saved(TIDY));
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o754);
    assert!(link.is_symlink());
}

#[cfg(unix)]
#[test]
fn fmt_keeps_the_owner_and_hard_links() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let [alone, linked, twin] = ["alone.cts", "linked.cts", "twin"].map(|name| folder.path().join(name));
    let owner = |path: &Path| fs::metadata(path).map(|about| (about.uid(), about.gid())).unwrap();
    for path in [&alone, &linked] {
        fs::write(path, format!("{UNTIDY}\n\n\n")).unwrap();
        // Only root may give a file away.
        chown(path, Some(1234), Some(5678)).ok();
    }
    fs::hard_link(&linked, &twin).unwrap();
    let before = owner(&alone);
    assert_eq!(in_folder(folder.path(), &["fmt", "."]).status, Some(0));
    for path in [&alone, &linked, &twin] {
        assert_eq!((&*fs::read_to_string(path).unwrap(), owner(path)), (TIDY, before));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn doc_searches_names_and_then_text() {
    let found = ctsc(["doc", "sort"]).stdout;
    let place =
        |name: &str| found.find(&format!("fn {name}")).unwrap_or_else(|| panic!("no {name} in {found}"));
    assert!(
        place("list.sort[") < place("array.sort_by[") && place("list.sort_by_key[") < place("record.keys")
    );
    assert!(ctsc(["doc", "Square ROOT"]).stdout.contains("float.sqrt"));
    assert_eq!(ctsc(["doc", "zzyzx"]).status, Some(2));
}

#[test]
fn every_published_crate_has_the_licence_texts() {
    for name in ["LICENSE-MIT", "LICENSE-APACHE"] {
        let text = |folder: &str| fs::read_to_string(project().join(folder).join(name)).unwrap();
        assert!(text("runtime") == text("") && text("derive") == text(""), "{name}");
    }
}

#[test]
fn doc_shows_signatures_and_comments() {
    let source = "// Plane figures.\n\n/// A figure.\npub data Shape =\n  /// Has no size.\n  | Dot\n  | Circle(Int)\n\
        /// Twice as much.\n///\n/// Exactly.\npub fn double(n: Int) = n * 2\n// Not documentation.\npub let unit = Circle(1)\n\
        fn hidden() = 1\n/// Numbers.\npub multi fn kind(n: Int) -> String = \"n\"\nmulti fn kind(s: String) -> String = s\n";
    insta::assert_snapshot!(finish(command().args(["doc", "-"]), source.as_bytes()).stdout, @r#"
    # <stdin>

    Plane figures.

    ## `Shape`

    ```text
    data Shape = Dot | Circle(Int)
    ```

    A figure.

    - `Dot`: Has no size.

    ## `double`

    ```text
    fn double(n: Int)
    // inferred: fn(Int) -> Int
    ```

    Twice as much.

    Exactly.

    ## `unit`

    ```text
    let unit: Circle(1)
    ```

    ## `kind`

    ```text
    multi fn kind(n: Int) -> String
    ```

    Numbers.

    ```text
    multi fn kind(s: String) -> String
    ```
    "#);
    assert!(ctsc(["doc", "dict"]).stdout.contains("```text\ntype Dict[k, v]\n```"));
    assert_eq!(ctsc(["doc", "lists"]).status, Some(2));
}

#[test]
fn the_page_on_the_standard_modules_is_current() {
    let page = fs::read_to_string(project().join("docs/library.md")).unwrap();
    assert!(page == ctsc(["doc"]).stdout, "run `cargo run -- doc > docs/library.md`");
}

/// The indented programs of an explanation, and the options that it names for them.
fn examples(explanation: &str) -> (Vec<String>, Vec<&str>) {
    let mut programs = Vec::new();
    let mut in_program = false;
    for line in explanation.lines().filter(|line| !line.is_empty()) {
        let code = line.strip_prefix("    ");
        programs.extend((code.is_some() && !in_program).then(String::new));
        if let Some((code, program)) = code.zip(programs.last_mut()) {
            program.extend([code, "\n"]);
        }
        in_program = code.is_some();
    }
    let options = explanation.lines().find_map(|line| line.strip_prefix("With `")?.split('`').next());
    (programs, options.map_or(Vec::new(), |options| options.split(' ').collect()))
}

/// The code with which `main` stops in an embedding program that interrupts it, if asked to.
fn embedded(source: &str, interrupt: bool) -> Option<&'static str> {
    let program = ctsc::Engine::new().allow_io(true).compile("main.cts", source).unwrap();
    let mut instance = program.instantiate(ctsc::Limits::default()).unwrap();
    let handle = instance.interrupt_handle();
    if interrupt {
        std::thread::spawn(move || handle.interrupt());
    }
    instance.call("main", Vec::new()).err().map(|error| error.code())
}

/// Runs the program with its output on a full disk.
fn with_output_full(path: &Path) -> String {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output = command().arg("run").arg(path).stdin(Stdio::null()).stdout(full).output().unwrap();
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn every_code_is_explained_with_a_wrong_program_and_a_fix_that_do_as_it_says() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.cts");
    let summary = ctsc(["explain"]).stdout;
    let mut faults = Vec::new();
    assert!(summary.lines().count() >= 30);
    for code in summary.lines().map(|line| line.split(' ').next().unwrap()) {
        let explanation = ctsc(["explain", code]).stdout;
        let (programs, options) = examples(&explanation);
        assert_eq!(programs.len(), 2, "{code}");
        for (program, is_wrong) in programs.iter().zip([true, false]) {
            fs::write(&path, program).unwrap();
            let said = match code {
                "interrupt" | "exit" => embedded(program, is_wrong && code == "interrupt")
                    .map_or(String::new(), |code| format!("[{code}]")),
                "host" if !cfg!(target_os = "linux") => continue,
                "host" => with_output_full(&path).replace("done\n", ""),
                "unused" | "unchecked-branch" | "copy-in-loop" => {
                    finish(command().arg("check").arg(&path), b"").stderr
                }
                _ => finish(command().arg("run").args(&options).arg(&path), b"").stderr,
            };
            if if is_wrong {
                !said.lines().next().unwrap_or_default().contains(&format!("[{code}]"))
            } else {
                !said.is_empty()
            } {
                faults.push(format!("{code}:\n{program}{said}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn explain_takes_a_code_as_errors_print_it_and_guesses_at_a_slip() {
    assert!(ctsc(["explain", "error[arity]:"]).stdout.starts_with("error[arity]\n"));
    let slip = ctsc(["explain", "type_mismatch"]);
    assert!(slip.status == Some(2) && slip.stderr.contains("did you mean `type-mismatch`?"));
}
