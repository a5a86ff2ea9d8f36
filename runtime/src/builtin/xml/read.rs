//! Building `Element` values from the root's tags and text, without recursion.

use std::{borrow::Cow, collections::HashSet};

use bumpalo::Bump;
use quick_xml::events::Event;
use rustc_hash::FxHashMap;

use super::{
    children::{Children, Parent},
    doctype::Declarations,
    entity::{Allowance, Expander, Expansion, Piece, is_special_in_attribute},
    events::{MISPLACED_MARKUP, Source},
    lexical::{Cursor, Malformed, Problem, Reference, Step, check_characters},
    namespace::Namespaces,
    prolog,
};
use crate::builtin::{
    Kind, Known, Machine,
    document::{MAX_NESTING, excerpt, located, without_byte_order_mark},
    record::RecordMaker,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// Elements share the String of their tag, for this many different tags.
const MAX_SHARED_TAGS: usize = 1024;

/// `options` is an `xml.Options`.
pub fn parse<M: Machine>(machine: &mut M, text: &str, options: Option<&M::Value>) -> Outcome<M> {
    let option = |label: &str| {
        let options = options?;
        let mut fields = M::fields(options).iter().enumerate();
        fields.find(|&(index, _)| machine.label(options, index) == label).map(|(_, value)| value)
    };
    let keep_blanks =
        option("keep_blanks").is_some_and(|keep| machine.kind(keep) == Kind::Known(Known::True));
    let namespaces = match option("namespaces").map(|wanted| Namespaces::new(machine, wanted)).transpose() {
        Ok(namespaces) => namespaces,
        Err(Problem::Stop(stop)) => return Err(stop),
        Err(Problem::Malformed(malformed)) => return machine.result(Err(malformed.cause)),
    };
    let text = without_byte_order_mark(text);
    machine.scan(text.len())?;
    let (mut cursor, arena, mut allowance) = (Cursor(text), Bump::new(), Allowance::new(text));
    let prolog = check_characters(text).and_then(|()| prolog::read(&mut cursor, &arena, &mut allowance));
    machine.scan(allowance.added)?;
    let offset = |malformed: &Malformed| malformed.address.wrapping_sub(text.as_ptr().addr());
    let declarations = match prolog {
        Ok(declarations) => declarations,
        Err(malformed) => return machine.result(Err(located(text, offset(&malformed), &malformed.cause))),
    };
    let mut builder = Builder::new(machine, &declarations, &mut allowance, keep_blanks, namespaces);
    match builder.document(cursor.0) {
        Ok(root) => builder.machine.result(Ok(root)),
        Err(Problem::Stop(stop)) => Err(stop),
        Err(Problem::Malformed(malformed)) => {
            builder.machine.scan(builder.expander.allowance.added)?;
            let malformed = malformed.within(&builder.expander.active, '&');
            // A default that a parameter entity declares is not in the text, so its fault is put at the root.
            let offset = Some(offset(&malformed)).filter(|&at| at <= text.len());
            let offset = offset.unwrap_or(text.len() - cursor.0.len());
            builder.machine.result(Err(located(text, offset, &malformed.cause)))
        }
    }
}

struct OpenElement<'t, V> {
    /// As it is written.
    tag: &'t str,
    /// The tag in the result.
    name: V,
    attributes: V,
    parent: Parent,
}

struct Builder<'m, 't, M: Machine> {
    machine: &'m mut M,
    declarations: &'t Declarations<'t>,
    expander: Expander<'t>,
    open: Vec<OpenElement<'t, M::Value>>,
    children: Children<M>,
    keep_blanks: bool,
    namespaces: Option<Namespaces<'t, M>>,
    /// The text since the last tag.
    text: TextBuffer,
    /// Whether that holds CDATA or a numbered character, and so is meant even if it is blank.
    text_is_deliberate: bool,
    labels: Vec<Cow<'t, str>>,
    values: Vec<M::Value>,
    records: RecordMaker<'t, M>,
    no_attributes: Option<M::Value>,
    tags: FxHashMap<Cow<'t, str>, M::Value>,
}

impl<'m, 't, M: Machine> Builder<'m, 't, M> {
    fn new(
        machine: &'m mut M,
        declarations: &'t Declarations<'t>,
        allowance: &'t mut Allowance,
        keep_blanks: bool,
        namespaces: Option<Namespaces<'t, M>>,
    ) -> Self {
        Builder {
            machine,
            declarations,
            expander: Expander::new(declarations, allowance),
            open: Vec::new(),
            children: Children::new(),
            keep_blanks,
            namespaces,
            text: TextBuffer::default(),
            text_is_deliberate: false,
            labels: Vec::new(),
            values: Vec::new(),
            records: RecordMaker::new(),
            no_attributes: None,
            tags: FxHashMap::default(),
        }
    }

