//! Writing one function, block by block.

use super::*;

pub(super) struct Builder {
    pub function: Function,
    /// An index into [`Module::names`].
    pub name: u32,
    pub block: BlockId,
    pub variables: FxHashMap<VariableId, Operand>,
    pub assignments: variables::Assignments,
    /// The values that are Strings of one code point.
    pub characters: rustc_hash::FxHashSet<Value>,
    /// Where `return` goes.
    pub exit: Destination,
    /// The loops around the current block, innermost last.
    pub loops: Vec<loops::Exits>,
    /// What the latest call gave back for its `&` arguments.
    pub written: Vec<Operand>,
    /// The function whose body it is, and what its type variables stand for if it needs to know.
    pub source: Option<term::FunctionId>,
    pub environment: Option<Operand>,
}

impl Builder {
    pub fn new(function: Function, name: u32) -> Builder {
        Builder {
            function,
            name,
            block: BlockId(0),
            variables: FxHashMap::default(),
            assignments: variables::Assignments::default(),
            characters: Default::default(),
            exit: Destination::Return,
            loops: Vec::new(),
            written: Vec::new(),
            source: None,
            environment: None,
        }
    }
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Return,
    /// To the one parameter of this block.
    Join(BlockId),
    /// To the first block if it is `True`, else to the second.
    Branch(BlockId, BlockId),
}

impl Lowering<'_> {
    pub(super) fn new_block(&mut self) -> BlockId {
        self.code.function.add_block()
    }

    pub(super) fn enter(&mut self, block: BlockId) {
        self.code.block = block;
    }

    pub(super) fn parameter(&mut self, block: BlockId, repr: Repr) -> Operand {
        self.code.function.add_parameter(block, repr).into()
    }

    pub(super) fn emit(&mut self, op: Op, repr: Repr) -> Operand {
        self.emit_at(op, repr, SiteId::NONE)
    }

    pub(super) fn emit_at(&mut self, op: Op, repr: Repr, site: SiteId) -> Operand {
        match self.module.constant(&op) {
            Some(constant) => constant,
            None => self.code.function.push(self.code.block, op, repr, site).into(),
        }
    }

    pub(super) fn allocate(&mut self, layout: Layout, fields: Vec<Operand>, site: SiteId) -> Operand {
        let fields = self.all_tagged(fields);
        self.emit_at(Op::Allocate(layout, fields), Repr::Tagged, site)
    }

    /// Ends the current block. Another must be entered before more is written.
    pub(super) fn end(&mut self, terminator: Terminator) {
        self.end_at(terminator, SiteId::NONE);
    }

    pub(super) fn end_at(&mut self, terminator: Terminator, site: SiteId) {
        let block = &mut self.code.function[self.code.block];
        (block.terminator, block.site) = (terminator, site);
    }

    /// Ends the current block as unreachable, and stands in for a value that never comes.
    pub(super) fn dead_end(&mut self) -> Operand {
        self.end(Terminator::Unreachable);
        self.after_jump()
    }

    /// Stands in for the value of an expression that has ended the current block.
    pub(super) fn after_jump(&mut self) -> Operand {
        self.code.block = self.new_block();
        Operand::Unit
    }

    /// Jumps, boxing or unboxing each argument to fit its parameter.
    pub(super) fn jump(&mut self, target: BlockId, arguments: &[Operand]) {
        let mut fitted = Vec::with_capacity(arguments.len());
        for (index, &argument) in arguments.iter().enumerate() {
            let function = &self.code.function;
            fitted.push(self.fit(argument, function[function[target].parameters[index]]));
        }
        self.end(Terminator::Jump(target, fitted));
    }

    /// Leaves for `no` unless the test holds.
    pub(super) fn require(&mut self, test: Test, no: BlockId) {
        let yes = self.new_block();
        self.end(Terminator::Branch(test, yes, no));
        self.enter(yes);
    }

    /// Runs `then`, which must end its block, where the test holds, and goes on where it does not.
    pub(super) fn when(&mut self, test: Test, then: impl FnOnce(&mut Self)) {
        let no = self.new_block();
        self.require(test, no);
        then(self);
        self.enter(no);
    }

    pub(super) fn fit(&mut self, operand: Operand, repr: Repr) -> Operand {
        match (self.code.function.repr(operand) == Repr::Float, repr == Repr::Float) {
            (true, false) => self.emit(Op::BoxFloat(operand), Repr::Tagged),
            (false, true) => self.emit(Op::UnboxFloat(operand), Repr::Float),
            _ => operand,
        }
    }

    pub(super) fn tagged(&mut self, operand: Operand) -> Operand {
        self.fit(operand, Repr::Tagged)
    }

    pub(super) fn unboxed(&mut self, operand: Operand) -> Operand {
        self.fit(operand, Repr::Float)
    }

    pub(super) fn all_tagged(&mut self, mut operands: Vec<Operand>) -> Vec<Operand> {
        operands.iter_mut().for_each(|operand| *operand = self.tagged(*operand));
        operands
    }

    pub(super) fn send(&mut self, value: Operand, destination: Destination) {
        match destination {
            Destination::Return => {
                let value = self.tagged(value);
                self.end(Terminator::Return(vec![value]));
            }
            Destination::Join(block) => self.jump(block, &[value]),
            Destination::Branch(yes, no) => match self.tagged(value) {
                Operand::Constructor(tag) => self.jump(if tag == Tag::TRUE { yes } else { no }, &[]),
                value => {
                    let cases = vec![(Tag::FALSE, no), (Tag::TRUE, yes)];
                    self.end(Terminator::Switch { value, cases, default: None });
                }
            },
        }
    }

    /// A block that sends a constant on.
    pub(super) fn sender(&mut self, constant: Operand, destination: Destination) -> BlockId {
        if let Destination::Branch(yes, no) = destination {
            return if constant == Operand::bool(true) { yes } else { no };
        }
        let (here, block) = (self.code.block, self.new_block());
        self.enter(block);
        self.send(constant, destination);
        self.enter(here);
        block
    }

    /// Where to go to send `True`, and `False`.
    pub(super) fn truth_blocks(&mut self, destination: Destination) -> (BlockId, BlockId) {
        (self.sender(Operand::bool(true), destination), self.sender(Operand::bool(false), destination))
    }

    /// The value that `write` sends to the destination it is given.
    pub(super) fn joined(&mut self, ty: Type, write: impl FnOnce(&mut Self, Destination)) -> Operand {
        let join = self.new_block();
        let value = self.typed_parameter(join, ty);
        write(self, Destination::Join(join));
        self.enter(join);
        value
    }
}
