//! `multi fn`: a call becomes a direct one where static types choose the branch, and otherwise goes
//! through a decision tree with one row for each branch.

use super::{builder::Destination, call::Call, decision::Match, labels::Given, *};
use crate::typing::Branch;

/// How many lists of argument types get a dispatcher of their own, for one `multi fn`.
const MAX_DISPATCHERS: usize = 8;

impl<'a> Lowering<'a> {
    fn branches(&self, function: term::FunctionId) -> &'a [Branch] {
        self.typing.dispatch.get(&function).map_or(&[], Vec::as_slice)
    }

    /// The branches that arguments of these types can reach.
    fn candidates(&mut self, function: term::FunctionId, types: &[Type]) -> Vec<&'a Branch> {
        let mut candidates = Vec::new();
        for branch in self.branches(function) {
            let mut pairs = types.iter().zip(&branch.parameters);
            if pairs.clone().any(|(&argument, &taken)| self.types.is_disjoint(argument, taken) == Ok(true)) {
                continue;
            }
            candidates.push(branch);
            if pairs.all(|(&argument, &taken)| self.types.is_subtype(argument, taken) == Ok(true)) {
                break;
            }
        }
        candidates
    }

    pub(super) fn call_multi(&mut self, function: term::FunctionId, call: Call, destination: Destination) {
        if let [only] = self.candidates(function, &call.types)[..] {
            return self.call_function(only.function, call, destination);
        }
        let mut types = Vec::new();
        let mut domain = Vec::new();
        for (index, &argument) in call.types.iter().enumerate() {
            let taken = self.branches(function).iter().map(|branch| branch.parameters[index]);
            let taken = self.types.union_all(taken);
            let arriving = self.types.intersection(argument, taken);
            types.push(self.types.simplify(arriving).unwrap_or(taken));
            domain.push(taken);
        }
        if !self.started.contains_key(&Job::Dispatcher(function, types.clone())) {
            let count = self.dispatcher_counts.entry(function).or_default();
            *count += 1;
            // Only its own types can settle a test on a function.
            if *count > MAX_DISPATCHERS && !domain.iter().any(|&ty| self.types.holds_function(ty)) {
                types = domain;
            }
        }
        self.call_job(Job::Dispatcher(function, types.clone()), function, &types, call, destination);
    }

    pub(super) fn dispatch(&mut self, function: term::FunctionId, arguments: Vec<Operand>, types: Vec<Type>) {
        let candidates = self.candidates(function, &types);
        let mut matching = Match::new(self, self.program[function].span);
        let places: Vec<_> =
            arguments.iter().zip(&types).map(|(&value, &ty)| matching.root(value, ty)).collect();
        let mut rows = VecDeque::new();
        let mut blocks = Vec::new();
        for branch in &candidates {
            let (leaf, block) = matching.leaf(Vec::new(), None);
            rows.extend(matching.row_of_types(&places, &branch.parameters, leaf));
            blocks.push(block);
        }
        matching.decide(rows, None);
        for (branch, block) in candidates.into_iter().zip(blocks) {
            self.enter(block);
            let (site, given) =
                (self.forwarding_site(branch.function), self.code.environment.map(Given::Open));
            let call =
                Call { arguments: arguments.clone(), types: types.clone(), result: Type::ANY, site, given };
            self.call_function(branch.function, call, Destination::Return);
        }
    }
}
