//! Reading the rows below a header into records of a given type.

use std::collections::{BTreeMap, HashMap};

use super::{
    Attempt, Source,
    cell::{Convention, Reading, Wanted},
    header::{self, Header},
    number::{self, DECIMAL_MARKS},
    records::Records,
};
use crate::builtin::{
    Known, Library,
    document::{excerpt, line_number},
    schema::{Head, NodeId, Row, Schema, first_fault},
    values::{Outcome, Values},
};

/// The shapes of this many sets of present fields are remembered.
const MAX_SHAPES: usize = 1024;

/// This many cells that can be read only one way are enough to settle how the others are.
const ENOUGH_EVIDENCE: usize = 1000;

struct Field<'s> {
    label: String,
    column: usize,
    wanted: Wanted<'s>,
    is_required: bool,
}

struct Decoder<'s, 't, M: Library> {
    source: Source<'t>,
    separator: u8,
    /// Sorted by label.
    fields: Vec<Field<'s>>,
    header_width: usize,
    convention: Convention,
    has_surveyed: bool,
    /// The values of the row in hand, and the fields that it leaves out.
    values: Vec<M::Value>,
    absent: Vec<usize>,
    full_shape: Option<M::Shape>,
    shapes: HashMap<Vec<usize>, M::Shape, rustc_hash::FxBuildHasher>,
}

/// `schema` is that of the list of rows.
pub fn decode<M: Library>(
    machine: &mut M,
    source: Source,
    schema: &Schema,
    decimal: Option<u8>,
    is_day_first: Option<bool>,
) -> Attempt<M, M::Value> {
    let lists = schema.nodes[0].rows(Head::Cell(Known::Cons as u32)).unwrap_or_default();
    let (element, alternatives) = match lists.first().map(|list| list.columns[0].node) {
        Some(element) if schema.nodes[element].rows(Head::Record).is_none_or(|rows| !rows.is_empty()) => {
            (element, schema.nodes[element].rows(Head::Record).unwrap_or_default())
        }
        _ => return Ok(Err("rows are read into records, and the type has none".into())),
    };
    // For each label, its type in each alternative, and in how many it is required.
    let mut declared: BTreeMap<&str, (Vec<NodeId>, usize)> = BTreeMap::new();
    for column in alternatives.iter().flat_map(|row| &row.columns) {
        machine.work(1)?;
        let (nodes, required) = declared.entry(&column.label).or_default();
        nodes.push(column.node);
        *required += usize::from(!column.is_optional);
    }
    let labels: Vec<_> =
        declared.iter().map(|(&label, &(_, required))| (label, required == alternatives.len())).collect();
    let Header { mut records, separator, columns } = match header::find(machine, source, &labels)? {
        Ok(header) => header,
        Err(cause) => return Ok(Err(cause)),
    };
    let found = labels.iter().zip(declared.values()).zip(columns);
    let mut fields: Vec<Field> = found
        .filter_map(|((&(label, is_required), (nodes, _)), column)| {
            let wanted = Wanted::new(schema, nodes.iter().copied());
            Some(Field { label: label.to_owned(), column: column?, wanted, is_required })
        })
        .collect();
    if let Err(cause) = add_other_columns(machine, &mut fields, &records, schema, alternatives)? {
        return Ok(Err(format!("line {}: {cause}", line_number(source.text, records.position(0)))));
    }
    let mut decoder = Decoder {
        source: Source { start: records.position(0), ..source },
        separator,
        fields,
        header_width: records.len(),
        convention: Convention {
            decimal,
            is_strict: decimal.is_some(),
            favours_point: separator == b',',
            is_day_first,
        },
        has_surveyed: false,
        values: Vec::new(),
        absent: Vec::new(),
        full_shape: None,
        shapes: HashMap::default(),
    };
    let mut rows = Vec::new();
    loop {
        match records.advance(machine)? {
            Ok(true) if records.is_blank() => continue,
            Ok(true) => {}
            Ok(false) => return machine.list_of(&rows).map(Ok),
            Err(malformed) => return Ok(Err(malformed.describe(source.text))),
        }
        let (column, cause) = match decoder.row(machine, &records)? {
            // Each cell fits one alternative or another, which need not be the same.
            Ok(row)
                if alternatives.len() > 1
                    && let Some(cause) = first_fault(machine, schema, element, &row)? =>
            {
                (0, cause)
            }
            Ok(row) => {
                machine.push(&mut rows, row)?;
                continue;
            }
            Err(fault) => fault,
        };
        return Ok(Err(format!("line {}: {cause}", line_number(source.text, records.position(column)))));
    }
}

/// A map, such as `{..: Int}`, takes the columns that no field names, under their own names.
fn add_other_columns<'s, M: Library>(
    machine: &mut M,
    fields: &mut Vec<Field<'s>>,
    header: &Records,
    schema: &'s Schema,
    alternatives: &[Row],
) -> Attempt<M, ()> {
    let &[Row { others: Some(others), .. }] = alternatives else { return Ok(Ok(())) };
    if schema.nodes[others].other_heads {
        return Ok(Ok(()));
    }
    let mut is_taken = vec![false; header.len()];
    fields.iter().for_each(|field| is_taken[field.column] = true);
    for (column, name) in header.cells().map(str::trim).enumerate() {
        machine.scan(16 * name.len())?;
        if !is_taken[column] && !name.is_empty() {
            let wanted = Wanted::new(schema, [others].into_iter());
            machine.push(fields, Field { label: name.to_owned(), column, wanted, is_required: false })?;
        }
    }
    fields.sort_by(|a, b| a.label.cmp(&b.label));
    Ok(match fields.windows(2).find(|pair| pair[0].label == pair[1].label) {
        Some(pair) => Err(format!("two columns are called `{}`", excerpt(&pair[0].label))),
        None => Ok(()),
    })
}

