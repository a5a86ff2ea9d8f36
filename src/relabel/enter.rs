//! Entering a function: which of its arrows and instances the arguments fit (Xu's `sel`, §11.2).

use super::{
    describe::{Description, Detail},
    *,
};

impl Relabeller {
    /// The environment of the body of `label`, when a value with the environment `own` is called.
    pub fn enter<V: Values>(
        &mut self,
        types: &mut Types,
        values: &mut V,
        (label, own): (Label, Environment),
        arguments: &[V::Value],
    ) -> Result<Environment, V::Error> {
        if let Some(&known) = self.steps.get(&(own, Step::Enter(label, None))) {
            return Ok(known);
        }
        let mut candidates = self.all_candidates(label, own);
        let mut domains = Vec::new();
        let mut has_choice = candidates.len() > 1;
        for view in &candidates {
            let signature = self.signature(view);
            let domain = types.tuple(&signature.parameters);
            let domain = types.substitute(domain, &view.substitution);
            has_choice |= !type_variables(types, [domain]).is_empty();
            domains.push(domain);
        }
        if !has_choice {
            return Ok(self.remember(own, Step::Enter(label, None), |this| {
                for view in &mut candidates {
                    this.bind_every_instance(types, view);
                    view.is_running = true;
                }
                candidates
            }));
        }

        let domain = types.union_all(domains.iter().copied());
        // Only where the parameters can tell functions apart is each one sure to carry its type.
        let arrows = (types.has_variables(domain) || types.holds_function(domain))
            .then(|| types.outermost_arrows(domain).unwrap_or_default());
        let arrows = arrows.as_deref();
        // Most often a glance settles it, and the answer then serves for many calls.
        let mut description = self.describe(types, values, arguments, arrows, Detail::Glance)?;
        let settles = |types: &mut Types, domain| {
            !types.has_variables(domain) && types.is_subtype(description.ty, domain) == Ok(true)
                || excludes(types, description.ty, domain)
        };
        if !domains.iter().all(|&domain| settles(types, domain)) {
            description = self.describe(types, values, arguments, arrows, Detail::Whole)?;
        }
        Ok(self.remember(own, Step::Enter(label, Some(description)), |this| {
            let mut views = Vec::new();
            for mut view in candidates {
                this.bind_every_instance(types, &mut view);
                view.is_running = true;
                this.fit(types, view, description, &mut views);
            }
            views
        }))
    }

    /// Adds the instances of `view` that may accept the arguments.
    fn fit(&self, types: &mut Types, view: View, arguments: Description, views: &mut Vec<View>) {
        let domain = types.tuple(&self.signature(&view).parameters);
        let domain = types.substitute(domain, &view.substitution);
        if types.is_subtype(arguments.ty, domain) == Ok(true) {
            return views.push(view);
        } else if excludes(types, arguments.ty, domain) {
            return;
        }
        let mut is_complete = false;
        if !type_variables(types, [domain]).is_empty() {
            let variables =
                type_variables(types, view.substitution.iter().map(|&(_, ty)| ty).chain([domain]));
            let fitting = types.fitting(arguments.ty, domain, &variables).unwrap_or_default();
            // A variable that stood for a function could also say what the function is not.
            let only_calls_them = self.signature(&view).parameters.iter().enumerate().all(|(index, &ty)| {
                !arguments.is_function(index)
                    || types.unfold(ty).is_ok_and(|ty| matches!(types[ty], Node::Arrow(_)))
            });
            is_complete = fitting.is_complete && arguments.is_exact && only_calls_them;
            for solution in fitting.substitutions {
                let mut instance = view.clone();
                instance.substitution.iter_mut().for_each(|(_, ty)| *ty = types.substitute(*ty, &solution));
                views.push(instance);
            }
        }
        views.extend((!is_complete).then_some(View { is_sure: false, ..view }));
    }
}

/// Whether no instance of `domain` has any of the values.
fn excludes(types: &mut Types, given: Type, domain: Type) -> bool {
    let variables = types.free_variables(domain);
    types.forget(domain, &variables).and_then(|widest| types.is_disjoint(given, widest)) == Ok(true)
}

/// The type variables that are free in these types or in the bounds of such variables.
fn type_variables(types: &mut Types, within: impl IntoIterator<Item = Type>) -> Vec<Variable> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(within));
    while let Some(ty) = pending.pop() {
        for &variable in types.free_variables(ty).iter() {
            if !types.is_term(variable) && !found.contains(&variable) {
                found.push(variable);
                pending.push(types.bound(variable));
            }
        }
    }
    found
}
