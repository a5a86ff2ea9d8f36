//! Values that `json.print` panics on, where their type already shows it.

use super::{Linter, StandardCall, parts::Search};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{Owner, prelude},
    types::{Shape, Type},
};

impl Linter<'_> {
    pub(super) fn printing(&mut self, call: StandardCall) -> Option<()> {
        let value = match (call.module, call.name, call.arguments) {
            ("json", "print" | "print_indented", &[value]) | ("json", "rewrite", &[_, value]) => value,
            _ => return None,
        };
        let part = self.find_part(self.type_of(value)?, Self::printable).ok()??;
        let is_optional = self
            .named_shapes(part)
            .iter()
            .any(|shape| [prelude::SOME, prelude::NONE].map(Shape::Cell).contains(shape));
        let help = match is_optional {
            true => "write a missing value as `Null`, and a present one without `Some`",
            false => "JSON holds `Null`, Bools, numbers, Strings, and lists and records of those",
        };
        let message = format!("`json.{}` panics on this value", call.name);
        let warning = Diagnostic::new(Code::Unprintable, self.span(value), message)
            .here(format!("it may hold `{}`", self.show(part)));
        self.found.faults.push(warning.help(help));
        Some(())
    }

    fn are_no_labels(&mut self, keys: Type) -> bool {
        self.types.is_empty(keys) == Ok(false) && self.types.is_disjoint(keys, Type::STRING) == Ok(true)
    }

    fn printable(&mut self, ty: Type, shape: Shape) -> Search {
        let program = self.program;
        match shape {
            Shape::Record => Search::Enter,
            Shape::Cell(constructor)
                if [prelude::FALSE, prelude::TRUE, prelude::NIL, prelude::CONS].contains(&constructor) =>
            {
                Search::Enter
            }
            Shape::Cell(constructor) => match program[constructor].owner {
                Owner::Sealed(module) if &program.names[program[module].name] == "dict" => {
                    match self.parts(ty, shape)[..] {
                        [_, key, ..] if self.are_no_labels(key) => Search::Found,
                        _ => Search::Enter,
                    }
                }
                _ if &program.names[program[constructor].name] == "Null" => Search::Skip,
                _ => Search::Found,
            },
            Shape::Nominal(declaration) => {
                match (&program.names[program[declaration].name], &self.parts(ty, shape)[..]) {
                    ("Dict" | "Table", &[key, _]) if self.are_no_labels(key) => Search::Found,
                    ("Array" | "Dict" | "Table" | "BigInt", _) => Search::Enter,
                    _ => Search::Found,
                }
            }
            Shape::Tuple(_) | Shape::Function(_) => Search::Found,
        }
    }
}
