//! Writes the whole term after each step: the hole's contents, put back into each frame of the context.
//! After a `|` come the variables of the running function that can change.

use super::{
    Control, Limits, Outcome, Reducer, Rule, Stop, Value,
    limits::Budget,
    order::Sort,
    places::indexes,
    stack::{Frame, look_up, operand},
    value::Head,
};
use crate::term::{
    ExprId, ExprKind, FunctionId, Program, Statement, VariableId,
    print::{Precedence, Printed},
};

/// A value with more parts than this is left out.
const SHOWN_PARTS: u64 = 2000;
/// How deep in a value closures and suspensions are still spelled out.
const SPELLED_DEPTH: usize = 5;

impl Rule {
    fn name(self) -> &'static str {
        match self {
            Rule::Beta => "beta",
            Rule::Dispatch => "dispatch",
            Rule::Iota => "iota",
            Rule::Unfold => "unfold",
            Rule::Delta => "delta",
            Rule::Let => "let",
            Rule::If => "if",
            Rule::Test => "test",
            Rule::Select => "select",
            Rule::Constant => "constant",
            Rule::Read => "read",
            Rule::Assign => "assign",
            Rule::Loop => "loop",
            Rule::Jump => "jump",
        }
    }
}

/// The variable that holds run-time types is none of the program's.
fn is_mutable(program: &Program, variable: VariableId) -> bool {
    (variable.into_raw().into_u32() as usize) < program.variables.len() && program[variable].mutable
}

