//! Expanding entities, within limits.

use super::{
    lexical::{Checked, Cursor, Malformed, Reference},
    prolog::Declarations,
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

pub struct Expander<'t> {
    declarations: &'t Declarations<'t>,
    /// The names of the entities being expanded, as their references spell them, outermost first.
    pub active: Vec<&'t str>,
    /// The bytes added so far.
    pub added: usize,
    limit: usize,
}

impl<'t> Expander<'t> {
    pub fn new(declarations: &'t Declarations<'t>, document: &str) -> Self {
        let limit = document.len().saturating_mul(EXPANSION_PER_BYTE).saturating_add(BASE_EXPANSION);
        Expander { declarations, active: Vec::new(), added: 0, limit }
    }

    /// Counts text that the document gets without spelling it out at `place`.
    pub fn charge(&mut self, place: &str, bytes: usize) -> Checked {
        self.added += bytes + COST_OF_USE;
        if self.added > self.limit {
            let cause =
                format!("entities and defaults expand to more than the limit of {} bytes", self.limit);
            return Err(Malformed::at(place, cause));
        }
        Ok(())
    }

    /// The text of an entity, which stays active until it is popped.
    pub fn enter(&mut self, name: &'t str) -> Checked<&'t str> {
        let problem = match self.declarations.entities.get(name) {
            _ if self.active.contains(&name) => "refers to itself".to_owned(),
            _ if self.active.len() == MAX_ENTITY_NESTING => {
                format!("is nested more than {MAX_ENTITY_NESTING} deep")
            }
            Some(Some(text)) => {
                self.charge(name, text.len())?;
                self.active.push(name);
                return Ok(text);
            }
            Some(None) => "is external, and external entities are never read".to_owned(),
            None if self.declarations.incomplete => {
                "is not declared here, and external DTDs and parameter entities are never read".to_owned()
            }
            None => "is not declared".to_owned(),
        };
        Err(Malformed::at(name, format!("the entity `&{};` {problem}", excerpt(name))))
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
                0 if cursor.0.starts_with('<') => {
                    return Err(Malformed::at(
                        cursor.0,
                        "an attribute's value cannot hold `<`; write `&lt;`",
                    ));
                }
                0 if cursor.0.starts_with('&') => match cursor.reference()? {
                    Reference::Character(point) | Reference::Predefined(point) => {
                        return Ok(Some(Piece::Character(point)));
                    }
                    Reference::Entity(name) => open.push(Cursor(self.enter(name)?)),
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
