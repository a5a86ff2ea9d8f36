//! Reads a struct or an enum as the CTS type that it stands for.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Fields, GenericParam, Result};

use crate::options::Options;

pub struct Model {
    pub name: String,
    /// Its own, then that of its variants and fields as a list.
    pub documentation: String,
    pub form: Form,
    /// A struct has one.
    pub variants: Vec<Variant>,
}

pub enum Form {
    Record,
    Datatype,
    /// Has one field.
    Transparent,
}

pub struct Variant {
    pub name: String,
    /// How Rust builds and matches it.
    pub path: TokenStream,
    /// Those that scripts see.
    pub fields: Vec<Field>,
    pub skipped: Vec<syn::Member>,
}

pub struct Field {
    pub member: syn::Member,
    pub label: Option<String>,
    pub ty: syn::Type,
    pub mapping: Option<syn::Type>,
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
        let options = Options::read(&input.attrs, &["rename", "transparent"])?;
        let (name, documentation) = (options.name(&input.ident), options.documentation + "\n");
        let mut model = Model { name, documentation, form: Form::Datatype, variants: Vec::new() };
        match &input.data {
            Data::Struct(item) => {
                if matches!(item.fields, Fields::Named(_)) {
                    model.form = Form::Record;
                }
                model.add_variant(model.name.clone(), quote!(Self), &item.fields)?;
            }
            Data::Enum(item) => {
                for variant in &item.variants {
                    let (ident, options) = (&variant.ident, Options::read(&variant.attrs, &["rename"])?);
                    model.document(&options.name(ident), &options);
                    model.add_variant(options.name(ident), quote!(Self::#ident), &variant.fields)?;
                }
            }
            Data::Union(item) => return Err(Error::new_spanned(item.union_token, "a union has no CTS type")),
        }
        if options.transparent {
            if !matches!(input.data, Data::Struct(_)) || model.variants[0].fields.len() != 1 {
                let message = "`transparent` needs a struct with one field that is not skipped";
                return Err(Error::new_spanned(&input.ident, message));
            }
            model.form = Form::Transparent;
        }
        Ok(model)
    }

    fn add_variant(&mut self, name: String, path: TokenStream, fields: &Fields) -> Result<()> {
        let mut variant = Variant { name, path, fields: Vec::new(), skipped: Vec::new() };
        for (field, member) in fields.iter().zip(fields.members()) {
            let options = Options::read(&field.attrs, &["rename", "skip", "with"])?;
            if options.skip {
                variant.skipped.push(member);
                continue;
            }
            let label = field.ident.as_ref().map(|ident| options.name(ident));
            if let Some(label) = &label {
                self.document(label, &options);
            }
            variant.fields.push(Field { member, label, ty: field.ty.clone(), mapping: options.with });
        }
        self.variants.push(variant);
        Ok(())
    }

    fn document(&mut self, member: &str, options: &Options) {
        if !options.documentation.is_empty() {
            self.documentation += &format!("\n- `{member}`: {}", options.documentation.replace('\n', "\n  "));
        }
    }
}
