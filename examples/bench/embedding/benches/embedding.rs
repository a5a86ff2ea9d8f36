//! The cost of crossing between host and script, of a new instance, and of plain computation.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ctsc::{Backend, Limits};

/// How many times one run of `repeat_host` calls the host.
const HOST_CALLS: i64 = 1000;

const CTS: &str = "
pub fn add(a: Int, b: Int) = a + b
pub fn repeat_host(n: Int, sum: Int) -> Int = if n == 0 { sum } else { repeat_host(n - 1, host_add(sum, n)) }
pub fn fib(n: Int) -> Int = if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
";

const LUA: &str = "
function add(a, b) return a + b end
function repeat_host(n, sum) local f = host_add; for i = 1, n do sum = f(sum, i) end; return sum end
local function local_fib(n) if n < 2 then return n else return local_fib(n - 1) + local_fib(n - 2) end end
fib = local_fib
";

const RHAI: &str = "
fn add(a, b) { a + b }
fn repeat_host(n, sum) { for i in 1..=n { sum = host_add(sum, i); } sum }
fn fib(n) { if n < 2 { n } else { fib(n - 1) + fib(n - 2) } }
";

/// Times one engine at each task. `new_instance` makes a state and calls `add` in it once.
fn time(
    criterion: &mut Criterion,
    engine: &str,
    mut add: impl FnMut(i64, i64) -> i64,
    mut repeat_host: impl FnMut(i64) -> i64,
    mut fib: impl FnMut(i64) -> i64,
    mut new_instance: impl FnMut() -> i64,
) {
    assert_eq!((add(1, 2), repeat_host(4), fib(10), new_instance()), (3, 10, 55, 3));
    let mut measure = |task: &str, calls: i64, run: &mut dyn FnMut() -> i64| {
        let mut group = criterion.benchmark_group(task);
        group.throughput(Throughput::Elements(calls as u64)).sample_size(10);
        group.bench_function(engine, |bencher| bencher.iter(&mut *run));
    };
    measure("host to script", 1, &mut || add(black_box(1), black_box(2)));
    measure("script to host", HOST_CALLS, &mut || repeat_host(black_box(HOST_CALLS)));
    measure("new instance", 1, &mut new_instance);
    measure("fib(27)", 1, &mut || fib(black_box(27)));
}

fn ctsc(criterion: &mut Criterion) {
    for (name, backend) in [("ctsc", Backend::Jit), ("ctsc interpreter", Backend::Interpreter)] {
        let mut engine = ctsc::Engine::new();
        engine.backend(backend).register("host_add", |a: i64, b: i64| a + b).unwrap();
        let program = engine.compile("bench.cts", CTS).unwrap();
        let instance = || program.instantiate(Limits::default()).unwrap();
        let add = program.function::<(i64, i64), i64>("add").unwrap();
        let repeat_host = program.function::<(i64, i64), i64>("repeat_host").unwrap();
        let fib = program.function::<(i64,), i64>("fib").unwrap();
        let (mut first, mut second, mut third) = (instance(), instance(), instance());
        time(
            criterion,
            name,
            |a, b| add.call(&mut first, (a, b)).unwrap(),
            |n| repeat_host.call(&mut second, (n, 0)).unwrap(),
            |n| fib.call(&mut third, (n,)).unwrap(),
            || add.call(&mut instance(), (1, 2)).unwrap(),
        );
    }
}

fn mlua(criterion: &mut Criterion) {
    let compiler = mlua::Lua::new();
    let source = compiler.load(LUA).into_function().unwrap().dump(true);
    let start = || {
        let lua = mlua::Lua::new();
        lua.globals().set("host_add", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b)).unwrap()).unwrap();
        lua.load(&source).exec().unwrap();
        lua
    };
    let function = |lua: &mlua::Lua, name| lua.globals().get::<mlua::Function>(name).unwrap();
    let lua = start();
    let [add, repeat_host, fib] = ["add", "repeat_host", "fib"].map(|name| function(&lua, name));
    time(
        criterion,
        "mlua",
        |a, b| add.call((a, b)).unwrap(),
        |n| repeat_host.call((n, 0)).unwrap(),
        |n| fib.call(n).unwrap(),
        || {
            let lua = start();
            function(&lua, "add").call((1, 2)).unwrap()
        },
    );
}

fn rhai(criterion: &mut Criterion) {
    let start = || {
        let mut engine = rhai::Engine::new();
        engine.register_fn("host_add", |a: i64, b: i64| a + b);
        engine
    };
    let engine = start();
    let tree = engine.compile(RHAI).unwrap();
    time(
        criterion,
        "rhai",
        |a, b| engine.call_fn(&mut rhai::Scope::new(), &tree, "add", (a, b)).unwrap(),
        |n| engine.call_fn(&mut rhai::Scope::new(), &tree, "repeat_host", (n, 0_i64)).unwrap(),
        |n| engine.call_fn(&mut rhai::Scope::new(), &tree, "fib", (n,)).unwrap(),
        || start().call_fn(&mut rhai::Scope::new(), &tree, "add", (1_i64, 2_i64)).unwrap(),
    );
}

criterion_group!(benches, ctsc, mlua, rhai);
criterion_main!(benches);
