//! The entries of an interactive session, each of which goes on from the one before it.

use super::Resolver;
use crate::term::{Global, ModuleId, Origin};

impl Resolver<'_> {
    /// The entry before the current module, if that is an entry and not a file that one imports.
    pub(super) fn predecessor(&self) -> Option<ModuleId> {
        let is_entry = self.loading.len() == 1 && self.program[self.module].origin == Origin::User;
        self.previous_entry.filter(|_| is_entry)
    }

    /// Gives the current module each name of its predecessor that it does not declare itself.
    pub(super) fn inherit_names(&mut self) {
        let Some(previous) = self.predecessor() else { return };
        self.inherit_constructors(previous);
        let previous = self.program[previous].clone();
        let module = &mut self.program.modules[self.module];
        for (name, earlier) in previous.values {
            let own = *module.values.entry(name).or_insert(earlier);
            if own != earlier {
                self.hidden.insert(own, earlier);
            }
        }
        for (name, earlier) in previous.types {
            module.types.entry(name).or_insert(earlier);
        }
        for (name, earlier) in previous.imports {
            module.imports.entry(name).or_insert(earlier);
        }
    }

    /// In `let x = x + 1`, the second `x` is that of an earlier entry, if there is one.
    pub(super) fn unless_hiding(&self, global: Global) -> Global {
        self.constant
            .filter(|own| *own == global)
            .and_then(|own| self.hidden.get(&own))
            .copied()
            .unwrap_or(global)
    }
}
