//! Updates of a record whose type is not known yet.
//!
//! No type says "the same record but for `x`", so an update lists the fields that it carries over. It takes
//! those that the function itself uses. For a record from the caller, a second search also takes the fields of
//! each record in the program that could be meant, which gives the function one more arrow for each.

use rustc_hash::FxHashSet;

use super::{
    choice::{Alternative, Form},
    graph::Change,
};
use crate::{
    check::reconstruct::Search,
    source::{Name, Span},
    types::{Answer, Field, Node, Type},
};

/// How many of the program's records one update is tried at.
const MOST_SHAPES: usize = 6;

pub struct Update {
    base: Type,
    fields: Vec<(Name, Type)>,
}

impl Update {
    fn sets(&self, label: Name) -> bool {
        self.fields.iter().any(|field| field.0 == label)
    }
}

fn sorted(labels: impl IntoIterator<Item = Name>) -> Vec<Name> {
    let mut labels: Vec<Name> = labels.into_iter().collect();
    labels.sort_unstable();
    labels.dedup();
    labels
}

impl Search<'_, '_> {
    /// The type of `{..base, label: value}`.
    pub fn update(&mut self, base: Type, fields: Vec<(Name, Type)>, span: Span) -> Answer<Type> {
        self.include(base, Type::RECORD, span)?;
        if self.is_known(base) || matches!(self.checker.node(base), Node::Record { .. }) {
            return self.types().update_record(base, &fields);
        }
        let own = self.fresh();
        self.include(base, own, span)?;
        Ok(self.offer(Form::Update(Update { base, fields }.into()), &[own], span))
    }

    pub(super) fn update_options(
        &mut self,
        update: &Update,
        result: Type,
        inputs: &FxHashSet<Type>,
    ) -> Answer<Vec<Alternative>> {
        let used = self.labels_read(&[update.base, result])?;
        let unknowns = self.unknowns_in(update.base);
        let mut shapes = Vec::new();
        if !unknowns.iter().any(|unknown| inputs.contains(unknown)) {
            shapes.push(sorted(self.labels_given(update.base)?.into_iter().chain(used.iter().copied())));
        } else {
            self.meets_update = true;
            if self.mode.keeps_fields {
                shapes = self.shapes_for(&used, update);
            }
        }
        shapes.extend(shapes.is_empty().then_some(used));
        let mut options = Vec::new();
        for labels in shapes {
            let field = |label, ty| Field { label, ty, optional: false };
            let kept = labels.into_iter().filter(|&label| !update.sets(label));
            let mut fields: Vec<Field> = kept.map(|label| field(label, self.fresh())).collect();
            let needed = self.types().record(fields.clone(), false);
            fields.extend(update.fields.iter().map(|&(label, ty)| field(label, ty)));
            options.push(Alternative::new(vec![(update.base, needed)], self.types().record(fields, false)));
        }
        Ok(options)
    }

    /// Later updates of a record with just these labels need not choose again.
    pub(super) fn note_shape(&mut self, record: Type) {
        if let Node::Record { fields, .. } = self.checker.node(record) {
            self.graph.shapes.push(fields.iter().map(|field| field.label).collect());
            self.graph.trail.push(Change::ShapeChosen);
        }
    }

    /// The label sets of the program's records that have the fields which are used and set, or else just used.
    fn shapes_for(&mut self, used: &[Name], update: &Update) -> Vec<Vec<Name>> {
        let touched = sorted(used.iter().copied().chain(update.fields.iter().map(|field| field.0)));
        let holds = |shape: &[Name], labels: &[Name]| labels.iter().all(|it| shape.binary_search(it).is_ok());
        if let Some(chosen) = self.graph.shapes.iter().find(|shape| holds(shape, &touched)) {
            return vec![chosen.clone()];
        }
        let survey = self.checker.survey();
        let with = |labels: &[Name]| -> Vec<Vec<Name>> {
            let candidates = labels.first().map_or(&[][..], |&label| survey.records_with(label));
            candidates
                .iter()
                .filter(|shape| holds(shape, labels))
                .take(MOST_SHAPES)
                .map(|it| it.to_vec())
                .collect()
        };
        Some(with(&touched)).filter(|shapes| !shapes.is_empty()).unwrap_or_else(|| with(used))
    }

    /// The labels that are demanded of these values, also after further updates.
    fn labels_read(&mut self, values: &[Type]) -> Answer<Vec<Name>> {
        let (mut labels, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<(Type, Vec<Name>)> = values.iter().map(|&ty| (ty, Vec::new())).collect();
        while let Some((ty, set_since)) = pending.pop() {
            self.spend(1)?;
            if !seen.insert(ty) {
                continue;
            }
            let Some(id) = self.as_unknown(ty) else {
                let members = self.members(ty)?;
                let is_alone = members.len() == 1;
                for member in members {
                    match self.checker.node(member) {
                        Node::Record { fields, .. } if is_alone => {
                            let needed =
                                fields.iter().filter(|field| !field.optional).map(|field| field.label);
                            labels.extend(needed.filter(|label| !set_since.contains(label)));
                        }
                        Node::Intersection(parts) => {
                            pending.extend(parts.iter().map(|&it| (it, set_since.clone())))
                        }
                        _ => pending.extend(self.as_unknown(member).map(|_| (member, set_since.clone()))),
                    }
                }
                continue;
            };
            pending
                .extend(self.graph.unknowns[id].uppers.iter().map(|demand| (demand.ty, set_since.clone())));
            self.spend(self.graph.choices.len() / 16)?;
            for choice in self.graph.choices.iter().filter(|choice| !choice.is_settled) {
                match &choice.form {
                    Form::Update(update) if choice.subjects[0] == ty => {
                        let set = update.fields.iter().map(|field| field.0);
                        pending.push((choice.result, set_since.iter().copied().chain(set).collect()));
                    }
                    // What the first arrow of a callee reads, they all do.
                    Form::Call(options) => {
                        let needs = options.iter().filter(|option| !option.keeps_fields).take(1);
                        let needs = needs.flat_map(|option| &option.needs).filter(|need| need.0 == ty);
                        pending.extend(needs.map(|need| (need.1, set_since.clone())));
                    }
                    _ => {}
                }
            }
        }
        Ok(sorted(labels))
    }

    /// The labels that every record which flows here is sure to have.
    fn labels_given(&mut self, value: Type) -> Answer<Vec<Name>> {
        let (mut common, mut pending) = (None::<Vec<Name>>, vec![value]);
        while let Some(ty) = pending.pop() {
            for member in self.members(ty)? {
                if let Some(id) = self.as_unknown(member) {
                    pending.extend(&self.graph.unknowns[id].lowers);
                    continue;
                }
                let member = self.widest(member)?;
                for case in self.types().records(member)? {
                    let sure = |label: &Name| case.fields.iter().any(|it| it.label == *label && !it.optional);
                    common
                        .get_or_insert_with(|| case.fields.iter().map(|field| field.label).collect())
                        .retain(sure);
                }
            }
        }
        Ok(common.unwrap_or_default())
    }
}
