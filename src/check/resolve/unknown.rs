//! The errors for names that mean nothing, each with the best guess at what was meant.

use super::{Resolver, types::PRIMITIVES};
use crate::diagnostic::{Code, Diagnostic, look_alike, nearest};
use crate::source::Name;
use crate::standard::{
    self,
    foreign::{self, conversion, habit, synonyms},
};
use crate::syntax::tree::Word;
use crate::term::*;

impl Resolver<'_> {
    fn unknown<'n>(
        &self,
        word: Word,
        message: String,
        help: Option<String>,
        candidates: impl Iterator<Item = &'n str>,
    ) -> Diagnostic {
        let name = self.text(word.name);
        let mut error = Diagnostic::new(Code::UnknownName, word.span, message);
        error.help = help.or_else(|| habit(name).map(str::to_owned));
        if error.help.is_none()
            && let Some(near) = nearest(name, candidates)
        {
            error.notes.extend(look_alike(name, near));
            error.help = Some(format!("did you mean `{near}`?"));
        }
        error
    }

    fn visible_modules(&self) -> impl Iterator<Item = &Module> {
        self.ambient_modules().chain([self.module]).map(|module| &self.program[module])
    }

    fn type_names(&self) -> impl Iterator<Item = &str> {
        let declared = self.visible_modules().flat_map(|module| module.types.keys());
        let declared = declared.copied().chain(self.constructor_names()).map(|name| self.text(name));
        declared.chain(PRIMITIVES.map(|(name, _)| name))
    }

    /// Suggests `module.name` for the imported modules that have `name`.
    fn in_imports(&self, name: Name) -> Option<String> {
        let has =
            |module| self.public_value(module, name).is_some() || self.public_type(module, name).is_some();
        let imports = self.program[self.module].imports.iter().filter(|(_, module)| has(**module));
        let mut found: Vec<_> =
            imports.map(|(prefix, _)| format!("`{}.{}`", self.text(*prefix), self.text(name))).collect();
        found.sort_unstable();
        (!found.is_empty()).then(|| format!("did you mean {}?", found.join(" or ")))
    }

    /// Suggests importing a standard module whose text declares `name`.
    fn in_standard_modules(&self, name: Name) -> Option<String> {
        let name = self.text(name);
        let has = |module: &&&str| standard::public_names(module).any(|(declared, _)| declared == name);
        let modules: Vec<_> = standard::NAMES.iter().filter(has).collect();
        let found = modules.iter().map(|module| format!("`{module}.{name}`")).collect::<Vec<_>>().join(", ");
        match modules[..] {
            [] => None,
            [module] => Some(format!("write {found}, and add `import {module}`")),
            _ => Some(format!("the standard modules have {found}; `import` the one you need")),
        }
    }

    fn is_called(&self, word: Word) -> bool {
        self.program.sources[word.span.file].text[word.span.end as usize..].starts_with('(')
    }

    fn missing_constructor_import(&self, name: &str) -> Option<String> {
        standard::module_of_constructor(name).map(|module| format!("add `import {module}` to the file"))
    }

    fn missing_import(&self, name: Name) -> Option<String> {
        let name = self.text(name);
        standard::NAMES.contains(&name).then(|| format!("add `import {name}` to the file"))
    }

    pub(super) fn unknown_value(&mut self, word: Word) {
        if self.import_failed(word.name) {
            return;
        }
        self.report(|this| {
            let name = this.text(word.name);
            let help = if word.name == this.underscore {
                Some("`_` ignores a value in a pattern or a parameter; it cannot be read".to_owned())
            } else if this.find_module(word.name).is_some() {
                Some(format!("`{name}` is a module; name something in it, as in `{name}.…`"))
            } else if this.scope.types.get(word.name).is_some() {
                Some(format!("`{name}` is a type variable, not a value"))
            } else if let Some(help) = foreign::called(name).filter(|_| this.is_called(word)) {
                this.in_imports(word.name).filter(|_| name != "range").or(Some(help.to_owned()))
            } else {
                this.missing_import(word.name).or_else(|| this.in_imports(word.name))
            };
            let globals =
                this.visible_modules().flat_map(|module| module.values.keys().chain(module.imports.keys()));
            let locals = this.scope.variables.visible().map(|(name, _)| name);
            let candidates =
                locals.chain(globals.copied()).chain(this.constructor_names()).map(|name| this.text(name));
            let mut error = this.unknown(word, format!("unknown name `{name}`"), help, candidates);
            error.help = error
                .help
                .or_else(|| this.in_standard_modules(word.name))
                .or_else(|| foreign::instead_of_module(name));
            error
        });
    }

    /// A failed import may be where the constructor would have come from.
    fn lacks_imports(&self) -> bool {
        self.failed_imports.iter().any(|(module, _)| *module == self.module)
    }

    pub(super) fn unknown_constructor(&mut self, word: Word) {
        if self.lacks_imports() {
            return;
        }
        self.report(|this| {
            let name = this.text(word.name);
            let lower = name.to_lowercase();
            let help = if standard::NAMES.contains(&lower.as_str()) {
                Some(format!("`{name}` is not a value; its functions are in the module `{lower}`"))
            } else {
                let is_type = this.find_type(word.name).is_some();
                let help = || format!("`{name}` is a type, and builds nothing; a record is just `{{x: 1}}`, and type arguments go in square brackets");
                is_type.then(help).or_else(|| this.missing_constructor_import(name)).or_else(|| foreign::instead_of_module(name))
            };
            let candidates = this.constructor_names().map(|name| this.text(name));
            this.unknown(word, format!("unknown constructor `{name}`"), help, candidates)
        });
    }

    pub(super) fn unknown_type(&mut self, word: Word) {
        self.report(|this| {
            let name = this.text(word.name);
            let help = this
                .in_imports(word.name)
                .or_else(|| this.missing_constructor_import(name))
                .or_else(|| this.in_standard_modules(word.name));
            let mut error = this.unknown(word, format!("unknown type `{name}`"), help, this.type_names());
            if error.help.is_none() && name.len() == 1 {
                error.help =
                    Some("type variables are lower case, and are declared: `fn f[a](x: a)`".to_owned());
            }
            error
        });
    }

    pub(super) fn unknown_type_variable(&mut self, word: Word) {
        self.report(|this| {
            let name = this.text(word.name);
            let help = if word.name == this.underscore {
                Some("write `Any` for the type of all values".to_owned())
            } else {
                let is_value =
                    this.scope.variables.get(word.name).is_some() || this.find_global(word.name).is_some();
                is_value.then(|| {
                    format!(
                        "`{name}` is a value; a family takes it as `@{name}`, and a function cannot be indexed"
                    )
                })
            };
            let variables = this.scope.types.visible().map(|(name, _)| this.text(name));
            let candidates = variables.chain(this.type_names().filter(|_| name.len() > 1));
            let mut error = this.unknown(word, format!("unknown type variable `{name}`"), help, candidates);
            error.help.get_or_insert_with(|| {
                format!("declare it in square brackets, as in `fn f[{name}](x: {name})`")
            });
            error
        });
    }

    pub(super) fn unknown_module(&mut self, word: Word) {
        if self.import_failed(word.name) {
            return;
        }
        self.report(|this| {
            let candidates = this.program[this.module].imports.keys().map(|name| this.text(*name));
            let message = format!("unknown module `{}`", this.text(word.name));
            this.unknown(word, message, this.missing_import(word.name), candidates)
        });
    }

    pub(super) fn unknown_member(&mut self, id: ModuleId, prefix: Name, member: Word) {
        self.report(|this| {
            let module = &this.program[id];
            let (prefix, name) = (this.text(prefix), this.text(member.name));
            if module.origin == Origin::User
                && (module.values.contains_key(&member.name) || module.types.contains_key(&member.name))
            {
                let help = format!("mark it `pub` in {}", this.program.sources[module.file].name);
                return Diagnostic::new(
                    Code::UnknownName,
                    member.span,
                    format!("`{prefix}.{name}` is private"),
                )
                .help(help);
            }
            let values = module.values.keys().filter(|name| this.public_value(id, **name).is_some());
            let types = module.types.keys().filter(|name| this.public_type(id, **name).is_some());
            let candidates: Vec<&str> = values.chain(types).map(|name| this.text(*name)).collect();
            let synonym = synonyms(name).iter().find(|other| candidates.contains(other)).copied();
            let meant = conversion(this.text(module.name), name).or(synonym);
            let help =
                meant.filter(|_| module.origin != Origin::User).map(|it| format!("did you mean `{it}`?"));
            this.unknown(
                member,
                format!("the module `{prefix}` has no `{name}`"),
                help,
                candidates.into_iter(),
            )
        });
    }
}
