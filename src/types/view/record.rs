//! Taking record types apart.

use rustc_hash::FxHashSet;

use crate::types::{
    subtype::{
        diagram::Cube,
        product::{Products, Row},
    },
    *,
};

/// One member of a union of records.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordCase {
    /// Sorted by label.
    pub fields: Vec<Field>,
    /// Holds each of the other fields.
    pub rest: Type,
    /// Each holds one of the other fields at least, as `!Int` does in `{} \ {..: Int}`.
    pub escapes: Vec<Type>,
}

impl RecordCase {
    pub fn is_closed(&self) -> bool {
        self.rest.closes_record()
    }

    /// What it says of a label, whether it lists that or not.
    pub fn field(&self, label: Name) -> Field {
        let ty = if self.is_closed() { Type::NEVER } else { self.rest };
        find_field(&self.fields, label).unwrap_or(Field { label, ty, optional: true })
    }
}

impl Types {
    /// Its records, as a union of cases that are not empty but may overlap.
    pub fn records(&mut self, ty: Type) -> Answer<Vec<RecordCase>> {
        Ok(self.shared_records(ty)?.to_vec())
    }

    /// The same, where every case lists these labels.
    pub fn records_listing(&mut self, ty: Type, labels: &[Name]) -> Answer<Vec<RecordCase>> {
        self.ask(ty, Type::NEVER, |types| {
            let piece = types.piece_of(ty, Shape::Record)?;
            types.record_cases(piece, labels)
        })
    }

    fn shared_records(&mut self, ty: Type) -> Answer<Arc<[RecordCase]>> {
        self.ask(ty, Type::NEVER, |types| {
            let piece = types.piece_of(ty, Shape::Record)?;
            types.records_in(piece)
        })
    }

    pub(in crate::types) fn records_in(&mut self, piece: Set) -> Answer<Arc<[RecordCase]>> {
        if let Some(records) = self.memo.records.get(&piece) {
            return Ok(records.clone());
        }
        let found: Arc<[RecordCase]> = self.record_cases(piece, &[])?.into();
        if self.emptiness.assumes_nothing() {
            self.memo.records.insert(piece, found.clone());
        }
        Ok(found)
    }

    fn record_cases(&mut self, piece: Set, labels: &[Name]) -> Answer<Vec<RecordCase>> {
        if piece == Set::FULL {
            let fields = labels.iter().map(|&label| Field { label, ty: Type::ANY, optional: true }).collect();
            return Ok(vec![RecordCase { fields, rest: Type::ANY, escapes: Vec::new() }]);
        }
        let mut found = Vec::new();
        for cube in self.cubes(piece)? {
            let products = self.products_listing(&cube, labels)?;
            for row in self.rows(&products)? {
                found.extend(self.record_case(&cube, &products, &row)?);
            }
        }
        Ok(found)
    }

    /// `None` if the row asks for one of the other fields, and also rules it out.
    fn record_case(&mut self, cube: &Cube, products: &Products, row: &Row) -> Answer<Option<RecordCase>> {
        let (listed, beyond) = row.split_at(products.labels.len());
        let mut rest = products.rest;
        for (column, &limit) in beyond.iter().zip(&products.limits) {
            if column.set == Set::EMPTY {
                rest = self.and(rest, limit)?;
            }
        }
        let mut escapes = Vec::new();
        for column in beyond.iter().filter(|column| !column.absent) {
            let escape = self.and(rest, column.set)?;
            if self.is_empty_set(escape)? {
                return Ok(None);
            }
            escapes.push(self.reify(escape)?);
        }
        let mut fields = Vec::new();
        for (&label, column) in products.labels.iter().zip(listed) {
            let ty = self.column_type(column.set, self.written_fields(cube, Some(label)))?;
            fields.push(Field { label, ty, optional: column.absent });
        }
        let written = self.written_fields(cube, None);
        let rest = match self.column_type(rest, written.iter().copied())? {
            Type::NEVER if !written.contains(&Type::NEVER) => Type::CLOSED,
            rest => rest,
        };
        Ok(Some(RecordCase { fields, rest, escapes }))
    }

    /// The types that a cube's records give to a label, or to the other fields.
    fn written_fields(&self, cube: &Cube, label: Option<Name>) -> Parts {
        let field = |&atom: &Type| match (&self[atom], label) {
            (Node::Record { rest, .. }, None) => Some(*rest),
            (Node::Record { fields, rest }, Some(label)) => {
                find_field(fields, label).map(|field| field.ty).or(rest.as_map_value())
            }
            _ => None,
        };
        cube.positive.iter().filter_map(field).collect()
    }

    /// What the field holds where it is present, and whether it may be absent.
    pub fn record_field(&mut self, ty: Type, label: Name) -> Answer<Field> {
        if self.has_error(ty) {
            return Ok(Field { label, ty: Type::ERROR, optional: false });
        }
        let cases = self.project(ty, Shape::Record, Self::records_in)?;
        let fields: Vec<Field> = cases.iter().map(|case| case.field(label)).collect();
        Ok(match fields[..] {
            [only] => only,
            _ => Field {
                label,
                ty: self.joined(fields.iter().map(|field| field.ty))?,
                optional: fields.iter().any(|field| field.optional),
            },
        })
    }

    /// What the fields hold, other than those that `listed` has.
    pub fn other_fields(&mut self, ty: Type, listed: &[Field]) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        let mut members = Vec::new();
        for case in self.project(ty, Shape::Record, Self::records_in)?.iter() {
            let others = case.fields.iter().filter(|field| find_field(listed, field.label).is_none());
            members.extend(others.map(|field| field.ty).chain([case.rest]));
        }
        self.joined(members)
    }

    pub fn update_record(&mut self, ty: Type, fields: &[(Name, Type)]) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        let replaced: FxHashSet<Name> = fields.iter().map(|&(label, _)| label).collect();
        let mut members = Vec::new();
        for case in self.shared_records(ty)?.iter() {
            let kept = case.fields.iter().copied().filter(|field| !replaced.contains(&field.label));
            let new = fields.iter().map(|&(label, ty)| Field { label, ty, optional: false });
            members.push(self.record_with_rest(kept.chain(new).collect(), case.rest));
        }
        Ok(self.union_all(members))
    }

    /// The type of `{..first, ..second}`.
    pub fn merge_records(&mut self, first: Type, second: Type) -> Answer<Type> {
        let (earlier_cases, later_cases) = (self.shared_records(first)?, self.shared_records(second)?);
        let mut members = Vec::new();
        for earlier in earlier_cases.iter() {
            for later in later_cases.iter() {
                let listed = earlier.fields.iter().chain(&later.fields);
                let mut fields = Vec::new();
                for label in listed.map(|field| field.label).collect::<std::collections::BTreeSet<_>>() {
                    let (old, new) = (earlier.field(label), later.field(label));
                    fields.push(if new.optional {
                        Field { ty: self.union(old.ty, new.ty), ..old }
                    } else {
                        new
                    });
                }
                let rest = self.union(earlier.rest, later.rest);
                members.push(self.record_with_rest(fields, rest));
            }
        }
        Ok(self.union_all(members))
    }
}

pub(in crate::types) fn find_field(fields: &[Field], label: Name) -> Option<Field> {
    fields.binary_search_by_key(&label, |field| field.label).ok().map(|index| fields[index])
}
