//! Functions with `&` parameters give those parameters' last values as further results.

use super::{builder::Destination, call::Call, *};
use crate::term::{Body, ExprId, ExprKind};

/// With more `&` parameters than there are results to spare, the last result is a tuple of the rest.
const SPARE_RESULTS: usize = MAX_RESULTS - 1;

fn direct_count(count: usize) -> usize {
    if count > SPARE_RESULTS { SPARE_RESULTS - 1 } else { count }
}

impl Lowering<'_> {
    pub(super) fn in_out_variables(&self, function: term::FunctionId) -> Vec<VariableId> {
        let function = match &self.program[function].body {
            Body::Multi(branches) => branches.first().copied().unwrap_or(function),
            _ => function,
        };
        let parameters = self.program[function].parameters.iter();
        parameters.filter(|parameter| parameter.in_out).map(|parameter| parameter.variable).collect()
    }

    /// Makes the function that is being written one that gives so many further results.
    pub(super) fn give_in_outs(&mut self, count: usize) {
        self.code.function.results = vec![Repr::Tagged; 1 + count.min(SPARE_RESULTS)];
    }

    pub(super) fn body_with_in_outs(&mut self, body: ExprId, variables: &[VariableId]) {
        self.give_in_outs(variables.len());
        let exit = self.new_block();
        let result = self.parameter(exit, Repr::Tagged);
        self.code.exit = Destination::Join(exit);
        self.deliver(body, self.code.exit);
        self.enter(exit);
        let values = variables.iter().map(|&variable| self.variable(variable)).collect();
        let mut values = self.all_tagged(values);
        let rest = values.split_off(direct_count(variables.len()));
        if !rest.is_empty() {
            values.push(self.allocate(Layout::Tuple, rest, self.code.function.site));
        }
        values.insert(0, result);
        self.end(Terminator::Return(values));
    }

    /// Calls code that gives so many further results. They are left in `self.code.written`.
    pub(super) fn call_with_results(&mut self, callee: Callee, call: Call, count: usize) -> Operand {
        let function = &mut self.code.function;
        let results: Vec<_> =
            (0..=count.min(SPARE_RESULTS)).map(|_| function.add_value(Repr::Tagged)).collect();
        let op = Op::Call(callee, call.arguments);
        function[self.code.block].instructions.push(Instruction {
            results: results[..].into(),
            op,
            site: call.site,
        });
        let mut written: Vec<Operand> = results[1..].iter().map(|&result| result.into()).collect();
        if count > SPARE_RESULTS {
            let rest = self.emit_at(Op::Own(written.remove(SPARE_RESULTS - 1)), Repr::Tagged, call.site);
            for index in 0..count - written.len() {
                written.push(self.emit_at(
                    Op::Take(rest, Slot::of_field(index as u32)),
                    Repr::Tagged,
                    call.site,
                ));
            }
        }
        self.code.written = written;
        self.describe(results[0].into(), call.result)
    }

    /// A call, some of whose arguments are places. They are read once all the others have been evaluated.
    pub(super) fn call_with_places(
        &mut self,
        id: ExprId,
        function: term::FunctionId,
        exprs: &[ExprId],
    ) -> Operand {
        let (mut arguments, mut places) = (Vec::new(), Vec::new());
        for (position, &expr) in exprs.iter().enumerate() {
            arguments.push(match self.program[expr].kind {
                ExprKind::InOut(place) if self.is_reached(expr) => {
                    places.push((position, self.place(place)));
                    Operand::Unit
                }
                _ => self.expr(expr),
            });
        }
        if places.len() != self.in_out_variables(function).len() {
            return self.dead_end();
        }
        // Of the places in one variable, only the last can stay open during the call.
        let mut opened = Vec::new();
        for (index, (position, place)) in places.iter().enumerate() {
            if places[index + 1..].iter().any(|(_, later)| later.root == place.root) {
                arguments[*position] = self.take_out(place);
                opened.push(None);
            } else {
                let (value, gaps) = self.open(place);
                arguments[*position] = value;
                opened.push(Some(gaps));
            }
        }
        let types = exprs.iter().map(|&expr| self.type_of(expr)).collect();
        let (given, site) = (self.given_by(id, function), self.site(self.program[id].span));
        let call = Call { arguments, types, result: self.type_of(id), site, given };
        let result = match self.program[function].body {
            Body::Builtin(builtin) => self.call_writing_builtin(builtin, call),
            _ => self.joined(call.result, |this, join| this.call_function(function, call, join)),
        };
        let written = std::mem::take(&mut self.code.written);
        let declared = self.parameter_types(function);
        for (((position, place), gaps), value) in places.iter().zip(opened).zip(written).rev() {
            self.describe(value, declared[*position]);
            match gaps {
                Some(gaps) => self.close(place, &gaps, value),
                None => self.set(place, value),
            }
        }
        result
    }
}
