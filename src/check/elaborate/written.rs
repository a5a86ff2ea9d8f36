//! Type expressions.

use super::{Check, Elaborator, Obligation};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    stack::grow,
    term::{
        ExprId, ExprKind, ListItem, ParameterForm, PatternId, PatternKind, Repeat, TypeExprId, TypeExprKind,
        TypeParameterId, VariableId,
    },
    types::{Field, MAX_INT, MIN_INT, Term, Type, Variable},
};

/// The arrows that one function type with `in (…)` parameters may stand for.
const MOST_CHOICES: usize = 1024;

impl Elaborator<'_> {
    /// A type of values. After an error it is, or mentions, `Type::ERROR`.
    pub fn ty(&mut self, written: TypeExprId) -> Type {
        let ty = self.of_any_kind(written);
        self.require_values(ty, self.program[written].span)
    }

    fn all(&mut self, written: &[TypeExprId]) -> Vec<Type> {
        written.iter().map(|&ty| self.ty(ty)).collect()
    }

    /// A type or an operator.
    pub fn of_any_kind(&mut self, written: TypeExprId) -> Type {
        let program = self.program;
        let span = program[written].span;
        grow(|| match &program[written].kind {
            TypeExprKind::Any => Type::ANY,
            TypeExprKind::Never => Type::NEVER,
            TypeExprKind::Float => Type::FLOAT,
            TypeExprKind::String => Type::STRING,
            TypeExprKind::Error => Type::ERROR,
            TypeExprKind::Range(low, high) => {
                self.types.range(low.unwrap_or(MIN_INT), high.unwrap_or(MAX_INT))
            }
            TypeExprKind::StringLiteral(text) => self.types.spelled_text(*text, &program.names[*text]),
            TypeExprKind::Named { declaration, size, arguments } => {
                self.mention(*declaration, size.is_some(), arguments, span)
            }
            TypeExprKind::Parameter(parameter, arguments) => {
                let ty = self.parameters.get(parameter).copied().unwrap_or(Type::ERROR);
                if arguments.is_empty() {
                    ty
                } else {
                    self.apply(ty, &program.names[program[*parameter].name], arguments, span)
                }
            }
            TypeExprKind::Apply(written, arguments) => {
                let operator = self.of_any_kind(*written);
                self.apply(operator, program.sources.text(program[*written].span), arguments, span)
            }
            TypeExprKind::Cell(constructor, fields) => {
                let fields = self.all(fields);
                self.types.cell(*constructor, &fields)
            }
            TypeExprKind::Tuple(components) => {
                let components = self.all(components);
                self.types.tuple(&components)
            }
            TypeExprKind::Record(fields, rest) => {
                let mut fields: Vec<Field> = fields
                    .iter()
                    .map(|field| Field {
                        label: field.label,
                        ty: self.ty(field.ty),
                        optional: field.optional,
                    })
                    .collect();
                // A repeated label has been reported.
                fields.sort_by_key(|field| field.label);
                fields.dedup_by_key(|field| field.label);
                let rest = rest.map_or(Type::ANY, |rest| self.ty(rest));
                self.types.record_with_rest(fields, if rest == Type::NEVER { Type::CLOSED } else { rest })
            }
            TypeExprKind::List(items) => self.list(items),
            TypeExprKind::Function { binders, parameters, result } => {
                self.arrows(binders, parameters, *result, span)
            }
            TypeExprKind::Union(members) => {
                self.pointwise(members, |types, members| types.union_all(members.iter().copied()))
            }
            TypeExprKind::Intersection(a, b) => {
                self.pointwise(&[*a, *b], |types, pair| types.intersection(pair[0], pair[1]))
            }
            TypeExprKind::Difference(a, b) => {
                self.pointwise(&[*a, *b], |types, pair| types.difference(pair[0], pair[1]))
            }
            TypeExprKind::Complement(inner) => {
                self.pointwise(&[*inner], |types, only| types.complement(only[0]))
            }
            TypeExprKind::Operator(parameters, body) => self.scoped(|this| {
                let variables = this.declare_all(parameters, true);
                let body = this.of_any_kind(*body);
                this.types.operator(&variables, body)
            }),
            TypeExprKind::Case(scrutinee, arms) => self.case(*scrutinee, arms, span, None),
        })
    }

    fn list(&mut self, items: &[ListItem]) -> Type {
        let written: Vec<Type> = items.iter().map(|item| self.list_item(item)).collect();
        let mut rest = Type::NIL;
        for (item, ty) in items.iter().zip(written).rev() {
            let types = &mut self.types;
            if matches!(item.repeat, Repeat::ZeroOrMore | Repeat::OneOrMore) {
                let repeated = if item.spliced { ty } else { types.sequence(&[ty], Type::NIL) };
                rest = types.repeat(repeated, rest);
            }
            if item.repeat != Repeat::ZeroOrMore {
                let longer = if item.spliced { types.append(ty, rest) } else { types.sequence(&[ty], rest) };
                rest = if item.repeat == Repeat::Optional { types.union(rest, longer) } else { longer };
            }
        }
        rest
    }

    fn list_item(&mut self, item: &ListItem) -> Type {
        let ty = self.ty(item.ty);
        let is_fine =
            !item.spliced || self.check(Check::Splice { list: ty, span: self.program[item.ty].span });
        if is_fine { ty } else { Type::ERROR }
    }

    /// One arrow, or with `a in (…)` the intersection of one for each choice.
    fn arrows(
        &mut self,
        binders: &[TypeParameterId],
        parameters: &[(Option<VariableId>, TypeExprId)],
        result: TypeExprId,
        span: Span,
    ) -> Type {
        let program = self.program;
        let choices = |&binder: &TypeParameterId| match &program[binder].form {
            ParameterForm::Choice(choices) => choices.len(),
            _ => 1,
        };
        let count = binders.iter().map(choices).fold(1, usize::saturating_mul);
        if count > MOST_CHOICES {
            return self.report(Diagnostic::new(
                Code::Limit,
                span,
                format!("this type stands for more than {MOST_CHOICES} arrows"),
            ));
        }
        let arrows: Vec<Type> = (0..count)
            .map(|choice| self.scoped(|this| this.arrow(binders, choice, parameters, result)))
            .collect();
        self.types.intersection_all(arrows)
    }

    /// `choice` has a digit for each `a in (…)`.
    fn arrow(
        &mut self,
        binders: &[TypeParameterId],
        mut choice: usize,
        parameters: &[(Option<VariableId>, TypeExprId)],
        result: TypeExprId,
    ) -> Type {
        let mut variables = Vec::new();
        for &binder in binders {
            if let ParameterForm::Choice(choices) = &self.program[binder].form {
                let chosen = self.of_any_kind(choices[choice % choices.len()]);
                choice /= choices.len();
                self.bind_parameter(binder, chosen);
            } else {
                variables.push(self.declare_parameter(binder));
            }
        }
        let has_names = parameters.iter().any(|(name, _)| name.is_some());
        let (mut types, mut values) = (Vec::new(), Vec::new());
        for &(name, written) in parameters {
            let ty = self.ty(written);
            types.push(ty);
            if let Some(variable) = name {
                self.give(variable, ty);
                values.push(self.value_variable(variable));
            } else if has_names {
                values.push(self.types.value_variable(None));
            }
        }
        let result = self.ty(result);
        self.types.close(&variables, &values, &types, result)
    }

    /// The body of an alias, each of whose arms must lie within `bound`. `learnt` is what the enclosing arms know.
    pub(super) fn bounded(&mut self, written: TypeExprId, bound: Type, learnt: &[(Variable, Term)]) -> Type {
        let span = self.program[written].span;
        if let TypeExprKind::Case(scrutinee, arms) = &self.program[written].kind {
            return grow(|| self.case(*scrutinee, arms, span, Some((bound, learnt))));
        }
        let ty = self.ty(written);
        let [argument, bound] =
            [ty, bound].map(|ty| learnt.iter().fold(ty, |ty, &fact| self.types.substitute(ty, &[fact])));
        self.check(Check::Bound { argument, bound, span });
        ty
    }

    fn case(
        &mut self,
        scrutinee: ExprId,
        arms: &[(PatternId, TypeExprId)],
        span: Span,
        bound: Option<(Type, &[(Variable, Term)])>,
    ) -> Type {
        let value = self.term(scrutinee);
        let (mut terms, mut obligations) = (Vec::new(), Vec::new());
        for &(pattern, body) in arms {
            let (body, inner) = self.collecting(|this| match bound {
                Some((bound, learnt)) => {
                    let mut learnt = learnt.to_vec();
                    this.learn(scrutinee, pattern, &mut learnt);
                    this.bounded(body, bound, &learnt)
                }
                None => this.ty(body),
            });
            let always = self.types.truth(true);
            terms.push(self.arm(pattern, always, body));
            obligations.push((pattern, inner));
        }
        self.obligations.push(Obligation::Case { span, scrutinee, arms: obligations });
        self.types.case(value, &terms)
    }

    /// Adds what matching says of a scrutinee that is a variable, or a tuple of them.
    fn learn(&mut self, scrutinee: ExprId, pattern: PatternId, learnt: &mut Vec<(Variable, Term)>) {
        match (&self.program[scrutinee].kind, &self.program[pattern].kind) {
            (&ExprKind::Variable(variable), _) => {
                let variable = self.value_variable(variable);
                learnt.extend(self.pattern_term(pattern).map(|(term, _)| (variable, term)));
            }
            (ExprKind::Tuple(scrutinees), PatternKind::Tuple(patterns)) => {
                for (&scrutinee, &pattern) in scrutinees.iter().zip(patterns) {
                    grow(|| self.learn(scrutinee, pattern, learnt));
                }
            }
            _ => {}
        }
    }
}
