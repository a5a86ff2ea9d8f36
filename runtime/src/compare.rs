//! `==` and `compare`: one walk over two values, left to right, at any depth and within the limits.

use std::{cmp::Ordering, sync::Arc};

use smallvec::SmallVec;

use crate::{
    Collection, Image, Kind, Packed, Role, Tag, Trap, TrapCode, Value, View, Vm, large_record::LARGE_RECORD,
};

/// How deep a comparison goes on the thread's own stack.
const RECURSION_DEPTH: u32 = 32;

/// The order of values of different sorts. Those from `Function` on have none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Int,
    Float,
    String,
    Tuple,
    List,
    Cell,
    Record,
    Array,
    Set,
    Dict,
    Collection(Collection),
    Packed(Packed),
    Opaque,
    Function,
    Codata,
    Host,
}

#[inline]
fn sort(image: &Image, view: View) -> Sort {
    match view {
        View::Int(_) => Sort::Int,
        View::Float(_) => Sort::Float,
        View::String(_) => Sort::String,
        View::Tuple(_) => Sort::Tuple,
        View::Record(_) => Sort::Record,
        View::Array(_) => Sort::Array,
        View::Collection(kind) => Sort::Collection(kind),
        View::Packed(sort, _) => Sort::Packed(sort),
        View::Closure(_) => Sort::Function,
        View::Suspension(_) => Sort::Codata,
        View::Host(_) => Sort::Host,
        View::Cell(tag, _) if Tag(tag) == Tag::CONS || Tag(tag) == Value::NIL.tag() => Sort::List,
        View::Cell(tag, _) => match image.constructors[tag as usize].role {
            Role::Plain => Sort::Cell,
            Role::Codata(_) => Sort::Codata,
            Role::Opaque(_) => Sort::Opaque,
            Role::Dict => Sort::Dict,
            Role::Set => Sort::Set,
        },
    }
}

type Sequences<'a> = (&'a [Value], &'a [Value]);

/// What two values show without looking at their parts.
enum Step<'a> {
    Settled(Ordering),
    Parts(Sequences<'a>),
    Contents(Vec<Value>, Vec<Value>),
}

impl Vm {
    pub fn equal(&mut self, left: Value, right: Value) -> Result<bool, Trap> {
        Ok(self.descend::<false>(left, right, RECURSION_DEPTH)?.is_eq())
    }

    pub fn compare(&mut self, left: Value, right: Value) -> Result<Ordering, Trap> {
        self.descend::<true>(left, right, RECURSION_DEPTH)
    }

    #[inline(always)]
    fn compare_strings(&mut self, left: Value, right: Value) -> Result<Ordering, Trap> {
        self.charge_bytes(left.size().bytes.min(right.size().bytes))?;
        Ok(left.order_strings(right))
    }

    /// Whether values with this tag are compared by their tags and fields alone.
    #[inline(always)]
    fn is_plain(&self, tag: Tag) -> bool {
        match self.image().constructors.get(tag.0 as usize) {
            Some(constructor) => constructor.role == Role::Plain,
            None => tag < Tag::DYNAMIC_RECORD,
        }
    }

    /// Settles the common cases by recursion, and leaves the rest, and all below `depth`, to [`Vm::walk`].
    fn descend<const ORDERED: bool>(
        &mut self,
        mut left: Value,
        mut right: Value,
        depth: u32,
    ) -> Result<Ordering, Trap> {
        let ints = |left: Value, right: Value| {
            (left.is_int() && right.is_int()).then(|| (left.bits() as i64).cmp(&(right.bits() as i64)))
        };
        while left.is_pointer() && right.is_pointer() {
            let same_header = (left.header() ^ right.header()) & !Value::OWNED == 0;
            if left.has_kind(Kind::String) && right.has_kind(Kind::String) {
                return if ORDERED || left.size() == right.size() {
                    self.compare_strings(left, right)
                } else {
                    Ok(Ordering::Less)
                };
            }
            if !self.is_plain(left.object_tag()) {
                break;
            }
            if !(ORDERED || same_header) && self.is_plain(right.object_tag()) {
                return Ok(Ordering::Less);
            }
            let ([lefts @ .., last], [rights @ .., other_last]) = (left.words(), right.words()) else {
                break;
            };
            if !same_header || depth == 0 {
                break;
            }
            self.charge(1 + lefts.len())?;
            for (&left, &right) in lefts.iter().zip(rights) {
                let order =
                    ints(left, right).map_or_else(|| self.descend::<ORDERED>(left, right, depth - 1), Ok)?;
                if order.is_ne() {
                    return Ok(order);
                }
            }
            (left, right) = (*last, *other_last);
        }
        match ints(left, right) {
            Some(order) => Ok(order),
            None if left == right && left.is_immediate() && self.is_plain(left.tag()) => Ok(Ordering::Equal),
            None => self.compare_tops::<ORDERED>(left, right),
        }
    }

    #[inline(never)]
    fn compare_tops<const ORDERED: bool>(&mut self, left: Value, right: Value) -> Result<Ordering, Trap> {
        match self.step::<ORDERED>(&self.shared().image, left, right)? {
            Step::Settled(order) => Ok(order),
            first => self.walk::<ORDERED>(first),
        }
    }

