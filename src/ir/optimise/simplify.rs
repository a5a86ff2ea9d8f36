//! One walk down the dominator tree that folds constants, shares repeated computations, reads fields out
//! of objects that were just built, turns calls of known closures into direct ones, and takes the branches
//! that are settled. It also notes the jumps after which the next branch is settled.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    arithmetic::{Folded, fold_float, fold_int},
    facts::{EVERY_INT, Facts, Knowledge},
    thread::{self, Shortcut},
    *,
};

const MAX_STRING_BYTES: i64 = 8 * ctsc_runtime::MAX_OBJECT_WORDS as i64;

enum Visit {
    /// With the constructors for which a switch leads to it.
    Enter(BlockId, BlockId, SmallVec<[Tag; 2]>),
    Leave(usize),
}

/// What the jumps so far have passed to one parameter.
#[derive(Clone)]
struct Arrival {
    same: Option<Operand>,
    knowledge: Knowledge,
    immediate: bool,
}

pub(super) struct Simplifier<'a> {
    pub function: &'a mut Function,
    pub module: &'a mut Module,
    globals: &'a [Option<Operand>],
    dominators: Dominators,
    headers: Vec<bool>,
    pub facts: Facts,
    block: BlockId,
    replacements: Vec<Option<Operand>>,
    definitions: Vec<Option<(BlockId, usize)>>,
    computed: FxHashMap<Op, (Operand, BlockId)>,
    arrivals: Vec<Option<Vec<Arrival>>>,
    shortcuts: Vec<Shortcut>,
    changed: bool,
}

/// Takes a tidy function, and says whether another round may find more.
pub fn simplify(function: &mut Function, module: &mut Module, globals: &[Option<Operand>]) -> bool {
    let (values, blocks) = (function.values.len(), function.blocks.len());
    let mut simplifier = Simplifier {
        dominators: Dominators::new(function),
        headers: loop_headers(function),
        facts: Facts::new(values),
        block: BlockId(0),
        replacements: vec![None; values],
        definitions: vec![None; values],
        computed: FxHashMap::default(),
        arrivals: vec![None; blocks],
        shortcuts: Vec::new(),
        changed: false,
        function,
        module,
        globals,
    };
    simplifier.walk();
    let Simplifier { shortcuts, changed, .. } = simplifier;
    thread::take_shortcuts(function, &shortcuts) | changed
}

