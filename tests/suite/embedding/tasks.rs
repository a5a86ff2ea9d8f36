//! Tasks: pausing in host functions, slices of fuel, and what the collector and the limits make of them.

use std::sync::Arc;

use ctsc::{Context, Data, Engine, Error, Function, Instance, Limits, Object, Pause, Step, Task, Value};

use super::{code, on_each_backend, start};

/// Calls `ask` from every kind of place, with values of every representation alive across it. Gives a text.
pub(super) const EVERYWHERE: &str = r#"import array
import list
codata Stream = More(Int, Stream)
corec fn asked(n: Int) -> Stream = More(ask(n), asked(n + 1))
fn take(s: Stream, n: Int) -> List[Int] = if n == 0 { [] } else { case s { More(x, r) => [x, ..take(r, n - 1)] } }
fn nest(n: Int, name: String) -> String = if n == 0 { name } else { "${nest(n - 1, "${name}${ask(n)}")}<${name}" }
fn spin(n: Int, x: Float, kept: List[String]) -> String =
  if n == 0 { "${x} ${show(kept)}" } else { spin(n - 1, x * 1.5, if n % 4 == 0 { ["${ask(n)}", ..kept] } else { kept }) }
fn wide(n: Int, a: String, b: String, c: String, d: String, e: String, f: String, g: String, x: Float) -> String =
  if n == 0 { "${a}${b}${c}${d}${e}${f}${g}${x}" } else { "(${wide(n - 1, b, c, d, e, f, g, "${a}${n}", x + 0.5)})" }
fn rows(name: String) -> String = {
  var grid = array.from_list([array.from_list([name])]);
  let before = grid;
  for i in 0..4 {
    array.push(&grid, array.from_list([name]));
    for j in 0..3 { grid[i][0] = "${grid[i][0]}${j}"; array.push(&grid[i], "${j}"); }
    if i == 2 { grid[0][1] = "${ask(i)}"; }
  }
  show((before, grid))
}
pub fn run(name: String) -> String = {
  let pair = (name ++ "!", 1e300);
  let mapped = list.map([1, 2, 3], fn(n) => (ask(n), "${name}${n}"));
  let sorted = list.sort_by([3, 1, 2], fn(a, b) => compare(ask(a), ask(b)));
  let parts = [rows(name), show(take(asked(5), 3)), nest(3, name), spin(9, 1.0, []), wide(9, name, "b", "c", "d", "e", "f", "g", 0.25)];
  show((pair, mapped, sorted, parts))
}"#;

pub(super) fn answer(question: i64) -> i64 {
    100 - question
}

/// What [`EVERYWHERE`] gives when nothing pauses, and how often it asks.
pub(super) fn unpaused(name: &str) -> Result<(String, usize), Error> {
    let mut engine = Engine::new();
    engine.register_with_state("ask", |count: &mut usize, question: i64| {
        *count += 1;
        answer(question)
    })?;
    let (program, mut instance) = start(&engine, EVERYWHERE)?;
    let mut count = 0_usize;
    let text =
        program.function::<(String,), String>("run")?.call_with(&mut instance, &mut count, (name.into(),))?;
    Ok((text, count))
}

/// Panics when the countdown that it is lent ends.
fn register_ask(engine: &mut Engine) -> Result<(), Error> {
    engine.register_with_state("ask", |countdown: &mut usize, question: i64| {
        if *countdown == 0 {
            std::panic::resume_unwind(Box::new("as planned"));
        }
        *countdown -= 1;
        Pause::<i64>::with(question)
    })
}

fn turn<R: Data>(
    task: &mut Task<R>,
    instance: &mut Instance,
    countdown: &mut usize,
) -> Result<Step<R>, Error> {
    match task.take_request() {
        Some(question) => task.resume_with(instance, countdown, answer(question)),
        None => task.resume_with(instance, countdown, ()),
    }
}

/// Gives the tasks turns in a ring until all are done. Also returns the number of turns.
fn finish<R: Data>(tasks: &mut [Task<R>], instance: &mut Instance) -> Result<(Vec<R>, usize), Error> {
    let mut results: Vec<_> = tasks.iter().map(|_| None).collect();
    let mut turns = 0;
    while !tasks.iter().all(Task::is_finished) {
        for (task, result) in tasks.iter_mut().zip(&mut results).filter(|(task, _)| !task.is_finished()) {
            turns += 1;
            if let Step::Done(value) = turn(task, instance, &mut { usize::MAX })? {
                *result = Some(value);
            }
        }
    }
    Ok((results.into_iter().flatten().collect(), turns))
}

