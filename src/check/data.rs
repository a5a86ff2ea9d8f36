//! Tuples, lists, records and cells: each has the least type, and passes what is expected on to its parts.

use super::{
    checker::{AFTER_ERROR, Checker, Expect, Reason},
    explain::count,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Name,
    term::{ConstructorId, ExprId, prelude},
    types::{Answer, Field, Node, Shape, Type},
};

/// A longer list literal is typed by its elements, unless its context needs each position.
const LONGEST_EXACT_LIST: usize = 64;
/// A long list with more element types than this has its literals widened.
const MOST_ELEMENT_TYPES: usize = 32;
/// The same for a list of Int or String literals, whose types are cheap.
const MOST_ELEMENT_LITERALS: usize = 512;

impl Checker<'_> {
    /// What is expected, if that says anything about parts.
    pub fn informative(&self, expect: Expect) -> Option<Type> {
        expect.ty().filter(|&ty| ty != Type::ANY && ty != self.inference.hole() && !self.has_error(ty))
    }

    /// What to expect of a part about which nothing is known.
    pub fn uninformed(&self, expect: Expect) -> Expect {
        if expect.ty().is_some_and(|ty| self.has_error(ty)) { AFTER_ERROR } else { Expect::Nothing }
    }

    /// The fields of those tuples or cells of `expected` that agree with the fields found so far.
    fn expected_fields(&mut self, expected: Type, shape: Shape, found: &[Option<Type>]) -> Answer<Vec<Type>> {
        let mut products = self.types().products(expected, shape, found.len())?;
        // A call's first guess at a type argument may be `Never`, which empties a tuple but still guides its closures.
        if products.is_empty()
            && let Node::Tuple(fields) = self.node(expected)
            && shape == Shape::Tuple(fields.len())
        {
            return Ok(fields.to_vec());
        }
        if products.len() > 1 {
            let mut possible = Vec::new();
            'products: for product in &products {
                for (&field, &found) in product.iter().zip(found) {
                    if let Some(found) = found.filter(|&found| !self.has_error(found))
                        && self.types().is_disjoint(field, found)?
                    {
                        continue 'products;
                    }
                }
                possible.push(product.clone());
            }
            if !possible.is_empty() {
                products = possible;
            }
        }
        Ok((0..found.len())
            .map(|index| self.types().union_all(products.iter().map(|fields| fields[index])))
            .collect())
    }

    /// Types the fields of a tuple or cell. Closures come last, as their siblings may say which member of a
    /// union is meant. `declared` serves where the context says nothing.
    fn fields(
        &mut self,
        shape: Shape,
        parts: &[ExprId],
        expect: Expect,
        declared: &[Expect],
    ) -> Answer<Vec<Type>> {
        let mut found = vec![None; parts.len()];
        for closures in [false, true] {
            if found.iter().all(Option::is_some) {
                break;
            }
            let expected = match (self.informative(expect), shape) {
                (None, _) => None,
                (Some(ty), Shape::Cell(constructor)) if self.is_codata(constructor) => {
                    Some(self.elaborator.codata_fields(constructor, ty)?)
                }
                (Some(ty), _) => Some(self.expected_fields(ty, shape, &found)?),
            };
            for (index, &part) in parts.iter().enumerate() {
                if found[index].is_some() || !closures && self.is_closure(part) {
                    continue;
                }
                let inner =
                    expected.as_ref().map_or(self.uninformed(expect), |fields| expect.part(fields[index]));
                let inner = match (inner, declared.get(index)) {
                    (Expect::Nothing, Some(&declared)) => declared,
                    (Expect::Hint(hint), Some(&declared)) if hint == self.inference.hole() => declared,
                    _ => inner,
                };
                found[index] = Some(self.infer(part, inner));
            }
        }
        Ok(found.into_iter().flatten().collect())
    }

    pub fn tuple(&mut self, components: &[ExprId], expect: Expect) -> Answer<Type> {
        let fields = self.fields(Shape::Tuple(components.len()), components, expect, &[])?;
        Ok(self.types().tuple(&fields))
    }

    /// Also for a constructor of an opaque type, which is typed in the same way.
    pub fn is_codata(&self, constructor: ConstructorId) -> bool {
        self.program[constructor].owner.nominal().is_some()
    }

    pub fn construct(
        &mut self,
        expr: ExprId,
        constructor: ConstructorId,
        parts: &[ExprId],
        expect: Expect,
    ) -> Answer<Type> {
        let module = self.elaborator.module;
        let arrows = self.elaborator.constructor_arrows(module, constructor);
        let generic = arrows.iter().any(
            |&arrow| matches!(&self.elaborator.types[arrow], Node::Arrow(node) if !node.binders.is_empty()),
        );
        // The declaration's parameters link a closure to the other fields, as in a call.
        if let [arrow] = arrows[..]
            && generic
            && expect.demand().is_none_or(|ty| ty == Type::ANY)
            && parts.iter().any(|&part| self.is_open_nearby(part))
        {
            return self.construct_by_call(expr, constructor, arrow, parts, expect);
        }
        let declared = self.elaborator.constructor_fields(module, constructor);
        let demands: Vec<Expect> =
            declared.iter().map(|&ty| Expect::Must(Type::ANY, Reason::Field(constructor)).part(ty)).collect();
        let expect = if !generic && matches!(expect, Expect::Hint(_)) { Expect::Nothing } else { expect };
        let found = self.fields(Shape::Cell(constructor), parts, expect, &demands)?;
        if found.iter().any(|&ty| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        if let Some(ty) = self.elaborator.construct(module, constructor, &found)? {
            return Ok(ty);
        }
        for ((&part, &found), &declared) in parts.iter().zip(&found).zip(&*declared) {
            if self.require(part, found, declared, Reason::Field(constructor))? == Type::ERROR {
                return Ok(Type::ERROR);
            }
        }
        let name = &self.program.names[self.program[constructor].name];
        let shown: Vec<String> = found.iter().map(|&ty| self.show(ty)).collect();
        let message = format!("no declaration of `{name}` takes these {}", count(found.len(), "field"));
        let mut error = Diagnostic::new(Code::TypeMismatch, self.span(expr), message)
            .here(format!("this is `{name}({})`", shown.join(", ")));
        for &arrow in &*arrows {
            error = error.note(format!("it is declared as `{}`", self.show(arrow)));
        }
        Ok(self.report(error))
    }

    pub fn list(&mut self, elements: &[ExprId], rest: Option<ExprId>, expect: Expect) -> Answer<Type> {
        let mut remaining = self.informative(expect);
        let mut found = Vec::with_capacity(elements.len());
        let mut step: Option<(Type, Type, Type)> = None;
        for &element in elements {
            let mut inner = self.uninformed(expect);
            if let Some(list) = remaining {
                if step.is_none_or(|(from, ..)| from != list) {
                    let fields = self.types().cell_fields(list, prelude::CONS, 2)?;
                    step = Some((list, fields[0], fields[1]));
                }
                if let Some((_, head, tail)) = step {
                    (inner, remaining) = (expect.part(head), Some(tail));
                }
            }
            // With nothing else to go by, a closure is taken to be like another element.
            if self.is_closure(element)
                && inner.ty().is_none_or(|ty| ty == self.inference.hole())
                && let Some(like) = found.last().copied().or_else(|| self.first_closed_element(elements))
                && self.only_arity(like).is_some()
            {
                inner = Expect::Hint(like);
            }
            found.push(self.infer(element, inner));
        }
        let tail = match rest {
            None => Type::NIL,
            Some(rest) => {
                let inner = remaining.map_or(self.uninformed(expect), |tail| expect.part(tail));
                let (tail, lists) = (self.infer(rest, inner), self.types().list(Type::ANY));
                self.require(rest, tail, lists, Reason::ListRest)?
            }
        };
        if found.iter().chain([&tail]).any(|&ty| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        if found.len() > LONGEST_EXACT_LIST {
            let uniform = step.filter(|&(from, _, tail)| from == tail).map(|(_, head, _)| head);
            if let Some(ty) = self.long_list(&found, tail, expect, uniform)? {
                return Ok(ty);
            }
        }
        Ok(self.types().sequence(&found, tail))
    }

    /// The type of the first element that needs no expected type, if the very first does need one.
    fn first_closed_element(&mut self, elements: &[ExprId]) -> Option<Type> {
        let position =
            elements.iter().position(|&element| !self.is_open(element)).filter(|&position| position > 0)?;
        let start = self.journal.mark();
        let ty = self.infer(elements[position], Expect::Nothing);
        self.journal.roll_back(start);
        Some(ty)
    }

    /// A type of bounded size for a long literal, if one meets the demand. `uniform` is the type that is
    /// expected of all its later elements.
    fn long_list(
        &mut self,
        elements: &[Type],
        tail: Type,
        expect: Expect,
        uniform: Option<Type>,
    ) -> Answer<Option<Type>> {
        let distinct = |mut types: Vec<Type>| {
            types.sort_unstable();
            types.dedup();
            types
        };
        let mut kinds = distinct(elements.to_vec());
        let are_literals =
            kinds.iter().all(|&ty| matches!(self.elaborator.types[ty], Node::Range(..) | Node::Text(_)));
        if kinds.len() > if are_literals { MOST_ELEMENT_LITERALS } else { MOST_ELEMENT_TYPES } {
            kinds = match uniform.filter(|_| expect.demand().is_some()) {
                Some(element) if element != Type::ANY && self.are_within(&kinds, element)? => vec![element],
                _ => distinct(kinds.into_iter().map(|ty| self.summarise(ty)).collect()),
            };
        }
        kinds.push(self.types().list_element(tail)?);
        let element = self.types().union_all(kinds);
        let later = self.types().list(element);
        let ty = self.types().cell(prelude::CONS, &[element, later]);
        Ok(self.is_subtype(ty, expect.demand().unwrap_or(Type::ANY))?.then_some(ty))
    }

    fn are_within(&mut self, types: &[Type], expected: Type) -> Answer<bool> {
        for &ty in types {
            if !self.is_subtype(ty, expected)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Widens the literals in an element, as far as the constructors around them are declared to allow.
    fn summarise(&mut self, ty: Type) -> Type {
        let wide = self.types().widen_literals(ty);
        let Node::Cell(constructor, fields) = self.node(wide) else { return wide };
        let fits = self.elaborator.construct(self.elaborator.module, constructor, &fields);
        if matches!(fits, Ok(Some(_))) { wide } else { ty }
    }

    pub fn record_literal(
        &mut self,
        record: ExprId,
        base: Option<ExprId>,
        fields: &[(Name, ExprId)],
        expect: Expect,
    ) -> Answer<Type> {
        let base = base.map(|base| (base, self.infer(base, Expect::Nothing)));
        let mut expected = self.informative(expect);
        if let Some(ty) = expected {
            self.record(super::journal::Fact::ExpectedRecord(record, ty));
        }
        let mut found: Vec<(Name, Type)> = Vec::with_capacity(fields.len());
        for closures in [false, true] {
            let mut pending =
                fields.iter().filter(|&&(_, value)| self.is_closure(value) == closures).peekable();
            if pending.peek().is_none() {
                continue;
            }
            let pending: Vec<(Name, ExprId)> = pending.copied().collect();
            if closures && let Some(ty) = expected {
                expected = Some(self.agreeing_records(ty, &found)?);
            }
            for (label, value) in pending {
                let inner = match expected {
                    Some(ty) => expect.part(self.project(ty, label)?.ty),
                    None => self.uninformed(expect),
                };
                found.push((label, self.infer(value, inner)));
            }
        }
        if found.iter().map(|&(_, ty)| ty).chain(base.map(|(_, ty)| ty)).any(|ty| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        let Some((base, ty)) = base else {
            let fields = found.into_iter().map(|(label, ty)| Field { label, ty, optional: false });
            return Ok(self.types().record(fields.collect(), true));
        };
        if self.is_subtype(ty, Type::RECORD)? {
            return self.types().update_record(ty, &found);
        }
        let shown = self.show(ty);
        let error = Diagnostic::new(Code::TypeMismatch, self.span(base), "only a record can be updated");
        Ok(self.report(error.here(format!("this is `{shown}`"))))
    }

    /// The members of a union of records that these fields leave possible.
    fn agreeing_records(&mut self, expected: Type, found: &[(Name, Type)]) -> Answer<Type> {
        let Node::Union(members) = self.unfolded(expected)? else { return Ok(expected) };
        let fields = found.iter().map(|&(label, ty)| Field { label, ty, optional: false });
        let known = self.types().record(fields.collect(), false);
        let mut possible = Vec::new();
        for &member in &*members {
            if self.has_error(known) || !self.types().is_disjoint(member, known)? {
                possible.push(member);
            }
        }
        Ok(if possible.is_empty() { expected } else { self.types().union_all(possible) })
    }

    pub fn project(&mut self, record: Type, label: Name) -> Answer<Field> {
        let plain = self.types().unfold(record)?;
        if let Node::Record { fields, .. } = &self.elaborator.types[plain]
            && let Ok(index) = fields.binary_search_by_key(&label, |field| field.label)
        {
            return Ok(fields[index]);
        }
        self.types().record_field(record, label)
    }

    pub fn field(&mut self, expr: ExprId, record: ExprId, ty: Type, label: Name) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        let field = self.project(ty, label)?;
        if !field.optional && self.is_subtype(ty, Type::RECORD)? || self.is_empty(ty)? {
            return Ok(field.ty);
        }
        let error = self.explain_field(expr, record, ty, field)?;
        Ok(self.report(error))
    }

    /// The sizes of the tuples in `ty` that have this position.
    pub fn arities_with(&mut self, ty: Type, position: u32) -> Vec<usize> {
        let outline = self.types().outline(ty);
        let arity =
            |&(shape, _): &(Shape, _)| if let Shape::Tuple(arity) = shape { Some(arity) } else { None };
        outline.shapes.iter().filter_map(arity).filter(|&arity| arity > position as usize).collect()
    }

    pub fn project_part(&mut self, ty: Type, position: u32) -> Answer<Type> {
        let mut parts = Vec::new();
        for arity in self.arities_with(ty, position) {
            parts.push(self.types().tuple_fields(ty, arity)?[position as usize]);
        }
        self.join_all(&parts)
    }

    pub fn update_part(&mut self, ty: Type, position: u32, new: Type) -> Answer<Type> {
        let mut tuples = Vec::new();
        for arity in self.arities_with(ty, position) {
            for mut parts in self.types().products(ty, Shape::Tuple(arity), arity)? {
                parts[position as usize] = new;
                tuples.push(self.types().tuple(&parts));
            }
        }
        Ok(self.types().union_all(tuples))
    }

    /// The tuples of the sizes in `ty` that have one of `part` at the position.
    pub fn tuples_with(&mut self, ty: Type, position: u32, part: Type) -> Type {
        let mut tuples = Vec::new();
        for arity in self.arities_with(ty, position) {
            let mut parts = vec![Type::ANY; arity];
            parts[position as usize] = part;
            tuples.push(self.types().tuple(&parts));
        }
        self.types().union_all(tuples)
    }

    /// `tuple.0`, where the tuple has the type `ty`.
    pub fn part(&mut self, expr: ExprId, ty: Type, position: u32) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        let long_enough = self.tuples_with(ty, position, Type::ANY);
        if self.is_subtype(ty, long_enough)? {
            return self.project_part(ty, position);
        }
        let has = if long_enough == Type::NEVER { "has" } else { "may have" };
        let message = format!("a value of `{}` {has} no part `{position}`", self.show(ty));
        let error = Diagnostic::new(Code::TypeMismatch, self.span(expr), message);
        Ok(self.report(error.note("only tuples have numbered parts, and those count from 0")))
    }
}
