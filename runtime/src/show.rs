//! Writing values as they are typed, at any depth and within the limits.

use std::fmt::Write;

use crate::{Collection, Kind, Role, Tag, Trap, Value, View, Vm};

/// What is left to write of a value that has been begun.
enum Rest<'a> {
    Text(&'static str),
    /// Each follows a comma, unless it is the first.
    Values {
        values: &'a [Value],
        first: bool,
    },
    Fields {
        labels: &'a [Value],
        fields: &'a [Value],
        first: bool,
    },
    /// The tail of a list.
    Elements(Value),
    /// A tail of cells named `Cons` that do not end in `Nil`.
    Improper(Value),
    /// The elements of a collection, or with `pairs` its keys and values.
    Contents {
        contents: Vec<Value>,
        next: usize,
        pairs: bool,
    },
}

struct Writer<'a> {
    vm: &'a mut Vm,
    text: &'a mut String,
    /// The innermost is last.
    rests: Vec<Rest<'a>>,
}

impl Vm {
    pub fn show(&mut self, value: Value) -> Result<String, Trap> {
        let mut text = String::new();
        self.show_into(&mut text, value)?;
        Ok(text)
    }

    pub fn show_into(&mut self, text: &mut String, value: Value) -> Result<(), Trap> {
        let mut writer = Writer { vm: self, text, rests: Vec::new() };
        writer.begin(value)?;
        while let Some(rest) = writer.rests.pop() {
            writer.resume(rest)?;
        }
        Ok(())
    }

    /// Appends what `print` writes: a String bare, and anything else as `show` does.
    pub fn display_into(&mut self, text: &mut String, value: Value) -> Result<(), Trap> {
        if value.has_kind(Kind::String) {
            self.append(text, value.as_str())
        } else {
            self.show_into(text, value)
        }
    }
}

impl<'a> Writer<'a> {
    fn write(&mut self, text: &str) -> Result<(), Trap> {
        self.vm.append(self.text, text)
    }

    fn later(&mut self, rest: Rest<'a>) -> Result<(), Trap> {
        self.rests.try_reserve(1)?;
        self.rests.push(rest);
        Ok(())
    }

    fn enclose(&mut self, open: &str, inside: Rest<'a>, close: &'static str) -> Result<(), Trap> {
        self.write(open)?;
        self.later(Rest::Text(close))?;
        self.later(inside)
    }

    fn opaque(&mut self, name: &str) -> Result<(), Trap> {
        ["<", name, ">"].into_iter().try_for_each(|part| self.write(part))
    }

    /// Writes a value up to its first part, and leaves the rest for later.
    fn begin(&mut self, value: Value) -> Result<(), Trap> {
        self.vm.charge(1)?;
        let image = &self.vm.shared().image;
        let all = |values| Rest::Values { values, first: true };
        match value.unbound_view() {
            View::Int(n) => self.write(itoa::Buffer::new().format(n)),
            View::Float(x) => self.write(&format!("{x:?}")),
            View::String(text) => self.quote(text),
            View::Tuple(components) => self.enclose("(", all(components), ")"),
            View::Array(elements) => self.enclose(Collection::Array.opening(), all(elements), "])"),
            View::Collection(kind) => {
                let (contents, pairs) = (self.vm.shown_contents(value)?, kind == Collection::Table);
                self.enclose(kind.opening(), Rest::Contents { contents, next: 0, pairs }, "])")
            }
            View::Record(fields) => {
                self.enclose("{", Rest::Fields { labels: image.labels(value), fields, first: true }, "}")
            }
            View::Packed(sort, bytes) => sort.show(self.vm, bytes).and_then(|text| self.write(&text)),
            View::Closure(_) => self.opaque("fn"),
            View::Suspension(codatatype) => self.opaque(&image.codatatypes[codatatype as usize]),
            View::Host(host_type) => self.opaque(&image.host_types[host_type as usize]),
            View::Cell(..) if value == Value::NIL => self.write("[]"),
            View::Cell(_, fields) if value.has_tag(Tag::CONS) => {
                let mut end = value;
                while end.has_tag(Tag::CONS) {
                    end = end.field(1);
                }
                if end != Value::NIL {
                    return self.later(Rest::Improper(value));
                }
                self.enclose("[", Rest::Elements(fields[1]), "]")?;
                self.later(all(&fields[..1]))
            }
            View::Cell(constructor, fields) => {
                let constructor = &image.constructors[constructor as usize];
                match constructor.role {
                    Role::Codata(codatatype) | Role::Opaque(codatatype) => {
                        self.opaque(&image.codatatypes[codatatype as usize])
                    }
                    Role::Dict => self.collection("dict.from_list([", value, true),
                    Role::Set => self.collection("set.from_list([", fields[0], false),
                    Role::Plain if fields.is_empty() => self.write(&constructor.name),
                    Role::Plain => {
                        self.write(&constructor.name)?;
                        self.enclose("(", all(fields), ")")
                    }
                }
            }
        }
    }

