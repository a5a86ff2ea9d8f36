//! Inclusion between arrows that have binders (Co §2.5; CC §3.3.1).
//!
//! The goal's binders become new rigid variables, and every dependent arrow is opened at the same unknown
//! values. Each polymorphic arrow that is given is then replaced by finitely many instances: first at the
//! goal's own variables, which is Co's rule, then at what tallying suggests. For `fn[a](a) -> a` and the goal
//! `fn(Int) -> Any`, tallying suggests `Int`. Any choice is sound, since the ordinary rule has the last word.

use crate::types::{subtype::arrow::Map, tally::Problem, *};

/// How many searches for instances may lie inside each other.
const MOST_NESTED_SEARCHES: usize = 24;
/// How many parts a goal or an argument is split into, each with instances of its own.
pub(in crate::types) const MOST_PARTS: usize = 32;

/// Polymorphic arrows opened at variables that tallying may solve.
#[derive(Default)]
pub(in crate::types) struct Flexible {
    /// Each arrow with its arguments.
    pub arrows: Vec<(Type, Vec<Type>)>,
    pub opened: Vec<Opened>,
    pub variables: Vec<Variable>,
    pub bounds: Vec<(Type, Type)>,
}

/// An arrow to be proved, opened.
pub(in crate::types) struct Goal {
    pub binders: Vec<Variable>,
    pub values: Vec<Variable>,
    pub opened: Opened,
    /// What the given arrows say without a search: the plain ones, and the others at `binders`.
    pub maps: Vec<Map>,
    pub polymorphic: Vec<Type>,
}

impl Types {
    pub(in crate::types) fn open_goal(&mut self, given: &[Type], goal: Type) -> Answer<Goal> {
        self.spend(given.len())?;
        let binders = self.rigid_binders(goal);
        let values = self.shared_values(given.iter().copied().chain([goal]));
        let opened = self.open(goal, &binders, &values);
        let mut maps = self.plain_maps(given, opened.parameters.len(), &values)?;
        let polymorphic: Vec<Type> =
            given.iter().copied().filter(|&arrow| !self.arrow(arrow).binders.is_empty()).collect();
        for &arrow in &polymorphic {
            if self.arrow(arrow).binders.len() == binders.len() {
                maps.extend(self.instance_map(arrow, &binders, &values)?);
            }
        }
        Ok(Goal { binders, values, opened, maps, polymorphic })
    }

    /// The arrow at these arguments, if they are within its bounds.
    fn instance_map(&mut self, arrow: Type, arguments: &[Type], values: &[Term]) -> Answer<Option<Map>> {
        let bounds = self.arrow(arrow).binders.clone();
        if !arguments.iter().zip(&*bounds).all(|(&argument, &bound)| self.same_kind(argument, bound)) {
            return Ok(None);
        }
        let opened = self.open(arrow, arguments, values);
        for (&argument, &bound) in arguments.iter().zip(&opened.bounds) {
            if !self.fits_bound(argument, bound)? {
                return Ok(None);
            }
        }
        self.map_of(&opened).map(Some)
    }

    /// Whether a function that is all of `given` is `goal`.
    pub(in crate::types) fn arrows_imply(&mut self, given: &[Type], goal: Type) -> Answer<bool> {
        let opened = self.open_goal(given, goal)?;
        let wanted = self.map_of(&opened.opened)?;
        if self.maps_imply(&opened.maps, wanted)? {
            return Ok(true);
        }
        if opened.polymorphic.is_empty() {
            return Ok(false);
        }
        let given = self.intersection_all(given.iter().copied());
        let key = self.difference(given, goal);
        if self.emptiness.instantiating.contains(&key) {
            return Ok(false);
        }
        if self.emptiness.searches >= MOST_NESTED_SEARCHES {
            return Err(self.limit());
        }
        self.emptiness.searches += 1;
        let found = self.search_instances(key, &opened);
        self.emptiness.searches -= 1;
        found
    }

