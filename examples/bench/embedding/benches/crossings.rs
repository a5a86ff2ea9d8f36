//! Calls, pauses and waits between host and script, beside mlua. The contenders take turns, and each figure is
//! the median of its rounds. The memory figures need Linux.

use std::{
    future::poll_fn,
    hint::black_box,
    pin::pin,
    process::Command,
    task::{Context, Poll, Waker},
    time::Instant,
};

use ctsc::{Backend, Limits, Pause, Step};

const ROUNDS: usize = 101;
/// Of each measured thing in one round.
const REPEATS: i64 = 5000;
const RECORDS: i64 = 1000;
const TASKS: i64 = 100_000;

const CTS: &str = "
pub fn add(a: Int, b: Int) = a + b
pub fn call_host(n: Int) = { var sum = 0; for i in 0..n { sum = host_add(sum, 1); } sum }
pub fn call_ready(n: Int) = { var sum = 0; for i in 0..n { sum = ready_add(sum, 1); } sum }
pub fn call_waiting(n: Int) = { var sum = 0; for i in 0..n { sum = waiting_add(sum, 1); } sum }
pub fn actor(n: Int) = { var sum = 0; for i in 0..n { sum += wait(); } sum }
pub fn cost(items: List[Item]) = { var sum = 0; for item in items { sum += item.price * item.count; } sum }
";

const LUA: &str = "
function add(a, b) return a + b end
local function calling(f) return function(n) local sum = 0; for i = 1, n do sum = f(sum, 1) end; return sum end end
call_host, call_ready, call_waiting = calling(host_add), calling(ready_add), calling(waiting_add)
local wait = coroutine.yield
function actor(n) local sum = 0; for i = 1, n do sum = sum + wait() end; return sum end
function cost(items)
  local sum = 0
  for i = 1, #items do local item = items[i]; sum = sum + item.price * item.count end
  return sum
end
";

#[derive(ctsc::Data)]
struct Item {
    id: i64,
    price: i64,
    count: i64,
}

fn items() -> Vec<Item> {
    (0..RECORDS).map(|id| Item { id, price: REPEATS / RECORDS, count: 1 }).collect()
}

async fn after_waiting_once(value: i64) -> i64 {
    let mut has_waited = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(value);
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await
}

/// The cheapest executor, so that the figures are the libraries' own.
fn block_on<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}

/// Each with how often one round does it.
const ROWS: [(&str, i64); 6] = [
    ("a call from host to script", REPEATS),
    ("a call from script to host", REPEATS),
    ("resume and pause a task", REPEATS),
    ("an async host call that is ready at once", REPEATS),
    ("one that waits once", REPEATS),
    ("passing and summing 1,000 records", 1),
];

/// Does one round of the row with this index, and gives [`REPEATS`] as its proof.
type Contender = Box<dyn FnMut(usize) -> i64>;

fn program(backend: Backend) -> ctsc::Program {
    let mut engine = ctsc::Engine::new();
    engine.backend(backend).declare::<Item>().unwrap();
    engine.register("host_add", |a: i64, b: i64| a + b).unwrap();
    engine.register_async("ready_add", |a: i64, b: i64| async move { a + b }).unwrap();
    engine.register_async("waiting_add", |a: i64, b: i64| after_waiting_once(a + b)).unwrap();
    engine.register("wait", Pause::<i64>::new).unwrap();
    engine.compile("bench.cts", CTS).unwrap()
}

fn ctsc(backend: Backend) -> Contender {
    let (program, items) = (program(backend), items());
    let mut vm = program.instantiate(Limits::default()).unwrap();
    let add = program.function::<(i64, i64), i64>("add").unwrap();
    let [host, actor, ready, waiting] = ["call_host", "actor", "call_ready", "call_waiting"]
        .map(|name| program.function::<(i64,), i64>(name).unwrap());
    let cost = program.function::<(Vec<Item>,), i64>("cost").unwrap();
    Box::new(move |row| match row {
        0 => (0..REPEATS).fold(0, |sum, _| add.call(&mut vm, (black_box(sum), 1)).unwrap()),
        1 => host.call(&mut vm, (REPEATS,)).unwrap(),
        2 => {
            let mut task = actor.start(&mut vm, (REPEATS,)).unwrap();
            let mut step = task.resume(&mut vm, ()).unwrap();
            loop {
                match step {
                    Step::Done(sum) => return sum,
                    _ => step = task.resume(&mut vm, 1_i64).unwrap(),
                }
            }
        }
        3 => block_on(ready.call_async(&mut vm, (REPEATS,))).unwrap(),
        4 => block_on(waiting.call_async(&mut vm, (REPEATS,))).unwrap(),
        _ => cost.call_borrowed(&mut vm, (&items,)).unwrap(),
    })
}

fn lua() -> mlua::Lua {
    let lua = mlua::Lua::new();
    let define =
        |name, function: mlua::Result<mlua::Function>| lua.globals().set(name, function.unwrap()).unwrap();
    define("host_add", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b)));
    define("ready_add", lua.create_async_function(|_, (a, b): (i64, i64)| async move { Ok(a + b) }));
    define(
        "waiting_add",
        lua.create_async_function(|_, (a, b): (i64, i64)| async move { Ok(after_waiting_once(a + b).await) }),
    );
    lua.load(LUA).exec().unwrap();
    lua
}

