//! Calls and returns, to other functions and to the runtime, and the checks that go with them.
//!
//! A function pays one unit of fuel, and checks the stack, before its first call on each path; a loop pays
//! for each round. So a path that calls nothing checks nothing.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, ExternalName, InstBuilder, Signature, UserExternalName};
use cranelift_codegen::isa::CallConv;
use ctsc_runtime::Builtin;
use smallvec::SmallVec;

use super::{TRUSTED, Translator, machine_type};
use crate::ir::{self, Callee, FunctionId, Operand, Repr, SiteId, VIRTUAL_FRAME_BYTES};
use crate::jit::context::Context;
use crate::jit::note::{Checks, Note, Passing, Place, Target};
use crate::jit::port::{FLOAT_ARGUMENTS, Helper, WORD_ARGUMENTS};

/// What Cranelift sees a call go to. The port replaces all but the first by what the call's note asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Import {
    Function(FunctionId),
    /// With so many arguments in registers.
    Closure(usize),
    Claim,
    Check,
    Helper,
    Query,
    /// With so many arguments.
    FloatMath(usize),
}

#[derive(Clone, Copy)]
enum Passed {
    InRegister,
    /// In that word of [`Context::overflow`].
    InOverflow(usize),
}

fn passing(reprs: impl Iterator<Item = Repr> + Clone) -> impl Iterator<Item = Passed> {
    let overflowing_words = word_count(reprs.clone()).saturating_sub(WORD_ARGUMENTS);
    let (mut words, mut floats) = (0_usize.., 0_usize..);
    reprs
        .map(move |repr| {
            let overflow = match repr {
                Repr::Float => floats.next()?.checked_sub(FLOAT_ARGUMENTS)? + overflowing_words,
                Repr::Tagged | Repr::Immediate => words.next()?.checked_sub(WORD_ARGUMENTS)?,
            };
            Some(Passed::InOverflow(overflow))
        })
        .map(|overflow| overflow.unwrap_or(Passed::InRegister))
}

fn word_count(reprs: impl Iterator<Item = Repr>) -> usize {
    reprs.filter(|&repr| repr != Repr::Float).count()
}

fn signature(
    call_conv: CallConv,
    parameters: impl IntoIterator<Item = clif::Type>,
    results: impl IntoIterator<Item = clif::Type>,
) -> Signature {
    let params = parameters.into_iter().map(AbiParam::new).collect();
    Signature { params, returns: results.into_iter().map(AbiParam::new).collect(), call_conv }
}

pub fn signature_of(function: &ir::Function) -> Signature {
    let reprs = function.parameters().iter().map(|&parameter| function[parameter]);
    let in_registers =
        reprs.clone().zip(passing(reprs)).filter(|(_, passed)| matches!(passed, Passed::InRegister));
    let results = function.results.iter().copied().map(machine_type);
    signature(CallConv::Tail, in_registers.map(|(repr, _)| machine_type(repr)), results)
}

/// A call that is ready but for its checks.
struct Prepared {
    import: clif::FuncRef,
    target: Target,
    registers: SmallVec<[clif::Value; 8]>,
    passing: Passing,
}

