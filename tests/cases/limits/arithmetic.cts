// The edges of Int and Float on every engine. tests/suite/limits/arithmetic.rs tries all pairs of them.
import float
import int

//! fail overflow int.min_value / -1
//! fail overflow -int.min_value
//! fail overflow int.abs(int.min_value)
//! fail panic int.shift_left(1, -1)
//! eval (int.shift_left(-1, 62), int.shift_left(-1, 63), int.shift_right(-1, 64), int.shift_right_logical(-1, 64))
//> (-4611686018427387904, 0, -1, 0)
//! eval (float.nan == float.nan, float.nan < 1.0, 0.0 == -0.0, 1.0 / -0.0, 0.0 - 0.0, -0.0 + -0.0, compare(float.nan, float.infinity))
//> (False, False, True, -inf, 0.0, -0.0, Greater)
//! fail overflow float.truncate(1e19)
//! fail overflow float.truncate(float.nan)
