mod statements;

use super::*;
use crate::syntax::corpus;
use crate::term::{Body, Node};

struct Files<'a>(&'a [(&'a str, &'a str)]);

fn file(name: &str, text: &str) -> SourceFile {
    SourceFile { identity: name.to_owned(), name: name.to_owned(), text: text.into() }
}

impl Loader for Files<'_> {
    fn load(&self, _: &SourceFile, path: &str) -> Result<SourceFile, String> {
        let found = self.0.iter().find(|(name, _)| *name == path);
        found.map(|(name, text)| file(name, text)).ok_or_else(|| "no such file".to_owned())
    }
}

/// Resolves the first file.
fn resolved(files: &[(&str, &str)]) -> Resolved {
    resolve(Request::new(file(files[0].0, files[0].1), &Files(files)))
}

/// The term of the user's modules, or the errors.
fn outcome(resolved: &Resolved) -> String {
    let Resolved { program, diagnostics, .. } = resolved;
    let dump = program.dump();
    let line = |error: &Diagnostic| {
        let extra: String = error.notes.iter().chain(&error.help).map(|text| format!(" ({text})")).collect();
        format!(
            "{} at `{}`: {}{extra}\n",
            error.code.as_str(),
            program.sources.text(error.labels[0].0),
            error.message
        )
    };
    if diagnostics.is_empty() {
        dump.split_once("\n\n").unwrap_or_default().1.to_owned()
    } else {
        diagnostics.iter().map(line).collect::<String>().replace(&crate::standard::NAMES.join(", "), "…")
    }
}

fn one(text: &str) -> String {
    outcome(&resolved(&[("main.cts", text)]))
}