impl Translator<'_> {
    fn import(&mut self, import: Import) -> clif::FuncRef {
        *self.imports.entry(import).or_insert_with(|| {
            let marker = |name: &str, signature| (ExternalName::testcase(name), signature);
            let (name, signature) = match import {
                Import::Function(id) => {
                    let name =
                        self.builder.func.declare_imported_user_function(UserExternalName::new(0, id.0));
                    (ExternalName::user(name), signature_of(&self.program.module[id]))
                }
                Import::Closure(words) => {
                    marker("closure", signature(CallConv::Tail, vec![I64; words], [I64]))
                }
                Import::Claim => marker("claim", signature(CallConv::PreserveAll, [], [])),
                Import::Check => marker("check", signature(CallConv::PreserveAll, [], [])),
                Import::Helper => marker("helper", signature(CallConv::Tail, [I64; 4], [I64])),
                Import::Query => marker("query", signature(CallConv::PreserveAll, [I64; 4], [])),
                Import::FloatMath(floats) => {
                    let parameters = [I64; 4].into_iter().chain(vec![F64; floats]);
                    marker("float_math", signature(CallConv::Tail, parameters, [F64]))
                }
            };
            let signature = self.builder.import_signature(signature);
            self.builder.import_function(clif::ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    pub(super) fn noted_call(&mut self, note: Note, import: Import, arguments: &[clif::Value]) -> clif::Inst {
        let import = self.import(import);
        self.noted(note, |this| this.builder.ins().call(import, arguments))
    }

    /// Makes the function's first block.
    pub(super) fn receive_parameters(&mut self) -> clif::Block {
        let function = self.function;
        let block = self.builder.create_block();
        self.builder.append_block_params_for_function_params(block);
        self.builder.switch_to_block(block);
        let mut next_register = 0;
        let mut overflow = None;
        let parameters = function.parameters();
        for (&parameter, passed) in parameters.iter().zip(passing(parameters.iter().map(|&p| function[p]))) {
            let value = match passed {
                Passed::InRegister => {
                    next_register += 1;
                    self.builder.block_params(block)[next_register - 1]
                }
                Passed::InOverflow(index) => {
                    let area =
                        *overflow.get_or_insert_with(|| self.context_field(offset_of!(Context, overflow)));
                    self.builder.ins().load(
                        machine_type(function[parameter]),
                        TRUSTED,
                        area,
                        8 * index as i32,
                    )
                }
            };
            self.define(parameter, value);
        }
        block
    }

    fn prepare(&mut self, callee: Callee, arguments: &[Operand]) -> Prepared {
        let function = self.function;
        let closure = if let Callee::Closure(closure) = callee { Some(closure) } else { None };
        let arguments = closure.into_iter().chain(arguments.iter().copied());
        let reprs = arguments.clone().map(|argument| function.repr(argument));
        let mut registers = SmallVec::new();
        let mut overflow = None;
        for (argument, passed) in arguments.zip(passing(reprs.clone())) {
            let value = self.operand(argument);
            match passed {
                Passed::InRegister => registers.push(value),
                Passed::InOverflow(index) => {
                    let area =
                        *overflow.get_or_insert_with(|| self.context_field(offset_of!(Context, overflow)));
                    self.builder.ins().store(TRUSTED, value, area, 8 * index as i32);
                }
            }
        }
        let (import, target) = match callee {
            Callee::Direct(id) => (Import::Function(id), Target::Function(id)),
            Callee::Closure(_) => (Import::Closure(registers.len()), Target::Closure),
        };
        let passing = Passing::Arguments(word_count(reprs) as u32);
        Prepared { import: self.import(import), target, registers, passing }
    }

    /// The checks that are due before control goes to other code.
    fn checks(&mut self, passing: Passing, needs_fuel: bool, needs_stack: bool) -> Checks {
        let facts = &mut self.facts;
        let checks = Checks {
            stack: needs_stack && !facts.stack_checked,
            fuel: needs_fuel && self.program.metered && !facts.fuel_paid,
            heap: (std::mem::take(&mut facts.unchecked_bytes) > 0).then_some(passing),
        };
        facts.stack_checked |= needs_stack;
        facts.fuel_paid |= needs_fuel;
        checks
    }

    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &[Operand],
        results: &[ir::Value],
        site: SiteId,
    ) {
        let Prepared { import, target, registers, passing } = self.prepare(callee, arguments);
        let place = self.save_survivors(site);
        let is_leaf = matches!(callee, Callee::Direct(id) if self.program.is_leaf[id.index()]);
        let note = Note::Call(target, self.checks(passing, true, !is_leaf), place);
        let call = self.noted(note, |this| this.builder.ins().call(import, &registers));
        for (index, &result) in results.iter().enumerate() {
            self.define(result, self.builder.inst_results(call)[index]);
        }
    }

    pub(super) fn tail_call(&mut self, callee: Callee, arguments: &[Operand], site: SiteId) {
        let Prepared { import, target, registers, passing } = self.prepare(callee, arguments);
        let note = Note::TailCall(target, self.checks(passing, true, false), site);
        self.noted(note, |this| this.builder.ins().return_call(import, &registers));
    }

    pub(super) fn return_values(&mut self, results: &[Operand], site: SiteId) {
        let registers: SmallVec<[_; 2]> = results.iter().map(|&result| self.operand(result)).collect();
        let passing = Passing::Results(word_count(self.function.results.iter().copied()) as u32);
        let site = if site == SiteId::NONE { self.function.site } else { site };
        let note = Note::Return(self.checks(passing, false, false), site);
        self.noted(note, |this| this.builder.ins().return_(&registers));
    }

    pub(super) fn pay_fuel(&mut self, site: SiteId) {
        if self.program.metered {
            let checks = Checks { fuel: true, ..Checks::default() };
            self.noted_call(Note::Check(checks, Place { site, live: 0 }), Import::Check, &[]);
            self.facts.fuel_paid = true;
        }
    }

    /// Collects if the heap is full. Every root is in the frame.
    pub(super) fn check_heap(&mut self, place: Place) {
        let checks = Checks { heap: Some(Passing::Arguments(0)), ..Checks::default() };
        self.noted_call(Note::Check(checks, place), Import::Check, &[]);
    }

    /// Checks the heap before the current instruction.
    pub(super) fn check_heap_now(&mut self, site: SiteId) {
        let place = self.save_all(site);
        self.check_heap(place);
        self.facts.unchecked_bytes = 0;
    }

    pub(super) fn stack_room(&mut self) -> clif::Value {
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let floor = self.context_field(offset_of!(Context, stack_floor));
        let bytes = self.builder.ins().isub(pointer, floor);
        let frames = self.builder.ins().sshr_imm_u(bytes, i64::from(VIRTUAL_FRAME_BYTES.ilog2()));
        self.builder.ins().iadd(frames, frames)
    }

    /// Up to three words, padded, and then the address of the code that takes them.
    fn helper_arguments(&mut self, address: usize, words: &[clif::Value]) -> SmallVec<[clif::Value; 6]> {
        let mut arguments = SmallVec::from_slice(words);
        arguments.resize_with(3, || self.word(0));
        arguments.push(self.word(address as u64));
        arguments
    }

    /// Calls a helper that may collect.
    pub(super) fn call_helper(&mut self, helper: Helper, words: &[clif::Value], place: Place) -> clif::Value {
        let arguments = self.helper_arguments(helper as usize, words);
        let call = self.noted_call(Note::Helper(place), Import::Helper, &arguments);
        self.builder.inst_results(call)[0]
    }

    /// Calls a helper that takes an index, and the address and the number of its operands.
    pub(super) fn call_runtime(
        &mut self,
        helper: Helper,
        index: u32,
        operands: &[Operand],
        site: SiteId,
    ) -> clif::Value {
        let (area, words) = self.scratch;
        self.scratch = (area, words.max(operands.len()));
        for (offset, &operand) in (0..).step_by(8).zip(operands) {
            let value = self.operand(operand);
            self.builder.ins().stack_store(I64, value, area, offset);
        }
        let place = self.save_survivors(site);
        let address = self.builder.ins().stack_addr(I64, area, 0);
        let words = [self.word(index.into()), address, self.word(operands.len() as u64)];
        self.call_helper(helper, &words, place)
    }

    /// Calls a helper that neither allocates nor collects, and so disturbs nothing around it.
    pub(super) fn query(&mut self, helper: Helper, words: &[clif::Value], site: SiteId) -> clif::Value {
        self.claim_allocations();
        let arguments = self.helper_arguments(helper as usize, words);
        self.noted_call(Note::Query { site, keep_floats: self.has_floats }, Import::Query, &arguments);
        self.context_field(offset_of!(Context, result))
    }

    /// `quickly` jumps to its first block with the answer, or else to its second, where the helper is asked.
    pub(super) fn quickly_or_ask(
        &mut self,
        helper: Helper,
        words: &[clif::Value],
        site: SiteId,
        quickly: impl FnOnce(&mut Self, clif::Block, clif::Block),
    ) -> clif::Value {
        self.claim_allocations();
        let (done, ask) = (self.builder.create_block(), self.builder.create_block());
        quickly(self, done, ask);
        self.builder.switch_to_block(ask);
        let answer = self.query(helper, words, site);
        self.builder.ins().jump(done, &[answer.into()]);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, I64)
    }

    pub(super) fn query_on(&mut self, helper: Helper, operands: [Operand; 2], site: SiteId) -> clif::Value {
        let words = operands.map(|operand| self.operand(operand));
        self.query(helper, &words, site)
    }

    pub(super) fn float_math(&mut self, builtin: Builtin, operands: &[Operand], site: SiteId) -> clif::Value {
        let unary = builtin.unary_float().map(|function| function as usize);
        let address = unary.or(builtin.binary_float().map(|function| function as usize));
        let mut arguments = self.helper_arguments(address.expect("the builtin works on Floats"), &[]);
        arguments.extend(operands.iter().map(|&operand| self.operand(operand)));
        let note = Note::Helper(Place { site, live: 0 });
        let call = self.noted_call(note, Import::FloatMath(operands.len()), &arguments);
        self.builder.inst_results(call)[0]
    }
}
