//! `case` and `let` patterns: each arm sees what earlier ones left, and together they leave nothing.

use super::{
    checker::{Checker, Expect},
    coverage::Coverage,
    journal::Fact,
    narrow::Narrowing,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{Arm, ExprId, ExprKind, PatternId, PatternKind},
    types::{Answer, Shape, Type},
};

/// How many missing constructors an error lists.
const MOST_MISSING_SHOWN: usize = 6;

impl Checker<'_> {
    pub fn case(&mut self, expr: ExprId, scrutinee: ExprId, arms: &[Arm], expect: Expect) -> Answer<Type> {
        let matched = self.infer(scrutinee, Expect::Nothing);
        let heads: Vec<(PatternId, bool)> =
            arms.iter().map(|arm| (arm.pattern, arm.guard.is_some())).collect();
        let span = self.span(expr).to(self.span(scrutinee));
        let (branches, left) = self.each_arm(span, scrutinee, matched, &heads, expect, |this, index| {
            let arm = &arms[index];
            if let Some(guard) = arm.guard {
                let Some(narrowing) = this.condition(guard)?.if_true else { return Ok(Type::NEVER) };
                this.assume(&narrowing);
            }
            let inner = this.refined_expectation(expect);
            Ok(this.infer(arm.body, inner))
        })?;
        if let Some(left) = left {
            self.record(Fact::Uncovered(expr, left));
        }
        self.join_branches(branches, expect)
    }

    /// Runs `check` in the scope of each arm that can be reached, and gives the types that it found and
    /// the values that reach no arm. An arm is a pattern and whether it is guarded.
    pub fn each_arm(
        &mut self,
        span: Span,
        scrutinee: ExprId,
        matched: Type,
        arms: &[(PatternId, bool)],
        expect: Expect,
        mut check: impl FnMut(&mut Self, usize) -> Answer<Type>,
    ) -> Answer<(Vec<Type>, Option<Type>)> {
        let patterns: Vec<PatternId> = arms.iter().map(|&(pattern, _)| pattern).collect();
        let mut coverage = self.coverage(matched, &patterns)?;
        // Where no value arrives, no arm is to blame for matching none.
        let excused = self.is_empty(matched)?;
        let mut branches = Vec::with_capacity(arms.len());
        for (index, &(pattern, guarded)) in arms.iter().enumerate() {
            if self.budget.is_exhausted() {
                return Ok((vec![Type::ERROR], None));
            }
            let start = self.save();
            let reached = self.enter_arm(scrutinee, pattern, coverage.as_mut())?;
            self.record(Fact::Arm(pattern, reached || excused));
            let found = if reached { check(self, index)? } else { Type::NEVER };
            branches.push(self.leave(start, found, expect)?);
            if let Some(coverage) = coverage.as_mut().filter(|_| !guarded) {
                self.cover(coverage, pattern)?;
            }
        }
        let Some(coverage) = coverage else { return Ok((vec![Type::ERROR], None)) };
        if let Some(left) = self.uncovered(&coverage)?
            && let Some(left) = self.possible_by_index(scrutinee, left, &patterns)?
        {
            let mut error = self.not_exhaustive(span, "this `case`", left)?;
            if arms.iter().any(|&(_, guarded)| guarded) {
                error = error.note("an arm with a guard covers nothing, as the guard may fail");
            }
            self.report(error.help("add an arm for it, or `_ => …` for all the rest"));
            return Ok((branches, Some(left)));
        }
        Ok((branches, None))
    }

    /// Binds the pattern's variables and narrows the scrutinee's; `false` if no value gets here.
    fn enter_arm(
        &mut self,
        scrutinee: ExprId,
        pattern: PatternId,
        coverage: Option<&mut Coverage>,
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
        self.bind_pattern(pattern, reaching)?;
        self.equate(scrutinee, pattern);
        let mut narrowing = Narrowing::new();
        self.narrow_to(scrutinee, reaching, &mut narrowing)?;
        for (variable, ty) in narrowing {
            self.flow.narrow(variable, ty);
        }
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
            Some(_) => "a `let` must match every value; use `case` to handle the others".to_owned(),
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
