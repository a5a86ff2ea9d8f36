//! What a routine takes.
//!
//! A function that gives a function takes that one's parameters too. So `fn add(x) = fn(y) => …` is one routine
//! with two *layers* of parameters, and `add(a)(b)` is one call of it. `add(a)` alone does no more than the
//! start of such a call, so it is read as `fn(y) => add(a)(y)`. That start runs even if no `y` ever
//! comes, so nothing in it may count on `y`.

use smallvec::SmallVec;

use crate::{
    term::{
        Annotation, Body, ExprId, ExprKind, FunctionId, Item, ParameterForm, Program, TypeExprId,
        TypeExprKind, TypeParameterId, VariableId,
    },
    totality::{
        Prover,
        flow::{CallId, Kind, Source, ValueId},
    },
    types::Type,
};

#[derive(Clone, Copy)]
pub struct Parameter {
    /// Its position in the list where it is written.
    pub place: usize,
    /// Missing in a layer that only a result type shows, and for what a `for` has left to do.
    pub variable: Option<VariableId>,
    pub annotation: Option<TypeExprId>,
}

/// Looks through ascriptions, type arguments and braces.
pub fn bare(program: &Program, mut expr: ExprId) -> ExprId {
    loop {
        expr = match &program[expr].kind {
            ExprKind::Ascribe(inner, _) | ExprKind::Instantiate(inner, _) => *inner,
            ExprKind::Block(statements, inner) if statements.is_empty() => *inner,
            _ => return expr,
        };
    }
}

/// The position and variable of each `&` parameter. A function that has any is one layer, and gives a tuple: see
/// [`Edge::output`](super::Edge::output).
pub fn in_out(program: &Program, function: FunctionId) -> impl Iterator<Item = (usize, VariableId)> {
    let function = match &program[function].body {
        Body::Multi(branches) => branches.first().copied().unwrap_or(function),
        _ => function,
    };
    let parameters = program[function].parameters.iter().enumerate();
    parameters
        .filter(|(_, parameter)| parameter.in_out)
        .map(|(position, parameter)| (position, parameter.variable))
}

/// The function, and the closures that it gives at once. A constant has some only if it is a closure.
pub fn functions(program: &Program, source: Source) -> impl Iterator<Item = FunctionId> {
    let closure = |expr| match program[bare(program, expr)].kind {
        ExprKind::Closure(function) => Some(function),
        _ => None,
    };
    let first = match source {
        Source::Item(Item::Function(function)) | Source::Local(function, _) => Some(function),
        Source::Item(Item::Constant(constant)) => closure(program[constant].value),
        Source::Item(Item::Type(_)) | Source::Term(_) | Source::Loop(_) => None,
    };
    std::iter::successors(first, move |&function| match program[function].body {
        Body::Expr(body) if in_out(program, function).next().is_none() => closure(body),
        _ => None,
    })
}

/// The parameter types of one more layer, if the result is declared to be a function and is no bare closure.
pub fn last_layer(program: &Program, source: Source) -> Option<&[(Option<VariableId>, TypeExprId)]> {
    let last = functions(program, source).last()?;
    let function = in_out(program, last).next().is_none().then_some(&program[last])?;
    let (Annotation::Result(result), Body::Expr(_)) = (function.annotation, &function.body) else {
        return None;
    };
    let TypeExprKind::Function { parameters, .. } = &program[result].kind else { return None };
    Some(parameters)
}

/// How many parameters each layer has.
pub fn arities(program: &Program, source: Source) -> SmallVec<[usize; 2]> {
    let written = functions(program, source).map(|function| program[function].parameters.len());
    written.chain(last_layer(program, source).map(<[_]>::len)).collect()
}

/// Those of all its layers, or the indices of a family.
pub fn parameters(program: &Program, source: Source) -> SmallVec<[Parameter; 4]> {
    if let Source::Item(Item::Type(family)) = source {
        let index = |(place, &parameter): (usize, &TypeParameterId)| match program[parameter].form {
            ParameterForm::Term(variable, ty) => {
                Some(Parameter { place, variable: Some(variable), annotation: Some(ty) })
            }
            _ => None,
        };
        return program[family].parameters.iter().enumerate().filter_map(index).collect();
    }
    let written = functions(program, source)
        .flat_map(|function| program[function].parameters.iter().enumerate())
        .map(|(place, own)| Parameter { place, variable: Some(own.variable), annotation: own.annotation });
    let declared = last_layer(program, source).unwrap_or_default().iter().enumerate();
    written
        .chain(declared.map(|(place, &(_, ty))| Parameter { place, variable: None, annotation: Some(ty) }))
        .collect()
}

impl Prover<'_> {
    /// How a value is written, if it is a routine's parameter.
    pub(in crate::totality) fn written_parameter(&self, value: ValueId) -> Option<Parameter> {
        let Kind::Parameter(index) = self.flow[value].kind else { return None };
        Some(self.flow[self.flow[value].owner].written[index])
    }

    /// Whether the call may be made before anything has been given for the parameter.
    pub(in crate::totality) fn may_precede(&self, call: CallId, parameter: ValueId) -> bool {
        let span = self.flow[call].span;
        let owner = &self.flow[self.flow[parameter].owner];
        let mut closures = owner.last_closures.iter();
        !matches!(owner.source, Source::Loop(_))
            && self.written_parameter(parameter).is_some_and(|written| written.variable.is_none())
            && !closures.any(|closure| closure.start <= span.start && span.end <= closure.end)
    }

    /// The type of a routine's parameter, if the routine has been checked.
    pub(in crate::totality) fn parameter_type(&mut self, value: ValueId) -> Option<Type> {
        let Parameter { place, variable, .. } = self.written_parameter(value)?;
        let function = self.flow[self.flow[value].owner].function();
        match function.and_then(|function| self.typing.dispatch.get(&function)) {
            Some(branches) => {
                Some(self.types.union_all(branches.iter().map(|branch| branch.parameters[place])))
            }
            None => self.typing.variables.get(variable?).copied(),
        }
    }
}
