// Every function of `option` and `result`.
import int
import list
import option
import result

let options: List[Option[Int]] = [Some(2), None]
let results: List[Result[Int, String]] = [Ok(2), Err("no")]
fn halve(n: Int) -> Result[Int, String] = if n % 2 == 0 { Ok(n / 2) } else { Err("odd") }

//! eval list.map(options, fn(o) => (option.is_some(o), option.is_none(o), option.unwrap_or(o, 0), option.unwrap_or_else(o, fn() => 1)))
//> [(True, False, 2, 2), (False, True, 0, 1)]
//! eval list.map(options, fn(o) => (option.map(o, show), option.filter(o, int.is_even), option.filter(o, int.is_odd), option.to_list(o)))
//> [(Some("2"), Some(2), None, [2]), (None, None, None, [])]
//! eval list.map(options, fn(o) => (option.or(o, Some(7)), option.or_else(o, fn() => Some(8)), option.zip(o, Some("a")), option.to_result(o, "none")))
//> [(Some(2), Some(2), Some((2, "a")), Ok(2)), (Some(7), Some(8), None, Err("none"))]
//! eval (option.and_then(Some("1"), int.parse), option.and_then(Some("x"), int.parse), option.flatten(Some(Some(1))), option.expect(Some(1), "one"))
//> (Some(1), None, Some(1), 1)
//! eval (option.values(options), option.all(options), option.all([Some(1), Some(2)]), option.all([]))
//> ([2], None, Some([1, 2]), Some([]))
//! fail panic option.expect(int.parse("x"), "a number")

//! eval list.map(results, fn(r) => (result.is_ok(r), result.is_err(r), result.unwrap_or(r, 0), result.unwrap_or_else(r, fn(e) => e ++ "!")))
//> [(True, False, 2, 2), (False, True, 0, "no!")]
//! eval list.map(results, fn(r) => (result.map(r, show), result.map_err(r, Some), result.and_then(r, halve), result.to_option(r)))
//> [(Ok("2"), Ok(2), Ok(1), Some(2)), (Err("no"), Err(Some("no")), Err("no"), None)]
//! eval list.map(results, fn(r) => (result.or(r, Ok(7)), result.or_else(r, fn(e) => Err([e])), result.flatten(Ok(r))))
//> [(Ok(2), Ok(2), Ok(2)), (Ok(7), Err(["no"]), Err("no"))]
//! eval (result.values(results), result.errors(results), result.all([Ok(1), Err("a"), Err("b")]), result.all([Ok(1), Ok(2)]), result.expect(halve(4), "half"))
//> ([2], ["no"], Err("a"), Ok([1, 2]), 2)
//! fail panic result.expect(halve(3), "half")
