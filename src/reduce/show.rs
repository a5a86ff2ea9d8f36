//! Writes values as they are typed.

use ctsc_runtime::Collection;

use super::{
    Outcome, Reducer, Stop, Value,
    order::{Sort, entries},
};
use crate::{diagnostic::Code, term::prelude};

enum Piece<'v> {
    Text(&'v str),
    Label(&'v str),
    Value(&'v Value),
    Tuple(&'v [Value]),
}

impl Reducer<'_> {
    pub fn show(&mut self, value: &Value) -> Outcome<String> {
        let mut text = String::new();
        self.show_into(&mut text, value)?;
        Ok(text)
    }

    pub(super) fn show_into(&mut self, text: &mut String, value: &Value) -> Outcome<()> {
        let mut pending = vec![Piece::Value(value)];
        while let Some(piece) = pending.pop() {
            let first = pending.len();
            match piece {
                Piece::Text(more) => self.append(text, more)?,
                Piece::Label(label) if is_name(label) => self.append(text, label)?,
                Piece::Label(label) => self.quote(text, label)?,
                Piece::Tuple(parts) => enclose(&mut pending, "(", parts.iter().map(Piece::Value), ")"),
                Piece::Value(value) => self.begin(text, value, &mut pending)?,
            }
            pending[first..].reverse();
        }
        Ok(())
    }

    /// Writes a value up to its first part, and adds the rest to `later`, in order.
    fn begin<'v>(&mut self, text: &mut String, value: &'v Value, later: &mut Vec<Piece<'v>>) -> Outcome<()> {
        self.budget.spend(1)?;
        let program = self.program;
        let parts = value.parts();
        match (self.sort(value), value) {
            (_, Value::Int(n)) => self.append(text, &n.to_string())?,
            (_, Value::Float(x)) => self.append(text, &format!("{x:?}"))?,
            (Sort::String, _) => self.quote(text, value.text())?,
            (Sort::Packed(sort), _) => {
                sort.show(self, value.packed()).and_then(|shown| self.append(text, &shown))?
            }
            (Sort::Function, _) => self.append(text, "<fn>")?,
            (Sort::Opaque, _) => {
                let name = self.opaque_type(value).map_or("", |(name, _)| name);
                self.append(text, &format!("<{name}>"))?;
            }
            (Sort::Codata(codatatype), _) => {
                self.append(text, &format!("<{}>", &program.names[program[codatatype].name]))?;
            }
            (Sort::Tuple, _) => later.push(Piece::Tuple(parts)),
            (Sort::Array, _) => enclose(later, "array.from_list([", parts.iter().map(Piece::Value), "])"),
            (Sort::Collection(kind @ Collection::Table), _) => {
                enclose(later, kind.opening(), parts.chunks(2).map(Piece::Tuple), "])")
            }
            (Sort::Collection(kind), _) => {
                let sorted = match (kind == Collection::Heap).then(|| self.sorted_entries(parts, 1)) {
                    Some(Err(stop)) if matches!(*stop, Stop::Error { code: Code::Incomparable, .. }) => None,
                    sorted => sorted.transpose()?,
                };
                let elements = sorted.unwrap_or_else(|| parts.chunks(1).collect());
                enclose(later, kind.opening(), elements.into_iter().map(|it| Piece::Value(&it[0])), "])")
            }
            (Sort::Dict, _) => {
                enclose(later, "dict.from_list([", entries(value).into_iter().map(Piece::Tuple), "])")
            }
            (Sort::Set, _) => {
                let members = entries(&parts[0]).into_iter().map(|entry| Piece::Value(&entry[0]));
                enclose(later, "set.from_list([", members, "])");
            }
            (Sort::Record, _) => {
                later.push(Piece::Text("{"));
                for (index, (label, field)) in value.labels().iter().zip(parts).enumerate() {
                    later.extend((index > 0).then_some(Piece::Text(", ")));
                    later.extend([Piece::Label(label.text()), Piece::Text(": "), Piece::Value(field)]);
                }
                later.push(Piece::Text("}"));
            }
            (Sort::List, _) => list(value, later),
            _ => {
                self.append(text, value.constructor().map_or("", |c| &program.names[program[c].name]))?;
                later.extend((!parts.is_empty()).then_some(Piece::Tuple(parts)));
            }
        }
        Ok(())
    }

    fn quote(&mut self, text: &mut String, string: &str) -> Outcome<()> {
        self.budget.spend(string.len() as u64 / 64)?;
        self.append(text, "\"")?;
        for (index, c) in string.char_indices() {
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' | '\0' => self.append(text, &c.escape_debug().to_string())?,
                '$' if string[index..].starts_with("${") => self.append(text, "\\$")?,
                _ if c.is_control() => self.append(text, &c.escape_unicode().to_string())?,
                _ => self.append(text, c.encode_utf8(&mut [0; 4]))?,
            }
        }
        self.append(text, "\"")
    }
}

/// A datatype may use `Cons` for a chain that does not end in `Nil`, which is then no list.
fn list<'v>(mut value: &'v Value, later: &mut Vec<Piece<'v>>) {
    let mut elements = Vec::new();
    while value.constructor() == Some(prelude::CONS)
        && let [element, rest] = value.parts()
    {
        elements.push(element);
        value = rest;
    }
    if value.constructor() == Some(prelude::NIL) {
        return enclose(later, "[", elements.into_iter().map(Piece::Value), "]");
    }
    later.extend(
        elements.iter().flat_map(|element| [Piece::Text("Cons("), Piece::Value(element), Piece::Text(", ")]),
    );
    later.push(Piece::Value(value));
    later.extend(elements.iter().map(|_| Piece::Text(")")));
}

fn enclose<'v>(
    later: &mut Vec<Piece<'v>>,
    open: &'v str,
    items: impl Iterator<Item = Piece<'v>>,
    close: &'v str,
) {
    later.push(Piece::Text(open));
    for (index, item) in items.enumerate() {
        later.extend((index > 0).then_some(Piece::Text(", ")));
        later.push(item);
    }
    later.push(Piece::Text(close));
}

fn is_name(label: &str) -> bool {
    label != "_"
        && label.starts_with(|c: char| c == '_' || c.is_alphabetic() && !c.is_uppercase())
        && label.chars().all(|c| c == '_' || c.is_alphanumeric())
}
