//! Cells that cannot arrive. Only a host can lead a body back to its own cell, or go on after an error.

use std::sync::{Arc, Mutex};

use ctsc::{Context, Function, Value};

use super::{on_each_backend, start};

const STREAMS: &str = "codata Stream = More(Int, Stream)
fn head(s: Stream) -> Int = case s { More(x, _) => x }
corec fn lazy(s: Stream) -> Stream = s\n";

#[test]
fn a_body_that_needs_its_own_cell_is_an_error() {
    on_each_backend(|engine| {
        let slot = Arc::new(Mutex::new(None::<Function<(), i64>>));
        let kept = slot.clone();
        engine.register("keep", move |peek: Function<(), i64>| *kept.lock().unwrap() = Some(peek))?;
        engine.register_with_context("peek", move |context: &mut Context| {
            let peek = slot.lock().unwrap().take().expect("it was kept");
            peek.call(context, ())
        })?;
        let source = "corec fn knot() -> Stream = More(peek(), knot())
            pub fn direct() = { let s = knot(); keep(fn() => head(s)); head(s) }
            pub fn handed_over() = { let s = knot(); keep(fn() => head(s)); head(lazy(s)) }";
        let (_, mut instance) = start(engine, &format!("{STREAMS}{source}"))?;
        for name in ["direct", "handed_over"] {
            let error = instance.call(name, vec![]).unwrap_err();
            assert_eq!(
                (error.code(), error.message()),
                ("panic", "the body of this `corec` call needs its own result")
            );
        }
        Ok(())
    });
}

#[test]
fn a_body_that_stopped_with_an_error_does_not_run_again() {
    on_each_backend(|engine| {
        let source = "corec fn shares(n: Int) -> Stream = More(60 / n, shares(n - 1))
            let inner = shares(0)
            let outer = lazy(inner)
            pub fn of_outer() = head(outer)
            pub fn of_inner() = head(inner)
            pub fn fresh() = head(shares(2))";
        let (_, mut instance) = start(engine, &format!("{STREAMS}{source}"))?;
        assert_eq!(instance.call("of_outer", vec![]).unwrap_err().code(), "divide-by-zero");
        for name in ["of_outer", "of_inner"] {
            let error = instance.call(name, vec![]).unwrap_err();
            assert_eq!(
                (error.code(), error.message()),
                ("panic", "the body of this `corec` call stopped with an error earlier")
            );
        }
        assert_eq!(instance.call("fresh", vec![])?, Value::Int(30));
        Ok(())
    });
}
