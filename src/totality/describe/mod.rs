//! Reads the flow of values off a body. It needs no types, so it also serves unchecked type families.

mod pattern;

use la_arena::RawIdx;
use rustc_hash::FxHashMap;

use super::{
    Prover,
    flow::{Call, CallId, Edge, Guard, Kind, MatchId, Operation, Parts, Routine, RoutineId, Source, ValueId},
};
use crate::{
    source::Span,
    stack::grow,
    term::{
        Body, ConstructorId, ExprId, ExprKind, FunctionId, Global, Item, Node, Owner, ParameterForm,
        PatternKind, Program, Statement, TypeArgument, TypeDeclarationId, TypeDefinition, TypeExprId,
        TypeExprKind, VariableId, prelude,
    },
};

#[derive(Clone, Copy)]
enum Binding {
    Value(ValueId),
    Routine(RoutineId),
}

struct Describer<'p, 'a> {
    prover: &'p mut Prover<'a>,
    program: &'a Program,
    routine: RoutineId,
    matched: Option<MatchId>,
    bindings: FxHashMap<VariableId, Binding>,
}

/// The variables that a declaration or function takes, each with its place among the written parameters.
pub fn parameter_variables(program: &Program, source: Source) -> Vec<(usize, VariableId)> {
    match source {
        Source::Item(Item::Function(function)) | Source::Local(function, _) => {
            program[function].parameters.iter().map(|parameter| parameter.variable).enumerate().collect()
        }
        Source::Item(Item::Constant(_)) | Source::Term(_) => Vec::new(),
        Source::Item(Item::Type(family)) => {
            let forms =
                program[family].parameters.iter().map(|&parameter| &program[parameter].form).enumerate();
            let term = |(index, form): (usize, &ParameterForm)| match form {
                ParameterForm::Term(variable, _) => Some((index, *variable)),
                _ => None,
            };
            forms.filter_map(term).collect()
        }
    }
}

impl Prover<'_> {
    /// The routine of a top-level item, whose body may not have been described yet.
    pub(super) fn routine(&mut self, item: Item) -> RoutineId {
        if let Some(&known) = self.flow.items.get(&item) {
            return known;
        }
        let routine = self.declare(Source::Item(item), None);
        self.flow.items.insert(item, routine);
        routine
    }

    pub(super) fn declare(&mut self, source: Source, parent: Option<RoutineId>) -> RoutineId {
        let routine = self.flow.routines.alloc(Routine {
            source,
            parent,
            children: Vec::new(),
            corec: false,
            parameters: Vec::new(),
            result: None,
            values: Vec::new(),
            calls: Vec::new(),
            guards: Vec::new(),
            callers: Vec::new(),
        });
        let indices = 0..parameter_variables(self.program, source).len();
        self.flow.routines[routine].parameters =
            indices.map(|i| self.flow.add(routine, Kind::Parameter(i))).collect();
        self.flow.routines[routine].corec =
            self.flow[routine].function().is_some_and(|f| self.program[f].corec);
        if let Some(parent) = parent {
            self.flow.routines[parent].children.push(routine);
        }
        routine
    }

    /// The routine's result; the first call describes its body.
    pub(super) fn result(&mut self, routine: RoutineId) -> ValueId {
        if let Some(result) = self.flow[routine].result {
            return result;
        }
        let program = self.program;
        Describer { prover: self, program, routine, matched: None, bindings: FxHashMap::default() }
            .body(routine)
    }
}

impl Describer<'_, '_> {
    fn add(&mut self, kind: Kind) -> ValueId {
        self.prover.flow.add(self.routine, kind)
    }

    fn build(&mut self, parts: impl IntoIterator<Item = (Edge, ValueId)>) -> ValueId {
        self.add(Kind::Build(parts.into_iter().collect(), self.matched))
    }

    fn either(&mut self, values: Vec<ValueId>) -> ValueId {
        if let [only] = values[..] { only } else { self.add(Kind::Either(values)) }
    }

    fn bind_all(&mut self, variables: impl IntoIterator<Item = VariableId>, values: &[ValueId]) {
        self.bindings.extend(variables.into_iter().zip(values.iter().map(|&value| Binding::Value(value))));
    }

