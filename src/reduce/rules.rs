//! The reduction rules.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{
    Control::{self, Evaluate, Return},
    Outcome, Reducer, Value,
    limits::{error, stuck},
    pattern::Match,
    stack::{Frame, look_up, operand},
    value::{Head, Scope},
};
use crate::{
    diagnostic::Code,
    term::{Body, ExprId, ExprKind, FunctionId, Global, Owner, Statement, VariableId},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// `(fn(x) => e)(v)` gives `e` with `v` for `x`.
    Beta,
    /// A `multi fn` applied to values gives the body of its most specific branch (CC §3.4.2).
    Dispatch,
    /// `case C(v) { C(x) => e }` gives `e` with `v` for `x` (the ι of BF and BFGPU).
    Iota,
    /// A call of a `corec fn` that is being matched gives its body (the ν of BFGPU §5).
    Unfold,
    /// An operator or a built-in operation applied to values gives its result.
    Delta,
    /// `{ let x = v; e }` gives `e` with `v` for `x`.
    Let,
    /// `if`, `&&` and `||` choose by a Bool.
    If,
    /// `v is T` gives a Bool (Xu §7.3).
    Test,
    /// `{l: v}.l` gives `v`; so do `(v, w).0` and an index.
    Select,
    /// A constant's name gives its value.
    Constant,
    /// A variable that can change gives its present value.
    Read,
    /// `place = v`, or the end of a call with `&` arguments, changes a variable.
    Assign,
    /// A loop gives its next turn, or ends.
    Loop,
    /// `break`, `continue` and `return` drop the context up to their loop or function.
    Jump,
}

