//! Moves values between Rust and a script's heap.
//!
//! Compiled code trusts its types, so no implementation of [`Data`], derived or not, may be able to break
//! them. A type's [`Shape`] is a constant; a [`Written`] value can only come from a [`Writer`], which checks
//! it against that shape; and the `'heap` brand keeps values from outliving one conversion.

mod borrowed;
mod collections;
mod layout;
mod mapping;
mod reader;
mod scalars;
mod shape;
mod wrappers;
mod writer;

#[cfg(feature = "serde")]
pub use self::mapping::AsValue;
pub use self::{
    borrowed::AsData,
    mapping::{AsText, Mapped, Mapping},
    reader::{Opened, Reader, Unread},
    shape::{Parameter, Shape, TypeRef, Variant},
    wrappers::{Array, AsArray, AsBytes, AsTable, Bytes, Table},
    writer::{Field, Writer, Written},
};
pub(super) use self::{
    borrowed::sealed::{AsData as Source, Borrowed},
    layout::Layouts,
    shape::{Declared, Form},
};
use super::Error;

/// How deep a value may nest when it crosses, since Rust drops and compares it recursively.
/// The length of a list does not count.
const MAX_DEPTH: usize = 1024;

/// A Rust type whose values can be passed to a script and taken from it. Values are copied.
///
/// | Rust | CTS |
/// |---|---|
/// | any integer type | `Int`; a value that is out of range on either side is an `overflow` error |
/// | `f32`, `f64` | `Float` |
/// | `bool`, `String`, `()`, tuples | `Bool`, `String`, `()`, tuples |
/// | `Vec<T>`, `Option<T>`, `Result<T, E>` | `List[T]`, `Option[T]`, `Result[T, E]` |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | `dict.Dict[K, V]` |
/// | `HashSet<T>`, `BTreeSet<T>` | `set.Set[T]` |
/// | [`Array<T>`], [`Table<K, V>`], [`Bytes`] | `array.Array[T]`, `table.Table[K, V]`, `bytes.Bytes` |
/// | `Box<T>` | `T` |
/// | [`Function<A, R>`](crate::Function) | `fn(A…) -> R` |
/// | [`Object<T>`](crate::Object) | the opaque type declared for `T` |
/// | [`Kept<T>`](crate::Kept) | `T`, left in the script's heap |
/// | [`Value`](crate::Value) | `Any` |
/// | [`Mapped<T, M>`](crate::Mapped) | what the [`Mapping`] `M` makes of a `T` from another crate |
///
/// Implement it with `#[derive(ctsc::Data)]`. A struct with named fields becomes a record type, and an enum
/// or any other struct a datatype; a variant with named fields holds one record. Its `///` comments go into
/// [the interface file](crate::Engine::interface).
///
/// | `#[ctsc(…)]` | on | effect |
/// |---|---|---|
/// | `rename = "…"` | a type, variant or field | scripts use this name |
/// | `transparent` | a struct with one field that is not skipped | scripts see that field alone |
/// | `skip` | a field | scripts do not see it, and it comes back as its `Default` |
/// | `with = M` | a field | it crosses by the [`Mapping`] `M` |
///
/// ```
/// # #[cfg(feature = "derive")] {
/// #[derive(ctsc::Data, Debug, PartialEq)]
/// enum Tree<T> {
///     Leaf,
///     Node(Box<Tree<T>>, T, Box<Tree<T>>),
/// }
///
/// let mut engine = ctsc::Engine::new();
/// engine.declare::<Tree<i64>>()?;
/// let program = engine.compile("tree.cts", "pub fn single[a](x: a) -> Tree[a] = Node(Leaf, x, Leaf)")?;
/// let single = program.function::<(bool,), Tree<bool>>("single")?;
/// let tree = single.call(&mut program.instantiate(ctsc::Limits::default())?, (true,))?;
/// assert_eq!(tree, Tree::Node(Box::new(Tree::Leaf), true, Box::new(Tree::Leaf)));
/// # }
/// # Ok::<(), ctsc::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot cross between Rust and a script",
    note = "add `#[derive(ctsc::Data)]` to it, or wrap it in `ctsc::Mapped` or `ctsc::Object`"
)]
pub trait Data: Sized + 'static {
    #[doc(hidden)]
    const SHAPE: Shape<Self>;

    /// A recursive type takes itself apart here, so that it is not dropped on a stack that cannot grow.
    #[doc(hidden)]
    #[inline]
    fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        self.write_borrowed(writer)
    }

    #[doc(hidden)]
    fn write_borrowed<'heap>(&self, _: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Err(Error::host(format!("a `{}` cannot be passed by reference", std::any::type_name::<Self>())))
    }

    #[doc(hidden)]
    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error>;
}

/// Makes `'heap` invariant.
type Brand<'heap, T> = std::marker::PhantomData<fn(&'heap T) -> &'heap T>;

/// Converts a part of a value that lies `depth` levels down.
#[inline]
fn descend<T>(depth: usize, convert: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    // Most values are shallow, and those should not pay for a look at the stack.
    const LEVELS_PER_LOOK: usize = 8;
    if depth > MAX_DEPTH {
        let message =
            format!("a value that is nested more than {MAX_DEPTH} deep cannot cross to or from the host");
        return Err(Error::new(crate::diagnostic::Code::Limit, message));
    }
    if depth.is_multiple_of(LEVELS_PER_LOOK) { crate::stack::grow(convert) } else { convert() }
}

#[cold]
fn misdescribed<T>() -> Error {
    Error::host(format!("the conversion of `{}` does not follow its description", std::any::type_name::<T>()))
}
