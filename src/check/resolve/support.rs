//! The standard functions and types that indexing and `for` use without naming them.

use super::Resolver;
use crate::term::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Read,
    Write,
    Walk,
}

impl Resolver<'_> {
    /// Fills in [`Program::support`], and has the current item mention what is filled in.
    pub(super) fn need(&mut self, need: Need) {
        let mut support = self.program.support;
        self.supply_type(&mut support.dict, "dict", "Dict");
        if need == Need::Walk {
            self.supply_function(&mut support.dict_to_list, "dict", "to_list");
            self.supply_type(&mut support.set, "set", "Set");
            self.supply_function(&mut support.set_to_list, "set", "to_list");
            self.supply_type(&mut support.stream, "stream", "Stream");
            if let Some(stream) = support.stream
                && let TypeDefinition::Codata(alternatives) = &self.program[stream].definition
                && let [
                    Alternative::Constructor { constructor: ended, .. },
                    Alternative::Constructor { constructor: more, .. },
                ] = alternatives[..]
            {
                (support.stream_ended, support.stream_more) = (Some(ended), Some(more));
            }
        } else {
            self.supply_function(&mut support.dict_get, "dict", "get");
        }
        if need == Need::Write {
            self.supply_function(&mut support.dict_insert, "dict", "insert");
        }
        self.program.support = support;
    }

    fn supply_type(&mut self, slot: &mut Option<TypeDeclarationId>, module: &str, name: &str) {
        let found =
            self.supplier(module).and_then(|module| module.types.get(&self.program.names.find(name)?));
        if let Some(&declaration) = found {
            *slot = Some(declaration);
            self.mention(Item::Type(declaration));
        }
    }

    fn supply_function(&mut self, slot: &mut Option<FunctionId>, module: &str, name: &str) {
        let found =
            self.supplier(module).and_then(|module| module.values.get(&self.program.names.find(name)?));
        if let Some(&Global::Function(function)) = found {
            *slot = Some(function);
            self.mention(Item::Function(function));
        }
    }

    /// A standard module gets only what it imports, so that a loop in it makes no cycle.
    fn supplier(&self, name: &str) -> Option<&Module> {
        let module = *self.standard_modules.get(&self.program.names.find(name)?)?;
        let current = &self.program[self.module];
        let is_seen =
            current.origin != Origin::Standard || current.imports.values().any(|other| *other == module);
        is_seen.then(|| &self.program[module])
    }
}
