//! Calls, closures and local functions.

use std::rc::Rc;

use super::values::Template;
use crate::{
    check::{
        flow::Subject,
        function::Signature,
        reconstruct::{Interface, Search, solve::graph::Holder},
    },
    source::Span,
    term::{Annotation, Body, ExprId, ExprKind, FunctionId, Global, VariableId},
    types::{Answer, Node, Type},
};

impl Search<'_, '_> {
    pub(super) fn call(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> Answer<Type> {
        let function = self.expr(callee)?;
        let given = self.each(arguments)?;
        if let (ExprKind::Global(Global::Function(id)), &[first, second]) =
            (&self.checker.program[callee].kind, &given[..])
            && self.checker.program.support.merged == Some(*id)
        {
            if self.is_known(first) && self.is_known(second) {
                return self.types().merge_records(first, second);
            }
            if let Node::Record { fields, .. } = self.checker.node(second) {
                return self.update(
                    first,
                    fields.iter().map(|field| (field.label, field.ty)).collect(),
                    span,
                );
            }
        }
        let arrow = self.types().unfold(function)?;
        let (after, result) = match self.checker.node(arrow) {
            Node::Error => return Ok(Type::ERROR),
            Node::Arrow(node) if node.parameters.len() == given.len() => {
                let instance = self.instantiate(arrow)?;
                for ((&argument, &found), &wanted) in arguments.iter().zip(&given).zip(&instance.parameters) {
                    self.include(found, wanted, self.checker.span(argument))?;
                }
                instance
                    .bounds
                    .iter()
                    .try_for_each(|&(argument, bound)| self.include(argument, bound, span))?;
                (instance.parameters, instance.result)
            }
            _ => {
                let result = self.fresh();
                let wanted = self.types().function(&given, result);
                self.include(function, wanted, span)?;
                (given, result)
            }
        };
        for (&argument, after) in arguments.iter().zip(after) {
            if let ExprKind::InOut(place) = self.checker.program[argument].kind {
                self.assign(place, after)?;
            }
        }
        Ok(result)
    }

    /// The types that are written for a function, and unknowns for the others.
    pub fn interface(&mut self, id: FunctionId, given: &[Option<Type>]) -> Answer<Interface> {
        let function = &self.checker.program[id];
        let mut parameters = Vec::new();
        for (position, parameter) in function.parameters.iter().enumerate() {
            let ty = match (parameter.annotation, given.get(position).copied().flatten()) {
                (Some(written), _) => self.annotation(written)?,
                (None, Some(given)) => given,
                (None, None) => self.fresh(),
            };
            self.name_holder(ty, Holder::Variable(parameter.variable));
            parameters.push(ty);
        }
        let result = match function.annotation {
            Annotation::Result(written) => self.annotation(written)?,
            _ => self.fresh(),
        };
        Ok(Interface { function: id, parameters, result })
    }

    pub fn arrow(&mut self, interface: &Interface) -> Type {
        self.types().function(&interface.parameters, interface.result)
    }

    /// Notes the demands of the function's body.
    pub fn body(&mut self, interface: &Interface) -> Answer<()> {
        let function = &self.checker.program[interface.function];
        let Body::Expr(body) = function.body else { return Ok(()) };
        let (mark, outer) = (self.values.mark(), std::mem::take(&mut self.exits));
        for (parameter, &ty) in function.parameters.iter().zip(&interface.parameters) {
            self.values.set(parameter.variable, ty);
            self.values.bounds.extend(parameter.in_out.then_some((parameter.variable, ty)));
        }
        let module = std::mem::replace(&mut self.checker.elaborator.module, function.module);
        let found = self.expr(body);
        self.checker.elaborator.module = module;
        let found = found?;
        self.values.rewind(mark);
        let returned = std::mem::replace(&mut self.exits, outer).results;
        let span = self.checker.span(body);
        returned.into_iter().chain([found]).try_for_each(|ty| self.include(ty, interface.result, span))
    }

    pub(super) fn function_type(&mut self, id: FunctionId) -> Answer<Type> {
        let (ty, interfaces) = self.declare(id)?;
        interfaces.iter().try_for_each(|interface| self.body(interface))?;
        Ok(ty)
    }

    /// A function's type, and each way in which its body is to be read.
    fn declare(&mut self, id: FunctionId) -> Answer<(Type, Vec<Interface>)> {
        let function = &self.checker.program[id];
        let has_one_arrow = matches!(function.body, Body::Expr(_))
            && !matches!(function.annotation, Annotation::Interface(_));
        if has_one_arrow && function.type_parameters.is_empty() {
            let interface = self.interface(id, &[])?;
            return Ok((self.arrow(&interface), vec![interface]));
        }
        let (mut arrows, mut interfaces) = (Vec::new(), Vec::new());
        for signature in self.checker.header(id)?.signatures {
            let result = signature.result.unwrap_or_else(|| self.fresh());
            self.inner_binders.extend(&signature.binders);
            arrows.push(self.checker.arrow(&Signature { result: Some(result), ..signature.clone() }));
            // Only the last choice of types is in force by now.
            if self.checker.has_choices(id) {
                interfaces.clear();
            }
            interfaces.push(Interface {
                function: signature.function,
                parameters: signature.parameters,
                result,
            });
        }
        Ok((self.types().intersection_all(arrows), interfaces))
    }

    pub(super) fn define_functions(&mut self, group: &[(VariableId, FunctionId)]) -> Answer<()> {
        self.read_functions(group)?;
        let program = self.checker.program;
        let is_open =
            |&(_, id): &(_, FunctionId)| program[id].parameters.iter().any(|it| it.annotation.is_none());
        if group.iter().any(is_open) {
            let free = group.iter().flat_map(|&(_, function)| program.free_variables(function));
            let captured = free.map(Subject::Local).map(|subject| (subject, self.value(subject))).collect();
            let template = Rc::new(Template { group: group.to_vec(), captured, is_used: false.into() });
            self.values.templates.extend(group.iter().map(|&(variable, _)| (variable, template.clone())));
        }
        Ok(())
    }

    fn read_functions(&mut self, group: &[(VariableId, FunctionId)]) -> Answer<()> {
        let mut interfaces = Vec::new();
        for &(variable, function) in group {
            self.values.templates.remove(&variable);
            let (ty, own) = self.declare(function)?;
            self.values.set(variable, ty);
            interfaces.extend(own);
        }
        interfaces.iter().try_for_each(|interface| self.body(interface))
    }

    /// A new type for each use, after the first, of a polymorphic local function. Once these have taken too long, all further
    /// uses share the type from its definition.
    pub(super) fn read_template(&mut self, variable: VariableId) -> Answer<Option<Type>> {
        let Some(template) =
            self.values.templates.get(&variable).filter(|_| self.rereading_left > 0).cloned()
        else {
            return Ok(None);
        };
        if !template.is_used.replace(true) {
            return Ok(None);
        }
        let (mark, steps, left) = (self.values.mark(), self.steps_left, self.rereading_left);
        template.captured.iter().for_each(|&(subject, value)| self.values.set(subject, value));
        self.read_functions(&template.group)?;
        let instance = self.value(Subject::Local(variable)).base;
        self.values.rewind(mark);
        self.values
            .templates
            .extend(template.group.iter().map(|&(variable, _)| (variable, template.clone())));
        self.rereading_left = left.saturating_sub(steps - self.steps_left);
        Ok(Some(instance))
    }
}
