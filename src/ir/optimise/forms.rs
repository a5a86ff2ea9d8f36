//! How values are built and how they are used, for the passes that take objects apart.

use rustc_hash::FxHashMap;

use super::*;

/// The most fields that are passed in place of one object.
pub const MAX_UNPACKED: usize = 8;

/// The form of a value that may come from several places.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Guess {
    /// From none so far.
    #[default]
    Open,
    Is(Form),
    Varies,
}

impl Guess {
    /// Says whether it changed.
    pub fn meet(&mut self, other: Guess) -> bool {
        let met = match (*self, other) {
            (Guess::Open, guess) | (guess, Guess::Open) => guess,
            (left, right) if left == right => left,
            _ => Guess::Varies,
        };
        std::mem::replace(self, met) != met
    }
}

impl From<Option<Form>> for Guess {
    fn from(form: Option<Form>) -> Guess {
        form.map_or(Guess::Varies, Guess::Is)
    }
}

impl Module {
    /// A String has none.
    pub(super) fn form_of(&self, id: StaticId) -> Option<Form> {
        match &self[id] {
            Static::String(_) => None,
            Static::Float(_) => Some(Form::Float),
            Static::Object(layout, fields) => Some(Form::Object(*layout, fields.len() as u32)),
        }
    }
}

pub fn built_form(op: &Op) -> Option<Form> {
    match op {
        Op::BoxFloat(_) => Some(Form::Float),
        Op::Allocate(_, fields) if fields.contains(&Operand::Hole) => None,
        Op::Allocate(layout, fields) => Some(Form::Object(*layout, fields.len() as u32)),
        _ => None,
    }
}

/// How many values stand for one of that form.
pub fn width(form: Form) -> usize {
    if let Form::Object(_, fields) = form { fields as usize } else { 1 }
}

/// Appends to `block` the loads of an object's fields, and to `fields` their results.
pub fn take_apart(
    function: &mut Function,
    block: BlockId,
    object: Operand,
    form: Form,
    fields: &mut Vec<Operand>,
) {
    let mut load = |op, repr| fields.push(function.push(block, op, repr, SiteId::NONE).into());
    match form {
        Form::Object(layout, count) => {
            (0..count).for_each(|index| load(Op::Load(layout.container(), object, index), Repr::Tagged));
        }
        _ => load(Op::UnboxFloat(object), Repr::Float),
    }
}

/// Adds values for the fields of `object` to `fields`, and gives the instruction that builds it of them.
pub fn rebuild(function: &mut Function, object: Value, form: Form, fields: &mut Vec<Value>) -> Instruction {
    let mut field = |repr| {
        fields.push(function.add_value(repr));
        Operand::Value(fields[fields.len() - 1])
    };
    let op = match form {
        Form::Object(layout, count) => {
            Op::Allocate(layout, (0..count).map(|_| field(Repr::Tagged)).collect())
        }
        _ => Op::BoxFloat(field(Repr::Float)),
    };
    function[object] = Repr::Tagged;
    Instruction::new(object, op, function.site)
}

/// The allocations of one function.
pub struct Origins(Vec<Option<(Form, BlockId)>>);

impl Origins {
    pub fn new(function: &Function) -> Origins {
        let mut built = vec![None; function.values.len()];
        for id in function.block_ids() {
            for instruction in &function[id].instructions {
                if let Some(form) = built_form(&instruction.op) {
                    built[instruction.results[0].index()] = Some((form, id));
                }
            }
        }
        Origins(built)
    }

    pub fn built_in(&self, operand: Operand) -> Option<BlockId> {
        Some((*self.0.get(operand.value()?.index())?)?.1)
    }

    /// The form of an object whose fields are at hand.
    pub fn visible_form(&self, operand: Operand, module: &Module) -> Option<Form> {
        match operand {
            Operand::Value(value) => Some((*self.0.get(value.index())?)?.0),
            Operand::Static(id) => module.form_of(id),
            _ => None,
        }
    }

