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
mod code;
mod image;
mod module;
mod print;

pub use self::{analysis::*, code::*, image::Linked, module::*};
