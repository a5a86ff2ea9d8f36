//! Operations on the edges of Int and Float, folded and not, against their definitions.

use std::fmt::Debug;

use ctsc::{Data, Engine, Limits};

use super::BACKENDS;

const MOST: i64 = (1 << 62) - 1;
const LEAST: i64 = -MOST - 1;

/// What `show` gives, or an error's code.
type Expected = Result<String, &'static str>;

/// `A` and `B` in `expression` stand for each pair of `operands`: as constants, as arguments, and mixed.
fn check<T: Data + Copy>(
    ty: &str,
    expression: &str,
    operands: &[(&str, T)],
    model: impl Fn(T, T) -> Expected,
) {
    let pairs: Vec<_> = operands.iter().flat_map(|a| operands.iter().map(move |b| (*a, *b))).collect();
    let mut source = "import float\nimport int\n".to_owned();
    for (index, ((a, _), (b, _))) in pairs.iter().enumerate() {
        let forms = [(*a, *b), ("x", b), (a, "y"), ("x", "y")];
        let [both, right, left, none] = forms.map(|(a, b)| expression.replace('A', a).replace('B', b));
        let arms = format!("0 => {both}, 1 => {right}, 2 => {left}, _ => {none}");
        source += &format!("pub fn f{index}(form: Int, x: {ty}, y: {ty}) = show(case form {{ {arms} }})\n");
    }
    for backend in BACKENDS {
        let compiled = Engine::new().backend(backend).compile("edges.cts", &source);
        let program = compiled.unwrap_or_else(|error| panic!("{error}"));
        let mut instance = program.instantiate(Limits::default()).unwrap();
        for (index, &((a, x), (b, y))) in pairs.iter().enumerate() {
            let function = program.function::<(i64, T, T), String>(&format!("f{index}")).unwrap();
            for form in 0..4 {
                let found = function.call(&mut instance, (form, x, y)).map_err(|error| error.code());
                assert_eq!(found, model(x, y), "{expression} of {a} and {b}, form {form}, {backend:?}");
            }
        }
    }
}

fn shown(value: impl Debug) -> Expected {
    Ok(format!("{value:?}").replace("true", "True").replace("false", "False"))
}

fn int(exact: i128) -> Expected {
    if (LEAST.into()..=MOST.into()).contains(&exact) { shown(exact) } else { Err("overflow") }
}

fn check_ints(expression: &str, operands: &[i64], model: impl Fn(i128, i128) -> Expected) {
    let texts: Vec<String> = operands.iter().map(|operand| format!("({operand})")).collect();
    let operands: Vec<_> = texts.iter().map(String::as_str).zip(operands.iter().copied()).collect();
    check("Int", expression, &operands, |a, b| model(a.into(), b.into()));
}

#[test]
fn ints_overflow_and_never_wrap() {
    let edges = [LEAST, -1, 0, 2, MOST];
    check_ints("A + B", &edges, |a, b| int(a + b));
    check_ints("A - B", &edges, |a, b| int(a - b));
    check_ints("A * B", &edges, |a, b| int(a * b));
    check_ints("A / B", &edges, |a, b| a.checked_div(b).map_or(Err("divide-by-zero"), int));
    check_ints("A % B", &edges, |a, b| a.checked_rem(b).map_or(Err("divide-by-zero"), int));
    check_ints("(-A, int.abs(B))", &[LEAST, LEAST + 1], |a, b| int(-a).and(int(-b)).and(shown((-a, -b))));
}

#[test]
fn shifts_take_any_count_that_is_not_negative() {
    let expression = "(int.shift_left(A, B), int.shift_right(A, B), int.shift_right_logical(A, B))";
    check_ints(expression, &[LEAST, -1, 0, 62, 63, 64, MOST], |a, count| {
        let count = u32::try_from(count.min(64)).map_err(|_| "panic")?;
        let low_bits = |number: i128| number << 65 >> 65;
        shown((low_bits(a << count), a >> count, low_bits((a & ((1 << 63) - 1)) >> count)))
    });
}

#[test]
fn floats_follow_ieee_and_convert_only_if_they_fit() {
    let edges = [
        ("(0.0 / 0.0)", f64::NAN),
        ("0.0", 0.0),
        ("(-0.0)", -0.0),
        ("1.0", 1.0),
        ("(1.0 / 0.0)", f64::INFINITY),
    ];
    let expression = "(A + B, A - B, A * B, A / B, -A, A == B, A != B, A < B, A >= B, !(A > B), [A] == [B])";
    check("Float", expression, &edges, |a, b| {
        let not_greater = a.partial_cmp(&b).is_none_or(|order| order.is_le());
        shown((a + b, a - b, a * b, a / b, -a, a == b, a != b, a < b, a >= b, not_greater, a == b))
    });
    let bound = -LEAST as f64;
    let large = [edges[0], edges[2], edges[4], ("4611686018427387904.0", bound), ("(-512.5)", -512.5)];
    check("Float", "float.truncate(B - A)", &large, |a, b| {
        if (b - a).is_nan() { Err("overflow") } else { int((b - a) as i128) }
    });
}
