//! What a name means where it is written: a local one first, then the module's, the host's and the prelude's.

use rustc_hash::FxHashMap;

use super::{PRELUDE, Resolver, Symbol};
use crate::source::Name;
use crate::syntax::tree::Word;
use crate::term::*;

/// Nested bindings of one sort. Leaving a scope brings back what it hid.
pub struct Bindings<T> {
    current: FxHashMap<Name, T>,
    hidden: Vec<(Name, Option<T>)>,
}

impl<T> Default for Bindings<T> {
    fn default() -> Self {
        Bindings { current: FxHashMap::default(), hidden: Vec::new() }
    }
}

impl<T: Copy> Bindings<T> {
    pub fn get(&self, name: Name) -> Option<T> {
        self.current.get(&name).copied()
    }

    pub fn visible(&self) -> impl Iterator<Item = (Name, T)> {
        self.current.iter().map(|(name, meaning)| (*name, *meaning))
    }

    fn bind(&mut self, name: Name, meaning: T) {
        self.hidden.push((name, self.current.insert(name, meaning)));
    }

    fn truncate(&mut self, length: usize) {
        for (name, earlier) in self.hidden.drain(length..).rev() {
            match earlier {
                Some(meaning) => self.current.insert(name, meaning),
                None => self.current.remove(&name),
            };
        }
    }
}

#[derive(Default)]
pub struct Scope {
    pub variables: Bindings<VariableId>,
    pub types: Bindings<TypeParameterId>,
}

impl Resolver<'_> {
    /// Runs `resolve`, then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, types) = (self.scope.variables.hidden.len(), self.scope.types.hidden.len());
        let result = resolve(self);
        self.scope.variables.truncate(variables);
        self.scope.types.truncate(types);
        result
    }

    /// A variable that is not in scope yet.
    pub(super) fn new_variable(&mut self, word: Word) -> VariableId {
        let variable =
            self.program.variables.alloc(Variable { name: word.name, span: word.span, mutable: false });
        self.note_definition(word.span, Symbol::Variable(variable));
        variable
    }

    pub(super) fn bind(&mut self, variable: VariableId) {
        let name = self.program[variable].name;
        if name != self.underscore {
            self.scope.variables.bind(name, variable);
        }
    }

    pub(super) fn bind_new(&mut self, word: Word) -> VariableId {
        let variable = self.new_variable(word);
        self.bind(variable);
        variable
    }

    pub(super) fn bind_type(&mut self, parameter: TypeParameterId) {
        let TypeParameter { name, span, .. } = self.program[parameter];
        self.note_definition(span, Symbol::TypeParameter(parameter));
        if name != self.underscore {
            self.scope.types.bind(name, parameter);
        }
    }

    /// The modules whose `pub` names the current one sees without a prefix, innermost first.
    pub(super) fn ambient_modules(&self) -> impl Iterator<Item = ModuleId> + use<> {
        let host = self.host.ambient.filter(|_| self.program[self.module].origin != Origin::Standard);
        host.into_iter().chain((self.module != PRELUDE).then_some(PRELUDE))
    }

    pub(super) fn is_public(&self, global: Global) -> bool {
        match global {
            Global::Function(function) => self.program[function].public,
            Global::Constant(constant) => self.program[constant].public,
        }
    }

    pub(super) fn public_value(&self, module: ModuleId, name: Name) -> Option<Global> {
        self.program[module].values.get(&name).copied().filter(|global| self.is_public(*global))
    }

    pub(super) fn public_type(&self, module: ModuleId, name: Name) -> Option<TypeDeclarationId> {
        self.program[module].types.get(&name).copied().filter(|declaration| self.program[*declaration].public)
    }

    pub(super) fn find_global(&self, name: Name) -> Option<Global> {
        let own = self.program[self.module].values.get(&name).map(|own| self.unless_hiding(*own));
        own.or_else(|| self.ambient_modules().find_map(|module| self.public_value(module, name)))
    }

    pub(super) fn find_type(&self, name: Name) -> Option<TypeDeclarationId> {
        let own = self.program[self.module].types.get(&name).copied();
        own.or_else(|| self.ambient_modules().find_map(|module| self.public_type(module, name)))
    }

    pub(super) fn find_module(&self, name: Name) -> Option<ModuleId> {
        self.program[self.module].imports.get(&name).copied()
    }
}
