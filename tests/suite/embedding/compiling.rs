//! Limits on compiling.

use std::time::Duration;

use ctsc::{Backend, CompileLimits, Engine, Error, InterruptHandle, Limits};

use super::code;

/// Records that grow by one field at a time, which takes quadratic time and memory.
fn hostile() -> String {
    let field = |n| format!("let r{} = {{..r{n}, f{n}: {n}}}; ", n + 1);
    let body: String = (0..3000).map(field).collect();
    (0..8).map(|n| format!("pub fn grow{n}() = {{ let r0 = {{g{n}: 0}}; {body} 0 }}\n")).collect()
}

#[test]
fn each_limit_ends_a_compilation() {
    let (engine, source) = (Engine::new(), hostile());
    let compile = |limits| code(engine.compile_within("hostile.cts", &source, &limits));
    assert_eq!(compile(CompileLimits::default().timeout(Duration::from_millis(100))), "timeout");
    assert_eq!(compile(CompileLimits::default().memory(96 << 20)), "memory");
    assert_eq!(compile(CompileLimits::default().memory(1 << 20)), "memory");
    let handle = InterruptHandle::default();
    let limits = CompileLimits::default().interrupt(&handle);
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(50));
        handle.interrupt();
    });
    assert_eq!(compile(limits.clone()), "interrupt");
    assert!(engine.compile_within("fine.cts", "let a = 1", &limits).is_ok());
}

#[test]
fn the_rows_of_a_wide_product_count_as_memory() {
    let (either, int) = ("Int | String, ".repeat(3000), "Int, ".repeat(3000));
    let source = format!("fn take(x: ({int}Int)) = 1\nfn give(x: ({either}Int) \\ ({int}Int)) = take(x)");
    let limits = CompileLimits::default().memory(32 << 20);
    assert_eq!(code(Engine::new().compile_within("wide.cts", &source, &limits)), "memory");
}

#[test]
fn a_compilation_can_be_stopped_in_any_stage() -> Result<(), Error> {
    let source =
        "import list\npub total fn main() = list.sum(list.map(list.sort([3, 1, 2]), fn(n) => n * n))";
    let (engine, mut stops) = (Engine::new(), 0);
    let program = loop {
        match engine.compile_within("sum.cts", source, &CompileLimits::default().memory(stops * (40 << 10))) {
            Ok(program) => break program,
            Err(error) => assert_eq!(error.code(), "memory"),
        }
        stops += 1;
    };
    assert!((10..100).contains(&stops), "{stops}");
    assert_eq!(program.backend(), engine.compile("sum.cts", source)?.backend());
    assert_eq!(program.instantiate(Limits::default())?.call("main", vec![])?, 14.into());
    assert_eq!(
        code(engine.compile_within("bad.cts", "let a = b", &CompileLimits::default().memory(1 << 30))),
        "unknown-name"
    );
    Ok(())
}

#[test]
fn a_function_too_large_to_watch_is_interpreted() -> Result<(), Error> {
    let source = format!("pub fn main(n: Int) = {{ {} n }}", "print(n); ".repeat(3000));
    let limits = CompileLimits::default().timeout(Duration::from_secs(600));
    assert_eq!(Engine::new().compile_within("long.cts", &source, &limits)?.backend(), Backend::Interpreter);
    Ok(())
}
