//! Matching that makes the preferred choice everywhere and never goes back.
//!
//! If that reaches the end of the pattern, it has found the match that the other engines would, groups and all,
//! and several times sooner. If it does not, that shows nothing. It suits the usual pattern for a line of
//! fields, such as `(?<host>\S+) \[(?<time>[^\]]+)\] (?<status>\d{3})`.

use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::Slots;

/// A larger pattern is left to the other engines.
const MAX_INSTRUCTIONS: usize = 256;

pub struct Greedy(Vec<Instruction>);

enum Instruction {
    Literal(Box<[u8]>),
    /// As many characters of a set as there are, between a least and a greatest number.
    Run(Box<Set>, usize, usize),
    Look(Look),
    /// Notes the position in this slot.
    Save(usize),
    /// Jumps there if the next character rules out the choice that follows.
    Unless(Box<Set>, usize),
    /// Jumps there if this text is not next, which rules out the choice that follows.
    UnlessLiteral(Box<[u8]>, usize),
    Jump(usize),
}

struct Set {
    /// False for all bytes beyond ASCII.
    ascii: [bool; 256],
    ranges: Vec<(char, char)>,
}

impl Set {
    fn of(class: &Class) -> Box<Set> {
        Set::new(match class {
            Class::Unicode(class) => class.iter().map(|range| (range.start(), range.end())).collect(),
            Class::Bytes(class) => {
                class.iter().map(|range| (range.start().into(), range.end().into())).collect()
            }
        })
    }

    fn new(ranges: Vec<(char, char)>) -> Box<Set> {
        let ascii = std::array::from_fn(|byte| byte < 128 && Set::lists(&ranges, char::from(byte as u8)));
        Box::new(Set { ascii, ranges })
    }

    fn lists(ranges: &[(char, char)], point: char) -> bool {
        ranges
            .get(ranges.partition_point(|&(_, last)| last < point))
            .is_some_and(|&(first, _)| first <= point)
    }

    /// Where a run of up to `most` of its characters ends, and how many it has.
    #[inline(always)]
    fn run(&self, text: &str, mut at: usize, most: usize) -> (usize, usize) {
        let mut count = 0;
        loop {
            let rest = &text.as_bytes()[at..];
            let rest = &rest[..rest.len().min(most - count)];
            let plain = rest.iter().position(|&byte| !self.ascii[usize::from(byte)]).unwrap_or(rest.len());
            (at, count) = (at + plain, count + plain);
            if rest.get(plain).is_none_or(u8::is_ascii) {
                return (at, count);
            }
            match text[at..].chars().next() {
                Some(point) if Set::lists(&self.ranges, point) => {
                    (at, count) = (at + point.len_utf8(), count + 1)
                }
                _ => return (at, count),
            }
        }
    }
}

impl Greedy {
    /// `None` for a pattern whose first choices are seldom right, or that repeats more than a character.
    pub fn new(meaning: &Hir) -> Option<Greedy> {
        let mut greedy = Greedy(Vec::new());
        greedy.add(meaning).map(|()| greedy)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn add(&mut self, part: &Hir) -> Option<()> {
        if self.0.len() > MAX_INSTRUCTIONS {
            return None;
        }
        match part.kind() {
            HirKind::Empty => {}
            HirKind::Literal(literal) => self.0.push(Instruction::Literal(literal.0.clone())),
            HirKind::Class(class) => self.0.push(Instruction::Run(Set::of(class), 1, 1)),
            HirKind::Look(look) => self.0.push(Instruction::Look(Look::from_repr(look.as_repr())?)),
            HirKind::Capture(capture) => {
                self.0.push(Instruction::Save(2 * capture.index as usize));
                self.add(&capture.sub)?;
                self.0.push(Instruction::Save(2 * capture.index as usize + 1));
            }
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.add(part))?,
            HirKind::Alternation(choices) => {
                let (last, others) = choices.split_last()?;
                let jumps =
                    others.iter().map(|choice| self.add_choice(choice)).collect::<Option<Vec<_>>>()?;
                self.add(last)?;
                let end = self.0.len();
                jumps.into_iter().for_each(|jump| self.0[jump] = Instruction::Jump(end));
            }
            HirKind::Repetition(repetition) => self.add_repetition(repetition)?,
        }
        Some(())
    }

    fn add_repetition(&mut self, &Repetition { min, max, greedy, ref sub }: &Repetition) -> Option<()> {
        let run = |set| Instruction::Run(set, min as usize, max.map_or(usize::MAX, |max| max as usize));
        match (sub.kind(), min, max) {
            _ if !greedy => return None,
            (HirKind::Class(class), ..) => self.0.push(run(Set::of(class))),
            (HirKind::Literal(literal), ..) if let [byte] = *literal.0 => {
                self.0.push(run(Set::new(vec![(byte.into(), byte.into())])));
            }
            (_, 0, Some(1)) => {
                let jump = self.add_choice(sub)?;
                self.0[jump] = Instruction::Jump(jump + 1);
            }
            _ if max == Some(min) && (min as usize) < MAX_INSTRUCTIONS => {
                (0..min).try_for_each(|_| self.add(sub))?
            }
            _ => return None,
        }
        Some(())
    }

    /// Adds a choice that is passed over only where it cannot start. Gives the place for a jump after it.
    fn add_choice(&mut self, choice: &Hir) -> Option<usize> {
        let guard = self.0.len();
        self.0.push(Instruction::Jump(0));
        self.add(choice)?;
        self.0.push(Instruction::Jump(0));
        let (mut first, after) = (choice, self.0.len());
        self.0[guard] = loop {
            first = match first.kind() {
                HirKind::Literal(literal) => break Instruction::UnlessLiteral(literal.0.clone(), after),
                HirKind::Class(class) => break Instruction::Unless(Set::of(class), after),
                HirKind::Capture(capture) => &capture.sub,
                HirKind::Concat(parts) => &parts[0],
                HirKind::Repetition(repetition) if repetition.min > 0 => &repetition.sub,
                _ => break Instruction::Jump(guard + 1),
            };
        };
        Some(after - 1)
    }

    /// Whether it matches from `start`, and how far it came.
    pub fn attempt(&self, text: &str, start: usize, slots: &mut Slots) -> (bool, usize) {
        let (bytes, mut at, mut next) = (text.as_bytes(), start, 0);
        // Literals are short, and a call of `memcmp` would take longer.
        let is_next = |literal: &[u8], at: usize| {
            bytes.len() - at >= literal.len() && literal.iter().zip(&bytes[at..]).all(|(a, b)| a == b)
        };
        slots.fill(None);
        while let Some(instruction) = self.0.get(next) {
            next += 1;
            match *instruction {
                Instruction::Literal(ref literal) if is_next(literal, at) => at += literal.len(),
                Instruction::Run(ref set, least, most) => match set.run(text, at, most) {
                    (end, count) if count >= least => at = end,
                    (end, _) => return (false, end),
                },
                Instruction::Look(look) if LookMatcher::new().matches(look, bytes, at) => {}
                Instruction::Literal(_) | Instruction::Look(_) => return (false, at),
                Instruction::Save(slot) => slots[slot] = Some(at),
                Instruction::Unless(ref set, target) if set.run(text, at, 1).1 == 0 => next = target,
                Instruction::UnlessLiteral(ref literal, target) if !is_next(literal, at) => next = target,
                Instruction::Unless(..) | Instruction::UnlessLiteral(..) => {}
                Instruction::Jump(target) => next = target,
            }
        }
        (slots[0], slots[1]) = (Some(start), Some(at));
        (true, at)
    }
}
