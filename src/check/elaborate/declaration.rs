//! Declarations of datatypes, codatatypes, aliases, operators and families.

use std::sync::Arc;

use super::{Check, Elaborator, constructor::Occurrences};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    stack::grow,
    term::{Alternative, ConstructorId, TypeArgument, TypeDeclarationId, TypeDefinition, TypeExprId},
    types::{Nature, Node, Type, Variable, Variance},
};

#[derive(Default)]
pub(super) struct Declaration {
    pub variables: Vec<Variable>,
    /// An operator over the parameters, which gives their kinds and bounds; `None` until they are elaborated.
    signature: Option<Type>,
    /// For an alias that gives an operator: what each mention is replaced by.
    inline: Option<Type>,
    pub is_family: bool,
    /// Each declaration that it mentions, with the arguments and the place.
    pub mentions: Vec<(TypeDeclarationId, Vec<Type>, Span)>,
    /// Its own constructors, with their fields.
    pub alternatives: Vec<(ConstructorId, Vec<Type>, Span)>,
    pub includes: Vec<(TypeDeclarationId, Vec<Type>, Span)>,
    /// Once it is checked, its own and its included constructors.
    pub occurrences: Option<Arc<Occurrences>>,
    /// Something in it, or in one that it mentions, has been reported.
    pub failed: bool,
}