impl Reducer<'_> {
    #[inline]
    pub(super) fn step(&mut self, control: Control) -> Outcome<Control> {
        match control {
            Evaluate(expr) => self.evaluate(expr),
            Return(value) => self.resume(value),
        }
    }

    pub(super) fn by(&mut self, rule: Rule, control: Control) -> Outcome<Control> {
        self.rule = Some(rule);
        Ok(control)
    }

    /// Moves the focus into an expression, unless it is a value already.
    fn evaluate(&mut self, expr: ExprId) -> Outcome<Control> {
        let program = self.program;
        let value = match &program[expr].kind {
            ExprKind::Int(n) => Value::Int(*n),
            ExprKind::Float(x) => Value::Float(*x),
            ExprKind::String(text) => self.heap.string(&program.names[*text]),
            ExprKind::Variable(variable) => match look_up(&self.stack.variables, *variable) {
                Some(value) if program[*variable].mutable => {
                    return self.by(Rule::Read, Return(value.clone()));
                }
                Some(value) => value.clone(),
                None => return stuck("a free variable"),
            },
            ExprKind::Global(Global::Function(function)) => Value::Function(*function),
            ExprKind::Global(Global::Constant(constant)) => match self.constants.get(*constant) {
                Some(value) => return self.by(Rule::Constant, Return(value.clone())),
                None => return stuck("a constant that has no value yet"),
            },
            ExprKind::ConstructorFunction(constructor) => Value::Constructor(*constructor),
            ExprKind::Closure(function) => self.close(*function, &[]),
            ExprKind::Ascribe(inner, _) => return Ok(Evaluate(*inner)),
            ExprKind::Block(..) => return self.statements(expr, 0),
            _ => return self.operands(expr, 0),
        };
        Ok(Return(self.label(expr, value)))
    }

    /// Puts a value in the hole of the innermost frame.
    fn resume(&mut self, value: Value) -> Outcome<Control> {
        let Some(frame) = self.stack.frames.pop() else { return Ok(Return(value)) };
        match frame {
            Frame::Operand(expr, index) => {
                self.stack.operands.push(value);
                self.operands(expr, index + 1)
            }
            Frame::Statement(block, index) => self.bind(block, index, value),
            Frame::Guard(case, index) => {
                let scrutinee = self.pop();
                match &self.program[case].kind {
                    ExprKind::Case(_, arms) if value.is_true() => {
                        self.by(Rule::Iota, Evaluate(arms[index as usize].body))
                    }
                    _ => self.arms(case, index + 1, scrutinee),
                }
            }
            Frame::Rematch(expr, index) => {
                let scrutinee = self.pop();
                match self.program[expr].kind {
                    ExprKind::Case(..) => self.arms(expr, index, scrutinee),
                    ExprKind::Block(..) => self.bind(expr, index, scrutinee),
                    _ => self.resume_turn(expr, index, scrutinee),
                }
            }
            Frame::Update => self.update(value),
            Frame::Otherwise => stuck("the end of a `let`'s `else`"),
            Frame::Loop(expr, mark) => self.turn(expr, mark),
            Frame::Condition(expr, mark) => self.test_condition(expr, mark, &value),
            Frame::WriteBack(call) => self.write_back(call, &value),
            Frame::Body { function, base, .. } => {
                let value = self.with_final_values(function, value);
                self.stack.variables.truncate(base as usize);
                Ok(Return(value))
            }
        }
    }

    pub(super) fn pop(&mut self) -> Value {
        self.stack.operands.pop().expect("a frame's operands stay until the frame is resumed")
    }

    /// Goes on to the next operand; once all are values, the expression is a redex.
    fn operands(&mut self, expr: ExprId, done: u32) -> Outcome<Control> {
        match operand(self.program, expr, done as usize) {
            Some(next) => {
                self.stack.frames.push(Frame::Operand(expr, done));
                Ok(Evaluate(next))
            }
            None => self.contract(expr, self.stack.operands.len() - done as usize),
        }
    }

    /// Rewrites an expression whose operands are the values from `first` on.
    fn contract(&mut self, expr: ExprId, first: usize) -> Outcome<Control> {
        self.redex = Some(expr);
        let program = self.program;
        let (rule, value) = match &program[expr].kind {
            ExprKind::Construct(constructor, _) => return Ok(self.build(Head::Cell(*constructor), first)),
            ExprKind::Tuple(_) | ExprKind::InOut(_) => return Ok(self.build(Head::Tuple, first)),
            ExprKind::List(_, rest) => {
                let rest = if rest.is_some() { self.pop() } else { Value::NIL };
                return Ok(Return(self.heap.list(self.stack.operands.drain(first..), rest)));
            }
            ExprKind::Record(base, fields) => {
                let values = self.stack.operands.split_off(first + usize::from(base.is_some()));
                let base = if base.is_some() { self.pop() } else { Value::Unit };
                let labels = fields.iter().map(|(label, _)| &program.names[*label]);
                return self.update_record(&base, labels.zip(values)).map(Return);
            }
            ExprKind::Instantiate(..) => {
                let function = self.pop();
                return self.instantiate(expr, function).map(Return);
            }
            ExprKind::Call { callee, piped, .. } => {
                self.stack.operands.swap(first, first + usize::from(*piped));
                let first = self.read_passed_places(expr, first)?;
                self.label_callee(expr, *callee, first)?;
                return self.apply(first);
            }
            ExprKind::If(_, yes, no) => {
                let branch = if self.pop().is_true() { yes } else { no };
                return self.by(Rule::If, Evaluate(*branch));
            }
            kind @ (ExprKind::And(_, right) | ExprKind::Or(_, right)) => {
                let left = self.pop();
                let settled = left.is_true() == matches!(kind, ExprKind::Or(..));
                return self.by(Rule::If, if settled { Return(left) } else { Evaluate(*right) });
            }
            ExprKind::Case(..) => {
                let scrutinee = self.pop();
                return self.arms(expr, 0, scrutinee);
            }
            kind @ (ExprKind::Field(..) | ExprKind::Part(..) | ExprKind::Index(..)) => {
                let key = if matches!(kind, ExprKind::Index(..)) { self.pop() } else { Value::Unit };
                let whole = self.pop();
                (Rule::Select, self.select(expr, &whole, &key)?)
            }
            ExprKind::Assign { place, operator, .. } => return self.assign(*place, *operator, first),
            ExprKind::For { .. } | ExprKind::ForRange { .. } | ExprKind::While(..) => {
                return self.start_loop(expr);
            }
            ExprKind::Break => return self.jump(false),
            ExprKind::Continue => return self.jump(true),
            ExprKind::Return(_) => {
                let value = self.pop();
                return self.leave(value);
            }
            ExprKind::Try(_) => {
                let value = self.pop();
                return self.unwrap_or_leave(value);
            }
            ExprKind::Is(inner, ty) => {
                let value = self.pop();
                (Rule::Test, self.passes(&value, self.typing.exprs.get(*inner).copied(), *ty)?.into())
            }
            ExprKind::Not(_) => (Rule::Delta, (!self.pop().is_true()).into()),
            ExprKind::Negate(_) => (Rule::Delta, super::operator::negate(&self.pop())?),
            ExprKind::Binary(operator, ..) => {
                let (right, left) = (self.pop(), self.pop());
                (Rule::Delta, self.operate(*operator, &left, &right)?)
            }
            ExprKind::Interpolate(_) => {
                let parts = self.stack.operands.split_off(first);
                (Rule::Delta, self.join(&parts)?)
            }
            _ => return stuck("an expression with an error"),
        };
        self.by(rule, Return(value))
    }

    fn build(&mut self, head: Head, first: usize) -> Control {
        Return(self.heap.node(head, self.stack.operands.drain(first..)))
    }

    /// Tries the arms of a `case` one by one, from the arm `from`.
    fn arms(&mut self, case: ExprId, from: u32, scrutinee: Value) -> Outcome<Control> {
        self.redex = Some(case);
        let ExprKind::Case(_, arms) = &self.program[case].kind else { return stuck("a lost `case`") };
        for (arm, index) in arms[from as usize..].iter().zip(from..) {
            match (self.matches(arm.pattern, &scrutinee)?, arm.guard) {
                (Match::No, _) => {}
                (Match::Yes, None) => return self.by(Rule::Iota, Evaluate(arm.body)),
                (Match::Yes, Some(guard)) => {
                    self.wait(Frame::Guard(case, index), scrutinee);
                    return Ok(Evaluate(guard));
                }
                (Match::Needs(suspension), _) => {
                    self.wait(Frame::Rematch(case, index), scrutinee);
                    return self.force(suspension);
                }
            }
        }
        stuck("a `case` with no arm for its value")
    }

    pub(super) fn wait(&mut self, frame: Frame, value: Value) {
        self.stack.frames.push(frame);
        self.stack.operands.push(value);
    }

    /// Runs a block from the statement `from`.
    fn statements(&mut self, block: ExprId, from: u32) -> Outcome<Control> {
        let ExprKind::Block(statements, result) = &self.program[block].kind else {
            return stuck("a lost block");
        };
        for (statement, index) in statements[from as usize..].iter().zip(from..) {
            match statement {
                Statement::Let { value, .. } | Statement::Discard(value) => {
                    self.stack.frames.push(Frame::Statement(block, index));
                    return Ok(Evaluate(*value));
                }
                Statement::Functions(group) => {
                    let closure = self.close(group[0].1, group);
                    self.bind_group(&closure);
                }
            }
        }
        Ok(Evaluate(*result))
    }

    /// Finishes a statement whose expression has given `value`.
    fn bind(&mut self, block: ExprId, index: u32, value: Value) -> Outcome<Control> {
        if let ExprKind::Block(statements, _) = &self.program[block].kind
            && let Statement::Let { pattern, value: source, otherwise, .. } = statements[index as usize]
        {
            self.redex = Some(source);
            match self.matches(pattern, &value)? {
                Match::Yes => {}
                Match::No if let Some(otherwise) = otherwise => {
                    self.stack.frames.push(Frame::Otherwise);
                    return self.by(Rule::Let, Evaluate(otherwise));
                }
                Match::No => return stuck("a `let` that does not match its value"),
                Match::Needs(suspension) => {
                    self.wait(Frame::Rematch(block, index), value);
                    return self.force(suspension);
                }
            }
        }
        self.rule = Some(Rule::Let);
        self.statements(block, index + 1)
    }

    /// Makes the value of a closure, or of the first function of a group of local ones.
    fn close(&mut self, function: FunctionId, group: &[(VariableId, FunctionId)]) -> Value {
        let program = self.program;
        let scope = self.scopes.entry(function).or_insert_with(|| {
            let mut seen: FxHashSet<_> = group.iter().map(|(variable, _)| *variable).collect();
            let functions = std::iter::once(function).chain(group.iter().skip(1).map(|(_, other)| *other));
            let mentioned = functions.flat_map(|function| program.free_variables(function));
            Rc::new(Scope {
                captured: mentioned.filter(|variable| seen.insert(*variable)).collect(),
                group: group.to_vec(),
            })
        });
        let values = scope.captured.iter().map(|variable| look_up(&self.stack.variables, *variable));
        self.heap.node(
            Head::Closure(function, scope.clone()),
            values.map(|value| value.cloned().unwrap_or(Value::Unit)),
        )
    }

    /// Names the local functions that were declared together with `closure`.
    fn bind_group(&mut self, closure: &Value) {
        let Some(Head::Closure(own, scope)) = closure.head() else { return };
        for &(variable, function) in &scope.group {
            let sibling =
                || self.heap.node(Head::Closure(function, scope.clone()), closure.parts().iter().cloned());
            let value = if function == *own { closure.clone() } else { sibling() };
            self.stack.variables.push((variable, value));
        }
    }

    /// Applies the operand at `first` to those after it.
    pub(super) fn apply(&mut self, first: usize) -> Outcome<Control> {
        let callee = self.stack.operands[first].bare();
        let function = match (callee, callee.head()) {
            (Value::Function(function), _) | (_, Some(Head::Closure(function, _))) => *function,
            (&Value::Constructor(constructor), _) => {
                let cell = self.build(Head::Cell(constructor), first + 1);
                self.pop();
                return Ok(cell);
            }
            _ => return stuck("a call of something that is no function"),
        };
        if !self.program[function].corec {
            return self.enter(function, first);
        }
        let call = self.heap.node(Head::Call, self.stack.operands.drain(first..));
        let head = Head::Suspension(self.codatatype(function)?, Box::new(Some(call).into()));
        Ok(Return(self.heap.node(head, [])))
    }

    /// Replaces a call by the function's body.
    fn enter(&mut self, function: FunctionId, mut first: usize) -> Outcome<Control> {
        let (rule, chosen) = match self.program[function].body {
            Body::Multi(_) => (Rule::Dispatch, self.select_branch(function, first + 1)?),
            _ => (Rule::Beta, function),
        };
        let body = match self.program[chosen].body {
            Body::Expr(body) => body,
            Body::Builtin(builtin) => {
                let mut arguments: super::value::Parts = self.stack.operands.drain(first + 1..).collect();
                self.pop();
                let result = match self.append_to_variable(builtin, &mut arguments)? {
                    Some(result) => result,
                    None => ctsc_runtime::builtin::call(self, builtin, &arguments)?,
                };
                return self.by(Rule::Delta, Return(result));
            }
            Body::Host(_) => {
                return error(Code::Host, "the reference reducer cannot call the host's functions");
            }
            Body::Multi(_) => return stuck("a branch that has branches"),
        };
        if self.program[chosen].parameters.len() != self.stack.operands.len() - first - 1 {
            return stuck("a call with the wrong number of arguments");
        }
        // In a tail call the caller's body has nothing left to do, so the callee's takes its place.
        let program = self.program;
        if let Some(&Frame::Operand(parent, _)) = self.stack.frames.last()
            && matches!(program[parent].kind, ExprKind::Return(_))
        {
            let call = self.stack.operands.split_off(first);
            self.unwind_to_body()?;
            first = self.stack.operands.len();
            self.stack.operands.extend(call);
        }
        let is_replaced = |frame: &mut Frame| match *frame {
            Frame::Body { function, .. } => {
                !program.keeps_frame(function, chosen)
                    && !program[function].parameters.iter().any(|own| own.in_out)
            }
            _ => false,
        };
        let (site, base) = match self.stack.frames.pop_if(is_replaced) {
            Some(Frame::Body { site, base, .. }) => (site, base),
            _ => {
                (self.redex, u32::try_from(self.stack.variables.len()).or_else(|_| super::limits::refused())?)
            }
        };
        self.stack.frames.push(Frame::Body { function: chosen, site, base });
        self.stack.variables.truncate(base as usize);
        let callee = std::mem::replace(&mut self.stack.operands[first], Value::Unit);
        self.bind_environment(&callee, chosen, first + 1)?;
        let callee = callee.bare();
        if let Some(Head::Closure(_, scope)) = callee.head() {
            self.stack.variables.extend(scope.captured.iter().copied().zip(callee.parts().iter().cloned()));
            self.bind_group(callee);
        }
        let parameters = self.program[chosen].parameters.iter().map(|parameter| parameter.variable);
        self.stack.variables.extend(parameters.zip(self.stack.operands.drain(first + 1..)));
        self.pop();
        self.redex = Some(body);
        self.charge_call()?;
        self.by(rule, Evaluate(body))
    }

    /// The first branch, narrowest first, that accepts the operands from `first` on.
    fn select_branch(&mut self, function: FunctionId, first: usize) -> Outcome<FunctionId> {
        'branches: for branch in self.typing.dispatch.get(&function).into_iter().flatten() {
            for (index, &ty) in branch.parameters.iter().enumerate() {
                let argument = self.stack.operands[first + index].clone();
                if !self.belongs(&argument, ty)? {
                    continue 'branches;
                }
            }
            return Ok(branch.function);
        }
        stuck("a `multi fn` with no branch for its arguments")
    }

    /// Runs the body of a suspension that has no cell yet.
    pub(super) fn force(&mut self, suspension: Value) -> Outcome<Control> {
        let call = take_call(&suspension)?;
        self.wait(Frame::Update, suspension);
        self.unfold(call)
    }

    fn unfold(&mut self, call: Value) -> Outcome<Control> {
        let first = self.stack.operands.len();
        self.stack.operands.extend_from_slice(call.parts());
        drop(call);
        let callee = self.stack.operands[first].bare();
        let ((&Value::Function(function), _) | (_, Some(&Head::Closure(function, _)))) =
            (callee, callee.head())
        else {
            return stuck("a suspension without a function");
        };
        let body = self.enter(function, first)?;
        self.by(Rule::Unfold, body)
    }

    /// The body of the suspension on the operand stack has given `result`.
    fn update(&mut self, result: Value) -> Outcome<Control> {
        let Some(cell) = super::pattern::cell_of(&result) else {
            // It hands over to another suspension. If nothing else holds that one, it needs no frame.
            self.stack.frames.push(Frame::Update);
            return match &result {
                Value::Node(node) if Rc::strong_count(node) == 1 => self.unfold(take_call(&result)?),
                _ => self.force(result),
            };
        };
        let is_codata = cell.constructor().is_some_and(|c| matches!(self.program[c].owner, Owner::Codata(_)));
        match self.pop().head() {
            Some(Head::Suspension(_, state)) if is_codata => state.replace(Some(cell.clone())),
            _ => return stuck("a `corec` body that gives no codata"),
        };
        Ok(Return(cell))
    }
}

fn take_call(suspension: &Value) -> Outcome<Value> {
    match suspension.head() {
        Some(Head::Suspension(_, state)) if let Some(call) = state.take() => Ok(call),
        _ => error(
            Code::Panic,
            "this codata has no cell: its body needs its own result, or stopped with an error",
        ),
    }
}
