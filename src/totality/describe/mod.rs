//! Reads the flow of values off a body. It can do without types, so it also serves unchecked type families.

mod call;
pub(super) mod collection;
mod control;
mod family;
mod jump;
mod loops;
mod pattern;
mod place;
mod regular;
mod trusted;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::{
    control::Point,
    jump::{Frame, Jump},
};
use super::{
    Prover,
    flow::{
        Edge, Kind, Operation, Parts, Routine, RoutineId, Source, ValueId,
        parameter::{Parameter, functions, last_layer, parameters},
    },
};
use crate::{
    term::{
        Assigned, Body, ConstructorId, ExprId, ExprKind, FunctionId, Global, Item, Operator, Owner, Program,
        TypeDefinition, TypeExprKind, VariableId, prelude,
    },
    types::{Shape, Type},
};

#[derive(Clone, Copy)]
enum Binding {
    Value(ValueId),
    Routine(RoutineId),
}

type Describe<'d, D> = &'d dyn Fn(&mut D, ExprId) -> ValueId;

struct Describer<'p, 'a> {
    prover: &'p mut Prover<'a>,
    program: &'a Program,
    routine: RoutineId,
    point: Point,
    bindings: FxHashMap<VariableId, Binding>,
    /// The functions and loops around the point, innermost last.
    frames: Vec<Frame>,
    assigned: &'p mut Assigned,
    /// How many times the current statement is described, for the different paths that lead to it.
    copies: usize,
    /// Arguments that have been described ahead of their callee.
    piped: FxHashMap<ExprId, ValueId>,
    /// The type of each call's result, before any test narrows it.
    call_types: FxHashMap<ValueId, Type>,
}

impl Prover<'_> {
    /// The routine of a top-level item, whose body may not have been described yet.
    pub(super) fn routine(&mut self, item: Item) -> RoutineId {
        if let Some(&known) = self.flow.items.get(&item) {
            return known;
        }
        let routine = self.declare(Source::Item(item), None);
        self.flow.items.insert(item, routine);
        routine
    }

    pub(super) fn declare(&mut self, source: Source, parent: Option<RoutineId>) -> RoutineId {
        self.declare_with(source, parent, parameters(self.program, source))
    }

    fn declare_with(
        &mut self,
        source: Source,
        parent: Option<RoutineId>,
        written: SmallVec<[Parameter; 4]>,
    ) -> RoutineId {
        let indices = 0..written.len();
        let routine = self.flow.routines.alloc(Routine {
            source,
            parent,
            children: Vec::new(),
            corec: false,
            parameters: Vec::new(),
            written,
            result: None,
            values: Vec::new(),
            calls: Vec::new(),
            guards: Vec::new(),
            last_closures: Vec::new(),
            callers: Vec::new(),
            exits: Vec::new(),
        });
        self.flow.routines[routine].parameters =
            indices.map(|i| self.flow.add(routine, Kind::Parameter(i))).collect();
        self.flow.routines[routine].corec =
            self.flow[routine].function().is_some_and(|f| self.program[f].corec);
        if let Some(parent) = parent {
            self.flow.routines[parent].children.push(routine);
        }
        routine
    }

    /// The routine's result; the first call describes its body.
    pub(super) fn result(&mut self, routine: RoutineId) -> ValueId {
        if let Some(result) = self.flow[routine].result {
            return result;
        }
        let (program, mut assigned) = (self.program, std::mem::take(self.assigned));
        let (point, bindings, frames, piped, call_types) = Default::default();
        let result = Describer {
            prover: self,
            program,
            routine,
            point,
            bindings,
            frames,
            assigned: &mut assigned,
            copies: 1,
            piped,
            call_types,
        }
        .body(routine);
        *self.assigned = assigned;
        result
    }
}

impl Describer<'_, '_> {
    fn add(&mut self, kind: Kind) -> ValueId {
        self.prover.flow.add(self.routine, kind)
    }

    fn build(&mut self, parts: impl IntoIterator<Item = (Edge, ValueId)>) -> ValueId {
        self.add(Kind::Build(parts.into_iter().collect(), self.point.matched))
    }

    fn either(&mut self, mut values: Vec<ValueId>) -> ValueId {
        values.dedup();
        if let [only] = values[..] { only } else { self.add(Kind::Either(values)) }
    }

    fn bind_all(&mut self, variables: impl IntoIterator<Item = VariableId>, values: &[ValueId]) {
        self.bindings.extend(variables.into_iter().zip(values.iter().map(|&value| Binding::Value(value))));
    }

    /// Describes a routine that is written at this point; `describe` gives its result.
    fn inside(&mut self, routine: RoutineId, describe: impl FnOnce(&mut Self) -> ValueId) -> ValueId {
        let start = self.point.inner();
        let outer =
            (std::mem::replace(&mut self.routine, routine), std::mem::replace(&mut self.point, start));
        let result = describe(self);
        self.retract(0);
        self.prover.flow.routines[routine].result = Some(result);
        (self.routine, self.point) = outer;
        result
    }

