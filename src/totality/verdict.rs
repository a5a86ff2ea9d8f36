//! Decides whether a function is total, callee first, and keeps the reason when it is not.

use std::{collections::VecDeque, sync::Arc};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Prover,
    effect::Conduct,
    flow::Source,
    report::explain::{abridged, global_item, item_name},
    termination::Proof,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{ExprKind, FunctionId, Item, ModuleId, Node, Program, Statement, VariableId},
};

#[derive(Clone)]
pub enum Fault {
    Own(Arc<Diagnostic>),
    /// It mentions, here, an item that has a fault.
    Mentions(Item, Span),
}

#[derive(Clone, Default)]
pub struct Verdicts {
    decided: FxHashSet<usize>,
    faults: FxHashMap<Item, Fault>,
    proofs: FxHashMap<usize, Arc<[Proof]>>,
}

/// What a piece of code mentions, and the first hazard in it.
#[derive(Default)]
pub struct Survey {
    pub mentions: Vec<(Item, Span)>,
    /// The recursive functions that are written in it, and the loops that may not end.
    pub recursive: Vec<Node>,
    pub hazard: Option<Diagnostic>,
}

/// The code of a function or constant, and its module.
pub fn code(program: &Program, item: Item) -> Option<(Node, ModuleId)> {
    match item {
        Item::Function(function) => Some((Node::Function(function), program[function].module)),
        Item::Constant(constant) => Some((Node::Expr(program[constant].value), program[constant].module)),
        Item::Type(_) => None,
    }
}

impl Prover<'_> {
    pub(super) fn survey(&mut self, root: Node, module: ModuleId, survey: &mut Survey) {
        let program = self.program;
        self.renew_budget(0);
        program.walk(root, |node| {
            match node {
                Node::Expr(expr) if let ExprKind::Global(global) = program[expr].kind => {
                    survey.mentions.push((global_item(global), program[expr].span));
                }
                Node::Expr(expr) => {
                    let may_not_end = match program[expr].kind {
                        ExprKind::For { source, .. } => self.may_be_stream(source),
                        ref other => matches!(other, ExprKind::While(..)),
                    };
                    survey.recursive.extend(may_not_end.then_some(node));
                }
                Node::Function(function) => {
                    survey.recursive.extend(program[function].recursive.then_some(node))
                }
                // Terms in types never run, and are checked on their own.
                Node::Pattern(_) | Node::Type(_) | Node::TypeParameter(_) => return false,
            }
            if survey.hazard.is_none() {
                survey.hazard = self.check_hazards(node, module).err();
            }
            true
        });
    }

    /// The proofs for the functions of a component, local ones included.
    pub(super) fn proofs(&mut self, component: usize) -> Arc<[Proof]> {
        if let Some(known) = self.verdicts.proofs.get(&component) {
            return known.clone();
        }
        let items = self.program.components[component].items.iter().copied();
        let proofs = self.prove(items.filter(|item| !matches!(item, Item::Type(_))));
        self.verdicts.proofs.entry(component).or_insert(proofs.into()).clone()
    }

    /// Why the item is not total.
    pub(super) fn fault(&mut self, item: Item) -> Option<Fault> {
        let component = self.index.component(item)?;
        if self.verdicts.decided.insert(component) {
            crate::stack::grow(|| self.decide(component));
        }
        self.verdicts.faults.get(&item).cloned()
    }

    fn decide(&mut self, component: usize) {
        let program = self.program;
        let mut faulty = VecDeque::new();
        let mut mentioned_by = FxHashMap::<Item, Vec<(Item, Span)>>::default();
        let mut is_recursive = program.components[component].recursive;
        for &item in &program.components[component].items {
            let Some((root, module)) = code(program, item) else { continue };
            let mut survey = Survey::default();
            self.survey(root, module, &mut survey);
            is_recursive |= !survey.recursive.is_empty();
            let mut fault = survey.hazard.map(|hazard| Fault::Own(Arc::new(hazard)));
            for (other, span) in survey.mentions {
                if self.index.component(other) == Some(component) {
                    mentioned_by.entry(other).or_default().push((item, span));
                } else if fault.is_none() && self.fault(other).is_some() {
                    fault = Some(Fault::Mentions(other, span));
                }
            }
            faulty.extend(fault.map(|fault| (item, fault)));
        }
        for proof in if is_recursive { self.proofs(component) } else { Arc::default() }.iter() {
            let Some(failure) = &proof.failure else { continue };
            for &routine in &proof.routines {
                let outermost = self.flow.ancestors(routine).last().unwrap_or(routine);
                if let Source::Item(item) = self.flow[outermost].source {
                    faulty.push_back((item, Fault::Own(failure.clone())));
                }
            }
        }
        while let Some((item, fault)) = faulty.pop_front() {
            self.verdicts.faults.entry(item).or_insert(fault);
            let users = mentioned_by.remove(&item).unwrap_or_default();
            faulty.extend(users.into_iter().map(|(user, span)| (user, Fault::Mentions(item, span))));
        }
    }

    /// Why surveyed code inside `item` is not total.
    pub(super) fn local_fault(&mut self, survey: Survey, item: Option<Item>) -> Option<Fault> {
        if let Some(hazard) = survey.hazard {
            return Some(Fault::Own(Arc::new(hazard)));
        }
        let proofs = match item.and_then(|item| self.index.component(item)) {
            Some(component) if !survey.recursive.is_empty() => self.proofs(component),
            _ => Arc::default(),
        };
        let written: FxHashSet<_> = survey.recursive.into_iter().collect();
        let is_inside = |proof: &&Proof| {
            proof.routines.iter().any(|&routine| match self.flow[routine].source {
                Source::Loop(expr) => written.contains(&Node::Expr(expr)),
                _ => self.flow[routine].function().is_some_and(|f| written.contains(&Node::Function(f))),
            })
        };
        if let Some(failure) = proofs.iter().filter(is_inside).find_map(|proof| proof.failure.clone()) {
            return Some(Fault::Own(failure));
        }
        survey
            .mentions
            .into_iter()
            .find(|&(other, _)| self.fault(other).is_some())
            .map(|(other, span)| Fault::Mentions(other, span))
    }

    /// Surveys a local function, with the definitions of the functions and codata that it captures.
    pub(super) fn survey_local(
        &mut self,
        function: FunctionId,
        definitions: &FxHashMap<VariableId, Vec<Node>>,
    ) -> Survey {
        let program = self.program;
        let (mut survey, mut pending, mut seen) =
            (Survey::default(), vec![Node::Function(function)], FxHashSet::default());
        let (mut conduct, mut captured) = (Conduct::default(), Vec::new());
        while !pending.is_empty() {
            for root in pending.drain(..) {
                if seen.contains(&root) {
                    continue;
                }
                self.survey(root, program[function].module, &mut survey);
                self.observe(root, &mut conduct);
                program.walk(root, |node| {
                    if let Node::Expr(expr) = node
                        && let ExprKind::Variable(variable) = program[expr].kind
                    {
                        captured.push(variable);
                    }
                    seen.insert(node)
                });
            }
            // The others stay, in case later code makes a test that could find a function in them.
            let runnable = captured.extract_if(.., |variable| {
                self.may_hold_code(self.typing.variables.get(*variable).copied(), conduct)
            });
            pending.extend(runnable.filter_map(|variable| definitions.get(&variable)).flatten());
        }
        survey
    }

    /// The error for `subject`, which has to be total, with the chain of mentions down to the culprit.
    pub(super) fn report(&mut self, subject: &str, mut fault: Fault) -> Diagnostic {
        let mut chain = Vec::new();
        let cause = loop {
            match fault {
                Fault::Own(cause) => break cause,
                Fault::Mentions(item, span) => {
                    chain.push((item, span));
                    fault = self.verdicts.faults[&item].clone();
                }
            }
        };
        let Some(&(first, span)) = chain.first() else { return Diagnostic::clone(&cause) };
        let message = format!(
            "{subject} must be total, but uses {}, which is not known to be",
            item_name(self.program, first)
        );
        let mut error = Diagnostic::new(cause.code, span, message);
        if chain.len() > 1 {
            let names = chain.iter().map(|&(item, _)| item_name(self.program, item)).collect();
            error = error.note(format!("{subject} uses {}", abridged(names, ", which uses ")));
        }
        error = error.note(if cause.code == Code::Limit {
            cause.message.clone()
        } else {
            format!("the reason: {}", cause.message)
        });
        error.labels.extend(cause.labels.iter().cloned());
        error.notes.extend(cause.notes.iter().cloned());
        Diagnostic { help: cause.help.clone(), ..error }
    }
}

