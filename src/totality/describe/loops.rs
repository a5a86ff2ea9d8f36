//! A loop is the local function that takes the variables which it assigns, and calls itself for each turn.
//!
//! A `for` takes one more parameter that falls at each turn: the rest of its list, or a count of the turns left.

use super::{
    Describer,
    collection::Walk,
    jump::{Frame, Jump, Turn},
};
use crate::{
    source::Span,
    stack::grow,
    term::{ExprId, ExprKind, Operator, PatternId, Statement, prelude},
    totality::flow::{Edge, Kind, Operation, Source, ValueId, parameter::Parameter},
};

/// The most times that a statement is described, once for each path that leads to it.
const COPY_LIMIT: usize = 64;

/// What follows a statement in a loop's body.
#[derive(Clone, Copy)]
enum Rest<'r> {
    NextTurn,
    Block(&'r [Statement], ExprId, &'r Rest<'r>),
}

impl Describer<'_, '_> {
    pub(super) fn while_loop(&mut self, expr: ExprId, condition: ExprId, body: ExprId) -> ValueId {
        self.repeat(expr, None, body, |this, _| {
            let value = this.expr(condition);
            if !matches!(this.program[condition].kind, ExprKind::Construct(truth, _) if truth == prelude::TRUE) {
                this.may_end();
            }
            this.assume(value, true);
            None
        })
    }

    pub(super) fn for_loop(
        &mut self,
        expr: ExprId,
        pattern: PatternId,
        source: ExprId,
        body: ExprId,
    ) -> ValueId {
        let collection = self.expr(source);
        let walk = self.prover.walk(source);
        let first = match walk {
            Walk::List => Some(collection),
            Walk::Finite => Some(self.add(Kind::Unknown)),
            Walk::Endless => None,
        };
        self.repeat(expr, first, body, |this, left| {
            this.may_end();
            let (Walk::List, Some(list)) = (walk, left) else {
                let element = this.visited(source, collection);
                this.pattern(pattern, element);
                return left.map(|turns| this.count_down(turns));
            };
            let [head, tail] = [0, 1].map(|index| this.matched_part(list, Edge::Field(prelude::CONS, index)));
            this.pattern(pattern, head);
            Some(tail)
        })
    }

    pub(super) fn range_loop(&mut self, expr: ExprId) -> ValueId {
        let ExprKind::ForRange { pattern, from, to, inclusive, step, body } = self.program[expr].kind else {
            return self.add(Kind::Unknown);
        };
        let (from, to, step) = (self.expr(from), self.expr(to), step.map(|step| self.expr(step)));
        let step = step.map_or(Some(1), |step| self.prover.constant(step));
        let turns = self.add(Kind::Unknown);
        self.repeat(expr, Some(turns), body, |this, left| {
            this.may_end();
            let zero = this.add(Kind::Int(0, this.point.matched));
            let unknown = this.add(Kind::Unknown);
            // As a sum it is known to be an Int, which has no parts.
            let counter = this.on_ints(Operator::Add, unknown, zero);
            if let Some(step) = step {
                let before_end = if inclusive { Operator::LessOrEqual } else { Operator::Less };
                let order = [
                    (from, Operator::LessOrEqual, counter),
                    (counter, before_end, to),
                    (from, before_end, to),
                ];
                for (early, operator, late) in order {
                    let (low, high) = if step > 0 { (early, late) } else { (late, early) };
                    let holds = this.on_ints(operator, low, high);
                    this.assume(holds, true);
                }
            }
            this.pattern(pattern, counter);
            left.map(|turns| this.count_down(turns))
        })
    }

    fn on_ints(&mut self, operator: Operator, left: ValueId, right: ValueId) -> ValueId {
        self.add(Kind::Operation(Operation::Int(operator), left, right, self.point.matched))
    }

    fn count_down(&mut self, turns: ValueId) -> ValueId {
        let one = self.add(Kind::Int(1, self.point.matched));
        let is_left = self.on_ints(Operator::GreaterOrEqual, turns, one);
        self.assume(is_left, true);
        self.on_ints(Operator::Subtract, turns, one)
    }

    fn may_end(&mut self) {
        let fork = self.fork(Default::default());
        self.aside(fork, Self::end_loop);
    }

