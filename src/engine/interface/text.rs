//! The host's functions and types as CTS declarations.

use std::collections::BTreeMap;

use super::{Interface, is_name, is_reserved};
use crate::{
    check::resolve::HostInterface,
    engine::convert::{Declared, Form, TypeRef, Variant},
    term::print::quoted,
};

impl Interface {
    /// The names that scripts see without an import come first, and then each module.
    pub fn text(&self) -> String {
        let object = |name: &String| format!("{}pub type {name} = builtin\n", self.comment_on(name));
        let declared = |name: &&str| {
            let declared = self.declared[name];
            let comment = match self.documentation.contains_key(*name) {
                true => self.comment_on(name),
                false => comment(declared.documentation),
            };
            comment + &self.declaration(declared)
        };
        let types = self.object_names.iter().map(object).chain(self.declared_names.iter().map(declared));
        let mut modules = BTreeMap::from([("", Vec::from_iter(types))]);
        for (index, path) in self.function_names.iter().enumerate() {
            let (module, name) = path.split_once('.').unwrap_or(("", path));
            modules.entry(module).or_default().push(self.comment_on(path) + &self.function(index, name));
        }
        let imports: String = self.imports.iter().map(|module| format!("import {module}\n")).collect();
        let mut paragraphs = Vec::new();
        for (module, declarations) in modules {
            paragraphs.push(if module.is_empty() { String::new() } else { HostInterface::heading(module) });
            paragraphs.push(imports.clone());
            paragraphs.extend(declarations);
        }
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        paragraphs.join("\n")
    }

    fn comment_on(&self, name: &str) -> String {
        self.documentation.get(name).map_or_else(String::new, |documentation| comment(&documentation.text))
    }

    fn function(&self, index: usize, name: &str) -> String {
        let function = &self.functions[index];
        let documentation = self.documentation.get(&self.function_names[index]);
        let parameter = |(position, &ty): (usize, _)| {
            let name = documentation.and_then(|documentation| documentation.parameters.get(position));
            format!("{}: {}", name.map_or("_", String::as_str), self.written(ty))
        };
        let parameters = commas(function.parameters.iter().enumerate().map(parameter));
        format!("pub fn {name}({parameters}) -> {} = builtin\n", self.written(function.result))
    }

    fn declaration(&self, declared: Declared) -> String {
        let head = declared.name.to_owned() + &self.bracketed(declared.arguments);
        let record = |variant: &Variant| {
            let field = |(label, &ty): (&&str, _)| format!("{}: {}", written_label(label), self.written(ty));
            format!("{{{}}}", commas(variant.labels.iter().zip(variant.fields).map(field)))
        };
        if declared.is_record {
            return format!("pub type {head} = {}\n", record(&declared.variants[0]));
        }
        let alternative = |variant: &Variant| match (variant.labels, variant.fields) {
            (_, []) => variant.name.to_owned(),
            ([], fields) => format!("{}({})", variant.name, self.listed(fields)),
            _ => format!("{}({})", variant.name, record(variant)),
        };
        match declared.variants {
            [] => format!("pub data {head}\n"),
            variants => format!(
                "pub data {head} = {}\n",
                variants.iter().map(alternative).collect::<Vec<_>>().join(" | ")
            ),
        }
    }

    pub fn written(&self, ty: TypeRef) -> String {
        match ty.form() {
            Form::Any => "Any".to_owned(),
            Form::Int => "Int".to_owned(),
            Form::Float => "Float".to_owned(),
            Form::String => "String".to_owned(),
            Form::Tuple(components) => format!("({})", self.listed(components)),
            Form::Function(parameters, result) => {
                format!("fn({}) -> {}", self.listed(parameters), self.written(result))
            }
            Form::Standard { module: "prelude", name, arguments } => {
                name.to_owned() + &self.bracketed(arguments)
            }
            Form::Standard { module, name, arguments } => {
                format!("{module}.{name}{}", self.bracketed(arguments))
            }
            Form::Object { id, name } => {
                self.object_index(id, name).map_or(name(), |index| &self.object_names[index]).to_owned()
            }
            Form::Declared(declared) => declared.name.to_owned() + &self.bracketed(declared.arguments),
            Form::Parameter(index) => format!("t{index}"),
        }
    }

    fn listed(&self, types: &[TypeRef]) -> String {
        commas(types.iter().map(|&ty| self.written(ty)))
    }

    fn bracketed(&self, arguments: &[TypeRef]) -> String {
        if arguments.is_empty() { String::new() } else { format!("[{}]", self.listed(arguments)) }
    }
}

fn comment(text: &str) -> String {
    let line = |line: &str| format!("/// {line}").trim_end().to_owned() + "\n";
    crate::source::normalize(text).lines().map(line).collect()
}

fn written_label(label: &str) -> String {
    let is_plain = label.is_ascii() && is_name(label, false) && !is_reserved(label);
    if is_plain { label.to_owned() } else { quoted(label) }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
