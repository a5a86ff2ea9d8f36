//! The wording of "expected …, found …", with advice for habits from other languages.

use super::Parser;
use crate::diagnostic::{Code, Diagnostic, look_alike};
use crate::source::Span;
use crate::syntax::token::{Kind, Token};

/// How many tokens back a word from another language is looked for.
const LOOK_BACK: usize = 4;

impl Parser<'_, '_> {
    pub(super) fn unexpected_token(&self, description: &str, opener: Option<Token>) -> Diagnostic {
        let token = self.token(0);
        let text = self.spelling(token);
        let found = match token.kind {
            Kind::End => "the end of the text".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::StringStart => "a string with `${…}` in it".to_owned(),
            Kind::StringMiddle | Kind::StringEnd => "`}`".to_owned(),
            kind if kind.is_keyword() => format!("the reserved word `{text}`"),
            _ => format!("`{text}`"),
        };
        let message = format!("expected {description}, found {found}");
        let is_missing = self.at_top_level() || (self.on_new_line() && description.starts_with('`'));
        let mut error = match self.previous() {
            Some(last) if is_missing && !self.at(Kind::End) => {
                let gap = Span { start: last.end, ..self.span_of(last) };
                let error =
                    Diagnostic::new(Code::Syntax, gap, message).here(format!("expected {description}"));
                error.label(self.here(), "found this")
            }
            _ => Diagnostic::new(Code::Syntax, self.here(), message),
        };
        if let Some(opener) = opener.filter(|_| self.at_top_level() || token.kind.closes()) {
            error = error.label(self.span_of(opener), "this is still open");
        }
        let general =
            || self.advice(description).or_else(|| self.after_a_value(description)).map(str::to_owned);
        error.help = self
            .advice_on_statement(description)
            .or_else(|| self.foreign_phrase(description))
            .map(str::to_owned)
            .or_else(|| self.foreign_word())
            .or_else(general);
        error
    }

    /// Advice on the next token, or on one shortly before it on its line, if that is a keyword elsewhere.
    fn foreign_word(&self) -> Option<String> {
        let line_start = self.text[..self.token(0).start as usize].rfind('\n').unwrap_or(0);
        let recent = self.tokens[..=self.position].iter().rev().take(LOOK_BACK);
        recent.take_while(|token| token.start as usize >= line_start).find_map(|token| {
            let word = self.spelling(*token);
            let keywords = ["fn", "let", "if", "else", "case", "type", "data", "import", "as", "is", "pub"];
            let imitated = keywords.into_iter().find_map(|keyword| look_alike(word, keyword));
            imitated.or_else(|| advice_on_word(word).map(str::to_owned))
        })
    }