    fn search_instances(&mut self, key: Type, goal: &Goal) -> Answer<bool> {
        let Opened { parameters, result, .. } = &goal.opened;
        if self.has_instances(key, goal, parameters, *result)? {
            return Ok(true);
        }
        let parameters: Vec<Type> =
            parameters.iter().map(|&ty| self.difference_as_union(ty)).collect::<Answer<_>>()?;
        let (arguments, results) = (self.union_members(&parameters)?, self.conjuncts(*result)?);
        if arguments.len() * results.len() == 1 {
            return Ok(false);
        }
        for arguments in &arguments {
            for &result in &results {
                if !self.has_instances(key, goal, arguments, result)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether one more instance of each polymorphic arrow proves `fn(parameters) -> result`.
    fn has_instances(&mut self, key: Type, goal: &Goal, parameters: &[Type], result: Type) -> Answer<bool> {
        let wanted = self.map_of(&Opened { bounds: Vec::new(), parameters: parameters.to_vec(), result })?;
        let flexible = self.open_flexibly(&goal.polymorphic, Some(goal), &goal.values);
        let mut maps = goal.maps.clone();
        for opened in &flexible.opened {
            maps.push(self.map_of(opened)?);
        }
        let problem =
            Problem { maps: Some((&maps, wanted)), ..Problem::new(&flexible.bounds, &flexible.variables) };
        let mut proved = false;
        self.solve(&problem, &mut |types, solution| {
            // Nobody sees these instances, so total code could not be kept from one that recurs negatively.
            let is_hidden_knot = |types: &mut Types, ty| {
                types.reaches(ty, |node| matches!(node, Node::Recursive(_)))
                    && types.recurs_negatively(ty).is_some()
            };
            if solution.iter().any(|&(_, ty)| is_hidden_knot(types, ty)) {
                return Ok(true);
            }
            let instances: Vec<(Type, Vec<Type>)> = (flexible.arrows.iter())
                .map(|(arrow, arguments)| {
                    (*arrow, arguments.iter().map(|&argument| types.substitute(argument, solution)).collect())
                })
                .collect();
            let verify = |types: &mut Types| {
                let mut maps = goal.maps.clone();
                for (arrow, arguments) in &instances {
                    maps.extend(types.instance_map(*arrow, arguments, &goal.values)?);
                }
                types.maps_imply(&maps, wanted)
            };
            // An instance at a polymorphic type can bring the goal back with nothing unfolded. Assuming the goal
            // then would give a type to a loop.
            proved = if solution.iter().any(|&(_, ty)| types.holds_quantifier(ty)) {
                types.emptiness.instantiating.push(key);
                let proved = types.without_assumptions(verify);
                types.emptiness.instantiating.pop();
                proved?
            } else {
                verify(types)?
            };
            Ok(!proved)
        })?;
        Ok(proved)
    }

    /// Tallying does not solve for operators: each is what the goal suggests, or else its bound.
    pub(in crate::types) fn open_flexibly(
        &mut self,
        arrows: &[Type],
        goal: Option<&Goal>,
        values: &[Term],
    ) -> Flexible {
        let mut flexible = Flexible::default();
        for &arrow in arrows {
            let mut arguments = Vec::new();
            for (index, &bound) in self.arrow(arrow).binders.clone().iter().enumerate() {
                let bound = self.fill(bound, &[&arguments]);
                let argument = if self.is_operator(bound) {
                    goal.and_then(|goal| self.suggest_operator(arrow, index, goal)).unwrap_or(bound)
                } else {
                    let variable = self.variable(self.binder_name(arrow, index), Type::ANY);
                    flexible.variables.push(variable);
                    variable
                };
                if bound != Type::ANY && bound != argument {
                    flexible.bounds.push((argument, bound));
                }
                arguments.push(argument);
            }
            flexible.opened.push(self.open(arrow, &arguments, values));
            flexible.arrows.push((arrow, arguments));
        }
        flexible
    }

    /// A closed difference of tuples or of cells as an equal union, whose members can each have an instance.
    fn difference_as_union(&mut self, ty: Type) -> Answer<Type> {
        let unfolded = self.unfold(ty)?;
        if !matches!(self[unfolded], Node::Intersection(_)) || self.has_variables(ty) {
            return Ok(ty);
        }
        let [(shape @ (Shape::Tuple(_) | Shape::Cell(_)), _)] = self.outline(ty).shapes[..] else {
            return Ok(ty);
        };
        let products = self.products(ty, shape, self.arity(shape))?;
        let members: Vec<Type> = products.iter().map(|product| self.with_shape(shape, product)).collect();
        let union = self.union_all(members);
        Ok(if self.is_subtype(ty, union)? { union } else { ty })
    }

    /// Splits a tuple of types along the unions at their top level, while the parts stay few.
    pub(in crate::types) fn union_members(&mut self, types: &[Type]) -> Answer<Vec<Vec<Type>>> {
        let mut tuples = vec![Vec::new()];
        for &ty in types {
            let mut members =
                self.flatten(ty, |node| if let Node::Union(members) = node { Some(members) } else { None })?;
            if tuples.len() * members.len() > MOST_PARTS {
                members = vec![ty];
            }
            let extend = |tuple: &Vec<Type>| {
                members.iter().map(|&member| [&tuple[..], &[member]].concat()).collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(extend).collect();
        }
        Ok(tuples)
    }

    /// The members of the intersection at the top level, while they stay few.
    pub(in crate::types) fn conjuncts(&mut self, ty: Type) -> Answer<Vec<Type>> {
        let members = self
            .flatten(ty, |node| if let Node::Intersection(members) = node { Some(members) } else { None })?;
        Ok(if members.len() > MOST_PARTS { vec![ty] } else { members })
    }

    fn flatten(&mut self, ty: Type, members_of: impl Fn(&Node) -> Option<&List>) -> Answer<Vec<Type>> {
        let mut members = Vec::new();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            self.spend(1)?;
            let unfolded = self.unfold(ty)?;
            match members_of(&self[unfolded]) {
                Some(inner) => pending.extend(inner.iter().rev()),
                None => members.push(ty),
            }
        }
        Ok(members)
    }
}
