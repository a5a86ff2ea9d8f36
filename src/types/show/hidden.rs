//! Writes what has constructors that the reader cannot name, as the reader would.

use super::Printer;
use crate::{
    term::{ConstructorId, ModuleId, Origin, Owner, TypeDeclarationId, TypeDefinition, TypeExprKind},
    types::*,
};

impl Printer<'_> {
    /// A standard module's public name for one of its private datatypes.
    pub fn public_name(&self, id: TypeDeclarationId) -> TypeDeclarationId {
        let program = self.program;
        let module = &program[program[id].module];
        let is_alias = |&other: &TypeDeclarationId| {
            program[other].public
                && matches!(program[other].definition, TypeDefinition::Alias { body, .. }
                    if matches!(program[body].kind, TypeExprKind::Named { declaration, .. } if declaration == id))
        };
        let is_hidden = module.origin == Origin::Standard && !program[id].public;
        module.types.values().copied().filter(|_| is_hidden).filter(is_alias).min().unwrap_or(id)
    }

    /// The module of a constructor of `dict` or `set`, and whether it is `dict`.
    fn collection_of(&self, constructor: ConstructorId) -> Option<(ModuleId, bool)> {
        let Owner::Sealed(module) = self.program[constructor].owner else { return None };
        let name = &self.program.names[self.program[module].name];
        (matches!(name, "dict" | "set") && self.module != Some(module)).then_some((module, name == "dict"))
    }

    /// Writes a value of an opaque type, a dictionary or a set, and says whether it was one.
    pub fn hidden_value(&mut self, constructor: ConstructorId, value: Term) -> bool {
        if let Owner::Opaque(owner) = self.program[constructor].owner
            && self.module.is_some_and(|module| module != self.program[owner].module)
        {
            self.push(&format!("<{}>", &self.program.names[self.program[owner].name]));
            return true;
        }
        let Some((_, is_dict)) = self.collection_of(constructor) else { return false };
        let (mut entries, mut pending) = (Vec::new(), vec![value]);
        while let Some(tree) = pending.pop() {
            match self.types[tree].parts()[..] {
                [left, key, value, right, _] => {
                    entries.push(if is_dict { self.types.term(Form::Tuple, &[key, value]) } else { key });
                    pending.extend([right, left]);
                }
                [members] => pending.push(members),
                _ => {}
            }
        }
        self.push(if is_dict { "dict." } else { "set." });
        self.push(if entries.is_empty() { "new(" } else { "from_list([" });
        self.separated(", ", &entries, |this, &entry| this.term(entry));
        self.push(if entries.is_empty() { ")" } else { "])" });
        true
    }

    /// Writes a type of the cells of a dictionary or a set, by what they hold, and says whether it was one.
    pub fn hidden_cell(&mut self, constructor: ConstructorId, cell: Type) -> bool {
        let Some((module, is_dict)) = self.collection_of(constructor) else { return false };
        let (mut keys, mut values, mut pending) = (Vec::new(), Vec::new(), vec![cell]);
        while let Some(tree) = pending.pop().filter(|_| keys.len() < super::MOST_BYTES) {
            let (key, value) = match (&self.types[tree], &self.types[tree].parts()[..]) {
                (Node::Named(..), &[key, value]) => (key, value),
                (Node::Cell(..), &[left, key, value, right, _]) => {
                    pending.extend([left, right]);
                    (key, value)
                }
                (Node::Complement(_), _) => continue,
                (_, parts) => {
                    pending.extend(parts);
                    continue;
                }
            };
            keys.push(key);
            values.push(value);
        }
        let is_inhabited = is_dict && !keys.is_empty();
        let arguments = [keys, values].map(|members| self.types.union_all(members));
        self.push(if is_inhabited { "(" } else { "" });
        self.qualify(module);
        self.push(if is_dict { "Dict" } else { "Set" });
        self.arguments(&arguments[..1 + usize::from(is_dict)]);
        if is_inhabited {
            self.push(" \\ ");
            self.qualify(module);
            self.push("Dict[Never, Never])");
        }
        true
    }
}
