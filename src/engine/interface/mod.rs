//! The host's functions and types, and the CTS declarations that stand for them.

mod text;
mod validate;

use std::{any::TypeId, collections::BTreeSet};

use rustc_hash::FxHashMap;

use self::validate::generic_form;
pub(super) use self::validate::{is_same_type, reachable};
use super::{
    Error,
    convert::{Declared, Form, TypeRef},
    dispatch::Registered,
};
use crate::{
    check::resolve::{HostInterface, SourceFile},
    diagnostic::Code,
};

const RESERVED: &str = "_ as assert case else exists fn forall if import in is let pub refute type";
const TAKEN_TYPES: &str = "Any Never Int Float String Bool List Option Result Ordering";

#[derive(Clone, Default)]
pub(super) struct Interface {
    /// That of a function in a module is `module.name`.
    pub function_names: Vec<String>,
    pub functions: Vec<Registered>,
    pub object_names: Vec<String>,
    objects: Vec<TypeId>,
    /// The generic form of each struct and enum, by name.
    declared: FxHashMap<&'static str, Declared>,
    declared_names: Vec<&'static str>,
    imports: BTreeSet<&'static str>,
    /// By the name of a function or a type.
    documentation: FxHashMap<String, Documentation>,
}

#[derive(Clone)]
struct Documentation {
    text: String,
    /// A name for each parameter, or none.
    parameters: Vec<String>,
}

impl Interface {
    /// What scripts are compiled against, if the host offers anything.
    pub fn declarations(&self) -> Option<HostInterface> {
        let (name, text) = ("<host>".to_owned(), self.text());
        (!text.is_empty()).then(|| HostInterface {
            file: SourceFile { identity: String::new(), name, text: text.into() },
            functions: self.function_names.clone(),
            objects: self.object_names.clone(),
            stand_ins: None,
        })
    }

    pub fn document(&mut self, name: &str, parameters: &[&str], text: &str) -> Result<(), Error> {
        let arity = match self.function_names.iter().position(|known| known == name) {
            Some(index) => self.functions[index].parameters.len(),
            None if self.has_type(name) => 0,
            None => {
                return Err(Error::new(
                    Code::UnknownName,
                    format!("the host has no function or type `{name}`"),
                ));
            }
        };
        if ![0, arity].contains(&parameters.len()) {
            let message = format!("`{name}` has {arity} parameter(s), not {}", parameters.len());
            return Err(Error::new(Code::Arity, message));
        }
        for (position, parameter) in parameters.iter().enumerate() {
            require_lower_name(parameter)?;
            if parameters[..position].contains(parameter) {
                return Err(Error::new(Code::Duplicate, format!("two parameters are named `{parameter}`")));
            }
        }
        let parameters = parameters.iter().map(ToString::to_string).collect();
        self.documentation.insert(name.to_owned(), Documentation { text: text.to_owned(), parameters });
        Ok(())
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
        Ok(())
    }

    pub fn add_function(&mut self, name: &str, function: Registered) -> Result<(), Error> {
        name.splitn(2, '.').try_for_each(require_lower_name)?;
        if self.function_names.iter().any(|known| known == name) {
            return Err(Error::new(
                Code::Duplicate,
                format!("a host function `{name}` is already registered"),
            ));
        }
        let signature: Vec<_> = function.parameters.iter().copied().chain([function.result]).collect();
        self.add_types(&signature)?;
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
            self.declared_names.push(declared.name);
            self.declared.insert(declared.name, declared);
        }
        Ok(())
    }

    fn has_type(&self, name: &str) -> bool {
        self.declared.contains_key(name) || self.object_names.iter().any(|known| known == name)
    }

    fn require_new_type(&self, name: &str) -> Result<(), Error> {
        require_upper_name(name)?;
        if self.has_type(name) || TAKEN_TYPES.split(' ').any(|known| known == name) {
            return Err(duplicate_type(name));
        }
        Ok(())
    }
}

pub(super) fn is_name(text: &str, upper_case: bool) -> bool {
    text.starts_with(|first: char| {
        (first.is_alphabetic() || first == '_') && first.is_uppercase() == upper_case
    }) && text.chars().all(|next| next.is_alphanumeric() || next == '_')
}

fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name)
}

fn require_lower_name(name: &str) -> Result<(), Error> {
    if is_name(name, false) && !is_reserved(name) {
        return Ok(());
    }
    Err(Error::new(Code::Syntax, format!("`{name}` is not a lower-case name that a script could use")))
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
