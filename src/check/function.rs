//! Named functions: what their annotations declare, and their bodies.
//!
//! A body is checked once for each arrow of its interface and each choice of its `a in (…)` parameters
//! (Xu §7.2; Compagnoni's `for`), and the function's type is the intersection of those arrows.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    checker::{Checker, Expect, Reason},
    explain::count,
    journal::Fact,
    scope::Definition,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{
        Annotation, Body, Function, FunctionId, ParameterForm, TypeDeclarationId, TypeDefinition, TypeExprId,
        TypeParameterId, VariableId,
    },
    types::{Answer, Outline, Shape, Type, Variable},
    typing::{Check, CheckId},
};

/// The most combinations of `a in (…)` choices that one function may have.
const MOST_CHOICES: usize = 1024;

const MULTI_STATES: &str = "a `multi fn` states its types";

/// One way in which a body is checked.
#[derive(Clone)]
pub(super) struct Signature {
    /// The function, or the branch of a `multi fn`, whose body it is.
    pub function: FunctionId,
    /// What each type parameter stands for.
    pub bindings: Vec<(TypeParameterId, Type)>,
    pub binders: Vec<Variable>,
    pub parameters: Vec<Type>,
    /// `None` until it is inferred.
    pub result: Option<Type>,
}

pub(super) struct Header {
    pub function: FunctionId,
    pub signatures: Vec<Signature>,
    /// The function's type, if annotations give all of it.
    pub declared: Option<Type>,
}

/// The arrows of a function with `a in (…)` parameters, each with what its type parameters stand for.
pub(super) type Choices = Rc<[(Vec<(TypeParameterId, Type)>, Type)]>;

/// The checks of function bodies.
#[derive(Default)]
pub(super) struct Functions {
    choices: FxHashMap<FunctionId, Choices>,
    /// The check that is under way, and how many have been begun.
    current: Option<CheckId>,
    begun: u32,
}

impl Functions {
    pub fn choices(&self, function: FunctionId) -> Option<Choices> {
        self.choices.get(&function).cloned()
    }

    pub fn current_check(&self) -> Option<CheckId> {
        self.current
    }
}

