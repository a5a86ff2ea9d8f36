//! The least type of a value, whichever engine holds it.

use super::*;
use crate::{
    language::Collection,
    stack::grow,
    term::{ConstructorId, TypeDeclarationId},
    types::Field,
};

/// The top level of a value.
pub enum Seen<'v, V> {
    Int(i64),
    Float,
    String(&'v str),
    Cell(ConstructorId, &'v [V]),
    Tuple(&'v [V]),
    Record(Vec<Box<str>>, &'v [V]),
    /// With its elements; for a table, each key and then its value.
    Collection(Collection, Vec<V>),
    Packed(crate::language::Packed),
    /// Of that arity.
    Function(usize),
    Codata(TypeDeclarationId),
    /// An object of the host's type with this index.
    Host(u32),
}

/// An engine's values.
pub trait Values {
    type Value;
    type Error;

    fn look<'v>(&self, value: &'v Self::Value) -> Seen<'v, Self::Value>;

    /// What a function carries; `None` if that is out of reach.
    fn carried(
        &mut self,
        function: &Self::Value,
        relabeller: &mut Relabeller,
        types: &mut Types,
    ) -> Result<Option<(Label, Environment)>, Self::Error>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// The top few parts, and no literals.
    Glance,
    Whole,
}

/// The most parts of a value that are ever looked at.
pub const MAX_PARTS: usize = 20_000;

impl Detail {
    /// How many parts are looked at.
    fn parts(self) -> usize {
        if self == Detail::Glance { 16 } else { MAX_PARTS }
    }
}

/// The arguments of a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Description {
    pub ty: Type,
    /// Whether it is within every type that holds them, if the functions among them are only compared with arrows.
    pub is_exact: bool,
    /// A bit for each argument that is a function.
    functions: u64,
}

impl Description {
    pub fn is_function(self, index: usize) -> bool {
        index < 64 && self.functions >> index & 1 == 1
    }
}

struct Describer<'a, V> {
    relabeller: &'a mut Relabeller,
    types: &'a mut Types,
    values: &'a mut V,
    /// Each function is put inside or outside each of these. Without them, only its arity is looked at.
    arrows: Option<&'a [Type]>,
    detail: Detail,
    parts_left: usize,
    is_exact: bool,
}

impl Relabeller {
    pub(super) fn describe<V: Values>(
        &mut self,
        types: &mut Types,
        values: &mut V,
        arguments: &[V::Value],
        arrows: Option<&[Type]>,
        detail: Detail,
    ) -> Result<Description, V::Error> {
        let is_exact = detail == Detail::Whole;
        let mut describer =
            Describer { relabeller: self, types, values, arrows, detail, parts_left: 0, is_exact };
        let (mut described, mut functions) = (Vec::new(), 0);
        for (index, argument) in arguments.iter().enumerate() {
            describer.parts_left = detail.parts();
            described.push(match describer.values.look(argument) {
                Seen::Function(arity) if index < 64 => {
                    functions |= 1 << index;
                    describer.function(argument, arity)?
                }
                _ => describer.value(argument)?,
            });
        }
        Ok(Description { is_exact: describer.is_exact, ty: types.tuple(&described), functions })
    }
}

impl<V: Values> Describer<'_, V> {
    fn roughly(&mut self, ty: Type) -> Type {
        self.is_exact = false;
        ty
    }

    fn nominal(&mut self, declaration: Option<TypeDeclarationId>) -> Type {
        let widest = declaration.and_then(|declaration| self.relabeller.catalogue.nominals.get(&declaration));
        self.roughly(widest.copied().unwrap_or(Type::ANY))
    }

    fn all(&mut self, values: &[V::Value]) -> Result<Vec<Type>, V::Error> {
        grow(|| values.iter().map(|value| self.value(value)).collect())
    }

    fn value(&mut self, value: &V::Value) -> Result<Type, V::Error> {
        if self.parts_left == 0 {
            return Ok(self.roughly(Type::ANY));
        }
        self.parts_left -= 1;
        self.relabeller.looks += 1;
        let catalogue = self.relabeller.catalogue.clone();
        Ok(match self.values.look(value) {
            Seen::Int(_) if self.detail == Detail::Glance => Type::INT,
            Seen::String(_) if self.detail == Detail::Glance => Type::STRING,
            Seen::Int(number) => self.types.int(number),
            Seen::Float => Type::FLOAT,
            Seen::String(text) => match catalogue.names.find(text) {
                Some(name) => self.types.text(name),
                None => self.types.unwritten_text(),
            },
            Seen::Cell(constructor, _) if let Some(&codatatype) = catalogue.owners.get(&constructor) => {
                self.nominal(Some(codatatype))
            }
            Seen::Cell(constructor, fields) => {
                let fields = self.all(fields)?;
                self.types.cell(constructor, &fields)
            }
            Seen::Tuple(components) => {
                let components = self.all(components)?;
                self.types.tuple(&components)
            }
            Seen::Record(labels, fields) => {
                let written = labels
                    .iter()
                    .zip(fields)
                    .filter_map(|(text, it)| Some((catalogue.names.find(text)?, it)));
                let mut known = Vec::new();
                for (label, field) in written {
                    known.push(Field { label, ty: grow(|| self.value(field))?, optional: false });
                }
                let is_closed = known.len() == labels.len();
                self.is_exact &= is_closed;
                self.types.record(known, is_closed)
            }
            Seen::Collection(kind, elements) => {
                match catalogue.collections.iter().find(|known| known.0 == kind).map(|known| known.1) {
                    Some(declaration) if elements.len() <= self.parts_left => {
                        let (types, arity) =
                            (self.all(&elements)?, 1 + usize::from(kind == Collection::Table));
                        let column = |first| types.iter().copied().skip(first).step_by(arity);
                        let arguments: Vec<_> =
                            (0..arity).map(|first| self.types.union_all(column(first))).collect();
                        self.types.nominal(declaration, &arguments)
                    }
                    declaration => self.nominal(declaration),
                }
            }
            Seen::Function(arity) => {
                let ty = self.function(value, arity)?;
                self.roughly(ty)
            }
            Seen::Codata(codatatype) => self.nominal(Some(codatatype)),
            Seen::Packed(sort) => self.nominal(catalogue.packed_types.get(&sort).copied()),
            Seen::Host(index) => self.nominal(catalogue.host_types.get(&index).copied()),
        })
    }

    fn function(&mut self, value: &V::Value, arity: usize) -> Result<Type, V::Error> {
        let every = self.types.any_function(arity);
        let (Some(arrows), Detail::Whole) = (self.arrows, self.detail) else { return Ok(every) };
        let Some(carried) = self.values.carried(value, self.relabeller, self.types)? else {
            return Ok(self.roughly(every));
        };
        let Some((sure, least)) = self.relabeller.bounds(self.types, carried.0, carried.1) else {
            return Ok(self.roughly(every));
        };
        let mut facts = vec![every];
        match self.types.for_every_instance(sure) {
            Ok(closed) => facts.push(closed),
            Err(_) => self.is_exact = false,
        }
        self.is_exact &= sure == least && !self.types.has_variables(sure);
        for &arrow in arrows {
            match self.relabeller.test(self.types, carried, arrow) {
                Some(true) => facts.push(arrow),
                Some(false) => facts.push(self.types.complement(arrow)),
                None => {}
            }
        }
        Ok(self.types.intersection_all(facts))
    }
}