/// For each variable that is bound or assigned inside `root`, the code that its values come from.
pub fn definitions(program: &Program, root: Node) -> FxHashMap<VariableId, Vec<Node>> {
    let mut definitions = Vec::new();
    program.walk(root, |node| {
        let Node::Expr(expr) = node else { return true };
        let bound = |pattern, value| {
            program.pattern_variables(pattern).into_iter().map(move |variable| (variable, Node::Expr(value)))
        };
        let assigned = |place| program.place(place).map(|(variable, _)| (variable, node));
        match &program[expr].kind {
            ExprKind::Case(value, arms) => {
                definitions.extend(arms.iter().flat_map(|arm| bound(arm.pattern, *value)))
            }
            &ExprKind::For { pattern, source, .. } => definitions.extend(bound(pattern, source)),
            &ExprKind::Assign { place, .. } => definitions.extend(assigned(place)),
            ExprKind::Call { arguments, .. } => {
                for &argument in arguments {
                    if let ExprKind::InOut(place) = program[argument].kind {
                        definitions.extend(assigned(place));
                    }
                }
            }
            ExprKind::Block(statements, _) => {
                for statement in statements {
                    match statement {
                        Statement::Let { pattern, value, .. } => definitions.extend(bound(*pattern, *value)),
                        Statement::Functions(group) => {
                            definitions.extend(group.iter().map(|&(name, f)| (name, Node::Function(f))))
                        }
                        Statement::Discard(_) => {}
                    }
                }
            }
            _ => {}
        }
        true
    });
    let mut by_variable = FxHashMap::<_, Vec<_>>::default();
    definitions.into_iter().for_each(|(variable, node)| by_variable.entry(variable).or_default().push(node));
    by_variable
}
