//! What a host offers: functions, state, objects, imports and output.

use std::{
    error::Error as _,
    sync::{Arc, Mutex},
};

use ctsc::{
    Context, Engine, Error, Function, Instance, InterruptHandle, Kept, Limits, Object, Program, Value,
};

use super::{code, on_each_backend, start};

#[test]
fn handles_can_cross_threads() {
    trait Shared: Send + Sync {}
    impl Shared for (Engine, Program, Error, Function<(i64,), i64>, Kept<Value>, Value, InterruptHandle) {}
    let _: Option<&dyn Shared> = None;

    on_each_backend(|engine| {
        let program = engine.compile(
            "sum.cts",
            "import list\npub fn sum(n: Int) = list.fold(list.range(0, n), 0, fn(a, b) => a + b)",
        )?;
        let sum = program.function::<(i64,), i64>("sum")?;
        let instances =
            (0..4).map(|_| program.instantiate(Limits::default())).collect::<Result<Vec<Instance>, _>>()?;
        drop(program);
        let work = |mut instance: Instance| {
            assert_eq!(sum.call(&mut instance, (3,)).unwrap(), 3);
            let sum = sum.clone();
            std::thread::spawn(move || sum.call(&mut instance, (300_000,)))
        };
        for worker in instances.into_iter().map(work).collect::<Vec<_>>() {
            assert_eq!(worker.join().unwrap()?, 44_999_850_000);
        }
        Ok(())
    });
}

#[test]
fn scripts_are_checked_against_the_host() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.register("tax", |cents: i64| cents / 10)?;
    let error = engine.compile("rules.cts", "let a = tax(\"ten\")\nlet b = tux(1)").unwrap_err();
    assert_eq!(
        (error.code(), error.place().unwrap().to_string().as_str()),
        ("type-mismatch", "rules.cts:1:13")
    );
    assert_eq!(error.others().iter().map(Error::code).collect::<Vec<_>>(), ["unknown-name"]);
    let program = engine.compile("rules.cts", "fn f(n: Int) = case n { _ => 1, 0 => 2 }")?;
    let warnings: Vec<_> =
        program.warnings().iter().map(|warning| (warning.code(), warning.place().unwrap().column)).collect();
    assert_eq!(warnings, [("unreachable", 33)]);
    Ok(())
}

#[test]
fn a_host_error_stops_the_script_and_keeps_its_cause() {
    on_each_backend(|engine| {
        engine.register("parse", |text: String| text.parse::<i64>().map_err(Error::host))?;
        engine.register("attempt", |text: String| text.parse::<i64>().map_err(|error| error.to_string()))?;
        let source = "fn inner(s: String) = parse(s) + 1\npub fn outer(s: String) = inner(s) * 2\npub fn soft() = attempt(\"\")";
        let (program, mut instance) = start(engine, source)?;
        let outer = program.function::<(String,), i64>("outer")?;
        let error = outer.call(&mut instance, ("x".to_owned(),)).unwrap_err();
        assert_eq!((error.code(), error.place().unwrap().to_string().as_str()), ("host", "test.cts:1:23"));
        assert!(error.source().unwrap().is::<std::num::ParseIntError>());
        assert_eq!(
            error.trace().iter().map(|frame| frame.function.as_str()).collect::<Vec<_>>(),
            ["inner", "outer"]
        );
        assert_eq!(outer.call(&mut instance, ("20".to_owned(),))?, 42);
        assert!(program.function::<(), Result<i64, String>>("soft")?.call(&mut instance, ())?.is_err());
        Ok(())
    });
}

