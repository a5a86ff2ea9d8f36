//! The port to x86-64 under the System V convention: all that is specific to a processor.
//!
//! | register | holds |
//! |---|---|
//! | `r15`, Cranelift's pinned register | the allocation pointer |
//! | `rbp`, Cranelift's frame pointer | the [`Context`]; `finish` removes the code that would change it |
//! | `rsp` | the script's own stack, which holds no pointer into itself and so can move |

mod assemble;
mod decode;
mod finish;
mod peephole;
mod shape;

use std::arch::{asm, naked_asm};
use std::mem::offset_of;

pub use finish::finish;

use super::context::Context;

/// How many tagged values, and how many unboxed Floats, Cranelift's tail convention passes in registers.
pub const WORD_ARGUMENTS: usize = 6;
pub const FLOAT_ARGUMENTS: usize = 8;

/// Where each result is among [`Context::registers`].
pub const RESULT_REGISTERS: [usize; 6] = [6, 3, 2, 1, 0, 4];

pub const FUNCTION_ALIGNMENT: usize = 64;
/// Fills the gaps between functions.
pub const FILLER: u8 = 0xcc;

/// Rust code that machine code calls, with three words of its own choosing.
pub type Helper = unsafe extern "C" fn(u64, u64, u64, *mut Context) -> u64;

/// Makes the four bytes at `field` in `code` refer to the function at `target`.
pub fn link_call(code: &mut [u8], field: usize, target: usize) {
    let distance = (target as i64 - (field + 4) as i64) as i32;
    code[field..field + 4].copy_from_slice(&distance.to_le_bytes());
}

/// The addresses through which code calls Rust, in the order in which the [`Context`] has them.
pub fn trampolines() -> [usize; 4] {
    [pause, helper, query, query_keeping_floats].map(|code: unsafe extern "C" fn()| code as usize)
}

macro_rules! each_register {
    ($transfer:ident) => {
        concat!(
            $transfer!("mov", "rdi", "{registers} + 0"),
            $transfer!("mov", "rsi", "{registers} + 8"),
            $transfer!("mov", "rdx", "{registers} + 16"),
            $transfer!("mov", "rcx", "{registers} + 24"),
            $transfer!("mov", "r8", "{registers} + 32"),
            $transfer!("mov", "r9", "{registers} + 40"),
            $transfer!("mov", "rax", "{registers} + 48"),
            $transfer!("mov", "r10", "{registers} + 56"),
            $transfer!("mov", "r11", "{registers} + 64"),
        )
    };
}

macro_rules! each_float_register {
    ($transfer:ident) => {
        concat!(
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n",
            $transfer!("movsd", "xmm\\n", "{floats} + 8 * \\n"),
            ".endr\n",
        )
    };
}

macro_rules! save {
    ($instruction:literal, $register:literal, $offset:literal) => {
        concat!($instruction, " qword ptr [rbp + ", $offset, "], ", $register, "\n")
    };
}

macro_rules! restore {
    ($instruction:literal, $register:literal, $offset:literal) => {
        concat!($instruction, " ", $register, ", qword ptr [rbp + ", $offset, "]\n")
    };
}

/// Defines code that calls the [`Helper`] in `rcx` on the thread's own stack.
macro_rules! trampoline {
    ($name:ident, [$($before:expr),*], [$($after:expr),*] $(, $($operands:tt)*)?) => {
        #[unsafe(naked)]
        unsafe extern "C" fn $name() {
            naked_asm!(
                $($before,)*
                "mov [rbp + {script_stack}], rsp",
                "mov [rbp + {next_object}], r15",
                "mov rsp, [rbp + {native_stack}]",
                "mov rax, rcx",
                "mov rcx, rbp",
                "call rax",
                "cmp byte ptr [rbp + {failed}], 0",
                "jne {leave}",
                "mov r15, [rbp + {next_object}]",
                "mov rsp, [rbp + {script_stack}]",
                $($after,)*
                "ret",
                script_stack = const offset_of!(Context, script_stack),
                native_stack = const offset_of!(Context, native_stack),
                next_object = const offset_of!(Context, next_object),
                failed = const offset_of!(Context, failed),
                leave = sym leave,
                $($($operands)*)?
            )
        }
    };
}