    fn collection(&mut self, open: &str, dict: Value, pairs: bool) -> Result<(), Trap> {
        let contents = self.vm.dict_contents(dict, pairs)?;
        self.enclose(open, Rest::Contents { contents, next: 0, pairs }, "])")
    }

    fn resume(&mut self, rest: Rest<'a>) -> Result<(), Trap> {
        let (separator, value, rest) = match rest {
            Rest::Text(text) => return self.write(text),
            Rest::Values { values: [value, values @ ..], first } => {
                let rest = (!values.is_empty()).then_some(Rest::Values { values, first: false });
                (if first { "" } else { ", " }, *value, rest)
            }
            Rest::Fields { labels: [label, labels @ ..], fields: [field, fields @ ..], first } => {
                self.write(if first { "" } else { ", " })?;
                self.label(label.as_str())?;
                (": ", *field, Some(Rest::Fields { labels, fields, first: false }))
            }
            Rest::Elements(list) if list != Value::NIL => {
                (", ", list.field(0), Some(Rest::Elements(list.field(1))))
            }
            Rest::Improper(cell) if cell.has_tag(Tag::CONS) => {
                self.enclose("Cons(", Rest::Improper(cell.field(1)), ")")?;
                ("", cell.field(0), Some(Rest::Text(", ")))
            }
            Rest::Improper(end) => ("", end, None),
            Rest::Contents { contents, next, pairs } => {
                let Some(&value) = contents.get(next) else {
                    return self.write(if pairs && next > 0 { ")" } else { "" });
                };
                let separator = match (pairs, next) {
                    (false, 0) => "",
                    (true, 0) => "(",
                    (true, _) if next % 2 == 0 => "), (",
                    _ => ", ",
                };
                (separator, value, Some(Rest::Contents { contents, next: next + 1, pairs }))
            }
            Rest::Values { .. } | Rest::Fields { .. } | Rest::Elements(_) => return Ok(()),
        };
        self.write(separator)?;
        if let Some(rest) = rest {
            self.later(rest)?;
        }
        self.begin(value)
    }

    fn label(&mut self, label: &str) -> Result<(), Trap> {
        let starts_a_name = |c: char| c == '_' || c.is_alphabetic() && !c.is_uppercase();
        let is_name =
            label.starts_with(starts_a_name) && label.chars().all(|c| c == '_' || c.is_alphanumeric());
        if is_name && label != "_" { self.write(label) } else { self.quote(label) }
    }

    fn quote(&mut self, text: &str) -> Result<(), Trap> {
        self.write("\"")?;
        let mut written = 0;
        let mut code = String::new();
        for (index, c) in text.char_indices() {
            let escape = match c {
                '"' => "\\\"",
                '\\' => "\\\\",
                '\n' => "\\n",
                '\r' => "\\r",
                '\t' => "\\t",
                '\0' => "\\0",
                '$' if text[index + 1..].starts_with('{') => "\\$",
                _ if c.is_control() => {
                    code.clear();
                    write!(code, "\\u{{{:x}}}", c as u32).expect("a String accepts any text");
                    &code
                }
                _ => continue,
            };
            self.vm.charge(1)?;
            self.write(&text[written..index])?;
            self.write(escape)?;
            written = index + c.len_utf8();
        }
        self.write(&text[written..])?;
        self.write("\"")
    }
}
