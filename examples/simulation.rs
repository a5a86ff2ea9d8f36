//! A simulation loop. The host owns the world and lends it to a script for each tick, and the script can be
//! replaced while the world goes on.
//!
//! Run it with `cargo run --example simulation`.

use ctsc::{Data, Engine, Error, Function, Instance, Limits};

#[derive(Data, Clone, Copy)]
struct Ball {
    height: f64,
    speed: f64,
}

struct World {
    balls: Vec<Ball>,
    bounces: u32,
}

/// One version of the script. Dropping it frees its heap and its code.
struct Behaviour {
    instance: Instance,
    tick: Function<(f64,), ()>,
}

impl Behaviour {
    fn load(engine: &Engine, source: &str) -> Result<Behaviour, Error> {
        let program = engine.compile("physics.cts", source)?;
        let limits = Limits::default().fuel(50_000).memory(4 << 20);
        Ok(Behaviour { tick: program.function("tick")?, instance: program.instantiate(limits)? })
    }
}

const PHYSICS: &str = "
import list

let gravity = -9.8

fn fall(ball: Ball, seconds: Float) -> Ball = {
  let speed = ball.speed + gravity * seconds;
  let height = ball.height + speed * seconds;
  if height > 0.0 { {height: height, speed: speed} } else { bounced(); {height: 0.0, speed: -0.8 * speed} }
}

pub fn tick(seconds: Float) = set_balls(list.map(balls(), fn(ball) => fall(ball, seconds)))
";

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.register_with_state("balls", |world: &mut World| world.balls.clone())?;
    engine.register_with_state("set_balls", |world: &mut World, balls: Vec<Ball>| world.balls = balls)?;
    engine.register_with_state("bounced", |world: &mut World| world.bounces += 1)?;

    let mut world =
        World { balls: [1.0, 2.0, 4.0].map(|height| Ball { height, speed: 0.0 }).to_vec(), bounces: 0 };
    let mut behaviour = Behaviour::load(&engine, PHYSICS)?;
    // As if someone had saved the script twice: once with a mistake, then set for the moon.
    let edits = [(40, PHYSICS.replace("-9.8", "-2")), (80, PHYSICS.replace("-9.8", "-1.6"))];
    let mut reloads = 0;
    for frame in 0..120 {
        if let Some((_, source)) = edits.iter().find(|(when, _)| *when == frame) {
            match Behaviour::load(&engine, source) {
                Ok(new) => (behaviour, reloads) = (new, reloads + 1),
                Err(error) => println!("{error}\nkeeping the old script"),
            }
        }
        behaviour.tick.call_with(&mut behaviour.instance, &mut world, (1.0 / 60.0,))?;
        if frame % 20 == 0 {
            let heights: Vec<_> = world.balls.iter().map(|ball| format!("{:5.2}", ball.height)).collect();
            println!("frame {frame:3}: {}, {} bounces", heights.join(" "), world.bounces);
        }
    }
    assert!(reloads == 1 && world.bounces >= 3);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
