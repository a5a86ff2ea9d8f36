//! Applying a polymorphic function by tallying (Xu §10.2).
//!
//! Each solution of `function <: fn(arguments) -> r` is one instance, and the result is the intersection of
//! what they give. With `even: (fn(Int) -> Bool) & (fn[c](c \ Int) -> c \ Int)`, `map(even)` has a solution
//! for each arrow and one for both. A variable that a solution leaves open is quantified again.

use crate::types::{tally::Problem, *};

/// One argument for each binder of the arrow, in order.
pub type Instance = Vec<Type>;

/// How many solutions one application looks at.
const MOST_SOLUTIONS: usize = 24;
/// The steps that the search for a finer result may take.
const REFINEMENT_STEPS: u64 = 100_000;

#[derive(Clone, Debug)]
pub struct Application {
    pub result: Type,
    /// Each polymorphic arrow that was used, with its type arguments. A variable in them that is not in scope
    /// stands for every type.
    pub instances: Vec<(Type, Instance)>,
}

impl Types {
    /// Applies any function type, with as many instances as the arguments need, and with a result within
    /// `expected`. `None` if it does not apply. Values that are no functions of this arity are ignored.
    pub fn infer_application(
        &mut self,
        function: Type,
        arguments: &[Type],
        values: &[Term],
        expected: Type,
    ) -> Answer<Option<Application>> {
        let wanted = self.function(arguments, expected);
        if self.has_error(function) || self.has_error(wanted) {
            return Ok(Some(Application { result: Type::ERROR, instances: Vec::new() }));
        }
        self.ask(function, wanted, |types| {
            let clauses = types.arrows(function, arguments.len())?;
            let (values, unknowns) = types.values_or_unknowns(&clauses, values);
            let mut applications = Vec::new();
            for clause in &clauses {
                match types.apply_arrows(&clause.positive, arguments, &values, expected)? {
                    Some(application) => applications.push(application),
                    None => return Ok(None),
                }
            }
            let application = types.either_application(applications);
            Ok(Some(Application { result: types.forget(application.result, &unknowns)?, ..application }))
        })
    }

    /// The same, where a result is known already and a finer one is worth only a short search.
    pub fn refine_application(
        &mut self,
        function: Type,
        arguments: &[Type],
        values: &[Term],
        expected: Type,
    ) -> Answer<Option<Application>> {
        let wanted = self.function(arguments, expected);
        self.ask(function, wanted, |types| {
            let found = types.attempt(REFINEMENT_STEPS, |types| {
                types.infer_application(function, arguments, values, expected)
            })?;
            Ok(found.flatten())
        })
    }

    fn either_application(&mut self, applications: Vec<Application>) -> Application {
        Application {
            result: self.union_all(applications.iter().map(|application| application.result)),
            instances: applications.into_iter().flat_map(|application| application.instances).collect(),
        }
    }

    fn apply_arrows(
        &mut self,
        arrows: &[Type],
        arguments: &[Type],
        values: &[Term],
        expected: Type,
    ) -> Answer<Option<Application>> {
        let whole = self.apply_to_member(arrows, arguments, values, expected)?;
        // A function that is made keeps its one instance: a union of arrows could be called on less.
        if whole.as_ref().is_some_and(|whole| expected != Type::ANY || self.holds_function(whole.result)) {
            return Ok(whole);
        }
        let mut written = Vec::new();
        for &argument in arguments {
            let is_datatype = matches!(self[argument], Node::Named(declaration, _) if self.nature(declaration) == Some(Nature::Data));
            written
                .push(!is_datatype && matches!(self.unfold(argument).map(|ty| &self[ty])?, Node::Union(_)));
        }
        let members = self.union_members(arguments)?;
        if members.len() == 1 || whole.is_some() && !written.contains(&true) {
            return Ok(whole);
        }
        let mut applications = Vec::new();
        for member in &members {
            match self.apply_to_member(arrows, member, values, expected)? {
                Some(application) => applications.push(application),
                None => return Ok(whole),
            }
        }
        let split = self.either_application(applications);
        Ok(match whole {
            Some(whole) if self.is_subtype(whole.result, split.result)? => Some(whole),
            _ => Some(split),
        })
    }

