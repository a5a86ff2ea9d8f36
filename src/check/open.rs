//! What each file sees of an open function (Castagna and Chen §2.2 and §3.4.4).
//!
//! The root sees every branch, so the checks of [`super::overload`] cover all that can run. A file that sees
//! fewer is typed by those alone, which is safe since an added branch keeps the promise of each wider one. It
//! must also be free of ambiguity by those alone, or it would check in one program and not in another.

use rustc_hash::FxHashMap;

use super::{checker::Checker, function::Signature};
use crate::{
    diagnostic::Diagnostic,
    source::Span,
    term::{FunctionId, Global, ModuleId},
    types::Type,
};

#[derive(Default)]
pub(super) struct Views {
    /// Each open function's branches, with their types.
    arrows: FxHashMap<FunctionId, Vec<(FunctionId, Type)>>,
    seen: FxHashMap<(FunctionId, ModuleId), Type>,
}

impl Checker<'_> {
    pub fn declare_open(&mut self, function: FunctionId, signatures: &[Signature]) {
        if self.program.open.functions.contains(&function) {
            let arrows =
                signatures.iter().map(|signature| (signature.function, self.arrow(signature))).collect();
            self.views.arrows.insert(function, arrows);
        }
    }

    /// The type of an open function in the current file.
    pub fn seen_type(&mut self, global: Global) -> Option<Type> {
        let (Global::Function(function), module) = (global, self.elaborator.module) else { return None };
        let Views { arrows, seen } = &mut self.views;
        let visible =
            arrows.get(&function)?.iter().filter(|&&(branch, _)| self.program.sees_branch(module, branch));
        let types = &mut self.elaborator.types;
        Some(
            *seen
                .entry((function, module))
                .or_insert_with(|| types.intersection_all(visible.map(|&(_, arrow)| arrow))),
        )
    }

    /// The files in which two branches first come together, or for a function that is not open, `None`.
    pub fn viewers(&self, function: FunctionId, [first, second]: [FunctionId; 2]) -> Vec<Option<ModuleId>> {
        if !self.program.open.functions.contains(&function) {
            return vec![None];
        }
        let program = self.program;
        let sees_both = |module| program.sees_branch(module, first) && program.sees_branch(module, second);
        let modules = program.modules.iter();
        modules
            .filter(|(id, module)| {
                sees_both(*id) && !module.import_spans.iter().any(|&(_, imported)| sees_both(imported))
            })
            .map(|(id, _)| Some(id))
            .collect()
    }

    pub fn report_for(&mut self, viewer: Option<ModuleId>, error: Diagnostic, branches: [FunctionId; 2]) {
        self.report(match viewer {
            Some(module) => self.place_in(error, module, branches),
            None => error,
        });
    }

    /// Makes an error that marks two branches point into `module`: at its own branch, or else at the later of
    /// the imports that bring them together.
    fn place_in(&self, mut error: Diagnostic, module: ModuleId, branches: [FunctionId; 2]) -> Diagnostic {
        let program = self.program;
        let is_own = |span: Span| span.file == program[module].file;
        if let Some(own) = error.labels.iter().position(|&(span, _)| is_own(span)) {
            error.labels[..=own].rotate_right(1);
            return error;
        }
        let imports = &program[module].import_spans;
        let bringing = |branch| imports.iter().find(|&&(_, imported)| program.sees_branch(imported, branch));
        if let Some(&(span, _)) = branches.into_iter().filter_map(bringing).max() {
            error.labels.insert(0, (span, "this import brings them together".to_owned()));
        }
        error
    }
}