impl Elaborator<'_> {
    /// Checks a declaration, once. Whatever mentions one does so too.
    pub fn declaration(&mut self, id: TypeDeclarationId) {
        if self.declarations.contains_key(&id) {
            return;
        }
        self.declarations.insert(id, Declaration::default());
        self.open.push(id);
        grow(|| self.at_top_level(self.program[id].module, |this| this.define(id)));
        self.open.pop();
        self.unchecked.push(id);
        if self.open.is_empty() {
            self.translate_globals();
        }
        if self.open.is_empty() && !self.unchecked.is_empty() {
            self.check_declarations();
        }
    }

    pub(super) fn state(&mut self, id: TypeDeclarationId) -> &mut Declaration {
        self.declarations.entry(id).or_default()
    }

    pub(super) fn is_nominal(&self, id: TypeDeclarationId) -> bool {
        self.program[id].definition.is_nominal()
    }

    fn sort_of(&self, nominal: TypeDeclarationId) -> &'static str {
        if let TypeDefinition::Codata(_) = self.program[nominal].definition {
            "a codatatype"
        } else {
            "an opaque type"
        }
    }

    /// The codatatype or opaque type with `Any` for every parameter.
    pub fn widest_nominal(&mut self, id: TypeDeclarationId) -> Type {
        self.declaration(id);
        self.types.nominal(id, &vec![Type::ANY; self.program[id].parameters.len()])
    }

    fn define(&mut self, id: TypeDeclarationId) {
        let program = self.program;
        let declaration = &program[id];
        let is_alias = matches!(declaration.definition, TypeDefinition::Alias { .. });
        let variables = self.declare_all(&declaration.parameters, is_alias);
        let signature = self.types.operator(&variables, Type::ANY);
        let is_family = variables.iter().any(|&variable| self.types.is_term(variable));
        let state = self.state(id);
        (state.variables, state.signature, state.is_family) = (variables.clone(), Some(signature), is_family);
        let (nature, bound, body) = match &declaration.definition {
            TypeDefinition::Alias { bound, body } => {
                let (bound, body) = self.alias(*bound, *body);
                (if is_family { Nature::Family } else { Nature::Alias }, bound, body)
            }
            TypeDefinition::Data(alternatives) => {
                let members = self.alternatives(id, alternatives);
                (Nature::Data, Type::ANY, self.types.union_all(members))
            }
            TypeDefinition::Codata(alternatives) | TypeDefinition::OpaqueData(alternatives) => {
                let members = self.alternatives(id, alternatives);
                (Nature::Nominal, Type::ANY, self.types.tuple(&members))
            }
            _ => (Nature::Nominal, Type::ANY, self.types.tuple(&variables)),
        };
        if self.types.is_operator(body) {
            self.state(id).inline = Some(self.types.operator(&variables, body));
        }
        if [signature, bound, body].iter().any(|&ty| self.types.has_error(ty)) {
            self.state(id).failed = true;
        }
        self.types.define(id, nature, &variables, bound, body);
    }

    fn alias(&mut self, bound: Option<TypeExprId>, body: TypeExprId) -> (Type, Type) {
        let Some(written) = bound else { return (Type::ANY, self.of_any_kind(body)) };
        let bound = self.of_any_kind(written);
        if !self.types.is_operator(bound) {
            return (bound, self.bounded(body, bound, &[]));
        }
        let operator = self.of_any_kind(body);
        (
            Type::ANY,
            if self.require_bound(operator, bound, self.program[body].span) { operator } else { Type::ERROR },
        )
    }

    fn alternatives(&mut self, id: TypeDeclarationId, alternatives: &[Alternative]) -> Vec<Type> {
        let member = |alternative: &Alternative| match alternative {
            Alternative::Constructor { constructor, fields, span } => {
                let fields: Vec<Type> = fields.iter().map(|&field| self.ty(field)).collect();
                let cell = self.types.cell(*constructor, &fields);
                self.state(id).alternatives.push((*constructor, fields, *span));
                cell
            }
            &Alternative::Include(written) => self.include(id, written),
        };
        alternatives.iter().map(member).collect()
    }

    fn include(&mut self, id: TypeDeclarationId, written: TypeExprId) -> Type {
        let (ty, span) = (self.ty(written), self.program[written].span);
        let message = match self.types[ty].clone() {
            _ if self.types.has_error(ty) => return Type::ERROR,
            _ if self.is_nominal(id) => {
                format!(
                    "{} cannot include another type: its constructors belong to it alone",
                    self.sort_of(id)
                )
            }
            Node::Named(included, arguments)
                if matches!(self.program[included].definition, TypeDefinition::Data(_)) =>
            {
                self.state(id).includes.push((included, arguments.to_vec(), span));
                return ty;
            }
            Node::Nominal(included, _) if self.program[included].definition.is_inductive() => {
                format!("`{}` is opaque, so its constructors belong to it alone", self.show_as_built(ty))
            }
            _ => format!(
                "`{}` is not a datatype, so it has no alternatives to include",
                self.show_as_built(ty)
            ),
        };
        self.report(Diagnostic::new(Code::BadType, span, message))
    }

    /// A declared name, with the arguments that are written after it.
    pub(super) fn mention(
        &mut self,
        id: TypeDeclarationId,
        is_sized: bool,
        written: &[TypeArgument],
        span: Span,
    ) -> Type {
        self.declaration(id);
        let declaration = &self.program[id];
        let name = &self.program.names[declaration.name];
        if is_sized
            && !matches!(
                declaration.definition,
                TypeDefinition::Data(_) | TypeDefinition::Codata(_) | TypeDefinition::OpaqueData(_)
            )
        {
            let error = Diagnostic::new(Code::BadType, span, format!("`{name}` cannot have a size"));
            return self.report(error.note("only a datatype or a codatatype has one"));
        }
        let Declaration { signature, inline, failed, .. } = self.declarations[&id];
        let Some(signature) = signature else {
            return self.report(Diagnostic::new(
                Code::BadType,
                span,
                format!("`{name}` is needed to bound its own parameters"),
            ));
        };
        if failed {
            return Type::ERROR;
        }
        let takes_none = self.declarations[&id].variables.is_empty();
        let is_nominal = self.is_nominal(id);
        let arguments = match (written, inline) {
            ([], _) => self.types.rigid_binders(signature),
            (_, Some(inline)) if takes_none => {
                self.note_mention(id, Vec::new(), span);
                let operator = self.types.apply_operator(inline, &[]);
                return self.apply(operator, &self.program.names[declaration.name], written, span);
            }
            // `T[Any]` is how a test names a nominal type, whatever its bounds.
            _ => match self.arguments_for(
                signature,
                &self.program.names[declaration.name],
                written,
                span,
                |argument| is_nominal && argument == Type::ANY,
            ) {
                Some(arguments) => arguments,
                None => return Type::ERROR,
            },
        };
        let ty = match inline {
            Some(inline) => self.types.apply_operator(inline, &arguments),
            None if is_nominal => self.types.nominal(id, &arguments),
            None => self.types.named(id, &arguments),
        };
        let ty = if written.is_empty() && !takes_none { self.types.operator(&arguments, ty) } else { ty };
        self.note_mention(id, arguments, span);
        ty
    }

    fn note_mention(&mut self, id: TypeDeclarationId, arguments: Vec<Type>, span: Span) {
        if let Some(&owner) = self.open.last() {
            self.state(owner).mentions.push((id, arguments, span));
        }
    }

    /// Checks all that were elaborated together, each after those it mentions.
    fn check_declarations(&mut self) {
        let groups = self.recursive_groups();
        let mut deferred: rustc_hash::FxHashMap<TypeDeclarationId, Vec<Check>> = Default::default();
        for (owner, check) in std::mem::take(&mut self.deferred) {
            deferred.entry(owner).or_default().push(check);
        }
        for group in groups {
            let checks: Vec<(TypeDeclarationId, Check)> = group
                .iter()
                .flat_map(|&id| deferred.remove(&id).into_iter().flatten().map(move |check| (id, check)))
                .collect();
            let module = std::mem::replace(&mut self.module, self.program[group[0]].module);
            if !self.check_group(&group, &checks) {
                for &id in &group {
                    self.state(id).failed = true;
                    let variables = self.declarations[&id].variables.clone();
                    self.types.define(id, Nature::Alias, &variables, Type::ANY, Type::ERROR);
                }
            }
            self.module = module;
        }
    }

    /// Says whether questions about the group have a meaning.
    fn check_group(&mut self, group: &[TypeDeclarationId], checks: &[(TypeDeclarationId, Check)]) -> bool {
        let has_failed = |id: &TypeDeclarationId| self.declarations[id].failed;
        let mut mentioned = group.iter().flat_map(|id| &self.declarations[id].mentions);
        if group.iter().any(has_failed)
            || mentioned.any(|(id, ..)| has_failed(id))
            || !self.check_recursion(group, checks)
        {
            return false;
        }
        let mut is_sound = true;
        for &(_, check) in checks {
            is_sound &= self.run_check(check);
        }
        for &id in group {
            match self.program[id].definition {
                TypeDefinition::Data(_) => drop(self.occurrences(id)),
                TypeDefinition::Codata(_) | TypeDefinition::OpaqueData(_) => {
                    is_sound &= self.check_covariance(id)
                }
                _ => {}
            }
        }
        if is_sound && !group.iter().all(|&id| self.distributes(id)) {
            group.iter().for_each(|&id| self.types.forbid_distribution(id));
        }
        is_sound
    }

    fn check_covariance(&mut self, id: TypeDeclarationId) -> bool {
        let Declaration { variables, alternatives, .. } = &self.declarations[&id];
        let (variables, alternatives) = (variables.clone(), alternatives.clone());
        for (&variable, &parameter) in variables.iter().zip(&self.program[id].parameters) {
            let (name, declared_at) =
                (&self.program.names[self.program[parameter].name], self.program[parameter].span);
            if self.types.is_operator(variable) {
                self.report(Diagnostic::new(
                    Code::BadType,
                    declared_at,
                    format!("{}'s parameters must be types, not operators", self.sort_of(id)),
                ));
                return false;
            }
            for (_, fields, span) in &alternatives {
                let fields = self.types.tuple(fields);
                if matches!(
                    self.types.variance(fields, variable),
                    Variance::Contravariant | Variance::Invariant
                ) {
                    let error = Diagnostic::new(
                        Code::BadType,
                        *span,
                        format!("`{name}` occurs here in a position that is not covariant"),
                    );
                    self.report(
                        error
                            .label(declared_at, "declared here")
                            .note(format!("{} is covariant in its parameters", self.sort_of(id))),
                    );
                    return false;
                }
            }
        }
        true
    }

    /// Whether a value of both `T[a]` and `T[b]` has the fields of a `T[a & b]`.
    fn distributes(&mut self, id: TypeDeclarationId) -> bool {
        if !self.is_nominal(id) || self.declarations[&id].variables.is_empty() {
            return true;
        }
        let Declaration { variables, alternatives, .. } = &self.declarations[&id];
        let types = &mut self.types;
        let others: Vec<_> = variables.iter().map(|&own| (own, types.variable(None, Type::ANY))).collect();
        let meets: Vec<_> =
            others.iter().map(|&(own, other)| (own, types.intersection(own, other))).collect();
        alternatives.iter().all(|(_, fields, _)| {
            let fields = types.tuple(fields);
            let (other, meet) = (types.substitute(fields, &others), types.substitute(fields, &meets));
            let both = types.intersection(fields, other);
            types.is_subtype(both, meet) == Ok(true)
        })
    }
}
