//! Values that are dropped though they tell of a failure, or are all that their code does.

use rustc_hash::FxHashSet;

use super::{Linter, StandardCall, mentions::code_of, parts::Search};
use crate::{
    diagnostic::{Code, Diagnostic},
    language::Builtin,
    term::*,
    types::{Shape, Type},
};

impl Linter<'_> {
    /// Looks at each expression that may give `value` its value.
    pub(super) fn dropped(&mut self, value: ExprId) {
        let mut pending = vec![value];
        while let Some(expr) = pending.pop() {
            match &self.program[expr].kind {
                ExprKind::Block(_, result) => pending.push(*result),
                ExprKind::If(_, yes, no) => pending.extend([no, yes]),
                ExprKind::Case(_, arms) => pending.extend(arms.iter().map(|arm| arm.body)),
                _ => _ = self.dropped_value(expr),
            }
        }
    }

    pub(super) fn dropped_by_each(&mut self, call: StandardCall) {
        if let ("each", &[_, action]) = (call.name, call.arguments)
            && let ExprKind::Closure(closure) = self.program[action].kind
            && let Body::Expr(body) = self.program[closure].body
        {
            self.dropped(body);
        }
    }

    fn dropped_value(&mut self, expr: ExprId) -> Option<()> {
        let ty = self.type_of(expr)?;
        let kind = &self.program[expr].kind;
        let (message, help) = match kind {
            // A `case` or a test has usually looked at a variable already.
            ExprKind::Variable(_) => return None,
            _ if self.may_be_err(ty) => (
                "this Result is dropped, so a failure would go unnoticed",
                "handle it with `case`, pass it on with `?`, or drop it on purpose with `let _ = …;`",
            ),
            ExprKind::Call { .. } | ExprKind::Binary(..)
                if self.types.is_subtype(ty, Type::UNIT).ok()? || !self.is_quiet(expr) =>
            {
                return None;
            }
            ExprKind::Call { .. } => (
                "this call has no effect, and its value is dropped",
                "it gives a new value and changes nothing; keep that, with `let` or by assigning it to a `var`",
            ),
            ExprKind::Binary(Operator::Equal, ..) => {
                ("the outcome of this comparison is dropped", "assign with a single `=`")
            }
            ExprKind::Binary(..) => {
                ("this has no effect, and its value is dropped", "keep the value with `let`, or remove this")
            }
            _ => return None,
        };
        self.found.faults.push(Diagnostic::new(Code::DroppedValue, self.span(expr), message).help(help));
        Some(())
    }

    /// Whether it surely does nothing but give a value.
    fn is_quiet(&mut self, expr: ExprId) -> bool {
        let (program, mut is_quiet) = (self.program, true);
        program.walk(Node::Expr(expr), |node| {
            let Node::Expr(expr) = node else { return is_quiet };
            is_quiet &= match program[expr].kind {
                ExprKind::Global(global) => self.is_quiet_global(global),
                ExprKind::Variable(_) => self.type_of(expr).is_none_or(|ty| !self.may_hold_code(ty)),
                ExprKind::Assign { .. }
                | ExprKind::InOut(_)
                | ExprKind::Return(_)
                | ExprKind::Try(_)
                | ExprKind::Break
                | ExprKind::Continue => false,
                _ => true,
            };
            is_quiet
        });
        is_quiet
    }

    fn may_hold_code(&mut self, ty: Type) -> bool {
        let found = self.find_part(ty, |this, _, shape| match shape {
            Shape::Function(_) => Search::Found,
            Shape::Nominal(declaration)
                if !matches!(this.program[declaration].definition, TypeDefinition::Opaque(_)) =>
            {
                Search::Found
            }
            _ => Search::Enter,
        });
        found != Ok(None)
    }

    fn is_quiet_global(&mut self, global: Global) -> bool {
        !self.effectful.get_or_insert_with(|| effectful(self.program)).contains(&global)
    }
}

/// The functions and constants that reach an effect, or a panic that checks something.
fn effectful(program: &Program) -> FxHashSet<Global> {
    let mut found = FxHashSet::default();
    for component in &program.components {
        let members = component.items.iter().filter_map(|&item| code_of(program, item));
        if members.clone().any(|(_, module, code)| has_effect(program, &program[module], code, &found)) {
            found.extend(members.map(|(global, ..)| global));
        }
    }
    found
}

fn has_effect(program: &Program, module: &Module, code: Node, effectful: &FxHashSet<Global>) -> bool {
    // Elsewhere in the standard modules, a panic only guards an argument.
    let panics_to_check =
        module.origin != Origin::Standard || matches!(&program.names[module.name], "option" | "result");
    let mut found = false;
    program.walk(code, |node| {
        found |= match node {
            Node::Function(function) => match program[function].body {
                Body::Builtin(builtin) => builtin.has_effect() || builtin == Builtin::Panic,
                Body::Host(_) => true,
                _ => false,
            },
            Node::Expr(expr) => match program[expr].kind {
                ExprKind::Global(Global::Function(function))
                    if matches!(program[function].body, Body::Builtin(Builtin::Panic)) =>
                {
                    panics_to_check
                }
                ExprKind::Global(global) => effectful.contains(&global),
                _ => false,
            },
            _ => return false,
        };
        !found
    });
    found
}
