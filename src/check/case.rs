//! `case` and `let` patterns: each arm sees what earlier ones left, and together they leave nothing.

use super::{
    branch::Branch,
    checker::{Checker, Expect},
    coverage::Coverage,
    flow::{Changes, Keep, Subject, then},
    journal::Fact,
    scope::Savepoint,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{Arm, ExprId, ExprKind, PatternId, PatternKind},
    types::{Answer, Shape, Type},
};

/// How many missing constructors an error lists.
const MOST_MISSING_SHOWN: usize = 6;

/// The pattern and the guard of an arm.
pub(super) type Head = (PatternId, Option<ExprId>);

impl Checker<'_> {
    pub fn case(
        &mut self,
        expr: ExprId,
        scrutinee: ExprId,
        arms: &[Arm],
        expect: Expect,
        keep: Keep,
    ) -> Answer<Type> {
        let matched = self.infer(scrutinee, Expect::Nothing);
        let heads: Vec<Head> = arms.iter().map(|arm| (arm.pattern, arm.guard)).collect();
        let span = self.span(expr).to(self.span(scrutinee));
        let (branches, left) =
            self.each_arm(span, (scrutinee, matched), &heads, expect, keep, |this, index| {
                this.scope.enter(Branch::Arm(expr, index, arms[index].pattern));
                let inner = this.refined_expectation(expect);
                Ok(this.infer_keeping(arms[index].body, inner, keep))
            })?;
        if let Some(left) = left {
            self.record(Fact::Uncovered(expr, left));
        }
        self.join_branches(branches, expect)
    }

    /// Runs `check` in the scope of each arm that can be reached, and gives the types that it found and
    /// the values that reach no arm.
    pub fn each_arm(
        &mut self,
        span: Span,
        (scrutinee, matched): (ExprId, Type),
        arms: &[Head],
        expect: Expect,
        keep: Keep,
        mut check: impl FnMut(&mut Self, usize) -> Answer<Type>,
    ) -> Answer<(Vec<Type>, Option<Type>)> {
        let patterns: Vec<PatternId> = arms.iter().map(|&(pattern, _)| pattern).collect();
        let mut coverage = self.coverage(matched, &patterns)?;
        // Where no value arrives, no arm is to blame for matching none; nor for what an annotation allows.
        let excused = self.is_empty(matched)? || self.is_narrowed_by_flow(scrutinee);
        let (fork, mut paths) = (self.flow.fork(), Vec::with_capacity(arms.len()));
        let mut branches = Vec::with_capacity(arms.len());
        // The variables that a guard has assigned, of which a pattern then says nothing.
        let mut stale: Vec<Subject> = Vec::new();
        for (index, &(pattern, guard)) in arms.iter().enumerate() {
            if self.budget.is_exhausted() {
                return Ok((vec![Type::ERROR], None));
            }
            let start = self.save();
            let mut reached = self.enter_arm(scrutinee, pattern, coverage.as_mut(), &stale)?;
            self.record(Fact::Arm(pattern, reached || excused));
            let mut refused = Changes::new();
            if let Some(guard) = guard.filter(|_| reached) {
                (reached, refused) = self.guard(start, guard)?;
            }
            let found = if reached { check(self, index)? } else { Type::NEVER };
            branches.push(self.outliving(start, found, expect)?);
            let arrives = found != Type::NEVER;
            paths.push(arrives.then(|| self.changes_since(Savepoint { fork, ..start }, keep)).transpose()?);
            self.restore(start);
            if !refused.is_empty() {
                stale.extend(refused.iter().map(|change| change.subject));
                self.rejoin(start.fork, [Some(Changes::new()), Some(refused)], Keep::Assignments)?;
            }
            if let Some(coverage) = coverage.as_mut().filter(|_| guard.is_none()) {
                self.cover(coverage, pattern)?;
            }
        }
        self.rejoin(fork, paths, keep)?;
        let Some(coverage) = coverage else { return Ok((vec![Type::ERROR], None)) };
        if let Some(left) = self.uncovered(&coverage)?
            && let Some(left) = self.possible_by_index(scrutinee, left, &patterns)?
        {
            let mut error = self.not_exhaustive(span, "this `case`", left)?;
            if arms.iter().any(|(_, guard)| guard.is_some()) {
                error = error.note("an arm with a guard covers nothing, as the guard may fail");
            }
            self.report(error.help("add an arm for it, or `_ => …` for all the rest"));
            return Ok((branches, Some(left)));
        }
        Ok((branches, None))
    }

    /// Whether it reads an annotated `var` or a `&` parameter that is known to hold less than it may.
    fn is_narrowed_by_flow(&self, scrutinee: ExprId) -> bool {
        self.program.place(scrutinee).is_some_and(|(variable, _)| {
            let bound = self.scope.get(variable).ty;
            self.program[variable].mutable && bound != Type::ANY && bound != self.unrefined_type(variable)
        })
    }

    /// Assumes that the guard holds. Tells whether it can, and what it has assigned where it does not.
    fn guard(&mut self, arm: Savepoint, guard: ExprId) -> Answer<(bool, Changes)> {
        let outcomes = self.condition(guard)?;
        let assigned = self.flow.since(arm.fork, Keep::Assignments);
        let mut refused = then(assigned, outcomes.if_false).unwrap_or_default();
        refused.retain(|change| change.assigned);
        let refused = self.outside(arm, refused)?;
        self.assume(outcomes.if_true.as_deref().unwrap_or_default());
        Ok((outcomes.if_true.is_some(), refused))
    }

    /// Binds the pattern's variables and narrows the scrutinee's; `false` if no value gets here.
    fn enter_arm(
        &mut self,
        scrutinee: ExprId,
        pattern: PatternId,
        coverage: Option<&mut Coverage>,
        stale: &[Subject],
    ) -> Answer<bool> {
        let Some(coverage) = coverage else {
            self.bind_pattern(pattern, Type::ERROR)?;
            self.excuse(scrutinee);
            return Ok(true);
        };
        let Some(mut reaching) = self.reaching(coverage, pattern)? else { return Ok(false) };
        // The pattern's variables must exist before a type can be refined to mention them.
        if self.elaborator.types.has_value_variables(reaching) {
            let start = self.save();
            for variable in self.program.pattern_variables(pattern) {
                self.scope.bind(variable, Type::ANY);
            }
            self.equate(scrutinee, pattern);
            reaching = self.refined(reaching);
            self.restore(start);
            if self.is_empty(reaching)? {
                return Ok(false);
            }
        }
        let reaching = self.without_splitting_tests(reaching)?;
        self.bind_pattern(pattern, reaching)?;
        self.equate(scrutinee, pattern);
        let mut narrowing = self.narrowing(scrutinee, reaching)?;
        narrowing.retain(|change| !stale.contains(&change.subject));
        self.flow.apply(&narrowing);
        Ok(true)
    }

    /// After an error nothing is known of how the arm narrows the scrutinee, so its uses are excused.
    fn excuse(&mut self, scrutinee: ExprId) {
        let kind = &self.program[scrutinee].kind;
        let subjects = if let ExprKind::Tuple(components) = kind { &components[..] } else { &[scrutinee] };
        for &subject in subjects {
            if let ExprKind::Variable(variable) = self.program[subject].kind {
                self.flow.narrow(variable, Type::ERROR);
            }
        }
    }

    /// Drops from `left` the tuples that cannot exist because one component fixes the type of another, as in
    /// `(Z, Cons(…))` for a length and its vector.
    fn possible_by_index(
        &mut self,
        scrutinee: ExprId,
        mut left: Type,
        patterns: &[PatternId],
    ) -> Answer<Option<Type>> {
        let ExprKind::Tuple(components) = &self.program[scrutinee].kind else { return Ok(Some(left)) };
        if !self.elaborator.types.has_value_variables(left) {
            return Ok(Some(left));
        }
        for &pattern in patterns {
            let PatternKind::Tuple(parts) = &self.program[pattern].kind else { continue };
            for (position, (&component, &part)) in components.iter().zip(parts).enumerate() {
                let mut fields = vec![Type::ANY; components.len()];
                fields[position] = self.accepted[&part].surely;
                let slice = self.types().tuple(&fields);
                let start = self.save();
                for variable in self.program.pattern_variables(part) {
                    self.scope.bind(variable, Type::ANY);
                }
                self.equate(component, part);
                let portion = self.types().intersection(left, slice);
                let portion = self.refined(portion);
                self.restore(start);
                if self.is_empty(portion)? {
                    left = self.types().difference(left, slice);
                }
            }
        }
        Ok((!self.is_empty(left)?).then_some(left))
    }

    /// The pattern of a `let`.
    pub fn irrefutable(&mut self, pattern: PatternId, matched: Type) -> Answer<()> {
        self.exhaustive(
            pattern,
            matched,
            "it must match every value; handle the others with `case` or `let … else`",
        )
    }

    pub fn loop_pattern(&mut self, pattern: PatternId, element: Type) -> Answer<()> {
        if let PatternKind::Bind(variable) = self.program[pattern].kind {
            self.bind(variable, element);
            return Ok(());
        }
        self.exhaustive(
            pattern,
            element,
            "to skip the other elements, start the body with `let … else { continue };`",
        )
    }

    fn exhaustive(&mut self, pattern: PatternId, matched: Type, help: &str) -> Answer<()> {
        let Some(mut coverage) = self.coverage(matched, &[pattern])? else {
            return self.bind_pattern(pattern, Type::ERROR);
        };
        let reaching = self.reaching(&mut coverage, pattern)?;
        self.cover(&mut coverage, pattern)?;
        let Some(left) = self.uncovered(&coverage)? else {
            return self.bind_pattern(pattern, reaching.unwrap_or(Type::NEVER));
        };
        let span = self.program[pattern].span;
        let error = self.not_exhaustive(span, "this pattern", left)?;
        let help = match reaching {
            Some(_) => help.to_owned(),
            None => format!("it matches no value of `{}`", self.show(matched)),
        };
        self.report(error.help(help));
        self.bind_pattern(pattern, reaching.unwrap_or(Type::ERROR))
    }

    fn not_exhaustive(&mut self, span: Span, what: &str, left: Type) -> Answer<Diagnostic> {
        let example = self.example(left);
        let error = Diagnostic::new(Code::NotExhaustive, span, format!("{what} does not cover {example}"));
        let outline = self.types().outline(left);
        if outline.other_shapes || outline.shapes.len() < 2 {
            return Ok(error);
        }
        let mut missing = Vec::new();
        for &(shape, _) in outline.shapes.iter().take(MOST_MISSING_SHOWN) {
            let Shape::Cell(constructor) = shape else { return Ok(error) };
            let cells = self.any_cell(constructor);
            let own = self.types().intersection(left, cells);
            let own = self.types().simplify(own)?;
            missing.push(format!("`{}`", self.show(own)));
        }
        let mut list = missing.join(", ");
        if outline.shapes.len() > missing.len() {
            list += &format!(" and {} more", outline.shapes.len() - missing.len());
        }
        Ok(error.note(format!("not covered: {list}")))
    }
}
