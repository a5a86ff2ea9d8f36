//! Functions, blocks and instructions.

use std::sync::Arc;

use ctsc_runtime::{Builtin, Collection, Packed};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::module::*;

/// The most results that a function has.
pub const MAX_RESULTS: usize = 6;

/// The bytes of stack that one [`Op::Descend`] stands for.
pub const VIRTUAL_FRAME_BYTES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    /// Any value; the collector must see it.
    Tagged,
    /// An Int, `()` or a constructor without fields: tagged as ever, but never a root.
    Immediate,
    /// An unboxed Float.
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operand {
    Value(Value),
    /// The number itself, not its tagged word.
    Int(i64),
    /// The bits of an unboxed Float.
    Float(u64),
    Unit,
    /// A constructor without fields.
    Constructor(Tag),
    Static(StaticId),
    /// A field of a new cell that [`Op::Fill`] sets later.
    Hole,
}

impl Operand {
    pub fn bool(truth: bool) -> Operand {
        Operand::Constructor(if truth { Tag::TRUE } else { Tag::FALSE })
    }

    pub fn float(number: f64) -> Operand {
        Operand::Float(number.to_bits())
    }

    pub fn value(self) -> Option<Value> {
        if let Operand::Value(value) = self { Some(value) } else { None }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Value(value)
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Arc<str>,
    /// Where a limit that is met on entry is reported.
    pub site: SiteId,
    /// It has no loop and is entered at most once for each call by the host.
    pub runs_once: bool,
    pub results: Vec<Repr>,
    /// Indexed by [`Value`].
    pub values: Vec<Repr>,
    /// What static types say of some tagged values. It only serves speed.
    pub forms: FxHashMap<Value, Form>,
    /// Tagged values whose types have no room for a collection, record or tuple. Only `ownership` reads it.
    pub inert: FxHashSet<Value>,
    pub blocks: Vec<Block>,
}

/// The one way in which a tagged value can be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Float,
    /// With that many fields.
    Object(Layout, u32),
    /// A record with at least those labels.
    RecordWith(ShapeId),
}

impl Function {
    pub fn parameters(&self) -> &[Value] {
        &self.blocks[0].parameters
    }

    pub fn repr(&self, operand: Operand) -> Repr {
        match operand {
            Operand::Value(value) => self[value],
            Operand::Float(_) => Repr::Float,
            Operand::Static(_) | Operand::Hole => Repr::Tagged,
            Operand::Int(_) | Operand::Unit | Operand::Constructor(_) => Repr::Immediate,
        }
    }

    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    /// The site of the terminator: a tail call, or a back edge that runs out of fuel.
    pub site: SiteId,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    /// None for a store, as many as the callee has for a direct call, and otherwise one.
    pub results: SmallVec<[Value; 2]>,
    pub op: Op,
    pub site: SiteId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Int(IntOp, Operand, Operand),
    Float(FloatOp, Operand, Operand),
    FloatUnary(FloatUnaryOp, Operand),
    /// Calls the `unary_float` or `binary_float` of a builtin, on unboxed Floats.
    FloatMath(Builtin, Vec<Operand>),
    IntToFloat(Operand),
    /// Truncates a Float that is known to be within Int's range.
    FloatToInt(Operand),
    BoxFloat(Operand),
    UnboxFloat(Operand),

    /// A cell or tuple has at least one field; a record or closure may have none.
    Allocate(Layout, Vec<Operand>),
    /// Stores into a hole, once. `index` is an Int, most often a constant.
    Fill {
        cell: Operand,
        index: Operand,
        value: Operand,
    },
    Load(Container, Operand, u32),
    /// A field that is there, of a record whose shape has to be looked at. The record has `at_least`
    /// those labels, which matters to the optimiser alone.
    Field {
        record: Operand,
        label: LabelId,
        at_least: ShapeId,
    },
    /// A copy of `record` in which each of `labels` is replaced by, or added with, one of `values`.
    Update {
        record: Operand,
        labels: ShapeId,
        values: Vec<Operand>,
        at_least: ShapeId,
    },
    /// The slot of a field that is there. Otherwise as [`Op::Field`].
    FieldSlot {
        record: Operand,
        label: LabelId,
        at_least: ShapeId,
    },

