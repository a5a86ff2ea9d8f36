//! Lists, options and scratch space, on any [`Machine`].

use super::{Failure, Kind, Known, Machine};

pub type Outcome<M, T = <M as Machine>::Value> = Result<T, <M as Machine>::Stop>;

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
