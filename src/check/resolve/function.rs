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
                let Word { name, span } = parameter.name;
                let variable = self.program.variables.alloc(Variable { name, span, mutable: false });
                self.program.functions[id].parameters.push(Parameter {
                    variable,
                    annotation: None,
                    in_out: false,
                });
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
        let whole = &mut self.program.functions[id];
        whole.total |= part.total;
        if let Body::Multi(branches) = &mut whole.body {
            branches.push(branch);
        }
    }

    fn define(&mut self, id: FunctionId, function: &tree::Function) {
        self.scoped(|this| {
            let type_parameters = this.binders(function.binders);
            // The type of the whole function cannot mention the function's own parameters.
            let mut annotation = match function.annotation {
                tree::Annotation::Interface(ty) => Annotation::Interface(this.ty(ty)),
                _ => Annotation::None,
            };
            this.distinct("parameter", function.parameters.iter().map(|parameter| parameter.name));
            let parameters = function.parameters.iter().map(|parameter| {
                let annotation = parameter.annotation.map(|ty| this.ty(ty));
                Parameter { variable: this.bind_new(parameter.name), annotation, in_out: false }
            });
            let parameters = parameters.collect();
            if let tree::Annotation::Result(ty) = function.annotation {
                annotation = Annotation::Result(this.ty(ty));
            }
            let body = this.native_body(function).unwrap_or_else(|| Body::Expr(this.expr(&function.body)));
            let tree::Function { total, corec, .. } = *function;
            let slot = &mut this.program.functions[id];
            *slot = Function { total, corec, type_parameters, parameters, annotation, body, ..*slot };
        });
    }

    /// What the body `builtin` stands for in a standard module or the host's.
    fn native_body(&self, function: &tree::Function) -> Option<Body> {
        if !matches!(function.body.kind, tree::ExprKind::Name(name) if self.text(name) == "builtin") {
            return None;
        }
        let (module, name) = (&self.program[self.module], self.text(function.name.name));
        match module.origin {
            Origin::User => None,
            Origin::Standard => Builtin::named(self.text(module.name), name).map(Body::Builtin),
            Origin::Host => {
                let index = self.request.host?.functions.iter().position(|function| function == name)?;
                Some(Body::Host(index as u32))
            }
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
