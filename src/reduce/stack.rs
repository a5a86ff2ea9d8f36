//! The evaluation context, kept on the heap: what remains to be done with the value being computed.

use std::collections::TryReserveError;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Place, Value};
use crate::term::{ExprId, ExprKind, FunctionId, Node, Program, Statement, VariableId};

/// The most places in the trace of an error.
const TRACE_LIMIT: usize = 64;

/// One layer of the context. `[]` marks the hole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Frame {
    /// `f(v, [], e)`: the operands before this index are on the operand stack.
    Operand(ExprId, u32),
    /// `{ let p = []; e }`, at the statement with this index.
    Statement(ExprId, u32),
    /// `case v { p if [] => e }`, at the arm with this index; `v` is on the operand stack.
    Guard(ExprId, u32),
    /// This arm or statement matches the top operand again once the hole, a suspension inside it, has run.
    Rematch(ExprId, u32),
    /// The suspension on the operand stack remembers the hole's value.
    Update,
    /// The body of a function, whose variables start at `base`.
    Body { function: FunctionId, site: Option<ExprId>, base: u32 },
}

#[derive(Default)]
pub struct Stack {
    pub frames: Vec<Frame>,
    pub operands: Vec<Value>,
    /// The substitution, delayed. Binders are unique, so the last entry for a variable is the right one.
    pub variables: Vec<(VariableId, Value)>,
}

/// The order of evaluation: the operand of `kind` that comes `index`th, if it has so many.
pub fn operand(kind: &ExprKind, index: usize) -> Option<ExprId> {
    use ExprKind::*;
    match kind {
        Interpolate(parts) | Construct(_, parts) | Tuple(parts) => parts.get(index).copied(),
        List(items, rest) => items.get(index).copied().or(rest.filter(|_| index == items.len())),
        Record(Some(base), _) if index == 0 => Some(*base),
        Record(base, fields) => fields.get(index - usize::from(base.is_some())).map(|(_, value)| *value),
        Call { callee, piped, .. } if index == usize::from(*piped) => Some(*callee),
        Call { arguments, .. } => arguments.get(index.saturating_sub(1)).copied(),
        Binary(_, left, right) => [*left, *right].get(index).copied(),
        Field(first, _) | Instantiate(first, _) | Is(first, _) | Not(first) | Negate(first) => {
            (index == 0).then_some(*first)
        }
        If(first, ..) | Case(first, _) | And(first, _) | Or(first, _) => (index == 0).then_some(*first),
        Int(_) | Float(_) | String(_) | Variable(_) | Global(_) | ConstructorFunction(_) | Closure(_) => None,
        Ascribe(..) | Block(..) | Error => None,
        _ => None,
    }
}

/// The last value bound to `variable`.
pub fn look_up(variables: &[(VariableId, Value)], variable: VariableId) -> Option<&Value> {
    variables.iter().rfind(|(other, _)| *other == variable).map(|(_, value)| value)
}

impl Stack {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..]) + size_of_val(&self.operands[..]) + size_of_val(&self.variables[..])
    }

    /// Grows ahead of need, so that a refusal by the system is an error and not an abort.
    pub fn reserve(&mut self) -> Result<(), TryReserveError> {
        const AHEAD: usize = 256;
        self.frames.try_reserve(AHEAD)?;
        self.operands.try_reserve(AHEAD)?;
        self.variables.try_reserve(AHEAD)
    }

    /// The calls in progress, innermost first, starting from the expression that failed.
    pub fn trace(&self, program: &Program, mut place: Option<ExprId>) -> Vec<Place> {
        let mut trace = Vec::new();
        for frame in self.frames.iter().rev() {
            if let Frame::Body { function, site, .. } = *frame {
                trace.extend(place.map(|expr| Place { span: program[expr].span, function: Some(function) }));
                place = site;
                if trace.len() == TRACE_LIMIT {
                    return trace;
                }
            }
        }
        trace.extend(place.map(|expr| Place { span: program[expr].span, function: None }));
        trace
    }

    /// A real substitution would have dropped a value that the rest of the term does not mention, such as
    /// the first cell of a stream that a callee is walking. This drops those of every waiting call.
    pub fn forget_dead_variables(&mut self, program: &Program) {
        let mut mentions = FxHashMap::default();
        let (mut first_frame, mut first_variable) = (0, 0);
        for (index, frame) in self.frames.iter().enumerate() {
            let Frame::Body { base, .. } = *frame else { continue };
            let waiting = &self.frames[first_frame..index];
            for &frame in waiting {
                mentions.entry(frame).or_insert_with(|| still_mentioned(program, frame));
            }
            for (variable, value) in &mut self.variables[first_variable..base as usize] {
                if matches!(value, Value::Node(_) | Value::String(_))
                    && !waiting.iter().any(|frame| mentions[frame].contains(variable))
                {
                    *value = Value::Unit;
                }
            }
            (first_frame, first_variable) = (index + 1, base as usize);
        }
    }
}

/// The variables that a frame mentions after its hole.
fn still_mentioned(program: &Program, frame: Frame) -> FxHashSet<VariableId> {
    let (expr, index) = match frame {
        Frame::Operand(expr, index)
        | Frame::Statement(expr, index)
        | Frame::Guard(expr, index)
        | Frame::Rematch(expr, index) => (expr, index as usize),
        Frame::Update | Frame::Body { .. } => return FxHashSet::default(),
    };
    let mut remaining = Vec::new();
    match &program[expr].kind {
        ExprKind::Block(statements, result) => {
            for statement in &statements[index + 1..] {
                match statement {
                    Statement::Let { value, .. } | Statement::Discard(value) => {
                        remaining.push(Node::Expr(*value))
                    }
                    Statement::Functions(group) => {
                        remaining.extend(group.iter().map(|(_, f)| Node::Function(*f)))
                    }
                }
            }
            remaining.push(Node::Expr(*result));
        }
        ExprKind::Case(_, arms) => {
            remaining.extend(
                arms[index..].iter().flat_map(|arm| arm.guard.into_iter().chain([arm.body])).map(Node::Expr),
            );
        }
        _ => {
            program.children(Node::Expr(expr), |child| remaining.push(child));
            remaining.drain(..=index);
        }
    }
    let mut mentioned = FxHashSet::default();
    for root in remaining {
        program.walk(root, |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Variable(variable) = program[expr].kind
            {
                mentioned.insert(variable);
            }
            true
        });
    }
    mentioned
}
