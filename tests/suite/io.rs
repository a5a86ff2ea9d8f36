//! The `io` module, on real files and pipes.

use std::{fs, path::Path, process::Stdio};

use crate::support::{ENGINES, Outcome, command, finish};

const PROGRAM: &str = "
import io
import result
import xml

fn lines() -> List[String] = case io.read_line() {
  Ok(Some(line)) => [line, ..lines()],
  Ok(None) => [],
  Err(problem) => [problem],
}
";

fn folder_with_program() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("program.cts"), PROGRAM).unwrap();
    folder
}

fn eval(folder: &Path, engine: &str, expression: &str, input: &[u8]) -> Outcome {
    let arguments = ["eval", "--engine", engine, expression, "program.cts"];
    finish(command().current_dir(folder).env("GREETING", "héllo").args(arguments), input)
}

/// `bytes` are both the file `input` and standard input.
#[track_caller]
fn check(expression: &str, bytes: &[u8], expected: &str) {
    for engine in ENGINES {
        let folder = folder_with_program();
        fs::write(folder.path().join("input"), bytes).unwrap();
        let outcome = eval(folder.path(), engine, expression, bytes);
        assert_eq!(outcome.stdout.trim_end(), expected, "{engine} on {bytes:?}: {}", outcome.stderr);
    }
}

fn utf_16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn utf_32(text: &str, order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(order).collect()
}

#[test]
fn a_byte_order_mark_names_the_encoding() {
    let marked = "\u{feff}é😀\r\nb";
    let encodings = [
        marked.into(),
        utf_16(marked, u16::to_le_bytes),
        utf_16(marked, u16::to_be_bytes),
        utf_32(marked, u32::to_le_bytes),
        utf_32(marked, u32::to_be_bytes),
    ];
    for bytes in encodings {
        check(r#"(io.read_file("input"), io.read_stdin())"#, &bytes, r#"(Ok("é😀\r\nb"), Ok("é😀\r\nb"))"#);
        check("lines()", &bytes, r#"["é😀", "b"]"#);
    }
}

#[test]
fn an_xml_declaration_names_the_encoding() {
    let wide = "<?xml version='1.0' encoding='UTF-16'?><a>é</a>";
    let encodings = [
        b"<?xml version='1.0' encoding = \"ISO-8859-1\"?><a>\xe9</a>".to_vec(),
        utf_16(wide, u16::to_le_bytes),
        utf_16(wide, u16::to_be_bytes),
        // Written as UTF-8 by a program whose strings are UTF-16.
        wide.into(),
    ];
    for bytes in encodings {
        check("result.and_then(io.read_stdin(), xml.parse)", &bytes, r#"Ok(Element("a", {}, ["é"]))"#);
    }
    let unknown = b"<?xml version='1.0' encoding='runes'?><a/>";
    check(
        "io.read_stdin()",
        unknown,
        r#"Err("cannot read standard input: the encoding `runes` is not known")"#,
    );
}

#[test]
fn an_unmarked_encoding_is_named_and_not_guessed() {
    check(
        r#"io.read_file("input")"#,
        b"one\ncaf\xe9 au lait",
        r#"Err("cannot read input: line 2, column 4: the byte 0xE9 is not valid UTF-8; save it as UTF-8, or name its encoding with io.read_file_as")"#,
    );
    check(r#"io.read_file_as("input", "windows-1252")"#, b"caf\xe9 \x80", r#"Ok("café €")"#);
    check(
        r#"(io.read_file("input"), io.read_file_as("input", "utf-16le"))"#,
        &utf_16("plain", u16::to_le_bytes),
        r#"(Err("cannot read input: it looks like UTF-16 without a byte-order mark; save it as UTF-8, or pass \"utf-16le\" to io.read_file_as"), Ok("plain"))"#,
    );
    check(
        "lines()",
        b"a\n\xff\n",
        r#"["a", "cannot read standard input: line 2: the byte 0xFF is not valid UTF-8"]"#,
    );
}

#[test]
fn lines_end_in_three_ways() {
    check("lines()", b"", "[]");
    check("lines()", b"a\n\nb\r\nc\rd", r#"["a", "", "b", "c", "d"]"#);
    check(
        "(io.read_line(), io.read_stdin(), io.read_stdin())",
        b"a\r\nb\n",
        r#"(Ok(Some("a")), Ok("b\n"), Ok(""))"#,
    );
    let long = "x".repeat(200_000);
    check("lines()", format!("{long}\r\ny").as_bytes(), &format!(r#"["{long}", "y"]"#));
}

#[test]
fn files_are_written_listed_and_removed() {
    let expression = r#"{
      io.create_directory("new dir/é");
      io.write_file("new dir/b", "lost");
      io.write_file("new dir/b", "1");
      io.append_file("new dir/b", "2");
      io.append_file("new dir/a", "");
      println((io.read_file("new dir/b"), io.list_directory("new dir"), io.is_directory("new dir/é")));
      (io.remove_file("new dir/b"), io.path_exists("new dir/b"), io.path_exists("input"), io.is_directory("input"))
    }"#;
    check(expression, b"", "(Ok(\"12\"), Ok([\"a\", \"b\", \"é\"]), True)\n(Ok(()), False, True, False)");
}

#[cfg(unix)]
#[test]
fn a_failure_names_the_file_and_the_cause() {
    check(
        r#"[io.read_file("no\u{1b}ne"), io.read_file("."), io.write_file("a/b", ""), io.list_directory("input")]"#,
        b"",
        r#"[Err("cannot read no\\u{1b}ne: no such file or directory"), Err("cannot read .: is a directory"), Err("cannot write a/b: no such file or directory"), Err("cannot list input: not a directory")]"#,
    );
}

#[test]
fn the_process_has_an_environment_a_clock_and_a_status() {
    let expression = r#"{
      let before = io.now();
      io.sleep(0.01);
      println((io.env("GREETING"), io.env("NO=SUCH\0"), io.now() > before));
      io.flush();
      io.eprint([1]);
      io.eprintln("!");
      io.exit(7)
    }"#;
    for engine in ENGINES {
        let Outcome { status, stdout, stderr } = eval(folder_with_program().path(), engine, expression, b"");
        assert_eq!((status, &*stdout, &*stderr), (Some(7), "(Some(\"héllo\"), None, True)\n", "[1]!\n"));
    }
}

#[cfg(unix)]
#[test]
fn waiting_and_endless_input_obey_the_limits() {
    let folder = folder_with_program();
    let cases = [
        ("--timeout=0.05", "io.read_line()", "timeout"),
        ("--timeout=0.05", "io.read_stdin()", "timeout"),
        ("--timeout=0.05", "io.sleep(1e300)", "timeout"),
        ("--max-memory=4M", r#"io.read_file("/dev/zero")"#, "memory"),
        ("--fuel=10000", r#"io.read_file("/dev/zero")"#, "fuel"),
    ];
    for engine in ENGINES {
        for (limit, expression, code) in cases {
            let mut command = command();
            command.current_dir(folder.path()).args([
                "eval",
                "--engine",
                engine,
                limit,
                expression,
                "program.cts",
            ]);
            let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            let _silent_input = child.stdin.take();
            let stderr = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
            assert!(stderr.contains(&format!("error[{code}]")), "{engine} {expression}: {stderr}");
        }
    }
}
