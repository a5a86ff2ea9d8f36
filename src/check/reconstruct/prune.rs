//! Leaves out of the typing those arrows of a private function that no call needs.
//!
//! `fn add(x, y) = x + y` is checked for Ints and for Floats, and code for the union would test its operands at
//! run time. If the program only ever adds Ints, it gets the code that `x: Int, y: Int` would have given.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    check::{checker::Checker, journal::Fact},
    term::{ExprId, ExprKind, FunctionId, Global},
    types::{Answer, Type},
};

/// One arrow of a function that has several, and what checking the body at it found.
pub struct Variant {
    pub arrow: Type,
    pub facts: Vec<Fact>,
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
        let (mut mentions, mut calls) = (FxHashMap::default(), FxHashMap::default());
        for (id, expr) in program.exprs.iter() {
            match &expr.kind {
                ExprKind::Global(Global::Function(it)) if variants.contains_key(it) => {
                    mentions.insert(id, *it);
                }
                ExprKind::Call { callee, arguments, .. } => drop(calls.insert(*callee, &arguments[..])),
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
            let (function, arguments) = match pending.pop() {
                Some(mention) => (mentions[&mention], calls.get(&mention).copied()),
                // The tools still show the types in a function that nothing calls.
                None => match unused.pop() {
                    Some(function) if used.contains(&function) => continue,
                    Some(function) => (function, None),
                    None => return,
                },
            };
            let own = &variants[&function];
            let needed = arguments.and_then(|arguments| self.needed_arrows(own, arguments).ok());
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
