//! Where each value lives: in a Cranelift value, in a slot of the frame, or in both.
//!
//! Cranelift's own stack maps store a root where it is made and load it at every use, even if only a cold
//! path collects. Here a value is stored just before the first call on a path that it outlives, and loaded
//! at its first use afterwards. So no root is in a register while objects move, and a path without calls
//! touches no memory:
//!
//! ```text
//! if t is Leaf then return 0      t stays in its register
//! l = t.0; r = t.2
//! a = sum(l)                      store r
//! b = sum(r)                      load r; store a
//! return a + b                    load a
//! ```

use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, StackSlot, types::I64};

use super::{Translator, flow, machine_type};
use crate::ir::{Block, BlockId, Operand, Repr, SiteId, Terminator, Value};
use crate::jit::note::{ContextRoots, HEAP_SLACK, Reason, Safepoint, TRACKED_SLOTS};

/// The most values, besides its parameters, that enter a join in registers.
const MAX_JOINED_REGISTERS: usize = 24;

#[derive(Clone, Copy, Default)]
pub struct Location {
    pub register: Option<clif::Value>,
    /// Whether its slot is up to date.
    pub spilled: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Variable {
    pub location: Location,
    slot: Option<u32>,
    /// Its last use in the current block, or that block's end; else some earlier position.
    last_use: u32,
}

/// Words of the frame. A slot is its owner's until the owner expires.
pub struct Slots {
    pub area: StackSlot,
    pub owners: Vec<Value>,
}

/// What holds on every path to a point.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// The most bytes allocated since the heap was checked.
    pub unchecked_bytes: u32,
    pub stack_checked: bool,
    pub fuel_paid: bool,
}

/// How a block is entered, which the first edge into it decides.
pub struct Entry {
    pub block: clif::Block,
    /// For each value that is live there.
    locations: Vec<Location>,
    facts: Facts,
}

fn is_cold(block: &Block) -> bool {
    matches!(block.terminator, Terminator::Unreachable)
}

