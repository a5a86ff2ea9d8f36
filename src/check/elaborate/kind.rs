//! Type parameters, their kinds and bounds, and applying operators (Co §2.4).
//!
//! A kind is the shape of a bound: `f[_]` has the bound `type[x] => Any`, so one comparison checks both.

use super::{Check, Elaborator, Obligation};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    stack::grow,
    term::{ParameterForm, TypeArgument, TypeExprId, TypeParameterId},
    types::{Node, Type, Types, Variable},
};

impl Elaborator<'_> {
    /// Binds a function's type parameter to a new rigid variable within its bound. Not for `a in (…)`.
    pub fn declare_parameter(&mut self, parameter: TypeParameterId) -> Variable {
        self.declare(parameter, false)
    }

    pub fn bind_parameter(&mut self, parameter: TypeParameterId, ty: Type) {
        self.parameters.insert(parameter, ty);
    }

    pub(super) fn declare_all(
        &mut self,
        parameters: &[TypeParameterId],
        may_take_values: bool,
    ) -> Vec<Variable> {
        parameters.iter().map(|&parameter| self.declare(parameter, may_take_values)).collect()
    }

    fn declare(&mut self, id: TypeParameterId, may_take_values: bool) -> Variable {
        let parameter = &self.program[id];
        let bound = match &parameter.form {
            ParameterForm::Type { parameters, bound } if parameters.is_empty() => {
                bound.map_or(Type::ANY, |bound| self.plain_bound(bound))
            }
            ParameterForm::Type { parameters, bound } => self.scoped(|this| {
                let variables = grow(|| this.declare_all(parameters, true));
                let body = bound.map_or(Type::ANY, |bound| this.ty(bound));
                this.types.operator(&variables, body)
            }),
            &ParameterForm::Term(variable, written) if may_take_values => {
                let ty = self.ty(written);
                self.give(variable, ty);
                let bound = self.types.values(ty);
                let value = self.types.variable(Some(parameter.name), bound);
                self.values.insert(variable, value);
                self.variables.insert(value, variable);
                return value;
            }
            ParameterForm::Term(..) => self.report(
                Diagnostic::new(Code::BadType, parameter.span, "only a `type` can take a value with `@`")
                    .help("in a function, an ordinary parameter may be named in the types after it"),
            ),
            ParameterForm::Choice(_) => self.report(
                Diagnostic::new(
                    Code::BadType,
                    parameter.span,
                    "only a function's type parameter can have `in (…)`",
                )
                .help("a bound, as in `a <: Int | Float`, is allowed here"),
            ),
        };
        let variable = self.types.parameter_variable(Some(parameter.name), bound, Some(id));
        self.bind_parameter(id, variable);
        variable
    }

    /// The bound of a parameter that has none of its own: `f <: List` takes an operator too.
    fn plain_bound(&mut self, written: TypeExprId) -> Type {
        let bound = self.of_any_kind(written);
        if !self.types.is_operator(bound) {
            return bound;
        }
        let variables = self.types.rigid_binders(bound);
        let body = self.types.apply_operator(bound, &variables);
        let body = self.require_values(body, self.program[written].span);
        self.types.operator(&variables, body)
    }

    /// Reports an operator that stands where a type must.
    pub(super) fn require_values(&mut self, ty: Type, span: Span) -> Type {
        let Some(binders) = self.types.operator_binders(ty) else { return ty };
        if self.types.has_error(ty) {
            return Type::ERROR;
        }
        let message = format!("`{}` needs {} to be a type", self.show_as_built(ty), count_of(binders.len()));
        self.report(Diagnostic::new(Code::KindMismatch, span, message))
    }

    /// A written argument of any kind.
    pub fn argument(&mut self, written: TypeArgument) -> Type {
        match written {
            TypeArgument::Type(ty) => self.of_any_kind(ty),
            TypeArgument::Term(term) => self.term(term),
        }
    }

    pub(super) fn apply(&mut self, operator: Type, name: &str, written: &[TypeArgument], span: Span) -> Type {
        match self.arguments_for(operator, name, written, span, |_| false) {
            Some(arguments) => self.types.apply_operator(operator, &arguments),
            None => Type::ERROR,
        }
    }

    /// Checks the number, kinds and bounds of the arguments. Those that are `exempt` may break their bounds.
    pub(super) fn arguments_for(
        &mut self,
        operator: Type,
        name: &str,
        written: &[TypeArgument],
        span: Span,
        exempt: impl Fn(Type) -> bool,
    ) -> Option<Vec<Type>> {
        let arguments: Vec<Type> = written.iter().map(|&argument| self.argument(argument)).collect();
        let wanted = self.types.operator_binders(operator).map_or(0, |binders| binders.len());
        if self.types.has_error(operator) {
            return None;
        }
        if wanted != arguments.len() {
            let message = format!("`{name}` takes {}, but is given {}", count_of(wanted), arguments.len());
            self.report(Diagnostic::new(Code::KindMismatch, span, message));
            return None;
        }
        let mut all_fit = true;
        for (index, &argument) in arguments.iter().enumerate() {
            let bound = self.types.operator_bound(operator, &arguments[..index]);
            all_fit &= match (written[index], &self.types[bound]) {
                (TypeArgument::Term(term), &Node::Values(expected)) => {
                    self.obligations.push(Obligation::Index { term, expected });
                    true
                }
                (TypeArgument::Term(term), _) => self.require_bound(argument, bound, self.program[term].span),
                (TypeArgument::Type(ty), _) => {
                    exempt(argument) || self.require_bound(argument, bound, self.program[ty].span)
                }
            };
            if !all_fit {
                return None;
            }
        }
        Some(arguments)
    }

    /// Reports `kind-mismatch` or `type-mismatch` unless the argument suits a binder with this bound.
    pub fn require_bound(&mut self, argument: Type, bound: Type, span: Span) -> bool {
        self.require_kind(argument, bound, span)
            && (bound == Type::ANY || self.check(Check::Bound { argument, bound, span }))
    }

    pub fn require_kind(&mut self, argument: Type, bound: Type, span: Span) -> bool {
        if self.types.has_error(argument) || self.types.has_error(bound) {
            return false;
        }
        if self.types.same_kind(argument, bound) {
            return true;
        }
        let (found, wanted) = (self.describe_kind(argument), self.describe_kind(bound));
        let message = format!("expected {wanted}, but `{}` is {found}", self.show_as_built(argument));
        let mut error = Diagnostic::new(Code::KindMismatch, span, message);
        if matches!(self.types[bound], Node::Values(_)) {
            error = error.help("a value in a type is marked with `@`");
        }
        self.report(error);
        false
    }

    fn describe_kind(&self, ty: Type) -> String {
        if self.types.is_operator(ty) {
            format!("an operator of the form `_{}`", self.kind_pattern(ty))
        } else if self.types.is_term(ty) || matches!(self.types[ty], Node::Values(_)) {
            "a value".into()
        } else {
            "a type".into()
        }
    }

    /// `[_, _[_], @_]`.
    fn kind_pattern(&self, operator: Type) -> String {
        let Some(binders) = self.types.operator_binders(operator) else { return String::new() };
        let part = |&bound: &Type| match self.types[bound] {
            Node::Values(_) => "@_".into(),
            _ => format!("_{}", grow(|| self.kind_pattern(bound))),
        };
        let result = if let Node::Operator { body, .. } = self.types[operator] {
            grow(|| self.kind_pattern(body))
        } else {
            String::new()
        };
        format!("[{}]{result}", binders.iter().map(part).collect::<Vec<String>>().join(", "))
    }

    pub(super) fn check_bound(&mut self, argument: Type, bound: Type, span: Span) -> bool {
        let answer = self.types.fits_bound(argument, bound);
        let fits = self.answered(answer, span);
        if fits == Some(false) {
            let (shown, wanted) = (self.show(argument), self.show(bound));
            let mut error = Diagnostic::new(
                Code::TypeMismatch,
                span,
                format!("`{shown}` is not within the bound `{wanted}`"),
            );
            if self.types.is_operator(bound) {
                error = error.note("an operator must take every argument that its bound takes, and give no more than the bound gives");
            } else if let Some(value) = self.counterexample(argument, bound) {
                error = error.note(format!("`{value}` is in `{shown}` but not in `{wanted}`"));
            }
            self.report(error);
        }
        fits == Some(true)
    }

    /// A connective, on types or on operators of one kind.
    pub(super) fn pointwise(
        &mut self,
        written: &[TypeExprId],
        combine: fn(&mut Types, &[Type]) -> Type,
    ) -> Type {
        let operands: Vec<Type> = written.iter().map(|&operand| self.of_any_kind(operand)).collect();
        if let Some(&operator) = operands.iter().find(|&&operand| self.types.is_operator(operand)) {
            for (&operand, &written) in operands.iter().zip(written) {
                if !self.require_kind(operand, operator, self.program[written].span) {
                    return Type::ERROR;
                }
            }
        }
        combine_pointwise(&mut self.types, &operands, &|types, operands| combine(types, operands))
    }
}

