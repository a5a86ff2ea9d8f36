//! Constructors: their program-wide identity, and which of them a module sees.

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Resolver, Symbol, plural};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::tree::{DataKind, Word};
use crate::term::*;

type Arities = SmallVec<[ConstructorId; 1]>;

#[derive(Default)]
pub struct Constructors {
    /// Every constructor that is not sealed, by name and arity, with its first declaration.
    known: FxHashMap<(Name, usize), (ConstructorId, Span)>,
    visible: ArenaMap<ModuleId, FxHashMap<Name, Arities>>,
    /// What a module brings into the scope of its importers, with the `pub` datatype that has it.
    exported: ArenaMap<ModuleId, Vec<(ConstructorId, TypeDeclarationId)>>,
}

impl Resolver<'_> {
    pub(super) fn import_constructors(&mut self, imported: &[ModuleId]) {
        self.constructors.visible.insert(self.module, FxHashMap::default());
        let mut seen = FxHashSet::default();
        for module in
            self.ambient_modules().chain(imported.iter().copied()).filter(|module| seen.insert(*module))
        {
            for (constructor, datatype) in self.constructors.exported.get(module).cloned().unwrap_or_default()
            {
                self.bring_into_scope(constructor, datatype);
            }
        }
    }

    /// Brings in the constructors that `module` sees, unless they were declared anew.
    pub(super) fn inherit_constructors(&mut self, module: ModuleId) {
        for (constructor, datatypes) in self.program[module].constructors.clone() {
            let Constructor { name, arity, .. } = self.program[constructor];
            if self.find_constructor(name, arity).is_none_or(|own| own == constructor) {
                let own =
                    self.program[self.module].constructors.get(&constructor).cloned().unwrap_or_default();
                for datatype in datatypes.into_iter().filter(|datatype| !own.contains(datatype)) {
                    self.bring_into_scope(constructor, datatype);
                }
            }
        }
    }

    fn bring_into_scope(&mut self, constructor: ConstructorId, datatype: TypeDeclarationId) {
        let datatypes = self.program.modules[self.module].constructors.entry(constructor).or_default();
        if datatypes.is_empty() {
            let name = self.program.constructors[constructor].name;
            self.constructors.visible[self.module].entry(name).or_default().push(constructor);
        }
        if datatypes.last() != Some(&datatype) {
            datatypes.push(datatype);
        }
    }

    pub(super) fn declare_constructor(
        &mut self,
        word: Word,
        arity: usize,
        datatype: TypeDeclarationId,
        kind: DataKind,
    ) -> ConstructorId {
        let (codata, in_scope) = (kind == DataKind::Codata, self.find_constructor(word.name, arity));
        if kind == DataKind::Opaque
            || in_scope.is_some_and(|it| matches!(self.program[it].owner, Owner::Opaque(_)))
        {
            return self.declare_opaque_constructor(word, arity, datatype, in_scope);
        }
        let is_hidden =
            self.program[self.module].origin == Origin::Standard && !self.program[datatype].public;
        let owner = match (codata, is_hidden) {
            (true, _) => Owner::Codata(datatype),
            (false, true) => Owner::Sealed(self.module),
            (false, false) => Owner::Shared,
        };
        let mut known = self.constructors.known.get(&(word.name, arity)).copied().filter(|_| !is_hidden);
        if in_scope.is_none() && self.predecessor().is_some() {
            // An entry of a session may declare a codatatype anew.
            known = known.filter(|(earlier, _)| !codata && self.program[*earlier].owner == owner);
        }
        // `io` brings `stream` into programs that never import it, and may have constructors of the same names.
        let is_standard_codata = |owner| matches!(owner, Owner::Codata(id) if self.program[self.program[id].module].origin == Origin::Standard);
        let yields = known.is_some() && is_standard_codata(owner);
        if yields
            || in_scope.is_none()
                && known.is_some_and(|(earlier, _)| is_standard_codata(self.program[earlier].owner))
        {
            known = None;
        }
        if let Some((earlier, first)) = known
            && (codata || self.program[earlier].owner != owner)
        {
            self.report(|this| {
                let message = format!("the constructor `{}` is already declared", this.text(word.name));
                let error = Diagnostic::new(Code::Duplicate, word.span, message).label(first, "first here");
                error
                    .note("a constructor of a codatatype belongs to that type alone, and has one declaration")
            });
            return earlier;
        }
        let constructor = known.map(|(earlier, _)| earlier).or(in_scope).unwrap_or_else(|| {
            let constructor = self.program.constructors.alloc(Constructor { name: word.name, arity, owner });
            if !is_hidden && !yields {
                self.constructors.known.insert((word.name, arity), (constructor, word.span));
            }
            constructor
        });
        self.bring_into_scope(constructor, datatype);
        self.note_definition(word.span, Symbol::Constructor(constructor));
        constructor
    }

    /// It is known in this module alone, so it clashes only with what is in scope here.
    fn declare_opaque_constructor(
        &mut self,
        word: Word,
        arity: usize,
        datatype: TypeDeclarationId,
        in_scope: Option<ConstructorId>,
    ) -> ConstructorId {
        let owner = Owner::Opaque(datatype);
        let constructor = self.program.constructors.alloc(Constructor { name: word.name, arity, owner });
        if let Some(earlier) = in_scope {
            self.report(|this| {
                let other = &this.program[this.program[this.module].constructors[&earlier][0]];
                let message = format!("the constructor `{}` is already declared", this.text(word.name));
                Diagnostic::new(Code::Duplicate, word.span, message)
                    .label(other.span, "this type has it")
                    .note("in its file, a constructor of an opaque type belongs to that type alone")
            });
        } else {
            self.bring_into_scope(constructor, datatype);
        }
        self.note_definition(word.span, Symbol::Constructor(constructor));
        constructor
    }

    /// Works out what the current module's `pub` datatypes bring into an importer's scope.
    ///
    /// What a datatype includes from one that the importer sees anyway adds nothing, and is left out.
    pub(super) fn export_constructors(&mut self, declarations: &[TypeDeclarationId]) {
        let program = &self.program;
        let mut exported = Vec::new();
        for &datatype in declarations.iter().filter(|declaration| program[**declaration].public) {
            if matches!(program[datatype].definition, TypeDefinition::Alias { .. }) {
                continue;
            }
            let mut seen = FxHashSet::from_iter([datatype]);
            let mut pending = vec![datatype];
            while let Some(next) = pending.pop() {
                let mut include = |ty: TypeExprId| {
                    if let TypeExprKind::Named { declaration, .. } = program[ty].kind
                        && !self.is_exported_with(declaration)
                        && seen.insert(declaration)
                    {
                        pending.push(declaration);
                    }
                };
                match &program[next].definition {
                    TypeDefinition::Data(alternatives) | TypeDefinition::Codata(alternatives) => {
                        for alternative in alternatives {
                            match *alternative {
                                Alternative::Include(ty) => include(ty),
                                Alternative::Constructor { constructor, .. } => {
                                    exported.push((constructor, datatype))
                                }
                            }
                        }
                    }
                    TypeDefinition::Alias { body, .. } => include(*body),
                    TypeDefinition::OpaqueData(_) | TypeDefinition::Opaque(_) => {}
                }
            }
        }
        exported.retain(|(constructor, _)| !matches!(program[*constructor].owner, Owner::Sealed(_)));
        self.constructors.exported.insert(self.module, exported);
    }

    fn is_exported_with(&self, declaration: TypeDeclarationId) -> bool {
        let declaration = &self.program[declaration];
        declaration.public
            && matches!(declaration.definition, TypeDefinition::Data(_))
            && [self.module, super::PRELUDE].contains(&declaration.module)
    }

    pub(super) fn exported_constructor(
        &self,
        module: ModuleId,
        name: Name,
        arity: usize,
    ) -> Option<ConstructorId> {
        let constructor = self.find_constructor(name, arity)?;
        let datatypes = self.program[self.module].constructors.get(&constructor)?;
        datatypes.iter().any(|datatype| self.program[*datatype].module == module).then_some(constructor)
    }

    pub(super) fn constructor_names(&self) -> impl Iterator<Item = Name> {
        self.constructors.visible[self.module].keys().copied()
    }

    /// The constructors of this name in scope, one for each arity.
    pub(super) fn constructors_named(&self, name: Name) -> &[ConstructorId] {
        self.constructors.visible[self.module].get(&name).map_or(&[], |found| found)
    }

    pub(super) fn find_constructor(&self, name: Name, arity: usize) -> Option<ConstructorId> {
        self.constructors_named(name).iter().copied().find(|found| self.program[*found].arity == arity)
    }

    /// The constructor that is written with `arity` fields; its absence is reported.
    pub(super) fn constructor(&mut self, word: Word, arity: usize) -> Option<ConstructorId> {
        self.note_scope(word.span);
        let found = self.find_constructor(word.name, arity);
        match (found, self.constructors_named(word.name).first()) {
            (Some(constructor), _) => self.use_constructor(constructor, word.span),
            (None, None) if let Some(owner) = self.hiding(word.name) => self.hidden_constructor(word, owner),
            (None, None) => self.unknown_constructor(word),
            (None, Some(&other)) => {
                self.note_use(word.span, Symbol::Constructor(other));
                self.report(|this| {
                    let (name, declared) = (this.text(word.name), this.arities(word.name));
                    let message = format!("`{name}` has {declared}, but is written with {arity}");
                    Diagnostic::new(Code::Arity, word.span, message)
                });
            }
        }
        found
    }

    /// A `pub` opaque type of another file that has a constructor of this name.
    fn hiding(&self, name: Name) -> Option<TypeDeclarationId> {
        self.program.constructors.values().find_map(|constructor| match constructor.owner {
            Owner::Opaque(owner) if constructor.name == name && self.program[owner].public => Some(owner),
            _ => None,
        })
    }

    fn hidden_constructor(&mut self, word: Word, owner: TypeDeclarationId) {
        self.report(|this| {
            let message = format!("unknown constructor `{}`", this.text(word.name));
            Diagnostic::new(Code::UnknownName, word.span, message)
                .label(
                    this.program[owner].span,
                    "this type is opaque, so only its own file has its constructors",
                )
                .help("use the functions of that file")
        });
    }

    /// Such as "1 or 2 fields".
    pub(super) fn arities(&self, name: Name) -> String {
        let mut arities: Vec<_> =
            self.constructors_named(name).iter().map(|c| self.program[*c].arity).collect();
        arities.sort_unstable();
        let last = arities.pop().unwrap_or_default();
        arities.iter().map(|arity| format!("{arity} or ")).chain([plural(last, "field")]).collect()
    }

    pub(super) fn use_constructor(&mut self, constructor: ConstructorId, span: Span) {
        self.note_use(span, Symbol::Constructor(constructor));
        if let Some(datatype) = self.program[constructor].owner.nominal() {
            self.mention(Item::Type(datatype));
        }
    }

    /// Building a value needs the declarations that its fields must fit.
    pub(super) fn mention_declarations(&mut self, constructor: ConstructorId) {
        if self.program[constructor].arity > 0 {
            let datatypes = self.program[self.module].constructors.get(&constructor);
            self.mentioned.extend(datatypes.into_iter().flatten().copied().map(Item::Type));
        }
    }
}