    fn body(&mut self, routine: RoutineId) -> ValueId {
        self.inside(routine, |this| this.definition(routine))
    }

    fn definition(&mut self, routine: RoutineId) -> ValueId {
        let (program, source) = (self.program, self.prover.flow[routine].source);
        let parameters = self.prover.flow[routine].parameters.clone();
        let written = self.prover.flow[routine].written.clone();
        self.bind_all(written.iter().map_while(|parameter| parameter.variable), &parameters);
        let last = functions(program, source).last();
        match (last.map(|function| (function, &program[function].body)), source) {
            (Some((function, &Body::Expr(body))), _) => {
                let applied =
                    last_layer(program, source).map(|layer| &parameters[parameters.len() - layer.len()..]);
                self.function_body(function, applied, |this| match applied {
                    Some(arguments) => this.applied(body, arguments),
                    None => this.expr(body),
                })
            }
            (Some((_, Body::Multi(branches))), _) => {
                let results = branches.iter().map(|&branch| self.function(branch, &parameters)).collect();
                self.either(results)
            }
            (Some((_, Body::Builtin(builtin))), _) => trusted::result(self.prover.flow, routine, *builtin),
            (Some((_, Body::Host(_))), _) => self.made_from(parameters),
            (None, Source::Item(Item::Constant(constant))) => self.expr(program[constant].value),
            (None, Source::Term(term)) => self.expr(term),
            (None, _) => {
                if let Source::Item(Item::Type(family)) = source
                    && let TypeDefinition::Alias { body, .. } = program[family].definition
                {
                    self.type_expr(body, family);
                }
                self.add(Kind::Unknown)
            }
        }
    }

    /// Describes a closure or a branch as a part of the current routine.
    fn function(&mut self, id: FunctionId, parameters: &[ValueId]) -> ValueId {
        let function = &self.program[id];
        self.bind_all(function.parameters.iter().map(|parameter| parameter.variable), parameters);
        match function.body {
            Body::Expr(body) => self.function_body(id, None, |this| this.expr(body)),
            _ => self.add(Kind::Unknown),
        }
    }

    fn local(&mut self, function: FunctionId, name: Option<VariableId>) -> RoutineId {
        self.prover
            .declare(Source::Local(function, name.map(|name| self.program[name].name)), Some(self.routine))
    }

    fn expr(&mut self, expr: ExprId) -> ValueId {
        self.operand(expr, None)
    }

    fn exprs(&mut self, exprs: &[ExprId]) -> Vec<ValueId> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    /// An expression that is not a function on its face.
    fn data(&mut self, expr: ExprId) -> ValueId {
        let (program, span) = (self.program, self.program[expr].span);
        match &program[expr].kind {
            ExprKind::Int(n) => self.add(Kind::Int(*n, self.point.matched)),
            ExprKind::Float(_) | ExprKind::String(_) => self.build([]),
            ExprKind::Interpolate(parts) => {
                self.exprs(parts);
                self.add(Kind::Leaf(self.point.matched))
            }
            ExprKind::Is(tested, _) => {
                self.expr(*tested);
                self.add(Kind::Leaf(self.point.matched))
            }
            ExprKind::Variable(variable)
                if let Some(&Binding::Value(value)) = self.bindings.get(variable) =>
            {
                self.narrowed(expr, value)
            }
            ExprKind::Global(Global::Constant(constant)) => {
                let constant = self.prover.routine(Item::Constant(*constant));
                self.call(constant, span, |_, _| Vec::new())
            }
            ExprKind::Construct(constructor, fields) => {
                let fields = self.exprs(fields);
                self.construct(*constructor, fields)
            }
            ExprKind::Tuple(components) => {
                let arity = components.len() as u32;
                let components = self.exprs(components);
                self.build((0..).map(|index| Edge::Component { arity, index }).zip(components))
            }
            ExprKind::List(items, rest) => {
                let items = self.exprs(items);
                let rest = if let Some(rest) = rest {
                    self.expr(*rest)
                } else {
                    self.construct(prelude::NIL, Vec::new())
                };
                items.into_iter().rfold(rest, |rest, item| self.construct(prelude::CONS, vec![item, rest]))
            }
            ExprKind::Record(base, fields) => {
                let base = base.map(|base| self.expr(base));
                let fields: Parts =
                    fields.iter().map(|&(label, field)| (Edge::Label(label), self.expr(field))).collect();
                let fields = self.build(fields);
                base.map_or(fields, |base| self.add(Kind::Update(base, fields)))
            }
            ExprKind::Field(record, label) => {
                let record = self.expr(*record);
                self.part(record, Edge::Label(*label))
            }
            ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Case(..) => self.control(expr, &Self::expr),
            &ExprKind::And(left, right) => self.logical(true, left, right),
            &ExprKind::Or(left, right) => self.logical(false, left, right),
            ExprKind::Not(operand) => {
                let operand = self.expr(*operand);
                self.add(Kind::Operation(Operation::Not, operand, operand, self.point.matched))
            }
            &ExprKind::Negate(written) => {
                let operand = self.expr(written);
                let (operation, left) = match self.is_int(written, operand) {
                    true => (Operation::Int(Operator::Subtract), self.add(Kind::Int(0, self.point.matched))),
                    false => (Operation::NegateFloat, operand),
                };
                self.add(Kind::Operation(operation, left, operand, self.point.matched))
            }
            &ExprKind::Binary(operator, written_left, written_right) => {
                let (left, right) = (self.expr(written_left), self.expr(written_right));
                self.binary(operator, (written_left, left), (written_right, right))
            }
            &ExprKind::Part(subject, index) => {
                let whole = self.expr(subject);
                self.component(subject, whole, index)
            }
            &ExprKind::Index(subject, key) => {
                let (whole, key) = (self.expr(subject), self.expr(key));
                self.indexed(subject, whole, key)
            }
            &ExprKind::Assign { place, operator, value } => self.assign(place, operator, value),
            &ExprKind::While(condition, body) => self.while_loop(expr, condition, body),
            &ExprKind::For { pattern, source, body } => self.for_loop(expr, pattern, source, body),
            ExprKind::ForRange { .. } => self.range_loop(expr),
            ExprKind::Break => self.jump(Jump::Break, None),
            ExprKind::Continue => self.jump(Jump::Continue, None),
            &ExprKind::Return(value) => {
                let value = self.expr(value);
                self.jump(Jump::Return, Some(value))
            }
            &ExprKind::Try(operand) => self.attempt(operand),
            // Calls and functions do not get here, nor does `&` in a call that checks.
            ExprKind::Variable(_)
            | ExprKind::Global(_)
            | ExprKind::ConstructorFunction(_)
            | ExprKind::Call { .. }
            | ExprKind::Instantiate(..)
            | ExprKind::Closure(_)
            | ExprKind::Ascribe(..)
            | ExprKind::InOut(_)
            | ExprKind::Error => self.add(Kind::Unknown),
        }
    }

