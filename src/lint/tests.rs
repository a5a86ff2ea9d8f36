use super::*;
use crate::{
    check::{
        self,
        resolve::{Loader, Request, SourceFile, resolve},
    },
    standard,
};

struct Library;

impl Loader for Library {
    fn load(&self, _: &SourceFile, path: &str) -> Result<SourceFile, String> {
        Ok(file(path, "pub data Colour = Red | Green\npub let answer = 42"))
    }
}

fn file(name: &str, text: &str) -> SourceFile {
    SourceFile { identity: name.into(), name: name.into(), text: text.into() }
}

/// Each warning's code, with the text that it marks.
fn warnings(source: &str, origin: Origin) -> Vec<String> {
    let request = Request::new(file("main.cts", source), &Library);
    let mut resolved = resolve(Request { io: true, reach_everything: origin == Origin::Standard, ..request });
    let mut checked = check::check_and_settle(&mut resolved.program, check::Options::default());
    let errors: Vec<_> =
        resolved.diagnostics.iter().chain(&checked.diagnostics).filter(|found| !found.is_warning()).collect();
    assert!(errors.is_empty(), "{source}: {errors:?}");
    let program = &resolved.program;
    let Findings { faults, doubts } = mistakes(program, &mut checked, resolved.root, origin);
    let mut found = [faults, doubts, unused(program, origin)].concat();
    found.sort_by_key(Diagnostic::span);
    let place = |span: Span| match origin {
        Origin::User => program.sources.text(span).to_owned(),
        _ => format!(
            "{} {}:{}",
            program.sources.text(span),
            program.sources[span.file].name,
            program.sources.position(span).line
        ),
    };
    found
        .iter()
        .map(|warning| format!("{} {}", warning.code.as_str(), place(warning.span().unwrap())))
        .collect()
}

