//! The types that functions have at run time (Xu, ch. 7 and 11).
//!
//! A function value is a [`Label`] and an [`Environment`]. An environment is a set of *views*: each is one way
//! in which the checker has typed the running code, with what the type variables then stand for. With
//!
//! ```text
//! fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
//! ```
//!
//! the call `konst[Int](1)` runs with the one view `a := Int`, and the closure that it makes has the type
//! `fn(Int) -> Int`. A call that fits several arrows or instances has a view for each, and a closure has the
//! intersection over its views. Where no type arguments were written or inferred, as when `konst` is passed
//! for a `fn(Int) -> Any`, the arguments decide: `konst(1)` then has `a := 1 | b` for every `b`.
//!
//! The checker narrows on both answers of a test, so both must be right. `True` rests on the views that are
//! *sure* to fit. `False` rests on all that *may*, which include every view that a static type came from.

mod catalogue;
mod describe;
mod enter;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::catalogue::Site;
pub use self::{
    catalogue::{Catalogue, Label},
    describe::{MAX_PARTS, Seen, Values},
};
use crate::{
    term::{ExprId, FunctionId},
    types::{Answer, Node, Type, Types, Variable},
    typing::{CheckId, Instantiation, Typing},
};

/// The most memory that the run-time types of one instance take, whatever its own limit.
pub const MAX_BYTES: usize = 512 << 20;
pub const TOO_LARGE: &str = "the types that this program builds as it runs take more than 512 MiB";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Environment(pub u32);

impl Environment {
    /// That of a constant, and of a top-level function that has not been called or instantiated.
    pub const TOP: Environment = Environment(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct View {
    check: Option<CheckId>,
    /// For the binders of the check and of those around it. Any type variable left in it stands for every type.
    substitution: Vec<(Variable, Type)>,
    /// Whether it is of a body that runs, and not of a function that has yet to be called.
    is_running: bool,
    is_sure: bool,
}

impl View {
    fn running(check: Option<CheckId>) -> View {
        View { check, substitution: Vec::new(), is_running: true, is_sure: true }
    }

    fn binds(&self, variable: Variable) -> bool {
        self.substitution.iter().any(|&(bound, _)| bound == variable)
    }
}

/// A step from one environment to another, which is worked out once.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Step {
    Call(ExprId),
    Instantiate(ExprId, Label, Environment),
    /// With the type of the arguments, if they had to be looked at.
    Enter(Label, Option<describe::Description>),
}

/// Makes environments, and answers tests. Each of its methods must be given the same store of types.
#[derive(Clone)]
pub struct Relabeller {
    catalogue: Arc<Catalogue>,
    views: Vec<Arc<[View]>>,
    environments: FxHashMap<Arc<[View]>, Environment>,
    steps: FxHashMap<(Environment, Step), Environment>,
    answers: FxHashMap<(Label, Environment, Type), Option<bool>>,
    view_bytes: usize,
    /// The parts of values that have been looked at.
    looks: u64,
}

/// Whether any test, pattern or `multi fn` asks more of a function than its arity.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn is_asked_for(typing: &Typing, types: &Types) -> bool {
    let says_more = |node: &Node| {
        matches!(node, Node::Arrow(arrow)
            if arrow.result != Type::ANY || arrow.parameters.iter().any(|&ty| ty != Type::NEVER))
    };
    let parameters = typing.dispatch.values().flatten().flat_map(|branch| &branch.parameters);
    let tested: rustc_hash::FxHashSet<_> = typing.tests.values().chain(parameters).collect();
    tested.into_iter().any(|&ty| types.reaches(ty, says_more))
}

impl Relabeller {
    pub fn new(catalogue: Catalogue) -> Relabeller {
        let mut relabeller = Relabeller {
            catalogue: Arc::new(catalogue),
            views: Vec::new(),
            environments: FxHashMap::default(),
            steps: FxHashMap::default(),
            answers: FxHashMap::default(),
            view_bytes: 0,
            looks: 0,
        };
        relabeller.intern(vec![View::running(None)]);
        relabeller
    }