    /// Each operand is an expression and its value.
    fn binary(&mut self, operator: Operator, left: (ExprId, ValueId), right: (ExprId, ValueId)) -> ValueId {
        let is_int = !matches!(operator, Operator::Equal | Operator::NotEqual | Operator::Join)
            && (self.is_int(right.0, right.1) || self.is_int(left.0, left.1));
        let operation = if is_int { Operation::Int(operator) } else { Operation::Lawless(operator) };
        self.add(Kind::Operation(operation, left.1, right.1, self.point.matched))
    }

    /// Notes where a test has left only some cells of a call's result, as `None => …, m => …` does for `m`.
    fn narrowed(&mut self, variable: ExprId, value: ValueId) -> ValueId {
        let (Some(whole), Some(&ty)) = (self.call_types.get(&value), self.prover.typing.exprs.get(variable))
        else {
            return value;
        };
        let is_cell = |&(shape, _): &(Shape, _)| matches!(shape, Shape::Cell(_));
        if *whole != ty && self.outline(variable).shapes.iter().any(is_cell) {
            self.add(Kind::Narrowed(value, ty))
        } else {
            value
        }
    }

    /// A family has no types yet, so there it goes by how the value is written.
    fn is_int(&mut self, expr: ExprId, value: ValueId) -> bool {
        let prover = &mut *self.prover;
        match (prover.typing.exprs.get(expr), &prover.flow[value].kind) {
            (_, Kind::Int(..) | Kind::Operation(Operation::Int(_), ..)) | (Some(&Type::INT), _) => true,
            (Some(&ty), _) => matches!(prover.types.is_subtype(ty, Type::INT), Ok(true)),
            (None, _) => (prover.written_parameter(value).and_then(|parameter| parameter.annotation))
                .is_some_and(|ty| matches!(self.program[ty].kind, TypeExprKind::Range(..))),
        }
    }

    fn construct(&mut self, constructor: ConstructorId, fields: Vec<ValueId>) -> ValueId {
        if let Owner::Codata(codatatype) = self.program[constructor].owner {
            let recursive = self.prover.recursive_fields(codatatype, constructor);
            return self.add(Kind::CodataCell(
                recursive.chain(std::iter::repeat(false)).zip(fields).collect(),
                self.point.matched,
            ));
        }
        let is_constant = fields.is_empty();
        let cell = self.build((0..).map(|index| Edge::Field(constructor, index)).zip(fields));
        self.prover.flow.constants.extend(is_constant.then_some((cell, constructor)));
        cell
    }

    /// Takes a part straight out of a value that was built in view.
    fn part(&mut self, mut whole: ValueId, edge: Edge) -> ValueId {
        let flow = &*self.prover.flow;
        let within = |value: ValueId| match &flow[value].kind {
            Kind::Build(parts, _) => parts.iter().find(|(other, _)| *other == edge).map(|(_, part)| *part),
            _ => None,
        };
        while let Kind::Update(base, fields) = flow[whole].kind {
            whole = if within(fields).is_some() { fields } else { base };
        }
        match within(whole) {
            Some(part) => part,
            None => self.add(Kind::Part(whole, edge)),
        }
    }
}