    /// The Int that a [`Collection`] starts with.
    Count(Operand),
    Element(Operand, Slot),
    /// The slot of a key's value in a table, or else -1.
    Find(Operand, Operand),

    // The writes give an object that takes the place of theirs. They mean a changed copy, until
    // `ownership` has made it safe to change an owned object itself.
    /// Changes nothing, but the result is owned.
    Own(Operand),
    /// Reads a slot of what an `Own` has just given. That slot is not read again until it has been written,
    /// so the result is its object's only name. A back end sees an [`Op::Element`] in its place.
    Take(Operand, Slot),
    Store {
        object: Operand,
        slot: Slot,
        value: Operand,
        /// Whether the object is known to be owned.
        is_owned: bool,
    },
    /// Adds an element to the end of an array or a queue.
    Push(Operand, Operand),
    /// What the operation does to its `&` parameter, given up to two more operands.
    Write(Builtin, Operand, Vec<Operand>),
    /// Clears the owned bit of any value that has one. Only `ownership` makes this and the next two.
    Share(Operand),
    /// Shares a part that has been moved out of its parent, unless the parent is owned.
    Inherit {
        parent: Operand,
        part: Operand,
    },
    AllocateOwned(Layout, Vec<Operand>),

    Measure(Measure, Operand),
    /// The number of the code point at an index, in range, of a String.
    CodePoint(Operand, Operand),
    /// Likewise, as a String. It allocates unless that is ASCII.
    Character(Operand, Operand),

    /// Allocates a suspension of that codatatype around a closure that takes no arguments.
    Suspend(u32, Operand),
    /// Given a suspension, its cell; or a closure, to be called and its result handed to `ForceFinish`.
    ForceBegin(Operand),
    /// Given a suspension and what its closure gave, the cell; or another closure to call in turn.
    ForceFinish(Operand, Operand),

    Global(GlobalId),
    SetGlobal(GlobalId, Operand),

    /// `==` on any two values, giving a Bool. Quick answers for immediates are separate code.
    Equal(Operand, Operand),
    /// `compare` on any two values, giving an Ordering.
    Compare(Operand, Operand),
    /// The String made of what `print` would write for each part.
    Join(Vec<Operand>),

    Call(Callee, Vec<Operand>),
    /// Takes and gives tagged values only, as do `Host` and `Native`.
    Builtin(Builtin, Vec<Operand>),
    Host(u32, Vec<Operand>),
    Native(Native, Vec<Operand>),

    /// How many frames of [`VIRTUAL_FRAME_BYTES`] the stack has room for, as an Int.
    StackRoom,
    /// Its operand less one, or the error `stack` if that is negative. A recursion that has become a
    /// loop counts its room down with this.
    Descend(Operand),
}

/// A word of a collection, record or tuple, counted from the object's second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// An Int.
    pub number: Operand,
    /// Whether it is an index into an array, which is the error `index` unless it is in range.
    pub is_checked: bool,
}

impl Slot {
    /// Where a collection has its [count](Op::Count).
    pub const COUNT: Slot = Slot::known(Operand::Int(-1));

    pub const fn known(number: Operand) -> Slot {
        Slot { number, is_checked: false }
    }

    pub const fn checked(number: Operand) -> Slot {
        Slot { number, is_checked: true }
    }

    pub const fn of_field(index: u32) -> Slot {
        Slot::known(Operand::Int(index as i64 - 1))
    }

    pub fn constant(self) -> Option<i64> {
        if let Operand::Int(number) = self.number { Some(number) } else { None }
    }
}

