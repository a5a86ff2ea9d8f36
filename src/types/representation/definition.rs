//! Named types, and unfolding them.

use rustc_hash::FxHashSet;

use crate::{stack::grow, term::prelude, types::*};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Data,
    Alias,
    /// An alias that takes a value.
    Family,
    /// Its body is never unfolded: it is the tuple of everything that a value can give up.
    Nominal,
}

#[derive(Clone)]
pub(in crate::types) struct Definition {
    pub nature: Nature,
    /// An operator over the parameters, even if there is none.
    pub body: Type,
    /// What a family that is stuck lies within; also an operator.
    pub bound: Type,
    pub recursive: bool,
    /// Whether `T[a] & T[b]` is `T[a & b]`, for a nominal type.
    pub distributes: bool,
}

impl Types {
    /// Gives a declaration its meaning. `Bool` and `List` have theirs from the start, and keep it.
    pub fn define(
        &mut self,
        declaration: TypeDeclarationId,
        nature: Nature,
        parameters: &[Variable],
        bound: Type,
        body: Type,
    ) {
        if [prelude::BOOL, prelude::LIST].contains(&declaration)
            && self.definitions.contains_key(&declaration)
        {
            return;
        }
        let (body, bound) = (self.operator(parameters, body), self.operator(parameters, bound));
        let recursive = declaration == prelude::LIST;
        self.definitions
            .insert(declaration, Definition { nature, body, bound, recursive, distributes: true });
    }

    pub(in crate::types) fn define_bool_and_list(&mut self) {
        let either = self.intern(Node::Union([Type::FALSE, Type::TRUE].into()));
        self.define(prelude::BOOL, Nature::Data, &[], Type::ANY, either);
        let element = self.variable(None, Type::ANY);
        let list = self.list(element);
        let cons = self.sequence(&[element], list);
        let body = self.union(Type::NIL, cons);
        self.define(prelude::LIST, Nature::Data, &[element], Type::ANY, body);
    }

    pub fn mark_recursive(&mut self, declaration: TypeDeclarationId) {
        self.definitions.entry(declaration).and_modify(|definition| definition.recursive = true);
    }

    /// Says that a nominal type's intersections cannot be taken argument by argument.
    pub fn forbid_distribution(&mut self, declaration: TypeDeclarationId) {
        self.definitions.entry(declaration).and_modify(|definition| definition.distributes = false);
        self.emptiness.forget_all();
    }

    pub(in crate::types) fn nature(&self, declaration: TypeDeclarationId) -> Option<Nature> {
        self.definitions.get(&declaration).map(|definition| definition.nature)
    }

    /// Unfolds names and reduces families until the node is something else, or is stuck.
    pub fn unfold(&mut self, ty: Type) -> Answer<Type> {
        if !matches!(self[ty], Node::Named(..) | Node::Apply(..) | Node::Recursive(_) | Node::Case(_)) {
            return Ok(ty);
        }
        self.ask(ty, Type::ANY, |types| {
            let mut current = ty;
            loop {
                types.spend(1)?;
                let next = types.unfold_once(current)?;
                if next == current {
                    return Ok(current);
                }
                current = next;
            }
        })
    }

    /// One step of unfolding. A stuck application comes back with its terms normalised, and then unchanged.
    pub(in crate::types) fn unfold_once(&mut self, ty: Type) -> Answer<Type> {
        if let Some(unfolded) = self.memo.unfolded.get(ty.index()) {
            return Ok(unfolded);
        }
        let unfolded = match self[ty].clone() {
            Node::Recursive(body) => self.fill(body, &[&[ty]]),
            Node::Apply(head, arguments) => {
                let arguments = self.evaluate_arguments(&arguments)?;
                self.apply_operator(head, &arguments)
            }
            Node::Case(_) => match self.choose_arm(ty)? {
                Some(chosen) => chosen,
                None => self.normalise_stuck_case(ty)?,
            },
            Node::Named(declaration, arguments) => {
                let Some(&Definition { body, nature, .. }) = self.definitions.get(&declaration) else {
                    return Err(self.limit());
                };
                if nature == Nature::Family {
                    let arguments = self.evaluate_arguments(&arguments)?;
                    let body = self.apply_operator(body, &arguments);
                    match self.choose_arms(body)? {
                        // A family that gives itself back must not pass for one that is stuck below its bound.
                        Some(chosen) if chosen == ty => return Err(self.limit()),
                        Some(chosen) => chosen,
                        None => self.named(declaration, &arguments),
                    }
                } else {
                    self.apply_operator(body, &arguments)
                }
            }
            _ => return Ok(ty),
        };
        self.memo.unfolded.insert(ty.index(), unfolded);
        Ok(unfolded)
    }

