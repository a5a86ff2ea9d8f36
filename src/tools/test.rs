//! Runs `test` declarations.

use super::{
    difference::{components, excerpt, explain},
    rewrite::Rewriter,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    driver::{Analysis, Error, RunOptions, Script},
    source::Span,
    stack,
    term::{Body, ExprId, ExprKind, FunctionId, Operator, prelude},
    types::Type,
};

/// Each side of a failed comparison is shown up to this many characters.
const MAX_SIDE: usize = 400;

pub enum Verdict {
    Passed,
    /// It gave `False`, or stopped with an error.
    Failed(Error),
}

/// Runs the root file's tests whose titles contain `filter`, telling `report` of each. All share one evaluation
/// of the constants, and each has the limits to itself. The error is one that keeps every test from running.
pub fn run(
    analysis: &mut Analysis,
    filter: &str,
    options: RunOptions,
    mut report: impl FnMut(&str, Verdict),
) -> Result<(), Error> {
    let program = &analysis.program;
    let tests = program.tests.iter().filter(|test| program[test.function].module == analysis.root);
    let titled = tests
        .map(|test| ((program.names[test.title].to_owned(), program[test.function].span), test.function));
    let (titles, functions): (Vec<_>, Vec<_>) =
        titled.filter(|((title, _), _)| title.contains(filter)).unzip();
    if functions.is_empty() {
        return Ok(());
    }
    let mut comparisons = Vec::new();
    functions.iter().for_each(|&function| reveal_comparisons(analysis, function, &mut comparisons));
    let sources = analysis.sources.clone();
    let (result, _) = Script::new(analysis, &functions, options)?.run(None, |running| {
        for (entry, (title, span)) in titles.iter().enumerate() {
            running.restart_limits();
            let verdict = match running.call(entry, None) {
                Ok(Some(shown)) if shown == "True" => Verdict::Passed,
                Ok(shown) => Verdict::Failed(
                    falsehood(&shown.unwrap_or_default(), *span, &comparisons).into_error(&sources),
                ),
                Err(error) => Verdict::Failed(error),
            };
            report(title, verdict);
        }
        Ok(())
    });
    result
}

fn falsehood(shown: &str, test: Span, comparisons: &[Span]) -> Diagnostic {
    let sides = match components(shown)[..] {
        [number, left, right] => number.parse().ok().map(|number: usize| (comparisons[number], left, right)),
        _ => None,
    };
    match sides {
        Some((span, left, right)) => {
            let mut failure = Diagnostic::new(Code::Assertion, span, "the two sides differ")
                .note(format!(" left: {}", excerpt(left, MAX_SIDE)))
                .note(format!("right: {}", excerpt(right, MAX_SIDE)));
            failure.notes.extend(explain(left, right));
            failure
        }
        None => Diagnostic::new(Code::Assertion, test, "the test gave `False`"),
    }
}

/// Makes a test give `(n, left, right)` instead of `False` where the `n`th of `comparisons` is to blame.
fn reveal_comparisons(analysis: &mut Analysis, test: FunctionId, comparisons: &mut Vec<Span>) {
    if let Body::Expr(body) = analysis.program[test].body {
        reveal(analysis, body, comparisons);
        let ty = analysis.checked.types.function(&[], Type::ANY);
        analysis.checked.typing.functions.insert(test, ty);
    }
}

fn reveal(analysis: &mut Analysis, expr: ExprId, comparisons: &mut Vec<Span>) {
    if !analysis.checked.typing.exprs.contains_idx(expr) {
        return;
    }
    let (kind, span) = (analysis.program[expr].kind.clone(), analysis.program[expr].span);
    let deciding = match &kind {
        ExprKind::Block(_, result) => vec![*result],
        ExprKind::If(_, first, second) | ExprKind::And(first, second) => vec![*first, *second],
        ExprKind::Case(_, arms) => arms.iter().map(|arm| arm.body).collect(),
        _ => Vec::new(),
    };
    deciding.into_iter().for_each(|part| stack::grow(|| reveal(analysis, part, comparisons)));

    let mut rewriter = Rewriter { analysis, span };
    let truth =
        |rewriter: &mut Rewriter| rewriter.expr(ExprKind::Construct(prelude::TRUE, Vec::new()), Type::TRUE);
    let (bindings, left, right, if_equal, otherwise) = match kind {
        ExprKind::And(first, second) => {
            let (binding, first) = rewriter.bind(first);
            (vec![binding], rewriter.read(first), truth(&mut rewriter), second, rewriter.read(first))
        }
        ExprKind::Binary(Operator::Equal, left, right) => {
            let ((bind_left, left), (bind_right, right)) = (rewriter.bind(left), rewriter.bind(right));
            let number = rewriter.expr(ExprKind::Int(comparisons.len() as i64), Type::INT);
            comparisons.push(span);
            let sides = ExprKind::Tuple(vec![number, rewriter.read(left), rewriter.read(right)]);
            let sides = rewriter.expr(sides, Type::ANY);
            (
                vec![bind_left, bind_right],
                rewriter.read(left),
                rewriter.read(right),
                truth(&mut rewriter),
                sides,
            )
        }
        ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Case(..) => {
            return rewriter.replace(expr, kind, Type::ANY);
        }
        _ => return,
    };
    let equal = rewriter.expr(ExprKind::Binary(Operator::Equal, left, right), Type::BOOL);
    let choice = rewriter.expr(ExprKind::If(equal, if_equal, otherwise), Type::ANY);
    rewriter.replace(expr, ExprKind::Block(bindings, choice), Type::ANY);
}
