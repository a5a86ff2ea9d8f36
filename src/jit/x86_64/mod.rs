//! The port to x86-64 under the System V convention: all that plain code needs of a processor.
//!
//! `r15`, Cranelift's pinned register, holds the [`CodeContext`]. `rsp` and `rbp` point into the script's stack.

use std::arch::asm;

use cranelift_codegen::binemit::Reloc;

use super::mode::{Finisher, Trampolines};

/// How many tagged values, and how many unboxed Floats, Cranelift's `tail` convention passes in registers.
pub const WORD_ARGUMENTS: usize = 6;
pub const FLOAT_ARGUMENTS: usize = 8;

/// How many registers of each class Cranelift allocates.
pub const SAVED_REGISTERS: usize = 13;
pub const SAVED_FLOAT_REGISTERS: usize = 16;

pub const FUNCTION_ALIGNMENT: usize = 64;
/// Fills the gaps between functions.
pub const FILLER: u8 = 0xcc;

/// The relocation that Cranelift gives a direct call, and its addend.
pub const CALL_RELOCATION: (Reloc, i64) = (Reloc::X86CallPCRel4, -4);
/// As far as such a call reaches.
pub const MAX_CODE_BYTES: usize = i32::MAX as usize;

/// Makes the call whose relocation is at `field` in `code` go to `target`.
pub fn link_call(code: &mut [u8], field: usize, target: usize) {
    let distance = (target as i64 - field as i64 + CALL_RELOCATION.1) as i32;
    code[field..field + 4].copy_from_slice(&distance.to_le_bytes());
}

/// Copies registers to the context or back: the `volatile` ones, which Rust may change, or `all`.
macro_rules! registers {
    (save $context:literal $move:literal $register:literal $offset:literal) => {
        concat!($move, " qword ptr [", $context, " + ", $offset, "], ", $register, "\n")
    };
    (restore $context:literal $move:literal $register:literal $offset:literal) => {
        concat!($move, " ", $register, ", qword ptr [", $context, " + ", $offset, "]\n")
    };
    ($direction:ident $context:literal volatile) => {
        registers!($direction $context ["rdi,rsi,rdx,rcx,r8,r9,rax,r10,r11"])
    };
    ($direction:ident $context:literal all) => {
        registers!($direction $context ["rdi,rsi,rdx,rcx,r8,r9,rax,r10,r11,rbx,r12,r13,r14"])
    };
    ($direction:ident $context:literal [$names:literal]) => {
        concat!(
            ".set .Lslot, {registers}\n.irp name, ", $names, "\n",
            registers!($direction $context "mov" "\\name" ".Lslot"),
            ".set .Lslot, .Lslot + 8\n.endr\n",
        )
    };
    ($direction:ident $context:literal floats) => {
        concat!(
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n",
            registers!($direction $context "movsd" "xmm\\n" "{floats} + 8 * \\n"),
            ".endr\n",
        )
    };
}

/// Defines a function in assembly, which may name the context's fields.
macro_rules! routine {
    (fn $name:ident($($parameters:tt)*) $(-> $result:ty)? { $($line:expr),* $(,)? } $($operands:tt)*) => {
        #[unsafe(naked)]
        unsafe extern "C" fn $name($($parameters)*) $(-> $result)? {
            std::arch::naked_asm!(
                "/* {arguments} {failed} {floats} {native_stack} {next_object} {registers} {result} {script_stack} */",
                $($line,)*
                arguments = const offset_of!(CodeContext, arguments),
                failed = const offset_of!(CodeContext, failed),
                floats = const offset_of!(CodeContext, float_registers),
                native_stack = const offset_of!(CodeContext, native_stack),
                next_object = const offset_of!(CodeContext, next_object),
                registers = const offset_of!(CodeContext, registers),
                result = const offset_of!(CodeContext, result),
                script_stack = const offset_of!(CodeContext, script_stack),
                $($operands)*
            )
        }
    };
}

