//! Finds a value of a type, for an error to show.

use rustc_hash::FxHashSet;

use crate::{
    term::{Program, prelude},
    types::{
        show::Printer,
        subtype::diagram::{Key, Test},
        *,
    },
};

/// For the fields that a record must have under labels that its type does not list. Only a name that the program
/// has can be used, and the prelude has some of these.
const SPARE_LABELS: [&str; 12] = ["other", "extra", "value", "x", "y", "z", "a", "b", "c", "e", "n", "text"];

/// An error can do without its example, and reconstruction discards many errors unseen.
const MOST_STEPS: u64 = 100_000;

struct Search<'a> {
    program: &'a Program,
    found: FxHashMap<Set, Term>,
    /// A value of one of these cannot be part of its own least value.
    active: FxHashSet<Set>,
}

impl Types {
    /// A value of the type, unless that depends on a function's type or on a variable. A part that may be any
    /// value of a variable is `_`.
    pub fn witness(&mut self, ty: Type, program: &Program) -> Option<String> {
        let value = self.witness_term(ty, program)?;
        Some(Printer::new(self, program, None).value(value))
    }

    pub(in crate::types) fn witness_term(&mut self, ty: Type, program: &Program) -> Option<Term> {
        if self.has_error(ty) {
            return None;
        }
        let value = self.ask(ty, Type::NEVER, |types| {
            let set = types.normal(ty)?;
            let mut search = Search { program, found: FxHashMap::default(), active: FxHashSet::default() };
            types.attempt(MOST_STEPS, |types| types.find_value(set, &mut search))
        });
        value.ok()??
    }

    fn find_value(&mut self, set: Set, search: &mut Search) -> Answer<Option<Term>> {
        if let Some(&value) = search.found.get(&set) {
            return Ok(Some(value));
        }
        if self.is_empty_set(set)? || !search.active.insert(set) {
            return Ok(None);
        }
        let value = self.descend(|types| match types.branch(set).test {
            Test::Variable(_) => types.value_with_variables(set, search),
            _ => types.plain_value(set, search),
        })?;
        search.active.remove(&set);
        search.found.extend(value.map(|value| (set, value)));
        Ok(value)
    }

    fn value_with_variables(&mut self, set: Set, search: &mut Search) -> Answer<Option<Term>> {
        let mut cubes = self.cubes(set)?;
        cubes.retain(|cube| cube.negative.is_empty());
        cubes.sort_by_key(|cube| cube.positive.len());
        for cube in cubes {
            let value = match (cube.positive.is_empty(), search.active.len() > 1) {
                (false, false) => None,
                (false, true) if cube.rest == Set::FULL => Some(self.term(Form::Wildcard, &[])),
                _ => self.find_value(cube.rest, search)?,
            };
            if value.is_some() {
                return Ok(value);
            }
        }
        Ok(None)
    }

    fn plain_value(&mut self, set: Set, search: &mut Search) -> Answer<Option<Term>> {
        let outline = self.outline_of(set)?;
        let nearest_zero = outline
            .ints
            .iter()
            .map(|&(low, high)| 0.clamp(low, high))
            .min_by_key(|&value| (value.abs(), value < 0));
        if let Some(value) = nearest_zero {
            return Ok(Some(self.term(Form::Int(value), &[])));
        }
        let names = &search.program.names;
        if outline.other_strings {
            let is_held = |text: &String| {
                names.find(text).is_none_or(|name| outline.strings.binary_search(&name).is_err())
            };
            return Ok((0..)
                .map(|length| "a".repeat(length))
                .find(is_held)
                .map(|text| self.characters(&text)));
        }
        if let Some(&text) = outline.strings.first() {
            return Ok(Some(self.characters(&names[text])));
        }
        if outline.floats {
            return Ok(Some(self.term(Form::Float(0), &[])));
        }
        let mut shapes: Vec<Shape> = outline
            .shapes
            .iter()
            .filter(|(_, extent)| *extent != Extent::None)
            .map(|&(shape, _)| shape)
            .collect();
        if outline.other_shapes {
            let common = [Shape::Tuple(0), Shape::Cell(prelude::FALSE), Shape::Cell(prelude::NIL)];
            let mut candidates = common.into_iter().chain((2..).map(Shape::Tuple));
            shapes = Vec::from_iter(candidates.find(|&shape| outline.extent(shape) == Extent::All));
        }
        shapes.sort_by_key(|&shape| {
            (matches!(shape, Shape::Function(_) | Shape::Nominal(_)), self.arity(shape) > 0)
        });
        for shape in shapes {
            if let Some(value) = self.value_of_shape(shape, self.piece(set, Key::shape(shape)), search)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    fn value_of_shape(&mut self, shape: Shape, piece: Set, search: &mut Search) -> Answer<Option<Term>> {
        match shape {
            Shape::Tuple(_) | Shape::Cell(_) => {
                let form = if let Shape::Cell(constructor) = shape {
                    Form::Construct(constructor)
                } else {
                    Form::Tuple
                };
                for product in self.products_in(piece, self.arity(shape))?.iter() {
                    if let Some(fields) = self.find_values(product.iter().copied(), search)? {
                        return Ok(Some(self.term(form, &fields)));
                    }
                }
            }
            Shape::Record => {
                let mut cases = self.records_in(piece)?.to_vec();
                cases.sort_by_key(|case| case.escapes.len());
                for case in cases {
                    let present = case.fields.iter().filter(|field| !field.optional);
                    let names = &search.program.names;
                    let spare = SPARE_LABELS
                        .iter()
                        .filter_map(|label| names.find(label))
                        .filter(|&label| case.fields.iter().all(|field| field.label != label));
                    let labels: Vec<Name> = present.clone().map(|field| field.label).chain(spare).collect();
                    if let Some(values) = self.find_values(
                        present.map(|field| field.ty).chain(case.escapes.iter().copied()),
                        search,
                    )? && values.len() <= labels.len()
                    {
                        return Ok(Some(self.record_term(labels.into_iter().zip(values).collect())));
                    }
                }
            }
            // Any one will do. It prints as `<fn>`, or by its type's name.
            Shape::Function(_) | Shape::Nominal(_) => {
                if self.cubes(piece)?.iter().any(|cube| cube.negative.is_empty()) {
                    return Ok(Some(self.whole_shape(shape)));
                }
            }
        }
        Ok(None)
    }

    fn find_values(
        &mut self,
        types: impl Iterator<Item = Type>,
        search: &mut Search,
    ) -> Answer<Option<Vec<Term>>> {
        let mut values = Vec::new();
        for ty in types {
            let set = self.normal(ty)?;
            let Some(value) = self.find_value(set, search)? else { return Ok(None) };
            values.push(value);
        }
        Ok(Some(values))
    }
}
