//! One word for every value, and the layout of the objects that words point to.
//!
//! | low bits | the word is |
//! |---|---|
//! | `xx0` | an Int, `n << 1` |
//! | `001` | the address of an object, plus one |
//! | `101` | a value without fields, `tag << 3`: a constructor, `()` or [`Value::HOLE`] |
//! | `x11` | a Float, by Melançon, Feeley and Serrano's *Float Self-Tagging* |
//!
//! An object is a header, `tag << 32 | words << 1 | owned`, and then that many words.
//!
//! A `Value` is not a root: see [`Vm::new`](crate::Vm::new) for how long it stays good. The public
//! accessors check that they are used on the right kind of value, and those private to this crate do not.

use std::{fmt, slice};

use crate::{Collection, Packed};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// The top byte of a [`Tag`]. Each variant says what the tag's index and the object's words are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Kind {
    /// The constructor; its fields.
    Cell,
    /// The number of components; the components.
    Tuple,
    /// The shape; the fields, ordered by the bytes of their labels. After those of a
    /// [`Tag::DYNAMIC_RECORD`] comes an object that holds the labels, and if it is large perhaps more fields.
    Record,
    /// The function; what it captured. The function takes the closure as its first argument.
    Closure,
    /// The codatatype; the body as a closure without parameters, and later the cell that it gave.
    Suspension,
    /// The [`Collection`]; what that describes.
    Array,
    /// The host's type; the address of the host's object.
    Host,
    /// What [`Value::PADDING_OFFSET`] and its neighbours describe; UTF-8, or a view of it in another object.
    String,
    /// Zero; the bits of a Float that does not fit in a word.
    Float,
    /// The [`Packed`] sort; the number of bytes as an Int, and then the bytes.
    Packed,
}

/// What an object or a value without fields is: `kind << 24 | index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Tag(pub u32);

impl Tag {
    pub const KIND_SHIFT: u32 = 24;
    /// Constructors, shapes, functions and codatatypes are each numbered below this.
    pub const INDEX_LIMIT: u32 = (1 << Tag::KIND_SHIFT) - 1;
    pub const CONS: Tag = Tag(3);
    pub const SOME: Tag = Tag(5);
    pub const OK: Tag = Tag(6);
    pub const ERR: Tag = Tag(7);
    /// A record whose set of labels is not a shape of the image.
    pub const DYNAMIC_RECORD: Tag = Tag::new(Kind::Record, Tag::INDEX_LIMIT);
    pub const ARRAY: Tag = Collection::Array.tag();
    /// The labels of a record, which no script sees.
    pub(crate) const LABELS: Tag = Tag::new(Kind::Array, Tag::INDEX_LIMIT);
    pub const FLOAT: Tag = Tag::new(Kind::Float, 0);

    #[inline]
    pub const fn new(kind: Kind, index: u32) -> Tag {
        Tag((kind as u32) << Tag::KIND_SHIFT | index)
    }

    #[inline]
    pub const fn tuple(components: usize) -> Tag {
        Tag::new(Kind::Tuple, components as u32)
    }

    #[inline]
    pub const fn kind(self) -> Kind {
        match self.0 >> Tag::KIND_SHIFT {
            0 => Kind::Cell,
            1 => Kind::Tuple,
            2 => Kind::Record,
            3 => Kind::Closure,
            4 => Kind::Suspension,
            5 => Kind::Array,
            6 => Kind::Host,
            7 => Kind::String,
            8 => Kind::Float,
            _ => Kind::Packed,
        }
    }

    #[inline]
    pub const fn index(self) -> u32 {
        self.0 & Tag::INDEX_LIMIT
    }

    /// The first word of an object with this tag and `words` more words.
    #[inline]
    pub const fn header(self, words: usize) -> u64 {
        (self.0 as u64) << 32 | (words as u64) << 1
    }
}

/// The most words that an object has after its header.
pub const MAX_OBJECT_WORDS: usize = (1 << 31) - 1;

#[inline(always)]
pub(crate) fn header_words(header: u64) -> usize {
    (header as u32 >> 1) as usize
}

#[inline(always)]
pub(crate) fn header_holds_values(header: u64) -> bool {
    header < Tag::new(Kind::Host, 0).header(0)
}

