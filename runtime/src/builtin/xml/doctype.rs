//! What a DOCTYPE declares, as a processor that does not validate reads it (XML 1.0 §5.1).
//!
//! Nothing outside the document is read. General entities and attributes' defaults are kept, since they
//! change what the document says.

use std::collections::{HashMap, HashSet};

use bumpalo::Bump;

use super::{
    declaration::{self, AttributeDeclaration, EntityDeclaration},
    entity::{Allowance, Expander, nesting_problem},
    html,
    lexical::{Checked, Cursor, Malformed},
};
use crate::builtin::document::excerpt;

/// A DOCTYPE may declare this many entities and attributes.
const MAX_DECLARATIONS: usize = 100_000;

pub enum Entity<'t> {
    Internal(&'t str),
    External,
    /// Declared after this parameter entity, which was not read and may hold the declaration that counts.
    After(&'t str),
}

/// The keys come from the document, so these maps use the hasher that it cannot flood.
#[derive(Default)]
pub struct Declarations<'t> {
    pub entities: HashMap<&'t str, Entity<'t>>,
    /// By tag, the attributes that have a default, with that as it is written.
    pub defaults: HashMap<&'t str, Vec<(&'t str, &'t str)>>,
    /// By tag and attribute, those whose value is a list of words rather than any text.
    pub tokenized: HashSet<(&'t str, &'t str)>,
    /// Whether some declarations lie where they were not read.
    pub incomplete: bool,
    pub has_html_entities: bool,
}

struct Reader<'t, 'a> {
    found: Declarations<'t>,
    parameter_entities: HashMap<&'t str, Entity<'t>>,
    attributes: HashSet<(&'t str, &'t str)>,
    /// The parameter entities that are being read, outermost first.
    active: Vec<&'t str>,
    /// The first parameter entity that was not read. Declarations after it are only checked.
    unread: Option<&'t str>,
    /// Such a document promises that nothing unread bears on it.
    standalone: bool,
    arena: &'t Bump,
    allowance: &'a mut Allowance,
}

pub fn read<'t>(
    cursor: &mut Cursor<'t>,
    standalone: bool,
    arena: &'t Bump,
    allowance: &mut Allowance,
) -> Checked<Declarations<'t>> {
    let mut reader = Reader {
        found: Declarations::default(),
        parameter_entities: HashMap::new(),
        attributes: HashSet::new(),
        active: Vec::new(),
        unread: None,
        standalone,
        arena,
        allowance,
    };
    match reader.doctype(cursor) {
        Ok(()) => Ok(reader.found),
        Err(malformed) => Err(malformed.within(&reader.active, '%')),
    }
}

impl<'t> Reader<'t, '_> {
    fn doctype(&mut self, cursor: &mut Cursor<'t>) -> Checked {
        cursor.expect("<!DOCTYPE")?;
        cursor.expect_space()?;
        cursor.name()?;
        cursor.skip_space();
        if let Some(identifiers) = declaration::external_id(cursor)? {
            self.found.incomplete = !self.standalone;
            self.found.has_html_entities = identifiers.into_iter().any(html::names_xhtml);
        }
        cursor.skip_space();
        if cursor.eat("[") {
            cursor.skip_filler()?;
            while !cursor.eat("]") {
                self.declaration(cursor)?;
            }
            cursor.skip_space();
        }
        cursor.expect(">")
    }

    /// Reads a declaration, and the space and comments after it.
    fn declaration(&mut self, cursor: &mut Cursor<'t>) -> Checked {
        if cursor.eat("<!ENTITY") {
            self.entity(declaration::entity(cursor)?)?;
        } else if cursor.eat("<!ATTLIST") {
            cursor.expect_space()?;
            let tag = cursor.name()?;
            while let Some(attribute) = declaration::attribute(cursor)? {
                self.attribute(tag, attribute)?;
            }
        } else if cursor.eat("<!ELEMENT") {
            declaration::element(cursor)?;
        } else if cursor.eat("<!NOTATION") {
            declaration::notation(cursor)?;
        } else if cursor.eat("%") {
            let name = cursor.name()?;
            cursor.expect(";")?;
            self.include(name)?;
        } else {
            return Err(cursor.expected(if self.active.is_empty() {
                "a declaration or `]`"
            } else {
                "a declaration"
            }));
        }
        cursor.skip_filler()
    }

    /// Reads the declarations in a parameter entity. The limit on nesting bounds the recursion.
    fn include(&mut self, name: &'t str) -> Checked {
        let Some(&Entity::Internal(text)) = self.parameter_entities.get(name) else {
            if !self.standalone {
                self.found.incomplete = true;
                self.unread.get_or_insert(name);
            }
            return Ok(());
        };
        if let Some(problem) = nesting_problem(&self.active, name) {
            return Err(Malformed::at(name, format!("the entity `%{};` {problem}", excerpt(name))));
        }
        self.allowance.charge(name, text.len())?;
        self.active.push(name);
        let mut cursor = Cursor(text);
        cursor.skip_filler()?;
        while !cursor.0.is_empty() {
            self.declaration(&mut cursor)?;
        }
        self.active.pop();
        Ok(())
    }

    fn check_count(&self, name: &str) -> Checked {
        if self.found.entities.len() + self.parameter_entities.len() + self.attributes.len()
            < MAX_DECLARATIONS
        {
            return Ok(());
        }
        Err(Malformed::at(
            name,
            format!("the DOCTYPE declares more than {MAX_DECLARATIONS} entities and attributes"),
        ))
    }

    /// Here and for attributes, the first declaration is the one that counts.
    fn entity(&mut self, EntityDeclaration { is_parameter, name, text }: EntityDeclaration<'t>) -> Checked {
        self.check_count(name)?;
        let entities = if is_parameter { &mut self.parameter_entities } else { &mut self.found.entities };
        entities.entry(name).or_insert_with(|| match (self.unread, text) {
            (Some(unread), _) => Entity::After(unread),
            (None, Some(text)) => Entity::Internal(self.arena.alloc_str(&text)),
            (None, None) => Entity::External,
        });
        Ok(())
    }

    fn attribute(&mut self, tag: &'t str, attribute: AttributeDeclaration<'t>) -> Checked {
        let AttributeDeclaration { name, is_tokenized, default } = attribute;
        if self.unread.is_some() {
            return Ok(());
        }
        self.check_count(name)?;
        // Its entities must be declared by now, unless that may have happened where nothing is read.
        if let Some(default) = default.filter(|_| !self.found.incomplete) {
            Expander::new(&self.found, self.allowance).check_attribute(default)?;
        }
        if self.attributes.insert((tag, name)) {
            self.found.tokenized.extend(is_tokenized.then_some((tag, name)));
            if let Some(default) = default {
                self.found.defaults.entry(tag).or_default().push((name, default));
            }
        }
        Ok(())
    }
}
