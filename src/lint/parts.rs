//! What the values of a type are made of.

use rustc_hash::FxHashSet;

use super::Linter;
use crate::types::{Shape, Type};

/// A search looks at this many different types.
const MOST_PARTS: usize = 256;

/// What a search does at one shape of value.
pub(super) enum Search {
    Found,
    Enter,
    Skip,
}

impl Linter<'_> {
    /// The shapes that the type lists. `Any`, and so a type variable, lists none.
    pub(super) fn named_shapes(&mut self, ty: Type) -> Vec<Shape> {
        let outline = self.types.outline(ty);
        outline.shapes.iter().filter(|_| !outline.other_shapes).map(|&(shape, _)| shape).collect()
    }

    /// The types of the components, fields or arguments that its values of one shape have.
    pub(super) fn parts(&mut self, ty: Type, shape: Shape) -> Vec<Type> {
        let parts = match shape {
            Shape::Tuple(arity) => self.types.tuple_fields(ty, arity),
            Shape::Cell(constructor) => {
                self.types.cell_fields(ty, constructor, self.program[constructor].arity)
            }
            Shape::Record => self.types.records(ty).map(|cases| {
                cases
                    .iter()
                    .flat_map(|case| case.fields.iter().map(|field| field.ty).chain(case.rest.as_map_value()))
                    .collect()
            }),
            Shape::Nominal(declaration) => {
                let arity = self.program[declaration].parameters.len();
                self.types.nominal_arguments(ty, declaration, arity).map(|members| {
                    (0..arity)
                        .map(|index| self.types.union_all(members.iter().map(|member| member[index])))
                        .collect()
                })
            }
            Shape::Function(_) => Ok(Vec::new()),
        };
        parts.unwrap_or_default()
    }

    /// The first part, at any depth, at which `judge` ends the search. `Err` if there are too many to say.
    pub(super) fn find_part(
        &mut self,
        ty: Type,
        judge: impl Fn(&mut Self, Type, Shape) -> Search,
    ) -> Result<Option<Type>, ()> {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::from_iter([ty]));
        while let Some(ty) = pending.pop() {
            if seen.len() > MOST_PARTS {
                return Err(());
            }
            for shape in self.named_shapes(ty) {
                match judge(self, ty, shape) {
                    Search::Found => return Ok(Some(ty)),
                    Search::Enter => {
                        pending.extend(self.parts(ty, shape).into_iter().filter(|&part| seen.insert(part)))
                    }
                    Search::Skip => {}
                }
            }
        }
        Ok(None)
    }
}
