//! The prelude and the standard modules, as CTS text built into the binary.

#[cfg(test)]
mod tests;

pub const PRELUDE: &str = include_str!("prelude.cts");

macro_rules! modules {
    ($($name:literal),*) => {
        /// What `import` can name.
        pub const NAMES: &[&str] = &[$($name),*];

        pub fn source(name: &str) -> Option<&'static str> {
            match name {
                $($name => Some(include_str!(concat!($name, ".cts"))),)*
                _ => None,
            }
        }
    };
}

modules!(
    "array", "dict", "float", "heap", "int", "io", "json", "list", "option", "queue", "record", "result",
    "set", "stream", "string", "table", "xml"
);
