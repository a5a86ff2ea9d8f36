//! Holds the imports between the modules of `src` to the table of layers in docs/architecture.md.

use std::{collections::BTreeSet, fs};

use crate::support::{files, project};

/// The crates that only some layers may name, as the table writes them.
const CRATES: [(&str, &str); 3] = [("ctsc_runtime", "runtime"), ("clap", "clap"), ("cranelift", "cranelift")];

/// Each module with all that it may import, lowest first.
fn layers() -> Vec<(String, BTreeSet<String>)> {
    let page = fs::read_to_string(project().join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| module | imports |")).skip(2);
    let names = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
    let (mut layers, mut common) = (Vec::new(), Vec::new());
    for row in rows.take_while(|line| line.starts_with('|')) {
        let cells: Vec<_> = row.split('|').collect();
        for module in names(cells[1]) {
            layers.push((module.clone(), names(cells[2]).into_iter().chain(common.clone()).collect()));
            common.extend(cells[1].contains('†').then_some(module));
        }
    }
    layers
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The modules of the crate's root that a file `depth` modules down names, and the [`CRATES`].
fn imports(text: &str, depth: usize) -> BTreeSet<String> {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join("\n");
    let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let word = |text: &str| text.trim_start().split(|next| !is_in_word(next)).next().unwrap().to_owned();
    let mut found = BTreeSet::new();
    for root in ["crate::".to_owned(), "super::".repeat(depth)] {
        for path in code.split(&root).skip(1) {
            found.insert(word(path));
            let mut nesting = 0;
            for (offset, character) in path.char_indices() {
                nesting += i32::from(character == '{') - i32::from(character == '}');
                match (nesting, character) {
                    (..=0, _) => break,
                    (1, '{' | ',') => _ = found.insert(word(&path[offset + 1..])),
                    _ => {}
                }
            }
        }
    }
    let paths = code.split(|next| !is_in_word(next) && next != ':').filter(|path| path.contains("::"));
    for path in paths {
        found
            .extend(CRATES.iter().filter(|(name, _)| path.starts_with(name)).map(|(_, row)| row.to_string()));
    }
    found.remove("");
    found
}

#[test]
fn imports_are_found_however_they_are_written() {
    let text = "use crate::{a::{x, y}, b};\n// crate::no\nfn f() { crate::c::g(super::super::d::h(), super::z, clap::w) }";
    assert_eq!(Vec::from_iter(imports(text, 2)), ["a", "b", "c", "clap", "d"]);
}

#[test]
fn imports_run_down_the_table() {
    let (layers, source) = (layers(), project().join("src"));
    for (index, (module, allowed)) in layers.iter().enumerate() {
        let above = layers[index..].iter().find(|(other, _)| allowed.contains(other));
        assert!(above.is_none(), "`{module}` may import `{}`, which is not below it", above.unwrap().0);
    }
    let mut faults = Vec::new();
    for file in files(&source, "rs") {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        let parts: Vec<_> =
            path.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        // Tests may use the layers above their own, and so may the differential tests' generator.
        if parts.iter().any(|part| ["lib", "main", "tests", "differential"].contains(part)) {
            continue;
        }
        let module = if parts[0] == "std" { "standard" } else { parts[0] };
        let Some((_, allowed)) = layers.iter().find(|(name, _)| name == module) else {
            panic!("`{module}` has no row in the table of layers");
        };
        let imported = imports(&fs::read_to_string(&file).unwrap(), parts.len());
        let is_fault = |name: &&String| *name != module && !allowed.contains(*name);
        faults.extend(
            imported.iter().filter(is_fault).map(|name| format!("{} imports `{name}`", path.display())),
        );
    }
    assert!(faults.is_empty(), "docs/architecture.md does not allow these:\n{}", faults.join("\n"));
}
