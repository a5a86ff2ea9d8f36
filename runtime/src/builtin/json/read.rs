//! Parsing JSON with `serde_json`, straight into the machine's values.

use std::{borrow::Cow, fmt};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::builtin::{
    Known, Machine,
    document::{MAX_NESTING, located, look_alike, without_byte_order_mark},
    number::is_int,
    record::RecordMaker,
    values::{Outcome, Values},
};

/// `serde_json` recurses. Up to this depth it runs on the caller's stack, about which little is known.
const SHALLOW_NESTING: usize = 16;

/// Several times what one level of nesting takes, even in an unoptimised build.
const STACK_PER_LEVEL: usize = 8 << 10;

/// A deeper document gets stack for this many levels at a time.
const LEVELS_PER_SEGMENT: usize = 256;

pub fn parse<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    let text = without_byte_order_mark(text);
    machine.scan(text.len())?;
    let mut builder = Builder {
        machine,
        stop: None,
        depth: 0,
        labels: Vec::new(),
        values: Vec::new(),
        records: RecordMaker::new(),
        unscanned: text,
    };
    let mut read = || {
        let mut reader = serde_json::Deserializer::from_str(text);
        reader.disable_recursion_limit();
        builder.deserialize(&mut reader).and_then(|value| reader.end().map(|()| value))
    };
    let brackets = memchr::memchr2_iter(b'[', b'{', text.as_bytes()).take(LEVELS_PER_SEGMENT).count();
    let parsed = match brackets {
        0..=SHALLOW_NESTING => read(),
        _ => stacker::grow((brackets + SHALLOW_NESTING) * STACK_PER_LEVEL, read),
    };
    match builder.stop {
        Some(stop) => Err(stop),
        None => builder.machine.result(parsed.map_err(|error| describe(text, &error))),
    }
}

fn describe(text: &str, error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    if error.is_eof() {
        return located(text, text.len(), &cause.replace("EOF", "the text ends"));
    }
    // The error counts only LF as a line's end, and its column is in bytes.
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = text.floor_char_boundary((line_start + error.column()).saturating_sub(1));
    if cause.ends_with("hex escape") {
        return located(text, offset, "this escape is only half of a surrogate pair");
    }
    located(text, offset, &format!("{cause}{}", dialect(&text[offset..])))
}

/// Names what other languages allow here and JSON does not, to go at the end of a message.
fn dialect(rest: &str) -> &'static str {
    let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
    if starts(&["//", "/*", "#"]) {
        " (JSON has no comments)"
    } else if starts(&["NaN", "Infinity"]) {
        " (JSON has no NaN or Infinity)"
    } else if starts(&["'"]) {
        " (JSON's strings are in double quotes)"
    } else if starts(&["True", "False", "None"]) {
        " (JSON has `true`, `false` and `null`)"
    } else if starts(&["```"]) {
        " (this is a Markdown fence)"
    } else {
        look_alike(rest)
    }
}

struct Builder<'m, 't, M: Machine> {
    machine: &'m mut M,
    /// A limit that ended the parse, which `serde_json` cannot carry.
    stop: Option<M::Stop>,
    depth: usize,
    /// The keys and the values of all the arrays and objects that are still open.
    labels: Vec<Cow<'t, str>>,
    values: Vec<M::Value>,
    records: RecordMaker<'t, M>,
    /// The text after the last negative zero.
    unscanned: &'t str,
}

impl<M: Machine> Builder<'_, '_, M> {
    #[inline]
    fn attempt<T, E: de::Error>(&mut self, action: impl FnOnce(&mut Self) -> Outcome<M, T>) -> Result<T, E> {
        action(self).map_err(|stop| {
            self.stop = Some(stop);
            E::custom("stopped")
        })
    }

