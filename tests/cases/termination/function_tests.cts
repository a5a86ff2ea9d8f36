// A test that recovers a function's type from `Any` loops without recursion (no paper example).
total fn is_unary(x: Any) -> Bool = x is fn(Never) -> Any

//! eval (is_unary(is_unary), is_unary(3))
//> (True, False)

// Loops on `delta(delta)`.
//! reject not-total
//| total fn delta(x: Any) -> Int = if x is fn(Any) -> Int { x(x) } else { 0 }

// As a pattern, through an alias. Loops on `delta(delta)`.
//! reject not-total
//| type Handler = fn(Any) -> Int
//| total fn delta(x: Any) -> Int = case x { f is Handler => f(f), _ => 0 }

// Inside a record type. Loops on `delta({run: delta})`.
//! reject not-total
//| total fn delta(x: Any) -> Int = if x is {run: fn(Any) -> Int} { x.run(x) } else { 0 }

// Inside a datatype. Loops on `delta(Wrap(delta))`.
//! reject not-total
//| data Wrapped = Wrap(fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = if x is Wrapped { case x { Wrap(f) => f(x) } } else { 0 }

// In a helper. Loops on `delta(delta)`.
//! reject not-total
//| fn cast(x: Any) -> fn(Any) -> Int = if x is fn(Any) -> Int { x } else { fn(y) => 0 }
//| total fn delta(x: Any) -> Int = cast(x)(x)

// A constructor pattern on `Any` must not take the declared field type on trust. Loops on `delta(Wrap(delta))`.
//! reject type-mismatch|not-total
//| data Wrapped = Wrap(fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = case x { Wrap(f) => f(x), _ => 0 }
