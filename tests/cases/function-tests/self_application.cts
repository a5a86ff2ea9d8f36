// Plain code may recover a function's type from `Any`; total code may not.
fn delta(x: Any) -> Int = if x is fn(Any) -> Int { x(x) } else { 0 }

fn seven(x: Any) -> Int = 7
fn inc(n: Int) -> Int = n + 1

//! eval (delta(seven), delta(inc), delta(3))
//> (7, 0, 0)
//! accept
//| fn hang() -> Int = delta(delta)
//! reject not-total
//| total fn hang() -> Int = delta(delta)
