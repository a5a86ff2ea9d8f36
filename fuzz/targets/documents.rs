//! Any file is decoded and parsed as JSON and as XML, or refused; what parses prints and parses back the same.

#![no_main]

use std::{fs, sync::LazyLock};

use ctsc::{Engine, Function, Limits, Program};
use ctsc_fuzz::{assert_printable, without_hanging};
use tempfile::NamedTempFile;

static PROGRAM: LazyLock<Program> = LazyLock::new(|| {
    Engine::new().allow_io(true).compile("documents.cts", include_str!("documents.cts")).expect("it checks")
});
static CONVERT: LazyLock<Function<(String,), String>> =
    LazyLock::new(|| PROGRAM.function("convert").expect("it is exported"));
static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().expect("a temporary file"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| without_hanging(|| convert(bytes)));

fn convert(bytes: &[u8]) {
    // A file that is emptied and written again would be flushed to the disk each time.
    fs::remove_file(FILE.path())
        .and_then(|()| fs::write(FILE.path(), bytes))
        .expect("the file can be written");
    // Entities may rightly expand to megabytes, which would slow the search.
    let mut instance = PROGRAM.instantiate(Limits::default().fuel(200_000)).expect("it has no constants");
    match CONVERT.call(&mut instance, (FILE.path().display().to_string(),)) {
        Ok(problems) => assert_printable(&problems),
        Err(error) => assert_eq!(error.code(), "fuel", "{error}"),
    }
}
