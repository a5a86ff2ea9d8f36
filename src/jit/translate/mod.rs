//! One function of the IR to Cranelift's IR, block by block in the IR's order.
//!
//! The IR is optimised already, so Cranelift's own optimiser is off: each constant and address is made
//! where it is used, and nothing moves across a point where objects do.

mod arithmetic;
mod branch;
mod call;
mod codata;
mod compare;
mod convention;
mod flow;
mod locations;
mod object;
mod runtime;
mod string;
mod write;

use std::collections::BTreeMap;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, SourceLoc, StackSlot, TrapCode};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;

use self::call::Import;
use self::flow::Flow;
use self::locations::{Entry, Facts, Slots, Variable};
use super::helpers;
use super::mode::Mode;
use super::note::{Fault, Note, TRACKED_SLOTS};
use crate::ir::{self, BlockId, FunctionId, Instruction, Linked, Module, Op, Operand, Repr, Terminator};

/// Memory that is always there and aligned.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// Every trap has this code: its note says what it means.
const TRAP: TrapCode = TrapCode::unwrap_user(1);

/// What the functions of one program share.
pub struct Program<'a> {
    pub module: &'a Module,
    pub linked: &'a Linked,
    pub mode: Mode,
    /// The linker fills in the address of each function.
    pub function_table: Box<[usize]>,
    metered: bool,
    is_leaf: Vec<bool>,
    /// For each function, how many field caches those before it have; and last, the total.
    first_caches: Vec<u32>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, linked: &'a Linked, mode: Mode, metered: bool) -> Program<'a> {
        let mut first_caches = vec![0];
        for function in &module.functions {
            let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
            let caches =
                instructions.filter(|instruction| matches!(instruction.op, Op::Field { .. })).count();
            first_caches.push(first_caches[first_caches.len() - 1] + caches as u32);
        }
        let is_leaf = module.functions.iter().map(flow::is_leaf).collect();
        let function_table = vec![0; module.functions.len()].into();
        Program { module, linked, mode, function_table, metered, is_leaf, first_caches }
    }

    pub fn field_caches(&self) -> usize {
        self.first_caches[self.module.functions.len()] as usize
    }
}

/// What goes with a function in Cranelift's IR.
pub struct Translation {
    pub notes: Vec<Note>,
    pub root_area: StackSlot,
    pub untracked_slots: u32,
}

struct Translator<'a> {
    program: &'a Program<'a>,
    function: &'a ir::Function,
    flow: &'a Flow,
    builder: FunctionBuilder<'a>,
    notes: Vec<Note>,
    imports: FxHashMap<Import, clif::FuncRef>,
    signatures: FxHashMap<clif::Signature, clif::SigRef>,
    has_floats: bool,
    next_cache: u32,

    variables: Vec<Variable>,
    /// The values whose location has a register.
    in_registers: Vec<ir::Value>,
    root_slots: Slots,
    /// For values that the collector need not see.
    raw_slots: Slots,
    /// Where a helper finds its operands, and how many words that takes.
    scratch: (StackSlot, usize),
    entries: Vec<Option<Entry>>,
    open_edges: BTreeMap<BlockId, clif::Block>,

    position: u32,
    facts: Facts,
    /// The first of the objects that the allocation pointer has not passed yet, and their bytes.
    unbumped: Option<(clif::Value, u32)>,
}

fn machine_type(repr: Repr) -> clif::Type {
    if repr == Repr::Float { F64 } else { I64 }
}

