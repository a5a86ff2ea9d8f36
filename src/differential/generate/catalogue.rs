//! What all programs draw on: the forms in `forms.txt`, the declarations in `helpers.cts`, and a form for each
//! standard function, made from its signature.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{
    notation::{Reader, read_type},
    types::{Definition, Definitions, INT, Type, joined},
};
use crate::standard;

/// Each module whose functions are called, and the percentage of programs that may call them.
const MODULES: &[(&str, u32)] = &[
    ("int", 25),
    ("float", 15),
    ("string", 12),
    ("list", 15),
    ("option", 5),
    ("result", 3),
    ("record", 5),
    ("array", 4),
    ("dict", 2),
    ("set", 1),
    ("stream", 3),
];

/// Int parameters that are mostly kept small, since the work or the chance of an error grows with them.
const COUNTS: &[&str] = &["count", "size", "width", "from", "up_to", "digits", "exponent", "index"];

/// An expression with holes, written as the top of `forms.txt` explains.
#[derive(Clone)]
pub struct Form {
    pub result: Type,
    pub text: String,
}

/// Each program uses a few features, so that rare combinations are dense in some (Groce and others, "Swarm
/// Testing").
pub struct Feature {
    pub name: String,
    pub percentage: u32,
    pub forms: Vec<Form>,
}

struct Helper {
    /// A program that has one of these words needs it.
    names: Vec<String>,
    text: String,
}

pub struct Catalogue {
    pub features: Vec<Feature>,
    pub definitions: Definitions,
    helpers: Vec<Helper>,
}

pub static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
    let mut features = read_features(include_str!("forms.txt"));
    features.extend(MODULES.iter().map(|&(module, percentage)| Feature {
        name: module.to_owned(),
        percentage,
        forms: standard_forms(module),
    }));
    let mut definitions = Definitions::default();
    for line in standard::PRELUDE.lines().filter_map(|line| line.strip_prefix("pub ")) {
        declare(line, &mut definitions);
    }
    let helpers = entries(include_str!("helpers.cts"))
        .into_iter()
        .map(|text| Helper { names: declare(&text, &mut definitions), text })
        .collect();
    Catalogue { features, definitions, helpers }
});

/// The lines that are not comments, each joined with the indented ones after it.
fn entries(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
        match entries.last_mut() {
            Some(last) if line.starts_with(' ') => *last += &format!(" {}", line.trim_start()),
            _ => entries.push(line.to_owned()),
        }
    }
    entries
}

fn read_features(text: &str) -> Vec<Feature> {
    let mut features: Vec<Feature> = Vec::new();
    for entry in entries(text) {
        if let Some((result, text)) = entry.split_once(" := ") {
            let form = Form { result: read_type(result), text: text.to_owned() };
            features.last_mut().expect("a form belongs to a feature").forms.push(form);
        } else {
            let (name, share) = entry.trim_matches(['[', '%', ']']).split_once(' ').expect("`[name N%]`");
            let percentage = share.parse().expect("a feature's share is a number");
            features.push(Feature { name: name.to_owned(), percentage, forms: Vec::new() });
        }
    }
    features
}

/// Gives the names that the declaration brings, and adds it to `definitions` if it is a datatype.
fn declare(text: &str, definitions: &mut Definitions) -> Vec<String> {
    let mut reader = Reader::new(text);
    let keyword = std::iter::repeat_with(|| reader.word())
        .find(|word| !matches!(*word, "total" | "corec" | "multi" | "opaque"));
    let mut names = vec![reader.word().to_owned()];
    // Of the `type`s, the model knows those without parameters.
    if matches!(keyword, Some("data" | "codata"))
        || (keyword == Some("type") && reader.rest.starts_with(" ="))
    {
        reader.read_binders();
        reader.expect("=");
        let alternatives = match reader.ty() {
            Type::Union(members) => members,
            only => vec![only],
        };
        for alternative in &alternatives {
            // `Nat` declares all that its subtypes do.
            if let Type::Cell(name, _) = alternative
                && !matches!(&*names[0], "Even" | "Odd")
            {
                names.push(name.clone());
            }
        }
        // The forms alone make the values of an opaque type.
        if !text.starts_with("opaque") {
            definitions
                .0
                .insert(names[0].clone(), Definition { is_codata: keyword == Some("codata"), alternatives });
        }
    }
    names
}

fn standard_forms(module: &str) -> Vec<Form> {
    let source = standard::source(module).expect("it is a standard module");
    let signatures = source.split("\npub ").skip(1).filter_map(|declaration| {
        let (modifiers, signature) = declaration.split_once("fn ")?;
        let plain = modifiers.split_whitespace().all(|word| matches!(word, "total" | "corec"));
        // The model has no empty type, and a `&` parameter needs a variable.
        Some(signature.split(" =").next()?)
            .filter(|signature| plain && !signature.contains("Never") && !signature.contains("(&"))
    });
    // The model has no maps either, so those of `record` are taken at `Any`.
    let at_any = |signature: &str| {
        signature
            .replace("{..: a}", "{}")
            .replace("[a](", "(")
            .replace(" a)", " Any)")
            .replace("[a]", "[Any]")
    };
    signatures
        .map(|signature| {
            standard_form(module, &if module == "record" { at_any(signature) } else { signature.to_owned() })
        })
        .collect()
}

fn standard_form(module: &str, signature: &str) -> Form {
    let mut reader = Reader::new(signature);
    let name = reader.word();
    reader.read_binders();
    reader.expect("(");
    let arguments = reader.list(")", |reader| match reader.binding() {
        (name, INT) if COUNTS.contains(&&*name) => "<<`#` ~ `#` ~ `#` ~ `#` ~ `Int`>>".to_owned(),
        (_, ty) => format!("`{ty}`"),
    });
    reader.expect("->");
    let text = format!("{module}.{name}{}({})", type_arguments(reader.binders.len()), arguments.join(", "));
    Form { result: reader.ty(), text }
}

/// What follows the name of a function with that many type parameters, in a form.
pub fn type_arguments(count: usize) -> String {
    match count {
        0 => String::new(),
        _ => format!("<<[{}] ~ >>", joined(('a'..).take(count).map(Type::Unknown), ", ")),
    }
}

impl Catalogue {
    /// Puts the imports and the helpers that it needs before `program`.
    pub fn complete(&self, program: &str) -> String {
        let words = |text| str::split(text, |next: char| !next.is_alphanumeric() && next != '_');
        let mut mentioned: FxHashSet<&str> = words(program).collect();
        let mut needed = Vec::new();
        while let Some(helper) = self.helpers.iter().find(|helper| {
            helper.names.iter().any(|name| mentioned.contains(name.as_str()))
                && !needed.contains(&helper.text)
        }) {
            mentioned.extend(words(&helper.text));
            needed.push(helper.text.clone());
        }
        let modules = standard::NAMES.iter().filter(|name| mentioned.contains(**name));
        let lines = modules.map(|name| format!("import {name}")).chain(needed);
        lines.map(|line| line + "\n").collect::<String>() + program
    }
}
