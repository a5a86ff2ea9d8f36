//! Memory over many reloads and many idle instances, and how work scales over two threads. Linux only.

use std::time::Instant;

use ctsc::{Backend, Engine, Error, Limits, Program};

const SCRIPT: &str = "
import list
pub fn work(n: Int) = list.fold(list.map(list.range(0, n), fn(i) => (i, i)), 0, fn(sum, pair) => case pair { (a, b) => sum + a + b })
";

/// The process's resident and mapped memory, in MiB.
fn memory() -> (f64, f64) {
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let field = |name: &str| {
        let line = status.lines().find_map(|line| line.strip_prefix(name)).expect("the kernel reports it");
        line.trim_end_matches("kB").trim().parse::<f64>().expect("a number") / 1024.0
    };
    (field("VmRSS:"), field("VmSize:"))
}

fn reloads(engine: &Engine) -> Result<(), Error> {
    for round in 1..=10_000 {
        let program = engine.compile("work.cts", SCRIPT)?;
        program.function::<(i64,), i64>("work")?.call(&mut program.instantiate(Limits::default())?, (100,))?;
        if [100, 1000, 10_000].contains(&round) {
            let (resident, mapped) = memory();
            println!("  after {round:5} reloads: {resident:.1} MiB resident, {mapped:.0} MiB mapped");
        }
    }
    Ok(())
}

fn idle_instances(program: &Program, work: i64) -> Result<(), Error> {
    let (before, _) = memory();
    let function = program.function::<(i64,), i64>("work")?;
    let mut instances = Vec::new();
    for _ in 0..1000 {
        let mut instance = program.instantiate(Limits::default())?;
        function.call(&mut instance, (work,))?;
        instances.push(instance);
    }
    println!("  1,000 instances, idle after a list of {work}: {:.1} MiB", memory().0 - before);
    Ok(())
}

fn seconds_on_threads(program: &Program, threads: usize) -> f64 {
    let started = Instant::now();
    let work = || {
        let (function, mut instance) = (program.function::<(i64,), i64>("work")?, program.instantiate(Limits::default())?);
        (0..100_000).try_for_each(|_| function.call(&mut instance, (1000,)).map(drop))
    };
    std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(|| work().expect("the script runs")))));
    started.elapsed().as_secs_f64()
}

fn main() -> Result<(), Error> {
    for backend in [Backend::Jit, Backend::Interpreter] {
        println!("{backend:?}");
        let mut engine = Engine::new();
        reloads(engine.backend(backend))?;
        let program = engine.compile("work.cts", SCRIPT)?;
        idle_instances(&program, 100)?;
        let (one, two) = (seconds_on_threads(&program, 1), seconds_on_threads(&program, 2));
        println!("  two threads do {:.2} times the work of one", 2.0 * one / two);
    }
    Ok(())
}
