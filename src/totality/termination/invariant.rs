//! What a loop leaves as it was, or moves in one direction only. Each is proved by induction on the turns.

use crate::{
    language::Builtin,
    stack::grow,
    term::Body,
    totality::{
        Prover,
        flow::{Edge, Kind, RoutineId, Source, ValueId},
        termination::symbol::{Symbol, SymbolId},
    },
};

/// A variable of a loop.
pub struct LoopVariable {
    pub initial: ValueId,
    /// Its value at the start of a turn.
    pub parameter: ValueId,
    /// Its values wherever a turn ends.
    pub finals: Vec<ValueId>,
}

impl Prover<'_> {
    /// The variable that has this value after its loop.
    pub(in crate::totality) fn loop_variable(&self, value: ValueId) -> Option<LoopVariable> {
        let flow = &*self.flow;
        let Kind::Part(outputs, Edge::Component { arity, index }) = flow[value].kind else { return None };
        let Kind::Call(call) = flow[outputs].kind else { return None };
        let routine = &flow[flow[call].callee];
        if !matches!(routine.source, Source::Loop(_)) || index + 1 == arity {
            return None;
        }
        let index = index as usize;
        let turns = routine.callers.iter().filter(|&&turn| turn != call).map(|&turn| &flow[turn].arguments);
        Some(LoopVariable {
            initial: flow[call].arguments[index],
            parameter: routine.parameters[index],
            finals: turns.chain(&routine.exits).map(|values| values[index]).collect(),
        })
    }

    /// What the variable was before the loop, if no turn raises `sign` times it.
    pub(super) fn bound_before_loop(&mut self, value: ValueId, sign: i128) -> Option<ValueId> {
        if let Some(&known) = self.symbols.loop_bounds.get(&(value, sign)) {
            return known;
        }
        let LoopVariable { initial, parameter, finals } = self.loop_variable(value)?;
        let holds = finals.into_iter().all(|last| grow(|| self.never_exceeds(last, parameter, sign)));
        let bound = holds.then_some(initial);
        self.symbols.loop_bounds.insert((value, sign), bound);
        bound
    }

    /// A call's arguments, as far as its result depends on them: writing an element keeps an array's length.
    pub(super) fn essential(&mut self, callee: RoutineId, mut arguments: Vec<SymbolId>) -> Vec<SymbolId> {
        if let (Some(Builtin::ArrayLength), [array]) = (self.builtin(callee), &mut arguments[..]) {
            *array = self.same_length(*array);
        }
        arguments
    }

    fn builtin(&self, routine: RoutineId) -> Option<Builtin> {
        let Body::Builtin(builtin) = self.program[self.flow[routine].function()?].body else { return None };
        Some(builtin)
    }

    /// The earliest array that is known to be as long.
    fn same_length(&mut self, array: SymbolId) -> SymbolId {
        if let Symbol::Part(outputs, edge) = self.symbols.arena[array]
            && let Symbol::Call(callee, arguments) = &self.symbols.arena[outputs]
            && matches!(self.builtin(*callee), Some(Builtin::ArraySwap | Builtin::ArrayFill))
            && edge == Edge::output(1, 0)
        {
            let before = arguments[0];
            return self.same_length(before);
        }
        let Symbol::Opaque(value) = self.symbols.arena[array] else { return array };
        if let Some(&known) = self.symbols.same_lengths.get(&array) {
            return known;
        }
        let earliest = |this: &mut Self, value| {
            let symbol = this.symbol(value);
            grow(|| this.same_length(symbol))
        };
        let common = |this: &mut Self, values: Vec<ValueId>| {
            let mut all = values.into_iter().map(|value| earliest(this, value));
            all.next().filter(|&first| all.all(|other| other == first))
        };
        let found = match self.flow[value].kind.clone() {
            Kind::Store(before, _) => Some(earliest(self, before)),
            Kind::Either(values) => common(self, values),
            _ => self.loop_variable(value).and_then(|LoopVariable { initial, parameter, finals }| {
                (common(self, finals)? == self.symbol(parameter)).then(|| earliest(self, initial))
            }),
        };
        *self.symbols.same_lengths.entry(array).or_insert(found.unwrap_or(array))
    }
}
