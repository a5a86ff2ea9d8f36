//! XML's characters, names and small phrases.

use crate::builtin::{
    Machine,
    document::{excerpt, look_alike},
};

/// A broken rule. Its place is an address, since it may lie in the document or in an entity's text.
pub struct Malformed {
    pub address: usize,
    pub cause: String,
}

impl Malformed {
    /// At the start of `place`.
    pub fn at(place: &str, cause: impl Into<String>) -> Box<Malformed> {
        Box::new(Malformed { address: place.as_ptr().addr(), cause: cause.into() })
    }

    /// A fault inside an entity's text is placed at the reference that led there. `active` has the names in
    /// the references, outermost first, which each follow `sigil`.
    pub fn within(mut self: Box<Self>, active: &[&str], sigil: char) -> Box<Malformed> {
        if let Some((outer, inner)) = active.first().zip(active.last()) {
            self.address = outer.as_ptr().addr() - sigil.len_utf8();
            self.cause += &format!(", in the entity `{sigil}{};`", excerpt(inner));
        }
        self
    }
}

pub type Checked<T = ()> = Result<T, Box<Malformed>>;

/// What ends the reading of a document.
pub enum Problem<Stop> {
    Malformed(Box<Malformed>),
    Stop(Stop),
}

impl<Stop> From<Box<Malformed>> for Problem<Stop> {
    fn from(malformed: Box<Malformed>) -> Self {
        Problem::Malformed(malformed)
    }
}

pub type Step<M, T = ()> = Result<T, Problem<<M as Machine>::Stop>>;

pub const LESS_IN_ATTRIBUTE: &str = "an attribute's value cannot hold `<`; write `&lt;`";

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

fn is_character(point: char) -> bool {
    !matches!(point, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Finds a character that XML cannot hold, even as a reference.
pub fn check_characters(text: &str) -> Checked {
    // U+FFFE and U+FFFF start with 0xEF. Without an early exit, the compiler tests many bytes at once.
    let suspect = |found: bool, byte: u8| found | (byte < 0x20 && !is_space(byte)) | (byte == 0xef);
    if !text.bytes().fold(false, suspect) {
        return Ok(());
    }
    match text.char_indices().find(|&(_, point)| !is_character(point)) {
        Some((at, point)) => {
            Err(Malformed::at(&text[at..], format!("XML cannot hold the character U+{:04X}", point as u32)))
        }
        None => Ok(()),
    }
}

fn starts_name(point: char) -> bool {
    matches!(point,
        'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

fn continues_name(point: char) -> bool {
    if point.is_ascii() {
        return point.is_ascii_alphanumeric() || matches!(point, '_' | ':' | '-' | '.');
    }
    starts_name(point) || matches!(point, '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

pub enum Reference<'t> {
    /// By number.
    Character(char),
    /// One of the five entities that need no declaration.
    Predefined(char),
    Entity(&'t str),
}

/// The text that is still to be read.
pub struct Cursor<'t>(pub &'t str);

impl<'t> Cursor<'t> {
    pub fn expected(&self, what: &str) -> Box<Malformed> {
        let found = match self.0.chars().next() {
            Some(point) => format!("`{}`{}", excerpt(&self.0[..point.len_utf8()]), look_alike(self.0)),
            None => "the end of the text".to_owned(),
        };
        Malformed::at(self.0, format!("expected {what}, found {found}"))
    }

    pub fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    #[inline]
    pub fn eat(&mut self, word: &str) -> bool {
        self.0.strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    #[inline]
    pub fn expect(&mut self, word: &str) -> Checked {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Whether there was any.
    pub fn skip_space(&mut self) -> bool {
        !self.take(self.0.bytes().take_while(|&byte| is_space(byte)).count()).is_empty()
    }

    pub fn expect_space(&mut self) -> Checked {
        if self.skip_space() { Ok(()) } else { Err(self.expected("a space")) }
    }

    pub fn name(&mut self) -> Checked<&'t str> {
        if !self.0.starts_with(starts_name) {
            return Err(self.expected("a name"));
        }
        Ok(self.take(self.0.find(|point| !continues_name(point)).unwrap_or(self.0.len())))
    }

    /// Like a name, but it may start with a digit, `-` or `.`.
    pub fn name_token(&mut self) -> Checked<&'t str> {
        match self.0.find(|point| !continues_name(point)).unwrap_or(self.0.len()) {
            0 => Err(self.expected("a name")),
            length => Ok(self.take(length)),
        }
    }

    pub fn at_quote(&self) -> bool {
        self.0.starts_with(['"', '\''])
    }

    /// What stands between a pair of quotes.
    pub fn quoted(&mut self) -> Checked<&'t str> {
        if !self.at_quote() {
            return Err(self.expected("a value in quotes"));
        }
        let bytes = self.0.as_bytes();
        match memchr::memchr(bytes[0], &bytes[1..]) {
            Some(length) => Ok(&self.take(length + 2)[1..=length]),
            None => Err(Malformed::at(self.0, "this quote is never closed")),
        }
    }

    /// `name = "value"`, with the value as it is written.
    pub fn attribute(&mut self) -> Checked<(&'t str, &'t str)> {
        let name = self.name()?;
        self.skip_space();
        self.expect("=")?;
        self.skip_space();
        Ok((name, self.quoted()?))
    }

    /// Reads from `&` to `;`.
    pub fn reference(&mut self) -> Checked<Reference<'t>> {
        let start = self.0;
        let stray =
            || Malformed::at(start, "`&` must start a reference that ends in `;`; write `&amp;` for itself");
        self.expect("&")?;
        if !self.eat("#") {
            let name = self.name().ok().filter(|_| self.eat(";")).ok_or_else(stray)?;
            return Ok(match name {
                "lt" => Reference::Predefined('<'),
                "gt" => Reference::Predefined('>'),
                "amp" => Reference::Predefined('&'),
                "apos" => Reference::Predefined('\''),
                "quot" => Reference::Predefined('"'),
                _ => Reference::Entity(name),
            });
        }
        let radix = if self.eat("x") { 16 } else { 10 };
        let digits = self.take(self.0.chars().take_while(|digit| digit.is_digit(radix)).count());
        if digits.is_empty() || !self.eat(";") {
            return Err(stray());
        }
        let point = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        point.filter(|&point| is_character(point)).map(Reference::Character).ok_or_else(|| {
            let written = excerpt(&start[..start.len() - self.0.len()]);
            Malformed::at(start, format!("XML cannot hold the character `{written}`"))
        })
    }

    /// Skips a comment or a processing instruction, and says whether there was one.
    pub fn skip_remark(&mut self) -> Checked<bool> {
        let start = self.0;
        if self.eat("<!--") {
            let length =
                self.0.find("--").ok_or_else(|| Malformed::at(start, "this comment is never closed"))?;
            self.take(length);
            return match self.eat("-->") {
                true => Ok(true),
                false => Err(Malformed::at(self.0, "a comment cannot hold `--`")),
            };
        }
        if !self.eat("<?") {
            return Ok(false);
        }
        if self.name()?.eq_ignore_ascii_case("xml") {
            return Err(Malformed::at(start, "an XML declaration can only be `<?xml` at the very start"));
        }
        if !self.eat("?>") {
            self.expect_space()?;
            let unclosed = || Malformed::at(start, "this processing instruction is never closed");
            self.take(self.0.find("?>").ok_or_else(unclosed)? + 2);
        }
        Ok(true)
    }

    /// Skips what may surround the root: space, comments and processing instructions.
    pub fn skip_filler(&mut self) -> Checked {
        while self.skip_space() || self.skip_remark()? {}
        Ok(())
    }
}
