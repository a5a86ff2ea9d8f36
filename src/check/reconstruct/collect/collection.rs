//! Indexing, assignment, `for` and `?`: the forms that take several kinds of value.

use crate::{
    check::{
        flow::Subject,
        reconstruct::{
            Search,
            solve::choice::{Alternative, Form},
        },
    },
    source::Span,
    term::{ExprId, ExprKind, Operator, prelude},
    types::{Answer, Node, Type},
};

/// The longest tuple that `pair.0` is taken to be part of, if nothing else says.
const LONGEST_TUPLE: usize = 6;

const READ: &[&str] = &["array.Array", "String", "table.Table", "dict.Dict", "bytes.Bytes"];
const WRITTEN: &[&str] = &["array.Array", "table.Table", "dict.Dict", "bytes.Bytes"];
const WALKED: &[&str] = &[
    "prelude.List",
    "array.Array",
    "String",
    "table.Table",
    "dict.Dict",
    "set.Set",
    "queue.Queue",
    "stream.Stream",
    "bytes.Bytes",
];

/// A kind of collection, over new unknowns.
struct Collection {
    whole: Type,
    key: Type,
    element: Type,
}

impl Search<'_, '_> {
    /// Those of the standard collections that the program has.
    fn collections(&mut self, paths: &[&str]) -> Vec<Collection> {
        let collection = |&path: &&str| {
            if path == "String" {
                return Some(Collection { whole: Type::STRING, key: Type::INT, element: Type::STRING });
            }
            let declaration = self.checker.survey().standard_type(path)?;
            let whole = self.applied_afresh(declaration)?;
            Some(match self.checker.node(whole).parts()[..] {
                [key, element] => Collection { whole, key, element },
                [element] => Collection { whole, key: Type::INT, element },
                _ => Collection { whole, key: Type::INT, element: Type::INT },
            })
        };
        paths.iter().filter_map(collection).collect()
    }

    fn offer_collections(&mut self, options: Vec<Alternative>, subject: Type, span: Span) -> Type {
        if options.is_empty() {
            Type::ERROR
        } else {
            self.offer(Form::Collection(options.into()), &[subject], span)
        }
    }

    pub(super) fn indexing(&mut self, expr: ExprId, subject: ExprId, index: ExprId) -> Answer<Type> {
        let indexed = self.expr(subject)?;
        if self.checker.program.type_readings.contains_key(&expr)
            && self.checker.only_arity(indexed).is_some()
        {
            return self.instance(expr, subject);
        }
        let key = self.expr(index)?;
        Ok(self.read_at(indexed, key, self.checker.span(expr)))
    }

    fn read_at(&mut self, indexed: Type, key: Type, span: Span) -> Type {
        let option =
            |kind: Collection| Alternative::new(vec![(indexed, kind.whole), (key, kind.key)], kind.element);
        let options = self.collections(READ).into_iter().map(option).collect();
        self.offer_collections(options, indexed, span)
    }

    /// The collection with one element replaced.
    fn write_at(&mut self, indexed: Type, key: Type, element: Type, span: Span) -> Type {
        let option = |kind: Collection| {
            Alternative::new(
                vec![(indexed, kind.whole), (key, kind.key), (element, kind.element)],
                kind.whole,
            )
        };
        let options = self.collections(WRITTEN).into_iter().map(option).collect();
        self.offer_collections(options, indexed, span)
    }

    /// What each turn of a `for` is given.
    pub(super) fn element(&mut self, source: ExprId) -> Answer<Type> {
        let walked = self.expr(source)?;
        let mut options = Vec::new();
        for Collection { whole, key, element } in self.collections(WALKED) {
            let gives = if key == Type::INT { element } else { self.types().tuple(&[key, element]) };
            options.push(Alternative::new(vec![(walked, whole)], gives));
        }
        Ok(self.offer_collections(options, walked, self.checker.span(source)))
    }

    /// `pair.0`; with a `replacement`, the tuple that has that there instead.
    pub(super) fn part(
        &mut self,
        tuple: Type,
        position: usize,
        replacement: Option<Type>,
        span: Span,
    ) -> Answer<Type> {
        let mut arities = position.saturating_add(1).max(2)..=LONGEST_TUPLE;
        if let Node::Tuple(parts) = self.checker.unfolded(tuple)? {
            arities = parts.len()..=parts.len();
        }
        let mut options = Vec::new();
        for arity in arities.filter(|&arity| arity > position) {
            let mut parts = self.fresh_list(arity);
            let (wanted, read) = (self.types().tuple(&parts), parts[position]);
            let gives = replacement.map_or(read, |replacement| {
                parts[position] = replacement;
                self.types().tuple(&parts)
            });
            options.push(Alternative::new(vec![(tuple, wanted)], gives));
        }
        Ok(self.offer_collections(options, tuple, span))
    }

    /// `e?`.
    pub(super) fn attempt(&mut self, subject: ExprId, span: Span) -> Answer<Type> {
        let tried = self.expr(subject)?;
        let (returned, found, problem) = (self.fresh(), self.fresh(), self.fresh());
        self.exits.results.push(returned);
        let mut options = Vec::new();
        for (success, failure, fields) in
            [(prelude::OK, prelude::ERR, &[problem][..]), (prelude::SOME, prelude::NONE, &[])]
        {
            let types = self.types();
            let (success, failure) = (types.cell(success, &[found]), types.cell(failure, fields));
            options.push(Alternative::new(
                vec![(tried, types.union(success, failure)), (failure, returned)],
                found,
            ));
        }
        Ok(self.offer(Form::Call(options.into()), &[tried], span))
    }

    pub(super) fn assignment(
        &mut self,
        place: ExprId,
        operator: Option<Operator>,
        value: ExprId,
        span: Span,
    ) -> Answer<Type> {
        let mut new = self.expr(value)?;
        if let Some(operator) = operator {
            let operands = [self.expr(place)?, new];
            new = self.operation(operator, &operands, span)?;
        }
        self.assign(place, new)?;
        Ok(Type::UNIT)
    }

    /// Gives the place's variable the type that it has with `new` written there.
    pub(super) fn assign(&mut self, place: ExprId, mut new: Type) -> Answer<()> {
        let (program, span) = (self.checker.program, self.checker.span(place));
        let Some((variable, steps)) = program.place(place) else { return Ok(()) };
        let mut path: Vec<(ExprId, Type, Type)> = Vec::new();
        for &step in &steps {
            let whole = match path.last() {
                None => self.read(Subject::Local(variable), span)?,
                Some(&(outer, whole, key)) => match program[outer].kind {
                    ExprKind::Field(_, label) => self.field(whole, label, span)?,
                    ExprKind::Part(_, position) => self.part(whole, position as usize, None, span)?,
                    _ => self.read_at(whole, key, span),
                },
            };
            let key = if let ExprKind::Index(_, index) = program[step].kind {
                self.expr(index)?
            } else {
                Type::NEVER
            };
            path.push((step, whole, key));
        }
        for (step, whole, key) in path.into_iter().rev() {
            new = match program[step].kind {
                ExprKind::Field(_, label) => self.update(whole, vec![(label, new)], span)?,
                ExprKind::Part(_, position) => self.part(whole, position as usize, Some(new), span)?,
                _ => self.write_at(whole, key, new, span),
            };
        }
        if let Some(&bound) = self.values.bounds.get(&variable) {
            self.include(new, bound, span)?;
            new = bound;
        }
        self.values.set(variable, new);
        Ok(())
    }
}
