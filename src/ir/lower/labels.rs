//! The code that carries run-time types and tests functions by them, laid out as [`carried`] says.

use rustc_hash::FxHashSet;

use super::{carriers::Carriers, *};
use crate::{
    relabel::{Catalogue, Environment, Label, Relabeller},
    term::ExprId,
    types::Answer,
};

/// Present only in a program that has a test which needs it.
pub(super) struct Labelling {
    carriers: Carriers,
    relabeller: Relabeller,
    tests: FxHashMap<Type, usize>,
    pub cache: GlobalId,
}

/// What a call gives a function that needs an environment.
#[derive(Clone, Copy)]
pub(super) enum Given {
    /// The environment of its body.
    Settled(Operand),
    /// One among whose views the arguments have to choose.
    Open(Operand),
}

impl Labelling {
    pub fn new(
        program: &Program,
        typing: &Typing,
        types: &mut Types,
        arities: FxHashSet<usize>,
        exported: &[term::FunctionId],
    ) -> Answer<Labelling> {
        let catalogue = Catalogue::new(program, typing, types)?;
        Ok(Labelling {
            carriers: Carriers::find(program, typing, types, &catalogue, arities, exported),
            relabeller: Relabeller::new(catalogue),
            tests: FxHashMap::default(),
            cache: GlobalId::new(program.constant_order.len()),
        })
    }

    pub fn finish(self, codatatypes: &FxHashMap<TypeDeclarationId, u32>) -> carried::RunTimeTypes {
        fn in_order<K: Copy, I: Copy + Ord>(numbered: &FxHashMap<K, I>) -> Vec<K> {
            let mut entries: Vec<_> = numbered.iter().collect();
            entries.sort_unstable_by_key(|&(_, &index)| index);
            entries.into_iter().map(|(&key, _)| key).collect()
        }
        let (tests, codatatypes) = (in_order(&self.tests), in_order(codatatypes));
        carried::RunTimeTypes { relabeller: self.relabeller, tests, codatatypes }
    }
}

fn constant(environment: Environment) -> Operand {
    Operand::Int(carried::encode(environment))
}

fn index(expr: ExprId) -> Operand {
    Operand::Int(expr.into_raw().into_u32().into())
}

fn label_operand(label: impl Into<Label>) -> Operand {
    Operand::Int(label.into().0.into())
}

