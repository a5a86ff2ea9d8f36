// IEEE 754 double-precision numbers. Angles are in radians.

/// Half a turn.
pub let pi: Float = 3.141592653589793

/// The base of natural logarithms.
pub let e: Float = 2.718281828459045

/// Greater than every other Float.
pub let infinity: Float = 1.0 / 0.0

/// Not a number, which is not even equal to itself.
pub let nan: Float = 0.0 / 0.0

/// The gap between 1.0 and the next Float.
pub let epsilon: Float = 2.220446049250313e-16

/// The greatest finite Float.
pub let max_value: Float = 1.7976931348623157e308

/// Reads a decimal number such as `3`, `-0.5` or `1e9`, or `inf` or `NaN`.
pub fn parse(text: String) -> Option[Float] = builtin

/// The shortest text that reads back as the same Float.
pub fn to_string(x: Float) -> String = show(x)

/// The number with exactly `digits` digits after the point, from 0 to 1,100: `to_fixed(2.0 / 3.0, 2)` is
/// `"0.67"`. An exact tie goes to the even digit.
pub fn to_fixed(x: Float, digits: Int) -> String = builtin

/// The whole part. NaN, or a number outside Int's range, is the error `overflow`.
pub fn truncate(x: Float) -> Int = builtin

/// The whole part, or `None` where `truncate` would fail.
pub fn to_int(x: Float) -> Option[Int] =
  if x >= -4611686018427387904.0 && x < 4611686018427387904.0 { Some(truncate(x)) } else { None }

/// The nearest whole number that is not greater.
pub fn floor(x: Float) -> Float = builtin

/// The nearest whole number that is not smaller.
pub fn ceil(x: Float) -> Float = builtin

/// The nearest whole number; a half goes away from zero.
pub fn round(x: Float) -> Float = builtin

/// The distance from zero.
pub fn abs(x: Float) -> Float = builtin

/// The smaller of the two, or NaN if either is.
pub fn min(a: Float, b: Float) -> Float = if a <= b || is_nan(a) { a } else { b }

/// The greater of the two, or NaN if either is.
pub fn max(a: Float, b: Float) -> Float = if a >= b || is_nan(a) { a } else { b }

/// The number nearest to `x` from `low` to `high`.
pub fn clamp(x: Float, low: Float, high: Float) -> Float = if x < low { low } else if x > high { high } else { x }

/// Whether it is NaN.
pub fn is_nan(x: Float) -> Bool = x != x

/// Whether it is neither infinite nor NaN.
pub fn is_finite(x: Float) -> Bool = x - x == 0.0

/// What is left of `a` after taking out `b` a whole number of times, with the sign of `a`.
pub fn remainder(a: Float, b: Float) -> Float = builtin

/// Adds the numbers from left to right.
pub fn sum(xs: List[Float]) -> Float = {
  fn from(so_far: Float, left: List[Float]) -> Float = case left { [] => so_far, [x, ..rest] => from(so_far + x, rest) };
  from(0.0, xs)
}

/// Adds the Floats that `f` gives for the elements, from left to right.
pub fn sum_by[a](xs: List[a], f: fn(a) -> Float) -> Float = {
  fn from(so_far: Float, left: List[a]) -> Float = case left { [] => so_far, [x, ..rest] => from(so_far + f(x), rest) };
  from(0.0, xs)
}

/// The average, unless the list is empty.
pub fn mean(xs: List[Float]) -> Option[Float] = if xs is [] { None } else { Some(sum(xs) / sum_by(xs, fn(_: Float) => 1.0)) }

/// The square root; NaN below zero.
pub fn sqrt(x: Float) -> Float = builtin

/// The cube root.
pub fn cbrt(x: Float) -> Float = builtin

/// `base` to the power `exponent`.
pub fn pow(base: Float, exponent: Float) -> Float = builtin

/// `e` to the power `x`.
pub fn exp(x: Float) -> Float = builtin

/// The natural logarithm.
pub fn log(x: Float) -> Float = builtin

/// The logarithm in base 2.
pub fn log2(x: Float) -> Float = builtin

/// The logarithm in base 10.
pub fn log10(x: Float) -> Float = builtin

/// The distance from the origin to the point `(x, y)`.
pub fn hypot(x: Float, y: Float) -> Float = builtin

/// The sine.
pub fn sin(angle: Float) -> Float = builtin

/// The cosine.
pub fn cos(angle: Float) -> Float = builtin

/// The tangent.
pub fn tan(angle: Float) -> Float = builtin

/// The angle with this sine.
pub fn asin(x: Float) -> Float = builtin

/// The angle with this cosine.
pub fn acos(x: Float) -> Float = builtin

/// The angle with this tangent.
pub fn atan(x: Float) -> Float = builtin

/// The angle of the point `(x, y)`, from `-pi` to `pi`.
pub fn atan2(y: Float, x: Float) -> Float = builtin

/// The hyperbolic sine.
pub fn sinh(x: Float) -> Float = builtin

/// The hyperbolic cosine.
pub fn cosh(x: Float) -> Float = builtin

/// The hyperbolic tangent.
pub fn tanh(x: Float) -> Float = builtin
