//! The front end: source text to a checked program.

use std::sync::Arc;

use super::{Error, Warning, limits::go_on};
use crate::{
    advice,
    check::{
        self, Checked,
        resolve::{Request, resolve},
    },
    diagnostic::{Code, Diagnostic, nearest},
    lint,
    source::Sources,
    term::{self, FunctionId, Global, ModuleId},
    totality::{self, Totality},
    types::Type,
    watchdog,
};

/// A program that has no errors.
pub(crate) struct Analysis {
    pub program: term::Program,
    pub checked: Checked,
    pub root: ModuleId,
    /// The function made of the request's expression.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub expression: Option<FunctionId>,
    pub sources: Arc<Sources>,
    warnings: Vec<Diagnostic>,
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    doubts: Vec<Diagnostic>,
}

impl Analysis {
    /// With `total`, the whole program must be proved to stop.
    pub fn new(request: Request, total: bool) -> Result<Analysis, Error> {
        let resolved = resolve(request);
        let (mut program, mut diagnostics) = (resolved.program, resolved.diagnostics);
        let sources = Arc::new(program.sources.clone());
        // What follows a syntax error, or a limit on the source, is mostly its echo.
        if diagnostics.iter().any(|diagnostic| matches!(diagnostic.code, Code::Syntax | Code::Limit)) {
            return Err(Error::reported(diagnostics, sources));
        }
        watchdog::charge(watchdog::EXPRESSION * program.exprs.len());
        go_on()?;
        let mut checked = check::check_and_settle(&mut program, check::Options { total });
        diagnostics.append(&mut checked.diagnostics);
        check::advise_on_run_ons(&program, &mut diagnostics);
        diagnostics.sort_by_key(Diagnostic::span);
        advice::improve(&program, &mut checked, &mut diagnostics);
        let (mut warnings, errors): (Vec<_>, Vec<_>) =
            diagnostics.into_iter().partition(Diagnostic::is_warning);
        if !errors.is_empty() {
            return Err(Error::reported(errors, sources));
        }
        let lint::Findings { faults, doubts } =
            lint::mistakes(&program, &mut checked, resolved.root, term::Origin::User);
        warnings.extend(faults);
        warnings.sort_by_key(Diagnostic::span);
        Ok(Analysis {
            program,
            checked,
            root: resolved.root,
            expression: resolved.expression,
            sources,
            warnings,
            doubts,
        })
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.iter().map(|warning| Warning(self.error(warning.clone()))).collect()
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        diagnostic.into_error(&self.sources)
    }

    /// The type of a function in a user's module.
    pub fn type_of(&self, function: FunctionId) -> Type {
        self.checked.typing.functions[function]
    }

    /// A type as the root file would write it.
    pub fn show(&mut self, ty: Type) -> String {
        self.checked.types.show(ty, &self.program, self.root)
    }

    pub fn ask_totality<T>(&mut self, question: impl FnOnce(&mut Totality, totality::Checked) -> T) -> T {
        let Checked { typing, types, totality, .. } = &mut self.checked;
        question(totality, totality::Checked { program: &self.program, typing, types })
    }

    /// The functions of the root file that a host may call, in source order: the `pub` ones, and `main`.
    pub fn exports(&self) -> Vec<(&str, FunctionId)> {
        self.functions().into_iter().filter(|&(name, id)| self.program[id].public || name == "main").collect()
    }

    /// Why `name` is not among the exports.
    pub fn not_exported(&self, name: &str) -> Error {
        let exports = self.exports();
        let file = &self.sources[self.program[self.root].file].name;
        self.error(match self.functions().into_iter().find(|&(declared, _)| declared == name) {
            Some((_, id)) => Diagnostic::new(
                Code::UnknownName,
                self.program[id].span,
                format!("`{name}` is private to {file}"),
            )
            .help("declare it as `pub fn`"),
            None => Diagnostic {
                help: nearest(name, exports.iter().map(|&(name, _)| name))
                    .map(|near| format!("did you mean `{near}`?")),
                ..Diagnostic::unplaced(Code::UnknownName, format!("{file} has no function `{name}`"))
            },
        })
    }

    /// The top-level functions of the root file, in source order.
    pub fn functions(&self) -> Vec<(&str, FunctionId)> {
        let own = self.program[self.root].values.iter().filter_map(|(&name, &global)| match global {
            Global::Function(id) if self.program[id].module == self.root => {
                Some((&self.program.names[name], id))
            }
            _ => None,
        });
        let mut functions: Vec<_> = own.collect();
        functions.sort_by_key(|&(_, id)| self.program[id].span);
        functions
    }
}

#[cfg(feature = "cli")]
impl Analysis {
    /// Adds the warnings that help while a program is written, and would be noise each time that it runs.
    pub fn warn_thoroughly(&mut self) {
        self.warnings.append(&mut self.doubts);
        self.warnings.extend(lint::unused(&self.program, term::Origin::User));
        self.warnings.sort_by_key(Diagnostic::span);
    }

    /// The function `main`, and whether it takes the command line's arguments.
    pub fn main(&mut self) -> Result<(FunctionId, bool), Error> {
        let global =
            self.program.names.find("main").and_then(|name| self.program[self.root].values.get(&name));
        let Some(&Global::Function(main)) = global else { return Err(self.not_exported("main")) };
        let takes_arguments = self.checked.check_main(&self.program, main);
        Ok((main, takes_arguments.map_err(|diagnostic| self.error(diagnostic))?))
    }

    /// The type of the request's expression.
    pub fn expression_type(&mut self) -> String {
        let ty = self.expression.and_then(|function| self.checked.result_of(function));
        self.show(ty.unwrap_or(Type::ANY))
    }
}
