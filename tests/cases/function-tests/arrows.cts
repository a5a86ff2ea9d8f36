// A closure made by a call that fits several arrows has the intersection over those that it fits.

fn same(x): (fn(Int) -> fn(Int) -> Int) & (fn(0..=9 | Bool) -> fn(Bool) -> Bool) = fn(y) => y
fn hide(x: Any) -> Any = x
fn kinds(f: Any) -> (Bool, Bool) = (f is fn(Int) -> Int, f is fn(Bool) -> Bool)

//! eval (kinds(same(10)), kinds(same(True)), kinds(same(3)))
//> ((True, False), (False, True), (True, True))

fn adder[a in (Int, Float)](x: a) -> fn(a) -> a = fn(y: a) -> a => x + y
fn double[a in (Int, Float)](x: a) -> a = x + x

//! eval (hide(adder(1)) is fn(Int) -> Int, hide(adder(1.0)) is fn(Int) -> Int, hide(adder[Float](1.0)) is fn(Float) -> Float)
//> (True, False, True)
//! eval (hide(double) is fn(Float) -> Float, hide(double[Int]) is fn(Float) -> Float)
//> (True, False)

// The arguments that choose may be deep, or functions themselves.
fn by_list(xs): (fn(List[Int]) -> fn(Int) -> Int) & (fn(List[Bool]) -> fn(Bool) -> Bool) = fn(y) => y
fn by_function(f): (fn(fn(Int) -> Int) -> fn(Int) -> Int) & (fn(fn(Bool) -> Bool) -> fn(Bool) -> Bool) = fn(y) => f(y)
fn by_digit(n, f): (fn(0..=9, Any) -> fn(Int) -> Int) & (fn(10.., Any) -> fn(Bool) -> Bool) = fn(y) => y
fn count(n: Int) -> List[Int] = if n == 0 { [] } else { [n, ..count(n - 1)] }

//! eval (kinds(by_list(count(1000))), kinds(by_list([True])), kinds(by_list([])))
//> ((True, False), (False, True), (True, True))
//! eval (kinds(by_function(fn(n: Int) -> Int => n)), kinds(by_function(fn[a](x: a) -> a => x)))
//> ((True, False), (True, True))
//! eval kinds(by_digit(12, fn(a: Int, b: Int) -> Int => a))
//> (False, True)

// A test that would have to look through more of an argument than it does.
//! fail undecided kinds(by_list(count(10001)))

// A closure that is checked at several arrows, and what is made inside it.
let nested: (fn(Int) -> fn(Int) -> Int) & (fn(Bool) -> fn(Bool) -> Bool) = fn(x) => fn(y) => x

//! eval (kinds(nested(1)), kinds(nested(False)), hide(nested) is fn(Int | Bool) -> Any)
//> ((True, False), (False, True), True)
