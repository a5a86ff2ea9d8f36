//! Names, modules and type checking.

pub mod resolve;
