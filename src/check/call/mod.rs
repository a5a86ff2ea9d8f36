//! Calls, and the inference of their type arguments.

mod apply;
mod bounds;
mod generalise;
mod generic;
mod in_out;
mod instantiate;
mod probe;
mod scheme;
mod several;
mod solve;
mod standard;
mod widen;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::scheme::Scheme;
pub(super) use self::widen::MOST_GROWTHS;
use super::{
    checker::{AFTER_ERROR, Checker, Expect, Reason},
    explain::count,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{ExprId, ExprKind, Global, TypeDeclarationId, VariableId},
    types::{Answer, Clause, Node, Term, Type, Types, Variable},
};

/// What the accumulators of each call or loop came to when it was last checked. Starting from there keeps nested folds
/// from multiplying each other's passes.
pub(super) type Memory = FxHashMap<ExprId, Vec<Type>>;

type Template = (Type, Rc<[Variable]>);

pub(super) struct Inference {
    hole: Variable,
    schemes: FxHashMap<Type, Rc<Scheme>>,
    /// Each declaration applied to variables of its own.
    templates: FxHashMap<TypeDeclarationId, Option<Template>>,
    /// The recursive datatypes, found when first needed.
    recursive: Option<FxHashSet<TypeDeclarationId>>,
    /// For the type of a function with `&` parameters, and its first parameter, the type that it is called at.
    pure_forms: FxHashMap<(Type, VariableId), Type>,
    memory: Memory,
    /// Variables that note what is passed to them, with what has been so far.
    probes: Vec<(Variable, Type)>,
    /// The unions of records that have been widened.
    widened: FxHashSet<Type>,
    /// How many applications of argument types enclose the present one.
    depth: usize,
}

impl Inference {
    pub fn new(types: &mut Types) -> Self {
        Inference {
            hole: types.variable(None, Type::ANY),
            schemes: FxHashMap::default(),
            templates: FxHashMap::default(),
            recursive: None,
            pure_forms: FxHashMap::default(),
            memory: Memory::default(),
            probes: Vec::new(),
            widened: FxHashSet::default(),
            depth: 0,
        }
    }

    /// Stands in a hint for what is not known yet.
    pub fn hole(&self) -> Variable {
        self.hole
    }

    pub fn start_item(&mut self) {
        self.memory.clear();
        self.probes.clear();
        self.widened.clear();
        self.depth = 0;
    }

    /// Gives how many there have been in this item.
    pub fn note_widened(&mut self, union: Type) -> usize {
        self.widened.insert(union);
        self.widened.len()
    }

    pub fn recall_loop(&mut self, expr: ExprId) -> Vec<Type> {
        self.memory.remove(&expr).unwrap_or_default()
    }

    pub fn remember_loop(&mut self, expr: ExprId, types: Vec<Type>) {
        self.memory.insert(expr, types);
    }

    pub fn take_memory(&mut self) -> Memory {
        std::mem::take(&mut self.memory)
    }

    pub fn restore_memory(&mut self, memory: Memory) {
        self.memory = memory;
    }
}

/// A call being checked.
struct Site<'p> {
    call: ExprId,
    callee: ExprId,
    arguments: &'p [ExprId],
    /// The types of the arguments that have been checked.
    known: Vec<Option<Type>>,
    /// The unknowns that stand for arguments which cannot be written in a type.
    opaque: Vec<Variable>,
}

impl Site<'_> {
    fn reason(&self, position: usize) -> Reason {
        Reason::Argument { callee: self.callee, position }
    }
}

