//! Characters that CTS has no use for, and what their writer probably meant.

/// What to do about one such character.
pub struct Stray {
    pub message: String,
    pub help: Option<String>,
    pub reading: Reading,
}

/// How to read on, so that one stray character causes one error.
pub enum Reading {
    Blank,
    /// It opens a string, which one of these closes.
    Quote(&'static [char]),
    /// It opens a comment.
    RestOfLine,
    Unknown,
}

pub fn explain(character: char) -> Stray {
    let code = format!("U+{:04X}", u32::from(character));
    let stray =
        |message: String, help: &str, reading| Stray { message, help: Some(help.to_owned()), reading };
    let blank =
        |what: &str, help| stray(format!("{what} ({code}) is not allowed here"), help, Reading::Blank);
    let instead = |plain: &str| {
        let message = format!("`{character}` ({code}) only looks like `{plain}`");
        stray(message, &format!("type `{plain}` in its place"), Reading::Unknown)
    };
    const STRAIGHT: &str = "a string stands between straight double quotes: \"…\"";
    match character {
        '“' | '”' | '„' | '‟' | '‘' | '’' | '‚' | '«' | '»' | '＂' => stray(
            format!("`{character}` ({code}) is a curly quote, as word processors write them"),
            STRAIGHT,
            Reading::Quote(&['“', '”', '‘', '’', '«', '»', '＂', '"']),
        ),
        '\'' => stray("a single quote does not start a string".to_owned(), STRAIGHT, Reading::Quote(&['\''])),
        '`' => stray("a backquote does not start a string".to_owned(), STRAIGHT, Reading::Quote(&['`'])),
        '#' => {
            stray("`#` does not start a comment".to_owned(), "comments start with `//`", Reading::RestOfLine)
        }
        '$' => stray(
            "unexpected `$`".to_owned(),
            "`${…}` inserts a value only inside a string",
            Reading::Unknown,
        ),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => blank("a no-break space", "replace it with a plain space"),
        '\u{85}' | '\u{2028}' | '\u{2029}' => {
            blank("a Unicode line break", "replace it with a plain line end")
        }
        '\u{feff}' => {
            blank("a byte-order mark after the start of the file", "delete it; joining two files leaves one")
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => {
            blank("an invisible character", "delete it")
        }
        _ if character.is_whitespace() => blank("a typographic space", "replace it with a plain space"),
        _ if character.is_control() => blank("a control character", "delete it"),
        '\u{fffd}' => stray(
            format!("`{character}` ({code}) stands for a character that was lost in converting the file"),
            "type the character again",
            Reading::Unknown,
        ),
        '\u{2010}'..='\u{2015}' | '−' => instead("-"),
        '…' => instead(".."),
        '×' | '∗' => instead("*"),
        '÷' | '∕' | '⁄' => instead("/"),
        '→' => instead("->"),
        '⇒' => instead("=>"),
        '≤' => instead("<="),
        '≥' => instead(">="),
        '≠' => instead("!="),
        '\u{37e}' => instead(";"),
        '、' => instead(","),
        '。' => instead("."),
        '\u{ff01}'..='\u{ff5e}' => instead(&char::from((u32::from(character) - 0xfee0) as u8).to_string()),
        _ => Stray {
            message: format!("unexpected character `{character}` ({code})"),
            help: None,
            reading: Reading::Unknown,
        },
    }
}
