//! What all instances of a program share: its tables, and static objects that the collector ignores.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    builtin::schema::Schema,
    string::{Buffer, LONG_BYTES, Size, VIEW_WORDS, string_words},
    value::{Kind, Tag, Value},
};

const FIRST_CHUNK_WORDS: usize = 256;

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Box<str>,
    pub arity: u32,
    pub role: Role,
}

/// How `show`, `==` and `compare` treat a constructor's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A constructor of that codatatype.
    Codata(u32),
    /// A constructor of an opaque type, whose name is listed among those of the codatatypes.
    Opaque(u32),
    /// Without fields, the empty dictionary; else a node whose fields start `left, key, value, right`.
    Dict,
    /// Has one field, a dictionary whose keys are the members.
    Set,
}

pub struct Image {
    /// Indexed by tag. The prelude's come first: see [`Value::FALSE`] and its neighbours.
    pub constructors: Vec<Constructor>,
    /// The name of each codatatype.
    pub codatatypes: Vec<Box<str>>,
    /// The name of each of the host's object types.
    pub host_types: Vec<Box<str>>,
    /// For each function, how many arguments a script passes to a closure of it.
    pub arities: Vec<u32>,
    /// How many constants each instance computes for itself.
    pub globals: u32,
    /// The types that `validate` and its like are used with.
    pub schemas: Vec<Arc<Schema>>,
    /// The array of labels of each shape.
    shapes: Vec<Value>,
    shapes_by_labels: FxHashMap<&'static [Value], u32>,
    strings: FxHashMap<&'static str, Value>,
    objects: FxHashMap<(Tag, &'static [Value]), Value>,
    /// Each is filled only up to its capacity, so objects never move.
    chunks: Vec<Vec<u64>>,
}

impl Image {
    /// # Safety
    /// The values that the image makes must not be used once it has been dropped.
    pub unsafe fn new() -> Image {
        Image {
            constructors: Vec::new(),
            codatatypes: Vec::new(),
            host_types: Vec::new(),
            arities: Vec::new(),
            globals: 0,
            schemas: Vec::new(),
            shapes: Vec::new(),
            shapes_by_labels: FxHashMap::default(),
            strings: FxHashMap::default(),
            objects: FxHashMap::default(),
            chunks: Vec::new(),
        }
    }

    pub fn add_constructor(&mut self, name: &str, arity: u32, role: Role) -> Tag {
        self.constructors.push(Constructor { name: name.into(), arity, role });
        Tag(self.constructors.len() as u32 - 1)
    }

    /// The constructor that programs name so. Takes linear time.
    pub fn find_constructor(&self, name: &str, arity: u32) -> Option<Tag> {
        let wanted = |c: &Constructor| c.role == Role::Plain && c.arity == arity && &*c.name == name;
        self.constructors.iter().position(wanted).map(|index| Tag(index as u32))
    }

    fn allocate(&mut self, tag: Tag, words: impl ExactSizeIterator<Item = u64>) -> Value {
        let needed = 1 + words.len();
        if self.chunks.last().is_none_or(|chunk| chunk.capacity() - chunk.len() < needed) {
            let usual = FIRST_CHUNK_WORDS << self.chunks.len().min(10);
            self.chunks.push(Vec::with_capacity(needed.max(usual)));
        }
        let chunk = self.chunks.last_mut().expect("a chunk has room");
        let start = chunk.len();
        chunk.push(tag.header(words.len()));
        chunk.extend(words);
        Value::from_object(chunk.as_mut_ptr().wrapping_add(start))
    }

