use bumpalo::Bump;

use super::*;
use crate::source::{Names, Sources};

/// One line for each error: its place, its message and its help.
fn errors(text: &str) -> String {
    let (mut sources, mut found) = (Sources::default(), Vec::new());
    let file = sources.add("", text);
    parse_file(&Bump::new(), &mut Names::default(), file, &sources[file].text, &mut found);
    let line = |error: &crate::diagnostic::Diagnostic| {
        let place = sources.position(error.span().unwrap());
        let help = error.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
        format!("{}:{} {}{help}\n", place.line, place.column, error.message)
    };
    found.iter().map(line).collect()
}

fn errors_of_each(texts: &[&str]) -> String {
    texts
        .iter()
        .map(|text| format!("{text:?}\n    {}\n", errors(text).trim_end().replace('\n', "\n    ")))
        .collect()
}

#[test]
fn accepts_the_corners_of_the_grammar() {
    for text in [
        "",
        "#!/usr/bin/env ctsc\nlet a = 1",
        "let 名前 = 1 let größe = 名前 let नमस्ते = 2 data Élan = Ωmega | ǅ let iné = 1",
        "let data = {type: 1, if: 2, \"a-b\": 3} let total = data.type + data.\"a-b\"\nfn test() = total\nfn f() = 1",
        "let a = total\nfn multi(corec: Int) = { let test = corec; total fn data() = test; test }",
        "let a = \"x${ {b: \"${1}}\"}.b }y$z\\${\" /* a /* b */ c */",
        "let a = [-4611686018427387904, 4611686018427387903, -0x4000_0000_0000_0000, 1_0.5_0e-3, 2E3]",
        "type T = [1.., ..=-1, - 3, 0..=9?, ..[Int, \"a\"]*, fn(n: Int) -> V[@n + 1]+]",
        "fn f[a <: {x?: Int}, b in (Int, Float,), m[_, @i: Nat]](_: List^(i+1)[a],): (fn() -> a) & !b = if a {} else if b { c; }",
        "fn f() = {\nlet a = 1;\nfn g() = a;\ng()\n}",
        "fn f() = case x { (A | B) as y is A | B if y => {}, [] | [.._] => { x }, {if: -1} => 1, }",
        "data Void data A = | ..m.B[Int] | C refute forall[a] exists[b] a == b",
    ] {
        assert_eq!(errors(text), "", "{text}");
    }
}

