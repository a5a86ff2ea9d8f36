//! A script never takes its host down.

use std::time::Duration;

use ctsc::{Context, Data, Engine, Error, Function, Limits, Value};

use super::{code, on_each_backend, start};

const RUNAWAYS: &str = "
data Tree = Leaf | Node(Tree, Tree)
pub fn spin() -> Int = spin()
pub fn dive() -> Int = 1 + dive()
pub fn grow() -> List[Int] = [1, ..grow()]
fn keep(xs: List[Int]) -> Int = if xs == [0] { 0 } else { keep([1, ..xs]) }
pub fn hoard() -> Int = keep([])
fn double(s: String) -> Int = if s == \"\" { 0 } else { double(s ++ s) }
pub fn swell() -> Int = double(\"x\")
fn shared(n: Int) -> Tree = if n == 0 { Leaf } else { let t = shared(n - 1); Node(t, t) }
pub fn unfold() -> Tree = shared(60)
pub fn shown() -> String = show(shared(60))
pub fn fine() -> Tree = shared(1)
";

#[test]
fn every_limit_stops_a_runaway_and_the_instance_works_on() {
    let memory = Limits::default().memory(4 << 20);
    let cases = [
        ("spin", Limits::default().fuel(10_000), "fuel"),
        ("spin", Limits::default().timeout(Duration::from_millis(20)), "timeout"),
        ("dive", Limits::default().stack(1 << 20), "stack"),
        ("grow", Limits::default().stack(1 << 20), "stack"),
        ("hoard", memory, "memory"),
        ("swell", memory, "memory"),
        ("shown", memory, "memory"),
        ("unfold", memory, "memory"),
        ("unfold", Limits::default().fuel(100_000), "fuel"),
    ];
    on_each_backend(|engine| {
        let (_, mut instance) = start(engine, RUNAWAYS)?;
        for (name, limits, expected) in cases.into_iter().chain(cases) {
            instance.set_limits(limits);
            assert_eq!(code(instance.call(name, vec![])), expected, "{name}");
            assert_eq!(instance.call("fine", vec![])?.to_string(), "Node(Leaf, Leaf)", "after {name}");
        }
        Ok(())
    });
}

#[test]
fn constants_run_within_the_limits() {
    on_each_backend(|engine| {
        let program = engine.compile("test.cts", "fn spin() -> Int = spin()\nlet stuck = spin()")?;
        assert_eq!(code(program.instantiate(Limits::default().fuel(1000))), "fuel");
        Ok(())
    });
}

#[test]
fn fuel_is_for_each_call_and_a_host_cannot_hand_out_more() {
    on_each_backend(|engine| {
        engine.register_with_context("ignore", |context: &mut Context, f: Function<(), i64>| {
            f.call(context, ()).is_ok()
        })?;
        let source = "pub fn count(n: Int) -> Int = if n == 0 { 0 } else { count(n - 1) }
            pub fn insist() -> Int = { ignore(fn() => count(-1)); insist() }";
        let program = engine.compile("test.cts", source)?;
        let mut instance = program.instantiate(Limits::default().fuel(10_000))?;
        let count = program.function::<(i64,), i64>("count")?;
        for _ in 0..100 {
            assert_eq!(count.call(&mut instance, (1000,))?, 0);
            assert!(instance.fuel_left().is_some_and(|left| (5000..10_000).contains(&left)));
        }
        assert_eq!(code(instance.call("insist", vec![])), "fuel");
        Ok(())
    });
}

#[test]
fn another_thread_can_interrupt() {
    on_each_backend(|engine| {
        let (started, has_started) = std::sync::mpsc::channel();
        engine.register("started", move || started.send(()).is_ok())?;
        let (_, mut instance) = start(engine, &format!("{RUNAWAYS}pub fn main() = {{ started(); spin() }}"))?;
        let handle = instance.interrupt_handle();
        let interrupter = std::thread::spawn(move || has_started.recv().map(|()| handle.interrupt()));
        assert_eq!(code(instance.call("main", vec![])), "interrupt");
        interrupter.join().unwrap().unwrap();
        instance.call("fine", vec![]).map(drop)
    });
}

#[test]
fn a_panicking_host_function_is_an_error() {
    on_each_backend(|engine| {
        engine.register("index", |index: usize| vec![10, 20][index])?;
        let (program, mut instance) = start(
            engine,
            "pub fn deep(n: Int, i: Int) -> Int = if n == 0 { index(i) } else { 1 + deep(n - 1, i) }",
        )?;
        let deep = program.function::<(i64, i64), i64>("deep")?;
        let error = deep.call(&mut instance, (1000, 2)).unwrap_err();
        assert!(error.code() == "host" && error.message().contains("index out of bounds"), "{error}");
        assert_eq!(deep.call(&mut instance, (1000, 1))?, 1020);
        Ok(())
    });
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn endless_calls_between_host_and_script_are_an_error() {
    on_a_small_stack(|| {
        on_each_backend(|engine| {
            engine.register_with_context("bounce", |context: &mut Context, f: Function<(), i64>| {
                f.call(context, ())
            })?;
            let (_, mut instance) =
                start(engine, "pub fn main() -> Int = bounce(main) + 1\npub fn one() = bounce(fn() => 1)")?;
            assert_eq!(code(instance.call("main", vec![])), "stack");
            assert_eq!(instance.call("one", vec![])?, Value::Int(1));
            Ok(())
        })
    });
}

#[test]
fn hostile_source_is_bounded_on_a_small_stack() {
    let nested = |open: &str, core: &str, close: &str, depth: usize| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    let sources = move |depth: usize| {
        [
            format!("pub fn main() = {}", nested("(", "1", ")", depth)),
            format!("pub fn main() = {}", nested("[", "1", "]", depth)),
            format!("pub fn main() = {}", nested("fn() => ", "1", "", depth)),
            format!("pub fn main(n: Int) = {}", nested("n + ", "1", "", depth)),
            format!("pub fn main(n: Int) = {}", nested("if n == 0 { 1 } else ", "{ 2 }", "", depth)),
            format!("pub fn main(x: Any) = x is {}", nested("Some(", "Int", ")", depth)),
            format!("pub fn main(x: Any) = case x {{ {} => 1, _ => 2 }}", nested("Some(", "_", ")", depth)),
        ]
    };
    on_a_small_stack(move || {
        for source in sources(150) {
            Engine::new().compile("deep.cts", &source).unwrap();
        }
        for source in sources(5000) {
            let outcome = Engine::new().compile("deeper.cts", &source).map(drop);
            assert!(outcome.as_ref().err().is_none_or(|error| error.code() == "limit"), "{outcome:?}");
        }
    });
}

#[test]
fn a_value_too_deep_for_rust_does_not_cross() -> Result<(), Error> {
    #[derive(Data)]
    enum Nat {
        Z,
        S(Box<Nat>),
    }

    let mut engine = Engine::new();
    engine.declare::<Nat>()?;
    let (program, mut instance) =
        start(&engine, "pub fn nat(n: Int) -> Nat = if n == 0 { Z } else { S(nat(n - 1)) }")?;
    let nat = program.function::<(i64,), Nat>("nat")?;
    assert!(matches!(nat.call(&mut instance, (1000,))?, Nat::S(_)));
    assert_eq!(code(nat.call(&mut instance, (100_000,))), "limit");
    assert_eq!(code(instance.call("nat", vec![100_000.into()])), "limit");
    Ok(())
}

#[test]
fn values_survive_collections_while_an_error_is_on_its_way() {
    on_each_backend(|engine| {
        // The host holds the failure while the script fills its nursery many times.
        engine.register_with_context(
            "finally",
            |context: &mut Context, body: Function<(), i64>, clean_up: Function<(), i64>| {
                let failure = body.call(context, ()).unwrap_err();
                Ok::<_, Error>(format!(
                    "{} {} {}",
                    clean_up.call(context, ())?,
                    failure.code(),
                    failure.trace()[0].function
                ))
            },
        )?;
        let source = "import list
            fn churn() = list.length(list.range(0, 20000))
            fn deep(n: Int, kept: List[Int]) -> Int = if n == 0 { churn() / n } else { deep(n - 1, [n, ..kept]) + list.length(kept) }
            fn hoard(xs: List[Int]) -> Int = if xs == [0] { 0 } else { hoard([1, ..xs]) }
            pub fn main(n: Int) = {
              let kept = [show(n), show([n])];
              (finally(fn() => deep(1000, []), churn), finally(fn() => hoard([]), churn), kept)
            }";
        let mut instance =
            engine.compile("test.cts", source)?.instantiate(Limits::default().memory(1 << 20))?;
        for _ in 0..3 {
            let expected = r#"("20000 divide-by-zero deep", "20000 memory hoard", ["7", "[7]"])"#;
            assert_eq!(instance.call("main", vec![7.into()])?.to_string(), expected);
        }
        Ok(())
    });
}