/// The combined operator takes what all of its operands take.
fn combine_pointwise(
    types: &mut Types,
    operands: &[Type],
    combine: &dyn Fn(&mut Types, &[Type]) -> Type,
) -> Type {
    let Some(binders) = operands.first().and_then(|&first| types.operator_binders(first)) else {
        return combine(types, operands);
    };
    let mut variables = Vec::new();
    for _ in binders.iter() {
        let mut bounds: Vec<Type> =
            operands.iter().map(|&operand| types.operator_bound(operand, &variables)).collect();
        bounds.dedup();
        let bound = grow(|| combine_pointwise(types, &bounds, &common_bound));
        variables.push(types.variable(None, bound));
    }
    let bodies: Vec<Type> =
        operands.iter().map(|&operand| types.apply_operator(operand, &variables)).collect();
    let body = grow(|| combine_pointwise(types, &bodies, combine));
    types.operator(&variables, body)
}

fn common_bound(types: &mut Types, bounds: &[Type]) -> Type {
    let index_types: Vec<Type> = bounds
        .iter()
        .filter_map(|&bound| if let Node::Values(ty) = types[bound] { Some(ty) } else { None })
        .collect();
    if index_types.is_empty() {
        return types.intersection_all(bounds.iter().copied());
    }
    let common = types.intersection_all(index_types);
    types.values(common)
}

fn count_of(arguments: usize) -> String {
    match arguments {
        0 => "no type arguments".into(),
        1 => "1 type argument".into(),
        _ => format!("{arguments} type arguments"),
    }
}
