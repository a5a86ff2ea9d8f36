//! The checks that make a `multi fn` safe (Castagna and Chen §3.4.4), and the order of its branches.
//!
//! Branches on `0..=5` and `5..=9` overlap at `5` and neither is narrower, so they are ambiguous until a third
//! branch on `5` settles it. That one runs where the caller was promised either result, so its result must lie
//! within both.

use super::{checker::Checker, function::Signature, journal::Fact, overlap::Overlaps};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{Annotation, FunctionId},
    types::{Answer, Type},
    typing::Branch,
};

impl Checker<'_> {
    pub fn overloads(&mut self, function: FunctionId, written: &mut [Signature]) -> Answer<()> {
        let branches =
            &written.iter().map(|branch| self.erased_branch(branch)).collect::<Answer<Vec<_>>>()?;
        if !self.are_testable(branches) {
            return Ok(());
        }
        // For each branch, those that accept all that it does; and the pairs that merely overlap.
        let mut wider: Vec<Vec<usize>> = vec![Vec::new(); branches.len()];
        let mut crossing = Vec::new();
        let mut earlier = Overlaps::default();
        for second in 0..branches.len() {
            let arguments = self.types().tuple(&branches[second].parameters);
            let rivals = earlier.candidates(self.types(), arguments);
            earlier.add(self.types(), arguments);
            for first in rivals {
                let (a, b) = (&branches[first], &branches[second]);
                if !self.overlap(a, b)? {
                    continue;
                }
                match (self.is_narrower(a, b)?, self.is_narrower(b, a)?) {
                    (true, false) => wider[first].push(second),
                    (false, true) => wider[second].push(first),
                    _ if a.function == b.function => {}
                    _ => crossing.push((first, second)),
                }
            }
        }
        let mut narrower: Vec<Vec<usize>> = vec![Vec::new(); branches.len()];
        for (narrow, wider) in wider.iter().enumerate() {
            wider.iter().for_each(|&wide| narrower[wide].push(narrow));
        }
        for (first, second) in crossing {
            let settling =
                narrower[first].iter().filter(|narrow| narrower[second].binary_search(narrow).is_ok());
            let settling: Vec<&Signature> = settling.map(|&narrow| &branches[narrow]).collect();
            let pair = [first, second].map(|index| branches[index].function);
            for viewer in self.viewers(function, pair) {
                let program = self.program;
                let seen = settling.iter().filter(|narrow| {
                    viewer.is_none_or(|module| program.sees_branch(module, narrow.function))
                });
                let settled = seen.map(|narrow| self.types().tuple(&narrow.parameters)).collect();
                if let Some(error) = self.check_settled(&branches[first], &branches[second], settled)? {
                    self.report_for(viewer, error, pair);
                }
            }
        }

        let mut order: Vec<usize> = (0..branches.len()).collect();
        order.sort_by_key(|&branch| std::cmp::Reverse(wider[branch].len()));
        for &narrow in &order {
            for &wide in &wider[narrow] {
                if branches[narrow].function != branches[wide].function
                    && self.is_always_narrower(&written[narrow], &written[wide])?
                {
                    let narrow = written[narrow].clone();
                    let pair = [narrow.function, branches[wide].function];
                    if let Some(error) = self.check_covariant(&narrow, &mut written[wide])? {
                        for viewer in self.viewers(function, pair) {
                            self.report_for(viewer, error.clone(), pair);
                        }
                    }
                }
            }
        }
        let ordered = order.iter().map(|&index| &branches[index]);
        let dispatch =
            ordered.map(|branch| Branch { function: branch.function, parameters: branch.parameters.clone() });
        self.record(Fact::Dispatch(function, dispatch.collect()));
        Ok(())
    }

    fn are_testable(&mut self, branches: &[Signature]) -> bool {
        let mut testable = true;
        for branch in branches {
            let function = &self.program[branch.function];
            for (parameter, &ty) in function.parameters.iter().zip(&branch.parameters) {
                let span = parameter.annotation.map_or(function.span, |written| self.program[written].span);
                testable &= !self.has_error(ty) && self.elaborator.require_testable(ty, span);
            }
            testable &= branch.parameters.len() == branches[0].parameters.len();
        }
        testable
    }

    fn overlap(&mut self, a: &Signature, b: &Signature) -> Answer<bool> {
        for (&a, &b) in a.parameters.iter().zip(&b.parameters) {
            if self.types().is_disjoint(a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For branches that overlap, and so accept something.
    fn is_narrower(&mut self, a: &Signature, b: &Signature) -> Answer<bool> {
        for (&a, &b) in a.parameters.iter().zip(&b.parameters) {
            if !self.is_subtype(a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn check_settled(
        &mut self,
        first: &Signature,
        second: &Signature,
        settled: Vec<Type>,
    ) -> Answer<Option<Diagnostic>> {
        let types = self.types();
        let shared: Vec<Type> = first
            .parameters
            .iter()
            .zip(&second.parameters)
            .map(|(&a, &b)| types.intersection(a, b))
            .collect();
        let (shared, settled) = (types.tuple(&shared), types.union_all(settled));
        let open = types.difference(shared, settled);
        if types.is_empty(open)? {
            return Ok(None);
        }
        let name = self.function_name(first.function);
        let message =
            format!("two branches of {name} accept {}, and neither is more specific", self.example(open));
        let help = if self.is_narrower(first, second)? {
            "they accept the same arguments: remove one, or narrow it".to_owned()
        } else {
            format!("add a branch for `{}`", self.show(open))
        };
        Ok(Some(
            Diagnostic::new(Code::AmbiguousOverload, self.program[second.function].span, message)
                .here("this branch")
                .label(self.program[first.function].span, "and this one")
                .help(help),
        ))
    }

    fn check_covariant(&mut self, narrow: &Signature, wide: &mut Signature) -> Answer<Option<Diagnostic>> {
        if self.keeps_promise(narrow, wide)? {
            return Ok(None);
        }
        let (Some(found), Some(promised)) = (narrow.result, wide.result) else { return Ok(None) };
        // A result that was only inferred from a literal promises no more than the literal's kind.
        if matches!(self.program[wide.function].annotation, Annotation::None) {
            wide.result = Some(self.types().widen_literals(promised));
            if self.keeps_promise(narrow, wide)? {
                return Ok(None);
            }
        }
        let name = self.function_name(narrow.function);
        let arguments = self.types().tuple(&narrow.parameters);
        let (example, shown, shown_promised) =
            (self.example(arguments), self.show(found), self.show(promised));
        let message = format!("a narrower branch of {name} has a result outside that of a wider branch");
        let error = Diagnostic::new(Code::OverloadCovariance, self.result_span(narrow.function), message)
            .here(format!("this gives `{shown}`"))
            .label(self.result_span(wide.function), format!("this promises `{shown_promised}`"))
            .note(format!(
                "the narrower branch runs for {example}, even where the caller knows only the wider one"
            ));
        Ok(Some(self.with_witness(error, found, promised)))
    }

    /// Whether the narrow branch's result lies within what the wide one says for the same arguments.
    fn keeps_promise(&mut self, narrow: &Signature, wide: &Signature) -> Answer<bool> {
        let actual = self.arrow(narrow);
        let parameters = self.overridden(narrow, wide)?;
        let promised = self.arrow(&Signature { parameters, ..wide.clone() });
        self.is_subtype(actual, promised)
    }

    fn result_span(&self, function: FunctionId) -> Span {
        match self.program[function].annotation {
            Annotation::Result(written) | Annotation::Interface(written) => self.program[written].span,
            Annotation::None => self.program[function].span,
        }
    }
}
