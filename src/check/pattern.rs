//! The values that a pattern matches, and the types of its variables.

use super::checker::Checker;
use crate::{
    term::{Owner, PatternId, PatternKind, TypeDeclarationId, VariableId},
    types::{Answer, Field, Type},
};

/// The constructors of codata and of opaque types are not types, so a pattern that has one is known only between two types.
#[derive(Clone, Copy)]
pub(super) struct Accepted {
    /// Holds every value that matches.
    pub possibly: Type,
    /// Holds only values that match.
    pub surely: Type,
    /// Whether a codata constructor occurs in the pattern.
    pub unfolds: bool,
}

impl Accepted {
    pub fn exactly(ty: Type) -> Self {
        Accepted { possibly: ty, surely: ty, unfolds: false }
    }
}

impl Checker<'_> {
    /// Works out what the pattern and each pattern inside it accept, for `self.accepted` to give later.
    pub fn examine(&mut self, pattern: PatternId) -> Accepted {
        let accepted = crate::stack::grow(|| match &self.program[pattern].kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => Accepted::exactly(Type::ANY),
            PatternKind::Int(value) => Accepted::exactly(self.types().int(*value)),
            PatternKind::String(text) => Accepted::exactly(self.types().text(*text)),
            PatternKind::Construct(constructor, parts) => match self.program[*constructor].owner {
                Owner::Codata(codata) | Owner::Opaque(codata) => self.examine_codata(codata, parts),
                _ => self.combine(parts, |this, fields| this.types().cell(*constructor, &fields)),
            },
            PatternKind::Tuple(parts) => self.combine(parts, |this, fields| this.types().tuple(&fields)),
            PatternKind::Record(fields) => {
                let parts: Vec<PatternId> = fields.iter().map(|&(_, part)| part).collect();
                self.combine(&parts, |this, types| {
                    let fields = fields.iter().zip(types).map(|(&(label, _), ty)| Field {
                        label,
                        ty,
                        optional: false,
                    });
                    this.types().record(fields.collect(), false)
                })
            }
            PatternKind::Or(alternatives) => {
                self.combine(alternatives, |this, types| this.types().union_all(types))
            }
            PatternKind::Regular(_) => self.examine_regular(pattern),
            PatternKind::As(inner, _) => self.examine(*inner),
            PatternKind::Is(inner, written) => {
                let tested = self.tested_type(*written);
                self.combine(&[*inner], |this, types| this.types().intersection(types[0], tested))
            }
            PatternKind::Error(parts) => self.combine(parts, |_, _| Type::ERROR),
        });
        self.accepted.insert(pattern, accepted);
        accepted
    }

    fn combine(&mut self, parts: &[PatternId], build: impl Fn(&mut Self, Vec<Type>) -> Type) -> Accepted {
        let parts: Vec<Accepted> = parts.iter().map(|&part| self.examine(part)).collect();
        let possibly = build(self, parts.iter().map(|part| part.possibly).collect());
        let unfolds = parts.iter().any(|part| part.unfolds);
        let surely =
            if unfolds { build(self, parts.iter().map(|part| part.surely).collect()) } else { possibly };
        let erroneous = parts.iter().any(|part| self.has_error(part.possibly));
        Accepted { possibly: if erroneous { Type::ERROR } else { possibly }, surely, unfolds }
    }

    fn examine_codata(&mut self, codata: TypeDeclarationId, parts: &[PatternId]) -> Accepted {
        let parts: Vec<Accepted> = parts.iter().map(|&part| self.examine(part)).collect();
        if parts.iter().any(|part| self.has_error(part.possibly)) {
            return Accepted::exactly(Type::ERROR);
        }
        let all = self.elaborator.widest_nominal(codata);
        let alone = self.program[codata].definition.alternatives().len() == 1;
        let certain = alone && parts.iter().all(|part| part.surely == Type::ANY);
        Accepted { possibly: all, surely: if certain { all } else { Type::NEVER }, unfolds: true }
    }

    /// Binds the variables of an examined pattern, given the values that reach it and may match it.
    pub fn bind_pattern(&mut self, pattern: PatternId, matched: Type) -> Answer<()> {
        let mut found = Vec::new();
        if !self.has_error(matched) {
            self.destructure(pattern, matched, &mut found)?;
        }
        found.sort_by_key(|&(variable, _)| variable);
        let otherwise = if self.has_error(matched) { Type::ERROR } else { Type::NEVER };
        for variable in self.program.pattern_variables(pattern) {
            let mut ty = otherwise;
            let first = found.partition_point(|&(other, _)| other < variable);
            for &(_, alternative) in found[first..].iter().take_while(|&&(other, _)| other == variable) {
                let alternative = self.tidy(alternative)?;
                ty = if ty == Type::NEVER { alternative } else { self.join(ty, alternative)? };
            }
            self.bind(variable, ty);
        }
        Ok(())
    }

    /// Adds a type for each way to bind a variable, and `Never` for a way to match that leaves it out.
    pub(super) fn destructure(
        &mut self,
        pattern: PatternId,
        matched: Type,
        found: &mut Vec<(VariableId, Type)>,
    ) -> Answer<()> {
        crate::stack::grow(|| {
            match &self.program[pattern].kind {
                PatternKind::Wildcard
                | PatternKind::Int(_)
                | PatternKind::String(_)
                | PatternKind::Error(_) => {}
                PatternKind::Bind(variable) => found.push((*variable, matched)),
                PatternKind::As(inner, variable) => {
                    found.push((*variable, matched));
                    self.destructure(*inner, matched, found)?;
                }
                PatternKind::Is(inner, _) => self.destructure(*inner, matched, found)?,
                PatternKind::Construct(_, parts) if parts.is_empty() => {}
                PatternKind::Construct(constructor, parts) if self.is_codata(*constructor) => {
                    let fields = self.elaborator.codata_fields(*constructor, matched)?;
                    for (&part, field) in parts.iter().zip(fields) {
                        let possibly = self.accepted[&part].possibly;
                        let field = self.types().intersection(field, possibly);
                        self.destructure(part, field, found)?;
                    }
                }
                PatternKind::Construct(constructor, parts) => {
                    let fields = self.types().cell_fields(matched, *constructor, parts.len())?;
                    for (&part, field) in parts.iter().zip(fields) {
                        self.destructure(part, field, found)?;
                    }
                }
                PatternKind::Tuple(parts) => {
                    let fields = self.types().tuple_fields(matched, parts.len())?;
                    for (&part, field) in parts.iter().zip(fields) {
                        self.destructure(part, field, found)?;
                    }
                }
                PatternKind::Record(fields) => {
                    for &(label, part) in fields {
                        let field = self.project(matched, label)?.ty;
                        self.destructure(part, field, found)?;
                    }
                }
                PatternKind::Regular(_) => self.destructure_regular(pattern, matched, found)?,
                PatternKind::Or(_) if self.program.pattern_variables(pattern).is_empty() => {}
                PatternKind::Or(alternatives) => {
                    let (mut remaining, variables) = (matched, self.program.pattern_variables(pattern));
                    for &alternative in alternatives {
                        let accepted = self.accepted[&alternative];
                        let own = self.types().intersection(remaining, accepted.possibly);
                        if !self.is_empty(own)? {
                            self.destructure(alternative, own, found)?;
                            let bound = self.program.pattern_variables(alternative);
                            let unbound = variables
                                .iter()
                                .filter(|it| bound.len() < variables.len() && !bound.contains(it));
                            found.extend(unbound.map(|&variable| (variable, Type::NEVER)));
                        }
                        remaining = self.types().difference(remaining, accepted.surely);
                    }
                }
            }
            Ok(())
        })
    }
}
