//! What the checker found out about functions and calls, in a form that outlives the program's text.

use rustc_hash::FxHashMap;

use crate::{
    source::Names,
    term::{
        self, Body, ExprId, ExprKind, FunctionId, Opaque, Owner, Program, Statement, TypeDeclarationId,
        TypeDefinition,
    },
    types::{Answer, Type, Types, Variable},
    typing::{Check, CheckId, Instantiation, Typing},
};

/// Which function a value is: one that was written, or a constructor where it is used as a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

impl From<FunctionId> for Label {
    fn from(function: FunctionId) -> Label {
        Label(function.into_raw().into_u32())
    }
}

/// One arrow of a function, within one check of the function around it.
pub(super) struct Signature {
    pub label: Label,
    pub parent: Option<CheckId>,
    pub arrow: Type,
    pub binders: Vec<Variable>,
    pub choices: Vec<Type>,
    pub parameters: Vec<Type>,
}

#[derive(Default)]
pub(super) struct Function {
    /// Those of a `multi fn` are its branches'.
    pub checks: Vec<CheckId>,
    /// No function encloses it.
    pub is_outermost: bool,
    /// Its environment is not the same in every call.
    pub varies: bool,
    /// Its type is the same wherever it is made, and has no instances.
    pub has_one_type: bool,
}

/// A call of a function by its name, or an expression `f[…]`.
pub(super) struct Site {
    /// `None` where it takes running the program to know the function.
    pub function: Option<FunctionId>,
    pub instances: Vec<Instantiation>,
    pub is_explicit: bool,
    /// The one check that it is in, if nothing else about its environment matters to it.
    pub only_needs: Option<Option<CheckId>>,
    /// Static types say which arrow and instance the call fits, so its arguments need no look.
    pub is_settled: bool,
}

pub struct Catalogue {
    pub(super) signatures: FxHashMap<CheckId, Signature>,
    /// Indexed by [`Label`].
    functions: Vec<Function>,
    constructor_labels: FxHashMap<ExprId, Label>,
    local_functions: FxHashMap<term::VariableId, FunctionId>,
    pub(super) sites: FxHashMap<ExprId, Site>,
    pub(super) names: Names,
    /// Each codatatype and opaque type, at its widest parameters.
    pub(super) nominals: FxHashMap<TypeDeclarationId, Type>,
    /// The codatatype of each constructor that has one.
    pub(super) owners: FxHashMap<term::ConstructorId, TypeDeclarationId>,
    pub(super) collections: Vec<(crate::language::Collection, TypeDeclarationId)>,
    pub(super) packed_types: FxHashMap<crate::language::Packed, TypeDeclarationId>,
    pub(super) host_types: FxHashMap<u32, TypeDeclarationId>,
}

impl Catalogue {
    pub fn new(program: &Program, typing: &Typing, types: &mut Types) -> Answer<Catalogue> {
        let owner = |(id, constructor): (_, &term::Constructor)| match constructor.owner {
            Owner::Codata(codatatype) | Owner::Opaque(codatatype) => Some((id, codatatype)),
            _ => None,
        };
        let mut catalogue = Catalogue {
            signatures: FxHashMap::default(),
            functions: program.functions.values().map(|_| Function::default()).collect(),
            constructor_labels: FxHashMap::default(),
            local_functions: FxHashMap::default(),
            sites: FxHashMap::default(),
            names: program.names.clone(),
            nominals: FxHashMap::default(),
            owners: program.constructors.iter().filter_map(owner).collect(),
            collections: Vec::new(),
            packed_types: FxHashMap::default(),
            host_types: FxHashMap::default(),
        };
        catalogue.add_nominals(program, types);
        catalogue.add_functions(program, typing, types);
        catalogue.add_constructors(program, typing, types)?;
        catalogue.add_sites(program, typing, types);
        Ok(catalogue)
    }

    pub(super) fn function(&self, label: Label) -> &Function {
        &self.functions[label.0 as usize]
    }

    /// Whether its environment can differ between two calls.
    pub fn varies(&self, function: FunctionId) -> bool {
        self.function(function.into()).varies
    }

    /// Whether the type of such a value can depend on the environment that it is made in.
    pub fn type_varies(&self, function: FunctionId) -> bool {
        let function = self.function(function.into());
        !function.is_outermost && !function.has_one_type
    }

    /// Whether it is written inside another function.
    pub fn is_inner(&self, function: FunctionId) -> bool {
        !self.function(function.into()).is_outermost
    }

