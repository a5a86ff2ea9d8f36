//! Tables over a whole program, built the first time that a proof is asked for.

use rustc_hash::FxHashMap;

use crate::term::{Alternative, ConstructorId, Item, Program, TypeDeclarationId, TypeDefinition};

#[derive(Clone, Default)]
pub struct Index {
    components: FxHashMap<Item, usize>,
    datatypes: FxHashMap<ConstructorId, Vec<TypeDeclarationId>>,
}

impl Index {
    pub fn new(program: &Program) -> Index {
        let mut index = Index::default();
        for (position, component) in program.components.iter().enumerate() {
            index.components.extend(component.items.iter().map(|&item| (item, position)));
        }
        for (datatype, declaration) in program.type_declarations.iter() {
            let (TypeDefinition::Data(alternatives) | TypeDefinition::OpaqueData(alternatives)) =
                &declaration.definition
            else {
                continue;
            };
            for alternative in alternatives {
                if let Alternative::Constructor { constructor, .. } = alternative {
                    index.datatypes.entry(*constructor).or_default().push(datatype);
                }
            }
        }
        index
    }

    /// The item's place in `Program::components`, if the program reaches it.
    pub fn component(&self, item: Item) -> Option<usize> {
        self.components.get(&item).copied()
    }

    /// Whether two types are one, or mention each other.
    pub fn together(&self, a: TypeDeclarationId, b: TypeDeclarationId) -> bool {
        a == b || self.component(Item::Type(a)).is_some_and(|own| Some(own) == self.component(Item::Type(b)))
    }

    /// The type and those that it is together with.
    pub fn group(&self, program: &Program, ty: TypeDeclarationId) -> Vec<TypeDeclarationId> {
        let Some(component) = self.component(Item::Type(ty)) else { return vec![ty] };
        let declaration = |item: &Item| if let Item::Type(member) = item { Some(*member) } else { None };
        program.components[component].items.iter().filter_map(declaration).collect()
    }

    /// The datatypes that declare the constructor themselves.
    pub fn datatypes(&self, constructor: ConstructorId) -> &[TypeDeclarationId] {
        self.datatypes.get(&constructor).map_or(&[], Vec::as_slice)
    }
}