#[test]
fn tasks_take_turns_under_a_stressed_collector() {
    let names = ["Ada", "Brian", "Chien-Shiung", "Dénes", "E"];
    let expected: Vec<_> = names.iter().map(|name| unpaused(name).unwrap().0).collect();
    on_each_backend(|engine| {
        register_ask(engine)?;
        let (program, mut instance) = start(engine, EVERYWHERE)?;
        let run = program.function::<(String,), String>("run")?;
        instance.stress_collector();
        let mut tasks = Vec::new();
        for (name, slice) in names.into_iter().zip([None, Some(0), Some(1), Some(2), Some(7)]) {
            let mut task = run.start(&mut instance, (name.to_owned(),))?;
            task.set_slice(slice);
            tasks.push(task);
        }
        let (results, turns) = finish(&mut tasks, &mut instance)?;
        assert_eq!(results, expected);
        assert!(turns > 120, "only {turns} turns");
        Ok(())
    });
}

#[test]
fn a_task_can_be_dropped_or_panic_at_every_pause() {
    let (expected, questions) = unpaused("Ada").unwrap();
    on_each_backend(|engine| {
        register_ask(engine)?;
        let (program, mut instance) = start(engine, EVERYWHERE)?;
        let run = program.function::<(String,), String>("run")?;
        instance.stress_collector();
        let new = |instance: &mut Instance| {
            let mut task = run.start(instance, ("Ada".to_owned(),)).unwrap();
            task.set_slice(0);
            task
        };
        let (_, turns) = finish(&mut [new(&mut instance)], &mut instance)?;
        // It takes one turn beside each of the others, and must notice none of them.
        let mut witness = [new(&mut instance)];
        for lifetime in 0..turns - 1 {
            let mut dropped = new(&mut instance);
            for _ in 0..lifetime {
                assert!(!matches!(turn(&mut dropped, &mut instance, &mut { usize::MAX })?, Step::Done(_)));
            }
            assert!(!matches!(turn(&mut witness[0], &mut instance, &mut { usize::MAX })?, Step::Done(_)));
        }
        for mut countdown in 0..questions {
            let mut task = new(&mut instance);
            let error = std::iter::repeat_with(|| turn(&mut task, &mut instance, &mut countdown))
                .find_map(Result::err);
            assert_eq!(error.unwrap().message(), "a host function panicked: as planned");
            assert!(task.is_finished());
        }
        assert_eq!(finish(&mut witness, &mut instance)?.0, std::slice::from_ref(&expected));
        Ok(())
    });
}

#[test]
fn a_reply_must_fit() {
    on_each_backend(|engine| {
        engine.register("name", Pause::<Vec<String>>::new)?;
        engine.register("maybe", |now: bool| if now { Pause::ready(1_i64) } else { Pause::new() })?;
        let source = "pub fn main() = (maybe(True), name(), 10 / maybe(False))";
        let (program, mut instance) = start(engine, source)?;
        let main = program.function::<(), Value>("main")?;
        let mut task = main.start(&mut instance, ())?;
        assert_eq!(code(task.resume(&mut instance, 1)), "type-mismatch");
        assert_eq!(code(task.resume(&mut program.instantiate(Limits::default())?, ())), "host");
        assert_eq!((task.resume(&mut instance, ())?, task.paused_in()), (Step::Paused, Some("name")));
        let error = task.resume(&mut instance, vec![1]).unwrap_err();
        assert_eq!(error.message(), "`name` waits for a `List[String]`, but the reply is a `List[Int]`");
        assert_eq!(task.resume(&mut instance, vec!["Ada".to_owned()])?, Step::Paused);
        assert_eq!(code(task.resume(&mut instance, i64::MAX)), "overflow");
        let error = task.resume(&mut instance, 0_u8).unwrap_err();
        assert_eq!((error.code(), error.trace()[0].function.as_str()), ("divide-by-zero", "main"));
        assert_eq!(task.resume(&mut instance, ()).unwrap_err().message(), "the task has ended");
        assert!(main.call(&mut instance, ()).unwrap_err().message().contains("`Function::start`"));
        Ok(())
    });
}