impl Checker<'_> {
    pub fn call(
        &mut self,
        call: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
        expect: Expect,
    ) -> Answer<Type> {
        let mut site =
            Site { call, callee, arguments, known: vec![None; arguments.len()], opaque: Vec::new() };
        if let Some(result) = self.call_in_out(&mut site, expect)? {
            return Ok(result);
        }
        let hint = self.callee_hint(&mut site, expect);
        let function = self.callee(callee, hint)?;
        let result = match self.promise(&site).filter(|_| self.may_narrow()) {
            None => self.call_type(&mut site, function, expect)?,
            Some(promise) => {
                let expect = self.before_promise(promise, expect)?;
                let result = self.call_type(&mut site, function, expect)?;
                self.after_promise(promise, &site, result)?
            }
        };
        if site.opaque.is_empty() { Ok(result) } else { self.types().forget(result, &site.opaque) }
    }

    /// Runs a second attempt, and withdraws it unless it gives something without an error.
    pub fn retry<T>(&mut self, attempt: impl FnOnce(&mut Self) -> Answer<Option<T>>) -> Answer<Option<T>> {
        let Some(used) = self.budget.begin_retry() else { return Ok(None) };
        let start = self.journal.mark();
        let remembered = self.inference.take_memory();
        let outcome = attempt(self)?.filter(|_| !self.journal.failed_since(start));
        self.inference.restore_memory(remembered);
        if outcome.is_none() {
            self.journal.roll_back(start);
        }
        self.budget.end_retry(used);
        Ok(outcome)
    }

    /// The callee's type. The arguments that it is about to get may be too exact a hint, as `0` is for
    /// `fold(xs, id, step)(0)`.
    fn callee(&mut self, callee: ExprId, hint: Expect) -> Answer<Type> {
        let start = self.journal.mark();
        let function = self.infer(callee, hint);
        let Some(Node::Arrow(arrow)) =
            hint.ty().filter(|_| self.journal.failed_since(start)).map(|ty| self.node(ty))
        else {
            return Ok(function);
        };
        let end = self.journal.mark();
        let parameters: Vec<Type> =
            arrow.parameters.iter().map(|&ty| self.types().widen_literals(ty)).collect();
        let wider = (parameters[..] != arrow.parameters[..])
            .then(|| Expect::Hint(self.types().function(&parameters, arrow.result)));
        for hint in wider.into_iter().chain([Expect::Nothing]) {
            if let Some(function) = self.retry(|this| Ok(Some(this.infer(callee, hint))))? {
                self.journal.withdraw(start..end);
                return Ok(function);
            }
        }
        Ok(function)
    }

    /// In `f(g)(x)` and `(fn(y) => …)(x)`, the last arguments say what the callee has to take.
    fn callee_hint(&mut self, site: &mut Site, expect: Expect) -> Expect {
        if !matches!(self.program[site.callee].kind, ExprKind::Call { .. }) && !self.is_open(site.callee) {
            return Expect::Nothing;
        }
        let mut parameters = Vec::new();
        for (&argument, known) in site.arguments.iter().zip(&mut site.known) {
            if !self.is_open(argument) {
                let start = self.journal.mark();
                *known = Some(self.infer(argument, Expect::Nothing));
                if self.journal.failed_since(start) && self.takes_hint(argument) {
                    self.journal.roll_back(start);
                    *known = None;
                }
            }
            parameters.push(known.unwrap_or(self.inference.hole()));
        }
        let result = expect.ty().unwrap_or(self.inference.hole());
        Expect::Hint(self.types().function(&parameters, result))
    }

    /// Whether the expression's type can depend on what is expected of it.
    fn takes_hint(&self, expr: ExprId) -> bool {
        use ExprKind::{Block, Call, Case, Closure, Construct, If, List, Record, Tuple};
        match &self.program[expr].kind {
            Construct(_, parts) | Tuple(parts) | List(parts, None) => !parts.is_empty(),
            List(..) | Record(..) | Call { .. } | Closure(_) | Block(..) | If(..) | Case(..) => true,
            _ => false,
        }
    }

    fn call_type(&mut self, site: &mut Site, function: Type, expect: Expect) -> Answer<Type> {
        let arity = site.arguments.len();
        if self.has_error(function) {
            return Ok(self.abandon(site));
        }
        let plain = self.types().unfold(function)?;
        if matches!(&self.elaborator.types[plain], Node::Arrow(arrow) if arrow.parameters.len() == arity) {
            return self.call_arrow(site, plain, expect);
        }
        let every_function = self.types().any_function(arity);
        if !self.is_subtype(function, every_function)? {
            let error = self.explain_callee(site, function)?;
            self.report(error);
            return Ok(self.abandon(site));
        }
        let members = self.types().arrows(function, arity)?;
        match &members[..] {
            [] => self.call_nothing(site),
            [Clause { positive, .. }] if positive.len() == 1 => self.call_arrow(site, positive[0], expect),
            _ => self.call_overloaded(site, function, &members, expect),
        }
    }

    /// Checks the remaining arguments of a call that is in error.
    fn abandon(&mut self, site: &mut Site) -> Type {
        for (&argument, known) in site.arguments.iter().zip(&mut site.known) {
            known.get_or_insert_with(|| self.infer(argument, AFTER_ERROR));
        }
        Type::ERROR
    }

    /// The callee has no value, so a closure passed to it is never called either.
    fn call_nothing(&mut self, site: &mut Site) -> Answer<Type> {
        for (&argument, known) in site.arguments.iter().zip(&mut site.known) {
            let hint = match self.program[argument].kind {
                ExprKind::Closure(id) => {
                    Expect::Hint(self.elaborator.types.any_function(self.program[id].parameters.len()))
                }
                _ => Expect::Nothing,
            };
            known.get_or_insert_with(|| self.infer(argument, hint));
        }
        Ok(Type::NEVER)
    }

    fn call_arrow(&mut self, site: &mut Site, arrow: Type, expect: Expect) -> Answer<Type> {
        let Node::Arrow(node) = self.node(arrow) else { return Ok(self.abandon(site)) };
        if node.binders.is_empty() && !node.dependent {
            self.demand_arguments(site, &node.parameters)?;
            return Ok(node.result);
        }
        if node.binders.iter().any(|&bound| self.elaborator.types.is_operator(bound)) {
            let name = self.callee_name(site.callee);
            self.report(
                Diagnostic::new(
                    Code::NeedsAnnotation,
                    self.span(site.callee),
                    format!("{name} needs its type arguments"),
                )
                .here("it takes a type operator, and those are never inferred")
                .help("write all of them in brackets after it, as in `f[List, Int](…)`"),
            );
            return Ok(self.abandon(site));
        }
        let values = if node.dependent { self.argument_terms(site, &[arrow]) } else { Vec::new() };
        let scheme = self.scheme(arrow, &values)?;
        if node.binders.is_empty() {
            self.demand_arguments(site, &scheme.parameters)?;
            return Ok(scheme.result);
        }
        self.call_generic(site, &scheme, expect)
    }

    fn demand_arguments(&mut self, site: &mut Site, parameters: &[Type]) -> Answer<()> {
        for (position, &parameter) in parameters.iter().enumerate() {
            self.demand_argument(site, position, parameter)?;
        }
        Ok(())
    }

    fn demand_argument(&mut self, site: &mut Site, position: usize, parameter: Type) -> Answer<()> {
        let (argument, reason) = (site.arguments[position], site.reason(position));
        site.known[position] = Some(match site.known[position] {
            Some(found) => self.require(argument, found, parameter, reason)?,
            None => self.infer(argument, Expect::Must(parameter, reason)),
        });
        Ok(())
    }

    /// A term for each argument that one of the arrows depends on, and an unknown for each other.
    fn argument_terms(&mut self, site: &mut Site, arrows: &[Type]) -> Vec<Term> {
        let mut terms = self.unknown_values(site.arguments.len());
        let mut mentioned = Vec::new();
        for &arrow in arrows {
            let binders = self.types().flexible_binders(arrow);
            let opened = self.types().open(arrow, &binders, &terms);
            mentioned.extend(opened.parameters.into_iter().chain([opened.result]));
        }
        for (term, &argument) in terms.iter_mut().zip(site.arguments) {
            if mentioned.iter().any(|&ty| self.types().mentions(ty, &[*term])) {
                *term = self.argument_term(argument, Expect::Nothing, &mut site.opaque);
            }
        }
        terms
    }

    fn unknown_values(&mut self, number: usize) -> Vec<Variable> {
        (0..number).map(|_| self.types().value_variable(None)).collect()
    }

    fn is_dependent(&self, arrow: Type) -> bool {
        matches!(&self.elaborator.types[arrow], Node::Arrow(arrow) if arrow.dependent)
    }

    fn is_polymorphic(&self, arrow: Type) -> bool {
        matches!(&self.elaborator.types[arrow], Node::Arrow(arrow) if !arrow.binders.is_empty())
    }

    /// A callee with several arrows, or a union of function types.
    fn call_overloaded(
        &mut self,
        site: &mut Site,
        function: Type,
        members: &[Clause],
        expect: Expect,
    ) -> Answer<Type> {
        let arrows: Vec<Type> = members.iter().flat_map(|member| member.positive.iter().copied()).collect();
        let dependent = arrows.iter().any(|&arrow| self.is_dependent(arrow));
        let values = if dependent { self.argument_terms(site, &arrows) } else { Vec::new() };
        for (&argument, known) in site.arguments.iter().zip(&mut site.known) {
            if known.is_none() && !self.is_open(argument) {
                *known = Some(self.infer(argument, Expect::Nothing));
            }
        }
        if site.known.iter().flatten().any(|&ty| self.has_error(ty)) {
            return Ok(self.abandon(site));
        }
        if site.known.contains(&None) {
            if let Some(result) = self.call_each_member(site, members, &values, expect)? {
                return Ok(result);
            }
            if members.len() == 1 {
                // The errors at the first arrow that might do are the ones to show.
                for &arrow in &arrows {
                    if self.may_apply(arrow, &site.known, &values)? {
                        return self.call_arrow(site, arrow, expect);
                    }
                }
            }
            for position in 0..site.known.len() {
                if site.known[position].is_none() {
                    let hint = self.common_parameter(&arrows, position, &values)?;
                    site.known[position] = Some(self.infer(site.arguments[position], Expect::Hint(hint)));
                }
            }
        }
        let found: Vec<Type> = site.known.iter().flatten().copied().collect();
        if found.iter().any(|&ty| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        let mut application = self.apply_members(members, &found, &values)?;
        if arrows.iter().any(|&arrow| self.is_polymorphic(arrow)) {
            let demand = expect.demand().unwrap_or(Type::ANY);
            if !matches!(&application, Some(done) if self.is_subtype(done.result, demand)?) {
                application =
                    self.types().infer_application(function, &found, &values, demand)?.or(application);
            }
        }
        let Some(application) = application else {
            let error = self.explain_overloads(site, &arrows, members.len() == 1, &found, &values)?;
            return Ok(self.report(error));
        };
        for (_, instance) in application.instances {
            self.record_instance(site.call, instance, Type::ANY);
        }
        Ok(application.result)
    }

    /// What every one of the arrows wants at this position.
    fn common_parameter(&mut self, arrows: &[Type], position: usize, values: &[Term]) -> Answer<Type> {
        let mut parameters = Vec::new();
        for &arrow in arrows {
            let scheme = self.scheme(arrow, values)?;
            let holes: Vec<(Variable, Type)> =
                scheme.variables.iter().map(|&variable| (variable, self.inference.hole())).collect();
            parameters.push(self.types().substitute(scheme.parameters[position], &holes));
        }
        Ok(self.types().intersection_all(parameters))
    }

    fn explain_callee(&mut self, site: &Site, function: Type) -> Answer<Diagnostic> {
        let (name, shown) = (self.callee_name(site.callee), self.show(function));
        let given = site.arguments.len();
        let Some(arity) = self.only_arity(function).filter(|&arity| arity != given) else {
            let every_function = self.types().any_function(given);
            let message = match self.types().is_disjoint(function, every_function)? {
                true => format!("a value of `{shown}` cannot be called with {}", count(given, "argument")),
                false => {
                    format!("a value of `{shown}` is not always a function of {}", count(given, "argument"))
                }
            };
            let mut error = Diagnostic::new(Code::TypeMismatch, self.span(site.callee), message);
            if matches!(self.program[site.call].kind, ExprKind::Call { piped: true, .. })
                && matches!(
                    self.program[site.callee].kind,
                    ExprKind::Binary(..) | ExprKind::Is(..) | ExprKind::And(..) | ExprKind::Or(..)
                )
            {
                error = error.help("`|>` binds more loosely than any operator; write `(x |> f) == y`");
            }
            return Ok(error);
        };
        let message = format!("{name} takes {}, but is given {given}", count(arity, "argument"));
        let mut error = Diagnostic::new(Code::Arity, self.span(site.call), message)
            .note(format!("its type is `{shown}`"));
        if let ExprKind::Global(Global::Function(id)) = self.program[site.callee].kind
            && self.program[id].module == self.elaborator.module
        {
            error = error.label(self.program[id].span, "it is declared here");
        }
        if matches!(self.program[site.call].kind, ExprKind::Call { piped: true, .. }) {
            error = error.note("`|>` supplies the first argument");
        } else if given < arity && given > 0 {
            error = error.help("to supply the rest later, write a closure: `fn(x) => f(…, x)`");
        }
        Ok(error)
    }

    fn explain_overloads(
        &mut self,
        site: &Site,
        arrows: &[Type],
        is_intersection: bool,
        found: &[Type],
        values: &[Term],
    ) -> Answer<Diagnostic> {
        const MOST_SHOWN: usize = 6;
        let shown: Vec<String> = found.iter().map(|&ty| self.show(ty)).collect();
        let message = format!("{} does not take `({})`", self.callee_name(site.callee), shown.join(", "));
        let span = if let [only] = site.arguments { self.span(*only) } else { self.span(site.call) };
        let mut error = Diagnostic::new(Code::TypeMismatch, span, message);
        let mut domains = Vec::new();
        for &arrow in arrows {
            let scheme = self.scheme(arrow, values)?;
            let domain = self.types().tuple(&scheme.parameters);
            domains.push(self.types().forget(domain, &scheme.variables)?);
        }
        let types = self.types();
        let domain = if is_intersection { types.union_all(domains) } else { types.intersection_all(domains) };
        let given = types.tuple(found);
        let outside = types.difference(given, domain);
        if let Some(value) = self.elaborator.types.witness(outside, self.program) {
            error = error.here(format!("it does not accept `{value}`"));
        }
        for &arrow in arrows.iter().take(MOST_SHOWN) {
            let (lead, shown) = (if is_intersection { "it is" } else { "it may be" }, self.show(arrow));
            error = error.note(format!("{lead} `{shown}`"));
        }
        if arrows.len() > MOST_SHOWN {
            error = error.note(format!("and {} more", arrows.len() - MOST_SHOWN));
        }
        Ok(error)
    }
}
