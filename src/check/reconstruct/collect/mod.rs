//! Goes through a body once, giving each expression a type with unknowns and noting what it demands.

mod collection;
mod columns;
mod control;
mod function;
mod pattern;
mod values;

use self::values::Value;
pub use self::{control::Exits, values::Values};
use super::{
    Search,
    solve::{
        choice::{Alternative, Form},
        graph::Holder,
    },
};
use crate::{
    check::{checker::Expect, flow::Subject, operator::operand_kinds},
    source::{Name, Span},
    term::{ConstructorId, ExprId, ExprKind, Global, Operator, Owner, TypeExprId, prelude},
    types::{Answer, Field, Node, Type},
};

/// A longer list literal is typed by its elements.
const LONGEST_EXACT_LIST: usize = 8;
/// With more declarations of a constructor, none is looked for that holds the others.
const MOST_DECLARATIONS: usize = 16;

impl Search<'_, '_> {
    fn expr(&mut self, expr: ExprId) -> Answer<Type> {
        self.spend(1)?;
        crate::stack::grow(|| self.rule(expr))
    }

    fn each(&mut self, exprs: &[ExprId]) -> Answer<Vec<Type>> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    /// Types the expression, and demands that it lie within `wanted`.
    fn demand(&mut self, expr: ExprId, wanted: Type) -> Answer<Type> {
        let found = self.expr(expr)?;
        self.include(found, wanted, self.checker.span(expr))?;
        Ok(found)
    }

    /// Types an expression whose value nothing is demanded of.
    fn pass_over(&mut self, expr: ExprId) -> Answer<Type> {
        match self.checker.program[expr].kind {
            ExprKind::Variable(_) => Ok(Type::ANY),
            _ => self.expr(expr),
        }
    }

    fn rule(&mut self, expr: ExprId) -> Answer<Type> {
        let (program, span) = (self.checker.program, self.checker.span(expr));
        Ok(match &program[expr].kind {
            ExprKind::Int(value) => self.types().int(*value),
            ExprKind::Float(_) => Type::FLOAT,
            ExprKind::String(text) => self.types().text(*text),
            ExprKind::Interpolate(parts) => {
                parts.iter().try_for_each(|&part| self.pass_over(part).map(drop))?;
                Type::STRING
            }
            ExprKind::Variable(variable) => self.read(Subject::Local(*variable), span)?,
            ExprKind::Global(Global::Constant(constant)) => self.read(Subject::Constant(*constant), span)?,
            ExprKind::Global(Global::Function(function)) => match self.group.get(function) {
                Some(&arrow) => arrow,
                None => {
                    let seen = self.checker.seen_type(Global::Function(*function));
                    seen.or(self.checker.typing.functions.get(*function).copied()).unwrap_or(Type::ERROR)
                }
            },
            ExprKind::Construct(constructor, parts) => {
                let fields = self.each(parts)?;
                let spans: Vec<Span> = parts.iter().map(|&part| program[part].span).collect();
                self.construct(*constructor, &fields, &spans)?
            }
            ExprKind::ConstructorFunction(constructor) => {
                let parameters = self.fresh_list(program[*constructor].arity);
                let result = self.construct(*constructor, &parameters, &vec![span; parameters.len()])?;
                self.types().function(&parameters, result)
            }
            ExprKind::Tuple(parts) => {
                let parts = self.each(parts)?;
                self.types().tuple(&parts)
            }
            ExprKind::List(elements, rest) => self.list(elements, *rest)?,
            ExprKind::Record(base, fields) => self.record(*base, fields)?,
            ExprKind::Field(record, label) => self.field_of(*record, *label, span)?,
            ExprKind::Part(tuple, position) => {
                let tuple = self.expr(*tuple)?;
                self.part(tuple, *position as usize, None, span)?
            }
            ExprKind::Index(subject, index) => self.indexing(expr, *subject, *index)?,
            ExprKind::Call { callee, arguments, .. } => self.call(*callee, arguments, span)?,
            ExprKind::Instantiate(function, _) => self.instance(expr, *function)?,
            ExprKind::Closure(function) => self.function_type(*function)?,
            ExprKind::Block(statements, last) => self.block(statements, *last)?,
            ExprKind::If(condition, yes, no) => self.conditional(expr, *condition, [*yes, *no])?,
            ExprKind::Case(scrutinee, arms) => self.case(expr, *scrutinee, arms)?,
            ExprKind::Is(..) | ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Not(_) => {
                self.condition(expr)?;
                Type::BOOL
            }
            ExprKind::Ascribe(inner, written) => {
                let ty = self.annotation(*written)?;
                self.demand(*inner, ty)?;
                ty
            }
            ExprKind::Negate(operand) => {
                let operands = [self.expr(*operand)?];
                self.operation(Operator::Subtract, &operands, span)?
            }
            ExprKind::Binary(Operator::Equal | Operator::NotEqual, left, right) => {
                self.pass_over(*left)?;
                self.pass_over(*right)?;
                Type::BOOL
            }
            ExprKind::Binary(operator, left, right) => {
                let operands = [self.expr(*left)?, self.expr(*right)?];
                self.operation(*operator, &operands, span)?
            }
            ExprKind::Assign { place, operator, value } => {
                self.assignment(*place, *operator, *value, span)?
            }
            ExprKind::InOut(place) => self.expr(*place)?,
            ExprKind::For { .. } | ExprKind::ForRange { .. } | ExprKind::While(..) => {
                self.repetition(expr)?
            }
            ExprKind::Break => self.leave_turn(true, span)?,
            ExprKind::Continue => self.leave_turn(false, span)?,
            ExprKind::Return(value) => {
                let value = self.expr(*value)?;
                self.exits.results.push(value);
                Type::NEVER
            }
            ExprKind::Try(subject) => self.attempt(*subject, span)?,
            ExprKind::Error => Type::ERROR,
        })
    }

