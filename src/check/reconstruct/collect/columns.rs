//! The arms of a `case`, read together.
//!
//! Each place in the subject that some pattern looks at is a column, with one unknown. A column is closed if the
//! arms leave no room for a constructor that none of them names there; an open one takes any other value.

use rustc_hash::FxHashMap;

use super::{pattern::Row, values::Value};
use crate::{
    check::reconstruct::Search,
    source::{Name, Span},
    term::{ConstructorId, ExprId, PatternId, PatternKind, Program},
    types::{Answer, Field, Node, Type},
};

/// How many earlier arms are searched for constructors that a catch-all can no longer meet.
const MOST_EARLIER_ARMS: usize = 256;

type ColumnId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Literal(Type),
    Cell(ConstructorId),
    Tuple(usize),
    Record(Vec<Name>),
}

#[derive(Default)]
struct Column {
    heads: Vec<(Head, Vec<ColumnId>)>,
    places: FxHashMap<Head, usize>,
    is_closed: bool,
    has_guarded_catch_all: bool,
    /// Its type, and the product that each head demands.
    ty: Option<Type>,
    products: Vec<Type>,
}

pub struct Columns(Vec<Column>);

/// One arm among the others.
struct ArmView<'a> {
    columns: &'a Columns,
    /// The heads, each by its column and its place there, that earlier arms have taken all of.
    taken: &'a [(ColumnId, usize)],
    span: Span,
}

/// What is left of one arm, last column first; `None` matches anything.
type Remainder = Vec<Option<PatternId>>;

fn is_blank(program: &Program, pattern: PatternId) -> bool {
    matches!(program[pattern].kind, PatternKind::Wildcard | PatternKind::Bind(_))
}

impl Search<'_, '_> {
    /// What a pattern asks of the top of a value, and its patterns for the parts.
    pub(super) fn head(&mut self, pattern: PatternId) -> Option<(Head, Vec<PatternId>)> {
        Some(match &self.checker.program[pattern].kind {
            PatternKind::Int(value) => (Head::Literal(self.types().int(*value)), Vec::new()),
            PatternKind::String(text) => (Head::Literal(self.types().text(*text)), Vec::new()),
            PatternKind::Construct(constructor, parts) => (Head::Cell(*constructor), parts.clone()),
            PatternKind::Tuple(parts) => (Head::Tuple(parts.len()), parts.clone()),
            PatternKind::Record(fields) => {
                let mut fields = fields.clone();
                fields.sort_unstable();
                let (labels, parts) = fields.into_iter().unzip();
                (Head::Record(labels), parts)
            }
            _ => return None,
        })
    }

    /// The values with that head, and the types of their parts, over new unknowns.
    pub(super) fn product_for(&mut self, head: &Head) -> Answer<(Type, Vec<Type>)> {
        let parts = match head {
            Head::Literal(ty) => return Ok((*ty, Vec::new())),
            Head::Cell(constructor) if !self.is_structural(*constructor) => {
                return self.nominal_fields(*constructor).map(|(fields, whole)| (whole, fields));
            }
            Head::Cell(constructor) => self.fresh_list(self.checker.program[*constructor].arity),
            Head::Tuple(arity) => self.fresh_list(*arity),
            Head::Record(labels) => self.fresh_list(labels.len()),
        };
        let product = match head {
            Head::Cell(constructor) => self.types().cell(*constructor, &parts),
            Head::Record(labels) => {
                let fields =
                    labels.iter().zip(&parts).map(|(&label, &ty)| Field { label, ty, optional: false });
                self.types().record(fields.collect(), false)
            }
            _ => self.types().tuple(&parts),
        };
        Ok((product, parts))
    }

    /// `None` if the arms have to be read apart.
    pub(super) fn columns(
        &mut self,
        subject: Type,
        rows: &[Row],
        must_match: bool,
        span: Span,
    ) -> Answer<Option<Columns>> {
        let Some(mut columns) = self.lay_out(rows) else { return Ok(None) };
        let sure = rows.iter().filter(|row| !row.1).map(|row| vec![Some(row.0)]).collect();
        if must_match && !self.covers(&mut columns, sure, vec![0], true)? {
            let accepted: Vec<Type> = rows.iter().map(|row| self.checker.examine(row.0).possibly).collect();
            let accepted = self.types().union_all(accepted);
            self.include(subject, accepted, span)?;
        }
        columns.0[0].ty = Some(subject);
        (0..columns.0.len()).try_for_each(|id| self.demand_column(&mut columns, id, span))?;
        Ok(Some(columns))
    }

