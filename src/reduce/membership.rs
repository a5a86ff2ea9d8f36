//! Whether a value belongs to a type, decided by looking at all of it (Xu §7.3).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    Outcome, Reducer, Value,
    limits::{error, stuck},
    value::{Head, Node},
};
use crate::{
    diagnostic::Code,
    term::{ConstructorId, FunctionId, Owner, TypeDeclarationId, TypeExprId},
    types::{self, Answer, Extent, Shape, Type},
};

/// A node belongs to a type if, in one of these rows, each of its parts belongs to the type in its column.
type Rows = Rc<[Vec<Type>]>;

pub type Alternatives = FxHashMap<(Type, Shape), Rows>;

enum Verdict {
    Known(bool),
    DependsOnParts(Rows),
}

/// A node whose parts are being tested.
struct Goal<'v> {
    node: &'v Rc<Node>,
    ty: Type,
    rows: Rows,
    row: usize,
    column: usize,
}

/// What is taken for the answer of each test of a function that cannot be decided.
struct Guess {
    answer: bool,
    is_used: bool,
    /// The answers under this guess. Rows overlap and values share parts, so the work could be exponential.
    settled: FxHashMap<(*const Node, Type), bool>,
}

fn undecided<T>() -> Outcome<T> {
    error(Code::Undecided, ctsc_runtime::TrapCode::Undecided.message())
}

fn decided<T>(answer: Answer<T>) -> Outcome<T> {
    answer.or_else(|_| error(Code::Undecided, "this type is too complex to test for"))
}

