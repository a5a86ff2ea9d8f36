//! Where each name is written, for an editor.

use super::Resolver;
use crate::source::Span;
use crate::term::*;

/// Anything that a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Variable(VariableId),
    Global(Global),
    Constructor(ConstructorId),
    Type(TypeDeclarationId),
    TypeParameter(TypeParameterId),
    Module(ModuleId),
}

#[derive(Clone, Debug, Default)]
pub struct Index {
    /// A constructor, a `multi fn` or a variable of an or-pattern can have several.
    pub definitions: Vec<(Span, Symbol)>,
    pub uses: Vec<(Span, Symbol)>,
    /// The variables and type variables in scope at the name under the cursor.
    pub locals: Vec<Symbol>,
}

impl Resolver<'_> {
    pub(super) fn note_definition(&mut self, span: Span, symbol: Symbol) {
        if self.request.cursor.is_some() {
            self.index.definitions.push((span, symbol));
        }
    }

    pub(super) fn note_use(&mut self, span: Span, symbol: Symbol) {
        if self.request.cursor.is_some() {
            self.index.uses.push((span, symbol));
        }
    }

    /// Remembers the scope if the name at `span` is the one under the cursor.
    pub(super) fn note_scope(&mut self, span: Span) {
        if self.request.cursor.is_some_and(|cursor| (span.start..=span.end).contains(&cursor))
            && self.program.sources[span.file].name == self.request.root.name
        {
            let variables = self.scope.variables.visible().map(|(_, variable)| Symbol::Variable(variable));
            let types = self.scope.types.visible().map(|(_, parameter)| Symbol::TypeParameter(parameter));
            self.index.locals = variables.chain(types).collect();
        }
    }
}
