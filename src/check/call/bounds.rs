//! The fast path of inference: reads bounds on type variables off two types of like structure.
//!
//! From `[1, "a"] <: List[a]` it gets `1 | "a" <: a`, and from `fn(Int) -> Bool <: fn(a) -> b` it gets
//! `a <: Int` and `Bool <: b`. It only guesses: whatever is chosen is checked afterwards by subtyping, and
//! tallying takes over when that fails.

use rustc_hash::FxHashSet;

use crate::{
    check::checker::Checker,
    term::{TypeDeclarationId, prelude},
    types::{Answer, Arrow, Node, Type, Variable, Variance},
};

/// How many pairs of types one comparison looks at before it makes do with what it has.
const MOST_PAIRS: usize = 100_000;

/// Which side of `<:` the known type is on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Below,
    Above,
}

impl Side {
    fn opposite(self) -> Side {
        if self == Side::Below { Side::Above } else { Side::Below }
    }
}

pub(super) struct Bounds<'v> {
    variables: &'v [Variable],
    /// The variables' present values, at which a polymorphic or overloaded function is tried. Without them
    /// such a function is skipped.
    values: Option<&'v [Option<Type>]>,
    seen: FxHashSet<(Type, Type, Side)>,
    /// Variables bound inside the types, which no bound may mention.
    inner: Vec<Variable>,
    /// Each variable, by position, with a type on that side of it.
    pub found: Vec<(usize, Side, Type)>,
    /// Whether what was found depends on the variables' values.
    pub reactive: bool,
    /// Whether a polymorphic or overloaded function was met before all its arguments were known.
    pub blurred: bool,
    /// Whether a part of the pattern, such as `[a*, b]`, was beyond this method.
    pub incomplete: bool,
    /// Stand for the type parameters of functions whose inputs are not known.
    pub unconstrained: Vec<Variable>,
}

impl<'v> Bounds<'v> {
    pub fn new(variables: &'v [Variable], values: Option<&'v [Option<Type>]>) -> Self {
        Bounds {
            variables,
            values,
            seen: FxHashSet::default(),
            inner: Vec::new(),
            found: Vec::new(),
            reactive: false,
            blurred: false,
            incomplete: false,
            unconstrained: Vec::new(),
        }
    }
}