/// Fills `target`, which is empty.
pub fn translate(
    program: &Program,
    id: FunctionId,
    target: &mut clif::Function,
    builder_context: &mut FunctionBuilderContext,
    configuration: TargetFrontendConfig,
) -> Translation {
    let function = &program.module[id];
    let flow = Flow::new(function);
    target.name = clif::UserFuncName::user(0, id.0);
    target.signature = call::signature_of(function);
    let mut builder = FunctionBuilder::new(target, builder_context);
    let empty = clif::StackSlotData::new(clif::StackSlotKind::ExplicitSlot, 0, 3);
    let [roots, raw, scratch] = [(); 3].map(|()| builder.create_sized_stack_slot(empty.clone()));
    let mut translator = Translator {
        program,
        function,
        flow: &flow,
        builder,
        notes: Vec::new(),
        imports: FxHashMap::default(),
        signatures: FxHashMap::default(),
        has_floats: function.values.contains(&Repr::Float),
        next_cache: program.first_caches[id.index()],
        variables: vec![Variable::default(); function.values.len()],
        in_registers: Vec::new(),
        root_slots: Slots { area: roots, owners: Vec::new() },
        raw_slots: Slots { area: raw, owners: Vec::new() },
        scratch: (scratch, 0),
        entries: function.blocks.iter().map(|_| None).collect(),
        open_edges: BTreeMap::new(),
        position: 0,
        facts: Facts::default(),
        unbumped: None,
    };
    let first_block = translator.receive_parameters();
    for id in function.block_ids() {
        translator.block(id);
    }

    let Translator { mut builder, notes, root_slots, raw_slots, scratch: (_, scratch_words), .. } =
        translator;
    builder.seal_all_blocks();
    builder.finalize(configuration);
    let root_count = root_slots.owners.len();
    for (area, words) in [(roots, root_count), (raw, raw_slots.owners.len()), (scratch, scratch_words)] {
        target.sized_stack_slots[area].size = 8 * words as u32;
    }
    let untracked = TRACKED_SLOTS..root_count as u32;
    let mut cursor = FuncCursor::new(target).at_first_insertion_point(first_block);
    for slot in untracked.clone() {
        let zero = cursor.ins().iconst(I64, 0);
        cursor.ins().stack_store(I64, zero, roots, 8 * slot as i32);
    }
    Translation { notes, root_area: roots, untracked_slots: untracked.len() as u32 }
}

