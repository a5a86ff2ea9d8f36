//! Printing JSON, without recursion.

use std::{borrow::Cow, fmt::Write};

use crate::builtin::{
    Kind, Known, Machine,
    document::{Layout, excerpt},
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// An error's path shows this many of its last steps.
const MAX_PATH_STEPS: usize = 8;

pub fn print<M: Machine>(machine: &mut M, value: &M::Value, layout: Layout) -> Outcome<M> {
    let mut writer =
        Writer { machine, layout, output: TextBuffer::default(), open: Vec::new(), number: String::new() };
    writer.begin(value)?;
    while let Some(container) = writer.open.pop() {
        writer.resume(container)?;
    }
    writer.machine.string(writer.output.as_str())
}

/// An array or an object that has been begun.
struct Container<'v, V> {
    /// The record, or what is left of the list.
    value: &'v V,
    is_record: bool,
    written: usize,
}

struct Writer<'m, 'v, M: Machine> {
    machine: &'m mut M,
    layout: Layout,
    output: TextBuffer,
    open: Vec<Container<'v, M::Value>>,
    number: String,
}

impl<'v, M: Machine> Writer<'_, 'v, M> {
    fn push(&mut self, text: &str) -> Outcome<M, ()> {
        self.output.push(self.machine, text)
    }

    fn begin(&mut self, value: &'v M::Value) -> Outcome<M, ()> {
        match self.machine.kind(value) {
            Kind::Known(Known::Null) => self.push("null"),
            Kind::Known(Known::True) => self.push("true"),
            Kind::Known(Known::False) => self.push("false"),
            Kind::Int => self.number(M::as_int(value)),
            Kind::Float if M::as_float(value).is_finite() => self.number(M::as_float(value)),
            Kind::String => self.string(M::as_str(value)),
            kind @ (Kind::Known(Known::Nil | Known::Cons) | Kind::Record) => {
                let is_record = kind == Kind::Record;
                self.machine.push(&mut self.open, Container { value, is_record, written: 0 })?;
                self.push(if is_record { "{" } else { "[" })
            }
            _ => Err(self.refuse(value)?),
        }
    }

    /// Begins the container's next member, or closes it.
    fn resume(&mut self, container: Container<'v, M::Value>) -> Outcome<M, ()> {
        let Container { value, is_record, written } = container;
        let next = if is_record {
            M::fields(value).get(written).map(|field| (field, value))
        } else {
            M::fields(value).split_first().map(|(head, tail)| (head, &tail[0]))
        };
        let Some((member, left)) = next else {
            if written > 0 {
                self.layout.break_line(self.machine, &mut self.output, self.open.len())?;
            }
            return self.push(if is_record { "}" } else { "]" });
        };
        self.open.push(Container { value: left, is_record, written: written + 1 });
        if written > 0 {
            self.push(",")?;
        }
        self.layout.break_line(self.machine, &mut self.output, self.open.len())?;
        if is_record {
            let label = self.machine.label_value(value, written)?;
            self.string(M::as_str(&label))?;
            self.push(if self.layout == Layout::Indented { ": " } else { ":" })?;
        }
        self.begin(member)
    }

    /// A Float's debug form has a point or an exponent, so it reads back as a Float.
    fn number(&mut self, number: impl std::fmt::Debug) -> Outcome<M, ()> {
        self.number.clear();
        write!(self.number, "{number:?}").expect("a String takes any text");
        self.output.push(self.machine, &self.number)
    }

    fn string(&mut self, text: &str) -> Outcome<M, ()> {
        self.push("\"")?;
        self.output.push_escaped(self.machine, text, escape)?;
        self.push("\"")
    }

    fn refuse(&mut self, value: &M::Value) -> Outcome<M, M::Stop> {
        let skipped = self.open.len().saturating_sub(MAX_PATH_STEPS);
        let mut path = String::from(if skipped > 0 { "$…" } else { "$" });
        for Container { value, is_record, written } in &self.open[skipped..] {
            path += &match is_record {
                true => format!(".{}", excerpt(self.machine.label(value, written - 1))),
                false => format!("[{}]", written - 1),
            };
        }
        let shown = excerpt(&self.machine.show(value)?);
        Ok(self.machine.panic(format!("JSON cannot hold {shown}, found at {path}")))
    }
}

fn escape(byte: u8) -> Option<Cow<'static, str>> {
    Some(match byte {
        b'"' => "\\\"".into(),
        b'\\' => "\\\\".into(),
        b'\n' => "\\n".into(),
        b'\r' => "\\r".into(),
        b'\t' => "\\t".into(),
        0x08 => "\\b".into(),
        0x0c => "\\f".into(),
        ..0x20 => format!("\\u{byte:04x}").into(),
        _ => return None,
    })
}
