//! Reading and writing places: `x.a[i] = v` binds `x` to a copy with that part replaced.

use super::Describer;
use crate::{
    source::Name,
    term::{ExprId, ExprKind, Operator, VariableId},
    totality::flow::{Edge, Kind, ValueId},
    types::Shape,
};

/// A place whose indexes have been evaluated.
pub(super) struct DescribedPlace {
    variable: VariableId,
    /// From the variable outward, each with the expression that it starts from.
    steps: Vec<(ExprId, Step)>,
}

#[derive(Clone, Copy)]
enum Step {
    Label(Name),
    Component(u32),
    Index(ValueId),
}

impl Describer<'_, '_> {
    pub(super) fn place(&mut self, expr: ExprId) -> Option<DescribedPlace> {
        let (variable, steps) = self.program.place(expr)?;
        let steps = steps.into_iter().filter_map(|step| match self.program[step].kind {
            ExprKind::Field(subject, label) => Some((subject, Step::Label(label))),
            ExprKind::Part(subject, index) => Some((subject, Step::Component(index))),
            ExprKind::Index(subject, key) => Some((subject, Step::Index(self.expr(key)))),
            _ => None,
        });
        Some(DescribedPlace { variable, steps: steps.collect() })
    }

    pub(super) fn assign(&mut self, target: ExprId, operator: Option<Operator>, written: ExprId) -> ValueId {
        let place = self.place(target);
        let mut value = self.expr(written);
        if let Some(place) = place {
            if let Some(operator) = operator {
                let old = self.read(&place);
                value = self.binary(operator, (target, old), (written, value));
            }
            self.write(&place, value);
        }
        self.build([])
    }

    pub(super) fn read(&mut self, place: &DescribedPlace) -> ValueId {
        let root = self.value_of(place.variable);
        place.steps.iter().fold(root, |whole, &(subject, step)| self.follow(subject, whole, step))
    }

    pub(super) fn write(&mut self, place: &DescribedPlace, value: ValueId) {
        let mut wholes = vec![self.value_of(place.variable)];
        for (index, &(subject, step)) in place.steps.iter().rev().skip(1).rev().enumerate() {
            wholes.push(self.follow(subject, wholes[index], step));
        }
        let root =
            place.steps.iter().zip(wholes).rfold(value, |part, (&(subject, step), whole)| match step {
                Step::Label(label) => {
                    let fields = self.build([(Edge::Label(label), part)]);
                    self.add(Kind::Update(whole, fields))
                }
                Step::Component(written) => {
                    let Some(arity) = self.tuple_arity(subject) else {
                        return self.made_from(vec![whole, part]);
                    };
                    let parts = (0..arity).map(|index| {
                        let edge = Edge::Component { arity, index };
                        (edge, if index == written { part } else { self.part(whole, edge) })
                    });
                    let parts: Vec<_> = parts.collect();
                    self.build(parts)
                }
                Step::Index(key) => self.stored(subject, whole, key, part),
            });
        self.bind_all([place.variable], &[root]);
    }

    fn follow(&mut self, subject: ExprId, whole: ValueId, step: Step) -> ValueId {
        match step {
            Step::Label(label) => self.part(whole, Edge::Label(label)),
            Step::Component(index) => self.component(subject, whole, index),
            Step::Index(key) => self.indexed(subject, whole, key),
        }
    }

    /// `subject.0`.
    pub(super) fn component(&mut self, subject: ExprId, whole: ValueId, index: u32) -> ValueId {
        match self.tuple_arity(subject) {
            Some(arity) => self.part(whole, Edge::Component { arity, index }),
            None => self.add(Kind::Element { whole, edge: None, key: None }),
        }
    }

    fn tuple_arity(&mut self, expr: ExprId) -> Option<u32> {
        let outline = self.outline(expr);
        match outline.shapes[..] {
            [(Shape::Tuple(arity), _)] if !outline.other_shapes => Some(arity as u32),
            _ => None,
        }
    }
}