impl Translator<'_> {
    fn block(&mut self, id: BlockId) {
        // The arms of a choice are never entered.
        if id != BlockId(0) && self.entries[id.index()].is_none() {
            return;
        }
        let block = &self.function[id];
        self.enter(id);
        for instruction in &block.instructions {
            self.position += 1;
            self.instruction(instruction);
        }
        self.position += 1;
        self.bump_allocation_pointer();
        match &block.terminator {
            Terminator::Jump(target, arguments) => self.jump(*target, arguments, block.site),
            Terminator::Branch(test, yes, no) => self.branch(*test, *yes, *no, block.site),
            Terminator::Switch { value, cases, default } => self.switch(*value, cases, *default),
            Terminator::SwitchInt { value, cases, default } => self.switch_int(*value, cases, *default),
            Terminator::Return(results) => self.return_values(results, block.site),
            Terminator::TailCall(callee, arguments) => self.tail_call(*callee, arguments, block.site),
            Terminator::Unreachable => self.fail(Fault::Unreachable, block.site),
        }
        self.finish_edges();
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let &Instruction { ref results, ref op, site } = instruction;
        let result = match *op {
            Op::Int(operator, left, right) => self.int_operation(operator, left, right, site),
            Op::Float(operator, left, right) => self.float_operation(operator, left, right),
            Op::FloatUnary(operator, operand) => self.float_unary(operator, operand),
            Op::FloatMath(builtin, ref operands) => self.float_math(builtin, operands, site),
            Op::IntToFloat(operand) => self.int_to_float(operand),
            Op::FloatToInt(operand) => self.float_to_int(operand, site),
            Op::BoxFloat(operand) => self.box_float(operand, site),
            Op::UnboxFloat(operand) => self.unbox_float(operand),
            Op::Allocate(layout, ref fields) => {
                self.allocate(self.program.linked.tag(layout, fields.len()), 0, fields, site)
            }
            Op::AllocateOwned(layout, ref fields) => self.allocate(
                self.program.linked.tag(layout, fields.len()),
                ctsc_runtime::Value::OWNED,
                fields,
                site,
            ),
            Op::Fill { cell, index, value } => return self.fill(cell, index, value),
            Op::Load(_, object, index) => self.load_field(object, index),
            Op::Field { record, label, .. } => self.labelled_field(record, label, site),
            Op::Update { record, labels, ref values, .. } => self.update(record, labels, values, site),
            Op::FieldSlot { record, label, at_least } => self.field_slot(record, label, at_least, site),
            Op::Count(collection) => self.load_field(collection, 0),
            Op::Element(collection, slot) | Op::Take(collection, slot) => {
                self.element(collection, slot, site)
            }
            Op::Find(table, key) => self.query_on(helpers::find, [table, key], site),
            Op::Own(object) => self.own(object, site),
            Op::Store { object, slot, value, is_owned } => self.store(object, slot, value, is_owned, site),
            Op::Push(sequence, value) => self.push(sequence, value, site),
            Op::Write(builtin, target, ref operands) => self.write(builtin, target, operands, site),
            Op::Share(value) => return self.share(value, None),
            Op::Inherit { parent, part } => return self.share(part, Some(parent)),
            // Frames may keep dead values, so only the interpreter can prove that an object has one name.
            Op::Builtin(ctsc_runtime::Builtin::ArrayAudit, ref written) => self.operand(written[0]),
            Op::Measure(measure, string) => self.measure(measure, string),
            Op::CodePoint(string, index) => self.code_point(string, index),
            Op::Character(string, index) => self.character(string, index, site),
            Op::Suspend(codatatype, body) => self.suspend(codatatype, body, site),
            Op::ForceBegin(suspension) => self.force_begin(suspension, site),
            Op::ForceFinish(suspension, result) => self.force_finish(suspension, result, site),
            Op::Global(global) => self.global(global),
            Op::SetGlobal(global, value) => {
                self.query_on(helpers::set_global, [Operand::Int(global.0.into()), value], site);
                return;
            }
            Op::Equal(left, right) => self.equal(left, right, site),
            Op::Compare(left, right) => self.compare(left, right, site),
            Op::Join(ref parts) => self.call_runtime(helpers::join, 0, parts, site),
            Op::Call(callee, ref arguments) => return self.call(callee, arguments, results, site),
            Op::Builtin(builtin, ref arguments) => {
                self.call_runtime(helpers::builtin, builtin as u32, arguments, site)
            }
            Op::Host(index, ref arguments) => self.call_runtime(helpers::host, index, arguments, site),
            Op::Native(native, ref arguments) => {
                self.call_runtime(helpers::native, native as u32, arguments, site)
            }
            Op::StackRoom => self.stack_room(),
            Op::Descend(room) => self.descend(room, site),
        };
        self.define(results[0], result);
    }

    /// Attaches `note` to the instructions that `emit` adds.
    fn noted<T>(&mut self, note: Note, emit: impl FnOnce(&mut Self) -> T) -> T {
        self.builder.set_srcloc(SourceLoc::new(self.notes.len() as u32));
        self.notes.push(note);
        let result = emit(self);
        self.builder.set_srcloc(SourceLoc::default());
        result
    }

    fn word(&mut self, bits: u64) -> clif::Value {
        self.builder.ins().iconst(I64, bits as i64)
    }

    fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a new block unless `condition` holds. If it does, `rarely` follows, and ends its own block.
    fn leave_rarely(&mut self, condition: clif::Value, rarely: impl FnOnce(&mut Self)) {
        let (rare, next) = (self.cold_block(), self.builder.create_block());
        self.builder.ins().brif(condition, rare, [], next, []);
        self.builder.switch_to_block(rare);
        rarely(self);
        self.builder.switch_to_block(next);
    }

    /// The result of `usually` if `condition` holds, and else that of `rarely`. Neither may read operands.
    fn choose(
        &mut self,
        condition: clif::Value,
        usually: impl FnOnce(&mut Self) -> clif::Value,
        rarely: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let (usual, rare, merge) =
            (self.builder.create_block(), self.cold_block(), self.builder.create_block());
        self.builder.ins().brif(condition, usual, [], rare, []);
        self.builder.switch_to_block(usual);
        let result = usually(self);
        self.builder.ins().jump(merge, &[result.into()]);
        self.builder.switch_to_block(rare);
        let result = rarely(self);
        self.builder.ins().jump(merge, &[result.into()]);
        self.builder.switch_to_block(merge);
        self.builder.append_block_param(merge, self.builder.func.dfg.value_type(result))
    }
}
