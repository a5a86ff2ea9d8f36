//! Warnings: what checks, but cannot be meant.
//!
//! These passes read a program that has no errors, and change nothing about how it runs. A warning must be
//! nearly certain, so a question that the types cannot answer within their budget gives none.

mod comparison;
mod constant;
mod copies;
mod dropped;
mod field;
mod json;
mod mentions;
mod parts;
#[cfg(test)]
mod tests;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod unused;

use rustc_hash::{FxHashMap, FxHashSet};

#[cfg(any(test, feature = "cli"))]
pub use self::unused::unused;
use crate::{
    check::Checked,
    diagnostic::{Code, Diagnostic},
    source::{Name, Span},
    term::*,
    types::{Shape, Type, Types},
    typing::Typing,
};

/// The questions about types may take as many steps as checking did, and this many more.
const SPARE_STEPS: u64 = 2_000_000;

/// Warnings, by when they are worth showing.
#[derive(Default)]
pub struct Findings {
    /// The program probably gives a wrong result.
    pub faults: Vec<Diagnostic>,
    /// It may work as it is, so these would be noise each time that it runs. So would what is [`unused`].
    pub doubts: Vec<Diagnostic>,
}

/// The likely mistakes in the modules of this origin.
pub fn mistakes(program: &Program, checked: &mut Checked, root: ModuleId, origin: Origin) -> Findings {
    let mut linter = Linter {
        program,
        last_step: 2 * checked.types.steps() + SPARE_STEPS,
        typing: &checked.typing,
        types: &mut checked.types,
        module: root,
        origin,
        found: Findings::default(),
        constant_variables: FxHashSet::default(),
        reported_constants: FxHashSet::default(),
        added_keys: FxHashSet::default(),
        effectful: None,
        known_labels: None,
    };
    for &item in program.components.iter().flat_map(|component| &component.items) {
        let Some((_, module, code)) = mentions::code_of(program, item) else { continue };
        if program[module].origin == origin {
            linter.module = module;
            program.walk(code, |node| linter.visit(node));
        }
    }
    linter.main_result(root);
    linter.found
}

struct Linter<'a> {
    program: &'a Program,
    last_step: u64,
    typing: &'a Typing,
    types: &'a mut Types,
    /// The one whose code is being read.
    module: ModuleId,
    origin: Origin,
    found: Findings,
    /// The variables so far that are bound to constants, with no annotation.
    constant_variables: FxHashSet<VariableId>,
    reported_constants: FxHashSet<ExprId>,
    /// The indexes in places that are assigned to, where a new key is added and not sought.
    added_keys: FxHashSet<ExprId>,
    /// Found when a dropped value first needs it.
    effectful: Option<FxHashSet<Global>>,
    /// The labels that some code reads or some type declares.
    known_labels: Option<FxHashSet<Name>>,
}

/// A call of a standard function by its name.
#[derive(Clone, Copy)]
struct StandardCall<'a> {
    module: &'a str,
    name: &'a str,
    arguments: &'a [ExprId],
}

impl<'a> Linter<'a> {
    /// Says whether to go inside.
    fn visit(&mut self, node: Node) -> bool {
        let expr = match node {
            _ if self.types.steps() > self.last_step => return false,
            Node::Expr(expr) if self.type_of(expr).is_some() => expr,
            Node::Function(function) => {
                // A branch of an open function may lie in another file than the function.
                self.module = self.program[function].module;
                return true;
            }
            _ => return false,
        };
        match &self.program[expr].kind {
            ExprKind::Block(statements, _) => {
                statements.iter().for_each(|statement| self.statement(statement))
            }
            ExprKind::For { body, .. } | ExprKind::ForRange { body, .. } | ExprKind::While(_, body) => {
                self.copies(expr);
                self.dropped(*body)
            }
            ExprKind::If(condition, yes, no) => self.unchecked_branches(*condition, &[*yes, *no]),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.unchecked_branches(*left, &[*right])
            }
            ExprKind::Case(_, arms) => arms.iter().for_each(|arm| self.misleading_names(arm.pattern)),
            ExprKind::Binary(operator @ (Operator::Equal | Operator::NotEqual), left, right) => {
                _ = self.equality(expr, *operator, *left, *right);
            }
            ExprKind::Index(container, key) => _ = self.indexing(*container, *key),
            ExprKind::Record(base, fields) => self.record_labels(expr, *base, fields),
            ExprKind::Assign { place, operator: None, .. } => match self.program[*place].kind {
                ExprKind::Index(_, key) => _ = self.added_keys.insert(key),
                ExprKind::Field(record, label) => self.assigned_label(*place, record, label),
                _ => {}
            },
            _ => {}
        }
        if let Some(call) = self.standard_call(expr) {
            self.lookup(call);
            self.ordering(expr, call);
            self.printing(call);
            self.dropped_by_each(call);
        }
        true
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Discard(value) => self.dropped(value),
            Statement::Let { pattern, otherwise: Some(_), .. } => self.misleading_names(pattern),
            Statement::Let { pattern, annotation: None, value, .. } if self.is_constant(value) => {
                self.constant_variables.extend(self.program.pattern_variables(pattern));
            }
            _ => {}
        }
    }

    fn standard_call(&self, expr: ExprId) -> Option<StandardCall<'a>> {
        let program = self.program;
        let ExprKind::Call { callee, arguments, .. } = &program[expr].kind else { return None };
        let function = program.named_function(*callee, &FxHashMap::default())?;
        let module = &program[program[function].module];
        let name = &program.names[program[function].name?];
        (module.origin == Origin::Standard).then(|| StandardCall {
            module: &program.names[module.name],
            name,
            arguments,
        })
    }

    fn main_result(&mut self, root: ModuleId) -> Option<()> {
        let program = self.program;
        let &Global::Function(main) = program[root].values.get(&program.names.find("main")?)? else {
            return None;
        };
        let Body::Expr(body) = program[main].body else { return None };
        if self.may_be_err(self.type_of(body)?) {
            let message = "`main` may give an `Err`, and the program then still ends with status 0";
            let warning = Diagnostic::new(Code::DroppedValue, program[main].span, message);
            self.found.doubts.push(
                warning.help("give the Result to `io.or_exit`, which prints an `Err` and ends with status 1"),
            );
        }
        Some(())
    }

    /// Whether the type names `Err`, rather than just being wide enough for it.
    fn may_be_err(&mut self, ty: Type) -> bool {
        self.named_shapes(ty).contains(&Shape::Cell(prelude::ERR))
    }

    /// `None` for code that is never reached.
    fn type_of(&self, expr: ExprId) -> Option<Type> {
        self.typing.exprs.get(expr).copied()
    }

    fn span(&self, expr: ExprId) -> Span {
        self.program[expr].span
    }

    fn show(&mut self, ty: Type) -> String {
        self.types.show(ty, self.program, self.module)
    }
}