    /// Unless `ORDERED`, any result but `Equal` only means that the values differ.
    #[inline(never)]
    fn walk<const ORDERED: bool>(&mut self, first: Step) -> Result<Ordering, Trap> {
        let image = &*self.shared().image;
        let mut waiting: SmallVec<[Sequences; 8]> = SmallVec::new();
        // Contents that `waiting` borrows, with its height when they were made.
        let mut borrowed: Vec<(usize, Vec<Value>, Vec<Value>)> = Vec::new();
        let mut current: Sequences = match &first {
            Step::Settled(order) => return Ok(*order),
            Step::Parts(parts) => *parts,
            Step::Contents(left, right) => (left, right),
        };
        loop {
            let ([left, lefts @ ..], [right, rights @ ..]) = current else {
                let order = current.0.len().cmp(&current.1.len());
                while borrowed.pop_if(|(height, ..)| *height >= waiting.len()).is_some() {}
                match waiting.pop() {
                    Some(outer) if order.is_eq() => current = outer,
                    _ => return Ok(order),
                }
                continue;
            };
            current = (lefts, rights);
            self.charge(1)?;
            let step = self.step::<ORDERED>(image, *left, *right)?;
            // The last part of a list or tree needs no place on the stack.
            let is_last = lefts.is_empty() && rights.is_empty();
            if !is_last && !matches!(step, Step::Settled(_)) {
                waiting.try_reserve(1).map_err(|_| Trap::refused_memory())?;
                waiting.push(current);
            }
            match step {
                Step::Settled(Ordering::Equal) => {}
                Step::Settled(order) => return Ok(order),
                Step::Parts(parts) => current = parts,
                Step::Contents(left, right) => {
                    // SAFETY: `borrowed` keeps both until nothing at this height or above is left to do.
                    current = unsafe { (&*std::ptr::from_ref(&left[..]), &*std::ptr::from_ref(&right[..])) };
                    borrowed.push((waiting.len(), left, right));
                }
            }
        }
    }

    #[inline(always)]
    fn step<'a, const ORDERED: bool>(
        &mut self,
        image: &Image,
        left: Value,
        right: Value,
    ) -> Result<Step<'a>, Trap> {
        if left.is_int() && right.is_int() {
            return Ok(Step::Settled(left.as_int().cmp(&right.as_int())));
        }
        let views = (left.unbound_view(), right.unbound_view());
        for view in [views.0, views.1] {
            // It may have had to be flattened.
            if let View::Record(fields) = view
                && fields.len() >= LARGE_RECORD
            {
                self.charge_bytes(size_of_val(fields))?;
            }
        }
        let sorts = (sort(image, views.0), sort(image, views.1));
        let opaque = |sort| matches!(sort, Sort::Function | Sort::Codata);
        if if ORDERED { sorts.0.max(sorts.1) >= Sort::Function } else { opaque(sorts.0) && opaque(sorts.1) } {
            return Err(incomparable(sorts.0.max(sorts.1)));
        }
        if sorts.0 != sorts.1 {
            return Ok(Step::Settled(sorts.0.cmp(&sorts.1)));
        }
        let same = |equal| if equal { Ordering::Equal } else { Ordering::Less };
        let order = match views {
            (View::Float(x), View::Float(y)) if ORDERED => {
                x.partial_cmp(&y).unwrap_or(x.is_nan().cmp(&y.is_nan()))
            }
            (View::Float(x), View::Float(y)) => same(x == y),
            (View::String(_), _) => self.compare_strings(left, right)?,
            (View::Packed(sort, left), View::Packed(_, right)) => {
                self.charge_bytes(left.len().min(right.len()))?;
                sort.order(left, right)
            }
            (View::Host(_), _) => same(Arc::ptr_eq(left.as_host_object(), right.as_host_object())),
            (View::Collection(_), _) => {
                return Ok(Step::Contents(self.canonical_contents(left)?, self.canonical_contents(right)?));
            }
            _ if sorts.0 == Sort::Dict => {
                return Ok(Step::Contents(self.dict_contents(left, true)?, self.dict_contents(right, true)?));
            }
            _ => {
                let order = match views {
                    (View::Cell(a, _), View::Cell(b, _))
                        if a != b && ORDERED && matches!(sorts.0, Sort::Cell | Sort::Opaque) =>
                    {
                        let key = |tag: u32| {
                            let constructor = &image.constructors[tag as usize];
                            let owner = match constructor.role {
                                Role::Opaque(owner) => Some((&image.codatatypes[owner as usize], owner)),
                                _ => None,
                            };
                            (owner, &constructor.name, constructor.arity, tag)
                        };
                        key(a).cmp(&key(b))
                    }
                    (View::Cell(a, _), View::Cell(b, _)) => a.cmp(&b),
                    (View::Tuple(a), View::Tuple(b)) if !ORDERED => same(a.len() == b.len()),
                    (View::Record(_), _) => self.compare_labels(image.labels(left), image.labels(right))?,
                    _ => Ordering::Equal,
                };
                if order.is_eq() {
                    return Ok(Step::Parts((left.parts(), right.parts())));
                }
                order
            }
        };
        Ok(Step::Settled(order))
    }

    fn compare_labels(&mut self, left: &[Value], right: &[Value]) -> Result<Ordering, Trap> {
        if std::ptr::eq(left, right) {
            return Ok(Ordering::Equal);
        }
        for (&left, &right) in left.iter().zip(right) {
            self.charge(1)?;
            match self.compare_strings(left, right)? {
                Ordering::Equal => {}
                order => return Ok(order),
            }
        }
        Ok(left.len().cmp(&right.len()))
    }
}

#[cold]
fn incomparable(sort: Sort) -> Trap {
    match sort {
        Sort::Host => Trap::new(TrapCode::Incomparable, "the host's objects have no order"),
        _ => TrapCode::Incomparable.into(),
    }
}
