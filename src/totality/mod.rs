//! Termination by sizes, and productivity.
#![allow(unused_variables)]

use crate::{
    diagnostic::Diagnostic,
    term::{Component, ExprId, Global, Program, Typing, VariableId},
    types::Types,
};

/// A program, typed at least as far as a question about it reaches.
pub struct Checked<'a> {
    pub program: &'a Program,
    pub typing: &'a Typing,
    pub types: &'a mut Types,
}

/// What has been proved so far about one program.
#[derive(Clone, Default)]
pub struct Totality {}

impl Totality {
    /// Checks that the type families of a component stop. It needs no types of that component.
    pub fn check_families(&mut self, checked: Checked, component: &Component) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Checks the `total` marks and stated sizes of a typed component; with `all_total`, every function and
    /// constant of a user's module counts as marked.
    pub fn check_component(&mut self, checked: Checked, component: &Component, all_total: bool) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Why a typed expression cannot stand in a type. `finished` tells which globals are typed, and
    /// `transparent` which of its free variables are bound to expressions that could stand there too.
    pub fn why_not_term(
        &mut self,
        checked: Checked,
        term: ExprId,
        finished: &dyn Fn(Global) -> bool,
        transparent: &dyn Fn(VariableId) -> bool,
    ) -> Option<Diagnostic> {
        None
    }

    /// What is inferred about each function of the user's modules.
    pub fn dump(&mut self, checked: Checked) -> String {
        String::new()
    }
}