    fn body(&mut self, routine: RoutineId) -> ValueId {
        let outer = std::mem::replace(&mut self.routine, routine);
        let (program, source) = (self.program, self.prover.flow[routine].source);
        let parameters = self.prover.flow[routine].parameters.clone();
        self.bind_all(
            parameter_variables(program, source).into_iter().map(|(_, variable)| variable),
            &parameters,
        );
        let result = match source {
            Source::Item(Item::Function(function)) | Source::Local(function, _) => match &program[function]
                .body
            {
                Body::Expr(body) => self.expr(*body),
                Body::Multi(branches) => {
                    let results = branches.iter().map(|&branch| self.function(branch, &parameters)).collect();
                    self.either(results)
                }
                Body::Builtin(builtin) => super::trusted::result(self.prover.flow, routine, *builtin),
                Body::Host(_) => {
                    let host = self.add(Kind::Unknown);
                    self.add(Kind::Apply(host, parameters))
                }
            },
            Source::Item(Item::Constant(constant)) => self.expr(program[constant].value),
            Source::Term(term) => self.expr(term),
            Source::Item(Item::Type(family)) => {
                if let TypeDefinition::Alias { body, .. } = program[family].definition {
                    self.type_expr(body, family);
                }
                self.add(Kind::Unknown)
            }
        };
        self.prover.flow.routines[routine].result = Some(result);
        self.routine = outer;
        result
    }

    /// Describes a closure or a branch as a part of the current routine.
    fn function(&mut self, function: FunctionId, parameters: &[ValueId]) -> ValueId {
        let function = &self.program[function];
        self.bind_all(function.parameters.iter().map(|parameter| parameter.variable), parameters);
        match function.body {
            Body::Expr(body) => self.expr(body),
            _ => self.add(Kind::Unknown),
        }
    }

    fn local(&mut self, function: FunctionId, name: Option<VariableId>) -> RoutineId {
        self.prover
            .declare(Source::Local(function, name.map(|name| self.program[name].name)), Some(self.routine))
    }

    /// Looks through ascriptions and type arguments.
    fn bare(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Ascribe(inner, _) | ExprKind::Instantiate(inner, _) = self.program[expr].kind {
            expr = inner;
        }
        expr
    }

    /// The routine that a bare expression stands for, if any; a closure becomes one.
    fn named(&mut self, expr: ExprId, name: Option<VariableId>) -> Option<RoutineId> {
        match self.program[expr].kind {
            ExprKind::Global(Global::Function(function)) => {
                Some(self.prover.routine(Item::Function(function)))
            }
            ExprKind::Variable(variable)
                if let Some(&Binding::Routine(routine)) = self.bindings.get(&variable) =>
            {
                Some(routine)
            }
            ExprKind::Closure(function) => {
                let routine = self.local(function, name);
                grow(|| self.body(routine));
                Some(routine)
            }
            _ => None,
        }
    }

    fn next_call(&self) -> CallId {
        CallId::from_raw(RawIdx::from_u32(self.prover.flow.calls.len() as u32))
    }

    /// `arguments` gets the call, so that closures among the arguments can refer to it.
    fn call(
        &mut self,
        callee: RoutineId,
        span: Span,
        arguments: impl FnOnce(&mut Self, CallId) -> Vec<ValueId>,
    ) -> ValueId {
        let call = self.next_call();
        self.prover.flow.calls.alloc(Call {
            caller: self.routine,
            callee,
            arguments: Vec::new(),
            span,
            matched: self.matched,
        });
        let mut arguments = arguments(self, call);
        arguments.resize_with(self.prover.flow[callee].parameters.len(), || self.add(Kind::Unknown));
        let flow = &mut *self.prover.flow;
        flow.calls[call].arguments = arguments;
        flow.routines[self.routine].calls.push(call);
        if flow[callee].parent.is_some() {
            flow.routines[callee].callers.push(call);
        }
        self.add(Kind::Call(call))
    }

    fn expr(&mut self, expr: ExprId) -> ValueId {
        self.operand(expr, None)
    }

    fn exprs(&mut self, exprs: &[ExprId]) -> Vec<ValueId> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    /// `place` is the call and position where the expression is an argument.
    fn operand(&mut self, expr: ExprId, place: Option<(CallId, usize)>) -> ValueId {
        let expr = self.bare(expr);
        let program = self.program;
        let inputs = |this: &mut Self, arity: usize| -> Vec<ValueId> {
            let kind =
                |index| place.map_or(Kind::Open, |(call, argument)| Kind::Fed { call, argument, index });
            (0..arity).map(|index| this.add(kind(index))).collect()
        };
        let result = grow(|| match program[expr].kind {
            ExprKind::Closure(function) if !super::stated::states_sizes(program, function) => {
                let parameters = inputs(self, program[function].parameters.len());
                Ok((self.function(function, &parameters), parameters))
            }
            ExprKind::ConstructorFunction(constructor) => {
                let fields = inputs(self, program[constructor].arity);
                Ok((self.construct(constructor, fields.clone()), fields))
            }
            _ => match self.named(expr, None) {
                Some(callee) => {
                    let arguments = inputs(self, self.prover.flow[callee].parameters.len());
                    Ok((self.call(callee, program[expr].span, |_, _| arguments.clone()), arguments))
                }
                None => Err(self.data(expr)),
            },
        });
        match result {
            Ok((function_result, parameters)) => {
                let closure = self.build([(Edge::Result, function_result)]);
                if place.is_none() {
                    self.prover.flow.closure_parameters.insert(closure, parameters);
                }
                closure
            }
            Err(value) => value,
        }
    }

