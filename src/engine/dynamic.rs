//! Calls whose arguments are checked against the function's type when they are made.

mod misfit;

use std::any::Any;

use ctsc_runtime::{Role, TaskHandle, View, Vm};
use la_arena::Idx;
use rustc_hash::FxHashMap;

use super::{
    Analysis, Error, Value,
    convert::{Reader, Writer},
    instance::Heap,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    stack,
    term::{FunctionId, Opaque, Program, TypeDefinition},
    types::{Extent, Limit, Node, Shape, Type, Types},
};

type Raw = ctsc_runtime::Value;

pub(super) fn call(
    mut heap: Heap<'_>,
    state: &mut dyn Any,
    name: &str,
    arguments: Vec<Value>,
) -> Result<Value, Error> {
    let values = checked_call(&mut heap, name, arguments)?;
    let result = heap.run(state, |vm, host| vm.call(values[0].tag().index(), &values, host))?;
    Reader::new(heap).value(result)
}

pub(super) fn start(mut heap: Heap<'_>, name: &str, arguments: Vec<Value>) -> Result<TaskHandle, Error> {
    let values = checked_call(&mut heap, name, arguments)?;
    Ok(heap.vm.start_task(values[0].tag().index(), &values)?)
}

/// The function's closure, followed by the arguments.
fn checked_call(heap: &mut Heap<'_>, name: &str, arguments: Vec<Value>) -> Result<Vec<Raw>, Error> {
    let (function, closure) = heap.program.export(name)?;
    let mut values = stack::with_room(|| {
        let values = Writer::new(heap.reborrow()).values::<Value>(&arguments);
        let values = values.map_err(|error| misfit::locate_unwritable(heap, function, &arguments, error));
        // They may be deep, so they too are dropped where there is room.
        drop(arguments);
        let values = values?;
        require_arguments(&mut heap.program.analysis(), heap.vm, function, &values).map(|()| values)
    })?;
    values.insert(0, closure);
    Ok(values)
}

fn require_arguments(
    analysis: &mut Analysis,
    vm: &mut Vm,
    function: FunctionId,
    arguments: &[Raw],
) -> Result<(), Error> {
    let ty = analysis.type_of(function);
    let Analysis { program, checked, .. } = analysis;
    let (span, arity) = (program[function].span, program[function].parameters.len());
    if arguments.len() != arity {
        let message =
            format!("the host passed {} argument(s) to a function that takes {arity}", arguments.len());
        return Err(analysis.error(Diagnostic::new(Code::Arity, span, message)));
    }
    let domain = widest_domain(&mut checked.types, ty, arity)?;
    let packed = if let [only] = arguments { *only } else { vm.tuple(arguments)? };
    let mut membership = Membership { program, types: &mut checked.types, vm, answers: FxHashMap::default() };
    if membership.holds(packed, domain)? {
        return Ok(());
    }
    let misfit = membership.misfit(packed, domain)?;
    let message = format!(
        "the host's arguments do not fit this function: {}",
        misfit.describe(analysis, vm, function)?
    );
    let mut diagnostic = Diagnostic::new(Code::TypeMismatch, span, message)
        .here(format!("it accepts `{}`", analysis.show(domain)));
    if misfit.is_opaque() {
        diagnostic =
            diagnostic.note("a function or codata is known only by its kind; pass it to a typed `Function`");
    }
    Err(analysis.error(diagnostic))
}

/// The arguments that the function accepts with each type parameter at its bound.
fn widest_domain(types: &mut Types, function: Type, arity: usize) -> Result<Type, Limit> {
    let mut instances = Vec::new();
    for arrow in types.arrows(function, arity)?.into_iter().take(1).flat_map(|clause| clause.positive) {
        let Node::Arrow(declared) = types[arrow].clone() else { continue };
        if declared.binders.is_empty() {
            instances.push(arrow);
        } else if !declared.dependent && !declared.binders.iter().any(|&bound| types.is_operator(bound)) {
            // A bound may mention the parameters before it.
            let mut arguments = vec![Type::ANY; declared.binders.len()];
            for index in 0..arguments.len() {
                let bound = types.open(arrow, &arguments, &[]).bounds[index];
                arguments[index] = bound;
            }
            instances.push(types.instantiate(arrow, &arguments));
        }
    }
    if instances.is_empty() {
        return Ok(Type::NEVER);
    }
    let function = types.intersection_all(instances);
    types.domain(function, arity, &[])
}

#[doc(hidden)]
impl From<Limit> for Error {
    fn from(_: Limit) -> Error {
        Error::new(Code::Limit, "these types are too complex to compare")
    }
}

/// Decides whether values in the heap have a closed type. What it cannot see into, it refuses.
struct Membership<'a> {
    program: &'a Program,
    types: &'a mut Types,
    vm: &'a mut Vm,
    /// Keeps shared parts and overlapping alternatives from being walked again.
    answers: FxHashMap<(Raw, Type), bool>,
}

