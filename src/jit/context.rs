//! The state that machine code reaches through a register.

/// The integer registers that a call may change, and that helpers save: first those of the arguments.
pub const SAVED_REGISTERS: usize = 9;
pub const FLOAT_REGISTERS: usize = 16;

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
pub struct Context {
    /// Code collects once the allocation pointer is above this.
    pub heap_limit: usize,
    /// Code asks for more stack once the stack pointer is below this.
    pub stack_limit: usize,
    /// Code asks for more once this is negative.
    pub fuel: i64,
    /// The address of each function, offset so that a closure's whole tag is the index.
    pub functions: usize,
    /// The lowest stack pointer that the limit on the stack allows, whether or not there is memory there.
    pub stack_floor: usize,
    pub globals: usize,
    pub field_caches: *mut FieldCache,
    /// The arguments that the registers have no room for: tagged values, then unboxed Floats.
    pub overflow: *mut u64,
    /// What the last query gave.
    pub result: u64,
    /// The addresses of the port's trampolines.
    pub pause: usize,
    pub helper: usize,
    pub query: usize,
    pub query_keeping_floats: usize,

    /// The allocation pointer while Rust runs. It is the next object's address as a tagged value.
    pub next_object: usize,
    /// While Rust runs, the script's stack pointer, which points at a return address.
    pub script_stack: usize,
    /// While the script runs, the thread's own stack pointer.
    pub native_stack: usize,
    /// Set by a helper to abandon the script's frames in place of returning to them.
    pub failed: bool,
    pub registers: [u64; SAVED_REGISTERS],
    pub float_registers: [u64; FLOAT_REGISTERS],
}
