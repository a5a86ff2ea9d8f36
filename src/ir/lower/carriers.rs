//! Finds the functions that must carry run-time types: those that can reach a test, and those on the way to them.
//!
//! A function value can reach a test if one looks at functions of its arity, and it *escapes*: something is done
//! with it besides calling it, or binding it to a variable or parameter that is only called. A body needs its
//! environment if it makes such a value whose type depends on it, or hands it to another body that needs it.

use rustc_hash::FxHashSet;

use super::*;
use crate::{
    relabel::Catalogue,
    term::{Body, ExprId, ExprKind, FunctionId, Node, PatternKind, Statement},
};

#[derive(Default)]
pub(super) struct Carriers {
    /// `None` stands for every arity.
    arities: Option<FxHashSet<usize>>,
    /// The values that can reach a test.
    tested: FxHashSet<FunctionId>,
    needing: FxHashSet<FunctionId>,
}

/// What a function value can be held in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Variable(VariableId),
    Function(FunctionId),
}

/// Why a body may need its environment.
#[derive(Clone, Copy)]
enum Use {
    Makes(FunctionId),
    /// It gives this function an environment that depends on its own.
    Instantiates(FunctionId),
    Calls(FunctionId),
    /// It gives type arguments that depend on its environment to a value.
    InstantiatesValue,
}

struct Survey<'a> {
    program: &'a Program,
    typing: &'a Typing,
    catalogue: &'a Catalogue,
    escaping: Vec<Holder>,
    /// What each variable is given.
    sources: FxHashMap<VariableId, Vec<Holder>>,
    uses: Vec<(FunctionId, Use)>,
    /// The functions whose arguments may be looked at.
    unsettled: FxHashSet<FunctionId>,
    /// The values that are given type arguments.
    instantiated: Vec<ExprId>,
}

impl Carriers {
    /// `tested` has the arities that tests look at, and `exported` the functions that a host holds.
    pub fn find(
        program: &Program,
        typing: &Typing,
        types: &mut Types,
        catalogue: &Catalogue,
        mut tested: FxHashSet<usize>,
        exported: &[FunctionId],
    ) -> Carriers {
        let mut survey = Survey {
            program,
            typing,
            catalogue,
            escaping: exported.iter().copied().map(Holder::Function).collect(),
            sources: FxHashMap::default(),
            uses: Vec::new(),
            unsettled: exported.iter().copied().collect(),
            instantiated: Vec::new(),
        };
        for (function, _) in typing.functions.iter() {
            match &program[function].body {
                Body::Expr(body) => survey.body(Some(function), *body),
                Body::Multi(branches) => survey.unsettled.extend(branches),
                Body::Builtin(_) | Body::Host(_) => {}
            }
        }
        program.constant_order.iter().for_each(|&constant| survey.body(None, program[constant].value));
        for &value in &survey.instantiated {
            let outline = types.outline(typing.exprs.get(value).copied().unwrap_or(Type::NEVER));
            tested.extend(outline.shapes.iter().filter_map(|&(shape, _)| match shape {
                crate::types::Shape::Function(arity) => Some(arity),
                _ => None,
            }));
        }
        let escaping = survey.escaping_functions();
        let carriers = survey.carriers(Some(tested), &escaping);
        // Choosing among arrows or instances can ask for the type of any function among the arguments.
        let mut choosing = typing.checks.iter().filter(|check| {
            carriers.needs_environment(check.function) && survey.unsettled.contains(&check.function)
        });
        let may_ask = |types: &mut Types, ty| types.has_variables(ty) || types.holds_function(ty);
        if choosing.any(|check| check.parameters.iter().any(|&ty| may_ask(types, ty))) {
            return survey.carriers(None, &escaping);
        }
        carriers
    }

    pub fn tests_arity(&self, arity: usize) -> bool {
        self.arities.as_ref().is_none_or(|arities| arities.contains(&arity))
    }

    /// Whether its body takes an environment.
    pub fn needs_environment(&self, function: FunctionId) -> bool {
        self.needing.contains(&function)
    }

    /// Whether its closures hold a label and an environment.
    pub fn carries(&self, function: FunctionId) -> bool {
        self.tested.contains(&function) || self.needs_environment(function)
    }
}

