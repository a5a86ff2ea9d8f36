// Every function of `int`, at the edges of the 63 bits.
import int
import list

//! eval (int.max_value, int.min_value, int.to_string(-12), int.to_float(3), int.to_float(int.max_value))
//> (4611686018427387903, -4611686018427387904, "-12", 3.0, 4.611686018427388e18)
//! eval list.map(["42", "-7", "+7", "007", "4611686018427387903", "-4611686018427387904"], int.parse)
//> [Some(42), Some(-7), Some(7), Some(7), Some(4611686018427387903), Some(-4611686018427387904)]
//! eval list.filter_map(["", "-", " 1", "1 ", "1.0", "1_000", "0x10", "٣", "4611686018427387904", "-4611686018427387905"], int.parse)
//> []
//! eval (int.parse_radix("fF", 16), int.parse_radix("-101", 2), int.parse_radix("2", 2), int.parse_radix("z", 36))
//> (Some(255), Some(-5), None, Some(35))
//! eval (int.to_radix(255, 16), int.to_radix(0, 2), int.to_radix(-35, 36), int.to_radix(int.min_value, 16))
//> ("ff", "0", "-z", "-4000000000000000")
//! fail panic int.parse_radix("1", 37)
//! fail panic int.to_radix(1, 1)

//! eval (int.abs(-3), int.abs(3), list.map([-9, 0, 9], int.sign), int.min(1, 2), int.max(1, 2))
//> (3, 3, [-1, 0, 1], 1, 2)
//! fail overflow int.abs(int.min_value)
//! eval (list.map([-5, 2, 50], fn(n) => int.clamp(n, 0, 9)), int.is_even(-2), int.is_even(3), int.is_odd(-3))
//> ([0, 2, 9], True, False, True)
//! eval list.map([(7, 2), (-7, 2), (7, -2), (-7, -2), (-6, 2)], fn(p) => case p { (a, b) => (int.floor_div(a, b), int.modulo(a, b)) })
//> [(3, 1), (-4, 1), (-4, -1), (3, -1), (-3, 0)]
//! fail overflow int.floor_div(int.min_value, -1)
//! fail divide-by-zero int.modulo(1, 0)
//! eval (int.pow(2, 10), int.pow(0, 0), int.pow(-3, 3), int.pow(2, 61), int.pow(-4, 31), int.pow(-1, int.max_value))
//> (1024, 1, -27, 2305843009213693952, -4611686018427387904, -1)
//! fail overflow int.pow(2, 62)
//! fail panic int.pow(2, -1)
//! eval (int.gcd(12, -18), int.gcd(0, 0), int.gcd(0, 5), int.gcd(int.min_value, 6), int.lcm(4, -6), int.lcm(0, 3))
//> (6, 0, 5, 2, 12, 0)
//! eval int.gcd(1779979416004714189, 2880067194370816120)
//> 1

//! eval (int.bit_and(12, 10), int.bit_or(12, 10), int.bit_xor(12, 10), int.bit_not(0), int.bit_and(-1, int.min_value))
//> (8, 14, 6, -1, -4611686018427387904)
//! eval list.map([0, 1, 62, 63, 64, int.max_value], fn(count) => int.shift_left(3, count))
//> [3, 6, -4611686018427387904, 0, 0, 0]
//! eval list.map([0, 1, 62, 63, 64, 1000], fn(count) => (int.shift_right(-5, count), int.shift_right(5, count)))
//> [(-5, 5), (-3, 2), (-1, 0), (-1, 0), (-1, 0), (-1, 0)]
//! eval list.map([0, 1, 62, 63, 64], fn(count) => int.shift_right_logical(-1, count))
//> [-1, 4611686018427387903, 1, 0, 0]
//! eval (int.shift_left(3, 62), int.shift_right(-5, 1), int.shift_right_logical(-1, 1))
//> (-4611686018427387904, -3, 4611686018427387903)
//! fail panic int.shift_left(1, -1)
//! fail panic int.shift_right(1, -1)
//! fail panic int.shift_right_logical(1, int.min_value)
//! eval list.map([0, 1, 12, -1, int.min_value], fn(n) => (int.count_ones(n), int.leading_zeros(n), int.trailing_zeros(n)))
//> [(0, 63, 63), (1, 62, 0), (2, 59, 2), (63, 0, 0), (1, 0, 62)]
//! eval (int.wrapping_add(int.max_value, 1), int.wrapping_sub(int.min_value, 1), int.wrapping_mul(int.max_value, 2), int.wrapping_neg(int.min_value))
//> (-4611686018427387904, 4611686018427387903, -2, -4611686018427387904)