    fn apply_to_member(
        &mut self,
        arrows: &[Type],
        arguments: &[Type],
        values: &[Term],
        expected: Type,
    ) -> Answer<Option<Application>> {
        let mut found = self.solve_application(arrows, arguments, values, expected)?;
        if found.is_empty() && expected != Type::ANY {
            // No one instance gives what is expected; several together may.
            let conjuncts = self.conjuncts(expected)?;
            if conjuncts.len() > 1 {
                for conjunct in conjuncts {
                    found.extend(self.solve_application(arrows, arguments, values, conjunct)?);
                }
            }
            found.extend(self.solve_application(arrows, arguments, values, Type::ANY)?);
        }
        // A solution that only says what happens when nothing is passed is noise beside the others.
        let is_vacuous =
            |application: &Application| self.reaches(application.result, |node| *node == Node::Never);
        if expected == Type::ANY
            && found.iter().all(|application| matches!(self[application.result], Node::Arrow(_)))
            && !found.iter().all(is_vacuous)
        {
            found.retain(|application| !is_vacuous(application));
        }
        let mut kept: Vec<Application> = Vec::new();
        'found: for new in found {
            for old in &kept {
                if self.is_subtype(old.result, new.result)? {
                    continue 'found;
                }
            }
            for old in std::mem::take(&mut kept) {
                if !self.is_subtype(new.result, old.result)? {
                    kept.push(old);
                }
            }
            kept.push(new);
        }
        let result = self.intersection_all(kept.iter().map(|application| application.result));
        if kept.is_empty() || !self.is_subtype(result, expected)? {
            return Ok(None);
        }
        Ok(Some(Application {
            result,
            instances: kept.into_iter().flat_map(|application| application.instances).collect(),
        }))
    }

    /// One application for each solution.
    fn solve_application(
        &mut self,
        arrows: &[Type],
        arguments: &[Type],
        values: &[Term],
        expected: Type,
    ) -> Answer<Vec<Application>> {
        let (polymorphic, plain): (Vec<Type>, Vec<Type>) =
            arrows.iter().partition(|&&arrow| !self.arrow(arrow).binders.is_empty());
        let mut flexible = self.open_flexibly(&polymorphic, None, values);
        let result = self.variable(None, Type::ANY);
        flexible.variables.push(result);
        let mut opened = flexible.opened;
        opened.extend(plain.into_iter().map(|arrow| self.open(arrow, &[], values)));
        let mut constraints = flexible.bounds;
        let goal = if let [only] = &opened[..] {
            constraints.extend(arguments.iter().copied().zip(only.parameters.iter().copied()));
            only.result
        } else {
            let arrows: Vec<Type> =
                opened.iter().map(|opened| self.function(&opened.parameters, opened.result)).collect();
            let any_function = self.any_function(arguments.len());
            let function = self.intersection_all(arrows.into_iter().chain([any_function]));
            constraints.push((function, self.function(arguments, result)));
            result
        };
        constraints.push((goal, expected));
        let mut applications = Vec::new();
        let mut seen = 0;
        let problem = Problem {
            goal,
            general: expected == Type::ANY,
            ..Problem::new(&constraints, &flexible.variables)
        };
        self.solve(&problem, &mut |types, solution| {
            seen += 1;
            if types.satisfies(solution, &constraints)? {
                let instances = flexible.arrows.iter().map(|(arrow, arguments)| {
                    (*arrow, arguments.iter().map(|&argument| types.substitute(argument, solution)).collect())
                });
                let application =
                    Application { instances: instances.collect(), result: types.substitute(goal, solution) };
                applications.push(types.close_application(application, result)?);
            }
            Ok(applications.is_empty() || seen < MOST_SOLUTIONS)
        })?;
        Ok(applications)
    }

    /// Quantifies the variables newer than `last` that were left open, or where that cannot be written makes
    /// them `Never`.
    fn close_application(&mut self, mut application: Application, last: Variable) -> Answer<Application> {
        let open: Vec<Variable> = self
            .free_variables(application.result)
            .iter()
            .copied()
            .filter(|&variable| variable > last)
            .collect();
        if open.is_empty() {
            return Ok(application);
        }
        if let Some(result) = self.generalise(application.result, &open)? {
            return Ok(Application { result, ..application });
        }
        let nothing: Vec<(Variable, Type)> = open.iter().map(|&variable| (variable, Type::NEVER)).collect();
        let arguments = application.instances.iter_mut().flat_map(|(_, arguments)| arguments);
        for ty in arguments.chain([&mut application.result]) {
            *ty = self.substitute(*ty, &nothing);
        }
        Ok(application)
    }

    /// An intersection of arrows, for every choice of `variables`; `None` for any other type.
    pub(in crate::types) fn generalise(&mut self, ty: Type, variables: &[Variable]) -> Answer<Option<Type>> {
        let mut arrows = Vec::new();
        for conjunct in self.conjuncts(ty)? {
            let arrow = self.unfold(conjunct)?;
            let mut binders: Vec<Variable> =
                variables.iter().copied().filter(|&variable| self.mentions(arrow, &[variable])).collect();
            if binders.is_empty() {
                arrows.push(conjunct);
                continue;
            }
            let Node::Arrow(_) = self[arrow] else { return Ok(None) };
            let (own, values, opened) = self.open_rigidly(arrow);
            binders.extend(own);
            arrows.push(self.close(&binders, &values, &opened.parameters, opened.result));
        }
        Ok(Some(self.intersection_all(arrows)))
    }
}