/// In each program, `«…»` marks the places that get a warning of this code, and there is no other warning.
#[track_caller]
fn check(code: &str, programs: &[&str]) {
    let mut faults = Vec::new();
    for marked in programs {
        let used = standard::NAMES
            .iter()
            .filter(|module| marked.contains(&format!("{module}.")) && !marked.contains("import"));
        let imports: String = used.map(|module| format!("import {module}\n")).collect();
        let expected: Vec<_> = marked
            .split('«')
            .skip(1)
            .map(|rest| format!("{code} {}", rest.split('»').next().unwrap()))
            .collect();
        let found = warnings(&(imports + &marked.replace(['«', '»'], "")), Origin::User);
        faults.extend((found != expected).then(|| format!("{marked}\n  gave {found:?}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn dropped_values() {
    check(
        "dropped-value",
        &[
            r#"pub fn f() = { «io.write_file("x", "a")»; let _ = io.write_file("x", "b"); println(1); 2 }"#,
            r#"pub fn f(b: Bool) = { if b { «io.remove_file("x")» } else { () }; 1 }"#,
            r#"pub fn f(paths: List[String]) = list.each(paths, fn(path) => «io.remove_file(path)»)"#,
            "pub fn f(xs: List[Int], a: array.Array[Int]) = { «list.sort(xs)»; «array.sort(a)»; «list.map(xs, fn(x) => x + 1)»; xs }",
            "pub fn f(n: Int) = { «n == 1»; n }",
            "pub fn f(d: dict.Dict[Int, Int], t: table.Table[Int, Int]) = { «dict.insert(d, 1, 2)»; «table.get(t, 1)»; d }",
            "pub fn f(xs: List[Int], g: fn(Int) -> Int) = { list.map(xs, println); list.map(xs, g); g(1); xs }",
            "fn sure(n: Int) = if n < 0 { panic(\"no\") } else { n }\npub fn f(n: Int) = { sure(n); n }",
            "pub fn f(r: Result[Int, String]) = { result.expect(r, \"no\"); 1 }",
            "pub fn f[a](g: fn() -> a, h: fn() -> Any) = { g(); h(); 1 }",
            "fn «main»() = io.read_file(\"x\")",
            "fn main() = Ok(1)",
            "pub fn f(paths: List[String]) = { for path in paths { «io.remove_file(path)» } for path in paths { io.remove_file(path)? } Ok(1) }",
            "fn next(&n: Int) = { n += 1; n }\npub fn f() = { var n = 0; next(&n); n }",
        ],
    );
}

#[test]
fn comparisons_that_never_succeed() {
    check(
        "never-equal",
        &[
            "pub fn f(x: Option[Int], n: Int) = («x == 3», «n != 1.0», x == Some(3), x == None, «x == Some(\"a\")»)",
            "pub fn f(kind: \"circle\" | \"square\") = («kind == \"cirlce\"», kind == \"circle\")",
            "let mode = \"test\"\npub fn f() = (mode == \"live\", «mode == 1», [1] == [2])",
            "pub fn f(d: dict.Dict[String, Int]) = { var e = d; e[1] = d[«2»] + d[\"a\"]; e }",
            "pub fn f(xs: List[Int]) = { var best = None; var n = 0; for x in xs { if best == None || n == 3 { best = Some(x) } n += 1 } best }",
            "pub fn f[a, b](x: a, y: b, z: Any) = (x == y, x == 1, z == 1)",
            "pub fn f(d: dict.Dict[String, Int]) = (dict.get(d, «1»), dict.get(d, \"a\"), dict.insert(d, 1, 1))",
            "pub fn f(s: set.Set[(Int, Int)], n: Option[Int]) = (set.contains(s, «(n, 1)»), set.contains(s, (1, 1)))",
            "pub fn f() = (list.contains([1, 2], 3), list.contains([Less], Equal), list.contains([], 1), list.contains([1], «\"1\"»))",
        ],
    );
}

#[test]
fn misspelt_fields() {
    check(
        "misspelt-field",
        &[
            "pub fn f(s: {count: Int}) = {..s, «cuont»: s.count + 1}",
            "pub fn f(o: {name: String, verbose?: Bool}) = o.name\npub let a = f({name: \"a\", «verbos»: True, colour: 1})",
            "pub let a: List[{max_size?: Int}] = [{«maxSize»: 1}]",
            "pub fn f(p: {x: Int, line1: Int, item: Int}) = {..p, y: 1, line2: 2, item: 3, items: 4}",
            "pub fn f(s: {count: Int}) = { var t = s; «t.cuont» = 1; t.count = 2; t.other = 3; t }",
            "pub fn f(user: {name: String}) = {..user, names: [1]}.names",
        ],
    );
}

#[test]
fn ints_ordered_with_floats() {
    check(
        "mixed-numbers",
        &[
            "pub fn f(xs: List[Int | Float]) = («list.max(xs)», «array.sort(array.from_list(xs))», list.reverse(xs))",
            "pub fn f(xs: List[{price: Int | Float, n: Int}]) = («list.sort_by_key(xs, fn(x) => (x.price, x.n))», list.min_by_key(xs, fn(x) => x.n))",
            "pub fn f[a](xs: List[a], ys: List[Any]) = (list.sort(xs), list.sort(ys), list.sort([1.0]))",
        ],
    );
}

#[test]
fn values_that_json_cannot_hold() {
    check(
        "unprintable",
        &[
            "pub fn f(n: Option[Int]) = (json.print(«{a: [{b: n}]}»), json.print(«(1, 2)»), json.print(«set.from_list([1])»))",
            "pub fn f(a: dict.Dict[Int, Int], b: dict.Dict[String, (Int, Int)], c: table.Table[Int, Int]) = (json.print(«a»), json.print(«b»), json.print(«c»))",
            "pub fn f[a](x: a, y: Any, z: json.Json) = json.print([x, y, z, {a: Null, b: [True, 1.0]}, dict.from_list([(\"a\", 1)])])",
        ],
    );
}

#[test]
fn patterns_that_look_like_constants() {
    check(
        "misleading-pattern",
        &[
            "pub fn f(b: Bool) = case b { «true» => true }",
            "pub let limit = 1\npub fn f(n: Option[Int]) = case n { Some(«limit») => limit, None => 0 }",
            "pub let limit = 1\npub fn f(n: Any) = case n { limit is Int => limit, _ => { let limit = 2; limit } }",
        ],
    );
}

#[test]
fn branches_that_a_constant_hides() {
    check(
        "unchecked-branch",
        &[
            "let debug = False\npub fn f(n: Int) = if «debug» { n ++ 1 } else { n }",
            "pub fn f(n: Int) = { let on = {log: True}; if n > 0 || «on.log» { 1 } else { 2 } }",
            "let debug = False\npub fn f(n: Int) = if «debug» && n > 0 { 1 } else { 2 }",
            "let debug: Bool = False\nlet on = True\npub fn f(n: Int) = { if on { println(n) }; if debug || n is Int { 1 } else { 2 } }",
        ],
    );
}

#[test]
fn unused_names() {
    check(
        "unused",
        &[
            "pub fn f(«a»: Int, _b: Int, c: Option[Int]) = { let «d» = 1; fn «g»() = 1; case c { Some(«e») | Some(e) => 1, _ => 2 } }",
            "pub fn f(&out: Int) = { var «a» = 1; a = 2; var b = 1; b += 1; for «i» in 0..3 { out = b } }",
            "pub fn f(xs: [Int*, String?]) = case xs { [ns is Int*, ..«rest»] => ns }",
            "pub opaque data Id = Id(Inner)\ntype Inner = Int\nfn twice(x) = x + x\npub let a = twice(1)",
            "pub multi fn f(n: Int) -> Int = 1\npub type Vec[@n: Int] = Int\npub fn g(n: Int, v: Vec[@n]) = v",
            "fn «ping»() -> Int = pong()\nfn «pong»() -> Int = ping()\nlet «a» = b()\nfn b() = 1\nlet _ = 1\nfn main() = 1",
            "data «A» = X\ndata B = Y\ntype C = Int\ntype D = Int\nassert D <: Int\nfn f(c: C) = (c, Y)\ntest \"t\" = f(1) == f(1)",
            "import «list»\nimport int\nimport dict\nimport \"a\" as «a»\npub fn f(d: dict.Dict[Int, Int]) = (d, int.abs(1))",
            "import \"a\" as a\nimport json\npub let colour = (Red, Null)",
        ],
    );
}

#[test]
fn the_standard_modules_have_none() {
    let imports: String = standard::NAMES.iter().map(|module| format!("import {module}\n")).collect();
    assert_eq!(warnings(&imports, Origin::Standard), [""; 0]);
}

#[test]
fn copies_in_loops() {
    let programs = [
        "var all = []; for i in 0..n { all = [a, ..all]; «a»[i] = 1 } all",
        "var all = array.new(); for i in 0..n { array.push(&«a», i); array.push(&all, {at: i, was: a}) } all",
        "for i in 0..n { let old = a; «a»[i] = 1; println(old[0]) }",
        "for i in 0..n { let get = fn(j: Int) => a[j]; «a»[i] = 1; println(get(0)) }",
        "for i in 0..n { var b = a; «b»[i] = 1; println(b[0]) }",
        "var g = array.repeat(a, n); for i in 0..n { let row = g[i]; «g[i]»[0] = 1; println(row[0]) }",
        "var w = {units: a}; var last = w; while n > 0 { «w.units»[0] += 1; println(last.units[0]); last = w }",
        "for i in 0..n { let old = a; a[i] = old[0] }",
        "for x in a { a[n] = x }",
        "var g = array.repeat(a, n); for i in 0..n { let row = g[i]; println(row[0]); g[i][0] = 1 }",
        "var g = array.repeat(a, n); for i in 1..n { let above = g[i - 1]; g[i][0] = 1; println(above[0]) }",
        "var next = a; for i in 0..n { next[i] = a[i]; let t = a; a = next; next = t }",
        "var best = a; for i in 0..n { a[i] = 1; if i == 3 { best = a } println(best[0]) }",
        "var last = a; for i in 0..n { a[i] = 1; last = a } last",
        "var rows = []; for i in 0..n { var row = array.new(); array.push(&row, i); rows = [row, ..rows] } rows",
        "var rows = []; for i in 0..n { array.push(&a, i); rows = [a, ..rows]; a = array.new() } rows",
        "for i in 0..n { let size = array.length(a); array.push(&a, i); println(size) }",
        "for i in 0..n { let first = a[0]; a[0] = i; println(first) }",
        "var b = array.new(); for i in 0..n { a[i] = 1; array.extend(&b, a) } b",
        "var d = dict.new(); var all = []; for i in 0..n { all = [d, ..all]; d[i] = a[0] } all",
    ];
    let programs = programs.map(|body| format!("pub fn f(&a: array.Array[Int], n: Int) = {{ {body} }}"));
    check("copy-in-loop", &programs.each_ref().map(String::as_str));
}
