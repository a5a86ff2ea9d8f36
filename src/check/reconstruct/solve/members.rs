//! Types with unknowns, taken apart at the top.

use smallvec::SmallVec;

use crate::{
    check::reconstruct::Search,
    term::prelude,
    types::{Answer, Node, Shape, Type, Variance},
};

pub type Members = SmallVec<[Type; 4]>;

impl Search<'_, '_> {
    /// The members of a union, seen through names.
    pub fn members(&mut self, ty: Type) -> Answer<Members> {
        let (mut members, mut pending) = (Members::new(), Members::from_elem(ty, 1));
        while let Some(ty) = pending.pop() {
            self.spend(1)?;
            let plain = self.types().unfold(ty)?;
            match self.checker.node(plain) {
                Node::Never => {}
                Node::Union(parts) => pending.extend(parts.iter().rev().copied()),
                Node::Append(..) | Node::Repeat(..) => {
                    members.extend(self.checker.is_subtype(Type::NIL, plain)?.then_some(Type::NIL));
                    for fields in self.types().products(plain, Shape::Cell(prelude::CONS), 2)? {
                        members.push(self.types().cell(prelude::CONS, &fields));
                    }
                }
                _ => members.push(plain),
            }
        }
        Ok(members)
    }

    /// The shape of a type that is one constructor applied to parts.
    pub fn shape(&self, ty: Type) -> Option<Shape> {
        match &self.checker.elaborator.types[ty] {
            Node::Cell(constructor, _) => Some(Shape::Cell(*constructor)),
            Node::Tuple(parts) => Some(Shape::Tuple(parts.len())),
            Node::Record { .. } => Some(Shape::Record),
            Node::Nominal(declaration, _) => Some(Shape::Nominal(*declaration)),
            Node::Arrow(arrow) if arrow.binders.is_empty() && !arrow.dependent => {
                Some(Shape::Function(arrow.parameters.len()))
            }
            _ => None,
        }
    }

    /// Every value of the shape.
    pub fn whole(&mut self, shape: Shape) -> Type {
        match shape {
            Shape::Record => Type::RECORD,
            Shape::Tuple(arity) => self.types().tuple(&vec![Type::ANY; arity]),
            Shape::Cell(constructor) => self.checker.any_cell(constructor),
            Shape::Function(arity) => self.types().any_function(arity),
            Shape::Nominal(declaration) => self.checker.elaborator.widest_nominal(declaration),
        }
    }

    /// For each part of a constructor or a name, whether the whole grows with it; `None` for other types, and
    /// for a name that neither grows nor shrinks with some part.
    pub fn directions(&mut self, ty: Type) -> Option<SmallVec<[bool; 6]>> {
        let node = self.checker.node(ty);
        let parts = node.parts();
        match (node, self.shape(ty)) {
            (_, Some(Shape::Function(arity))) => Some((0..=arity).map(|part| part == arity).collect()),
            (_, Some(_)) => Some(parts.iter().map(|_| true).collect()),
            (Node::Named(declaration, _), _) => {
                let types = self.types();
                let variances = types.variances(declaration);
                let are_types = parts.iter().all(|&part| !types.is_term(part) && !types.is_operator(part));
                (are_types && variances.len() == parts.len() && !variances.contains(&Variance::Invariant))
                    .then(|| variances.iter().map(|&variance| variance != Variance::Contravariant).collect())
            }
            _ => None,
        }
    }

    /// The same for all types that differ only in their parts.
    pub fn frame(&mut self, ty: Type) -> Option<Type> {
        let blanks: Members = self.directions(ty)?.iter().map(|_| Type::ANY).collect();
        Some(self.types().rebuild(ty, &blanks))
    }

    /// The parameters and the result of an arrow, with new unknowns for its type parameters.
    pub fn instantiate(&mut self, arrow: Type) -> Answer<Instance> {
        let mut instance = Instance { parameters: Vec::new(), result: Type::NEVER, bounds: Vec::new() };
        let Node::Arrow(node) = self.checker.node(arrow) else { return Ok(instance) };
        if node.binders.iter().any(|&bound| self.checker.elaborator.types.is_operator(bound)) {
            instance.parameters = vec![Type::ANY; node.parameters.len()];
            return Ok(instance);
        }
        let arguments = self.fresh_list(node.binders.len());
        let values = node.parameters.iter().filter(|_| node.dependent);
        let values: Vec<Type> = values.map(|_| self.types().value_variable(None)).collect();
        let mut opened = self.types().open(arrow, &arguments, &values);
        // What a value must be to suit a family is left to the checker.
        for ty in opened.parameters.iter_mut().chain([&mut opened.result]).filter(|_| node.dependent) {
            *ty = self.types().forget(*ty, &values)?;
        }
        let bounds = arguments.into_iter().zip(opened.bounds).filter(|&(_, bound)| bound != Type::ANY);
        Ok(Instance { parameters: opened.parameters, result: opened.result, bounds: bounds.collect() })
    }
}

pub struct Instance {
    pub parameters: Vec<Type>,
    pub result: Type,
    /// Each bounded type argument, with its bound.
    pub bounds: Vec<(Type, Type)>,
}
