//! What static types say about how values are held.

use super::*;
use crate::{
    term::ExprId,
    types::{Outline, Shape},
};

#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub repr: Repr,
    pub form: Option<Form>,
    pub ints: bool,
    pub floats: bool,
    pub strings: bool,
    /// Tuples, cells, records, functions and the like.
    pub shapes: bool,
    /// Functions, codata and other values that may refuse to be compared.
    pub opaque: bool,
    /// Collections, records and tuples.
    pub writable: bool,
    /// Nothing writable, at any depth.
    pub inert: bool,
}

impl Summary {
    pub fn only_ints(self) -> bool {
        !(self.floats || self.strings || self.shapes)
    }

    pub fn only_strings(self) -> bool {
        !(self.ints || self.floats || self.shapes)
    }
}

pub(super) fn has_strings(outline: &Outline) -> bool {
    outline.other_strings || !outline.strings.is_empty()
}

impl Lowering<'_> {
    pub(super) fn type_of(&self, expr: ExprId) -> Type {
        self.typing.exprs.get(expr).copied().unwrap_or(Type::ANY)
    }

    pub(super) fn variable_type(&self, variable: VariableId) -> Type {
        let variable = self.snapshots.get(&variable).copied().unwrap_or(variable);
        self.typing.variables.get(variable).copied().unwrap_or(Type::ANY)
    }

    pub(super) fn summary(&mut self, ty: Type) -> Summary {
        if let Some(&summary) = self.summaries.get(&ty) {
            return summary;
        }
        let outline = self.types.outline(ty);
        let (ints, floats, strings) = (!outline.ints.is_empty(), outline.floats, has_strings(&outline));
        let shapes = outline.other_shapes || !outline.shapes.is_empty();
        let immediate_shapes =
            !outline.other_shapes && outline.shapes.iter().all(|&(shape, _)| self.is_immediate(shape));
        let (repr, form) = match outline.shapes[..] {
            _ if floats && !(ints || strings || shapes) => (Repr::Float, Some(Form::Float)),
            _ if immediate_shapes && !(floats || strings) => (Repr::Immediate, None),
            [(shape, _)] if !(ints || floats || strings || outline.other_shapes) => {
                (Repr::Tagged, self.form(ty, shape))
            }
            _ => (Repr::Tagged, None),
        };
        let is_opaque = |&(shape, _): &(Shape, _)| matches!(shape, Shape::Function(_) | Shape::Nominal(_));
        let opaque = outline.other_shapes || outline.shapes.iter().any(is_opaque);
        let is_writable =
            |&(shape, _): &(Shape, _)| matches!(shape, Shape::Record | Shape::Tuple(1..) | Shape::Nominal(_));
        let writable = outline.other_shapes || outline.shapes.iter().any(is_writable);
        let inert = self.may_write && !writable && !opaque && self.is_inert(ty, &mut Vec::new());
        let summary = Summary { repr, form, ints, floats, strings, shapes, opaque, writable, inert };
        self.summaries.insert(ty, summary);
        summary
    }

    fn is_inert(&mut self, ty: Type, seen: &mut Vec<Type>) -> bool {
        const MAX_SEEN: usize = 24;
        if seen.contains(&ty) {
            return true;
        }
        seen.push(ty);
        let outline = self.types.outline(ty);
        let is_known = seen.len() <= MAX_SEEN && !outline.other_shapes && !self.types.has_variables(ty);
        is_known
            && outline.shapes.iter().all(|&(shape, _)| match shape {
                _ if self.is_immediate(shape) => true,
                Shape::Cell(constructor) => self
                    .types
                    .products(ty, shape, self.program[constructor].arity)
                    .is_ok_and(|rows| rows.iter().flatten().all(|&field| self.is_inert(field, seen))),
                _ => false,
            })
    }

    fn is_immediate(&self, shape: Shape) -> bool {
        match shape {
            Shape::Cell(constructor) => self.program[constructor].arity == 0,
            _ => shape == Shape::Tuple(0),
        }
    }

    fn form(&mut self, ty: Type, shape: Shape) -> Option<Form> {
        Some(match shape {
            Shape::Tuple(arity) => Form::Object(Layout::Tuple, arity as u32),
            Shape::Cell(id) => Form::Object(Layout::Cell(tag(id)), self.program[id].arity as u32),
            Shape::Record => {
                let cases = self.types.records(ty).ok()?;
                let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
                for field in cases.iter().flat_map(|case| &case.fields).filter(|field| !field.optional) {
                    *counts.entry(field.label).or_default() += 1;
                }
                let always = counts.into_iter().filter(|&(_, count)| count == cases.len());
                let labels = always.map(|(label, _)| self.label(label)).collect();
                Form::RecordWith(self.module.shape(labels))
            }
            Shape::Function(_) | Shape::Nominal(_) => return None,
        })
    }

    /// Labels that every record of the type has.
    pub(super) fn sure_labels(&mut self, ty: Type) -> ShapeId {
        match self.summary(ty).form {
            Some(Form::RecordWith(labels)) => labels,
            _ => self.module.shape(Vec::new()),
        }
    }

    /// Records what the type says of a tagged value that was defined just now.
    pub(super) fn describe(&mut self, operand: Operand, ty: Type) -> Operand {
        let Operand::Value(value) = operand else { return operand };
        let summary = self.summary(ty);
        if summary.repr == Repr::Immediate {
            self.code.function[value] = Repr::Immediate;
        } else if let Some(form) = summary.form {
            self.code.function.forms.insert(value, form);
        }
        if summary.inert && summary.repr != Repr::Immediate {
            self.code.function.inert.insert(value);
        }
        operand
    }

    /// Emits an operation that gives a tagged value of that type.
    pub(super) fn emit_typed(&mut self, op: Op, ty: Type, site: SiteId) -> Operand {
        let result = self.emit_at(op, Repr::Tagged, site);
        self.describe(result, ty)
    }

    /// A new value that holds those of the type in the best way.
    pub(super) fn typed_value(&mut self, ty: Type) -> Value {
        let repr = self.summary(ty).repr;
        let value = self.code.function.add_value(repr);
        if repr == Repr::Tagged {
            self.describe(value.into(), ty);
        }
        value
    }

    pub(super) fn typed_parameter(&mut self, block: BlockId, ty: Type) -> Operand {
        let value = self.typed_value(ty);
        self.code.function[block].parameters.push(value);
        value.into()
    }

    pub(super) fn fit_type(&mut self, operand: Operand, ty: Type) -> Operand {
        let repr = self.summary(ty).repr;
        self.fit(operand, repr)
    }
}