trampoline!(helper, [], []);

trampoline!(
    query,
    [each_register!(save)],
    ["mov [rbp + {result}], rax", each_register!(restore)],
    registers = const offset_of!(Context, registers),
    result = const offset_of!(Context, result),
);

trampoline!(
    query_keeping_floats,
    [each_register!(save), each_float_register!(save)],
    ["mov [rbp + {result}], rax", each_register!(restore), each_float_register!(restore)],
    registers = const offset_of!(Context, registers),
    floats = const offset_of!(Context, float_registers),
    result = const offset_of!(Context, result),
);

trampoline!(
    pause,
    [each_register!(save), each_float_register!(save), "lea rcx, [rip + {paused}]"],
    [each_register!(restore), each_float_register!(restore)],
    registers = const offset_of!(Context, registers),
    floats = const offset_of!(Context, float_registers),
    paused = sym super::helpers::paused,
);

/// Calls `function` on the script's stack, with the first of [`Context::registers`] as its arguments.
/// The result means nothing if [`Context::failed`] is set.
///
/// # Safety
///
/// `function` is compiled code, and `context` is ready for it.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(context: *mut Context, function: usize) -> u64 {
    naked_asm!(
        "push rbp",
        "push rbx",
        "push r12",
        "push r13",
        "push r14",
        "push r15",
        "mov rbp, rdi",
        "mov rax, rsi",
        "push [rbp + {native_stack}]",
        "mov [rbp + {native_stack}], rsp",
        "mov r15, [rbp + {next_object}]",
        "mov rdi, [rbp + {registers}]",
        "mov rsi, [rbp + {registers} + 8]",
        "mov rdx, [rbp + {registers} + 16]",
        "mov rcx, [rbp + {registers} + 24]",
        "mov r8, [rbp + {registers} + 32]",
        "mov r9, [rbp + {registers} + 40]",
        "mov rsp, [rbp + {script_stack}]",
        "call rax",
        "mov [rbp + {next_object}], r15",
        "mov rsp, [rbp + {native_stack}]",
        "jmp {leave}",
        script_stack = const offset_of!(Context, script_stack),
        native_stack = const offset_of!(Context, native_stack),
        next_object = const offset_of!(Context, next_object),
        registers = const offset_of!(Context, registers),
        leave = sym leave,
    )
}

/// The end of [`enter`]. A failed helper comes here too, so only frames of compiled code are skipped.
#[unsafe(naked)]
unsafe extern "C" fn leave() {
    naked_asm!(
        "pop [rbp + {native_stack}]",
        "pop r15",
        "pop r14",
        "pop r13",
        "pop r12",
        "pop rbx",
        "pop rbp",
        "ret",
        native_stack = const offset_of!(Context, native_stack),
    )
}

/// Makes one of Valgrind's client requests. Without Valgrind it does nothing, and gives 0.
pub fn ask_valgrind(request: usize, first: usize, second: usize) -> usize {
    let words = [request, first, second, 0, 0, 0];
    let mut answer = 0;
    // SAFETY: the rotations add up to 128 bits and the exchange is of a register with itself.
    unsafe {
        asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") words.as_ptr(),
            inout("rdx") answer,
            options(nostack),
        );
    }
    answer
}

/// The length and the text of the instruction that `code` starts with.
pub fn disassemble(code: &[u8], address: usize) -> (usize, String) {
    let instruction = iced_x86::Decoder::with_ip(64, code, address as u64, 0).decode();
    let mut formatter = iced_x86::FastFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_use_hex_prefix(true);
    options.set_uppercase_hex(false);
    let mut text = String::new();
    formatter.format(&instruction, &mut text);
    (instruction.len().max(1), text.replace("0x00000000", "0x"))
}