    fn evaluate_arguments(&mut self, arguments: &[Type]) -> Answer<Parts> {
        arguments
            .iter()
            .map(|&argument| if self.is_term(argument) { self.evaluate(argument) } else { Ok(argument) })
            .collect()
    }

    /// The cells that the values of a codatatype or an opaque type within `ty` are made of.
    pub fn nominal_cells(&mut self, ty: Type, declaration: TypeDeclarationId, arity: usize) -> Answer<Type> {
        let members = self.nominal_arguments(ty, declaration, arity)?;
        let cells: Vec<_> =
            members.iter().map(|arguments| self.codata_cells(declaration, arguments)).collect();
        Ok(self.union_all(cells))
    }

    /// The constructors of a codatatype or an opaque type with these arguments, as a union of cells.
    pub fn codata_cells(&mut self, declaration: TypeDeclarationId, arguments: &[Type]) -> Type {
        let Some(definition) = self.definitions.get(&declaration) else { return Type::ANY };
        let cells = self.apply_operator(definition.body, arguments);
        match self[cells].clone() {
            Node::Tuple(cells) => self.union_all(cells.iter().copied()),
            _ => cells,
        }
    }

    /// What a variable or a stuck application lies within.
    pub(in crate::types) fn atom_bound(&mut self, atom: Type) -> Type {
        match self[atom].clone() {
            Node::Variable(_) => self.bound(atom),
            Node::Apply(head, arguments) => self.apply_operator(self.bound(head), &arguments),
            Node::Named(declaration, arguments) => {
                self.apply_operator(self.definitions[&declaration].bound, &arguments)
            }
            _ => Type::ANY,
        }
    }

    /// Whether `wanted` holds of some node in the type, or in a definition or a bound that it reaches.
    pub fn reaches(&self, ty: Type, wanted: impl Fn(&Node) -> bool) -> bool {
        self.find_reachable(ty, |_| false, wanted).is_ok()
    }