/// An operation on run-time types, which the engine carries out. See [`carried`](super::carried).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Native {
    /// Gives the cache of answers, with nothing in it.
    NewCache,
    /// Takes a direct call's expression and the caller's environment, and gives the callee's.
    Call,
    /// Takes the expression `f[…]`, the environment around it and the label of `f`, and gives an environment.
    Fix,
    /// Takes the expression `f[…]`, the environment around it and the closure `f`, and gives a closure.
    Instantiate,
    /// Takes a test's index, a closure and the cache. Gives a Bool, which it also puts in the cache.
    Test,
}

impl Native {
    pub const ALL: [Native; 5] =
        [Native::NewCache, Native::Call, Native::Fix, Native::Instantiate, Native::Test];
}

/// An Int that is read off a String in constant time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Bytes,
    /// In code points.
    Length,
    /// See [`ctsc_runtime::string_key`].
    Key,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FunctionId),
    /// The closure's function gets the closure, and then the arguments.
    Closure(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    // These five stop with `overflow` or `divide-by-zero`.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    // The rest cannot fail.
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    /// The divisor is known to be positive.
    DivideByPositive,
    RemainderByPositive,
    And,
    Or,
    Xor,
    /// The count is known to be in `0..=62`. Bits that leave the top are lost.
    ShiftLeft,
    /// The count is known to be in `0..=62`. The sign is kept.
    ShiftRight,
}

impl IntOp {
    pub fn can_fail(self) -> bool {
        matches!(self, IntOp::Add | IntOp::Subtract | IntOp::Multiply | IntOp::Divide | IntOp::Remainder)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatUnaryOp {
    Negate,
    Abs,
    Sqrt,
}

#[derive(Clone, Debug)]
pub enum Terminator {
    Jump(BlockId, Vec<Operand>),
    /// To the first block if the test holds, else to the second.
    Branch(Test, BlockId, BlockId),
    /// On a value's constructor. The cases are sorted. Without a default, they are all that can arrive.
    Switch {
        value: Operand,
        cases: Vec<(Tag, BlockId)>,
        default: Option<(Others, BlockId)>,
    },
    /// On an Int. The cases are sorted, and may be sparse.
    SwitchInt {
        value: Operand,
        cases: Vec<(i64, BlockId)>,
        default: BlockId,
    },
    Return(Vec<Operand>),
    /// The callee has as many results as the caller, with Floats in the same places.
    TailCall(Callee, Vec<Operand>),
    /// Control never gets here: it follows `panic`, or the types rule it out.
    Unreachable,
}

/// What can arrive at a switch besides its cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Others {
    /// Constructors without fields.
    pub immediates: bool,
    /// Constructors with fields.
    pub cells: bool,
    /// Values that are not constructors at all: Ints, `()`, tuples, Strings and so on.
    pub non_constructors: bool,
}

impl Others {
    pub const ANY: Others = Others { immediates: true, cells: true, non_constructors: true };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// Compares two words. `Equal` may be given any tagged values, the others only Ints.
    Int(Comparison, Operand, Operand),
    /// Compares two unboxed Floats; false if either is NaN.
    Float(Comparison, Operand, Operand),
    /// Takes any tagged value.
    Is(Class, Operand),
    /// Takes a record.
    HasField(Operand, LabelId),
    /// Whether a record has exactly those labels.
    HasShape(Operand, ShapeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    /// An Int, `()` or a constructor without fields.
    Immediate,
    Int,
    Float,
    String,
    /// A tuple with that many components, at least two.
    Tuple(u32),
    Record,
    /// A closure that takes that many arguments, besides itself.
    Function(u32),
    Collection(Collection),
    Packed(Packed),
    /// An object of that host type.
    Host(u32),
    /// Made by [`Op::Suspend`], forced or not; of that codatatype, if one is given.
    Suspension(Option<u32>),
}

// Each walk is written once, for shared and for mutable references.
macro_rules! walks {
    ($operands:ident, $successors:ident, $($mutable:tt)?) => {
        impl Op {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Op::Global(_) | Op::StackRoom => {}
                    Op::FloatUnary(_, operand)
                    | Op::IntToFloat(operand)
                    | Op::FloatToInt(operand)
                    | Op::BoxFloat(operand)
                    | Op::UnboxFloat(operand)
                    | Op::Load(_, operand, _)
                    | Op::Field { record: operand, .. }
                    | Op::FieldSlot { record: operand, .. }
                    | Op::Count(operand)
                    | Op::Own(operand)
                    | Op::Share(operand)
                    | Op::Measure(_, operand)
                    | Op::Suspend(_, operand)
                    | Op::ForceBegin(operand)
                    | Op::SetGlobal(_, operand)
                    | Op::Descend(operand) => visit(operand),
                    Op::Int(_, left, right)
                    | Op::Float(_, left, right)
                    | Op::Element(left, Slot { number: right, .. })
                    | Op::Take(left, Slot { number: right, .. })
                    | Op::Find(left, right)
                    | Op::Push(left, right)
                    | Op::CodePoint(left, right)
                    | Op::Inherit { parent: left, part: right }
                    | Op::Character(left, right)
                    | Op::ForceFinish(left, right)
                    | Op::Equal(left, right)
                    | Op::Compare(left, right) => [left, right].into_iter().for_each(visit),
                    Op::Fill { cell, index, value }
                    | Op::Store { object: cell, slot: Slot { number: index, .. }, value, .. } => [cell, index, value].into_iter().for_each(visit),
                    Op::Update { record: first, values: rest, .. }
                    | Op::Write(_, first, rest)
                    | Op::Call(Callee::Closure(first), rest) => {
                        std::iter::once(first).chain(rest).for_each(visit)
                    }
                    Op::Allocate(_, operands)
                    | Op::AllocateOwned(_, operands)
                    | Op::FloatMath(_, operands)
                    | Op::Join(operands)
                    | Op::Call(Callee::Direct(_), operands)
                    | Op::Builtin(_, operands)
                    | Op::Host(_, operands)
                    | Op::Native(_, operands) => operands.into_iter().for_each(visit),
                }
            }
        }

