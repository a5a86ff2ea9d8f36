//! Source as people save it, and what it may send to a terminal.

use std::fs;

use super::assert_fails;
use crate::support::{Outcome, command, finish};

const NAME: &str = "my prógram.cts";

/// `bytes` are the file [`NAME`] and standard input; `importer.cts` calls that file's `main`.
fn with_file(bytes: &[u8], arguments: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(NAME), bytes).unwrap();
    fs::write(folder.path().join("importer.cts"), format!("import \"{NAME}\" as m\nfn main() = m.main()"))
        .unwrap();
    finish(command().current_dir(folder.path()).args(arguments), bytes)
}

fn savings(clean: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (clean.replace('\n', "\r\n"), format!("\u{feff}{clean}"));
    vec![
        marked.clone().into(),
        windows.clone().into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        clean.replace("\n ", "\n\t").into(),
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ]
}

#[test]
fn every_saving_runs_alike_and_has_the_same_places() {
    let clean = "#!/usr/bin/env ctsc\n// Café\npub fn main() = {\n println(show(\"é\nb\"));\n \"😀\" == \"\" || 1 / 0 > 0\n}\n";
    for bytes in savings(clean) {
        for (operand, shown) in [(NAME, NAME), ("-", "<stdin>"), ("importer.cts", NAME)] {
            let outcome = with_file(&bytes, &["run", "--engine", "interp", operand]);
            assert_eq!(outcome.stdout, "\"é\\nb\"\n", "{bytes:?}: {}", outcome.stderr);
            assert_fails(&outcome, 3, &["error[divide-by-zero]", &format!("{shown}:6:15")]);
        }
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_place() {
    let latin = b"\nlet a = \"caf\xe9\"";
    assert_fails(&with_file(latin, &["run", NAME]), 2, &["0xE9", "Windows-1252", "line 2, column 13"]);
    assert_fails(&with_file(latin, &["run", "importer.cts"]), 1, &["0xE9", "line 2, column 13"]);
    for (source, cause, place) in [
        ("let a = “b”", "curly quote", ":1:9"),
        ("let a =\u{a0}1", "no-break space", ":1:8"),
        ("let a = 2 − 1", "only looks like `-`", ":1:11"),
        ("let total = 1\nlet b = t\u{43e}tal", "Cyrillic", ":2:9"),
    ] {
        assert_fails(&with_file(source.as_bytes(), &["check", NAME]), 1, &[cause, place]);
    }
}

#[test]
fn control_characters_are_never_repeated_raw() {
    let good = "/// Doc \x1b[2J\x07\npub fn f() = \"\x1b[2J\u{9b}\"\nfn main() = panic(f())
        test \"name \x1b[1m\" = f() == \"\\r\"\npub let r = {\"\x1b\": 1}\nfn g(x: 1) = case x { _ => \"\x1b\", 1 => 2 }";
    let bad = "import \"\x1b[1m.cts\" as m\nlet a: Int = {\"\x1b\": \"\u{9b}\"}";
    let runs: [(&str, &[&str]); 14] = [
        (good, &["run", NAME]),
        (good, &["run", "--engine", "reduce", NAME]),
        (good, &["test", NAME]),
        (good, &["doc", NAME]),
        (good, &["step", "f()", NAME]),
        (good, &["type", "r", NAME]),
        (good, &["dump", "--stage", "term", NAME]),
        (good, &["dump", "--stage", "sizes", NAME]),
        (bad, &["check", NAME]),
        ("let a = \x1b", &["fmt", NAME]),
        (":\x1b[2J", &["repl"]),
        ("", &["check", "absent\x1b[2J"]),
        ("", &["run", "--fuel", "\x1b[2J\r", NAME]),
        ("", &["explain", "\x1b[2J"]),
    ];
    for (source, arguments) in runs {
        let Outcome { stdout, stderr, .. } = with_file(source.as_bytes(), arguments);
        let said = stdout + &stderr;
        assert!(!said.contains(|point: char| point.is_control() && point != '\n'), "{arguments:?}: {said:?}");
        assert!(said.contains("\\u{") || said.contains('␛'), "{arguments:?} does not show it: {said}");
    }
}
