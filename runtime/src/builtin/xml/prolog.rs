//! What comes before the root: the XML declaration and the DOCTYPE.
//!
//! Nothing is validated against the DOCTYPE, and nothing outside the document is read. Its general entities
//! and its attributes' defaults are kept, since they change what the document says.

use std::collections::{HashMap, HashSet};

use super::lexical::{Checked, Cursor, Malformed, Reference};

/// A DOCTYPE may declare this many entities and attributes.
const MAX_DECLARATIONS: usize = 100_000;

/// The keys come from the document, so these maps use the hasher that it cannot flood.
#[derive(Default)]
pub struct Declarations<'t> {
    /// An external entity has no text.
    pub entities: HashMap<&'t str, Option<String>>,
    /// By tag, the attributes that have a default, with that as it is written.
    pub defaults: HashMap<&'t str, Vec<(&'t str, &'t str)>>,
    /// By tag and attribute, those whose value is a list of words rather than any text.
    pub tokenized: HashSet<(&'t str, &'t str)>,
    attributes: HashSet<(&'t str, &'t str)>,
    /// Whether some declarations lie where they were not read.
    pub incomplete: bool,
}

/// Leaves the cursor at the root.
pub fn read<'t>(cursor: &mut Cursor<'t>) -> Checked<Declarations<'t>> {
    let mut declarations = Declarations::default();
    if cursor.0.strip_prefix("<?xml").is_some_and(|rest| Cursor(rest).skip_space()) {
        xml_declaration(cursor)?;
    }
    cursor.skip_filler()?;
    if cursor.eat("<!DOCTYPE") {
        declarations.doctype(cursor)?;
        cursor.skip_filler()?;
    }
    if !cursor.0.starts_with('<') || cursor.0.starts_with("<!") {
        return Err(cursor.expected("the root element"));
    }
    Ok(declarations)
}

fn xml_declaration(cursor: &mut Cursor) -> Checked {
    cursor.expect("<?xml")?;
    let mut spaced = cursor.skip_space();
    if !cursor.0.starts_with("version") {
        return Err(cursor.expected("`version`"));
    }
    for expected in ["version", "encoding", "standalone"] {
        if !spaced || !cursor.0.starts_with(expected) {
            continue;
        }
        let (name, value) = cursor.attribute()?;
        let valid = match name {
            _ if name != expected => false,
            "version" => value.strip_prefix("1.").is_some_and(|minor| minor.parse::<u32>().is_ok()),
            "encoding" => super::lexical::is_name(value),
            _ => matches!(value, "yes" | "no"),
        };
        if !valid {
            return Err(Malformed::at(name, format!("the XML declaration has no valid `{expected}` here")));
        }
        spaced = cursor.skip_space();
    }
    cursor.expect("?>")
}

/// Skips the address of something outside the document, and says whether there was one.
fn skip_external_address(cursor: &mut Cursor) -> Checked<bool> {
    let literals = if cursor.eat("PUBLIC") { 2 } else { usize::from(cursor.eat("SYSTEM")) };
    for _ in 0..literals {
        cursor.expect_space()?;
        cursor.quoted()?;
    }
    Ok(literals > 0)
}

/// Skips to the end of a declaration that has no bearing on the result.
fn skip_declaration(cursor: &mut Cursor) -> Checked {
    loop {
        cursor.take(cursor.0.find(['"', '\'', '<', '>']).unwrap_or(cursor.0.len()));
        if !cursor.at_quote() {
            return cursor.expect(">");
        }
        cursor.quoted()?;
    }
}

impl<'t> Declarations<'t> {
    fn doctype(&mut self, cursor: &mut Cursor<'t>) -> Checked {
        cursor.expect_space()?;
        cursor.name()?;
        cursor.skip_space();
        self.incomplete = skip_external_address(cursor)?;
        cursor.skip_space();
        if cursor.eat("[") {
            cursor.skip_filler()?;
            while !cursor.eat("]") {
                self.declaration(cursor)?;
                cursor.skip_filler()?;
            }
            cursor.skip_space();
        }
        cursor.expect(">")
    }

