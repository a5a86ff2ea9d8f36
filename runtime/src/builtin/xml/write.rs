//! Printing XML, without recursion.

use super::lexical::{check_characters, is_blank, is_name};
use crate::builtin::{
    Kind, Machine,
    document::{Layout, excerpt},
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

pub fn print<M: Machine>(machine: &mut M, root: &M::Value, layout: Layout) -> Outcome<M> {
    let mut writer = Writer { machine, output: TextBuffer::default(), open: Vec::new() };
    writer.begin(root, layout)?;
    while let Some(element) = writer.open.pop() {
        writer.resume(element)?;
    }
    writer.machine.string(writer.output.as_str())
}

struct OpenElement<'v, V> {
    tag: &'v str,
    /// The children that are still to be written.
    children: &'v V,
    /// Compact in and below an element with text or `xml:space="preserve"`, where space would change what it says.
    layout: Layout,
    started: bool,
}

struct Writer<'m, 'v, M: Machine> {
    machine: &'m mut M,
    output: TextBuffer,
    open: Vec<OpenElement<'v, M::Value>>,
}

impl<'v, M: Machine> Writer<'_, 'v, M> {
    fn push(&mut self, text: &str) -> Outcome<M, ()> {
        self.output.push(self.machine, text)
    }

    fn name(&mut self, name: &str, role: &str) -> Outcome<M, ()> {
        if !is_name(name) {
            return Err(self
                .machine
                .panic(format!("XML cannot hold \"{}\" as the name of {role}", excerpt(name))));
        }
        self.push(name)
    }

    fn text(&mut self, text: &str, tag: &str, escape: fn(u8) -> Option<&'static str>) -> Outcome<M, ()> {
        if let Err(malformed) = check_characters(text) {
            return Err(self.machine.panic(format!("{}, found in <{}>", malformed.cause, excerpt(tag))));
        }
        self.output.push_escaped(self.machine, text, escape)
    }

    fn begin(&mut self, element: &'v M::Value, mut layout: Layout) -> Outcome<M, ()> {
        let [tag, attributes, children] = M::fields(element) else {
            unreachable!("an Element has three fields")
        };
        let tag = M::as_str(tag);
        self.push("<")?;
        self.name(tag, "an element")?;
        for (index, value) in M::fields(attributes).iter().enumerate() {
            let name = self.machine.label_value(attributes, index)?;
            self.attribute(tag, M::as_str(&name), value)?;
            if M::as_str(&name) == "xml:space" && M::as_str(value) == "preserve" {
                layout = Layout::Compact;
            }
        }
        if M::fields(children).is_empty() {
            return self.push("/>");
        }
        if layout == Layout::Indented
            && M::elements(children).any(|child| self.machine.kind(child) == Kind::String)
        {
            layout = Layout::Compact;
        }
        self.machine.push(&mut self.open, OpenElement { tag, children, layout, started: false })?;
        self.push(">")
    }

    fn attribute(&mut self, tag: &str, name: &str, value: &M::Value) -> Outcome<M, ()> {
        if self.machine.kind(value) != Kind::String {
            let (name, tag, shown) = (excerpt(name), excerpt(tag), excerpt(&self.machine.show(value)?));
            return Err(self
                .machine
                .panic(format!("the attribute `{name}` of <{tag}> is {shown}, not a String")));
        }
        self.push(" ")?;
        self.name(name, "an attribute")?;
        self.push("=\"")?;
        self.text(M::as_str(value), tag, escape_in_attribute)?;
        self.push("\"")
    }

    /// Writes or begins the element's next child, or closes it.
    fn resume(&mut self, element: OpenElement<'v, M::Value>) -> Outcome<M, ()> {
        let OpenElement { tag, layout, started, .. } = element;
        let [child, children] = M::fields(element.children) else {
            layout.break_line(self.machine, &mut self.output, self.open.len())?;
            return ["</", tag, ">"].into_iter().try_for_each(|piece| self.push(piece));
        };
        let is_text = self.machine.kind(child) == Kind::String;
        self.open.push(OpenElement { tag, children, layout, started: true });
        if !is_text {
            layout.break_line(self.machine, &mut self.output, self.open.len())?;
            return self.begin(child, layout);
        }
        let mut text = M::as_str(child);
        // Blank lines alone in an element would be read as layout, unless one character is written as a number.
        let is_only_child = !started && M::fields(children).is_empty();
        if let Some(first) = text.bytes().next()
            && is_only_child
            && is_blank(text)
            && text.contains('\n')
        {
            self.push(&format!("&#{first};"))?;
            text = &text[1..];
        }
        self.text(text, tag, escape_in_text)
    }
}

fn escape_in_text(byte: u8) -> Option<&'static str> {
    match byte {
        b'&' => Some("&amp;"),
        b'<' => Some("&lt;"),
        b'>' => Some("&gt;"),
        b'\r' => Some("&#13;"),
        _ => None,
    }
}

fn escape_in_attribute(byte: u8) -> Option<&'static str> {
    match byte {
        b'"' => Some("&quot;"),
        b'\n' => Some("&#10;"),
        b'\t' => Some("&#9;"),
        _ => escape_in_text(byte),
    }
}
