//! Adding to functions and modules.

use smallvec::smallvec;

use super::*;
use crate::watchdog;

impl Function {
    /// A function with one tagged result, and an empty first block.
    pub fn new(name: &str, site: SiteId) -> Function {
        let mut function = Function {
            name: name.into(),
            site,
            runs_once: false,
            results: vec![Repr::Tagged],
            values: Vec::new(),
            forms: Default::default(),
            inert: Default::default(),
            blocks: Vec::new(),
        };
        function.add_block();
        function
    }

    pub fn add_value(&mut self, repr: Repr) -> Value {
        watchdog::charge(watchdog::IR_VALUE);
        self.values.push(repr);
        Value::new(self.values.len() - 1)
    }

    /// A new value, of which the same is known as of `model`.
    pub fn add_value_like(&mut self, model: Value) -> Value {
        let value = self.add_value(self[model]);
        if let Some(&form) = self.forms.get(&model) {
            self.forms.insert(value, form);
        }
        if self.inert.contains(&model) {
            self.inert.insert(value);
        }
        value
    }

    pub fn add_block(&mut self) -> BlockId {
        self.add_block_ending(Terminator::Unreachable, SiteId::NONE)
    }

    pub fn add_block_ending(&mut self, terminator: Terminator, site: SiteId) -> BlockId {
        watchdog::charge(watchdog::IR_BLOCK);
        self.blocks.push(Block { parameters: Vec::new(), instructions: Vec::new(), terminator, site });
        BlockId::new(self.blocks.len() - 1)
    }

    pub fn add_parameter(&mut self, block: BlockId, repr: Repr) -> Value {
        let value = self.add_value(repr);
        self[block].parameters.push(value);
        value
    }

    /// Appends an instruction with one result.
    pub fn push(&mut self, block: BlockId, op: Op, repr: Repr, site: SiteId) -> Value {
        let result = self.add_value(repr);
        self[block].instructions.push(Instruction::new(result, op, site));
        result
    }

    /// Appends an instruction with no result.
    pub fn push_store(&mut self, block: BlockId, op: Op) {
        self[block].instructions.push(Instruction { results: smallvec![], op, site: SiteId::NONE });
    }
}

impl Instruction {
    pub fn new(result: Value, op: Op, site: SiteId) -> Instruction {
        Instruction { results: smallvec![result], op, site }
    }
}

impl Block {
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.instructions.iter_mut().for_each(|instruction| instruction.op.for_each_operand_mut(&mut visit));
        self.terminator.for_each_operand_mut(visit);
    }

    pub fn definitions_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let results = self.instructions.iter_mut().flat_map(|instruction| &mut instruction.results);
        self.parameters.iter_mut().chain(results)
    }

    /// Leaves an empty block behind.
    pub fn take(&mut self) -> Block {
        let terminator = Terminator::Unreachable;
        let empty =
            Block { parameters: Vec::new(), instructions: Vec::new(), terminator, site: SiteId::NONE };
        std::mem::replace(self, empty)
    }
}

impl Module {
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId::new(self.functions.len() - 1)
    }

    pub fn add_site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId::new(self.sites.len() - 1)
    }

    pub fn intern(&mut self, object: Static) -> StaticId {
        *self.static_ids.entry(object).or_insert_with_key(|object| {
            self.statics.push(object.clone());
            StaticId::new(self.statics.len() - 1)
        })
    }

    /// The static object that an allocation could be replaced by.
    pub fn constant(&mut self, op: &Op) -> Option<Operand> {
        let is_constant = |field: &Operand| !matches!(field, Operand::Value(_) | Operand::Hole);
        let object = match op {
            Op::BoxFloat(Operand::Float(bits)) => Static::Float(*bits),
            Op::Allocate(layout, fields) if fields.iter().all(is_constant) => {
                Static::Object(*layout, fields.clone())
            }
            _ => return None,
        };
        Some(Operand::Static(self.intern(object)))
    }

    /// The labels may come in any order, and more than once.
    pub fn shape(&mut self, mut labels: Vec<LabelId>) -> ShapeId {
        labels.sort_by(|&left, &right| self[left].cmp(&self[right]));
        labels.dedup();
        *self.shape_ids.entry(labels).or_insert_with_key(|labels| {
            self.shapes.push(labels.clone());
            ShapeId::new(self.shapes.len() - 1)
        })
    }

    pub fn slot_of(&self, shape: ShapeId, label: LabelId) -> Option<i64> {
        Slot::of_field(self.position(shape, label)? as u32).constant()
    }

    /// Where a record of that shape keeps the field.
    pub fn position(&self, shape: ShapeId, label: LabelId) -> Option<usize> {
        self[shape].binary_search_by(|&other| self[other].cmp(&self[label])).ok()
    }
}
