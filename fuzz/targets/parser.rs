//! Any bytes are decoded and parsed, or refused with errors that can be shown; what parses can be formatted.
//!
//! The parser is not part of the public API, so its modules are compiled here by path.

#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../src/diagnostic/mod.rs"]
mod diagnostic;
#[path = "../../src/tools/format/mod.rs"]
mod format;
#[path = "../../src/language.rs"]
mod language;
#[path = "../../src/source/mod.rs"]
mod source;
#[path = "../../src/stack.rs"]
mod stack;
#[path = "../../src/syntax/mod.rs"]
mod syntax;
#[path = "../../src/watchdog.rs"]
mod watchdog;

use ctsc_fuzz::{assert_printable, without_hanging};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| without_hanging(|| parse(bytes)));

fn parse(bytes: &[u8]) {
    let text = match source::decode(bytes) {
        Ok(decoded) => decoded.text,
        Err(error) => return assert_printable(&error.to_string()),
    };
    syntax::classify(&text);
    let mut sources = source::Sources::default();
    let file = sources.add("input.cts", text);
    let (arena, mut errors) = (bumpalo::Bump::new(), Vec::new());
    syntax::parse_file(&arena, &mut source::Names::default(), file, &sources[file].text, &mut errors);
    for error in &errors {
        assert!(sources[file].text.get(error.span().expect("an error has a place").range()).is_some());
    }
    // Rendering is far slower than parsing.
    for error in errors.first().into_iter().chain(errors.last()) {
        assert_printable(&error.render(&sources, false));
    }
    if errors.is_empty() {
        // It fails unless its result has the same tokens and comments, and is itself formatted.
        format::format(&sources, file).expect("what parses can be formatted");
    }
}
