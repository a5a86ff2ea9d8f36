//! Leaving a function or a loop.

use std::sync::Arc;

use super::Describer;
use crate::{
    term::{ExprId, FunctionId, VariableId, prelude},
    totality::flow::{Edge, Kind, RoutineId, ValueId, parameter::in_out},
    types::{Extent, Shape},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    Return,
    Break,
    Continue,
}

/// A function or loop that is being described. It gives a tuple of its variables, and then of what is returned.
pub(super) struct Frame {
    /// A function's `&` parameters, or what a loop assigns.
    pub variables: Arc<[VariableId]>,
    /// The values of the variables at each way out.
    pub exits: Vec<Vec<ValueId>>,
    pub returned: Vec<ValueId>,
    pub turn: Option<Turn>,
}

pub(super) struct Turn {
    pub routine: RoutineId,
    /// What is left for the next turn of a `for`.
    pub rest: Option<ValueId>,
    /// A `break` or `continue` in the condition of a `while` belongs to the loop around it.
    pub in_body: bool,
    pub ends: bool,
    /// The jumps that go on outside the loop.
    pub escapes: Vec<Jump>,
}

impl Frame {
    pub fn new(variables: Arc<[VariableId]>, turn: Option<Turn>) -> Frame {
        Frame { variables, exits: Vec::new(), returned: Vec::new(), turn }
    }
}

impl Describer<'_, '_> {
    /// Describes the body of a function, which changes nothing around it. `applied` is a layer of parameters
    /// that `body` gives to its result.
    pub(super) fn function_body(
        &mut self,
        function: FunctionId,
        applied: Option<&[ValueId]>,
        body: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        let variables = in_out(self.program, function).map(|(_, variable)| variable).collect();
        self.frames.push(Frame::new(variables, None));
        let fork = self.fork(Arc::default());
        let mut last = None;
        self.aside(fork, |this| {
            let result = body(this);
            if !this.point.is_dead {
                last = Some(result);
                this.leave();
            }
            result
        });
        let mut frame = self.frames.pop().expect("it was pushed above");
        if let Some(arguments) = applied {
            for returned in &mut frame.returned {
                *returned = self.add(Kind::Apply(*returned, arguments.to_vec()));
            }
        }
        frame.returned.extend(last);
        if frame.variables.is_empty() { self.either(frame.returned) } else { self.outputs(&frame) }
    }

    /// The tuple that a frame gives.
    pub(super) fn outputs(&mut self, frame: &Frame) -> ValueId {
        let count = frame.variables.len();
        let columns = (0..count).map(|index| frame.exits.iter().map(|exit| exit[index]).collect());
        let values: Vec<_> = columns.chain([frame.returned.clone()]).map(|all| self.either(all)).collect();
        self.build((0..).map(|index| Edge::output(count, index)).zip(values))
    }

    /// Notes a way out of the innermost frame.
    fn leave(&mut self) {
        let Some(frame) = self.frames.last() else { return };
        let values = self.values_of(&frame.variables.clone());
        self.frames.last_mut().into_iter().for_each(|frame| frame.exits.push(values.clone()));
    }

    /// Leaves the innermost loop, for what follows it.
    pub(super) fn end_loop(&mut self) -> ValueId {
        self.leave();
        if let Some(Frame { turn: Some(turn), .. }) = self.frames.last_mut() {
            turn.ends = true;
        }
        self.dead_end()
    }

    pub(super) fn jump(&mut self, jump: Jump, returned: Option<ValueId>) -> ValueId {
        let Some(frame) = self.frames.last_mut().filter(|_| !self.point.is_dead) else {
            return self.dead_end();
        };
        match (&mut frame.turn, jump) {
            (Some(Turn { in_body: true, .. }), Jump::Break) => return self.end_loop(),
            (Some(Turn { in_body: true, .. }), Jump::Continue) => return self.next_turn(),
            (Some(turn), _) if !turn.escapes.contains(&jump) => turn.escapes.push(jump),
            _ => {}
        }
        frame.returned.extend(returned);
        self.leave();
        self.dead_end()
    }

    /// `operand?`.
    pub(super) fn attempt(&mut self, operand: ExprId) -> ValueId {
        let value = self.expr(operand);
        let outline = self.outline(operand);
        let may_be = |constructor| outline.extent(Shape::Cell(constructor)) != Extent::None;
        let mut failures =
            Vec::from_iter(may_be(prelude::NONE).then(|| self.construct(prelude::NONE, Vec::new())));
        if may_be(prelude::ERR) {
            let error = self.part(value, Edge::Field(prelude::ERR, 0));
            failures.push(self.construct(prelude::ERR, vec![error]));
        }
        let (failure, fork) = (self.either(failures), self.fork(Arc::default()));
        self.aside(fork, |this| this.jump(Jump::Return, Some(failure)));
        let successes = [prelude::SOME, prelude::OK].into_iter().filter(|&constructor| may_be(constructor));
        let parts = successes.map(|constructor| self.part(value, Edge::Field(constructor, 0))).collect();
        self.either(parts)
    }
}