fn mlua() -> Contender {
    let (lua, items) = (lua(), items());
    let [add, host, actor, ready, waiting, cost] =
        ["add", "call_host", "actor", "call_ready", "call_waiting", "cost"]
            .map(|name| lua.globals().get::<mlua::Function>(name).unwrap());
    let labels = ["id", "price", "count"].map(|label| lua.create_string(label).unwrap());
    Box::new(move |row| match row {
        0 => (0..REPEATS).fold(0, |sum, _| add.call((black_box(sum), 1)).unwrap()),
        1 => host.call(REPEATS).unwrap(),
        2 => {
            let thread = lua.create_thread(actor.clone()).unwrap();
            (0..REPEATS).for_each(|round| thread.resume(if round == 0 { REPEATS } else { 1 }).unwrap());
            thread.resume(1).unwrap()
        }
        3 => block_on(ready.call_async(REPEATS)).unwrap(),
        4 => block_on(waiting.call_async(REPEATS)).unwrap(),
        _ => {
            let record = |item: &Item| {
                let table = lua.create_table_with_capacity(0, labels.len()).unwrap();
                for (label, value) in labels.iter().zip([item.id, item.price, item.count]) {
                    table.raw_set(label, value).unwrap();
                }
                table
            };
            cost.call(lua.create_sequence_from(items.iter().map(record)).unwrap()).unwrap()
        }
    })
}

/// The process's resident KiB, and its number of mappings.
fn memory() -> (usize, usize) {
    let read = |file| std::fs::read_to_string(file).expect("this is Linux");
    let status = read("/proc/self/status");
    let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    (resident.trim_end_matches("kB").trim().parse().unwrap(), read("/proc/self/maps").lines().count())
}

fn print_growth<T>(mut pause_one: impl FnMut() -> T) {
    let before = memory();
    let paused: Vec<T> = (0..TASKS).map(|_| pause_one()).collect();
    let after = memory();
    println!("{} {}", after.0 - before.0, after.1.saturating_sub(before.1));
    black_box(paused);
}

/// Runs in a process of its own, so that no contender reuses what another has freed.
fn hold_tasks(contender: usize) {
    let Some(&backend) = BACKENDS.get(contender) else {
        let lua = lua();
        let actor = lua.globals().get::<mlua::Function>("actor").unwrap();
        return print_growth(|| {
            lua.create_thread(actor.clone()).inspect(|thread| thread.resume(2).unwrap()).unwrap()
        });
    };
    let program = program(backend);
    let (actor, mut vm) =
        (program.function::<(i64,), i64>("actor").unwrap(), program.instantiate(Limits::default()).unwrap());
    print_growth(|| {
        let mut task = actor.start(&mut vm, (2,)).unwrap();
        assert_eq!(task.resume(&mut vm, ()).unwrap(), Step::Paused);
        task
    });
}

const BACKENDS: [Backend; 2] = [Backend::Jit, Backend::Interpreter];

fn main() {
    if let Some(contender) = std::env::args().nth(1).and_then(|argument| argument.parse().ok()) {
        return hold_tasks(contender);
    }
    println!("| | JIT | interpreter | mlua | JIT ÷ mlua |\n|---|--:|--:|--:|--:|");
    let mut contenders = [ctsc(BACKENDS[0]), ctsc(BACKENDS[1]), mlua()];
    for (row, (title, count)) in ROWS.into_iter().enumerate() {
        let mut samples = [const { Vec::new() }; 3];
        for _ in 0..ROUNDS {
            for (contender, samples) in contenders.iter_mut().zip(&mut samples) {
                let started = Instant::now();
                assert_eq!(contender(row), REPEATS);
                samples.push(started.elapsed());
            }
        }
        let (unit, per_second) = if count == 1 { ("µs", 1e6) } else { ("ns", 1e9) };
        let [jit, interpreter, lua] = samples.map(|mut samples| {
            samples.select_nth_unstable(ROUNDS / 2).1.as_secs_f64() * per_second / count as f64
        });
        println!(
            "| {title} | {jit:.1} {unit} | {interpreter:.1} {unit} | {lua:.1} {unit} | {:.2} |",
            jit / lua
        );
    }
    let [jit, interpreter, lua] = ["0", "1", "2"].map(|contender| {
        let output = Command::new(std::env::current_exe().unwrap()).arg(contender).output().unwrap().stdout;
        let figures: Vec<f64> =
            str::from_utf8(&output).unwrap().split_whitespace().map(|n| n.parse().unwrap()).collect();
        (figures[0] / 1024.0, figures[1])
    });
    println!(
        "| 100,000 paused tasks | {:.0} MiB | {:.0} MiB | {:.0} MiB | {:.2} |",
        jit.0,
        interpreter.0,
        lua.0,
        jit.0 / lua.0
    );
    println!("| the mappings that they add | {} | {} | {} | |", jit.1, interpreter.1, lua.1);
}