#[test]
fn a_call_back_cannot_pause_but_can_start_tasks() {
    on_each_backend(|engine| {
        type Action = Function<(), i64>;
        engine.register("wait", Pause::<i64>::new)?;
        engine
            .register_with_context("run", |context: &mut Context, action: Action| action.call(context, ()))?;
        engine.register_with_context("spawn", |context: &mut Context, action: Action| {
            let task = action.start(context, ())?;
            context.state::<Vec<Task<i64>>>().map(|tasks| tasks.push(task))
        })?;
        let source = "fn count(n: Int) -> Int = if n == 0 { 0 } else { count(n - 1) }
            fn again(n: Int) -> Int = if n == 0 { 7 } else { again(n - 1 + run(fn() => count(30000))) }
            pub fn busy() = { let n = run(fn() => 2); spawn(fn() => wait() * n); again(5) }
            pub fn refused() = run(wait)";
        let (program, mut instance) = start(engine, source)?;
        let mut task = program.function::<(), i64>("refused")?.start(&mut instance, ())?;
        assert!(task.resume(&mut instance, ()).unwrap_err().message().contains("call back"));

        let (mut task, mut spawned) =
            (program.function::<(), i64>("busy")?.start(&mut instance, ())?, Vec::<Task<i64>>::new());
        task.set_slice(1000);
        for _ in 0..5 {
            assert_eq!(task.resume_with(&mut instance, &mut spawned, ())?, Step::Preempted);
        }
        assert_eq!(task.resume(&mut instance, ())?, Step::Done(7));
        assert_eq!(spawned[0].resume(&mut instance, ())?, Step::Paused);
        assert_eq!(spawned[0].resume(&mut instance, 21)?, Step::Done(42));
        Ok(())
    });
}

#[test]
fn a_slice_ends_a_turn_and_the_limits_end_a_task() {
    on_each_backend(|engine| {
        let source = "pub fn spin(n: Int) -> Int = spin(n)
            pub fn compare_all(xs: List[Int], ys: List[Int]) -> Int = if xs == ys { compare_all(ys, xs) } else { 0 }";
        let (program, mut instance) = start(engine, source)?;
        instance.set_limits(Limits::default().fuel(100_000));
        let mut task = program.function::<(i64,), i64>("spin")?.start(&mut instance, (0,))?;
        for slice in [10, 25_000] {
            task.set_slice(slice);
            assert_eq!(task.resume(&mut instance, ())?, Step::Preempted);
            assert!((slice..slice + 3).contains(&(100_000 - instance.fuel_left().unwrap())));
        }
        task.set_slice(None);
        assert_eq!(code(task.resume(&mut instance, ())), "fuel");

        // Nearly all of this one's fuel goes to the runtime, which cannot pause.
        let compare_all = program.function::<(Vec<i64>, Vec<i64>), i64>("compare_all")?;
        let mut task = compare_all.start(&mut instance, (vec![1; 5000], vec![1; 5000]))?;
        task.set_slice(100);
        assert_eq!(task.resume(&mut instance, ())?, Step::Preempted);
        instance.interrupt_handle().interrupt();
        assert_eq!(code(task.resume(&mut instance, ())), "interrupt");
        Ok(())
    });
}

const DEEP: &str = r#"pub fn deep(n: Int, every: Int) -> Int = if n == 0 { ask(0) } else {
    let text = "${n}";
    let asked = if n % every == 0 { ask(n) } else { 0 };
    let below = deep(n - 1, every);
    if text == "${n}" { (3 * below + asked) % 1000003 } else { -1 }
}"#;

#[test]
fn deep_stacks_pause_too() {
    let expected = |depth, every| {
        (1..=depth)
            .fold(answer(0), |below, n| (3 * below + if n % every == 0 { answer(n) } else { 0 }) % 1_000_003)
    };
    on_each_backend(|engine| {
        register_ask(engine)?;
        let (program, mut instance) = start(engine, DEEP)?;
        let deep = program.function::<(i64, i64), i64>("deep")?;
        let sizes = [(100_000, 7), (3, 1), (1_200, 100), (60_000, 5_000)];
        let mut tasks = sizes.map(|size| deep.start(&mut instance, size).unwrap());
        tasks[3].set_slice(999);
        assert_eq!(finish(&mut tasks, &mut instance)?.0, sizes.map(|(depth, every)| expected(depth, every)));
        Ok(())
    });
}