#[test]
fn state_is_lent_for_one_call_and_reaches_callbacks() {
    on_each_backend(|engine| {
        engine.register_with_state("add", |total: &mut i64, n: i64| *total += n)?;
        engine.register_with_context(
            "each",
            |context: &mut Context, items: Vec<String>, f: Function<(String,), ()>| {
                *context.state::<i64>()? += 100;
                items.into_iter().try_for_each(|item| f.call(context, (item,)))
            },
        )?;
        // The callback collects many times while the host holds the closure and the script its string.
        let source = "import list\nimport string
            pub fn main(s: String) = { let kept = s ++ s; each([\"a\", \"bc\"], fn(item) => add(list.length(list.range(0, 300000 * string.length(item))))); kept }";
        let (program, mut instance) = start(engine, source)?;
        let main = program.function::<(String,), String>("main")?;
        let mut total = 1_i64;
        assert_eq!(main.call_with(&mut instance, &mut total, ("ab".to_owned(),))?, "abab");
        assert_eq!(total, 900_101);
        assert_eq!(code(main.call(&mut instance, (String::new(),))), "host");
        assert_eq!(code(main.call_with(&mut instance, &mut 1_u8, (String::new(),))), "host");
        Ok(())
    });
}

#[test]
fn an_error_in_a_callback_passes_through_the_host() {
    on_each_backend(|engine| {
        engine.register_with_context("run", |context: &mut Context, f: Function<(), i64>| {
            f.call(context, ())
        })?;
        engine.register_with_context("rescue", |context: &mut Context, f: Function<(), i64>| {
            f.call(context, ()).unwrap_or(-1)
        })?;
        let source =
            "fn broken() = 1 / 0\npub fn plain() = run(broken) + 1\npub fn rescued() = rescue(broken) + 1";
        let (_, mut instance) = start(engine, source)?;
        let error = instance.call("plain", vec![]).unwrap_err();
        assert_eq!((error.code(), error.place().unwrap().line), ("divide-by-zero", 1));
        assert_eq!(error.trace().last().unwrap().function, "plain");
        assert_eq!(instance.call("rescued", vec![])?, 0.into());
        Ok(())
    });
}

#[test]
fn objects_are_opaque_and_dropped_once_unreachable() {
    struct Ticket(#[expect(dead_code)] Arc<()>);

    on_each_backend(|engine| {
        let live = Arc::new(());
        let issuer = Arc::downgrade(&live);
        engine.declare_object::<Ticket>("Ticket")?;
        engine.declare_object::<String>("Secret")?;
        engine.register("issue", move || Object::new(Ticket(issuer.upgrade().unwrap())))?;
        engine.register("reveal", |secret: Object<String>| String::clone(&secret))?;
        assert_eq!(code(engine.compile("forge.cts", "let s = reveal(issue())")), "type-mismatch");
        let source = "let held = issue()
            pub fn waste(n: Int) -> () = if n > 0 { issue(); waste(n - 1) }
            pub fn open(x: Any) = if x is Secret { reveal(x) } else { show(held is Ticket) }";
        let (program, mut instance) = start(engine, source)?;
        program.function::<(i64,), ()>("waste")?.call(&mut instance, (200_000,))?;
        assert!(Arc::strong_count(&live) < 200_000);
        instance.collect_garbage()?;
        assert_eq!(Arc::strong_count(&live), 2);
        let open = program.function::<(Object<String>,), String>("open")?;
        assert_eq!(open.call(&mut instance, (Object::new("x".to_owned()),))?, "x");
        assert_eq!(instance.call("open", vec![1.into()])?, "True".into());
        drop(instance);
        assert_eq!(Arc::strong_count(&live), 1);
        Ok(())
    });
}

#[test]
fn an_object_fits_only_its_own_type_in_a_signature() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.declare_object::<u8>("Byte")?;
    engine.declare_object::<char>("Letter")?;
    let (program, mut instance) = start(&engine, "pub fn same(b: Byte) = b\npub fn text(s: String) = s")?;
    assert_eq!(
        *program.function::<(Object<u8>,), Object<u8>>("same")?.call(&mut instance, (Object::new(7),))?,
        7
    );
    assert_eq!(code(program.function::<(Object<char>,), Value>("same")), "type-mismatch");
    assert_eq!(code(program.function::<(Object<u8>,), String>("text")), "type-mismatch");
    Ok(())
}

#[test]
fn imports_reach_only_what_the_host_offers() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let scripts = folder.path().join("scripts");
    std::fs::create_dir_all(scripts.join("lib")).unwrap();
    std::fs::write(folder.path().join("secret.cts"), "pub let n = 0").unwrap();
    std::fs::write(scripts.join("lib/a.cts"), "import \"../memory.cts\" as m\npub fn main() = m.n + 1")
        .unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path().join("secret.cts"), scripts.join("link.cts")).unwrap();

    let mut engine = Engine::new();
    assert_eq!(code(engine.load("lib/a.cts")), "import");
    engine.add_source("./memory.cts", "pub let n = 41").import_from(&scripts);
    assert_eq!(engine.load("lib/a.cts")?.instantiate(Limits::default())?.call("main", vec![])?, 42.into());
    let absolute = folder.path().join("secret.cts").display().to_string();
    for path in ["../secret.cts", "lib/../../secret.cts", "link.cts", "lib", &absolute] {
        assert_eq!(code(engine.compile("main.cts", &format!("import {path:?} as s"))), "import", "{path}");
    }
    assert_eq!(code(engine.compile("main.cts", "import io")), "import");
    let mut instance = engine
        .allow_io(true)
        .compile("main.cts", "import io\npub fn main() = io.exit(7)")?
        .instantiate(Limits::default())?;
    assert_eq!(instance.call("main", vec![]).unwrap_err().exit_status(), Some(7));
    Ok(())
}

#[test]
fn io_can_be_granted_in_parts() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let open = folder.path().join("open");
    std::fs::create_dir(&open).unwrap();
    std::fs::write(open.join("a"), "near").unwrap();
    std::fs::write(folder.path().join("b"), "far").unwrap();
    let source = "import io\npub fn read(p: String) = io.read_file(p)\npub fn write(p: String) = io.write_file(p, \"\")";
    let call = |engine: &Engine, function, path| {
        start(engine, source)?.1.call(function, vec![open.join(path).display().to_string().into()])
    };
    let mut engine = Engine::new();
    engine.grant_io(ctsc::Grants::default().read(&open));
    assert_eq!(call(&engine, "read", "a")?.to_string(), "Ok(\"near\")");
    assert_eq!((code(call(&engine, "read", "../b")), code(call(&engine, "write", "a"))), ("host", "host"));
    engine.grant_io(ctsc::Grants::default().write(&open));
    assert_eq!(call(&engine, "write", "c")?.to_string(), "Ok(())");
    assert_eq!(call(engine.allow_io(true), "read", "../b")?.to_string(), "Ok(\"far\")");
    Ok(())
}

#[test]
fn output_goes_where_the_host_says_and_in_order() {
    on_each_backend(|engine| {
        let log = Arc::new(Mutex::new(String::new()));
        let (printed, marked) = (log.clone(), log.clone());
        engine.on_print(move |text| printed.lock().unwrap().push_str(text));
        engine.register("mark", move || marked.lock().unwrap().push('|'))?;
        let (_, mut instance) = start(
            engine,
            "let a = print(\"é\")\npub fn main() = { print(1); mark(); println([2]); panic(\"end\") }",
        )?;
        assert_eq!(code(instance.call("main", vec![])), "panic");
        instance.set_output(std::io::sink());
        assert_eq!(code(instance.call("main", vec![])), "panic");
        assert_eq!(*log.lock().unwrap(), "é1|[2]\n|");
        Ok(())
    });
}
