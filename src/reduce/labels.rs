//! Run-time types, the simple way: in a program that tests a function's type, every function value has a label,
//! and every call works out its environment at once.

use std::convert::Infallible;

use la_arena::{Idx, RawIdx};

use super::{
    Outcome, Reducer, Value,
    limits::{error, stuck},
    stack::look_up,
    value::Head,
};
use crate::{
    diagnostic::Code,
    relabel::{self, Catalogue, Environment, Label, Relabeller, Seen, Values},
    term::{ExprId, ExprKind, FunctionId, Program, VariableId},
    types::{Type, Types},
    typing::Typing,
};

/// The variable that holds a body's environment, as an Int.
const ENVIRONMENT: VariableId = Idx::from_raw(RawIdx::from_u32(u32::MAX));

pub struct Labels {
    relabeller: Relabeller,
    first_bytes: usize,
    paid_work: u64,
}

/// What [`Head::Labelled`] adds to a function.
#[derive(Clone, Copy)]
pub struct Labelled {
    label: Label,
    environment: Environment,
    /// It is about to be called, and the environment is already that of its body.
    is_settled: bool,
}

impl Labels {
    pub fn new(program: &Program, typing: &Typing, types: &mut Types) -> Option<Labels> {
        let catalogue =
            relabel::is_asked_for(typing, types).then(|| Catalogue::new(program, typing, types))?;
        let relabeller = Relabeller::new(catalogue.ok()?);
        Some(Labels { first_bytes: relabeller.memory(types), paid_work: relabeller.work(types), relabeller })
    }
}

impl Value {
    /// The value without its label, if it has one.
    pub(super) fn bare(&self) -> &Value {
        if let Some(Head::Labelled(_)) = self.head() { &self.parts()[0] } else { self }
    }

    fn carried(&self) -> Option<(Label, Environment)> {
        match (self, self.head()) {
            (_, Some(Head::Labelled(own))) => Some((own.label, own.environment)),
            (&Value::Function(function), _) => Some((function.into(), Environment::TOP)),
            _ => None,
        }
    }
}

