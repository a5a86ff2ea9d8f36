//! The syntax of JSON (RFC 8259), read without recursion and reported to a [`Visitor`].

use std::{borrow::Cow, ops::Range};

use smallvec::SmallVec;

use crate::builtin::document::{MAX_NESTING, located, look_alike};

pub enum Scalar<'a> {
    Null,
    Bool(bool),
    /// A number of up to 18 digits, with no fraction or exponent.
    Int(i64),
    /// A longer one, as it is written.
    Whole(&'a str),
    Float(f64),
    String(&'a str),
}

/// Hears of the parts of a document in their order, with their places in bytes.
pub trait Visitor<'t> {
    type Stop;

    fn scalar(&mut self, scalar: Scalar, span: Range<usize>) -> Result<(), Self::Stop>;
    fn open(&mut self, at: usize) -> Result<(), Self::Stop>;
    fn key(&mut self, key: Cow<'t, str>, span: Range<usize>) -> Result<(), Self::Stop>;
    fn close(&mut self, is_object: bool, end: usize) -> Result<(), Self::Stop>;
}

/// Why reading ended early.
enum Halt<Stop> {
    Malformed(Malformed),
    Stopped(Stop),
}

struct Malformed {
    at: usize,
    cause: Cow<'static, str>,
}

impl<Stop> From<Malformed> for Halt<Stop> {
    fn from(malformed: Malformed) -> Self {
        Halt::Malformed(malformed)
    }
}

/// The inner error says where and why the text is not JSON.
pub fn scan<'t, V: Visitor<'t>>(text: &'t str, visitor: &mut V) -> Result<Result<(), String>, V::Stop> {
    match (Scanner { text, at: 0 }).document(visitor) {
        Ok(()) => Ok(Ok(())),
        Err(Halt::Stopped(stop)) => Err(stop),
        Err(Halt::Malformed(Malformed { at, cause })) => {
            let rest = &text[text.floor_char_boundary(at)..];
            Ok(Err(located(text, at, &format!("{cause}{}", dialect(rest)))))
        }
    }
}

/// Names what other languages allow here and JSON does not, to go at the end of a message.
fn dialect(rest: &str) -> &'static str {
    let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
    if starts(&["//", "/*", "#"]) {
        " (JSON has no comments)"
    } else if starts(&["NaN", "Infinity"]) {
        " (JSON has no NaN or Infinity)"
    } else if starts(&["'"]) {
        " (JSON's strings are in double quotes)"
    } else if starts(&["True", "False", "None"]) {
        " (JSON has `true`, `false` and `null`)"
    } else if starts(&["```"]) {
        " (this is a Markdown fence)"
    } else {
        look_alike(rest)
    }
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Scanner<'t> {
    #[inline(always)]
    fn document<V: Visitor<'t>>(mut self, visitor: &mut V) -> Result<(), Halt<V::Stop>> {
        // Whether each container that is still open is an object.
        let mut open = SmallVec::<[bool; 64]>::new();
        let mut unescaped = String::new();
        loop {
            let (first, start) = (self.next_mark("a value")?, self.at);
            if let b'[' | b'{' = first {
                if open.len() == MAX_NESTING {
                    return Err(self
                        .fault(format!("arrays and objects nest more than {MAX_NESTING} deep"))
                        .into());
                }
                visitor.open(start).map_err(Halt::Stopped)?;
                self.at += 1;
                let is_object = first == b'{';
                let (closer, name) = closer_and_name(is_object);
                if self.next_mark(name)? != closer {
                    open.push(is_object);
                    if is_object {
                        self.key(visitor)?;
                    }
                    continue;
                }
                self.at += 1;
                visitor.close(is_object, self.at).map_err(Halt::Stopped)?;
            } else {
                let scalar = match first {
                    b'"' => Scalar::String(self.string(&mut unescaped)?.unwrap_or(&unescaped)),
                    b'-' | b'0'..=b'9' => self.number()?,
                    b't' => self.word("true", Scalar::Bool(true))?,
                    b'f' => self.word("false", Scalar::Bool(false))?,
                    b'n' => self.word("null", Scalar::Null)?,
                    _ => return Err(self.fault("expected value").into()),
                };
                visitor.scalar(scalar, start..self.at).map_err(Halt::Stopped)?;
            }
            // A value has ended. So do the containers that it was last in.
            loop {
                let Some(&is_object) = open.last() else {
                    return self
                        .skip_space()
                        .map_or(Ok(()), |_| Err(self.fault("trailing characters").into()));
                };
                let (closer, name) = closer_and_name(is_object);
                match self.next_mark(name)? {
                    b',' => {
                        self.at += 1;
                        if self.next_mark("a value")? == closer {
                            return Err(self.fault("trailing comma").into());
                        }
                        if is_object {
                            self.key(visitor)?;
                        }
                        break;
                    }
                    mark if mark == closer => {
                        self.at += 1;
                        open.pop();
                        visitor.close(is_object, self.at).map_err(Halt::Stopped)?;
                    }
                    _ => return Err(self.fault(format!("expected `,` or `{}`", char::from(closer))).into()),
                }
            }
        }
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    fn fault(&self, cause: impl Into<Cow<'static, str>>) -> Malformed {
        std::hint::cold_path();
        Malformed { at: self.at, cause: cause.into() }
    }

    /// Skips white space, and gives the byte after it.
    #[inline(always)]
    fn skip_space(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.peek() {
            self.at += 1;
        }
        self.peek()
    }

    /// The byte after any white space, where the text may not end.
    #[inline(always)]
    fn next_mark(&mut self, inside: &str) -> Result<u8, Malformed> {
        self.skip_space().ok_or_else(|| early_end(self.text, inside))
    }

    /// Reads a key and its colon. The scanner is at a mark.
    #[inline(always)]
    fn key<V: Visitor<'t>>(&mut self, visitor: &mut V) -> Result<(), Halt<V::Stop>> {
        if self.peek() != Some(b'"') {
            return Err(self.fault("key must be a string").into());
        }
        let (start, mut unescaped) = (self.at, String::new());
        let key = self.string(&mut unescaped)?.map_or(Cow::Owned(unescaped), Cow::Borrowed);
        visitor.key(key, start..self.at).map_err(Halt::Stopped)?;
        if self.next_mark("an object")? != b':' {
            return Err(self.fault("expected `:`").into());
        }
        self.at += 1;
        Ok(())
    }

    #[inline(always)]
    fn word(&mut self, word: &str, scalar: Scalar<'t>) -> Result<Scalar<'t>, Malformed> {
        if !self.text.as_bytes()[self.at..].starts_with(word.as_bytes()) {
            return Err(self.fault("expected value"));
        }
        self.at += word.len();
        Ok(scalar)
    }

    /// Reads one digit or more onto the end of `number`, which wraps round, and counts them.
    #[inline(always)]
    fn digits(&mut self, number: &mut u64) -> Result<usize, Malformed> {
        let start = self.at;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            *number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.at += 1;
        }
        match self.at - start {
            0 if self.peek().is_none() => Err(early_end(self.text, "a value")),
            0 => Err(self.fault("invalid number")),
            count => Ok(count),
        }
    }

    #[inline(always)]
    fn number(&mut self) -> Result<Scalar<'t>, Malformed> {
        /// Up to 10^15, numbers and powers of ten are exact as Floats, so their quotient is rounded once.
        const EXACT_POWERS: [f64; 15] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
        let (start, is_negative, mut mantissa) = (self.at, self.peek() == Some(b'-'), 0);
        self.at += usize::from(is_negative);
        let starts_with_zero = self.peek() == Some(b'0');
        let whole_digits = self.digits(&mut mantissa)?;
        if starts_with_zero && whole_digits > 1 {
            self.at -= whole_digits - 1;
            return Err(self.fault("invalid number"));
        }
        let mut fraction_digits = 0;
        if self.peek() == Some(b'.') {
            self.at += 1;
            fraction_digits = self.digits(&mut mantissa)?;
        }
        if let Some(b'e' | b'E') = self.peek() {
            self.at += 1;
            self.at += usize::from(matches!(self.peek(), Some(b'+' | b'-')));
            self.digits(&mut 0)?;
        } else if fraction_digits == 0 {
            return Ok(match whole_digits {
                ..=18 => Scalar::Int(if is_negative { -(mantissa as i64) } else { mantissa as i64 }),
                _ => Scalar::Whole(&self.text[start..self.at]),
            });
        } else if whole_digits + fraction_digits <= EXACT_POWERS.len() {
            let size = mantissa as i64 as f64 / EXACT_POWERS[fraction_digits];
            return Ok(Scalar::Float(if is_negative { -size } else { size }));
        }
        match self.text[start..self.at].parse() {
            Ok(number) if f64::is_finite(number) => Ok(Scalar::Float(number)),
            _ => Err(Malformed { at: self.at - 1, cause: "number out of range".into() }),
        }
    }

    /// Reads a string, from its quote. If it has escapes the result is `None`, and its text is in `unescaped`.
    #[inline(always)]
    fn string(&mut self, unescaped: &mut String) -> Result<Option<&'t str>, Malformed> {
        let start = self.at + 1;
        let end = plain_run_end(self.text.as_bytes(), start);
        if self.text.as_bytes().get(end) == Some(&b'"') {
            self.at = end + 1;
            return Ok(Some(&self.text[start..end]));
        }
        self.at = Scanner { text: self.text, at: start }.unescape(unescaped)?;
        Ok(None)
    }

    /// Reads the rest of a string, and gives the position after it.
    #[inline(never)]
    fn unescape(mut self, unescaped: &mut String) -> Result<usize, Malformed> {
        unescaped.clear();
        loop {
            let end = plain_run_end(self.text.as_bytes(), self.at);
            unescaped.push_str(&self.text[self.at..end]);
            self.at = end;
            match self.peek() {
                Some(b'"') => return Ok(self.at + 1),
                Some(b'\\') => unescaped.push(self.escape()?),
                Some(_) => {
                    return Err(
                        self.fault("control character (\\u0000-\\u001F) found while parsing a string")
                    );
                }
                None => return Err(early_end(self.text, "a string")),
            }
        }
    }

    fn escape(&mut self) -> Result<char, Malformed> {
        self.at += 1;
        let point = match self.peek() {
            Some(same @ (b'"' | b'\\' | b'/')) => same.into(),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => {
                let mut units = [self.code_unit()?, 0];
                if (0xd800..0xdc00).contains(&units[0]) && self.text[self.at..].starts_with("\\u") {
                    self.at += 1;
                    units[1] = self.code_unit()?;
                }
                let point = char::decode_utf16(units).next().and_then(Result::ok);
                return point.ok_or_else(|| self.fault("this escape is only half of a surrogate pair"));
            }
            Some(_) => return Err(self.fault("invalid escape")),
            None => return Err(early_end(self.text, "a string")),
        };
        self.at += 1;
        Ok(point)
    }

    /// Reads `u` and four hexadecimal digits.
    fn code_unit(&mut self) -> Result<u16, Malformed> {
        let mut unit = 0;
        for _ in 0..4 {
            self.at += 1;
            let digit = self.peek().ok_or_else(|| early_end(self.text, "a string"))?;
            unit = unit << 4
                | char::from(digit).to_digit(16).ok_or_else(|| self.fault("invalid escape"))? as u16;
        }
        self.at += 1;
        Ok(unit)
    }
}

#[inline(always)]
fn closer_and_name(is_object: bool) -> (u8, &'static str) {
    if is_object { (b'}', "an object") } else { (b']', "a list") }
}

#[cold]
fn early_end(text: &str, inside: &str) -> Malformed {
    Malformed { at: text.len(), cause: format!("the text ends while parsing {inside}").into() }
}

/// Where the next quote, backslash or control character is, looking at eight bytes at a time.
#[inline(always)]
fn plain_run_end(bytes: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // The lowest bit that this sets is in the first byte below `limit`.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES << 7);
    while let Some(&chunk) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(chunk);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = below(word, 0x20) | equal(b'"') | equal(b'\\');
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|byte| !matches!(byte, ..0x20 | b'"' | b'\\')).count()
}
