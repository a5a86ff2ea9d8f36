//! A diagnostic as text for a terminal.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::Diagnostic;
use crate::source::{FileId, Sources, Span};

/// A place of more lines is underlined on its first alone.
const MAX_LINES: usize = 5;

/// Of a line with more bytes than this, only the part around the place is shown.
const MAX_LINE_BYTES: usize = 200;

/// How much of a long line is shown on each side of the start of the place.
const WINDOW_BYTES: usize = 50;

/// A message, label or note with more bytes than this loses its middle.
const MAX_MESSAGE_BYTES: usize = 4000;

/// Characters that a terminal would obey, or that reorder the text around them.
fn is_unsafe(character: char) -> bool {
    (character.is_control() && !matches!(character, '\n' | '\t'))
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters, other than newline and tab, written as `\u{…}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars().map(|c| if is_unsafe(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

fn prose(text: &str) -> String {
    if text.len() <= MAX_MESSAGE_BYTES {
        return printable(text).into_owned();
    }
    let start = &text[..text.floor_char_boundary(MAX_MESSAGE_BYTES / 2)];
    let end = &text[text.floor_char_boundary(text.len() - MAX_MESSAGE_BYTES / 2)..];
    format!("{} … {}", printable(start), printable(end))
}

/// One character for each, so that columns stay right.
fn visible(source: &str) -> String {
    let picture = |control: char| match control {
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(control)).unwrap_or('\u{fffd}'),
        _ => '\u{fffd}',
    };
    source.chars().map(|c| if is_unsafe(c) { picture(c) } else { c }).collect()
}

/// A stretch of a file that is shown, with the labels in it.
struct Excerpt<'a> {
    file: FileId,
    shown: Range<usize>,
    cut: bool,
    labels: Vec<(Range<usize>, &'a str)>,
}

impl<'a> Excerpt<'a> {
    fn around(sources: &Sources, span: Span, label: &'a str) -> Self {
        let file = &sources[span.file];
        let start = file.text.floor_char_boundary(span.start as usize);
        let end = file.text.floor_char_boundary(span.end as usize).max(start);
        let first = file.line_index(start);
        let last = file.line_index(end.saturating_sub(1)).max(first);
        let is_short = |line| file.line_range(line).len() <= MAX_LINE_BYTES;
        let last = if last - first < MAX_LINES && (first..=last).all(is_short) { last } else { first };
        let mut shown = file.line_range(first).start..file.line_range(last).end;
        let cut = !is_short(first);
        if cut {
            shown.start = shown.start.max(file.text.floor_char_boundary(start.saturating_sub(WINDOW_BYTES)));
            shown.end = shown.end.min(file.text.floor_char_boundary(start + WINDOW_BYTES));
        }
        Excerpt { file: span.file, labels: vec![(start..end.min(shown.end), label)], shown, cut }
    }

    /// Takes in `other` if the two are on the same or on neighbouring lines.
    fn absorb(&mut self, other: &mut Excerpt<'a>) -> bool {
        let near = self.shown.start <= other.shown.end + 1 && other.shown.start <= self.shown.end + 1;
        let joins = self.file == other.file && near && !self.cut && !other.cut;
        if joins {
            self.shown = self.shown.start.min(other.shown.start)..self.shown.end.max(other.shown.end);
            self.labels.append(&mut other.labels);
        }
        joins
    }

    fn path(&self, sources: &Sources) -> String {
        printable(&sources[self.file].name).replace('\n', "\\n")
    }

    /// What stands for the part of the first line that is left out, and for that of the last.
    fn ellipses(&self, sources: &Sources) -> (&'static str, &'static str) {
        let file = &sources[self.file];
        let whole = file.line_range(file.line_index(self.shown.start));
        let dots = |left_out| if left_out { "..." } else { "" };
        (dots(self.shown.start > whole.start), dots(self.shown.end < whole.end))
    }

    fn snippet(&self, sources: &Sources, primary: bool) -> Snippet<'a, Annotation<'a>> {
        let file = &sources[self.file];
        let (before, after) = self.ellipses(sources);
        let text = format!("{before}{}{after}\n", visible(&file.text[self.shown.clone()]));
        let offset = |place: usize| before.len() + visible(&file.text[self.shown.start..place]).len();
        let annotations = self.labels.iter().enumerate().map(|(index, (range, label))| {
            let kind = if primary && index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(offset(range.start)..offset(range.end)).label((!label.is_empty()).then(|| prose(label)))
        });
        let first_line = file.line_index(self.shown.start) + 1;
        Snippet::source(text)
            .path(self.path(sources))
            .line_start(first_line)
            .fold(false)
            .annotations(annotations)
    }

    /// The renderer counts columns in the text that it is given, which for a cut line starts later.
    fn correct_column(&self, sources: &Sources, rendered: &str) -> String {
        let (file, start) = (&sources[self.file], self.labels[0].0.start);
        let place = file.position(start);
        let counted = self.ellipses(sources).0.len() + file.text[self.shown.start..start].chars().count() + 1;
        let heading = |column| format!("{}:{}:{column}\n", self.path(sources), place.line);
        rendered.replacen(&heading(counted), &heading(place.column), 1)
    }
}

impl Diagnostic {
    /// `error[code]: message`, then the place and the underlined source. It does not end in a newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut excerpts: Vec<Excerpt> = Vec::new();
        for (span, label) in &self.labels {
            let mut excerpt = Excerpt::around(sources, *span, label);
            if !excerpts.iter_mut().any(|earlier| earlier.absorb(&mut excerpt)) {
                excerpts.push(excerpt);
            }
        }
        let level = if self.is_warning() { Level::WARNING } else { Level::ERROR };
        let group = level
            .primary_title(prose(&self.message))
            .id(self.code.as_str())
            .elements(
                excerpts.iter().enumerate().map(|(index, excerpt)| excerpt.snippet(sources, index == 0)),
            )
            .elements(self.notes.iter().map(|note| Level::NOTE.message(prose(note))))
            .elements(self.help.iter().map(|help| Level::HELP.message(prose(help))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        // Long lines are cut above; the width only has to keep the renderer from cutting them again.
        let rendered = renderer.term_width(MAX_LINE_BYTES * 5).render(&[group]);
        let cut = excerpts.iter().filter(|excerpt| excerpt.cut);
        cut.fold(rendered, |text, excerpt| excerpt.correct_column(sources, &text))
    }
}
