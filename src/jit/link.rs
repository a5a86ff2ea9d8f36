//! Puts compiled functions side by side in executable memory.

use std::fmt::Write as _;
use std::fs::OpenOptions;
use std::io::Write as _;
use std::ops::Range;
use std::sync::Arc;

use ctsc_runtime::Image;
use rustc_hash::FxHashMap;

use super::memory::ExecutableMemory;
use super::note::{Frame, Note};
use super::translate::Program;
use super::{Error, port};
use crate::ir::{FunctionId, Module};

/// As far as a call reaches.
const MAX_CODE_BYTES: usize = i32::MAX as usize;

/// A function as Cranelift leaves it. Sizes and offsets in the frame are in words.
pub struct RawCode<'a> {
    pub bytes: &'a [u8],
    /// In order, each with the bytes that it is about.
    pub notes: Vec<(Range<usize>, Note)>,
    pub frame_words: u32,
    pub first_slot: u32,
    pub untracked_slots: u32,
}

/// A function as the port leaves it.
#[derive(Default)]
pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// The fields that are to refer to other functions.
    pub calls: Vec<(u32, FunctionId)>,
    /// By return address.
    pub frames: Vec<(u32, Frame)>,
    /// The parts of `bytes` that are not instructions, in order.
    pub data: Vec<Range<usize>>,
    pub frame_bytes: usize,
}

/// A compiled program, which any number of instances can run at once.
pub struct Code {
    pub(super) memory: ExecutableMemory,
    pub(super) functions: Box<[usize]>,
    /// By the offset of a return address.
    pub(super) frames: FxHashMap<usize, Frame>,
    pub(super) largest_frame_bytes: usize,
    pub(super) most_parameters: usize,
    pub(super) field_caches: usize,
    /// The code has the addresses of its objects.
    _image: Arc<Image>,
}

impl Code {
    /// In bytes of machine code.
    pub fn size(&self) -> usize {
        self.memory.length()
    }
}

/// The bytes of all functions, with their calls resolved, and where each function is among them.
pub fn lay_out(functions: &[MachineCode]) -> Result<(Vec<u8>, Vec<Range<usize>>), Error> {
    let mut bytes = Vec::new();
    let mut places = Vec::with_capacity(functions.len());
    for function in functions {
        bytes.resize(bytes.len().next_multiple_of(port::FUNCTION_ALIGNMENT), port::FILLER);
        places.push(bytes.len()..bytes.len() + function.bytes.len());
        bytes.extend_from_slice(&function.bytes);
    }
    if bytes.len() > MAX_CODE_BYTES {
        return Err(Error::Unsupported);
    }
    for (function, place) in functions.iter().zip(&places) {
        for &(field, callee) in &function.calls {
            port::link_call(&mut bytes, place.start + field as usize, places[callee.index()].start);
        }
    }
    Ok((bytes, places))
}

pub fn link(program: &Program, functions: Vec<MachineCode>, perf_map: bool) -> Result<Code, Error> {
    let (bytes, places) = lay_out(&functions)?;
    let memory = ExecutableMemory::new(&bytes).ok_or(Error::Unsupported)?;
    if perf_map {
        write_perf_map(program.module, memory.address(), &places);
    }
    let mut frames = FxHashMap::default();
    frames.reserve(functions.iter().map(|function| function.frames.len()).sum());
    for (function, place) in functions.iter().zip(&places) {
        frames.extend(function.frames.iter().map(|&(offset, frame)| (place.start + offset as usize, frame)));
    }
    let parameters = program.module.functions.iter().map(|function| function.parameters().len());
    Ok(Code {
        functions: places.iter().map(|place| memory.address() + place.start).collect(),
        memory,
        frames,
        largest_frame_bytes: functions.iter().map(|function| function.frame_bytes).max().unwrap_or(0),
        most_parameters: parameters.max().unwrap_or(0),
        field_caches: program.field_caches(),
        _image: program.linked.image.clone(),
    })
}

/// A profile without names is no reason to stop the program, so errors are ignored.
fn write_perf_map(module: &Module, base: usize, places: &[Range<usize>]) {
    let mut text = String::new();
    for (function, place) in module.functions.iter().zip(places) {
        _ = writeln!(text, "{:x} {:x} cts:{}", base + place.start, place.len(), function.name);
    }
    // `perf` looks here and nowhere else.
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let mut options = OpenOptions::new();
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOFOLLOW);
    _ = options.create(true).append(true).open(path).and_then(|mut file| file.write_all(text.as_bytes()));
}
