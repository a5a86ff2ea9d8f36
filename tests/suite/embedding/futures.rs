//! Async calls, polled by hand.

use std::{
    future::{pending, poll_fn},
    pin::pin,
    sync::{Arc, mpsc},
    task::{Context, Poll, Wake, Waker},
    time::Duration,
};

use ctsc::{Engine, Error, Limits};

use super::{
    code, on_each_backend, start,
    tasks::{EVERYWHERE, answer, unpaused},
};

struct Bell(mpsc::Sender<()>);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        _ = self.0.send(());
    }
}

/// Polls at most so many times, each time only after being woken, and then drops the future.
fn run_for<T>(polls: usize, future: impl Future<Output = T> + Send) -> Option<T> {
    let (sender, rings) = mpsc::channel();
    let (waker, mut future) = (Waker::from(Arc::new(Bell(sender))), pin!(future));
    waker.wake_by_ref();
    (0..polls).find_map(|_| {
        rings.recv_timeout(Duration::from_secs(60)).expect("the future is woken");
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => Some(output),
            Poll::Pending => None,
        }
    })
}

fn run<T>(future: impl Future<Output = T> + Send) -> T {
    run_for(usize::MAX, future).unwrap()
}

async fn wait_once() {
    let mut has_waited = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

#[test]
fn a_call_can_be_cancelled_or_panic_at_every_wait() {
    let (expected, questions) = unpaused("Ada").unwrap();
    on_each_backend(|engine| {
        let token = Arc::new(());
        let held = Arc::downgrade(&token);
        engine.register_async_with_state("ask", move |countdown: &mut usize, question: i64| {
            let (held, panics) = (held.upgrade(), *countdown == 0);
            *countdown = countdown.wrapping_sub(1);
            async move {
                wait_once().await;
                if panics {
                    std::panic::resume_unwind(Box::new("as planned"));
                }
                drop(held);
                answer(question)
            }
        })?;
        let (program, mut instance) = start(engine, EVERYWHERE)?;
        let main = program.function::<(String,), String>("run")?;
        instance.stress_collector();
        let mut call = |polls, mut countdown: usize| {
            run_for(polls, main.call_async_with(&mut instance, &mut countdown, ("Ada".to_owned(),)))
        };
        for point in 0..questions {
            assert!(call(point + 1, usize::MAX).is_none());
            assert_eq!(Arc::strong_count(&token), 1, "what it waited for is dropped");
            let error = call(usize::MAX, point).unwrap().unwrap_err();
            assert_eq!(error.message(), "a host function panicked: as planned");
            assert_eq!(error.place().unwrap().file, "test.cts");
            assert_eq!(call(usize::MAX, usize::MAX).unwrap()?, expected);
        }
        Ok(())
    });
}

#[test]
fn a_function_that_is_ready_does_not_wait() {
    on_each_backend(|engine| {
        engine.register_async("parse", |text: &str| {
            std::future::ready(text.parse::<i64>().map_err(Error::host))
        })?;
        let program =
            engine.compile("ready.cts", "let one = parse(\"1\")\npub fn add(s: String) = one + parse(s)")?;
        assert!(program.instantiate(Limits::default()).unwrap_err().message().contains("`parse` is async"));
        let mut instance = run_for(1, program.instantiate_async(Limits::default())).unwrap()?;
        assert_eq!(run_for(1, instance.call_async("add", vec!["2".into()])).unwrap()?, 3.into());
        assert_eq!(code(run(instance.call_async("add", vec!["two".into()]))), "host");
        assert_eq!(code(instance.call("add", vec!["2".into()])), "host");
        Ok(())
    });
}

#[test]
fn a_script_that_computes_gives_way_and_keeps_its_limits() {
    on_each_backend(|engine| {
        engine.register("slow", || std::thread::sleep(Duration::from_millis(1)))?;
        engine.register_async("rest", wait_once)?;
        let source = "pub fn spin() -> Int = spin()
            pub fn drag(n: Int) -> Int = if n == 0 { 0 } else { slow(); drag(n - 1) }
            pub fn idle() -> Int = { rest(); idle() }";
        let (_, mut instance) = start(engine, source)?;
        assert!(run_for(3, instance.call_async("spin", vec![])).is_none());
        assert!(run_for(1, instance.call_async("drag", vec![100.into()])).is_none());
        instance.set_limits(Limits::default().fuel(500));
        assert_eq!(code(run(instance.call_async("idle", vec![]))), "fuel");
        instance.set_limits(Limits::default().timeout(Duration::from_millis(20)));
        assert_eq!(code(run(instance.call_async("spin", vec![]))), "timeout");
        Ok(())
    });
}

#[test]
fn a_time_out_or_an_interrupt_ends_a_wait() {
    on_each_backend(|engine| {
        engine.register_async("never", pending::<i64>)?;
        let (program, mut instance) = start(engine, "pub fn stuck() = 1 + never()\npub fn fine() = 2")?;
        let stuck = program.function::<(), i64>("stuck")?;

        // The timer is asleep for a later alarm when the earlier one is set.
        let mut patient = program.instantiate(Limits::default().timeout(Duration::from_secs(3600)))?;
        let mut waiting = pin!(stuck.call_async(&mut patient, ()));
        assert!(waiting.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        instance.set_limits(Limits::default().timeout(Duration::from_millis(20)));
        let error = run(stuck.call_async(&mut instance, ())).unwrap_err();
        assert_eq!((error.code(), error.place().unwrap().column), ("timeout", 22));

        instance.set_limits(Limits::default());
        let handle = instance.interrupt_handle();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(20));
            handle.interrupt();
        });
        assert_eq!(code(run(stuck.call_async(&mut instance, ()))), "interrupt");
        assert_eq!(instance.call("fine", vec![])?, 2.into());
        Ok(())
    });
}

#[test]
fn a_waiting_call_can_move_to_another_thread() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.register_async("rest", wait_once)?;
    let (_, mut instance) = start(&engine, "pub fn main(s: String) = { rest(); s ++ s }")?;
    let mut call = Box::pin(async move { instance.call_async("main", vec!["ab".into()]).await });
    assert!(run_for(1, call.as_mut()).is_none());
    assert_eq!(std::thread::spawn(|| run(call)).join().unwrap()?, "abab".into());
    Ok(())
}
