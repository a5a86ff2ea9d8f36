//! Searching a long text by stepping the crate's lazy automata here, with a look at the limits on the way.
//!
//! One runs forwards to find where the first match ends, and the other backwards from there to find its start.

use std::ops::Range;

use regex_automata::{
    Anchored, Input, MatchKind,
    hybrid::{
        LazyStateID,
        dfa::{Cache, DFA},
    },
    nfa::thompson::NFA,
    util::prefilter::Prefilter,
};
use regex_syntax::hir::Hir;

use super::{
    pattern::{self, PatternError},
    pike::Pike,
    search::BRIEF_STEPS,
};
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

pub struct Long {
    /// Forwards and backwards; `None` for a pattern that is too large for them.
    automata: Option<(Automaton, Automaton)>,
    /// Finds the places where a match could start.
    prefilter: Option<Prefilter>,
    pub pike: Pike,
}

/// An automaton met a Unicode word boundary beside a character beyond ASCII, which it cannot judge.
struct GaveUp;

struct Automaton {
    dfa: DFA,
    cache: Cache,
    width: usize,
}

impl Long {
    pub fn new(text: &str, meaning: &Hir, width: usize) -> Result<Long, PatternError> {
        let forwards = pattern::automaton(text, meaning, false)?;
        let prefilter = Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, meaning)
            .filter(|prefilter| prefilter.is_fast() && !forwards.is_always_start_anchored());
        let automaton = |nfa: NFA, kind, marks_starts| {
            let config = DFA::config()
                .match_kind(kind)
                .unicode_word_boundary(true)
                .specialize_start_states(marks_starts);
            let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
            Some(Automaton { cache: dfa.create_cache(), dfa, width })
        };
        let backwards = pattern::automaton(text, meaning, true)
            .ok()
            .and_then(|nfa| automaton(nfa, MatchKind::All, false));
        let automata =
            automaton(forwards.clone(), MatchKind::LeftmostFirst, prefilter.is_some()).zip(backwards);
        Ok(Long { automata, prefilter, pike: Pike::new(forwards) })
    }

    pub fn memory(&self) -> usize {
        let memory = |one: &Automaton| one.cache.memory_usage() + one.dfa.get_nfa().memory_usage();
        self.pike.memory() + self.automata.as_ref().map_or(0, |(one, other)| memory(one) + memory(other))
    }

    pub fn find<M: Machine>(
        &mut self,
        machine: &mut M,
        text: &str,
        mut from: usize,
    ) -> Outcome<M, Option<Range<usize>>> {
        while let Some((forwards, backwards)) = &mut self.automata {
            match forwards.end(machine, text.as_bytes(), from, self.prefilter.as_ref())? {
                Ok(None) => return Ok(None),
                // Only an empty match can split a character.
                Ok(Some(end)) if !text.is_char_boundary(end) => from = text.ceil_char_boundary(end),
                Ok(Some(end)) => match backwards.start(machine, text.as_bytes(), from..end)? {
                    Ok(Some(start)) => return Ok(Some(start..end)),
                    _ => break,
                },
                Err(GaveUp) => break,
            }
        }
        let mut slots = [None; 2];
        self.pike.search(machine, text, from..text.len(), &mut slots)?;
        Ok(slots[0].zip(slots[1]).map(|(start, end)| start..end))
    }
}

/// Why an automaton stopped stepping.
enum Pause {
    /// It has read the bytes that it was given.
    Read,
    /// No match is under way.
    AtStart,
    /// No further match is possible.
    Dead,
    GaveUp,
}

impl Automaton {
    /// How many bytes it reads between two looks at the limits.
    fn stretch(&self) -> usize {
        (4 * BRIEF_STEPS / self.width).max(16)
    }

