//! Blocks, conditions and loops, and where their paths meet.

use std::sync::Arc;

use super::values::Changes;
use crate::{
    check::{flow::Subject, reconstruct::Search},
    source::Span,
    term::{ExprId, ExprKind, Global, Operator, Statement, VariableId, prelude},
    types::{Answer, Field, MAX_INT, MIN_INT, Type},
};

/// What the jumps in one function's body lead to.
#[derive(Default)]
pub struct Exits {
    /// What `return` and `?` give.
    pub results: Vec<Type>,
    loops: Vec<Loop>,
}

struct Loop {
    assigned: Arc<[VariableId]>,
    /// The unknown for each of those variables at the start of a turn, and its types at each way out.
    starts: Vec<Type>,
    ends: Vec<Vec<Type>>,
    is_left: bool,
}

/// The tests that variables are known to have passed.
type Passed = Vec<(Subject, Type)>;

/// The type of a branch, and what it did to variables.
pub type Branch = (Type, Changes);

impl Search<'_, '_> {
    pub(super) fn block(&mut self, statements: &[Statement], last: ExprId) -> Answer<Type> {
        let mut stops = false;
        for statement in statements {
            match statement {
                Statement::Let { pattern, annotation, value, otherwise } => {
                    self.binding(*pattern, *annotation, *value, *otherwise)?;
                }
                Statement::Functions(group) => self.define_functions(group)?,
                Statement::Discard(value) => stops |= self.pass_over(*value)? == Type::NEVER,
            }
        }
        let found = self.expr(last)?;
        Ok(if stops { Type::NEVER } else { found })
    }

    pub(super) fn conditional(
        &mut self,
        expr: ExprId,
        condition: ExprId,
        bodies: [ExprId; 2],
    ) -> Answer<Type> {
        let mut branches = Vec::new();
        for (passed, body) in self.condition(condition)?.into_iter().zip(bodies) {
            let mark = self.values.mark();
            self.assume(&passed);
            let found = self.expr(body)?;
            branches.push((found, self.values.rewind(mark)));
        }
        self.meet_paths(expr, branches)
    }

    pub(super) fn meet_paths(&mut self, expr: ExprId, mut branches: Vec<Branch>) -> Answer<Type> {
        branches.retain(|branch| branch.0 != Type::NEVER);
        if let [(found, changes)] = &branches[..] {
            changes.iter().for_each(|(&subject, &value)| self.values.set(subject, value));
            return Ok(*found);
        }
        let span = self.checker.span(expr);
        for &variable in self.assigned(expr).iter() {
            let (subject, mut types) = (Subject::Local(variable), Vec::new());
            for (_, changes) in &branches {
                let value = changes.get(&subject).copied().unwrap_or_else(|| self.value(subject));
                types.push(self.type_of(value, span)?);
            }
            let joined = self.joined(types, span)?;
            self.values.set(subject, joined);
        }
        self.joined(branches.into_iter().map(|branch| branch.0).collect(), span)
    }

    /// One type for values from several places. It is a single unknown, so that a use demands of it just once.
    pub(super) fn joined(&mut self, types: Vec<Type>, span: Span) -> Answer<Type> {
        let union = self.types().union_all(types.iter().copied());
        if types.contains(&union) || self.is_known(union) {
            return Ok(union);
        }
        let joined = self.fresh();
        self.include(union, joined, span)?;
        Ok(joined)
    }

    fn assigned(&mut self, expr: ExprId) -> Arc<[VariableId]> {
        self.checker.reconstruction.assigned.by(self.checker.program, expr)
    }

    pub(super) fn assume(&mut self, passed: &Passed) {
        passed.iter().for_each(|&(subject, test)| self.narrow(subject, test));
    }

    /// What is known where it holds, and where it fails.
    pub(super) fn condition(&mut self, expr: ExprId) -> Answer<[Passed; 2]> {
        crate::stack::grow(|| match self.checker.program[expr].kind {
            ExprKind::Is(subject, written) => {
                self.pass_over(subject)?;
                let tested = self.checker.tested_type(written);
                Ok(self.outcomes(subject, tested, Type::ANY))
            }
            ExprKind::Not(inner) => self.condition(inner).map(|[holds, fails]| [fails, holds]),
            ExprKind::And(left, right) => self.conjunction(left, right, 0),
            ExprKind::Or(left, right) => self.conjunction(left, right, 1),
            ExprKind::Binary(operator, left, right) => {
                self.demand(expr, Type::BOOL)?;
                let on_left = self.comparison(operator, right, false).map(|test| (left, test));
                Ok(
                    match on_left.or_else(|| self.comparison(operator, left, true).map(|test| (right, test)))
                    {
                        Some((subject, (tested, within))) => self.outcomes(subject, tested, within),
                        None => Default::default(),
                    },
                )
            }
            _ => self.demand(expr, Type::BOOL).map(|_| Default::default()),
        })
    }

    /// `&&` if `goes_on`, the outcome in which the right side runs, is 0; `||` if it is 1.
    fn conjunction(&mut self, left: ExprId, right: ExprId, goes_on: usize) -> Answer<[Passed; 2]> {
        let mut outcomes = self.condition(left)?;
        let mark = self.values.mark();
        self.assume(&outcomes[goes_on]);
        let later = self.condition(right)?;
        self.values.rewind(mark);
        outcomes[goes_on].extend(&later[goes_on]);
        outcomes[1 - goes_on] = match (&outcomes[1 - goes_on][..], &later[1 - goes_on][..]) {
            (&[(one, early)], &[(other, late)]) if one == other => {
                vec![(one, self.types().union(early, late))]
            }
            _ => Vec::new(),
        };
        Ok(outcomes)
    }

