// Type arguments that were inferred, and those that only a call's arguments can tell.
import list

fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
fn wrap[b](x: b) -> Any = konst(x)
fn call(make: fn(Int) -> Any) -> Any = make(1)
fn inc(n: Int) -> Int = n + 1
fn twice[a](f: fn(a) -> a) -> fn(a) -> a = fn(x: a) -> a => f(f(x))
fn compose[a, b, c](f: fn(a) -> b, g: fn(b) -> c) -> fn(a) -> c = fn(x) => g(f(x))
fn on_int(f: Any) -> Bool = f is fn(Int) -> Int
fn on_bool(f: Any) -> Bool = f is fn(Bool) -> Bool

//! eval (on_int(konst(1)), on_bool(konst(1)), on_bool(konst(True)))
//> (True, False, True)
//! eval (wrap[Int](1) is fn(Int) -> Int, wrap[Bool](True) is fn(Int) -> Any)
//> (True, False)
//! eval (on_int(twice(inc)), on_bool(twice(inc)), on_int(compose(inc, inc)), on_int(compose(inc, show)))
//> (True, False, True, False)

// Passed for a narrower type, `konst` has every instance that accepts its argument.
//! eval (on_int(call(konst)), on_bool(call(konst)), call(konst) is fn(String) -> Int | String)
//> (True, False, True)
//! eval list.map(list.map([1, True, "s"], konst), fn(f) => (on_int(f), on_bool(f)))
//> [(True, False), (False, True), (False, False)]
//! eval { let pass: fn(fn(Int) -> Int) -> Any = twice; (on_int(pass(inc)), on_bool(pass(inc))) }
//> (True, False)

// The checker relies on this branch being taken, whichever way the closure came about.
multi fn exact(f: Any) -> Any = "other"
multi fn exact(f: fn(Int) -> Int) -> Int = f(20)
fn through(make: fn(Int) -> fn(Int) -> Int) -> Int = exact(make(1))

//! eval (through(konst), through(konst[Int]), through(fn(n) => fn(m) => n + m))
//> (1, 1, 21)

// A closure made by calling a closure of all instances has only those that fit that call too.
fn later[a](x: a) -> fn(a) -> fn() -> a = fn(y: a) -> fn() -> a => fn() -> a => y
fn both(make: fn(Int) -> fn(String) -> Any) -> Any = make(1)("s")

//! eval (both(later) is fn() -> Int | String, both(later) is fn() -> Int)
//> (True, False)

// Type arguments for a function that is only a value.
fn at_int(make: fn[a](a) -> fn(a) -> a) -> Any = make[Int](1)
fn at[b](make: fn[a](a) -> fn(a) -> a, x: b) -> Any = make[b]
fn first[a, b](x: a, y: b) -> a = x
fn fixed(pick: fn[a](a, a) -> a) -> Any = pick[Int]

//! eval (on_int(at_int(konst)), at_int(konst) is fn(String) -> Any)
//> (True, False)
//! eval (at[Bool](konst, True) is fn(Bool) -> fn(Bool) -> Bool, at[Bool](konst, True) is fn(Int) -> Any)
//> (True, False)
//! eval fixed(first) is fn(Int, Int) -> Int
//> True

// A literal's type may be inferred as the literal or as its kind, and the call fits both.
fn pair[a, b](x: a, y: b) -> Any = fn(p: a) -> b => y

//! eval (on_int(pair(1, 2)), pair(1, 2) is fn(1) -> 2, on_bool(pair(True, False)), on_bool(pair(1, 2)))
//> (True, True, True, False)