impl Reducer<'_> {
    fn environment(&self) -> Environment {
        match self.types_of_functions.as_ref().and_then(|_| look_up(&self.stack.variables, ENVIRONMENT)) {
            Some(&Value::Int(index)) => Environment(index as u32),
            _ => Environment::TOP,
        }
    }

    fn labelled(
        &self,
        function: &Value,
        (label, environment): (Label, Environment),
        is_settled: bool,
    ) -> Value {
        self.heap.node(Head::Labelled(Labelled { label, environment, is_settled }), [function.bare().clone()])
    }

    /// Labels the value of `expr`, if that makes or names a function.
    pub(super) fn label(&self, expr: ExprId, value: Value) -> Value {
        let Some(catalogue) = self.types_of_functions.as_ref().map(|it| it.relabeller.catalogue()) else {
            return value;
        };
        let label = match self.program[expr].kind {
            ExprKind::Closure(function) => Some(function.into()),
            ExprKind::Variable(_) => catalogue.named_function(self.program, expr).map(Label::from),
            _ => catalogue.constructor_label(expr),
        };
        match label {
            Some(label) => self.labelled(&value, (label, self.environment()), false),
            None => value,
        }
    }

    /// The value of `expr`, which gives `function` its type arguments.
    pub(super) fn instantiate(&mut self, expr: ExprId, function: Value) -> Outcome<Value> {
        let around = self.environment();
        let (Some(labels), Some(carried)) = (&mut self.types_of_functions, function.carried()) else {
            return Ok(function);
        };
        let environment = labels.relabeller.instantiate(self.types, expr, around, carried);
        self.pay_for_types().map(|()| self.labelled(&function, (carried.0, environment), false))
    }

    /// Gives the operand at `first`, if the call names it, the type arguments that the call has.
    pub(super) fn label_callee(&mut self, call: ExprId, callee: ExprId, first: usize) -> Outcome<()> {
        let around = self.environment();
        let Some(Labels { relabeller, .. }) = &mut self.types_of_functions else { return Ok(()) };
        let Some(function) = relabeller.catalogue().named_function(self.program, callee) else {
            return Ok(());
        };
        let carried = (function.into(), relabeller.call(self.types, call, around));
        let is_settled = relabeller.catalogue().is_settled(call);
        self.stack.operands[first] = self.labelled(&self.stack.operands[first], carried, is_settled);
        self.pay_for_types()
    }

    /// Binds the environment of `body`, whose function is `callee` and whose arguments are the operands from `first` on.
    pub(super) fn bind_environment(&mut self, callee: &Value, body: FunctionId, first: usize) -> Outcome<()> {
        let Some(labels) = &mut self.types_of_functions else { return Ok(()) };
        let Some((_, own)) = callee.carried() else { return stuck("a function without a label") };
        let Ok(environment) = match callee.head() {
            Some(Head::Labelled(Labelled { is_settled: true, .. })) => Ok(own),
            _ => {
                let arguments = &self.stack.operands[first..];
                labels.relabeller.enter(self.types, &mut Looker(self.program), (body.into(), own), arguments)
            }
        };
        self.stack.variables.push((ENVIRONMENT, Value::Int(environment.0.into())));
        self.pay_for_types()
    }

    /// `None` if it cannot be decided.
    pub(super) fn function_belongs(&mut self, function: &Value, tested: Type) -> Outcome<Option<bool>> {
        let (Some(labels), Some(carried)) = (&mut self.types_of_functions, function.carried()) else {
            return Ok(None);
        };
        let answer = labels.relabeller.test(self.types, carried, tested);
        self.pay_for_types().map(|()| answer)
    }

    fn pay_for_types(&mut self) -> Outcome<()> {
        let Some(labels) = &mut self.types_of_functions else { return Ok(()) };
        let bytes = labels.relabeller.memory(self.types).saturating_sub(labels.first_bytes);
        let work = labels.relabeller.work(self.types);
        self.budget.spend(work - std::mem::replace(&mut labels.paid_work, work))?;
        if bytes > relabel::MAX_BYTES {
            error(Code::Memory, relabel::TOO_LARGE)
        } else {
            self.require_room(bytes)
        }
    }
}

struct Looker<'a>(&'a Program);

impl Values for Looker<'_> {
    type Value = Value;
    type Error = Infallible;

    fn look<'v>(&self, value: &'v Value) -> Seen<'v, Value> {
        let function = |function: FunctionId| Seen::Function(self.0[function].parameters.len());
        match value.bare() {
            &Value::Int(number) => Seen::Int(number),
            Value::Float(_) => Seen::Float,
            Value::String(_) => Seen::String(value.text()),
            Value::Unit => Seen::Tuple(&[]),
            &Value::Atom(constructor) => Seen::Cell(constructor, &[]),
            &Value::Function(id) => function(id),
            &Value::Constructor(constructor) => Seen::Function(self.0[constructor].arity),
            Value::Node(node) => match &node.head {
                &Head::Cell(constructor) => Seen::Cell(constructor, &node.parts),
                Head::Tuple | Head::Call | Head::Labelled(_) => Seen::Tuple(&node.parts),
                Head::Record(labels) => {
                    Seen::Record(labels.iter().map(|label| label.text().into()).collect(), &node.parts)
                }
                Head::Collection(kind) => Seen::Collection(
                    *kind,
                    node.parts.iter().take(crate::relabel::MAX_PARTS + 1).cloned().collect(),
                ),
                &Head::Closure(id, _) => function(id),
                &Head::Packed(sort, _) => Seen::Packed(sort),
                &Head::Suspension(codatatype, _) => Seen::Codata(codatatype),
            },
        }
    }

    fn carried(
        &mut self,
        function: &Value,
        _: &mut Relabeller,
        _: &mut Types,
    ) -> Result<Option<(Label, Environment)>, Infallible> {
        Ok(function.carried())
    }
}
