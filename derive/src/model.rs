//! Reads a struct or an enum as the CTS type that it stands for.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Fields, GenericParam, Ident, LitStr, Result, ext::IdentExt};

pub struct Model {
    pub name: String,
    pub form: Form,
    /// A struct has one.
    pub variants: Vec<Variant>,
}

pub enum Form {
    Record,
    Datatype,
}

pub struct Variant {
    pub name: String,
    /// How Rust builds and matches it.
    pub path: TokenStream,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub member: syn::Member,
    pub label: Option<String>,
    pub ty: syn::Type,
}

impl Model {
    pub fn read(input: &DeriveInput) -> Result<Model> {
        let unsupported = |parameter: &&GenericParam| !matches!(parameter, GenericParam::Type(_));
        if let Some(parameter) = input.generics.params.iter().find(unsupported) {
            return Err(Error::new_spanned(
                parameter,
                "a type that scripts use can have type parameters only",
            ));
        }
        let name = script_name(&input.ident, &input.attrs)?;
        let (form, variants) = match &input.data {
            Data::Struct(item) => {
                let form =
                    if matches!(item.fields, Fields::Named(_)) { Form::Record } else { Form::Datatype };
                (
                    form,
                    vec![Variant { name: name.clone(), path: quote!(Self), fields: fields(&item.fields)? }],
                )
            }
            Data::Enum(item) => (Form::Datatype, item.variants.iter().map(variant).collect::<Result<_>>()?),
            Data::Union(item) => return Err(Error::new_spanned(item.union_token, "a union has no CTS type")),
        };
        Ok(Model { name, form, variants })
    }
}

fn variant(variant: &syn::Variant) -> Result<Variant> {
    let ident = &variant.ident;
    Ok(Variant {
        name: script_name(ident, &variant.attrs)?,
        path: quote!(Self::#ident),
        fields: fields(&variant.fields)?,
    })
}

fn fields(fields: &Fields) -> Result<Vec<Field>> {
    let read = |(field, member): (&syn::Field, syn::Member)| {
        let label = field.ident.as_ref().map(|ident| script_name(ident, &field.attrs)).transpose()?;
        Ok(Field { member, label, ty: field.ty.clone() })
    };
    fields.iter().zip(fields.members()).map(read).collect()
}

/// The Rust name, unless `#[ctsc(rename = "…")]` gives another.
fn script_name(ident: &Ident, attributes: &[Attribute]) -> Result<String> {
    let mut name = ident.unraw().to_string();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("ctsc")) {
        attribute.parse_nested_meta(|option| {
            if !option.path.is_ident("rename") {
                return Err(option.error("the only option is `rename = \"…\"`"));
            }
            name = option.value()?.parse::<LitStr>()?.value();
            Ok(())
        })?;
    }
    Ok(name)
}
