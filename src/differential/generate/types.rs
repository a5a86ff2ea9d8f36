//! The generator's own model of types, which shares nothing with the checker's. Its subtyping is sound and
//! incomplete, and each of its types has a value.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::types::{MAX_INT, MIN_INT};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Any,
    Int(i64, i64),
    Float,
    /// One string, or all.
    String(Option<String>),
    Tuple(Vec<Type>),
    Cell(String, Vec<Type>),
    Named(String, Vec<Type>),
    Record(Vec<Field>),
    /// The parameters and then the result.
    Function(Vec<Type>),
    Union(Vec<Type>),
    /// A type parameter of the program. A variable of that type is in scope wherever it is.
    Rigid(String),
    /// What a form writes as `'a`.
    Unknown(char),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub label: String,
    pub optional: bool,
    pub ty: Type,
}

/// Types with different heads share no value.
#[derive(Clone, Copy, PartialEq)]
pub enum Head<'a> {
    Int,
    Float,
    String,
    Tuple(usize),
    Cell(&'a str),
    Nominal(&'a str),
    Record,
    Function(usize),
}

pub const INT: Type = Type::Int(MIN_INT, MAX_INT);

pub type Substitution = FxHashMap<char, Type>;

impl Type {
    pub fn named(name: &str, arguments: impl Into<Vec<Type>>) -> Type {
        Type::Named(name.to_owned(), arguments.into())
    }

    pub fn union(types: impl IntoIterator<Item = Type>) -> Type {
        let mut members = Vec::new();
        for ty in types {
            for member in if let Type::Union(inner) = ty { inner } else { vec![ty] } {
                if !members.contains(&member) {
                    members.push(member);
                }
            }
        }
        match members.len() {
            _ if members.contains(&Type::Any) => Type::Any,
            1 => members.remove(0),
            _ => Type::Union(members),
        }
    }

    /// For a member of a union; `None` if its values may have any head.
    pub fn head(&self) -> Option<Head<'_>> {
        Some(match self {
            Type::Int(..) => Head::Int,
            Type::Float => Head::Float,
            Type::String(_) => Head::String,
            Type::Tuple(parts) => Head::Tuple(parts.len()),
            Type::Cell(name, _) => Head::Cell(name),
            Type::Named(name, _) => Head::Nominal(name),
            Type::Record(_) => Head::Record,
            Type::Function(parts) => Head::Function(parts.len() - 1),
            Type::Any | Type::Union(_) | Type::Rigid(_) | Type::Unknown(_) => return None,
        })
    }

    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Tuple(parts)
            | Type::Cell(_, parts)
            | Type::Named(_, parts)
            | Type::Function(parts)
            | Type::Union(parts) => parts.iter().collect(),
            Type::Record(fields) => fields.iter().map(|field| &field.ty).collect(),
            _ => Vec::new(),
        }
    }

    /// The same type, with what `change` makes of each part and its index.
    pub fn map(&self, mut change: impl FnMut(usize, &Type) -> Type) -> Type {
        let parts = self.parts().into_iter().enumerate().map(|(index, part)| change(index, part));
        match self {
            Type::Tuple(_) => Type::Tuple(parts.collect()),
            Type::Cell(name, _) => Type::Cell(name.clone(), parts.collect()),
            Type::Named(name, _) => Type::Named(name.clone(), parts.collect()),
            Type::Function(_) => Type::Function(parts.collect()),
            Type::Union(_) => Type::union(parts),
            Type::Record(fields) => Type::Record(
                fields.iter().zip(parts).map(|(field, ty)| Field { ty, ..field.clone() }).collect(),
            ),
            _ => self.clone(),
        }
    }

    pub fn with_part(&self, index: usize, new: &Type) -> Type {
        self.map(|at, old| if at == index { new.clone() } else { old.clone() })
    }

    pub fn replace(&self, old: &Type, new: &Type) -> Type {
        if self == old { new.clone() } else { self.map(|_, part| part.replace(old, new)) }
    }

    pub fn substitute(&self, known: &Substitution) -> Type {
        match self {
            Type::Unknown(name) => known.get(name).unwrap_or(self).clone(),
            _ => self.map(|_, part| part.substitute(known)),
        }
    }

    /// Gives each unknown the part of `goal` that stands in its place.
    pub fn align(&self, goal: &Type, known: &mut Substitution) {
        match self {
            Type::Unknown(name) => _ = known.entry(*name).or_insert_with(|| goal.clone()),
            _ if self.head().is_some() && self.head() == goal.head() => {
                self.parts().into_iter().zip(goal.parts()).for_each(|(own, part)| own.align(part, known));
            }
            _ => {}
        }
    }
}

