//! Reads the flow of values off a body. It can do without types, so it also serves unchecked type families.

mod call;
mod family;
mod pattern;
mod trusted;

use rustc_hash::FxHashMap;

use super::{
    Prover,
    flow::{
        Edge, Guard, Kind, MatchId, Operation, Parts, Routine, RoutineId, Source, ValueId,
        parameter::{bare, functions, last_layer, parameters},
    },
};
use crate::{
    stack::grow,
    term::{
        Body, ConstructorId, ExprId, ExprKind, FunctionId, Global, Item, Operator, Owner, PatternKind,
        Program, Statement, TypeDefinition, TypeExprKind, VariableId, prelude,
    },
    types::Type,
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
    matched: Option<MatchId>,
    bindings: FxHashMap<VariableId, Binding>,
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
        let written = parameters(self.program, source);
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
        let program = self.program;
        Describer { prover: self, program, routine, matched: None, bindings: FxHashMap::default() }
            .body(routine)
    }
}

impl Describer<'_, '_> {
    fn add(&mut self, kind: Kind) -> ValueId {
        self.prover.flow.add(self.routine, kind)
    }

    fn build(&mut self, parts: impl IntoIterator<Item = (Edge, ValueId)>) -> ValueId {
        self.add(Kind::Build(parts.into_iter().collect(), self.matched))
    }

    fn either(&mut self, values: Vec<ValueId>) -> ValueId {
        if let [only] = values[..] { only } else { self.add(Kind::Either(values)) }
    }

    fn bind_all(&mut self, variables: impl IntoIterator<Item = VariableId>, values: &[ValueId]) {
        self.bindings.extend(variables.into_iter().zip(values.iter().map(|&value| Binding::Value(value))));
    }

    fn body(&mut self, routine: RoutineId) -> ValueId {
        let outer = std::mem::replace(&mut self.routine, routine);
        let (program, source) = (self.program, self.prover.flow[routine].source);
        let parameters = self.prover.flow[routine].parameters.clone();
        let written = self.prover.flow[routine].written.clone();
        self.bind_all(written.iter().map_while(|parameter| parameter.variable), &parameters);
        let result = match (functions(program, source).last().map(|function| &program[function].body), source)
        {
            (Some(Body::Expr(body)), _) => match last_layer(program, source) {
                Some(layer) => self.applied(*body, &parameters[parameters.len() - layer.len()..]),
                None => self.expr(*body),
            },
            (Some(Body::Multi(branches)), _) => {
                let results = branches.iter().map(|&branch| self.function(branch, &parameters)).collect();
                self.either(results)
            }
            (Some(Body::Builtin(builtin)), _) => trusted::result(self.prover.flow, routine, *builtin),
            (Some(Body::Host(_)), _) => {
                let host = self.add(Kind::Unknown);
                self.add(Kind::Apply(host, parameters))
            }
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
        };
        self.prover.flow.routines[routine].result = Some(result);
        self.routine = outer;
        result
    }

    /// Describes a closure or a branch as a part of the current routine.
    fn function(&mut self, function: FunctionId, parameters: &[ValueId]) -> ValueId {
        let function = &self.program[function];
        self.bind_all(function.parameters.iter().map(|parameter| parameter.variable), parameters);
        match function.body {
            Body::Expr(body) => self.expr(body),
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
            ExprKind::Int(n) => self.add(Kind::Int(*n, self.matched)),
            ExprKind::Float(_) | ExprKind::String(_) => self.build([]),
            ExprKind::Interpolate(parts) => {
                self.exprs(parts);
                self.add(Kind::Leaf(self.matched))
            }
            ExprKind::Is(tested, _) => {
                self.expr(*tested);
                self.add(Kind::Leaf(self.matched))
            }
            ExprKind::Variable(variable)
                if let Some(&Binding::Value(value)) = self.bindings.get(variable) =>
            {
                value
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
                let rest = if let Some(rest) = rest { self.expr(*rest) } else { self.build([]) };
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
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let is_and = matches!(program[expr].kind, ExprKind::And(..));
                let left = self.expr(*left);
                let right = self.assuming(left, is_and, *right, &Self::expr);
                self.add(Kind::Operation(
                    if is_and { Operation::And } else { Operation::Or },
                    left,
                    right,
                    self.matched,
                ))
            }
            ExprKind::Not(operand) => {
                let operand = self.expr(*operand);
                self.add(Kind::Operation(Operation::Not, operand, operand, self.matched))
            }
            &ExprKind::Negate(written) => {
                let operand = self.expr(written);
                let (operation, left) = match self.is_int(written, operand) {
                    true => (Operation::Int(Operator::Subtract), self.add(Kind::Int(0, self.matched))),
                    false => (Operation::NegateFloat, operand),
                };
                self.add(Kind::Operation(operation, left, operand, self.matched))
            }
            &ExprKind::Binary(operator, written_left, written_right) => {
                let (left, right) = (self.expr(written_left), self.expr(written_right));
                let is_int = !matches!(operator, Operator::Equal | Operator::NotEqual | Operator::Join)
                    && (self.is_int(written_right, right) || self.is_int(written_left, left));
                let operation = if is_int { Operation::Int(operator) } else { Operation::Lawless(operator) };
                self.add(Kind::Operation(operation, left, right, self.matched))
            }
            _ => self.add(Kind::Unknown),
        }
    }

