//! Reading and writing places. A write copies every value on its way, so no other name can see it.
//!
//! A function with `&` parameters gives a tuple of its result and their last values, which the caller writes back.

use ctsc_runtime::{Builtin, Collection, builtin::Failure, collection::table::ABSENT};

use super::{
    Control::{self, Return},
    Outcome, Reducer, Rule, Value,
    limits::{error, stuck},
    order::Sort,
    stack::{Frame, look_up},
    value::Head,
};
use crate::{
    diagnostic::Code,
    term::{ExprId, ExprKind, FunctionId, Operator, Program, VariableId},
};

/// The index expressions of a place, in the order in which they are evaluated.
pub fn indexes(program: &Program, place: ExprId) -> impl Iterator<Item = ExprId> {
    let steps = program.place(place).map(|(_, steps)| steps).unwrap_or_default();
    steps.into_iter().filter_map(|step| match program[step].kind {
        ExprKind::Index(_, index) => Some(index),
        _ => None,
    })
}

/// The places that a call passes with `&`, each with its position among the arguments.
pub fn passed_places(program: &Program, call: ExprId) -> impl Iterator<Item = (usize, ExprId)> {
    let arguments =
        if let ExprKind::Call { arguments, .. } = &program[call].kind { &arguments[..] } else { &[] };
    arguments.iter().enumerate().filter_map(|(position, argument)| match program[*argument].kind {
        ExprKind::InOut(place) => Some((position, place)),
        _ => None,
    })
}

/// A place whose indexes are values. A step that is no index has `()`.
struct Path {
    variable: VariableId,
    steps: Vec<(ExprId, Value)>,
}

