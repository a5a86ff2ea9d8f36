//! The prelude and the standard modules, as CTS text built into the binary.

pub mod foreign;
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
    "array", "bigint", "bytes", "csv", "dict", "float", "heap", "int", "io", "json", "list", "option",
    "path", "queue", "random", "record", "regex", "result", "set", "stream", "string", "table", "time",
    "toml", "xml"
);

/// The `pub` names of a module, each with the rest of the line that declares it. It is read without parsing.
pub fn public_names(module: &str) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    let is_name = |character: char| character.is_alphanumeric() || character == '_';
    source(module).unwrap_or_default().lines().filter_map(move |line| {
        let mut rest = line.strip_prefix("pub ")?;
        for word in ["total ", "corec ", "multi ", "opaque ", "fn ", "let ", "type ", "data ", "codata "] {
            rest = rest.strip_prefix(word).unwrap_or(rest);
        }
        Some(rest.split_at(rest.find(|character| !is_name(character)).unwrap_or(rest.len())))
    })
}

/// The first module with a `pub` datatype that has this constructor.
pub fn module_of_constructor(name: &str) -> Option<&'static str> {
    let declares = |line: &str| {
        let declaration = line.strip_prefix("pub data ").or(line.strip_prefix("pub codata "));
        let alternatives = declaration.and_then(|text| text.split_once('=')).map_or("", |(_, rest)| rest);
        alternatives.split('|').any(|alternative| alternative.trim().split('(').next() == Some(name))
    };
    NAMES.iter().copied().find(|module| source(module).is_some_and(|text| text.lines().any(declares)))
}
