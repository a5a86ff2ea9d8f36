//! What stands in for the JIT where it has no port.

use ctsc_runtime::{Context, Trap, Value, Vm};

use super::{Error, Options, Stage};
use crate::ir::{Linked, Module};

pub enum Code {}

impl Code {
    pub fn is_plain(&self) -> bool {
        match *self {}
    }

    pub fn size(&self) -> usize {
        match *self {}
    }
}

impl ctsc_runtime::Code for Code {
    fn call(&self, _: &mut Vm, _: u32, _: &[Value]) -> Result<Value, Trap> {
        match *self {}
    }

    unsafe fn visit_roots(&self, _: &Context, _: &mut dyn FnMut(&mut Value)) -> usize {
        match *self {}
    }
}

pub fn compile(_: &Module, _: &Linked, _: &Options) -> Result<Code, Error> {
    Err(Error::Unsupported)
}

pub fn dump(_: &Module, _: &Linked, _: &Options, _: Stage) -> Result<String, Error> {
    Err(Error::Unsupported)
}
