//! Instances for the unit tests.

use std::sync::Arc;

use crate::{
    Executable, Image, Limits, Role, Vm,
    bytecode::{Assembler, Bytecode},
};

/// Has the prelude's constructors.
pub fn image() -> Image {
    // SAFETY: the tests use no value after its image.
    let mut image = unsafe { Image::new() };
    let names = ["False", "True", "Nil", "Cons", "None", "Some", "Ok", "Err", "Less", "Equal", "Greater"];
    for (name, arity) in names.into_iter().zip([0, 0, 0, 2, 0, 1, 1, 1, 0, 0, 0]) {
        image.add_constructor(name, arity, Role::Plain);
    }
    image
}

pub fn instance(image: Image, code: Bytecode, limits: Limits) -> Vm {
    let executable = Executable { image: Arc::new(image), code: Box::new(code), natives: Vec::new() };
    // SAFETY: the tests keep to the contract.
    unsafe { Vm::new(Arc::new(executable), limits) }
}

pub fn no_code() -> Bytecode {
    Assembler::new(Vec::new()).finish(1).unwrap()
}

pub fn idle_vm(limits: Limits) -> Vm {
    instance(image(), no_code(), limits)
}
