//! From the text of a pattern to what it means, with a bound on what that may cost.

use std::convert::Infallible;

use regex_automata::nfa::thompson::{self, NFA};
use regex_syntax::{
    ast::{self, Ast, ClassSetItem, Flag},
    hir::{Hir, HirKind, translate::Translator},
};

const MAX_PATTERN_BYTES: usize = 100_000;

/// A class of Unicode takes kilobytes, and one that ignores case takes milliseconds and counts for several.
const MAX_LARGE_CLASSES: usize = 2048;
const CASELESS_WEIGHT: usize = 16;

/// The crate's own default.
pub const MAX_AUTOMATON_BYTES: usize = 10 << 20;

/// The crate compiles by recursion, as deep as the 250 levels of nesting that it allows.
pub const STACK_BYTES: usize = 4 << 20;

pub use crate::builtin::PatternError;

pub struct Group {
    pub name: Box<str>,
    pub index: usize,
    /// Whether a match can leave it out.
    pub is_optional: bool,
}

/// Checks a pattern as compiling it would. Gives each named group, sorted, and whether it is optional.
pub fn pattern_groups(text: &str) -> Result<Vec<(String, bool)>, PatternError> {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, || {
        let meaning = translate(text, &parse(text)?.0)?;
        automaton(text, &meaning, false)?;
        Ok(groups(&meaning).into_iter().map(|group| (group.name.into(), group.is_optional)).collect())
    })
}

/// The syntax of a pattern, and the weight of its large classes.
pub fn parse(text: &str) -> Result<(Ast, usize), PatternError> {
    if text.len() > MAX_PATTERN_BYTES {
        return Err((0..text.len(), format!("the pattern is longer than {MAX_PATTERN_BYTES} bytes")));
    }
    let syntax =
        ast::parse::Parser::new().parse(text).map_err(|error| refusal(error.span(), error.kind()))?;
    let Ok(weight) = ast::visit(&syntax, Census::default());
    if weight > MAX_LARGE_CLASSES {
        return Err((0..text.len(), "the pattern has too many large classes of characters".into()));
    }
    Ok((syntax, weight))
}

pub fn translate(text: &str, syntax: &Ast) -> Result<Hir, PatternError> {
    Translator::new().translate(text, syntax).map_err(|error| refusal(error.span(), error.kind()))
}

pub fn automaton(text: &str, meaning: &Hir, is_reversed: bool) -> Result<NFA, PatternError> {
    let captures = if is_reversed { thompson::WhichCaptures::None } else { thompson::WhichCaptures::All };
    let config =
        NFA::config().nfa_size_limit(Some(MAX_AUTOMATON_BYTES)).reverse(is_reversed).which_captures(captures);
    NFA::compiler().configure(config).build_from_hir(meaning).map_err(|_| too_large(text))
}

pub fn too_large(text: &str) -> PatternError {
    (0..text.len(), format!("the compiled pattern is larger than {} MiB", MAX_AUTOMATON_BYTES >> 20))
}

fn refusal(span: &ast::Span, cause: impl ToString) -> PatternError {
    (span.start.offset..span.end.offset, cause.to_string())
}

/// Sorted by name.
pub fn groups(meaning: &Hir) -> Vec<Group> {
    let (mut groups, mut pending) = (Vec::new(), vec![(meaning, false)]);
    while let Some((part, is_optional)) = pending.pop() {
        let may_be_skipped = match part.kind() {
            HirKind::Capture(capture) => {
                let index = capture.index as usize;
                groups.extend(capture.name.clone().map(|name| Group { name, index, is_optional }));
                false
            }
            HirKind::Repetition(repetition) => repetition.min == 0,
            kind => matches!(kind, HirKind::Alternation(_)),
        };
        pending.extend(part.kind().subs().iter().map(|inner| (inner, is_optional || may_be_skipped)));
    }
    groups.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    groups
}

/// About how many states can be active at once, which bounds the work for one byte of text.
pub fn width(meaning: &Hir) -> usize {
    let (mut width, mut pending) = (0_usize, vec![(meaning, 1_usize)]);
    while let Some((part, copies)) = pending.pop() {
        let (own, inner_copies) = match part.kind() {
            HirKind::Literal(literal) => (literal.0.len(), 1),
            HirKind::Repetition(repetition) => (1, repetition.max.unwrap_or(repetition.min).max(1) as usize),
            _ => (1, 1),
        };
        width = width.saturating_add(own.saturating_mul(copies));
        pending.extend(part.kind().subs().iter().map(|inner| (inner, copies.saturating_mul(inner_copies))));
    }
    // A state carries the places of all groups.
    width.saturating_mul(1 + meaning.properties().explicit_captures_len() / 16)
}

/// Weighs the classes that hold many characters.
#[derive(Default)]
struct Census {
    shorthands: usize,
    /// Those in brackets, and Unicode's, which ignoring case has to go through.
    foldable: usize,
    ignores_case: bool,
}

impl ast::Visitor for Census {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        Ok(self.shorthands + self.foldable * if self.ignores_case { CASELESS_WEIGHT } else { 1 })
    }

    fn visit_pre(&mut self, part: &Ast) -> Result<(), Infallible> {
        let flags = match part {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        self.ignores_case |= flags.is_some_and(|flags| flags.flag_state(Flag::CaseInsensitive) == Some(true));
        self.shorthands += usize::from(matches!(part, Ast::ClassPerl(_)));
        self.foldable += usize::from(matches!(part, Ast::ClassUnicode(_)));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        self.foldable += usize::from(match item {
            ClassSetItem::Range(range) => u32::from(range.end.c).abs_diff(range.start.c.into()) > 1000,
            ClassSetItem::Ascii(class) => class.negated,
            ClassSetItem::Perl(_) | ClassSetItem::Unicode(_) | ClassSetItem::Bracketed(_) => true,
            _ => false,
        });
        Ok(())
    }
}
