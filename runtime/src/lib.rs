//! The run-time system under the interpreter and the JIT of ctsc. It is internal to ctsc: any release may
//! change any of it.
//!
//! Start with [`Value`] for layouts, [`Image`] for what instances share, and [`Vm`] for an instance.

pub mod builtin;
pub mod bytecode;
pub mod collection;
mod compare;
mod encoding;
mod heap;
mod image;
mod large_record;
mod out_of_memory;
mod region;
mod show;
mod string;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod trap;
mod value;
mod vm;

pub use self::{
    builtin::{Builtin, Folders, Grants, Packed},
    collection::Collection,
    encoding::{Malformed, WideEncoding},
    heap::{ALLOCATION_MARGIN, Handle, HostObject, STORE_ENTRY_BYTES, Statistics},
    image::{Constructor, Image, Role},
    out_of_memory::ReportingAllocator,
    region::Region,
    string::{KEYED_BYTES, Window, Windows, string_key},
    trap::{MAX_TRACE, Site, Trap, TrapCode, TrapDetails},
    value::{Kind, MAX_OBJECT_WORDS, Tag, Value, View},
    vm::{
        Code, Context, Executable, Host, Interrupt, Limits, MAX_REENTRY, Native, NoHost, PausedFrames, Shape,
        TaskHandle, Turn, Vm,
    },
};