    /// A block, `if` or `case`; `tail` describes each expression that may give its value.
    fn control(&mut self, expr: ExprId, tail: Describe<Self>) -> ValueId {
        match &self.program[expr].kind {
            ExprKind::Block(statements, result) => {
                let outer = self.matched;
                let opened: Vec<_> =
                    statements.iter().filter_map(|statement| self.statement(statement)).collect();
                let result = tail(self, *result);
                opened.into_iter().for_each(|guard| self.close(guard));
                self.matched = outer;
                result
            }
            &ExprKind::If(condition, yes, no) => {
                let condition = self.expr(condition);
                let branches = vec![
                    self.assuming(condition, true, yes, tail),
                    self.assuming(condition, false, no, tail),
                ];
                self.either(branches)
            }
            ExprKind::Case(scrutinee, arms) => {
                self.case(*scrutinee, arms.iter().map(|arm| (arm.pattern, arm.guard, arm.body)), tail)
            }
            _ => tail(self, expr),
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
                self.matched,
            ));
        }
        self.build((0..).map(|index| Edge::Field(constructor, index)).zip(fields))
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

    /// Gives the guard that holds for the rest of the block, if there is one.
    fn statement(&mut self, statement: &Statement) -> Option<usize> {
        match *statement {
            Statement::Let { pattern, value, .. } => {
                if let PatternKind::Bind(variable) = self.program[pattern].kind
                    && let Some(routine) = self.named(bare(self.program, value), Some(variable))
                {
                    self.bindings.insert(variable, Binding::Routine(routine));
                } else {
                    let value = self.expr(value);
                    self.pattern(pattern, value);
                }
            }
            Statement::Functions(ref group) => {
                let routines: Vec<_> =
                    group.iter().map(|&(variable, f)| self.local(f, Some(variable))).collect();
                let variables = group.iter().map(|(variable, _)| *variable);
                self.bindings
                    .extend(variables.zip(routines.iter().map(|&routine| Binding::Routine(routine))));
                routines.into_iter().for_each(|routine| _ = grow(|| self.body(routine)));
            }
            // After `if n < 0 { panic("negative") };` the condition is false.
            Statement::Discard(value) => match self.program[value].kind {
                ExprKind::If(condition, yes, no) if trusted::panics(self.program, yes) => {
                    let condition = self.expr(condition);
                    self.assuming(condition, true, yes, &Self::expr);
                    let guard = self.open(condition, false);
                    self.expr(no);
                    return Some(guard);
                }
                _ => _ = self.expr(value),
            },
        }
        None
    }

    fn guard_count(&self) -> usize {
        self.prover.flow[self.routine].guards.len()
    }

    fn open(&mut self, condition: ValueId, truth: bool) -> usize {
        let next = self.prover.flow.calls.len();
        self.prover.flow.routines[self.routine].guards.push(Guard { condition, truth, calls: next..next });
        self.guard_count() - 1
    }

    fn close(&mut self, guard: usize) {
        self.prover.flow.routines[self.routine].guards[guard].calls.end = self.prover.flow.calls.len();
    }

    fn assuming(
        &mut self,
        condition: ValueId,
        truth: bool,
        expr: ExprId,
        describe: Describe<Self>,
    ) -> ValueId {
        let guard = self.open(condition, truth);
        let value = describe(self, expr);
        self.close(guard);
        value
    }
}
