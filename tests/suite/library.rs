//! The standard modules as a whole: all of them check, are documented, and are total unless they say not.

use std::fs;

use crate::support::{Outcome, ctsc, files, project};

struct Item {
    /// As a program writes it: `list.map`.
    name: String,
    documentation: String,
}

/// Each module's name, with its public functions and constants.
fn modules() -> Vec<(String, Vec<Item>)> {
    let read = |path: std::path::PathBuf| {
        let module = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let (mut items, mut documentation) = (Vec::new(), String::new());
        for line in fs::read_to_string(&path).unwrap().lines() {
            if let Some(comment) = line.strip_prefix("///") {
                documentation += comment;
                continue;
            }
            let documentation = std::mem::take(&mut documentation);
            assert!(
                !line.starts_with("pub ") || !documentation.is_empty(),
                "{module} does not document: {line}"
            );
            if let Some(rest) =
                ["pub fn ", "pub corec fn ", "pub let "].iter().find_map(|start| line.strip_prefix(start))
            {
                let schema = if rest.contains("[schema](") { "[{}]" } else { "" };
                let name = format!("{module}.{}{schema}", &rest[..rest.find(['[', '(', ':']).unwrap()]);
                let name = if rest.contains("(&") { call_with_variables(&name, rest) } else { name };
                items.push(Item { name, documentation });
            }
        }
        (module, items)
    };
    files(&project().join("src/std"), "cts")
        .into_iter()
        .map(read)
        .filter(|(module, _)| module != "prelude")
        .collect()
}

/// A function with `&` parameters is no value, so it has to be called.
fn call_with_variables(name: &str, signature: &str) -> String {
    let parameters = signature.split(" = ").next().unwrap().split(": ").collect::<Vec<_>>();
    let argument = |(before, variable): (&&str, char)| {
        let is_in_out = before.rsplit([' ', '(']).next().unwrap().starts_with('&');
        if is_in_out { format!("&{variable}") } else { "panic(\"\")".to_owned() }
    };
    let arguments: Vec<_> = parameters[..parameters.len() - 1].iter().zip('a'..).map(argument).collect();
    let variables: String = arguments
        .iter()
        .filter_map(|argument| Some(format!("var {} = panic(\"\"); ", argument.strip_prefix('&')?)))
        .collect();
    format!("{{ {variables}{name}({}) }}", arguments.join(", "))
}

fn check_total<'i>(module: &str, items: impl Iterator<Item = &'i Item>) -> Outcome {
    let uses: String = items
        .enumerate()
        .map(|(index, item)| format!("pub total fn use{index}() -> Any = {}\n", item.name))
        .collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("uses.cts");
    fs::write(&path, format!("import {module}\n{uses}")).unwrap();
    ctsc(["check".as_ref(), path.as_os_str()])
}

#[test]
fn everything_is_proved_total_unless_its_documentation_says_otherwise() {
    let modules = modules();
    assert!(modules.iter().all(|(_, items)| !items.is_empty()) && modules.len() > 10);
    for (module, items) in &modules {
        let (partial, total): (Vec<&Item>, _) =
            items.iter().partition(|item| item.documentation.contains("Not total"));
        let outcome = check_total(module, total.into_iter());
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{module}");
        for item in partial {
            let outcome = check_total(module, [item].into_iter());
            assert!(outcome.stderr.contains("error[not-total]"), "{}: {}", item.name, outcome.stderr);
        }
    }
}
