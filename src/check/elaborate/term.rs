//! Translates the expressions in types, and the functions and constants that they reach, into the store's terms.
//!
//! Types are erased, and `if`, `let`, `&&`, `||` and `!` all become `case`, so that they are convertible with it.

use super::Elaborator;
use crate::{
    stack::grow,
    term::{
        Annotation, Body, ConstructorId, ExprId, ExprKind, FunctionId, Global, Node, Owner, ParameterForm,
        PatternId, PatternKind, Program, Statement, TypeExprId, TypeParameterId, VariableId, prelude,
    },
    types::{Form, Term, Type, Variable},
};

/// The first part of the expression that is no term, and what that part does.
pub fn first_command(program: &Program, expr: ExprId) -> Option<(ExprId, &'static str)> {
    let mut found = None;
    program.walk(Node::Expr(expr), |node| {
        if let (Node::Expr(inner), None) = (node, found) {
            let has_else =
                |statement: &Statement| matches!(statement, Statement::Let { otherwise: Some(_), .. });
            let does = match &program[inner].kind {
                ExprKind::Assign { .. } | ExprKind::InOut(_) => Some("assign"),
                ExprKind::For { .. } | ExprKind::ForRange { .. } | ExprKind::While(..) => Some("loop"),
                ExprKind::Break | ExprKind::Continue | ExprKind::Return(_) | ExprKind::Try(_) => Some("jump"),
                ExprKind::Block(statements, _) if statements.iter().any(has_else) => Some("jump"),
                _ => None,
            };
            found = does.map(|does| (inner, does));
        }
        found.is_none()
    });
    found
}

