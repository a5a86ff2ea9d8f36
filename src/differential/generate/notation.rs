//! Reads the types that forms, helpers and standard signatures are written with.

use super::types::{Field, INT, Type};
use crate::types::{MAX_INT, MIN_INT};

pub struct Reader<'a> {
    pub rest: &'a str,
    /// These names are read as `'a`, `'b` and so on.
    pub binders: Vec<&'a str>,
}

pub fn read_type(text: &str) -> Type {
    Reader::new(text).ty()
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Reader { rest: text, binders: Vec::new() }
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "`{token}` is missing before `{:.80}`", self.rest);
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let text = self.rest.trim_start();
        let (taken, rest) = text.split_at(text.find(|next| !belongs(next)).unwrap_or(text.len()));
        self.rest = rest;
        taken
    }

    pub fn word(&mut self) -> &'a str {
        self.take_while(|next| next.is_alphanumeric() || matches!(next, '_' | '.'))
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self));
            self.eat(",");
        }
        items
    }

    pub fn read_binders(&mut self) {
        if self.eat("[") {
            self.binders = self.list("]", Self::word);
        }
    }

    /// `name: Type`
    pub fn binding(&mut self) -> (String, Type) {
        let name = self.word().to_owned();
        self.expect(":");
        (name, self.ty())
    }

    pub fn ty(&mut self) -> Type {
        let mut members = vec![self.atom()];
        while self.eat("|") {
            members.push(self.atom());
        }
        Type::union(members)
    }

    fn number(&mut self) -> Option<i64> {
        self.take_while(|next| next.is_ascii_digit() || next == '-').parse().ok()
    }

    fn atom(&mut self) -> Type {
        let low = self.number();
        if self.eat("..") {
            let high = if self.eat("=") { self.number() } else { None };
            return Type::Int(low.unwrap_or(MIN_INT), high.unwrap_or(MAX_INT));
        }
        if let Some(number) = low {
            Type::Int(number, number)
        } else if self.eat("'") {
            Type::Unknown(self.word().parse().expect("an unknown is one letter"))
        } else if self.eat("\"") {
            let text = self.take_while(|next| next != '"');
            self.expect("\"");
            Type::String(Some(text.to_owned()))
        } else if self.eat("fn(") {
            let mut parts = self.list(")", Self::ty);
            self.expect("->");
            parts.push(self.ty());
            Type::Function(parts)
        } else if self.eat("(") {
            let mut parts = self.list(")", Self::ty);
            if parts.len() == 1 { parts.remove(0) } else { Type::Tuple(parts) }
        } else if self.eat("{") {
            Type::Record(self.list("}", Self::field))
        } else {
            self.name()
        }
    }

    fn field(&mut self) -> Field {
        let (label, optional) = (self.word().to_owned(), self.eat("?"));
        self.expect(":");
        Field { label, optional, ty: self.ty() }
    }

    fn name(&mut self) -> Type {
        let name = self.word();
        assert!(!name.is_empty(), "a type is missing before `{:.80}`", self.rest);
        if let Some((_, letter)) = self.binders.iter().zip('a'..).find(|(binder, _)| **binder == name) {
            return Type::Unknown(letter);
        }
        // A size says nothing about which values there are.
        if self.eat("^") {
            self.take_while(|next| next != '[');
        }
        match name {
            "Any" => Type::Any,
            "Int" => INT,
            "Float" => Type::Float,
            "String" => Type::String(None),
            _ if self.eat("(") => Type::Cell(name.to_owned(), self.list(")", Self::ty)),
            _ if self.eat("[") => Type::named(&qualified(name), self.list("]", Self::ty)),
            _ if name.starts_with(char::is_lowercase) => Type::Rigid(name.to_owned()),
            _ if CONSTRUCTORS.contains(&name) || name.starts_with('K') => {
                Type::Cell(name.to_owned(), Vec::new())
            }
            _ => Type::named(name, []),
        }
    }
}

/// The constructors without fields, besides those that the generator invents, which start with K.
const CONSTRUCTORS: &[&str] =
    &["False", "True", "Nil", "None", "Less", "Equal", "Greater", "Z", "Leaf", "Stop", "Sealed"];

/// A standard module writes its own type without the module's name.
fn qualified(name: &str) -> String {
    match name {
        "Array" | "Dict" | "Heap" | "Queue" | "Set" | "Stream" | "Table" => {
            format!("{}.{name}", name.to_lowercase())
        }
        _ => name.to_owned(),
    }
}
