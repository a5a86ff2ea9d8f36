//! Cutting text into tags, character data and references.

use quick_xml::{
    Reader,
    errors::{Error, SyntaxError},
    events::Event,
};

use super::lexical::{Checked, Cursor, Malformed};

/// The document's root or an entity's text, as far as it has been read.
pub struct Source<'t> {
    text: &'t str,
    reader: Reader<&'t [u8]>,
    /// How many elements were open at its start, and must be at its end.
    pub depth: usize,
}

impl<'t> Source<'t> {
    pub fn new(text: &'t str, depth: usize) -> Self {
        let mut reader = Reader::from_str(text);
        let rules = reader.config_mut();
        // These are checked here, across entities and with better messages.
        (rules.check_end_names, rules.allow_unmatched_ends, rules.allow_dangling_amp) = (false, true, true);
        Source { text, reader, depth }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.reader.buffer_position() as usize..]
    }

    /// The next event, and the text that it was read from.
    pub fn next(&mut self) -> Checked<(Event<'t>, &'t str)> {
        let rest = self.rest();
        let error = match self.reader.read_event() {
            Ok(event) => {
                let length = self.reader.buffer_position() as usize - (self.text.len() - rest.len());
                return Ok((event, &rest[..length]));
            }
            Err(error) => error,
        };
        Cursor(rest).skip_remark()?;
        let cause = match error {
            Error::Syntax(SyntaxError::UnclosedTag) => "this tag, or a quote in it, is never closed",
            Error::Syntax(SyntaxError::UnclosedCData) => "this CDATA section is never closed",
            _ => MISPLACED_MARKUP,
        };
        Err(Malformed::at(rest, cause))
    }
}

pub const MISPLACED_MARKUP: &str = "inside an element, `<!` can only start a comment or a CDATA section";
