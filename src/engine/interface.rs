//! The host's functions and types, and the CTS declarations that stand for them.

use std::{any::TypeId, collections::BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Error,
    convert::{Declared, Form, TypeRef, Variant},
    host::Registered,
};
use crate::{diagnostic::Code, term::print::quoted};

const RESERVED: &str = "_ as assert case else exists fn forall if import in is let pub refute type";
const TAKEN_TYPES: &str = "Any Never Int Float String Bool List Option Result Ordering";

#[derive(Clone, Default)]
pub(super) struct Interface {
    pub function_names: Vec<String>,
    pub functions: Vec<Registered>,
    pub object_names: Vec<String>,
    objects: Vec<TypeId>,
    /// The generic form of each struct and enum, by name.
    declared: FxHashMap<&'static str, Declared>,
    imports: BTreeSet<&'static str>,
    declarations: String,
}

impl Interface {
    /// The text of the host's module, if it has anything in it.
    pub fn text(&self) -> Option<String> {
        let imports: String = self.imports.iter().map(|module| format!("import {module}\n")).collect();
        (!self.declarations.is_empty()).then(|| imports + &self.declarations)
    }

    pub fn object_index(&self, id: TypeId, name: fn() -> &'static str) -> Result<usize, Error> {
        self.objects.iter().position(|&known| known == id).ok_or_else(|| {
            let message =
                format!("`{}` needs a name for scripts; give it one with `Engine::declare_object`", name());
            Error::new(Code::UnknownName, message)
        })
    }

    pub fn has_declared(&self, declared: Declared) -> bool {
        self.declared.get(declared.name).is_some_and(|known| known.generic.id == declared.generic.id)
    }

    pub fn add_object(&mut self, id: TypeId, name: &str) -> Result<(), Error> {
        self.require_new_type(name)?;
        if let Some(index) = self.objects.iter().position(|&known| known == id) {
            let message = format!("this Rust type is already declared, as `{}`", self.object_names[index]);
            return Err(Error::new(Code::Duplicate, message));
        }
        self.objects.push(id);
        self.object_names.push(name.to_owned());
        self.declarations += &format!("pub type {name} = builtin\n");
        Ok(())
    }

    pub fn add_function(&mut self, name: &str, function: Registered) -> Result<(), Error> {
        if !is_name(name, false) || RESERVED.split(' ').any(|word| word == name) {
            return Err(Error::new(
                Code::Syntax,
                format!("`{name}` is not a lower-case name that a script could call"),
            ));
        }
        if self.function_names.iter().any(|known| known == name) {
            return Err(Error::new(
                Code::Duplicate,
                format!("a host function `{name}` is already registered"),
            ));
        }
        let signature: Vec<_> = function.parameters.iter().copied().chain([function.result]).collect();
        self.add_types(&signature)?;
        let parameter = |&ty| format!("_: {}", self.written(ty));
        let (parameters, result) =
            (commas(function.parameters.iter().map(parameter)), self.written(function.result));
        self.declarations += &format!("pub fn {name}({parameters}) -> {result} = builtin\n");
        self.function_names.push(name.to_owned());
        self.functions.push(function);
        Ok(())
    }

    /// Declares every struct and enum that these types mention, or after an error none.
    pub fn add_types(&mut self, roots: &[TypeRef]) -> Result<(), Error> {
        let mut new: Vec<Declared> = Vec::new();
        let forms = reachable(roots)?;
        for &form in &forms {
            match form {
                Form::Object { id, name } => drop(self.object_index(id, name)?),
                Form::Declared(declared) if !self.has_declared(declared) => {
                    self.require_new_type(declared.name)?;
                    match new.iter().find(|known| known.name == declared.name) {
                        Some(known) if known.generic.id == declared.generic.id => {}
                        Some(_) => return Err(duplicate_type(declared.name)),
                        None => new.extend(generic_form(declared)),
                    }
                }
                _ => {}
            }
        }
        self.imports.extend(forms.iter().filter_map(|form| match *form {
            Form::Standard { module, .. } if module != "prelude" => Some(module),
            _ => None,
        }));
        for declared in new {
            self.declarations += &self.declaration(declared);
            self.declared.insert(declared.name, declared);
        }
        Ok(())
    }

