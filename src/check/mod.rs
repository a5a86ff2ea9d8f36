//! Names, modules and type checking.
