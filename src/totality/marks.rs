//! Finds what a program asks to have proved: `total` marks, stated sizes and type families.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    Prover,
    flow::{RoutineId, Source, parameter::parameters},
    report::explain::item_name,
    size::stated::states_sizes,
    verdict::{Fault, code, definitions},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{Body, Component, FunctionId, Item, Node, Origin, Program, TypeDefinition},
};

fn is_alias(program: &Program, item: Item) -> bool {
    matches!(item, Item::Type(ty) if matches!(program[ty].definition, TypeDefinition::Alias { .. }))
}

pub fn is_family(program: &Program, item: Item) -> bool {
    is_alias(program, item) && !parameters(program, Source::Item(item)).is_empty()
}

fn branches(program: &Program, function: FunctionId) -> &[FunctionId] {
    if let Body::Multi(branches) = &program[function].body { branches } else { &[] }
}

fn is_marked(program: &Program, function: FunctionId) -> bool {
    program[function].total || branches(program, function).iter().any(|&branch| program[branch].total)
}

impl Prover<'_> {
    pub(super) fn check_families(&mut self, component: &Component) -> Vec<Diagnostic> {
        let program = self.program;
        let proofs = self.prove(component.items.iter().copied().filter(|&item| is_alias(program, item)));
        let is_family = |&routine: &RoutineId| matches!(self.flow[routine].source, Source::Item(item) if is_family(program, item));
        let failures = proofs
            .into_iter()
            .filter(|proof| proof.routines.iter().any(is_family))
            .filter_map(|proof| proof.failure);
        failures.map(Arc::unwrap_or_clone).collect()
    }

    /// Unless `has_marks`, there is no need to look inside the items.
    pub(super) fn check_marks(
        &mut self,
        component: &Component,
        has_marks: bool,
        all_total: bool,
    ) -> Vec<Diagnostic> {
        let program = self.program;
        let (mut faults, mut errors) = (Vec::new(), Vec::new());
        for &item in &component.items {
            let Some((root, module)) = code(program, item) else { continue };
            let is_marked_item = matches!(item, Item::Function(function) if is_marked(program, function));
            let is_demanded = all_total && program[module].origin == Origin::User;
            if is_marked_item || is_demanded {
                // With `--total`, a fault in the user's own code is reported where it is, and only there.
                let is_reported_there = |other| {
                    all_total && code(program, other).is_some_and(|(_, m)| program[m].origin == Origin::User)
                };
                let fault = self
                    .fault(item)
                    .filter(|fault| !matches!(fault, Fault::Mentions(other, _) if is_reported_there(*other)));
                faults.extend(fault.map(|fault| (item_name(program, item), fault)));
            }
            if !has_marks || program[module].origin != Origin::User {
                continue;
            }
            let mut overloaded = Vec::new();
            let (mut marked, mut sized, mut in_groups) =
                (Vec::new(), Vec::new(), FxHashSet::<FunctionId>::default());
            program.walk(root, |node| {
                if let Node::Function(function) = node {
                    in_groups.extend(branches(program, function));
                    overloaded.extend(
                        branches(program, function)
                            .iter()
                            .any(|&branch| states_sizes(program, branch))
                            .then_some(function),
                    );
                    marked.extend(
                        (is_marked(program, function) && !in_groups.contains(&function)).then_some(function),
                    );
                    sized.extend(states_sizes(program, function).then_some(function));
                }
                matches!(node, Node::Function(_) | Node::Expr(_))
            });
            if !is_marked_item && !is_demanded && !marked.is_empty() {
                let definitions = definitions(program, root);
                for function in marked {
                    let survey = self.survey_local(function, &definitions);
                    let name = program[function].name.map_or("", |name| &program.names[name]);
                    faults.extend(
                        self.local_fault(survey, Some(item)).map(|fault| (format!("`{name}`"), fault)),
                    );
                }
            }
            errors.extend(sized.into_iter().filter_map(|function| self.check_sizes(item, function).err()));
            errors.extend(
                overloaded.into_iter().filter_map(|function| self.check_overriding_sizes(function).err()),
            );
        }
        let mut reported = FxHashSet::default();
        faults
            .retain(|(_, fault)| !matches!(fault, Fault::Own(cause) if !reported.insert(Arc::as_ptr(cause))));
        errors.extend(faults.into_iter().map(|(subject, fault)| self.report(&subject, fault)));
        errors
    }

    /// `function` is `item`, or is written inside it.
    fn check_sizes(&mut self, item: Item, function: FunctionId) -> Result<(), Diagnostic> {
        let outermost = self.routine(item);
        self.result(outermost);
        // In a loop's body it may have a routine for each path that leads to it.
        let mut routines = self.flow.nest(outermost);
        routines.retain(|&routine| self.flow[routine].function() == Some(function));
        if routines.is_empty() {
            // A branch of a `multi fn` has no routine of its own.
            routines.push(self.declare(Source::Local(function, None), None));
        }
        routines.into_iter().try_for_each(|routine| self.check_routine_sizes(item, function, routine))
    }

    /// A narrower branch runs where a wider one was promised, and so must keep to the sizes that that one states.
    fn check_overriding_sizes(&mut self, function: FunctionId) -> Result<(), Diagnostic> {
        let (program, typing) = (self.program, self.typing);
        let branches = typing.dispatch.get(&function).map_or(&[][..], Vec::as_slice);
        for (position, wide) in
            branches.iter().enumerate().filter(|(_, wide)| states_sizes(program, wide.function))
        {
            for narrow in branches[..position].iter().filter(|narrow| narrow.function != wide.function) {
                let [own, other] = [narrow, wide].map(|branch| self.types.tuple(&branch.parameters));
                if !matches!(self.types.is_subtype(own, other), Ok(true)) {
                    continue;
                }
                let routine = self.declare(Source::Local(narrow.function, None), None);
                self.check_stated(routine, wide.function).map_err(|error| match error.code {
                    Code::SizeMismatch => Diagnostic { code: Code::OverloadCovariance, ..error }.label(
                        program[narrow.function].span,
                        "in this narrower branch, which runs in its place",
                    ),
                    _ => error,
                })?;
            }
        }
        Ok(())
    }

    fn check_routine_sizes(
        &mut self,
        item: Item,
        function: FunctionId,
        routine: RoutineId,
    ) -> Result<(), Diagnostic> {
        self.check_stated(routine, function)?;
        // Data sizes hold of whatever is returned, but to promise cells is to promise that they come.
        let promises =
            self.flow[routine].corec && !self.program[function].total && self.promises_cells(function);
        let proofs = self
            .index
            .component(item)
            .filter(|_| promises)
            .map(|component| self.proofs(component))
            .unwrap_or_default();
        match proofs
            .iter()
            .find(|proof| proof.routines.contains(&routine))
            .and_then(|proof| proof.failure.as_deref())
        {
            Some(failure) if failure.code == Code::NotTotal => {
                Err(Diagnostic { code: Code::SizeMismatch, ..failure.clone() }
                    .label(self.program[function].span, "its signature promises cells"))
            }
            Some(failure) => Err(failure.clone()),
            None => Ok(()),
        }
    }
}
