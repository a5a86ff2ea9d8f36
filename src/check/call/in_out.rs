//! Calls with `&` arguments.
//!
//! `fn push[a](&xs: Array[a], x: a) -> ()` is called as the pure function that gives `((), Array[a])`. So type
//! arguments and overloads are chosen as for any call, and the result says what each place holds afterwards.

use super::Site;
use crate::{
    check::{
        checker::{Checker, Expect},
        journal::Fact,
        mutation::WritePath,
        scope::Definition,
    },
    diagnostic::{Code, Diagnostic},
    term::{Body, ExprId, ExprKind, FunctionId, Global, Parameter},
    types::{Answer, Node, Type},
};

impl<'p> Checker<'p> {
    /// The function that the expression names, if it has `&` parameters.
    pub(in crate::check) fn in_out_function(&self, name: ExprId) -> Option<FunctionId> {
        let function = match self.program[name].kind {
            ExprKind::Global(Global::Function(function)) => function,
            ExprKind::Variable(variable) => match self.scope.get(variable).definition {
                Definition::Function(function) => function,
                _ => return None,
            },
            _ => return None,
        };
        self.written_parameters(function).iter().any(|parameter| parameter.in_out).then_some(function)
    }

    /// For a `multi fn`, those of its first branch.
    pub(in crate::check) fn written_parameters(&self, function: FunctionId) -> &'p [Parameter] {
        let program = self.program;
        match &program[function].body {
            Body::Multi(branches) if !branches.is_empty() => &program[branches[0]].parameters,
            _ => &program[function].parameters,
        }
    }

    pub(in crate::check) fn refuse_as_value(&mut self, name: ExprId) -> Type {
        let message = format!("{} has a `&` parameter, so it can only be called", self.callee_name(name));
        let help = "wrap the call in a closure that has a `var` of its own, or write a `for` loop";
        self.report(Diagnostic::new(Code::TypeMismatch, self.span(name), message).help(help))
    }

    /// `None` for a call that has nothing to do with `&`.
    pub(super) fn call_in_out(&mut self, site: &mut Site, expect: Expect) -> Answer<Option<Type>> {
        let name = match self.program[site.callee].kind {
            ExprKind::Instantiate(name, _) | ExprKind::Index(name, _) => name,
            _ => site.callee,
        };
        let function = self.in_out_function(name);
        let is_marked = |&argument: &ExprId| matches!(self.program[argument].kind, ExprKind::InOut(_));
        if function.is_none() && !site.arguments.iter().any(is_marked) {
            return Ok(None);
        }
        let callee = match function {
            Some(function) => self.in_out_callee(site.callee, name, function),
            None => self.infer(site.callee, Expect::Nothing),
        };
        let parameters = function.map(|function| self.written_parameters(function));
        let mut places = Vec::new();
        let mut is_wrong = self.has_error(callee);
        for (position, &argument) in site.arguments.iter().enumerate() {
            if let ExprKind::InOut(place) = self.program[argument].kind {
                let path = self.write_path(place);
                let ty = match &path {
                    Some(path) => self.read(path)?,
                    None => Type::ERROR,
                };
                self.record(Fact::Expr(argument, ty));
                site.known[position] = Some(ty);
                is_wrong |= self.has_error(ty);
                places.extend(path.map(|path| (argument, path)));
            }
            if !self.has_error(callee) && parameters.is_none_or(|all| all.len() == site.arguments.len()) {
                is_wrong |= !self.require_mark(site, position, parameters.map(|all| &all[position]));
            }
        }
        let Some(parameters) = parameters.filter(|_| !is_wrong) else { return Ok(Some(self.abandon(site))) };
        if parameters.len() != site.arguments.len() {
            return self.call_type(site, callee, expect).map(Some);
        }
        let (pure, wanted) = (self.as_pure(callee, parameters)?, self.with_bounds(expect, &places)?);
        let results = self.call_type(site, pure, wanted)?;
        let results = self.types().forget(results, &site.opaque)?;
        let results = match self.node(results) {
            Node::Tuple(parts) => parts.to_vec(),
            _ => self.types().tuple_fields(results, 1 + places.len())?,
        };
        for (position, (argument, path)) in places.iter().enumerate() {
            let ty = self.written(path, results[1 + position])?;
            // Two parts of one variable may fit its bound only together.
            if places[position + 1..].iter().any(|(_, later)| later.variable == path.variable) {
                self.flow.assign(path.variable, ty);
                self.record(Fact::Variable(path.variable, ty));
            } else {
                self.store(path.variable, ty, *argument)?;
            }
        }
        Ok(Some(results[0]))
    }

    fn in_out_callee(&mut self, callee: ExprId, name: ExprId, function: FunctionId) -> Type {
        let ty = match self.program[name].kind {
            ExprKind::Variable(variable) => self.variable_type(variable),
            _ => self
                .seen_type(crate::term::Global::Function(function))
                .or(self.typing.functions.get(function).copied())
                .unwrap_or(Type::ERROR),
        };
        self.record(Fact::Expr(name, ty));
        self.operands.settle(name, ty);
        let ty = self.infer(callee, Expect::Nothing);
        self.operands.release(name);
        ty
    }

    /// Whether the argument has a `&` just if its parameter has.
    fn require_mark(&mut self, site: &Site, position: usize, parameter: Option<&Parameter>) -> bool {
        let argument = site.arguments[position];
        let is_marked = matches!(self.program[argument].kind, ExprKind::InOut(_));
        if matches!(self.program[argument].kind, ExprKind::Error) {
            return false;
        }
        if is_marked == parameter.is_some_and(|parameter| parameter.in_out) {
            return true;
        }
        let (name, written) = (self.callee_name(site.callee), self.program.sources.text(self.span(argument)));
        let (does, help) = match self.program.place(argument) {
            _ if is_marked => ("does not change", "remove the `&`; to keep a result, assign it".to_owned()),
            Some((variable, _)) if self.program[variable].mutable => {
                ("changes", format!("write `&{written}`"))
            }
            Some((variable, _)) => {
                let name = &self.program.names[self.program[variable].name];
                ("changes", format!("declare `{name}` with `var`, and write `&{written}`"))
            }
            None => ("changes", "put the value in a `var`, and pass that with `&`".to_owned()),
        };
        let message = format!("{name} {does} its argument {}", position + 1);
        self.report(Diagnostic::new(Code::TypeMismatch, self.span(argument), message).help(help));
        false
    }

    /// The type of a function that gives its `&` parameters after its result.
    fn as_pure(&mut self, function: Type, parameters: &[Parameter]) -> Answer<Type> {
        if let Some(&pure) = self.inference.pure_forms.get(&(function, parameters[0].variable)) {
            return Ok(pure);
        }
        let members = self.types().arrows(function, parameters.len())?;
        let mut pure = Vec::new();
        for arrow in members.into_iter().take(1).flat_map(|member| member.positive) {
            let (binders, values) =
                (self.types().rigid_binders(arrow), self.unknown_values(parameters.len()));
            let types = self.types();
            let opened = types.open(arrow, &binders, &values);
            let changed = parameters.iter().zip(&opened.parameters).filter(|(parameter, _)| parameter.in_out);
            let results: Vec<Type> = [opened.result].into_iter().chain(changed.map(|(_, &ty)| ty)).collect();
            let results = types.tuple(&results);
            pure.push(types.close(&binders, &values, &opened.parameters, results));
        }
        let pure = self.types().intersection_all(pure);
        self.inference.pure_forms.insert((function, parameters[0].variable), pure);
        Ok(pure)
    }

    /// What is expected of the result and the places together.
    fn with_bounds(&mut self, expect: Expect, places: &[(ExprId, WritePath)]) -> Answer<Expect> {
        let hole = self.inference.hole();
        let mut parts = vec![expect.ty().unwrap_or(hole)];
        for (_, path) in places {
            let bound = self.bound_at(path)?;
            parts.push(if bound == Type::ANY { hole } else { bound });
        }
        if parts.iter().all(|&part| part == hole) {
            return Ok(Expect::Nothing);
        }
        let Expect::Must(_, reason) = expect else { return Ok(Expect::Hint(self.types().tuple(&parts))) };
        parts.iter_mut().filter(|part| **part == hole).for_each(|part| *part = Type::ANY);
        Ok(Expect::Must(self.types().tuple(&parts), reason))
    }
}