    fn declaration(&mut self, cursor: &mut Cursor<'t>) -> Checked {
        if cursor.eat("<!ENTITY") {
            self.entity(cursor)
        } else if cursor.eat("<!ATTLIST") {
            self.attribute_list(cursor)
        } else if cursor.eat("<!ELEMENT") || cursor.eat("<!NOTATION") {
            cursor.expect_space()?;
            skip_declaration(cursor)
        } else if cursor.eat("%") {
            self.incomplete = true;
            cursor.name()?;
            cursor.expect(";")
        } else {
            Err(cursor.expected("a declaration or `]`"))
        }
    }

    fn check_count(&self, name: &str) -> Checked {
        if self.entities.len() + self.attributes.len() < MAX_DECLARATIONS {
            return Ok(());
        }
        Err(Malformed::at(
            name,
            format!("the DOCTYPE declares more than {MAX_DECLARATIONS} entities and attributes"),
        ))
    }

    fn entity(&mut self, cursor: &mut Cursor<'t>) -> Checked {
        cursor.expect_space()?;
        if cursor.eat("%") {
            return skip_declaration(cursor);
        }
        let name = cursor.name()?;
        self.check_count(name)?;
        cursor.expect_space()?;
        let text = if skip_external_address(cursor)? {
            skip_declaration(cursor)?;
            None
        } else {
            let text = replacement_text(cursor.quoted()?)?;
            cursor.skip_space();
            cursor.expect(">")?;
            Some(text)
        };
        self.entities.entry(name).or_insert(text);
        Ok(())
    }

    fn attribute_list(&mut self, cursor: &mut Cursor<'t>) -> Checked {
        cursor.expect_space()?;
        let tag = cursor.name()?;
        while cursor.skip_space() && !cursor.0.starts_with('>') {
            let name = cursor.name()?;
            self.check_count(name)?;
            cursor.expect_space()?;
            let tokenized = attribute_type(cursor)?;
            cursor.expect_space()?;
            let default = if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
                None
            } else {
                if cursor.eat("#FIXED") {
                    cursor.expect_space()?;
                }
                Some(cursor.quoted()?)
            };
            // The first declaration is the one that counts.
            if self.attributes.insert((tag, name)) {
                self.tokenized.extend(tokenized.then_some((tag, name)));
                if let Some(default) = default {
                    self.defaults.entry(tag).or_default().push((name, default));
                }
            }
        }
        cursor.expect(">")
    }
}

/// Whether the type is anything but `CDATA`.
fn attribute_type(cursor: &mut Cursor) -> Checked<bool> {
    if !cursor.0.starts_with('(') {
        match cursor.name()? {
            "NOTATION" => cursor.expect_space()?,
            "CDATA" => return Ok(false),
            "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => return Ok(true),
            name => return Err(Malformed::at(name, "expected an attribute's type, such as `CDATA`")),
        }
    }
    cursor.expect("(")?;
    cursor.take(cursor.0.find([')', '>']).unwrap_or(cursor.0.len()));
    cursor.expect(")").map(|()| true)
}

/// Line ends and numbered characters are settled where an entity is declared, other references where it
/// is used.
fn replacement_text(literal: &str) -> Checked<String> {
    let (mut cursor, mut text) = (Cursor(literal), String::new());
    loop {
        text += cursor.take(cursor.0.find(['&', '\r', '%']).unwrap_or(cursor.0.len()));
        let start = cursor.0;
        if start.is_empty() {
            return Ok(text);
        } else if cursor.eat("\r\n") || cursor.eat("\r") {
            text.push('\n');
        } else if start.starts_with('%') {
            return Err(Malformed::at(start, "an entity's text cannot hold `%`; write `&#37;`"));
        } else if let Reference::Character(point) = cursor.reference()? {
            text.push(point);
        } else {
            text += &start[..start.len() - cursor.0.len()];
        }
    }
}
