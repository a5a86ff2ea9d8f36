//! The CTS type of a Rust type, as a constant.

use std::{any::TypeId, marker::PhantomData};

use super::{Data, Reader, Unread, misdescribed};
use crate::engine::Error;

/// The description of `T`.
pub struct Shape<T>(
    pub(in crate::engine) Form,
    /// The type that a transparent one stands for.
    pub(super) Option<TypeId>,
    PhantomData<fn(T) -> T>,
);

/// A reference to a [`Data`] type. It is followed on demand, so that types can be recursive.
#[derive(Clone, Copy)]
pub struct TypeRef {
    pub(in crate::engine) id: TypeId,
    form: fn() -> Form,
}

#[derive(Clone, Copy)]
pub(in crate::engine) enum Form {
    Any,
    Int,
    Float,
    String,
    Tuple(&'static [TypeRef]),
    Function(&'static [TypeRef], TypeRef),
    /// A type that a standard module declares, with its arguments.
    Standard {
        module: &'static str,
        name: &'static str,
        arguments: &'static [TypeRef],
    },
    Object {
        id: TypeId,
        name: fn() -> &'static str,
    },
    Declared(Declared),
    Parameter(usize),
}

/// A struct or an enum.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Declared {
    pub name: &'static str,
    pub documentation: &'static str,
    /// The same type, with a [`Parameter`] for each of its arguments.
    pub generic: TypeRef,
    pub arguments: &'static [TypeRef],
    /// A record has one variant, which has no constructor.
    pub is_record: bool,
    pub variants: &'static [Variant],
}

/// One variant of an enum, or the fields of a struct.
pub struct Variant {
    /// The name of its constructor.
    pub name: &'static str,
    /// One for each field, or none.
    pub labels: &'static [&'static str],
    /// In the order in which they are declared.
    pub fields: &'static [TypeRef],
}

impl TypeRef {
    /// Refers to `T`.
    pub const fn of<T: Data>() -> TypeRef {
        TypeRef { id: TypeId::of::<T>(), form: || T::SHAPE.0 }
    }

    pub(in crate::engine) fn form(self) -> Form {
        (self.form)()
    }
}

impl<T> Shape<T> {
    pub(in crate::engine) const fn new(form: Form) -> Self {
        Shape(form, None, PhantomData)
    }

    /// A wrapper that scripts see as the `Inner` that it holds.
    pub const fn transparent<Inner: Data>() -> Self {
        Shape(Inner::SHAPE.0, Some(TypeId::of::<Inner>()), PhantomData)
    }

    /// Gives a struct or an enum its documentation.
    pub const fn documented(mut self, documentation: &'static str) -> Self {
        if let Form::Declared(declared) = &mut self.0 {
            declared.documentation = documentation;
        }
        self
    }

    pub(in crate::engine) const fn standard(
        module: &'static str,
        name: &'static str,
        arguments: &'static [TypeRef],
    ) -> Self {
        Shape::new(Form::Standard { module, name, arguments })
    }

    /// A struct with named fields.
    pub const fn record(
        name: &'static str,
        generic: TypeRef,
        arguments: &'static [TypeRef],
        variants: &'static [Variant],
    ) -> Self {
        assert!(variants.len() == 1 && variants[0].labels.len() == variants[0].fields.len());
        Shape::new(Form::Declared(Declared {
            name,
            documentation: "",
            generic,
            arguments,
            is_record: true,
            variants,
        }))
    }

    /// An enum, or any other struct.
    pub const fn datatype(
        name: &'static str,
        generic: TypeRef,
        arguments: &'static [TypeRef],
        variants: &'static [Variant],
    ) -> Self {
        Shape::new(Form::Declared(Declared {
            name,
            documentation: "",
            generic,
            arguments,
            is_record: false,
            variants,
        }))
    }
}

impl Form {
    /// Whether a value of it counts as a level of nesting.
    #[inline]
    pub fn may_recur(self) -> bool {
        matches!(self, Form::Declared(_) | Form::Any)
    }

    /// The types that it is applied to.
    pub fn arguments(self) -> impl Iterator<Item = TypeRef> {
        let (arguments, result) = match self {
            Form::Tuple(arguments) | Form::Standard { arguments, .. } => (arguments, None),
            Form::Declared(declared) => (declared.arguments, None),
            Form::Function(parameters, result) => (parameters, Some(result)),
            _ => (&[][..], None),
        };
        arguments.iter().copied().chain(result)
    }

    /// Whether the two are the same but for their arguments.
    pub fn has_head_of(self, other: Form) -> bool {
        let same = match (self, other) {
            (Form::Standard { name, .. }, Form::Standard { name: other, .. }) => name == other,
            (Form::Object { id, .. }, Form::Object { id: other, .. }) => id == other,
            (Form::Declared(declared), Form::Declared(other)) => declared.generic.id == other.generic.id,
            (Form::Parameter(index), Form::Parameter(other)) => index == other,
            _ => std::mem::discriminant(&self) == std::mem::discriminant(&other),
        };
        same && self.arguments().count() == other.arguments().count()
    }
}

impl Declared {
    pub fn fields(self) -> impl Iterator<Item = TypeRef> {
        self.variants.iter().flat_map(|variant| variant.fields.iter().copied())
    }
}

impl Variant {
    /// How many fields its constructor has.
    pub(in crate::engine) fn arity(&self) -> usize {
        if self.labels.is_empty() { self.fields.len() } else { 1 }
    }
}

/// Stands for a generic type's parameter. It meets the bounds that parameters usually have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parameter<const INDEX: usize>;

impl<const INDEX: usize> std::fmt::Display for Parameter<INDEX> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "t{INDEX}")
    }
}

impl<const INDEX: usize> Data for Parameter<INDEX> {
    const SHAPE: Shape<Self> = Shape::new(Form::Parameter(INDEX));

    fn read<'heap>(_: Unread<'heap, Self>, _: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        Err(misdescribed::<Self>())
    }
}
