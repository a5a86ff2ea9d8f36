//! Pike's simulation of the crate's automaton, which pays for each step. It is slow, and can do any search.
//!
//! Russ Cox, *Regular Expression Matching: the Virtual Machine Approach*: all ways through the pattern advance
//! a byte at a time, in their order of preference, and the first to reach a state keeps it.

use std::ops::Range;

use regex_automata::{
    nfa::thompson::{NFA, State},
    util::primitives::StateID,
};

use super::Slots;
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

pub struct Pike {
    nfa: NFA,
    /// For each state, the latest round in which it was reached.
    reached: Vec<u64>,
    round: u64,
    pending: Vec<Task>,
}

enum Task {
    Enter(StateID),
    Restore(usize, Option<usize>),
}

/// The states that wait for a byte, most preferred first, and the slots of each.
#[derive(Default)]
struct Threads {
    states: Vec<StateID>,
    slots: Vec<Option<usize>>,
}

impl Pike {
    pub fn new(nfa: NFA) -> Pike {
        Pike { reached: vec![0; nfa.states().len()], nfa, round: 0, pending: Vec::new() }
    }

    pub fn memory(&self) -> usize {
        self.nfa.memory_usage() + size_of_val(&*self.reached)
    }

    /// Fills `found`, of any even length, for the first match within `span`.
    pub fn search<M: Machine>(
        &mut self,
        machine: &mut M,
        text: &str,
        span: Range<usize>,
        found: &mut Slots,
    ) -> Outcome<M, ()> {
        let (mut current, mut next) = (Threads::default(), Threads::default());
        let mut slots = vec![None; found.len()];
        found.fill(None);
        self.pending.clear();
        self.round += 1;
        for at in span.start..=span.end {
            if found[0].is_none() && text.is_char_boundary(at) {
                slots.fill(None);
                self.follow(machine, self.nfa.start_anchored(), (text, at), &mut slots, &mut current)?;
            } else if current.states.is_empty() && found[0].is_some() {
                break;
            }
            self.round += 1;
            let byte = text.as_bytes()[..span.end].get(at).copied();
            for (&state, own) in current.states.iter().zip(current.slots.chunks(found.len())) {
                let target = match (self.nfa.state(state), byte) {
                    (State::Match { .. }, _) => {
                        found.copy_from_slice(own);
                        break;
                    }
                    (State::ByteRange { trans }, Some(byte)) => {
                        trans.matches_byte(byte).then_some(trans.next)
                    }
                    (State::Sparse(transitions), Some(byte)) => transitions.matches_byte(byte),
                    (State::Dense(transitions), Some(byte)) => transitions.matches_byte(byte),
                    _ => None,
                };
                if let Some(target) = target {
                    slots.copy_from_slice(own);
                    self.follow(machine, target, (text, at + 1), &mut slots, &mut next)?;
                }
            }
            std::mem::swap(&mut current, &mut next);
            next.states.clear();
            next.slots.clear();
        }
        Ok(())
    }

    /// Adds the states that `start` leads to without reading a byte.
    fn follow<M: Machine>(
        &mut self,
        machine: &mut M,
        start: StateID,
        (text, at): (&str, usize),
        slots: &mut Slots,
        threads: &mut Threads,
    ) -> Outcome<M, ()> {
        let mut steps = 0;
        self.pending.push(Task::Enter(start));
        while let Some(task) = self.pending.pop() {
            steps += 1;
            let state = match task {
                Task::Restore(slot, before) => {
                    slots[slot] = before;
                    continue;
                }
                Task::Enter(state)
                    if std::mem::replace(&mut self.reached[state], self.round) == self.round =>
                {
                    continue;
                }
                Task::Enter(state) => state,
            };
            match *self.nfa.state(state) {
                State::Look { look, next } => {
                    let holds = self.nfa.look_matcher().matches(look, text.as_bytes(), at);
                    self.pending.extend(holds.then_some(Task::Enter(next)));
                }
                State::Union { ref alternates } => {
                    self.pending.extend(alternates.iter().rev().copied().map(Task::Enter))
                }
                State::BinaryUnion { alt1, alt2 } => {
                    self.pending.extend([Task::Enter(alt2), Task::Enter(alt1)])
                }
                State::Capture { next, slot, .. } => {
                    if let Some(place) = slots.get_mut(slot.as_usize()) {
                        self.pending.push(Task::Restore(slot.as_usize(), place.replace(at)));
                    }
                    self.pending.push(Task::Enter(next));
                }
                State::Fail => {}
                _ => {
                    steps += slots.len() as u64 / 8;
                    machine.reserve(&mut threads.slots, slots.len())?;
                    threads.states.push(state);
                    threads.slots.extend_from_slice(slots);
                }
            }
        }
        machine.work(steps)
    }
}