    /// Whether what a call or `f[…]` gives its function depends on the environment around it.
    pub fn reads_environment(&self, site: ExprId) -> bool {
        self.sites.get(&site).is_some_and(|site| site.only_needs.is_none())
    }

    /// Whether it calls a function by its name, and static types leave no choice of arrow or instance.
    pub fn is_settled(&self, call: ExprId) -> bool {
        self.sites.get(&call).is_some_and(|site| site.is_settled)
    }

    /// Whether the call, in the body of `function`, gives that function the environment that it has.
    pub fn keeps_environment(&self, call: ExprId, function: FunctionId) -> bool {
        let is_own = |used: &Instantiation| {
            used.check.is_some_and(|check| self.signatures[&check].binders == used.arguments)
        };
        self.sites.get(&call).is_some_and(|site| {
            site.function == Some(function) && site.is_settled && site.instances.iter().all(is_own)
        })
    }

    pub fn constructor_label(&self, expr: ExprId) -> Option<Label> {
        self.constructor_labels.get(&expr).copied()
    }

    /// The function that an expression merely names.
    pub fn named_function(&self, program: &Program, expr: ExprId) -> Option<FunctionId> {
        program.named_function(expr, &self.local_functions)
    }

    fn add_nominals(&mut self, program: &Program, types: &mut Types) {
        for (id, declaration) in program.type_declarations.iter() {
            match declaration.definition {
                TypeDefinition::Codata(_) | TypeDefinition::OpaqueData(_) => {}
                TypeDefinition::Opaque(Opaque::Host(index)) => drop(self.host_types.insert(index, id)),
                TypeDefinition::Opaque(Opaque::Packed(sort)) => drop(self.packed_types.insert(sort, id)),
                TypeDefinition::Opaque(_) => {
                    self.collections.extend(program.collection(id).map(|kind| (kind, id)))
                }
                _ => continue,
            }
            self.nominals.insert(id, types.nominal(id, &vec![Type::ANY; declaration.parameters.len()]));
        }
    }

    fn add_functions(&mut self, program: &Program, typing: &Typing, types: &mut Types) {
        let mut checks: Vec<_> = typing.checks.iter().collect();
        // A check begins after the one that it is part of.
        checks.sort_unstable_by_key(|check| check.id);
        for check in &checks {
            self.functions[Label::from(check.function).0 as usize].checks.push(check.id);
        }
        for check in checks {
            let Check { id, parent, function, arrow, binders, choices, parameters } = check.clone();
            let around =
                parent.and_then(|parent| self.signatures.get(&parent)).map(|own| self.function(own.label));
            let around_varies = around.is_some_and(|around| around.varies);
            let function = &mut self.functions[Label::from(function).0 as usize];
            let is_only = function.checks.len() == 1;
            function.is_outermost = parent.is_none();
            function.varies |= around_varies || !is_only || !binders.is_empty();
            function.has_one_type = is_only && binders.is_empty() && !types.has_variables(arrow);
            let label = check.function.into();
            self.signatures.insert(id, Signature { label, parent, arrow, binders, choices, parameters });
        }
        for (id, function) in program.functions.iter() {
            let Body::Multi(branches) = &function.body else { continue };
            let mut whole = Function { has_one_type: true, ..Function::default() };
            for branch in branches.iter().map(|&branch| self.function(branch.into())) {
                whole.checks.extend(&branch.checks);
                whole.is_outermost |= branch.is_outermost;
                whole.varies |= branch.varies;
                whole.has_one_type &= branch.has_one_type;
            }
            self.functions[Label::from(id).0 as usize] = whole;
        }
    }

    fn add_constructors(&mut self, program: &Program, typing: &Typing, types: &mut Types) -> Answer<()> {
        let mut next = typing.checks.iter().map(|check| check.id.0 + 1).max().unwrap_or(0);
        for (expr, &ty) in typing.exprs.iter() {
            let ExprKind::ConstructorFunction(constructor) = program[expr].kind else { continue };
            let mut function = Function { is_outermost: true, ..Function::default() };
            let label = Label(self.functions.len() as u32);
            let clauses = types.arrows(ty, program[constructor].arity)?;
            for &arrow in clauses.iter().take(1).flat_map(|clause| &clause.positive) {
                let binders = types.rigid_binders(arrow);
                let signature =
                    Signature { label, parent: None, arrow, binders, choices: vec![], parameters: vec![] };
                self.signatures.insert(CheckId(next), signature);
                function.checks.push(CheckId(next));
                next += 1;
            }
            self.constructor_labels.insert(expr, label);
            self.functions.push(function);
        }
        Ok(())
    }