    fn require_new_type(&self, name: &str) -> Result<(), Error> {
        require_upper_name(name)?;
        let mut taken = TAKEN_TYPES.split(' ').chain(self.object_names.iter().map(String::as_str));
        if self.declared.contains_key(name) || taken.any(|known| known == name) {
            return Err(duplicate_type(name));
        }
        Ok(())
    }

    fn declaration(&self, declared: Declared) -> String {
        let head = declared.name.to_owned() + &self.bracketed(declared.arguments);
        let record = |variant: &Variant| {
            let field = |(label, &ty): (&&str, _)| format!("{}: {}", quoted(label), self.written(ty));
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

    fn written(&self, ty: TypeRef) -> String {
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

/// Every type that these mention, each one checked to be described consistently.
pub(super) fn reachable(roots: &[TypeRef]) -> Result<Vec<Form>, Error> {
    let mut seen = FxHashSet::default();
    let mut pending = roots.to_vec();
    let mut forms = Vec::new();
    while let Some(ty) = pending.pop() {
        if seen.insert(ty.id) {
            let form = ty.form();
            pending.extend(form.arguments());
            if let Form::Declared(declared) = form {
                validate(declared)?;
                pending.extend(declared.fields().chain([declared.generic]));
            }
            forms.push(form);
        }
    }
    Ok(forms)
}

fn generic_form(declared: Declared) -> Option<Declared> {
    match declared.generic.form() {
        Form::Declared(generic) => Some(generic),
        _ => None,
    }
}

/// Scripts see the generic declaration while conversions follow the instance, so the two must agree.
fn validate(declared: Declared) -> Result<(), Error> {
    let mut constructors = FxHashSet::default();
    for variant in declared.variants {
        if !declared.is_record {
            require_upper_name(variant.name)?;
        }
        let labels: FxHashSet<_> = variant.labels.iter().collect();
        if !constructors.insert(variant.name) || labels.len() < variant.labels.len() {
            let message = format!("`{}` gives one name to two variants or fields", declared.name);
            return Err(Error::new(Code::Duplicate, message));
        }
    }
    let same_variant = |(own, generic): (&Variant, &Variant)| {
        (own.name, own.labels, own.fields.len()) == (generic.name, generic.labels, generic.fields.len())
            && (own.labels.is_empty() || own.labels.len() == own.fields.len())
    };
    let is_parameter =
        |(place, ty): (usize, &TypeRef)| matches!(ty.form(), Form::Parameter(index) if index == place);
    let consistent = generic_form(declared).is_some_and(|generic| {
        Form::Declared(declared).has_head_of(Form::Declared(generic))
            && (declared.name, declared.is_record) == (generic.name, generic.is_record)
            && generic.arguments.iter().enumerate().all(is_parameter)
            && declared.variants.len() == generic.variants.len()
            && declared.variants.iter().zip(generic.variants).all(same_variant)
            && declared
                .fields()
                .zip(generic.fields())
                .all(|(own, field)| is_instance(own, field, declared.arguments))
    });
    if !consistent {
        return Err(Error::new(
            Code::BadType,
            format!("`{}` is not an instance of its generic form", declared.name),
        ));
    }
    Ok(())
}

fn is_instance(ty: TypeRef, pattern: TypeRef, arguments: &[TypeRef]) -> bool {
    if let (Form::Parameter(index), false) = (pattern.form(), arguments.is_empty()) {
        return arguments.get(index).is_some_and(|&argument| is_instance(ty, argument, &[]));
    }
    let mut parts = ty.form().arguments().zip(pattern.form().arguments());
    ty.form().has_head_of(pattern.form())
        && parts.all(|(part, pattern)| is_instance(part, pattern, arguments))
}

pub(super) fn is_name(text: &str, upper_case: bool) -> bool {
    text.starts_with(|first: char| {
        (first.is_alphabetic() || first == '_') && first.is_uppercase() == upper_case
    }) && text.chars().all(|next| next.is_alphanumeric() || next == '_')
}

fn require_upper_name(name: &str) -> Result<(), Error> {
    if is_name(name, true) {
        return Ok(());
    }
    Err(Error::new(
        Code::Syntax,
        format!("`{name}` cannot name a type or a constructor, which start in upper case"),
    ))
}

fn duplicate_type(name: &str) -> Error {
    Error::new(Code::Duplicate, format!("scripts already have a type named `{name}`; rename this one"))
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
