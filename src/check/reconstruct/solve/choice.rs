//! Operators, overloaded functions and other forms with several types.
//!
//! Each waits as a choice. One is settled when trial leaves it one option. If several stay and a parameter
//! reaches it, the search forks, and each way gives the function an arrow.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{graph::Change, update::Update};
use crate::{
    check::reconstruct::Search,
    source::Span,
    types::{Answer, Node, Type},
};

/// With no more options than this, a choice keeps them all even where the function has too many arrows.
const FEW_OPTIONS: usize = 3;

#[derive(Clone)]
pub struct Alternative {
    pub needs: Vec<(Type, Type)>,
    pub gives: Type,
    /// Whether it is an arrow that carries the other fields of a record through an update.
    pub keeps_fields: bool,
}

impl Alternative {
    pub fn new(needs: Vec<(Type, Type)>, gives: Type) -> Self {
        Alternative { needs, gives, keeps_fields: false }
    }
}

#[derive(Clone)]
pub enum Form {
    Operator(Rc<[Alternative]>),
    Call(Rc<[Alternative]>),
    /// The usual collections come first.
    Collection(Rc<[Alternative]>),
    Update(Rc<Update>),
}

#[derive(Clone)]
pub struct Choice {
    pub form: Form,
    /// The types that decide it.
    pub subjects: Rc<[Type]>,
    pub result: Type,
    pub span: Span,
    pub is_settled: bool,
}

impl Choice {
    fn options(&self) -> &[Alternative] {
        match &self.form {
            Form::Operator(options) | Form::Call(options) | Form::Collection(options) => options,
            Form::Update(_) => &[],
        }
    }
}

/// Is called for each way to settle all choices, and says whether to go on.
type Visitor<'v, 'c, 'p> = &'v mut dyn FnMut(&mut Search<'c, 'p>) -> Answer<bool>;

impl<'c, 'p> Search<'c, 'p> {
    /// Adds a choice, and gives its result.
    pub fn offer(&mut self, form: Form, subjects: &[Type], span: Span) -> Type {
        let result = self.fresh();
        self.graph.choices.push(Choice { form, subjects: subjects.into(), result, span, is_settled: false });
        result
    }

    pub(super) fn offer_call(
        &mut self,
        options: Vec<Alternative>,
        subjects: &[Type],
        result: Type,
        span: Span,
    ) {
        let (form, subjects) = (Form::Call(options.into()), subjects.into());
        self.graph.choices.push(Choice { form, subjects, result, span, is_settled: false });
    }

    /// The ways to call a function that has all these arrows.
    pub(super) fn arrow_options(&mut self, arrows: &[Type], arguments: &[Type]) -> Answer<Vec<Alternative>> {
        let mut options = Vec::new();
        let whole = if arrows.len() > 1 { self.single_arrow(arrows, arguments.len())? } else { None };
        let is_enough = whole.is_some_and(|(_, is_exact)| is_exact);
        for &arrow in whole.iter().map(|(arrow, _)| arrow).chain(arrows.iter().filter(|_| !is_enough)) {
            let instance = self.instantiate(arrow)?;
            let needs = arguments.iter().copied().zip(instance.parameters).chain(instance.bounds).collect();
            let keeps_fields = self.checker.reconstruction.keeping_arrows.contains(&arrow);
            options.push(Alternative { needs, gives: instance.result, keeps_fields });
        }
        Ok(options)
    }