    fn add_sites(&mut self, program: &Program, typing: &Typing, types: &mut Types) {
        for expr in program.exprs.values() {
            let ExprKind::Block(statements, _) = &expr.kind else { continue };
            for statement in statements {
                if let Statement::Functions(group) = statement {
                    self.local_functions.extend(group.iter().copied());
                }
            }
        }
        for (expr, _) in typing.exprs.iter() {
            let (function, written) = match program[expr].kind {
                ExprKind::Call { callee, .. } => match self.named_function(program, callee) {
                    None => continue,
                    function => (function, callee),
                },
                ExprKind::Instantiate(inner, _) => (self.named_function(program, inner), expr),
                _ => continue,
            };
            let is_explicit = matches!(program[written].kind, ExprKind::Instantiate(..));
            let has_one_arrow = function.is_some_and(|function| self.has_one_arrow(program, function));
            // An inferred instance does not say which arrow it is of, so among several the arguments decide.
            let recorded = typing.instances.get(if is_explicit { &written } else { &expr });
            let instances = recorded.filter(|_| is_explicit || has_one_arrow).cloned().unwrap_or_default();
            let site = Site { function, instances, is_explicit, only_needs: None, is_settled: false };
            let mut site = Site {
                only_needs: self.only_needs(&site, types),
                is_settled: has_one_arrow && self.has_one_instance(&site),
                ..site
            };
            if let (ExprKind::Call { arguments, .. }, false) = (&program[expr].kind, is_explicit) {
                let given: Vec<Type> =
                    arguments.iter().map(|&it| typing.exprs.get(it).map_or(Type::ANY, |&ty| ty)).collect();
                self.add_widened(&mut site, types.tuple(&given), types);
            }
            self.sites.insert(expr, site);
        }
    }

    /// Inference may take `3` or `Int` for the type of a literal. Where the call fits both, it has both.
    fn add_widened(&self, site: &mut Site, given: Type, types: &mut Types) {
        let Some(function) = site.function else { return };
        for used in site.instances.clone() {
            let arguments: Vec<Type> = used.arguments.iter().map(|&ty| types.widen_literals(ty)).collect();
            let fits = |check: &CheckId| {
                let Signature { binders, parameters, .. } = &self.signatures[check];
                let instance: Vec<_> = binders.iter().copied().zip(arguments.iter().copied()).collect();
                let mut demands = vec![(given, types.tuple(parameters))];
                demands.extend(instance.iter().map(|&(binder, argument)| (argument, types.bound(binder))));
                demands.into_iter().all(|(found, wanted)| {
                    let wanted = types.substitute(wanted, &instance);
                    types.is_subtype(found, wanted) == Ok(true)
                })
            };
            if arguments != used.arguments && self.function(function.into()).checks.iter().all(fits) {
                site.instances.push(Instantiation { arguments, ..used });
            }
        }
    }

    /// Whether it has one arrow within each check of the function around it.
    fn has_one_arrow(&self, program: &Program, function: FunctionId) -> bool {
        let checks = &self.function(function.into()).checks;
        let mut parents = rustc_hash::FxHashSet::default();
        !matches!(program[function].body, Body::Multi(_))
            && checks.iter().all(|check| parents.insert(self.signatures[check].parent))
    }

    fn has_one_instance(&self, site: &Site) -> bool {
        let checks = site.function.iter().flat_map(|&function| &self.function(function.into()).checks);
        let mut callers = rustc_hash::FxHashSet::default();
        match site.instances[..] {
            [] => checks.into_iter().all(|check| self.signatures[check].binders.is_empty()),
            _ => site.instances.iter().all(|used| callers.insert(used.check)),
        }
    }

    fn only_needs(&self, site: &Site, types: &Types) -> Option<Option<CheckId>> {
        if site.function.is_some_and(|function| self.is_inner(function)) {
            return None;
        }
        let Some(first) = site.instances.first() else { return Some(None) };
        let is_closed = |used: &Instantiation| {
            let verified = site.function.is_none().then_some(&used.gives);
            used.arguments.iter().chain(verified).all(|&ty| !types.has_variables(ty))
        };
        let is_only = |check: CheckId| {
            self.signatures.get(&check).is_some_and(|own| self.function(own.label).checks.len() == 1)
        };
        (site.instances.iter().all(is_closed) && first.check.is_none_or(is_only)).then_some(first.check)
    }
}