impl Lowering<'_> {
    pub(super) fn needs_environment(&self, function: term::FunctionId) -> bool {
        self.labelling.as_ref().is_some_and(|labelling| labelling.carriers.needs_environment(function))
    }

    pub(super) fn carries_types(&self, function: term::FunctionId) -> bool {
        self.labelling.as_ref().is_some_and(|labelling| labelling.carriers.carries(function))
    }

    /// That of the body being written. One that takes none is asked only for what all its calls agree on.
    fn environment(&mut self) -> Operand {
        match (self.code.environment, self.code.source, &mut self.labelling) {
            (Some(environment), ..) => environment,
            (None, Some(function), Some(labelling)) => {
                constant(labelling.relabeller.only_environment(function))
            }
            _ => constant(Environment::TOP),
        }
    }

    /// The environment as far as a call or `f[…]` reads it.
    fn environment_at(&mut self, site: ExprId) -> Operand {
        match &self.labelling {
            Some(labelling) if labelling.relabeller.catalogue().reads_environment(site) => self.environment(),
            _ => constant(Environment::TOP),
        }
    }

    /// The first fields of a closure of `function`, which `expr` makes or which a host holds.
    pub(super) fn carried_fields(
        &mut self,
        function: term::FunctionId,
        expr: Option<ExprId>,
    ) -> Vec<Operand> {
        let Some(labelling) = self.labelling.as_ref().filter(|it| it.carriers.carries(function)) else {
            return Vec::new();
        };
        let is_inner = labelling.relabeller.catalogue().is_inner(function);
        let mut environment = if is_inner { self.environment() } else { constant(Environment::TOP) };
        if let Some(expr) =
            expr.filter(|&expr| matches!(self.program[expr].kind, term::ExprKind::Instantiate(..)))
        {
            let around = self.environment_at(expr);
            environment = match (around, &mut self.labelling) {
                (Operand::Int(around), Some(Labelling { relabeller, .. })) => {
                    let around = carried::decode(around);
                    constant(relabeller.instantiate(self.types, expr, around, (function.into(), around)))
                }
                _ => self.native(Native::Fix, vec![index(expr), around, label_operand(function)], expr),
            };
        }
        vec![label_operand(function), environment]
    }

    /// The same for a constructor that `expr` uses as a function.
    pub(super) fn constructor_fields(&self, expr: ExprId, arity: usize) -> Vec<Operand> {
        let labelling = self.labelling.as_ref().filter(|labelling| labelling.carriers.tests_arity(arity));
        let label = labelling.and_then(|labelling| labelling.relabeller.catalogue().constructor_label(expr));
        label.map_or_else(Vec::new, |label| vec![label_operand(label), constant(Environment::TOP)])
    }

    /// `f[…]`, where `f` is not a function's name.
    pub(super) fn instantiate_value(&mut self, expr: ExprId, closure: Operand) -> Operand {
        if self.labelling.is_none() {
            return closure;
        }
        let operands = vec![index(expr), self.environment_at(expr), self.tagged(closure)];
        self.native(Native::Instantiate, operands, expr)
    }

    /// What the direct call `expr` gives its function.
    pub(super) fn given_by(&mut self, expr: ExprId, function: term::FunctionId) -> Option<Given> {
        let labelling = self.labelling.as_ref().filter(|it| it.carriers.needs_environment(function))?;
        let catalogue = labelling.relabeller.catalogue().clone();
        let environment = match (self.environment_at(expr), &mut self.labelling) {
            (Operand::Int(around), Some(labelling)) => {
                constant(labelling.relabeller.call(self.types, expr, carried::decode(around)))
            }
            (own, _) if self.code.source == Some(function) && catalogue.keeps_environment(expr, function) => {
                own
            }
            (around, _) => self.native(Native::Call, vec![index(expr), around], expr),
        };
        Some(if catalogue.is_settled(expr) { Given::Settled(environment) } else { Given::Open(environment) })
    }

    /// What a call of the closure gives its function.
    pub(super) fn given_through(&mut self, closure: Operand, function: term::FunctionId) -> Option<Given> {
        let load = Op::Load(Container::Closure, closure, carried::ENVIRONMENT_FIELD);
        self.needs_environment(function).then(|| Given::Open(self.emit(load, Repr::Tagged)))
    }

    /// The environment of the body. The arguments are looked at only if a test comes to need it.
    pub(super) fn environment_for(
        &mut self,
        function: term::FunctionId,
        given: Given,
        arguments: &[Operand],
    ) -> Operand {
        match given {
            Given::Settled(environment) => environment,
            Given::Open(environment) => {
                // The memo starts as something that is no constant, so that the tuple is never a static one.
                let fields = [self.cache(), label_operand(function), environment].into_iter();
                let site = self.code.function.site;
                self.allocate(Layout::Tuple, fields.chain(arguments.iter().copied()).collect(), site)
            }
        }
    }

    /// Ends the current block with a test of whether the function `value` is in `tested`.
    pub(super) fn test_function(
        &mut self,
        value: Operand,
        arity: usize,
        tested: Type,
        site: SiteId,
        [yes, no]: [BlockId; 2],
    ) {
        let Some(labelling) = &mut self.labelling else {
            // This code is thrown away, and the program lowered again.
            self.tested_arities.insert(arity);
            return self.end(Terminator::Branch(Test::Is(Class::Int, value), yes, no));
        };
        let count = labelling.tests.len();
        let test = *labelling.tests.entry(tested).or_insert(count) as i64;
        let (cache, miss) = (self.cache(), self.new_block());
        let environment =
            self.emit(Op::Load(Container::Closure, value, carried::ENVIRONMENT_FIELD), Repr::Tagged);
        self.require(Test::Is(Class::Int, environment), miss);
        let label = self.emit(Op::Load(Container::Closure, value, carried::LABEL_FIELD), Repr::Immediate);
        let mut int = |op, left, right| self.int_op(op, left, right, SiteId::NONE);
        let key = int(IntOp::WrappingAdd, environment, label);
        let slot = int(IntOp::And, key, Operand::Int(carried::CACHE_SLOTS - 1));
        let slot = int(IntOp::WrappingAdd, slot, Operand::Int(test * carried::CACHE_SLOTS));
        let held = self.emit(Op::Element(cache, Slot::known(slot)), Repr::Immediate);
        self.when(Test::Int(Comparison::Equal, held, key), |this| this.jump(yes, &[]));
        let complement = self.int_op(IntOp::Xor, key, Operand::Int(-1), SiteId::NONE);
        self.end(Terminator::Branch(Test::Int(Comparison::Equal, held, complement), no, miss));
        self.enter(miss);
        let operands = vec![Operand::Int(test), value, self.cache()];
        let answer = self.emit_at(Op::Native(Native::Test, operands), Repr::Immediate, site);
        self.send(answer, builder::Destination::Branch(yes, no));
    }

    fn cache(&mut self) -> Operand {
        let cache = self.labelling.as_ref().map(|labelling| Op::Global(labelling.cache));
        cache.map_or(Operand::Unit, |cache| self.emit(cache, Repr::Tagged))
    }

    fn native(&mut self, native: Native, operands: Vec<Operand>, expr: ExprId) -> Operand {
        let site = self.site(self.program[expr].span);
        self.emit_at(Op::Native(native, operands), Repr::Tagged, site)
    }
}
