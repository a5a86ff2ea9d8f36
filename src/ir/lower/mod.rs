//! From checked terms to the IR. Only what the entries and the constants reach is lowered.

mod automaton;
mod builder;
mod builtin;
mod call;
mod carriers;
mod collection;
mod decision;
mod expr;
mod function;
mod head;
mod in_out;
mod labels;
mod loops;
mod multi;
mod operator;
mod pattern;
mod place;
mod plan;
mod regular;
mod string;
mod typed;
mod variables;

use std::{collections::VecDeque, rc::Rc};

use rustc_hash::{FxHashMap, FxHashSet};

use self::{builder::Builder, function::Job, labels::Labelling};
use super::*;
use crate::{
    diagnostic::{Code, Diagnostic},
    source::{Name, Span},
    term::{self, ConstantId, ConstructorId, Owner, Program, TypeDeclarationId, VariableId},
    types::{Type, Types},
    typing::Typing,
};

pub struct Lowered {
    pub module: Module,
    /// For each constant's global, the function that computes it.
    pub constants: Vec<FunctionId>,
}

struct Lowering<'a> {
    program: &'a Program,
    typing: &'a Typing,
    types: &'a mut Types,
    module: Module,
    /// The function that is being written.
    code: Builder,
    jobs: VecDeque<(Job, FunctionId)>,
    started: FxHashMap<Job, FunctionId>,
    globals: FxHashMap<ConstantId, GlobalId>,
    labels: FxHashMap<Name, LabelId>,
    codatatypes: FxHashMap<TypeDeclarationId, u32>,
    /// The function that each variable of a local `fn` stands for.
    local_functions: FxHashMap<VariableId, term::FunctionId>,
    /// What a local function takes after its arguments, or a closure holds.
    captures: FxHashMap<term::FunctionId, Rc<[VariableId]>>,
    free_variables: FxHashMap<term::FunctionId, Rc<[VariableId]>>,
    /// The variable that each [snapshot](Lowering::snapshot) is of, and those that each local function took.
    snapshots: FxHashMap<VariableId, VariableId>,
    own_snapshots: FxHashMap<term::FunctionId, Vec<VariableId>>,
    /// Whether anything may be written in place.
    may_write: bool,
    dispatcher_counts: FxHashMap<term::FunctionId, usize>,
    summaries: FxHashMap<Type, typed::Summary>,
    automata: automaton::Automata,
    labelling: Option<Labelling>,
    /// The arities of the functions that are tested by their types, while there is no labelling.
    tested_arities: FxHashSet<usize>,
    /// The first thing that could not be compiled.
    error: Option<Diagnostic>,
}

pub fn lower(
    program: &Program,
    typing: &Typing,
    types: &mut Types,
    entries: &[term::FunctionId],
    embedded: bool,
) -> Result<Lowered, Diagnostic> {
    let (lowered, arities) = lower_with(program, typing, types, entries, embedded, None)?;
    if arities.is_empty() {
        return Ok(lowered);
    }
    // Only now is it known that static types leave a test of a function open.
    let labelling = Labelling::new(program, typing, types, arities, entries).map_err(|_| {
        Diagnostic::unplaced(Code::Limit, "the type of a constructor is too complex to carry at run time")
    })?;
    Ok(lower_with(program, typing, types, entries, embedded, Some(labelling))?.0)
}

