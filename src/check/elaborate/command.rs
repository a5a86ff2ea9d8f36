//! Translates code that assigns, loops or jumps into the pure term that passes its variables along.
//!
//! Each step is built around the term for what follows it, so an assignment is a `let` that shadows. Where paths meet,
//! what follows becomes a local function of the variables that they assign, and a loop is one that calls itself. A
//! function with `&` parameters gives a tuple of them and its result.

use super::{Elaborator, first_command};
use crate::{
    stack::grow,
    term::{Arm, ExprId, ExprKind, Node, Operator, PatternId, Statement, VariableId, prelude},
    types::{Form, Term, Variable},
};

/// What follows each kind of jump. The terms mention the variables whose values they pass on.
#[derive(Clone, Copy)]
struct Jumps<'a> {
    in_out: &'a [Variable],
    /// After `break`, and after `continue`.
    of_loop: Option<(Term, Term)>,
}

/// What follows an expression: a term in which the variable stands for its value.
type Next = (Variable, Term);

/// A place's variable, and the form and index of each step.
type SymbolicPlace = (Variable, Vec<(Form, Variable)>);

impl Elaborator<'_> {
    pub(super) fn body(&mut self, body: ExprId, in_out: &[Variable]) -> Term {
        if in_out.is_empty() && first_command(self.program, body).is_none() {
            return self.translate(body);
        }
        let (jumps, result) = (Jumps { in_out, of_loop: None }, self.fresh());
        let returned = self.returned(result, jumps);
        self.then(body, (result, returned), jumps)
    }

    fn fresh(&mut self) -> Variable {
        self.types.value_variable(None)
    }

    fn returned(&mut self, value: Term, jumps: Jumps) -> Term {
        if jumps.in_out.is_empty() {
            value
        } else {
            self.types.term(Form::Tuple, &[jumps.in_out, &[value]].concat())
        }
    }

    /// An arm that matches `form` and names its parts; with no form, one that names the whole.
    fn naming(&mut self, form: Option<Form>, names: &[Variable], body: Term) -> Term {
        let (wildcard, always) = (self.types.term(Form::Wildcard, &[]), self.truth(true));
        let slots: Vec<_> =
            (0..names.len() as u32).map(|slot| self.types.term(Form::Slot(slot), &[wildcard])).collect();
        let pattern = form.map_or(*slots.first().unwrap_or(&wildcard), |form| self.types.term(form, &slots));
        self.types.binding_term(Form::Arm(names.len() as u32), names, &[pattern, always, body])
    }

    fn bind(&mut self, value: Term, (variable, rest): Next) -> Term {
        let arm = self.naming(None, &[variable], rest);
        self.types.term(Form::Case, &[value, arm])
    }

    fn unit_then(&mut self, next: Next) -> Term {
        let unit = self.types.term(Form::Tuple, &[]);
        self.bind(unit, next)
    }

    /// Evaluates the expressions in order, each into its variable.
    fn all_then(&mut self, exprs: &[(ExprId, Variable)], rest: Term, jumps: Jumps) -> Term {
        exprs.iter().rfold(rest, |rest, &(expr, variable)| self.then(expr, (variable, rest), jumps))
    }

    fn discarding(&mut self, expr: ExprId, rest: Term, jumps: Jumps) -> Term {
        let unused = self.fresh();
        self.then(expr, (unused, rest), jumps)
    }

    /// Evaluates `expr`, and goes on with what `rest` makes of its value.
    fn with_value(&mut self, expr: ExprId, jumps: Jumps, rest: impl FnOnce(&mut Self, Term) -> Term) -> Term {
        let value = self.fresh();
        let rest = rest(self, value);
        self.then(expr, (value, rest), jumps)
    }

    fn assigned_in(&mut self, expr: ExprId) -> Vec<Variable> {
        let assigned: Vec<VariableId> = self.assigned.by(self.program, expr).to_vec();
        assigned.into_iter().map(|variable| self.value_variable(variable)).collect()
    }

    /// Names `rest`, as a function of `result` and of what `expr` assigns. `paths` gets the call of it.
    fn joining(
        &mut self,
        expr: ExprId,
        result: Option<Variable>,
        rest: Term,
        paths: impl FnOnce(&mut Self, Term) -> Term,
    ) -> Term {
        let (name, mut parameters) = (self.fresh(), self.assigned_in(expr));
        parameters.extend(result);
        let function = self.types.binding_term(Form::Lambda(parameters.len() as u32), &parameters, &[rest]);
        let call = self.types.term(Form::Call, &[&[name], &parameters[..]].concat());
        let paths = paths(self, call);
        self.bind(function, (name, paths))
    }

    fn then(&mut self, expr: ExprId, next: Next, jumps: Jumps) -> Term {
        let program = self.program;
        grow(|| match &program[expr].kind {
            _ if first_command(program, expr).is_none() => {
                let value = self.translate(expr);
                self.bind(value, next)
            }
            &(ExprKind::Ascribe(inner, _) | ExprKind::Instantiate(inner, _)) => self.then(inner, next, jumps),
            ExprKind::Block(statements, last) => {
                let last = self.then(*last, next, jumps);
                statements.iter().rfold(last, |rest, statement| self.statement_then(statement, rest, jumps))
            }
            ExprKind::If(..) | ExprKind::Case(..) | ExprKind::And(..) | ExprKind::Or(..) => {
                self.joining(expr, Some(next.0), next.1, |this, call| {
                    this.branches(expr, (next.0, call), jumps)
                })
            }
            ExprKind::While(..) | ExprKind::For { .. } | ExprKind::ForRange { .. } => {
                let rest = self.unit_then(next);
                self.joining(expr, None, rest, |this, exit| this.looping(expr, exit, jumps))
            }
            ExprKind::Break => jumps.of_loop.map_or(next.1, |(exit, _)| exit),
            ExprKind::Continue => jumps.of_loop.map_or(next.1, |(_, again)| again),
            &ExprKind::Return(value) => {
                self.with_value(value, jumps, |this, value| this.returned(value, jumps))
            }
            &ExprKind::Try(operand) => self.with_value(operand, jumps, |this, value| {
                let (inner, returned) = (this.fresh(), this.returned(value, jumps));
                let success = this.bind(inner, next);
                let [some, ok] = [prelude::SOME, prelude::OK]
                    .map(|it| this.naming(Some(Form::Construct(it)), &[inner], success));
                let failure = this.naming(None, &[], returned);
                this.types.term(Form::Case, &[value, some, ok, failure])
            }),
            &ExprKind::Assign { place, operator, value: written } => {
                let (mut operands, given) = (Vec::new(), self.fresh());
                let place = self.place(place, &mut operands);
                operands.push((written, given));
                let value = operator.map_or(given, |operator| {
                    let old = self.read(&place);
                    self.types.term(Form::Binary(operator), &[old, given])
                });
                let rest = self.unit_then(next);
                let rest = self.write(&place, value, rest);
                self.all_then(&operands, rest, jumps)
            }
            _ => self.strict(expr, next, jumps),
        })
    }

    fn statement_then(&mut self, statement: &Statement, rest: Term, jumps: Jumps) -> Term {
        match *statement {
            Statement::Let { pattern, value, otherwise, .. } => {
                self.with_value(value, jumps, |this, value| {
                    let always = this.truth(true);
                    let mut parts = vec![value, this.arm(pattern, always, rest)];
                    if let Some(otherwise) = otherwise {
                        let otherwise = this.discarding(otherwise, always, jumps);
                        parts.push(this.naming(None, &[], otherwise));
                    }
                    this.types.term(Form::Case, &parts)
                })
            }
            Statement::Discard(expr) => self.discarding(expr, rest, jumps),
            Statement::Functions(_) => self.statement(statement, rest),
        }
    }

    fn branches(&mut self, expr: ExprId, next: Next, jumps: Jumps) -> Term {
        let program = self.program;
        match &program[expr].kind {
            &ExprKind::If(condition, yes, no) => {
                let [yes, no] = [yes, no].map(|branch| self.then(branch, next, jumps));
                self.with_value(condition, jumps, |this, condition| this.choice(condition, yes, no))
            }
            kind @ &(ExprKind::And(left, right) | ExprKind::Or(left, right)) => {
                self.with_value(left, jumps, |this, left| {
                    let (late, early) = (this.then(right, next, jumps), this.bind(left, next));
                    if let ExprKind::And(..) = kind {
                        this.choice(left, late, early)
                    } else {
                        this.choice(left, early, late)
                    }
                })
            }
            ExprKind::Case(scrutinee, arms) => {
                self.with_value(*scrutinee, jumps, |this, value| this.arms(value, arms, next, jumps))
            }
            _ => self.then(expr, next, jumps),
        }
    }

    /// A guard may assign too, so the arms after one are tried by a call.
    fn arms(&mut self, value: Term, arms: &[Arm], next: Next, jumps: Jumps) -> Term {
        let (always, mut parts) = (self.truth(true), vec![value]);
        for (index, arm) in arms.iter().enumerate() {
            let body = self.then(arm.body, next, jumps);
            let Some(guard) = arm.guard else {
                parts.push(self.arm(arm.pattern, always, body));
                continue;
            };
            let later = grow(|| self.arms(value, &arms[index + 1..], next, jumps));
            return self.joining(guard, None, later, |this, later| {
                let guarded = this.with_value(guard, jumps, |this, holds| this.choice(holds, body, later));
                parts.extend([this.arm(arm.pattern, always, guarded), this.naming(None, &[], later)]);
                this.types.term(Form::Case, &parts)
            });
        }
        self.types.term(Form::Case, &parts)
    }

    fn looping(&mut self, expr: ExprId, exit: Term, jumps: Jumps) -> Term {
        let (itself, left, later) = (self.fresh(), self.fresh(), self.fresh());
        let variables = self.assigned_in(expr);
        let call = |this: &mut Self, callee, last| {
            this.types.term(Form::Call, &[&[callee], &variables[..], &[last]].concat())
        };
        let again = call(self, itself, later);
        let turn = |this: &mut Self, body, element: Option<(PatternId, Term)>| {
            let body = this.discarding(body, again, Jumps { of_loop: Some((exit, again)), ..jumps });
            element.map_or(body, |(pattern, element)| {
                let always = this.truth(true);
                let arm = this.arm(pattern, always, body);
                this.types.term(Form::Case, &[element, arm])
            })
        };
        // What is evaluated once, what `left` is at first, and one turn, which says what it is `later`.
        let (operands, first, turn) = match self.program[expr].kind {
            ExprKind::While(condition, body) => {
                let body = turn(self, body, None);
                let tested = self.with_value(condition, jumps, |this, holds| this.choice(holds, body, exit));
                (Vec::new(), self.truth(true), self.bind(left, (later, tested)))
            }
            ExprKind::For { pattern, source, body } => {
                let (collection, element) = (self.fresh(), self.fresh());
                let body = turn(self, body, Some((pattern, element)));
                let more = self.naming(Some(Form::Construct(prelude::CONS)), &[element, later], body);
                let done = self.naming(Some(Form::Construct(prelude::NIL)), &[], exit);
                let elements = self.types.term(Form::Elements, &[collection]);
                (vec![(source, collection)], elements, self.types.term(Form::Case, &[left, more, done]))
            }
            ExprKind::ForRange { pattern, from, to, inclusive, step, body } => {
                let (start, end, zero) = (self.fresh(), self.fresh(), self.types.term(Form::Int(0), &[]));
                let stride = if step.is_some() { self.fresh() } else { self.types.term(Form::Int(1), &[]) };
                let (body, moved) = (
                    turn(self, body, Some((pattern, left))),
                    self.types.term(Form::Binary(Operator::Add), &[left, stride]),
                );
                let body = self.bind(moved, (later, body));
                let before = Form::Binary(if inclusive { Operator::LessOrEqual } else { Operator::Less });
                let [upward, downward] = [[left, end], [end, left]].map(|pair| {
                    let is_inside = self.types.term(before, &pair);
                    self.choice(is_inside, body, exit)
                });
                let [rises, falls] = [[zero, stride], [stride, zero]]
                    .map(|pair| self.types.term(Form::Binary(Operator::Less), &pair));
                let failure = self.types.term(Form::Case, &[zero]);
                let otherwise = self.choice(falls, downward, failure);
                let operands = [(from, start), (to, end)].into_iter().chain(step.map(|step| (step, stride)));
                (operands.collect(), start, self.choice(rises, upward, otherwise))
            }
            _ => return exit,
        };
        let parameters = [&variables[..], &[left]].concat();
        let function = self.types.binding_term(Form::Lambda(parameters.len() as u32), &parameters, &[turn]);
        let function = self.types.binding_term(Form::Local(0), &[itself], &[function]);
        let start = call(self, function, first);
        self.all_then(&operands, start, jumps)
    }

    /// A form that evaluates all of its operands, in order. A call then reads and writes its `&` arguments.
    fn strict(&mut self, expr: ExprId, next: Next, jumps: Jumps) -> Term {
        let (program, mut children) = (self.program, Vec::new());
        program.children(Node::Expr(expr), |child| {
            if let Node::Expr(child) = child {
                children.push(child);
            }
        });
        if let ExprKind::Call { callee, arguments, piped } = &program[expr].kind {
            children.clone_from(arguments);
            children.insert(usize::from(*piped).min(arguments.len()), *callee);
        }
        let (mut operands, mut places) = (Vec::new(), Vec::new());
        for child in children {
            let value = if let ExprKind::InOut(place) = program[child].kind {
                let place = self.place(place, &mut operands);
                let value = self.read(&place);
                places.push((place, self.fresh()));
                value
            } else {
                let value = self.fresh();
                operands.push((child, value));
                value
            };
            self.operands.insert(child, value);
        }
        let value = self.translate(expr);
        let rest = if places.is_empty() {
            self.bind(value, next)
        } else {
            let rest = places.iter().rfold(next.1, |rest, (place, output)| self.write(place, *output, rest));
            let outputs: Vec<_> = places.iter().map(|(_, output)| *output).chain([next.0]).collect();
            let arm = self.naming(Some(Form::Tuple), &outputs, rest);
            self.types.term(Form::Case, &[value, arm])
        };
        self.all_then(&operands, rest, jumps)
    }

    /// Adds its indexes to `operands`.
    fn place(&mut self, place: ExprId, operands: &mut Vec<(ExprId, Variable)>) -> SymbolicPlace {
        let Some((variable, steps)) = self.program.place(place) else { return (self.fresh(), Vec::new()) };
        let steps = steps.into_iter().map(|step| match self.program[step].kind {
            ExprKind::Field(_, label) => (Form::Field(label), self.fresh()),
            ExprKind::Part(_, position) => (Form::Index, self.types.term(Form::Int(position.into()), &[])),
            ref other => {
                let key = self.fresh();
                if let ExprKind::Index(_, index) = *other {
                    operands.push((index, key));
                }
                (Form::Index, key)
            }
        });
        let steps = steps.collect();
        (self.value_variable(variable), steps)
    }

    fn follow(&mut self, whole: Term, (form, key): (Form, Term)) -> Term {
        if form == Form::Index {
            self.types.term(form, &[whole, key])
        } else {
            self.types.term(form, &[whole])
        }
    }

    fn read(&mut self, (root, steps): &SymbolicPlace) -> Term {
        steps.iter().fold(*root, |whole, &step| self.follow(whole, step))
    }

    fn write(&mut self, (root, steps): &SymbolicPlace, value: Term, rest: Term) -> Term {
        let mut wholes = vec![*root];
        for (index, &step) in steps.iter().enumerate() {
            wholes.push(self.follow(wholes[index], step));
        }
        let written = steps.iter().zip(wholes).rfold(value, |part, (&(form, key), whole)| match form {
            Form::Field(label) => {
                let field = self.types.term(Form::Label(label), &[part]);
                self.types.term(Form::Update, &[whole, field])
            }
            _ => self.types.term(Form::Store, &[whole, key, part]),
        });
        self.bind(written, (*root, rest))
    }
}