    pub fn form(&self, operand: Operand, function: &Function, module: &Module) -> Option<Form> {
        self.visible_form(operand, module).or_else(|| function.forms.get(&operand.value()?).copied())
    }

    /// The block parameters that have one form, whichever jump they come by.
    pub fn parameter_forms(&self, function: &Function, module: &Module) -> FxHashMap<Value, Form> {
        let mut guesses: FxHashMap<Value, Guess> = FxHashMap::default();
        let mut followers: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for &parameter in function.blocks[1..].iter().flat_map(|block| &block.parameters) {
            guesses.insert(
                parameter,
                function.forms.get(&parameter).map_or(Guess::Open, |&form| Guess::Is(form)),
            );
        }
        for block in &function.blocks {
            let Terminator::Jump(target, arguments) = &block.terminator else { continue };
            let pairs = function[*target].parameters.iter().zip(arguments);
            for (&parameter, &argument) in
                pairs.filter(|(parameter, _)| !function.forms.contains_key(parameter))
            {
                match argument.value().filter(|value| guesses.contains_key(value)) {
                    Some(value) => followers.entry(value).or_default().push(parameter),
                    None => {
                        _ = guesses
                            .entry(parameter)
                            .or_default()
                            .meet(self.form(argument, function, module).into())
                    }
                }
            }
        }
        let mut pending: Vec<Value> = followers.keys().copied().collect();
        while let Some(value) = pending.pop() {
            for &follower in followers.get(&value).into_iter().flatten() {
                let guess = guesses[&value];
                pending.extend(guesses.entry(follower).or_default().meet(guess).then_some(follower));
            }
        }
        let sure = |(value, guess)| if let Guess::Is(form) = guess { Some((value, form)) } else { None };
        guesses.into_iter().filter_map(sure).collect()
    }
}

/// What is done with a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Its head or a field is looked at.
    Read,
    Called,
    /// To this parameter of a block.
    Passed(Value),
    /// At this position of a direct call.
    Argument(FunctionId, usize),
    Returned,
    /// It is stored, or goes where it cannot be followed.
    Escapes,
}

pub fn for_each_role(function: &Function, block: BlockId, mut visit: impl FnMut(Value, Role)) {
    let mut visit =
        |operand: &Operand, role| operand.value().into_iter().for_each(|value| visit(value, role));
    fn call(callee: &Callee, arguments: &[Operand], visit: &mut impl FnMut(&Operand, Role)) {
        match callee {
            Callee::Direct(id) => {
                arguments.iter().zip(0..).for_each(|(given, at)| visit(given, Role::Argument(*id, at)))
            }
            Callee::Closure(closure) => {
                visit(closure, Role::Called);
                arguments.iter().for_each(|argument| visit(argument, Role::Escapes));
            }
        }
    }
    for Instruction { op, .. } in &function[block].instructions {
        match op {
            Op::Load(_, object, _) | Op::UnboxFloat(object) | Op::Field { record: object, .. } => {
                visit(object, Role::Read)
            }
            Op::Update { record, values, .. } => {
                visit(record, Role::Read);
                values.iter().for_each(|value| visit(value, Role::Escapes));
            }
            Op::Call(callee, arguments) => call(callee, arguments, &mut visit),
            _ => op.for_each_operand(|operand| visit(operand, Role::Escapes)),
        }
    }
    match &function[block].terminator {
        Terminator::Jump(target, arguments) => {
            arguments
                .iter()
                .zip(&function[*target].parameters)
                .for_each(|(given, &to)| visit(given, Role::Passed(to)));
        }
        Terminator::Return(results) => results.iter().for_each(|result| visit(result, Role::Returned)),
        Terminator::TailCall(callee, arguments) => call(callee, arguments, &mut visit),
        terminator => terminator.for_each_operand(|operand| visit(operand, Role::Read)),
    }
}
