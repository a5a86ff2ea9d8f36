//! Renaming by namespace (Namespaces in XML 1.0), to the prefixes that the caller chose.
//!
//! The `xmlns` attributes are renamed along, so the result still prints as the same document.

use std::{
    borrow::Cow,
    collections::{HashMap, HashSet},
};

use super::lexical::{Checked, Malformed, Problem, Step, is_name};
use crate::builtin::{
    Machine,
    document::excerpt,
    values::{Outcome, Values},
};

const XML_URI: &str = "http://www.w3.org/XML/1998/namespace";

/// A URI, by its place among those seen.
type Namespace = usize;

/// The empty URI, of names that are in no namespace.
const NONE: Namespace = 0;

/// What an open element has to undo.
struct Scope {
    declared: usize,
    default_in_result: Namespace,
}

pub struct Namespaces<'t, M: Machine> {
    by_uri: HashMap<Box<str>, Namespace>,
    /// Each namespace's URI, and the caller's prefix for it.
    uris: Vec<(M::Value, Option<&'t str>)>,
    /// The caller's prefixes without their final underscores, and one more than the most that they end in.
    claimed: HashMap<&'t str, usize>,
    /// What the document's prefixes stand for here; `""` is the default.
    bindings: HashMap<&'t str, Namespace>,
    /// The prefixes that the open elements declare, with what each stood for before.
    declared: Vec<(&'t str, Option<Namespace>)>,
    scopes: Vec<Scope>,
    default_in_result: Namespace,
}

impl<'t, M: Machine> Namespaces<'t, M> {
    /// `wanted` is a list of prefixes with their URIs. Of several for one URI, the first counts.
    pub fn new(machine: &mut M, wanted: &'t M::Value) -> Step<M, Self> {
        let mut namespaces = Namespaces {
            by_uri: HashMap::new(),
            uris: Vec::new(),
            claimed: HashMap::new(),
            bindings: HashMap::new(),
            declared: Vec::new(),
            scopes: Vec::new(),
            default_in_result: NONE,
        };
        for (prefix, uri) in [("", ""), ("xml", XML_URI)] {
            let namespace = machine.string(uri).and_then(|uri| namespaces.intern(machine, &uri));
            namespaces.bindings.insert(prefix, namespace.map_err(Problem::Stop)?);
        }
        for pair in M::elements(wanted) {
            let (prefix, uri) = (M::as_str(&M::fields(pair)[0]), &M::fields(pair)[1]);
            machine.scan(prefix.len()).map_err(Problem::Stop)?;
            let is_reserved = prefix == "xmlns" || (prefix == "xml" && M::as_str(uri) != XML_URI);
            if is_reserved || prefix.contains(':') || !(prefix.is_empty() || is_name(prefix)) {
                let cause = format!("\"{}\" cannot be the prefix of a namespace", excerpt(prefix));
                return Err(Malformed::at(prefix, cause).into());
            }
            let namespace = namespaces.intern(machine, uri).map_err(Problem::Stop)?;
            namespaces.uris[namespace].1.get_or_insert(prefix);
            let stem = prefix.trim_end_matches('_');
            let underscores = namespaces.claimed.entry(stem).or_default();
            *underscores = (*underscores).max(prefix.len() - stem.len() + 1);
        }
        Ok(namespaces)
    }

    fn intern(&mut self, machine: &mut M, uri: &M::Value) -> Outcome<M, Namespace> {
        machine.scan(M::as_str(uri).len())?;
        if let Some(&known) = self.by_uri.get(M::as_str(uri)) {
            return Ok(known);
        }
        self.by_uri.insert(M::as_str(uri).into(), self.uris.len());
        machine.push(&mut self.uris, (uri.clone(), None))?;
        Ok(self.uris.len() - 1)
    }

    /// Opens an element: renames its attributes, and gives its new tag.
    pub fn enter(
        &mut self,
        machine: &mut M,
        tag: &'t str,
        labels: &mut Vec<Cow<'t, str>>,
        values: &mut Vec<M::Value>,
    ) -> Step<M, Cow<'t, str>> {
        let first_declared = self.declared.len();
        self.scopes.push(Scope { declared: first_declared, default_in_result: self.default_in_result });
        let mut plain = Vec::new();
        let mut prefixes = HashSet::new();
        for (label, value) in labels.drain(..).zip(values.drain(..)) {
            let Cow::Borrowed(label) = label else { unreachable!("names are as written until here") };
            let prefix = match split(label)? {
                ("xmlns", prefix) => prefix,
                ("", "xmlns") => "",
                _ => {
                    plain.push((label, value));
                    continue;
                }
            };
            if !prefixes.insert(prefix) {
                return Err(
                    Malformed::at(label, format!("the attribute `{}` is repeated", excerpt(label))).into()
                );
            }
            let namespace = self.intern(machine, &value).map_err(Problem::Stop)?;
            let before = self.bindings.insert(prefix, namespace);
            machine.push(&mut self.declared, (prefix, before)).map_err(Problem::Stop)?;
        }
        let mut renamed = HashSet::new();
        for &(written, _) in &self.declared[first_declared..] {
            let namespace = self.bindings[written];
            let prefix = self.prefix_in_result(written, namespace);
            if !prefix.is_empty() && namespace != NONE && renamed.insert(prefix.clone()) {
                labels.push(format!("xmlns:{prefix}").into());
                values.push(self.uris[namespace].0.clone());
            }
        }
        for (label, value) in plain {
            // The default namespace does not apply to attributes.
            labels.push(if label.contains(':') { self.rename(label)?.0 } else { label.into() });
            values.push(value);
        }
        let (name, namespace) = self.rename(tag)?;
        if !name.contains(':') && std::mem::replace(&mut self.default_in_result, namespace) != namespace {
            labels.push("xmlns".into());
            values.push(self.uris[namespace].0.clone());
        }
        machine
            .scan(name.len() + labels.iter().map(|label| label.len()).sum::<usize>())
            .map_err(Problem::Stop)?;
        Ok(name)
    }

    pub fn leave(&mut self) {
        let scope = self.scopes.pop().expect("an element is open");
        self.default_in_result = scope.default_in_result;
        for (prefix, before) in self.declared.drain(scope.declared..) {
            match before {
                Some(namespace) => self.bindings.insert(prefix, namespace),
                None => self.bindings.remove(prefix),
            };
        }
    }

    fn rename(&self, name: &'t str) -> Checked<(Cow<'t, str>, Namespace)> {
        let (written, local) = split(name)?;
        let bound = self.bindings.get(written).filter(|&&namespace| namespace != NONE || written.is_empty());
        let &namespace = bound.ok_or_else(|| {
            Malformed::at(name, format!("the prefix `{}` is not bound to a namespace", excerpt(written)))
        })?;
        let renamed = match &*self.prefix_in_result(written, namespace) {
            prefix if prefix == written => name.into(),
            "" => local.to_owned().into(),
            prefix => format!("{prefix}:{local}").into(),
        };
        Ok((renamed, namespace))
    }

    /// A namespace that the caller did not list keeps the document's prefix. If the caller uses that for
    /// another, it gets underscores, so that no foreign name fits the caller's schema.
    fn prefix_in_result(&self, written: &'t str, namespace: Namespace) -> Cow<'t, str> {
        match (self.uris[namespace].1, self.claimed.get(written.trim_end_matches('_'))) {
            (Some(wanted), _) => wanted.into(),
            (None, Some(&underscores)) if namespace != NONE => {
                (written.to_owned() + &"_".repeat(underscores)).into()
            }
            (None, _) => written.into(),
        }
    }
}

/// A name's prefix, empty if it has none, and the rest.
fn split(name: &str) -> Checked<(&str, &str)> {
    match name.split_once(':') {
        None => Ok(("", name)),
        Some((prefix, local)) if !prefix.is_empty() && is_name(local) && !local.contains(':') => {
            Ok((prefix, local))
        }
        Some(_) => {
            Err(Malformed::at(name, format!("`{}` is not a prefix, a colon and a name", excerpt(name))))
        }
    }
}
