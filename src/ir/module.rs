//! A whole program: its functions, and the tables that their code points into.

use rustc_hash::FxHashMap;

use super::{Function, Operand};
use crate::source::Span;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            #[allow(dead_code, reason = "not every kind of id is made from an index")]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    FunctionId
    BlockId
    /// A variable of one function, assigned once.
    Value
    StaticId
    /// The slot of a top-level constant.
    GlobalId
    /// The index of a constructor, the same as in the term language.
    Tag
    ShapeId
    LabelId
    SiteId
}

impl Tag {
    pub const FALSE: Tag = Tag(0);
    pub const TRUE: Tag = Tag(1);
    pub const NIL: Tag = Tag(2);
    pub const CONS: Tag = Tag(3);
    pub const NONE: Tag = Tag(4);
    pub const SOME: Tag = Tag(5);
    pub const OK: Tag = Tag(6);
    pub const ERR: Tag = Tag(7);
    pub const LESS: Tag = Tag(8);
    pub const EQUAL: Tag = Tag(9);
    pub const GREATER: Tag = Tag(10);
}

impl SiteId {
    /// The site of code that cannot fail, or that stands for no source.
    pub const NONE: SiteId = SiteId(0);
}

#[derive(Clone, Default)]
pub struct Module {
    pub functions: Vec<Function>,
    /// Evaluates the constants. It takes nothing, gives `()`, and runs once, before any entry.
    pub initialiser: Option<FunctionId>,
    /// A static closure for each function that was asked for, in order.
    pub entries: Vec<StaticId>,
    pub global_count: usize,
    /// Each mentions only earlier ones.
    pub statics: Vec<Static>,
    /// Indexed by [`Tag`].
    pub constructors: Vec<Constructor>,
    /// The name of each codatatype.
    pub codatatypes: Vec<Box<str>>,
    pub labels: Vec<Box<str>>,
    /// The labels of a record, sorted by their text. Its fields are stored in that order.
    pub shapes: Vec<Vec<LabelId>>,
    pub sites: Vec<Site>,
    /// The function names that sites mention.
    pub names: Vec<Box<str>>,
    /// Whether a host or a builtin can make records of shapes that are not in `shapes`.
    pub foreign_records: bool,
    pub schemas: Vec<std::sync::Arc<ctsc_runtime::builtin::schema::Schema>>,
    pub run_time_types: Option<super::carried::RunTimeTypes>,
    pub static_ids: FxHashMap<Static, StaticId>,
    pub shape_ids: FxHashMap<Vec<LabelId>, ShapeId>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Box<str>,
    pub arity: u32,
    /// An index into [`Module::codatatypes`].
    pub codatatype: Option<u32>,
    /// Whether that names an opaque type.
    pub is_opaque: bool,
    /// The standard module to which the constructor is private.
    pub sealed_in: Option<Box<str>>,
}

/// What a heap object with immutable fields is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    Cell(Tag),
    Tuple,
    Record(ShapeId),
    /// The fields are the captured values. The function takes the closure itself and then the
    /// arguments, and has one result; none of these is an unboxed Float.
    Closure(FunctionId),
}

/// As much of a [`Layout`] as it takes to find a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Container {
    Cell,
    Tuple,
    Record,
    Closure,
}

impl Layout {
    pub fn container(self) -> Container {
        match self {
            Layout::Cell(_) => Container::Cell,
            Layout::Tuple => Container::Tuple,
            Layout::Record(_) => Container::Record,
            Layout::Closure(_) => Container::Closure,
        }
    }
}

/// An object that is built before the program starts, and never moves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Static {
    String(Box<str>),
    /// The bits of a boxed Float.
    Float(u64),
    /// No field is a [`Operand::Value`] or an unboxed Float.
    Object(Layout, Vec<Operand>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    None,
    /// `function` is an index into [`Module::names`].
    Source {
        span: Span,
        function: u32,
    },
    /// `site`, in code that was inlined in place of the call `call`.
    Inlined {
        site: SiteId,
        call: SiteId,
    },
}

impl Module {
    /// The place and the function of each source-level call that `site` stands for, innermost first.
    pub fn frames(&self, site: SiteId) -> Vec<(Span, &str)> {
        frames(&self.sites, site).map(|(span, name)| (span, &*self.names[name as usize])).collect()
    }

    pub fn has_fields(&self, tag: Tag) -> bool {
        self[tag].arity > 0
    }
}

/// [`Module::frames`] for those who keep only the table of sites.
pub fn frames(sites: &[Site], site: SiteId) -> impl Iterator<Item = (Span, u32)> {
    let mut pending = vec![site];
    std::iter::from_fn(move || {
        loop {
            match *sites.get(pending.pop()?.index())? {
                Site::None => {}
                Site::Source { span, function } => return Some((span, function)),
                Site::Inlined { site, call } => pending.extend([call, site]),
            }
        }
    })
}

macro_rules! index_tables {
    ($($owner:ty: $id:ty => $table:ident: $entry:ty;)*) => {$(
        impl std::ops::Index<$id> for $owner {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }

        impl std::ops::IndexMut<$id> for $owner {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.index()]
            }
        }
    )*};
}

index_tables! {
    Module: FunctionId => functions: Function;
    Module: StaticId => statics: Static;
    Module: Tag => constructors: Constructor;
    Module: LabelId => labels: Box<str>;
    Module: ShapeId => shapes: Vec<LabelId>;
    Function: BlockId => blocks: super::Block;
    Function: Value => values: super::Repr;
}