    /// The columns, each after the one that it lies in; `None` if there is a test, or records of two kinds.
    fn lay_out(&mut self, rows: &[Row]) -> Option<Columns> {
        let mut columns = vec![Column::default()];
        let mut pending: Vec<_> =
            rows.iter().rev().map(|&(pattern, is_guarded)| (pattern, 0, is_guarded)).collect();
        while let Some((pattern, id, is_guarded)) = pending.pop() {
            match &self.checker.program[pattern].kind {
                PatternKind::Wildcard | PatternKind::Bind(_) => {
                    columns[id].has_guarded_catch_all |= is_guarded
                }
                PatternKind::As(inner, _) => pending.push((*inner, id, is_guarded)),
                PatternKind::Or(sides) => pending.extend(sides.iter().map(|&side| (side, id, is_guarded))),
                _ => {
                    let (head, parts) = self.head(pattern)?;
                    let is_record = |head: &Head| matches!(head, Head::Record(_));
                    if !columns[id].places.contains_key(&head) {
                        if is_record(&head) && columns[id].heads.iter().any(|other| is_record(&other.0)) {
                            return None;
                        }
                        let inner = (columns.len()..columns.len() + parts.len()).collect();
                        columns.extend(parts.iter().map(|_| Column::default()));
                        let Column { heads, places, .. } = &mut columns[id];
                        places.insert(head.clone(), heads.len());
                        heads.push((head.clone(), inner));
                    }
                    let inner = &columns[id].heads[columns[id].places[&head]].1;
                    pending
                        .extend(parts.into_iter().zip(inner).map(|(part, &inner)| (part, inner, is_guarded)));
                }
            }
        }
        Some(Columns(columns))
    }

    /// Whether the rows match all values, once enough columns are closed; if it `closes`, they are.
    fn covers(
        &mut self,
        columns: &mut Columns,
        rows: Vec<Remainder>,
        mut ids: Vec<ColumnId>,
        closes: bool,
    ) -> Answer<bool> {
        self.spend(1 + rows.len())?;
        let program = self.checker.program;
        if rows.is_empty() || rows.iter().any(|row| row.iter().flatten().all(|&part| is_blank(program, part)))
        {
            return Ok(!rows.is_empty());
        }
        let Some(id) = ids.pop() else { return Ok(true) };
        let (mut catch_alls, mut by_head) =
            (Vec::new(), vec![Vec::<Remainder>::new(); columns.0[id].heads.len()]);
        let mut pending = rows;
        while let Some(mut row) = pending.pop() {
            let Some(pattern) = row.pop().flatten() else {
                catch_alls.push(row);
                continue;
            };
            let with = |parts: &[PatternId]| {
                row.iter().copied().chain(parts.iter().rev().copied().map(Some)).collect()
            };
            match (&program[pattern].kind, self.head(pattern)) {
                (_, Some((head, parts))) => by_head[columns.0[id].places[&head]].push(with(&parts)),
                (PatternKind::As(inner, _), _) => pending.push(with(&[*inner])),
                (PatternKind::Or(sides), _) => pending.extend(sides.iter().map(|&side| with(&[side]))),
                _ => catch_alls.push(row),
            }
        }
        crate::stack::grow(|| {
            if by_head.is_empty() {
                return self.covers(columns, catch_alls, ids, closes);
            }
            if !columns.0[id].is_closed && self.covers(columns, catch_alls.clone(), ids.clone(), false)? {
                return Ok(!closes || self.covers(columns, catch_alls, ids, true)?);
            }
            let column = &mut columns.0[id];
            if column.has_guarded_catch_all
                && column.heads.iter().all(|head| matches!(head.0, Head::Literal(_)))
            {
                return Ok(false);
            }
            column.is_closed |= closes;
            let mut covered = true;
            for (place, mut rows) in by_head.into_iter().enumerate() {
                let inner = columns.0[id].heads[place].1.clone();
                rows.extend(
                    catch_alls
                        .iter()
                        .map(|row| row.iter().copied().chain(inner.iter().map(|_| None)).collect()),
                );
                let ids = ids.iter().copied().chain(inner.into_iter().rev()).collect();
                covered &= (closes || covered) && self.covers(columns, rows, ids, closes)?;
            }
            Ok(covered)
        })
    }