impl Translator<'_> {
    pub(super) fn define(&mut self, value: Value, register: clif::Value) {
        self.set_location(value, Location { register: Some(register), spilled: false });
    }

    fn set_location(&mut self, value: Value, location: Location) {
        self.variables[value.index()].location = location;
        if location.register.is_some() {
            self.in_registers.push(value);
        }
    }

    fn location(&self, value: Value) -> Location {
        self.variables[value.index()].location
    }

    pub(super) fn operand(&mut self, operand: Operand) -> clif::Value {
        let register = self.peek(operand);
        if let Operand::Value(value) = operand
            && self.location(value).register.is_none()
        {
            self.set_location(value, Location { register: Some(register), spilled: true });
        }
        register
    }

    /// Reads an operand on a side path, whose loads the main path cannot use.
    fn peek(&mut self, operand: Operand) -> clif::Value {
        match operand {
            Operand::Value(value) => self.location(value).register.unwrap_or_else(|| self.reload(value)),
            Operand::Float(bits) => self.builder.ins().f64const(f64::from_bits(bits)),
            constant => self.word(self.program.linked.word(constant).expect("it is not a variable").bits()),
        }
    }

    fn slot(&mut self, value: Value) -> (StackSlot, i32) {
        let slots =
            if self.function[value] == Repr::Tagged { &mut self.root_slots } else { &mut self.raw_slots };
        let slot = *self.variables[value.index()].slot.get_or_insert_with(|| {
            let has_expired = |owner: &Value| self.flow.expiry[owner.index()] < self.position;
            let free = slots.owners.iter().take(TRACKED_SLOTS as usize).position(has_expired);
            match free {
                Some(free) => slots.owners[free] = value,
                None => slots.owners.push(value),
            }
            free.unwrap_or(slots.owners.len() - 1) as u32
        });
        (slots.area, 8 * slot as i32)
    }

    fn reload(&mut self, value: Value) -> clif::Value {
        let (area, offset) = self.slot(value);
        let kind = machine_type(self.function[value]);
        self.builder.ins().stack_load(I64, kind, area, offset)
    }

    /// Brings a value's slot up to date, without noting that it is.
    fn spill(&mut self, value: Value) {
        if let Location { register: Some(register), spilled: false } = self.location(value) {
            let (area, offset) = self.slot(value);
            self.builder.ins().stack_store(I64, register, area, offset);
        }
    }

    /// Moves what is needed after the current instruction to the frame.
    pub(super) fn spill_survivors(&mut self, site: SiteId) -> Safepoint {
        self.spill_used_after(self.position, site)
    }

    /// Likewise, and the current instruction's operands too.
    pub(super) fn spill_all(&mut self, site: SiteId) -> Safepoint {
        self.spill_used_after(self.position - 1, site)
    }

    fn spill_used_after(&mut self, position: u32, site: SiteId) -> Safepoint {
        self.bump_allocation_pointer();
        for value in std::mem::take(&mut self.in_registers) {
            let is_live = self.variables[value.index()].last_use > position;
            if is_live {
                self.spill(value);
            }
            self.variables[value.index()].location = Location { register: None, spilled: is_live };
        }
        let live = self.live_slots(|variable| variable.last_use > position && variable.location.spilled);
        Safepoint { site, live }
    }

    fn live_slots(&self, is_live: impl Fn(&Variable) -> bool) -> u64 {
        let owners = (0..TRACKED_SLOTS).zip(&self.root_slots.owners);
        owners
            .fold(0, |live, (slot, owner)| live | u64::from(is_live(&self.variables[owner.index()])) << slot)
    }

    /// Starts a block, unless it is the first, which has been started.
    pub(super) fn enter(&mut self, id: BlockId) {
        let (function, flow) = (self.function, self.flow);
        let block = &function[id];
        self.position = flow.starts[id.index()];
        flow::for_each_use(block, self.position, |value, at| self.variables[value.index()].last_use = at);
        for value in flow.liveness.live_out(function, id) {
            self.variables[value.index()].last_use = flow.starts[id.index() + 1] - 1;
        }
        let Some(entry) = self.entries[id.index()].take() else { return };

        self.builder.switch_to_block(entry.block);
        self.in_registers.clear();
        self.facts = entry.facts;
        for (index, &parameter) in block.parameters.iter().enumerate() {
            self.define(parameter, self.builder.block_params(entry.block)[index]);
        }
        for (&value, &location) in flow.liveness.live_in(id).iter().zip(&entry.locations) {
            self.set_location(value, location);
        }
        if let Some(found) = flow.loops.get(&id) {
            // A back edge reads only what the entry says of the locations, and how much may be unchecked.
            self.facts.stack_checked = false;
            self.facts.fuel_paid = false;
            if found.allocates {
                let is_full = self.heap_is_full();
                self.poll_at_header(is_full, entry.block, found.site, |this, safepoint| {
                    this.slow_path(Reason::Collect(ContextRoots::default()), safepoint);
                });
                self.facts.unchecked_bytes = 0;
            }
            if self.program.metered {
                let is_spent = self.spend_fuel();
                self.poll_at_header(is_spent, entry.block, found.site, |this, safepoint| {
                    this.slow_path(Reason::Refuel(ContextRoots::default()), safepoint);
                    // The header takes it again.
                    this.add_fuel(1);
                });
                self.facts.fuel_paid = true;
            }
            self.entries[id.index()] = Some(entry);
        }
    }

    /// If `condition` holds, a cold block spills the roots, does `serve` and enters the loop again.
    fn poll_at_header(
        &mut self,
        condition: clif::Value,
        header: clif::Block,
        site: SiteId,
        serve: impl FnOnce(&mut Self, Safepoint),
    ) {
        let (slow, body) = (self.cold_block(), self.builder.create_block());
        self.builder.ins().brif(condition, slow, [], body, []);

        self.builder.switch_to_block(slow);
        let position = self.position;
        let parameters = self.in_registers.clone();
        let is_root = |this: &Self, value: Value| {
            this.function[value] == Repr::Tagged && this.variables[value.index()].last_use > position
        };
        for &value in &parameters {
            if is_root(self, value) {
                self.spill(value);
            }
        }
        let is_here = |value: &Variable| value.last_use > position;
        let live = self.live_slots(is_here);
        serve(self, Safepoint { site, live });
        let mut arguments = Vec::new();
        for value in parameters {
            let register = if is_root(self, value) { self.reload(value) } else { self.peek(value.into()) };
            arguments.push(BlockArg::Value(register));
        }
        self.builder.ins().jump(header, &arguments);

        self.builder.switch_to_block(body);
    }

    /// The Cranelift block for a conditional edge to `target`. [`Translator::finish_edges`] must follow.
    pub(super) fn edge(&mut self, target: BlockId) -> clif::Block {
        if self.flow.is_join[target.index()] {
            return *self.open_edges.entry(target).or_insert_with(|| self.builder.create_block());
        }
        let locations =
            self.flow.liveness.live_in(target).iter().map(|&value| self.location(value)).collect();
        let block = self.builder.create_block();
        if is_cold(&self.function[target]) {
            self.builder.set_cold_block(block);
        }
        self.entries[target.index()] = Some(Entry { block, locations, facts: self.facts });
        block
    }

    pub(super) fn finish_edges(&mut self) {
        for (target, block) in std::mem::take(&mut self.open_edges) {
            self.builder.switch_to_block(block);
            self.join(target, Vec::new());
        }
    }

    pub(super) fn jump(&mut self, target: BlockId, arguments: &[Operand], site: SiteId) {
        if !self.flow.is_join[target.index()] {
            let block = self.edge(target);
            self.builder.ins().jump(block, []);
            return;
        }
        self.prepare_jump(target, site);
        let passed = arguments.iter().map(|&operand| BlockArg::Value(self.peek(operand))).collect();
        self.join(target, passed);
    }

    pub(super) fn prepare_jump(&mut self, target: BlockId, site: SiteId) {
        // Only a loop with several ways in can reach its header with more unchecked than it expects.
        if self.flow.starts[target.index()] < self.position
            && !self.flow.loops[&target].allocates
            && let Some(entry) = &self.entries[target.index()]
            && self.facts.unchecked_bytes > entry.facts.unchecked_bytes
        {
            self.check_heap_now(site);
        }
    }

    /// Jumps to a join, with every value where the join expects it. The locations here stay as they are.
    pub(super) fn join(&mut self, target: BlockId, mut passed: Vec<BlockArg>) {
        let mut entry = self.entries[target.index()].take().unwrap_or_else(|| self.plan_join(target));
        if self.flow.starts[target.index()] > self.position {
            entry.facts = Facts {
                unchecked_bytes: entry.facts.unchecked_bytes.max(self.facts.unchecked_bytes),
                stack_checked: entry.facts.stack_checked && self.facts.stack_checked,
                fuel_paid: entry.facts.fuel_paid && self.facts.fuel_paid,
            };
        }
        debug_assert!(self.facts.unchecked_bytes <= HEAP_SLACK);
        for (&value, expected) in self.flow.liveness.live_in(target).iter().zip(&entry.locations) {
            if expected.spilled {
                self.spill(value);
            }
            if expected.register.is_some() {
                passed.push(BlockArg::Value(self.peek(value.into())));
            }
        }
        self.builder.ins().jump(entry.block, &passed);
        self.entries[target.index()] = Some(entry);
    }

    fn plan_join(&mut self, target: BlockId) -> Entry {
        let block = self.builder.create_block();
        if is_cold(&self.function[target]) {
            self.builder.set_cold_block(block);
        }
        for &parameter in &self.function[target].parameters {
            self.builder.append_block_param(block, machine_type(self.function[parameter]));
        }
        let found = self.flow.loops.get(&target);
        let mut registers = 0;
        let mut locations = Vec::new();
        for &value in self.flow.liveness.live_in(target) {
            let Location { register, spilled } = self.location(value);
            let wants_register = match found {
                Some(found) => !found.calls && (!spilled || found.uses.contains(&value)),
                None => register.is_some(),
            };
            locations.push(if wants_register && registers < MAX_JOINED_REGISTERS {
                registers += 1;
                let register = self.builder.append_block_param(block, machine_type(self.function[value]));
                Location { register: Some(register), spilled }
            } else {
                Location { register: None, spilled: true }
            });
        }
        Entry { block, locations, facts: self.facts }
    }
}
