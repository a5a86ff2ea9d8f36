//! Constructors. They simplify only what can be seen without unfolding anything.

use crate::{
    term::{ConstructorId, prelude},
    types::*,
};

/// A union or intersection with more members stays whole inside another, so that adding one member at a
/// time takes linear time.
const MOST_MERGED_MEMBERS: usize = 24;

impl Types {
    pub fn int(&mut self, value: i64) -> Type {
        self.range(value, value)
    }

    pub fn range(&mut self, low: i64, high: i64) -> Type {
        let (low, high) = (low.max(MIN_INT), high.min(MAX_INT));
        if low > high { Type::NEVER } else { self.intern(Node::Range(low, high)) }
    }

    pub fn text(&mut self, text: Name) -> Type {
        self.intern(Node::Text(text))
    }

    /// A tuple of one component is that component, so this also packs the arguments of a call.
    pub fn tuple(&mut self, components: &[Type]) -> Type {
        match components {
            [only] => *only,
            _ => self.intern(Node::Tuple(components.into())),
        }
    }

    pub fn cell(&mut self, constructor: ConstructorId, fields: &[Type]) -> Type {
        self.arities.insert(Shape::Cell(constructor), fields.len());
        self.intern(Node::Cell(constructor, fields.into()))
    }

    /// `List[element]`.
    pub fn list(&mut self, element: Type) -> Type {
        self.named(prelude::LIST, &[element])
    }

    /// `[a, b, ..rest]`.
    pub fn sequence(&mut self, elements: &[Type], rest: Type) -> Type {
        elements.iter().rev().fold(rest, |rest, &element| self.cell(prelude::CONS, &[element, rest]))
    }

    /// `[..first, ..rest]`. The spine of `first` must have no variable.
    pub fn append(&mut self, first: Type, rest: Type) -> Type {
        match (first, rest) {
            (Type::NIL, list) | (list, Type::NIL) => list,
            _ => self.intern(Node::Append(first, rest)),
        }
    }

    /// `[..repeated*, ..rest]`. The spine of `repeated` must have no variable.
    pub fn repeat(&mut self, repeated: Type, rest: Type) -> Type {
        match self.only_element(repeated) {
            Some(element) if rest == Type::NIL => self.list(element),
            _ => self.intern(Node::Repeat(repeated, rest)),
        }
    }

    /// The `a` of `[a]`.
    pub fn only_element(&self, list: Type) -> Option<Type> {
        self.as_cons(list).and_then(|(head, tail)| (tail == Type::NIL).then_some(head))
    }

    /// The head and the tail, if the node is a `Cons`.
    pub(in crate::types) fn as_cons(&self, ty: Type) -> Option<(Type, Type)> {
        match &self[ty] {
            Node::Cell(constructor, fields) if *constructor == prelude::CONS => Some((fields[0], fields[1])),
            _ => None,
        }
    }

    /// The element, if the node is a `List`.
    pub(in crate::types) fn as_list(&self, ty: Type) -> Option<Type> {
        match &self[ty] {
            Node::Named(declaration, arguments) if *declaration == prelude::LIST => Some(arguments[0]),
            _ => None,
        }
    }

    /// The fields may come in any order.
    pub fn record(&mut self, fields: Vec<Field>, closed: bool) -> Type {
        self.record_with_rest(fields, if closed { Type::NEVER } else { Type::ANY })
    }

    /// `{…, ..: rest}`.
    pub fn record_with_rest(&mut self, mut fields: Vec<Field>, rest: Type) -> Type {
        fields.sort_by_key(|field| field.label);
        self.intern(Node::Record { fields: fields.into(), rest })
    }

    pub fn nominal(&mut self, declaration: TypeDeclarationId, arguments: &[Type]) -> Type {
        self.arities.insert(Shape::Nominal(declaration), arguments.len());
        self.intern(Node::Nominal(declaration, arguments.into()))
    }

    /// A reference to a definition, which need not exist until something is asked about it.
    pub fn named(&mut self, declaration: TypeDeclarationId, arguments: &[Type]) -> Type {
        self.intern(Node::Named(declaration, arguments.into()))
    }

    pub fn function(&mut self, parameters: &[Type], result: Type) -> Type {
        let binders = List::default();
        self.intern(Node::Arrow(Arrow { binders, parameters: parameters.into(), result, dependent: false }))
    }

    /// Every function of that arity.
    pub fn any_function(&mut self, arity: usize) -> Type {
        self.function(&vec![Type::NEVER; arity], Type::ANY)
    }

    pub fn union(&mut self, a: Type, b: Type) -> Type {
        match (a, b) {
            (Type::NEVER, other) | (other, Type::NEVER) => other,
            _ if a == b => a,
            _ => self.union_all([a, b]),
        }
    }

    pub fn union_all(&mut self, members: impl IntoIterator<Item = Type>) -> Type {
        let mut flat = Vec::new();
        for member in members {
            match &self[member] {
                Node::Any => return Type::ANY,
                Node::Never => {}
                Node::Union(inner) if inner.len() <= MOST_MERGED_MEMBERS => flat.extend_from_slice(inner),
                _ => flat.push(member),
            }
        }
        if flat.len() > 1 {
            self.absorb_literals(&mut flat);
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Type::NEVER,
            [only] => only,
            _ => self.intern(Node::Union(flat.into())),
        }
    }

