//! Building `Element` values from the root's tags and text, without recursion.

use std::{borrow::Cow, collections::HashSet};

use quick_xml::{
    Reader,
    errors::{Error, SyntaxError},
    events::Event,
};
use rustc_hash::FxHashMap;

use super::{
    entity::{Expander, Piece, is_special_in_attribute},
    lexical::{Cursor, Malformed, Reference, check_characters, is_blank},
    prolog::{self, Declarations},
};
use crate::builtin::{
    Known, Machine,
    document::{MAX_NESTING, excerpt, located, without_byte_order_mark},
    record::RecordMaker,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// Elements share the String of their tag, for this many different tags.
const MAX_SHARED_TAGS: usize = 1024;

pub fn parse<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    let text = without_byte_order_mark(text);
    machine.scan(text.len())?;
    let mut cursor = Cursor(text);
    let declarations = match check_characters(text).and_then(|()| prolog::read(&mut cursor)) {
        Ok(declarations) => declarations,
        Err(malformed) => return machine.result(Err(describe(text, &malformed, &[]))),
    };
    let mut builder = Builder::new(machine, &declarations, text);
    match builder.document(cursor.0) {
        Ok(root) => builder.machine.result(Ok(root)),
        Err(Problem::Stop(stop)) => Err(stop),
        Err(Problem::Malformed(malformed)) => {
            builder.machine.scan(builder.expander.added)?;
            builder.machine.result(Err(describe(text, &malformed, &builder.expander.active)))
        }
    }
}

/// A fault inside an entity's text is placed at the reference that led there.
fn describe(text: &str, malformed: &Malformed, active: &[&str]) -> String {
    let offset = |address: usize| address.wrapping_sub(text.as_ptr().addr());
    match active.first().zip(active.last()) {
        Some((outer, inner)) => {
            let cause = format!("{}, in the entity `&{};`", malformed.cause, excerpt(inner));
            located(text, offset(outer.as_ptr().addr() - "&".len()), &cause)
        }
        None => located(text, offset(malformed.address), &malformed.cause),
    }
}

enum Problem<Stop> {
    Malformed(Box<Malformed>),
    Stop(Stop),
}

impl<Stop> From<Box<Malformed>> for Problem<Stop> {
    fn from(malformed: Box<Malformed>) -> Self {
        Problem::Malformed(malformed)
    }
}

type Step<M, T = ()> = Result<T, Problem<<M as Machine>::Stop>>;

/// The document's root or an entity's text, as far as it has been read.
struct Source<'t> {
    text: &'t str,
    reader: Reader<&'t [u8]>,
    /// How many elements were open at its start, and must be at its end.
    depth: usize,
}

impl<'t> Source<'t> {
    fn new(text: &'t str, depth: usize) -> Self {
        let mut reader = Reader::from_str(text);
        let rules = reader.config_mut();
        // These are checked here, across entities and with better messages.
        (rules.check_end_names, rules.allow_unmatched_ends, rules.allow_dangling_amp) = (false, true, true);
        Source { text, reader, depth }
    }

    /// The next event, and the text that it was read from.
    fn next(&mut self) -> Result<(Event<'t>, &'t str), Box<Malformed>> {
        let rest = &self.text[self.reader.buffer_position() as usize..];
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

const MISPLACED_MARKUP: &str = "inside an element, `<!` can only start a comment or a CDATA section";

struct OpenElement<'t, V> {
    tag: &'t str,
    attributes: V,
    first_child: usize,
}

struct Builder<'m, 't, M: Machine> {
    machine: &'m mut M,
    declarations: &'t Declarations<'t>,
    expander: Expander<'t>,
    open: Vec<OpenElement<'t, M::Value>>,
    /// The children of all the open elements.
    children: Vec<M::Value>,
    /// The text since the last tag.
    text: TextBuffer,
    /// Whether that holds CDATA or a numbered character, and so is meant even if it is blank.
    text_is_deliberate: bool,
    labels: Vec<Cow<'t, str>>,
    values: Vec<M::Value>,
    records: RecordMaker<'t, M>,
    no_attributes: Option<M::Value>,
    tags: FxHashMap<&'t str, M::Value>,
}

impl<'m, 't, M: Machine> Builder<'m, 't, M> {
    fn new(machine: &'m mut M, declarations: &'t Declarations<'t>, document: &str) -> Self {
        Builder {
            machine,
            declarations,
            expander: Expander::new(declarations, document),
            open: Vec::new(),
            children: Vec::new(),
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
                && let Some(root) = self.children.pop()
            {
                break root;
            }
        };
        let mut after = Cursor(&from_root[source.reader.buffer_position() as usize..]);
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
        let attributes = self.attributes()?;
        self.open.push(OpenElement { tag, attributes, first_child: self.children.len() });
        Ok(())
    }

    fn attribute(&mut self, tag: &'t str, name: &'t str, written: &'t str) -> Step<M> {
        let mut value = written;
        if written.bytes().any(is_special_in_attribute) {
            let mut open = vec![Cursor(written)];
            let added = self.expander.added;
            while let Some(piece) = self.expander.next_in_attribute(&mut open)? {
                match piece {
                    Piece::Text(text) => self.text.push(self.machine, text),
                    Piece::Character(point) => self.text.push_char(self.machine, point),
                }
                .map_err(Problem::Stop)?;
            }
            self.machine.scan(self.expander.added - added).map_err(Problem::Stop)?;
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
            self.expander.charge(tag, name.len() + written.len())?;
            self.machine.scan(name.len() + written.len()).map_err(Problem::Stop)?;
            self.attribute(tag, name, written)?;
        }
        Ok(())
    }

    fn attributes(&mut self) -> Step<M, M::Value> {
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
            return Err(Malformed::at(name, format!("the attribute `{}` is repeated", excerpt(name))).into());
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
        let OpenElement { tag, attributes, first_child } = self.open.pop().expect("an element is open");
        self.finish_text(self.children.len() == first_child)?;
        let children = self.machine.list(self.children.drain(first_child..), |_, child| Ok(child))?;
        let tag = self.tag_string(tag)?;
        let element = self.machine.cell(Known::Element, &[tag, attributes, children])?;
        self.machine.push(&mut self.children, element)
    }

    fn tag_string(&mut self, tag: &'t str) -> Outcome<M> {
        if let Some(shared) = self.tags.get(tag) {
            return Ok(shared.clone());
        }
        let string = self.machine.string(tag)?;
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
                let text = self.expander.enter(name)?;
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

    /// Makes a child of the text since the last tag, unless it is layout: blank, and either beside an
    /// element or broken over lines.
    fn finish_text(&mut self, is_only_child: bool) -> Outcome<M, ()> {
        let text = self.text.as_str();
        let is_layout = !self.text_is_deliberate && is_blank(text) && (!is_only_child || text.contains('\n'));
        if !is_layout && !text.is_empty() {
            let string = self.machine.string(text)?;
            self.machine.push(&mut self.children, string)?;
        }
        self.text.clear();
        self.text_is_deliberate = false;
        Ok(())
    }
}
