use ctsc_runtime::Builtin;

use super::*;

/// The number of commas outside brackets tells how many parameters follow `(`.
fn arity(signature: &str) -> usize {
    let parameters = &signature[signature.find('(').unwrap() + 1..];
    let (mut depth, mut count) = (0, usize::from(!parameters.starts_with(')')));
    for character in parameters.chars() {
        match character {
            ')' if depth == 0 => break,
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            ',' if depth == 0 => count += 1,
            _ => {}
        }
    }
    count
}

#[test]
fn the_table_and_the_modules_declare_the_same_operations() {
    let mut declared = Vec::new();
    for module in NAMES.iter().copied().chain(["prelude"]) {
        for line in source(module).unwrap_or(PRELUDE).lines().filter(|line| line.ends_with("= builtin")) {
            if let Some((_, signature)) = line.split_once("fn ") {
                declared.push((module, &signature[..signature.find(['[', '(']).unwrap()], arity(signature)));
            }
        }
    }
    let mut listed: Vec<_> =
        Builtin::ALL.iter().map(|builtin| (builtin.module(), builtin.name(), builtin.arity())).collect();
    declared.sort();
    listed.sort();
    assert_eq!(declared, listed);
}
