//! The `io` module on folders, on files that are read by the line, and on processes.
#![cfg(unix)]

use std::{
    fs,
    os::unix::fs::{MetadataExt, PermissionsExt, symlink},
    path::Path,
    process::Command,
};

use crate::support::{ENGINES, Outcome, command, finish};

const PROGRAM: &str = r#"
import bytes
import io
import list
import result
import stream
import string
import time

fn all(lines: Result[stream.Stream[String], String]) = result.map(lines, stream.to_list)
fn count(lines: stream.Stream[String]) = stream.fold(lines, 0, fn(n, _) => n + 1)
fn shell(script: String, options: io.RunOptions) = io.run_with("sh", ["-c", script], options)
"#;

/// An empty folder to work in, beside the program.
struct Bench(tempfile::TempDir);

impl Bench {
    fn new() -> Bench {
        let bench = Bench(tempfile::tempdir().unwrap());
        fs::write(bench.0.path().join("program.cts"), PROGRAM).unwrap();
        fs::create_dir(bench.path("")).unwrap();
        bench
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join("work").join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, mut command: Command, options: &[&str], expression: &str, input: &[u8]) -> Outcome {
        finish(
            command.current_dir(self.path("")).arg("eval").args(options).args([expression, "../program.cts"]),
            input,
        )
    }

    /// Runs after a shell has set a limit, such as `-n 64`.
    fn run_under(&self, limit: &str, expression: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("trap '' XFSZ; ulimit {limit}; exec \"$@\""),
            "sh",
            env!("CARGO_BIN_EXE_ctsc"),
        ]);
        self.run(shell, &[], expression, b"")
    }

    #[track_caller]
    fn check_once(&self, engine: &str, expression: &str, expected: &str) {
        let outcome = self.run(command(), &["--engine", engine], expression, b"");
        assert_eq!(outcome.stdout.trim_end(), expected, "{engine}: {}", outcome.stderr);
    }

    #[track_caller]
    fn check(&self, expression: &str, expected: &str) {
        for engine in ENGINES {
            self.check_once(engine, expression, expected);
        }
    }
}

