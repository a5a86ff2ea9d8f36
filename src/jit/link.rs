//! Puts compiled functions side by side in executable memory.

use std::fmt::Write as _;
use std::fs::OpenOptions;
use std::io::Write as _;
use std::ops::Range;
use std::sync::Arc;

use ctsc_runtime::Image;
use rustc_hash::FxHashMap;

use super::memory::ExecutableMemory;
use super::mode::Mode;
use super::note::{FrameDescriptor, FrameLayout, Note};
use super::translate::Program;
use super::{Error, port};
use crate::ir::{FunctionId, Module};

/// A function as Cranelift leaves it.
pub struct RawCode<'a> {
    pub bytes: &'a [u8],
    /// In order, each with the bytes that it is about.
    pub notes: Vec<(Range<usize>, Note)>,
    /// In order: each direct call's field, and its function, which a marker call does not have.
    pub relocations: Vec<(u32, Option<FunctionId>)>,
    pub return_addresses: Vec<u32>,
    pub layout: FrameLayout,
}

impl RawCode<'_> {
    /// The function with its code unchanged.
    pub fn plain(&self) -> Result<MachineCode, &'static str> {
        let calls = self.relocations.iter().map(|&(field, callee)| Some((field, callee?)));
        let mut frames = Vec::with_capacity(self.return_addresses.len());
        for &address in &self.return_addresses {
            let index = self.notes.partition_point(|(range, _)| range.end < address as usize);
            match self.notes.get(index).filter(|(range, _)| range.start < address as usize) {
                Some(&(_, Note::Call(reason, _, safepoint))) => {
                    frames.push((address, FrameDescriptor { safepoint, reason, layout: self.layout }));
                }
                // Cranelift lists tail calls too.
                Some((_, Note::Exit(..))) => {}
                _ => return Err("a call has no note"),
            }
        }
        Ok(MachineCode {
            bytes: self.bytes.to_vec(),
            calls: calls.collect::<Option<_>>().ok_or("a call has no function")?,
            frames,
            data: Vec::new(),
            frame_bytes: 8 * self.layout.size as usize,
        })
    }
}

/// A function that is ready to link.
#[derive(Default)]
pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// The fields that are to refer to other functions.
    pub calls: Vec<(u32, FunctionId)>,
    /// By return address.
    pub frames: Vec<(u32, FrameDescriptor)>,
    /// The parts of `bytes` that are not instructions, in order.
    pub data: Vec<Range<usize>>,
    pub frame_bytes: usize,
}

/// A compiled program, which any number of instances can run at once.
pub struct Code {
    pub(super) mode: Mode,
    pub(super) memory: ExecutableMemory,
    /// The address of each function. Calls of closures read it.
    pub(super) functions: Box<[usize]>,
    /// By the offset of a return address.
    pub(super) frames: FxHashMap<usize, FrameDescriptor>,
    pub(super) largest_frame_bytes: usize,
    pub(super) most_parameters: usize,
    pub(super) field_caches: usize,
    /// The code has the addresses of its objects.
    _image: Arc<Image>,
}

impl Code {
    /// Whether Cranelift's code runs unchanged.
    pub fn is_plain(&self) -> bool {
        self.mode.is_plain()
    }

    /// In bytes of machine code.
    pub fn size(&self) -> usize {
        self.memory.length()
    }
}

/// The bytes of all functions, with their calls resolved, and where each function is among them.
pub fn lay_out(functions: &[MachineCode]) -> Result<(Vec<u8>, Vec<Range<usize>>), Error> {
    let mut bytes = Vec::new();
    let mut extents = Vec::with_capacity(functions.len());
    for function in functions {
        bytes.resize(bytes.len().next_multiple_of(port::FUNCTION_ALIGNMENT), port::FILLER);
        extents.push(bytes.len()..bytes.len() + function.bytes.len());
        bytes.extend_from_slice(&function.bytes);
    }
    if bytes.len() > port::MAX_CODE_BYTES {
        return Err(Error::Unsupported);
    }
    for (function, extent) in functions.iter().zip(&extents) {
        for &(field, callee) in &function.calls {
            port::link_call(&mut bytes, extent.start + field as usize, extents[callee.index()].start);
        }
    }
    Ok((bytes, extents))
}

pub fn link(mut program: Program, functions: Vec<MachineCode>, perf_map: bool) -> Result<Code, Error> {
    let (bytes, extents) = lay_out(&functions)?;
    let memory = ExecutableMemory::new(&bytes).ok_or(Error::Unsupported)?;
    if perf_map {
        write_perf_map(program.module, memory.address(), &extents);
    }
    let mut frames = FxHashMap::default();
    frames.reserve(functions.iter().map(|function| function.frames.len()).sum());
    for (function, extent) in functions.iter().zip(&extents) {
        frames.extend(function.frames.iter().map(|&(offset, frame)| (extent.start + offset as usize, frame)));
    }
    let parameters = program.module.functions.iter().map(|function| function.parameters().len());
    for (address, extent) in program.function_table.iter_mut().zip(&extents) {
        *address = memory.address() + extent.start;
    }
    Ok(Code {
        mode: program.mode,
        memory,
        frames,
        largest_frame_bytes: functions.iter().map(|function| function.frame_bytes).max().unwrap_or(0),
        most_parameters: parameters.max().unwrap_or(0),
        field_caches: program.field_caches(),
        functions: program.function_table,
        _image: program.linked.image.clone(),
    })
}

/// A profile without names is no reason to stop the program, so errors are ignored.
fn write_perf_map(module: &Module, base: usize, extents: &[Range<usize>]) {
    let mut text = String::new();
    for (function, extent) in module.functions.iter().zip(extents) {
        _ = writeln!(text, "{:x} {:x} cts:{}", base + extent.start, extent.len(), function.name);
    }
    // `perf` looks here and nowhere else.
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let mut options = OpenOptions::new();
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOFOLLOW);
    _ = options.create(true).append(true).open(path).and_then(|mut file| file.write_all(text.as_bytes()));
}