    fn absorb_literals(&mut self, members: &mut Vec<Type>) {
        let strings = members.contains(&Type::STRING);
        let bools =
            members.contains(&Type::BOOL) || members.contains(&Type::TRUE) && members.contains(&Type::FALSE);
        let mut ranges = Vec::new();
        members.retain(|&member| match self[member] {
            Node::Range(low, high) => {
                ranges.push((low, high));
                false
            }
            Node::Text(_) => !strings,
            _ => !(bools && matches!(member, Type::TRUE | Type::FALSE)),
        });
        members.extend(bools.then_some(Type::BOOL));
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1 + 1;
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        members.extend(ranges.into_iter().map(|(low, high)| self.range(low, high)));
    }

    pub fn intersection(&mut self, a: Type, b: Type) -> Type {
        match (a, b) {
            (Type::ANY, other) | (other, Type::ANY) => other,
            _ if a == b => a,
            _ => self.intersection_all([a, b]),
        }
    }

    pub fn intersection_all(&mut self, members: impl IntoIterator<Item = Type>) -> Type {
        let mut flat = Vec::new();
        for member in members {
            match &self[member] {
                Node::Never => return Type::NEVER,
                Node::Any => {}
                Node::Intersection(inner) if inner.len() <= MOST_MERGED_MEMBERS => {
                    flat.extend_from_slice(inner)
                }
                _ => flat.push(member),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let mut range: Option<(i64, i64)> = None;
        flat.retain(|&member| {
            let Node::Range(low, high) = self[member] else { return true };
            range = Some(range.map_or((low, high), |(least, most)| (least.max(low), most.min(high))));
            false
        });
        if let Some((low, high)) = range {
            match self.range(low, high) {
                Type::NEVER => return Type::NEVER,
                range => flat.insert(flat.partition_point(|&member| member < range), range),
            }
        }
        match flat[..] {
            [] => Type::ANY,
            [only] => only,
            _ => self.intern(Node::Intersection(flat.into())),
        }
    }

    pub fn difference(&mut self, a: Type, b: Type) -> Type {
        if a == b && !self.has_error(a) {
            return Type::NEVER;
        }
        let others = self.complement(b);
        self.intersection(a, others)
    }

    pub fn complement(&mut self, ty: Type) -> Type {
        match self[ty] {
            Node::Any => Type::NEVER,
            Node::Never => Type::ANY,
            Node::Error => Type::ERROR,
            Node::Complement(inner) => inner,
            _ => self.intern(Node::Complement(ty)),
        }
    }

    /// The bound of a binder that takes a value of this type.
    pub fn values(&mut self, ty: Type) -> Type {
        self.intern(Node::Values(ty))
    }

    pub fn term(&mut self, form: Form, parts: &[Term]) -> Term {
        self.intern(Node::Term(form, parts.into()))
    }

    pub fn characters(&mut self, text: &str) -> Term {
        self.intern(Node::Characters(text.into()))
    }

    /// The type of the first of `arms` that matches.
    pub fn case(&mut self, scrutinee: Term, arms: &[Term]) -> Type {
        self.intern(Node::Case([scrutinee].iter().chain(arms).copied().collect()))
    }

    /// The same node with other parts, given in the order of [`Node::parts`].
    pub fn rebuild(&mut self, ty: Type, parts: &[Type]) -> Type {
        let (&last, front) = parts.split_last().unwrap_or((&Type::NEVER, &[]));
        let node = match &self[ty] {
            Node::Union(_) => return self.union_all(parts.iter().copied()),
            Node::Intersection(_) => return self.intersection_all(parts.iter().copied()),
            Node::Complement(_) => return self.complement(last),
            Node::Tuple(_) => Node::Tuple(parts.into()),
            Node::Cell(constructor, _) => Node::Cell(*constructor, parts.into()),
            Node::Nominal(declaration, _) => Node::Nominal(*declaration, parts.into()),
            Node::Named(declaration, _) => Node::Named(*declaration, parts.into()),
            Node::Case(_) => Node::Case(parts.into()),
            Node::Term(form, _) => Node::Term(*form, parts.into()),
            Node::Record { fields, rest } => Node::Record {
                fields: fields.iter().zip(parts).map(|(field, &ty)| Field { ty, ..*field }).collect(),
                rest: match parts.get(fields.len()) {
                    Some(&Type::NEVER) => Type::CLOSED,
                    new => *new.unwrap_or(rest),
                },
            },
            Node::Arrow(arrow) => {
                let (binders, parameters) = front.split_at(arrow.binders.len());
                let (binders, parameters) = (binders.into(), parameters.into());
                Node::Arrow(Arrow { binders, parameters, result: last, dependent: arrow.dependent })
            }
            Node::Apply(..) => Node::Apply(last, front.into()),
            Node::Operator { .. } => Node::Operator { binders: front.into(), body: last },
            Node::Values(_) => Node::Values(last),
            Node::Recursive(_) => Node::Recursive(last),
            Node::Append(..) => Node::Append(front[0], last),
            Node::Repeat(..) => Node::Repeat(front[0], last),
            _ => return ty,
        };
        let binds = node.binds();
        let rebuilt = self.intern(node);
        if binds && let Some(names) = self.binder_names.get(&ty).cloned() {
            self.binder_names.entry(rebuilt).or_insert(names);
        }
        rebuilt
    }
}
