//! Tuples, cells and records, which are all products (Xu §5.1).
//!
//! Taking one product from another leaves a product for each column: `(A, B) \ (C, D)` is
//! `(A \ C, B) | (A & C, B \ D)`. A record has a column for each label in play, which may be absent.
//!
//! For each `..: T` that is taken away it has one more: a field outside `T` under some other label, which is absent
//! in `{..: T}`. Labels never run out, so a record can have one of each such field at once.

use smallvec::SmallVec;

use crate::{
    types::{subtype::diagram::Cube, view::record::find_field, *},
    watchdog::{self, Peak},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::types) struct Column {
    pub set: Set,
    pub absent: bool,
}

pub(in crate::types) type Row = SmallVec<[Column; 4]>;

/// The rows of one cube.
pub(in crate::types) struct Products {
    /// The labels of the first columns, for records.
    pub labels: Vec<Name>,
    /// What holds the other fields of the positive row.
    pub rest: Set,
    /// For each later column, the rest that it is a field outside of.
    pub limits: Vec<Set>,
    pub positive: Row,
    pub negative: Vec<Row>,
}

/// A row to take away, as the columns in which it may leave something. Of a wide record's there are often few.
type SparseRow = SmallVec<[(usize, Column); 4]>;

/// Says whether to go on to the next row.
type Visitor<'a> = &'a mut dyn FnMut(&Row) -> bool;

/// Wide rows can take far more memory than the types that they come from.
fn watch_rows(rows: usize, columns: usize) {
    watchdog::reach(Peak::Rows, 2 * rows * columns * size_of::<Column>());
}

impl Types {
    /// The cube must have an atom.
    pub(in crate::types) fn products_of(&mut self, cube: &Cube) -> Answer<Products> {
        self.products_listing(cube, &[])
    }

    /// With a column for each of these labels too.
    pub(in crate::types) fn products_listing(&mut self, cube: &Cube, labels: &[Name]) -> Answer<Products> {
        let mut overlapping = Parts::new();
        for &atom in &cube.negative {
            if !self.differs_in_a_field(&cube.positive, atom)? {
                overlapping.push(atom);
            }
        }
        let mut labels = labels.to_vec();
        for &atom in cube.positive.iter().chain(&overlapping) {
            let Node::Record { fields, .. } = &self[atom] else { break };
            labels.extend(fields.iter().map(|field| field.label));
        }
        labels.sort();
        labels.dedup();
        watch_rows(overlapping.len(), labels.len());
        let mut negative =
            overlapping.iter().map(|&atom| self.row(atom, &labels)).collect::<Answer<Vec<_>>>()?;
        let mut positive = match cube.positive.first() {
            Some(&atom) => self.row(atom, &labels)?,
            None => {
                let absent = matches!(self[cube.negative[0]], Node::Record { .. });
                Row::from_elem(Column { set: Set::FULL, absent }, negative[0].len())
            }
        };
        for &atom in cube.positive.iter().skip(1) {
            for (column, other) in positive.iter_mut().zip(self.row(atom, &labels)?) {
                *column = self.both_columns(*column, other)?;
            }
        }
        let mut rest = Set::FULL;
        for &atom in &cube.positive {
            let own = self.rest_of(atom)?;
            rest = self.and(rest, own)?;
        }
        let rests =
            overlapping.iter().map(|&atom| self.rest_of(atom)).collect::<Answer<SmallVec<[Set; 4]>>>()?;
        let mut limits: Vec<Set> = rests.iter().copied().filter(|&limit| limit != Set::FULL).collect();
        limits.sort_unstable();
        limits.dedup();
        for &limit in &limits {
            self.spend(1 + rests.len() / 2)?;
            positive.push(Column { set: self.and(rest, !limit)?, absent: true });
            for (row, &own) in negative.iter_mut().zip(&rests) {
                row.push(Column { set: if own == limit { Set::EMPTY } else { Set::FULL }, absent: true });
            }
        }
        Ok(Products { labels, rest, limits, positive, negative })
    }

    /// A tuple or a cell says nothing of other fields.
    fn rest_of(&mut self, atom: Type) -> Answer<Set> {
        if let Node::Record { rest, .. } = self[atom] { self.normal(rest) } else { Ok(Set::FULL) }
    }