/// A value taken apart, for code that handles every kind.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Int(i64),
    Float(f64),
    String(&'a str),
    /// A constructor, of data or of codata, and its fields if it has any.
    Cell(u32, &'a [Value]),
    Tuple(&'a [Value]),
    /// The fields, in the order of [`Image::labels`](crate::Image::labels).
    Record(&'a [Value]),
    Array(&'a [Value]),
    /// Any but an array; see [`Vm::contents`](crate::Vm::contents).
    Collection(Collection),
    Packed(Packed, &'a [u8]),
    /// The function.
    Closure(u32),
    /// The codatatype.
    Suspension(u32),
    /// The host's type.
    Host(u32),
}

impl Value {
    pub const POINTER_BITS: u64 = 0b001;
    pub const IMMEDIATE_BITS: u64 = 0b101;
    pub const FLOAT_BITS: u64 = 0b11;
    /// A Float's word is `(bits + FLOAT_BIAS).rotate_left(FLOAT_ROTATION)`, provided that ends in
    /// [`Value::FLOAT_BITS`]. It does for zero, infinity, NaN and magnitudes from 2^-127 up to 2^129.
    pub const FLOAT_BIAS: u64 = 7 << 59;
    pub const FLOAT_ROTATION: u32 = 4;

    /// Offsets from a pointer's word: to the `u64` header, the `u32` count of words times two, the `u32`
    /// tag, the `u8` kind and the first field.
    pub const HEADER_OFFSET: i32 = -1;
    pub const SIZE_OFFSET: i32 = -1;
    pub const TAG_OFFSET: i32 = 3;
    pub const KIND_OFFSET: i32 = 6;
    pub const FIELDS_OFFSET: i32 = 7;
    /// To the first slot of a [`Collection`].
    pub const SLOTS_OFFSET: i32 = Value::FIELDS_OFFSET + 8;

    pub const MIN_INT: i64 = i64::MIN >> 1;
    pub const MAX_INT: i64 = i64::MAX >> 1;

    pub const FALSE: Value = Value::immediate(Tag(0));
    pub const TRUE: Value = Value::immediate(Tag(1));
    pub const NIL: Value = Value::immediate(Tag(2));
    pub const NONE: Value = Value::immediate(Tag(4));
    pub const LESS: Value = Value::immediate(Tag(8));
    pub const EQUAL: Value = Value::immediate(Tag(9));
    pub const GREATER: Value = Value::immediate(Tag(10));
    pub const UNIT: Value = Value::immediate(Tag::tuple(0));
    /// A field that is filled later, once, by a plain store: the collector keeps track of holes.
    pub const HOLE: Value = Value::immediate(Tag(Tag::INDEX_LIMIT));

    /// # Safety
    /// `bits` are those of a value that is still good.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    /// Also for the words that are no values, such as headers and unboxed Floats.
    #[inline(always)]
    pub(crate) const fn raw(bits: u64) -> Value {
        Value(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// Wraps round if `n` is out of range.
    #[inline(always)]
    pub const fn int(n: i64) -> Value {
        Value((n as u64) << 1)
    }

    #[inline]
    pub fn checked_int(n: i64) -> Option<Value> {
        n.checked_mul(2).map(|bits| Value(bits as u64))
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        Value::immediate(Tag(truth as u32))
    }

    #[inline(always)]
    pub const fn ordering(order: std::cmp::Ordering) -> Value {
        Value::immediate(Tag((9 + order as i32) as u32))
    }

    #[inline(always)]
    pub const fn immediate(tag: Tag) -> Value {
        Value((tag.0 as u64) << 3 | Value::IMMEDIATE_BITS)
    }

    /// `x`, if it needs no box.
    #[inline(always)]
    pub fn small_float(x: f64) -> Option<Value> {
        let word = x.to_bits().wrapping_add(Value::FLOAT_BIAS).rotate_left(Value::FLOAT_ROTATION);
        (word & 3 == Value::FLOAT_BITS).then_some(Value(word))
    }

    #[inline(always)]
    pub(crate) fn from_object(header: *mut u64) -> Value {
        Value(header as u64 + Value::POINTER_BITS)
    }

    #[inline(always)]
    pub const fn is_int(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        self.0 & 7 == Value::POINTER_BITS
    }

    #[inline(always)]
    pub const fn is_immediate(self) -> bool {
        self.0 & 7 == Value::IMMEDIATE_BITS
    }

    #[inline]
    pub fn is_float(self) -> bool {
        self.0 & 3 == Value::FLOAT_BITS || self.has_tag(Tag::FLOAT)
    }

    /// Whether this is an object with that tag. Any value may be asked.
    #[inline(always)]
    pub fn has_tag(self, tag: Tag) -> bool {
        self.is_pointer() && self.object_tag() == tag
    }

    /// Whether this is an object of that kind. Any value may be asked.
    #[inline(always)]
    pub fn has_kind(self, kind: Kind) -> bool {
        self.is_pointer() && self.object_tag().0 >> Tag::KIND_SHIFT == kind as u32
    }

    #[inline(always)]
    pub const fn as_int(self) -> i64 {
        self.0 as i64 >> 1
    }

    #[inline(always)]
    pub fn as_float(self) -> f64 {
        assert!(self.is_float());
        self.float()
    }

    #[inline(always)]
    pub(crate) fn float(self) -> f64 {
        f64::from_bits(if self.0 & 2 != 0 {
            self.0.rotate_right(Value::FLOAT_ROTATION).wrapping_sub(Value::FLOAT_BIAS)
        } else {
            std::hint::cold_path();
            self.word(0).0
        })
    }

    /// The tag of an object or of a value without fields.
    #[inline(always)]
    pub fn tag(self) -> Tag {
        if self.is_pointer() { self.object_tag() } else { Tag((self.0 >> 3) as u32) }
    }

    #[inline(always)]
    pub(crate) fn object_tag(self) -> Tag {
        Tag((self.header() >> 32) as u32)
    }

    #[inline(always)]
    pub(crate) fn object(self) -> *mut u64 {
        self.0.wrapping_sub(Value::POINTER_BITS) as *mut u64
    }

    #[inline(always)]
    pub(crate) fn header(self) -> u64 {
        // SAFETY: callers know that the value points to an object.
        unsafe { self.object().read() }
    }

    #[inline(always)]
    pub(crate) fn slot(self, index: usize) -> *mut Value {
        self.object().wrapping_add(1 + index).cast()
    }

    #[inline(always)]
    pub fn field(self, index: usize) -> Value {
        self.parts()[index]
    }

    /// A word after the header.
    #[inline(always)]
    pub(crate) fn word(self, index: usize) -> Value {
        // SAFETY: callers know that the value points to an object that has this word.
        unsafe { self.slot(index).read() }
    }

    /// Every word after an object's header.
    #[inline(always)]
    pub(crate) fn words<'a>(self) -> &'a [Value] {
        // SAFETY: callers know that the value points to an object, and its header has its size.
        unsafe { slice::from_raw_parts(self.slot(0), header_words(self.header())) }
    }

    /// The fields of a cell or record, the components of a tuple, what a closure captured, or the elements
    /// of an array, heap or queue. Other values have none.
    #[inline]
    pub fn fields(&self) -> &[Value] {
        self.parts()
    }

    /// [`Value::fields`], for callers that drop them before the next safepoint.
    #[inline(always)]
    pub(crate) fn parts<'a>(self) -> &'a [Value] {
        if !self.is_pointer() {
            return &[];
        }
        let (tag, words) = (self.object_tag(), self.words());
        match tag.kind() {
            Kind::Cell | Kind::Tuple | Kind::Closure => words,
            Kind::Record if let Some(spine) = self.spine() => self.flattened(spine).1,
            Kind::Record => &words[..words.len() - usize::from(tag == Tag::DYNAMIC_RECORD)],
            Kind::Array if Collection::of(tag) != Collection::Table => &words[self.used()],
            _ => &[],
        }
    }

    /// The elements of a list.
    pub fn elements(self) -> impl Iterator<Item = Value> + Clone {
        let cell = |list: Value| list.has_tag(Tag::CONS).then_some(list);
        std::iter::successors(cell(self), move |list| cell(list.word(1))).map(|list| list.word(0))
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        self.unbound_view()
    }

    /// [`Value::view`], for callers that drop it before the next safepoint.
    #[inline]
    pub(crate) fn unbound_view<'a>(self) -> View<'a> {
        if self.is_int() {
            return View::Int(self.as_int());
        }
        if self.0 & 3 == Value::FLOAT_BITS {
            return View::Float(self.as_float());
        }
        let tag = self.tag();
        match tag.kind() {
            Kind::Cell => View::Cell(tag.index(), self.parts()),
            Kind::Tuple => View::Tuple(self.parts()),
            Kind::Record => View::Record(self.parts()),
            Kind::Closure => View::Closure(tag.index()),
            Kind::Suspension => View::Suspension(tag.index()),
            Kind::Array if tag == Tag::ARRAY => View::Array(self.parts()),
            Kind::Array => View::Collection(Collection::of(tag)),
            Kind::Host => View::Host(tag.index()),
            Kind::String => View::String(self.text()),
            Kind::Packed => View::Packed(Packed::ALL[tag.index() as usize], self.packed_bytes()),
            Kind::Float => View::Float(self.as_float()),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Value({:#x})", self.0)
    }
}
