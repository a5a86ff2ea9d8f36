//! Has the ordinary checker check each body with the annotations that were proposed for it.

use super::{Wanted, propose::Proposal, prune::Variant};
use crate::{
    check::{
        checker::{AFTER_ERROR, Checker, Expect, Reason},
        function::{Header, Signature},
        journal::Fact,
        scope::Definition,
    },
    term::{Annotation, Body, ExprKind, FunctionId, VariableId},
    types::{Answer, Node, Type},
};

/// How often the result of a recursive function is widened to what its body gives.
const MOST_WIDENINGS: usize = 4;

/// After this many failures of functions inside one another, each around them is checked only once.
const MOST_NESTED_FAILURES: usize = 16;

/// An arrow that failed: its function's place in the group, its own place, and what its body gave, if anything.
type Failure = (usize, usize, Option<Type>);

impl Checker<'_> {
    /// Checks functions that need each other, gives them their types, and returns those.
    pub fn reconstruct(&mut self, group: &[Wanted]) -> Answer<Vec<Type>> {
        if self.reconstruction.depth == 0 {
            self.reconstruction.failures = 0;
        }
        self.reconstruction.depth += 1;
        let types = self.try_proposals(group);
        self.reconstruction.depth -= 1;
        types
    }

    fn may_try_again(&self) -> bool {
        self.reconstruction.failures <= MOST_NESTED_FAILURES && !self.budget.is_exhausted()
    }

    fn try_proposals(&mut self, group: &[Wanted]) -> Answer<Vec<Type>> {
        let start = self.journal.mark();
        let first = self.proposals(group, false)?;
        if let Ok(proposals) = &first
            && let Some(types) = self.verify_all(group, proposals.clone())?
        {
            return Ok(types);
        }
        let end = self.journal.mark();
        let apart = |this: &mut Self| match this.proposals(group, true)? {
            Ok(proposals) => this.verify_all(group, proposals),
            Err(_) => Ok(None),
        };
        let second = if self.may_try_again() { self.retry(apart)? } else { None };
        if let Some(types) = second {
            self.journal.withdraw(start..end);
            return Ok(types);
        }
        self.reconstruction.failures += 1;
        if let Err(error) = first {
            self.report(error);
            for wanted in group {
                self.declare(wanted, Type::ERROR);
            }
            // The body may have other errors, and the tools need its types.
            for wanted in group {
                let parameters = vec![Type::ERROR; self.program[wanted.function].parameters.len()];
                let blank = Proposal {
                    binders: Vec::new(),
                    parameters,
                    result: Type::ERROR,
                    keeps_fields: false,
                    binds_result: true,
                };
                let signature = self.proposed_signature(wanted, &blank);
                self.body(&signature, AFTER_ERROR);
            }
        }
        for wanted in group {
            self.declare(wanted, Type::ERROR);
        }
        Ok(vec![Type::ERROR; group.len()])
    }

    /// Checks a function whose parameters are annotated. If its result is not, and the closures in its body
    /// cannot be checked without knowing that, the result is reconstructed.
    pub fn function_or_result(&mut self, header: Header, variable: Option<VariableId>) -> Answer<Type> {
        let (id, start) = (header.function, self.journal.mark());
        let ty = self.function(header)?;
        let (function, end) = (&self.program[id], self.journal.mark());
        if !(self.journal.failed_since(start) || self.gives_blurred_closure(id, ty))
            || !matches!((function.annotation, &function.body), (Annotation::None, Body::Expr(_)))
            || function.recursive
            || self.why_annotated(id).is_some()
        {
            return Ok(ty);
        }
        let wanted = [self.unannotated(id, variable)];
        let Some(types) = self.retry(|this| this.reconstruct(&wanted).map(Some))? else { return Ok(ty) };
        self.journal.withdraw(start..end);
        Ok(types[0])
    }

    /// Whether the body is a call that could only take a closure to work on anything, and so to give `Any`.
    fn gives_blurred_closure(&self, function: FunctionId, ty: Type) -> bool {
        let (program, types) = (self.program, &self.elaborator.types);
        let (Body::Expr(body), Node::Arrow(own)) = (&program[function].body, &types[ty]) else {
            return false;
        };
        let (ExprKind::Call { arguments, .. }, Node::Arrow(given)) =
            (&program[*body].kind, &types[own.result])
        else {
            return false;
        };
        !given.binders.is_empty()
            && arguments.iter().any(|&argument| self.is_open(argument))
            && types.reaches(given.result, |node| *node == Node::Any)
    }

    /// A closure that its context gives no type to, or only some of its parameters'.
    pub fn reconstruct_closure(&mut self, function: FunctionId, given: Vec<Option<Type>>) -> Answer<Type> {
        self.reconstruction.closures.insert(function);
        Ok(self.reconstruct(&[Wanted { function, variable: None, given }])?[0])
    }

    pub fn unannotated(&mut self, function: FunctionId, variable: Option<VariableId>) -> Wanted {
        let declared = &self.program[function];
        let is_main =
            variable.is_none() && declared.name.is_some_and(|name| &self.program.names[name] == "main");
        let given =
            (is_main && declared.parameters.len() == 1).then(|| Some(self.types().list(Type::STRING)));
        Wanted { function, variable, given: given.into_iter().collect() }
    }

    /// Lets the group's bodies, and what comes after them, see a function's type.
    fn declare(&mut self, wanted: &Wanted, ty: Type) {
        match wanted.variable {
            Some(variable) => {
                self.scope.bind(variable, ty);
                self.scope.define(variable, Definition::Function(wanted.function));
            }
            None if self.program[wanted.function].name.is_some() => {
                self.typing.functions.insert(wanted.function, ty);
            }
            None => {}
        }
    }

    /// Drops the arrows that fail, as long as each function keeps one. If none does, the errors of the first
    /// stay in the journal.
    fn verify_all(
        &mut self,
        group: &[Wanted],
        mut proposals: Vec<Vec<Proposal>>,
    ) -> Answer<Option<Vec<Type>>> {
        let (start, mut original) = (self.journal.mark(), proposals.clone());
        let mut widenings = 0;
        while !proposals.iter().any(Vec::is_empty) {
            self.journal.roll_back(start);
            let (types, failures) = self.verify(group, &proposals)?;
            if failures.is_empty() || !self.may_try_again() {
                return Ok(failures.is_empty().then_some(types));
            }
            widenings += usize::from(failures.iter().any(|failure| failure.2.is_some()));
            for &(member, index, found) in failures.iter().rev() {
                let proposal = &mut proposals[member][index];
                match found.filter(|_| widenings <= MOST_WIDENINGS) {
                    _ if std::mem::take(&mut proposal.binds_result) => {}
                    Some(found) => proposal.result = self.widen_result(found, proposal.result)?,
                    None => _ = proposals[member].remove(index),
                }
            }
        }
        // An error about a result that nobody wrote would only puzzle, but recursion needs one.
        for (wanted, own) in group.iter().zip(&mut original) {
            let is_recursive = self.program[wanted.function].recursive;
            own.truncate(if is_recursive { usize::MAX } else { 1 });
            own.iter_mut().for_each(|proposal| proposal.binds_result = is_recursive);
        }
        self.journal.roll_back(start);
        let (types, failures) = self.verify(group, &original)?;
        Ok(failures.is_empty().then_some(types))
    }

    /// Checks every arrow once.
    fn verify(&mut self, group: &[Wanted], proposals: &[Vec<Proposal>]) -> Answer<(Vec<Type>, Vec<Failure>)> {
        let mut signatures: Vec<(Vec<Signature>, Type)> = Vec::new();
        let before = self.journal.mark();
        for (wanted, own) in group.iter().zip(proposals) {
            let own: Vec<Signature> =
                own.iter().map(|proposal| self.proposed_signature(wanted, proposal)).collect();
            let arrows: Vec<Type> = own.iter().map(|signature| self.arrow(signature)).collect();
            let ty = self.types().intersection_all(arrows);
            self.declare(wanted, ty);
            signatures.push((own, ty));
        }
        let is_ill_written = self.journal.failed_since(before);
        let remembered = self.inference.take_memory();
        let (mut types, mut failures) = (Vec::new(), Vec::new());
        for (member, (wanted, (own, whole))) in group.iter().zip(signatures).enumerate() {
            let function = &self.program[wanted.function];
            let (mut arrows, mut variants) = (Vec::new(), Vec::new());
            let is_pruned = own.len() > 1 && wanted.variable.is_none() && function.name.is_some();
            for (index, mut signature) in own.into_iter().enumerate() {
                let (start, proposed) = (self.journal.mark(), signature.result.unwrap_or(Type::ANY));
                let binds_result = proposals[member][index].binds_result;
                // Recursive calls nearly always stay within their arrow, and are then checked much faster.
                if group.len() == 1 && function.recursive {
                    let arrow = if binds_result { self.arrow(&signature) } else { whole };
                    self.declare(wanted, arrow);
                }
                if matches!(function.annotation, Annotation::None) {
                    signature.result = None;
                }
                let expect = match binds_result {
                    true => Expect::Must(proposed, Reason::Result(function.span)),
                    false => Expect::Nothing,
                };
                let (check, found) = self.body(&signature, expect);
                self.inference.take_memory();
                if is_ill_written || self.journal.failed_since(start) {
                    failures.push((member, index, None));
                } else if function.recursive && !self.is_subtype(found, proposed)? {
                    self.require_result(wanted.function, found, proposed);
                    failures.push((member, index, Some(found)));
                }
                // The proposal has the better names.
                let is_proposed = function.recursive || binds_result && self.is_subtype(proposed, found)?;
                signature.result = Some(if is_proposed { proposed } else { found });
                let arrow = self.arrow(&signature);
                self.reconstruction.arrows.insert(arrow);
                self.reconstruction
                    .keeping_arrows
                    .extend(proposals[member][index].keeps_fields.then_some(arrow));
                self.record_check(check, signature, arrow);
                arrows.push(arrow);
                if is_pruned {
                    let facts = self.journal.since(start).iter();
                    let facts = facts.filter(|fact| {
                        matches!(fact, Fact::Expr(..) | Fact::Variable(..) | Fact::Collections(..))
                    });
                    variants.push(Variant { arrow, facts: facts.cloned().collect() });
                }
            }
            self.reconstruction.variants.remove(&wanted.function);
            self.reconstruction.variants.extend(is_pruned.then_some((wanted.function, variants)));
            types.push(self.types().intersection_all(arrows));
        }
        self.inference.restore_memory(remembered);
        for (wanted, &ty) in group.iter().zip(&types) {
            self.declare(wanted, ty);
            if let Some(variable) = wanted.variable {
                self.record(Fact::Function(wanted.function, ty));
                self.record(Fact::Variable(variable, ty));
            }
        }
        Ok((types, failures))
    }

    fn require_result(&mut self, function: FunctionId, found: Type, proposed: Type) {
        let error = self.mismatch(self.program[function].span, found, proposed);
        self.report(error.help("its result cannot be worked out; write `-> Type` after its parameters"));
    }

    /// The written types, and proposed ones for the others.
    fn proposed_signature(&mut self, wanted: &Wanted, proposal: &Proposal) -> Signature {
        let (function, start) = (&self.program[wanted.function], self.save());
        let mut parameters = Vec::new();
        for (parameter, &proposed) in function.parameters.iter().zip(&proposal.parameters) {
            let ty = parameter.annotation.map_or(proposed, |written| self.annotation(written));
            self.scope.bind(parameter.variable, ty);
            parameters.push(ty);
        }
        let result = match function.annotation {
            Annotation::Result(written) => self.annotation(written),
            _ => proposal.result,
        };
        self.restore(start);
        let (function, binders) = (wanted.function, proposal.binders.clone());
        Signature { function, bindings: Vec::new(), binders, parameters, result: Some(result) }
    }
}