    /// A static String, also used as a label. Equal texts give the same value.
    pub fn string(&mut self, text: &str) -> Value {
        if let Some(known) = self.find_string(text) {
            return known;
        }
        let size = Size::of(text);
        let mut blank = |tag, words| self.allocate(tag, std::iter::repeat_n(0, words));
        // SAFETY: each object is new, and has the layout for what is written to it. The buffer is left full, so
        // no instance writes to it.
        let string = unsafe {
            if size.bytes < LONG_BYTES || size.is_ascii() {
                let string = blank(Tag::flat_string(size), string_words(size.bytes));
                text.as_ptr().copy_to_nonoverlapping(string.slot(0).cast(), size.bytes);
                string
            } else {
                let (tag, words) = Buffer::layout(size.bytes, true);
                let buffer = Buffer::new(blank(tag, words), size.bytes);
                text.as_ptr().copy_to_nonoverlapping(buffer.free(), size.bytes);
                buffer.extend(size.bytes);
                blank(Tag::view(false), VIEW_WORDS).point_at(buffer.0, Buffer::START, size)
            }
        };
        self.strings.insert(string.text(), string);
        string
    }

    pub fn find_string(&self, text: &str) -> Option<Value> {
        self.strings.get(text).copied()
    }

    pub fn float(&mut self, x: f64) -> Value {
        Value::small_float(x).unwrap_or_else(|| self.intern(Tag::FLOAT, &[Value::raw(x.to_bits())]))
    }

    /// A static cell, tuple, record or closure, whose fields must be static too. Equal ones give
    /// the same value, and a cell or tuple without fields is an immediate.
    pub fn object(&mut self, tag: Tag, fields: &[Value]) -> Value {
        assert!(tag.kind() <= Kind::Closure && tag != Tag::DYNAMIC_RECORD);
        self.intern(tag, fields)
    }

    fn intern(&mut self, tag: Tag, fields: &[Value]) -> Value {
        if fields.is_empty() && tag.kind() <= Kind::Tuple {
            return Value::immediate(tag);
        }
        let objects: &FxHashMap<(Tag, &[Value]), Value> = &self.objects;
        if let Some(&known) = objects.get(&(tag, fields)) {
            return known;
        }
        let object = self.allocate(tag, fields.iter().map(|field| field.bits()));
        self.objects.insert((tag, object.words()), object);
        object
    }

    /// The tag of records with these labels, which are static Strings in strictly ascending order.
    pub fn shape(&mut self, labels: &[Value]) -> Tag {
        debug_assert!(labels.is_sorted_by(|a, b| a.as_str() < b.as_str()));
        self.find_shape(labels).unwrap_or_else(|| {
            let array = self.intern(Tag::LABELS, labels);
            let index = self.shapes.len() as u32;
            self.shapes.push(array);
            self.shapes_by_labels.insert(array.words(), index);
            Tag::new(Kind::Record, index)
        })
    }

    pub(crate) fn find_shape(&self, labels: &[Value]) -> Option<Tag> {
        self.shapes_by_labels.get(labels).map(|&index| Tag::new(Kind::Record, index))
    }

    /// The tags of all static shapes, which are consecutive.
    pub fn shapes(&self) -> impl Iterator<Item = Tag> + use<> {
        (0..self.shapes.len() as u32).map(|index| Tag::new(Kind::Record, index))
    }

    /// The labels of a static shape, as Strings in ascending order.
    #[inline]
    pub fn shape_labels(&self, shape: Tag) -> &[Value] {
        self.shapes[shape.index() as usize].words()
    }

    /// The labels of a record, as Strings in ascending order.
    #[inline]
    pub fn labels(&self, record: Value) -> &[Value] {
        assert!(record.has_kind(Kind::Record));
        record.spine().map_or_else(|| self.inline_labels(record), |spine| record.flattened(spine).0)
    }

    /// The labels of the fields that are words of the record itself, as any that is a static String is.
    #[inline]
    pub(crate) fn inline_labels(&self, record: Value) -> &[Value] {
        assert!(record.has_kind(Kind::Record));
        match record.object_tag() {
            Tag::DYNAMIC_RECORD => record.inline_labels(),
            shape => self.shape_labels(shape),
        }
    }

    /// Which word of a record is the field `label`. A field is sure to be one only if its label has the text of
    /// a static String.
    #[inline]
    pub fn field_index(&self, record: Value, label: Value) -> Option<usize> {
        const SCANNED: usize = 16;
        let labels = self.inline_labels(record);
        let same = labels.iter().take(SCANNED).position(|&known| known == label);
        same.or_else(|| labels.binary_search_by(|known| known.text().cmp(label.as_str())).ok())
    }
}
