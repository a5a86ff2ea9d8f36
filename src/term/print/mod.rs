//! The core language as CTS text, with no more parentheses than it needs.

mod declaration;
mod expr;
mod types;

use std::fmt::Write;

use super::*;
use crate::source::Name;

/// Deeper code is not indented further, so that the text stays in proportion to the program.
const MAX_INDENT: usize = 30;

/// How tightly a phrase holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Closure,
    Pipe,
    Or,
    And,
    Compare,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// An expression on one line.
#[derive(Clone, Debug)]
pub struct Printed {
    pub text: String,
    pub precedence: Precedence,
}

impl Printed {
    /// Text that never needs parentheses.
    pub fn atom(text: impl Into<String>) -> Printed {
        Printed { text: text.into(), precedence: Precedence::Atom }
    }
}

/// Is asked about every expression before it is printed, and may give other text for it.
pub type Replace<'r> = &'r mut dyn FnMut(ExprId) -> Option<Printed>;

impl Program {
    /// Everything that the program reaches, callee first.
    pub fn dump(&self) -> String {
        Printer::run(self, &mut |_| None, Some(0), Printer::program)
    }

    pub fn print_expr(&self, expr: ExprId, replace: Replace) -> Printed {
        replace(expr).unwrap_or_else(|| Printed {
            text: Printer::run(self, replace, None, |printer| printer.expr_itself(expr)),
            precedence: self.precedence(expr),
        })
    }

    /// A type parameter with its bound.
    pub fn print_binder(&self, binder: TypeParameterId) -> String {
        Printer::run(self, &mut |_| None, None, |printer| printer.binder(binder))
    }

    /// A block of these statements and this result.
    pub fn print_block(&self, statements: &[Statement], result: ExprId, replace: Replace) -> Printed {
        Printed::atom(Printer::run(self, replace, None, |printer| printer.block(statements, result)))
    }

    /// A `case` with these arms.
    pub fn print_case(&self, scrutinee: ExprId, arms: &[Arm], replace: Replace) -> Printed {
        Printed::atom(Printer::run(self, replace, None, |printer| printer.case(scrutinee, arms)))
    }
}

/// `text` as a string literal.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    escape_into(&mut literal, text);
    literal + "\""
}

fn escape_into(output: &mut String, text: &str) {
    for (offset, character) in text.char_indices() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' | '\0' => output.extend(character.escape_debug()),
            '$' if text[offset..].starts_with("${") => output.push_str("\\$"),
            _ if character.is_control() => output.extend(character.escape_unicode()),
            _ => output.push(character),
        }
    }
}

struct Printer<'p> {
    program: &'p Program,
    replace: Replace<'p>,
    output: String,
    /// `None` keeps everything on one line.
    indent: Option<usize>,
    /// Names from other modules than this get a prefix.
    module: Option<ModuleId>,
}

impl<'p> Printer<'p> {
    fn run(
        program: &'p Program,
        replace: Replace<'p>,
        indent: Option<usize>,
        print: impl FnOnce(&mut Self),
    ) -> String {
        let mut printer = Printer { program, replace, output: String::new(), indent, module: None };
        print(&mut printer);
        printer.output
    }

    fn text(&mut self, text: &str) {
        self.output.push_str(text);
    }

    fn show(&mut self, value: impl std::fmt::Debug) {
        let _ = write!(self.output, "{value:?}");
    }

    fn name(&mut self, name: Name) {
        self.text(&self.program.names[name]);
    }

    fn qualified(&mut self, module: ModuleId, name: Name) {
        let declared = &self.program[module];
        let is_ambient = declared.origin == Origin::Host || module.into_raw().into_u32() == 0;
        if !is_ambient && self.module.map_or(declared.origin == Origin::Standard, |current| current != module)
        {
            self.name(declared.name);
            self.text(".");
        }
        self.name(name);
    }

    fn string(&mut self, text: Name) {
        self.text(&quoted(&self.program.names[text]));
    }

    fn label(&mut self, label: Name) {
        let text = &self.program.names[label];
        let is_plain = text.starts_with(|first: char| first.is_lowercase() || first == '_')
            && text.chars().all(|next| next.is_alphabetic() || next.is_ascii_digit() || next == '_');
        if is_plain { self.name(label) } else { self.string(label) }
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            self.text(if index == 0 { "" } else { separator });
            print(self, item);
        }
    }

    /// Items with commas between them, inside the two characters of `brackets`.
    fn bracketed<T>(
        &mut self,
        brackets: &str,
        items: impl IntoIterator<Item = T>,
        print: impl FnMut(&mut Self, T),
    ) {
        self.text(&brackets[..1]);
        self.separated(", ", items, print);
        self.text(&brackets[1..]);
    }

    /// Like [`Self::bracketed`], but nothing if there is no item.
    fn bracketed_if_any<T: Copy>(&mut self, brackets: &str, items: &[T], print: impl FnMut(&mut Self, T)) {
        if !items.is_empty() {
            self.bracketed(brackets, items.iter().copied(), print);
        }
    }

    fn parenthesised(&mut self, needed: bool, print: impl FnOnce(&mut Self)) {
        self.text(if needed { "(" } else { "" });
        crate::stack::grow(|| print(self));
        self.text(if needed { ")" } else { "" });
    }

    /// Braces around `print`, which starts each of its lines with [`Self::line`].
    fn braced(&mut self, print: impl FnOnce(&mut Self)) {
        self.text("{");
        self.indent = self.indent.map(|indent| indent + 1);
        print(self);
        self.indent = self.indent.map(|indent| indent - 1);
        self.line();
        self.text("}");
    }

    fn line(&mut self) {
        match self.indent {
            Some(indent) => self.text(&format!("\n{}", "  ".repeat(indent.min(MAX_INDENT)))),
            None => self.text(" "),
        }
    }

    fn arms<T>(&mut self, arms: impl IntoIterator<Item = T>, mut print: impl FnMut(&mut Self, T)) {
        self.text(" ");
        self.braced(|this| {
            this.separated(",", arms, |this, arm| {
                this.line();
                print(this, arm);
            });
        });
    }
}