impl Survey<'_> {
    /// Goes through one body, but not the functions inside it.
    fn body(&mut self, owner: Option<FunctionId>, body: ExprId) {
        let (program, catalogue) = (self.program, self.catalogue);
        // The expressions whose values are only called, or go to this variable.
        let mut fates: FxHashMap<ExprId, Option<VariableId>> = FxHashMap::default();
        let mut called_by_name = FxHashSet::default();
        program.walk(Node::Expr(body), |node| {
            let Node::Expr(expr) = node else { return false };
            if !self.typing.exprs.contains_idx(expr) || called_by_name.contains(&expr) {
                return false;
            }
            let mut uses = Vec::new();
            let mut holder = None;
            match (&program[expr].kind, catalogue.named_function(program, expr)) {
                (&ExprKind::Closure(function), _) | (_, Some(function)) => {
                    holder = Some(Holder::Function(function));
                    self.unsettled.insert(function);
                    uses.push(Use::Makes(function));
                    uses.extend(catalogue.reads_environment(expr).then_some(Use::Instantiates(function)));
                }
                (&ExprKind::Variable(variable), _) => holder = Some(Holder::Variable(variable)),
                (&ExprKind::Instantiate(value, _), _) => {
                    self.instantiated.push(value);
                    uses.extend(catalogue.reads_environment(expr).then_some(Use::InstantiatesValue));
                }
                (ExprKind::Call { callee, arguments, .. }, _) => {
                    fates.insert(*callee, None);
                    if let Some(function) = catalogue.named_function(program, *callee) {
                        called_by_name.insert(*callee);
                        uses.extend(catalogue.reads_environment(expr).then_some(Use::Calls(function)));
                        if !catalogue.is_settled(expr) {
                            self.unsettled.insert(function);
                        } else if let Body::Expr(_) = program[function].body {
                            let parameters = program[function].parameters.iter().map(|it| Some(it.variable));
                            fates.extend(arguments.iter().copied().zip(parameters));
                        }
                    }
                }
                (ExprKind::Block(statements, _), _) => {
                    for statement in statements {
                        if let Statement::Let { pattern, value, .. } = *statement
                            && let PatternKind::Bind(variable) = program[pattern].kind
                        {
                            fates.insert(value, Some(variable));
                        }
                    }
                }
                _ => {}
            }
            self.uses.extend(owner.into_iter().flat_map(|owner| uses.iter().map(move |&it| (owner, it))));
            match (holder, fates.remove(&expr)) {
                (Some(holder), None) => self.escaping.push(holder),
                (Some(holder), Some(Some(variable))) => {
                    self.sources.entry(variable).or_default().push(holder)
                }
                _ => {}
            }
            holder.is_none()
        });
    }

    fn escaping_functions(&mut self) -> FxHashSet<FunctionId> {
        let mut functions = FxHashSet::default();
        while let Some(holder) = self.escaping.pop() {
            match holder {
                Holder::Function(function) => drop(functions.insert(function)),
                Holder::Variable(variable) => {
                    self.escaping.extend(self.sources.remove(&variable).into_iter().flatten())
                }
            }
        }
        functions
    }

    fn carriers(&self, arities: Option<FxHashSet<usize>>, escaping: &FxHashSet<FunctionId>) -> Carriers {
        let (program, catalogue) = (self.program, self.catalogue);
        let mut carriers = Carriers { arities, ..Carriers::default() };
        carriers.tested = escaping
            .iter()
            .copied()
            .filter(|&it| carriers.tests_arity(program[it].parameters.len()))
            .collect();

        let mut pending = Vec::new();
        let mut dependants: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
        for &(owner, usage) in &self.uses {
            let (at_once, if_needing) = match usage {
                Use::Makes(function) if !catalogue.is_inner(function) => continue,
                Use::Makes(function) => {
                    (carriers.tested.contains(&function) && catalogue.type_varies(function), Some(function))
                }
                Use::Instantiates(function) => (carriers.tested.contains(&function), Some(function)),
                Use::Calls(function) => (false, Some(function)),
                Use::InstantiatesValue => (true, None),
            };
            pending.extend(at_once.then_some(owner));
            if let Some(function) = if_needing {
                dependants.entry(function).or_default().push(owner);
            }
        }
        for (function, _) in self.typing.functions.iter() {
            if let Body::Multi(branches) = &program[function].body {
                branches.iter().for_each(|&branch| dependants.entry(branch).or_default().push(function));
            }
        }
        while let Some(function) = pending.pop() {
            if catalogue.varies(function) && carriers.needing.insert(function) {
                pending.extend(dependants.remove(&function).into_iter().flatten());
            }
        }
        carriers
    }
}
