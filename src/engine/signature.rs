//! Checks a Rust signature against a script's function.

use std::any::TypeId;

use super::{
    Analysis, Error,
    convert::{Declared, Form, TypeRef, Variant},
    interface::{Interface, reachable},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{FunctionId, Item, Origin, Owner, TypeDefinition},
    types::{Field, Type},
};

/// The module of the host's types.
const HOST: (Origin, &str) = (Origin::Host, "host");

/// Succeeds if `function` accepts all such arguments, and then returns such a result.
pub(super) fn require(
    analysis: &mut Analysis,
    interface: &Interface,
    function: FunctionId,
    parameters: &[TypeRef],
    result: TypeRef,
) -> Result<(), Error> {
    reachable(&[parameters, &[result]].concat())?;
    let mut translator = Translator { analysis, interface, open: Vec::new() };
    let (parameters, result) = (translator.translate_all(parameters)?, translator.translate(result)?);
    let declared = analysis.type_of(function);
    let wanted = analysis.checked.types.function(&parameters, result);
    if analysis.checked.types.is_subtype(declared, wanted)? {
        return Ok(());
    }
    let (declared, wanted) = (analysis.show(declared), analysis.show(wanted));
    let message = format!("the host expects this function to be a `{wanted}`");
    let diagnostic = Diagnostic::new(Code::TypeMismatch, analysis.program[function].span, message);
    Err(analysis.error(diagnostic.here(format!("it is a `{declared}`"))))
}

/// A struct or an enum that the host has not declared is spelled out, so that it matches a script's own
/// declaration of the same shape.
struct Translator<'a> {
    analysis: &'a mut Analysis,
    interface: &'a Interface,
    /// The types that are being spelled out.
    open: Vec<TypeId>,
}

impl Translator<'_> {
    fn translate(&mut self, ty: TypeRef) -> Result<Type, Error> {
        Ok(match ty.form() {
            Form::Any => Type::ANY,
            Form::Int => Type::INT,
            Form::Float => Type::FLOAT,
            Form::String => Type::STRING,
            Form::Parameter(_) => Type::NEVER,
            Form::Tuple(components) => {
                let components = self.translate_all(components)?;
                self.analysis.checked.types.tuple(&components)
            }
            Form::Function(parameters, result) => {
                let (parameters, result) = (self.translate_all(parameters)?, self.translate(result)?);
                self.analysis.checked.types.function(&parameters, result)
            }
            Form::Standard { module, name, arguments } => {
                self.named((Origin::Standard, module), name, arguments)?
            }
            Form::Object { id, name } => {
                let index = self.interface.object_index(id, name)?;
                self.named(HOST, &self.interface.object_names[index], &[])?
            }
            Form::Declared(declared) if self.interface.has_declared(declared) => {
                self.named(HOST, declared.name, declared.arguments)?
            }
            Form::Declared(declared) => self.spelled_out(ty.id, declared)?,
        })
    }

    fn translate_all(&mut self, types: &[TypeRef]) -> Result<Vec<Type>, Error> {
        types.iter().map(|&ty| self.translate(ty)).collect()
    }

    fn named(&mut self, module: (Origin, &str), name: &str, arguments: &[TypeRef]) -> Result<Type, Error> {
        let arguments = self.translate_all(arguments)?;
        let program = &self.analysis.program;
        let found = program.components.iter().flat_map(|component| &component.items).find_map(|&item| {
            let Item::Type(id) = item else { return None };
            let declaration = &program[id];
            let home = &program[declaration.module];
            let from_there = declaration.public && (home.origin, &program.names[home.name]) == module;
            (from_there && &program.names[declaration.name] == name).then_some(id)
        });
        let declaration = found.ok_or_else(|| mismatch(format!("nothing in the program is a `{name}`")))?;
        let types = &mut self.analysis.checked.types;
        Ok(match program[declaration].definition {
            TypeDefinition::Opaque(_) => types.nominal(declaration, &arguments),
            _ => types.named(declaration, &arguments),
        })
    }

    fn spelled_out(&mut self, id: TypeId, declared: Declared) -> Result<Type, Error> {
        if self.open.contains(&id) {
            return Err(mismatch(format!("`{}` is recursive, so it needs `Engine::declare`", declared.name)));
        }
        self.open.push(id);
        let member =
            |variant| if declared.is_record { self.record(variant) } else { self.cell(declared, variant) };
        let members = declared.variants.iter().map(member).collect::<Result<Vec<_>, _>>()?;
        self.open.pop();
        Ok(self.analysis.checked.types.union_all(members))
    }

    fn record(&mut self, variant: &Variant) -> Result<Type, Error> {
        let types = self.translate_all(variant.fields)?;
        let names = &mut self.analysis.program.names;
        let field = |(label, ty): (&&str, _)| Field { label: names.intern(label), optional: false, ty };
        Ok(self.analysis.checked.types.record(variant.labels.iter().zip(types).map(field).collect(), false))
    }

    fn cell(&mut self, declared: Declared, variant: &Variant) -> Result<Type, Error> {
        let program = &self.analysis.program;
        let found = program.constructors.iter().find(|(_, known)| {
            known.owner == Owner::Shared
                && known.arity == variant.arity()
                && &program.names[known.name] == variant.name
        });
        let Some((constructor, _)) = found else {
            let (constructor, name) = (variant.name, declared.name);
            return Err(mismatch(format!(
                "the program has no constructor `{constructor}`; give it `{name}` with `Engine::declare`"
            )));
        };
        let fields = match variant.labels {
            [] => self.translate_all(variant.fields)?,
            _ => vec![self.record(variant)?],
        };
        Ok(self.analysis.checked.types.cell(constructor, &fields))
    }
}

fn mismatch(message: String) -> Error {
    Error::new(Code::TypeMismatch, message)
}
