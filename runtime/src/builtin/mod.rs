//! The operations that the standard modules declare as `= builtin`.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Print,
}

impl Builtin {
    /// The operation behind `function` of the standard module `module`.
    pub fn named(module: &str, function: &str) -> Option<Builtin> {
        ((module, function) == ("prelude", "print")).then_some(Builtin::Print)
    }
}
