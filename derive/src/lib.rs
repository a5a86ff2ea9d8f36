//! `#[derive(ctsc::Data)]`. The `ctsc` crate documents and re-exports it.

mod model;
mod options;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, parse_macro_input, parse_quote};

use crate::model::{Field, Form, Model, Variant};

/// Lets a struct or an enum cross between Rust and CTS; see the trait `ctsc::Data`.
#[proc_macro_derive(Data, attributes(ctsc))]
pub fn derive_data(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    Model::read(&input).map_or_else(syn::Error::into_compile_error, |model| implement(&input, &model)).into()
}

fn implement(input: &DeriveInput, model: &Model) -> TokenStream {
    let mut generics = input.generics.clone();
    for parameter in generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(::ctsc::Data));
    }
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let ident = &input.ident;
    let shape = shape(input, model);
    let writes = write(model, false);
    // The fields of a packed struct cannot be borrowed.
    let write_borrowed = (!is_packed(input)).then(|| {
        let writes = write(model, true);
        quote! {
            #[inline]
            fn write_borrowed<'heap>(
                &self,
                __writer: &mut __ctsc::Writer<'heap, '_>,
            ) -> ::core::result::Result<__ctsc::Written<'heap, Self>, ::ctsc::Error> {
                match *self { #writes }
            }
        }
    });
    let read = read(model);

    quote! {
        const _: () = {
            use ::ctsc::__derive as __ctsc;

            #[automatically_derived]
            impl #impl_generics ::ctsc::Data for #ident #type_generics #where_clause {
                const SHAPE: __ctsc::Shape<Self> = #shape;

                #[inline]
                fn write<'heap>(
                    self,
                    __writer: &mut __ctsc::Writer<'heap, '_>,
                ) -> ::core::result::Result<__ctsc::Written<'heap, Self>, ::ctsc::Error> {
                    match self { #writes }
                }

                #write_borrowed

                fn read<'heap>(
                    __value: __ctsc::Unread<'heap, Self>,
                    __reader: &mut __ctsc::Reader<'heap, '_>,
                ) -> ::core::result::Result<Self, ::ctsc::Error> {
                    #read
                }
            }
        };
    }
}

fn is_packed(input: &DeriveInput) -> bool {
    let mut lists = input.attrs.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("repr") && list.tokens.to_string().contains("packed"))
}

fn shape(input: &DeriveInput, model: &Model) -> TokenStream {
    let constructor = match model.form {
        Form::Record => quote!(record),
        Form::Datatype => quote!(datatype),
        Form::Transparent => {
            let inner = crossing_type(&model.variants[0].fields[0]);
            return quote!(__ctsc::Shape::transparent::<#inner>());
        }
    };
    let (ident, name, documentation) = (&input.ident, &model.name, model.documentation.trim());
    let arguments = input.generics.type_params().map(|parameter| &parameter.ident);
    let placeholders =
        (0..input.generics.type_params().count()).map(|index| quote!(__ctsc::Parameter<#index>));
    let descriptions = model.variants.iter().map(describe);
    quote!(__ctsc::Shape::#constructor(
        #name,
        __ctsc::TypeRef::of::<#ident<#(#placeholders),*>>(),
        const { &[#(__ctsc::TypeRef::of::<#arguments>()),*] },
        const { &[#(#descriptions),*] },
    ).documented(#documentation))
}

fn describe(variant: &Variant) -> TokenStream {
    let name = &variant.name;
    let labels = variant.fields.iter().filter_map(|field| field.label.as_ref());
    let types = variant.fields.iter().map(crossing_type);
    quote!(__ctsc::Variant {
        name: #name,
        labels: &[#(#labels),*],
        fields: const { &[#(__ctsc::TypeRef::of::<#types>()),*] },
    })
}

fn mapping(field: &Field) -> Option<TokenStream> {
    let ty = &field.ty;
    field.mapping.as_ref().map(|mapping| quote!(<#mapping as ::ctsc::Mapping<#ty>>))
}

/// The `Data` type that a field crosses as.
fn crossing_type(field: &Field) -> TokenStream {
    let ty = &field.ty;
    mapping(field).map_or_else(|| quote!(#ty), |mapping| quote!(#mapping::Data))
}

/// The arms of a `match` on the value.
fn write(model: &Model, borrowing: bool) -> TokenStream {
    let arm = |(index, variant): (usize, &Variant)| {
        let path = &variant.path;
        let members = variant.fields.iter().map(|field| &field.member);
        let mode = borrowing.then(|| quote!(ref));
        let bindings: Vec<_> =
            (0..variant.fields.len()).map(|index| format_ident!("__field{index}")).collect();
        let fields = variant.fields.iter().zip(&bindings).map(|(field, binding)| match mapping(field) {
            Some(mapping) => quote!(__writer.field(#mapping::to_script(&#binding)?)?),
            None if borrowing => quote!(__writer.borrowed_field(#binding)?),
            None => quote!(__writer.field(#binding)?),
        });
        let build = match model.form {
            Form::Transparent => quote!(let __field = #(#fields)*; __writer.transparent(__field)),
            _ => quote!(let __fields = [#(#fields),*]; __writer.variant(#index, &__fields)),
        };
        quote!(#path { #(#members: #mode #bindings,)* .. } => { #build })
    };
    model.variants.iter().enumerate().map(arm).collect()
}

fn read(model: &Model) -> TokenStream {
    let build = |variant: &Variant| {
        let (path, skipped) = (&variant.path, &variant.skipped);
        let fields = variant.fields.iter().enumerate().map(|(index, field)| {
            let member = &field.member;
            let crossed = match model.form {
                Form::Transparent => quote!(__reader.transparent(__value)?),
                _ => quote!(__reader.field(&__opened, #index)?),
            };
            match mapping(field) {
                Some(mapping) => quote!(#member: #mapping::from_script(#crossed)?),
                None => quote!(#member: #crossed),
            }
        });
        quote!(::core::result::Result::Ok(#path { #(#fields,)* #(#skipped: ::core::default::Default::default(),)* }))
    };
    if let Form::Transparent = model.form {
        return build(&model.variants[0]);
    }
    let (indices, values) = (0..model.variants.len(), model.variants.iter().map(build));
    quote! {
        let __opened = __reader.open(__value)?;
        match __opened.variant() {
            #(#indices => #values,)*
            _ => ::core::unreachable!("`open` gives one of the described variants"),
        }
    }
}
