//! Calls.

use super::{builder::Destination, *};
use crate::term::{Body, ExprId, ExprKind, Global};

/// A call whose arguments have been evaluated.
pub(super) struct Call {
    pub arguments: Vec<Operand>,
    pub types: Vec<Type>,
    pub result: Type,
    pub site: SiteId,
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
        let (before, after) = exprs.split_at(usize::from(piped));
        let mut arguments = self.exprs(before);
        let target = self.named_function(callee).ok_or_else(|| self.expr(callee));
        arguments.extend(self.exprs(after));
        let types = exprs.iter().map(|&expr| self.type_of(expr)).collect();
        let call =
            Call { arguments, types, result: self.type_of(id), site: self.site(self.program[id].span) };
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

    /// The function that an expression merely names.
    fn named_function(&self, mut expr: ExprId) -> Option<term::FunctionId> {
        loop {
            match self.program[expr].kind {
                ExprKind::Global(Global::Function(function)) => return Some(function),
                ExprKind::Variable(variable) => return self.local_functions.get(&variable).copied(),
                ExprKind::Instantiate(inner, _) => expr = inner,
                _ => return None,
            }
        }
    }

    /// The function that is given type arguments.
    pub(super) fn callee_value(&mut self, expr: ExprId) -> Operand {
        match self.named_function(expr) {
            Some(function) => self.closure(Job::Wrapper(function), function, self.program[expr].span),
            None => self.expr(expr),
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
                self.call_job(Job::Direct(function), function, &parameters, call, destination);
            }
        }
    }

    /// Calls code that takes arguments of the types `parameters`, and then what `function` captures.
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
        let callee = Callee::Direct(self.request(job));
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
