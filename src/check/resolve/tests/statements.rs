//! Variables, loops and jumps, whose words are not reserved.

use super::one;

/// The body of `f` as the core language prints it on one line, or the errors.
fn read(declarations: &str, body: &str) -> String {
    let outcome = one(&format!("{declarations}\nfn f[a, t](a: Any, b: Any, &v: Any) = {body}"));
    let body = outcome.split_once("&v: Any) = ").map_or(&*outcome, |(_, body)| body);
    body.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_word_is_a_keyword_where_a_name_cannot_stand() {
    for (written, meant) in [
        ("{ var (x, y) = a; x += y; v.p[x].0 ++= b }", "{ var (x, y) = a; x += y; v.p[x].0 ++= b }"),
        ("for (x, y) in a { continue }", "for (x, y) in a { continue }"),
        ("for i in 0..=a - 1 by -2 { break }", "for i in 0..=a - 1 by -2 { break }"),
        ("while (a) && if a { b } else { b } { return }", "while a && if a { b } else { b } { return () }"),
        ("while -a < b {}", "while -a < b { () }"),
        ("return (a + b) * 2", "return (a + b) * 2"),
        ("a || return [a, ..b]", "a || (return [a, ..b])"),
        ("{ let Some(x) = a? else { return -1 }; x }", "{ let Some(x) = a? else { return -1 }; x }"),
        ("fn((x, _), y) => x", "fn(argument, y) => { let (x, _) = argument; x }"),
        ("{a, b}", "{a: a, b: b}"),
        ("(a.0.1, 0b101, 0o17, r#\"\\\"${\"#)", "(a.0.1, 5, 15, \"\\\\\\\"\\${\")"),
    ] {
        assert_eq!(read("", written), meant);
    }
}

#[test]
fn a_program_keeps_its_own_meaning_of_a_word() {
    let own =
        "fn return(x: Any) = x fn while(x: Any) = x fn for(x: Any) = x fn var(x: Any) = x let break = 1";
    for body in
        ["return(a) + 1", "if while(a) { for(b) } else { break }", "{ var(a); while(b) }", "(for(a) : Any)"]
    {
        assert_eq!(read(own, body), body);
    }
    let local = "{ { let return = a; return - 1 }; return -(1 + 1) }";
    assert_eq!(read("", local), local);
}

#[test]
fn only_an_if_with_else_and_a_case_run_on() {
    for (written, meant) in [
        ("{ if a { b } (a, b) }", "{ if a { b } else { () }; (a, b) }"),
        ("{ while a {} -1 }", "{ while a { () }; -1 }"),
        ("{ if a { b } else { b } - 1 }", "if a { b } else { b } - 1"),
        ("{ case a { _ => b } !a }", "{ case a { _ => b }; !a }"),
    ] {
        assert_eq!(read("", written), meant);
    }
    assert!(read("", "{ case a { _ => b } [a, ..b] }").contains("add `;`"));
}

#[test]
fn brackets_keep_both_readings_only_where_names_do_not_tell() {
    let readings = |body: &str| {
        let text = format!("fn f[a, t](a: Any, b: Any) = {body}");
        let resolved = super::resolved(&[("main.cts", &text)]);
        assert!(resolved.diagnostics.is_empty(), "{body}");
        let indexes =
            resolved.program.exprs.values().filter(|it| matches!(it.kind, crate::term::ExprKind::Index(..)));
        (indexes.count(), resolved.program.type_readings.len())
    };
    for (body, expected) in [
        ("b[b]", (1, 0)),
        ("b[a + 1]", (1, 0)),
        ("b[t]", (0, 0)),
        ("b[(Int, a)]", (0, 0)),
        ("f[0]", (0, 0)),
        ("b[a]", (1, 1)),
        ("b[Some((0, None))]", (1, 1)),
    ] {
        assert_eq!(readings(body), expected, "{body}");
    }
}

#[test]
fn refuses_what_cannot_be_written_or_left() {
    for (body, error) in [
        ("a = 1", "not-assignable at `a`"),
        ("f(a, b).x = 1", "not-assignable at `f(a, b)`"),
        ("fn() => v += 1", "not-assignable at `v`"),
        ("f(&v.x, &v.x.y)", "not-assignable at `&v.x.y`"),
        ("f(&v[0], &v[1])", "not-assignable at `&v[1]`"),
        ("z = 1", "unknown-name at `z`"),
        ("while a { fn() => break }", "syntax at `break`"),
        ("fn(&x: Int) => x", "type-mismatch at `&x: Int`"),
        ("fn((x, y), x) => x", "duplicate at `x`"),
        ("if a = b {}", "syntax at `a = b`"),
    ] {
        assert!(read("", body).starts_with(error), "{body}: {}", read("", body));
    }
    assert!(one("let c = Some(1)?").starts_with("syntax at `?`"));
    assert_eq!(read("", "f(&v[a].x, &v[b].y)"), "f(&v[a].x, &v[b].y)");
}