    /// Demands the column's heads of its type, and gives the columns inside it theirs.
    fn demand_column(&mut self, columns: &mut Columns, id: ColumnId, span: Span) -> Answer<()> {
        let (ty, heads) = (columns.0[id].ty.unwrap_or(Type::ANY), columns.0[id].heads.clone());
        if let (Node::Tuple(parts), [(Head::Tuple(arity), inner)]) = (self.checker.node(ty), &heads[..])
            && parts.len() == *arity
        {
            inner.iter().zip(&*parts).for_each(|(&inner, &part)| columns.0[inner].ty = Some(part));
            columns.0[id].products.push(ty);
            return Ok(());
        }
        let is_closed = columns.0[id].is_closed;
        let (mut members, mut wholes, mut nominals) = (Vec::new(), Vec::new(), FxHashMap::default());
        for (head, inner) in heads {
            let (mut product, parts) = self.product_for(&head)?;
            if let Node::Nominal(declaration, _) = self.checker.node(product) {
                let first = *nominals.entry(declaration).or_insert(product);
                self.include(first, product, span)?;
                product = first;
            } else if let Head::Cell(constructor) = head {
                self.suggest_fields(constructor, &parts, is_closed, span)?;
            }
            inner.iter().zip(&parts).for_each(|(&inner, &part)| columns.0[inner].ty = Some(part));
            columns.0[id].products.push(product);
            if is_closed || !self.is_known(product) {
                members.push(product);
                wholes.push(self.widest(product)?);
            }
        }
        if !is_closed {
            let wholes = self.types().union_all(wholes);
            members.push(self.types().complement(wholes));
        }
        let wanted = self.types().union_all(members);
        self.include(ty, wanted, span)
    }

    /// No cell is built outside its declaration. An open column must still take what is only known to be `Any`,
    /// so there the declaration merely settles operators.
    fn suggest_fields(
        &mut self,
        constructor: ConstructorId,
        parts: &[Type],
        is_closed: bool,
        span: Span,
    ) -> Answer<()> {
        for (&part, declared) in parts.iter().zip(self.declared_fields(constructor)?) {
            if is_closed {
                self.include(part, declared, span)?;
            } else if [Type::INT, Type::FLOAT, Type::STRING].contains(&declared) {
                self.include(declared, part, span)?;
            }
        }
        Ok(())
    }

    pub(super) fn enter_columns(
        &mut self,
        columns: &Columns,
        scrutinee: Option<ExprId>,
        rows: &[Row],
        index: usize,
    ) -> Answer<()> {
        let (program, pattern) = (self.checker.program, rows[index].0);
        let mut taken = Vec::new();
        for &(earlier, _) in rows[..index].iter().take(MOST_EARLIER_ARMS).filter(|row| !row.1) {
            let mut differences = Vec::new();
            if self.differences(columns, 0, earlier, Some(pattern), &mut differences)
                && differences.iter().all(|it| it.0 == differences[0].0)
            {
                taken.extend(differences);
            }
        }
        let arm = ArmView { columns, taken: &taken, span: program[pattern].span };
        self.bind_columns(&arm, 0, pattern)?;
        let places = match (&columns.0[0].heads[..], &program[pattern].kind) {
            _ if self.subject_variables(scrutinee, 1)[0].is_some() => vec![(0, Some(pattern))],
            ([(Head::Tuple(_), inner)], PatternKind::Tuple(parts)) => {
                inner.iter().copied().zip(parts.iter().copied().map(Some)).collect()
            }
            ([(Head::Tuple(_), inner)], PatternKind::Wildcard) => {
                inner.iter().map(|&id| (id, None)).collect()
            }
            _ => Vec::new(),
        };
        for (variable, (id, part)) in self.subject_variables(scrutinee, places.len()).into_iter().zip(places)
        {
            if let Some(variable) = variable {
                let value = self.matched(&arm, id, part)?;
                self.values.set(variable, value);
            }
        }
        Ok(())
    }