    fn document(&mut self, from_root: &'t str) -> Step<M, M::Value> {
        let mut source = Source::new(from_root, 0);
        let mut suspended = Vec::new();
        let root = loop {
            self.machine.work(1).map_err(Problem::Stop)?;
            let (event, written) = source.next()?;
            match event {
                Event::Start(_) => self.start_tag(written, ">")?,
                Event::Empty(_) => {
                    self.start_tag(written, "/>")?;
                    self.close().map_err(Problem::Stop)?;
                }
                Event::End(_) => self.end_tag(written, source.depth)?,
                Event::Text(_) => self.character_data(written)?,
                Event::CData(_) => {
                    self.text_is_deliberate = true;
                    self.add_text(&written["<![CDATA[".len()..written.len() - "]]>".len()])?;
                }
                Event::GeneralRef(_) => {
                    if let Some(text) = self.reference(written)? {
                        suspended.push(std::mem::replace(&mut source, Source::new(text, self.open.len())));
                    }
                }
                Event::Comment(_) | Event::PI(_) | Event::Decl(_) => _ = Cursor(written).skip_remark()?,
                Event::DocType(_) => return Err(Malformed::at(written, MISPLACED_MARKUP).into()),
                Event::Eof => match self.open.get(source.depth..).and_then(<[_]>::last) {
                    Some(OpenElement { tag, .. }) => {
                        let cause = format!("the text ends before `</{}>`", excerpt(tag));
                        return Err(Malformed::at(written, cause).into());
                    }
                    None => {
                        source =
                            suspended.pop().ok_or_else(|| Cursor(written).expected("the root element"))?;
                        self.expander.active.pop();
                    }
                },
            }
            if self.open.is_empty()
                && let Some(root) = self.children.root()
            {
                break root;
            }
        };
        let mut after = Cursor(source.rest());
        after.skip_filler()?;
        if !after.0.is_empty() {
            return Err(Malformed::at(after.0, "only comments may follow the root element").into());
        }
        Ok(root)
    }

    fn start_tag(&mut self, written: &'t str, end: &str) -> Step<M> {
        if self.open.len() == MAX_NESTING {
            return Err(Malformed::at(written, format!("elements nest more than {MAX_NESTING} deep")).into());
        }
        self.finish_text(false).map_err(Problem::Stop)?;
        let mut cursor = Cursor(&written[1..]);
        let tag = cursor.name()?;
        self.labels.clear();
        self.values.clear();
        while cursor.skip_space() && cursor.0 != end {
            let (name, value) = cursor.attribute()?;
            self.attribute(tag, name, value)?;
        }
        if cursor.0 != end {
            return Err(cursor.expected("a space or the end of the tag").into());
        }
        self.add_defaults(tag)?;
        let parent = self.children.open(self.keeps_blanks());
        let name = match &mut self.namespaces {
            Some(namespaces) => namespaces.enter(self.machine, tag, &mut self.labels, &mut self.values)?,
            None => Cow::Borrowed(tag),
        };
        let name = self.tag_string(name).map_err(Problem::Stop)?;
        let attributes = self.attributes(tag)?;
        self.open.push(OpenElement { tag, name, attributes, parent });
        Ok(())
    }

    /// Whether the element whose start tag is being read keeps all its blank text.
    fn keeps_blanks(&self) -> bool {
        let space = self.labels.iter().position(|label| label == "xml:space");
        match space.map(|index| M::as_str(&self.values[index])) {
            Some("preserve") => true,
            Some("default") => self.keep_blanks,
            _ => self.open.last().map_or(self.keep_blanks, |outer| outer.parent.keeps_blanks),
        }
    }

    fn attribute(&mut self, tag: &'t str, name: &'t str, written: &'t str) -> Step<M> {
        let mut value = written;
        if written.bytes().any(is_special_in_attribute) {
            let mut open = vec![Cursor(written)];
            let added = self.expander.allowance.added;
            while let Some(piece) = self.expander.next_in_attribute(&mut open)? {
                match piece {
                    Piece::Text(text) => self.text.push(self.machine, text),
                    Piece::Character(point) => self.text.push_char(self.machine, point),
                }
                .map_err(Problem::Stop)?;
            }
            self.machine.scan(self.expander.allowance.added - added).map_err(Problem::Stop)?;
            value = self.text.as_str();
        }
        let string = if self.declarations.tokenized.contains(&(tag, name)) {
            let words = value.split(' ').filter(|word| !word.is_empty());
            self.machine.string(&words.flat_map(|word| [" ", word]).skip(1).collect::<String>())
        } else {
            self.machine.string(value)
        };
        self.text.clear();
        string
            .and_then(|string| self.machine.push(&mut self.values, string))
            .and_then(|()| self.machine.push(&mut self.labels, Cow::Borrowed(name)))
            .map_err(Problem::Stop)
    }

    fn add_defaults(&mut self, tag: &'t str) -> Step<M> {
        let Some(defaults) = self.declarations.defaults.get(tag) else { return Ok(()) };
        let given: HashSet<Cow<str>> = self.labels.iter().cloned().collect();
        for &(name, written) in defaults.iter().filter(|(name, _)| !given.contains(*name)) {
            self.expander.allowance.charge(tag, name.len() + written.len())?;
            self.machine.scan(name.len() + written.len()).map_err(Problem::Stop)?;
            self.attribute(tag, name, written)?;
        }
        Ok(())
    }