#[test]
fn lines_are_the_same_in_every_encoding_and_across_blocks() {
    let bench = Bench::new();
    // With lines of 7 characters, some block ends at each place in a line, between CR and LF too.
    let text = format!("\u{feff}{}{}\rlast", "aĊ\u{a00}cd\r\n".repeat(80_000), "x".repeat(200_000));
    bench.write("8", &text);
    bench.write("16", text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    bench.write("32", text.chars().flat_map(|point| u32::from(point).to_le_bytes()).collect::<Vec<_>>());
    let same = r#"all(io.lines(name)) == result.map(io.read_file(name), string.lines)"#;
    bench.check_once(
        "jit",
        &format!(r#"list.map(["8", "16", "32"], fn(name) => {same})"#),
        "[True, True, True]",
    );
    bench.write("empty", "");
    bench.write("latin", b"caf\xe9\n\n");
    bench.check(
        r#"(all(io.lines("empty")), all(io.lines_as("latin", "windows-1252")))"#,
        r#"(Ok([]), Ok(["café", ""]))"#,
    );
    bench.check(r#"io.lines("none")"#, r#"Err("cannot read none: no such file or directory")"#);
}

#[test]
fn a_bad_byte_is_reported_with_its_line() {
    let bench = Bench::new();
    bench.write("early", b"a\nb\xff\n");
    let advice = "is not valid UTF-8; save it as UTF-8, or name its encoding with io.lines_as";
    bench.check(
        r#"io.lines("early")"#,
        &format!(r#"Err("cannot read early: line 2, column 2: the byte 0xFF {advice}")"#),
    );
    bench.write("late", [&b"line\n".repeat(50_000)[..], b"\xff"].concat());
    let outcome = bench.run(command(), &[], r#"result.map(io.lines("late"), count)"#, b"");
    assert!(
        outcome.stderr.contains("error[panic]") && outcome.stderr.contains("line 50001, column 1"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn lines_take_constant_memory_and_few_descriptors() {
    let (bench, text) = (Bench::new(), format!("{}\n", "x".repeat(199)).repeat(50_000));
    bench.write("big", &text);
    for engine in ENGINES {
        let counts = r#"(count(io.or_exit(io.lines("big"))), count(io.stdin_lines()))"#;
        let outcome =
            bench.run(command(), &["--engine", engine, "--max-memory", "4M"], counts, text.as_bytes());
        assert_eq!(outcome.stdout, "(50000, 50000)\n", "{engine}: {}", outcome.stderr);
    }
    let half_read =
        r#"list.init(200, fn(_) => io.or_exit(io.lines("big"))) |> list.take(2) |> list.map(count)"#;
    let outcome = bench.run_under("-n 64", half_read);
    assert_eq!(outcome.stdout, "[50000, 50000]\n", "{}", outcome.stderr);
    let endless = bench.run(command(), &["--max-memory", "4M"], r#"io.lines("/dev/zero")"#, b"");
    assert!(endless.stderr.contains("error[memory]"), "{}", endless.stderr);
}

#[test]
fn a_write_that_fails_leaves_the_old_contents() {
    let bench = Bench::new();
    bench.write("plain", "old");
    bench.write("linked", "old");
    fs::hard_link(bench.path("linked"), bench.path("twin")).unwrap();
    let writes = r#"list.map(["plain", "linked", "new"], fn(name) => io.write_file(name, string.repeat("x", 100000)) is Err(String))"#;
    assert_eq!(bench.run_under("-f 8", writes).stdout, "[True, True, True]\n");
    assert_eq!([bench.read("plain"), bench.read("linked")], ["old", "old"]);
    bench.check(r#"io.list_directory(".")"#, r#"Ok(["linked", "plain", "twin"])"#);
}

#[test]
fn writing_keeps_permissions_and_links() {
    let bench = Bench::new();
    bench.write("script", "old");
    fs::set_permissions(bench.path("script"), fs::Permissions::from_mode(0o750)).unwrap();
    symlink("script", bench.path("link")).unwrap();
    bench.write("linked", "longer");
    fs::hard_link(bench.path("linked"), bench.path("twin")).unwrap();
    let writes = r#"[io.write_file("link", "new"), io.write_bytes("linked", bytes.from_list([65])), io.copy("script", "copy")]"#;
    bench.check(writes, "[Ok(()), Ok(()), Ok(())]");
    assert_eq!([bench.read("script"), bench.read("twin"), bench.read("copy")], ["new", "A", "new"]);
    assert!(bench.path("link").is_symlink());
    assert_eq!(
        ["script", "copy"].map(|name| fs::metadata(bench.path(name)).unwrap().mode() & 0o777),
        [0o750; 2]
    );
    bench.check(
        r#"(io.copy("copy", "copy"), io.read_bytes("copy"))"#,
        "(Ok(()), Ok(bytes.from_list([110, 101, 119])))",
    );
    bench.check(r#"{ print("a"); io.write_file("/dev/stdout", "b") }"#, "abOk(())");
}

#[test]
fn folders_are_walked_and_removed_without_following_links() {
    for engine in ENGINES {
        let bench = Bench::new();
        ["top/b/c", "top/a", "top/b.txt", "other/kept"].iter().for_each(|name| bench.write(name, "four"));
        symlink("../other", bench.path("top/link")).unwrap();
        let check = |expression, expected| bench.check_once(engine, expression, expected);
        check(r#"io.walk("top")"#, r#"Ok(["top/a", "top/b.txt", "top/b/c", "top/link"])"#);
        let about = r#"list.map(["top/a", "top/link"], fn(name) => { let m = io.or_exit(io.metadata(name)); (m.size == 4, m.is_file, m.is_directory, m.is_link) })"#;
        check(about, "[(True, True, False, False), (False, False, True, True)]");
        check(
            r#"(io.rename("top/a", "a"), io.rename("top/a", "a"))"#,
            r#"(Ok(()), Err("cannot rename top/a to a: no such file or directory"))"#,
        );
        check(r#"io.remove_directory("top")"#, r#"Err("cannot remove top: directory not empty")"#);
        check(
            r#"list.all(["top/link", "top/link/", "."], fn(name) => io.remove_tree(name) is Err(String))"#,
            "True",
        );
        check(r#"(io.remove_tree("top"), io.walk("."))"#, r#"(Ok(()), Ok(["./a", "./other/kept"]))"#);
        check(r#"io.real_path("other/..") == io.current_directory()"#, "True");
    }
}

#[test]
fn the_clocks_and_seeds_move() {
    let bench = Bench::new();
    bench.write("file", "");
    let epoch = std::time::SystemTime::UNIX_EPOCH + std::time::Duration::from_millis(1500);
    fs::File::options().write(true).open(bench.path("file")).unwrap().set_modified(epoch).unwrap();
    bench.check(r#"io.or_exit(io.metadata("file")).modified"#, "1970-01-01T00:00:01.5Z");
    bench.check("{ let start = io.monotonic(); io.sleep(0.01); io.monotonic() - start >= 0.01 }", "True");
    bench.check(
        "(time.to_unix_seconds(io.instant()) > 1700000000, io.random_seed() == io.random_seed())",
        "(True, False)",
    );
    let outcome = bench.run(command(), &[], r#"io.or_exit(Err("no luck"))"#, b"");
    assert_eq!((outcome.status, &*outcome.stdout, &*outcome.stderr), (Some(1), "", "no luck\n"));
}

#[test]
fn a_program_gets_its_arguments_as_they_are() {
    let bench = Bench::new();
    bench.write("inner/file", "here");
    bench.check(
        r#"io.run("printf", ["%s|", "a b", "$HOME; *"])"#,
        r#"Ok({status: 0, stderr: "", stdout: "a b|$HOME; *|"})"#,
    );
    let options = r#"{input: "in ", folder: "inner", environment: [("WORD", "é")]}"#;
    let script = format!(r#"shell("cat - file; printf $WORD >&2; exit 3", {options})"#);
    bench.check(&script, r#"Ok({status: 3, stderr: "é", stdout: "in here"})"#);
    bench.check(r#"shell("cat; kill -9 $$", {})"#, r#"Ok({status: 137, stderr: "", stdout: ""})"#);
    bench.check(
        r#"io.run("no such program", [])"#,
        r#"Err("cannot run no such program: no such file or directory")"#,
    );
    bench.check(r#"shell("", {folder: "none"})"#, r#"Err("cannot run sh: there is no folder none")"#);
    let latin = r#"list.map([{}, {encoding: "latin1"}], fn(options) => result.map(shell(r"printf '\351'", options), fn(it) => it.stdout))"#;
    let refusal = "in its output, line 1, column 1: the byte 0xE9 is not valid UTF-8; name its encoding with io.run_with";
    bench.check(latin, &format!(r#"[Err("cannot run sh: {refusal}"), Ok("é")]"#));
}

#[test]
fn full_pipes_do_not_block() {
    let bench = Bench::new();
    let sizes = |script: &str| {
        let finished = format!(r#"io.or_exit(shell("{script}", {{input: string.repeat("x", 1000000)}}))"#);
        format!("{{ let it = {finished}; (string.length(it.stdout), string.length(it.stderr)) }}")
    };
    bench.check(&sizes("head -c 300000 /dev/zero >&2; cat"), "(1000000, 300000)");
    bench.check(&sizes("true"), "(0, 0)");
    bench.check(&sizes("exec >size 2>&1; wc -c"), "(0, 0)");
    assert_eq!(bench.read("size").trim(), "1000000");
}

/// A process that has ended may wait a while for the system to clear it away.
fn has_ended(id: &str) -> bool {
    let state = || fs::read_to_string(Path::new("/proc").join(id.trim()).join("stat"));
    (0..500).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        state().map_or(true, |state| state.contains(") Z "))
    })
}

#[test]
fn no_process_outlives_a_limit() {
    let script = "sleep 600 & echo $! >id; test $1 && yes; wait";
    for (options, call, expected) in [
        (&[][..], format!(r#"shell("{script}", {{timeout: 1}})"#), "it timed out after 1 s"),
        (&["--timeout", "1"], format!(r#"shell("{script}", {{}})"#), "error[timeout]"),
        (
            &["--max-memory", "4M"],
            format!(r#"io.run("sh", ["-c", "{script}", "sh", "flood"])"#),
            "error[memory]",
        ),
    ] {
        let bench = Bench::new();
        let outcome = bench.run(command(), options, &call, b"");
        assert!((outcome.stdout + &outcome.stderr).contains(expected), "{expected}: {}", outcome.stderr);
        assert!(has_ended(&bench.read("id")), "{expected}");
    }
}

#[test]
fn importing_io_leaves_a_program_its_own_constructors() {
    let bench = Bench::new();
    let own = "pub data Feed = Ended | More(Int, Feed)\npub fn feed() -> Feed = More(1, Ended)\n";
    bench.write("feed.cts", own);
    bench.write("before.cts", "import \"feed.cts\" as feed\nimport io\nfn main() = More(2, feed.feed())");
    bench.write("after.cts", format!("import io\n{own}fn main() = More(2, feed())"));
    for name in ["before.cts", "after.cts"] {
        let outcome = finish(command().arg("run").arg(bench.path(name)), b"");
        assert_eq!(outcome.stdout, "More(2, More(1, Ended))\n", "{}", outcome.stderr);
    }
}
