//! Recursion on Ints.
//!
//! A test `i < end` makes the distance `end - i` something to follow through the calls. The call
//! `sum(i + 1, end)` lowers it by 1, and under the test it has a lower bound, so it cannot fall for ever.
//! Which constant the bound is does not matter, so a distance is a sum without one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{
    term::Operator,
    totality::{
        Prover,
        flow::{CallId, Kind, Operation, RoutineId, ValueId},
        termination::{
            Change, Node, Recursion,
            symbol::{Sum, Symbol, SymbolId},
        },
    },
};

/// The most distances that a routine takes over from its callees.
const DISTANCE_LIMIT: usize = 32;
/// The most operands of `&&`, `||` and `!` that are looked at in one condition.
const CONDITION_LIMIT: usize = 256;
/// The most combinations of branches that are looked at in one argument.
const CASE_LIMIT: usize = 64;

/// For each distance, the calls at which it is known to be at least some number.
type LowerBounds = FxHashMap<SymbolId, Vec<(Range<usize>, i128)>>;

/// A long chain of `&&` is too large for one symbol, so it is split while it is still a value.
#[derive(Clone, Copy)]
enum Condition {
    Value(ValueId),
    Symbol(SymbolId),
}

fn index(call: CallId) -> usize {
    call.into_raw().into_u32() as usize
}

