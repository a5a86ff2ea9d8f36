//! The ways to loop without recursion, which total code must not have.
//!
//! With `data V = Fun(fn(V) -> V)`, `delta(Fun(delta))` loops, so types must be strictly positive (BF §6).
//! The other way is in `downcast`.

pub(super) mod downcast;

use rustc_hash::FxHashMap;

use super::{Prover, describe::collection::Walk};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{ExprKind, ModuleId, Node, Statement, TypeDeclarationId},
    types::Type,
};

#[derive(Clone, Default)]
pub struct Hazards {
    /// Whether a codatatype has a function type in its declaration.
    pub holds_function: FxHashMap<TypeDeclarationId, bool>,
}

pub type Checked = Result<(), Diagnostic>;

impl Prover<'_> {
    /// Checks one node of total code, not counting what is inside it.
    pub(super) fn check_hazards(&mut self, node: Node, module: ModuleId) -> Checked {
        let (program, typing) = (self.program, self.typing);
        let type_of = |expr| typing.exprs.get(expr).copied();
        match node {
            Node::Function(function) => {
                self.check_positive(typing.functions.get(function).copied(), program[function].span, module)?;
                self.check_dispatch(function, module)
            }
            Node::Expr(expr) => match &program[expr].kind {
                // Any other expression's type is made from those of its parts.
                ExprKind::Variable(_)
                | ExprKind::Global(_)
                | ExprKind::Ascribe(..)
                | ExprKind::ConstructorFunction(_) => {
                    self.check_positive(type_of(expr), program[expr].span, module)
                }
                ExprKind::Call { .. } | ExprKind::Instantiate(..) => {
                    for &argument in
                        typing.instances.get(&expr).into_iter().flatten().flat_map(|used| &used.arguments)
                    {
                        self.check_positive(Some(argument), program[expr].span, module)?;
                    }
                    self.check_positive(type_of(expr), program[expr].span, module)
                }
                ExprKind::Is(value, written) => match (type_of(*value), typing.tests.get(written)) {
                    (Some(known), Some(&tested)) => {
                        self.check_test(known, tested, program[*written].span, module)
                    }
                    _ => Ok(()),
                },
                ExprKind::Case(value, arms) => {
                    arms.iter().try_for_each(|arm| self.check_pattern(arm.pattern, type_of(*value), module))
                }
                &ExprKind::For { pattern, source, .. } => {
                    let list = type_of(source).filter(|_| self.walk(source) == Walk::List);
                    let element = list.and_then(|list| self.types.list_element(list).ok());
                    self.check_pattern(pattern, type_of(source).map(|_| element.unwrap_or(Type::ANY)), module)
                }
                ExprKind::Block(statements, _) => {
                    statements.iter().try_for_each(|statement| match *statement {
                        Statement::Let { pattern, value, .. } => {
                            self.check_pattern(pattern, type_of(value), module)
                        }
                        _ => Ok(()),
                    })
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn check_positive(&mut self, ty: Option<Type>, span: Span, module: ModuleId) -> Checked {
        let Some(culprit) = ty.and_then(|ty| self.types.recurs_negatively(ty)) else { return Ok(()) };
        let culprit = self.types.show(culprit, self.program, module);
        Err(Diagnostic::new(Code::NotTotal, span, format!("total code cannot use the type `{culprit}`"))
            .here("its type has that one in it")
            .note("the type recurs through a function's parameter, a complement or an unknown operator, so a value can be applied to itself and loop without recursion")
            .help("let the type recur only in fields and in the results of functions"))
    }
}
