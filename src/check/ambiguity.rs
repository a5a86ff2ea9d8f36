//! Phrases that only types can settle: `e[x]`, and an `if` or a `case` that runs on into the next statement.

use rustc_hash::FxHashSet;

use super::{Checked, Options, check};
use crate::{
    diagnostic::{Code, Diagnostic},
    syntax::ADD_SEMICOLON,
    term::{Expr, ExprKind, Operator, Program, Statement},
};

/// Checks the program. Each `Index` that proves to hold type arguments becomes an `Instantiate`.
pub fn check_and_settle(program: &mut Program, options: Options) -> Checked {
    loop {
        let checked = check(program, options);
        let mut is_settled = true;
        program.type_readings.retain(|&expr, arguments| {
            let ExprKind::Index(subject, index) = program.exprs[expr].kind else { return false };
            let is_instance =
                checked.typing.instances.contains_key(&expr) && !checked.typing.exprs.contains_idx(index);
            if is_instance {
                program.exprs[expr].kind = ExprKind::Instantiate(subject, std::mem::take(arguments));
                is_settled = false;
            }
            !is_instance
        });
        if is_settled {
            return checked;
        }
    }
}

/// Where `if a { … } else { … }` was called, indexed or subtracted from in vain, says to add the `;`.
pub fn advise_on_run_ons(program: &Program, diagnostics: &mut [Diagnostic]) {
    if diagnostics.iter().all(Diagnostic::is_warning) {
        return;
    }
    let mut starts = FxHashSet::default();
    for expr in program.exprs.values() {
        let ExprKind::Block(statements, result) = &expr.kind else { continue };
        let discarded = statements.iter().filter_map(|statement| match statement {
            Statement::Discard(value) => Some(value),
            _ => None,
        });
        starts.extend(discarded.chain([result]).map(|value| (expr.span.file, program[*value].span.start)));
    }
    for Expr { kind, span: whole } in program.exprs.values() {
        let (ExprKind::Call { callee: first, piped: false, .. }
        | ExprKind::Index(first, _)
        | ExprKind::Instantiate(first, _)
        | ExprKind::Binary(Operator::Subtract, first, _)) = *kind
        else {
            continue;
        };
        let Expr { kind: ExprKind::If(..) | ExprKind::Case(..), span: first } = program[first] else {
            continue;
        };
        // A block of one expression is that expression, so it has left no `Block`.
        let before = program.sources[whole.file].text[..whole.start as usize].trim_end();
        if first.start != whole.start
            || !(starts.contains(&(whole.file, whole.start)) || before.ends_with('{'))
        {
            continue;
        }
        // A list of values, read as type arguments, has unknown names.
        let may_follow = |code| match code {
            Code::UnknownName => matches!(kind, ExprKind::Instantiate(..)),
            _ => matches!(code, Code::TypeMismatch | Code::KindMismatch),
        };
        for error in diagnostics.iter_mut().filter(|error| may_follow(error.code)) {
            if error
                .span()
                .is_some_and(|at| at.file == whole.file && (first.end..=whole.end).contains(&at.end))
            {
                error.help = Some(ADD_SEMICOLON.to_owned());
            }
        }
    }
}