pub fn joined<T: fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Any => write!(out, "Any"),
            Type::Int(MIN_INT, MAX_INT) => write!(out, "Int"),
            Type::Int(low, high) if low == high => write!(out, "{low}"),
            Type::Int(MIN_INT, high) => write!(out, "(..={high})"),
            Type::Int(low, MAX_INT) => write!(out, "({low}..)"),
            Type::Int(low, high) => write!(out, "{low}..={high}"),
            Type::Float => write!(out, "Float"),
            Type::String(None) => write!(out, "String"),
            Type::String(Some(text)) => write!(out, "\"{text}\""),
            Type::Tuple(parts) => write!(out, "({})", joined(parts, ", ")),
            Type::Cell(name, parts) | Type::Named(name, parts) if parts.is_empty() => write!(out, "{name}"),
            Type::Cell(name, parts) => write!(out, "{name}({})", joined(parts, ", ")),
            Type::Named(name, parts) => write!(out, "{name}[{}]", joined(parts, ", ")),
            Type::Record(fields) => write!(out, "{{{}}}", joined(fields, ", ")),
            Type::Function(parts) => {
                let (result, parameters) = parts.split_last().expect("a function has a result");
                write!(out, "(fn({}) -> {result})", joined(parameters, ", "))
            }
            Type::Union(members) => write!(out, "({})", joined(members, " | ")),
            Type::Rigid(name) => write!(out, "{name}"),
            Type::Unknown(name) => write!(out, "'{name}"),
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}: {}", self.label, if self.optional { "?" } else { "" }, self.ty)
    }
}

/// A covariant type whose parameters are `'a` and `'b`. Its first alternative does not lead back to it.
#[derive(Clone)]
pub struct Definition {
    pub is_codata: bool,
    pub alternatives: Vec<Type>,
}

/// A name that is not defined here is opaque.
#[derive(Clone, Default)]
pub struct Definitions(pub FxHashMap<String, Definition>);

impl Definitions {
    fn unfold(&self, ty: &Type, codata: bool) -> Option<Vec<Type>> {
        match ty {
            Type::Union(members) => Some(members.clone()),
            Type::Named(name, arguments) => {
                let definition = self.0.get(name).filter(|found| codata || !found.is_codata)?;
                let known = ('a'..).zip(arguments.iter().cloned()).collect();
                Some(definition.alternatives.iter().map(|member| member.substitute(&known)).collect())
            }
            _ => None,
        }
    }

    fn flatten(&self, ty: &Type, codata: bool) -> Vec<Type> {
        match self.unfold(ty, codata) {
            Some(members) => members.iter().flat_map(|member| self.flatten(member, codata)).collect(),
            None => vec![ty.clone()],
        }
    }

    /// Types whose union is `ty`.
    pub fn members(&self, ty: &Type) -> Vec<Type> {
        self.flatten(ty, false)
    }

    /// The ways to build and to match `ty`: its members, with the constructors of codata, which are not types.
    pub fn alternatives(&self, ty: &Type) -> Vec<Type> {
        self.flatten(ty, true)
    }

    pub fn is_subtype(&self, small: &Type, large: &Type) -> bool {
        self.includes(large, small, &mut Vec::new())
    }

    fn includes(&self, large: &Type, small: &Type, assumed: &mut Vec<(Type, Type)>) -> bool {
        if small == large || *large == Type::Any {
            return true;
        }
        let same_head = small.head().is_some() && small.head() == large.head();
        if !same_head {
            if let Some(members) = self.unfold(small, false) {
                let goal = (large.clone(), small.clone());
                if assumed.contains(&goal) {
                    return true;
                }
                assumed.push(goal);
                let holds = members.iter().all(|member| self.includes(large, member, assumed));
                assumed.pop();
                return holds;
            }
            let members = self.unfold(large, false).unwrap_or_default();
            return members.iter().any(|member| self.includes(member, small, assumed));
        }
        match (large, small) {
            (Type::Int(low, high), Type::Int(from, to)) => low <= from && to <= high,
            (Type::String(text), _) => text.is_none(),
            (Type::Record(wanted), Type::Record(given)) => wanted.iter().all(|wanted| {
                given.iter().any(|given| {
                    given.label == wanted.label
                        && (wanted.optional || !given.optional)
                        && self.includes(&wanted.ty, &given.ty, assumed)
                })
            }),
            _ => {
                let parameters = if let Type::Function(parts) = large { parts.len() - 1 } else { 0 };
                large.parts().into_iter().zip(small.parts()).enumerate().all(|(index, (large, small))| {
                    let (large, small) = if index < parameters { (small, large) } else { (large, small) };
                    self.includes(large, small, assumed)
                })
            }
        }
    }

    /// Whether `is` may test for it, leaving out function types unless `functions`.
    pub fn is_testable(&self, ty: &Type, functions: bool) -> bool {
        self.tests_within(ty, functions, &mut Vec::new())
    }

    fn tests_within<'a>(&'a self, ty: &'a Type, functions: bool, seen: &mut Vec<&'a str>) -> bool {
        let mut parts = ty.parts();
        match ty {
            Type::Rigid(_) => return false,
            Type::Function(_) if !functions => return false,
            Type::Named(name, _) if !seen.contains(&name.as_str()) => {
                let Some(definition) = self.0.get(name).filter(|found| !found.is_codata) else {
                    return false;
                };
                seen.push(name);
                parts.extend(&definition.alternatives);
            }
            _ => {}
        }
        parts.into_iter().all(|part| self.tests_within(part, functions, seen))
    }
}
