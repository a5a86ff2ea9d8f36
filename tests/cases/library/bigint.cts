// Whole numbers of any size.
import bigint
import dict
import list
import option
import table

fn big(text: String) -> bigint.BigInt = option.expect(bigint.parse(text), "digits")
fn of(n: Int) = bigint.from_int(n)

//! eval (bigint.add(big("18446744073709551615"), of(1)), bigint.sub(of(0), big("18446744073709551616")), bigint.sub(big("-7"), of(-7)))
//> (18446744073709551616, -18446744073709551616, 0)
//! eval (bigint.pow(of(-2), 65), bigint.pow(of(0), 0), bigint.pow(of(-1), 4611686018427387903), bigint.mul(of(-3), of(0)) == of(0))
//> (-36893488147419103232, 1, -1, True)
//! eval list.map([(7, 2), (-7, 2), (7, -2), (-7, -2)], fn(pair) => (bigint.div(of(pair.0), of(pair.1)), bigint.rem(of(pair.0), of(pair.1))))
//> [(3, 1), (-3, -1), (-3, 1), (3, -1)]
//! eval list.map(["+12", "-0", "007", "", "-", "1_000", " 1", "1.0", "٣"], bigint.parse)
//> [Some(12), Some(0), Some(7), None, None, None, None, None, None]
//! eval list.map(["4611686018427387903", "4611686018427387904", "-4611686018427387904", "-4611686018427387905"], fn(text) => bigint.to_int(big(text)))
//> [Some(4611686018427387903), None, Some(-4611686018427387904), None]
//! eval (bigint.to_radix(big("-340282366920938463463374607431768211455"), 16), bigint.parse_radix("Zz", 36))
//> ("-ffffffffffffffffffffffffffffffff", Some(1295))
//! eval (bigint.to_float(big("36893488147419107329")), bigint.to_float(big("-36893488147419107328")), bigint.to_float(bigint.pow(of(10), 400)))
//> (3.689348814741911e19, -3.6893488147419103e19, inf)
//! eval (bigint.pow_mod(of(-2), of(127), of(1000)), bigint.gcd(of(-12), of(18)), bigint.sqrt(bigint.pow(of(10), 41)), bigint.abs(of(-4)), bigint.sign(of(-4)))
//> (272, 6, 316227766016837933199, 4, -1)

// They are ordered as numbers, and serve as keys.
//! eval list.sort([big("18446744073709551616"), of(255), of(-1), big("-18446744073709551616"), of(256), of(0), of(-256)])
//> [-18446744073709551616, -256, -1, 0, 255, 256, 18446744073709551616]
//! eval (dict.get(dict.singleton(big("100"), "a"), bigint.mul(of(10), of(10))), (of(1) : Any) == 1, (of(1) : Any) is bigint.BigInt)
//> (Some("a"), False, True)
//! eval table.from_list([(big("100"), "a"), (of(-100), "b")])[bigint.mul(of(10), of(10))]
//> "a"

//! fail divide-by-zero bigint.div(of(1), of(0))
//! fail divide-by-zero bigint.pow_mod(of(1), of(1), of(0))
//! fail panic bigint.pow(of(2), -1)
//! fail panic bigint.sqrt(of(-1))
//! fail memory bigint.pow(of(3), 4611686018427387903)
//! fail memory bigint.pow(of(3), 100000000)
//+ --max-memory 16M
//! fail fuel bigint.pow(of(3), 100000000)
//+ --fuel 100000
//! fail timeout bigint.pow(of(3), 100000000)
//+ --timeout 0.05