    /// An expression that is not a function on its face.
    fn data(&mut self, expr: ExprId) -> ValueId {
        let (program, span) = (self.program, self.program[expr].span);
        match &program[expr].kind {
            ExprKind::Int(n) => self.add(Kind::Int(*n, self.matched)),
            ExprKind::Float(_) | ExprKind::String(_) => self.build([]),
            ExprKind::Interpolate(parts) => {
                self.exprs(parts);
                self.build([])
            }
            ExprKind::Is(tested, _) => {
                self.expr(*tested);
                self.build([])
            }
            ExprKind::Variable(variable)
                if let Some(&Binding::Value(value)) = self.bindings.get(variable) =>
            {
                value
            }
            ExprKind::Global(Global::Constant(constant)) => {
                let constant = self.prover.routine(Item::Constant(*constant));
                self.call(constant, span, |_, _| Vec::new())
            }
            ExprKind::Construct(constructor, fields) => {
                let fields = self.exprs(fields);
                self.construct(*constructor, fields)
            }
            ExprKind::Tuple(components) => {
                let arity = components.len() as u32;
                let components = self.exprs(components);
                self.build((0..).map(|index| Edge::Component { arity, index }).zip(components))
            }
            ExprKind::List(items, rest) => {
                let items = self.exprs(items);
                let rest = if let Some(rest) = rest { self.expr(*rest) } else { self.build([]) };
                items.into_iter().rfold(rest, |rest, item| self.construct(prelude::CONS, vec![item, rest]))
            }
            ExprKind::Record(base, fields) => {
                let base = base.map(|base| self.expr(base));
                let fields: Parts =
                    fields.iter().map(|&(label, field)| (Edge::Label(label), self.expr(field))).collect();
                let fields = self.build(fields);
                base.map_or(fields, |base| self.add(Kind::Update(base, fields)))
            }
            ExprKind::Field(record, label) => {
                let record = self.expr(*record);
                self.part(record, Edge::Label(*label))
            }
            ExprKind::Call { callee, arguments, .. } => self.application(self.bare(*callee), arguments, span),
            ExprKind::Block(statements, result) => {
                let outer = self.matched;
                let opened: Vec<_> =
                    statements.iter().filter_map(|statement| self.statement(statement)).collect();
                let result = self.expr(*result);
                opened.into_iter().for_each(|guard| self.close(guard));
                self.matched = outer;
                result
            }
            ExprKind::If(condition, yes, no) => {
                let condition = self.expr(*condition);
                let branches =
                    vec![self.assuming(condition, true, *yes), self.assuming(condition, false, *no)];
                self.either(branches)
            }
            ExprKind::Case(scrutinee, arms) => {
                self.case(*scrutinee, arms.iter().map(|arm| (arm.pattern, arm.guard, arm.body)), Self::expr)
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let is_and = matches!(program[expr].kind, ExprKind::And(..));
                let left = self.expr(*left);
                let right = self.assuming(left, is_and, *right);
                self.add(Kind::Operation(
                    if is_and { Operation::And } else { Operation::Or },
                    left,
                    right,
                    self.matched,
                ))
            }
            ExprKind::Not(operand) | ExprKind::Negate(operand) => {
                let operation = if let ExprKind::Not(_) = program[expr].kind {
                    Operation::Not
                } else {
                    Operation::Negate
                };
                let operand = self.expr(*operand);
                self.add(Kind::Operation(operation, operand, operand, self.matched))
            }
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.expr(*left), self.expr(*right));
                self.add(Kind::Operation(Operation::Binary(*operator), left, right, self.matched))
            }
            _ => self.add(Kind::Unknown),
        }
    }

    fn application(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> ValueId {
        if let ExprKind::ConstructorFunction(constructor) = self.program[callee].kind {
            let fields = self.exprs(arguments);
            return self.construct(constructor, fields);
        }
        match self.named(callee, None) {
            Some(callee) => self.call(callee, span, |this, call| {
                let wanted = this.prover.flow[callee].parameters.len();
                let place = |index| (index < wanted).then_some((call, index));
                arguments
                    .iter()
                    .enumerate()
                    .map(|(index, &argument)| this.operand(argument, place(index)))
                    .collect()
            }),
            None => {
                let (function, arguments) = (self.expr(callee), self.exprs(arguments));
                self.add(Kind::Apply(function, arguments))
            }
        }
    }

    fn construct(&mut self, constructor: ConstructorId, fields: Vec<ValueId>) -> ValueId {
        if let Owner::Codata(codatatype) = self.program[constructor].owner {
            let recursive = self.prover.recursive_fields(codatatype, constructor);
            return self.add(Kind::CodataCell(
                recursive.chain(std::iter::repeat(false)).zip(fields).collect(),
                self.matched,
            ));
        }
        self.build((0..).map(|index| Edge::Field(constructor, index)).zip(fields))
    }

    /// Takes a part straight out of a value that was built in view.
    fn part(&mut self, mut whole: ValueId, edge: Edge) -> ValueId {
        let flow = &*self.prover.flow;
        let within = |value: ValueId| match &flow[value].kind {
            Kind::Build(parts, _) => parts.iter().find(|(other, _)| *other == edge).map(|(_, part)| *part),
            _ => None,
        };
        while let Kind::Update(base, fields) = flow[whole].kind {
            whole = if within(fields).is_some() { fields } else { base };
        }
        match within(whole) {
            Some(part) => part,
            None => self.add(Kind::Part(whole, edge)),
        }
    }

    /// Gives the guard that holds for the rest of the block, if there is one.
    fn statement(&mut self, statement: &Statement) -> Option<usize> {
        match *statement {
            Statement::Let { pattern, value, .. } => {
                if let PatternKind::Bind(variable) = self.program[pattern].kind
                    && let Some(routine) = self.named(self.bare(value), Some(variable))
                {
                    self.bindings.insert(variable, Binding::Routine(routine));
                } else {
                    let value = self.expr(value);
                    self.pattern(pattern, value);
                }
            }
            Statement::Functions(ref group) => {
                let routines: Vec<_> =
                    group.iter().map(|&(variable, f)| self.local(f, Some(variable))).collect();
                let variables = group.iter().map(|(variable, _)| *variable);
                self.bindings
                    .extend(variables.zip(routines.iter().map(|&routine| Binding::Routine(routine))));
                routines.into_iter().for_each(|routine| _ = grow(|| self.body(routine)));
            }
            // After `if n < 0 { panic("negative") };` the condition is false.
            Statement::Discard(value) => match self.program[value].kind {
                ExprKind::If(condition, yes, no) if super::trusted::panics(self.program, yes) => {
                    let condition = self.expr(condition);
                    self.assuming(condition, true, yes);
                    let guard = self.open(condition, false);
                    self.expr(no);
                    return Some(guard);
                }
                _ => _ = self.expr(value),
            },
        }
        None
    }

    fn guard_count(&self) -> usize {
        self.prover.flow[self.routine].guards.len()
    }

    fn open(&mut self, condition: ValueId, truth: bool) -> usize {
        let next = self.prover.flow.calls.len();
        self.prover.flow.routines[self.routine].guards.push(Guard { condition, truth, calls: next..next });
        self.guard_count() - 1
    }

    fn close(&mut self, guard: usize) {
        self.prover.flow.routines[self.routine].guards[guard].calls.end = self.prover.flow.calls.len();
    }

    fn assuming(&mut self, condition: ValueId, truth: bool, expr: ExprId) -> ValueId {
        let guard = self.open(condition, truth);
        let value = self.expr(expr);
        self.close(guard);
        value
    }

    /// In the definition of `family`, each mention of a type in its own group is a call on the indices.
    fn type_expr(&mut self, ty: TypeExprId, family: TypeDeclarationId) {
        let program = self.program;
        match &program[ty].kind {
            TypeExprKind::Case(scrutinee, arms) => {
                let arms = arms.iter().map(|&(pattern, arm)| (pattern, None, arm));
                self.case(*scrutinee, arms, |this, arm| {
                    grow(|| this.type_expr(arm, family));
                    this.add(Kind::Unknown)
                });
                return;
            }
            TypeExprKind::Named { declaration, arguments, .. }
                if matches!(program[*declaration].definition, TypeDefinition::Alias { .. })
                    && self.prover.index.together(*declaration, family) =>
            {
                let callee = self.prover.routine(Item::Type(*declaration));
                self.call(callee, program[ty].span, |this, _| {
                    let places = parameter_variables(program, Source::Item(Item::Type(*declaration)));
                    let index = |(place, _)| match arguments.get(place) {
                        Some(&TypeArgument::Term(term)) => this.expr(term),
                        _ => this.add(Kind::Unknown),
                    };
                    places.into_iter().map(index).collect()
                });
            }
            _ => {}
        }
        program.children(Node::Type(ty), |child| {
            if let Node::Type(inner) = child {
                grow(|| self.type_expr(inner, family));
            }
        });
    }
}
