//! Superinstructions, after Proebsting's *Optimizing an ANSI C Interpreter with Superoperators*.
//!
//! Where two common operations follow each other, the first gets a handler that runs both. The second
//! instruction stays as it is, so it can still be jumped to, retried and listed.

use super::{
    operations::*,
    step::{Dispatch, Handler, Run},
};

macro_rules! pairs {
    ($([$($first:ident)*] then $seconds:tt)*) => {
        /// The handler for `first`, when `second` follows it.
        pub(super) fn handler(first: Opcode, second: Opcode) -> Handler {
            match first {
                $($(Opcode::$first => pairs!(@after $first, second, $seconds),)*)*
                _ => first.handler(),
            }
        }
    };
    (@after $first:ident, $next:ident, [$($second:ident)*]) => {
        match $next {
            $(Opcode::$second => $first::<$second<Dispatch>>::run,)*
            _ => Opcode::$first.handler(),
        }
    };
}

pairs! {
    [Move Move2 Move3 Move4] then [Jump Loop TailCallClosure]
    [JumpIfConstant JumpUnlessConstant JumpUnlessTag] then [Load Load2 Load3 Load4]
}