impl Elaborator<'_> {
    /// The unknown that stands for this variable's value; always the same one.
    pub fn value_variable(&mut self, variable: VariableId) -> Variable {
        *self.values.entry(variable).or_insert_with(|| {
            let unknown = self.types.value_variable(Some(self.program[variable].name));
            self.variables.insert(unknown, variable);
            unknown
        })
    }

    /// The inverse of [`Self::value_variable`].
    pub fn variable_of(&self, unknown: Variable) -> Option<VariableId> {
        self.variables.get(&unknown).copied()
    }

    pub fn truth(&mut self, value: bool) -> Term {
        self.types.truth(value)
    }

    /// The expression as a term. That it is total and has no effect is for the caller to see to.
    pub fn term(&mut self, expr: ExprId) -> Term {
        let term = self.translate(expr);
        if self.open.is_empty() {
            self.translate_globals();
        }
        term
    }

    /// The same for a local function that does not recur.
    pub fn local_function(&mut self, id: FunctionId) -> Option<Term> {
        let term = self.function(id);
        self.translate_globals();
        term
    }

    /// Defines all that terms have mentioned so far.
    pub(super) fn translate_globals(&mut self) {
        while let Some(global) = self.untranslated.pop() {
            let definition = match global {
                Global::Function(function) => self.function(function),
                Global::Constant(constant) => Some(self.body(self.program[constant].value, &[])),
            };
            if let Some(definition) = definition {
                self.types.define_global(global, definition);
            }
        }
    }

    fn translate_all(&mut self, exprs: &[ExprId]) -> Vec<Term> {
        exprs.iter().map(|&expr| self.translate(expr)).collect()
    }

    fn compound(&mut self, form: Form, exprs: &[ExprId]) -> Term {
        let parts = self.translate_all(exprs);
        self.types.term(form, &parts)
    }

    fn construction(&mut self, constructor: ConstructorId) -> Form {
        if self.program[constructor].owner != Owner::Shared {
            self.types.hide_constructor(constructor);
        }
        Form::Construct(constructor)
    }

    /// The type of a test. Its own obligations are met where the function is checked.
    fn tested(&mut self, written: TypeExprId) -> Type {
        self.collecting(|this| this.ty(written)).0
    }

    pub(super) fn translate(&mut self, expr: ExprId) -> Term {
        if let Some(value) = self.operands.remove(&expr) {
            return value;
        }
        let program = self.program;
        grow(|| match &program[expr].kind {
            ExprKind::Int(value) => self.types.term(Form::Int(*value), &[]),
            ExprKind::Float(value) => self.types.term(Form::Float(value.to_bits()), &[]),
            ExprKind::String(text) => self.types.characters(&program.names[*text]),
            ExprKind::Interpolate(parts) => self.compound(Form::Interpolate, parts),
            ExprKind::Variable(variable) => self.value_variable(*variable),
            ExprKind::Global(global) => {
                self.untranslated.extend(self.globals.insert(*global).then_some(*global));
                self.types.term(Form::Global(*global), &[])
            }
            ExprKind::Construct(constructor, fields) => {
                let form = self.construction(*constructor);
                self.compound(form, fields)
            }
            ExprKind::ConstructorFunction(constructor) => {
                let fields: Vec<Variable> =
                    (0..program[*constructor].arity).map(|_| self.types.value_variable(None)).collect();
                let form = self.construction(*constructor);
                let body = self.types.term(form, &fields);
                self.types.binding_term(Form::Lambda(fields.len() as u32), &fields, &[body])
            }
            ExprKind::Tuple(components) => self.compound(Form::Tuple, components),
            ExprKind::List(elements, rest) => {
                let rest = match rest {
                    Some(rest) => self.translate(*rest),
                    None => self.types.term(Form::Construct(prelude::NIL), &[]),
                };
                let elements = self.translate_all(elements);
                elements.into_iter().rfold(rest, |rest, element| {
                    self.types.term(Form::Construct(prelude::CONS), &[element, rest])
                })
            }
            ExprKind::Record(base, fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|&(label, value)| (label, self.translate(value))).collect();
                let Some(base) = base else { return self.types.record_term(fields) };
                let mut parts = vec![self.translate(*base)];
                parts.extend(
                    fields.into_iter().map(|(label, value)| self.types.term(Form::Label(label), &[value])),
                );
                self.types.term(Form::Update, &parts)
            }
            ExprKind::Field(record, label) => self.compound(Form::Field(*label), &[*record]),
            ExprKind::Call { callee, arguments, .. } => {
                self.compound(Form::Call, &[&[*callee], &arguments[..]].concat())
            }
            ExprKind::Instantiate(inner, _) | ExprKind::Ascribe(inner, _) => self.translate(*inner),
            ExprKind::Closure(function) => self.function(*function).unwrap_or(Type::ERROR),
            ExprKind::Block(statements, last) => {
                let last = self.translate(*last);
                statements.iter().rfold(last, |rest, statement| self.statement(statement, rest))
            }
            ExprKind::If(condition, yes, no) => {
                let (yes, no) = (self.translate(*yes), self.translate(*no));
                self.conditional(*condition, yes, no)
            }
            ExprKind::And(left, right) => {
                let (yes, no) = (self.translate(*right), self.truth(false));
                self.conditional(*left, yes, no)
            }
            ExprKind::Or(left, right) => {
                let (yes, no) = (self.truth(true), self.translate(*right));
                self.conditional(*left, yes, no)
            }
            ExprKind::Not(operand) => {
                let (yes, no) = (self.truth(false), self.truth(true));
                self.conditional(*operand, yes, no)
            }
            ExprKind::Case(scrutinee, arms) => {
                let mut parts = vec![self.translate(*scrutinee)];
                for arm in arms {
                    let guard =
                        if let Some(guard) = arm.guard { self.translate(guard) } else { self.truth(true) };
                    let body = self.translate(arm.body);
                    parts.push(self.arm(arm.pattern, guard, body));
                }
                self.types.term(Form::Case, &parts)
            }
            ExprKind::Is(value, ty) => {
                let parts = [self.translate(*value), self.tested(*ty)];
                self.types.term(Form::Is, &parts)
            }
            ExprKind::Negate(operand) => self.compound(Form::Negate, &[*operand]),
            ExprKind::Binary(operator, left, right) => {
                self.compound(Form::Binary(*operator), &[*left, *right])
            }
            &ExprKind::Index(subject, key) => self.compound(Form::Index, &[subject, key]),
            &ExprKind::Part(tuple, position) => {
                let parts = [self.translate(tuple), self.types.term(Form::Int(position.into()), &[])];
                self.types.term(Form::Index, &parts)
            }
            // Of the right kind, and still an error: a command is a term only in the body of a function.
            ExprKind::Assign { .. }
            | ExprKind::InOut(_)
            | ExprKind::For { .. }
            | ExprKind::ForRange { .. }
            | ExprKind::While(..)
            | ExprKind::Break
            | ExprKind::Continue
            | ExprKind::Return(_)
            | ExprKind::Try(_)
            | ExprKind::Error => self.types.term(Form::Tuple, &[Type::ERROR]),
        })
    }

    fn conditional(&mut self, condition: ExprId, yes: Term, no: Term) -> Term {
        let condition = self.translate(condition);
        self.choice(condition, yes, no)
    }

    pub(super) fn choice(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        let (truth, falsity) = (self.truth(true), self.truth(false));
        let (yes, no) = (
            self.types.term(Form::Arm(0), &[truth, truth, yes]),
            self.types.term(Form::Arm(0), &[falsity, truth, no]),
        );
        self.types.term(Form::Case, &[condition, yes, no])
    }

    pub(super) fn statement(&mut self, statement: &Statement, rest: Term) -> Term {
        let always = self.truth(true);
        let wildcard = self.types.term(Form::Wildcard, &[]);
        let parts = match statement {
            &Statement::Let { pattern, value, .. } => {
                [self.translate(value), self.arm(pattern, always, rest)]
            }
            &Statement::Discard(value) => {
                [self.translate(value), self.types.term(Form::Arm(0), &[wildcard, always, rest])]
            }
            Statement::Functions(group) => {
                let variables: Vec<Variable> =
                    group.iter().map(|&(variable, _)| self.value_variable(variable)).collect();
                let functions: Vec<Term> = group
                    .iter()
                    .map(|&(_, function)| self.function(function).unwrap_or(Type::ERROR))
                    .collect();
                let member = |(&variable, index)| {
                    (variable, self.types.binding_term(Form::Local(index), &variables, &functions))
                };
                let members: Vec<(Variable, Term)> = variables.iter().zip(0..).map(member).collect();
                return self.types.substitute(rest, &members);
            }
        };
        self.types.term(Form::Case, &parts)
    }

    /// `None` for a host's function, which never runs in a type.
    fn function(&mut self, id: FunctionId) -> Option<Term> {
        let function = &self.program[id];
        let arity = function.parameters.len() as u32;
        match &function.body {
            Body::Expr(body) => {
                let parameters: Vec<Variable> = function
                    .parameters
                    .iter()
                    .map(|parameter| self.value_variable(parameter.variable))
                    .collect();
                let in_out = parameters.iter().zip(&function.parameters).filter(|(_, own)| own.in_out);
                let body = self.body(*body, &in_out.map(|(&variable, _)| variable).collect::<Vec<_>>());
                let form = if function.corec { Form::Corec(arity) } else { Form::Lambda(arity) };
                Some(self.types.binding_term(form, &parameters, &[body]))
            }
            Body::Multi(branches) => {
                let mut parts = Vec::new();
                for &branch in branches {
                    let declared = &self.program[branch];
                    let is_choice = |&parameter: &TypeParameterId| {
                        matches!(self.program[parameter].form, ParameterForm::Choice(_))
                    };
                    if declared.type_parameters.iter().any(is_choice)
                        || matches!(declared.annotation, Annotation::Interface(_))
                    {
                        // Its annotations do not say what it accepts; against an unknown type every call waits.
                        parts.extend([self.types.variable(None, Type::ANY), self.function(branch)?]);
                        continue;
                    }
                    let annotations = declared.parameters.iter().map(|parameter| parameter.annotation);
                    let parameters: Vec<Type> = annotations
                        .map(|written| written.map_or(Type::ANY, |written| self.tested(written)))
                        .collect();
                    // A test against a type parameter could not say which branch is narrower.
                    let accepted = self.types.tuple(&parameters);
                    let accepted = if self.types.has_variables(accepted) {
                        self.types.variable(None, Type::ANY)
                    } else {
                        accepted
                    };
                    parts.extend([accepted, self.function(branch)?]);
                }
                Some(self.types.term(Form::Dispatch(arity), &parts))
            }
            Body::Builtin(builtin) => {
                self.types.learn_names(self.program);
                Some(self.types.term(Form::Builtin(*builtin), &[]))
            }
            Body::Host(_) => None,
        }
    }

    /// Binds the pattern's variables in `guard` and `body`.
    pub(super) fn arm(&mut self, pattern: PatternId, guard: Term, body: Type) -> Term {
        let mut slots = self.program.pattern_variables(pattern);
        // A variable that is not used is no different from `_`.
        slots.retain(|&slot| {
            let variable = [self.value_variable(slot)];
            self.types.mentions(guard, &variable) || self.types.mentions(body, &variable)
        });
        let variables: Vec<Variable> = slots.iter().map(|&variable| self.value_variable(variable)).collect();
        let pattern = self.pattern(pattern, &slots);
        self.types.binding_term(Form::Arm(slots.len() as u32), &variables, &[pattern, guard, body])
    }

    fn pattern(&mut self, pattern: PatternId, slots: &[VariableId]) -> Term {
        let program = self.program;
        let slot = |variable| Form::Slot(slots.iter().take_while(|&&other| other != variable).count() as u32);
        let all = |this: &mut Self, patterns: &[PatternId]| {
            patterns.iter().map(|&inner| grow(|| this.pattern(inner, slots))).collect::<Vec<_>>()
        };
        let (form, parts) = match &program[pattern].kind {
            PatternKind::Wildcard => (Form::Wildcard, Vec::new()),
            PatternKind::Error(_) => (Form::Wildcard, vec![Type::ERROR]),
            PatternKind::Bind(variable) if !slots.contains(variable) => (Form::Wildcard, Vec::new()),
            &PatternKind::As(inner, variable) if !slots.contains(&variable) => return all(self, &[inner])[0],
            &PatternKind::Bind(variable) => (slot(variable), vec![self.types.term(Form::Wildcard, &[])]),
            &PatternKind::As(inner, variable) => (slot(variable), all(self, &[inner])),
            &PatternKind::Int(value) => (Form::Int(value), Vec::new()),
            &PatternKind::String(text) => return self.types.characters(&program.names[text]),
            PatternKind::Construct(constructor, fields) => (Form::Construct(*constructor), all(self, fields)),
            PatternKind::Tuple(components) => (Form::Tuple, all(self, components)),
            PatternKind::Regular(_) => (Form::Regular(pattern), Vec::new()),
            PatternKind::Or(alternatives) => (Form::Or, all(self, alternatives)),
            &PatternKind::Is(inner, ty) => (Form::Is, [all(self, &[inner]), vec![self.tested(ty)]].concat()),
            PatternKind::Record(fields) => {
                let fields = fields.iter().map(|&(label, inner)| (label, all(self, &[inner])[0])).collect();
                return self.types.record_term(fields);
            }
        };
        self.types.term(form, &parts)
    }

    /// The pattern as a term over its variables, with a new one for each `_`, and those variables; `None` if it is
    /// not made of constructors, tuples, literals and variables.
    pub fn pattern_term(&mut self, pattern: PatternId) -> Option<(Term, Vec<Variable>)> {
        let mut variables = Vec::new();
        Some((self.pattern_as_term(pattern, &mut variables)?, variables))
    }

    fn pattern_as_term(&mut self, pattern: PatternId, variables: &mut Vec<Variable>) -> Option<Term> {
        let program = self.program;
        let (form, patterns) = match &program[pattern].kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => {
                let variable = match program[pattern].kind {
                    PatternKind::Bind(variable) => self.value_variable(variable),
                    _ => self.types.value_variable(None),
                };
                variables.push(variable);
                return Some(variable);
            }
            &PatternKind::Int(value) => (Form::Int(value), &[][..]),
            &PatternKind::String(text) => return Some(self.types.characters(&program.names[text])),
            PatternKind::Construct(constructor, fields) => (self.construction(*constructor), &fields[..]),
            PatternKind::Tuple(components) => (Form::Tuple, &components[..]),
            _ => return None,
        };
        let parts: Vec<Term> = patterns
            .iter()
            .map(|&inner| grow(|| self.pattern_as_term(inner, variables)))
            .collect::<Option<_>>()?;
        Some(self.types.term(form, &parts))
    }
}
