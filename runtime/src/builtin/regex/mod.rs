//! The `regex` module.
//!
//! | file | its job |
//! |---|---|
//! | `pattern` | checks a pattern's text, and finds its groups |
//! | `search` | finds one match, choosing among the next three and the crate's own engine |
//! | `greedy` | tries the first choice everywhere, which settles most everyday matches |
//! | `long`, `pike` | search a long text with a look at the limits on the way |

mod greedy;
mod long;
mod pattern;
mod pike;
mod search;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use self::pattern::pattern_groups;
use self::search::Compiled;
use super::{
    Builtin, Library, Packed,
    document::located,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// When the compiled patterns of an instance take more than this, they are dropped and compiled anew.
const MAX_CACHED_BYTES: usize = 32 << 20;

/// Where each group starts and ends; the first pair is the whole match.
type Slots = [Option<usize>];

/// The patterns that an instance has compiled.
#[derive(Default)]
pub struct Patterns {
    /// It is kept apart, so that a loop over one pattern does not hash it.
    latest: Option<Box<Compiled>>,
    others: FxHashMap<Box<[u8]>, Box<Compiled>>,
    /// What `others` take.
    bytes: usize,
}

/// Takes the compiled form of `text` out of the instance, or makes it.
fn take<M: Library>(machine: &mut M, text: &[u8]) -> Outcome<M, Result<Box<Compiled>, String>> {
    machine.scan(text.len())?;
    let patterns = &mut machine.resources().patterns;
    match patterns.latest.take() {
        Some(latest) if latest.text.as_bytes() == text => return Ok(Ok(latest)),
        Some(latest) => {
            patterns.bytes += latest.memory();
            patterns.others.insert(latest.text.as_bytes().into(), latest);
        }
        None => {}
    }
    let known = patterns.others.remove(text);
    patterns.bytes -= known.as_ref().map_or(0, |known| known.memory());
    let bytes = patterns.bytes;
    if bytes > MAX_CACHED_BYTES || machine.check_room(2 * bytes).is_err() {
        machine.resources().patterns = Patterns::default();
    }
    if let Some(known) = known {
        return Ok(Ok(known));
    }
    let text = String::from_utf8_lossy(text);
    Ok(Compiled::new(machine, &text)?
        .map(Box::new)
        .map_err(|(span, cause)| located(&text, span.start, &cause)))
}

pub fn call<M: Library>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    match builtin {
        Builtin::RegexLiteral => machine.packed(Packed::Regex, M::as_str(&arguments[0]).as_bytes()),
        Builtin::RegexPattern => machine.string(&String::from_utf8_lossy(M::as_packed(&arguments[0]))),
        Builtin::RegexEscape => {
            let mut escaped = TextBuffer::default();
            for point in M::as_str(&arguments[0]).chars() {
                escaped.push(machine, if regex_syntax::is_meta_character(point) { "\\" } else { "" })?;
                escaped.push_char(machine, point)?;
            }
            machine.string(escaped.as_str())
        }
        Builtin::RegexCompile => {
            let text = M::as_str(&arguments[0]).as_bytes();
            let regex = match take(machine, text)? {
                Ok(compiled) => {
                    machine.resources().patterns.latest = Some(compiled);
                    Ok(machine.packed(Packed::Regex, text)?)
                }
                Err(cause) => Err(cause),
            };
            machine.result(regex)
        }
        _ => {
            let mut compiled =
                take(machine, M::as_packed(&arguments[1]))?.map_err(|cause| machine.panic(cause))?;
            let text = M::as_str(&arguments[0]);
            let mut matches = Matches { machine, compiled: &mut compiled, text, last_end: None, shape: None };
            let result = matches.call(builtin, arguments);
            machine.resources().patterns.latest = Some(compiled);
            result
        }
    }
}

/// The matches of a pattern in a text, from left to right and without overlap.
struct Matches<'a, M: Library> {
    machine: &'a mut M,
    compiled: &'a mut Compiled,
    text: &'a str,
    last_end: Option<usize>,
    /// That of a record with all the named groups.
    shape: Option<M::Shape>,
}

