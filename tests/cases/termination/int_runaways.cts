// Counters that never meet a bound; overflow, some 2^62 calls away, is not one.

// `== 0` is the only test. Runs away on `spin(-1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n == 0 { 0 } else { spin(n - 1) }

// The same as a pattern. Runs away on `spin(-1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = case n { 0 => 0, _ => spin(n - 1) }

// The wrong direction. Runs away on `spin(1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { spin(n + 1) } else { 0 }

// The call is in the wrong branch. Runs away on `spin(0)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { 0 } else { spin(n - 1) }

// The bound moves too. Runs away on `spin(0, 1)`.
//! reject not-total
//| total fn spin(i: Int, end: Int) -> Int = if i < end { spin(i + 1, end + 1) } else { 0 }

// The variable tested is not the one that moves. Runs away on `spin(0, 1)`.
//! reject not-total
//| total fn spin(n: Int, m: Int) -> Int = if m > 0 { spin(n - 1, m) } else { 0 }

// One side of `||` proves nothing. Runs away on `spin(0, True)`.
//! reject not-total
//| total fn spin(n: Int, more: Bool) -> Int = if n > 0 || more { spin(n - 1, more) } else { 0 }
