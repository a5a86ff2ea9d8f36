//! The evaluation context, kept on the heap: what remains to be done with the value being computed.

use std::collections::TryReserveError;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    CallSite, Value,
    places::{indexes, passed_places},
};
use crate::term::{ExprId, ExprKind, FunctionId, Node, Parameter, Program, Statement, VariableId};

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
    /// `let p = v else { [] }`, which never ends.
    Otherwise,
    /// The body of a loop, whose variables start at this index. On the operand stack a `for` has its source
    /// and the position in it, or a range's next number, end and step.
    Loop(ExprId, u32),
    /// `while [] { e }`, with the same index.
    Condition(ExprId, u32),
    /// A call with `&` arguments, whose indexes are on the operand stack, as one tuple.
    WriteBack(ExprId),
    /// The body of a function, whose variables start at `base`.
    Body { function: FunctionId, site: Option<ExprId>, base: u32 },
}

impl Frame {
    /// How many values it holds on the operand stack.
    pub fn operands(self, program: &Program) -> usize {
        match self {
            Frame::Operand(_, done) => done as usize,
            Frame::Guard(..) | Frame::Rematch(..) | Frame::Update | Frame::WriteBack(_) => 1,
            Frame::Statement(..) | Frame::Otherwise | Frame::Condition(..) | Frame::Body { .. } => 0,
            Frame::Loop(expr, _) => match program[expr].kind {
                ExprKind::For { .. } => 2,
                ExprKind::ForRange { .. } => 3,
                _ => 0,
            },
        }
    }

    /// The same in every call.
    fn anywhere(self) -> Frame {
        match self {
            Frame::Loop(expr, _) | Frame::Condition(expr, _) => Frame::Loop(expr, 0),
            _ => self,
        }
    }
}

#[derive(Default)]
pub struct Stack {
    pub frames: Vec<Frame>,
    pub operands: Vec<Value>,
    /// The substitution, delayed. Binders are unique, so the last entry for a variable is the right one.
    pub variables: Vec<(VariableId, Value)>,
}

/// The order of evaluation: the operand of `expr` that comes `index`th, if it has so many.
pub fn operand(program: &Program, expr: ExprId, index: usize) -> Option<ExprId> {
    use ExprKind::*;
    match &program[expr].kind {
        Interpolate(parts) | Construct(_, parts) | Tuple(parts) => parts.get(index).copied(),
        List(items, rest) => items.get(index).copied().or(rest.filter(|_| index == items.len())),
        Record(Some(base), _) if index == 0 => Some(*base),
        Record(base, fields) => fields.get(index - usize::from(base.is_some())).map(|(_, value)| *value),
        Call { callee, piped, .. } if index == usize::from(*piped) => Some(*callee),
        Call { arguments, .. } => arguments.get(index.saturating_sub(1)).copied(),
        Assign { place, value, .. } => indexes(program, *place).chain([*value]).nth(index),
        InOut(place) => indexes(program, *place).nth(index),
        ForRange { from, to, step, .. } => [*from, *to].into_iter().chain(*step).nth(index),
        For { source: first, .. } | Part(first, _) | Return(first) | Try(first) => {
            (index == 0).then_some(*first)
        }
        Binary(_, left, right) | Index(left, right) => [*left, *right].get(index).copied(),
        Field(first, _) | Instantiate(first, _) | Is(first, _) | Not(first) | Negate(first) => {
            (index == 0).then_some(*first)
        }
        If(first, ..) | Case(first, _) | And(first, _) | Or(first, _) => (index == 0).then_some(*first),
        Int(_) | Float(_) | String(_) | Variable(_) | Global(_) | ConstructorFunction(_) | Closure(_) => None,
        Ascribe(..) | Block(..) | While(..) | Break | Continue | Error => None,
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

    /// Grows ahead of need, so that running out of memory is an error and not an abort.
    pub fn reserve(&mut self) -> Result<(), TryReserveError> {
        const AHEAD: usize = 256;
        self.frames.try_reserve(AHEAD)?;
        self.operands.try_reserve(AHEAD)?;
        self.variables.try_reserve(AHEAD)
    }

    /// The calls in progress, innermost first, starting from the expression that failed.
    pub fn trace(&self, program: &Program, mut place: Option<ExprId>) -> Vec<CallSite> {
        let mut trace = Vec::new();
        for frame in self.frames.iter().rev() {
            if let Frame::Body { function, site, .. } = *frame {
                trace.extend(
                    place.map(|expr| CallSite { span: program[expr].span, function: Some(function) }),
                );
                place = site;
                if trace.len() == TRACE_LIMIT {
                    return trace;
                }
            }
        }
        trace.extend(place.map(|expr| CallSite { span: program[expr].span, function: None }));
        trace
    }

    /// A real substitution would have dropped a value that the rest of the term does not mention, such as
    /// the first cell of a stream that a callee is walking. This drops those of every waiting call, and at
    /// the start of a loop's turn those of the running one.
    pub fn forget_dead_variables(&mut self, program: &Program) {
        let mut mentions = FxHashMap::default();
        let (mut first_frame, mut first_variable, mut parameters) = (0, 0, &[][..]);
        let bodies = self.frames.iter().enumerate().filter_map(|(index, frame)| match *frame {
            Frame::Body { function, base, .. } => {
                Some((index, base as usize, &program[function].parameters[..]))
            }
            _ => None,
        });
        let starts_turn = matches!(self.frames.last(), Some(Frame::Loop(..) | Frame::Condition(..)));
        let running = starts_turn.then_some((self.frames.len(), self.variables.len(), &[][..]));
        for (index, base, next_parameters) in bodies.chain(running) {
            let waiting = self.frames[first_frame..index].iter().map(|frame| frame.anywhere());
            for frame in waiting.clone() {
                mentions.entry(frame).or_insert_with(|| still_mentioned(program, frame));
            }
            for (variable, value) in &mut self.variables[first_variable..base] {
                if matches!(value, Value::Node(_) | Value::String(_))
                    && !waiting.clone().any(|frame| mentions[&frame].contains(variable))
                    && !parameters.iter().any(|own: &Parameter| own.in_out && own.variable == *variable)
                {
                    *value = Value::Unit;
                }
            }
            (first_frame, first_variable, parameters) = (index + 1, base, next_parameters);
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
        Frame::Loop(expr, _) | Frame::Condition(expr, _) | Frame::WriteBack(expr) => (expr, 0),
        Frame::Update | Frame::Otherwise | Frame::Body { .. } => return FxHashSet::default(),
    };
    let mut remaining = Vec::new();
    match &program[expr].kind {
        ExprKind::Block(statements, result) => {
            if let Statement::Let { otherwise, .. } = statements[index] {
                remaining.extend(otherwise.map(Node::Expr));
            }
            for statement in &statements[index + 1..] {
                match statement {
                    Statement::Let { value, otherwise, .. } => {
                        remaining.extend([*value].into_iter().chain(*otherwise).map(Node::Expr))
                    }
                    Statement::Discard(value) => remaining.push(Node::Expr(*value)),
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
        ExprKind::For { body, .. } => remaining.push(Node::Expr(*body)),
        // A place is read after the operands that follow it.
        ExprKind::Assign { .. } | ExprKind::InOut(_) | ExprKind::While(..) | ExprKind::ForRange { .. } => {
            remaining.push(Node::Expr(expr))
        }
        _ => {
            if !matches!(frame, Frame::WriteBack(_)) {
                program.children(Node::Expr(expr), |child| remaining.push(child));
                remaining.drain(..=index);
            }
            remaining.extend(passed_places(program, expr).map(|(_, place)| Node::Expr(place)));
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