    fn attributes(&mut self, tag: &str) -> Step<M, M::Value> {
        if let (Some(empty), []) = (&self.no_attributes, &self.labels[..]) {
            return Ok(empty.clone());
        }
        let record = self.records.record(self.machine, &self.labels, &self.values).map_err(Problem::Stop)?;
        if self.labels.is_empty() {
            self.no_attributes = Some(record.clone());
        } else if M::fields(&record).len() < self.labels.len() {
            let mut seen = HashSet::new();
            let name =
                self.labels.iter().find(|&name| !seen.insert(name)).expect("the record dropped a repeat");
            return Err(match name {
                Cow::Borrowed(name) => {
                    Malformed::at(name, format!("the attribute `{}` is repeated", excerpt(name)))
                }
                Cow::Owned(name) => {
                    Malformed::at(tag, format!("two attributes are renamed to `{}`", excerpt(name)))
                }
            }
            .into());
        }
        Ok(record)
    }

    /// Only elements beyond `depth` were opened by the text that is being read.
    fn end_tag(&mut self, written: &'t str, depth: usize) -> Step<M> {
        let tag = written["</".len()..written.len() - ">".len()].trim_ascii_end();
        let cause = match self.open[depth..].last() {
            Some(open) if open.tag == tag => return self.close().map_err(Problem::Stop),
            Some(open) => format!("expected `</{}>`, found `</{}>`", excerpt(open.tag), excerpt(tag)),
            None => format!("`</{}>` closes no element", excerpt(tag)),
        };
        Err(Malformed::at(written, cause).into())
    }

    fn close(&mut self) -> Outcome<M, ()> {
        self.finish_text(true)?;
        let OpenElement { name, attributes, parent, .. } = self.open.pop().expect("an element is open");
        if let Some(namespaces) = &mut self.namespaces {
            namespaces.leave();
        }
        let children = self.children.close(self.machine, &parent)?;
        let element = self.machine.cell(Known::Element, &[name, attributes, children])?;
        self.children.add(self.machine, element)
    }

    fn tag_string(&mut self, tag: Cow<'t, str>) -> Outcome<M> {
        if let Some(shared) = self.tags.get(&tag) {
            return Ok(shared.clone());
        }
        let string = self.machine.string(&tag)?;
        if self.tags.len() < MAX_SHARED_TAGS {
            self.tags.insert(tag, string.clone());
        }
        Ok(string)
    }

    /// Adds a character, or gives the text of an entity to be read next.
    fn reference(&mut self, written: &'t str) -> Step<M, Option<&'t str>> {
        match Cursor(written).reference()? {
            Reference::Character(point) | Reference::Predefined(point) => {
                self.text_is_deliberate = true;
                self.text.push_char(self.machine, point).map_err(Problem::Stop)?;
                Ok(None)
            }
            Reference::Entity(name) => {
                let text = match self.expander.enter(name)? {
                    Expansion::Markup(text) => text,
                    Expansion::Characters(text) => {
                        self.text_is_deliberate = true;
                        return self.add_text(text).map(|()| None);
                    }
                };
                self.machine.scan(text.len()).map_err(Problem::Stop)?;
                // A reader would take U+FEFF at its start for a byte-order mark.
                let rest = text.trim_start_matches('\u{feff}');
                self.add_text(&text[..text.len() - rest.len()])?;
                Ok(Some(rest))
            }
        }
    }

    fn character_data(&mut self, written: &'t str) -> Step<M> {
        // The reader passes on an `&` that has no `;` as the start of some text.
        if written.starts_with('&') {
            Cursor(written).reference()?;
        }
        match memchr::memchr_iter(b'>', written.as_bytes()).find(|&at| written[..at].ends_with("]]")) {
            Some(at) => {
                Err(Malformed::at(&written[at - 2..], "text cannot hold `]]>`; write `]]&gt;`").into())
            }
            None => self.add_text(written),
        }
    }

    /// The document's own line ends become LF; an entity's already have.
    fn add_text(&mut self, mut text: &str) -> Step<M> {
        while self.expander.active.is_empty()
            && let Some(at) = memchr::memchr(b'\r', text.as_bytes())
        {
            self.text.push(self.machine, &text[..at]).map_err(Problem::Stop)?;
            text = &text[at + 1..];
            if !text.starts_with('\n') {
                self.text.push(self.machine, "\n").map_err(Problem::Stop)?;
            }
        }
        self.text.push(self.machine, text).map_err(Problem::Stop)
    }

    /// Makes a child of the text since the last tag.
    fn finish_text(&mut self, at_end_tag: bool) -> Outcome<M, ()> {
        if let Some(OpenElement { parent, .. }) = self.open.last_mut() {
            self.children.add_text(
                self.machine,
                parent,
                self.text.as_str(),
                self.text_is_deliberate,
                at_end_tag,
            )?;
        }
        self.text.clear();
        self.text_is_deliberate = false;
        Ok(())
    }
}
