//! Calls.

use super::{builder::Destination, labels::Given, *};
use crate::term::{Body, ExprId};

/// A call whose arguments have been evaluated.
pub(super) struct Call {
    pub arguments: Vec<Operand>,
    pub types: Vec<Type>,
    pub result: Type,
    pub site: SiteId,
    /// For a function that needs an environment.
    pub given: Option<Given>,
}

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        id: ExprId,
        callee: ExprId,
        exprs: &[ExprId],
        piped: bool,
        destination: Destination,
    ) {
        if let Some(function) = self.program.named_function(callee, &self.local_functions)
            && !self.in_out_variables(function).is_empty()
        {
            let result = self.call_with_places(id, function, exprs);
            return self.send(result, destination);
        }
        let (before, after) = exprs.split_at(usize::from(piped));
        let mut arguments = self.exprs(before);
        let target =
            self.program.named_function(callee, &self.local_functions).ok_or_else(|| self.expr(callee));
        arguments.extend(self.exprs(after));
        let types = exprs.iter().map(|&expr| self.type_of(expr)).collect();
        let given = target.ok().and_then(|function| self.given_by(id, function));
        let site = self.site(self.program[id].span);
        let call = Call { arguments, types, result: self.type_of(id), site, given };
        match target {
            // With an argument that has no value, the checker need not have counted them.
            Ok(function) if self.program[function].parameters.len() != exprs.len() => {
                self.end(Terminator::Unreachable);
            }
            Ok(function) => self.call_function(function, call, destination),
            Err(closure) => {
                let (closure, arguments) = (self.tagged(closure), self.all_tagged(call.arguments));
                self.finish_call(Callee::Closure(closure), Call { arguments, ..call }, destination);
            }
        }
    }

    /// The value of `expr`, which gives type arguments to `inner`.
    pub(super) fn instantiate(&mut self, expr: ExprId, inner: ExprId) -> Operand {
        match self.program.named_function(inner, &self.local_functions) {
            Some(function) => self.closure(Job::Wrapper(function), function, expr),
            None => {
                let closure = self.expr(inner);
                self.instantiate_value(expr, closure)
            }
        }
    }

    pub(super) fn call_function(&mut self, function: term::FunctionId, call: Call, destination: Destination) {
        match self.program[function].body {
            Body::Builtin(builtin) => self.call_builtin(builtin, call, destination),
            Body::Host(index) => {
                self.module.foreign_records = true;
                let op = Op::Host(index, self.all_tagged(call.arguments));
                let result = self.emit_typed(op, call.result, call.site);
                self.send(result, destination);
            }
            Body::Multi(_) => self.call_multi(function, call, destination),
            Body::Expr(_) => {
                let parameters = self.parameter_types(function);
                let given = call.given.filter(|_| self.needs_environment(function));
                let given =
                    given.map(|given| Given::Settled(self.environment_for(function, given, &call.arguments)));
                let call = Call { given, ..call };
                self.call_job(Job::Direct(function), function, &parameters, call, destination);
            }
        }
    }

    /// Calls code that takes arguments of the types `parameters`, then what `function` captures, and then the environment that is given.
    pub(super) fn call_job(
        &mut self,
        job: Job,
        function: term::FunctionId,
        parameters: &[Type],
        mut call: Call,
        destination: Destination,
    ) {
        for (argument, &ty) in call.arguments.iter_mut().zip(parameters) {
            *argument = self.fit_type(*argument, ty);
        }
        for &variable in self.captures_of(function).iter() {
            let value = self.variable(variable);
            call.arguments.push(self.fit_type(value, self.variable_type(variable)));
        }
        call.arguments.extend(call.given.map(|(Given::Settled(it) | Given::Open(it))| it));
        let callee = Callee::Direct(self.request(job));
        // A dispatcher has the results of its branches, and can leave the call to them.
        if let (count @ 1.., Destination::Join(_)) = (self.in_out_variables(function).len(), destination) {
            let result = self.call_with_results(callee, call, count);
            return self.send(result, destination);
        }
        if let (Destination::Return, Some(caller)) = (destination, self.code.source)
            && self.program.keeps_frame(caller, function)
        {
            let result = self.emit_typed(Op::Call(callee, call.arguments), call.result, call.site);
            return self.send(result, destination);
        }
        self.finish_call(callee, call, destination);
    }

    fn finish_call(&mut self, callee: Callee, call: Call, destination: Destination) {
        if let Destination::Return = destination {
            return self.end_at(Terminator::TailCall(callee, call.arguments), call.site);
        }
        let result = self.emit_typed(Op::Call(callee, call.arguments), call.result, call.site);
        self.send(result, destination);
    }
}