impl Membership<'_> {
    fn holds(&mut self, value: Raw, ty: Type) -> Result<bool, Error> {
        if let Some(&known) = self.answers.get(&(value, ty)) {
            return Ok(known);
        }
        self.vm.charge(1)?;
        let answer = stack::grow(|| self.decide(value, ty))?;
        if value.is_pointer() {
            self.answers.insert((value, ty), answer);
        }
        Ok(answer)
    }

    fn decide(&mut self, value: Raw, ty: Type) -> Result<bool, Error> {
        // An outline is too wide where a type has variables, or is too complex.
        if self.types.has_variables(ty) {
            return Ok(false);
        }
        let ty = self.types.simplify(ty)?;
        let outline = self.types.outline(ty);
        let shape = match value.view() {
            View::Int(number) => {
                return Ok(outline.ints.iter().any(|&(low, high)| (low..=high).contains(&number)));
            }
            View::Float(_) => return Ok(outline.floats),
            View::String(text) => {
                let listed =
                    self.program.names.find(text).is_some_and(|name| outline.strings.contains(&name));
                return Ok(listed != outline.other_strings);
            }
            View::Tuple(components) => Some(Shape::Tuple(components.len())),
            View::Record(_) => Some(Shape::Record),
            View::Closure(function) => {
                Some(Shape::Function(self.vm.image().arities[function as usize] as usize))
            }
            View::Cell(tag, _) => match self.vm.image().constructors[tag as usize].role {
                Role::Codata(_) => None,
                Role::Opaque(_) => return self.opaque_holds(value, Idx::from_raw(tag.into()), ty),
                _ => Some(Shape::Cell(Idx::from_raw(tag.into()))),
            },
            View::Array(_) => {
                self.program.collection_type(ctsc_runtime::Collection::Array).map(Shape::Nominal)
            }
            View::Collection(kind) => self.program.collection_type(kind).map(Shape::Nominal),
            View::Packed(sort, _) => self.program.packed_type(sort).map(Shape::Nominal),
            View::Host(index) => self.opaque(Opaque::Host(index)),
            View::Suspension(_) => None,
        };
        let Some(shape) = shape else { return Ok(self.types.is_subtype(Type::ANY, ty)?) };
        match (outline.extent(shape), shape) {
            (Extent::All, _) => Ok(true),
            (Extent::None, _) | (_, Shape::Function(_)) => Ok(false),
            // Nothing says what groups a pattern has.
            _ if matches!(value.view(), View::Packed(..)) => Ok(false),
            (_, Shape::Record) => self.record_holds(value, ty),
            (_, Shape::Tuple(_) | Shape::Cell(_)) => {
                let products = self.types.products(ty, shape, value.fields().len())?;
                self.any(products, |this, product| this.all(value.fields().iter().copied().zip(product)))
            }
            (_, Shape::Nominal(declaration)) => {
                let arity = self.program[declaration].parameters.len();
                let members = self.types.nominal_arguments(ty, declaration, arity)?;
                self.any(members, |this, arguments| {
                    let member = this.types.nominal(declaration, &arguments);
                    let elements =
                        value.some_contents(usize::MAX).into_iter().zip(arguments.iter().copied().cycle());
                    Ok(this.types.is_subtype(member, ty)? && this.all(elements)?)
                })
            }
        }
    }

    /// Goes by the fields, unless the type has a parameter of which they say nothing.
    fn opaque_holds(
        &mut self,
        value: Raw,
        constructor: crate::term::ConstructorId,
        ty: Type,
    ) -> Result<bool, Error> {
        let Some(declaration) = self.program[constructor].owner.nominal() else { return Ok(false) };
        let unknowns: Vec<_> = self.program[declaration]
            .parameters
            .iter()
            .map(|_| self.types.variable(None, Type::ANY))
            .collect();
        let generic = self.types.codata_cells(declaration, &unknowns);
        let members = self.types.nominal_arguments(ty, declaration, unknowns.len())?;
        self.any(members, |this, mut arguments| {
            if arguments.iter().all(|&argument| argument == Type::ANY) {
                let all = this.types.nominal(declaration, &arguments);
                return Ok(this.types.is_subtype(all, ty)?);
            }
            for (argument, &unknown) in arguments.iter_mut().zip(&unknowns) {
                if !this.types.mentions(generic, &[unknown]) {
                    *argument = Type::ANY;
                }
            }
            let (member, cells) = (
                this.types.nominal(declaration, &arguments),
                this.types.codata_cells(declaration, &arguments),
            );
            let fields = this.types.cell_fields(cells, constructor, value.fields().len())?;
            Ok(this.types.is_subtype(member, ty)? && this.all(value.fields().iter().copied().zip(fields))?)
        })
    }

    fn record_holds(&mut self, record: Raw, ty: Type) -> Result<bool, Error> {
        let cases = self.types.records(ty)?;
        self.any(cases, |this, case| {
            let mut present = Vec::new();
            for field in &case.fields {
                match this.vm.record_field_named(record, &this.program.names[field.label]) {
                    Some(value) => present.push((value, field.ty)),
                    None if field.optional => {}
                    None => return Ok(false),
                }
            }
            let mut others = record.fields().to_vec();
            for (value, _) in &present {
                if let Some(index) = others.iter().position(|other| other == value) {
                    others.swap_remove(index);
                }
            }
            for escape in case.escapes {
                if !this.any(&others, |this, &value| this.holds(value, escape))? {
                    return Ok(false);
                }
            }
            let others =
                others.into_iter().filter(|_| case.rest != Type::ANY).map(|value| (value, case.rest));
            this.all(present.into_iter().chain(others))
        })
    }

    fn opaque(&self, opaque: Opaque) -> Option<Shape> {
        let mut declarations = self.program.type_declarations.iter();
        let found = declarations
            .find(|(_, known)| matches!(known.definition, TypeDefinition::Opaque(kind) if kind == opaque));
        found.map(|(declaration, _)| Shape::Nominal(declaration))
    }

    fn all(&mut self, parts: impl IntoIterator<Item = (Raw, Type)>) -> Result<bool, Error> {
        Ok(!self.any(parts, |this, (value, ty)| Ok(!this.holds(value, ty)?))?)
    }

    fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        for item in items {
            if test(self, item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
