//! The grammar of a DOCTYPE's declarations (XML 1.0 §3.2, §3.3, §4.2 and §4.7).
//!
//! Each function starts after its declaration's keyword.

use super::lexical::{Checked, Cursor, LESS_IN_ATTRIBUTE, Malformed, Reference};

/// Reads the name of something outside the document, if one comes next: its public identifier and its
/// address, each empty if it has none.
pub fn external_id<'t>(cursor: &mut Cursor<'t>) -> Checked<Option<[&'t str; 2]>> {
    let public = match cursor.eat("PUBLIC") {
        true => public_id(cursor)?,
        false if cursor.eat("SYSTEM") => "",
        false => return Ok(None),
    };
    cursor.expect_space()?;
    Ok(Some([public, cursor.quoted()?]))
}

fn public_id<'t>(cursor: &mut Cursor<'t>) -> Checked<&'t str> {
    cursor.expect_space()?;
    let id = cursor.quoted()?;
    match id.find(|point: char| !point.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(point))
    {
        Some(at) => Err(Cursor(&id[at..]).expected("a character that a public identifier may hold")),
        None => Ok(id),
    }
}

fn end(cursor: &mut Cursor) -> Checked {
    cursor.skip_space();
    cursor.expect(">")
}

/// The name that a declaration starts with, and the space around it.
fn subject<'t>(cursor: &mut Cursor<'t>) -> Checked<&'t str> {
    cursor.expect_space()?;
    let name = cursor.name()?;
    cursor.expect_space().map(|()| name)
}

pub fn notation(cursor: &mut Cursor) -> Checked {
    subject(cursor)?;
    if cursor.eat("PUBLIC") {
        public_id(cursor)?;
        if cursor.skip_space() && cursor.at_quote() {
            cursor.quoted()?;
        }
    } else if external_id(cursor)?.is_none() {
        return Err(cursor.expected("`SYSTEM` or `PUBLIC`"));
    }
    end(cursor)
}

pub fn element(cursor: &mut Cursor) -> Checked {
    subject(cursor)?;
    if cursor.eat("(") {
        cursor.skip_space();
        if cursor.eat("#PCDATA") { mixed_content(cursor)? } else { element_content(cursor)? }
    } else if !cursor.eat("EMPTY") && !cursor.eat("ANY") {
        return Err(cursor.expected("`EMPTY`, `ANY` or `(`"));
    }
    end(cursor)
}

/// After `(#PCDATA`.
fn mixed_content(cursor: &mut Cursor) -> Checked {
    let has_elements = further_choices(cursor, Cursor::name)?;
    if has_elements {
        return cursor.expect("*");
    }
    cursor.eat("*");
    Ok(())
}

/// Reads `| choice` up to and with `)`, and says whether there was any.
fn further_choices<'t>(
    cursor: &mut Cursor<'t>,
    choice: fn(&mut Cursor<'t>) -> Checked<&'t str>,
) -> Checked<bool> {
    let mut any = false;
    loop {
        cursor.skip_space();
        if cursor.eat(")") {
            return Ok(any);
        } else if !cursor.eat("|") {
            return Err(cursor.expected("`|` or `)`"));
        }
        cursor.skip_space();
        choice(cursor)?;
        any = true;
    }
}

/// After the first `(`.
fn element_content(cursor: &mut Cursor) -> Checked {
    let skip_repetition = |cursor: &mut Cursor| _ = cursor.eat("?") || cursor.eat("*") || cursor.eat("+");
    // For each open group, its separator once it has had one.
    let mut groups = vec![None];
    loop {
        cursor.skip_space();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.name()?;
        loop {
            skip_repetition(cursor);
            let Some(separator) = groups.last_mut() else { return Ok(()) };
            cursor.skip_space();
            match (cursor.0.bytes().next(), *separator) {
                (Some(b')'), _) => _ = (groups.pop(), cursor.take(1)),
                (Some(next @ (b',' | b'|')), known) if known.is_none_or(|known| known == next) => {
                    *separator = Some(next);
                    cursor.take(1);
                    break;
                }
                (_, Some(known)) => return Err(cursor.expected(&format!("`{}` or `)`", char::from(known)))),
                (_, None) => return Err(cursor.expected("`,`, `|` or `)`")),
            }
        }
    }
}

pub struct EntityDeclaration<'t> {
    pub is_parameter: bool,
    pub name: &'t str,
    /// An external entity has none.
    pub text: Option<String>,
}

pub fn entity<'t>(cursor: &mut Cursor<'t>) -> Checked<EntityDeclaration<'t>> {
    let mut ahead = Cursor(cursor.0);
    let is_parameter = ahead.skip_space() && ahead.eat("%");
    if is_parameter {
        *cursor = ahead;
    }
    let name = subject(cursor)?;
    let text = match external_id(cursor)? {
        None => Some(replacement_text(cursor.quoted()?)?),
        Some(_) => {
            if cursor.skip_space() && !is_parameter && cursor.eat("NDATA") {
                cursor.expect_space()?;
                cursor.name()?;
            }
            None
        }
    };
    end(cursor).map(|()| EntityDeclaration { is_parameter, name, text })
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

pub struct AttributeDeclaration<'t> {
    pub name: &'t str,
    /// Whether its value is a list of words rather than any text.
    pub is_tokenized: bool,
    /// As it is written.
    pub default: Option<&'t str>,
}

/// The next attribute of an `ATTLIST`, or none at its end.
pub fn attribute<'t>(cursor: &mut Cursor<'t>) -> Checked<Option<AttributeDeclaration<'t>>> {
    if !cursor.skip_space() || cursor.0.starts_with('>') {
        return cursor.expect(">").map(|()| None);
    }
    let name = cursor.name()?;
    cursor.expect_space()?;
    let is_tokenized = attribute_type(cursor)?;
    cursor.expect_space()?;
    let default = if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
        None
    } else {
        if cursor.eat("#FIXED") {
            cursor.expect_space()?;
        }
        Some(default_value(cursor)?)
    };
    Ok(Some(AttributeDeclaration { name, is_tokenized, default }))
}

/// Whether the type is anything but `CDATA`.
fn attribute_type<'t>(cursor: &mut Cursor<'t>) -> Checked<bool> {
    let mut choice: fn(&mut Cursor<'t>) -> _ = Cursor::name_token;
    if !cursor.0.starts_with('(') {
        match cursor.name()? {
            "NOTATION" => cursor.expect_space()?,
            "CDATA" => return Ok(false),
            "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => return Ok(true),
            name => return Err(Malformed::at(name, "expected an attribute's type, such as `CDATA`")),
        }
        choice = Cursor::name;
    }
    cursor.expect("(")?;
    cursor.skip_space();
    choice(cursor)?;
    further_choices(cursor, choice).map(|_| true)
}

fn default_value<'t>(cursor: &mut Cursor<'t>) -> Checked<&'t str> {
    let value = cursor.quoted()?;
    let mut rest = Cursor(value);
    while let Some(at) = rest.0.find(['<', '&']) {
        rest.take(at);
        if rest.0.starts_with('<') {
            return Err(Malformed::at(rest.0, LESS_IN_ATTRIBUTE));
        }
        rest.reference()?;
    }
    Ok(value)
}
