//! What other languages call the things in the prelude and the standard modules.

/// Names from other languages, and what to write instead.
pub fn habit(name: &str) -> Option<&'static str> {
    Some(match name {
        "null" | "nil" | "undefined" | "Nothing" => "a missing value is `None`, and the empty list is `[]`",
        "Just" => "a value that is present is `Some(x)`",
        "Error" => "a failure is `Err(reason)`",
        "Maybe" | "Optional" => "the type of a value that may be missing is `Option[a]`",
        "Unit" | "Void" | "unit" | "void" => "the type with one value is `()`",
        "Integer" | "Long" | "i32" | "i64" | "u32" | "u64" | "usize" => "whole numbers have the type `Int`",
        "number" | "Number" => "numbers have the type `Int` or `Float`",
        "Vec" => "a list is `List[a]`; `import array` gives `array.Array[a]`, which can be indexed and grown",
        "Double" | "double" | "f32" | "f64" => "floating-point numbers have the type `Float`",
        "Str" | "Text" | "Char" | "str" | "char" => "text, even one character, has the type `String`",
        "Boolean" | "boolean" => "`True` and `False` have the type `Bool`",
        "Map" | "HashMap" => "`import dict` gives the type `dict.Dict[k, v]`",
        "len" => "use `list.length` or `string.length`",
        "not" => "negate a Bool with `!`",
        "printf" | "puts" | "echo" | "console" | "print_endline" => {
            "write a line with `println(\"x is ${x}\")`"
        }
        "to_string" | "toString" => "`show(x)` gives any value as text",
        "pass" => "to do nothing, write `()`",
        _ => return None,
    })
}

/// What the standard modules call the functions that other libraries call `name`.
pub fn synonyms(name: &str) -> &'static [&'static str] {
    match name {
        "flatten" => &["concat"],
        "head" | "hd" => &["first"],
        "tail" | "tl" => &["rest"],
        "nth" | "at" | "char_at" | "find" | "find_opt" | "lookup" => &["get"],
        "len" | "length" | "size" | "count" | "cardinal" => &["length", "size"],
        "rev" => &["reverse"],
        "iter" | "for_each" | "forEach" => &["each"],
        "fold_left" | "foldl" | "reduce" => &["fold"],
        "concat_map" => &["flat_map"],
        "mapi" => &["index_map"],
        "try" | "bind" | "then" | "flat_map" => &["and_then"],
        "unwrap" => &["expect"],
        "get" | "value" | "with_default" => &["unwrap_or"],
        "empty" => &["new"],
        "add" | "put" | "set" => &["insert"],
        "delete" => &["remove"],
        "mem" | "member" | "has" | "includes" | "contains" | "contains_key" => &["contains", "has_key"],
        "entries" | "items" | "bindings" => &["to_list"],
        "trim_left" => &["trim_start"],
        "trim_right" => &["trim_end"],
        "pad_left" => &["pad_start"],
        "pad_right" => &["pad_end"],
        "substring" | "sub" => &["slice"],
        "upper" | "uppercase" | "to_uppercase" | "toUpperCase" | "uppercase_ascii" => &["to_upper"],
        "lower" | "lowercase" | "to_lowercase" | "toLowerCase" | "lowercase_ascii" => &["to_lower"],
        "strip" => &["trim"],
        "lstrip" => &["trim_start"],
        "rstrip" => &["trim_end"],
        "splitlines" => &["lines"],
        "split_whitespace" => &["words"],
        "split_on_char" => &["split"],
        "sorted" => &["sort"],
        "some" | "exists" => &["any"],
        "every" | "for_all" => &["all"],
        "push_back" | "append" => &["push"],
        "loads" | "load" => &["parse"],
        "dumps" | "dump" => &["print"],
        "from_string" | "of_string" | "decode" => &["parse"],
        "stringify" | "encode" | "to_string" => &["print"],
        _ => &[],
    }
}

/// Where a conversion lives that is looked for in the other type's module.
pub fn conversion(module: &str, name: &str) -> Option<&'static str> {
    Some(match (module, name) {
        ("string", "to_int") => "int.parse",
        ("string", "to_float") => "float.parse",
        ("string", "from_int" | "of_int") => "int.to_string",
        ("float", "from_int" | "of_int") => "int.to_float",
        ("int", "from_float" | "of_float") => "float.truncate",
        _ => return None,
    })
}

/// Functions from other languages, as they are called without a module.
pub fn called(name: &str) -> Option<&'static str> {
    Some(match name {
        "str" | "string" | "repr" | "string_of_int" | "string_of_float" => {
            "`show(x)` gives any value as text"
        }
        "int" | "parseInt" | "int_of_string" | "int_of_float" => {
            "`int.parse` reads a String, and `float.truncate` converts a Float"
        }
        "float" | "parseFloat" | "float_of_int" | "float_of_string" => {
            "`float.parse` reads a String, and `int.to_float` converts an Int"
        }
        "range" => "count with `for i in 0..n { … }`; `list.range(0, n)` makes a list of the numbers",
        "sorted" => "use `list.sort`",
        "input" | "read_line" => "read a line with `io.read_line()`",
        "open" => "read a file with `io.read_file(path)`, and write one with `io.write_file(path, text)`",
        "isinstance" => "test a value's type with `x is Int`",
        "failwith" | "raise" | "unreachable" | "todo" => {
            "stop the program with `panic(\"…\")`, or give `Err(reason)`"
        }
        "print_string" | "print_int" => "`print(x)` writes any value",
        "fst" | "snd" => "the parts of a pair are `pair.0` and `pair.1`",
        "ref" => "declare a variable with `var x = …`",
        _ => return None,
    })
}

/// The standard modules that do the work of one from another language.
fn modules(name: &str) -> &'static [&'static str] {
    match name {
        "math" | "Math" | "Number" => &["float", "int"],
        "os" | "sys" | "fs" | "process" | "subprocess" | "Sys" | "env" => &["io"],
        "re" | "RegExp" => &["regex"],
        "datetime" | "Date" | "chrono" => &["time"],
        "collections" | "Hashtbl" | "HashMap" | "Map" => &["table", "dict", "set"],
        "itertools" | "functools" => &["list"],
        "heapq" => &["heap"],
        "pathlib" => &["path", "io"],
        "Object" => &["record"],
        "Vec" => &["array"],
        _ => &[],
    }
}

/// Advice to import those of [`modules`] that exist.
pub fn instead_of_module(name: &str) -> Option<String> {
    let found: Vec<_> = modules(name)
        .iter()
        .filter(|module| super::NAMES.contains(module))
        .map(|module| format!("`{module}`"))
        .collect();
    (!found.is_empty()).then(|| format!("look in the module {}", found.join(" or ")))
}