    /// `begin` starts a turn. It gets the extra parameter, which is `first` at first, and gives the next one.
    fn repeat(
        &mut self,
        expr: ExprId,
        first: Option<ValueId>,
        body: ExprId,
        begin: impl FnOnce(&mut Self, Option<ValueId>) -> Option<ValueId>,
    ) -> ValueId {
        let variables = self.assigned.by(self.program, expr);
        let (count, initial) = (variables.len(), self.values_of(&variables));
        let names = variables.iter().copied().map(Some).chain(first.map(|_| None));
        let written = names.zip(0..).map(|(variable, place)| Parameter { place, variable, annotation: None });
        let routine = self.prover.declare_with(Source::Loop(expr), Some(self.routine), written.collect());
        let parameters = self.prover.flow[routine].parameters.clone();
        let turn = Turn { routine, rest: None, in_body: false, ends: false, escapes: Vec::new() };
        let mut outcome = None;
        self.inside(routine, |this| {
            this.bind_all(variables.iter().copied(), &parameters);
            this.frames.push(Frame::new(variables.clone(), Some(turn)));
            let rest = begin(this, parameters.get(count).copied());
            if let Some(Frame { turn: Some(turn), .. }) = this.frames.last_mut() {
                (turn.rest, turn.in_body) = (rest, true);
            }
            this.run(body, &Rest::NextTurn);
            let frame = this.frames.pop().expect("it was pushed above");
            let mut results = vec![this.outputs(&frame)];
            let flow = &mut *this.prover.flow;
            let is_turn = |&&value: &&ValueId| matches!(flow[value].kind, Kind::Call(call) if flow[call].callee == routine);
            results.extend(flow[routine].values.iter().filter(is_turn));
            flow.routines[routine].exits = frame.exits;
            outcome = frame.turn;
            this.either(results)
        });
        let outputs =
            self.call(routine, self.loop_head(expr), |_, _| initial.into_iter().chain(first).collect());
        let values: Vec<_> =
            (0..=count).map(|index| self.part(outputs, Edge::output(count, index))).collect();
        self.bind_all(variables.iter().copied(), &values);
        let Some(Turn { ends, escapes, .. }) = outcome else { return outputs };
        for jump in escapes {
            let fork = self.fork(Default::default());
            self.aside(fork, |this| this.jump(jump, (jump == Jump::Return).then_some(values[count])));
        }
        if ends { self.build([]) } else { self.dead_end() }
    }

    /// The loop without its body.
    fn loop_head(&self, expr: ExprId) -> Span {
        let last = match self.program[expr].kind {
            ExprKind::While(last, _) | ExprKind::For { source: last, .. } => last,
            ExprKind::ForRange { to, step, .. } => step.unwrap_or(to),
            _ => expr,
        };
        Span { end: self.program[last].span.end, ..self.program[expr].span }
    }

    pub(super) fn next_turn(&mut self) -> ValueId {
        if let Some(Frame { variables, turn: Some(Turn { routine, rest, .. }), .. }) = self.frames.last()
            && let Source::Loop(expr) = self.prover.flow[*routine].source
            && !self.point.is_dead
        {
            let (variables, routine, rest) = (variables.clone(), *routine, *rest);
            let values = self.values_of(&variables);
            self.call(routine, self.loop_head(expr), |_, _| values.into_iter().chain(rest).collect());
        }
        self.dead_end()
    }

    /// Describes a statement, and then all that follows it in the turn. Each path gets a call of its own, or after
    /// `if … { i += 1 } else { j += 1 }` it would seem that neither need move.
    fn run(&mut self, expr: ExprId, rest: &Rest) {
        grow(|| match &self.program[expr].kind {
            ExprKind::Block(statements, result) => self.resume(&Rest::Block(statements, *result, rest)),
            _ if let Some(copies) = self.copies_after(expr, rest) => {
                let outer = std::mem::replace(&mut self.copies, copies);
                self.control(expr, &|this, branch| {
                    this.run(branch, rest);
                    this.dead_end()
                });
                self.copies = outer;
            }
            _ => {
                self.expr(expr);
                self.resume(rest);
            }
        });
    }

    fn resume(&mut self, rest: &Rest) {
        let &Rest::Block(mut statements, result, outer) = rest else {
            self.next_turn();
            return;
        };
        while let ([statement, later @ ..], false) = (statements, self.point.is_dead) {
            match *statement {
                Statement::Discard(expr) if self.copies_after(expr, rest).is_some() => {
                    return self.run(expr, &Rest::Block(later, result, outer));
                }
                _ => self.statement(statement),
            }
            statements = later;
        }
        if !self.point.is_dead {
            self.run(result, outer);
        }
    }

    /// How often `rest` is described if the paths through `expr` are kept apart, where that is worth it.
    fn copies_after(&mut self, expr: ExprId, rest: &Rest) -> Option<usize> {
        let paths = match &self.program[expr].kind {
            ExprKind::If(..) => 2,
            ExprKind::Case(_, arms) => arms.len(),
            ExprKind::Block(..) => 1,
            _ => return None,
        };
        let copies = if let Rest::NextTurn = rest { self.copies } else { self.copies.saturating_mul(paths) };
        (copies <= COPY_LIMIT && !self.assigned.by(self.program, expr).is_empty()).then_some(copies)
    }
}
