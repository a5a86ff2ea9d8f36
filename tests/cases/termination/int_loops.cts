// Counters that come back to where they were (no paper example).

// A step of zero. Loops on `spin(1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { spin(n - 0) } else { 0 }

// A step that is not a constant. Loops on `spin(1, 0)`.
//! reject not-total
//| total fn spin(n: Int, step: Int) -> Int = if n > 0 { spin(n - step, step) } else { 0 }

// Each call moves toward zero, and jumps over it. Loops on `spin(1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { spin(n - 2) } else if n < 0 { spin(n + 2) } else { 0 }

// Halving stays at zero. Loops on `spin(0)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n >= 0 { spin(n / 2) } else { 0 }

// The counter is reset at the bound. Loops on `spin(0, 3)`.
//! reject not-total
//| total fn spin(i: Int, end: Int) -> Int = if i < end { spin(i + 1, end) } else { spin(0, end) }

// Counter and bound change places. Loops on `spin(0, 1)`.
//! reject not-total
//| total fn spin(i: Int, end: Int) -> Int = if i <= end { spin(i + 1, end) } else { spin(end, i - 1) }

// The variable that was tested is hidden by another. Loops on `spin(1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { let n = 2; spin(n - 1) } else { 0 }

// The other function undoes the step. Loops on `down(1)`.
//! reject not-total
//| total fn down(n: Int) -> Int = if n > 0 { up(n - 1) } else { 0 }
//| total fn up(n: Int) -> Int = if n < 10 { down(n + 1) } else { 0 }

// A large Float absorbs the step. Loops on `spin(1e300)`.
//! reject not-total
//| total fn spin(x: Float) -> Int = if x > 0.0 { spin(x - 1.0) } else { 0 }
