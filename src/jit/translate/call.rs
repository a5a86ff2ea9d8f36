//! Calls and returns of functions, and the checks that go with them.
//!
//! A function pays one unit of fuel, and checks the stack, before its first call on each path; a loop pays
//! for each round. So a path that calls nothing checks nothing.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, AbiParam, ExternalName, InstBuilder, Signature, UserExternalName};
use cranelift_codegen::isa::CallConv;
use ctsc_runtime::{Kind, Tag, Value};
use smallvec::SmallVec;

use super::{TRUSTED, Translator, machine_type};
use crate::ir::{self, Callee, FunctionId, Operand, Repr, SiteId, VIRTUAL_FRAME_BYTES};
use crate::jit::context::CodeContext;
use crate::jit::note::{Checks, ContextRoots, Note, Passing, Reason, Safepoint};
use crate::jit::port::{FLOAT_ARGUMENTS, WORD_ARGUMENTS};

/// What a direct call goes to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Import {
    Function(FunctionId),
    /// Nothing: the finisher puts what the call's note asks for in its stead.
    Marker,
}

#[derive(Clone, Copy)]
enum Passed {
    InRegister,
    /// In that word of [`CodeContext::overflow`].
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

/// The arguments of a call that is ready but for its checks.
struct Prepared {
    registers: SmallVec<[clif::Value; 8]>,
    passing: Passing,
}

impl Translator<'_> {
    pub(super) fn import(&mut self, import: Import) -> clif::FuncRef {
        *self.imports.entry(import).or_insert_with(|| {
            let (name, signature) = match import {
                Import::Function(id) => {
                    let name =
                        self.builder.func.declare_imported_user_function(UserExternalName::new(0, id.0));
                    (ExternalName::user(name), signature_of(&self.program.module[id]))
                }
                Import::Marker => {
                    (ExternalName::testcase("marker"), signature(CallConv::PreserveAll, [], []))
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

    /// The signature for an indirect call with these arguments.
    pub(super) fn signature_for(
        &mut self,
        convention: CallConv,
        arguments: &[clif::Value],
        result: Option<clif::Type>,
    ) -> clif::SigRef {
        let parameters = arguments.iter().map(|&argument| self.builder.func.dfg.value_type(argument));
        let known = self.signatures.entry(signature(convention, parameters, result));
        *known.or_insert_with_key(|signature| self.builder.import_signature(signature.clone()))
    }

    /// The signature and the address of the function of the closure that is the first of `registers`.
    fn closure_function(&mut self, registers: &[clif::Value]) -> (clif::SigRef, clif::Value) {
        let first_closure = u64::from(Tag::new(Kind::Closure, 0).0);
        let table = self.word((self.program.function_table.as_ptr() as u64).wrapping_sub(8 * first_closure));
        let tag = self.builder.ins().uload32(TRUSTED, registers[0], Value::TAG_OFFSET);
        let offset = self.builder.ins().ishl_imm_u(tag, 3);
        let entry = self.builder.ins().iadd(table, offset);
        let address = self.builder.ins().load(I64, TRUSTED, entry, 0);
        (self.signature_for(CallConv::Tail, registers, Some(I64)), address)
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
                    let area = *overflow
                        .get_or_insert_with(|| self.context_field(offset_of!(CodeContext, overflow)));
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
                    let area = *overflow
                        .get_or_insert_with(|| self.context_field(offset_of!(CodeContext, overflow)));
                    self.builder.ins().store(TRUSTED, value, area, 8 * index as i32);
                }
            }
        }
        Prepared { registers, passing: Passing::Arguments(word_count(reprs) as u32) }
    }

    /// The checks that are due before control goes to other code.
    fn checks(&mut self, passing: Passing, needs_fuel: bool, needs_stack: bool) -> Checks {
        let facts = &mut self.facts;
        let checks = Checks {
            stack: needs_stack && !facts.stack_checked,
            fuel: needs_fuel && self.program.metered && !facts.fuel_paid,
            heap: std::mem::take(&mut facts.unchecked_bytes) > 0,
            passing,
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
        let Prepared { mut registers, passing } = self.prepare(callee, arguments);
        let safepoint = self.spill_survivors(site);
        let is_leaf = matches!(callee, Callee::Direct(id) if self.program.is_leaf[id.index()]);
        let checks = self.checks(passing, true, !is_leaf);
        let note = Note::Call(
            Reason::Call,
            self.check_before_transfer(checks, safepoint, &mut registers),
            safepoint,
        );
        let call = match callee {
            Callee::Direct(id) => {
                let function = self.import(Import::Function(id));
                self.noted(note, |this| this.builder.ins().call(function, &registers))
            }
            Callee::Closure(_) => {
                let (signature, address) = self.closure_function(&registers);
                self.noted(note, |this| this.builder.ins().call_indirect(signature, address, &registers))
            }
        };
        for (index, &result) in results.iter().enumerate() {
            self.define(result, self.builder.inst_results(call)[index]);
        }
    }

    pub(super) fn tail_call(&mut self, callee: Callee, arguments: &[Operand], site: SiteId) {
        let Prepared { mut registers, passing } = self.prepare(callee, arguments);
        let checks = self.checks(passing, true, false);
        let checks = self.check_before_transfer(checks, Safepoint::without_roots(site), &mut registers);
        let note = Note::Exit(checks, site);
        match callee {
            Callee::Direct(id) => {
                let function = self.import(Import::Function(id));
                self.noted(note, |this| this.builder.ins().return_call(function, &registers));
            }
            Callee::Closure(_) => {
                let (signature, address) = self.closure_function(&registers);
                self.noted(note, |this| {
                    this.builder.ins().return_call_indirect(signature, address, &registers)
                });
            }
        }
    }

    pub(super) fn return_values(&mut self, results: &[Operand], site: SiteId) {
        let mut registers: SmallVec<[_; 2]> = results.iter().map(|&result| self.operand(result)).collect();
        let passing = Passing::Results(word_count(self.function.results.iter().copied()) as u32);
        let site = if site == SiteId::NONE { self.function.site } else { site };
        let checks = self.checks(passing, false, false);
        let checks = self.check_before_transfer(checks, Safepoint::without_roots(site), &mut registers);
        self.noted(Note::Exit(checks, site), |this| this.builder.ins().return_(&registers));
    }

    /// Checks the heap before the current instruction.
    pub(super) fn check_heap_now(&mut self, site: SiteId) {
        let safepoint = self.spill_all(site);
        let is_full = self.heap_is_full();
        self.slow_path_if(is_full, Reason::Collect(ContextRoots::default()), safepoint, &mut []);
        self.facts.unchecked_bytes = 0;
    }

    pub(super) fn stack_room(&mut self) -> clif::Value {
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let floor = self.context_field(offset_of!(CodeContext, stack_floor));
        let bytes = self.builder.ins().isub(pointer, floor);
        let frames = self.builder.ins().sshr_imm_u(bytes, i64::from(VIRTUAL_FRAME_BYTES.ilog2()));
        self.builder.ins().iadd(frames, frames)
    }
}
