//! Finds where one function must share a value.
//!
//! A *loan* says that a live value points into an owner, and by which path. In
//!
//! ```text
//! row = grid[y];  g = own grid;  other = take g[k];  changed = store other[x], 0;  … row …
//! ```
//!
//! `row` borrows `grid` at `[any]`. The loan passes to `g`, and the `take` may have found the same row, so it
//! passes to `other` too, with nothing left of its path. Writing `other` could then change what `row` sees,
//! so `row` is shared first. Had `row` been dead by then, it would have had no loan.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    owners::View,
    steps::{Step, Steps},
    *,
};

/// A longer path is cut short, which can only make a loan conflict sooner.
const MAX_PATH: usize = 3;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    length: u8,
    steps: [Step; MAX_PATH],
}

impl Path {
    fn of(steps: impl Iterator<Item = Step>) -> Path {
        let mut path = Path::default();
        for (slot, step) in path.steps.iter_mut().zip(steps) {
            (*slot, path.length) = (if step.is_constant() { step } else { Step::Any }, path.length + 1);
        }
        path
    }

    fn steps(self) -> impl Iterator<Item = Step> {
        self.steps.into_iter().take(self.length.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Loan {
    borrower: Value,
    /// None is an owner in some caller, which is not written while this function runs.
    lender: Option<Value>,
    path: Path,
    /// The borrower is not the object itself, but holds it somewhere: it is a closure, say, or a call's result.
    is_indirect: bool,
}

/// An instruction of a block. The terminator comes after the last.
type Point = (BlockId, usize);

/// The values to share before each point.
pub(super) type Shares = FxHashMap<Point, Vec<Value>>;

struct Lending<'a> {
    function: &'a Function,
    view: View<'a>,
    liveness: &'a Liveness,
    steps: Steps,
    loans: Vec<Loan>,
    at: Point,
    /// For the current block: the position of each value's last use, past the end if it outlives the block.
    last_uses: FxHashMap<Value, usize>,
    shares: Shares,
    /// The values that ever borrow indirectly, and those of them that must not.
    holders: FxHashSet<Value>,
    detached: Vec<Value>,
}

pub(super) fn find_shares(function: &Function, view: View) -> Shares {
    let liveness = Liveness::new(function);
    let mut lending = Lending {
        function,
        view,
        liveness: &liveness,
        steps: Steps::new(function),
        loans: Vec::new(),
        at: (BlockId(0), 0),
        last_uses: FxHashMap::default(),
        shares: Shares::default(),
        holders: FxHashSet::default(),
        detached: Vec::new(),
    };
    let mut entries = vec![Vec::new(); function.blocks.len()];
    let lent = function.parameters().iter().filter(|&&value| view.is_lent(value) && !view.is_owner(value));
    entries[0].extend(lent.map(|&borrower| Loan {
        borrower,
        lender: None,
        path: Path::default(),
        is_indirect: false,
    }));
    // Loans only ever grow, so whatever is shared on the way would be shared at the fixed point too.
    let mut pending: std::collections::BTreeSet<BlockId> = function.block_ids().collect();
    while let Some(id) = pending.pop_first() {
        lending.loans.clone_from(&entries[id.index()]);
        lending.block(id);
        function[id].terminator.for_each_successor(|&target| {
            let is_live = |value: Value| {
                liveness.live_in(target).binary_search(&value).is_ok()
                    || function[target].parameters.contains(&value)
            };
            let entry = &mut entries[target.index()];
            let before = entry.len();
            entry.extend(
                lending.loans.iter().filter(|loan| is_live(loan.borrower) && loan.lender.is_none_or(is_live)),
            );
            entry.sort_unstable();
            entry.dedup();
            if entry.len() > before {
                pending.insert(target);
            }
        });
    }
    lending.detach_holders();
    lending.shares
}

fn values(operands: &[Operand]) -> Vec<Value> {
    operands.iter().filter_map(|operand| operand.value()).collect()
}

fn operands_of(op: &Op) -> Vec<Value> {
    let mut operands = Vec::new();
    op.for_each_operand(|operand| operands.extend(operand.value()));
    operands
}

impl Lending<'_> {
    fn block(&mut self, id: BlockId) {
        let block = &self.function[id];
        self.last_uses.clear();
        for (index, instruction) in block.instructions.iter().enumerate() {
            self.last_uses.extend(operands_of(&instruction.op).into_iter().map(|value| (value, index)));
        }
        block.terminator.for_each_operand(|operand| {
            self.last_uses.extend(operand.value().map(|value| (value, block.instructions.len())))
        });
        self.last_uses
            .extend(self.liveness.live_out(self.function, id).into_iter().map(|value| (value, usize::MAX)));
        for (index, instruction) in block.instructions.iter().enumerate() {
            self.at = (id, index);
            self.instruction(instruction);
            let mut loans = std::mem::take(&mut self.loans);
            loans.retain(|loan| {
                self.outlives(loan.borrower) && loan.lender.is_none_or(|lender| self.outlives(lender))
            });
            self.loans = loans;
        }
        self.at = (id, block.instructions.len());
        match &block.terminator {
            Terminator::Jump(target, arguments) => self.jump(*target, arguments),
            Terminator::Return(results) => {
                let all = values(results);
                for (index, value) in
                    results.iter().enumerate().filter_map(|(index, it)| Some((index, it.value()?)))
                {
                    if self.view.returns_owner(index) {
                        self.hand_over(value, &all)
                    } else {
                        self.escape(value, &all)
                    }
                }
            }
            Terminator::TailCall(callee, arguments) => {
                let all = self.pass(*callee, arguments);
                if self.view.host_keeps() || self.function.results.contains(&Repr::Tagged) {
                    all.into_iter().for_each(|value| self.detach(value));
                }
            }
            _ => {}
        }
    }

    /// Whether the value is needed after the current instruction.
    fn outlives(&self, value: Value) -> bool {
        self.last_uses.get(&value).is_some_and(|&last| last > self.at.1)
    }

    fn lend(&mut self, loan: Loan) {
        if !self.view.is_inert(loan.borrower) && !self.loans.contains(&loan) {
            self.holders.extend(loan.is_indirect.then_some(loan.borrower));
            self.loans.push(loan);
        }
    }

    /// What a value that points at `value`, or holds it, would borrow.
    fn loans_through(&self, value: Value, borrower: Value) -> Vec<Loan> {
        let own = Loan { borrower, lender: Some(value), path: Path::default(), is_indirect: false };
        let passed_on =
            self.loans.iter().filter(|loan| loan.borrower == value).map(|&loan| Loan { borrower, ..loan });
        passed_on.chain(self.view.is_owner(value).then_some(own)).collect()
    }

    fn note_share(&mut self, at: Point, value: Value) {
        let is_cell = matches!(
            self.function.forms.get(&value),
            Some(Form::Object(Layout::Cell(_) | Layout::Closure(_), _))
        );
        let shares = self.shares.entry(at).or_default();
        if !self.view.is_inert(value) && !is_cell && !shares.contains(&value) {
            shares.push(value);
        }
    }

    /// Afterwards no write in place can reach its object, nor go through it.
    fn share(&mut self, value: Value) {
        self.note_share(self.at, value);
        self.loans.retain(|loan| loan.lender != Some(value) && (loan.borrower != value || loan.is_indirect));
    }

    /// What the value holds cannot be found from here, so it is shared where it went in.
    fn detach(&mut self, value: Value) {
        let before = self.loans.len();
        self.loans.retain(|loan| loan.borrower != value || !loan.is_indirect);
        if self.loans.len() < before {
            self.detached.push(value);
        }
    }

    fn has_other_name(&self, value: Value, operands: &[Value]) -> bool {
        self.outlives(value) || operands.iter().filter(|&&other| other == value).count() > 1
    }

    /// The value goes where it will never be written, but may be read at any time.
    fn escape(&mut self, value: Value, operands: &[Value]) {
        self.detach(value);
        let borrows = self.loans.iter().any(|loan| loan.borrower == value);
        if borrows || self.view.is_owner(value) && self.has_other_name(value, operands) {
            self.share(value);
        }
    }

    /// The value goes where its bit is believed. The loans on it are for the caller to settle.
    fn consume(&mut self, value: Value, operands: &[Value]) {
        self.detach(value);
        if !self.view.is_owner(value) || self.has_other_name(value, operands) {
            self.share(value);
        }
    }

    /// Ends the loans on `lender` that `conflicts` picks, if their borrowers are still needed.
    fn recall(&mut self, lender: Value, operands: &[Value], conflicts: impl Fn(Path) -> bool) {
        let on_lender = self.loans.iter().filter(|loan| loan.lender == Some(lender) && conflicts(loan.path));
        let needed =
            on_lender.filter(|loan| self.outlives(loan.borrower) || operands.contains(&loan.borrower));
        for loan in needed.copied().collect::<Vec<_>>() {
            if loan.is_indirect { self.detach(loan.borrower) } else { self.share(loan.borrower) }
        }
    }

    /// The value goes to code that may write any part of it.
    fn hand_over(&mut self, value: Value, operands: &[Value]) {
        self.consume(value, operands);
        self.recall(value, operands, |_| true);
    }

    fn transfer(&mut self, from: Value, to: Value, path: impl Fn(Path) -> Option<Path>) {
        let loans: Vec<Loan> = self.loans.iter().filter(|loan| loan.lender == Some(from)).copied().collect();
        for loan in loans {
            if let Some(path) = path(loan.path).filter(|_| self.view.is_owner(to)) {
                self.lend(Loan { lender: Some(to), path, ..loan });
            }
        }
    }

    /// The value becomes a child of the owner `parent`.
    fn adopt(&mut self, value: Value, parent: Value, step: Step, operands: &[Value]) {
        if !self.view.has_nested_writes() {
            return self.escape(value, operands);
        }
        self.consume(value, operands);
        self.transfer(value, parent, |path| Some(Path::of(std::iter::once(step).chain(path.steps()))));
    }

    /// Gives all the values that the callee sees.
    fn pass(&mut self, callee: Callee, arguments: &[Operand]) -> Vec<Value> {
        let mut all = values(arguments);
        all.extend(if let Callee::Closure(closure) = callee { closure.value() } else { None });
        for (position, argument) in arguments.iter().enumerate() {
            if let Some(value) = argument.value().filter(|_| self.view.consumes(callee, position)) {
                self.hand_over(value, &all);
            }
        }
        all
    }

    /// A callee shares whatever it keeps of an object that it is given, but cannot know what a holder holds.
    fn derive(&mut self, results: &[Value], operands: &[Value], may_keep: bool) {
        for &operand in operands {
            if may_keep || results.iter().any(|&result| self.view.is_owner(result)) {
                self.detach(operand);
            }
            for &result in results {
                self.loans_through(operand, result)
                    .into_iter()
                    .filter(|loan| loan.is_indirect)
                    .for_each(|loan| self.lend(loan));
            }
        }
    }

    fn instruction(&mut self, Instruction { results, op, .. }: &Instruction) {
        let operands = operands_of(op);
        if let Some(object) = op.written() {
            return self.write(op, object, results[0], &operands);
        }
        match *op {
            _ if let Some(object) = op.loaded().filter(|_| self.view.is_owner(results[0])) => {
                // Another name for the object could still read the slot.
                self.recall(object, &[], |path| path.length == 0);
                let taken = self.steps.of(op);
                self.transfer(object, results[0], |path| {
                    path.steps().next()?.may_be(taken).then(|| Path::of(path.steps().skip(1)))
                });
            }
            _ if let Some(object) = op.loaded() => {
                for loan in self.loans_through(object, results[0]) {
                    // Nothing can conflict with a loan from a caller, so its path would only cost time.
                    let deeper = loan.lender.is_some() && !loan.is_indirect;
                    let path = Path::of(loan.path.steps().chain(deeper.then_some(self.steps.of(op))));
                    self.lend(Loan { path, ..loan });
                }
            }
            Op::Allocate(_, ref fields) if self.view.is_owner(results[0]) => {
                for (index, field) in
                    (0..).zip(fields).filter_map(|(index, field)| Some((index, field.value()?)))
                {
                    self.adopt(field, results[0], self.steps.of_slot(Slot::of_field(index)), &operands);
                }
            }
            Op::Allocate(..) | Op::Suspend(..) => {
                for operand in operands {
                    for loan in self.loans_through(operand, results[0]) {
                        self.lend(Loan { is_indirect: true, ..loan });
                    }
                }
            }
            Op::Fill { value: Operand::Value(value), .. } | Op::SetGlobal(_, Operand::Value(value)) => {
                self.escape(value, &operands)
            }
            Op::Call(callee, ref arguments) => {
                self.pass(callee, arguments);
                self.derive(results, &operands, self.view.host_keeps());
            }
            _ => self.derive(results, &operands, matches!(op, Op::Host(..))),
        }
    }

    fn write(&mut self, op: &Op, object: Operand, result: Value, operands: &[Value]) {
        if let Operand::Value(object) = object {
            self.consume(object, operands);
            self.recall(object, operands, |path| path.length == 0);
        }
        let slot = self.steps.of(op);
        values(op.stored()).into_iter().for_each(|value| self.adopt(value, result, slot, operands));
        operands.iter().for_each(|&operand| self.detach(operand));
        if let Operand::Value(object) = object {
            // The general writes move the elements about.
            let moves = matches!(op, Op::Write(..) | Op::Push(..));
            self.transfer(object, result, |path| {
                Some(if moves {
                    Path::of(std::iter::once(Step::Any).chain(path.steps().skip(1)))
                } else {
                    path
                })
            });
        }
    }

    fn jump(&mut self, target: BlockId, arguments: &[Operand]) {
        let pairs = self.function[target].parameters.iter().zip(arguments);
        let pairs = pairs.filter_map(|(&parameter, argument)| Some((parameter, argument.value()?)));
        let (moves, copies): (Vec<_>, Vec<_>) =
            pairs.partition(|&(parameter, _)| self.view.is_owner(parameter));
        let moved: Vec<Value> = moves.iter().map(|&(_, argument)| argument).collect();
        moved.iter().for_each(|&argument| self.consume(argument, &moved));
        // A parameter's old value may be an argument, so the loans are renamed all at once.
        let mut loans: Vec<Loan> =
            self.loans.iter().filter(|loan| self.outlives(loan.borrower)).copied().collect();
        loans
            .extend(copies.iter().flat_map(|&(parameter, argument)| self.loans_through(argument, parameter)));
        self.loans.clear();
        for loan in loans {
            if loan.lender.is_none_or(|lender| self.outlives(lender)) {
                self.lend(loan);
            } else {
                for &(parameter, _) in moves.iter().filter(|&&(_, argument)| Some(argument) == loan.lender) {
                    self.lend(Loan { lender: Some(parameter), ..loan });
                }
            }
        }
    }

    /// Shares, wherever it went in, all that the detached values hold of an owner.
    fn detach_holders(&mut self) {
        if self.detached.is_empty() {
            return;
        }
        // Where each holder is made of other values, and whether it may hold those themselves.
        let mut sources: FxHashMap<Value, Vec<(Point, Value, bool)>> = FxHashMap::default();
        for id in self.function.block_ids() {
            let block = &self.function[id];
            for (index, Instruction { results, op, .. }) in block.instructions.iter().enumerate() {
                for result in results.iter().filter(|result| self.holders.contains(result)) {
                    let wraps = matches!(op, Op::Allocate(..) | Op::Suspend(..));
                    sources
                        .entry(*result)
                        .or_default()
                        .extend(operands_of(op).into_iter().map(|it| ((id, index), it, wraps)));
                }
            }
            if let Terminator::Jump(target, arguments) = &block.terminator {
                for (parameter, argument) in self.function[*target].parameters.iter().zip(arguments) {
                    let source = argument.value().filter(|_| self.holders.contains(parameter));
                    sources
                        .entry(*parameter)
                        .or_default()
                        .extend(source.map(|it| ((id, block.instructions.len()), it, false)));
                }
            }
        }
        while let Some(holder) = self.detached.pop() {
            for (at, source, is_held) in sources.remove(&holder).unwrap_or_default() {
                if is_held && self.view.is_lent(source) {
                    self.note_share(at, source);
                }
                self.detached.push(source);
            }
        }
    }
}
