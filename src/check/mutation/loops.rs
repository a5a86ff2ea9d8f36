//! Loops: types for the variables that they assign, which every turn keeps.
//!
//! A turn is checked with the types that the variables come in with. If it ends with one outside those, the types
//! grow, as a fold's accumulator does, and the turn is checked again. Only the last pass leaves any facts. A loop
//! remembers where it ended, so that loops inside loops add to each other's passes and do not multiply them.

use super::jump::Jump;
use crate::{
    check::{
        call::MOST_GROWTHS,
        checker::{Checker, Expect, Reason},
        flow::{Changes, Keep},
        scope::Savepoint,
    },
    term::{ExprId, PatternId, VariableId},
    types::{Answer, Type},
};

/// How often a variable may gain nothing but literals and bare constructors before that counts as growth. A state
/// machine finds one more of its states with each pass.
const MOST_NEW_STATES: usize = 64;

/// A variable that a loop assigns.
struct Carried {
    variable: VariableId,
    /// At the start of every turn.
    ty: Type,
    growths: usize,
    new_states: usize,
}

impl Checker<'_> {
    pub(in crate::check) fn while_loop(
        &mut self,
        expr: ExprId,
        condition: ExprId,
        body: ExprId,
    ) -> Answer<Type> {
        self.fixed_point(expr, expr, |this, start| {
            let outcomes = this.condition(condition)?;
            let tested = this.save();
            let mut exit = None;
            if let Some(failed) = outcomes.if_false {
                this.flow.apply(&failed);
                exit = Some(this.changes_since(start, Keep::Everything)?);
                this.restore(tested);
            }
            if let Some(passed) = outcomes.if_true {
                this.assume(&passed);
                this.turn(start, body)?;
            }
            Ok(exit)
        })
    }

    pub(in crate::check) fn for_loop(
        &mut self,
        expr: ExprId,
        pattern: PatternId,
        source: ExprId,
        body: ExprId,
    ) -> Answer<Type> {
        let found = self.infer(source, Expect::Nothing);
        let element = self.looped_element(source, found)?;
        self.for_each(expr, pattern, element, body)
    }

    pub(in crate::check) fn range_loop(
        &mut self,
        expr: ExprId,
        pattern: PatternId,
        limits: [Option<ExprId>; 3],
        body: ExprId,
    ) -> Answer<Type> {
        for limit in limits.into_iter().flatten() {
            self.infer(limit, Expect::Must(Type::INT, Reason::Range));
        }
        self.for_each(expr, pattern, Type::INT, body)
    }

    fn for_each(&mut self, expr: ExprId, pattern: PatternId, element: Type, body: ExprId) -> Answer<Type> {
        self.fixed_point(expr, body, |this, start| {
            this.loop_pattern(pattern, element)?;
            this.turn(start, body)?;
            Ok(Some(Changes::new()))
        })
    }

    fn turn(&mut self, start: Savepoint, body: ExprId) -> Answer<()> {
        self.frame.loops.push(start);
        let ends = self.infer_keeping(body, Expect::Nothing, Keep::Everything) != Type::NEVER;
        let outcome = if ends { self.end_turn().map(drop) } else { Ok(()) };
        self.frame.loops.pop();
        outcome
    }

    /// `pass` checks one turn, and gives what holds if the loop ends without a `break`. `repeated` is the part of
    /// the loop that runs on every turn.
    fn fixed_point(
        &mut self,
        expr: ExprId,
        repeated: ExprId,
        pass: impl Fn(&mut Self, Savepoint) -> Answer<Option<Changes>>,
    ) -> Answer<Type> {
        let mut carried = self.carried(expr, repeated)?;
        let (before, facts, jumps) = (self.save(), self.journal.mark(), self.frame.jumps.len());
        loop {
            for &Carried { variable, ty, .. } in &carried {
                self.set_variable(variable, ty);
            }
            let start = self.save();
            let exit = pass(self, start)?;
            self.restore(start);
            let (breaks, turns) = self.take_jumps(jumps);
            let mut has_grown = false;
            for change in self.either(&turns)?.into_iter().filter(|change| change.assigned) {
                let position = carried.binary_search_by_key(&change.subject, |one| one.variable.into());
                if let Ok(position) = position {
                    has_grown |= self.carry(&mut carried[position], change.ty)?;
                }
            }
            if has_grown && !self.budget.is_exhausted() {
                self.journal.roll_back(facts);
                self.frame.jumps.truncate(jumps);
                self.restore(before);
                continue;
            }
            if let Some(lost) = carried.iter().find(|one| one.growths >= MOST_GROWTHS && one.ty == Type::ANY)
            {
                let name = &self.program.names[self.program[lost.variable].name];
                let help = format!(
                    "the type of `{name}` keeps growing, and was taken to be `Any`; write `var {name}: Type`"
                );
                self.journal.advise_since(facts, &help);
            }
            self.inference.remember_loop(expr, carried.iter().map(|one| one.ty).collect());
            let ends = exit.is_some() || !breaks.is_empty();
            // The path that goes round again does not arrive.
            self.flow.note_dead_end();
            self.rejoin(start.fork, breaks.into_iter().map(Some).chain([exit]), Keep::Everything)?;
            return Ok(if ends { Type::UNIT } else { Type::NEVER });
        }
    }

    fn carried(&mut self, expr: ExprId, repeated: ExprId) -> Answer<Vec<Carried>> {
        let remembered = self.inference.recall_loop(expr);
        let mut carried = Vec::new();
        for (position, &variable) in self.assigned_by(repeated).iter().enumerate() {
            let entry = self.unrefined_type(variable);
            let earlier = remembered.get(position).copied().filter(|&ty| !self.has_error(ty));
            let ty = self.join(entry, earlier.unwrap_or(Type::NEVER))?;
            let ty = if ty == entry { ty } else { self.within_bound(variable, ty)? };
            carried.push(Carried { variable, ty, growths: usize::from(ty != entry), new_states: 0 });
        }
        Ok(carried)
    }

    /// The `break`s and `continue`s of the loop whose turn has just been checked.
    fn take_jumps(&mut self, first: usize) -> (Vec<Changes>, Vec<Changes>) {
        let (depth, mut breaks, mut turns) = (self.frame.loops.len(), Vec::new(), Vec::new());
        for jump in self.frame.jumps.split_off(first) {
            match jump {
                Jump::Break(target, changes) if target == depth => breaks.push(changes),
                Jump::Continue(target, changes) if target == depth => turns.push(changes),
                outward => self.frame.jumps.push(outward),
            }
        }
        (breaks, turns)
    }

    /// Makes the variable's type hold `more` too, and tells whether it had to grow.
    fn carry(&mut self, carried: &mut Carried, more: Type) -> Answer<bool> {
        let earlier = carried.ty;
        if self.has_error(more) || self.has_error(earlier) || self.is_subtype(more, earlier)? {
            return Ok(false);
        }
        let mut ty = self.join_all(&[earlier, more])?;
        let bound = self.scope.get(carried.variable).ty;
        let is_state =
            !self.elaborator.types.has_variables(ty) && self.types().outline(ty).is_settled_by_heads();
        if is_state && bound == Type::ANY && carried.new_states < MOST_NEW_STATES {
            carried.new_states += 1;
        } else if self.is_subtype(ty, Type::INT)? && bound != Type::ANY {
            ty = Type::INT;
        } else {
            carried.growths += 1;
            ty = self.widen_growing(ty, earlier, carried.growths)?;
        }
        carried.ty = self.within_bound(carried.variable, ty)?;
        // Every value that it is given has been shown to lie within its bound.
        if carried.growths >= MOST_GROWTHS {
            carried.ty = bound;
        }
        Ok(carried.ty != earlier)
    }

    fn within_bound(&mut self, variable: VariableId, ty: Type) -> Answer<Type> {
        self.meet(ty, self.scope.get(variable).ty)
    }
}
