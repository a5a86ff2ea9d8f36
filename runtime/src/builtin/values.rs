//! Lists, options and scratch space, on any [`Machine`].

use super::{Failure, Kind, Known, Machine};

pub type Outcome<M, T = <M as Machine>::Value> = Result<T, <M as Machine>::Stop>;

/// What the program can be told as an `Err`, inside what stops it.
pub(super) type Attempt<M, T> = Outcome<M, Result<T, String>>;

/// Scanning or copying this many bytes costs one unit of fuel.
const BYTES_PER_UNIT: usize = 64;

pub(super) trait Values: Machine + Sized {
    fn count(count: usize) -> Self::Value {
        Self::int(count as i64)
    }

    fn elements<'a>(mut list: &'a Self::Value) -> impl Iterator<Item = &'a Self::Value>
    where
        Self::Value: 'a,
    {
        std::iter::from_fn(move || {
            let [head, tail] = Self::fields(list) else { return None };
            list = tail;
            Some(head)
        })
    }

    fn unit(&mut self) -> Outcome<Self> {
        self.tuple(&[])
    }

    fn bool(&mut self, holds: bool) -> Outcome<Self> {
        self.cell(if holds { Known::True } else { Known::False }, &[])
    }

    fn option(&mut self, value: Option<Self::Value>) -> Outcome<Self> {
        match value {
            Some(value) => self.cell(Known::Some, &[value]),
            None => self.cell(Known::None, &[]),
        }
    }

    fn optional_string(&mut self, text: Option<&str>) -> Outcome<Self> {
        let value = text.map(|text| self.string(text)).transpose()?;
        self.option(value)
    }

    fn result(&mut self, result: Result<Self::Value, String>) -> Outcome<Self> {
        match result {
            Ok(value) => self.cell(Known::Ok, &[value]),
            Err(message) => self.string(&message).and_then(|message| self.cell(Known::Err, &[message])),
        }
    }

    fn text_result(&mut self, result: Result<impl AsRef<str>, String>) -> Outcome<Self> {
        match result {
            Ok(text) => self.string(text.as_ref()).and_then(|text| self.result(Ok(text))),
            Err(message) => self.result(Err(message)),
        }
    }

    /// The labels are sorted.
    fn record_of<const N: usize>(&mut self, fields: [(&str, Self::Value); N]) -> Outcome<Self> {
        let shape = self.shape(&fields.each_ref().map(|(label, _)| *label))?;
        self.record(&shape, &fields.map(|(_, value)| value))
    }

    /// A field of a record of options, which has few.
    fn field<'v>(&self, record: &'v Self::Value, label: &str) -> Option<&'v Self::Value> {
        let fields = Self::fields(record);
        (0..fields.len()).find(|&index| self.label(record, index) == label).map(|index| &fields[index])
    }

    /// The list of what `make` gives for the items, last item first.
    fn reversed_list<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut make: impl FnMut(&mut Self, T) -> Outcome<Self>,
    ) -> Outcome<Self> {
        let mut list = self.cell(Known::Nil, &[])?;
        for item in items {
            self.work(1)?;
            let head = make(self, item)?;
            list = self.cell(Known::Cons, &[head, list])?;
        }
        Ok(list)
    }

    fn list<T>(
        &mut self,
        items: impl DoubleEndedIterator<Item = T>,
        make: impl FnMut(&mut Self, T) -> Outcome<Self>,
    ) -> Outcome<Self> {
        self.reversed_list(items.rev(), make)
    }

    fn list_of(&mut self, elements: &[Self::Value]) -> Outcome<Self> {
        self.list(elements.iter(), |_, element| Ok(element.clone()))
    }

    fn panic(&mut self, message: String) -> Self::Stop {
        self.fail(Failure::Panic(message))
    }

    /// Charges for one pass over this many bytes.
    fn scan(&mut self, bytes: usize) -> Outcome<Self, ()> {
        self.work(1 + (bytes / BYTES_PER_UNIT) as u64)
    }

    /// Makes room for `more` items in scratch space, which has to fit within the memory limit too.
    #[inline]
    fn reserve<T>(&mut self, scratch: &mut Vec<T>, more: usize) -> Outcome<Self, ()> {
        if scratch.capacity() - scratch.len() >= more {
            return Ok(());
        }
        self.check_room(scratch.len().saturating_add(more).saturating_mul(size_of::<T>()))?;
        scratch.try_reserve(more).map_err(|_| self.fail(Failure::OutOfMemory))
    }

    #[inline]
    fn push<T>(&mut self, scratch: &mut Vec<T>, item: T) -> Outcome<Self, ()> {
        self.reserve(scratch, 1)?;
        scratch.push(item);
        Ok(())
    }

    /// Stops with `memory` unless the system has this much to give: a crate that it refuses would abort.
    #[allow(dead_code, reason = "only modules behind features call it")]
    fn probe(&mut self, bytes: usize) -> Outcome<Self, ()> {
        const SURE_BYTES: usize = 1 << 16;
        let mut trial = Vec::<u8>::new();
        if bytes > SURE_BYTES && trial.try_reserve_exact(bytes).is_err() {
            return Err(self.fail(Failure::OutOfMemory));
        }
        // An allocation that nothing uses may be optimised away.
        std::hint::black_box(trial);
        Ok(())
    }

    /// Runs code that recurses on a stack of its own, since little is known of the caller's.
    #[cfg(any(feature = "regex", feature = "toml"))]
    fn with_stack<T>(&mut self, bytes: usize, run: impl FnOnce(&mut Self) -> T) -> Outcome<Self, T> {
        self.probe(2 * bytes).map(|()| stacker::grow(bytes, || run(self)))
    }

    /// Hands `sink` what `print` writes for the value.
    fn with_printed(
        &mut self,
        value: &Self::Value,
        sink: impl FnOnce(&mut Self, &str) -> Outcome<Self, ()>,
    ) -> Outcome<Self, ()> {
        let shown;
        let text = if self.kind(value) == Kind::String {
            Self::as_str(value)
        } else {
            shown = self.show(value)?;
            &shown
        };
        self.scan(text.len())?;
        sink(self, text)
    }
}

impl<M: Machine> Values for M {}