impl Simplifier<'_> {
    fn walk(&mut self) {
        self.arrivals[0] = Some(Vec::new());
        let mut pending = vec![Visit::Enter(BlockId(0), BlockId(0), SmallVec::new())];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Leave(mark) => self.facts.forget_since(mark),
                // Every edge into any other block has been seen by now.
                Visit::Enter(block, ..)
                    if self.arrivals[block.index()].is_none() && !self.headers[block.index()] => {}
                Visit::Enter(block, above, tags) => {
                    pending.push(Visit::Leave(self.facts.mark()));
                    self.block = block;
                    if block != above {
                        self.assume_edge(above, &tags);
                    }
                    self.visit_block();
                    let mut tags: FxHashMap<BlockId, SmallVec<[Tag; 2]>> = FxHashMap::default();
                    if let Terminator::Switch { cases, .. } = &self.function[block].terminator {
                        cases.iter().for_each(|&(tag, target)| tags.entry(target).or_default().push(tag));
                    }
                    for &child in self.dominators.children(block).iter().rev() {
                        pending.push(Visit::Enter(child, block, tags.remove(&child).unwrap_or_default()));
                    }
                }
            }
        }
    }

    fn assume_edge(&mut self, above: BlockId, tags: &[Tag]) {
        let block = self.block;
        match self.function[above].terminator {
            Terminator::Branch(test, yes, no) if yes != no && (block == yes || block == no) => {
                self.facts.assume(test, block == yes);
            }
            Terminator::Switch { value, ref cases, default } => {
                let is_default = default.is_some_and(|(_, target)| target == block);
                if is_default || !tags.is_empty() {
                    self.facts.enter_switch(value, cases, tags, is_default);
                }
            }
            _ => {}
        }
    }

    fn visit_block(&mut self) {
        let block = self.block;
        let arrivals = self.arrivals[block.index()].take().filter(|_| !self.headers[block.index()]);
        for index in 0..self.function[block].parameters.len() {
            let parameter = self.function[block].parameters[index];
            match arrivals.as_ref().and_then(|arrivals| arrivals.get(index)) {
                Some(Arrival { same: Some(operand), .. }) if operand.value().is_none() => {
                    self.replacements[parameter.index()] = Some(*operand);
                }
                Some(Arrival { knowledge, immediate, .. }) => {
                    self.facts.learn(parameter.into(), knowledge.clone());
                    if *immediate {
                        self.function[parameter] = Repr::Immediate;
                    }
                }
                None => {}
            }
            self.learn_form(parameter);
        }
        for mut instruction in std::mem::take(&mut self.function[block].instructions) {
            instruction.op.for_each_operand_mut(|operand| self.resolve(operand));
            self.visit(instruction);
        }
        let mut terminator = std::mem::replace(&mut self.function[block].terminator, Terminator::Unreachable);
        terminator.for_each_operand_mut(|operand| self.resolve(operand));
        self.function[block].terminator = self.visit_terminator(terminator);
    }

    fn resolve(&self, operand: &mut Operand) {
        if let Some(replacement) = operand.value().and_then(|value| *self.replacements.get(value.index())?) {
            *operand = replacement;
        }
    }

    fn learn_form(&mut self, value: Value) {
        if let Some(&form) = self.function.forms.get(&value) {
            self.facts.learn(value.into(), Knowledge::of_form(form, self.module));
        }
    }

    pub fn definition(&self, operand: Operand) -> Option<&Op> {
        let (block, index) = (*self.definitions.get(operand.value()?.index())?)?;
        Some(&self.function[block].instructions[index].op)
    }

    /// The layout and the fields of an object that is constant, or was built in this function.
    pub fn object(&self, operand: Operand) -> Option<(Layout, &[Operand])> {
        match (operand, self.definition(operand)) {
            (_, Some(Op::Allocate(layout, fields))) if !fields.contains(&Operand::Hole) => {
                Some((*layout, fields))
            }
            (Operand::Static(id), _) => match &self.module[id] {
                Static::Object(layout, fields) => Some((*layout, fields)),
                _ => None,
            },
            _ => None,
        }
    }

    fn layout(&self, operand: Operand) -> Option<Layout> {
        match operand.value().and_then(|value| self.function.forms.get(&value)) {
            Some(&Form::Object(layout, _)) => Some(layout),
            _ => self.object(operand).map(|(layout, _)| layout),
        }
    }

    pub fn record_shape(&self, record: Operand) -> Option<ShapeId> {
        if let Layout::Record(shape) = self.layout(record)? { Some(shape) } else { None }
    }

    fn visit(&mut self, mut instruction: Instruction) {
        let mut knowledge = Knowledge::Nothing;
        let same = self.rewrite(&mut instruction, &mut knowledge).or_else(|| self.fold(&instruction.op));
        let shared = is_shareable(&instruction.op);
        if let Some(same) = same.or_else(|| shared.then(|| self.available(&instruction.op))?) {
            let result = instruction.results[0];
            self.replacements[result.index()] = Some(same);
            // What the types say here holds of the earlier value too, if nothing lies between them.
            if let Some(value) = same.value().filter(|_| self.home(same) == Some(self.block)) {
                if self.function[result] == Repr::Immediate {
                    self.function[value] = Repr::Immediate;
                } else if let Some(&form) = self.function.forms.get(&result) {
                    self.function.forms.entry(value).or_insert(form);
                }
            }
            self.changed = true;
            return;
        }
        if shared {
            // Once an index has been checked, later reads need not check it.
            let op = match instruction.op {
                Op::Element(array, slot) => Op::Element(array, Slot::known(slot.number)),
                ref op => op.clone(),
            };
            self.computed.insert(op, (instruction.results[0].into(), self.block));
        }
        for &result in &instruction.results {
            if self.definitions.len() <= result.index() {
                self.definitions.resize(result.index() + 1, None);
            }
            self.definitions[result.index()] =
                Some((self.block, self.function[self.block].instructions.len()));
            match built_form(&instruction.op) {
                Some(form) => self.facts.learn(result.into(), Knowledge::of_form(form, self.module)),
                None if knowledge != Knowledge::Nothing => self.facts.learn(result.into(), knowledge.clone()),
                None => self.learn_form(result),
            }
        }
        self.function[self.block].instructions.push(instruction);
    }

    /// The result of the same operation, on the way here.
    pub fn available(&self, op: &Op) -> Option<Operand> {
        Some(self.computed.get(op).filter(|found| self.dominators.dominates(found.1, self.block))?.0)
    }

    fn home(&self, operand: Operand) -> Option<BlockId> {
        Some((*self.definitions.get(operand.value()?.index())?)?.0)
    }

    /// Makes the operation cheaper, or finds the operand that it comes to.
    fn rewrite(&mut self, instruction: &mut Instruction, knowledge: &mut Knowledge) -> Option<Operand> {
        match instruction.op {
            Op::Int(op, left, right) => {
                let [left, right] = [left, right].map(|operand| {
                    self.facts.bound(operand, EVERY_INT);
                    (operand, self.facts.range(operand).unwrap_or(EVERY_INT))
                });
                match fold_int(op, left, right) {
                    Folded::Same(operand) => return Some(operand),
                    Folded::Do(op, .., (low, high)) if low == high && !op.can_fail() => {
                        return Some(Operand::Int(low));
                    }
                    Folded::Do(op, left, right, range) => {
                        (instruction.op, *knowledge) = (Op::Int(op, left, right), Knowledge::Int(range));
                    }
                }
            }
            Op::Field { record, label, .. } => {
                let position = self.module.position(self.record_shape(record)?, label)?;
                instruction.op = Op::Load(Container::Record, record, position as u32);
            }
            Op::Update { record, labels, ref values, .. } => {
                let (layout, sources) = shapes::updated(self.module, self.record_shape(record)?, labels)?;
                let field = |source| match source {
                    shapes::Source::New(index) => values[index],
                    shapes::Source::Old(index) => {
                        self.compute(Op::Load(Container::Record, record, index as u32), Repr::Tagged)
                    }
                };
                instruction.op = Op::Allocate(layout, sources.into_iter().map(field).collect());
                self.changed = true;
            }
            Op::Call(ref mut callee, ref mut arguments) => self.call_directly(callee, arguments),
            Op::FloatToInt(_) => *knowledge = Knowledge::Int(EVERY_INT),
            Op::CodePoint(..) => *knowledge = Knowledge::Int((0, u32::from(char::MAX).into())),
            Op::Measure(Measure::Bytes | Measure::Length, _) => {
                *knowledge = Knowledge::Int((0, MAX_STRING_BYTES))
            }
            Op::Join(_) | Op::Character(..) => *knowledge = Knowledge::Class(Class::String),
            Op::Suspend(codatatype, _) => *knowledge = Knowledge::Class(Class::Suspension(Some(codatatype))),
            _ => return self.rewrite_access(&mut instruction.op, knowledge),
        }
        None
    }

    /// Adds an operation that cannot fail.
    pub fn compute(&mut self, op: Op, repr: Repr) -> Operand {
        let result = self.function.add_value(repr);
        self.replacements.resize(result.index() + 1, None);
        self.visit(Instruction::new(result, op, SiteId::NONE));
        self.replacements[result.index()].unwrap_or(result.into())
    }

    fn call_directly(&mut self, callee: &mut Callee, arguments: &mut Vec<Operand>) {
        if let Callee::Closure(closure) = *callee
            && let Some(Layout::Closure(code)) = self.layout(closure)
            && self.module[code].parameters().len() == arguments.len() + 1
        {
            *callee = Callee::Direct(code);
            arguments.insert(0, closure);
        }
    }

    /// An operand that is there already, and has the same value.
    fn fold(&mut self, op: &Op) -> Option<Operand> {
        match *op {
            Op::Load(container, object, index) => {
                let (layout, fields) = self.object(object)?;
                fields.get(index as usize).copied().filter(|_| layout.container() == container)
            }
            Op::UnboxFloat(Operand::Static(id)) => match self.module[id] {
                Static::Float(bits) => Some(Operand::Float(bits)),
                _ => None,
            },
            Op::UnboxFloat(boxed) => match self.definition(boxed)? {
                Op::BoxFloat(number) => Some(*number),
                _ => None,
            },
            Op::BoxFloat(number) => match self.definition(number) {
                Some(Op::UnboxFloat(boxed)) => Some(*boxed),
                _ => self.module.constant(op),
            },
            Op::Allocate(layout, ref fields) => {
                self.original(layout, fields).or_else(|| self.module.constant(op))
            }
            Op::Measure(measure, Operand::Static(id)) => {
                let Static::String(text) = &self.module[id] else { return None };
                Some(Operand::Int(match measure {
                    Measure::Key => ctsc_runtime::string_key(text),
                    Measure::Length => text.chars().count() as i64,
                    Measure::Bytes => text.len() as i64,
                }))
            }
            Op::Global(global) => self.globals[global.index()],
            Op::Equal(left, right) => self.constants_equal(left, right).map(Operand::bool),
            Op::Join(ref parts) => match parts[..] {
                [only] if self.facts.about(only, self.module) == Knowledge::Class(Class::String) => {
                    Some(only)
                }
                _ => None,
            },
            _ => fold_float(op),
        }
    }

    fn constants_equal(&self, left: Operand, right: Operand) -> Option<bool> {
        let is_string = |operand| matches!(operand, Operand::Static(id) if self.module.form_of(id).is_none());
        (is_string(left) && is_string(right)).then_some(left == right)
    }

    /// The object that is being copied field by field.
    fn original(&self, layout: Layout, fields: &[Operand]) -> Option<Operand> {
        let &Op::Load(container, object, 0) = self.definition(*fields.first()?)? else { return None };
        let same_form = match layout {
            Layout::Record(_) | Layout::Closure(_) => self.layout(object) == Some(layout),
            _ => {
                let wanted = Knowledge::of_form(Form::Object(layout, fields.len() as u32), self.module);
                self.facts.about(object, self.module) == wanted
            }
        };
        let copied = |(index, &field)| self.definition(field) == Some(&Op::Load(container, object, index));
        (same_form && (0..).zip(fields).all(copied)).then_some(object)
    }

    fn visit_terminator(&mut self, mut terminator: Terminator) -> Terminator {
        match terminator {
            Terminator::TailCall(ref mut callee, ref mut arguments) => self.call_directly(callee, arguments),
            Terminator::SwitchInt { value, ref cases, default } if cases.len() == 1 => {
                let test = Test::Int(Comparison::Equal, value, Operand::Int(cases[0].0));
                terminator = Terminator::Branch(test, cases[0].1, default);
            }
            Terminator::Branch(Test::Int(Comparison::Equal, ref mut remainder, Operand::Int(0)), ..) => {
                // Whether a power of two divides a number does not depend on its sign.
                if let Some(&Op::Int(IntOp::RemainderByPositive, number, Operand::Int(divisor))) =
                    self.definition(*remainder)
                    && divisor.count_ones() == 1
                {
                    *remainder =
                        self.compute(Op::Int(IntOp::And, number, Operand::Int(divisor - 1)), Repr::Immediate);
                }
            }
            _ => {}
        }
        if let Some(target) = self.destination(&terminator) {
            terminator = Terminator::Jump(target, Vec::new());
            self.changed = true;
        }
        self.changed |= self.facts.narrow(&mut terminator, self.module);
        match &terminator {
            Terminator::Jump(target, arguments) => self.arrive(*target, arguments),
            _ => terminator.for_each_successor(|target| self.arrivals[target.index()] = Some(Vec::new())),
        }
        terminator
    }

    fn destination(&self, terminator: &Terminator) -> Option<BlockId> {
        if let Terminator::Branch(Test::HasField(record, label), yes, no) = *terminator
            && let Some(shape) = self.record_shape(record)
        {
            return Some(if self.module.position(shape, label).is_some() { yes } else { no });
        }
        if let Terminator::Branch(Test::HasShape(record, wanted), yes, no) = *terminator
            && let Some(shape) = self.record_shape(record)
        {
            return Some(if shape == wanted { yes } else { no });
        }
        self.facts.destination(terminator, self.function, self.module)
    }

    fn arrive(&mut self, target: BlockId, arguments: &[Operand]) {
        if self.headers[target.index()] {
            return;
        }
        let arrival = |&argument: &Operand| Arrival {
            same: Some(argument),
            knowledge: self.facts.about(argument, self.module),
            immediate: self.function.repr(argument) == Repr::Immediate,
        };
        let mut arrivals: Vec<Arrival> = arguments.iter().map(arrival).collect();
        for (new, old) in arrivals.iter_mut().zip(self.arrivals[target.index()].iter().flatten()) {
            new.same = new.same.filter(|_| new.same == old.same);
            (new.knowledge, new.immediate) =
                (new.knowledge.or(&old.knowledge), new.immediate && old.immediate);
        }
        self.arrivals[target.index()] = Some(arrivals);

        let next = &self.function[target];
        if thread::is_worth_copying(next) {
            let mut terminator = next.terminator.clone();
            terminator.for_each_operand_mut(|operand| {
                match next.parameters.iter().position(|&parameter| *operand == parameter.into()) {
                    Some(index) => *operand = arguments[index],
                    None => self.resolve(operand),
                }
            });
            if let Some(to) = self.destination(&terminator) {
                self.shortcuts.push(Shortcut { from: self.block, through: target, to });
            }
        }
    }
}

/// Whether an earlier result may stand in for it. Allocations are cheaper to repeat than to keep, and
/// sharing calls would change how much fuel a program needs.
fn is_shareable(op: &Op) -> bool {
    matches!(
        op,
        Op::Int(..)
            | Op::Float(..)
            | Op::FloatUnary(..)
            | Op::FloatMath(..)
            | Op::IntToFloat(_)
            | Op::FloatToInt(_)
            | Op::UnboxFloat(_)
            | Op::Load(..)
            | Op::Field { .. }
            | Op::FieldSlot { .. }
            | Op::Count(_)
            | Op::Element(..)
            | Op::Find(..)
            | Op::Measure(..)
            | Op::CodePoint(..)
            | Op::Character(..)
    )
}