    pub fn catalogue(&self) -> &Arc<Catalogue> {
        &self.catalogue
    }

    /// Roughly the bytes that it and the store hold.
    pub fn memory(&self, types: &Types) -> usize {
        const PER_ENTRY: usize = 64;
        types.memory()
            + self.view_bytes
            + (self.views.len() + self.steps.len() + self.answers.len()) * PER_ENTRY
    }

    /// The steps that it and the store have taken.
    pub fn work(&self, types: &Types) -> u64 {
        types.steps() + self.looks
    }

    /// The environment of every call of a function whose environment does not vary.
    pub fn only_environment(&mut self, function: FunctionId) -> Environment {
        let check = self.catalogue.function(function.into()).checks.first().copied();
        self.intern(vec![View::running(check)])
    }

    /// What a call by name gives its function: the body's environment if the call is settled, and otherwise
    /// one for [`Relabeller::enter`].
    pub fn call(&mut self, types: &mut Types, call: ExprId, caller: Environment) -> Environment {
        let catalogue = self.catalogue.clone();
        let Some(site @ &Site { function: Some(function), .. }) = catalogue.sites.get(&call) else {
            return Environment::TOP;
        };
        let caller = self.seen_from(site, caller);
        self.remember(caller, Step::Call(call), |this| {
            let mut views = Vec::new();
            for around in this.views[caller.0 as usize].iter() {
                views.extend(this.instances(types, site, around, this.candidates(function.into(), around)));
            }
            for view in views.iter_mut().filter(|_| site.is_settled) {
                view.is_sure &= !this.bind_every_instance(types, view);
                view.is_running = true;
            }
            views
        })
    }

    /// The environment of `f[…]`, where `f` is `label` with `own`.
    pub fn instantiate(
        &mut self,
        types: &mut Types,
        expr: ExprId,
        around: Environment,
        (label, own): (Label, Environment),
    ) -> Environment {
        let catalogue = self.catalogue.clone();
        let Some(site) = catalogue.sites.get(&expr).filter(|_| !catalogue.function(label).has_one_type)
        else {
            return own;
        };
        let around = self.seen_from(site, around);
        self.remember(around, Step::Instantiate(expr, label, own), |this| {
            let mut views = Vec::new();
            for around in this.views[around.0 as usize].iter() {
                let candidates = match site.function {
                    Some(_) => this.candidates(label, around),
                    None => this.all_candidates(label, own),
                };
                views.extend(this.instances(types, site, around, candidates));
            }
            views
        })
    }

    /// Whether the function is in `tested`; `None` if that cannot be decided.
    pub fn test(
        &mut self,
        types: &mut Types,
        (label, own): (Label, Environment),
        tested: Type,
    ) -> Option<bool> {
        if let Some(&known) = self.answers.get(&(label, own, tested)) {
            return known;
        }
        let answer = self
            .bounds(types, label, own)
            .and_then(|(sure, least)| types.test_function(sure, least, tested).ok().flatten());
        self.answers.insert((label, own, tested), answer);
        answer
    }

    /// A type that the function surely has, and one within every type that it may have.
    fn bounds(&self, types: &mut Types, label: Label, own: Environment) -> Option<(Type, Type)> {
        let function = self.catalogue.function(label);
        let first = self.catalogue.signatures[function.checks.first()?].arrow;
        if function.has_one_type {
            let all =
                types.intersection_all(function.checks.iter().map(|c| self.catalogue.signatures[c].arrow));
            return Some((all, all));
        }
        let Node::Arrow(arrow) = &types[first] else { return None };
        let every = types.any_function(arrow.parameters.len());
        let views = self.all_candidates(label, own);
        let arrows: Vec<_> = views.iter().map(|view| (self.arrow(types, view), view.is_sure)).collect();
        let sure = arrows.iter().filter(|(_, is_sure)| *is_sure).map(|&(arrow, _)| arrow);
        let sure = if sure.clone().next().is_none() { every } else { types.intersection_all(sure) };
        (!arrows.is_empty()).then(|| (sure, types.intersection_all(arrows.iter().map(|&(arrow, _)| arrow))))
    }

