//! The attributes of a type, a variant or a field.

use syn::{Attribute, Expr, ExprLit, Ident, Lit, LitStr, Meta, MetaNameValue, Result, Type, ext::IdentExt};

#[derive(Default)]
pub struct Options {
    rename: Option<String>,
    pub transparent: bool,
    pub skip: bool,
    pub with: Option<Type>,
    pub documentation: String,
}

impl Options {
    pub fn read(attributes: &[Attribute], allowed: &[&str]) -> Result<Options> {
        let mut options = Options { documentation: documentation(attributes), ..Options::default() };
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("ctsc")) {
            attribute.parse_nested_meta(|option| {
                match allowed.iter().copied().find(|name| option.path.is_ident(name)) {
                    Some("rename") => options.rename = Some(option.value()?.parse::<LitStr>()?.value()),
                    Some("transparent") => options.transparent = true,
                    Some("skip") => options.skip = true,
                    Some("with") => {
                        let value = option.value()?;
                        let is_quoted = value.peek(LitStr);
                        options.with = Some(if is_quoted {
                            value.parse::<LitStr>()?.parse()?
                        } else {
                            value.parse()?
                        });
                    }
                    _ => return Err(option.error(format!("the options here are `{}`", allowed.join("`, `")))),
                }
                Ok(())
            })?;
        }
        Ok(options)
    }

    /// What scripts call the thing that Rust calls `ident`.
    pub fn name(&self, ident: &Ident) -> String {
        self.rename.clone().unwrap_or_else(|| ident.unraw().to_string())
    }
}

fn documentation(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(MetaNameValue {
            path,
            value: Expr::Lit(ExprLit { lit: Lit::Str(text), .. }),
            ..
        }) if path.is_ident("doc") => {
            let text = text.value();
            Some(text.strip_prefix(' ').unwrap_or(&text).to_owned())
        }
        _ => None,
    };
    attributes.iter().filter_map(line).collect::<Vec<_>>().join("\n")
}
