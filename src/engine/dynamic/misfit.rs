//! Names the part of an argument that does not fit, such as `state.players[2].score`.

use ctsc_runtime::{Collection, Role, Tag, View, Vm};
use la_arena::Idx;

use super::{Membership, Raw};
use crate::{
    diagnostic::{Code, Diagnostic},
    engine::{Analysis, Error, Value, instance::Heap},
    term::FunctionId,
    types::{Extent, Shape, Type},
};

/// How much of a value, or of the two ends of a path, is shown.
const SHOWN_CHARACTERS: usize = 60;
const SHOWN_STEPS: usize = 8;

#[derive(Clone)]
enum Step {
    Field(String),
    Component(usize),
    Element(usize),
    /// To the rest of a list.
    Tail,
    /// To the value under a key, which is shown.
    Entry(String),
    /// To a key or a member, or within the tree of a dictionary.
    Within,
}

/// A part of a value and the type that it should have. `None` is a field that is missing.
type Part = (Step, Option<Raw>, Type);

pub(super) struct Misfit {
    path: Vec<Step>,
    value: Option<Raw>,
    expected: Type,
}

impl Membership<'_> {
    /// `value` is not of the type. Where that is a union, the alternative with the fewest faults is followed.
    pub(super) fn misfit(&mut self, value: Raw, ty: Type) -> Result<Misfit, Error> {
        let mut misfit = Misfit { path: Vec::new(), value: Some(value), expected: ty };
        while let Some(value) = misfit.value {
            let mut nearest: Option<Vec<Part>> = None;
            for parts in self.alternatives(value, misfit.expected)? {
                let mut faults = Vec::new();
                for part in parts {
                    if !part.1.map_or(Ok(false), |value| self.holds(value, part.2))? {
                        faults.push(part);
                    }
                }
                if nearest.as_ref().is_none_or(|nearest| faults.len() < nearest.len()) {
                    nearest = Some(faults);
                }
            }
            let Some((mut step, part, expected)) = nearest.into_iter().flatten().next() else { break };
            if let Step::Entry(key) = &mut step {
                let contents = value.some_contents(usize::MAX);
                // A dictionary's node has its left subtree before its entry.
                let entries = &contents[usize::from(!value.has_tag(Collection::Table.tag()))..];
                let entry = entries.chunks_exact(2).find(|entry| Some(entry[1]) == part);
                *key = entry.map_or(Ok(String::new()), |entry| shown(self.vm, entry[0]))?;
            }
            misfit.path.push(step);
            (misfit.value, misfit.expected) = (part, expected);
        }
        Ok(misfit)
    }

    /// For each way in which the type has values of this one's shape, what its parts must be.
    fn alternatives(&mut self, value: Raw, ty: Type) -> Result<Vec<Vec<Part>>, Error> {
        let ty = self.types.simplify(ty)?;
        let shape = match value.view() {
            View::Record(_) => Some(Shape::Record),
            View::Tuple(components) => Some(Shape::Tuple(components.len())),
            View::Cell(tag, _) => Some(Shape::Cell(Idx::from_raw(tag.into()))),
            View::Array(_) => self.program.collection_type(Collection::Array).map(Shape::Nominal),
            View::Collection(kind) => self.program.collection_type(kind).map(Shape::Nominal),
            _ => None,
        };
        let outline = self.types.outline(ty);
        let Some(shape) = shape.filter(|&shape| !matches!(outline.extent(shape), Extent::None)) else {
            return Ok(Vec::new());
        };
        let (parts, alternatives) = match shape {
            Shape::Record => return self.record_alternatives(value, ty),
            Shape::Nominal(declaration) => {
                let arity = self.program[declaration].parameters.len();
                (value.some_contents(usize::MAX), self.types.nominal_arguments(ty, declaration, arity)?)
            }
            _ => (value.fields().to_vec(), self.types.products(ty, shape, value.fields().len())?.to_vec()),
        };
        let role = matches!(shape, Shape::Cell(_))
            .then(|| self.vm.image().constructors[value.tag().0 as usize].role);
        let is_table = value.has_tag(Collection::Table.tag());
        let step = |index| match (role, index) {
            (_, 0) if value.has_tag(Tag::CONS) => Step::Element(0),
            _ if value.has_tag(Tag::CONS) => Step::Tail,
            (Some(Role::Dict), 2) => Step::Entry(String::new()),
            (Some(Role::Dict | Role::Set), _) => Step::Within,
            _ if is_table => {
                if index % 2 == 1 {
                    Step::Entry(String::new())
                } else {
                    Step::Within
                }
            }
            _ if matches!(shape, Shape::Nominal(_)) => Step::Element(index),
            _ => Step::Component(index),
        };
        let typed = |types: Vec<Type>| {
            let parts = parts.iter().zip(types.into_iter().cycle()).enumerate();
            parts.map(|(index, (&part, ty))| (step(index), Some(part), ty)).collect()
        };
        Ok(alternatives.into_iter().map(typed).collect())
    }

    fn record_alternatives(&mut self, record: Raw, ty: Type) -> Result<Vec<Vec<Part>>, Error> {
        let part = |field: &crate::types::Field| {
            let label = &self.program.names[field.label];
            let value = self.vm.record_field_named(record, label);
            (value.is_some() || !field.optional).then(|| (Step::Field(label.to_owned()), value, field.ty))
        };
        Ok(self.types.records(ty)?.iter().map(|case| case.fields.iter().filter_map(part).collect()).collect())
    }
}