impl Checker<'_> {
    pub fn header(&mut self, id: FunctionId) -> Answer<Header> {
        let function = &self.program[id];
        let bodies = if let Body::Multi(branches) = &function.body { &branches[..] } else { &[id] };
        let mut signatures = Vec::new();
        for &body in bodies {
            let declared = &self.program[body];
            if (self.program.needs_own_type(id) || self.program.needs_own_type(body))
                && matches!(declared.annotation, Annotation::None)
            {
                let name = self.function_name(body);
                self.report(
                    Diagnostic::new(
                        Code::NeedsAnnotation,
                        declared.span,
                        format!("{name} needs a result type"),
                    )
                    .here(format!(
                        "it is recursive, and {}",
                        self.why_annotated(body).unwrap_or(MULTI_STATES)
                    ))
                    .help("write `-> Type` after its parameters"),
                );
            }
            let start = self.save();
            let module = std::mem::replace(&mut self.elaborator.module, declared.module);
            self.add_signatures(body, &mut Vec::new(), &mut signatures)?;
            self.elaborator.module = module;
            self.restore(start);
        }
        self.declare_open(id, &signatures);
        let complete = signatures.iter().all(|signature| signature.result.is_some());
        let declared = complete.then(|| self.intersect_signatures(id, &signatures));
        Ok(Header { function: id, signatures, declared })
    }

    /// Checks the body or bodies, and gives the function's type.
    pub fn function(&mut self, header: Header) -> Answer<Type> {
        let Header { function, mut signatures, declared } = header;
        // What inference remembers of one check of a body would mislead it in another.
        let remembered = self.inference.take_memory();
        let mut checks = Vec::with_capacity(signatures.len());
        for signature in &mut signatures {
            let (check, result) = self.body(signature, Expect::Nothing);
            signature.result = Some(result);
            checks.push(check);
            self.inference.take_memory();
        }
        self.inference.restore_memory(remembered);
        self.check_corec(&signatures);
        if let Body::Multi(branches) = &self.program[function].body {
            self.overloads(function, &mut signatures)?;
            for &branch in branches {
                let own: Vec<Signature> =
                    signatures.iter().filter(|s| s.function == branch).cloned().collect();
                let ty = self.intersect_signatures(branch, &own);
                self.record(Fact::Function(branch, ty));
            }
        }
        let ty = declared.unwrap_or_else(|| self.intersect_signatures(function, &signatures));
        let is_only = signatures.len() == 1;
        for (check, signature) in checks.into_iter().zip(signatures) {
            let arrow = if is_only { ty } else { self.arrow(&signature) };
            self.record_check(check, signature, arrow);
        }
        Ok(ty)
    }

    pub fn record_check(&mut self, id: CheckId, signature: Signature, arrow: Type) {
        let Signature { function, bindings, binders, parameters, .. } = signature;
        let choices = bindings.iter().filter(|_| self.has_choices(function)).map(|&(_, ty)| ty).collect();
        let check =
            Check { id, parent: self.functions.current, function, arrow, binders, choices, parameters };
        self.record(Fact::Check(Box::new(check)));
    }

    /// Functions that see each other, or one that sees none of its neighbours.
    pub fn local_functions(&mut self, group: &[(VariableId, FunctionId)]) -> Answer<()> {
        let (mut headers, mut unannotated) = (Vec::new(), Vec::new());
        for &(variable, function) in group {
            if self.is_reconstructed(function) {
                unannotated.push(self.unannotated(function, Some(variable)));
                continue;
            }
            let header = self.header(function)?;
            self.scope.bind(variable, header.declared.unwrap_or(Type::ERROR));
            self.scope.define(variable, Definition::Function(function));
            headers.push((variable, function, header));
        }
        if !unannotated.is_empty() {
            self.reconstruct(&unannotated)?;
        }
        for (variable, function, header) in headers {
            let ty = self.function_or_result(header, Some(variable))?;
            self.record(Fact::Function(function, ty));
            self.bind(variable, ty);
            self.scope.define(variable, Definition::Function(function));
        }
        Ok(())
    }

    /// Checks one body under one signature, and gives its result type. `inferred` serves if it declares none.
    pub fn body(&mut self, signature: &Signature, inferred: Expect) -> (CheckId, Type) {
        let function = &self.program[signature.function];
        let check = CheckId(self.functions.begun);
        self.functions.begun += 1;
        let outer = self.functions.current.replace(check);
        let module = std::mem::replace(&mut self.elaborator.module, function.module);
        let start = self.save();
        for &(parameter, ty) in &signature.bindings {
            self.elaborator.bind_parameter(parameter, ty);
        }
        for (parameter, &ty) in function.parameters.iter().zip(&signature.parameters) {
            self.bind(parameter.variable, ty);
            if parameter.in_out {
                self.flow.assign(parameter.variable, ty);
            }
        }
        let expect = match (signature.result, function.annotation) {
            (Some(result), Annotation::Result(written) | Annotation::Interface(written)) => {
                Expect::Must(result, Reason::Result(self.program[written].span))
            }
            _ => inferred,
        };
        let found = match function.body {
            Body::Expr(body) => {
                self.function_body(body, function.parameters.iter().any(|parameter| parameter.in_out), expect)
            }
            Body::Multi(_) | Body::Builtin(_) | Body::Host(_) => Type::ANY,
        };
        self.restore(start);
        self.functions.current = outer;
        self.elaborator.module = module;
        (check, signature.result.unwrap_or(found))
    }

    pub fn arrow(&mut self, signature: &Signature) -> Type {
        let result = signature.result.unwrap_or(Type::ERROR);
        let types = &self.elaborator.types;
        let dependent = signature.parameters.iter().chain([&result]).any(|&ty| types.has_value_variables(ty));
        let values = if dependent { self.parameter_values(signature.function) } else { Vec::new() };
        self.types().close(&signature.binders, &values, &signature.parameters, result)
    }

    /// The unknowns that stand for the function's parameters in types.
    pub fn parameter_values(&mut self, function: FunctionId) -> Vec<Variable> {
        let parameters = &self.program[function].parameters;
        parameters.iter().map(|parameter| self.elaborator.value_variable(parameter.variable)).collect()
    }

    fn intersect_signatures(&mut self, function: FunctionId, signatures: &[Signature]) -> Type {
        let arrows: Vec<Type> = signatures.iter().map(|signature| self.arrow(signature)).collect();
        if signatures.iter().any(|signature| self.has_choices(signature.function)) {
            let bindings = signatures.iter().map(|signature| signature.bindings.clone());
            self.functions.choices.insert(function, bindings.zip(arrows.iter().copied()).collect());
        }
        if arrows.is_empty() { Type::ERROR } else { self.types().intersection_all(arrows) }
    }

    pub fn has_choices(&self, function: FunctionId) -> bool {
        self.program[function].type_parameters.iter().any(|&parameter| self.is_choice(parameter))
    }

    pub fn is_choice(&self, parameter: TypeParameterId) -> bool {
        matches!(self.program[parameter].form, ParameterForm::Choice(_))
    }

    /// Adds the signatures for every way to bind the type parameters that `bindings` lacks.
    fn add_signatures(
        &mut self,
        id: FunctionId,
        bindings: &mut Vec<(TypeParameterId, Type)>,
        signatures: &mut Vec<Signature>,
    ) -> Answer<()> {
        let function = &self.program[id];
        let Some(&parameter) = function.type_parameters.get(bindings.len()) else {
            return self.add_arrows(id, bindings, signatures);
        };
        let choices: Vec<Type> = match &self.program[parameter].form {
            ParameterForm::Choice(choices) => choices.iter().map(|&choice| self.choice(choice)).collect(),
            _ => vec![self.type_parameter(parameter)?],
        };
        for &choice in &choices {
            if choices.len() > 1 && signatures.len() >= MOST_CHOICES {
                let message =
                    format!("this function has more than {MOST_CHOICES} combinations of types to check");
                self.give_up(Diagnostic::new(Code::Limit, function.span, message));
                break;
            }
            self.elaborator.bind_parameter(parameter, choice);
            bindings.push((parameter, choice));
            crate::stack::grow(|| self.add_signatures(id, bindings, signatures))?;
            bindings.pop();
        }
        Ok(())
    }

    /// One of the types or operators after `in`.
    fn choice(&mut self, written: TypeExprId) -> Type {
        let ty = self.elaborator.of_any_kind(written);
        let ty = self.with_obligations_met(ty, self.program[written].span);
        self.refined(ty)
    }

    pub fn type_parameter(&mut self, parameter: TypeParameterId) -> Answer<Variable> {
        let variable = self.elaborator.declare_parameter(parameter);
        let obligations = std::mem::take(&mut self.elaborator.obligations);
        self.discharge(obligations)?;
        self.refuse_mutable_in_bound(variable, self.program[parameter].span);
        Ok(variable)
    }

    fn add_arrows(
        &mut self,
        id: FunctionId,
        bindings: &[(TypeParameterId, Type)],
        signatures: &mut Vec<Signature>,
    ) -> Answer<()> {
        let function = &self.program[id];
        let binders = bindings.iter().filter(|&&(parameter, _)| !self.is_choice(parameter));
        let mut signature = Signature {
            function: id,
            bindings: bindings.to_vec(),
            binders: binders.map(|&(_, variable)| variable).collect(),
            parameters: Vec::new(),
            result: None,
        };
        if let Annotation::Interface(written) = function.annotation {
            return self.add_interface(signature, written, signatures);
        }
        for parameter in &function.parameters {
            let ty = match parameter.annotation {
                Some(written) => self.annotation(written),
                None => self
                    .missing_annotation(parameter.variable, self.why_annotated(id).unwrap_or(MULTI_STATES)),
            };
            self.scope.bind(parameter.variable, ty);
            signature.parameters.push(ty);
        }
        signature.result = match function.annotation {
            Annotation::Result(written) => Some(self.annotation(written)),
            _ => self.program.needs_own_type(id).then_some(Type::ERROR),
        };
        signatures.push(signature);
        Ok(())
    }

    fn add_interface(
        &mut self,
        base: Signature,
        written: TypeExprId,
        signatures: &mut Vec<Signature>,
    ) -> Answer<()> {
        let function = &self.program[base.function];
        let interface = self.annotation(written);
        let Some(arrows) = self.interface_arrows(function, interface, written)? else {
            let parameters = vec![Type::ERROR; function.parameters.len()];
            signatures.push(Signature { parameters, result: Some(Type::ERROR), ..base });
            return Ok(());
        };
        let values = self.parameter_values(base.function);
        for arrow in arrows {
            let own = self.types().rigid_binders(arrow);
            let opened = self.types().open(arrow, &own, &values);
            for (parameter, &ty) in function.parameters.iter().zip(&opened.parameters) {
                self.scope.bind(parameter.variable, ty);
                let Some(annotation) = parameter.annotation else { continue };
                let annotated = self.annotation(annotation);
                if !self.is_subtype(ty, annotated)? {
                    let error = self.mismatch(self.program[annotation].span, ty, annotated);
                    self.report(
                        error.label(self.program[written].span, "the parameter's type comes from here"),
                    );
                }
            }
            signatures.push(Signature {
                binders: [&base.binders[..], &own].concat(),
                parameters: opened.parameters,
                result: Some(opened.result),
                ..base.clone()
            });
        }
        Ok(())
    }

    /// The arrows whose intersection is the interface; `None` after an error.
    fn interface_arrows(
        &mut self,
        function: &Function,
        interface: Type,
        written: TypeExprId,
    ) -> Answer<Option<Vec<Type>>> {
        if self.has_error(interface) {
            return Ok(None);
        }
        let arity = function.parameters.len();
        if let [clause] = &self.types().arrows(interface, arity)?[..] {
            let all = self.types().intersection_all(clause.positive.iter().copied());
            if !clause.positive.is_empty() && self.types().is_equivalent(all, interface)? {
                return Ok(Some(clause.positive.clone()));
            }
            if clause.positive.is_empty() {
                let arrow = self.types().any_function(arity);
                if self.types().is_equivalent(arrow, interface)? {
                    return Ok(Some(vec![arrow]));
                }
            }
        }
        let span = self.program[written].span;
        let error = match self.only_arity(interface) {
            Some(other) if other != arity => {
                let (has, takes) = (count(arity, "parameter"), count(other, "argument"));
                Diagnostic::new(
                    Code::Arity,
                    span,
                    format!("the function has {has}, but its type takes {takes}"),
                )
            }
            _ => Diagnostic::new(Code::BadType, span, "expected a function type, or an intersection of them")
                .help("to give only the result type, write `->` in place of `:`"),
        };
        self.report(error);
        Ok(None)
    }

    /// The number of arguments, if the type has only functions and they agree on it.
    pub fn only_arity(&mut self, ty: Type) -> Option<usize> {
        if let Some(Shape::Function(arity)) = self.only_shape(ty) { Some(arity) } else { None }
    }

    pub fn only_shape(&mut self, ty: Type) -> Option<Shape> {
        let outline = self.types().outline(ty);
        let [(shape, _)] = outline.shapes[..] else { return None };
        (*outline == Outline { shapes: outline.shapes.clone(), ..Outline::default() }).then_some(shape)
    }

    /// A delayed call must know which codatatype it stands for before its body has run.
    fn check_corec(&mut self, signatures: &[Signature]) {
        let mut previous: Option<(FunctionId, TypeDeclarationId)> = None;
        for signature in signatures {
            let function = &self.program[signature.function];
            let Some(result) = signature.result.filter(|&result| function.corec && !self.has_error(result))
            else {
                continue;
            };
            match self.only_shape(result) {
                Some(Shape::Nominal(codata))
                    if matches!(self.program[codata].definition, TypeDefinition::Codata(_))
                        && previous.is_none_or(|(id, other)| id != signature.function || other == codata) =>
                {
                    previous = Some((signature.function, codata));
                }
                _ => {
                    let span = match function.annotation {
                        Annotation::Result(written) | Annotation::Interface(written) => {
                            self.program[written].span
                        }
                        Annotation::None => function.span,
                    };
                    let shown = self.show(result);
                    self.report(
                        Diagnostic::new(
                            Code::BadType,
                            span,
                            "the result of a `corec fn` must be one codatatype",
                        )
                        .here(format!("the result is `{shown}`"))
                        .help("declare the type with `codata`, or remove `corec`"),
                    );
                }
            }
        }
    }
}
