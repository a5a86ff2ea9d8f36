//! `break`, `continue`, `return` and `?`. Each notes what it carries to its target, and has the type `Never`.

use crate::{
    check::{
        checker::{Checker, Expect, Reason},
        flow::{Changes, Keep},
        scope::Savepoint,
    },
    diagnostic::{Code, Diagnostic},
    term::{ExprId, prelude},
    types::{Answer, Type},
};

/// The function whose body is being checked.
#[derive(Default)]
pub(in crate::check) struct Frame {
    /// Where its body starts, and what is expected of that; `None` outside every function.
    body: Option<(Savepoint, Expect)>,
    /// Where a turn starts, for each loop around this place.
    pub(super) loops: Vec<Savepoint>,
    /// Those whose targets have not been reached yet.
    pub(super) jumps: Vec<Jump>,
    has_mutable: bool,
}

/// A loop is named by the number of loops around it.
pub(super) enum Jump {
    Break(usize, Changes),
    Continue(usize, Changes),
    Return(Type),
}

impl Frame {
    pub(super) fn note_mutable(&mut self) {
        self.has_mutable = true;
    }

    /// Whether anything here could be assigned to.
    pub(super) fn has_mutable(&self) -> bool {
        self.has_mutable
    }
}

impl Checker<'_> {
    /// The type of all that a function's body gives or returns.
    pub(in crate::check) fn function_body(&mut self, body: ExprId, in_out: bool, expect: Expect) -> Type {
        let start = self.save();
        let frame = Frame { body: Some((start, expect)), has_mutable: in_out, ..Frame::default() };
        let outer = std::mem::replace(&mut self.frame, frame);
        let found = self.infer(body, expect);
        let frame = std::mem::replace(&mut self.frame, outer);
        if frame.jumps.is_empty() && !frame.has_mutable {
            return found;
        }
        let returned = frame.jumps.into_iter().filter_map(|jump| match jump {
            Jump::Return(ty) => Some(ty),
            Jump::Break(..) | Jump::Continue(..) => None,
        });
        let all = self.outliving(start, found, expect);
        let all = all.and_then(|last| self.join_branches(returned.chain([last]).collect(), expect));
        all.unwrap_or_else(|limit| self.give_up_on(limit, self.span(body)))
    }

    pub(in crate::check) fn leave_loop(&mut self) -> Answer<Type> {
        self.jump_in_loop(Jump::Break)
    }

    pub(in crate::check) fn end_turn(&mut self) -> Answer<Type> {
        self.jump_in_loop(Jump::Continue)
    }

    fn jump_in_loop(&mut self, jump: fn(usize, Changes) -> Jump) -> Answer<Type> {
        // One outside every loop has been reported.
        let Some(&turn) = self.frame.loops.last() else { return Ok(Type::ERROR) };
        let changes = self.changes_since(turn, Keep::Everything)?;
        self.frame.jumps.push(jump(self.frame.loops.len() - 1, changes));
        Ok(Type::NEVER)
    }

    pub(in crate::check) fn early_return(&mut self, value: ExprId) -> Answer<Type> {
        let Some((start, expect)) = self.frame.body else { return Ok(Type::ERROR) };
        let inner = self.refined_expectation(expect);
        let found = self.infer(value, inner);
        let returned = self.outliving(start, found, expect)?;
        self.frame.jumps.push(Jump::Return(returned));
        Ok(Type::NEVER)
    }

    /// `operand?`.
    pub(in crate::check) fn propagate(&mut self, expr: ExprId, operand: ExprId) -> Answer<Type> {
        let found = self.infer(operand, Expect::Nothing);
        let Some((start, expect)) = self.frame.body.filter(|_| !self.has_error(found)) else {
            return Ok(Type::ERROR);
        };
        let [ok, some, err, none] =
            [prelude::OK, prelude::SOME, prelude::ERR, prelude::NONE].map(|cell| self.any_cell(cell));
        let types = self.types();
        let (success, failure) = (types.union(ok, some), types.union(err, none));
        let either = types.union(success, failure);
        if !self.is_subtype(found, either)? {
            let shown = self.show(found);
            let error =
                Diagnostic::new(Code::TypeMismatch, self.span(operand), "`?` takes a Result or an Option");
            let error = self.with_witness(error.here(format!("this is `{shown}`")), found, either);
            return Ok(self.report(error));
        }
        let failed = self.meet(found, failure)?;
        let returned = match self.refined_expectation(expect) {
            Expect::Must(result, reason) if !self.is_subtype(failed, result)? => {
                let error = self.explain_propagation(expr, failed, result, reason)?;
                self.report(error)
            }
            _ => self.outliving(start, failed, expect)?,
        };
        self.frame.jumps.push(Jump::Return(returned));

        let succeeded = self.types().intersection(found, success);
        let narrowing = self.narrowing(operand, succeeded)?;
        self.flow.apply(&narrowing);
        self.flow.note_dead_end();
        let from_ok = self.types().cell_fields(found, prelude::OK, 1)?[0];
        let from_some = self.types().cell_fields(found, prelude::SOME, 1)?[0];
        self.join(from_ok, from_some)
    }

    fn explain_propagation(
        &mut self,
        expr: ExprId,
        failed: Type,
        result: Type,
        reason: Reason,
    ) -> Answer<Diagnostic> {
        let (shown, wanted) = (self.show(failed), self.show(result));
        let message = format!("`?` may return `{shown}`, but the function's result is `{wanted}`");
        let mut error = Diagnostic::new(Code::TypeMismatch, self.span(expr), message);
        if let Reason::Result(span) = reason {
            error = error.label(span, "the result type is given here");
        }
        let (err, none) = (self.any_cell(prelude::ERR), self.any_cell(prelude::NONE));
        let gives_result = !self.types().is_disjoint(result, err)?;
        Ok(error.help(if gives_result && self.is_subtype(none, failed)? {
            "say which error `None` stands for: `let Some(x) = … else { return Err(…) };`"
        } else if gives_result {
            "errors need no conversion: add this one to the result's error type with `|`"
        } else if self.is_subtype(none, result)? {
            "to drop the error, write `let Ok(x) = … else { return None };`"
        } else {
            "give the function a Result or an Option as its result, or handle the failure with `case`"
        }))
    }
}
