//! What comes before the root: the XML declaration and the DOCTYPE.

use bumpalo::Bump;

use super::{
    doctype::{self, Declarations},
    entity::Allowance,
    lexical::{Checked, Cursor, Malformed},
};

/// Leaves the cursor at the root. The text of entities goes to `arena`.
pub fn read<'t>(
    cursor: &mut Cursor<'t>,
    arena: &'t Bump,
    allowance: &mut Allowance,
) -> Checked<Declarations<'t>> {
    let has_declaration = cursor.0.strip_prefix("<?xml").is_some_and(|rest| Cursor(rest).skip_space());
    let standalone = has_declaration && xml_declaration(cursor)?;
    cursor.skip_filler()?;
    let declarations = match cursor.0.starts_with("<!DOCTYPE") {
        true => doctype::read(cursor, standalone, arena, allowance)?,
        false => Declarations::default(),
    };
    cursor.skip_filler()?;
    if !cursor.0.starts_with('<') || cursor.0.starts_with("<!") {
        return Err(cursor.expected("the root element"));
    }
    Ok(declarations)
}

/// Gives whether the document says that it is standalone.
fn xml_declaration(cursor: &mut Cursor) -> Checked<bool> {
    cursor.expect("<?xml")?;
    let (mut spaced, mut standalone) = (cursor.skip_space(), false);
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
            "version" => value
                .strip_prefix("1.")
                .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())),
            "encoding" => {
                value.starts_with(|first: char| first.is_ascii_alphabetic())
                    && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
            }
            _ => matches!(value, "yes" | "no"),
        };
        if !valid {
            return Err(Malformed::at(name, format!("the XML declaration has no valid `{expected}` here")));
        }
        standalone = (name, value) == ("standalone", "yes");
        spaced = cursor.skip_space();
    }
    cursor.expect("?>").map(|()| standalone)
}
