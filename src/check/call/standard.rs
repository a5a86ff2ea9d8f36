//! What some standard functions are known to give, beyond what their signatures say.
//!
//! As overloads these facts would check every closure twice, and change what `list.map[a, b]` means.

use super::Site;
use crate::{
    check::{
        checker::{Checker, Expect},
        flow::Subject,
    },
    term::{self, Body, ExprId, ExprKind, FunctionId, Global, Origin, prelude},
    types::{Answer, Type},
};

#[derive(Clone, Copy)]
pub(super) enum Promise {
    /// The list that it gives is as long as its first argument.
    SameLength,
    /// The elements of the list that it gives have passed this closure's test.
    Filters(FunctionId),
    Finds(FunctionId),
    /// It gives no piece only if both the text and the separator are empty.
    Splits,
}

impl Checker<'_> {
    pub(super) fn promise(&self, site: &Site) -> Option<Promise> {
        let program = self.program;
        let ExprKind::Global(Global::Function(function)) = program[site.callee].kind else { return None };
        let module =
            Some(&program[program[function].module]).filter(|module| module.origin == Origin::Standard)?;
        let test = || self.as_test(*site.arguments.get(1)?);
        match (&program.names[module.name], &program.names[program[function].name?]) {
            ("list", "map" | "reverse" | "sort" | "sort_by" | "sort_by_key") => Some(Promise::SameLength),
            ("list", "filter") => test().map(Promise::Filters),
            ("list", "find") => test().map(Promise::Finds),
            ("string", "split") => Some(Promise::Splits),
            _ => None,
        }
    }

    /// The closure, if it has one parameter and tests that.
    fn as_test(&self, argument: ExprId) -> Option<FunctionId> {
        let program = self.program;
        let ExprKind::Closure(closure) = program[argument].kind else { return None };
        let ([parameter], &Body::Expr(body)) = (&program[closure].parameters[..], &program[closure].body)
        else {
            return None;
        };
        let (mut tests, mut is_plain) = (false, program[closure].type_parameters.is_empty());
        program.walk(term::Node::Expr(body), |node| {
            let term::Node::Expr(expr) = node else { return false };
            let subject = match program[expr].kind {
                ExprKind::Is(subject, _) => self.path_root(subject),
                ExprKind::Closure(_) | ExprKind::Block(..) | ExprKind::Return(_) | ExprKind::Try(_) => {
                    is_plain = false;
                    None
                }
                _ => self.compared_subject(expr),
            };
            tests |= subject == Some(Subject::Local(parameter.variable));
            is_plain
        });
        (tests && is_plain).then_some(closure)
    }

    /// What to expect of the signature alone, given that the promise does the rest.
    pub(super) fn before_promise(&mut self, promise: Promise, expect: Expect) -> Answer<Expect> {
        Ok(match (promise, expect.ty()) {
            (Promise::Filters(_) | Promise::Finds(_), _) => expect.as_hint(),
            (Promise::SameLength, Some(wanted))
                if !self.has_error(wanted) && self.types().is_disjoint(Type::NIL, wanted)? =>
            {
                let element = self.types().list_element(wanted)?;
                expect.part(if element == Type::NEVER { wanted } else { self.types().list(element) })
            }
            _ => expect,
        })
    }

    pub(super) fn after_promise(&mut self, promise: Promise, site: &Site, result: Type) -> Answer<Type> {
        if self.has_error(result) {
            return Ok(result);
        }
        match promise {
            Promise::SameLength => match site.known.first() {
                Some(&Some(list))
                    if !self.has_error(list) && self.types().is_disjoint(list, Type::NIL)? =>
                {
                    self.not_empty(result)
                }
                _ => Ok(result),
            },
            Promise::Splits if site.known.iter().flatten().any(|&text| self.is_never_empty(text)) => {
                self.not_empty(result)
            }
            Promise::Splits => Ok(result),
            Promise::Filters(test) => {
                let element = self.types().list_element(result)?;
                let passed = self.passing(test, element)?;
                Ok(if passed == element { result } else { self.types().list(passed) })
            }
            Promise::Finds(test) => {
                let element = self.types().cell_fields(result, prelude::SOME, 1)?[0];
                let passed = self.passing(test, element)?;
                let (none, some) =
                    (self.any_cell(prelude::NONE), self.types().cell(prelude::SOME, &[passed]));
                Ok(if passed == element { result } else { self.types().union(none, some) })
            }
        }
    }

    /// The lists of that type that have an element. With no type for one, the call is never made or never ends.
    fn not_empty(&mut self, lists: Type) -> Answer<Type> {
        let element = self.types().list_element(lists)?;
        let rest = self.types().list(element);
        let longer = self.types().cell(prelude::CONS, &[element, rest]);
        Ok(if element == Type::NEVER { lists } else { self.meet(longer, lists)? })
    }

    fn is_never_empty(&mut self, text: Type) -> bool {
        let outline = self.types().outline(text);
        outline.strings.iter().any(|&listed| self.program.names[listed].is_empty()) == outline.other_strings
    }

    /// The values of `element` for which the closure can give `True`.
    fn passing(&mut self, test: FunctionId, element: Type) -> Answer<Type> {
        let closure = &self.program[test];
        let Body::Expr(body) = closure.body else { return Ok(element) };
        let (parameter, start, facts) = (closure.parameters[0].variable, self.save(), self.journal.mark());
        self.scope.bind(parameter, element);
        let outcomes = self.condition(body)?;
        let has_failed = self.journal.failed_since(facts);
        self.journal.roll_back(facts);
        self.restore(start);
        let shown = outcomes.if_true.into_iter().flatten().find(|change| change.subject == parameter.into());
        Ok(shown.filter(|_| !has_failed).map_or(element, |change| change.ty))
    }
}
