//! Any text is refused with errors that can be shown, or else compiles, and runs within its limits.

#![no_main]

use ctsc::{Engine, Error, Limits};
use ctsc_fuzz::{assert_printable, without_hanging};

libfuzzer_sys::fuzz_target!(|source: &str| without_hanging(|| {
    if let Err(error) = check(source) {
        assert_printable(&error.to_string());
    }
}));

fn check(source: &str) -> Result<(), Error> {
    let program = Engine::new().compile("input.cts", source)?;
    for name in program.function_names() {
        program.type_of(name)?;
        if let Err(reason) = program.prove_total(name) {
            assert_printable(&reason.to_string());
        }
    }
    let mut instance = program.instantiate(Limits::default().fuel(20_000).memory(8 << 20).stack(1 << 20))?;
    instance.call("main", vec![]).map(drop)
}
