//! Calls and closures. Every mention of a routine is a call, with a closure around it for what is missing.

use la_arena::RawIdx;
use smallvec::SmallVec;

use super::{Binding, Describer, trusted};
use crate::{
    source::Span,
    stack::grow,
    term::{ExprId, ExprKind, Global, Item, Node, Program, VariableId},
    totality::{
        flow::{
            Call, CallId, Edge, Kind, RoutineId, ValueId,
            parameter::{arities, bare, in_out},
        },
        size::stated::states_sizes,
    },
    types::Type,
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
        let (caller, matched) = (self.routine, self.point.matched);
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
        if let Some(value) = self.piped.remove(&expr) {
            return value;
        }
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
        while let ExprKind::Call { callee, arguments, piped } = &program[head].kind {
            if let (true, Some(&first)) = (piped, arguments.first())
                && self.order_matters(head, *callee, first)
            {
                let value = self.expr(first);
                self.piped.insert(first, value);
            }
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
        if let ExprKind::Call { .. } = program[expr].kind {
            let ty = self.prover.typing.exprs.get(expr).copied();
            self.point.is_dead |= ty == Some(Type::NEVER) || trusted::panics(program, expr);
            self.call_types.extend(ty.filter(|_| last.is_none()).map(|ty| (value, ty)));
        }
        value
    }

    /// Whether it shows that `first |> callee(…)` evaluates `first` before `callee`.
    fn order_matters(&mut self, call: ExprId, callee: ExprId, first: ExprId) -> bool {
        let program = self.program;
        let is_fixed = match program[bare(program, callee)].kind {
            ExprKind::Variable(variable) => !program[variable].mutable,
            ExprKind::Global(_) | ExprKind::ConstructorFunction(_) => true,
            _ => false,
        };
        let is_place = matches!(program[first].kind, ExprKind::InOut(_));
        !is_fixed && !is_place && (!self.assigned.by(program, call).is_empty() || may_branch(program, callee))
    }

    /// The places of `&` arguments are read last, and written from the tuple that the callee gives.
    fn call_in_out(
        &mut self,
        callee: RoutineId,
        positions: &[usize],
        written: &[ExprId],
        span: Span,
    ) -> ValueId {
        let (arity, mut places) = (self.prover.flow[callee].parameters.len(), Vec::new());
        let outputs = self.call(callee, span, |this, call| {
            let mut arguments = Vec::new();
            for (position, &argument) in written.iter().enumerate() {
                arguments.push(match this.program[argument].kind {
                    ExprKind::InOut(place) => {
                        places.extend(this.place(place).map(|place| (position, place)));
                        this.add(Kind::Unknown)
                    }
                    _ => this.operand(argument, (position < arity).then_some((call, position))),
                });
            }
            places.iter().for_each(|(position, place)| arguments[*position] = this.read(place));
            arguments.resize_with(arity, || this.add(Kind::Unknown));
            arguments
        });
        let is_lazy = self.prover.flow[callee].corec;
        let output = |this: &mut Self, index: Option<usize>| match index.filter(|_| !is_lazy) {
            Some(index) => this.part(outputs, Edge::output(positions.len(), index)),
            None => this.made_from(vec![outputs]),
        };
        for (position, place) in &places {
            let value = output(self, positions.iter().position(|other| other == position));
            self.write(place, value);
        }
        output(self, Some(positions.len()))
    }

    /// Gives also the number of argument lists that the callee takes.
    fn call_by_name(
        &mut self,
        callee: RoutineId,
        lists: &[Arguments],
        mut site: ArgumentSite,
        span: Span,
    ) -> (ValueId, usize) {
        let function = self.prover.flow[callee].function();
        let positions: Vec<_> = function
            .into_iter()
            .flat_map(|it| in_out(self.program, it))
            .map(|(position, _)| position)
            .collect();
        if let (false, Some(Arguments::Written(written))) = (positions.is_empty(), lists.first()) {
            return (self.call_in_out(callee, &positions, written, span), 1);
        }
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

/// Whether a test inside the expression may show something about the code after it.
fn may_branch(program: &Program, expr: ExprId) -> bool {
    let mut found = false;
    program.walk(Node::Expr(expr), |node| {
        let Node::Expr(expr) = node else { return false };
        found |= matches!(
            program[expr].kind,
            ExprKind::Block(..)
                | ExprKind::If(..)
                | ExprKind::Case(..)
                | ExprKind::And(..)
                | ExprKind::Or(..)
        );
        !found
    });
    found
}
