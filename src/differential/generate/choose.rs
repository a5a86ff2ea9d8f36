//! Chooses types: new ones, narrower ones, near misses, and what `is` tests for.

use super::{
    Generator,
    types::{Field, INT, Type, joined},
};
use crate::types::{MAX_INT, MIN_INT};

pub const LABELS: &[&str] = &["a", "b", "kind", "x", "y", "z"];
const WORDS: &[&str] = &["", "a", "b", "ab", "é"];

impl Generator {
    pub(super) fn new_type(&mut self, depth: usize) -> Type {
        let part = |this: &mut Self| match this.chance(45) {
            true => this.pick(&this.palette.clone()),
            false => this.new_type(depth - 1),
        };
        let parts =
            |this: &mut Self, count| (0..this.random.usize(count)).map(|_| part(this)).collect::<Vec<_>>();
        match self.random.usize(if depth == 0 { 0..14 } else { 3..34 }) {
            0..=3 => INT,
            4..=6 => Type::Float,
            7 => Type::String(None),
            8 => Type::named("Bool", []),
            9 => self.narrower(&INT).unwrap_or(INT),
            10 => Type::Any,
            11 => self.pick(&[Type::Tuple(Vec::new()), Type::named("Ordering", []), Type::String(None)]),
            12 | 13 => Type::named(self.pick(&["Nat", "Even", "Odd", "Tree", "Tree", "Nested"]), []),
            14..=16 => Type::Tuple(parts(self, 2..=3)),
            17..=19 => Type::named("List", [part(self)]),
            20 => Type::named("Option", [part(self)]),
            21 => Type::named("Result", parts(self, 2..=2)),
            22..=25 => {
                let mut labels = LABELS.to_vec();
                self.random.shuffle(&mut labels);
                let fields = labels.into_iter().zip(parts(self, 1..=3));
                let field =
                    |(label, ty): (&str, _)| Field { label: label.into(), optional: self.chance(15), ty };
                Type::Record(fields.map(field).collect())
            }
            26 | 27 => Type::Function(parts(self, 1..=3)),
            28..=30 => Type::union(parts(self, 2..=3)),
            _ if self.has("codata") => Type::named("Flow", [part(self)]),
            _ if self.has("dict") => Type::named("dict.Dict", parts(self, 2..=2)),
            _ if self.has("array") => Type::named("array.Array", [part(self)]),
            _ => Type::named("List", [INT]),
        }
    }

    /// A type that is likely to have variables and uses here.
    pub(super) fn familiar_type(&mut self) -> Type {
        if !self.locals.is_empty() && self.chance(50) {
            return self.locals[self.random.usize(..self.locals.len())].1.clone();
        }
        self.palette[self.random.usize(..self.palette.len())].clone()
    }

    pub(super) fn is_testable(&self, ty: &Type) -> bool {
        self.definitions.is_testable(ty, self.has("function-tests"))
    }

    pub(super) fn testable_type(&mut self) -> Type {
        Some(self.familiar_type()).filter(|ty| self.is_testable(ty)).unwrap_or(INT)
    }

    /// A subtype that lacks some value of `ty`.
    pub(super) fn narrower(&mut self, ty: &Type) -> Option<Type> {
        match ty {
            Type::Any => return Some(self.pick(&self.palette.clone())).filter(|ty| *ty != Type::Any),
            Type::Named(_, parts) if !parts.is_empty() && self.is_testable(ty) && self.chance(50) => {
                let index = self.random.usize(..parts.len());
                return self.narrower_part(ty, index);
            }
            _ => {}
        }
        let mut members = self.definitions.members(ty);
        members.iter().all(|member| member.head().is_some()).then_some(())?;
        let chosen = self.pick(&members);
        let alike = members.iter().filter(|member| member.head() == chosen.head()).count();
        if alike < members.len() && self.chance(60) {
            let keep = self.chance(60);
            members.retain(|member| (member.head() == chosen.head()) == keep);
            return Some(Type::union(members));
        }
        let narrowed = self.narrower_member(&chosen).filter(|_| alike == 1)?;
        let keep_others = self.chance(40);
        members.retain(|member| keep_others && *member != chosen);
        Some(Type::union(members.into_iter().chain([narrowed])))
    }

