//! Functions: named, local, `multi` and closures.

use ctsc_runtime::Builtin;

use super::{Resolver, plural};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::tree::{self, Word};
use crate::term::*;

impl Resolver<'_> {
    /// A function that can be mentioned before its text is resolved.
    pub(super) fn function_shell(&mut self, name: Word) -> FunctionId {
        let body = Body::Expr(self.error_expr(name.span));
        self.new_function(Some(name), name.span, body)
    }

    fn new_function(&mut self, name: Option<Word>, span: Span, body: Body) -> FunctionId {
        self.program.functions.alloc(Function {
            name: name.map(|word| word.name),
            span,
            module: self.module,
            public: false,
            total: false,
            corec: false,
            recursive: false,
            type_parameters: Vec::new(),
            parameters: Vec::new(),
            annotation: Annotation::None,
            body,
        })
    }

    /// A function that is defined straight away, or a `multi fn` that has no branch yet.
    pub(super) fn local_function(&mut self, name: Word) -> FunctionId {
        self.new_function(Some(name), name.span, Body::Multi(Vec::new()))
    }

    pub(super) fn closure(&mut self, closure: &tree::Function) -> FunctionId {
        let id = self.new_function(None, closure.name.span, Body::Multi(Vec::new()));
        self.refuse_in_out(closure, "a closure", "declare it as a named function: `fn f(&x: T) = …`");
        self.define(id, closure);
        id
    }

    pub(super) fn define_named(&mut self, id: FunctionId, branches: &[&tree::Function]) {
        self.program.functions[id].body = Body::Multi(Vec::new());
        branches.iter().for_each(|branch| self.define_part(id, branch));
    }

    /// Defines a plain function, or adds a branch to a `multi fn`.
    pub(super) fn define_part(&mut self, id: FunctionId, part: &tree::Function) {
        if !part.multi {
            return self.define(id, part);
        }
        let branch = self.local_function(part.name);
        self.define(branch, part);
        if matches!(&self.program[id].body, Body::Multi(branches) if branches.is_empty()) {
            for parameter in part.parameters {
                let tree::Parameter { name: Word { name, span }, in_out, .. } = *parameter;
                let variable = self.program.variables.alloc(Variable { name, span, mutable: in_out });
                self.program.functions[id].parameters.push(Parameter { variable, annotation: None, in_out });
            }
        }
        let (expected, found) = (self.program[id].parameters.len(), part.parameters.len());
        if found != expected {
            return self.report(|this| {
                let message = format!(
                    "the branches of `{}` differ in their number of parameters",
                    this.text(part.name.name)
                );
                Diagnostic::new(Code::Arity, part.name.span, message)
                    .here(format!("this has {}", plural(found, "parameter")))
                    .label(this.program[id].span, format!("the first has {expected}"))
            });
        }
        let mut pairs = self.program[id].parameters.iter().zip(part.parameters);
        if let Some((first, own)) = pairs.find(|(first, own)| first.in_out != own.in_out) {
            let message = format!(
                "the branches of `{}` differ in which parameters have `&`",
                self.text(part.name.name)
            );
            let error = Diagnostic::new(Code::TypeMismatch, own.span, message)
                .label(self.program[first.variable].span, "the first branch's parameter");
            return self.report(|_| error);
        }
        let whole = &mut self.program.functions[id];
        whole.total |= part.total;
        if let Body::Multi(branches) = &mut whole.body {
            branches.push(branch);
        }
    }

    fn define(&mut self, id: FunctionId, function: &tree::Function) {
        if function.corec {
            self.refuse_in_out(function, "a `corec fn`", "its body runs after the call has returned");
        }
        self.in_function(|this| {
            let type_parameters = this.binders(function.binders);
            // The type of the whole function cannot mention the function's own parameters.
            let mut annotation = match function.annotation {
                tree::Annotation::Interface(ty) => Annotation::Interface(this.ty(ty)),
                _ => Annotation::None,
            };
            let parameters = function.parameters.iter().map(|parameter| {
                let annotation = parameter.annotation.map(|ty| this.ty(ty));
                Parameter {
                    variable: this.parameter_variable(parameter),
                    annotation,
                    in_out: parameter.in_out,
                }
            });
            let parameters: Vec<_> = parameters.collect();
            this.enclosing.first_local_variable = this.program.variables.len();
            if let tree::Annotation::Result(ty) = function.annotation {
                annotation = Annotation::Result(this.ty(ty));
            }
            let body = this
                .native_body(function, &parameters)
                .unwrap_or_else(|| Body::Expr(this.body(function, &parameters)));
            let tree::Function { total, corec, .. } = *function;
            let slot = &mut this.program.functions[id];
            *slot = Function { total, corec, type_parameters, parameters, annotation, body, ..*slot };
        });
    }

    fn refuse_in_out(&mut self, function: &tree::Function, what: &str, help: &str) {
        if let Some(parameter) = function.parameters.iter().find(|parameter| parameter.in_out) {
            let message = format!("{what} cannot have a `&` parameter");
            self.report(|_| Diagnostic::new(Code::TypeMismatch, parameter.span, message).help(help));
        }
    }

    fn parameter_variable(&mut self, parameter: &tree::Parameter) -> VariableId {
        if parameter.pattern.is_some() {
            let name = self.program.names.intern("argument");
            return self.program.variables.alloc(Variable {
                name,
                span: parameter.name.span,
                mutable: false,
            });
        }
        let variable = self.bind_new(parameter.name);
        self.program.variables[variable].mutable = parameter.in_out;
        variable
    }

    /// The body, after a `let` for each parameter that is a pattern.
    fn body(&mut self, function: &tree::Function, parameters: &[Parameter]) -> ExprId {
        let (mut statements, mut bound) = (Vec::new(), Vec::new());
        for (written, parameter) in function.parameters.iter().zip(parameters) {
            let Some(pattern) = written.pattern else {
                bound.push(written.name);
                continue;
            };
            let value = self.add_expr(ExprKind::Variable(parameter.variable), pattern.span);
            let pattern = self.bind_pattern(pattern);
            let variables = self.program.pattern_variables(pattern).into_iter().map(|id| &self.program[id]);
            bound.extend(variables.map(|&Variable { name, span, .. }| Word { name, span }));
            statements.push(Statement::Let { pattern, annotation: None, value, otherwise: None });
        }
        self.distinct("parameter", bound.into_iter());
        let body = self.expr(&function.body);
        if statements.is_empty() {
            body
        } else {
            self.add_expr(ExprKind::Block(statements, body), function.body.span)
        }
    }

    /// What the body `builtin` stands for in a standard module or the host's.
    fn native_body(&mut self, function: &tree::Function, parameters: &[Parameter]) -> Option<Body> {
        if !matches!(function.body.kind, tree::ExprKind::Name(name) if self.text(name) == "builtin") {
            return None;
        }
        let (module, name) = (&self.program[self.module], self.text(function.name.name));
        match module.origin {
            Origin::User => None,
            Origin::Standard => Builtin::named(self.text(module.name), name).map(Body::Builtin),
            Origin::Host => self.host_body(function.name.name, parameters, function.body.span),
        }
    }

    /// Sets `recursive`, and gives the branches of a `multi fn` the marks of the whole.
    pub(super) fn finish_function(&mut self, id: FunctionId, recursive: bool) {
        let whole = &mut self.program.functions[id];
        whole.recursive = recursive;
        if let Body::Multi(branches) = &whole.body {
            let (branches, total, public) = (branches.clone(), whole.total, whole.public);
            for branch in branches {
                let branch = &mut self.program.functions[branch];
                (branch.total, branch.public, branch.recursive) = (total, public, recursive);
            }
        }
    }

    pub(super) fn duplicate_function(&mut self, second: Word, first: Span) {
        self.report(|this| {
            let message = format!("the function `{}` is declared twice", this.text(second.name));
            Diagnostic::new(Code::Duplicate, second.span, message)
                .here("again here")
                .label(first, "first here")
                .help("to choose between them by their arguments, declare each as `multi fn`")
        });
    }
}
