//! Random types, and values that are likely to be in them or just outside.

use fastrand::Rng;

use super::{
    super::*,
    model::{Value, list, splits},
    source::checked,
};
use crate::term::{ConstructorId, ModuleId, Program, TypeDeclarationId, prelude};

pub const DECLARATIONS: &str = r#"
data Nat = Z | S(Nat)
data Even = Z | S(S(Even))
data Tree[a] = Z | Fork(Tree[a], a)
type Sink[a] = () | (fn(a) -> Sink[a], a)
type Vec[a, @n: Nat] <: List[a] = case n { Z => Nil, S(k) => Cons(a, Vec[a, @k]) }
type Labels = {p: "x", q: "y"}
"#;

pub struct Generator {
    pub rng: Rng,
    pub types: Types,
    pub program: Program,
    pub module: ModuleId,
    pub functions: bool,
    /// Whether to make polymorphic and dependent arrows, which the model has no values for.
    pub binders: bool,
    /// Whether to make types that are not written as they are shown: those of record literals, and recursion without a name.
    pub unwritable: bool,
    scope: Vec<Variable>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let (program, module, checked) = checked(DECLARATIONS);
        Generator {
            rng: Rng::with_seed(seed),
            types: checked.types,
            program,
            module,
            functions: true,
            binders: false,
            unwritable: true,
            scope: Vec::new(),
        }
    }

    pub fn show(&mut self, ty: Type) -> String {
        self.types.show_as_built(ty, &self.program, self.module)
    }

    fn name(&self, text: &str) -> Name {
        self.program.names.find(text).unwrap()
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn text(&mut self) -> Name {
        self.one_of(&[self.name("x"), self.name("y")])
    }

    fn declaration(&self, name: &str) -> TypeDeclarationId {
        self.program[self.module].types[&self.name(name)]
    }

    fn constructor(&self, name: &str) -> ConstructorId {
        self.program
            .constructors
            .iter()
            .find(|(_, constructor)| constructor.name == self.name(name))
            .unwrap()
            .0
    }

    /// Later types may mention these two new variables.
    pub fn open_plain_scope(&mut self) -> Vec<Variable> {
        self.scope = vec![self.types.variable(None, Type::ANY), self.types.variable(None, Type::ANY)];
        self.scope.clone()
    }

    /// Later types may mention these: two variables, one with a bound, an operator and a value.
    pub fn open_scope(&mut self) -> Vec<Variable> {
        self.scope.clear();
        let bound = self.ty(1);
        let parameter = self.open_plain_scope()[0];
        let kind = self.types.operator(&[parameter], Type::ANY);
        self.scope.extend([
            self.types.variable(None, bound),
            self.types.variable(None, kind),
            self.types.value_variable(None),
        ]);
        self.scope.clone()
    }

    /// The types, with the same random choice for each variable in scope.
    pub fn closed_instance(&mut self, types: &[Type]) -> Vec<Type> {
        let scope = std::mem::take(&mut self.scope);
        let mut choices = Vec::new();
        for &variable in &scope {
            let choice = if self.types.is_term(variable) {
                let zero = self.types.term(Form::Construct(self.constructor("Z")), &[]);
                (0..self.rng.u8(0..3))
                    .fold(zero, |less, _| self.types.term(Form::Construct(self.constructor("S")), &[less]))
            } else if self.types.is_operator(variable) {
                let parameter = self.types.variable(None, Type::ANY);
                self.scope = vec![parameter];
                let body = self.ty(2);
                self.scope.clear();
                self.types.operator(&[parameter], body)
            } else {
                let ty = self.ty(2);
                self.types.intersection(ty, self.types.bound(variable))
            };
            choices.push((variable, choice));
        }
        self.scope = scope;
        types.iter().map(|&ty| self.types.substitute(ty, &choices)).collect()
    }

    pub fn ty(&mut self, depth: usize) -> Type {
        if depth == 0 {
            return self.leaf();
        }
        let (a, b) = (self.ty(depth - 1), self.ty(depth - 1));
        match self.rng.u8(0..20) {
            0..=2 => self.types.union(a, b),
            3 => self.types.intersection(a, b),
            4..=5 => self.types.difference(a, b),
            6 => self.types.complement(a),
            7..=9 => self.types.tuple(&[a, b]),
            10 => self.types.cell(self.constructor("S"), &[a]),
            11 => self.types.list(a),
            12 => self.types.named(self.declaration("Tree"), &[a]),
            13 => {
                let fields = [("p", a), ("q", b)].map(|(label, ty)| Field {
                    label: self.name(label),
                    ty,
                    optional: self.rng.bool(),
                });
                let rest = match self.rng.u8(0..6) {
                    0 if self.unwritable => Type::NEVER,
                    0 | 1 => Type::CLOSED,
                    2 | 3 => {
                        Some(self.ty(depth - 1)).filter(|&rest| rest != Type::NEVER).unwrap_or(Type::CLOSED)
                    }
                    _ => Type::ANY,
                };
                self.types.record_with_rest(fields[self.rng.usize(..3)..].to_vec(), rest)
            }
            14 if self.functions => self.types.function(&[a], b),
            15 if self.functions => self.types.named(self.declaration("Sink"), &[a]),
            16 => {
                let length = self.rng.usize(..3);
                let (first, rest) = (self.types.sequence(&[a, b][..length], Type::NIL), self.types.list(b));
                let repeated = self.types.repeat(first, rest);
                if self.rng.bool() { repeated } else { self.types.append(repeated, first) }
            }
            17 if self.unwritable => {
                let itself = self.types.variable(None, Type::ANY);
                let pair = self.types.tuple(&[b, itself]);
                let body = self.types.union(a, pair);
                self.types.recursive(itself, body)
            }
            18 if self.binders => self.binding_arrow(depth - 1),
            18..=19 if !self.scope.is_empty() => self.mention(a),
            _ => self.leaf(),
        }
    }

    /// A Boolean combination of record types over a few small sets, in which the other fields matter.
    pub fn records(&mut self, depth: usize) -> Type {
        let small = |this: &mut Self| {
            let members = (0..3).filter(|_| this.rng.u8(0..3) > 0).collect::<Vec<i64>>();
            let members: Vec<Type> = members.into_iter().map(|value| this.types.int(value)).collect();
            this.types.union_all(members)
        };
        let Some(less) = depth.checked_sub(1) else {
            let fields = ["p", "q"].map(|label| Field {
                label: self.name(label),
                ty: small(self),
                optional: self.rng.bool(),
            });
            let (fields, rest) = (fields.into_iter().filter(|_| self.rng.bool()).collect(), small(self));
            return self.types.record_with_rest(fields, rest);
        };
        let (a, b) = (self.records(less), self.records(less));
        match self.rng.u8(0..5) {
            0 | 1 => self.types.union(a, b),
            2 => self.types.intersection(a, b),
            _ => self.types.difference(a, b),
        }
    }

    /// A value for each class of records that [`Self::records`] can tell apart.
    pub fn every_record(&self) -> Vec<Value> {
        let mut all = vec![Vec::new()];
        for (label, values) in [("p", 0..3), ("q", 0..3), ("x", 0..1), ("y", 1..2), ("a", 2..3)] {
            for own in all.clone() {
                all.extend(
                    values.clone().map(|value| [&own[..], &[(self.name(label), Value::Int(value))]].concat()),
                );
            }
        }
        all.into_iter().map(Value::Record).collect()
    }

    /// An arrow that binds a type, or its argument's value.
    pub fn binding_arrow(&mut self, depth: usize) -> Type {
        let is_dependent = self.rng.u8(0..3) == 0;
        let bound = if self.rng.bool() { Type::ANY } else { self.leaf() };
        let variable =
            if is_dependent { self.types.value_variable(None) } else { self.types.variable(None, bound) };
        let parameter = self.ty(depth);
        self.scope.push(variable);
        let (polymorphic, result) = (self.ty(depth), self.ty(depth));
        self.scope.pop();
        if is_dependent {
            self.types.close(&[], &[variable], &[parameter], result)
        } else {
            self.types.close(&[variable], &[], &[polymorphic], result)
        }
    }

    fn mention(&mut self, argument: Type) -> Type {
        match self.one_of(&self.scope.clone()) {
            index if self.types.is_term(index) => {
                self.types.named(self.declaration("Vec"), &[argument, index])
            }
            operator if self.types.is_operator(operator) => self.types.apply_operator(operator, &[argument]),
            variable => variable,
        }
    }

    fn leaf(&mut self) -> Type {
        match self.rng.u8(0..12) {
            0..=3 if !self.scope.is_empty() => self.mention(Type::INT),
            0..=4 => {
                let low = self.rng.i64(0..3);
                self.types.range(low, low + self.rng.i64(0..2))
            }
            5 => {
                let text = self.text();
                self.types.text(text)
            }
            6 => {
                let name = self.one_of(&["Nat", "Even"]);
                self.types.named(self.declaration(name), &[])
            }
            7 => Type::ANY,
            _ => self.one_of(&[
                Type::INT,
                Type::INT,
                Type::STRING,
                Type::FLOAT,
                Type::BOOL,
                Type::NIL,
                Type::UNIT,
                Type::RECORD,
                Type::NEVER,
            ]),
        }
    }

    /// Two types alike enough for inclusion to be in doubt.
    pub fn related_pair(&mut self) -> (Type, Type) {
        let ty = self.ty(3);
        let (first, second) = (self.mutate(ty), self.mutate(ty));
        (ty, if self.rng.bool() { first } else { self.types.union(first, second) })
    }

    fn mutate(&mut self, ty: Type) -> Type {
        let mut parts = self.types[ty].parts();
        let index = self.rng.usize(..parts.len().max(1));
        let can_enter = !matches!(self.types[ty], Node::Recursive(_) | Node::Append(..) | Node::Repeat(..));
        match parts.get(index) {
            Some(&part)
                if can_enter
                    && self.rng.u8(0..5) > 0
                    && !self.types.is_term(part)
                    && !self.types.is_operator(part) =>
            {
                parts[index] = self.mutate(part);
                self.types.rebuild(ty, &parts)
            }
            _ => {
                let other = self.ty(1);
                match self.rng.u8(0..3) {
                    0 => self.types.union(ty, other),
                    1 => self.types.difference(ty, other),
                    _ => self.types.intersection(ty, other),
                }
            }
        }
    }

    pub fn value_near(&mut self, ty: Type, depth: usize) -> Value {
        let Some(less) = depth.checked_sub(1) else { return self.plain_value() };
        let ty = self.types.unfold(ty).unwrap();
        let all = |this: &mut Self, parts: &[Type]| {
            parts.iter().map(|&part| this.value_near(part, less)).collect::<Vec<_>>()
        };
        match self.types[ty].clone() {
            Node::Range(low, high) => Value::Int(self.rng.i64(-1..5).clamp(low, high)),
            Node::Float => Value::Float,
            Node::String => Value::Text(self.rng.bool().then(|| self.text())),
            Node::Text(text) => Value::Text(Some(text)),
            Node::Tuple(parts) => Value::Tuple(all(self, &parts)),
            Node::Cell(constructor, parts) => Value::Cell(constructor, all(self, &parts)),
            Node::Record { fields, rest } => {
                let mut own = Vec::new();
                for label in ["p", "q", "x", "y"].map(|label| self.name(label)) {
                    let field = fields.iter().find(|field| field.label == label);
                    if field.is_some_and(|field| !field.optional) || self.rng.u8(0..3) == 0 {
                        own.push((label, self.value_near(field.map_or(rest, |field| field.ty), less)));
                    }
                }
                Value::Record(own)
            }
            Node::Arrow(arrow) => {
                let inside =
                    (self.value_near(arrow.parameters[0], less), Some(self.value_near(arrow.result, less)));
                let outside = (self.plain_value(), self.rng.bool().then(|| self.plain_value()));
                Value::Function([inside, outside][..self.rng.usize(..3)].to_vec())
            }
            Node::Union(members) | Node::Intersection(members) if !members.is_empty() => {
                let member = self.one_of(&members);
                self.value_near(member, depth)
            }
            Node::Complement(inner) if self.rng.bool() => {
                let near = self.mutate(inner);
                self.value_near(near, less)
            }
            Node::Repeat(_, rest) if self.rng.bool() => self.value_near(rest, depth),
            Node::Append(first, rest) | Node::Repeat(first, rest) => {
                let rest = if matches!(self.types[ty], Node::Repeat(..)) { ty } else { rest };
                let front = self.value_near(first, depth);
                let heads = splits(&front).into_iter().filter_map(|(_, rest)| match rest {
                    Value::Cell(_, fields) if fields.len() == 2 => Some(fields[0].clone()),
                    _ => None,
                });
                list(heads.collect(), self.value_near(rest, less))
            }
            _ => self.plain_value(),
        }
    }

    fn plain_value(&mut self) -> Value {
        match self.rng.u8(0..10) {
            0 => Value::Float,
            1 => Value::Text(Some(self.text())),
            2 => Value::Tuple(Vec::new()),
            3..=5 => {
                Value::Cell(self.one_of(&[prelude::NIL, prelude::TRUE, self.constructor("Z")]), Vec::new())
            }
            6 => Value::Tuple(vec![self.plain_value(), self.plain_value()]),
            _ => Value::Int(self.rng.i64(-1..5)),
        }
    }

    pub fn witness(&mut self, ty: Type) -> Option<Value> {
        self.types.witness_term(ty, &self.program).map(|term| self.value_of(term))
    }

    fn value_of(&self, term: Term) -> Value {
        let all = |parts: &[Term]| parts.iter().map(|&part| self.value_of(part)).collect();
        match &self.types[term] {
            Node::Characters(text) => Value::Text(self.program.names.find(text)),
            Node::Term(Form::Int(value), _) => Value::Int(*value),
            Node::Term(Form::Float(_), _) => Value::Float,
            Node::Term(Form::Tuple, parts) => Value::Tuple(all(parts)),
            Node::Term(Form::Construct(constructor), parts) => Value::Cell(*constructor, all(parts)),
            Node::Term(Form::Record, fields) => Value::Record(
                self.types
                    .labelled(fields)
                    .into_iter()
                    .map(|(label, value)| (label, self.value_of(value)))
                    .collect(),
            ),
            other => panic!("{other:?} is not data"),
        }
    }
}