    /// For a comparison with a literal: the values for which it holds, and those for which it can be asked.
    fn comparison(&mut self, operator: Operator, literal: ExprId, is_first: bool) -> Option<(Type, Type)> {
        let equal = match &self.checker.program[literal].kind {
            &ExprKind::Int(value) if !matches!(operator, Operator::Equal | Operator::NotEqual) => {
                let (low, high) = match (operator, is_first) {
                    (Operator::Less, false) | (Operator::Greater, true) => (MIN_INT, value - 1),
                    (Operator::LessOrEqual, false) | (Operator::GreaterOrEqual, true) => (MIN_INT, value),
                    (Operator::Greater, false) | (Operator::Less, true) => (value + 1, MAX_INT),
                    _ => (value, MAX_INT),
                };
                return Some((self.types().range(low, high), Type::INT));
            }
            ExprKind::Int(value) => self.types().int(*value),
            ExprKind::String(text) => self.types().text(*text),
            ExprKind::List(elements, None) if elements.is_empty() => Type::NIL,
            ExprKind::Construct(constructor, parts)
                if parts.is_empty() && self.is_structural(*constructor) =>
            {
                self.types().cell(*constructor, &[])
            }
            _ => return None,
        };
        match operator {
            Operator::Equal => Some((equal, Type::ANY)),
            Operator::NotEqual => Some((self.types().complement(equal), Type::ANY)),
            _ => None,
        }
    }

    /// What a test of `x` or `x.a.b` shows of `x`.
    pub(super) fn outcomes(&mut self, mut subject: ExprId, tested: Type, within: Type) -> [Passed; 2] {
        let mut tests = [tested, self.types().difference(within, tested)];
        loop {
            let root = match self.checker.program[subject].kind {
                ExprKind::Variable(variable) => Subject::Local(variable),
                ExprKind::Global(Global::Constant(constant)) => Subject::Constant(constant),
                // To tell records apart by the range of a field would make long types, and seldom help.
                ExprKind::Field(record, label) if within == Type::ANY => {
                    tests = tests
                        .map(|ty| self.types().record(vec![Field { label, ty, optional: false }], false));
                    subject = record;
                    continue;
                }
                _ => return Default::default(),
            };
            return tests.map(|test| vec![(root, test)]);
        }
    }

    /// A loop. Each variable that it assigns gets an unknown, which holds what every turn starts with.
    pub(super) fn repetition(&mut self, expr: ExprId) -> Answer<Type> {
        let (program, span) = (self.checker.program, self.checker.span(expr));
        let element = match program[expr].kind {
            ExprKind::For { source, .. } => self.element(source)?,
            ExprKind::ForRange { from, to, step, .. } => {
                [from, to]
                    .into_iter()
                    .chain(step)
                    .try_for_each(|end| self.demand(end, Type::INT).map(drop))?;
                Type::INT
            }
            _ => Type::NEVER,
        };
        let assigned = self.assigned(expr);
        let starts = self.fresh_list(assigned.len());
        self.exits.loops.push(Loop {
            ends: vec![Vec::new(); starts.len()],
            starts,
            assigned,
            is_left: false,
        });
        self.leave_turn(false, span)?;
        if let Some(Loop { assigned, starts, .. }) = self.exits.loops.last() {
            assigned.iter().zip(starts).for_each(|(&variable, &start)| self.values.set(variable, start));
        }
        let mark = self.values.mark();
        let body = match program[expr].kind {
            ExprKind::While(condition, body) => {
                let [holds, fails] = self.condition(condition)?;
                let before = self.values.mark();
                self.assume(&fails);
                if !matches!(program[condition].kind, ExprKind::Construct(it, _) if it == prelude::TRUE) {
                    self.leave_turn(true, span)?;
                }
                self.values.rewind(before);
                self.assume(&holds);
                body
            }
            ExprKind::For { pattern, body, .. } | ExprKind::ForRange { pattern, body, .. } => {
                self.leave_turn(true, span)?;
                self.bind_all(pattern, element)?;
                body
            }
            _ => unreachable!("only a loop repeats"),
        };
        if self.pass_over(body)? != Type::NEVER {
            self.leave_turn(false, span)?;
        }
        self.values.rewind(mark);
        let Some(Loop { assigned, ends, is_left: true, .. }) = self.exits.loops.pop() else {
            return Ok(Type::NEVER);
        };
        for (&variable, ends) in assigned.iter().zip(ends) {
            let joined = self.joined(ends, span)?;
            self.values.set(variable, joined);
        }
        Ok(Type::UNIT)
    }

    /// Passes the loop's variables to its end, or else to its next turn.
    pub(super) fn leave_turn(&mut self, for_good: bool, span: Span) -> Answer<Type> {
        let Some(mut innermost) = self.exits.loops.pop() else { return Ok(Type::NEVER) };
        for (index, &variable) in innermost.assigned.iter().enumerate() {
            let ty = self.read(Subject::Local(variable), span)?;
            if for_good {
                innermost.ends[index].push(ty);
            } else {
                self.include(ty, innermost.starts[index], span)?;
            }
        }
        innermost.is_left |= for_good;
        self.exits.loops.push(innermost);
        Ok(Type::NEVER)
    }
}