    /// Whether `other` is a record that plainly shares no value with one of `records`. Leaving those out keeps
    /// the rows of a large tagged union narrow.
    fn differs_in_a_field(&mut self, records: &[Type], other: Type) -> Answer<bool> {
        let Node::Record { fields: theirs, .. } = self[other].clone() else { return Ok(false) };
        for &record in records {
            let Node::Record { fields: ours, .. } = self[record].clone() else { continue };
            self.spend(1 + theirs.len() / 8)?;
            for field in theirs.iter().filter(|field| !field.optional) {
                if let Some(own) = find_field(&ours, field.label) {
                    let (a, b) = (self.normal(own.ty)?, self.normal(field.ty)?);
                    if self.and(a, b)? == Set::EMPTY {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn row(&mut self, atom: Type, labels: &[Name]) -> Answer<Row> {
        self.spend(1 + labels.len() / 2)?;
        let Node::Record { fields, rest } = self[atom].clone() else {
            return self[atom]
                .parts()
                .into_iter()
                .map(|part| Ok(Column { set: self.normal(part)?, absent: false }))
                .collect();
        };
        let unlisted = Column { set: self.normal(rest)?, absent: true };
        let mut fields = fields.iter().peekable();
        let mut row = Row::with_capacity(labels.len() + 1);
        for &label in labels {
            row.push(match fields.next_if(|field| field.label == label) {
                Some(field) => Column { set: self.normal(field.ty)?, absent: field.optional },
                None => unlisted,
            });
        }
        Ok(row)
    }

    pub(in crate::types) fn both_columns(&mut self, a: Column, b: Column) -> Answer<Column> {
        Ok(Column { set: self.and(a.set, b.set)?, absent: a.absent && b.absent })
    }

    pub(in crate::types) fn column_without(&mut self, a: Column, b: Column) -> Answer<Column> {
        self.both_columns(a, Column { set: !b.set, absent: !b.absent })
    }

    pub(in crate::types) fn is_empty_column(&mut self, column: Column) -> Answer<bool> {
        Ok(!column.absent && self.is_empty_set(column.set)?)
    }

    pub(in crate::types) fn rows_are_disjoint(&mut self, a: &Row, b: &Row) -> Answer<bool> {
        self.are_disjoint_in_some(a.iter().copied().zip(b.iter().copied()))
    }

    fn are_disjoint_in_some(
        &mut self,
        pairs: impl ExactSizeIterator<Item = (Column, Column)> + Clone,
    ) -> Answer<bool> {
        self.spend(1 + pairs.len() / 8)?;
        // Most rows differ plainly in some column, which is cheaper to find than an emptiness to prove.
        for (a, b) in pairs.clone() {
            if self.both_columns(a, b)? == (Column { set: Set::EMPTY, absent: false }) {
                return Ok(true);
            }
        }
        for (a, b) in pairs {
            let both = self.both_columns(a, b)?;
            if self.is_empty_column(both)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn row_is_within(&mut self, a: &Row, b: &Row) -> Answer<bool> {
        for (&a, &b) in a.iter().zip(b) {
            let excess = self.column_without(a, b)?;
            if !self.is_empty_column(excess)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_empty_column(&mut self, row: &Row) -> Answer<bool> {
        for &column in row {
            if self.is_empty_column(column)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(in crate::types) fn is_empty_product(&mut self, products: &Products) -> Answer<bool> {
        for negative in &products.negative {
            if self.row_is_within(&products.positive, negative)? {
                return Ok(true);
            }
        }
        if products.negative.len() <= 1 {
            return self.has_empty_column(&products.positive);
        }
        self.all_rows(products, &mut |_| false)
    }

    /// Visits disjoint rows, none of them empty, that make up the cube, for as long as `visit` says so. Says
    /// whether it got to the end.
    pub(in crate::types) fn all_rows(&mut self, products: &Products, visit: Visitor) -> Answer<bool> {
        if self.has_empty_column(&products.positive)? {
            return Ok(true);
        }
        let may_leave_some = |&(index, column): &(usize, Column)| {
            column.set != Set::FULL || (!column.absent && products.positive[index].absent)
        };
        let sparse = |row: &Row| row.iter().copied().enumerate().filter(may_leave_some).collect();
        let negative: Vec<SparseRow> = products.negative.iter().map(sparse).collect();
        self.subtract(products.positive.clone(), &negative.iter().collect::<Vec<_>>(), visit)
    }

    fn subtract(&mut self, mut row: Row, negative: &[&SparseRow], visit: Visitor) -> Answer<bool> {
        /// With more rows than this to take away, choosing the best one first would cost more than it saves.
        const MOST_COMPARED: usize = 64;
        let mut crossing = Vec::new();
        let mut has_shrunk = false;
        for (place, &other) in negative.iter().enumerate() {
            if self.are_disjoint_in_some(other.iter().map(|&(index, column)| (row[index], column)))? {
                continue;
            }
            let mut cuts = SmallVec::<[(usize, Column); 4]>::new();
            for &(index, column) in other {
                let outside = self.column_without(row[index], column)?;
                if !self.is_empty_column(outside)? {
                    cuts.push((index, outside));
                }
            }
            match cuts[..] {
                [] => return Ok(true),
                [(index, outside)] => (row[index], has_shrunk) = (outside, !crossing.is_empty()),
                _ if negative.len() > MOST_COMPARED => {
                    return self.split(row, other, &negative[place + 1..], visit);
                }
                _ => crossing.push((cuts.len(), other)),
            }
        }
        // The row that cuts the fewest columns leaves the fewest pieces.
        crossing.sort_by_key(|&(cuts, _)| cuts);
        let crossing: Vec<&SparseRow> = crossing.into_iter().map(|(_, other)| other).collect();
        match &crossing[..] {
            [] => Ok(visit(&row)),
            all if has_shrunk => self.descend(|types| types.subtract(row, all, visit)),
            [first, rest @ ..] => self.split(row, first, rest, visit),
        }
    }

    /// Takes `first`, which overlaps the row, from it, and `rest` from each piece that is left.
    fn split(
        &mut self,
        mut row: Row,
        first: &SparseRow,
        rest: &[&SparseRow],
        visit: Visitor,
    ) -> Answer<bool> {
        for &(index, column) in first {
            let outside = self.column_without(row[index], column)?;
            if self.is_empty_column(outside)? {
                continue;
            }
            self.spend(row.len() / 64)?;
            watch_rows(self.depth(), row.len());
            let mut piece = Row::from_slice(&row);
            piece[index] = outside;
            if !self.descend(|types| types.subtract(piece, rest, visit))? {
                return Ok(false);
            }
            row[index] = self.both_columns(row[index], column)?;
        }
        Ok(true)
    }

    pub(in crate::types) fn rows(&mut self, products: &Products) -> Answer<Vec<Row>> {
        let mut rows = Vec::new();
        self.all_rows(products, &mut |row| {
            watch_rows(rows.len(), row.len());
            rows.push(row.clone());
            true
        })?;
        self.spend(rows.len() * products.positive.len())?;
        Ok(rows)
    }
}