#[test]
fn removes_the_sugar() {
    insta::assert_snapshot!(one(r#"
        fn f(x: Int) = x |> g(1) |> Some |> (g(2, 3)) |> g
        fn g(a: Int, b: Int) = case [a, - 1, -1] { [x, ..rest] => "${x}\${", [..all] => if True { 1; } }
        test "t" = !(1 + 2 * (3 - 4) is Int || False)
    "#), @r#"
    // main
    fn g(a: Int, b: Int) = case [a, -(1), -1] {
      Cons(x, rest) => "${x}\${",
      Nil | Cons(_, _) as all => if True {
        1;
        ()
      } else {
        ()
      }
    }
    fn f(x: Int) = Some(x |> g(1)) |> g(2, 3)() |> g()
    test "t" = !(1 + 2 * (3 - 4) is Int || False)
    "#);
}

#[test]
fn local_functions_come_callee_first_and_multi_branches_join_across_a_block() {
    let text = "fn f() = { fn a() = b(); fn b() = c(); fn c() = b(); multi fn m(x: Int) = 1; fn n() = m(1); let k = 2;
                multi fn m(x: String) = k; n() }";
    insta::assert_snapshot!(one(text), @"
    // main
    fn f() = {
      fn b() = c(); fn c() = b();
      fn a() = b();
      let k = 2;
      multi fn m(x: Int) = 1; multi fn m(x: String) = k;
      fn n() = m(1);
      n()
    }
    ");
    let program = resolved(&[("main.cts", text)]).program;
    let recursive = program.functions.values().filter(|function| function.recursive);
    assert_eq!(
        recursive.map(|function| &program.names[function.name.unwrap()]).collect::<Vec<_>>(),
        ["b", "c"]
    );
}

#[test]
fn errors_guess_what_was_meant() {
    insta::assert_snapshot!(one("
        import list
        import lists
        data T = A | B(Int)
        codata S = More(Int, S)
        data U = More(Int, U) | ..Int
        fn f(count: Int, count: int, d: Dict, e: More(Int, S)) = (cuont, cоunt, map, list.mpa, string.trim, true, sqrt, lists.x)
        fn f() = case B(1, 2) { (x, 0) | (0, y) => {x: x, x: y}, B => A() }
        fn g() = { multi fn m(x: Int) = 1; let k = m(1); multi fn m(x: String) = k; multi fn m() = 1; 0 }
        let a = h()
        fn h() -> Int^i = a
    "), @"
    import at `lists`: there is no standard module `lists` (the standard modules are …) (did you mean `list`?)
    duplicate at `More`: the constructor `More` is already declared (a constructor of a codatatype belongs to that type alone, and has one declaration)
    bad-type at `Int`: `Int` is not a datatype (`..` includes the alternatives of a `data`)
    duplicate at `count`: the parameter `count` appears twice
    unknown-name at `int`: unknown type variable `int` (did you mean `Int`?)
    unknown-name at `Dict`: unknown type `Dict` (write `dict.Dict`, and add `import dict`)
    bad-type at `More`: `More` is a constructor of codata or of an opaque type, so it is not a type (use the type `S`)
    unknown-name at `cuont`: unknown name `cuont` (did you mean `count`?)
    unknown-name at `cоunt`: unknown name `cоunt` (this name has the Cyrillic `о` (U+043E), which only looks like the Latin `o` (U+006F)) (did you mean `count`?)
    unknown-name at `map`: unknown name `map` (did you mean `list.map`?)
    unknown-name at `mpa`: the module `list` has no `mpa` (did you mean `map`?)
    unknown-name at `string`: unknown name `string` (add `import string` to the file)
    unknown-name at `true`: unknown name `true` (did you mean `True`?)
    unknown-name at `sqrt`: unknown name `sqrt` (the standard modules have `bigint.sqrt`, `float.sqrt`; `import` the one you need)
    duplicate at `f`: the function `f` is declared twice (to choose between them by their arguments, declare each as `multi fn`)
    arity at `B`: `B` has 1 field, but is written with 2
    unknown-name at `(0, y)`: `x` is not bound in every alternative
    duplicate at `x`: the field `x` appears twice
    arity at `B`: `B` has 1 field, but is written with 0
    arity at `A`: `A` has no fields, so it takes no parentheses
    unknown-name at `m`: `m` is used before the last branch of a `multi fn` that it needs (move the branches together, before this)
    arity at `m`: the branches of `m` differ in their number of parameters
    cyclic at `a`: the constant `a` depends on itself (`a` mentions `h`, which mentions `a`) (only a function can be defined in terms of itself)
    bad-type at `Int^i`: `Int` is not a datatype, so it has no size
    ");
}

#[test]
fn imports_show_only_what_is_public() {
    let shapes = "data Inner = Dot pub data Shape = Circle(Int) | ..Inner data Secret = Hidden fn helper() = 1 pub let unit = helper()";
    let with = |text| {
        outcome(&resolved(&[
            ("main.cts", text),
            ("shapes.cts", shapes),
            ("back.cts", "import \"main.cts\" as m"),
        ]))
    };
    insta::assert_snapshot!(with("import \"shapes.cts\" as s let a: s.Shape | s.Dot = (Dot, Circle(s.unit))"), @"
    // shapes
    data Inner = Dot
    data Shape = Circle(Int) | ..Inner
    data Secret = Hidden
    fn helper() = 1
    let unit = helper()

    // main
    let a: shapes.Shape | Dot = (Dot, Circle(shapes.unit))
    ");
    insta::assert_snapshot!(with("import \"shapes.cts\" as s let a: s.Inner = (Hidden, s.helper, unit)"), @"
    unknown-name at `Inner`: `s.Inner` is private (mark it `pub` in shapes.cts)
    unknown-name at `Hidden`: unknown constructor `Hidden`
    unknown-name at `helper`: `s.helper` is private (mark it `pub` in shapes.cts)
    unknown-name at `unit`: unknown name `unit` (did you mean `s.unit`?)
    ");
    insta::assert_snapshot!(with("import \"back.cts\" as b import \"gone.cts\" as g import io let a = g.x"), @r#"
    import at `"gone.cts"`: cannot import "gone.cts": no such file
    import at `io`: the module `io` is not available here (the program that runs this script has not granted it access to files and the terminal)
    import at `"main.cts"`: these files import each other in a cycle (main.cts imports back.cts imports main.cts) (move what they share to a file of its own)
    "#);
}

#[test]
fn constants_follow_what_they_mention_and_imports_come_first() {
    let main = "let a = f() import \"lib.cts\" as lib let b = 1 let c = 2 let d = 3 fn f() = d + c";
    let program = resolved(&[("main.cts", main), ("lib.cts", "let first = 0")]).program;
    let order: Vec<_> = program.constant_order.iter().map(|id| &program.names[program[*id].name]).collect();
    assert_eq!(order, ["first", "c", "d", "a", "b"]);
}

#[test]
fn only_what_is_reached_of_a_standard_module_is_resolved() {
    let dump = one("import list fn main() = list.reverse([1])");
    assert!(dump.contains("fn reverse") && !dump.contains("fn sort"), "{dump}");
}

#[test]
fn an_entry_of_a_session_sees_and_hides_the_earlier_ones() {
    let mut request = Request::new(
        file("3", "let x = x + 1 codata S = More(String, S) fn g() -> T = (f(), A, More(\"\", x), int.abs)"),
        &Files(&[]),
    );
    request.earlier =
        vec![file("1", "import int let x = 1 data T = A codata S = More(Int, S)"), file("2", "fn f() = x")];
    let resolved = resolve(request);
    assert!(outcome(&resolved).contains("let x = 1.x + 1"), "{}", outcome(&resolved));
}

#[test]
fn free_variables_leave_out_binders_and_types() {
    let text = "fn f(a: Int, b: Int, c: Int, d: Int) = fn(x: Int) => { fn g() = h(c); fn h(y: Int) = g; let z = x; f[@d](z, a, c) }";
    let program = resolved(&[("main.cts", text)]).program;
    let (closure, _) = program.functions.iter().find(|(_, function)| function.name.is_none()).unwrap();
    let free: Vec<_> =
        program.free_variables(closure).iter().map(|id| &program.names[program[*id].name]).collect();
    assert_eq!(free, ["c", "a"]);
}

#[test]
fn long_chains_take_no_stack() {
    let test = || {
        let count = 30_000;
        let calls: String = (0..count).map(|n| format!("let c{n} = c{}\n", n + 1)).collect();
        let text = format!(
            "{calls} let c{count} = 1{} let b = {}{{}} fn f(x: Any) = case x{} {{ [{}] => 1 }}",
            " + 1".repeat(count),
            "if True {} else ".repeat(count),
            ".a".repeat(count),
            "_, ".repeat(count)
        );
        let Resolved { program, diagnostics, .. } = resolved(&[("main.cts", &text)]);
        assert!(diagnostics.is_empty());
        assert_eq!(&program.names[program[program.constant_order[0]].name], "c30000");
        assert!(program.dump().len() < 20 * text.len());
    };
    std::thread::Builder::new().stack_size(200 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn damaged_files_give_errors_that_render_and_a_program_that_can_be_walked() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut tried, mut refused) = (0, 0);
    for (path, text) in corpus::files().iter().cycle().take(600) {
        let Resolved { program, diagnostics, .. } = resolved(&[(path, &corpus::damaged(text, &mut random))]);
        (tried, refused) = (tried + 1, refused + usize::from(!diagnostics.is_empty()));
        for error in &diagnostics {
            assert!(error.render(&program.sources, false).starts_with("error["));
        }
        for (id, function) in program.functions.iter() {
            assert!(!matches!(&function.body, Body::Multi(branches) if branches.is_empty()));
            program.walk(Node::Function(id), |node| {
                if let Node::Expr(expr) = node {
                    assert!(
                        program.sources[program[expr].span.file]
                            .text
                            .get(program[expr].span.range())
                            .is_some()
                    );
                }
                true
            });
        }
    }
    assert!(refused * 2 > tried);
}
