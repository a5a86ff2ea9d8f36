//! Functions and closures.
//!
//! A named local function is lifted (Johnsson, "Lambda Lifting"): it takes what it captures as further
//! arguments, and gets a closure only where it is used as a value. So no closure refers to itself.

use rustc_hash::FxHashSet;

use super::{builder::Destination, call::Call, *};
use crate::{
    stack::grow,
    term::{Body, ExprKind, Node, PatternKind, Statement},
    types::{self, Shape},
};

/// A function of the IR that has yet to be written.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Job {
    /// A named function, for direct calls.
    Direct(term::FunctionId),
    /// The code of a closure that calls a named function.
    Wrapper(term::FunctionId),
    /// The code of an anonymous function.
    Closure(term::FunctionId),
    /// The body of a `corec fn`, as the code of a closure that holds the arguments.
    Delayed(term::FunctionId),
    /// Chooses the branch of a `multi fn` for arguments of these types.
    Dispatcher(term::FunctionId, Vec<Type>),
    Constructor(ConstructorId),
    Constant(ConstantId),
}

impl Lowering<'_> {
    pub(super) fn request(&mut self, job: Job) -> FunctionId {
        *self.started.entry(job).or_insert_with_key(|job| {
            let id = self.module.add_function(Function::new("", SiteId::NONE));
            self.jobs.push_back((job.clone(), id));
            id
        })
    }

    pub(super) fn write(&mut self, job: Job, id: FunctionId) {
        let program = self.program;
        match job {
            Job::Direct(function) => {
                self.begin_function(function);
                let variables = self.parameters_and_captures(function);
                self.take_parameters(&variables);
                self.take_environment(function);
                if program[function].corec { self.suspend(function, &variables) } else { self.body(function) }
            }
            Job::Wrapper(function) => {
                self.begin_function(function);
                let closure = self.open_closure(&self.captures_of(function), self.carries_types(function));
                let types = self.parameter_types(function);
                let arguments = types.iter().map(|_| self.parameter(BlockId(0), Repr::Tagged)).collect();
                let (given, site) = (self.given_through(closure, function), self.forwarding_site(function));
                let call = Call { arguments, types, result: Type::ANY, site, given };
                // Only the driver asks for a closure of a function with `&` parameters, and it never calls one.
                if self.in_out_variables(function).is_empty() {
                    self.call_function(function, call, Destination::Return);
                }
            }
            Job::Closure(function) => {
                self.begin_function(function);
                let closure = self.open_closure(&self.captures_of(function), self.carries_types(function));
                let mut arguments = Vec::new();
                for parameter in &program[function].parameters {
                    let value = self.parameter(BlockId(0), Repr::Tagged);
                    arguments.push(self.describe(value, self.variable_type(parameter.variable)));
                    self.bind(parameter.variable, value);
                }
                let given = self.given_through(closure, function);
                self.code.environment = given.map(|given| self.environment_for(function, given, &arguments));
                self.body(function);
            }
            Job::Delayed(function) => {
                self.begin_function(function);
                let variables = self.parameters_and_captures(function);
                let closure = self.open_closure(&variables, false);
                let last = Op::Load(Container::Closure, closure, variables.len() as u32);
                self.code.environment =
                    self.needs_environment(function).then(|| self.emit(last, Repr::Tagged));
                self.body(function);
            }
            Job::Dispatcher(function, types) => {
                self.begin_function(function);
                let arguments = types.iter().map(|&ty| self.typed_parameter(BlockId(0), ty)).collect();
                self.take_parameters(&self.captures_of(function));
                self.take_environment(function);
                self.give_in_outs(self.in_out_variables(function).len());
                self.dispatch(function, arguments, types);
            }
            Job::Constructor(constructor) => {
                self.code =
                    Builder::new(Function::new(&program.names[program[constructor].name], SiteId::NONE), 0);
                self.open_closure(&[], false);
                let fields =
                    (0..program[constructor].arity).map(|_| self.parameter(BlockId(0), Repr::Tagged));
                let fields = fields.collect();
                let cell = self.allocate(Layout::Cell(tag(constructor)), fields, SiteId::NONE);
                self.send(cell, Destination::Return);
            }
            Job::Constant(constant) => {
                self.begin(&program.names[program[constant].name], program[constant].span);
                self.deliver(program[constant].value, Destination::Return);
            }
        }
        self.resolve_placeholders();
        std::mem::swap(&mut self.module[id], &mut self.code.function);
    }

    fn begin_function(&mut self, function: term::FunctionId) {
        let (program, source, function) = (self.program, function, &self.program[function]);
        let name = function.name.map_or("<closure>", |name| &program.names[name]);
        match program[function.module].origin {
            term::Origin::Standard
                if function.public && &program.names[program[function.module].name] != "prelude" =>
            {
                self.begin(
                    &format!("{}.{name}", &program.names[program[function.module].name]),
                    function.span,
                );
            }
            _ => self.begin(name, function.span),
        }
        self.code.source = Some(source);
    }

    fn begin(&mut self, name: &str, span: Span) {
        self.code = Builder::new(Function::new(name, SiteId::NONE), self.module.names.len() as u32);
        self.module.names.push(name.into());
        self.code.function.site = self.site(span);
    }

    fn body(&mut self, function: term::FunctionId) {
        if let Body::Expr(body) = self.program[function].body {
            self.restore_snapshots(function);
            match &self.in_out_variables(function)[..] {
                [] => self.deliver(body, Destination::Return),
                variables => self.body_with_in_outs(body, variables),
            }
        }
    }

    fn take_parameters(&mut self, variables: &[VariableId]) {
        for &variable in variables {
            let value = self.typed_parameter(BlockId(0), self.variable_type(variable));
            self.bind(variable, value);
        }
    }

    /// The site of a call that only passes arguments on to `function`. A body has its own line in a trace.
    pub(super) fn forwarding_site(&self, function: term::FunctionId) -> SiteId {
        match self.program[function].body {
            Body::Expr(_) | Body::Multi(_) => SiteId::NONE,
            Body::Builtin(_) | Body::Host(_) => self.code.function.site,
        }
    }

    fn take_environment(&mut self, function: term::FunctionId) {
        self.code.environment =
            self.needs_environment(function).then(|| self.parameter(BlockId(0), Repr::Tagged));
    }

    /// Takes the closure as the first parameter, and binds what it holds.
    fn open_closure(&mut self, captures: &[VariableId], carries_types: bool) -> Operand {
        let closure = self.parameter(BlockId(0), Repr::Tagged);
        let first = if carries_types { carried::FIELDS } else { 0 };
        for (index, &variable) in (first..).zip(captures) {
            let load = Op::Load(Container::Closure, closure, index);
            let value = self.emit_typed(load, self.variable_type(variable), SiteId::NONE);
            self.bind(variable, value);
        }
        closure
    }

    /// The value of `expr`, which is `function`.
    pub(super) fn closure(&mut self, code: Job, function: term::FunctionId, expr: term::ExprId) -> Operand {
        let mut values = self.carried_fields(function, Some(expr));
        values.extend(self.captures_of(function).iter().map(|&variable| self.variable(variable)));
        self.closure_over(code, values, self.program[expr].span)
    }

    fn closure_over(&mut self, code: Job, values: Vec<Operand>, span: Span) -> Operand {
        let (code, site) = (self.request(code), self.site(span));
        self.allocate(Layout::Closure(code), values, site)
    }

    fn suspend(&mut self, function: term::FunctionId, variables: &[VariableId]) {
        let span = self.program[function].span;
        let Some(declaration) = self.result_codatatype(function) else {
            return self.fail(Diagnostic::new(Code::BadType, span, "a `corec fn` must give one codatatype"));
        };
        let environment = self.code.environment;
        let values = variables.iter().map(|&variable| self.variable(variable)).chain(environment).collect();
        let closure = self.closure_over(Job::Delayed(function), values, span);
        let op = Op::Suspend(self.codatatype(declaration), closure);
        let suspension = self.emit_at(op, Repr::Tagged, self.code.function.site);
        self.send(suspension, Destination::Return);
    }

    fn result_codatatype(&mut self, function: term::FunctionId) -> Option<TypeDeclarationId> {
        let (ty, arity) = (*self.typing.functions.get(function)?, self.program[function].parameters.len());
        let mut arrow = self.types.unfold(ty).ok()?;
        if !matches!(self.types[arrow], types::Node::Arrow(_)) {
            arrow = *self.types.arrows(ty, arity).ok()?.first()?.positive.first()?;
        }
        let binders = self.types.rigid_binders(arrow);
        let values: Vec<_> = (0..arity).map(|_| self.types.value_variable(None)).collect();
        let result = self.types.open(arrow, &binders, &values).result;
        self.types.outline(result).shapes.iter().find_map(|&(shape, _)| match shape {
            Shape::Nominal(declaration) => Some(declaration),
            _ => None,
        })
    }

    pub(super) fn parameter_types(&self, function: term::FunctionId) -> Vec<Type> {
        let function = &self.program[function];
        let is_checked = matches!(function.body, Body::Expr(_));
        let ty = |variable| if is_checked { self.variable_type(variable) } else { Type::ANY };
        function.parameters.iter().map(|parameter| ty(parameter.variable)).collect()
    }

    fn parameters_and_captures(&self, function: term::FunctionId) -> Vec<VariableId> {
        let parameters = self.program[function].parameters.iter().map(|parameter| parameter.variable);
        parameters.chain(self.captures_of(function).iter().copied()).collect()
    }

    pub(super) fn captures_of(&self, function: term::FunctionId) -> Rc<[VariableId]> {
        self.captures.get(&function).cloned().unwrap_or_default()
    }

    pub(super) fn declare_local_functions(&mut self, group: &[(VariableId, term::FunctionId)]) {
        self.local_functions.extend(group.iter().copied());
        let functions: Vec<_> = group.iter().map(|&(_, function)| function).collect();
        let captures = self.find_captures(&functions);
        let branches = functions.iter().flat_map(|&function| match &self.program[function].body {
            Body::Multi(branches) => &branches[..],
            _ => &[],
        });
        let all: Vec<_> = functions.iter().chain(branches).copied().collect();
        let captures: Rc<[_]> = captures.iter().map(|&variable| self.snapshot(variable, &all)).collect();
        self.captures.extend(all.into_iter().map(|function| (function, captures.clone())));
    }

    /// The values that functions need from around them, those that local functions need included.
    pub(super) fn find_captures(&mut self, functions: &[term::FunctionId]) -> Rc<[VariableId]> {
        let mut captures = Vec::new();
        for &function in functions {
            for &variable in self.free_in(function).iter() {
                match self.local_functions.get(&variable) {
                    Some(&local) => captures.extend_from_slice(&self.captures_of(local)),
                    None => captures.push(variable),
                }
            }
        }
        captures.sort_unstable();
        captures.dedup();
        captures.into()
    }

    /// Remembered, so that deeply nested closures are read once and not once for each level.
    fn free_in(&mut self, function: term::FunctionId) -> Rc<[VariableId]> {
        if let Some(free) = self.free_variables.get(&function) {
            return free.clone();
        }
        let program = self.program;
        let mut bound: FxHashSet<_> = program[function].parameters.iter().map(|p| p.variable).collect();
        let mut mentioned = Vec::new();
        program.walk(Node::Function(function), |node| match node {
            Node::Type(_) | Node::TypeParameter(_) => false,
            Node::Function(inner) if inner == function => true,
            Node::Function(inner) => {
                mentioned.extend_from_slice(&grow(|| self.free_in(inner)));
                false
            }
            Node::Pattern(pattern) => {
                if let PatternKind::Bind(variable) | PatternKind::As(_, variable) = program[pattern].kind {
                    bound.insert(variable);
                }
                true
            }
            Node::Expr(expr) => {
                match &program[expr].kind {
                    ExprKind::Variable(variable) => mentioned.push(*variable),
                    ExprKind::Block(statements, _) => {
                        for statement in statements {
                            if let Statement::Functions(group) = statement {
                                bound.extend(group.iter().map(|&(variable, _)| variable));
                            }
                        }
                    }
                    _ => {}
                }
                true
            }
        });
        let free: Rc<[VariableId]> =
            mentioned.into_iter().filter(|&variable| bound.insert(variable)).collect();
        self.free_variables.insert(function, free.clone());
        free
    }
}