    fn arrow(&self, types: &mut Types, view: &View) -> Type {
        let signature = self.signature(view);
        let arrow = types.substitute(signature.arrow, &view.substitution);
        if !signature.binders.first().is_some_and(|&binder| view.binds(binder)) {
            return arrow;
        }
        let own: Vec<_> =
            signature.binders.iter().map(|&it| types.substitute(it, &view.substitution)).collect();
        types.instantiate(arrow, &own)
    }

    fn signature(&self, view: &View) -> &catalogue::Signature {
        &self.catalogue.signatures
            [&view.check.expect("only the top level has no check, and it is no function")]
    }

    fn intern(&mut self, mut views: Vec<View>) -> Environment {
        views.iter_mut().for_each(|view| view.substitution.sort_unstable());
        views.sort_unstable();
        views.dedup();
        *self.environments.entry(views.into()).or_insert_with_key(|views| {
            let bytes = |view: &View| size_of::<View>() + size_of_val(&view.substitution[..]);
            self.view_bytes += views.iter().map(bytes).sum::<usize>();
            self.views.push(views.clone());
            Environment(self.views.len() as u32 - 1)
        })
    }

    fn remember(
        &mut self,
        from: Environment,
        step: Step,
        work: impl FnOnce(&Self) -> Vec<View>,
    ) -> Environment {
        let key = (from, step);
        if let Some(&known) = self.steps.get(&key) {
            return known;
        }
        let views = work(self);
        let to = self.intern(views);
        self.steps.insert(key, to);
        to
    }

    fn seen_from(&mut self, site: &Site, environment: Environment) -> Environment {
        site.only_needs.map_or(environment, |check| self.intern(vec![View::running(check)]))
    }

    /// The arrows that a function has in one view: that of some code in its scope, or one of its own.
    fn candidates(&self, label: Label, view: &View) -> Vec<View> {
        let (signatures, function) = (&self.catalogue.signatures, self.catalogue.function(label));
        if !view.is_running {
            return Vec::from_iter(
                view.check.filter(|own| function.checks.contains(own)).map(|_| view.clone()),
            );
        }
        let mut around = if function.is_outermost { View::running(None) } else { view.clone() };
        loop {
            let within = function.checks.iter().filter(|check| signatures[check].parent == around.check);
            let found: Vec<_> = within
                .map(|&check| View { check: Some(check), is_running: false, ..around.clone() })
                .collect();
            match around.check.and_then(|check| signatures.get(&check)) {
                Some(left) if found.is_empty() => {
                    around.substitution.retain(|(variable, _)| !left.binders.contains(variable));
                    around.check = left.parent;
                }
                _ => return found,
            }
        }
    }

    fn all_candidates(&self, label: Label, environment: Environment) -> Vec<View> {
        self.views[environment.0 as usize].iter().flat_map(|view| self.candidates(label, view)).collect()
    }

