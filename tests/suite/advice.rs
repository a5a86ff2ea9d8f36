//! What a newcomer writes, and the part of the first error's advice that leads to the cure.

use serde_json::Value;

use crate::support::{command, finish};

fn errors(source: &str) -> Vec<Value> {
    let report = finish(command().args(["check", "--json", "-"]), source.as_bytes()).stdout;
    serde_json::from_str::<Vec<Value>>(&report)
        .unwrap()
        .into_iter()
        .filter(|found| found["severity"] == "error")
        .collect()
}

#[track_caller]
fn assert_advised(programs: &[(&str, &str)]) {
    let unhelped = programs.iter().filter_map(|(source, cure)| {
        let help = errors(source).first().map(|error| error["help"].as_str().unwrap_or_default().to_owned());
        (!help.as_ref().is_some_and(|help| help.contains(cure))).then(|| format!("{source}\n  gave {help:?}"))
    });
    assert_eq!(unhelped.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn one_cause_is_one_error() {
    for source in [
        "fn f(s: Option[Int]) = if s is Some(n) { n } else { 0 }",
        "import list\nfn f(xs: List[Int]) = xs |> list.is_empty && True",
        "fn f() = [Element(\"a\", {}, []), Element(\"b\", {}, [])]",
        "fn f(xs: List[Int]) = list.map(xs, fn(x) => list.length([x]))",
    ] {
        assert_eq!(errors(source).len(), 1, "{source}");
    }
}

#[test]
fn mistakes_that_cts_invites() {
    assert_advised(&[
        (
            "fn f(xs: [String]) = 1\nfn main() = f([\"a\", \"b\"])",
            "exactly one; for any length write `[String*]`",
        ),
        ("fn f(xs: [String]) = 1\nfn g(ys: List[String]) = f(ys)", "`[String*]`"),
        ("fn f(s: Option[Int]) = if s is Some(n) { n } else { 0 }", "let Some(n) = s else"),
        ("import list\nfn f(list: List[Int]) = list.length(list)", "hides the module"),
        ("fn f(xs: List[Int]) = xs.map(fn(x) => x)", "`list.map(xs, fn(x) => x)`, and add `import list`"),
        ("fn f(xs: [ Int ]) = 1\nlet a = f([])", "`[Int*]`"),
        ("fn f(s: Result[Int, String]) = if s is Ok(value) { value } else { 0 }", "let Ok(value) = s else"),
        ("fn f(s: Any) = s is Some(int)", "`Int`"),
        ("fn f(list: List[Int]) = list.length(list)", "another name, and add `import list`"),
        ("fn g(n: Int) = case n { 0 => println(1), _ => {} }\nfn f() -> () = g(1)", "write `()`"),
        ("fn f(d: Dict[Int, Int]) = 1", "write `dict.Dict`, and add `import dict`"),
        ("fn f(s: String) = s.length", "`string.length(s)`"),
        ("import string\nfn f(s: String) = string.upper(s)", "`to_upper`"),
        ("fn f(n: Int) -> () = case n { 0 => println(1), _ => {} }", "write `()`"),
        ("import list\nfn f(xs: List[Int]) = xs |> list.sum() + 1", "`(xs |> list.sum()) + 1`"),
        (
            "import list\nfn f(xs: List[Int], ys: List[Int]) = xs |> list.reverse == ys",
            "`(xs |> list.reverse) == ys`",
        ),
        ("import list\nfn f(xs: List[Int]) = xs |> list.is_empty && True", "`(xs |> list.is_empty) && True`"),
        ("import list\nfn f(xs: List[Int]) = 1 + xs |> list.sum", "`1 + (xs |> list.sum)`"),
        ("fn f() = [Element(\"a\", {}, []), Element(\"b\", {}, [])]", "add `import xml`"),
        ("fn f(xs: List[Int]) = list.map(xs, fn(x) => list.length([x]))", "add `import list`"),
    ]);
}

#[test]
fn habits_of_python() {
    assert_advised(&[
        ("fn f(s: String) = s.strip().split(\",\")", "`string.trim(s)`"),
        ("fn f() = \"\"\"hello \"a\" b\"\"\"", "may span lines"),
        ("fn f(x: Int, y: Int = 2) = x", "no default"),
        ("fn f() = { y: Int = 2; y }", "let y: Int = 2"),
        ("fn f() = {\n  y: Int = 2;\n  y\n}", "let y: Int = 2"),
        ("y: Int = 2", "let y: Int = 2"),
        ("fn f() = { println(1); y: List[Int] = []; y }", "let y: Int = 2"),
        ("type R = {x: Int = 2}", "optional"),
        ("fn f(x: Int) = { var y = x; y **= 2; y }", "int.pow"),
        ("fn f(xs: List[Int]) = [*xs, 1]", "`..rest`"),
        ("fn f() = { with open(\"a\") as file { 1 } }", "io.read_file"),
        ("fn f() = 2 ** 3", "int.pow"),
        ("fn f(xs: List[Int]) = [x * 2 for x in xs]", "list.map"),
        ("fn f(xs: List[Int]) = { for i in range(10) { println(i) } }", "for i in 0..n"),
        ("fn f(xs: String) = xs[1:3]", "string.slice"),
        ("fn f(xs: List[Int]) = if 3 in xs { 1 } else { 2 }", "list.contains"),
        ("fn f(x: Int) = f\"x is {x}\"", "\"x is ${x}\""),
        ("fn f(x: String) = x * 3", "string.repeat(x, 3)"),
        ("fn f(x: Int) = str(x)", "show(x)"),
        ("fn f(x: String) = int(x)", "int.parse"),
        ("fn f(x: Int) = print(\"a\", x)", "one String"),
        ("fn f(x: Int) = 1 if x > 0 else 2", "if c { a }"),
        ("fn f(x: List[Int]) = if x { 1 } else { 2 }", "x != []"),
        ("fn f(x: Option[Int]) = x is not None", "x != None"),
        ("fn f(x: Int) = { raise \"no\" }", "Err(reason)"),
        ("fn f(x: Int) = g(n = 1)\nfn g(n: Int) = n", "no names"),
        ("from list import map", "import list"),
        ("import math", "`float` or `int`"),
        ("fn f() = {1: \"a\"}", "dict.from_list"),
        ("fn f(x: Int) = { var a, b = (1, 2); a }", "as a tuple"),
        ("fn f(xs: List[Int]) = { var ys = []; ys.append(1); ys }", "array.push(&ys, 1)"),
    ]);
}

#[test]
fn habits_of_javascript() {
    assert_advised(&[
        ("fn f(s: String) = s.toUpperCase()", "string.to_upper(s)"),
        ("fn f(c: Bool) = c ? 1 : 2", "if c { a }"),
        ("fn f(c: Bool) = c ? [1] : [2]", "if c { a }"),
        ("fn f(x: Int) = { try { 1 } catch (e) { 2 } }", "Err(reason)"),
        ("fn f(x: Int) = g(n: 1)\nfn g(n: Int) = n", "no names"),
        ("import {map} from \"list\"", "import list"),
        ("fn f(x: Int[]) = x", "List[Int]"),
        ("fn f(xs: List[Int]) = { for (let i = 0; i < 3; i++) { println(i) } }", "for x in xs"),
        ("fn f(xs: List[Int]) = { for (const x of xs) { println(x) } }", "for x in xs"),
        ("fn f(x: Float) = Math.sqrt(x)", "`float` or `int`"),
        ("fn f(x: Int) = new Foo(1)", "no `new`"),
        ("fn f(x: Int) = typeof x", "x is Int"),
        ("fn f(x: Int) = { let y = x\n y }", "with `;`"),
    ]);
}

#[test]
fn habits_of_rust() {
    assert_advised(&[
        ("fn f(x: Int) = println!(\"x is {}\", x)", "no macros"),
        ("fn f(xs: List[Int]) = xs.iter().count()", "for x in xs"),
        ("fn f(x: &str) = x", "before the parameter's name"),
        ("fn f(x: Vec[Int]) = x", "List[a]"),
        ("fn f(x: Int) = { let mut y = 1; y }", "var x"),
        ("fn f(x: Option[Int]) = if let Some(n) = x { n } else { 0 }", "let Some(x) = e else"),
        ("fn f(x: Option[Int]) = x.unwrap()", "option.expect(x"),
        ("fn f(x: Int) = x as Float", "int.to_float"),
        ("fn f(x: Int) = vec![1, 2]", "`[1, 2]`"),
        ("fn f(x: Int) = Option::Some(1)", "no prefix"),
        ("type P = {x: Int}\nfn f(x: Int) = P {x: 1}", "no name before it"),
        ("impl Foo { fn a() = 1 }", "no methods"),
        ("fn f<T>(x: T) = x", "fn f[a]"),
    ]);
}

#[test]
fn habits_of_ocaml() {
    assert_advised(&[
        ("(* c *) fn f(x: Int) = 1", "/* … */"),
        ("fn f(x: Float) = x *. 2.0", "same operators"),
        ("fn f(x: Int) = x mod 2", "a % b"),
        ("fn f(x: String) = x ^ \"a\"", "`++`"),
        ("fn f(x: List[Int]) = x @ x", "list.append"),
        ("fn f(x: List[Int]) = [1; 2; 3]", "commas"),
        ("import list\nfn f(x: List[Int]) = list.map(show, x)", "`list.map(x, show)`"),
        ("import list\nfn f(x: List[Int]) = list.map x show", "parentheses"),
        ("let rec f x = x", "fn f("),
        ("let f x = x + 1", "fn f("),
        ("type T = A | B(Int)", "data T ="),
        ("fn f(x: Int) = { x := 1 }", "with `=`"),
        ("fn f(r: {a: Int}) = {r with a = 1}", "{..r, a: 1}"),
        ("fn f(x: Int) = case x { 0 => 1\n _ => 2 }", "put a `,`"),
        ("fn f(x: Int) = case x { 0 => 1; _ => 2 }", "commas"),
        ("fn f(x: Int) = failwith(\"a\")", "panic("),
        ("fn f(x: Int) = { assert x > 1; x }", "compares types"),
    ]);
}
