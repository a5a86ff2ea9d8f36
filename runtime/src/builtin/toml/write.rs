//! Printing TOML: the plain values of a table first, then its tables under headers.

use super::MAX_NESTING;
use crate::builtin::{
    Kind, Known, Machine, bigint,
    document::excerpt,
    json::{big_number, escape},
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// Enough for the deepest document, which is written by recursion.
const STACK_BYTES: usize = 512 << 10;

pub fn print<M: Machine>(machine: &mut M, table: &M::Value) -> Outcome<M> {
    machine.with_stack(STACK_BYTES, |machine| {
        let mut writer = Writer { machine, output: TextBuffer::default(), path: Vec::new() };
        match writer.is_table(table) {
            true => writer.table(table)?,
            false => return Err(writer.refuse(table)?),
        }
        writer.machine.string(writer.output.as_str())
    })?
}

struct Writer<'m, M: Machine> {
    machine: &'m mut M,
    output: TextBuffer,
    /// The label of each table around the value in hand, and `None` for each array that is written inline.
    path: Vec<Option<M::Value>>,
}

impl<M: Machine> Writer<'_, M> {
    fn push(&mut self, text: &str) -> Outcome<M, ()> {
        self.output.push(self.machine, text)
    }

    fn is_table(&self, value: &M::Value) -> bool {
        self.machine.kind(value) == Kind::Record && big_number(self.machine, value).is_none()
    }

    fn is_list_of_tables(&mut self, value: &M::Value) -> Outcome<M, bool> {
        let mut rest = value;
        while self.machine.kind(rest) == Kind::Known(Known::Cons) && self.is_table(&M::fields(rest)[0]) {
            self.machine.work(1)?;
            rest = &M::fields(rest)[1];
        }
        Ok(!std::ptr::eq(rest, value) && self.machine.kind(rest) == Kind::Known(Known::Nil))
    }

    fn inside(
        &mut self,
        label: Option<M::Value>,
        write: impl FnOnce(&mut Self) -> Outcome<M, ()>,
    ) -> Outcome<M, ()> {
        if self.path.len() == MAX_NESTING {
            return Err(self.machine.panic(format!("TOML is not written more than {MAX_NESTING} deep")));
        }
        self.path.push(label);
        write(self)?;
        self.path.pop();
        Ok(())
    }

    fn table(&mut self, table: &M::Value) -> Outcome<M, ()> {
        let mut sections = Vec::new();
        for (index, value) in M::fields(table).iter().enumerate() {
            let label = self.machine.label_value(table, index)?;
            if self.is_table(value) || self.is_list_of_tables(value)? {
                self.machine.push(&mut sections, (label, value))?;
            } else {
                self.entry(label, value)?;
                self.push("\n")?;
            }
        }
        for (label, value) in sections {
            self.inside(Some(label), |this| match this.is_table(value) {
                true => this.section("[", value, "]\n"),
                false => M::elements(value).try_for_each(|element| this.section("[[", element, "]]\n")),
            })?;
        }
        Ok(())
    }

    fn section(&mut self, open: &str, table: &M::Value, close: &str) -> Outcome<M, ()> {
        // A table that holds only tables is implied by their headers.
        let fields = M::fields(table);
        if open == "[[" || fields.is_empty() || !fields.iter().all(|field| self.is_table(field)) {
            self.push(if self.output.as_str().is_empty() { "" } else { "\n" })?;
            for (index, label) in self.path.clone().into_iter().flatten().enumerate() {
                self.push(if index == 0 { open } else { "." })?;
                self.key(M::as_str(&label))?;
            }
            self.push(close)?;
        }
        self.table(table)
    }

    fn entry(&mut self, label: M::Value, value: &M::Value) -> Outcome<M, ()> {
        self.key(M::as_str(&label))?;
        self.push(" = ")?;
        self.inside(Some(label), |this| this.inline(value))
    }

    fn key(&mut self, key: &str) -> Outcome<M, ()> {
        let is_bare =
            !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        if is_bare { self.push(key) } else { self.string(key) }
    }

    fn string(&mut self, text: &str) -> Outcome<M, ()> {
        self.push("\"")?;
        self.output.push_escaped(self.machine, text, |byte| {
            escape(byte).or((byte == 0x7f).then(|| "\\u007f".into()))
        })?;
        self.push("\"")
    }

    fn inline(&mut self, value: &M::Value) -> Outcome<M, ()> {
        if let Some(number) = big_number(self.machine, value) {
            let digits = bigint::to_decimal(self.machine, number)?;
            return if digits.parse::<i64>().is_ok() { self.push(&digits) } else { Err(self.refuse(value)?) };
        }
        match self.machine.kind(value) {
            Kind::Known(Known::True) => self.push("true"),
            Kind::Known(Known::False) => self.push("false"),
            Kind::Int => self.push(itoa::Buffer::new().format(M::as_int(value))),
            Kind::Float => self.push(&format!("{:?}", M::as_float(value)).to_lowercase()),
            Kind::String => self.string(M::as_str(value)),
            Kind::Known(Known::Nil) => self.push("[]"),
            Kind::Known(Known::Cons) => {
                let mut rest = value;
                while self.machine.kind(rest) == Kind::Known(Known::Cons) {
                    self.push(if std::ptr::eq(rest, value) { "[" } else { ", " })?;
                    self.inside(None, |this| this.inline(&M::fields(rest)[0]))?;
                    rest = &M::fields(rest)[1];
                }
                if self.machine.kind(rest) == Kind::Known(Known::Nil) {
                    self.push("]")
                } else {
                    Err(self.refuse(value)?)
                }
            }
            Kind::Record if M::fields(value).is_empty() => self.push("{}"),
            Kind::Record => {
                for (index, field) in M::fields(value).iter().enumerate() {
                    self.push(if index == 0 { "{ " } else { ", " })?;
                    let label = self.machine.label_value(value, index)?;
                    self.entry(label, field)?;
                }
                self.push(" }")
            }
            _ => Err(self.refuse(value)?),
        }
    }

    fn refuse(&mut self, value: &M::Value) -> Outcome<M, M::Stop> {
        let steps = self
            .path
            .iter()
            .map(|step| step.as_ref().map_or("[]".into(), |label| format!(".{}", excerpt(M::as_str(label)))));
        let (path, shown): (String, _) = (steps.collect(), excerpt(&self.machine.show(value)?));
        Ok(self.machine.panic(format!("TOML cannot hold {shown}, found at ${path}")))
    }
}
