//! Printing JSON, without recursion.

use std::{borrow::Cow, fmt::Write, slice};

use super::big_number;
use crate::builtin::{
    Builtin, Kind, Known, Machine, bigint,
    document::{Layout, excerpt},
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// An error's path shows this many of its last steps.
const MAX_PATH_STEPS: usize = 8;

pub fn print<M: Machine>(machine: &mut M, value: &M::Value, layout: Layout) -> Outcome<M> {
    let text = to_text(machine, value, layout)?;
    machine.string(text.as_str())
}

pub fn to_text<M: Machine>(machine: &mut M, value: &M::Value, layout: Layout) -> Outcome<M, TextBuffer> {
    let mut writer =
        Writer { machine, layout, output: TextBuffer::default(), open: Vec::new(), number: String::new() };
    writer.begin(value)?;
    while let Some(container) = writer.open.pop() {
        writer.resume(container)?;
    }
    Ok(writer.output)
}

/// An array or an object that has been begun.
struct Container<V> {
    value: V,
    source: Source,
    written: usize,
    /// That of the latest member, in an object.
    key: Option<V>,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// What is left of a list.
    List,
    Array,
    Record,
    /// What is left of a list of pairs.
    Entries,
}

struct Writer<'m, M: Machine> {
    machine: &'m mut M,
    layout: Layout,
    output: TextBuffer,
    open: Vec<Container<M::Value>>,
    number: String,
}

impl<M: Machine> Writer<'_, M> {
    fn push(&mut self, text: &str) -> Outcome<M, ()> {
        self.output.push(self.machine, text)
    }

    fn begin(&mut self, value: &M::Value) -> Outcome<M, ()> {
        let (source, value) = match self.machine.kind(value) {
            Kind::Known(Known::Null) => return self.push("null"),
            Kind::Known(Known::True) => return self.push("true"),
            Kind::Known(Known::False) => return self.push("false"),
            Kind::Int => return self.push(itoa::Buffer::new().format(M::as_int(value))),
            Kind::Float if M::as_float(value).is_finite() => return self.float(M::as_float(value)),
            Kind::String => return self.string(M::as_str(value)),
            Kind::Record | Kind::Packed(_) if let Some(number) = big_number(self.machine, value) => {
                return bigint::to_decimal(self.machine, number).and_then(|digits| self.push(&digits));
            }
            Kind::Known(Known::Nil | Known::Cons) => (Source::List, value.clone()),
            Kind::Array => (Source::Array, value.clone()),
            Kind::Record => (Source::Record, value.clone()),
            Kind::Table => {
                (Source::Entries, self.machine.collection(Builtin::TableToList, slice::from_ref(value))?)
            }
            Kind::Dict => (Source::Entries, self.dict_entries(value)?),
            _ => return Err(self.refuse("", value)?),
        };
        self.machine.push(&mut self.open, Container { value, source, written: 0, key: None })?;
        self.push(if matches!(source, Source::List | Source::Array) { "[" } else { "{" })
    }

    /// The pairs of a dictionary, whose nodes start `left, key, value, right`.
    fn dict_entries(&mut self, mut tree: &M::Value) -> Outcome<M> {
        let (mut list, mut above) = (self.machine.cell(Known::Nil, &[])?, Vec::new());
        loop {
            while let node @ [_, _, _, right, ..] = M::fields(tree) {
                above.push(node);
                tree = right;
            }
            let Some(node) = above.pop() else { return Ok(list) };
            self.machine.work(1)?;
            let pair = self.machine.tuple(&node[1..3])?;
            (list, tree) = (self.machine.cell(Known::Cons, &[pair, list])?, &node[0]);
        }
    }

    /// Begins the container's next member, or closes it.
    fn resume(&mut self, container: Container<M::Value>) -> Outcome<M, ()> {
        let Container { value, source, written, .. } = container;
        let (key, member, left) = match (source, M::fields(&value)) {
            (Source::Array, elements) if written < elements.len() => (None, &elements[written], &value),
            (Source::Record, fields) if written < fields.len() => {
                (Some(self.machine.label_value(&value, written)?), &fields[written], &value)
            }
            (Source::List, [head, tail]) if self.machine.kind(&value) == Kind::Known(Known::Cons) => {
                (None, head, tail)
            }
            (Source::List, _) if self.machine.kind(&value) != Kind::Known(Known::Nil) => {
                return Err(self.refuse("a list that ends in ", &value)?);
            }
            (Source::Entries, [pair, tail]) => match M::fields(pair) {
                [key, member] if self.machine.kind(key) == Kind::String => (Some(key.clone()), member, tail),
                parts => return Err(self.refuse("the key ", &parts[0])?),
            },
            _ => {
                if written > 0 {
                    self.layout.break_line(self.machine, &mut self.output, self.open.len())?;
                }
                return self.push(if matches!(source, Source::List | Source::Array) { "]" } else { "}" });
            }
        };
        self.open.push(Container { value: left.clone(), source, written: written + 1, key: key.clone() });
        if written > 0 {
            self.push(",")?;
        }
        self.layout.break_line(self.machine, &mut self.output, self.open.len())?;
        if let Some(key) = key {
            self.string(M::as_str(&key))?;
            self.push(if self.layout == Layout::Indented { ": " } else { ":" })?;
        }
        self.begin(member)
    }

    /// A Float's debug form has a point or an exponent, so it reads back as a Float.
    fn float(&mut self, number: f64) -> Outcome<M, ()> {
        self.number.clear();
        write!(self.number, "{number:?}").expect("a String takes any text");
        self.output.push(self.machine, &self.number)
    }

    fn string(&mut self, text: &str) -> Outcome<M, ()> {
        self.push("\"")?;
        self.output.push_escaped(self.machine, text, escape)?;
        self.push("\"")
    }

    fn refuse(&mut self, what: &str, value: &M::Value) -> Outcome<M, M::Stop> {
        let skipped = self.open.len().saturating_sub(MAX_PATH_STEPS);
        let mut path = String::from(if skipped > 0 { "$…" } else { "$" });
        for Container { key, written, .. } in &self.open[skipped..] {
            path += &match key {
                Some(key) => format!(".{}", excerpt(M::as_str(key))),
                None => format!("[{}]", written - 1),
            };
        }
        let shown = excerpt(&self.machine.show(value)?);
        Ok(self.machine.panic(format!("JSON cannot hold {what}{shown}, found at {path}")))
    }
}

pub fn escape(byte: u8) -> Option<Cow<'static, str>> {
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
