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
    [Move Move2 Move3 Move4] then [Jump Loop LoopIfLess TailCallClosure]
    [JumpIfConstant JumpUnlessConstant JumpIfTag JumpUnlessTag JumpIfBelow JumpUnlessBelow JumpIfLess JumpUnlessLess]
        then [
            Load Load2 Load3 Load4 AddConstant WrappingAddConstant Construct2 JumpIfConstant JumpUnlessConstant
            JumpUnlessTag Return1
        ]
    [Load Load2 Load3 Load4] then [
        Load Load2 JumpIfConstant JumpUnlessConstant JumpIfTag JumpUnlessTag JumpIfLess JumpUnlessLess SwitchTag
        Add AddConstant Construct1 Construct2 Call1 Call2 Call3 CallClosure1 TailCallClosure Loop Return1 UnboxFloat
    ]
    [Construct1 Construct2 Construct3 Construct4] then [
        Construct1 Construct2 Descend Move Move2 Move3 Jump Loop Return1
    ]
    [Constant] then [Constant Construct2 Call2 Jump Return1 StoreIndex]
    [Add AddConstant WrappingAdd WrappingAddConstant Subtract] then [
        Add AddConstant Construct2 Call1 Call2 Call3 JumpIfEqual Move Jump Loop LoopIfLess LoopIfBelow Return1 Index
        StoreSlot
    ]
    [Multiply MultiplyConstant] then [Add RemainderConstant]
    [Index IndexConstant Element] then [
        Index Add AddConstant UnboxFloat Load StoreIndex StoreSlot JumpIfConstant JumpUnlessConstant JumpUnlessLess
    ]
    [StoreIndex StoreSlot StoreWord] then [StoreSlot WrappingAddConstant AddConstant Load UnboxFloat]
    [BoxFloat] then [StoreSlot StoreWord]
    [Own] then [Index Load]
    [Descend] then [Fill]
    [Fill] then [Move Move2 Loop]
    [FloatAdd FloatSubtract FloatMultiply UnboxFloat FloatConstant] then [
        FloatAdd FloatSubtract FloatMultiply UnboxFloat BoxFloat Load
    ]
}
