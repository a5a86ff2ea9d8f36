//! Names, modules and type checking.

pub mod resolve;

pub mod elaborate;
