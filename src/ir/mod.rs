//! The intermediate representation that both back ends run: first-order SSA with block parameters.
//!
//! What a back end may rely on, with the optimiser on or off:
//!
//! - A function's blocks are all reachable and in reverse postorder. Block 0 takes the function's
//!   parameters and has no predecessor.
//! - Only [`Terminator::Jump`] passes arguments, and only it goes backwards. Every cycle has such a
//!   back edge, so that is where a loop is charged fuel. Loops need not be reducible.
//! - [`Repr::Tagged`] and [`Repr::Immediate`] have the same bits and stand in for each other freely.
//!   [`Repr::Float`] never mixes with them.
//! - No operation checks the kind of its operands: the types have settled that.

mod analysis;
pub mod carried;
mod code;
mod dominators;
mod edit;
mod image;
mod lower;
mod module;
mod optimise;
mod ownership;
mod print;
mod spill;
mod tidy;
mod verify;

pub use self::{analysis::*, code::*, image::Linked, module::*};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{self, Program},
    types::Types,
    typing::Typing,
};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub optimise: bool,
    /// Runs the verifier after lowering and after each pass, and panics on a fault.
    pub verify: bool,
    /// A host may pass in values of its own, so that records can have any shape.
    pub embedded: bool,
}

/// Compiles `entries`, the constants, and what they reach.
pub fn compile(
    program: &Program,
    typing: &Typing,
    types: &mut Types,
    entries: &[term::FunctionId],
    options: Options,
) -> Result<Module, Diagnostic> {
    let lower::Lowered { mut module, constants } =
        lower::lower(program, typing, types, entries, options.embedded)?;
    module.functions.iter_mut().for_each(tidy::tidy);
    if options.optimise {
        module = optimise::optimise(module, &constants, options);
    }
    // A value's tag has room for one of these numbers.
    let most = ctsc_runtime::Tag::INDEX_LIMIT as usize;
    if module.constructors.len().max(module.functions.len()).max(module.shapes.len()) > most {
        let message = format!("the program has more than {most} constructors, functions or shapes of record");
        return Err(Diagnostic::unplaced(Code::Limit, message));
    }
    ownership::resolve(&mut module, options.verify);
    module.functions.iter_mut().for_each(|function| tidy::finish(function, &module.constructors));
    module.functions.iter_mut().for_each(spill::spill_if_crowded);
    if options.verify {
        module.functions.iter().for_each(|function| verify::assert_valid(&module, function, "the last pass"));
    }
    Ok(module)
}