#[test]
fn reports_each_error_once_and_goes_on() {
    insta::assert_snapshot!(errors(
        "fn a() = (1 +\n\
         fn b() = [1, 2 3, +, 5]\n\
         fn c() = {\n  let x = 1\n  let y = ;\n  x\n}\n\
         fn d() = case x {\n  A => 1\n  B => 2,\n}\n\
         fn e() = f(1, 2]\n\
         data T = a | B\n\
         fn g() = { h(\"abc);\n  1 }\n\
         let fine = \"text\"\n\
         let big = 4611686018427387904\n\
         fn h() = { 1\n\
         fn i() = 2"
    ), @r#"
    1:14 expected an expression, found the reserved word `fn`
    2:16 expected `,` or `]`, found `3`
    4:12 expected `;`, found the reserved word `let` (end the statement before this one with `;`)
    5:11 expected an expression, found `;`
    9:9 expected `,` or `}`, found `B` (put a `,` after the arm or item before this one)
    12:16 expected `,` or `)`, found `]`
    13:10 expected the name of a constructor, found `a` (the names of types and constructors start with a capital)
    14:14 this string is never closed (end it with `"`)
    17:11 this number does not fit in an Int (an Int is from -4611686018427387904 to 4611686018427387903; a Float can be larger)
    18:13 expected `;` or `}`, found the reserved word `fn`
    "#);
}

#[test]
fn names_characters_that_do_not_belong() {
    insta::assert_snapshot!(errors_of_each(&[
        "let a = “hi”", "let a = \"hi”", "let a = 'hi'", "let\u{a0}a = 1", "let a = 2 – 1", "let a\u{200b} = 1",
        "let a = 1 \x1b", "# note\nlet a = 1", "lеt a = 1", "let a = \"\\q \\u{d800} \\u12\"", "let a = 12px",
        "let a = 0b2", "let a = 1 /* open", "let a = \"${1\"", "let a = \"${}\"", "let a = f（1）",
    ]), @r##"
    "let a = “hi”"
        1:9 `“` (U+201C) is a curly quote, as word processors write them (a string stands between straight double quotes: "…")
    "let a = \"hi”"
        1:9 this string is never closed (the curly quote in it does not close it; end it with a straight `"`)
    "let a = 'hi'"
        1:9 a single quote does not start a string (a string stands between straight double quotes: "…")
    "let\u{a0}a = 1"
        1:4 a no-break space (U+00A0) is not allowed here (replace it with a plain space)
    "let a = 2 – 1"
        1:11 `–` (U+2013) only looks like `-` (type `-` in its place)
    "let a\u{200b} = 1"
        1:6 an invisible character (U+200B) is not allowed here (delete it)
    "let a = 1 \u{1b}"
        1:11 a control character (U+001B) is not allowed here (delete it)
    "# note\nlet a = 1"
        1:1 `#` does not start a comment (comments start with `//`)
    "lеt a = 1"
        1:1 expected a declaration, found `lеt` (this name has the Cyrillic `е` (U+0435), which only looks like the Latin `e` (U+0065))
    "let a = \"\\q \\u{d800} \\u12\""
        1:10 unknown escape `\q` (the escapes are \n \r \t \0 \\ \" \$ and \u{…}; write `\\` for a backslash, or a raw string: r"…")
        1:13 `\u{d800}` is not a Unicode character (the escapes are \n \r \t \0 \\ \" \$ and \u{…}; write `\\` for a backslash, or a raw string: r"…")
        1:22 `\u` takes hexadecimal digits in braces, as in `\u{e9}` (the escapes are \n \r \t \0 \\ \" \$ and \u{…}; write `\\` for a backslash, or a raw string: r"…")
    "let a = 12px"
        1:9 `12px` is not a number (numbers look like `42`, `1_000`, `0xff`, `0b101`, `1.5` or `2e3`, and a name starts with a letter)
    "let a = 0b2"
        1:9 `0b2` is not a number (numbers look like `42`, `1_000`, `0xff`, `0b101`, `1.5` or `2e3`, and a name starts with a letter)
    "let a = 1 /* open"
        1:11 this comment is never closed (comments nest, so each `/*` needs its own `*/`)
    "let a = \"${1\""
        1:13 this string is never closed (a `${` before it lacks its `}`)
    "let a = \"${}\""
        1:12 expected an expression, found `}`
    "let a = f（1）"
        1:10 `（` (U+FF08) only looks like `(` (type `(` in its place)
        1:12 `）` (U+FF09) only looks like `)` (type `)` in its place)
    "##);
}

#[test]
fn advises_on_habits_from_other_languages() {
    insta::assert_snapshot!(errors_of_each(&[
        "def f(x): x", "fn f(x: Int) -> Int { x }", "fn f() = match x { _ => 1 }",
        "fn f() = case x { A -> 1 }", "fn f() = if a then b else c", "fn f() = a and b", 
        "fn f() = x :: xs", "fn f(x: List<Int>) = x", "fn f() = map(xs, x => x)", 
        "fn f() = xs |> fn(x) => x", "type F = Int -> Int", "type U = Int | fn() -> Int",
        "type R = 0..9", "fn f() = shapes.Circle(1)", "import \"a.cts\"", "let a = 1;", "println(1)", "let a = 1.",
        "fn f() = if a { x: 1 }", "fn f() = a < b < c", "fn f() = { let x = 1 }", "fn F() = 1", "multi total fn f() = 1",
        "fn f(type: Int) = 1", "fn f() = case x { 1..=9 => 1 }",
    ]), @r#"
    "def f(x): x"
        1:1 expected a declaration, found `def` (a function is declared as `fn f(x: Int) -> Int = …`)
    "fn f(x: Int) -> Int { x }"
        1:21 expected `=`, found `{` (a body follows `=`: `fn f(x: Int) -> Int = { … }`)
    "fn f() = match x { _ => 1 }"
        1:16 expected the end of the declaration, found `x` (choose by pattern with `case x { A => 1, B => 2 }`)
    "fn f() = case x { A -> 1 }"
        1:21 expected `=>`, found `->` (arms and closures use `=>`; `->` comes before a result type)
    "fn f() = if a then b else c"
        1:15 expected `{`, found `then` (the branches of `if` stand in braces: `if c { a } else { b }`)
    "fn f() = a and b"
        1:12 expected the end of the declaration, found `and` (the logical operators are `&&`, `||` and `!`)
    "fn f() = x :: xs"
        1:12 expected the end of the declaration, found `:` (put an element before a list with `[x, ..rest]`; reach into a module with `list.map`)
    "fn f(x: List<Int>) = x"
        1:13 expected `,` or `)`, found `<` (type arguments go in square brackets: `List[Int]`)
    "fn f() = map(xs, x => x)"
        1:20 expected `,` or `)`, found `=>` (a closure is written `fn(x) => x + 1`)
    "fn f() = xs |> fn(x) => x"
        1:16 this closure needs parentheses around it (a closure extends as far right as it can, so after an operator it needs them)
    "type F = Int -> Int"
        1:14 expected the end of the declaration, found `->` (a function type is written `fn(A, B) -> C`)
    "type U = Int | fn() -> Int"
        1:16 this type needs parentheses around it (such a type extends as far right as it can, so inside `|`, `&`, `\` or `!` it needs them)
    "type R = 0..9"
        1:13 expected the end of the declaration, found `9` (a range includes its end, and is written `1..=9`)
    "fn f() = shapes.Circle(1)"
        1:17 expected the name of a field, found `Circle` (the constructors of an imported module need no prefix)
    "import \"a.cts\""
        1:8 an imported file needs a name (write `import "shapes.cts" as shapes`)
    "let a = 1;"
        1:10 expected the end of the declaration, found `;` (declarations are not separated by `;`)
    "println(1)"
        1:1 expected a declaration, found `println` (a file holds `fn`, `let`, `data`, `type`, `import`, `assert` and `test`; a program starts in `fn main()`)
    "let a = 1."
        1:11 expected the name of a field, found the end of the text (a Float has digits on both sides of its point, as in `0.5` and `1.0`)
    "fn f() = if a { x: 1 }"
        1:15 a branch is a block, not a record (put the record inside it: `{ {x: 1} }`)
    "fn f() = a < b < c"
        1:16 a comparison cannot go on with another operator like this (join two tests with `&&`, as in `a < b && b < c`, or add parentheses)
    "fn f() = { let x = 1 }"
        1:22 expected `;`, found `}`
    "fn F() = 1"
        1:4 expected a name for the function, found `F` (the names of values and fields start with a lower-case letter)
    "multi total fn f() = 1"
        1:7 this modifier is out of place (write `total` first, then `corec` or `multi`)
    "fn f(type: Int) = 1"
        1:6 expected a name for the parameter, found the reserved word `type` (choose another name)
    "fn f() = case x { 1..=9 => 1 }"
        1:20 expected `=>`, found `..=` (match a range with `n is 1..=9`)
    "#);
}

#[test]
fn nesting_has_a_limit_and_chains_have_none() {
    let small_stack = std::thread::Builder::new().stack_size(200 << 10);
    let test = || {
        let nested =
            |open: &str, close: &str, depth| format!("{}a{}", open.repeat(depth), close.repeat(depth));
        for (start, open, close) in [
            ("let a = ", "(", ")"),
            ("let a = ", "-", ""),
            ("let a = ", "a[", "]"),
            ("let a = ", "\"${", "}\""),
            ("type T = ", "[", "]"),
            ("fn f[", "a[", "]"),
        ] {
            let end = if start.ends_with('[') { "]() = 1" } else { "" };
            assert_eq!(errors(&format!("{start}{}{end}", nested(open, close, 19_000))), "");
            let refused = errors(&format!("{start}{}{end}", nested(open, close, 30_000)));
            assert!(refused.lines().count() == 1 && refused.contains("20000 levels deep"), "{refused}");
        }
        assert_eq!(errors(&format!("let a = {}1", "1 + ".repeat(50_000))), "");
        assert_eq!(errors(&format!("let a = {}{{}}", "if a {} else ".repeat(30_000))), "");
    };
    small_stack.spawn(test).unwrap().join().unwrap();
}

#[test]
fn tells_what_an_entry_at_a_prompt_is() {
    for (entry, texts) in [
        (Entry::Empty, &["", " // note"][..]),
        (Entry::Expression, &["1 + 2", "fn(x: Int) => x", "data.x", "total", "1 + )", "f(1 2"]),
        (Entry::Statements, &["var n = 0", "let (a, b) = p", "n = 1; n", "for x in xs { f(x) } 1"]),
        (Entry::Declarations, &["let a = 1", "total fn f() = 1", "data T", "import list", "let 1 = 2"]),
        (
            Entry::Unfinished,
            &[
                "1 +",
                "fn f() =",
                "case x {\n A => 1,",
                "\"abc",
                "/* a",
                "data T = A |",
                "{ a;",
                "while a {",
                "var n =",
            ],
        ),
    ] {
        texts.iter().for_each(|text| assert_eq!(classify(text), entry, "{text}"));
    }
}