impl Reducer<'_> {
    /// Writes the body of a function without parameters, and then each rule with the term that it gives.
    /// Returns whether that reached a value within `most` steps.
    pub fn write_steps(&mut self, function: FunctionId, most: u64) -> Outcome<bool> {
        self.redex = None;
        self.stack.operands.push(Value::Function(function));
        self.steps(most).map_err(|stop| self.abandon(stop))
    }

    fn steps(&mut self, most: u64) -> Outcome<bool> {
        let mut control = self.apply(0)?;
        self.rule = None;
        let mut last = self.term(&control)?;
        self.write_line("", &last)?;
        let mut taken = 0;
        while !(matches!(control, Control::Return(_)) && self.stack.frames.is_empty()) {
            control = self.step(control)?;
            if let Some(rule) = self.rule.take() {
                if taken == most {
                    self.stack = Default::default();
                    return Ok(false);
                }
                taken += 1;
                last = self.term(&control)?;
                self.write_line(rule.name(), &last)?;
            }
        }
        // Building a value is no step, but `[1, ..[]]` is not how a list is shown.
        let value = self.term(&control)?;
        if value != last {
            self.write_line("value", &value)?;
        }
        Ok(true)
    }

    fn write_line(&mut self, rule: &str, term: &str) -> Outcome<()> {
        writeln!(self.output, "{rule:<9}{term}").map_err(|cause| Box::new(Stop::Output(cause)))
    }

    fn term(&mut self, control: &Control) -> Outcome<String> {
        self.budget.poll()?;
        let stack = std::mem::take(&mut self.stack);
        let (mut variables, mut operands) = (&stack.variables[..], &stack.operands[..]);
        let base_of = |frames: &[Frame]| {
            frames.iter().rev().find_map(|frame| {
                if let Frame::Body { base, .. } = frame { Some(*base as usize) } else { None }
            })
        };
        let mut base = base_of(&stack.frames).unwrap_or(0);
        let mut term = match control {
            Control::Return(value) if let Some(&Frame::WriteBack(_)) = stack.frames.last() => {
                self.spell(value.parts().first().unwrap_or(value), None, 0)
            }
            Control::Evaluate(expr) => self.substituted(*expr, &variables[base..], &[], 0),
            Control::Return(value) => self.spell(value, None, 0),
        };
        let is_done = matches!((control, &stack.frames[..]), (Control::Return(_), [] | [Frame::Body { .. }]));
        let store = if is_done { String::new() } else { self.store(&variables[base..]) };
        for (depth, &frame) in stack.frames.iter().enumerate().rev() {
            let own;
            (operands, own) = operands.split_at(operands.len() - frame.operands(self.program));
            term = match frame {
                Frame::Loop(_, mark) | Frame::Condition(_, mark) => {
                    self.fill_loop(frame, &term, own, &variables[base..mark as usize])
                }
                _ => self.fill(frame, term, own, &variables[base..]),
            };
            if let Frame::Body { .. } = frame {
                (variables, base) = (&variables[..base], base_of(&stack.frames[..depth]).unwrap_or(0));
            }
        }
        self.stack = stack;
        Ok(term.text + &store)
    }

    fn store(&mut self, variables: &[(VariableId, Value)]) -> String {
        let program = self.program;
        let mut text = String::new();
        for (variable, value) in variables.iter().filter(|entry| is_mutable(program, entry.0)) {
            let separator = if text.is_empty() { "  | " } else { ", " };
            text += &format!(
                "{separator}{} = {}",
                &program.names[program[*variable].name],
                self.spell(value, None, 0).text
            );
        }
        text
    }

    /// The turn that is running, followed by what is left of the loop.
    fn fill_loop(
        &mut self,
        frame: Frame,
        hole: &Printed,
        state: &[Value],
        variables: &[(VariableId, Value)],
    ) -> Printed {
        let (Frame::Loop(expr, _) | Frame::Condition(expr, _)) = frame else { return hole.clone() };
        let known: Vec<_> = match (&self.program[expr].kind, state) {
            (ExprKind::For { source, .. }, [whole, Value::Int(at @ 1..)]) => {
                let rest = self.remainder(whole, *at as usize);
                vec![(*source, self.spell(&rest, Some(hole), 0))]
            }
            _ => {
                let operands = (0..).map_while(|index| operand(self.program, expr, index));
                operands
                    .zip(state)
                    .map(|(operand, value)| (operand, self.spell(value, Some(hole), 0)))
                    .collect()
            }
        };
        let rest = self.substituted(expr, variables, &known, 0).text;
        Printed::atom(match (frame, &self.program[expr].kind) {
            (Frame::Condition(..), ExprKind::While(_, body)) => {
                let body = self.substituted(*body, variables, &[], 0).text;
                format!("if {} {{ {body}; {rest} }}", hole.text)
            }
            _ => format!("{{ {}; {rest} }}", hole.text),
        })
    }

    /// The frame with `hole` in its hole.
    fn fill(
        &mut self,
        frame: Frame,
        hole: Printed,
        operands: &[Value],
        variables: &[(VariableId, Value)],
    ) -> Printed {
        let program = self.program;
        let (expr, index) = match frame {
            Frame::Update | Frame::Otherwise | Frame::WriteBack(_) | Frame::Body { .. } => return hole,
            Frame::Loop(..) | Frame::Condition(..) => return hole,
            Frame::Operand(expr, index)
            | Frame::Statement(expr, index)
            | Frame::Guard(expr, index)
            | Frame::Rematch(expr, index) => (expr, index as usize),
        };
        let kind = &program[expr].kind;
        let mut texts = Vec::new();
        for (position, value) in operands.iter().enumerate() {
            texts.push(match operand(program, expr, position) {
                Some(argument) if matches!(program[argument].kind, ExprKind::InOut(_)) => {
                    self.passed(argument, value)
                }
                _ => self.spell(value, Some(&hole), 0),
            });
        }
        texts.push(hole);
        match kind {
            ExprKind::Block(statements, result) => {
                let (Statement::Let { value, .. } | Statement::Discard(value)) = statements[index] else {
                    return texts.remove(0);
                };
                let known = [(value, texts.remove(0))];
                program.print_block(&statements[index..], *result, &mut |inner| {
                    self.replace(inner, variables, &known, 0)
                })
            }
            ExprKind::Case(scrutinee, arms) => {
                let guard = arms[index].guard.filter(|_| matches!(frame, Frame::Guard(..)));
                let known: Vec<_> = [*scrutinee].into_iter().chain(guard).zip(texts).collect();
                program.print_case(*scrutinee, &arms[index..], &mut |inner| {
                    self.replace(inner, variables, &known, 0)
                })
            }
            ExprKind::For { .. } if matches!(frame, Frame::Rematch(..)) => texts.remove(0),
            _ => {
                let known: Vec<_> =
                    (0..).map_while(|index| operand(program, expr, index)).zip(texts).collect();
                self.substituted(expr, variables, &known, 0)
            }
        }
    }

    /// `&place`, with `keys` for its indexes.
    fn passed(&mut self, argument: ExprId, keys: &Value) -> Printed {
        let ExprKind::InOut(place) = self.program[argument].kind else { return self.shown(keys) };
        let spelled = keys.parts().iter().map(|key| self.spell(key, None, 0)).collect::<Vec<_>>();
        let known: Vec<_> = indexes(self.program, place).zip(spelled).collect();
        self.substituted(argument, &[], &known, 0)
    }

    fn substituted(
        &mut self,
        expr: ExprId,
        variables: &[(VariableId, Value)],
        known: &[(ExprId, Printed)],
        depth: usize,
    ) -> Printed {
        self.program.print_expr(expr, &mut |inner| self.replace(inner, variables, known, depth))
    }

    fn replace(
        &mut self,
        expr: ExprId,
        variables: &[(VariableId, Value)],
        known: &[(ExprId, Printed)],
        depth: usize,
    ) -> Option<Printed> {
        match (known.iter().find(|(other, _)| *other == expr), &self.program[expr].kind) {
            (Some((_, text)), _) => Some(text.clone()),
            // A closure, which is spelled at a depth, holds the value that a variable had.
            (None, ExprKind::Variable(variable)) if depth > 0 || !self.program[*variable].mutable => {
                Some(self.spell(look_up(variables, *variable)?, None, depth))
            }
            _ => None,
        }
    }

    /// Like `show`, but with functions and suspensions as terms. `running` is the body that is being run.
    fn spell(&mut self, value: &Value, running: Option<&Printed>, depth: usize) -> Printed {
        let (program, value) = (self.program, value.bare());
        let applied = |this: &mut Self, head: &str, parts: &[Value]| {
            let parts: Vec<_> = parts.iter().map(|part| this.spell(part, running, depth + 1).text).collect();
            Printed::atom(format!("{head}({})", parts.join(", ")))
        };
        match (value, value.head()) {
            (Value::Function(function), _) | (_, Some(Head::Closure(function, _)))
                if let Some(name) = program[*function].name =>
            {
                Printed::atom(&program.names[name])
            }
            (Value::Constructor(constructor), _) => Printed::atom(&program.names[program[*constructor].name]),
            (Value::Atom(constructor), _) if self.sort(value) > Sort::Function => {
                Printed::atom(&program.names[program[*constructor].name])
            }
            _ if depth == SPELLED_DEPTH => self.shown(value),
            (_, Some(Head::Closure(function, scope))) => {
                let captured: Vec<_> =
                    scope.captured.iter().copied().zip(value.parts().iter().cloned()).collect();
                match program
                    .exprs
                    .iter()
                    .find(|(_, expr)| matches!(expr.kind, ExprKind::Closure(other) if other == *function))
                {
                    Some((closure, _)) => self.substituted(closure, &captured, &[], depth + 1),
                    None => self.shown(value),
                }
            }
            (_, Some(Head::Suspension(_, state))) => match (state.borrow().clone(), running) {
                (Some(held), _) => self.spell(&held, running, depth),
                (None, Some(running)) => running.clone(),
                (None, None) => self.shown(value),
            },
            (_, Some(Head::Call)) => {
                let callee = self.spell(&value.parts()[0], None, depth + 1).text;
                applied(self, &callee, &value.parts()[1..])
            }
            (_, Some(Head::Tuple)) => applied(self, "", value.parts()),
            (_, Some(Head::Cell(constructor)))
                if matches!(self.sort(value), Sort::Cell | Sort::Codata(_)) =>
            {
                applied(self, &program.names[program[*constructor].name], value.parts())
            }
            _ => self.shown(value),
        }
    }

    /// Takes nothing from the program's own limits.
    fn shown(&mut self, value: &Value) -> Printed {
        let budget = std::mem::replace(
            &mut self.budget,
            Budget::new(Limits { fuel: Some(SHOWN_PARTS), ..Limits::default() }),
        );
        let text = self.show(value).unwrap_or_else(|_| "...".to_owned());
        self.budget = budget;
        let precedence = if text.starts_with('-') { Precedence::Prefix } else { Precedence::Atom };
        Printed { text, precedence }
    }
}