impl Prover<'_> {
    /// How each call changes each distance.
    pub(in crate::totality) fn counter_changes(&mut self, recursion: &Recursion) -> Vec<Change> {
        let (bounds, mut pending) = self.tested_distances(recursion);
        let mut distances: FxHashMap<RoutineId, Vec<SymbolId>> = FxHashMap::default();
        pending.iter().for_each(|&(routine, distance)| distances.entry(routine).or_default().push(distance));
        let mut changes = Vec::new();
        while let Some((callee, distance)) = pending.pop() {
            for &call in recursion.calls_to(callee) {
                if !self.spend(4) {
                    return changes;
                }
                let Some(cases) = self.cases(distance, call, &bounds) else { continue };
                let caller = self.flow[call].caller;
                let own = distances.entry(caller).or_default();
                let Some(same) = cases.first().and_then(|first| self.symbols.linear_part(first)) else {
                    continue;
                };
                // A value that the caller makes, such as the counter of a `for`, is lost at the next call.
                let is_lasting = self.symbols.sum(same).terms.iter().all(|&(term, _)| {
                    !matches!(self.symbols.arena[term], Symbol::Opaque(value) if matches!(self.flow[value].kind, Kind::Unknown))
                });
                let candidates = if is_lasting && own.contains(&same) {
                    vec![same]
                } else {
                    own.iter().copied().take(DISTANCE_LIMIT).chain([same]).collect()
                };
                for from in candidates {
                    let Some(weight) = self.rise(from, &cases, call, &bounds) else { continue };
                    if !own.contains(&from) {
                        // A distance that grows with each trip round the cycle leads nowhere.
                        let grows = caller == callee && self.symbols.size(from) > self.symbols.size(distance);
                        if grows || own.len() >= DISTANCE_LIMIT || cases[0].terms.is_empty() {
                            continue;
                        }
                        own.push(from);
                        pending.push((caller, from));
                    }
                    let bounded = bounds
                        .get(&from)
                        .is_some_and(|known| known.iter().any(|(calls, _)| calls.contains(&index(call))));
                    changes.push(Change {
                        call,
                        from: Node::Distance(from),
                        to: Node::Distance(distance),
                        weight,
                        bounded,
                    });
                }
            }
        }
        changes
    }

    /// What the guards around the calls say, and which routine tests which distance.
    fn tested_distances(&mut self, recursion: &Recursion) -> (LowerBounds, Vec<(RoutineId, SymbolId)>) {
        let mut routines: Vec<_> = recursion
            .routines
            .iter()
            .flat_map(|&routine| self.flow.ancestors(routine).chain([routine]))
            .collect();
        routines.sort_unstable();
        routines.dedup();
        let (mut bounds, mut tested) = (LowerBounds::default(), Vec::new());
        for routine in routines {
            for guard in self.flow[routine].guards.clone() {
                let first = recursion.calls.partition_point(|&call| index(call) < guard.calls.start);
                if recursion.calls.get(first).is_none_or(|&call| index(call) >= guard.calls.end) {
                    continue;
                }
                for sum in self
                    .non_negative(Condition::Value(guard.condition), guard.truth, &mut { CONDITION_LIMIT })
                {
                    let Some(distance) = self.symbols.linear_part(&sum).filter(|_| !sum.terms.is_empty())
                    else {
                        continue;
                    };
                    bounds.entry(distance).or_default().push((guard.calls.clone(), -sum.constant));
                    tested.push((routine, distance));
                }
            }
        }
        tested.sort_unstable();
        tested.dedup();
        (bounds, tested)
    }

    /// Sums that are at least 0 if the condition has this truth.
    fn non_negative(&mut self, condition: Condition, truth: bool, fuel: &mut usize) -> Vec<Sum> {
        let Some(left) = fuel.checked_sub(1) else { return Vec::new() };
        *fuel = left;
        let (operation, operands) = match condition {
            Condition::Value(value) => match self.flow[value].kind {
                Kind::Operation(Operation::Lawless(_), ..) => return Vec::new(),
                Kind::Operation(
                    logic @ (Operation::And | Operation::Or | Operation::Not),
                    left,
                    right,
                    _,
                ) => (logic, [left, right].map(Condition::Value)),
                _ => {
                    let symbol = self.symbol(value);
                    return self.non_negative(Condition::Symbol(symbol), truth, fuel);
                }
            },
            Condition::Symbol(symbol) => match self.symbols.arena[symbol] {
                Symbol::Operation(Operation::Int(operator), left, right) => {
                    return self.gap(operator, left, right, truth).into_iter().collect();
                }
                Symbol::Operation(operation, left, right) => {
                    (operation, [left, right].map(Condition::Symbol))
                }
                _ => return Vec::new(),
            },
        };
        match operation {
            Operation::Not => self.non_negative(operands[0], !truth, fuel),
            Operation::And | Operation::Or => {
                let [right, left] =
                    [operands[1], operands[0]].map(|side| self.non_negative(side, truth, fuel));
                if (operation == Operation::And) == truth {
                    return [left, right].concat();
                }
                // Either side may be the reason, so only what both show holds.
                let weaker = |sum: Sum| {
                    let other = right.iter().find(|other| other.terms == sum.terms)?;
                    Some(Sum { constant: sum.constant.max(other.constant), ..sum })
                };
                left.into_iter().filter_map(weaker).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A sum that is at least 0 if the comparison has this truth.
    fn gap(&self, operator: Operator, left: SymbolId, right: SymbolId, truth: bool) -> Option<Sum> {
        let (low, high, is_strict) = match operator {
            Operator::Less => (left, right, true),
            Operator::LessOrEqual => (left, right, false),
            Operator::Greater => (right, left, true),
            Operator::GreaterOrEqual => (right, left, false),
            _ => return None,
        };
        let (low, high, is_strict) = if truth { (low, high, is_strict) } else { (high, low, !is_strict) };
        let gap = self.symbols.sum(high).plus(-1, &self.symbols.sum(low))?;
        Some(Sum { constant: gap.constant - i128::from(is_strict), ..gap })
    }

    /// Sums in the caller's terms, the greatest of which is at least the callee's distance.
    fn cases(&mut self, distance: SymbolId, call: CallId, bounds: &LowerBounds) -> Option<Vec<Sum>> {
        let at_call = self.symbol_at(distance, call)?;
        // A term that is passed on unchanged must stay as it is, to match the caller's distance.
        let unchanged = self.symbols.sum(distance);
        self.expand(self.symbols.sum(at_call), &unchanged, |this, term, coefficient| {
            this.alternatives(term, coefficient, this.flow[call].caller)
                .or_else(|| this.replacements(term, coefficient, call, bounds))
        })
    }

    /// Whether `sign * value <= sign * parameter`, on every path through the parameter's routine.
    pub(super) fn never_exceeds(&mut self, value: ValueId, parameter: ValueId, sign: i128) -> bool {
        let (routine, value, parameter) =
            (self.flow[parameter].owner, self.symbol(value), self.symbol(parameter));
        let excess = Sum::default()
            .plus(sign, &self.symbols.sum(value))
            .and_then(|sum| sum.plus(-sign, &self.symbols.sum(parameter)));
        let cases = excess.and_then(|excess| {
            self.expand(excess, &Sum::default(), |this, term, coefficient| {
                this.alternatives(term, coefficient, routine)
            })
        });
        cases.is_some_and(|cases| cases.iter().all(|case| case.terms.is_empty() && case.constant <= 0))
    }

    /// Sums, the greatest of which is at least `sum`, in which `replace` has changed all the terms that it can.
    fn expand(
        &mut self,
        sum: Sum,
        unchanged: &Sum,
        replace: impl Fn(&mut Self, SymbolId, i128) -> Option<Vec<Sum>>,
    ) -> Option<Vec<Sum>> {
        let (mut pending, mut cases) = (vec![sum], Vec::new());
        for _ in 0..CASE_LIMIT {
            let Some(sum) = pending.pop() else { return Some(cases) };
            let mut changed = sum.terms.iter().filter(|term| !unchanged.terms.contains(term));
            let found = changed.find_map(|&(term, coefficient)| {
                Some((term, coefficient, replace(self, term, coefficient)?))
            });
            match found {
                Some((term, coefficient, replacements)) => {
                    let others = sum.plus(-coefficient, &self.symbols.sum(term))?;
                    for replacement in replacements {
                        pending.push(others.clone().plus(coefficient, &replacement)?);
                    }
                }
                None => cases.push(sum),
            }
        }
        None
    }

    /// For a value of `routine`: the branches of a choice, or what bounds a variable after a loop.
    fn alternatives(&mut self, term: SymbolId, coefficient: i128, routine: RoutineId) -> Option<Vec<Sum>> {
        let Symbol::Opaque(value) = self.symbols.arena[term] else { return None };
        let values = match &self.flow[value].kind {
            _ if self.flow[value].owner != routine => return None,
            Kind::Either(branches) => branches.clone(),
            _ => vec![self.bound_before_loop(value, coefficient.signum())?],
        };
        let symbols: Vec<_> = values.into_iter().map(|value| self.symbol(value)).collect();
        Some(symbols.into_iter().map(|symbol| self.symbols.sum(symbol)).collect())
    }

    /// For positive `n`, `n - 1` in place of `n / 2` and of `m % n`.
    fn replacements(
        &mut self,
        term: SymbolId,
        coefficient: i128,
        call: CallId,
        bounds: &LowerBounds,
    ) -> Option<Vec<Sum>> {
        let above = match self.symbols.arena[term] {
            Symbol::Operation(Operation::Int(Operator::Divide), dividend, divisor) => {
                (self.least(&self.symbols.sum(divisor), call, bounds)? >= 2).then_some(dividend)?
            }
            Symbol::Operation(Operation::Int(Operator::Remainder), _, divisor) => divisor,
            _ => return None,
        };
        let above = self.symbols.sum(above);
        (coefficient > 0 && self.least(&above, call, bounds)? >= 1)
            .then(|| vec![Sum { constant: above.constant - 1, ..above }])
    }

    /// The least that a sum can be at a call.
    fn least(&mut self, sum: &Sum, call: CallId, bounds: &LowerBounds) -> Option<i128> {
        if sum.terms.is_empty() {
            return Some(sum.constant);
        }
        let known = bounds.get(&self.symbols.linear_part(sum)?)?;
        self.spend(known.len() / 16);
        known
            .iter()
            .filter(|(calls, _)| calls.contains(&index(call)))
            .map(|(_, least)| least + sum.constant)
            .max()
    }

    /// The most by which any of `cases` exceeds the distance `from`.
    fn rise(&mut self, from: SymbolId, cases: &[Sum], call: CallId, bounds: &LowerBounds) -> Option<i32> {
        let mut greatest = i128::MIN;
        for case in cases {
            let fall = self.symbols.sum(from).plus(-1, case)?;
            greatest = greatest.max(-self.least(&fall, call, bounds)?);
        }
        i32::try_from(greatest.max(i32::MIN.into())).ok()
    }
}
