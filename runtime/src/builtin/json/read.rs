//! JSON text to the machine's values.

use std::{borrow::Cow, ops::Range};

use super::scan::{Scalar, Visitor, scan};
use crate::builtin::{
    Kind, Known, Machine, Packed, bigint,
    document::without_byte_order_mark,
    number::is_int,
    record::RecordMaker,
    values::{Outcome, Values},
};

/// The one label of the record that stands for a large whole number.
const BIG: &str = "big";

pub fn parse<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    let text = without_byte_order_mark(text);
    machine.scan(text.len())?;
    let mut builder = Builder {
        machine,
        starts: Vec::new(),
        labels: Vec::new(),
        values: Vec::new(),
        records: RecordMaker::new(),
    };
    let parsed = scan(text, &mut builder)?.map(|()| builder.values.swap_remove(0));
    machine.result(parsed)
}

/// An Int, or else a Float, if that gives back these decimal digits. Otherwise `{big: n}`.
pub fn whole_number<M: Machine>(machine: &mut M, digits: &str) -> Outcome<M> {
    if let Some(number) = digits.parse().ok().filter(|&number| is_int(number)) {
        return Ok(M::int(number));
    }
    if let Some(number) = digits.parse::<f64>().ok().filter(|number| number.to_string() == digits) {
        return machine.float(number);
    }
    let number = bigint::from_decimal(machine, digits)?;
    machine.record_of([(BIG, number)])
}

/// The packed number of a BigInt, or of `{big: n}`.
pub fn big_number<'v, M: Machine>(machine: &M, value: &'v M::Value) -> Option<&'v [u8]> {
    let number = match machine.kind(value) {
        Kind::Record if M::fields(value).len() == 1 && machine.label(value, 0) == BIG => &M::fields(value)[0],
        _ => value,
    };
    (machine.kind(number) == Kind::Packed(Packed::BigInt)).then(|| M::as_packed(number))
}

struct Builder<'m, 't, M: Machine> {
    machine: &'m mut M,
    /// For each array or object that is still open, where its members start in `values`.
    starts: Vec<usize>,
    labels: Vec<Cow<'t, str>>,
    values: Vec<M::Value>,
    records: RecordMaker<'t, M>,
}

impl<'t, M: Machine> Visitor<'t> for Builder<'_, 't, M> {
    type Stop = M::Stop;

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar, _: Range<usize>) -> Outcome<M, ()> {
        let machine = &mut *self.machine;
        machine.work(1)?;
        let value = match scalar {
            Scalar::Null => machine.cell(Known::Null, &[])?,
            Scalar::Bool(holds) => machine.bool(holds)?,
            Scalar::Int(number) => M::int(number),
            Scalar::Whole(digits) => whole_number(machine, digits)?,
            Scalar::Float(number) => machine.float(number)?,
            Scalar::String(text) => machine.string(text)?,
        };
        machine.push(&mut self.values, value)
    }

    #[inline(always)]
    fn open(&mut self, _: usize) -> Outcome<M, ()> {
        self.machine.push(&mut self.starts, self.values.len())
    }

    #[inline(always)]
    fn key(&mut self, key: Cow<'t, str>, _: Range<usize>) -> Outcome<M, ()> {
        self.machine.push(&mut self.labels, key)
    }

    fn close(&mut self, is_object: bool, _: usize) -> Outcome<M, ()> {
        self.machine.work(1)?;
        let start = self.starts.pop().expect("only what is open is closed");
        let members = &self.values[start..];
        let value = if is_object {
            let first_label = self.labels.len() - members.len();
            let record = self.records.record(self.machine, &self.labels[first_label..], members)?;
            self.labels.truncate(first_label);
            record
        } else {
            self.machine.list_of(members)?
        };
        self.values.truncate(start);
        self.machine.push(&mut self.values, value)
    }
}
