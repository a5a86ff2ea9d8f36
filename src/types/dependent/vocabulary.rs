//! The labels and constructors that built-in functions make out of text, as `json.parse` does.

use string_interner::Symbol;

use crate::{
    language::Known,
    source::Names,
    term::{ConstructorId, Owner, Program, prelude},
    types::*,
};

/// Labels that the program does not have are numbered down from here, below [`Types::unwritten_text`].
const FIRST_INVENTED: usize = u32::MAX as usize - 3;

#[derive(Clone, Default)]
pub(in crate::types) struct Vocabulary {
    /// Copied only for a program whose types call a built-in function.
    names: Option<Arc<Names>>,
    null: Option<ConstructorId>,
    invented: Vec<Arc<str>>,
    invented_names: FxHashMap<Arc<str>, Name>,
}

impl Types {
    pub fn learn_names(&mut self, program: &Program) {
        let vocabulary = &mut self.terms.vocabulary;
        if vocabulary.names.is_none() {
            vocabulary.names = Some(Arc::new(program.names.clone()));
            let mut shared = program.constructors.iter().filter(|(_, it)| it.owner == Owner::Shared);
            vocabulary.null =
                shared.find(|(_, it)| it.arity == 0 && &program.names[it.name] == "Null").map(|(id, _)| id);
        }
    }

    pub fn known_constructors(&self) -> impl Iterator<Item = (Known, ConstructorId)> {
        prelude::CONSTRUCTORS.into_iter().chain(self.terms.vocabulary.null.map(|null| (Known::Null, null)))
    }

    pub fn label(&mut self, text: &str) -> Option<Name> {
        let Vocabulary { names, invented, invented_names, .. } = &mut self.terms.vocabulary;
        if let Some(known) = names.as_ref()?.find(text).or(invented_names.get(text).copied()) {
            return Some(known);
        }
        let name = Name::try_from_usize(FIRST_INVENTED - invented.len())?;
        invented.push(text.into());
        invented_names.insert(text.into(), name);
        Some(name)
    }

    pub(in crate::types) fn invented_label(&self, label: Name) -> Option<&Arc<str>> {
        self.terms.vocabulary.invented.get(FIRST_INVENTED.checked_sub(label.to_usize())?)
    }

    pub fn label_text(&self, label: Name) -> Option<&str> {
        self.invented_label(label)
            .map(|text| &**text)
            .or_else(|| Some(&self.terms.vocabulary.names.as_ref()?[label]))
    }
}
