//! Which values reach each arm of a `case`, and which reach none.
//!
//! For data this is subtraction. Codata constructors are not types, so where patterns look into codata a
//! second account is kept, in which the scrutinee's type is unfolded into cells as deep as the patterns go:
//! against `Done` and `Next(_, Done)`, `CoList[a]` counts as `Done | Next(a, Done | Next(a, CoList[a]))`.

use super::{checker::Checker, overlap::Overlaps};
use crate::{
    source::Name,
    term::{Alternative, ConstructorId, Owner, PatternId, PatternKind, TypeDeclarationId, TypeDefinition},
    types::{Answer, Extent, Field, Shape, Type},
};

pub(super) struct Coverage {
    scrutinee: Type,
    /// What the arms so far have taken. An arm subtracts only those that it may overlap.
    taken: Vec<Type>,
    overlaps: Overlaps,
    /// What is left of the unfolded scrutinee, and the codatatypes that were unfolded.
    unfolded: Option<(Type, Vec<TypeDeclarationId>)>,
}

impl Checker<'_> {
    /// `None` if the scrutinee or a pattern is in error, so that nothing can be said.
    pub fn coverage(&mut self, scrutinee: Type, patterns: &[PatternId]) -> Answer<Option<Coverage>> {
        let (mut erroneous, mut unfolds) = (self.has_error(scrutinee), false);
        for &pattern in patterns {
            let accepted = self.examine(pattern);
            erroneous |= self.has_error(accepted.possibly);
            unfolds |= accepted.unfolds;
        }
        if erroneous {
            return Ok(None);
        }
        let mut codata = Vec::new();
        let unfolded =
            if unfolds { Some((self.unfold_along(scrutinee, patterns, &mut codata)?, codata)) } else { None };
        Ok(Some(Coverage { scrutinee, taken: Vec::new(), overlaps: Overlaps::default(), unfolded }))
    }

    /// The values that reach the next arm and may match its pattern; `None` if there are none.
    pub fn reaching(&mut self, coverage: &mut Coverage, pattern: PatternId) -> Answer<Option<Type>> {
        let accepted = self.accepted[&pattern];
        let rivals = coverage.overlaps.candidates(self.types(), accepted.possibly);
        let mut earlier: Vec<Type> = rivals.into_iter().map(|arm| coverage.taken[arm]).collect();
        if let Some((left, codata)) = &coverage.unfolded {
            let (cells, exact) = self.as_cells(pattern, codata)?;
            if exact && self.types().is_disjoint(*left, cells)? {
                return Ok(None);
            }
            // Several arms may have used up a codatatype between them.
            for &codata in codata {
                let (cells, all) = (self.all_cells(codata), self.elaborator.widest_nominal(codata));
                let either = self.types().union(cells, all);
                if self.types().is_disjoint(*left, either)? {
                    earlier.push(all);
                }
            }
        }
        let types = self.types();
        let (matched, earlier) =
            (types.intersection(coverage.scrutinee, accepted.possibly), types.union_all(earlier));
        let reaching = types.difference(matched, earlier);
        Ok((!types.is_empty(reaching)?).then_some(reaching))
    }

    /// Takes what an unguarded pattern matches away from later arms.
    pub fn cover(&mut self, coverage: &mut Coverage, pattern: PatternId) -> Answer<()> {
        let taken = self.accepted[&pattern].surely;
        coverage.taken.push(taken);
        coverage.overlaps.add(self.types(), taken);
        if let Some((left, codata)) = &mut coverage.unfolded {
            let (cells, _) = self.as_cells(pattern, codata)?;
            *left = self.types().difference(*left, cells);
        }
        Ok(())
    }

    pub fn uncovered(&mut self, coverage: &Coverage) -> Answer<Option<Type>> {
        let types = self.types();
        let taken = types.union_all(coverage.taken.iter().copied());
        let left = types.difference(coverage.scrutinee, taken);
        if types.is_empty(left)? {
            return Ok(None);
        }
        match coverage.unfolded {
            Some((left, _)) => Ok((!types.is_empty(left)?).then_some(left)),
            None => Ok(Some(left)),
        }
    }

    fn codata_constructors(&self, codata: TypeDeclarationId) -> Vec<ConstructorId> {
        let (TypeDefinition::Codata(alternatives) | TypeDefinition::OpaqueData(alternatives)) =
            &self.program[codata].definition
        else {
            return Vec::new();
        };
        let constructors = alternatives.iter().filter_map(|alternative| match alternative {
            Alternative::Constructor { constructor, .. } => Some(*constructor),
            Alternative::Include(_) => None,
        });
        constructors.collect()
    }

    fn all_cells(&mut self, codata: TypeDeclarationId) -> Type {
        let cells: Vec<Type> =
            self.codata_constructors(codata).into_iter().map(|each| self.any_cell(each)).collect();
        self.types().union_all(cells)
    }

    pub fn any_cell(&mut self, constructor: ConstructorId) -> Type {
        let fields = vec![Type::ANY; self.program[constructor].arity];
        self.types().cell(constructor, &fields)
    }

    /// What the pattern surely matches of an unfolded type, and whether that is all it matches.
    fn as_cells(&mut self, pattern: PatternId, codata: &[TypeDeclarationId]) -> Answer<(Type, bool)> {
        let mut exact = true;
        let mut each = |this: &mut Self, parts: &mut dyn Iterator<Item = PatternId>| -> Answer<Vec<Type>> {
            let mut types = Vec::new();
            for part in parts {
                let (ty, part_exact) = crate::stack::grow(|| this.as_cells(part, codata))?;
                exact &= part_exact;
                types.push(ty);
            }
            Ok(types)
        };
        let ty = match &self.program[pattern].kind {
            PatternKind::Construct(constructor, parts) => {
                let fields = each(self, &mut parts.iter().copied())?;
                self.types().cell(*constructor, &fields)
            }
            PatternKind::Tuple(parts) => {
                let fields = each(self, &mut parts.iter().copied())?;
                self.types().tuple(&fields)
            }
            PatternKind::Record(fields) => {
                let types = each(self, &mut fields.iter().map(|&(_, part)| part))?;
                let fields =
                    fields.iter().zip(types).map(|(&(label, _), ty)| Field { label, ty, optional: false });
                self.types().record(fields.collect(), false)
            }
            PatternKind::Or(alternatives) => {
                let types = each(self, &mut alternatives.iter().copied())?;
                self.types().union_all(types)
            }
            PatternKind::As(inner, _) => each(self, &mut [*inner].into_iter())?[0],
            PatternKind::Is(inner, written) => {
                let inner = each(self, &mut [*inner].into_iter())?[0];
                // A complement would hold the cells of codata that it is meant to leave out.
                let mut tested = self.tested_type(*written);
                if self.types().reaches(tested, |node| matches!(node, crate::types::Node::Nominal(..))) {
                    tested = self.tested_as_cells(tested, codata)?;
                }
                exact = false;
                self.types().intersection(inner, tested)
            }
            _ => self.accepted[&pattern].surely,
        };
        Ok((ty, exact))
    }

    /// Part of what a test that names codata matches of an unfolded type.
    fn tested_as_cells(&mut self, tested: Type, codata: &[TypeDeclarationId]) -> Answer<Type> {
        let outline = self.types().outline(tested);
        let mut members = Vec::new();
        for &codata in codata {
            if outline.extent(Shape::Nominal(codata)) == Extent::All {
                members.extend([self.all_cells(codata), self.elaborator.widest_nominal(codata)]);
            }
        }
        Ok(self.types().union_all(members))
    }

    /// A supertype of `ty` in which codata is cells wherever one of the patterns looks into it.
    fn unfold_along(
        &mut self,
        ty: Type,
        patterns: &[PatternId],
        seen: &mut Vec<TypeDeclarationId>,
    ) -> Answer<Type> {
        let mut columns: Vec<(Shape, Vec<Vec<PatternId>>)> = Vec::new();
        let mut labelled: Vec<(Name, PatternId)> = Vec::new();
        let mut codata: Vec<TypeDeclarationId> = Vec::new();
        let mut pending: Vec<PatternId> = patterns.to_vec();
        while let Some(pattern) = pending.pop() {
            let (shape, parts) = match &self.program[pattern].kind {
                _ if !self.accepted[&pattern].unfolds => continue,
                PatternKind::Construct(constructor, parts) => {
                    if let Owner::Codata(owner) | Owner::Opaque(owner) = self.program[*constructor].owner
                        && !codata.contains(&owner)
                    {
                        codata.push(owner);
                    }
                    (Shape::Cell(*constructor), parts)
                }
                PatternKind::Tuple(parts) => (Shape::Tuple(parts.len()), parts),
                other => {
                    match other {
                        PatternKind::Record(fields) => labelled.extend(fields),
                        PatternKind::Or(alternatives) => pending.extend(alternatives),
                        PatternKind::As(inner, _) | PatternKind::Is(inner, _) => pending.push(*inner),
                        _ => {}
                    }
                    continue;
                }
            };
            let index = columns.iter().position(|(other, _)| *other == shape).unwrap_or_else(|| {
                columns.push((shape, vec![Vec::new(); parts.len()]));
                columns.len() - 1
            });
            columns[index].1.iter_mut().zip(parts).for_each(|(column, &part)| column.push(part));
        }

        let mut ty = ty;
        for owner in codata {
            if !seen.contains(&owner) {
                seen.push(owner);
            }
            ty = self.unfold_codata(ty, owner)?;
        }
        for (shape, columns) in columns {
            let build = |this: &mut Self, fields: &[Type]| match shape {
                Shape::Cell(constructor) => this.types().cell(constructor, fields),
                _ => this.types().tuple(fields),
            };
            let all = build(self, &vec![Type::ANY; columns.len()]);
            let mut members = vec![self.types().difference(ty, all)];
            for mut fields in self.types().products(ty, shape, columns.len())? {
                for (field, column) in fields.iter_mut().zip(&columns) {
                    *field = crate::stack::grow(|| self.unfold_along(*field, column, seen))?;
                }
                members.push(build(self, &fields));
            }
            ty = self.types().union_all(members);
        }
        if !labelled.is_empty() {
            let mut members = vec![self.types().difference(ty, Type::RECORD)];
            for mut case in self.types().records(ty)? {
                for field in &mut case.fields {
                    let column: Vec<PatternId> = labelled
                        .iter()
                        .filter(|(label, _)| *label == field.label)
                        .map(|&(_, part)| part)
                        .collect();
                    field.ty = crate::stack::grow(|| self.unfold_along(field.ty, &column, seen))?;
                }
                members.push(self.types().record_with_rest(case.fields, case.rest));
            }
            ty = self.types().union_all(members);
        }
        Ok(ty)
    }

    fn unfold_codata(&mut self, ty: Type, codata: TypeDeclarationId) -> Answer<Type> {
        let (all, cells) = (self.elaborator.widest_nominal(codata), self.all_cells(codata));
        let own = self.types().intersection(ty, all);
        let either = self.types().union(all, cells);
        let mut members = vec![self.types().difference(ty, either)];
        if !self.is_empty(own)? {
            for constructor in self.codata_constructors(codata) {
                let fields = self.elaborator.codata_fields(constructor, own)?;
                members.push(self.types().cell(constructor, &fields));
            }
        }
        Ok(self.types().union_all(members))
    }
}
