//! Checks that Rust types describe themselves consistently.

use std::any::TypeId;

use rustc_hash::FxHashSet;

use super::require_upper_name;
use crate::{
    diagnostic::Code,
    engine::{
        Error,
        convert::{Declared, Form, TypeRef, Variant},
    },
};

/// Every type that these mention, each one checked to be described consistently.
pub(in crate::engine) fn reachable(roots: &[TypeRef]) -> Result<Vec<Form>, Error> {
    let mut seen = FxHashSet::default();
    let mut pending = roots.to_vec();
    let mut forms = Vec::new();
    while let Some(ty) = pending.pop() {
        if seen.insert(ty.id) {
            let form = ty.form();
            require_finite(ty, &mut Vec::new())?;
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

pub(super) fn generic_form(declared: Declared) -> Option<Declared> {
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

/// Whether the two Rust types have one CTS type.
pub(in crate::engine) fn is_same_type(one: TypeRef, other: TypeRef) -> Result<bool, Error> {
    if one.form().may_recur() || one.form().arguments().next().is_some() {
        reachable(&[one])?;
    }
    Ok(is_instance(one, other, &[]))
}

fn is_instance(ty: TypeRef, pattern: TypeRef, arguments: &[TypeRef]) -> bool {
    if let (Form::Parameter(index), false) = (pattern.form(), arguments.is_empty()) {
        return arguments.get(index).is_some_and(|&argument| is_instance(ty, argument, &[]));
    }
    let mut parts = ty.form().arguments().zip(pattern.form().arguments());
    ty.form().has_head_of(pattern.form())
        && parts.all(|(part, pattern)| is_instance(part, pattern, arguments))
}

/// A transparent type has no name in scripts by which it could refer to itself.
fn require_finite(ty: TypeRef, around: &mut Vec<TypeId>) -> Result<(), Error> {
    if around.contains(&ty.id) {
        return Err(Error::new(Code::BadType, "a transparent or mapped type cannot hold itself"));
    }
    around.push(ty.id);
    ty.form().arguments().try_for_each(|argument| require_finite(argument, around))?;
    around.pop();
    Ok(())
}