    /// Adds the heads that `earlier` asks for where `later` asks nothing; `false` if it can fail in any other way.
    fn differences(
        &mut self,
        columns: &Columns,
        id: ColumnId,
        earlier: PatternId,
        later: Option<PatternId>,
        found: &mut Vec<(ColumnId, usize)>,
    ) -> bool {
        let program = self.checker.program;
        let later = later.filter(|&later| !is_blank(program, later));
        crate::stack::grow(|| match (&program[earlier].kind, self.head(earlier)) {
            (PatternKind::As(inner, _), _) => self.differences(columns, id, *inner, later, found),
            (PatternKind::Or(sides), _) => {
                later.is_none() && sides.iter().all(|&side| self.differences(columns, id, side, None, found))
            }
            (_, None) => true,
            (_, Some((head, parts))) => {
                let (column, later_head) = (&columns.0[id], later.and_then(|later| self.head(later)));
                let place = column.places[&head];
                let later_parts = match later_head {
                    Some((same, later_parts)) if same == head => later_parts.into_iter().map(Some).collect(),
                    None if later.is_none() && matches!(head, Head::Tuple(_)) && id == 0 => {
                        vec![None; parts.len()]
                    }
                    _ => {
                        found.push((id, place));
                        return later.is_none() && parts.iter().all(|&part| is_blank(program, part));
                    }
                };
                let mut inner = column.heads[place].1.iter().zip(parts).zip(later_parts);
                inner.all(|((&id, part), later)| self.differences(columns, id, part, later, found))
            }
        })
    }

    fn bind_columns(&mut self, arm: &ArmView, id: ColumnId, pattern: PatternId) -> Answer<()> {
        crate::stack::grow(|| {
            match &self.checker.program[pattern].kind {
                PatternKind::Bind(variable) => {
                    let value = self.matched(arm, id, None)?;
                    self.bind_variable(*variable, value);
                }
                PatternKind::As(inner, variable) => {
                    let value = self.matched(arm, id, Some(*inner))?;
                    self.bind_variable(*variable, value);
                    self.bind_columns(arm, id, *inner)?;
                }
                PatternKind::Or(sides) => {
                    self.bind_alternatives(pattern, sides, |this, side| this.bind_columns(arm, id, side))?;
                }
                _ => {
                    let Some((head, parts)) = self.head(pattern) else { return Ok(()) };
                    let column = &arm.columns.0[id];
                    for (part, &inner) in parts.into_iter().zip(&column.heads[column.places[&head]].1) {
                        self.bind_columns(arm, inner, part)?;
                    }
                }
            }
            Ok(())
        })
    }

    /// The values of a column that get to an arm which has this pattern there.
    fn matched(&mut self, arm: &ArmView, id: ColumnId, pattern: Option<PatternId>) -> Answer<Value> {
        let column = &arm.columns.0[id];
        let base = column.ty.unwrap_or(Type::ANY);
        let (kind, head) =
            (pattern.map(|it| &self.checker.program[it].kind), pattern.and_then(|it| self.head(it)));
        let mut members = Vec::new();
        match (kind, head) {
            (Some(PatternKind::As(inner, _)), _) => return self.matched(arm, id, Some(*inner)),
            (Some(PatternKind::Or(sides)), _) => {
                for &side in sides {
                    let value = crate::stack::grow(|| self.matched(arm, id, Some(side)))?;
                    members.push(self.type_of(value, arm.span)?);
                }
            }
            (_, Some((head, parts))) => {
                let (place, mut fields) = (column.places[&head], Vec::new());
                let product = column.products[place];
                if matches!(self.checker.node(product), Node::Record { .. } | Node::Nominal(..)) {
                    let is_all = column.is_closed && column.products.iter().all(|&other| other == product);
                    return Ok(Value { base, test: if is_all { Type::ANY } else { self.widest(product)? } });
                }
                for (part, &inner) in parts.into_iter().zip(&column.heads[place].1) {
                    let value = crate::stack::grow(|| self.matched(arm, inner, Some(part)))?;
                    fields.push(self.type_of(value, arm.span)?);
                }
                members.push(self.types().rebuild(product, &fields));
            }
            _ => {
                let is_data =
                    |place: usize| !matches!(self.checker.node(column.products[place]), Node::Nominal(..));
                let (taken, left): (Vec<usize>, Vec<usize>) = (0..column.heads.len())
                    .partition(|&place| arm.taken.contains(&(id, place)) && is_data(place));
                let is_rebuilt = |place: &usize| !matches!(column.heads[*place].0, Head::Record(_));
                if taken.is_empty() || !column.is_closed || !left.iter().all(is_rebuilt) {
                    let taken = self.types().union_all(taken.into_iter().map(|place| column.products[place]));
                    let taken = self.widest(taken)?;
                    return Ok(Value { base, test: self.types().complement(taken) });
                }
                members.extend(left.into_iter().map(|place| column.products[place]));
            }
        }
        Ok(self.types().union_all(members).into())
    }
}
