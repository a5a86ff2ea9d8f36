//! The embedding API, on both back ends.

mod codata;
mod collections;
mod compiling;
mod conversions;
mod foreign;
mod futures;
mod hosts;
mod opaque;
#[cfg(feature = "cli")]
mod project;
mod reloading;
mod sandbox;
mod tasks;

use ctsc::{Backend, Engine, Error, Instance, Limits, Program};

fn on_each_backend(test: impl Fn(&mut Engine) -> Result<(), Error>) {
    for backend in [Backend::Jit, Backend::PlainJit, Backend::Interpreter] {
        test(Engine::new().backend(backend)).unwrap_or_else(|error| panic!("on {backend:?}: {error}"));
    }
}

fn start(engine: &Engine, source: &str) -> Result<(Program, Instance), Error> {
    let program = engine.compile("test.cts", source)?;
    let instance = program.instantiate(Limits::default())?;
    Ok((program, instance))
}

#[track_caller]
fn code<T>(result: Result<T, Error>) -> &'static str {
    result.err().expect("an error").code()
}
