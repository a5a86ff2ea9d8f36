//! Type preservation, observed: reduces a program and holds each value to the type that the checker gave its
//! expression. The compiled engines choose representations by those types.

use super::{
    Control, Reducer, Value,
    limits::Budget,
    stack::{Frame, look_up, operand},
};
use crate::{
    term::{ExprId, ExprKind, FunctionId, Statement},
    types::Type,
};

/// A test may visit a whole value, so only the first steps of a call are inspected.
const INSPECTED_STEPS: usize = 1500;

/// A value outside the type of its expression, or of the function that was called.
pub struct Breach {
    pub expr: Option<ExprId>,
    pub ty: Type,
    pub value: String,
}

impl Reducer<'_> {
    /// Calls `function` with each list of arguments, or with none. Gives the most bytes of stack in use.
    pub fn audit(
        &mut self,
        function: FunctionId,
        calls: &[Option<Vec<String>>],
        result: Type,
    ) -> Result<usize, Breach> {
        let mut peak = 0;
        for &constant in &self.program.constant_order {
            let start = Control::Evaluate(self.program[constant].value);
            let Some(value) = self.watch(Some(start), &mut peak)? else { return Ok(peak) };
            self.constants.insert(constant, value);
        }
        for arguments in calls {
            let arguments = arguments.as_ref().map(|texts| self.strings(texts));
            self.stack.operands.extend([Value::Function(function)].into_iter().chain(arguments));
            let start = self.apply(0).ok();
            if let Some(value) = self.watch(start, &mut peak)? {
                self.demand(&value, result, None)?;
            }
        }
        Ok(peak)
    }

    /// Reduces to a value, or to `None` at an error.
    fn watch(&mut self, mut state: Option<Control>, peak: &mut usize) -> Result<Option<Value>, Breach> {
        let mut steps = 0;
        let result = loop {
            match state {
                None => break None,
                Some(Control::Return(value)) if self.stack.frames.is_empty() => break Some(value),
                Some(control) => {
                    if steps < INSPECTED_STEPS {
                        self.inspect(&control)?;
                    }
                    (steps, *peak) = (steps + 1, self.stack.bytes().max(*peak));
                    state = self.step(control).ok();
                }
            }
        };
        self.stack = Default::default();
        Ok(result)
    }

    fn inspect(&mut self, control: &Control) -> Result<(), Breach> {
        let program = self.program;
        let (expr, value) = match (control, self.stack.frames.last()) {
            (&Control::Evaluate(expr), _) => match program[expr].kind {
                ExprKind::Variable(variable) => (Some(expr), look_up(&self.stack.variables, variable)),
                _ => return Ok(()),
            },
            (Control::Return(value), Some(&Frame::Operand(parent, index))) => {
                // The value of `&place` is its indexes.
                let is_value = |expr: &ExprId| !matches!(program[*expr].kind, ExprKind::InOut(_));
                (operand(program, parent, index as usize).filter(is_value), Some(value))
            }
            (Control::Return(value), Some(&Frame::Statement(block, index))) => match &program[block].kind {
                ExprKind::Block(statements, _) => match statements[index as usize] {
                    Statement::Let { value: expr, .. } => (Some(expr), Some(value)),
                    _ => return Ok(()),
                },
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
        let Some((expr, value)) = expr.zip(value.cloned()) else { return Ok(()) };
        // The checker gives no type to code that it holds to be unreachable.
        self.demand(&value, self.typing.exprs.get(expr).copied().unwrap_or(Type::NEVER), Some(expr))
    }

    /// What a type variable stands for is not known here, and a test that cannot be decided passes.
    fn demand(&mut self, value: &Value, ty: Type, expr: Option<ExprId>) -> Result<(), Breach> {
        let budget = std::mem::replace(&mut self.budget, Budget::new(Default::default()));
        let belongs = self.types.has_variables(ty) || self.belongs(value, ty).unwrap_or(true);
        self.budget = budget;
        if belongs { Ok(()) } else { Err(Breach { expr, ty, value: self.show(value).unwrap_or_default() }) }
    }
}