impl Reducer<'_> {
    /// The test `value is written`. The value's static type is asked only where its own type leaves it open.
    pub(super) fn passes(
        &mut self,
        value: &Value,
        known: Option<Type>,
        written: TypeExprId,
    ) -> Outcome<bool> {
        let Some(&ty) = self.typing.tests.get(&written) else {
            return stuck("a test that was never checked");
        };
        if let Some(truth) = self.membership(value, ty)? {
            return Ok(truth);
        }
        let known = known.unwrap_or(Type::ANY);
        for (truth, contrary) in
            [(true, self.types.difference(known, ty)), (false, self.types.intersection(known, ty))]
        {
            let variables = self.types.free_variables(contrary);
            let contrary = decided(self.types.forget(contrary, &variables))?;
            if self.membership(value, contrary)? == Some(false) {
                return Ok(truth);
            }
        }
        undecided()
    }

    /// It runs no `corec` body, so codata belongs to every instance of its codatatype.
    pub fn belongs(&mut self, value: &Value, ty: Type) -> Outcome<bool> {
        self.membership(value, ty)?.map_or_else(undecided, Ok)
    }

    /// `None` if it hangs on a function whose test cannot be decided.
    fn membership(&mut self, value: &Value, ty: Type) -> Outcome<Option<bool>> {
        let mut guess = Guess { answer: false, is_used: false, settled: FxHashMap::default() };
        let at_least = self.belongs_if(value, ty, &mut guess)?;
        if at_least || !guess.is_used {
            return Ok(Some(at_least));
        }
        Ok((!self.belongs_if(
            value,
            ty,
            &mut Guess { answer: true, settled: FxHashMap::default(), ..guess },
        )?)
        .then_some(false))
    }

    fn belongs_if(&mut self, value: &Value, ty: Type, guess: &mut Guess) -> Outcome<bool> {
        let mut goals: Vec<Goal> = Vec::new();
        let (mut value, mut ty) = (value, ty);
        loop {
            let settled =
                if let Value::Node(node) = value { guess.settled.get(&(Rc::as_ptr(node), ty)) } else { None };
            let verdict = match settled {
                Some(&known) => Verdict::Known(known),
                None => self.verdict(value, ty, guess)?,
            };
            let mut answer = match (verdict, value) {
                (Verdict::DependsOnParts(rows), Value::Node(node)) => {
                    self.budget.spend(1)?;
                    goals.push(Goal { node, ty, rows, row: 0, column: 0 });
                    None
                }
                (verdict, _) => Some(matches!(verdict, Verdict::Known(true))),
            };
            (value, ty) = loop {
                let Some(goal) = goals.last_mut() else { return Ok(answer == Some(true)) };
                match answer {
                    Some(true) => goal.column += 1,
                    Some(false) => (goal.row, goal.column) = (goal.row + 1, 0),
                    None => {}
                }
                let row = goal.rows.get(goal.row);
                if let Some((part, &ty)) =
                    goal.node.parts.get(goal.column).zip(row.and_then(|row| row.get(goal.column)))
                {
                    break (part, ty);
                }
                answer = Some(row.is_some());
                guess.settled.insert((Rc::as_ptr(goal.node), goal.ty), row.is_some());
                goals.pop();
            };
        }
    }

    /// What the top of a value says about its belonging to a type.
    fn verdict(&mut self, value: &Value, ty: Type, guess: &mut Guess) -> Outcome<Verdict> {
        let program = self.program;
        let outline = self.types.outline(ty);
        let of_constructor = |constructor: ConstructorId| match program[constructor].owner {
            Owner::Codata(codatatype) | Owner::Opaque(codatatype) => Shape::Nominal(codatatype),
            _ => Shape::Cell(constructor),
        };
        let known = |truth| Ok(Verdict::Known(truth));
        let shape = match value.bare() {
            Value::Int(n) => return known(outline.ints.iter().any(|(low, high)| (low..=high).contains(&n))),
            Value::Float(_) => return known(outline.floats),
            Value::String(_) => {
                let listed = outline.strings.iter().any(|&text| &program.names[text] == value.text());
                return known(listed != outline.other_strings);
            }
            Value::Unit => Shape::Tuple(0),
            Value::Atom(constructor) => of_constructor(*constructor),
            Value::Function(function) => Shape::Function(program[*function].parameters.len()),
            Value::Constructor(constructor) => Shape::Function(program[*constructor].arity),
            Value::Node(node) => match node.head {
                Head::Cell(constructor) => of_constructor(constructor),
                Head::Tuple | Head::Call | Head::Labelled(_) => Shape::Tuple(node.parts.len()),
                Head::Record(_) => Shape::Record,
                Head::Collection(kind) => match program.collection_type(kind) {
                    Some(declaration) => Shape::Nominal(declaration),
                    None => return stuck("a collection without its type"),
                },
                Head::Packed(sort, _) => match program.packed_type(sort) {
                    Some(declaration) => Shape::Nominal(declaration),
                    None => return stuck("a packed value without its type"),
                },
                Head::Closure(function, _) => Shape::Function(program[function].parameters.len()),
                Head::Suspension(codatatype, _) => Shape::Nominal(codatatype),
            },
        };
        let rows = match (outline.extent(shape), shape) {
            (Extent::None, _) => return known(false),
            (Extent::All, _) => return known(true),
            (_, Shape::Function(_)) => {
                let answer = self.function_belongs(value, ty)?;
                guess.is_used |= answer.is_none();
                return known(answer.unwrap_or(guess.answer));
            }
            (_, Shape::Record) => self.record_rows(value, ty, guess)?,
            (_, Shape::Nominal(collection)) if matches!(value.head(), Some(Head::Collection(_))) => {
                let arity = program[collection].parameters.len();
                let members = decided(self.types.nominal_arguments(ty, collection, arity))?;
                members.iter().map(|arguments| arguments.repeat(value.parts().len() / arity)).collect()
            }
            (_, Shape::Nominal(_)) => return known(true),
            _ if value.parts().is_empty() => return known(true),
            _ => match self.alternatives.get(&(ty, shape)) {
                Some(rows) => rows.clone(),
                None => {
                    let rows: Rows = decided(self.types.products(ty, shape, value.parts().len()))?.into();
                    self.alternatives.insert((ty, shape), rows.clone());
                    rows
                }
            },
        };
        Ok(Verdict::DependsOnParts(rows))
    }

    /// A row for each record type in `ty` whose labels suit this record's.
    fn record_rows(&mut self, record: &Value, ty: Type, guess: &mut Guess) -> Outcome<Rows> {
        let (names, labels, mut rows) = (&self.program.names, record.labels(), Vec::new());
        'cases: for case in decided(self.types.records(ty))? {
            let mut listed = vec![None; labels.len()];
            for field in &case.fields {
                match labels.binary_search_by(|label| label.text().cmp(&names[field.label])) {
                    Ok(index) => listed[index] = Some(field.ty),
                    Err(_) if field.optional => {}
                    Err(_) => continue 'cases,
                }
            }
            'escapes: for &escape in &case.escapes {
                for (other, _) in record.parts().iter().zip(&listed).filter(|(_, listed)| listed.is_none()) {
                    if crate::stack::grow(|| self.belongs_if(other, escape, guess))? {
                        continue 'escapes;
                    }
                }
                continue 'cases;
            }
            rows.push(listed.into_iter().map(|ty| ty.unwrap_or(case.rest)).collect());
        }
        Ok(rows.into())
    }

    /// The codatatype that a `corec` function gives.
    pub(super) fn codatatype(&mut self, function: FunctionId) -> Outcome<TypeDeclarationId> {
        if let Some(&known) = self.codatatypes.get(&function) {
            return Ok(known);
        }
        let mut pending: Vec<Type> = self.typing.functions.get(function).into_iter().copied().collect();
        while let Some(ty) = pending.pop() {
            let ty = decided(self.types.unfold(ty))?;
            match self.types[ty].clone() {
                types::Node::Union(members) | types::Node::Intersection(members) => pending.extend(&*members),
                types::Node::Arrow(arrow) => {
                    let binders = self.types.rigid_binders(ty);
                    let values: Vec<_> =
                        arrow.parameters.iter().map(|_| self.types.value_variable(None)).collect();
                    let result = self.types.open(ty, &binders, &values).result;
                    if let Some(&(Shape::Nominal(codatatype), _)) = self.types.outline(result).shapes.first()
                    {
                        self.codatatypes.insert(function, codatatype);
                        return Ok(codatatype);
                    }
                }
                _ => {}
            }
        }
        stuck("a `corec` function that gives no codata")
    }
}
