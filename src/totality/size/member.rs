//! Sizes in unions. `Nat^i | None` bounds the numbers alone, by a measure that gives `None` no size at all.

use super::{
    Mode,
    bound::Bound,
    measure::{Measure, Origin},
};
use crate::{
    totality::{
        Prover,
        flow::{Edge, Kind, ValueId},
    },
    types::{Shape, Type},
};

impl Prover<'_> {
    /// The bound for an [`Origin::Member`], unless the value is one to which the measure is handed on.
    pub(super) fn size_as_member(&mut self, value: ValueId, measure: Measure, mode: Mode) -> Option<Bound> {
        let Origin::Member(size) = self.measures[measure].origin else { return None };
        let head = match &self.flow[value].kind {
            Kind::Either(_) | Kind::Call(_) | Kind::Narrowed(..) => return None,
            Kind::Int(..) => None,
            Kind::Build(parts, _) => match parts.first() {
                Some(&(Edge::Field(constructor, _), _)) => Some(constructor),
                _ => self.flow.constants.get(&value).copied(),
            },
            _ => return Some(self.size(value, size, mode)),
        };
        let is_member = head.is_some_and(|head| self.measures.counts(size, head));
        Some(if is_member { self.size(value, size, mode) } else { Bound::default() })
    }

    /// A value that is known to be in the datatype is as large as its members alone can be.
    pub(super) fn size_of_narrowed(
        &mut self,
        value: ValueId,
        ty: Type,
        measure: Measure,
        mode: Mode,
    ) -> Bound {
        let whole = self.size(value, measure, mode);
        let outline = self.types.outline(ty);
        let is_counted = |&(shape, _): &(Shape, _)| matches!(shape, Shape::Cell(head) if self.measures.counts(measure, head));
        if mode == Mode::Follow || !outline.has_only_listed_shapes() || !outline.shapes.iter().all(is_counted)
        {
            return whole;
        }
        let member = self.measures.member(measure);
        whole.min(self.size(value, member, mode))
    }
}
