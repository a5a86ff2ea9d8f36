//! Effects, and the test that a term may stand in a type (CC §5).

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Prover,
    flow::{RoutineId, Source, parameter::functions},
    report::explain::{abridged, global_item, item_name},
    verdict::{Fault, Survey, code},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{Body, ExprId, ExprKind, FunctionId, Global, Item, Node, Owner, PatternKind, VariableId},
    types::Type,
};

/// What running some code may do, counting all that it mentions.
#[derive(Clone, Copy, Default)]
pub struct Conduct {
    /// Has an effect itself, or through an item that it mentions here.
    pub effect: Option<Option<(Item, Span)>>,
    /// An open function that it reaches, whose results depend on the rest of the program.
    open: Option<FunctionId>,
    /// Calls a function, or runs codata, that it does not know by name.
    runs_unknown: bool,
    /// May find a function or codata in a value whose type shows none.
    tests: bool,
}

pub type Conducts = FxHashMap<usize, Conduct>;

impl Prover<'_> {
    /// The members of a component reach each other, so they share one conduct.
    pub(super) fn conduct(&mut self, item: Item) -> Conduct {
        let Some(component) = self.index.component(item) else { return Conduct::default() };
        if let Some(&known) = self.conducts.get(&component) {
            return known;
        }
        self.conducts.insert(component, Conduct::default());
        let mut conduct = Conduct::default();
        for &member in &self.program.components[component].items {
            if let Some((root, _)) = code(self.program, member) {
                crate::stack::grow(|| self.observe(root, &mut conduct));
            }
        }
        self.conducts.insert(component, conduct);
        conduct
    }

    /// Whether equal arguments give equal results.
    pub(super) fn is_repeatable(&mut self, routine: RoutineId) -> bool {
        let source = self.flow[routine].source;
        let Source::Item(item) = source else { return false };
        if functions(self.program, source).next().is_none() {
            return true;
        }
        let (conduct, parameters) = (self.conduct(item), self.flow[routine].parameters.clone());
        let is_inert = |parameter| {
            let ty = self.parameter_type(parameter);
            !self.may_hold_code(ty, conduct)
        };
        conduct.effect.is_none() && (!conduct.runs_unknown || parameters.into_iter().all(is_inert))
    }

    /// Whether code of this conduct could find a function or codata in a value of the type.
    pub(super) fn may_hold_code(&mut self, ty: Option<Type>, conduct: Conduct) -> bool {
        ty.is_none_or(|ty| {
            if conduct.tests { self.types.may_hide_function(ty) } else { self.types.holds_function(ty) }
        })
    }

    pub(super) fn observe(&mut self, root: Node, conduct: &mut Conduct) {
        let program = self.program;
        program.walk(root, |node| {
            match node {
                Node::Function(function) => match program[function].body {
                    Body::Builtin(builtin) if builtin.has_effect() => conduct.effect = Some(None),
                    Body::Host(_) => conduct.effect = Some(None),
                    Body::Multi(_) => {
                        conduct.tests = true;
                        conduct.open = conduct.open.or(program.open.functions.get(&function).copied());
                    }
                    _ => {}
                },
                Node::Expr(expr) => match program[expr].kind {
                    ExprKind::Global(global) => {
                        let used = self.conduct(global_item(global));
                        conduct.effect = conduct
                            .effect
                            .or(used.effect.map(|_| Some((global_item(global), program[expr].span))));
                        conduct.runs_unknown |= used.runs_unknown;
                        conduct.tests |= used.tests;
                        conduct.open = conduct.open.or(used.open);
                    }
                    ExprKind::Call { mut callee, .. } => {
                        while let ExprKind::Instantiate(inner, _) = program[callee].kind {
                            callee = inner;
                        }
                        conduct.runs_unknown |=
                            !matches!(program[callee].kind, ExprKind::Global(_) | ExprKind::Closure(_));
                    }
                    ExprKind::For { source, .. } => conduct.runs_unknown |= self.may_be_stream(source),
                    ExprKind::Is(..) => conduct.tests = true,
                    _ => {}
                },
                Node::Pattern(pattern) => match program[pattern].kind {
                    PatternKind::Construct(constructor, _)
                        if matches!(program[constructor].owner, Owner::Codata(_)) =>
                    {
                        (conduct.runs_unknown, conduct.tests) = (true, true);
                    }
                    PatternKind::Construct(constructor, _) => {
                        conduct.tests |= program[constructor].owner.nominal().is_some()
                    }
                    PatternKind::Is(..) => conduct.tests = true,
                    _ => {}
                },
                Node::Type(_) | Node::TypeParameter(_) => return false,
            }
            true
        });
    }

    pub(super) fn why_not_term(
        &mut self,
        term: ExprId,
        finished: &dyn Fn(Global) -> bool,
        transparent: &dyn Fn(VariableId) -> bool,
    ) -> Option<Diagnostic> {
        let program = self.program;
        let (mut bound, mut free, mut unfinished) = (FxHashSet::default(), Vec::new(), None);
        program.walk(Node::Expr(term), |node| {
            match node {
                Node::Function(function) => {
                    bound.extend(program[function].parameters.iter().map(|parameter| parameter.variable))
                }
                Node::Expr(expr) => match program[expr].kind {
                    ExprKind::Variable(variable) => free.push((variable, expr)),
                    ExprKind::Global(global) if !finished(global) => {
                        unfinished = unfinished.or(Some((global, expr)))
                    }
                    _ => {}
                },
                Node::Pattern(_) | Node::Type(_) | Node::TypeParameter(_) => return false,
            }
            true
        });
        if let Some((global, expr)) = unfinished {
            let name = item_name(program, global_item(global));
            return Some(
                Diagnostic::new(
                    Code::NotTotal,
                    program[expr].span,
                    format!("{name} cannot stand in a type that it depends on"),
                )
                .note("a function is known to be total only once it has been checked"),
            );
        }
        let module = program.modules.iter().find(|(_, module)| module.file == program[term].span.file);
        let module = module.or(program.modules.iter().next_back())?.0;
        let mut survey = Survey::default();
        self.survey(Node::Expr(term), module, &mut survey);
        let recursion =
            (!survey.recursive.is_empty()).then(|| self.prove_term(term)).flatten().map(Fault::Own);
        if let Some(fault) = recursion.or_else(|| self.local_fault(survey, None)) {
            return Some(self.report("a term in a type", fault));
        }
        let mut conduct = Conduct::default();
        self.observe(Node::Expr(term), &mut conduct);
        if let Some(function) = conduct.open {
            let name = item_name(program, Item::Function(function));
            return Some(
                Diagnostic::new(
                    Code::NotTotal,
                    program[term].span,
                    format!("a term in a type cannot use the open function {name}"),
                )
                .note("a branch in another file could change its value, and so the type")
                .help("bind the value with `let` in a block, and write that variable in the type"),
            );
        }
        if let Some(Some((first, span))) = conduct.effect {
            let chain = std::iter::successors(Some(first), |&item| {
                self.conduct(item).effect.flatten().map(|(next, _)| next)
            });
            let names = chain.map(|item| item_name(program, item)).collect();
            return Some(
                Diagnostic::new(Code::NotTotal, span, "a term in a type must have no effect")
                    .note(format!("it uses {}", abridged(names, ", which uses ")))
                    .help("bind the value with `let`, and write that variable in the type"),
            );
        }
        bound.extend(super::verdict::definitions(program, Node::Expr(term)).into_keys());
        free.retain(|(variable, _)| conduct.runs_unknown && !bound.contains(variable));
        let &(variable, expr) = free.iter().find(|&&(variable, expr)| {
            let ty = self.typing.exprs.get(expr).or(self.typing.variables.get(variable));
            self.may_hold_code(ty.copied(), conduct) && !transparent(variable)
        })?;
        let name = &program.names[program[variable].name];
        Some(
            Diagnostic::new(
                Code::NotTotal,
                program[expr].span,
                format!("a term in a type cannot run what `{name}` holds"),
            )
            .note("a function or codata that is passed in may loop, or have an effect"),
        )
    }
}