fn lower_with(
    program: &Program,
    typing: &Typing,
    types: &mut Types,
    entries: &[term::FunctionId],
    embedded: bool,
    labelling: Option<Labelling>,
) -> Result<(Lowered, FxHashSet<usize>), Diagnostic> {
    let globals = program.constant_order.iter().enumerate();
    let mut lowering = Lowering {
        program,
        typing,
        types,
        module: Module { sites: vec![Site::None], foreign_records: embedded, ..Module::default() },
        code: Builder::new(Function::new("", SiteId::NONE), 0),
        jobs: VecDeque::new(),
        started: FxHashMap::default(),
        globals: globals.map(|(index, &constant)| (constant, GlobalId::new(index))).collect(),
        labels: FxHashMap::default(),
        codatatypes: FxHashMap::default(),
        local_functions: FxHashMap::default(),
        captures: FxHashMap::default(),
        free_variables: FxHashMap::default(),
        snapshots: FxHashMap::default(),
        own_snapshots: FxHashMap::default(),
        may_write: program.collection_type(ctsc_runtime::Collection::Array).is_some()
            || program.variables.values().any(|variable| variable.mutable),
        dispatcher_counts: FxHashMap::default(),
        summaries: FxHashMap::default(),
        automata: automaton::Automata::default(),
        labelling,
        tested_arities: FxHashSet::default(),
        error: None,
    };
    lowering.describe_constructors();
    for &entry in entries {
        let code = lowering.request(Job::Wrapper(entry));
        let fields = lowering.carried_fields(entry, None);
        let closure = lowering.module.intern(Static::Object(Layout::Closure(code), fields));
        lowering.module.entries.push(closure);
    }
    let constants = lowering.initialiser();
    while let Some((job, id)) = lowering.jobs.pop_front() {
        lowering.write(job, id);
        if let Some(error) = lowering.error {
            return Err(error);
        }
    }
    let describe = |index| crate::schema::describe(program, typing, lowering.types, index).into();
    lowering.module.schemas = (0..program.schemas.len()).map(describe).collect();
    lowering.module.run_time_types =
        lowering.labelling.map(|labelling| labelling.finish(&lowering.codatatypes));
    Ok((Lowered { module: lowering.module, constants }, lowering.tested_arities))
}

fn tag(constructor: ConstructorId) -> Tag {
    Tag(constructor.into_raw().into_u32())
}

impl Lowering<'_> {
    fn describe_constructors(&mut self) {
        let program = self.program;
        for constructor in program.constructors.values() {
            let (codatatype, sealed_in) = match constructor.owner {
                Owner::Shared => (None, None),
                Owner::Sealed(module) => (None, Some(program.names[program[module].name].into())),
                Owner::Codata(declaration) | Owner::Opaque(declaration) => {
                    (Some(self.codatatype(declaration)), None)
                }
            };
            let (name, arity) = (program.names[constructor.name].into(), constructor.arity as u32);
            let is_opaque = matches!(constructor.owner, Owner::Opaque(_));
            self.module.constructors.push(Constructor { name, arity, codatatype, is_opaque, sealed_in });
        }
    }

    fn initialiser(&mut self) -> Vec<FunctionId> {
        let mut initialiser = Function::new("constants", SiteId::NONE);
        let mut constants = Vec::new();
        if let Some(labelling) = &self.labelling {
            let new = Op::Native(Native::NewCache, Vec::new());
            let cache = initialiser.push(BlockId(0), new, Repr::Tagged, SiteId::NONE);
            initialiser.push_store(BlockId(0), Op::SetGlobal(labelling.cache, cache.into()));
        }
        for &constant in &self.program.constant_order {
            let function = self.request(Job::Constant(constant));
            let call = Op::Call(Callee::Direct(function), Vec::new());
            let value = initialiser.push(BlockId(0), call, Repr::Tagged, SiteId::NONE);
            initialiser.push_store(BlockId(0), Op::SetGlobal(self.globals[&constant], value.into()));
            constants.push(function);
        }
        initialiser[BlockId(0)].terminator = Terminator::Return(vec![Operand::Unit]);
        self.module.global_count = constants.len() + usize::from(self.labelling.is_some());
        self.module.initialiser =
            (self.module.global_count > 0).then(|| self.module.add_function(initialiser));
        constants
    }

    fn codatatype(&mut self, declaration: TypeDeclarationId) -> u32 {
        *self.codatatypes.entry(declaration).or_insert_with(|| {
            self.module.codatatypes.push(self.program.names[self.program[declaration].name].into());
            self.module.codatatypes.len() as u32 - 1
        })
    }

    fn label(&mut self, name: Name) -> LabelId {
        *self.labels.entry(name).or_insert_with(|| {
            self.module.labels.push(self.program.names[name].into());
            LabelId::new(self.module.labels.len() - 1)
        })
    }

    fn string(&mut self, text: Name) -> Operand {
        Operand::Static(self.module.intern(Static::String(self.program.names[text].into())))
    }

    fn site(&mut self, span: Span) -> SiteId {
        self.module.add_site(Site::Source { span, function: self.code.name })
    }

    fn fail(&mut self, error: Diagnostic) {
        self.error.get_or_insert(error);
    }
}