    /// One arrow that takes all that the branches of a `multi fn` take, and whether they all have its result.
    fn single_arrow(&mut self, arrows: &[Type], arity: usize) -> Answer<Option<(Type, bool)>> {
        let mut columns = vec![Type::NEVER; arity + 1];
        let (mut domains, mut results) = (Vec::new(), FxHashSet::default());
        for &arrow in arrows {
            let Node::Arrow(node) = self.checker.node(arrow) else { return Ok(None) };
            let is_reconstructed = self.checker.reconstruction.arrows.contains(&arrow);
            if self.shape(arrow).is_none() || is_reconstructed || !self.is_known(arrow) {
                return Ok(None);
            }
            for (column, &ty) in columns.iter_mut().zip(node.parameters.iter().chain([&node.result])) {
                *column = self.checker.join(*column, ty)?;
            }
            domains.push(self.types().tuple(&node.parameters));
            results.insert(node.result);
        }
        let types = self.types();
        let (product, domain) = (types.tuple(&columns[..arity]), types.union_all(domains));
        let arrow = types.function(&columns[..arity], columns[arity]);
        Ok(self.checker.is_subtype(product, domain)?.then_some((arrow, results.len() == 1)))
    }

    /// Settles every choice, in each way that the parameters leave open; `false` if `visit` called a halt.
    pub fn settle_all(&mut self, visit: Visitor<'_, 'c, 'p>) -> Answer<bool> {
        self.sweep()?;
        if self.graph.choices.iter().all(|choice| choice.is_settled) {
            return visit(self);
        }
        self.begin_weighing()?;
        let inputs = self.propagate()?;
        self.fork(inputs, visit)
    }

    /// Settles what can be settled, and gives the unknowns that the function's callers supply.
    fn propagate(&mut self) -> Answer<FxHashSet<Type>> {
        loop {
            // Operators add no parts to types, so nothing new can meet.
            let is_done = |choice: &Choice| {
                choice.is_settled && (self.forks == 0 || matches!(choice.form, Form::Operator(_)))
            };
            if self.graph.choices.iter().all(is_done) {
                return Ok(FxHashSet::default());
            }
            let (inputs, meetings) = self.inputs()?;
            for (demands, span) in meetings {
                self.link(&demands, span)?;
            }
            if !self.sweep()? {
                return Ok(inputs);
            }
        }
    }

    fn fork(&mut self, mut inputs: FxHashSet<Type>, visit: Visitor<'_, 'c, 'p>) -> Answer<bool> {
        while let Some((index, is_open)) = self.next_choice(&inputs) {
            let mut options = self.remaining_options(index, is_open, &inputs)?;
            if is_open && options.len() > 1 {
                let start = self.graph.snapshot();
                let mut any_holds = false;
                for option in &options {
                    self.forks += 1;
                    self.settle(index, option)?;
                    self.sweep()?;
                    let inputs = self.propagate()?;
                    let holds = self.graph.conflicts == start.conflicts;
                    if holds && !crate::stack::grow(|| self.fork(inputs, visit))? {
                        return Ok(false);
                    }
                    any_holds |= holds;
                    self.graph.roll_back(start);
                }
                if any_holds {
                    return Ok(true);
                }
                options.truncate(1);
            }
            for option in &options {
                self.settle(index, option)?;
            }
            if is_open {
                inputs = self.propagate()?;
            } else if self.sweep()? || !inputs.is_empty() {
                inputs = self.inputs()?.0;
            }
        }
        visit(self)
    }

    /// The first choice that any value reaches, and whether callers supply that value.
    fn next_choice(&mut self, inputs: &FxHashSet<Type>) -> Option<(usize, bool)> {
        let mut unreached = None;
        for index in 0..self.graph.choices.len() {
            if self.graph.choices[index].is_settled {
                continue;
            }
            let (mut is_reached, mut seen) = (false, FxHashSet::default());
            let mut pending = self.graph.choices[index].subjects.to_vec();
            while let Some(ty) = pending.pop() {
                is_reached |= self.as_unknown(ty).is_none();
                for unknown in self.unknowns_in(ty) {
                    if inputs.contains(&unknown) {
                        return Some((index, true));
                    }
                    if let Some(id) = self.as_unknown(unknown).filter(|_| seen.insert(unknown)) {
                        pending.extend(&self.graph.unknowns[id].lowers);
                    }
                }
            }
            if is_reached {
                return Some((index, false));
            }
            unreached = unreached.or(Some((index, false)));
        }
        unreached
    }