impl Misfit {
    pub(super) fn describe(
        &self,
        analysis: &mut Analysis,
        vm: &mut Vm,
        function: FunctionId,
    ) -> Result<String, Error> {
        let subject = match (analysis.program[function].parameters.len(), &self.path[..]) {
            (1, path) => written(analysis, function, 0, path),
            (_, [Step::Component(index), path @ ..]) => written(analysis, function, *index, path),
            _ => "the tuple of them".to_owned(),
        };
        let found = self.value.map_or(Ok("missing".to_owned()), |value| shown(vm, value))?;
        Ok(format!("{subject} is {found}, but must be of the type `{}`", analysis.show(self.expected)))
    }

    pub(super) fn is_opaque(&self) -> bool {
        self.value.is_some_and(|value| matches!(value.view(), View::Closure(_) | View::Suspension(_)))
    }
}

fn shown(vm: &mut Vm, value: Raw) -> Result<String, Error> {
    Ok(shortened(vm.show(value)?))
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// The path from the parameter with this index.
fn written(analysis: &Analysis, function: FunctionId, parameter: usize, path: &[Step]) -> String {
    let (mut steps, mut skipped) = (Vec::new(), 0);
    for step in path {
        match step {
            Step::Field(label) => steps.push(format!(".{label}")),
            Step::Component(index) => steps.push(format!(".{index}")),
            Step::Element(index) => steps.push(format!("[{}]", index + std::mem::take(&mut skipped))),
            Step::Entry(key) => steps.push(format!("[{key}]")),
            Step::Tail => skipped += 1,
            Step::Within => {}
        }
    }
    if steps.len() > 2 * SHOWN_STEPS {
        steps.splice(SHOWN_STEPS..steps.len() - SHOWN_STEPS, ["…".to_owned()]);
    }
    let program = &analysis.program;
    let name = program[function]
        .parameters
        .get(parameter)
        .map_or("_", |each| &program.names[program[each.variable].name]);
    let part = if skipped > 0 || matches!(path.last(), Some(Step::Within)) { "a part of " } else { "" };
    format!("{part}`{name}{}`", steps.concat())
}

/// Adds its place to the error of an argument that the program has no constructor for, or that holds a value of
/// another instance.
pub(super) fn locate_unwritable(
    heap: &Heap<'_>,
    function: FunctionId,
    arguments: &[Value],
    error: Error,
) -> Error {
    let Some(code) = [Code::TypeMismatch, Code::Host].into_iter().find(|code| code.as_str() == error.code())
    else {
        return error;
    };
    let mut path = Vec::new();
    let Some(parameter) = arguments.iter().position(|argument| find_unwritable(heap, argument, &mut path))
    else {
        return error;
    };
    path.reverse();
    let analysis = heap.program.analysis();
    let message =
        format!("{} cannot be passed: {}", written(&analysis, function, parameter, &path), error.message());
    analysis.error(Diagnostic::new(code, analysis.program[function].span, message))
}

/// Leaves the path to the first such part, innermost step first.
fn find_unwritable(heap: &Heap<'_>, value: &Value, path: &mut Vec<Step>) -> bool {
    let mut within = |part, step: &dyn Fn() -> Step| {
        let is_found = crate::stack::grow(|| find_unwritable(heap, part, path));
        path.extend(is_found.then(step));
        is_found
    };
    match value {
        Value::Kept(kept) => !kept.is_in(heap),
        Value::Cell(name, fields)
            if heap.vm.image().find_constructor(name, fields.len() as u32).is_none() =>
        {
            true
        }
        Value::Cell(_, parts) | Value::Tuple(parts) => {
            parts.iter().enumerate().any(|(index, part)| within(part, &|| Step::Component(index)))
        }
        Value::List(parts)
        | Value::Array(parts)
        | Value::Heap(parts)
        | Value::Queue(parts)
        | Value::Set(parts) => {
            parts.iter().enumerate().any(|(index, part)| within(part, &|| Step::Element(index)))
        }
        Value::Record(fields) => {
            fields.iter().any(|(label, part)| within(part, &|| Step::Field(label.clone())))
        }
        Value::Dict(entries) | Value::Table(entries) => entries.iter().any(|(key, part)| {
            within(key, &|| Step::Within) || within(part, &|| Step::Entry(shortened(key.to_string())))
        }),
        _ => false,
    }
}
