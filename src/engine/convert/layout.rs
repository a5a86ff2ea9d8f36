//! Where one program keeps the parts of the host's structs and enums.

use std::any::TypeId;

use ctsc_runtime::{Image, Role, Tag};
use rustc_hash::FxHashMap;

use super::Declared;
use crate::{diagnostic::Code, engine::Error};

/// What an instance has looked up so far. Each has its own, so that threads share nothing that changes.
#[derive(Default)]
pub(in crate::engine) struct Layouts {
    variants: FxHashMap<TypeId, Box<[VariantLayout]>>,
    constructors: FxHashMap<(String, usize), Tag>,
    collections: Option<CollectionTags>,
}

pub(super) struct VariantLayout {
    /// The constructor, if the program has it.
    pub tag: Option<Tag>,
    /// The indices of the labelled fields, by ascending label.
    pub order: Box<[usize]>,
    pub sorted_labels: Box<[&'static str]>,
    /// The record's shape, once it is known to be a static one.
    pub shape: Option<ctsc_runtime::Shape>,
}

#[derive(Clone, Copy)]
pub(super) struct CollectionTags {
    pub empty: Option<Tag>,
    pub node: Option<Tag>,
    pub set: Option<Tag>,
}

impl VariantLayout {
    #[cold]
    fn all(declared: Declared, image: &Image) -> Box<[VariantLayout]> {
        let layout = |variant: &super::Variant| {
            let mut order: Box<[usize]> = (0..variant.labels.len()).collect();
            order.sort_by_key(|&index| variant.labels[index]);
            VariantLayout {
                tag: image.find_constructor(variant.name, variant.arity() as u32),
                sorted_labels: order.iter().map(|&index| variant.labels[index]).collect(),
                order,
                shape: None,
            }
        };
        declared.variants.iter().map(layout).collect()
    }
}

impl Layouts {
    #[inline]
    pub(super) fn variants(&mut self, id: TypeId, declared: Declared, image: &Image) -> &mut [VariantLayout] {
        self.variants.entry(id).or_insert_with(|| VariantLayout::all(declared, image))
    }

    pub(in crate::engine) fn constructor(
        &mut self,
        name: String,
        arity: usize,
        image: &Image,
    ) -> Result<Tag, Error> {
        let key = (name, arity);
        if let Some(&tag) = self.constructors.get(&key) {
            return Ok(tag);
        }
        let tag =
            image.find_constructor(&key.0, arity as u32).ok_or_else(|| unknown_constructor(&key.0, arity))?;
        self.constructors.insert(key, tag);
        Ok(tag)
    }

    pub(super) fn collections(&mut self, image: &Image) -> CollectionTags {
        *self.collections.get_or_insert_with(|| {
            let find = |role: Role, has_fields: bool| {
                let mut constructors = image.constructors.iter();
                let index =
                    constructors.position(|known| known.role == role && (known.arity > 0) == has_fields);
                index.map(|index| Tag(index as u32))
            };
            CollectionTags {
                empty: find(Role::Dict, false),
                node: find(Role::Dict, true),
                set: find(Role::Set, true),
            }
        })
    }
}

pub(super) fn unknown_constructor(name: &str, arity: usize) -> Error {
    Error::new(Code::TypeMismatch, format!("the program has no constructor `{name}` with {arity} field(s)"))
}