#[test]
fn paused_frames_count_as_memory_until_the_task_is_dropped() {
    on_each_backend(|engine| {
        register_ask(engine)?;
        let (program, mut instance) = start(engine, &DEEP.replace(r#""${n}""#, "n"))?;
        let deep = program.function::<(i64, i64), i64>("deep")?;
        instance.set_limits(Limits::default().memory(1 << 20));
        for depth in [1, 500, 8000] {
            let mut tasks = Vec::new();
            let error = loop {
                let paused = deep
                    .start(&mut instance, (depth, depth + 1))
                    .and_then(|mut task| turn(&mut task, &mut instance, &mut 1).map(|_| task));
                match paused {
                    Ok(task) => tasks.push(task),
                    Err(error) => break error,
                }
                assert!(tasks.len() as i64 * depth * 8 < 1 << 20);
            };
            assert_eq!(error.code(), "memory");
            assert!(tasks.len() as i64 * (depth + 2) * 200 > 1 << 20, "only {} at {depth}", tasks.len());
        }
        Ok(())
    });
}

#[test]
fn a_hundred_thousand_tasks_keep_their_values_alive_and_no_longer() {
    on_each_backend(|engine| {
        engine.declare_object::<()>("Token")?;
        engine.register("wait", Pause::<()>::new)?;
        let source = r#"pub fn hold(token: Token, n: Int) = { let text = "${n}"; wait(); (token, text) }"#;
        let (program, mut instance) = start(engine, source)?;
        let hold = program.function::<(Object<()>, usize), (Object<()>, String)>("hold")?;
        let (token, mut tasks) = (Arc::new(()), Vec::new());
        for n in 0..100_000 {
            tasks.push(hold.start(&mut instance, (token.clone().into(), n))?);
            assert!(matches!(tasks[n].resume(&mut instance, ())?, Step::Paused));
        }
        tasks.truncate(1000);
        instance.collect_garbage()?;
        assert_eq!(Arc::strong_count(&token), 1001);
        for (n, task) in tasks.iter_mut().enumerate() {
            assert!(
                matches!(task.resume(&mut instance, ())?, Step::Done((_, text)) if text == n.to_string())
            );
        }
        Ok(())
    });
}

#[test]
fn a_task_waits_for_the_cell_that_another_is_computing() {
    on_each_backend(|engine| {
        register_ask(engine)?;
        let source = "codata Stream = More(Int, Stream)
            corec fn asked(n: Int) -> Stream = More(ask(n), asked(n + 1))
            corec fn lazy(s: Stream) -> Stream = s
            let shared = asked(0)
            fn sum(s: Stream, n: Int) -> Int = if n == 0 { 0 } else { case s { More(x, r) => x + sum(r, n - 1) } }
            pub fn total(n: Int, lazily: Bool) = sum(if lazily { lazy(shared) } else { shared }, n)";
        let (program, mut instance) = start(engine, source)?;
        let total = program.function::<(i64, bool), i64>("total")?;
        instance.stress_collector();
        let mut tasks = [false, true, false].map(|lazily| total.start(&mut instance, (3, lazily)).unwrap());
        assert_eq!(turn(&mut tasks[0], &mut instance, &mut 1)?, Step::Paused);
        assert_eq!(turn(&mut tasks[1], &mut instance, &mut 0)?, Step::Preempted);
        assert!(total.call(&mut instance, (1, false)).unwrap_err().message().starts_with("a task is paused"));
        assert_eq!(finish(&mut tasks, &mut instance)?.0, [297; 3]);

        let [mut dropped, mut waiter] = [(); 2].map(|()| total.start(&mut instance, (4, false)).unwrap());
        assert_eq!(turn(&mut dropped, &mut instance, &mut 1)?, Step::Paused);
        assert_eq!(turn(&mut waiter, &mut instance, &mut 0)?, Step::Preempted);
        drop(dropped);
        assert_eq!(code(turn(&mut waiter, &mut instance, &mut 0)), "panic");
        Ok(())
    });
}