    /// A written type, with the values in it forgotten.
    fn annotation(&mut self, written: TypeExprId) -> Answer<Type> {
        let ty = self.checker.annotation(written);
        self.without_values(ty)
    }

    fn without_values(&mut self, ty: Type) -> Answer<Type> {
        let types = self.types();
        if !types.has_value_variables(ty) {
            return Ok(ty);
        }
        let values: Vec<Type> =
            types.free_variables(ty).iter().copied().filter(|&it| types.is_term(it)).collect();
        types.forget(ty, &values)
    }

    /// `f[Int]`, which the checker can type if `f` is from outside.
    fn instance(&mut self, expr: ExprId, function: ExprId) -> Answer<Type> {
        match self.checker.program[function].kind {
            ExprKind::Global(_) | ExprKind::ConstructorFunction(_) => {
                let ty = self.checker.infer(expr, Expect::Nothing);
                self.without_values(ty)
            }
            _ => self.expr(function),
        }
    }

    fn is_structural(&self, constructor: ConstructorId) -> bool {
        matches!(self.checker.program[constructor].owner, Owner::Shared | Owner::Sealed(_))
    }

    fn construct(&mut self, constructor: ConstructorId, fields: &[Type], spans: &[Span]) -> Answer<Type> {
        let (wanted, result) = if self.is_structural(constructor) {
            (self.declared_fields(constructor)?, self.types().cell(constructor, fields))
        } else {
            self.nominal_fields(constructor)?
        };
        for ((&field, wanted), &span) in fields.iter().zip(wanted).zip(spans) {
            self.include(field, wanted, span)?;
        }
        Ok(result)
    }

    /// Whatever the declarations in scope allow in each field.
    pub fn declared_fields(&mut self, constructor: ConstructorId) -> Answer<Vec<Type>> {
        let elaborator = &mut self.checker.elaborator;
        let fields = elaborator.constructor_fields(elaborator.module, constructor);
        let widest = |&field: &Type| match self.checker.node(field) {
            // `Nat` rather than `Even | Odd`.
            Node::Union(members) => {
                for &member in members.iter().filter(|_| members.len() <= MOST_DECLARATIONS) {
                    if self.checker.is_subtype(field, member)? {
                        return Ok(member);
                    }
                }
                Ok(field)
            }
            _ => Ok(field),
        };
        fields.iter().map(widest).collect()
    }