impl<M: Library> Matches<'_, M> {
    fn call(&mut self, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
        use Builtin::*;
        let text = self.text;
        match builtin {
            RegexIsMatch => {
                let found = self.compiled.is_match(self.machine, text)?;
                self.machine.bool(found)
            }
            RegexFind => self.first(false, |this, span| this.machine.string(&text[span])),
            RegexFindPosition => self.first(false, |this, span| {
                this.machine.scan(span.end)?;
                let start = text[..span.start].chars().count();
                this.machine.tuple(&[M::count(start), M::count(start + text[span].chars().count())])
            }),
            RegexCaptures => self.first(true, |this, _| this.named_groups()),
            RegexGroups => self.first(true, |this, _| {
                let spans = this.compiled.slots.as_chunks::<2>().0.iter();
                this.machine.list(spans, |machine, &[start, end]| {
                    machine.optional_string(start.zip(end).map(|(start, end)| &text[start..end]))
                })
            }),
            RegexFindAll => self.all(false, |this, _, span| this.machine.string(&text[span]), None),
            RegexCapturesAll => self.all(true, |this, _, _| this.named_groups(), None),
            RegexSplit => self.all(false, |this, before, _| this.machine.string(before), Some(M::string)),
            RegexPieces => {
                let piece = |this: &mut Self, before: &str, _| {
                    let pair = [this.machine.string(before)?, this.named_groups()?];
                    this.machine.tuple(&pair)
                };
                let pair =
                    [self.all(true, piece, None)?, self.machine.string(&text[self.last_end.unwrap_or(0)..])?];
                self.machine.tuple(&pair)
            }
            RegexCount => {
                let mut count = 0;
                while self.next(false)?.is_some() {
                    count += 1;
                }
                Ok(M::count(count))
            }
            RegexReplace | RegexReplaceFirst => {
                let (mut replaced, mut done) = (TextBuffer::default(), 0);
                while let Some(span) = self.next(false)? {
                    replaced.push(self.machine, &text[done..span.start])?;
                    replaced.push(self.machine, M::as_str(&arguments[2]))?;
                    done = span.end;
                    if builtin == RegexReplaceFirst {
                        break;
                    }
                }
                replaced.push(self.machine, &text[done..])?;
                self.machine.string(replaced.as_str())
            }
            _ => unreachable!("{builtin:?} is not of this module"),
        }
    }

    /// An empty match does not count where the last match ended.
    fn next(&mut self, with_groups: bool) -> Outcome<M, Option<Range<usize>>> {
        let from = self.last_end.unwrap_or(0);
        let mut found = self.compiled.find(self.machine, self.text, from, with_groups)?;
        if found.as_ref().is_some_and(|span| Some(span.end) == self.last_end) {
            found = match self.text[from..].chars().next() {
                Some(point) => {
                    self.compiled.find(self.machine, self.text, from + point.len_utf8(), with_groups)?
                }
                None => None,
            };
        }
        Ok(found.inspect(|span| self.last_end = Some(span.end)))
    }

    fn first(
        &mut self,
        with_groups: bool,
        make: impl FnOnce(&mut Self, Range<usize>) -> Outcome<M>,
    ) -> Outcome<M> {
        let made = self.next(with_groups)?.map(|span| make(self, span)).transpose()?;
        self.machine.option(made)
    }

    /// The list of what `make` gives for each match and the text before it, then of what `last` gives for the rest.
    fn all(
        &mut self,
        with_groups: bool,
        make: impl Fn(&mut Self, &str, Range<usize>) -> Outcome<M>,
        last: Option<fn(&mut M, &str) -> Outcome<M>>,
    ) -> Outcome<M> {
        let (text, mut made, mut done) = (self.text, Vec::new(), 0);
        while let Some(span) = self.next(with_groups)? {
            let before = &text[std::mem::replace(&mut done, span.end)..span.start];
            let value = make(self, before, span)?;
            self.machine.push(&mut made, value)?;
        }
        made.extend(last.map(|last| last(self.machine, &text[done..])).transpose()?);
        self.machine.list_of(&made)
    }

    /// The record of the named groups that took part in the latest match.
    fn named_groups(&mut self) -> Outcome<M> {
        let (mut labels, mut values) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 8]>::new());
        let Compiled { groups, slots, .. } = &*self.compiled;
        self.machine.work(groups.len() as u64)?;
        for group in groups {
            let span = slots[2 * group.index].zip(slots[2 * group.index + 1]);
            // The record's type promises a group that is not optional, whatever the engine says.
            if let Some((start, end)) = span.or((!group.is_optional).then_some((0, 0))) {
                labels.push(&*group.name);
                values.push(self.machine.string(&self.text[start..end])?);
            }
        }
        let shape = match &self.shape {
            Some(whole) if labels.len() == groups.len() => whole.clone(),
            None if labels.len() == groups.len() => self.shape.insert(self.machine.shape(&labels)?).clone(),
            _ => self.machine.shape(&labels)?,
        };
        self.machine.record(&shape, &values)
    }
}