    /// A wanted node, or else everything that was looked at.
    fn find_reachable(
        &self,
        ty: Type,
        skip: impl Fn(Type) -> bool,
        wanted: impl Fn(&Node) -> bool,
    ) -> Result<Type, FxHashSet<Type>> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if skip(ty) || !seen.insert(ty) {
                continue;
            }
            let node = &self[ty];
            if wanted(node) {
                return Ok(ty);
            }
            pending.extend(node.parts());
            match node {
                Node::Named(declaration, _) => {
                    pending.extend(self.definitions.get(declaration).map(|definition| definition.body))
                }
                Node::Variable(_) if self.bound(ty) != Type::ANY => pending.push(self.bound(ty)),
                _ => {}
            }
        }
        Err(seen)
    }

    /// Whether an arrow or a nominal type is written in it, at any depth and through names and bounds.
    pub fn holds_function(&mut self, ty: Type) -> bool {
        if let Some(&known) = self.memo.holds_function.get(&ty) {
            return known;
        }
        let known_free = |ty| self.memo.holds_function.get(&ty) == Some(&false);
        match self.find_reachable(ty, known_free, |node| matches!(node, Node::Arrow(_) | Node::Nominal(..))) {
            Ok(_) => self.memo.holds_function.extend([(ty, true)]),
            Err(seen) => self.memo.holds_function.extend(seen.into_iter().map(|ty| (ty, false))),
        }
        self.memo.holds_function[&ty]
    }

    /// Whether one of its values may have a function or codata in it, even if only a test would show that.
    pub fn may_hide_function(&mut self, ty: Type) -> bool {
        let is_open = |node: &Node| {
            matches!(
                node,
                Node::Any | Node::Variable(_) | Node::Complement(_) | Node::Record { rest: Type::ANY, .. }
            )
        };
        self.holds_function(ty) || self.reaches(ty, is_open)
    }

    /// Whether the lists of a type take their length from that declaration.
    pub fn spine_reaches(&mut self, ty: Type, declaration: TypeDeclarationId) -> Answer<bool> {
        self.ask(ty, Type::ANY, |types| {
            let mut seen = FxHashSet::default();
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                types.spend(1)?;
                match &types[ty] {
                    _ if !seen.insert(ty) => {}
                    Node::Named(named, _) if *named == declaration => return Ok(true),
                    Node::Cell(constructor, fields) if *constructor == prelude::CONS => {
                        pending.push(fields[1])
                    }
                    node @ (Node::Union(_)
                    | Node::Intersection(_)
                    | Node::Complement(_)
                    | Node::Append(..)
                    | Node::Repeat(..)) => {
                        pending.extend(node.parts());
                    }
                    _ => pending.push(types.unfold_once(ty)?),
                }
            }
            Ok(false)
        })
    }

    /// A part of the type that no run-time test can decide: a variable, a binder, a stuck family, or codata or an
    /// opaque type at other arguments than `Any`.
    pub fn untestable_part(&mut self, ty: Type) -> Answer<Option<Type>> {
        if let Some(&variable) = self.free_variables(ty).first() {
            return Ok(Some(variable));
        }
        self.ask(ty, Type::ANY, |types| {
            let mut seen = FxHashSet::default();
            // Inside an arrow, types are compared with types and not with values.
            let mut pending = vec![(ty, false)];
            while let Some((ty, in_arrow)) = pending.pop() {
                types.spend(1)?;
                if !seen.insert((ty, in_arrow)) {
                    continue;
                }
                match types[ty].clone() {
                    Node::Arrow(arrow) if arrow.dependent || !arrow.binders.is_empty() => {
                        return Ok(Some(ty));
                    }
                    node @ Node::Arrow(_) => {
                        pending.extend(node.parts().into_iter().map(|part| (part, true)))
                    }
                    Node::Nominal(_, arguments) if !in_arrow => {
                        for &argument in arguments.iter() {
                            if !types.is_subtype(Type::ANY, argument)? {
                                return Ok(Some(ty));
                            }
                        }
                    }
                    Node::Named(..) | Node::Apply(..) | Node::Recursive(_) | Node::Case(_) => {
                        match types.unfold_once(ty)? {
                            stuck if stuck == ty => return Ok(Some(ty)),
                            unfolded => pending.push((unfolded, in_arrow)),
                        }
                    }
                    node => pending.extend(node.parts().into_iter().map(|part| (part, in_arrow))),
                }
            }
            Ok(None)
        })
    }

    /// Whether an arrow with type parameters is written in it, at any depth and through names.
    pub fn holds_quantifier(&self, ty: Type) -> bool {
        self.reaches(ty, |node| matches!(node, Node::Arrow(arrow) if !arrow.binders.is_empty()))
    }

    /// A supertype with literals replaced by `Int`, `String` and `Bool`, and lists by `List`.
    pub fn widen_literals(&mut self, ty: Type) -> Type {
        if let Some(&widened) = self.memo.widened.get(&ty) {
            return widened;
        }
        let widened = grow(|| match self[ty].clone() {
            Node::Range(..) => Type::INT,
            Node::Text(_) => Type::STRING,
            _ if matches!(ty, Type::TRUE | Type::FALSE) => Type::BOOL,
            Node::Cell(constructor, _) if constructor == prelude::CONS => self.widen_list(ty),
            Node::Named(declaration, arguments) if !arguments.is_empty() => {
                let variances = self.variances(declaration);
                let widen = |(&argument, &variance)| match variance {
                    Variance::Covariant => self.widen_literals(argument),
                    _ => argument,
                };
                let arguments: Parts = arguments.iter().zip(&*variances).map(widen).collect();
                self.named(declaration, &arguments)
            }
            node @ (Node::Tuple(_)
            | Node::Cell(..)
            | Node::Record { .. }
            | Node::Union(_)
            | Node::Nominal(..)) => {
                let parts: Parts = node.parts().into_iter().map(|part| self.widen_literals(part)).collect();
                self.rebuild(ty, &parts)
            }
            _ => ty,
        });
        self.memo.widened.insert(ty, widened);
        widened
    }

    fn widen_list(&mut self, mut list: Type) -> Type {
        let mut elements = Vec::new();
        while let Some((head, tail)) = self.as_cons(list) {
            list = tail;
            elements.push(self.widen_literals(head));
        }
        let rest = self.widen_literals(list);
        match self.as_list(rest) {
            Some(element) => elements.push(element),
            _ if rest == Type::NIL => {}
            _ => return self.sequence(&elements, rest),
        }
        let element = self.union_all(elements);
        self.list(element)
    }
}