    /// The fields of a constructor of codata or an opaque type, and that type, over new unknowns.
    fn nominal_fields(&mut self, constructor: ConstructorId) -> Answer<(Vec<Type>, Type)> {
        let elaborator = &mut self.checker.elaborator;
        let arrows = elaborator.constructor_arrows(elaborator.module, constructor);
        let mut instance = self.instantiate(arrows.first().copied().unwrap_or(Type::ERROR))?;
        instance.parameters.resize(self.checker.program[constructor].arity, Type::ERROR);
        Ok((instance.parameters, instance.result))
    }

    fn list(&mut self, elements: &[ExprId], rest: Option<ExprId>) -> Answer<Type> {
        let mut found = self.each(elements)?;
        let lists = self.types().list(Type::ANY);
        let tail = rest.map_or(Ok(Type::NIL), |rest| self.demand(rest, lists))?;
        if found.len() <= LONGEST_EXACT_LIST || rest.is_some() {
            return Ok(self.types().sequence(&found, tail));
        }
        found.iter_mut().for_each(|element| *element = self.types().widen_literals(*element));
        let element = self.types().union_all(found);
        let later = self.types().list(element);
        Ok(self.types().cell(prelude::CONS, &[element, later]))
    }

    fn record(&mut self, base: Option<ExprId>, fields: &[(Name, ExprId)]) -> Answer<Type> {
        let base = base.map(|base| Ok((self.expr(base)?, self.checker.span(base)))).transpose()?;
        let fields: Answer<Vec<_>> =
            fields.iter().map(|&(label, value)| Ok((label, self.expr(value)?))).collect();
        match base {
            Some((base, span)) => self.update(base, fields?, span),
            None => {
                let fields = fields?.into_iter().map(|(label, ty)| Field { label, ty, optional: false });
                Ok(self.types().record(fields.collect(), true))
            }
        }
    }

    /// A field that was read before a test is still the same field, which keeps the record's type in one piece.
    fn field_of(&mut self, record: ExprId, label: Name, span: Span) -> Answer<Type> {
        if let ExprKind::Variable(variable) = self.checker.program[record].kind
            && let Value { base, test } = self.value(Subject::Local(variable))
            && let Some(&base) = self.values.fields.get(&(base, label))
            && !self.mode.reads_arms_apart
        {
            let test = if test == Type::ANY { test } else { self.checker.project(test, label)?.ty };
            return self.type_of(Value { base, test }, span);
        }
        let record = self.expr(record)?;
        self.field(record, label, span)
    }

    fn field(&mut self, record: Type, label: Name, span: Span) -> Answer<Type> {
        if self.is_known(record) || matches!(self.checker.node(record), Node::Record { .. }) {
            return Ok(self.checker.project(record, label)?.ty);
        }
        if let Some(&read) = self.values.fields.get(&(record, label)) {
            return Ok(read);
        }
        let ty = self.fresh();
        self.name_holder(ty, Holder::Field(label));
        self.values.fields.insert((record, label), ty);
        let wanted = self.types().record(vec![Field { label, ty, optional: false }], false);
        self.include(record, wanted, span)?;
        Ok(ty)
    }

    fn operation(&mut self, operator: Operator, operands: &[Type], span: Span) -> Answer<Type> {
        let (mut kinds, is_comparison) = operand_kinds(operator);
        let gives = |kind| if is_comparison { Type::BOOL } else { kind };
        for &operand in operands {
            if kinds.len() > 1 && self.is_known(operand) && !self.checker.is_empty(operand)? {
                for kind in kinds.chunks(1) {
                    kinds = if self.checker.is_subtype(operand, kind[0])? { kind } else { kinds };
                }
            }
        }
        if let &[kind] = kinds {
            operands.iter().try_for_each(|&operand| self.include(operand, kind, span))?;
            return Ok(gives(kind));
        }
        let option = |&kind| Alternative::new(operands.iter().map(|&it| (it, kind)).collect(), gives(kind));
        Ok(gives(self.offer(Form::Operator(kinds.iter().map(option).collect()), operands, span)))
    }
}
