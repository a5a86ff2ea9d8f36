//! The built-in collections.

use super::*;
use crate::language::Collection;

impl Program {
    /// Which collection a type is, if a standard module declares it as one.
    pub fn collection(&self, declaration: TypeDeclarationId) -> Option<Collection> {
        let declaration = &self[declaration];
        match (&declaration.definition, &self.names[declaration.name]) {
            (TypeDefinition::Opaque(Opaque::Array), "Array") => Some(Collection::Array),
            (TypeDefinition::Opaque(Opaque::Array), "Heap") => Some(Collection::Heap),
            (TypeDefinition::Opaque(Opaque::Array), "Queue") => Some(Collection::Queue),
            (TypeDefinition::Opaque(Opaque::Array), "Table") => Some(Collection::Table),
            _ => None,
        }
    }

    pub fn collection_type(&self, kind: Collection) -> Option<TypeDeclarationId> {
        self.type_declarations.iter().map(|(id, _)| id).find(|&id| self.collection(id) == Some(kind))
    }
}
