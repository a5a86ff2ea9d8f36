//! The IR as text. A value is `v1` if tagged, `i1` if immediate and `f1` if an unboxed Float.

use std::fmt::{self, Display, Formatter};

use super::*;

/// A static String is shown in place of its name if it is no longer than this.
const SHORT_STRING: usize = 24;

impl Display for Module {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer { module: self, values: &[] };
        for (index, object) in self.statics.iter().enumerate() {
            match object {
                Static::String(text) if text.len() > SHORT_STRING => writeln!(out, "s{index} = {text:?}")?,
                Static::Object(layout, fields) => {
                    writeln!(out, "s{index} = {}", printer.object(*layout, fields))?
                }
                Static::String(_) | Static::Float(_) => {}
            }
        }
        for (index, function) in self.functions.iter().enumerate() {
            let id = FunctionId::new(index);
            if index > 0 || !self.statics.is_empty() {
                writeln!(out)?;
            }
            write!(out, "fn {}{}", printer.function(id), self.show_body(function))?;
        }
        Ok(())
    }
}

impl Module {
    /// A function from its parameters on.
    pub fn show_body(&self, function: &Function) -> String {
        let printer = Printer { module: self, values: &function.values };
        let results = joined(function.results.iter().map(|repr| format!("{repr:?}").to_lowercase()));
        let mut text = format!("({}) -> {results}\n", printer.values(function.parameters()));
        for (index, block) in function.blocks.iter().enumerate() {
            if index > 0 && block.parameters.is_empty() {
                text += &format!("b{index}:\n");
            } else if index > 0 {
                text += &format!("b{index}({}):\n", printer.values(&block.parameters));
            }
            for Instruction { results, op, .. } in &block.instructions {
                let equals = if results.is_empty() { "" } else { " = " };
                text += &format!("    {}{equals}{}\n", printer.values(results), printer.op(op));
            }
            text += &format!("    {}\n", printer.terminator(&block.terminator));
        }
        text
    }
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// `WrappingAdd` as `wrapping_add`.
fn word(name: impl fmt::Debug) -> String {
    let mut word = String::new();
    for letter in format!("{name:?}").chars() {
        if letter.is_uppercase() && word.ends_with(char::is_alphabetic) {
            word.push('_');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}

struct Printer<'a> {
    module: &'a Module,
    values: &'a [Repr],
}

impl Printer<'_> {
    fn function(&self, id: FunctionId) -> String {
        format!("{}#{}", self.module[id].name, id.0)
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Value(value) => match self.values.get(value.index()) {
                Some(Repr::Immediate) => format!("i{}", value.0),
                Some(Repr::Float) => format!("f{}", value.0),
                _ => format!("v{}", value.0),
            },
            Operand::Int(number) => number.to_string(),
            Operand::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Operand::Hole => "_".into(),
            Operand::Unit => "()".into(),
            Operand::Constructor(tag) => self.module[tag].name.to_string(),
            Operand::Static(id) => match &self.module[id] {
                Static::String(text) if text.len() <= SHORT_STRING => format!("{text:?}"),
                Static::Float(bits) => format!("boxed({:?})", f64::from_bits(*bits)),
                _ => format!("s{}", id.0),
            },
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        joined(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn values(&self, values: &[Value]) -> String {
        joined(values.iter().map(|&value| self.operand(value.into())))
    }

    fn fields(&self, shape: ShapeId, fields: &[Operand]) -> String {
        let labelled = self.module[shape].iter().zip(fields);
        joined(labelled.map(|(&label, &field)| format!("{}: {}", self.module[label], self.operand(field))))
    }

    fn object(&self, layout: Layout, fields: &[Operand]) -> String {
        match layout {
            Layout::Cell(tag) => format!("{}({})", self.module[tag].name, self.operands(fields)),
            Layout::Tuple => format!("({})", self.operands(fields)),
            Layout::Record(shape) => format!("{{{}}}", self.fields(shape, fields)),
            Layout::Closure(code) => format!("closure {}[{}]", self.function(code), self.operands(fields)),
        }
    }

    fn call(&self, callee: Callee, arguments: &[Operand]) -> String {
        let callee = match callee {
            Callee::Direct(function) => self.function(function),
            Callee::Closure(closure) => self.operand(closure),
        };
        format!("{callee}({})", self.operands(arguments))
    }

    fn op(&self, op: &Op) -> String {
        let name = match op {
            Op::Allocate(layout, fields) => return format!("new {}", self.object(*layout, fields)),
            Op::AllocateOwned(layout, fields) => {
                return format!("new owned {}", self.object(*layout, fields));
            }
            Op::FieldSlot { record, label, .. } => {
                return format!("slot {}.{}", self.operand(*record), self.module[*label]);
            }
            Op::Element(_, slot) if slot.is_checked => "index".into(),
            Op::Store { slot, is_owned, .. } => {
                format!(
                    "store{}{}",
                    if slot.is_checked { "_index" } else { "" },
                    if *is_owned { " owned" } else { "" }
                )
            }
            Op::Write(builtin, ..) => format!("write {}", word(builtin)),
            Op::Load(container, object, index) => {
                return format!("{} {}.{index}", word(container), self.operand(*object));
            }
            Op::Field { record, label, .. } => {
                return format!("field {}.{}", self.operand(*record), self.module[*label]);
            }
            Op::Update { record, labels, values, .. } => {
                return format!("update {{..{}, {}}}", self.operand(*record), self.fields(*labels, values));
            }
            Op::Call(callee, arguments) => return format!("call {}", self.call(*callee, arguments)),
            Op::Int(operator, ..) => word(operator),
            Op::Float(operator, ..) => format!("float_{}", word(operator)),
            Op::FloatUnary(operator, _) => format!("float_{}", word(operator)),
            Op::Builtin(builtin, _) | Op::FloatMath(builtin, _) => format!("builtin {}", word(builtin)),
            Op::Measure(measure, _) => word(measure),
            Op::Host(index, _) => format!("host#{index}"),
            Op::Native(native, _) => format!("types {}", word(native)),
            Op::Global(global) => format!("global g{}", global.0),
            Op::SetGlobal(global, _) => format!("set g{}", global.0),
            Op::Suspend(codatatype, _) => {
                format!("suspend {}", self.module.codatatypes[*codatatype as usize])
            }
            _ => word(op).split(['(', ' ']).next().unwrap_or_default().to_string(),
        };
        let mut operands = Vec::new();
        op.for_each_operand(|&operand| operands.push(operand));
        format!("{name} {}", self.operands(&operands)).trim_end().to_string()
    }

    fn test(&self, test: Test) -> String {
        match test {
            Test::Int(comparison, left, right) | Test::Float(comparison, left, right) => {
                let sign = match comparison {
                    Comparison::Equal => "==",
                    Comparison::Less => "<",
                    Comparison::LessOrEqual => "<=",
                };
                format!("{} {sign} {}", self.operand(left), self.operand(right))
            }
            Test::Is(class, value) => format!("{} is {}", self.operand(value), word(class)),
            Test::HasShape(record, shape) => {
                let labels = self.module[shape].iter().map(|&label| self.module[label].to_string());
                format!("{} is {{{}}}", self.operand(record), joined(labels))
            }
            Test::HasField(record, label) => format!("{} has {}", self.operand(record), self.module[label]),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(target, arguments) if arguments.is_empty() => format!("jump b{}", target.0),
            Terminator::Jump(target, arguments) => {
                format!("jump b{}({})", target.0, self.operands(arguments))
            }
            Terminator::Branch(test, yes, no) => {
                format!("if {} then b{} else b{}", self.test(*test), yes.0, no.0)
            }
            Terminator::Switch { value, cases, default } => {
                let cases =
                    cases.iter().map(|(tag, target)| format!("{} b{}", self.module[*tag].name, target.0));
                let default = default.iter().map(|(_, target)| format!("_ b{}", target.0));
                format!("switch {}: {}", self.operand(*value), joined(cases.chain(default)))
            }
            Terminator::SwitchInt { value, cases, default } => {
                let cases = cases.iter().map(|(number, target)| format!("{number} b{}", target.0));
                format!("switch {}: {}, _ b{}", self.operand(*value), joined(cases), default.0)
            }
            Terminator::Return(results) => format!("return {}", self.operands(results)),
            Terminator::TailCall(callee, arguments) => format!("tail call {}", self.call(*callee, arguments)),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}
