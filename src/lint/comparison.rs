//! Comparisons and lookups that can never succeed, and orders that are not the numbers' own.

use super::{Linter, StandardCall};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::*,
    types::{Shape, Type},
};

/// Tuples are compared component by component this deep.
const MOST_NESTING: usize = 4;

const INT_AND_FLOAT: &str = "an Int never equals a Float; convert it with `int.to_float`";

impl Linter<'_> {
    pub(super) fn equality(
        &mut self,
        expr: ExprId,
        operator: Operator,
        left: ExprId,
        right: ExprId,
    ) -> Option<()> {
        let (one, other) = (self.type_of(left)?, self.type_of(right)?);
        let is_open = !self.types.is_disjoint(one, other).ok()?;
        // Two constants that differ are a setting, or a test of `==` itself.
        if is_open
            || self.types.is_empty(one).ok()?
            || self.types.is_empty(other).ok()?
            || (self.is_constant(left) && self.is_constant(right) && self.share_a_kind(one, other, 0))
        {
            return None;
        }
        let outcome = if operator == Operator::Equal { "False" } else { "True" };
        let message = format!("these are never equal, so the comparison is always `{outcome}`");
        let mut warning = Diagnostic::new(Code::NeverEqual, self.span(expr), message).note(format!(
            "the left side is `{}`, and the right side `{}`",
            self.show(one),
            self.show(other)
        ));
        warning.help = self.cure(one, other).or_else(|| self.cure(other, one));
        self.found.faults.push(warning);
        Some(())
    }

    fn cure(&mut self, one: Type, other: Type) -> Option<String> {
        if self.types.is_subtype(one, Type::INT).ok()? && self.types.is_subtype(other, Type::FLOAT).ok()? {
            return Some(INT_AND_FLOAT.to_owned());
        }
        [(prelude::SOME, "Some"), (prelude::OK, "Ok")].into_iter().find_map(|(constructor, name)| {
            let wrapped = self.types.cell(constructor, &[other]);
            (!self.types.is_disjoint(one, wrapped).ok()?).then(|| {
                format!("one side is wrapped in `{name}`: take it out with `case`, or wrap the other")
            })
        })
    }

    /// Whether both have Ints, or Strings, or constructors, and so on. A collection that is made of literals
    /// has their types, and a search in it for another of their kind is meant.
    fn share_a_kind(&mut self, one: Type, other: Type, depth: usize) -> bool {
        let [a, b] = [one, other].map(|ty| self.types.outline(ty));
        let has_strings = [&a, &b].iter().all(|outline| outline.other_strings || !outline.strings.is_empty());
        let has_ints = !a.ints.is_empty() && !b.ints.is_empty();
        if has_ints || has_strings || (a.floats && b.floats) || a.other_shapes || b.other_shapes {
            return true;
        }
        let has_cells =
            |shapes: &[(Shape, _)]| shapes.iter().any(|(shape, _)| matches!(shape, Shape::Cell(_)));
        (has_cells(&a.shapes) && has_cells(&b.shapes))
            || a.shapes.iter().any(|&(shape, _)| match shape {
                _ if b.shapes.binary_search_by_key(&shape, |&(own, _)| own).is_err() => false,
                Shape::Tuple(_) if depth < MOST_NESTING => {
                    let mut pairs = self.parts(one, shape).into_iter().zip(self.parts(other, shape));
                    pairs.all(|(one, other)| self.share_a_kind(one, other, depth + 1))
                }
                _ => true,
            })
    }

    pub(super) fn lookup(&mut self, call: StandardCall) -> Option<()> {
        let is_lookup = match call.module {
            "dict" | "table" => matches!(call.name, "get" | "get_or" | "has_key" | "remove"),
            "set" => matches!(call.name, "contains" | "remove"),
            "list" | "array" => matches!(call.name, "contains" | "index_of"),
            _ => false,
        };
        let &[container, key, ..] = call.arguments else { return None };
        is_lookup.then(|| self.key(container, key))?
    }

    pub(super) fn indexing(&mut self, container: ExprId, key: ExprId) -> Option<()> {
        let shapes = self.named_shapes(self.type_of(container)?);
        let is_positional = |shape: &Shape| matches!(*shape, Shape::Nominal(declaration) if self.program[declaration].parameters.len() < 2);
        (!shapes.iter().any(is_positional) && !self.added_keys.contains(&key))
            .then(|| self.key(container, key))?
    }

    fn key(&mut self, container: ExprId, key: ExprId) -> Option<()> {
        let container =
            if let ExprKind::InOut(place) = self.program[container].kind { place } else { container };
        let (held, sought) = (self.keys(self.type_of(container)?)?, self.type_of(key)?);
        if self.types.is_empty(held).ok()?
            || self.types.is_empty(sought).ok()?
            || self.share_a_kind(held, sought, 0)
        {
            return None;
        }
        let held = self.types.widen_literals(held);
        let mut warning = Diagnostic::new(Code::NeverEqual, self.span(key), "this is never found")
            .here(format!("this is `{}`", self.show(sought)))
            .label(self.span(container), format!("this is searched by `{}`", self.show(held)));
        warning.help = self.cure(held, sought).or_else(|| self.cure(sought, held));
        self.found.faults.push(warning);
        Some(())
    }

    /// The keys or elements of a standard collection.
    fn keys(&mut self, collection: Type) -> Option<Type> {
        let mut found = Vec::new();
        for shape in self.named_shapes(collection) {
            found.push(match shape {
                Shape::Nominal(_) => *self.parts(collection, shape).first()?,
                Shape::Cell(constructor) if constructor == prelude::CONS => {
                    self.types.list_element(collection).ok()?
                }
                Shape::Cell(constructor) => match self.parts(collection, shape)[..] {
                    _ if !matches!(self.program[constructor].owner, Owner::Sealed(_)) => Type::NEVER,
                    // A set holds a dictionary, which is a tree with a key after its left branch.
                    [dictionary] => self.keys(dictionary)?,
                    [_, key, ..] => key,
                    [] => Type::NEVER,
                },
                _ => return None,
            });
        }
        Some(self.types.union_all(found))
    }

    pub(super) fn ordering(&mut self, expr: ExprId, call: StandardCall) -> Option<()> {
        if !matches!(call.module, "list" | "array") {
            return None;
        }
        let ordered = match (call.name, call.arguments) {
            ("sort" | "min" | "max", &[collection]) => self.keys(self.type_of(collection)?)?,
            ("sort_by_key" | "min_by_key" | "max_by_key", &[collection, key]) => {
                let element = self.keys(self.type_of(collection)?)?;
                self.types.infer_application(self.type_of(key)?, &[element], &[], Type::ANY).ok()??.result
            }
            _ => return None,
        };
        if self.mixes_numbers(ordered, 0) {
            let message = format!("`{}` puts every Int before every Float, whatever their sizes", call.name);
            let warning = Diagnostic::new(Code::MixedNumbers, self.span(expr), message)
                .here(format!("this orders `{}`", self.show(ordered)))
                .help("convert the Ints with `int.to_float` first");
            self.found.faults.push(warning);
        }
        Some(())
    }

    fn mixes_numbers(&mut self, ty: Type, depth: usize) -> bool {
        let outline = self.types.outline(ty);
        if outline.floats && !outline.ints.is_empty() {
            return !outline.other_shapes && !outline.other_strings;
        }
        depth < MOST_NESTING
            && self.named_shapes(ty).into_iter().filter(|shape| matches!(shape, Shape::Tuple(_))).any(
                |shape| self.parts(ty, shape).into_iter().any(|part| self.mixes_numbers(part, depth + 1)),
            )
    }
}
