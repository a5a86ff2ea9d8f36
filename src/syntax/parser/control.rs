//! Branches, loops and jumps.
//!
//! `for`, `while` and `return` are not reserved. Each is a keyword where a name could not stand, which the
//! tokens after it show. Only `return` before `(`, `[` or `-` has both readings; there the scope decides.

use super::{Few, Parser};
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

/// How many operands and operators after `while (` are searched for the loop's body.
const LONGEST_CONDITION: usize = 1000;

impl<'a> Parser<'a, '_> {
    pub(super) fn name_or_control(&mut self) -> ExprKind<'a> {
        let is_for = self.is_word(0, "for") && self.pattern_follows(&[Kind::In]);
        let is_while = self.is_word(0, "while") && (self.operand_follows() || self.body_follows());
        let is_return = self.is_word(0, "return") && (self.operand_follows() || self.result_follows());
        let word = self.word();
        if is_for {
            self.scoped(Self::for_loop)
        } else if is_while {
            let (condition, body) = (self.header(), self.branch());
            ExprKind::While(self.alloc(condition), self.alloc(body))
        } else if is_return {
            ExprKind::Return(self.boxed_expr())
        } else {
            ExprKind::Name(word.name)
        }
    }

    /// Whether an expression that could not go on from a name starts after the next token.
    fn operand_follows(&mut self) -> bool {
        self.position += 1;
        let follows = match self.kind() {
            Kind::Lower => !self.at_declaration(),
            Kind::Fn => self.at_closure(),
            Kind::Upper | Kind::Int | Kind::Float | Kind::String | Kind::StringStart => true,
            Kind::Regex | Kind::Bang | Kind::If | Kind::Case => true,
            Kind::OpenBrace => !self.in_header,
            _ => false,
        };
        self.position -= 1;
        follows
    }

    fn result_follows(&self) -> bool {
        runs_on(self.peek(1)) && !self.return_is_name
    }

    /// Whether the next token is followed by a pattern, and that by one of `markers`.
    pub(super) fn pattern_follows(&mut self, markers: &[Kind]) -> bool {
        if !self.peek(1).opens() {
            return self.operand_follows();
        }
        let after = self.after_brackets(self.position + 1);
        let next = self.tokens[after].kind;
        markers.contains(&next) || matches!(next, Kind::As | Kind::Bar)
    }

    /// Tells `while (a) < b { … }` from a call.
    fn body_follows(&mut self) -> bool {
        if self.in_header || !runs_on(self.peek(1)) {
            return false;
        }
        let (mut index, mut inner_headers) = (self.position + 1, 0);
        for _ in 0..LONGEST_CONDITION {
            let (previous, kind) = (self.tokens[index - 1].kind, self.tokens[index].kind);
            match kind {
                Kind::If | Kind::Case => inner_headers += 1,
                Kind::OpenBrace if ends_operand(previous) && inner_headers == 0 => return true,
                Kind::OpenBrace if ends_operand(previous) => inner_headers -= 1,
                Kind::Comma | Kind::Semicolon | Kind::FatArrow | Kind::Equals | Kind::End => return false,
                Kind::Assert | Kind::Refute | Kind::StringMiddle => return false,
                _ if kind.closes() => return false,
                _ => {}
            }
            index = if kind.opens() { self.after_brackets(index) } else { index + 1 };
        }
        false
    }

    /// The index of the token after the partner of the bracket at `opener`.
    fn after_brackets(&mut self, opener: usize) -> usize {
        if self.is_unclosed(opener) { self.tokens.len() - 1 } else { self.after_brackets[opener] as usize }
    }

    pub(super) fn is_unclosed(&mut self, opener: usize) -> bool {
        if self.after_brackets.is_empty() {
            self.after_brackets = vec![0; self.tokens.len()];
            let mut open = Vec::new();
            for (index, token) in self.tokens.iter().enumerate() {
                if token.kind.opens() {
                    open.push(index);
                } else if token.kind.closes()
                    && let Some(partner) = open.pop()
                {
                    self.after_brackets[partner] = index as u32 + 1;
                }
            }
        }
        self.after_brackets[opener] == 0
    }

    /// Whether the text has a function or a constant `return`, which is in scope before its declaration too.
    pub(super) fn declares_return(&self) -> bool {
        let mut depth = 0;
        self.tokens.windows(2).any(|pair| {
            depth += i32::from(pair[0].kind.opens()) - i32::from(pair[0].kind.closes());
            let declares = pair[0].kind == Kind::Fn || (pair[0].kind == Kind::Let && depth == 0);
            declares && self.spelling(pair[1]) == "return"
        })
    }

    /// Notes a name that a pattern or a parameter binds.
    pub(super) fn bound(&mut self, word: Word) -> Word {
        self.return_is_name |= self.text_of(word.name) == "return";
        word
    }

    /// Parses something whose bindings end with it.
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.return_is_name;
        let node = parse(self);
        self.return_is_name = outer;
        node
    }

    fn for_loop(&mut self) -> ExprKind<'a> {
        let pattern = self.pattern();
        if !self.expect(Kind::In, "`in`") {
            return ExprKind::Error;
        }
        let source = self.header();
        let range = matches!(self.kind(), Kind::DotDot | Kind::DotDotEquals).then(|| RangeEnd {
            inclusive: self.advance().kind == Kind::DotDotEquals,
            to: self.header(),
            step: (self.is_word(0, "by") && self.eat(Kind::Lower)).then(|| self.header()),
        });
        let body = self.branch();
        ExprKind::For(self.alloc(For { pattern, source, range, body }))
    }

    /// Advice on a loop, an index or a variable that is written as in another language.
    pub(super) fn advice_on_statement(&self, description: &str) -> Option<&'static str> {
        let before = self.previous().map_or("", |last| self.spelling(last));
        Some(match (before, self.spelling(self.token(0)), description) {
            (_, ",", "`in`") => "take each element apart with a pattern: `for (k, v) in pairs`",
            (_, _, "`in`") => "a loop is written `for x in xs { … }` or `for i in 0..n { … }`",
            (_, "step", "`{`") => "a range counts in steps with `for i in 0..n by 2`",
            (_, ":" | "do", "`{`") => "the body stands in braces",
            ("if" | "while", "let", _) => "match with `case`, or with `let Some(x) = e else { break };`",
            ("break" | "continue", _, "`;` or `}`") if !self.on_new_line() => {
                "it takes no value and no label; assign to a variable first, or use `return`"
            }
            (_, "&", "a type") => "`&` stands before the parameter's name: `fn f(&x: Int)`",
            (_, ":" | ".." | "..=", "`]`") => "take a part with `string.slice` or `array.slice`",
            (_, _, "a pattern") if self.at(Kind::Regex) => {
                "test with a guard, `text if regex.is_match(text, re\"…\")`, or match on `regex.captures`"
            }
            ("||" | "&&", "=", _) => "write it out: `found = found || c`",
            _ => return None,
        })
    }

    /// An expression that braces follow.
    fn header(&mut self) -> Expr<'a> {
        let outer = std::mem::replace(&mut self.in_header, true);
        let expr = self.expr();
        self.in_header = outer;
        if let ExprKind::Assign(_, None, _) = expr.kind {
            self.report(expr.span, "expected a value, found an assignment", "compare with `==`");
        }
        expr
    }

    pub(super) fn conditional(&mut self) -> ExprKind<'a> {
        let mut branches = Few::new();
        let mut otherwise = None;
        while self.eat(Kind::If) {
            branches.push((self.header(), self.branch()));
            if !self.eat(Kind::Else) {
                break;
            }
            if !self.at(Kind::If) {
                let branch = self.branch();
                otherwise = Some(self.alloc(branch));
                break;
            }
        }
        ExprKind::If(self.slice(&branches), otherwise)
    }

    pub(super) fn branch(&mut self) -> Expr<'a> {
        let start = self.here();
        let kind = if !self.at(Kind::OpenBrace) {
            self.expected("`{`");
            ExprKind::Error
        } else if self.at_record() {
            self.report(start, "a branch is a block, not a record", "put the record inside it: `{ {x: 1} }`");
            self.record()
        } else {
            self.block()
        };
        Expr { kind, span: self.since(start) }
    }

    /// Reads `case e { arm, … }`, as an expression or as a type.
    pub(super) fn case<T: Copy>(&mut self, arm: impl FnMut(&mut Self) -> T) -> (&'a Expr<'a>, &'a [T]) {
        self.advance();
        let scrutinee = self.header();
        let scrutinee = self.alloc(scrutinee);
        if !self.at(Kind::OpenBrace) {
            self.expected("`{`");
            return (scrutinee, &[]);
        }
        (scrutinee, self.bracketed_some("a pattern", arm))
    }

    pub(super) fn arm(&mut self) -> Arm<'a> {
        self.scoped(|parser| {
            let pattern = parser.pattern();
            let guard = parser.eat(Kind::If).then(|| parser.boxed_expr());
            if !parser.expect(Kind::FatArrow, "`=>`") {
                parser.eat(Kind::Arrow);
            }
            Arm { pattern, guard, body: parser.expr() }
        })
    }
}

/// Whether the token can start an expression, and can also go on from one.
pub(super) fn runs_on(kind: Kind) -> bool {
    matches!(kind, Kind::OpenParen | Kind::OpenBracket | Kind::Minus)
}

fn ends_operand(kind: Kind) -> bool {
    use Kind::{DotDot, Float, Int, Lower, Question, Regex, String, Upper};
    kind.closes() || matches!(kind, Lower | Upper | Int | Float | String | Regex | Question | DotDot)
}