impl Checker<'_> {
    /// The least value that `known <: pattern` suggests for each variable.
    pub fn lower_bounds(&mut self, known: Type, pattern: Type, variables: &[Variable]) -> Answer<Vec<Type>> {
        let mut bounds = Bounds::new(variables, None);
        self.relate(&mut bounds, known, pattern, Side::Below)?;
        let each = (0..variables.len()).map(|index| {
            let own = bounds.found.iter().filter(|&&(other, side, _)| other == index && side == Side::Below);
            self.types().union_all(own.map(|&(.., ty)| ty))
        });
        Ok(each.collect())
    }

    /// Adds the least values that tallying finds for `known <: pattern`.
    pub(super) fn tally_lower_bounds(
        &mut self,
        bounds: &mut Bounds,
        known: Type,
        pattern: Type,
    ) -> Answer<()> {
        let goal = self.types().tuple(bounds.variables);
        for solution in self.types().tally(&[(known, pattern)], bounds.variables, goal, 1)? {
            bounds.found.extend(solution.into_iter().enumerate().map(|(index, ty)| (index, Side::Below, ty)));
        }
        Ok(())
    }

    /// Adds the bounds that put `known` on that side of `pattern`.
    pub(super) fn relate(
        &mut self,
        bounds: &mut Bounds,
        known: Type,
        pattern: Type,
        side: Side,
    ) -> Answer<()> {
        if known == if side == Side::Below { Type::NEVER } else { Type::ANY }
            || known == self.inference.hole()
        {
            return Ok(());
        }
        if let Some(index) = bounds.variables.iter().position(|&variable| variable == pattern) {
            let known = match side {
                _ if bounds.inner.is_empty() => known,
                Side::Below => self.types().forget(known, &bounds.inner)?,
                Side::Above => self.types().forget_below(known, &bounds.inner)?,
            };
            bounds.found.push((index, side, self.tidy(known)?));
            return Ok(());
        }
        if !self.types().mentions(pattern, bounds.variables) {
            return Ok(());
        }
        // The common case needs no record of what has been seen.
        if let (Node::Named(left, given), Node::Named(right, wanted)) = (self.node(known), self.node(pattern))
            && left == right
            && self.relate_arguments(bounds, left, &given, &wanted, side)?
        {
            return Ok(());
        }
        if bounds.seen.len() > MOST_PAIRS || !bounds.seen.insert((known, pattern, side)) {
            return Ok(());
        }
        crate::stack::grow(|| self.relate_parts(bounds, known, pattern, side))
    }

    /// `false` if the two differ in a value or an operator, so that their arguments need not correspond.
    fn relate_arguments(
        &mut self,
        bounds: &mut Bounds,
        declaration: TypeDeclarationId,
        known: &[Type],
        patterns: &[Type],
        side: Side,
    ) -> Answer<bool> {
        let parameters = self.program[declaration].parameters.iter();
        let mut pairs = parameters.zip(known.iter().zip(patterns));
        if pairs.any(|(&parameter, (known, pattern))| !self.is_plain_parameter(parameter) && known != pattern)
        {
            return Ok(false);
        }
        let variances = self.types().variances(declaration);
        for ((&known, &pattern), &variance) in known.iter().zip(patterns).zip(&*variances) {
            if matches!(variance, Variance::Covariant | Variance::Invariant) {
                crate::stack::grow(|| self.relate(bounds, known, pattern, side))?;
            }
            if matches!(variance, Variance::Contravariant | Variance::Invariant) {
                crate::stack::grow(|| self.relate(bounds, known, pattern, side.opposite()))?;
            }
        }
        Ok(true)
    }

    fn relate_each(
        &mut self,
        bounds: &mut Bounds,
        known: &[Type],
        patterns: &[Type],
        side: Side,
    ) -> Answer<()> {
        known
            .iter()
            .zip(patterns)
            .try_for_each(|(&known, &pattern)| self.relate(bounds, known, pattern, side))
    }

    fn relate_parts(&mut self, bounds: &mut Bounds, known: Type, pattern: Type, side: Side) -> Answer<()> {
        match self.node(pattern) {
            Node::Named(declaration, element) if declaration == prelude::LIST => {
                let known = self.types().list_element(known)?;
                self.relate(bounds, known, element[0], side)
            }
            Node::Named(declaration, arguments) => {
                if let Node::Union(members) = self.node(known)
                    && side == Side::Below
                {
                    return members.iter().try_for_each(|&member| self.relate(bounds, member, pattern, side));
                }
                let plain = self.types().unfold(pattern)?;
                if plain == pattern || matches!(self.node(plain), Node::Intersection(_)) {
                    self.relate_stuck(bounds, known, &arguments, |node| match node {
                        Node::Named(other, arguments) if other == declaration => Some(arguments),
                        _ => None,
                    })?;
                }
                self.relate(bounds, known, plain, side)
            }
            Node::Apply(head, _) if matches!(self.node(head), Node::Operator { .. }) => {
                let plain = self.types().unfold(pattern)?;
                self.relate(bounds, known, plain, side)
            }
            Node::Apply(head, arguments) => self.relate_stuck(bounds, known, &arguments, |node| match node {
                Node::Apply(other, arguments) if other == head => Some(arguments),
                _ => None,
            }),
            Node::Tuple(patterns) => {
                let fields = self.types().tuple_fields(known, patterns.len())?;
                self.relate_fields(bounds, &fields, &patterns, side)
            }
            Node::Cell(constructor, patterns) => {
                let fields = self.types().cell_fields(known, constructor, patterns.len())?;
                self.relate_fields(bounds, &fields, &patterns, side)
            }
            Node::Record { fields, rest } => {
                if let Some(values) = rest.as_map_value() {
                    let known = self.types().other_fields(known, &fields)?;
                    self.relate(bounds, known, values, side)?;
                }
                fields.iter().try_for_each(|field| {
                    let known = self.project(known, field.label)?.ty;
                    self.relate(bounds, known, field.ty, side)
                })
            }
            Node::Nominal(declaration, patterns) => {
                let members = self.types().nominal_arguments(known, declaration, patterns.len())?;
                members.iter().try_for_each(|arguments| self.relate_each(bounds, arguments, &patterns, side))
            }
            Node::Arrow(arrow) => self.relate_arrow(bounds, known, pattern, &arrow, side),
            Node::Complement(inner) => {
                let outside = self.types().complement(known);
                self.relate(bounds, outside, inner, side.opposite())
            }
            Node::Union(members) if side == Side::Below => self.relate_union(bounds, known, &members),
            Node::Intersection(members) if side == Side::Above => {
                let (open, fixed): (Vec<Type>, Vec<Type>) =
                    members.iter().partition(|&&member| self.types().mentions(member, bounds.variables));
                let fixed = self.types().intersection_all(fixed);
                let elsewhere = self.types().complement(fixed);
                let relaxed = self.types().union(known, elsewhere);
                open.into_iter().try_for_each(|member| {
                    let bare = bounds.variables.contains(&member);
                    self.relate(bounds, if bare { relaxed } else { known }, member, side)
                })
            }
            Node::Union(members) | Node::Intersection(members) => {
                members.iter().try_for_each(|&member| self.relate(bounds, known, member, side))
            }
            _ => {
                bounds.incomplete = true;
                Ok(())
            }
        }
    }

    fn relate_fields(
        &mut self,
        bounds: &mut Bounds,
        fields: &[Type],
        patterns: &[Type],
        side: Side,
    ) -> Answer<()> {
        // Where the known type has no value of this shape, it says nothing about the fields.
        if fields.contains(&Type::NEVER) { Ok(()) } else { self.relate_each(bounds, fields, patterns, side) }
    }

    /// An application that cannot reduce equals only one with equal arguments.
    fn relate_stuck(
        &mut self,
        bounds: &mut Bounds,
        known: Type,
        patterns: &[Type],
        same_head: impl Fn(Node) -> Option<crate::types::List>,
    ) -> Answer<()> {
        for (clause, _) in self.types().clauses(known)? {
            for &atom in &clause.positive {
                if let Some(arguments) = same_head(self.node(atom)) {
                    self.relate_each(bounds, &arguments, patterns, Side::Below)?;
                    self.relate_each(bounds, &arguments, patterns, Side::Above)?;
                }
            }
        }
        Ok(())
    }

    /// Members with a shape take the values of that shape, and a bare variable takes the rest.
    fn relate_union(&mut self, bounds: &mut Bounds, known: Type, members: &[Type]) -> Answer<()> {
        let (mut bare, mut shaped, mut fixed) = (Vec::new(), Vec::new(), Vec::new());
        for &member in members {
            let parts =
                if let Node::Intersection(parts) = self.node(member) { parts } else { [member].into() };
            if parts.iter().any(|part| bounds.variables.contains(part)) {
                bare.push(member);
            } else if self.types().mentions(member, bounds.variables) {
                shaped.push(member);
            } else {
                fixed.push(member);
            }
        }
        let fixed = self.types().union_all(fixed);
        let mut rest = self.types().difference(known, fixed);
        let shapes: Vec<_> = shaped.iter().map(|&member| self.only_shape(member)).collect();
        for (&member, shape) in shaped.iter().zip(&shapes) {
            let mut own = rest;
            if shape.is_none() || shapes.iter().filter(|other| other.is_none() || *other == shape).count() > 1
            {
                let all = self.types().forget(member, bounds.variables)?;
                own = self.meet(rest, all)?;
            }
            self.relate(bounds, own, member, Side::Below)?;
        }
        if bare.is_empty() {
            return Ok(());
        }
        for member in shaped {
            let all = self.types().forget(member, bounds.variables)?;
            rest = self.types().difference(rest, all);
        }
        for member in bare {
            let all = self.types().forget(member, bounds.variables)?;
            let own = self.types().intersection(rest, all);
            self.relate(bounds, own, member, Side::Below)?;
            rest = self.types().difference(rest, all);
        }
        Ok(())
    }

    fn relate_arrow(
        &mut self,
        bounds: &mut Bounds,
        known: Type,
        pattern: Type,
        node: &Arrow,
        side: Side,
    ) -> Answer<()> {
        let arity = node.parameters.len();
        let members: Vec<Vec<Type>> = match self.node(known) {
            Node::Arrow(arrow) if arrow.parameters.len() == arity => vec![vec![known]],
            _ => self.types().arrows(known, arity)?.into_iter().map(|clause| clause.positive).collect(),
        };
        if side == Side::Above && !matches!(&members[..], [only] if only.len() == 1) {
            return Ok(());
        }
        let dependent = node.dependent || members.iter().flatten().any(|&arrow| self.is_dependent(arrow));
        let values = if dependent { self.unknown_values(arity) } else { Vec::new() };
        let binders = if node.binders.is_empty() { Vec::new() } else { self.types().rigid_binders(pattern) };
        bounds.inner.extend(values.iter().chain(&binders));
        let wanted = self.types().open(pattern, &binders, &values);

        for arrows in members {
            if let [arrow] = arrows[..]
                && let Node::Arrow(given) = self.node(arrow)
                && (given.binders.is_empty() || self.have_like_binders(&given, node))
            {
                let given = self.types().open(arrow, &binders[..given.binders.len()], &values);
                self.relate_each(bounds, &given.parameters, &wanted.parameters, side.opposite())?;
                self.relate(bounds, given.result, wanted.result, side)?;
            } else if side == Side::Below && !arrows.is_empty() {
                bounds.reactive = true;
                self.relate_instance(bounds, &arrows, &wanted.parameters, wanted.result, &values)?;
            }
        }
        Ok(())
    }

    fn have_like_binders(&self, a: &Arrow, b: &Arrow) -> bool {
        let first_order = |bound: Type| !self.elaborator.types.is_operator(bound);
        a.binders.len() == b.binders.len()
            && a.binders.iter().zip(&*b.binders).all(|(&a, &b)| a == b || first_order(a) && first_order(b))
    }

    /// A polymorphic or overloaded function gives whatever it does for the arguments that it will get.
    fn relate_instance(
        &mut self,
        bounds: &mut Bounds,
        arrows: &[Type],
        parameters: &[Type],
        result: Type,
        terms: &[Type],
    ) -> Answer<()> {
        let Some(values) = bounds.values else { return Ok(()) };
        let known: Vec<(Variable, Type)> = bounds
            .variables
            .iter()
            .zip(values)
            .filter_map(|(&variable, &value)| Some((variable, value?)))
            .collect();
        let arguments: Vec<Type> = parameters.iter().map(|&ty| self.types().substitute(ty, &known)).collect();
        if !arguments.iter().any(|&ty| self.types().mentions(ty, bounds.variables)) {
            let mut application = None;
            if let [arrow] = *arrows {
                let scheme = self.scheme(arrow, terms)?;
                application = self.apply_to_members(&scheme, &arguments)?;
            }
            if application.is_none() {
                application = self.apply_arrows(arrows, &arguments, terms)?;
            }
            if let Some(application) = application {
                self.relate(bounds, application.result, result, Side::Below)?;
            }
            return Ok(());
        }
        bounds.blurred = true;
        let mut domains = vec![Vec::new(); parameters.len()];
        for &arrow in arrows {
            let scheme = self.scheme(arrow, terms)?;
            // Those of its type parameters that the known arguments fix, and for the others an unknown.
            let mut instance = vec![Type::NEVER; scheme.variables.len()];
            for (&argument, &parameter) in arguments.iter().zip(&scheme.parameters) {
                if !self.types().mentions(argument, bounds.variables) {
                    for (value, lower) in
                        instance.iter_mut().zip(self.lower_bounds(argument, parameter, &scheme.variables)?)
                    {
                        *value = self.join(*value, lower)?;
                    }
                }
            }
            let unknowns = self.types().rigid_binders(arrow);
            for (value, &unknown) in instance.iter_mut().zip(&unknowns) {
                if *value == Type::NEVER {
                    *value = unknown;
                    bounds.unconstrained.push(unknown);
                }
            }
            let given = self.types().open(arrow, &instance, &scheme.values);
            domains.iter_mut().zip(given.parameters).for_each(|(domain, parameter)| domain.push(parameter));
            self.relate(bounds, given.result, result, Side::Below)?;
        }
        for (domain, &parameter) in domains.into_iter().zip(parameters) {
            let domain = self.types().union_all(domain);
            self.relate(bounds, domain, parameter, Side::Above)?;
        }
        Ok(())
    }
}
