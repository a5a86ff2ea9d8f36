//! How compiled code carries run-time types. What they mean is the business of [`relabel`](crate::relabel).
//!
//! A closure that carries them has its label and its environment as its first two fields. An environment is an
//! Int, or while it waits for a look at a call's arguments, a tuple `(memo, label, environment, arguments…)`.
//! The engine may overwrite that `memo`, and a closure's environment, with the Int that they come to.
//!
//! Each test has [`CACHE_SLOTS`] slots in one array. A function's key is its environment's Int plus its label;
//! the slot that the key's low bits choose holds the key for `True`, and its complement for `False`.

use crate::{
    relabel::{Environment, Relabeller},
    term::TypeDeclarationId,
    types::Type,
};

pub const LABEL_FIELD: u32 = 0;
pub const ENVIRONMENT_FIELD: u32 = 1;
/// How many fields of a closure its types take.
pub const FIELDS: u32 = 2;

pub const CACHE_SLOTS: i64 = 64;
/// What a slot holds at first, which is no key and no key's complement.
pub const EMPTY_SLOT: i64 = crate::types::MAX_INT;

/// Above every label, and odd, so that environments spread over the slots.
const STRIDE: i64 = (1 << 32) + 11;

pub fn encode(environment: Environment) -> i64 {
    i64::from(environment.0) * STRIDE
}

pub fn decode(number: i64) -> Environment {
    Environment((number / STRIDE) as u32)
}

/// What the engine needs to carry out [`Native`](super::Native) operations.
#[derive(Clone)]
pub struct RunTimeTypes {
    /// It has every environment that the code mentions.
    pub relabeller: Relabeller,
    /// The type that each test is for.
    pub tests: Vec<Type>,
    /// Indexed as [`Module::codatatypes`](super::Module::codatatypes) is.
    pub codatatypes: Vec<TypeDeclarationId>,
}
