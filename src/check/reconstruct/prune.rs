//! Leaves out of the typing those arrows of a private function that no call needs.
//!
//! `fn add(x, y) = x + y` is checked for Ints and for Floats, and code for the union would test its operands at
//! run time. If the program only ever adds Ints, it gets the code that `x: Int, y: Int` would have given.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    check::{checker::Checker, journal::Fact},
    term::{ExprId, ExprKind, FunctionId, Global, Origin},
    types::{Answer, Arrow, Node, Type},
};

/// One arrow of a function that has several, and what checking the body at it found.
pub struct Variant {
    pub arrow: Type,
    pub facts: Vec<Fact>,
}

/// What is done with a function where it is named.
#[derive(Clone, Copy)]
enum Use<'p> {
    Called(&'p [ExprId]),
    Passed { call: ExprId, callee: ExprId, position: usize },
}

impl Checker<'_> {
    /// Runs once the whole program is checked.
    pub fn prune_arrows(&mut self) {
        let mut variants = std::mem::take(&mut self.reconstruction.variants);
        variants.retain(|&function, own| {
            let whole = self.elaborator.types.intersection_all(own.iter().map(|variant| variant.arrow));
            self.typing.functions.get(function) == Some(&whole)
        });
        if variants.is_empty() || self.elaborator.diagnostics.has_errors() {
            return;
        }
        let program = self.program;
        let (mut mentions, mut uses, is_exact) =
            (FxHashMap::default(), FxHashMap::default(), !self.may_downcast_functions());
        for (id, expr) in program.exprs.iter() {
            match &expr.kind {
                ExprKind::Global(Global::Function(it)) if variants.contains_key(it) => {
                    mentions.insert(id, *it);
                }
                ExprKind::Call { callee, arguments, .. } => {
                    let names = arguments
                        .iter()
                        .enumerate()
                        .filter(|(_, it)| is_exact && matches!(program[**it].kind, ExprKind::Global(_)));
                    uses.extend(names.map(|(position, &name)| {
                        (name, Use::Passed { call: id, callee: *callee, position })
                    }));
                    uses.insert(*callee, Use::Called(arguments));
                }
                _ => {}
            }
        }
        for fact in variants.values().flatten().flat_map(|variant| &variant.facts) {
            match *fact {
                Fact::Expr(expr, _) => drop(self.typing.exprs.remove(expr)),
                Fact::Variable(variable, _) => drop(self.typing.variables.remove(variable)),
                Fact::Collections(expr, _) => drop(self.typing.collections.remove(&expr)),
                _ => {}
            }
        }
        let mut pending: Vec<ExprId> =
            mentions.keys().copied().filter(|&it| self.typing.exprs.contains_idx(it)).collect();
        pending.sort_unstable();
        let mut unused: Vec<FunctionId> = variants.keys().copied().collect();
        unused.sort_unstable();
        let (mut kept, mut used) = (FxHashSet::default(), FxHashSet::default());
        loop {
            let (function, usage) = match pending.pop() {
                Some(mention) => (mentions[&mention], uses.get(&mention).copied()),
                // The tools still show the types in a function that nothing calls.
                None => match unused.pop() {
                    Some(function) if used.contains(&function) => continue,
                    Some(function) => (function, None),
                    None => return,
                },
            };
            let own = &variants[&function];
            let needed = match usage {
                Some(Use::Called(arguments)) => self.needed_arrows(own, arguments).ok(),
                Some(Use::Passed { call, callee, position }) => {
                    self.passed_arrows(own, call, callee, position)
                }
                None => None,
            };
            for index in needed.unwrap_or_else(|| (0..own.len()).collect()) {
                if kept.insert((function, index)) {
                    used.insert(function);
                    for fact in &own[index].facts {
                        self.enter_fact(fact.clone());
                        pending.extend(match fact {
                            Fact::Expr(expr, _) if mentions.contains_key(expr) => Some(*expr),
                            _ => None,
                        });
                    }
                }
            }
        }
    }

    /// Whether a test, or a host, may find out that a function has more arrows than it was passed with.
    fn may_downcast_functions(&self) -> bool {
        let (program, typing, types) = (self.program, &self.typing, &self.elaborator.types);
        let is_arrow = |node: &Node| matches!(node, Node::Arrow(_));
        let tested = typing
            .dispatch
            .values()
            .flatten()
            .flat_map(|branch| &branch.parameters)
            .chain(typing.tests.values());
        let exported = typing
            .functions
            .iter()
            .filter(|&(id, _)| program[id].public && program[program[id].module].origin == Origin::User);
        let exchanged = exported.flat_map(|(_, &ty)| types[ty].parts());
        program.modules.values().any(|module| module.origin == Origin::Host)
            || tested.copied().chain(exchanged).any(|ty| types.reaches(ty, is_arrow))
    }

    /// An arrow for each type that the callee takes the function at; `None` if one arrow is not enough.
    fn passed_arrows(
        &mut self,
        variants: &[Variant],
        call: ExprId,
        callee: ExprId,
        position: usize,
    ) -> Option<Vec<usize>> {
        let arrow = *self.typing.exprs.get(callee)?;
        let Node::Arrow(Arrow { binders, dependent: false, .. }) = self.node(arrow) else { return None };
        let instances = match binders.len() {
            0 => vec![Vec::new()],
            _ => self.typing.instances.get(&call)?.iter().map(|used| used.arguments.clone()).collect(),
        };
        let types = self.types();
        let needed = instances.into_iter().map(|instance| {
            let parameters =
                (instance.len() == binders.len()).then(|| types.open(arrow, &instance, &[]).parameters)?;
            let wanted =
                *parameters.get(position).filter(|&&wanted| matches!(types[wanted], Node::Arrow(_)))?;
            variants.iter().position(|variant| types.is_subtype(variant.arrow, wanted) == Ok(true))
        });
        needed.collect()
    }

    /// One arrow that takes all of the arguments, or else every arrow that may take some.
    fn needed_arrows(&mut self, variants: &[Variant], arguments: &[ExprId]) -> Answer<Vec<usize>> {
        let given: Vec<Type> =
            arguments.iter().map(|&it| self.typing.exprs.get(it).copied().unwrap_or(Type::ANY)).collect();
        let (types, mut possible) = (self.types(), Vec::new());
        let all = types.tuple(&given);
        for (index, variant) in variants.iter().enumerate() {
            let binders = types.rigid_binders(variant.arrow);
            let values: Vec<Type> = given.iter().map(|_| types.value_variable(None)).collect();
            let parameters = types.open(variant.arrow, &binders, &values).parameters;
            let domain = types.tuple(&parameters);
            let widest = types.forget(domain, &[binders, values].concat())?;
            if types.is_subtype(all, widest)?
                && (widest == domain
                    || types.infer_application(variant.arrow, &given, &[], Type::ANY)?.is_some())
            {
                return Ok(vec![index]);
            }
            possible.extend((!types.is_disjoint(all, widest)?).then_some(index));
        }
        Ok(possible)
    }
}
