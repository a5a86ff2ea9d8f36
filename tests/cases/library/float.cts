// Every function of `float`, with NaN, the infinities and the signed zero.
import float
import list

fn rounded(xs: List[Float]) = list.map(xs, fn(x) => float.to_fixed(x, 4))

//! eval (float.pi, float.e, float.infinity, float.nan, 1.0 + float.epsilon > 1.0, float.max_value * 2.0)
//> (3.141592653589793, 2.718281828459045, inf, NaN, True, inf)
//! eval list.map(["3", "-0.5", "1e9", ".5", "-0", "inf", "NaN", "", "1,5", " 1"], float.parse)
//> [Some(3.0), Some(-0.5), Some(1000000000.0), Some(0.5), Some(-0.0), Some(inf), Some(NaN), None, None, None]
//! eval (float.to_string(0.1), float.to_fixed(2.0 / 3.0, 2), float.to_fixed(2.5, 0), float.to_fixed(-1.0, 3), float.to_fixed(float.nan, 2))
//> ("0.1", "0.67", "2", "-1.000", "NaN")
//! fail panic float.to_fixed(1.0, -1)
//! fail panic float.to_fixed(1.0, 4000000000)

//! eval list.map([2.9, -2.9, -0.0, -4611686018427387904.0, 4611686018427387392.0], float.truncate)
//> [2, -2, 0, -4611686018427387904, 4611686018427387392]
//! fail overflow float.truncate(4611686018427387904.0)
//! fail overflow float.truncate(-4611686018427388928.0)
//! fail overflow float.truncate(float.nan)
//! fail overflow list.map([1.0, -float.infinity], float.truncate)
//! eval list.map([-1.5, 1e19, float.nan], float.to_int)
//> [Some(-1), None, None]
//! eval list.map([2.5, -2.5, -0.4, 0.49999999999999994], fn(x) => (float.floor(x), float.ceil(x), float.round(x)))
//> [(2.0, 3.0, 3.0), (-3.0, -2.0, -3.0), (-1.0, -0.0, -0.0), (0.0, 1.0, 0.0)]

//! eval (float.abs(-0.0), float.abs(-2.0), float.min(1.0, 2.0), float.max(1.0, 2.0), float.clamp(5.0, 0.0, 1.0))
//> (0.0, 2.0, 1.0, 2.0, 1.0)
//! eval (float.min(float.nan, 1.0), float.min(1.0, float.nan), float.max(float.nan, 1.0), float.max(1.0, float.nan))
//> (NaN, NaN, NaN, NaN)
//! eval list.map([1.0, float.infinity, float.nan], fn(x) => (float.is_finite(x), float.is_nan(x)))
//> [(True, False), (False, False), (False, True)]
//! eval (float.remainder(-7.5, 2.0), float.remainder(1.0, 0.0), float.sum([]), float.sum([0.5, 0.25]))
//> (-1.5, NaN, 0.0, 0.75)
//! eval (float.sqrt(2.25), float.sqrt(-1.0), float.sqrt(-0.0), float.pow(2.0, -2.0), float.hypot(3.0, 4.0))
//> (1.5, NaN, -0.0, 0.25, 5.0)
//! eval rounded([float.cbrt(-27.0), float.exp(1.0), float.log(10.0), float.log2(8.0), float.log10(0.001), float.log(0.0)])
//> ["-3.0000", "2.7183", "2.3026", "3.0000", "-3.0000", "-inf"]
//! eval rounded([float.sin(1.0), float.cos(1.0), float.tan(1.0), float.asin(0.5), float.acos(0.5), float.atan(0.5), float.atan2(1.0, -1.0)])
//> ["0.8415", "0.5403", "1.5574", "0.5236", "1.0472", "0.4636", "2.3562"]
//! eval rounded([float.sinh(1.0), float.cosh(1.0), float.tanh(1.0)])
//> ["1.1752", "1.5431", "0.7616"]
