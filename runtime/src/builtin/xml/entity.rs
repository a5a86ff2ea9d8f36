//! Expanding entities, within limits.

use super::{
    doctype::{Declarations, Entity},
    html,
    lexical::{Checked, Cursor, LESS_IN_ATTRIBUTE, Malformed, Reference},
};
use crate::builtin::document::excerpt;

/// Entities may refer to entities this many levels deep.
const MAX_ENTITY_NESTING: usize = 40;

/// Entities and attributes' defaults may add this many bytes to any document...
const BASE_EXPANSION: usize = 8 << 20;

/// ...and this many for each of its own.
const EXPANSION_PER_BYTE: usize = 20;

/// What each use adds besides its text, so that empty entities cannot be multiplied for nothing.
const COST_OF_USE: usize = 16;

/// How much text a document may get without spelling it out.
pub struct Allowance {
    /// The bytes added so far.
    pub added: usize,
    limit: usize,
}

impl Allowance {
    pub fn new(document: &str) -> Self {
        let limit = document.len().saturating_mul(EXPANSION_PER_BYTE).saturating_add(BASE_EXPANSION);
        Allowance { added: 0, limit }
    }

    /// Counts text that is added at `place`.
    pub fn charge(&mut self, place: &str, bytes: usize) -> Checked {
        self.added += bytes + COST_OF_USE;
        if self.added > self.limit {
            let cause =
                format!("entities and defaults expand to more than the limit of {} bytes", self.limit);
            return Err(Malformed::at(place, cause));
        }
        Ok(())
    }
}

/// Why `name` cannot be expanded inside the `active` entities.
pub fn nesting_problem(active: &[&str], name: &str) -> Option<String> {
    if active.contains(&name) {
        return Some("refers to itself".to_owned());
    }
    (active.len() == MAX_ENTITY_NESTING).then(|| format!("is nested more than {MAX_ENTITY_NESTING} deep"))
}

pub enum Expansion<'t> {
    /// To be read in turn. Its entity stays active until it is popped.
    Markup(&'t str),
    /// To be taken as they are.
    Characters(&'static str),
}

pub struct Expander<'t> {
    declarations: &'t Declarations<'t>,
    /// The names of the entities being expanded, as their references spell them, outermost first.
    pub active: Vec<&'t str>,
    pub allowance: &'t mut Allowance,
}

impl<'t> Expander<'t> {
    pub fn new(declarations: &'t Declarations<'t>, allowance: &'t mut Allowance) -> Self {
        Expander { declarations, active: Vec::new(), allowance }
    }

    pub fn enter(&mut self, name: &'t str) -> Checked<Expansion<'t>> {
        let problem = match self.declarations.entities.get(name) {
            _ if let Some(problem) = nesting_problem(&self.active, name) => problem,
            Some(Entity::Internal(text)) => {
                self.allowance.charge(name, text.len())?;
                self.active.push(name);
                return Ok(Expansion::Markup(text));
            }
            Some(Entity::External) => "is external, and external entities are never read".to_owned(),
            Some(Entity::After(unread)) => {
                format!("is declared after `%{};`, which is not read and could overrule it", excerpt(unread))
            }
            None if self.declarations.has_html_entities
                && let Some(characters) = html::characters(name) =>
            {
                return Ok(Expansion::Characters(characters));
            }
            None if self.declarations.incomplete => {
                "is not declared here, and external DTDs and parameter entities are never read".to_owned()
            }
            None => "is not declared".to_owned(),
        };
        Err(Malformed::at(name, format!("the entity `&{};` {problem}", excerpt(name))))
    }

    /// Expands an attribute's value only to find its faults.
    pub fn check_attribute(mut self, written: &'t str) -> Checked {
        let mut open = vec![Cursor(written)];
        while self.next_in_attribute(&mut open).map_err(|fault| fault.within(&self.active, '&'))?.is_some() {}
        Ok(())
    }

    /// The next piece of an attribute's value, with references expanded and line ends and tabs as spaces.
    /// `open` starts with the value as it is written.
    pub fn next_in_attribute(&mut self, open: &mut Vec<Cursor<'t>>) -> Checked<Option<Piece<'t>>> {
        loop {
            let Some(cursor) = open.last_mut() else { return Ok(None) };
            match cursor.0.bytes().position(is_special_in_attribute).unwrap_or(cursor.0.len()) {
                0 if cursor.0.is_empty() => {
                    open.pop();
                    if !open.is_empty() {
                        self.active.pop();
                    }
                }
                0 if cursor.0.starts_with('<') => return Err(Malformed::at(cursor.0, LESS_IN_ATTRIBUTE)),
                0 if cursor.0.starts_with('&') => match cursor.reference()? {
                    Reference::Character(point) | Reference::Predefined(point) => {
                        return Ok(Some(Piece::Character(point)));
                    }
                    Reference::Entity(name) => match self.enter(name)? {
                        Expansion::Markup(text) => open.push(Cursor(text)),
                        Expansion::Characters(text) => return Ok(Some(Piece::Text(text))),
                    },
                },
                0 => {
                    if !(self.active.is_empty() && cursor.eat("\r\n")) {
                        cursor.take(1);
                    }
                    return Ok(Some(Piece::Character(' ')));
                }
                length => return Ok(Some(Piece::Text(cursor.take(length)))),
            }
        }
    }
}

pub enum Piece<'t> {
    Text(&'t str),
    Character(char),
}

pub fn is_special_in_attribute(byte: u8) -> bool {
    matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r')
}