    fn narrower_part(&mut self, ty: &Type, index: usize) -> Option<Type> {
        Some(ty.with_part(index, &self.narrower(ty.parts()[index])?))
    }

    fn narrower_member(&mut self, ty: &Type) -> Option<Type> {
        match ty {
            &Type::Int(low, high) => {
                let (one, other) = (self.int(low, high), self.int(low, high));
                let range = self.pick(&[(low, one), (one, high), (one.min(other), one.max(other))]);
                (range != (low, high)).then_some(Type::Int(range.0, range.1))
            }
            Type::String(None) => {
                Some(Type::union((0..2).map(|_| Type::String(Some(self.pick(WORDS).to_owned())))))
            }
            Type::Record(fields) if fields.is_empty() || self.chance(40) => {
                let label = self.pick(LABELS);
                let mut fields = fields.clone();
                match fields.iter_mut().find(|field| field.label == label) {
                    Some(field) => std::mem::take(&mut field.optional).then_some(())?,
                    None => fields.push(Field { label: label.into(), optional: self.chance(30), ty: INT }),
                }
                Some(Type::Record(fields))
            }
            Type::Tuple(_) | Type::Cell(..) | Type::Record(_) => {
                let index = self.random.choice(0..ty.parts().len())?;
                self.narrower_part(ty, index)
            }
            Type::Function(parts) => self.narrower_part(ty, parts.len() - 1),
            _ => None,
        }
    }

    /// A type that differs from `ty` in one place, and so has values outside it.
    pub(super) fn near_miss(&mut self, ty: &Type) -> Type {
        let index = self.random.choice(0..ty.parts().len());
        match (ty, index) {
            (&Type::Int(_, high), _) if high < MAX_INT && self.chance(60) => Type::Int(high + 1, high + 1),
            (&Type::Int(low, _), _) if low > MIN_INT => Type::Int(low - 1, low - 1),
            (Type::String(Some(text)), _) => Type::String(Some(format!("{text}a"))),
            (Type::Record(fields), Some(index)) if self.chance(40) => {
                Type::Record([&fields[..index], &fields[index + 1..]].concat())
            }
            (Type::Function(parts), Some(index)) if index + 1 < parts.len() => {
                self.narrower_part(ty, index).unwrap_or(INT)
            }
            (_, Some(index)) => ty.with_part(index, &self.near_miss(ty.parts()[index])),
            _ => self.familiar_type(),
        }
    }

    /// A testable type that some values of `ty` are likely to have, and some not.
    pub(super) fn test_type(&mut self, ty: &Type) -> Type {
        let narrower = self.narrower(ty).filter(|narrower| self.is_testable(narrower) && self.chance(90));
        narrower.unwrap_or_else(|| self.testable_type())
    }

    /// Likewise, in the parts of the language of types that the model lacks.
    pub(super) fn written_test(&mut self, ty: &Type, depth: usize) -> String {
        let inner = |this: &mut Self, ty: &Type| this.written_test(ty, depth - 1);
        match (if depth == 0 { 9 } else { self.random.usize(..10) }, ty) {
            (0, _) => format!("!{}", inner(self, ty)),
            (1 | 2, _) => {
                format!("({} {} {})", inner(self, ty), self.pick(&["|", "&", "\\"]), inner(self, ty))
            }
            (3..=7, Type::Named(name, parts)) if name == "List" => {
                let items = (0..self.random.usize(1..=3)).map(|_| match self.chance(15) {
                    true => format!("..[{}, Any]*", inner(self, &parts[0])),
                    false => format!("({}){}", inner(self, &parts[0]), self.pick(&["", "*", "*", "+", "?"])),
                });
                format!("[{}]", joined(items, ", "))
            }
            (3..=7, Type::Named(name, _)) if name == "Flow" => "Flow[Any]".to_owned(),
            (3..=7, Type::Tuple(parts)) => {
                format!("({})", joined(parts.iter().map(|part| inner(self, part)), ", "))
            }
            (3..=5, Type::Function(parts)) => {
                format!("(fn({}) -> Any)", vec!["Never"; parts.len() - 1].join(", "))
            }
            _ => self.test_type(ty).to_string(),
        }
    }
}
