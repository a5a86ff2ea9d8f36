// Whole numbers of 63 bits.

/// The greatest Int, 2⁶² − 1.
pub let max_value: Int = 4611686018427387903

/// The least Int, −2⁶².
pub let min_value: Int = -4611686018427387904

/// Reads decimal digits after an optional sign. Anything else, or a number out of range, gives `None`.
pub fn parse(text: String) -> Option[Int] = builtin

/// Like `parse`, in a base from 2 to 36. Any other base panics.
pub fn parse_radix(text: String, radix: Int) -> Option[Int] = builtin

/// The number in decimal.
pub fn to_string(n: Int) -> String = show(n)

/// The number in a base from 2 to 36, with lower-case letters. Any other base panics.
pub fn to_radix(n: Int, radix: Int) -> String = builtin

/// The nearest Float.
pub fn to_float(n: Int) -> Float = builtin

/// The distance from zero. That of `min_value` is the error `overflow`.
pub fn abs(n: Int) -> Int = if n < 0 { -n } else { n }

/// -1, 0 or 1.
pub fn sign(n: Int) -> -1..=1 = if n < 0 { -1 } else if n > 0 { 1 } else { 0 }

/// The smaller of the two.
pub fn min(a: Int, b: Int) -> Int = if a <= b { a } else { b }

/// The greater of the two.
pub fn max(a: Int, b: Int) -> Int = if a >= b { a } else { b }

/// The number nearest to `n` from `low` to `high`, both included.
pub fn clamp(n: Int, low: Int, high: Int) -> Int = if n < low { low } else if n > high { high } else { n }

/// Whether 2 divides the number.
pub fn is_even(n: Int) -> Bool = n % 2 == 0

/// Whether 2 does not divide the number.
pub fn is_odd(n: Int) -> Bool = n % 2 != 0

/// Division that rounds down, where `/` rounds toward zero.
pub fn floor_div(a: Int, b: Int) -> Int = if a % b != 0 && (a < 0) != (b < 0) { a / b - 1 } else { a / b }

/// The remainder of `floor_div`, which has the sign of `b`: `modulo(-1, 5)` is 4.
pub fn modulo(a: Int, b: Int) -> Int = {
  let left = a % b;
  if left != 0 && (left < 0) != (b < 0) { left + b } else { left }
}

/// `base` multiplied by itself `exponent` times. A negative exponent panics.
pub fn pow(base: Int, exponent: Int) -> Int =
  if exponent < 0 { panic("int.pow: the exponent ${exponent} is negative") } else { power(base, exponent, 1, 63) }

// Halving does not count as progress, so `bits` counts the exponent's digits down beside it.
fn power(base: Int, exponent: Int, so_far: Int, bits: Int) -> Int = {
  let product = if exponent % 2 == 1 { so_far * base } else { so_far };
  if bits > 0 && exponent > 1 { power(base * base, exponent / 2, product, bits - 1) } else { product }
}

/// The greatest common divisor, which is never negative.
pub fn gcd(a: Int, b: Int) -> Int = abs(euclid(a, b, 100))

// No pair of Ints takes 100 steps: the worst case is the Fibonacci numbers, and the 91st is too large.
fn euclid(a: Int, b: Int, steps: Int) -> Int = if steps > 0 && b != 0 { euclid(b, a % b, steps - 1) } else { a }

/// The least common multiple, which is never negative.
pub fn lcm(a: Int, b: Int) -> Int = if a == 0 || b == 0 { 0 } else { abs(a / gcd(a, b) * b) }

/// The bits that are set in both, in two's complement.
pub fn bit_and(a: Int, b: Int) -> Int = builtin

/// The bits that are set in either.
pub fn bit_or(a: Int, b: Int) -> Int = builtin

/// The bits that are set in exactly one.
pub fn bit_xor(a: Int, b: Int) -> Int = builtin

/// Every bit flipped.
pub fn bit_not(n: Int) -> Int = bit_xor(n, -1)

/// Moves the bits up, and loses those that leave the 63. A negative count panics.
pub fn shift_left(n: Int, count: Int) -> Int =
  if count < 0 { negative_shift(count) } else if count > 62 { 0 } else { machine_shift_left(n, count) }

/// Moves the bits down and keeps the sign, which divides by 2 `count` times, rounding down. A negative
/// count panics.
pub fn shift_right(n: Int, count: Int) -> Int =
  if count < 0 { negative_shift(count) } else { machine_shift_right(n, min(count, 62)) }

/// Moves the 63 bits down and fills with zeros. A negative count panics.
pub fn shift_right_logical(n: Int, count: Int) -> Int =
  if count < 0 { negative_shift(count) } else if count > 62 { 0 } else { machine_shift_right_logical(n, count) }

fn negative_shift(count: Int) -> Never = panic("cannot shift by ${count} bits: the count is negative")
fn machine_shift_left(n: Int, count: Int) -> Int = builtin
fn machine_shift_right(n: Int, count: Int) -> Int = builtin
fn machine_shift_right_logical(n: Int, count: Int) -> Int = builtin

/// How many of the 63 bits are set.
pub fn count_ones(n: Int) -> Int = builtin

/// How many of the 63 bits are clear above the highest that is set.
pub fn leading_zeros(n: Int) -> Int = builtin

/// How many of the 63 bits are clear below the lowest that is set.
pub fn trailing_zeros(n: Int) -> Int = builtin

/// `a + b` modulo 2⁶³, without the error `overflow`.
pub fn wrapping_add(a: Int, b: Int) -> Int = builtin

/// `a - b` modulo 2⁶³.
pub fn wrapping_sub(a: Int, b: Int) -> Int = builtin

/// `a * b` modulo 2⁶³.
pub fn wrapping_mul(a: Int, b: Int) -> Int = builtin

/// `-n` modulo 2⁶³.
pub fn wrapping_neg(n: Int) -> Int = wrapping_sub(0, n)