impl<'s, M: Library> Decoder<'s, '_, M> {
    /// The record for a row, or the column at fault and the cause.
    fn row(&mut self, machine: &mut M, row: &Records) -> Outcome<M, Result<M::Value, (usize, String)>> {
        let widths = |width: usize| {
            format!(
                "this row has {} cell{}, and the header has {width}",
                row.len(),
                if row.len() == 1 { "" } else { "s" }
            )
        };
        if row.len() > self.header_width
            && row.cells().skip(self.header_width).any(|cell| !cell.trim().is_empty())
        {
            let advice = "a cell that holds the separator needs quotes";
            return Ok(Err((self.header_width, format!("{}; {advice}", widths(self.header_width)))));
        }
        self.values.clear();
        self.absent.clear();
        machine.work(self.fields.len() as u64)?;
        for (index, field) in self.fields.iter().enumerate() {
            let cell = match row.cell(field.column) {
                None if field.is_required => return Ok(Err((field.column, widths(self.header_width)))),
                Some(cell) if field.is_required || !cell.trim_start().is_empty() => cell,
                _ => {
                    self.absent.push(index);
                    continue;
                }
            };
            let (label, found) = (|| excerpt(&field.label), || excerpt(cell));
            let cause = match field.wanted.read(machine, cell, self.convention)? {
                Reading::Value(value) => {
                    self.values.push(value);
                    continue;
                }
                Reading::Unfit if cell.is_empty() => {
                    format!("{}: expected {}, found an empty cell", label(), field.wanted.shown())
                }
                Reading::Unfit => {
                    format!("{}: expected {}, found \"{}\"", label(), field.wanted.shown(), found())
                }
                Reading::Ambiguous(_) if !self.has_surveyed => {
                    self.survey(machine)?;
                    return self.row(machine, row);
                }
                Reading::Ambiguous(advice) => {
                    format!("{}: \"{}\" {advice} with csv.decode_with", label(), found())
                }
            };
            return Ok(Err((field.column, cause)));
        }
        let shape = self.shape(machine)?;
        machine.record(&shape, &self.values).map(Ok)
    }

    fn shape(&mut self, machine: &mut M) -> Outcome<M, M::Shape> {
        let known =
            if self.absent.is_empty() { self.full_shape.as_ref() } else { self.shapes.get(&self.absent) };
        if let Some(shape) = known {
            return Ok(shape.clone());
        }
        let present =
            self.fields.iter().enumerate().filter(|(index, _)| self.absent.binary_search(index).is_err());
        let shape = machine.shape(&present.map(|(_, field)| &*field.label).collect::<Vec<_>>())?;
        if self.absent.is_empty() {
            self.full_shape = Some(shape.clone());
        } else if self.shapes.len() < MAX_SHAPES {
            self.shapes.insert(self.absent.clone(), shape.clone());
        }
        Ok(shape)
    }

    /// Settles what the program has not, as far as the text's other cells agree.
    fn survey(&mut self, machine: &mut M) -> Outcome<M, ()> {
        self.has_surveyed = true;
        let mark = self.agreed_reading(machine, Wanted::is_numeric, |cell| {
            number::readings(cell).map(|it| it.is_some())
        })?;
        self.convention.decimal = self.convention.decimal.or(mark.map(|index| DECIMAL_MARKS[index]));
        #[cfg(feature = "time")]
        {
            use crate::builtin::{Packed, time::date_readings};
            let takes_dates = |wanted: &Wanted| wanted.takes(Packed::Date);
            let order =
                self.agreed_reading(machine, takes_dates, |cell| date_readings(cell).map(|it| it.is_some()))?;
            self.convention.is_day_first = self.convention.is_day_first.or(order.map(|index| index == 0));
        }
        Ok(())
    }

    /// Which of two readings is the only one for some cells, if the other is for none.
    fn agreed_reading(
        &self,
        machine: &mut M,
        is_relevant: impl Fn(&Wanted<'s>) -> bool,
        fits: impl Fn(&str) -> [bool; 2],
    ) -> Outcome<M, Option<usize>> {
        let relevant = self.fields.iter().filter(|field| is_relevant(&field.wanted));
        let columns: Vec<usize> = relevant.map(|field| field.column).collect();
        let (mut records, mut evidence) = (Records::new(self.source, self.separator), [0; 2]);
        while !columns.is_empty()
            && evidence[0] + evidence[1] < ENOUGH_EVIDENCE
            && matches!(records.advance(machine)?, Ok(true))
        {
            for cell in columns.iter().filter_map(|&column| records.cell(column)) {
                machine.work(8)?;
                let [first, second] = fits(cell.trim());
                evidence[usize::from(second)] += usize::from(first != second);
            }
        }
        Ok((0..2).find(|&index| evidence[index] > 0 && evidence[1 - index] == 0))
    }
}
