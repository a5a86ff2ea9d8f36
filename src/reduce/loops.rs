//! Loops, and the jumps that leave them.

use ctsc_runtime::Collection;

use super::{
    Control::{self, Evaluate, Return},
    Outcome, Reducer, Rule, Value,
    limits::{error, refused, stuck},
    order::Sort,
    pattern::{Match, cell_of},
    stack::Frame,
    value::Head,
};
use crate::{
    diagnostic::Code,
    term::{ExprId, ExprKind, prelude},
};

/// The indexes of a loop's [`Frame::Rematch`]: its pattern needs a suspension, or its source is one.
const ELEMENT: u32 = 0;
const SOURCE: u32 = 1;

/// What a loop does next.
enum Turn {
    With(Value),
    Needs(Value),
    Done,
}

impl Reducer<'_> {
    /// Starts a loop whose operands are values. They become the state that [`Frame::Loop`] describes.
    pub(super) fn start_loop(&mut self, expr: ExprId) -> Outcome<Control> {
        match self.program[expr].kind {
            ExprKind::For { .. } => {
                let (source, support) = (self.pop(), self.program.support);
                let source = match self.sort(&source) {
                    Sort::Dict => self.call_support(support.dict_to_list, vec![source])?,
                    Sort::Set => self.call_support(support.set_to_list, vec![source])?,
                    _ => source,
                };
                self.stack.operands.extend([source, Value::Int(0)]);
            }
            ExprKind::ForRange { step: None, .. } => self.stack.operands.push(Value::Int(1)),
            ExprKind::ForRange { .. } if matches!(self.stack.operands.last(), Some(Value::Int(0))) => {
                return error(Code::Panic, crate::language::ZERO_STEP);
            }
            _ => {}
        }
        let mark = u32::try_from(self.stack.variables.len()).or_else(|_| refused())?;
        self.turn(expr, mark)
    }

    /// Goes on with a loop whose frame has just been taken off.
    pub(super) fn turn(&mut self, expr: ExprId, mark: u32) -> Outcome<Control> {
        self.redex = Some(expr);
        self.stack.variables.truncate(mark as usize);
        let turn = match self.program[expr].kind {
            ExprKind::While(condition, _) => {
                self.stack.frames.push(Frame::Condition(expr, mark));
                self.charge_call()?;
                return self.by(Rule::Loop, Evaluate(condition));
            }
            ExprKind::ForRange { inclusive, .. } => self.next_number(inclusive)?,
            _ => self.next_element()?,
        };
        let frame = Frame::Loop(expr, mark);
        self.stack.frames.push(frame);
        match turn {
            Turn::With(element) => {
                self.charge_call()?;
                self.enter_turn(expr, element)
            }
            Turn::Needs(suspension) => {
                self.wait(Frame::Rematch(expr, SOURCE), suspension.clone());
                self.force(suspension)
            }
            Turn::Done => {
                self.drop_frame();
                self.by(Rule::Loop, Return(Value::Unit))
            }
        }
    }

    /// Goes on with a loop after the suspension that it needed has run.
    pub(super) fn resume_turn(&mut self, expr: ExprId, index: u32, value: Value) -> Outcome<Control> {
        if index == ELEMENT {
            return self.enter_turn(expr, value);
        }
        let Some(Frame::Loop(_, mark)) = self.stack.frames.pop() else { return stuck("a lost loop") };
        self.turn(expr, mark)
    }

    /// The condition of a `while` has given `value`.
    pub(super) fn test_condition(&mut self, expr: ExprId, mark: u32, value: &Value) -> Outcome<Control> {
        match self.program[expr].kind {
            ExprKind::While(_, body) if value.is_true() => {
                self.stack.frames.push(Frame::Loop(expr, mark));
                self.by(Rule::If, Evaluate(body))
            }
            _ => self.by(Rule::If, Return(Value::Unit)),
        }
    }

    fn enter_turn(&mut self, expr: ExprId, element: Value) -> Outcome<Control> {
        let (ExprKind::For { pattern, body, .. } | ExprKind::ForRange { pattern, body, .. }) =
            self.program[expr].kind
        else {
            return stuck("a lost loop");
        };
        match self.matches(pattern, &element)? {
            Match::Yes => self.by(Rule::Loop, Evaluate(body)),
            Match::No => stuck("a `for` that does not match its element"),
            Match::Needs(suspension) => {
                self.wait(Frame::Rematch(expr, ELEMENT), element);
                self.force(suspension)
            }
        }
    }

    fn next_number(&mut self, inclusive: bool) -> Outcome<Turn> {
        let [.., Value::Int(next), Value::Int(to), Value::Int(step)] = &mut self.stack.operands[..] else {
            return stuck("a range of something other than Ints");
        };
        let number = *next;
        let is_before_end = if *step > 0 { number < *to } else { number > *to };
        if !(is_before_end || (inclusive && number == *to)) {
            return Ok(Turn::Done);
        }
        // This may leave Int's range, but then it is past the end.
        *next += *step;
        Ok(Turn::With(Value::Int(number)))
    }

    fn next_element(&mut self) -> Outcome<Turn> {
        let [.., source, Value::Int(position)] = &mut self.stack.operands[..] else {
            return stuck("a lost loop");
        };
        let at = *position as usize;
        let found = match (&*source, source.head()) {
            (Value::String(_), _) => source.text()[at..]
                .chars()
                .next()
                .map(|next| (self.heap.string(next.to_string()), next.len_utf8())),
            (_, Some(Head::Collection(Collection::Table))) => {
                source.parts().get(at..at + 2).map(|entry| (self.heap.node(Head::Tuple, entry.to_vec()), 2))
            }
            (_, Some(Head::Packed(_, bytes))) => bytes.get(at).map(|&byte| (Value::Int(byte.into()), 1)),
            (_, Some(Head::Collection(_))) => source.parts().get(at).map(|element| (element.clone(), 1)),
            _ => {
                let Some(cell) = cell_of(source) else { return Ok(Turn::Needs(source.clone())) };
                let [element, rest] = cell.parts() else { return Ok(Turn::Done) };
                *source = rest.clone();
                Some((element.clone(), 0))
            }
        };
        let Some((element, width)) = found else { return Ok(Turn::Done) };
        *position += width as i64;
        Ok(Turn::With(element))
    }

    /// What a `for` has not reached of a String or a collection.
    pub(super) fn remainder(&self, source: &Value, at: usize) -> Value {
        match source.head() {
            Some(&Head::Collection(kind)) => {
                self.heap.node(Head::Collection(kind), source.parts()[at..].to_vec())
            }
            Some(Head::Packed(sort, bytes)) => self.heap.node(Head::Packed(*sort, bytes[at..].into()), []),
            _ => self.heap.string(&source.text()[at..]),
        }
    }

    /// `break`, or with `goes_on`, `continue`.
    pub(super) fn jump(&mut self, goes_on: bool) -> Outcome<Control> {
        self.unwind_to(|frame| matches!(frame, Frame::Loop(..)))?;
        if !goes_on {
            self.drop_frame();
        }
        self.by(Rule::Jump, Return(Value::Unit))
    }

    /// `return value`.
    pub(super) fn leave(&mut self, value: Value) -> Outcome<Control> {
        self.unwind_to_body()?;
        self.by(Rule::Jump, Return(value))
    }

    /// `value?`.
    pub(super) fn unwrap_or_leave(&mut self, value: Value) -> Outcome<Control> {
        match (value.constructor(), value.parts()) {
            (Some(head), [inner]) if head != prelude::ERR => self.by(Rule::Iota, Return(inner.clone())),
            _ => self.leave(value),
        }
    }

    pub(super) fn unwind_to_body(&mut self) -> Outcome<()> {
        self.unwind_to(|frame| matches!(frame, Frame::Body { .. }))
    }

    fn unwind_to(&mut self, is_target: impl Fn(&Frame) -> bool) -> Outcome<()> {
        while let Some(frame) = self.stack.frames.last() {
            if is_target(frame) {
                return Ok(());
            }
            self.drop_frame();
        }
        stuck("a jump with nowhere to go")
    }

    fn drop_frame(&mut self) {
        let held = self.stack.frames.pop().map_or(0, |frame| frame.operands(self.program));
        self.stack.operands.truncate(self.stack.operands.len() - held);
    }
}
