//! Exact values as terms over parameters, so that counters and their bounds can be compared across calls.

use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    term::Operator,
    totality::{
        Prover,
        flow::{CallId, Edge, Kind, Operation, RoutineId, Source, ValueId},
    },
};

/// The most nodes in a symbol; a larger value is opaque.
const SIZE_LIMIT: usize = 48;

pub type SymbolId = Idx<Symbol>;

/// Equal symbols stand for equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A parameter, or a value that is equal only to itself.
    Opaque(ValueId),
    /// A literal that is no Int, by the place where it is written.
    Literal(ValueId),
    /// Never a single symbol on its own.
    Sum(Sum),
    Part(SymbolId, Edge),
    Build(Vec<(Edge, SymbolId)>),
    Update(SymbolId, SymbolId),
    Operation(Operation, SymbolId, SymbolId),
    /// Of a routine whose result depends on nothing else.
    Call(RoutineId, Vec<SymbolId>),
}

/// A linear combination of Ints.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    /// Sorted, with no zero coefficient.
    pub terms: SmallVec<[(SymbolId, i128); 2]>,
    pub constant: i128,
}

impl Sum {
    /// `self + factor * other`.
    pub fn plus(mut self, factor: i128, other: &Sum) -> Option<Sum> {
        let combine = |own: i128, added: i128| {
            own.checked_add(added.checked_mul(factor)?).filter(|n| n.unsigned_abs() < 1 << 100)
        };
        self.constant = combine(self.constant, other.constant)?;
        for &(symbol, coefficient) in &other.terms {
            match self.terms.binary_search_by_key(&symbol, |term| term.0) {
                Ok(index) => self.terms[index].1 = combine(self.terms[index].1, coefficient)?,
                Err(index) => self.terms.insert(index, (symbol, combine(0, coefficient)?)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        Some(self)
    }
}

#[derive(Clone, Default)]
pub struct Symbols {
    pub arena: Arena<Symbol>,
    ids: FxHashMap<Symbol, SymbolId>,
    sizes: Vec<usize>,
    of_values: FxHashMap<ValueId, SymbolId>,
    pub loop_bounds: FxHashMap<(ValueId, i128), Option<ValueId>>,
    pub same_lengths: FxHashMap<SymbolId, SymbolId>,
}

impl Symbols {
    pub fn size(&self, symbol: SymbolId) -> usize {
        self.sizes[symbol.into_raw().into_u32() as usize]
    }

    pub fn sum(&self, symbol: SymbolId) -> Sum {
        match &self.arena[symbol] {
            Symbol::Sum(sum) => sum.clone(),
            _ => Sum { terms: [(symbol, 1)].into_iter().collect(), constant: 0 },
        }
    }

    /// The sum without its constant.
    pub fn linear_part(&mut self, sum: &Sum) -> Option<SymbolId> {
        self.make(Symbol::Sum(Sum { terms: sum.terms.clone(), constant: 0 }))
    }

    fn opaque(&mut self, value: ValueId) -> SymbolId {
        self.intern(Symbol::Opaque(value), 1)
    }

    fn intern(&mut self, symbol: Symbol, size: usize) -> SymbolId {
        *self.ids.entry(symbol).or_insert_with_key(|symbol| {
            self.sizes.push(size);
            self.arena.alloc(symbol.clone())
        })
    }

    /// Simplifies; `None` if the result is too large.
    fn make(&mut self, symbol: Symbol) -> Option<SymbolId> {
        let inner_size = match &symbol {
            Symbol::Opaque(_) | Symbol::Literal(_) => 0,
            Symbol::Sum(sum) => match sum.terms[..] {
                [(only, 1)] if sum.constant == 0 => return Some(only),
                _ => sum.terms.iter().map(|term| self.size(term.0)).sum(),
            },
            &Symbol::Part(whole, edge) => match self.arena[whole] {
                _ if let Some(part) = self.part_in_view(whole, edge) => return Some(part),
                Symbol::Update(base, fields) => {
                    return self.part_in_view(fields, edge).or_else(|| self.make(Symbol::Part(base, edge)));
                }
                _ => self.size(whole),
            },
            Symbol::Build(parts) => parts.iter().map(|part| self.size(part.1)).sum(),
            &Symbol::Operation(operation, left, right)
                if let Some(sum) = self.linear(operation, left, right) =>
            {
                return self.make(Symbol::Sum(sum));
            }
            &Symbol::Update(left, right) | &Symbol::Operation(_, left, right) => {
                self.size(left) + self.size(right)
            }
            Symbol::Call(_, arguments) => arguments.iter().map(|&argument| self.size(argument)).sum(),
        };
        (inner_size < SIZE_LIMIT).then(|| self.intern(symbol, inner_size + 1))
    }

    fn part_in_view(&self, whole: SymbolId, edge: Edge) -> Option<SymbolId> {
        let Symbol::Build(parts) = &self.arena[whole] else { return None };
        parts.iter().find(|part| part.0 == edge).map(|part| part.1)
    }

    fn linear(&self, operation: Operation, left: SymbolId, right: SymbolId) -> Option<Sum> {
        let (left, right) = (self.sum(left), self.sum(right));
        match operation {
            Operation::Int(Operator::Add) => left.plus(1, &right),
            Operation::Int(Operator::Subtract) => left.plus(-1, &right),
            Operation::Int(Operator::Multiply) if left.terms.is_empty() => {
                Sum::default().plus(left.constant, &right)
            }
            Operation::Int(Operator::Multiply) if right.terms.is_empty() => {
                Sum::default().plus(right.constant, &left)
            }
            _ => None,
        }
    }
}

impl Prover<'_> {
    pub(in crate::totality) fn symbol(&mut self, value: ValueId) -> SymbolId {
        if let Some(&known) = self.symbols.of_values.get(&value) {
            return known;
        }
        // A call that leads back to this value finds it opaque.
        let opaque = self.symbols.opaque(value);
        self.symbols.of_values.insert(value, opaque);
        let symbol = crate::stack::grow(|| self.exact_symbol(value)).unwrap_or(opaque);
        self.symbols.of_values.insert(value, symbol);
        symbol
    }

    fn exact_symbol(&mut self, value: ValueId) -> Option<SymbolId> {
        let symbol = match self.flow[value].kind.clone() {
            Kind::Int(n, _) => Symbol::Sum(Sum { constant: n.into(), ..Sum::default() }),
            Kind::Narrowed(value, _) => return Some(self.symbol(value)),
            Kind::Element { whole, key, .. } => {
                Symbol::Operation(Operation::Index, self.symbol(whole), self.symbol(key?))
            }
            Kind::Part(..) if self.loop_variable(value).is_some() => return None,
            Kind::Part(whole, edge)
                if let Kind::Call(call) = self.flow[whole].kind
                    && let Some(part) = self.inlined(call, Some(edge)) =>
            {
                return Some(part);
            }
            Kind::Part(whole, edge) | Kind::CodataField(whole, edge, _) => {
                Symbol::Part(self.symbol(whole), edge)
            }
            Kind::Build(parts, _) if parts.is_empty() => Symbol::Literal(value),
            Kind::Build(parts, _) if parts[0].0 != Edge::Result => {
                Symbol::Build(parts.iter().map(|&(edge, part)| (edge, self.symbol(part))).collect())
            }
            Kind::Update(base, fields) => Symbol::Update(self.symbol(base), self.symbol(fields)),
            Kind::Operation(operation, left, right, _) => {
                Symbol::Operation(operation, self.symbol(left), self.symbol(right))
            }
            Kind::Call(call) => return self.call_symbol(call),
            Kind::Fed { call, argument, index } => {
                return self.fed_symbol(call, self.flow[self.flow[call].callee].parameters[argument], index);
            }
            _ => return None,
        };
        if matches!(symbol, Symbol::Update(_, fields) if !matches!(self.symbols.arena[fields], Symbol::Build(_)))
        {
            return None;
        }
        self.symbols.make(symbol)
    }

    pub(in crate::totality) fn is_recursive(&self, routine: RoutineId) -> bool {
        matches!(self.flow[routine].source, Source::Loop(_))
            || self.flow[routine].function().is_some_and(|function| self.program[function].recursive)
    }

    /// Looks inside a helper such as `fn next(n: Int) = n + 1`, and names the result of any other.
    fn call_symbol(&mut self, call: CallId) -> Option<SymbolId> {
        let callee = self.flow[call].callee;
        if let Some(inlined) = self.inlined(call, None) {
            return Some(inlined);
        }
        let arguments = self.is_repeatable(callee).then(|| self.flow[call].arguments.clone())?;
        let arguments = arguments.into_iter().map(|argument| self.symbol(argument)).collect();
        let arguments = self.essential(callee, arguments);
        self.symbols.make(Symbol::Call(callee, arguments))
    }

    /// The result of a helper, or one part of it, in the caller's terms.
    fn inlined(&mut self, call: CallId, edge: Option<Edge>) -> Option<SymbolId> {
        let callee = self.flow[call].callee;
        if self.is_recursive(callee) || self.is_builtin(callee) {
            return None;
        }
        let result = self.result(callee);
        let result = self.symbol(result);
        let wanted = edge.map_or(Some(result), |edge| self.symbols.make(Symbol::Part(result, edge)))?;
        self.symbol_at(wanted, call)
    }

    /// The Int that a value is known to be.
    pub(in crate::totality) fn constant(&self, value: ValueId) -> Option<i64> {
        match self.flow[value].kind {
            Kind::Int(number, _) => Some(number),
            Kind::Operation(Operation::Int(Operator::Subtract), left, right, _) => {
                match (&self.flow[left].kind, &self.flow[right].kind) {
                    (Kind::Int(left, _), Kind::Int(right, _)) => Some(left - right),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// What a symbol of the callee stands for at the call; `None` if it varies from one call to the next.
    pub(in crate::totality) fn symbol_at(&mut self, symbol: SymbolId, call: CallId) -> Option<SymbolId> {
        let rebuilt = match self.symbols.arena[symbol].clone() {
            Symbol::Opaque(value) => {
                let is_captured =
                    self.flow.ancestors(self.flow[call].callee).any(|outer| outer == self.flow[value].owner);
                return if is_captured {
                    Some(symbol)
                } else {
                    Some(self.symbol(self.flow.argument(call, value)?))
                };
            }
            Symbol::Literal(_) => return Some(symbol),
            Symbol::Sum(sum) => {
                let mut total = Sum { constant: sum.constant, ..Sum::default() };
                for (term, coefficient) in sum.terms {
                    let term = self.symbol_at(term, call)?;
                    total = total.plus(coefficient, &self.symbols.sum(term))?;
                }
                Symbol::Sum(total)
            }
            Symbol::Part(whole, edge) => Symbol::Part(self.symbol_at(whole, call)?, edge),
            Symbol::Build(parts) => Symbol::Build(
                parts
                    .into_iter()
                    .map(|(edge, part)| Some((edge, self.symbol_at(part, call)?)))
                    .collect::<Option<_>>()?,
            ),
            Symbol::Update(base, fields) => {
                Symbol::Update(self.symbol_at(base, call)?, self.symbol_at(fields, call)?)
            }
            Symbol::Operation(operation, left, right) => {
                Symbol::Operation(operation, self.symbol_at(left, call)?, self.symbol_at(right, call)?)
            }
            Symbol::Call(callee, arguments) => {
                let arguments = arguments
                    .into_iter()
                    .map(|argument| self.symbol_at(argument, call))
                    .collect::<Option<_>>()?;
                Symbol::Call(callee, self.essential(callee, arguments))
            }
        };
        self.symbols.make(rebuilt)
    }
}