        impl Test {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Test::Int(_, left, right) | Test::Float(_, left, right) => {
                        [left, right].into_iter().for_each(visit)
                    }
                    Test::Is(_, operand) | Test::HasField(operand, _) | Test::HasShape(operand, _) => visit(operand),
                }
            }
        }

        impl Terminator {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Terminator::Jump(_, operands)
                    | Terminator::Return(operands)
                    | Terminator::TailCall(Callee::Direct(_), operands) => operands.into_iter().for_each(visit),
                    Terminator::TailCall(Callee::Closure(closure), operands) => {
                        std::iter::once(closure).chain(operands).for_each(visit)
                    }
                    Terminator::Branch(test, ..) => test.$operands(visit),
                    Terminator::Switch { value, .. } | Terminator::SwitchInt { value, .. } => visit(value),
                    Terminator::Unreachable => {}
                }
            }

            /// Visits a block once for each edge to it.
            pub fn $successors(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? BlockId)) {
                match self {
                    Terminator::Jump(target, _) => visit(target),
                    Terminator::Branch(_, yes, no) => [yes, no].into_iter().for_each(visit),
                    Terminator::Switch { cases, default, .. } => {
                        cases.into_iter().for_each(|(_, target)| visit(target));
                        default.into_iter().for_each(|(_, target)| visit(target));
                    }
                    Terminator::SwitchInt { cases, default, .. } => {
                        cases.into_iter().for_each(|(_, target)| visit(target));
                        visit(default);
                    }
                    Terminator::Return(_)
                    | Terminator::TailCall(..)
                    | Terminator::Unreachable => {}
                }
            }
        }
    };
}

walks!(for_each_operand, for_each_successor,);
walks!(for_each_operand_mut, for_each_successor_mut, mut);

impl Terminator {
    /// Has a block once for each edge to it.
    pub fn successors(&self) -> SmallVec<[BlockId; 4]> {
        let mut successors = SmallVec::new();
        self.for_each_successor(|&block| successors.push(block));
        successors
    }
}