    /// For an open choice, the options to fork on. For any other, those that all apply.
    fn remaining_options(
        &mut self,
        index: usize,
        is_open: bool,
        inputs: &FxHashSet<Type>,
    ) -> Answer<Vec<Alternative>> {
        let choice = self.graph.choices[index].clone();
        if let Form::Update(update) = &choice.form {
            return self.update_options(update, choice.result, inputs);
        }
        let conflicts = self.try_options(&choice)?;
        let least = conflicts.iter().copied().min().unwrap_or(0);
        let best = choice.options().iter().zip(conflicts).filter(|&(_, conflicts)| conflicts == least);
        let mut options: Vec<Alternative> = best.map(|(option, _)| option.clone()).collect();
        if least > 0 {
            // A union may be spread over the options; otherwise the checker has an error to report.
            let is_spread = !is_open && !matches!(choice.form, Form::Operator(_));
            options.truncate(1);
            return Ok(if is_spread { choice.options().to_vec() } else { options });
        }
        let has_keeping = options.iter().any(|option| option.keeps_fields);
        self.meets_update |= has_keeping && is_open;
        let wants_keeping = has_keeping && (self.mode.keeps_fields || !is_open);
        if options.iter().any(|option| option.keeps_fields == wants_keeping) {
            options.retain(|option| option.keeps_fields == wants_keeping);
        }
        if !is_open {
            let mut least = options.len() - 1;
            for index in (0..options.len()).rev() {
                let (one, other) = (options[index].gives, options[least].gives);
                let is_wider = one != other && self.checker.is_subtype(other, one)?;
                least = if is_wider || options[least].keeps_fields { least } else { index };
            }
            return Ok(vec![options.swap_remove(least)]);
        }
        if matches!(choice.form, Form::Collection(_)) || choice.options().len() > FEW_OPTIONS {
            options.truncate(self.mode.most_options);
        }
        Ok(options)
    }

    /// Settles the choices that have one option left; tells whether there were any.
    fn sweep(&mut self) -> Answer<bool> {
        let mut sweeps = 0;
        loop {
            let mut waiting: Vec<usize> = (0..self.graph.choices.len()).collect();
            waiting.retain(|&index| !self.graph.choices[index].is_settled);
            // A chain of operators may be settled from either end.
            if sweeps % 2 == 1 {
                waiting.reverse();
            }
            let mut progressed = false;
            for index in waiting {
                let choice = self.graph.choices[index].clone();
                let conflicts = self.try_options(&choice)?;
                let mut possible = choice.options().iter().zip(conflicts).filter(|&(_, count)| count == 0);
                match (possible.next(), possible.next()) {
                    (Some((only, _)), None) => self.settle(index, only)?,
                    (None, _) if self.forks > 0 && matches!(choice.form, Form::Operator(_)) => {
                        self.settle(index, &choice.options()[0])?;
                    }
                    _ => continue,
                }
                progressed = true;
            }
            if !progressed {
                return Ok(sweeps > 0);
            }
            sweeps += 1;
        }
    }

    /// How many conflicts each option would cause.
    fn try_options(&mut self, choice: &Choice) -> Answer<Vec<usize>> {
        let start = self.graph.snapshot();
        let mut conflicts = Vec::new();
        for option in choice.options() {
            self.apply(option, choice)?;
            conflicts.push(self.graph.conflicts - start.conflicts);
            self.graph.roll_back(start);
        }
        Ok(conflicts)
    }

    fn settle(&mut self, index: usize, option: &Alternative) -> Answer<()> {
        self.graph.choices[index].is_settled = true;
        self.graph.trail.push(Change::Settled(index));
        let choice = self.graph.choices[index].clone();
        if matches!(choice.form, Form::Update(_)) {
            self.note_shape(option.gives);
        }
        self.apply(option, &choice)
    }

    fn apply(&mut self, option: &Alternative, choice: &Choice) -> Answer<()> {
        for &(lower, upper) in &option.needs {
            self.include(lower, upper, choice.span)?;
        }
        self.include(option.gives, choice.result, choice.span)
    }
}