/// The [`Trampolines`] for code whose context is in the register `context`. `link` and `unlink` complete the
/// frame record of a call from that code, and `store` and `load` hand over what else it keeps in registers.
macro_rules! trampolines {
    (context: $c:literal, link: $link:literal, unlink: $unlink:literal, store: $store:literal, load: $load:literal) => {{
        use std::mem::offset_of;

        use crate::jit::{context::CodeContext, helpers};

        macro_rules! call_rust {
            () => {
                concat!(
                    $link, "\n", $store, "\n",
                    "mov [", $c, " + {script_stack}], rsp\n",
                    "mov rsp, [", $c, " + {native_stack}]\n",
                    "mov rax, rdi\n",
                    "mov rdi, ", $c, "\n",
                    "call rax\n",
                    "cmp byte ptr [", $c, " + {failed}], 0\n",
                    "jne {leave}\n",
                    "mov rsp, [", $c, " + {script_stack}]\n",
                    $load, "\n", $unlink, "\n",
                )
            };
        }

        // Leaves the second argument in `rax`.
        macro_rules! switch_to_script {
            () => {
                concat!(
                    "push rbp\n push rbx\n push r12\n push r13\n push r14\n push r15\n",
                    "mov ", $c, ", rdi\n",
                    "mov rax, rsi\n",
                    "push [rdi + {native_stack}]\n",
                    "mov [rdi + {native_stack}], rsp\n",
                    "mov rsp, [rdi + {script_stack}]\n",
                    $load, "\n",
                )
            };
        }

        routine!(fn helper() { call_rust!(), "ret" } leave = sym leave);
        routine!(fn query() {
            registers!(save $c volatile),
            call_rust!(),
            concat!("mov [", $c, " + {result}], rax"),
            registers!(restore $c volatile),
            "ret",
        } leave = sym leave);
        routine!(fn query_keeping_floats() {
            registers!(save $c volatile), registers!(save $c floats),
            call_rust!(),
            concat!("mov [", $c, " + {result}], rax"),
            registers!(restore $c volatile), registers!(restore $c floats),
            "ret",
        } leave = sym leave);
        routine!(fn slow_path() {
            registers!(save $c all), registers!(save $c floats),
            "lea rdi, [rip + {serve}]",
            call_rust!(),
            registers!(restore $c all), registers!(restore $c floats),
            "ret",
        } leave = sym leave, serve = sym helpers::slow_path);
        routine!(fn enter(_: *mut CodeContext, _: usize) -> u64 {
            switch_to_script!(),
            "mov rsi, [rdi + {arguments} + 8]",
            "mov rdx, [rdi + {arguments} + 16]",
            "mov rcx, [rdi + {arguments} + 24]",
            "mov r8, [rdi + {arguments} + 32]",
            "mov r9, [rdi + {arguments} + 40]",
            "mov rdi, [rdi + {arguments}]",
            "call rax",
            $store,
            concat!("mov rsp, [", $c, " + {native_stack}]"),
            "jmp {leave}",
        } leave = sym leave);
        // The outermost frame returns into `enter`, whose own frame is the same as theirs.
        routine!(fn resume(_: *mut CodeContext, _: usize) -> u64 { switch_to_script!(), $unlink, "ret" });
        routine!(fn resume_check(_: *mut CodeContext, _: usize) -> u64 {
            switch_to_script!(), $unlink,
            registers!(restore $c all), registers!(restore $c floats),
            "ret",
        });
        // The end of `enter`. A failed helper comes here too, so only frames of compiled code are skipped.
        routine!(fn leave() {
            concat!("pop [", $c, " + {native_stack}]"),
            "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
            "ret",
        });
        Trampolines { enter, resume, resume_check, helper, query, query_keeping_floats, slow_path }
    }};
}

pub const TRAMPOLINES: Trampolines =
    trampolines!(context: "r15", link: "push rbp", unlink: "pop rbp", store: "", load: "");

// After the macros, which it uses.
mod finisher;

/// `None` in a port that has only plain code.
pub static FINISHER: Option<&Finisher> = Some(&finisher::FINISHER);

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
