//! A compiled pattern, and the choice of an engine for each search.
//!
//! The crate's engine cannot be cut short, so it only gets a search whose worst case is brief.

use std::ops::Range;

use regex_automata::{Anchored, Input, meta, util::primitives::NonMaxUsize};
use regex_syntax::hir::Hir;

use super::{
    greedy::Greedy,
    long::Long,
    pattern::{self, Group, MAX_AUTOMATON_BYTES, PatternError, STACK_BYTES},
};
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

/// A search is brief if the pattern's width times the text's length is at most this.
pub const BRIEF_STEPS: usize = 1 << 16;

/// Most searches take far fewer steps than their worst case.
const STEPS_PER_UNIT: usize = 256;

/// Translating a large class takes about this much memory, and an eighth as much fuel.
const CLASS_BYTES: usize = 8 << 10;

pub struct Compiled {
    pub text: Box<str>,
    pub groups: Vec<Group>,
    /// The groups of the latest match, if they were asked for.
    pub slots: Vec<Option<usize>>,
    /// The longest stretch of text that is searched briefly.
    pub brief_bytes: usize,
    pub greedy: Option<Greedy>,
    meaning: Hir,
    width: usize,
    engine: meta::Regex,
    cache: meta::Cache,
    engine_slots: Vec<Option<NonMaxUsize>>,
    /// Made for the first search that is not brief.
    long: Option<Box<Long>>,
    /// What it takes apart from the engines.
    own_bytes: usize,
}

impl Compiled {
    pub fn new<M: Machine>(machine: &mut M, text: &str) -> Outcome<M, Result<Compiled, PatternError>> {
        machine.work(100 + text.len() as u64)?;
        machine.with_stack(STACK_BYTES, |machine| {
            let (syntax, weight) = match pattern::parse(text) {
                Ok(parsed) => parsed,
                Err(refusal) => return Ok(Err(refusal)),
            };
            let own_bytes = weight * CLASS_BYTES + 64 * text.len();
            machine.work((weight * CLASS_BYTES / 8) as u64)?;
            machine.check_room(own_bytes)?;
            machine.probe(own_bytes + 4 * MAX_AUTOMATON_BYTES)?;
            let compiled =
                pattern::translate(text, &syntax).and_then(|meaning| Compiled::of(text, meaning, own_bytes));
            let bytes = compiled.as_ref().map_or(0, Compiled::memory);
            let is_too_large = compiled.as_ref().is_err_and(|refusal| *refusal == pattern::too_large(text));
            machine.work((if is_too_large { MAX_AUTOMATON_BYTES } else { bytes } / 16) as u64)?;
            machine.check_room(bytes).map(|()| compiled)
        })?
    }

    fn of(text: &str, meaning: Hir, own_bytes: usize) -> Result<Compiled, PatternError> {
        // A host can turn on more of the crate's engines, which would change what a pattern costs.
        let config = meta::Config::new().nfa_size_limit(Some(MAX_AUTOMATON_BYTES)).dfa(false);
        let engine = meta::Builder::new()
            .configure(config)
            .build_from_hir(&meaning)
            .map_err(|_| pattern::too_large(text))?;
        let (width, slots) = (pattern::width(&meaning).max(1), engine.group_info().slot_len());
        Ok(Compiled {
            text: text.into(),
            groups: pattern::groups(&meaning),
            slots: vec![None; slots],
            brief_bytes: BRIEF_STEPS / width,
            greedy: Greedy::new(&meaning),
            meaning,
            width,
            cache: engine.create_cache(),
            engine,
            engine_slots: vec![None; slots],
            long: None,
            own_bytes,
        })
    }

    pub fn memory(&self) -> usize {
        let long = self.long.as_ref().map_or(0, |long| long.memory());
        self.own_bytes + self.engine.memory_usage() + self.cache.memory_usage() + long
    }

    /// Charges for a brief search of this many bytes, unless they are too many.
    fn is_brief<M: Machine>(&self, machine: &mut M, bytes: usize) -> Outcome<M, bool> {
        if bytes > self.brief_bytes {
            return Ok(false);
        }
        machine.work(1 + (bytes * self.width / STEPS_PER_UNIT) as u64).map(|()| true)
    }

    pub fn is_match<M: Machine>(&mut self, machine: &mut M, text: &str) -> Outcome<M, bool> {
        if self.is_brief(machine, text.len())? {
            return Ok(self
                .engine
                .search_half_with(&mut self.cache, &Input::new(text).earliest(true))
                .is_some());
        }
        Ok(self.find(machine, text, 0, false)?.is_some())
    }

    /// The first match that starts at `from` or later.
    pub fn find<M: Machine>(
        &mut self,
        machine: &mut M,
        text: &str,
        from: usize,
        with_groups: bool,
    ) -> Outcome<M, Option<Range<usize>>> {
        if with_groups && let Some(end) = self.try_greedily(machine, text, from)? {
            return Ok(Some(from..end));
        }
        let span = if self.is_brief(machine, text.len() - from)? {
            self.engine
                .search_with(&mut self.cache, &Input::new(text).range(from..))
                .map(|found| found.range())
        } else {
            self.long(machine)?.0.find(machine, text, from)?
        };
        let Some(span) = span.clone().filter(|_| with_groups) else { return Ok(span) };
        if span.start > from && self.try_greedily(machine, text, span.start)?.is_some() {
            return Ok(Some(span));
        }
        if self.is_brief(machine, span.len())? {
            let input = Input::new(text).range(span.clone()).anchored(Anchored::Yes);
            self.engine_slots.fill(None);
            self.engine.search_slots_with(&mut self.cache, &input, &mut self.engine_slots);
            for (slot, found) in self.slots.iter_mut().zip(&self.engine_slots) {
                *slot = found.map(|at| at.get());
            }
        } else {
            let (long, slots) = self.long(machine)?;
            long.pike.search(machine, text, span.clone(), slots)?;
        }
        Ok(Some(span))
    }

    /// Where a match from `start` ends, if first choices alone lead to one.
    fn try_greedily<M: Machine>(
        &mut self,
        machine: &mut M,
        text: &str,
        start: usize,
    ) -> Outcome<M, Option<usize>> {
        let Some(greedy) = &self.greedy else { return Ok(None) };
        let (matched, reached) = greedy.attempt(text, start, &mut self.slots);
        machine.work(1 + (greedy.len() / 8 + (reached - start) / 16) as u64)?;
        Ok(matched.then_some(reached))
    }

    fn long<M: Machine>(&mut self, machine: &mut M) -> Outcome<M, (&mut Long, &mut super::Slots)> {
        let long = match self.long.take() {
            Some(long) => long,
            None => {
                machine.work(self.engine.memory_usage() as u64 / 16)?;
                let made =
                    machine.with_stack(STACK_BYTES, |_| Long::new(&self.text, &self.meaning, self.width))?;
                Box::new(made.map_err(|(_, cause)| machine.panic(cause))?)
            }
        };
        Ok((self.long.insert(long), &mut self.slots))
    }
}