impl Reducer<'_> {
    fn path(&self, place: ExprId, keys: &[Value]) -> Outcome<Path> {
        let Some((variable, steps)) = self.program.place(place) else { return stuck("a write to no place") };
        let mut keys = keys.iter().cloned();
        let with_key = |step: ExprId| match self.program[step].kind {
            ExprKind::Index(..) => (step, keys.next().unwrap_or(Value::Unit)),
            _ => (step, Value::Unit),
        };
        Ok(Path { variable, steps: steps.into_iter().map(with_key).collect() })
    }

    /// The variable's value, and then what each of the first `count` steps gives.
    fn trail(&mut self, path: &Path, count: usize) -> Outcome<Vec<Value>> {
        let Some(root) = look_up(&self.stack.variables, path.variable) else {
            return stuck("a free variable");
        };
        let mut trail = vec![root.clone()];
        for (index, (step, key)) in path.steps[..count].iter().enumerate() {
            trail.push(self.select(*step, &trail[index], key)?);
        }
        Ok(trail)
    }

    fn read(&mut self, path: &Path) -> Outcome<Value> {
        Ok(self.trail(path, path.steps.len())?.swap_remove(path.steps.len()))
    }

    fn write_place(&mut self, path: &Path, mut value: Value) -> Outcome<()> {
        let trail = self.trail(path, path.steps.len().saturating_sub(1))?;
        for ((step, key), whole) in path.steps.iter().zip(trail).rev() {
            value = self.replaced(*step, &whole, key, value)?;
        }
        match self.stack.variables.iter_mut().rfind(|entry| entry.0 == path.variable) {
            Some(entry) => entry.1 = value,
            None => return stuck("a free variable"),
        }
        Ok(())
    }

    /// `place = value`, where the operands from `first` on are the indexes and then the value.
    pub(super) fn assign(
        &mut self,
        place: ExprId,
        operator: Option<Operator>,
        first: usize,
    ) -> Outcome<Control> {
        let (mut value, whole) = (self.pop(), self.redex);
        let keys = self.stack.operands.split_off(first);
        let path = self.path(place, &keys)?;
        if let Some(operator) = operator {
            let old = self.read(&path)?;
            self.redex = whole;
            value = self.operate(operator, &old, &value)?;
        }
        self.write_place(&path, value)?;
        self.by(Rule::Assign, Return(Value::Unit))
    }

    /// What the `Field`, `Part` or `Index` node `step` takes from `whole`.
    pub(super) fn select(&mut self, step: ExprId, whole: &Value, key: &Value) -> Outcome<Value> {
        self.redex = Some(step);
        let found = match self.program[step].kind {
            ExprKind::Field(_, label) => whole.field(&self.program.names[label]),
            ExprKind::Part(_, position) => whole.parts().get(position as usize),
            _ => return self.element(whole, key),
        };
        found.cloned().map_or_else(|| stuck("a missing field"), Ok)
    }

    fn element(&mut self, whole: &Value, key: &Value) -> Outcome<Value> {
        let found = match self.sort(whole) {
            Sort::Array => return Ok(whole.parts()[position(key, whole.parts().len())?].clone()),
            Sort::Packed(_) => {
                return Ok(Value::Int(whole.packed()[position(key, whole.packed().len())?].into()));
            }
            Sort::String => {
                let text = whole.text();
                let found = match text.is_ascii() {
                    true => text.as_bytes().get(position(key, text.len())?).copied().map(char::from),
                    false => text.chars().nth(position(key, text.chars().count())?),
                };
                found.map(|character| self.heap.string(character.to_string()))
            }
            Sort::Dict => {
                let found =
                    self.call_support(self.program.support.dict_get, vec![whole.clone(), key.clone()])?;
                found.parts().first().cloned()
            }
            Sort::Collection(Collection::Table) => {
                match self.collection_operation(Builtin::TableFind, &[whole.clone(), key.clone()])? {
                    Value::Int(at) if at != ABSENT => whole.parts().get(at as usize).cloned(),
                    _ => None,
                }
            }
            _ => return stuck("an index into something that has none"),
        };
        match found {
            Some(element) => Ok(element),
            None => error(Code::Index, Failure::missing_key_message(&self.show(key)?)),
        }
    }

    /// A copy of `whole` with `part` where `step` leads.
    fn replaced(&mut self, step: ExprId, whole: &Value, key: &Value, part: Value) -> Outcome<Value> {
        self.redex = Some(step);
        let program = self.program;
        let (head, at) = match (&program[step].kind, self.sort(whole)) {
            (ExprKind::Field(_, label), _) => {
                return self.update_record(whole, [(&program.names[*label], part)].into_iter());
            }
            (ExprKind::Part(_, position), _) => (Head::Tuple, *position as usize),
            (_, Sort::Array) => (Head::Collection(Collection::Array), position(key, whole.parts().len())?),
            (_, Sort::Dict) => {
                return self
                    .call_support(program.support.dict_insert, vec![whole.clone(), key.clone(), part]);
            }
            (_, Sort::Collection(Collection::Table)) => {
                let outcome =
                    self.collection_operation(Builtin::TableInsert, &[whole.clone(), key.clone(), part])?;
                return Ok(outcome.parts()[1].clone());
            }
            _ => return stuck("a write into something that has no index"),
        };
        let mut parts = whole.parts().to_vec();
        self.budget.spend(parts.len() as u64 / 8)?;
        parts[at] = part;
        Ok(self.heap.node(head, parts))
    }

    /// Each `&` argument after the callee at `first` is a tuple of its indexes. This puts the place's value there,
    /// and keeps the indexes for the way back. Gives the callee's new position.
    pub(super) fn read_passed_places(&mut self, call: ExprId, first: usize) -> Outcome<usize> {
        let mut all_keys = Vec::new();
        for (position, place) in passed_places(self.program, call) {
            let keys = self.stack.operands[first + 1 + position].clone();
            let path = self.path(place, keys.parts())?;
            self.stack.operands[first + 1 + position] = self.read(&path)?;
            all_keys.push(keys);
        }
        if all_keys.is_empty() {
            return Ok(first);
        }
        self.redex = Some(call);
        self.stack.operands.insert(first, self.heap.node(Head::Tuple, all_keys));
        self.stack.frames.push(Frame::WriteBack(call));
        Ok(first + 1)
    }

    /// What a body that has given `result` hands to its caller.
    pub(super) fn with_final_values(&self, function: FunctionId, result: Value) -> Value {
        let mut changed =
            self.program[function].parameters.iter().filter(|parameter| parameter.in_out).peekable();
        if changed.peek().is_none() {
            return result;
        }
        let values = changed.filter_map(|parameter| look_up(&self.stack.variables, parameter.variable));
        self.heap.node(Head::Tuple, [result].into_iter().chain(values.cloned()))
    }

    pub(super) fn write_back(&mut self, call: ExprId, outcome: &Value) -> Outcome<Control> {
        let all_keys = self.pop();
        let [result, values @ ..] = outcome.parts() else { return stuck("a call that gives no places back") };
        for (((_, place), keys), value) in passed_places(self.program, call).zip(all_keys.parts()).zip(values)
        {
            let path = self.path(place, keys.parts())?;
            self.write_place(&path, value.clone())?;
        }
        self.by(Rule::Assign, Return(result.clone()))
    }

    /// Runs one of the functions of [`Program::support`] as a single step. None calls a user's code.
    pub(super) fn call_support(
        &mut self,
        function: Option<FunctionId>,
        arguments: Vec<Value>,
    ) -> Outcome<Value> {
        let Some(function) = function else { return stuck("a collection without its module") };
        let waiting = (std::mem::take(&mut self.stack), self.redex);
        let outcome = self.call(function, arguments);
        (self.stack, self.redex) = waiting;
        outcome
    }
}

fn position(index: &Value, length: usize) -> Outcome<usize> {
    match *index {
        Value::Int(index) if (index as u64) < length as u64 => Ok(index as usize),
        Value::Int(index) => error(Code::Index, Failure::out_of_range_message(index, length)),
        _ => stuck("a position that is no Int"),
    }
}
