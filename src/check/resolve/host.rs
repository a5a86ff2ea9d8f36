//! The declarations that stand for a host's functions and types, and the stand-ins that run without the host.

use super::{PRELUDE, Resolver, SourceFile};
use crate::source::{Name, Span};
use crate::term::{Body, Expr, ExprKind, Global, Item, ModuleId, Origin, Parameter};

/// A line that starts so, and ends in a name, opens the declarations of that module.
const HEADING: &str = "// module: ";

/// The `pub` names before the first heading are in scope in every user module.
#[derive(Clone)]
pub struct HostInterface {
    pub file: SourceFile,
    /// The index of `name`, or of `module.name`, is the one in the `Body::Host` of `pub fn name(…) -> T = builtin`.
    pub functions: Vec<String>,
    /// The index of a name here is the one in the `Opaque::Host` of `pub type Name = builtin`.
    pub objects: Vec<String>,
    /// Set when there is no host to call. Its `pub` functions are named `name`, or `module_name`.
    pub stand_ins: Option<SourceFile>,
}

impl HostInterface {
    pub fn heading(module: &str) -> String {
        format!("{HEADING}{module}\n")
    }

    /// The names of the modules that scripts can import.
    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.file.text.lines().filter_map(module_opened_by)
    }

    /// The declarations of a module, or for `""` those before the first. Each is on its line of the file.
    pub fn section(&self, module: &str) -> String {
        let mut current = "";
        let mut text = String::new();
        let mut blank_lines = 0;
        for line in self.file.text.split_inclusive('\n') {
            let opened = module_opened_by(line);
            current = opened.unwrap_or(current);
            if current == module && opened.is_none() {
                text += &"\n".repeat(std::mem::take(&mut blank_lines));
                text += line;
            } else {
                blank_lines += 1;
            }
        }
        text
    }
}

fn module_opened_by(line: &str) -> Option<&str> {
    line.strip_prefix(HEADING).map(str::trim).filter(|name| !name.is_empty())
}

/// What is loaded of a [`HostInterface`].
#[derive(Default)]
pub(super) struct HostModules {
    pub ambient: Option<ModuleId>,
    imported: Vec<ModuleId>,
    stand_ins: Option<ModuleId>,
}

impl Resolver<'_> {
    /// Returns the root module, if the root file is the interface itself or holds its stand-ins.
    pub(super) fn load_host(&mut self) -> Option<ModuleId> {
        let host = self.request.host?;
        self.host.ambient = Some(self.load("host", &host.file.name, host.section("").into(), Origin::Host));
        self.host.stand_ins = host.stand_ins.clone().map(|file| self.load_file(file));
        if self.request.root.identity != host.file.identity || host.file.identity.is_empty() {
            return self
                .files
                .get(&self.request.root.identity)
                .copied()
                .filter(|_| self.request.earlier.is_empty());
        }
        for name in host.modules() {
            self.import_host_module(name);
        }
        let modules = self.host.imported.iter().chain(&self.host.ambient);
        let globals: Vec<_> =
            modules.flat_map(|&module| self.program[module].values.values().copied()).collect();
        for global in globals {
            if let Global::Function(function) = global {
                self.mention(Item::Function(function));
            }
        }
        self.roots.append(&mut self.mentioned);
        self.host.ambient
    }

    pub(super) fn import_host_module(&mut self, name: &str) -> Option<ModuleId> {
        let host = self.request.host.filter(|host| host.modules().any(|module| module == name))?;
        let loaded = self.host.imported.iter().find(|&&module| self.text(self.program[module].name) == name);
        loaded.copied().or_else(|| {
            let module = self.load(name, &host.file.name, host.section(name).into(), Origin::Host);
            self.host.imported.push(module);
            Some(module)
        })
    }

    /// What the body `builtin`, at `span`, stands for in the function `name` of the host.
    pub(super) fn host_body(&mut self, name: Name, parameters: &[Parameter], span: Span) -> Option<Body> {
        let host = self.request.host?;
        let path = match Some(self.module) == self.host.ambient {
            true => self.text(name).to_owned(),
            false => format!("{}.{}", self.text(self.program[self.module].name), self.text(name)),
        };
        let Some(stand_ins) = self.host.stand_ins else {
            return host
                .functions
                .iter()
                .position(|known| *known == path)
                .map(|index| Body::Host(index as u32));
        };
        let stand_in = path.replace('.', "_");
        let find = |module, name| self.public_value(module, self.program.names.find(name)?);
        let (callee, arguments) = match find(stand_ins, &stand_in) {
            Some(callee) => {
                (callee, parameters.iter().map(|each| ExprKind::Variable(each.variable)).collect())
            }
            None => {
                let panic = find(PRELUDE, "panic")?;
                let message = format!(
                    "only the host has `{path}`; write `pub fn {stand_in}` in the project's stand-ins"
                );
                (panic, vec![ExprKind::String(self.program.names.intern(&message))])
            }
        };
        self.mention(match callee {
            Global::Function(function) => Item::Function(function),
            Global::Constant(constant) => Item::Constant(constant),
        });
        let mut expr = |kind| self.program.exprs.alloc(Expr { kind, span });
        let (callee, arguments) =
            (expr(ExprKind::Global(callee)), arguments.into_iter().map(&mut expr).collect());
        Some(Body::Expr(expr(ExprKind::Call { callee, arguments, piped: false })))
    }
}