    fn descend<E: de::Error>(&mut self) -> Result<(), E> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(E::custom(format_args!("arrays and objects nest more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    fn keep<E: de::Error>(&mut self, value: M::Value) -> Result<(), E> {
        self.attempt(|this| {
            this.machine.work(1)?;
            this.machine.push(&mut this.values, value)
        })
    }

    /// `-0` is an Int, but `serde_json` reports it as it does `-0.0`, so this finds the next negative zero
    /// in the text, which is well formed so far, and sees how it is spelled.
    fn next_negative_zero_is_int(&mut self) -> bool {
        let text = self.unscanned;
        let (mut at, mut in_string) = (0, false);
        while let Some(&byte) = text.as_bytes().get(at) {
            match byte {
                b'"' => in_string = !in_string,
                b'\\' => at += 1,
                b'-' | b'0'..=b'9' if !in_string => {
                    let rest = text[at..]
                        .trim_start_matches(|point| matches!(point, '0'..='9' | '-' | '+' | '.' | 'e' | 'E'));
                    let number = &text[at..text.len() - rest.len()];
                    if byte == b'-' && number.parse() == Ok(0.0) {
                        self.unscanned = rest;
                        return number == "-0";
                    }
                    at += number.len() - 1;
                }
                _ => {}
            }
            at += 1;
        }
        self.unscanned = "";
        false
    }
}

impl<'t, M: Machine> DeserializeSeed<'t> for &mut Builder<'_, 't, M> {
    type Value = M::Value;

    fn deserialize<D: Deserializer<'t>>(self, reader: D) -> Result<M::Value, D::Error> {
        // This deep it runs on a segment of its own, so `stacker` knows how much is left.
        if self.depth >= LEVELS_PER_SEGMENT {
            let segment = LEVELS_PER_SEGMENT * STACK_PER_LEVEL;
            return stacker::maybe_grow(SHALLOW_NESTING * STACK_PER_LEVEL, segment, || {
                reader.deserialize_any(self)
            });
        }
        reader.deserialize_any(self)
    }
}

impl<'t, M: Machine> Visitor<'t> for &mut Builder<'_, 't, M> {
    type Value = M::Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<M::Value, E> {
        self.attempt(|this| this.machine.cell(Known::Null, &[]))
    }

    fn visit_bool<E: de::Error>(self, holds: bool) -> Result<M::Value, E> {
        self.attempt(|this| this.machine.bool(holds))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<M::Value, E> {
        if is_int(number) { Ok(M::int(number)) } else { self.visit_f64(number as f64) }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<M::Value, E> {
        match i64::try_from(number) {
            Ok(number) => self.visit_i64(number),
            Err(_) => self.visit_f64(number as f64),
        }
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<M::Value, E> {
        if number == 0.0 && number.is_sign_negative() && self.next_negative_zero_is_int() {
            return Ok(M::int(0));
        }
        self.attempt(|this| this.machine.float(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<M::Value, E> {
        self.attempt(|this| this.machine.string(text))
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut elements: A) -> Result<M::Value, A::Error> {
        self.descend()?;
        let start = self.values.len();
        while let Some(element) = elements.next_element_seed(&mut *self)? {
            self.keep(element)?;
        }
        self.depth -= 1;
        self.attempt(|this| this.machine.list(this.values.drain(start..), |_, element| Ok(element)))
    }

    fn visit_map<A: MapAccess<'t>>(self, mut fields: A) -> Result<M::Value, A::Error> {
        self.descend()?;
        let (first_label, first_value) = (self.labels.len(), self.values.len());
        while let Some(label) = fields.next_key_seed(Label)? {
            self.attempt(|this| this.machine.push(&mut this.labels, label))?;
            let value = fields.next_value_seed(&mut *self)?;
            self.keep(value)?;
        }
        self.depth -= 1;
        let record = self.attempt(|this| {
            this.records.record(this.machine, &this.labels[first_label..], &this.values[first_value..])
        });
        self.labels.truncate(first_label);
        self.values.truncate(first_value);
        record
    }
}

/// Reads a key, and copies it only if it has an escape.
struct Label;

impl<'t> DeserializeSeed<'t> for Label {
    type Value = Cow<'t, str>;

    fn deserialize<D: Deserializer<'t>>(self, reader: D) -> Result<Self::Value, D::Error> {
        reader.deserialize_str(self)
    }
}

impl<'t> Visitor<'t> for Label {
    type Value = Cow<'t, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_borrowed_str<E>(self, label: &'t str) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(label))
    }

    fn visit_str<E>(self, label: &str) -> Result<Self::Value, E> {
        Ok(Cow::Owned(label.to_owned()))
    }
}
