//! A game loop with 10,000 scripted actors. Each is a task in one instance, written as if it ran alone: it waits,
//! asks, and goes on where it was.
//!
//! Run it with `cargo run --release --example actors`.

use std::time::Instant;

use ctsc::{Engine, Error, Limits, Pause, Step, Task};

const ACTORS: usize = 10_000;
const FRAMES: u32 = 120;
const FRAME_SECONDS: f64 = 1.0 / 60.0;

const BEHAVIOURS: &str = r#"
fn walk(steps: Int, stride: Int) -> () = if steps > 0 { step(stride); wait(0.1); walk(steps - 1, stride) }

/// Walks to and fro until it is told to rest.
pub fn guard(beat: Int) -> () = {
  walk(beat, 1);
  walk(beat, -1);
  if !ask("may I rest?") { guard(beat) }
}

/// Never waits, and still cannot hold up a frame.
pub fn hog(n: Int) -> () = hog(n)
"#;

/// What a script can reach during its own turn.
#[derive(Default)]
struct Body {
    now: f64,
    wakes_at: f64,
    position: i64,
}

struct Actor {
    body: Body,
    task: Task<()>,
}

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.register_with_state("step", |body: &mut Body, stride: i64| body.position += stride)?;
    engine.register_with_state("wait", |body: &mut Body, seconds: f64| {
        body.wakes_at = body.now + seconds;
        Pause::<()>::new()
    })?;
    engine.register("ask", |question: String| Pause::<bool>::with(question))?;

    let program = engine.compile("behaviours.cts", BEHAVIOURS)?;
    let (guard, hog) = (program.function::<(usize,), ()>("guard")?, program.function::<(usize,), ()>("hog")?);
    let mut instance = program.instantiate(Limits::default().memory(64 << 20))?;
    let mut actors = Vec::new();
    for number in 0..ACTORS {
        let behaviour = if number == 0 { &hog } else { &guard };
        let mut task = behaviour.start(&mut instance, (1 + number % 3,))?;
        task.set_slice(10_000);
        actors.push(Actor { body: Body::default(), task });
    }

    let (started, mut turns) = (Instant::now(), 0);
    for frame in 0..FRAMES {
        let now = f64::from(frame) * FRAME_SECONDS;
        for Actor { body, task } in actors.iter_mut().filter(|actor| actor.body.wakes_at <= now) {
            body.now = now;
            let step = match task.take_request::<String>() {
                Some(question) => {
                    task.resume_with(&mut instance, body, question == "may I rest?" && now > 1.0)?
                }
                None => task.resume_with(&mut instance, body, ())?,
            };
            assert!(step != Step::Done(()) || body.position == 0, "a guard rests at its post");
            turns += 1;
        }
        actors.retain(|actor| !actor.task.is_finished());
        if frame % 20 == 0 {
            println!("frame {frame:3}: {} actors", actors.len());
        }
    }
    println!("{turns} turns in {:.1?}", started.elapsed());
    assert_eq!(actors.len(), 1, "only the hog is left");
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
