//! What the whole program declares, as far as it decides which type is proposed.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    source::Name,
    term::{
        Alternative, ConstructorId, ExprKind, Item, Origin, Program, TypeDeclarationId, TypeDefinition,
        TypeExprKind,
    },
};

#[derive(Default)]
pub struct Survey {
    declarers: FxHashMap<ConstructorId, Vec<TypeDeclarationId>>,
    /// The datatypes with a smaller one inside them, as `Nat` has `Even`.
    refined: FxHashSet<TypeDeclarationId>,
    recursive: FxHashSet<TypeDeclarationId>,
    /// For each label, the sorted labels of the records that are written with it.
    records: FxHashMap<Name, Vec<Rc<[Name]>>>,
    standard_types: FxHashMap<String, TypeDeclarationId>,
}

impl Survey {
    pub fn of(program: &Program) -> Self {
        let mut survey = Survey::default();
        survey.find_datatypes(program);
        survey.find_records(program);
        for item in program.components.iter().filter(|group| group.recursive).flat_map(|group| &group.items) {
            survey.recursive.extend(if let Item::Type(id) = item { Some(*id) } else { None });
        }
        survey
    }

    fn find_datatypes(&mut self, program: &Program) {
        let mut own: Vec<(TypeDeclarationId, Vec<ConstructorId>)> = Vec::new();
        for (id, declaration) in program.type_declarations.iter() {
            let module = &program[declaration.module];
            if module.origin == Origin::Standard && declaration.public {
                let path = format!("{}.{}", &program.names[module.name], &program.names[declaration.name]);
                self.standard_types.insert(path, id);
            }
            let TypeDefinition::Data(alternatives) = &declaration.definition else { continue };
            let mut constructors = Vec::new();
            for alternative in alternatives {
                match alternative {
                    Alternative::Constructor { constructor, .. } => constructors.push(*constructor),
                    Alternative::Include(_) => drop(self.refined.insert(id)),
                }
            }
            constructors.sort_unstable();
            constructors.dedup();
            constructors.iter().for_each(|&it| self.declarers.entry(it).or_default().push(id));
            own.push((id, constructors));
        }
        let constructors: FxHashMap<_, _> = own.iter().map(|(id, all)| (*id, all)).collect();
        for (id, inner) in &own {
            let rarest = inner.iter().map(|it| &self.declarers[it]).min_by_key(|declarers| declarers.len());
            for other in rarest.into_iter().flatten() {
                let holds_all = inner.iter().all(|it| constructors[other].binary_search(it).is_ok());
                if holds_all && program[*other].name != program[*id].name {
                    self.refined.insert(*other);
                }
            }
        }
    }

    fn find_records(&mut self, program: &Program) {
        let literals = program.exprs.values().filter_map(|expr| match &expr.kind {
            ExprKind::Record(None, fields) => Some(fields.iter().map(|field| field.0).collect()),
            _ => None,
        });
        let written = program.type_exprs.values().filter_map(|ty| match &ty.kind {
            TypeExprKind::Record(fields, _) => {
                Some(fields.iter().filter(|field| !field.optional).map(|field| field.label).collect())
            }
            _ => None,
        });
        let mut seen = FxHashSet::default();
        for mut labels in literals.chain(written).collect::<Vec<Vec<Name>>>() {
            labels.sort_unstable();
            let labels: Rc<[Name]> = labels.into();
            if seen.insert(labels.clone()) {
                labels.iter().for_each(|&label| self.records.entry(label).or_default().push(labels.clone()));
            }
        }
    }

    /// The datatypes that write the constructor out, in the order of their declarations.
    pub fn declarers(&self, constructor: ConstructorId) -> &[TypeDeclarationId] {
        self.declarers.get(&constructor).map_or(&[], Vec::as_slice)
    }

    pub fn is_refined(&self, datatype: TypeDeclarationId) -> bool {
        self.refined.contains(&datatype)
    }

    pub fn is_recursive(&self, declaration: TypeDeclarationId) -> bool {
        self.recursive.contains(&declaration)
    }

    pub fn records_with(&self, label: Name) -> &[Rc<[Name]>] {
        self.records.get(&label).map_or(&[], Vec::as_slice)
    }

    /// A type such as `array.Array`, if its module is loaded.
    pub fn standard_type(&self, path: &str) -> Option<TypeDeclarationId> {
        self.standard_types.get(path).copied()
    }
}
