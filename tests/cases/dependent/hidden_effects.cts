// Two terms that look alike are not equal if they may run code that was passed in, however it is wrapped.

type T[@b: Bool] = case b { True => Int, False => String }

fn make(b: Bool) -> T[@b] = if b { 1 } else { "one" }
fn use(b: Bool, x: T[@b]) -> Int = if b { x + 1 } else { 0 }
fn run[a](f: fn() -> a) -> a = f()
fn noisy(b: Bool) -> Bool = { print(""); b }
fn force(x: Bool | (fn() -> Bool)) -> Bool = if x is Bool { x } else { x() }

let first = noisy(True)
let second = noisy(True)

//! accept
//| fn f(b: Bool) = { let h = fn() => !b; use(h(), make(h())) }
//! reject type-mismatch
//| fn f[h <: fn() -> Bool](g: h) = use(g(), make(g()))
//! reject type-mismatch
//| fn f[h <: fn() -> Bool](g: h) = use(run(g), make(run(g)))
//! reject type-mismatch
//| fn f(g: fn() -> Bool) = { let h = g; use(h(), make(h())) }
//! reject type-mismatch
//| fn f(g: fn() -> Bool) = { let r = {call: g}; let s = r; use(s.call(), make(s.call())) }

// What is transparent only where a test has excluded the function is opaque again afterwards.
//! reject type-mismatch
//| fn f(g: Bool | (fn() -> Bool)) = {
//|   let a = force(g);
//|   let b = force(g);
//|   if g is Bool { use(a, make(b)); };
//|   use(a, make(b))
//| }

// A constant with an effect equals itself, and nothing else.
//! eval use(first, make(first))
//> 2
//! reject type-mismatch
//| let mixed = use(first, make(second))

// A branch's annotations do not always say what it accepts.
//! reject type-mismatch
//| multi fn is_number[a in (Int, Float)](x: a) -> Bool = True
//| multi fn is_number(x: Any) -> Bool = False
//| let text: String = make(is_number(1))
//! reject type-mismatch
//| multi fn is_int(x): fn(Int) -> Bool = True
//| multi fn is_int(x): fn(Float) -> Bool = False
//| let text: String = make(is_int(1))

// A function cannot stand in its own signature.
//! reject not-total
//| fn f(xs: List[T[@f([])]]) -> Bool = True
//! reject not-total
//| type Own = List[T[@f([])]]
//| fn f(xs: Own) -> Bool = True