    /// Steps through the bytes. A match shows one byte late, so `found` is set to the position of the byte after it.
    /// Gives the number of bytes read too.
    #[inline(always)]
    fn step<M: Machine>(
        &mut self,
        machine: &mut M,
        state: &mut LazyStateID,
        bytes: impl Iterator<Item = (usize, u8)>,
        found: &mut Option<usize>,
    ) -> Outcome<M, (Pause, usize)> {
        let size = |cache: &Cache| (cache.memory_usage(), cache.clear_count());
        let (before, mut pause, mut count) = (size(&self.cache), Pause::Read, 0);
        for (at, byte) in bytes {
            count += 1;
            let Ok(next) = self.dfa.next_state(&mut self.cache, *state, byte) else {
                return Ok((Pause::GaveUp, count));
            };
            *state = next;
            if next.is_tagged() {
                pause = match () {
                    _ if next.is_match() => {
                        *found = Some(at);
                        continue;
                    }
                    _ if next.is_start() => Pause::AtStart,
                    _ if next.is_dead() => Pause::Dead,
                    _ => Pause::GaveUp,
                };
                break;
            }
        }
        // Only a step that makes a new state takes time that grows with the pattern.
        machine.scan(count * if size(&self.cache) == before { 4 } else { 4 + self.width })?;
        Ok((pause, count))
    }

    /// Whether a match shows at the edge of the text.
    fn matches_at_edge(&mut self, state: LazyStateID) -> Result<bool, GaveUp> {
        self.dfa.next_eoi_state(&mut self.cache, state).map(|last| last.is_match()).map_err(|_| GaveUp)
    }

    /// Where the first match from `at` on ends.
    fn end<M: Machine>(
        &mut self,
        machine: &mut M,
        text: &[u8],
        mut at: usize,
        prefilter: Option<&Prefilter>,
    ) -> Outcome<M, Result<Option<usize>, GaveUp>> {
        let (mut found, mut current) = (None, None);
        loop {
            if let (None, Some(prefilter)) = (current, prefilter) {
                let candidate = prefilter.find(text, (at..text.len()).into()).map(|span| span.start);
                machine.scan(candidate.unwrap_or(text.len()) - at)?;
                let Some(candidate) = candidate else { return Ok(Ok(None)) };
                at = candidate;
            }
            let fresh = || self.dfa.start_state_forward(&mut self.cache, &Input::new(text).range(at..)).ok();
            let Some(mut state) = current.or_else(fresh) else { return Ok(Err(GaveUp)) };
            if at == text.len() {
                return Ok(self.matches_at_edge(state).map(|matches| matches.then_some(at).or(found)));
            }
            let bytes = (at..).zip(text[at..].iter().copied().take(self.stretch()));
            let (pause, count) = self.step(machine, &mut state, bytes, &mut found)?;
            at += count;
            current = match pause {
                Pause::AtStart if found.is_none() => None,
                Pause::Read | Pause::AtStart => Some(state),
                Pause::Dead => return Ok(Ok(found)),
                Pause::GaveUp => return Ok(Err(GaveUp)),
            };
        }
    }

    /// Where the longest match within `span` starts, of those that end with it.
    fn start<M: Machine>(
        &mut self,
        machine: &mut M,
        text: &[u8],
        span: Range<usize>,
    ) -> Outcome<M, Result<Option<usize>, GaveUp>> {
        let input = Input::new(text).range(span.clone()).anchored(Anchored::Yes);
        let Ok(mut state) = self.dfa.start_state_reverse(&mut self.cache, &input) else {
            return Ok(Err(GaveUp));
        };
        // The byte before the span is read too, to show a match at its start.
        let (low, mut at, mut found) = (span.start.saturating_sub(1), span.end, None);
        while at > low {
            let bytes = (low..at).rev().take(self.stretch()).map(|index| (index + 1, text[index]));
            match self.step(machine, &mut state, bytes, &mut found)? {
                (Pause::Read | Pause::AtStart, count) => at -= count,
                (Pause::Dead, _) => return Ok(Ok(found)),
                (Pause::GaveUp, _) => return Ok(Err(GaveUp)),
            }
        }
        Ok(if span.start > 0 {
            Ok(found)
        } else {
            self.matches_at_edge(state).map(|matches| matches.then_some(0).or(found))
        })
    }
}
