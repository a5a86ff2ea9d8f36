// Whole numbers of any size. `==` and `compare` order them as numbers, and `show` writes their digits.

/// A whole number of any size.
pub type BigInt = builtin

/// The same number as a BigInt.
pub fn from_int(n: Int) -> BigInt = builtin

/// The same number as an Int, if it is within Int's range.
pub fn to_int(n: BigInt) -> Option[Int] = builtin

/// The nearest Float, which is infinite for a number of over 308 digits.
pub fn to_float(n: BigInt) -> Float = builtin

/// Reads decimal digits after an optional sign.
pub fn parse(text: String) -> Option[BigInt] = parse_radix(text, 10)

/// Reads digits in a base from 2 to 36, after an optional sign. Any other base panics.
pub fn parse_radix(text: String, radix: Int) -> Option[BigInt] = builtin

/// The decimal digits.
pub fn to_string(n: BigInt) -> String = to_radix(n, 10)

/// The digits in a base from 2 to 36, in lower case. Any other base panics.
pub fn to_radix(n: BigInt, radix: Int) -> String = builtin

/// The sum.
pub fn add(a: BigInt, b: BigInt) -> BigInt = builtin

/// `a` less `b`.
pub fn sub(a: BigInt, b: BigInt) -> BigInt = builtin

/// The product.
pub fn mul(a: BigInt, b: BigInt) -> BigInt = builtin

/// The quotient, truncated toward zero as by `/`. A zero `b` is the error `divide-by-zero`.
pub fn div(a: BigInt, b: BigInt) -> BigInt = builtin

/// The remainder, with the sign of `a` as by `%`. A zero `b` is the error `divide-by-zero`.
pub fn rem(a: BigInt, b: BigInt) -> BigInt = builtin

/// `n` to the power `exponent`. A negative exponent panics.
pub fn pow(n: BigInt, exponent: Int) -> BigInt = builtin

/// `n` to the power `exponent`, modulo `modulus`; never negative. A negative exponent panics.
pub fn pow_mod(n: BigInt, exponent: BigInt, modulus: BigInt) -> BigInt = builtin

/// The greatest common divisor, which is never negative.
pub fn gcd(a: BigInt, b: BigInt) -> BigInt = builtin

/// The square root, rounded down. A negative number panics.
pub fn sqrt(n: BigInt) -> BigInt = builtin

/// The number with the opposite sign.
pub fn negate(n: BigInt) -> BigInt = sub(from_int(0), n)

/// The number without its sign.
pub fn abs(n: BigInt) -> BigInt = if sign(n) < 0 { negate(n) } else { n }

/// -1, 0 or 1, as the number is below, at or above zero.
pub fn sign(n: BigInt) -> -1..=1 = case compare(n, from_int(0)) { Less => -1, Equal => 0, Greater => 1 }
