//! Explicit type arguments.

use crate::{
    check::{checker::Checker, explain::count, function::Choices, scope::Definition},
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{ExprId, ExprKind, Global, TypeArgument},
    types::{Answer, Node, Type},
};

impl Checker<'_> {
    pub fn instantiate(
        &mut self,
        expr: ExprId,
        subject: ExprId,
        function: Type,
        written: &[TypeArgument],
    ) -> Answer<Type> {
        let mut arguments = Vec::new();
        for &argument in written {
            let span = match argument {
                TypeArgument::Type(ty) => self.program[ty].span,
                TypeArgument::Term(term) => self.span(term),
            };
            let ty = self.elaborator.argument(argument);
            let ty = self.with_obligations_met(ty, span);
            arguments.push((self.refined(ty), span));
        }
        if self.has_error(function) || arguments.iter().any(|&(ty, _)| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        if let ExprKind::Construct(constructor, fields) = &self.program[subject].kind
            && fields.is_empty()
        {
            // It is the result of calling it with no fields.
            let arrows = self.elaborator.constructor_arrows(self.elaborator.module, *constructor);
            let nullary = self.types().intersection_all(arrows.iter().copied());
            let instance = self.instance_type(expr, subject, nullary, &arguments)?;
            return if self.has_error(instance) {
                Ok(Type::ERROR)
            } else {
                self.types().apply(instance, &[], &[])
            };
        }
        let ty = self.instance_type(expr, subject, function, &arguments)?;
        self.record_instance(expr, arguments.iter().map(|&(ty, _)| ty).collect(), ty);
        Ok(ty)
    }

    fn instance_type(
        &mut self,
        expr: ExprId,
        subject: ExprId,
        function: Type,
        arguments: &[(Type, Span)],
    ) -> Answer<Type> {
        if let Some(choices) = self.choices_of(subject) {
            return self.choose(expr, subject, &choices, arguments);
        }
        if self.names_reconstructed(subject) {
            return Ok(self.wrong_count(expr, subject, 0, arguments.len()));
        }
        if self.is_empty(function)? {
            return Ok(Type::NEVER);
        }
        let members = match self.only_arity(function) {
            Some(arity) => self.types().arrows(function, arity)?,
            None => Vec::new(),
        };
        let mut instances = Vec::new();
        for member in &members {
            let arrows: Vec<Type> = member
                .positive
                .iter()
                .copied()
                .filter(|&arrow| self.binder_count(arrow) == arguments.len())
                .collect();
            if arrows.is_empty() {
                let most = member.positive.iter().map(|&arrow| self.binder_count(arrow)).max();
                return Ok(self.wrong_count(expr, subject, most.unwrap_or(0), arguments.len()));
            }
            let mut own = self.instantiate_some(&arrows, arguments)?;
            // An arrow with no type parameters holds at every instance.
            own.extend(member.positive.iter().filter(|&&arrow| self.binder_count(arrow) == 0));
            instances.push(self.types().intersection_all(own));
        }
        if members.is_empty() {
            return Ok(self.wrong_count(expr, subject, 0, arguments.len()));
        }
        Ok(self.types().union_all(instances))
    }

    fn binder_count(&self, arrow: Type) -> usize {
        if let Node::Arrow(arrow) = &self.elaborator.types[arrow] { arrow.binders.len() } else { 0 }
    }

    fn wrong_count(&mut self, expr: ExprId, subject: ExprId, takes: usize, given: usize) -> Type {
        let name = self.callee_name(subject);
        let message = format!("{name} takes {}, but is given {given}", count(takes, "type argument"));
        let help = if takes == 0 {
            "remove the brackets; an array, a table or a String takes one index, as in `grid[y][x]`"
        } else {
            "write all of them, or none"
        };
        self.report(Diagnostic::new(Code::KindMismatch, self.span(expr), message).help(help))
    }

    /// The instances of those arrows whose bounds the arguments meet; an error if that is none of them.
    fn instantiate_some(&mut self, arrows: &[Type], arguments: &[(Type, Span)]) -> Answer<Vec<Type>> {
        let types: Vec<Type> = arguments.iter().map(|&(ty, _)| ty).collect();
        let (mut instances, mut broken) = (Vec::new(), None);
        'arrows: for &arrow in arrows {
            let Node::Arrow(node) = self.node(arrow) else { continue };
            let values = if node.dependent { self.unknown_values(node.parameters.len()) } else { Vec::new() };
            let scheme = self.scheme(arrow, &values)?;
            // A bound is built only from arguments whose kinds have been checked.
            for (index, &(argument, span)) in arguments.iter().enumerate() {
                let bound = self.types().substitute(scheme.bounds[index], &scheme.pair(&types[..index]));
                if arrows.len() == 1 && !self.elaborator.require_bound(argument, bound, span) {
                    return Ok(vec![Type::ERROR]);
                }
                if arrows.len() > 1 && !self.types().fits_bound(argument, bound)? {
                    broken.get_or_insert((argument, bound, span));
                    continue 'arrows;
                }
            }
            instances.push(self.types().instantiate(arrow, &types));
        }
        if let Some((argument, bound, span)) = broken.filter(|_| instances.is_empty()) {
            self.elaborator.require_bound(argument, bound, span);
            instances.push(Type::ERROR);
        }
        Ok(instances)
    }

    /// The arrows of the function that the expression names, if it has `a in (…)` parameters.
    fn choices_of(&self, subject: ExprId) -> Option<Choices> {
        let function = match self.program[subject].kind {
            ExprKind::Global(Global::Function(function)) | ExprKind::Closure(function) => function,
            ExprKind::Variable(variable) => match self.scope.get(variable).definition {
                Definition::Function(function) => function,
                _ => return None,
            },
            _ => return None,
        };
        self.functions.choices(function)
    }

    fn choose(
        &mut self,
        expr: ExprId,
        subject: ExprId,
        choices: &Choices,
        arguments: &[(Type, Span)],
    ) -> Answer<Type> {
        let mut remaining: Vec<_> =
            choices.iter().filter(|(bindings, _)| bindings.len() == arguments.len()).collect();
        let Some((first, _)) = remaining.first().copied() else {
            return Ok(self.wrong_count(expr, subject, choices[0].0.len(), arguments.len()));
        };
        let mut others = Vec::new();
        for (index, &(argument, span)) in arguments.iter().enumerate() {
            if !self.is_choice(first[index].0) {
                others.push((argument, span));
                continue;
            }
            if !self.elaborator.require_kind(argument, first[index].1, span) {
                return Ok(Type::ERROR);
            }
            let (mut chosen, mut offered) = (Vec::new(), Vec::new());
            for &candidate in &remaining {
                let choice = candidate.0[index].1;
                offered.extend((!offered.contains(&choice)).then_some(choice));
                if self.types().same_kind(choice, argument)
                    && self.types().fits_bound(choice, argument)?
                    && self.types().fits_bound(argument, choice)?
                {
                    chosen.push(candidate);
                }
            }
            if chosen.is_empty() {
                let offered: Vec<String> =
                    offered.into_iter().map(|choice| format!("`{}`", self.show(choice))).collect();
                let message =
                    format!("expected one of {}, found `{}`", offered.join(", "), self.show(argument));
                return Ok(self.report(Diagnostic::new(Code::TypeMismatch, span, message)));
            }
            remaining = chosen;
        }
        let mut arrows: Vec<Type> = remaining.iter().map(|&&(_, arrow)| self.refined(arrow)).collect();
        if !others.is_empty() {
            arrows.retain(|&arrow| self.binder_count(arrow) == others.len());
            if arrows.is_empty() {
                return Ok(self.wrong_count(expr, subject, arguments.len() + 1, arguments.len()));
            }
            arrows = self.instantiate_some(&arrows, &others)?;
        }
        Ok(self.types().intersection_all(arrows))
    }
}