    /// The candidates at the type arguments that the site has in the view `around`.
    fn instances(&self, types: &mut Types, site: &Site, around: &View, candidates: Vec<View>) -> Vec<View> {
        let mut views = Vec::new();
        for used in site.instances.iter().filter(|used| used.check == around.check) {
            let Instantiation { arguments, gives, .. } = resolve(types, used, around, &candidates);
            let mut fixed: Vec<View> = Vec::new();
            for candidate in &candidates {
                let unsure = || Some(View { is_sure: false, ..candidate.clone() });
                let is_trusted = site.function.is_some() && candidates.len() == 1;
                fixed.extend(self.fix(types, candidate, &arguments, is_trusted).unwrap_or_else(|_| unsure()));
            }
            // The binders of a value's static type need not be its own. Where they are not, it keeps every instance.
            if site.function.is_none() {
                let arrows: Vec<_> = fixed.iter().map(|view| self.arrow(types, view)).collect();
                let all = types.intersection_all(arrows);
                if types.is_subtype(all, gives) != Ok(true) {
                    fixed.clone_from(&candidates);
                }
            }
            views.extend(
                fixed.into_iter().map(|view| View { is_sure: view.is_sure && around.is_sure, ..view }),
            );
        }
        if views.is_empty() {
            let is_sure = !site.is_explicit;
            views
                .extend(candidates.into_iter().map(|view| View { is_sure: view.is_sure && is_sure, ..view }));
        }
        views
    }

    /// The candidate at these type arguments, unless they rule it out.
    fn fix(
        &self,
        types: &mut Types,
        candidate: &View,
        arguments: &[Type],
        is_trusted: bool,
    ) -> Answer<Option<View>> {
        let (signature, mut view) = (self.signature(candidate), candidate.clone());
        let open: Vec<Variable> = signature.binders.iter().copied().filter(|&it| !view.binds(it)).collect();
        let mut chosen = Vec::new();
        if signature.choices.len() == arguments.len() {
            for (&choice, &argument) in signature.choices.iter().zip(arguments) {
                match open.contains(&choice) {
                    true => view.substitution.push((choice, argument)),
                    false => chosen.push((choice, argument)),
                }
            }
        } else if open.len() == arguments.len() {
            view.substitution.extend(open.iter().copied().zip(arguments.iter().copied()));
        } else if !open.is_empty() {
            return Ok(None);
        }
        for (choice, argument) in chosen {
            let choice = types.substitute(choice, &view.substitution);
            if !types.is_equivalent(choice, argument)? {
                return Ok(None);
            }
        }
        for &(binder, argument) in view.substitution.iter().filter(|(it, _)| !is_trusted && open.contains(it))
        {
            let bound = types.substitute(types.bound(binder), &view.substitution);
            if !types.same_kind(argument, bound) || !types.fits_bound(argument, bound)? {
                return Ok(None);
            }
        }
        Ok(Some(view))
    }

    /// Lets the binders that nothing has fixed stand for every type; tells whether there were any.
    fn bind_every_instance(&self, types: &mut Types, view: &mut View) -> bool {
        let bound_before = view.substitution.len();
        for &binder in &self.signature(view).binders {
            if !view.binds(binder) {
                let bound = types.substitute(types.bound(binder), &view.substitution);
                view.substitution.push((binder, types.variable(None, bound)));
            }
        }
        view.substitution.len() > bound_before
    }
}

/// The instantiation in terms of the view. A variable that is its own is renamed where it could be taken for
/// one that an earlier call left behind.
fn resolve(types: &mut Types, used: &Instantiation, around: &View, candidates: &[View]) -> Instantiation {
    let earlier: Vec<Type> =
        candidates.iter().chain([around]).flat_map(|view| &view.substitution).map(|&(_, ty)| ty).collect();
    let mut substitution = around.substitution.clone();
    for &ty in &used.arguments {
        for &variable in types.free_variables(ty).iter() {
            let clashes =
                types.is_term(variable) || earlier.iter().any(|&ty| types.mentions(ty, &[variable]));
            if clashes && substitution.iter().all(|&(bound, _)| bound != variable) {
                let bound = types.substitute(types.bound(variable), &substitution);
                substitution.push((variable, types.variable(None, bound)));
            }
        }
    }
    Instantiation {
        check: used.check,
        arguments: used.arguments.iter().map(|&ty| types.substitute(ty, &substitution)).collect(),
        gives: types.substitute(used.gives, &substitution),
    }
}