    fn advice(&self, description: &str) -> Option<&'static str> {
        let wants = |text: &str| description.contains(text);
        let previous = self.previous().map_or(Kind::End, |last| last.kind);
        Some(match (previous, self.kind()) {
            (Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash | Kind::PlusPlus, Kind::Equals) => {
                "an operator that assigns has no space in it: `n += 1`"
            }
            (Kind::PlusPlus, Kind::Semicolon | Kind::CloseBrace | Kind::CloseParen) => "count with `n += 1`",
            (Kind::Minus, Kind::Semicolon | Kind::CloseBrace) => "count down with `n -= 1`",
            (_, Kind::Ampersand) if wants("an expression") => "`&` marks an argument of a call: `f(&x)`",
            (Kind::Question, _) if self.tokens[self.position - 2].kind == Kind::Question => {
                "give a default with `option.unwrap_or`, or for a field with `if r is {x: Any} { r.x } else { … }`"
            }
            (Kind::Question, _) if !self.on_new_line() && !wants("`:`") => {
                "choose between values with `if c { a } else { b }`"
            }
            (Kind::EqualsEquals | Kind::BangEquals, Kind::Equals) => "compare with `==` and `!=`",
            (Kind::Star, Kind::Star) => "raise to a power with `int.pow(2, 3)` or `float.pow(2.0, 0.5)`",
            (Kind::Less, Kind::Greater) => "join strings with `++`; `!=` is \"not equal\"",
            (Kind::Less, Kind::Less) | (Kind::Greater, Kind::Greater) => BIT_OPERATIONS,
            (Kind::DotDot, Kind::Dot) => "a spread has two dots: `..rest`",
            (Kind::Dot, Kind::Upper) => "the constructors of an imported module need no prefix",
            (Kind::Dot, _) if self.position > 1 && self.tokens[self.position - 2].kind == Kind::Int => {
                FLOAT_DIGITS
            }
            (_, Kind::Dot) if self.peek(1) == Kind::Int => FLOAT_DIGITS,
            (Kind::DotDot, Kind::Int | Kind::Minus) => "a range includes its end, and is written `1..=9`",
            (_, Kind::Colon) if self.peek(1) == Kind::Colon => {
                "put an element before a list with `[x, ..rest]`; reach into a module with `list.map`"
            }
            (_, Kind::DotDot | Kind::DotDotEquals) if wants("`=>`") => "match a range with `n is 1..=9`",
            (_, Kind::DotDot | Kind::DotDotEquals) => {
                "a range stands only after `for x in`; make a list of numbers with `list.range(from, up_to)`"
            }
            (_, Kind::Arrow) if wants("`=>`") => {
                "arms and closures use `=>`; `->` comes before a result type"
            }
            (_, Kind::Arrow) if !wants("an expression") => "a function type is written `fn(A, B) -> C`",
            (_, Kind::OpenBrace) if wants("`=>`") => "a closure is written `fn(x) => x + 1`",
            (_, Kind::OpenBrace) if wants("`=`") => "a body follows `=`: `fn f(x: Int) -> Int = { … }`",
            (_, Kind::FatArrow) if !wants("`=`") && !wants("type") => "a closure is written `fn(x) => x + 1`",
            (_, Kind::Bar | Kind::BarBar | Kind::Backslash) if wants("an expression") => {
                "a closure is written `fn(x) => x + 1`"
            }
            (_, Kind::Bar) if wants("a pattern") => {
                "arms are separated by commas: `case x { A => 1, B => 2 }`"
            }
            (Kind::Upper | Kind::Lower, Kind::Less) => "type arguments go in square brackets: `List[Int]`",
            (Kind::Upper, Kind::Question) => "a value that may be missing has the type `Option[…]`",
            (_, Kind::PlusPlus) if wants("`=>`") => "take the start off a String with `string.strip_prefix`",
            (_, Kind::Comma) if wants("`{`") => "match several values as a tuple: `case (a, b) { … }`",
            (_, Kind::Question) => "choose between values with `if c { a } else { b }`",
            (_, Kind::Caret | Kind::Ampersand | Kind::Bar) if !wants("type") && !wants("constructor") => {
                "the logical operators are `&&` and `||`; the `int` module has the bit operations"
            }
            (_, Kind::Equals) if wants("`{`") => "compare with `==`",
            (_, Kind::Equals) if wants("`:`") => "a field is written `name: value`",
            (_, Kind::Comma | Kind::CloseBrace) if wants("`:`") => "this field needs both parts: `name: …`",
            (_, Kind::Semicolon) if wants("declaration") => "declarations are not separated by `;`",
            (_, Kind::Semicolon) if wants("an operator") => "put several statements in a block: `{ a; b }`",
            (_, Kind::Let) if wants("an expression") => "`let` stands in a block: `{ let x = 1; x + 1 }`",
            (_, Kind::Float) if wants("a pattern") => "match a Float with a guard: `x if x == 1.5 => …`",
            (_, Kind::Upper) if wants("name") => {
                "the names of values and fields start with a lower-case letter"
            }
            (_, Kind::Lower) if wants("name of") => {
                "the names of types and constructors start with a capital"
            }
            (_, kind) if kind.is_keyword() && wants("name") && !self.on_new_line() => "choose another name",
            _ if wants("`{`") => "branches and arms stand in braces",
            _ if wants("a declaration") => {
                "a file holds `fn`, `let`, `data`, `type`, `import`, `assert` and `test`; a program starts in `fn main()`"
            }
            _ => return None,
        })
    }
}

const FLOAT_DIGITS: &str = "a Float has digits on both sides of its point, as in `0.5` and `1.0`";
const BIT_OPERATIONS: &str = "the `int` module has the bit operations";

fn advice_on_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "func" | "function" | "fun" => "a function is declared as `fn f(x: Int) -> Int = …`",
        "lambda" => "a closure is written `fn(x) => x + 1`",
        "const" | "val" => "bind a name with `let x = …`",
        "mut" => "declare a variable with `var x = …`; mark a parameter that changes with `&`",
        "var" => "a variable is declared in a block, with its first value: `{ var n = 0; … }`",
        "match" | "switch" | "with" | "of" => "choose by pattern with `case x { A => 1, B => 2 }`",
        "for" => "a loop is written `for x in xs { … }` or `for i in 0..n { … }`, inside a function",
        "loop" | "do" => "loop until a `break` with `while True { … }`",
        "then" => "the branches of `if` stand in braces: `if c { a } else { b }`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "and" | "or" | "not" => "the logical operators are `&&`, `||` and `!`",
        "when" | "where" => "a guard is written `pattern if condition => …`",
        "enum" => "declare alternatives with `data Shape = Dot | Circle(Int)`",
        "struct" | "class" | "interface" => "name a record type with `type Point = {x: Int, y: Int}`",
        "use" | "require" | "open" | "include" => "bring in a module with `import list`",
        "export" | "public" => "mark a declaration with `pub` to let other files see it",
        _ => return None,
    })
}
