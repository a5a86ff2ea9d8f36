// `validate[T]` says where a value leaves its type.
import list
import xml

fn why(outcome: Result[Any, String]) = case outcome { Ok(_) => println("fits"), Err(reason) => println(reason) }

type Shape = {kind: "circle", radius: Int} | {kind: "box", width: Int, height: Int}
type Page = Element("page", {}, [Element("title", {}, [String]), Element("p", {}, [String])*])
type Tree = {left: Tree | None, tag: 1} | {left: Tree | None, tag: 2}
data Chain = End | Link(Chain)

fn tree(depth: Int) -> Any = if depth > 0 { {left: tree(depth - 1), tag: 2} } else { "leaf" }
fn chain(length: Int, end: Any) -> Any = if length > 0 { chain(length - 1, (1, end)) } else { end }
type Pairs = () | (Int, Pairs)

//! eval list.each([1, "1", [1, 2, 3, 4, 5, 6, 7, 8]], fn(value) => why(validate[Int](value)))
//> fits
//> expected Int, found "1"
//> expected Int, found a list
//! eval why(validate[{items: [{price: 0..}*]}]({items: [{price: 1}, {price: 2}, {price: -5}, {}]}))
//> items[2].price: expected 0.., found -5
//! eval list.each([{}, {"content-type": (1, 2)}], fn(value) => why(validate[{"content-type": (Int, String)}](value)))
//> "content-type": expected (Int, String), found no such field
//> "content-type".1: expected String, found 2
//! eval list.each([[1], [1, "a", 2], [1, 2]], fn(value) => why(validate[[Int, String]](value)))
//> [1]: expected String, found the end of the list
//> [2]: expected the end of the list, found 2
//> [1]: expected String, found 2
//! eval (validate[{..: Int}]({a: 1, b: "2"}), validate[{a: Int, ..: Never}]({a: 1, b: 2}))
//> (Err("b: expected Int, found \"2\""), Err("b: expected no such field, found 2"))

// In a union, the literals say which alternative was meant.
//! eval list.each([{kind: "box", radius: 1, height: 1}, {kind: "circle", width: 1, height: 1}, {kind: "star", width: 1}], fn(value) => why(validate[Shape](value)))
//> width: expected Int, found no such field
//> radius: expected Int, found no such field
//> kind: expected "box" | "circle", found "star"
//! eval why(validate[Int | {a: Int, b: Int, c: Int} | {z: Int}]({a: 1, b: 2, c: "3"}))
//> c: expected Int, found "3"
//! eval case xml.parse("<page><title>a</title><p>b</p><q>c</q></page>") { Ok(page) => why(validate[Page](page)), _ => () }
//> 2[2].0: expected "p", found "q"

// Depth costs no stack, and unions inside unions no more than linear time.
//! eval why(validate[Pairs](chain(20000, 1))) == () && validate[Tree](tree(200)) is Err(String)
//+ --max-stack 1M
//> 1.1.1.1.1.1.1.1.1.1.1.1….1.1.1.1.1.1.1.1.1.1.1.1: expected Pairs, found 1
//> True

// It is a function like any other, and tests whatever `is` can.
//! eval list.map([End, Link(End), None], validate[Chain])
//> [Ok(End), Ok(Link(End)), Err("expected Chain, found None")]
//! eval list.each([{f: tree}, {f: 1}, {f: why}], fn(value) => why(validate[{f: fn(Int) -> Int | Any}](value)))
//> fits
//> f: expected fn(Int) -> Any, found 1
//> expected {f: fn(Int) -> Any}, found {f: <fn>}
//! accept
//| total fn age(value: Any) -> Int = case validate[{age: Int}](value) { Ok(person) => person.age, Err(_) => 0 }
//! accept
//| fn validate(n: Int) = n
//| fn own() -> Int = validate(1)
//! reject untestable
//| fn f[a](value: Any) = validate[List[a]](value)
//! reject untestable
//| fn f(value: Any) = validate[fn[a](a) -> a](value)
//! reject needs-annotation
//| fn f(value: Any) -> Result[Int, String] = validate(value)
