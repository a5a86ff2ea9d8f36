//! `#[derive(ctsc::Data)]`. The `ctsc` crate documents and re-exports it.

mod model;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, parse_macro_input, parse_quote};

use crate::model::{Form, Model, Variant};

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
    let name = &model.name;

    let arguments = generics.type_params().map(|parameter| &parameter.ident);
    let placeholders = (0..generics.type_params().count()).map(|index| quote!(__ctsc::Parameter<#index>));
    let constructor = match model.form {
        Form::Record => quote!(record),
        Form::Datatype => quote!(datatype),
    };
    let descriptions = model.variants.iter().map(describe);
    let writes = model.variants.iter().enumerate().map(|(index, variant)| write(index, variant));
    let reads = model.variants.iter().enumerate().map(|(index, variant)| read(index, variant));

    quote! {
        const _: () = {
            use ::ctsc::__derive as __ctsc;

            #[automatically_derived]
            impl #impl_generics ::ctsc::Data for #ident #type_generics #where_clause {
                const SHAPE: __ctsc::Shape<Self> = __ctsc::Shape::#constructor(
                    #name,
                    __ctsc::TypeRef::of::<#ident<#(#placeholders),*>>(),
                    const { &[#(__ctsc::TypeRef::of::<#arguments>()),*] },
                    const { &[#(#descriptions),*] },
                );

                fn write<'heap>(
                    self,
                    __writer: &mut __ctsc::Writer<'heap, '_>,
                ) -> ::core::result::Result<__ctsc::Written<'heap, Self>, ::ctsc::Error> {
                    match self { #(#writes)* }
                }

                fn read<'heap>(
                    __value: __ctsc::Unread<'heap, Self>,
                    __reader: &mut __ctsc::Reader<'heap, '_>,
                ) -> ::core::result::Result<Self, ::ctsc::Error> {
                    let __opened = __reader.open(__value)?;
                    match __opened.variant() {
                        #(#reads)*
                        _ => ::core::unreachable!("`open` gives one of the described variants"),
                    }
                }
            }
        };
    }
}

fn describe(variant: &Variant) -> TokenStream {
    let name = &variant.name;
    let labels = variant.fields.iter().filter_map(|field| field.label.as_ref());
    let types = variant.fields.iter().map(|field| &field.ty);
    quote!(__ctsc::Variant {
        name: #name,
        labels: &[#(#labels),*],
        fields: const { &[#(__ctsc::TypeRef::of::<#types>()),*] },
    })
}

fn write(index: usize, variant: &Variant) -> TokenStream {
    let path = &variant.path;
    let members = variant.fields.iter().map(|field| &field.member);
    let bindings: Vec<_> = (0..variant.fields.len()).map(|place| format_ident!("__field{place}")).collect();
    quote!(#path { #(#members: #bindings),* } => {
        let __fields = [#(__writer.field(#bindings)?),*];
        __writer.variant(#index, &__fields)
    })
}

fn read(index: usize, variant: &Variant) -> TokenStream {
    let path = &variant.path;
    let members = variant.fields.iter().map(|field| &field.member);
    let places = 0..variant.fields.len();
    quote!(#index => ::core::result::Result::Ok(#path { #(#members: __reader.field(&__opened, #places)?),* }),)
}
