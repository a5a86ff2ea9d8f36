//! The state that machine code reaches through a register.

use super::port::{SAVED_FLOAT_REGISTERS, SAVED_REGISTERS, WORD_ARGUMENTS};

/// Where an instruction last found its field. No record has the shape 0.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct FieldCache {
    pub shape: u32,
    /// In bytes from the first field.
    pub offset: u32,
}

/// The fields that code uses most come first, where a short offset reaches them.
#[repr(C)]
pub struct CodeContext {
    /// Code collects once the allocation pointer is above this.
    pub heap_limit: usize,
    /// Code asks for more stack once the stack pointer is below this.
    pub stack_limit: usize,
    /// Code asks for more once this is negative.
    pub fuel: i64,
    /// The lowest stack pointer that the limit on the stack allows, whether or not there is memory there.
    pub stack_floor: usize,
    pub globals: usize,
    pub field_caches: *mut FieldCache,
    /// The arguments that the registers have no room for: tagged values, then unboxed Floats.
    pub overflow: *mut u64,
    /// What the last query gave.
    pub result: u64,
    /// The address of the trampoline for failed checks.
    pub slow_path: usize,
    /// The allocation pointer, unless a register has it: the next object's address as a tagged value.
    pub next_object: usize,
    /// While Rust runs, the script's stack pointer, which points at a frame record.
    pub script_stack: usize,
    /// While the script runs, the thread's own stack pointer.
    pub native_stack: usize,
    /// Set by a helper to abandon the script's frames in place of returning to them.
    pub failed: bool,
    /// What would be in registers, while the host calls a function or plain code collects.
    pub arguments: [u64; WORD_ARGUMENTS],
    /// As the last trampoline that saved them found them.
    pub registers: [u64; SAVED_REGISTERS],
    pub float_registers: [u64; SAVED_FLOAT_REGISTERS],
}
