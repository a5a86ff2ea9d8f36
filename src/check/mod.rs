//! Names, modules and type checking.
//!
//! [`resolve`] makes a [`Program`], and [`check`] types it one component at a time, callee first. Checking is
//! bidirectional: every expression gives its least type, and is told what its context expects.

mod alternatives;
mod ambiguity;
mod attempt;
mod block;
mod branch;
mod budget;
mod call;
mod case;
mod checker;
mod closure;
mod comparison;
mod condition;
mod coverage;
mod data;
mod diagnostics;
pub mod elaborate;
mod erasure;
mod explain;
mod expr;
mod flow;
mod function;
mod index;
mod item;
mod journal;
mod mutation;
mod narrow;
mod open;
mod operator;
mod overlap;
mod overload;
mod pattern;
mod range;
mod reconstruct;
mod regular;
pub mod resolve;
mod scope;
mod spread;

use rustc_hash::FxHashMap;

pub use self::ambiguity::{advise_on_run_ons, check_and_settle};
use self::{
    attempt::{Attempt, best_attempt},
    checker::Checker,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{ExprId, FunctionId, Global, Program},
    totality::Totality,
    types::{Answer, Type, Types},
    typing::Typing,
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Demands totality of every function and constant in a user's module.
    pub total: bool,
}

/// All that is known about a program's types. It may be run only if no diagnostic is an error.
#[derive(Clone)]
pub struct Checked {
    pub typing: Typing,
    pub types: Types,
    pub totality: Totality,
    /// Errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The values that each `case` reported as not exhaustive leaves out, with codata written as cells.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub uncovered: FxHashMap<ExprId, Type>,
}

pub fn check(program: &Program, options: Options) -> Checked {
    best_attempt(|attempt| check_once(program, options, attempt))
}

fn check_once(program: &Program, options: Options, attempt: Attempt) -> (Checked, Attempt) {
    let mut checker = Checker { attempt, ..Checker::new(program) };
    for component in &program.components {
        checker.component(component, options);
    }
    for assertion in &program.assertions {
        checker.assertion(assertion);
    }
    checker.refuse_unexplained();
    checker.prune_arrows();
    let Checker { typing, elaborator, totality, uncovered, attempt, .. } = checker;
    let diagnostics = elaborator.diagnostics.into_sorted();
    (Checked { typing, types: elaborator.types, totality, diagnostics, uncovered }, attempt)
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl Checked {
    /// `None` for a standard item that the program does not reach.
    pub fn type_of(&self, global: Global) -> Option<Type> {
        global_type(&self.typing, global)
    }

    /// What a function without parameters returns.
    pub fn result_of(&mut self, function: FunctionId) -> Option<Type> {
        let ty = self.type_of(Global::Function(function))?;
        self.result_for(ty, &[], Type::ANY).ok().flatten()
    }

    /// The result of calling a function of this type, if it takes such arguments and stays within `expected`.
    pub fn result_for(&mut self, function: Type, arguments: &[Type], expected: Type) -> Answer<Option<Type>> {
        let every_function = self.types.any_function(arguments.len());
        if !self.types.is_subtype(function, every_function)? {
            return Ok(None);
        }
        let application = self.types.infer_application(function, arguments, &[], expected)?;
        Ok(application.map(|application| application.result))
    }

    /// Whether `main` takes the command-line arguments.
    pub fn check_main(&mut self, program: &Program, main: FunctionId) -> Result<bool, Diagnostic> {
        let declared = &program[main];
        let help = "write `fn main()` or `fn main(args: List[String])`";
        match declared.parameters.len() {
            0 => Ok(false),
            1 if declared.parameters[0].in_out => {
                let message = "`main` cannot have a `&` parameter";
                Err(Diagnostic::new(Code::TypeMismatch, declared.span, message).help(help))
            }
            1 => {
                let ty = self.type_of(Global::Function(main)).unwrap_or(Type::ERROR);
                let strings = self.types.list(Type::STRING);
                if self.types.has_error(ty)
                    || matches!(self.result_for(ty, &[strings], Type::ANY), Ok(Some(_)))
                {
                    return Ok(true);
                }
                let shown = self.types.show(ty, program, declared.module);
                Err(Diagnostic::new(
                    Code::TypeMismatch,
                    declared.span,
                    "`main` must accept every `List[String]`",
                )
                .here(format!("its type is `{shown}`"))
                .help(help))
            }
            count => {
                let message = format!("`main` has {count} parameters, but may have at most one");
                Err(Diagnostic::new(Code::Arity, declared.span, message).help(help))
            }
        }
    }
}

fn global_type(typing: &Typing, global: Global) -> Option<Type> {
    match global {
        Global::Function(function) => typing.functions.get(function).copied(),
        Global::Constant(constant) => typing.constants.get(constant).copied(),
    }
}
