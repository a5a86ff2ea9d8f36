//! Branches of a `multi fn` that have type parameters.
//!
//! Types are erased, so the choice of branch reads each type parameter as its bound. That is the choice that
//! every instance would make if the parameter types only grow with their type parameters, and no branch is
//! narrower than a generic one merely by naming a type where that has a variable.

use super::{checker::Checker, function::Signature};
use crate::{
    diagnostic::{Code, Diagnostic},
    types::{Answer, Type},
};

const ERASED: &str =
    "types are erased, so the choice of branch reads a type parameter as `Any`, or as its bound";

impl Checker<'_> {
    /// The branch as the choice between branches sees it.
    pub fn erased_branch(&mut self, branch: &Signature) -> Answer<Signature> {
        let mut erased = branch.clone();
        for &binder in branch.binders.iter().rev() {
            let widest = [(binder, self.types().bound(binder))];
            // Nothing is known of an operator but its name, so it stays, and cannot be tested.
            if !self.elaborator.types.is_operator(widest[0].1) {
                erased.parameters.iter_mut().for_each(|ty| *ty = self.types().substitute(*ty, &widest));
            }
        }
        let function = &self.program[branch.function];
        for ((parameter, &written), read) in
            function.parameters.iter().zip(&branch.parameters).zip(&mut erased.parameters)
        {
            if !self.is_subtype(written, *read)? {
                let span = parameter.annotation.map_or(function.span, |written| self.program[written].span);
                let message = format!("a value cannot be tested for the type `{}`", self.show(written));
                let here = format!(
                    "this would be tested as `{}`, which leaves some of its values out",
                    self.show(*read)
                );
                *read = self.report(Diagnostic::new(Code::Untestable, span, message).here(here).note(ERASED));
            }
        }
        Ok(erased)
    }

    /// Whether `narrow` is the narrower branch at every instance of `wide`; if not, that is reported.
    pub fn is_always_narrower(&mut self, narrow: &Signature, wide: &Signature) -> Answer<bool> {
        let least: Vec<_> = narrow.binders.iter().map(|&binder| (binder, Type::NEVER)).collect();
        for (&own, &other) in narrow.parameters.iter().zip(&wide.parameters) {
            if wide.binders.is_empty() || !self.types().mentions(other, &wide.binders) {
                continue;
            }
            let least = self.types().substitute(own, &least);
            if !self.is_subtype(least, other)? {
                let message = format!(
                    "which branch of {} is more specific depends on a type argument",
                    self.function_name(narrow.function)
                );
                let (own, other) = (self.show(own), self.show(other));
                self.report(
                    Diagnostic::new(Code::Untestable, self.program[narrow.function].span, message)
                        .here(format!("this takes `{own}`"))
                        .label(
                            self.program[wide.function].span,
                            format!("this takes `{other}`, which may be narrower or wider"),
                        )
                        .note(ERASED)
                        .help("for a branch that takes everything else, write `Any`"),
                );
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The arguments of `wide` for which `narrow` runs.
    pub fn overridden(&mut self, narrow: &Signature, wide: &Signature) -> Answer<Vec<Type>> {
        let erased = self.erased_branch(narrow)?.parameters;
        erased.into_iter().zip(&wide.parameters).map(|(narrow, &wide)| self.meet(narrow, wide)).collect()
    }
}
