//! Values that cross without being copied: the host's objects, and a script's values that the host keeps.

use std::{
    any::{Any, TypeId, type_name},
    fmt,
    marker::PhantomData,
    sync::Arc,
};

use ctsc_runtime::{Handle, Value};

use super::{
    Caller, Data, Error,
    convert::{Form, Reader, Shape, Unread, Writer, Written},
    instance::Heap,
};

/// A shared Rust value that scripts can hold and pass back, but not look into.
///
/// The value is dropped once the host has no `Object` for it and no script can reach it. For changes, give
/// `T` interior mutability.
///
/// ```
/// use ctsc::Object;
///
/// let mut engine = ctsc::Engine::new();
/// engine.declare_object::<std::path::PathBuf>("Path")?;
/// engine.register("path", |text: String| Object::new(std::path::PathBuf::from(text)))?;
/// engine.register("depth", |path: Object<std::path::PathBuf>| path.components().count())?;
/// let program = engine.compile("paths.cts", r#"pub fn main() = depth(path("a/b/c"))"#)?;
/// let main = program.function::<(), usize>("main")?;
/// assert_eq!(main.call(&mut program.instantiate(ctsc::Limits::default())?, ())?, 3);
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Debug)]
pub struct Object<T>(Arc<T>);

impl<T: Any + Send + Sync> Object<T> {
    /// Wraps a value whose type is given to [`Engine::declare_object`](crate::Engine::declare_object).
    pub fn new(value: T) -> Self {
        Object(Arc::new(value))
    }
}

impl<T> From<Arc<T>> for Object<T> {
    fn from(shared: Arc<T>) -> Self {
        Object(shared)
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Object(self.0.clone())
    }
}

impl<T> std::ops::Deref for Object<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Any + Send + Sync> Data for Object<T> {
    const SHAPE: Shape<Self> = Shape::new(Form::Object { id: TypeId::of::<T>(), name: type_name::<T> });

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        let index = writer.heap.program.interface.object_index(TypeId::of::<T>(), type_name::<T>)?;
        Ok(Written::new(writer.heap.vm.host_object(index as u32, self.0.clone())?))
    }

    fn read<'heap>(value: Unread<'heap, Self>, _: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        let object = value.0.as_host_object().clone().downcast();
        object.map(Object).map_err(|_| Error::host(format!("the object is not a `{}`", type_name::<T>())))
    }
}

/// A script's value of the type that `T` describes, left in its instance's heap and kept alive there.
///
/// Taking and passing one costs the same whatever its size, and a record keeps the fields that `T` does not
/// mention. It works only with the instance that it came from.
///
/// ```
/// use ctsc::Kept;
///
/// let source = "import list
///     pub fn numbers(n: Int) = list.range(0, n)
///     pub fn count(xs: List[Int]) = list.length(xs)";
/// let program = ctsc::Engine::new().compile("numbers.cts", source)?;
/// let mut instance = program.instantiate(ctsc::Limits::default())?;
/// let numbers = program.function::<(i64,), Kept<Vec<i64>>>("numbers")?.call(&mut instance, (3,))?;
/// let count = program.function::<(Kept<Vec<i64>>,), i64>("count")?;
/// assert_eq!(count.call(&mut instance, (numbers.clone(),))?, 3);
/// assert_eq!(numbers.get(&mut instance)?, [0, 1, 2]);
/// # Ok::<(), ctsc::Error>(())
/// ```
pub struct Kept<T>(Handle, PhantomData<fn(T) -> T>);

impl<T: Data> Kept<T> {
    /// Copies the value out.
    pub fn get(&self, caller: &mut impl Caller) -> Result<T, Error> {
        let (heap, _) = caller.enter();
        let value = kept_value(&self.0, &heap)?;
        Reader::new(heap).value(value)
    }

    pub(super) fn is_in(&self, heap: &Heap<'_>) -> bool {
        heap.vm.kept(&self.0).is_some()
    }
}

pub(super) fn kept_value(handle: &Handle, heap: &Heap<'_>) -> Result<Value, Error> {
    heap.vm.kept(handle).ok_or_else(|| Error::host("the value belongs to another instance"))
}

impl<T: Data> Data for Kept<T> {
    const SHAPE: Shape<Self> = Shape::new(T::SHAPE.0);

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        kept_value(&self.0, &writer.heap).map(Written::new)
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        Ok(Kept(reader.keep(value.0)?, PhantomData))
    }
}

impl<T> Clone for Kept<T> {
    fn clone(&self) -> Self {
        Kept(self.0.clone(), PhantomData)
    }
}

impl<T> fmt::Debug for Kept<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("<kept>")
    }
}
