//! Calls and closures. Every mention of a routine is a call, with a closure around it for what is missing.

use la_arena::RawIdx;
use smallvec::SmallVec;

use super::{Binding, Describer};
use crate::{
    source::Span,
    stack::grow,
    term::{ExprId, ExprKind, Global, Item, VariableId},
    totality::{
        flow::{
            Call, CallId, Edge, Kind, RoutineId, ValueId,
            parameter::{arities, bare},
        },
        size::stated::states_sizes,
    },
};

/// The call and position where an expression is an argument.
type ArgumentSite = Option<(CallId, usize)>;

#[derive(Clone, Copy)]
enum Arguments<'a> {
    Written(&'a [ExprId]),
    Known(&'a [ValueId]),
}

impl Describer<'_, '_> {
    /// The routine that a bare expression stands for, if any; a closure becomes one.
    pub(super) fn named(&mut self, expr: ExprId, name: Option<VariableId>) -> Option<RoutineId> {
        let program = self.program;
        let item = match program[expr].kind {
            ExprKind::Global(Global::Function(function)) => Item::Function(function),
            ExprKind::Global(Global::Constant(constant)) => {
                match program[bare(program, program[constant].value)].kind {
                    ExprKind::Closure(_) => Item::Constant(constant),
                    ExprKind::Global(Global::Function(function)) => Item::Function(function),
                    _ => return None,
                }
            }
            ExprKind::Variable(variable)
                if let Some(&Binding::Routine(routine)) = self.bindings.get(&variable) =>
            {
                return Some(routine);
            }
            ExprKind::Closure(function) => {
                let routine = self.local(function, name);
                grow(|| self.body(routine));
                return Some(routine);
            }
            _ => return None,
        };
        Some(self.prover.routine(item))
    }

    /// `arguments` gets the call, so that closures among the arguments can refer to it.
    pub(super) fn call(
        &mut self,
        callee: RoutineId,
        span: Span,
        arguments: impl FnOnce(&mut Self, CallId) -> Vec<ValueId>,
    ) -> ValueId {
        let call = CallId::from_raw(RawIdx::from_u32(self.prover.flow.calls.len() as u32));
        let (caller, matched) = (self.routine, self.matched);
        self.prover.flow.calls.alloc(Call { caller, callee, arguments: Vec::new(), span, matched });
        let arguments = arguments(self, call);
        let flow = &mut *self.prover.flow;
        flow.calls[call].arguments = arguments;
        flow.routines[caller].calls.push(call);
        if flow[callee].parent.is_some() {
            flow.routines[callee].callers.push(call);
        }
        self.add(Kind::Call(call))
    }

    pub(super) fn operand(&mut self, expr: ExprId, site: ArgumentSite) -> ValueId {
        let (program, expr) = (self.program, bare(self.program, expr));
        grow(|| match program[expr].kind {
            ExprKind::Closure(function) if !states_sizes(program, function) => {
                let parameters = self.inputs(program[function].parameters.len(), site);
                let result = self.function(function, &parameters);
                self.closure(parameters, result)
            }
            ExprKind::ConstructorFunction(constructor) => {
                let fields = self.inputs(program[constructor].arity, site);
                let result = self.construct(constructor, fields.clone());
                self.closure(fields, result)
            }
            _ => self.application(expr, site, None),
        })
    }

    /// What comes of applying the function that an expression gives.
    pub(super) fn applied(&mut self, expr: ExprId, arguments: &[ValueId]) -> ValueId {
        let (program, expr) = (self.program, bare(self.program, expr));
        grow(|| match program[expr].kind {
            ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Case(..) => {
                self.control(expr, &|this, tail| this.applied(tail, arguments))
            }
            ExprKind::Closure(function) if !states_sizes(program, function) => {
                self.prover.flow.routines[self.routine].last_closures.push(program[expr].span);
                self.function(function, arguments)
            }
            _ => self.application(expr, None, Some(arguments)),
        })
    }

    /// `site` is where the first of them goes, and `end` the position at which the callee stops taking them.
    fn arguments(&mut self, arguments: Arguments, site: ArgumentSite, end: usize) -> Vec<ValueId> {
        let site = |index| site.map(|(call, first)| (call, first + index)).filter(|site| site.1 < end);
        match arguments {
            Arguments::Written(exprs) => {
                exprs.iter().enumerate().map(|(index, &expr)| self.operand(expr, site(index))).collect()
            }
            Arguments::Known(values) => values.to_vec(),
        }
    }

    fn inputs(&mut self, arity: usize, site: ArgumentSite) -> Vec<ValueId> {
        let kind = |index| site.map_or(Kind::Open, |(call, argument)| Kind::Fed { call, argument, index });
        (0..arity).map(|index| self.add(kind(index))).collect()
    }

    fn closure(&mut self, parameters: Vec<ValueId>, result: ValueId) -> ValueId {
        let closure = self.build([(Edge::Result, result)]);
        self.prover.flow.closure_parameters.insert(closure, parameters);
        closure
    }

    /// An expression with any number of argument lists after it, and perhaps a `last` one that is not written.
    fn application(&mut self, expr: ExprId, site: ArgumentSite, last: Option<&[ValueId]>) -> ValueId {
        let program = self.program;
        let (mut head, mut lists) = (expr, SmallVec::<[Arguments; 2]>::from_iter(last.map(Arguments::Known)));
        while let ExprKind::Call { callee, arguments, .. } = &program[head].kind {
            lists.push(Arguments::Written(arguments));
            head = bare(program, *callee);
        }
        lists.reverse();
        let (mut value, used) = match program[head].kind {
            ExprKind::ConstructorFunction(constructor) => {
                let fields = self.arguments(lists[0], None, 0);
                (self.construct(constructor, fields), 1)
            }
            _ => match self.named(head, None) {
                Some(callee) => self.call_by_name(callee, &lists, site, program[expr].span),
                None => (self.data(head), 0),
            },
        };
        for &list in lists.iter().skip(used) {
            let arguments = self.arguments(list, None, 0);
            value = self.add(Kind::Apply(value, arguments));
        }
        value
    }

    /// Gives also the number of argument lists that the callee takes.
    fn call_by_name(
        &mut self,
        callee: RoutineId,
        lists: &[Arguments],
        mut site: ArgumentSite,
        span: Span,
    ) -> (ValueId, usize) {
        let arities = arities(self.program, self.prover.flow[callee].source);
        let missing: Vec<_> =
            arities.iter().skip(lists.len()).map(|&arity| self.inputs(arity, site.take())).collect();
        let result = self.call(callee, span, |this, call| {
            let mut arguments = Vec::new();
            for (&list, arity) in lists.iter().zip(&arities) {
                // Code that cannot be reached is not checked, and may have any number of arguments.
                let end = arguments.len() + arity;
                arguments.extend(this.arguments(list, Some((call, arguments.len())), end));
                arguments.resize_with(end, || this.add(Kind::Unknown));
            }
            arguments.extend(missing.iter().flatten());
            arguments
        });
        (missing.into_iter().rfold(result, |result, inputs| self.closure(inputs, result)), arities.len())
    }
}
