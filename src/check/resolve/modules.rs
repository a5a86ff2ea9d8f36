//! Loading a module and what it imports.

use std::{mem::take, sync::Arc};

use ctsc_runtime::builtin::{is_built, left_out};
use rustc_hash::FxHashMap;

use super::{Resolver, SourceFile, Symbol};
use crate::diagnostic::{Code, Diagnostic, nearest};
use crate::source::{Name, Span};
use crate::syntax::{self, tree, tree::Word};
use crate::term::{Module, ModuleId, Origin};
use crate::{stack, standard};

/// The longest chain of files that import each other.
const MAX_IMPORT_DEPTH: usize = 2_000;

impl Resolver<'_> {
    /// Loads the prelude, the host's module and the root file, and returns the last.
    pub(super) fn load_program(&mut self) -> ModuleId {
        self.load("prelude", "<prelude>", standard::PRELUDE.into(), Origin::Standard);
        if let Some(root) = self.load_host() {
            return root;
        }
        for entry in &self.request.earlier {
            self.previous_entry = Some(self.load_file(entry.clone()));
        }
        self.load_file(self.request.root.clone())
    }

    pub(super) fn load_file(&mut self, file: SourceFile) -> ModuleId {
        let base = file.name.rsplit(['/', '\\']).next().unwrap_or_default();
        self.loading.push(file.clone());
        let module = self.load(base.trim_end_matches(".cts"), &file.name, file.text, Origin::User);
        self.loading.pop();
        self.files.insert(file.identity, module);
        module
    }

    pub(super) fn load(&mut self, name: &str, file_name: &str, text: Arc<str>, origin: Origin) -> ModuleId {
        let return_is_name = self.return_is_name(self.previous_entry.filter(|_| self.loading.len() == 1))
            && origin == Origin::User;
        let is_statements = matches!(&self.loading[..], [entry] if self.request.statements.contains(&entry.identity))
            && origin == Origin::User;
        let program = &mut self.program;
        let file = program.sources.add(file_name, text);
        let text = if is_statements { "" } else { &program.sources[file].text };
        let tree = syntax::parse_module(
            self.arena,
            &mut program.names,
            file,
            text,
            return_is_name,
            &mut self.syntax_errors,
        );
        let module = program.modules.alloc(Module {
            name: program.names.intern(name),
            file,
            origin,
            values: FxHashMap::default(),
            types: FxHashMap::default(),
            imports: FxHashMap::default(),
            import_spans: Vec::new(),
            constructors: FxHashMap::default(),
        });
        let imported = stack::grow(|| self.imports(module, tree.declarations));
        self.module = module;
        self.import_constructors(&imported);
        self.see_branches_of(imported.iter().copied().chain(self.predecessor()));
        self.declare(tree.declarations);
        if is_statements {
            self.entry_of_statements(return_is_name);
        }
        module
    }

    fn imports(&mut self, module: ModuleId, declarations: &[tree::Declaration]) -> Vec<ModuleId> {
        let imports: Vec<_> = declarations
            .iter()
            .filter_map(|declaration| match declaration.kind {
                tree::DeclarationKind::Import(import) => {
                    Some((import.alias.unwrap_or(import.target), import))
                }
                _ => None,
            })
            .collect();
        self.distinct("module name", imports.iter().map(|(name, _)| *name));
        let mut imported = Vec::new();
        for (name, import) in imports {
            let origin = self.program[module].origin;
            let found = if import.is_file {
                self.import_file(import.target)
            } else {
                self.import_standard(import.target, origin)
            };
            match found {
                Ok(found) => {
                    self.program.modules[module].imports.insert(name.name, found);
                    self.program.modules[module].import_spans.push((name.span, found));
                    self.note_definition(name.span, Symbol::Module(found));
                    if import.alias.is_some() {
                        self.note_use(import.target.span, Symbol::Module(found));
                    }
                    imported.push(found);
                }
                Err(error) => {
                    self.failed_imports.insert((module, name.name));
                    self.report(|_| *error);
                }
            }
        }
        imported
    }

    fn import_standard(&mut self, target: Word, importer: Origin) -> Result<ModuleId, Box<Diagnostic>> {
        let name = self.text(target.name).to_owned();
        if importer == Origin::User
            && let Some(module) = self.import_host_module(&name)
        {
            return Ok(module);
        }
        let refuse =
            |message: String, help: String| Diagnostic::new(Code::Import, target.span, message).help(help);
        if name == "io" && !self.request.io && importer == Origin::User {
            let help =
                "the program that runs this script has not granted it access to files and the terminal";
            return Err(refuse("the module `io` is not available here".to_owned(), help.to_owned()).into());
        }
        if !is_built(&name) && importer != Origin::Standard {
            return Err(Diagnostic::new(Code::Import, target.span, left_out(&name)).into());
        }
        if let Some(module) = self.standard_modules.get(&target.name) {
            return Ok(*module);
        }
        let Some(text) = standard::source(&name) else {
            let of_host = self.request.host.into_iter().flat_map(|host| host.modules());
            let help = match nearest(&name, standard::NAMES.iter().copied().chain(of_host)) {
                _ if let Some(help) = standard::foreign::instead_of_module(&name) => help,
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("import a file of your own with `import \"{name}.cts\" as {name}`"),
            };
            let error = refuse(format!("there is no standard module `{name}`"), help);
            return Err(error
                .note(format!("the standard modules are {}", standard::NAMES.join(", ")))
                .into());
        };
        // Entered before loading, so that even a cycle among the standard modules would end.
        let module = ModuleId::from_raw((self.program.modules.len() as u32).into());
        self.standard_modules.insert(target.name, module);
        Ok(self.load(&name, &format!("<{name}>"), text.into(), Origin::Standard))
    }

    /// A standard module that the phrase at `span` needs, whether or not it is imported.
    pub(super) fn implied_module(&mut self, name: &str, span: Span) -> Option<ModuleId> {
        let word = Word { name: self.program.names.intern(name), span };
        let outer =
            (self.module, take(&mut self.mentioned), take(&mut self.scope), take(&mut self.enclosing));
        let found = self.import_standard(word, Origin::User);
        (self.module, self.mentioned, self.scope, self.enclosing) = outer;
        found.map_err(|error| self.report(|_| *error)).ok()
    }

    fn import_file(&mut self, path: Word) -> Result<ModuleId, Box<Diagnostic>> {
        let importer = self.loading.last().unwrap_or(&self.request.root);
        let text = self.text(path.name);
        let file = self.request.loader.load(importer, text).map_err(|reason| {
            let error =
                Diagnostic::new(Code::Import, path.span, format!("cannot import \"{text}\": {reason}"));
            if standard::NAMES.contains(&text) {
                error.help(format!("a standard module takes no quotes: `import {text}`"))
            } else {
                error
            }
        })?;
        if let Some(module) = self.files.get(&file.identity) {
            return Ok(*module);
        }
        if let Some(start) = self.loading.iter().position(|open| open.identity == file.identity) {
            let names: Vec<_> =
                self.loading[start..].iter().chain([&self.loading[start]]).map(|f| &*f.name).collect();
            let error = Diagnostic::new(Code::Import, path.span, "these files import each other in a cycle");
            return Err(error
                .note(names.join(" imports "))
                .help("move what they share to a file of its own")
                .into());
        }
        if self.loading.len() >= MAX_IMPORT_DEPTH {
            let message = format!("imports are nested more than {MAX_IMPORT_DEPTH} files deep");
            return Err(Diagnostic::new(Code::Limit, path.span, message).into());
        }
        Ok(self.load_file(file))
    }

    pub(super) fn import_failed(&self, name: Name) -> bool {
        self.failed_imports.contains(&(self.module, name))
    }
}
