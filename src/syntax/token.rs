//! The kinds of token.

use logos::Logos;

/// The rules here find the start of a number, string, comment or non-ASCII name; the lexer reads the rest.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0B\x0C]+")]
#[rustfmt::skip]
pub enum Kind {
    #[regex("[a-z_][A-Za-z0-9_]*")] Lower,
    #[regex("[A-Z][A-Za-z0-9_]*")] Upper,
    #[regex("[0-9]")] Int,
    Float,
    /// A string with no insertion, or a raw one.
    #[token("\"")] String,
    /// `"…${`, `}…${` and `}…"`.
    StringStart, StringMiddle, StringEnd,
    /// `re"…"`.
    Regex,
    /// `:>8.2`, at the end of an insertion.
    Format,
    #[token("//")] LineComment,
    #[token("/*")] BlockComment,

    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("case")] Case,
    #[token("else")] Else,
    #[token("exists")] Exists,
    #[token("fn")] Fn,
    #[token("forall")] Forall,
    #[token("if")] If,
    #[token("import")] Import,
    #[token("in")] In,
    #[token("is")] Is,
    #[token("let")] Let,
    #[token("pub")] Pub,
    #[token("refute")] Refute,
    #[token("type")] Type,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("..=")] DotDotEquals,
    #[token("=")] Equals,
    #[token("=>")] FatArrow,
    #[token("->")] Arrow,
    #[token("<:")] Subtype,
    #[token("@")] At,
    #[token("^")] Caret,
    #[token("?")] Question,
    #[token("!")] Bang,
    #[token("|")] Bar,
    #[token("&")] Ampersand,
    #[token("\\")] Backslash,
    #[token("|>")] Pipe,
    #[token("||")] BarBar,
    #[token("&&")] AmpersandAmpersand,
    #[token("==")] EqualsEquals,
    #[token("!=")] BangEquals,
    #[token("<")] Less,
    #[token("<=")] LessEquals,
    #[token(">")] Greater,
    #[token(">=")] GreaterEquals,
    #[token("+")] Plus,
    #[token("++")] PlusPlus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("+=")] PlusEquals,
    #[token("++=")] PlusPlusEquals,
    #[token("-=")] MinusEquals,
    #[token("*=")] StarEquals,
    #[token("/=")] SlashEquals,
    #[token("%=")] PercentEquals,

    /// Text that the lexer has already reported.
    Error,
    End,
}

impl Kind {
    pub fn is_keyword(self) -> bool {
        (Kind::As as u8..=Kind::Type as u8).contains(&(self as u8))
    }

    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn assigns(self) -> bool {
        self == Kind::Equals || (Kind::PlusEquals as u8..=Kind::PercentEquals as u8).contains(&(self as u8))
    }

    pub fn opens(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace | Kind::StringStart)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::StringEnd)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}
