//! The built-in collections, and the other types that the runtime defines.

use super::*;
use crate::language::{Collection, Packed};

impl Program {
    /// Which collection a type is, if a standard module declares it as one.
    pub fn collection(&self, declaration: TypeDeclarationId) -> Option<Collection> {
        let declaration = &self[declaration];
        match (&declaration.definition, &self.names[declaration.name]) {
            (TypeDefinition::Opaque(Opaque::Collection), "Array") => Some(Collection::Array),
            (TypeDefinition::Opaque(Opaque::Collection), "Heap") => Some(Collection::Heap),
            (TypeDefinition::Opaque(Opaque::Collection), "Queue") => Some(Collection::Queue),
            (TypeDefinition::Opaque(Opaque::Collection), "Table") => Some(Collection::Table),
            _ => None,
        }
    }

    pub fn packed_type(&self, sort: Packed) -> Option<TypeDeclarationId> {
        let is_it = |declaration: &TypeDeclaration| matches!(declaration.definition, TypeDefinition::Opaque(Opaque::Packed(own)) if own == sort);
        self.type_declarations.iter().find(|(_, declaration)| is_it(declaration)).map(|(id, _)| id)
    }

    pub fn collection_type(&self, kind: Collection) -> Option<TypeDeclarationId> {
        self.type_declarations.iter().map(|(id, _)| id).find(|&id| self.collection(id) == Some(kind))
    }
}
