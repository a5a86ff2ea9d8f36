//! What the declarations in scope say about a constructor (BF §2).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Elaborator;
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    stack::grow,
    term::{ConstructorId, ModuleId, Owner, TypeDeclarationId},
    types::{Answer, Type, Variable, Variance},
};

/// The fields of the greatest occurrence of each constructor of a datatype, over the datatype's parameters.
pub(super) type Occurrences = FxHashMap<ConstructorId, Vec<Type>>;

/// How many ways to make a codata value are compared, to find the least.
const MOST_CODATA_SOLUTIONS: usize = 8;
/// Each datatype lists all that it includes, so a chain of inclusions takes quadratic memory.
const MOST_INCLUDED_CONSTRUCTORS: usize = 1_000_000;

pub(super) struct Declared {
    arrows: Arc<[Type]>,
    /// For each field, whatever any declaration allows there.
    fields: Arc<[Type]>,
    /// The tuples of fields that are allowed without a search for type arguments.
    accepted: Type,
    /// The arrows that do need one.
    searched: Vec<Type>,
}

impl Elaborator<'_> {
    /// Also checks strict overloading.
    pub(super) fn occurrences(&mut self, id: TypeDeclarationId) -> Arc<Occurrences> {
        let declaration = &self.declarations[&id];
        if let Some(occurrences) = &declaration.occurrences {
            return occurrences.clone();
        }
        if declaration.failed {
            return Arc::default();
        }
        let mut all = declaration.alternatives.clone();
        for (included, arguments, span) in declaration.includes.clone() {
            let replacements: Vec<_> =
                self.declarations[&included].variables.iter().copied().zip(arguments).collect();
            let gained = grow(|| self.occurrences(included));
            if !self.may_include(gained.len(), span) {
                continue;
            }
            for (&constructor, fields) in gained.iter() {
                all.push((
                    constructor,
                    fields.iter().map(|&field| self.types.substitute(field, &replacements)).collect(),
                    span,
                ));
            }
        }
        all.sort_by_key(|&(constructor, _, span)| (constructor, span));
        let occurrences: Occurrences =
            all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, self.greatest(id, same))).collect();
        self.state(id).occurrences.insert(Arc::new(occurrences)).clone()
    }

    /// Reports the inclusion that passes the limit.
    fn may_include(&mut self, constructors: usize, span: Span) -> bool {
        let was_within = self.included_constructors <= MOST_INCLUDED_CONSTRUCTORS;
        self.included_constructors += constructors;
        let is_within = self.included_constructors <= MOST_INCLUDED_CONSTRUCTORS;
        if was_within && !is_within {
            let message =
                format!("datatypes include more than {MOST_INCLUDED_CONSTRUCTORS} constructors in all");
            self.report(
                Diagnostic::new(Code::Limit, span, message).help("use `type` to name a union of datatypes"),
            );
        }
        is_within
    }

    fn greatest(&mut self, id: TypeDeclarationId, same: &[(ConstructorId, Vec<Type>, Span)]) -> Vec<Type> {
        if let [(_, fields, _)] = same {
            return fields.clone();
        }
        let cells: Vec<Type> =
            same.iter().map(|(constructor, fields, _)| self.types.cell(*constructor, fields)).collect();
        let is_within = |this: &mut Self, a: usize, b: usize| {
            let answer = this.types.is_subtype(cells[a], cells[b]);
            this.answered(answer, same[a].2).unwrap_or(true)
        };
        let greatest = (1..cells.len()).fold(0, |greatest, next| {
            if is_within(self, greatest, next) && !is_within(self, next, greatest) { next } else { greatest }
        });
        if let Some(other) = (0..cells.len()).find(|&other| !is_within(self, other, greatest)) {
            let (first, second) = (greatest.min(other), greatest.max(other));
            let names = &self.program.names;
            let (datatype, constructor) =
                (&names[self.program[id].name], &names[self.program[same[0].0].name]);
            let message = format!(
                "`{datatype}` has `{constructor}` more than once, and no occurrence contains all the others"
            );
            let error = Diagnostic::new(Code::StrictOverloading, same[second].2, message)
                .here(format!("`{}`", self.show_as_built(cells[second])))
                .label(same[first].2, format!("`{}`", self.show_as_built(cells[first])))
                .help("add an occurrence that contains them all, or give them different names");
            self.report(error);
        }
        same[greatest].1.clone()
    }

    fn declared(&mut self, module: ModuleId, constructor: ConstructorId) -> Arc<Declared> {
        if let Some(declared) = self.constructors.get(&(module, constructor)) {
            return declared.clone();
        }
        let program = self.program;
        let arity = program[constructor].arity;
        let declarations = match program[constructor].owner {
            Owner::Codata(id) | Owner::Opaque(id) => &[id][..],
            _ => program[module].constructors.get(&constructor).map_or(&[][..], Vec::as_slice),
        };
        let (mut arrows, mut accepted, mut searched) = (Vec::new(), Vec::new(), Vec::new());
        let mut columns = vec![Vec::new(); arity];
        for &id in declarations {
            self.declaration(id);
            let (variables, fields) = self.generic_fields(id, constructor);
            let result = if self.is_nominal(id) {
                self.types.nominal(id, &variables)
            } else {
                self.types.cell(constructor, &fields)
            };
            let arrow = self.types.close(&variables, &[], &fields, result);
            if arrows.contains(&arrow) {
                continue;
            }
            arrows.push(arrow);
            let widest: Vec<Type> = fields
                .iter()
                .map(|&field| self.types.forget(field, &variables).unwrap_or(Type::ANY))
                .collect();
            columns.iter_mut().zip(&widest).for_each(|(column, &field)| column.push(field));
            let fields = self.types.tuple(&fields);
            if variables.iter().any(|&variable| self.types.variance(fields, variable) == Variance::Invariant)
            {
                searched.push(arrow);
            } else {
                accepted.push(self.types.tuple(&widest));
            }
        }
        let fields = columns.into_iter().map(|column| self.types.union_all(column)).collect();
        let declared = Arc::new(Declared {
            arrows: arrows.into(),
            fields,
            accepted: self.types.union_all(accepted),
            searched,
        });
        self.constructors.insert((module, constructor), declared.clone());
        declared
    }

    /// The parameters of a declaration that stand for types, and a constructor's fields over them. Operators cannot
    /// be inferred, so a field takes whatever some operator would allow.
    fn generic_fields(
        &mut self,
        id: TypeDeclarationId,
        constructor: ConstructorId,
    ) -> (Vec<Variable>, Vec<Type>) {
        let Some(fields) = self.occurrences(id).get(&constructor).cloned() else {
            return (Vec::new(), vec![Type::ERROR; self.program[constructor].arity]);
        };
        let (operators, variables): (Vec<Variable>, Vec<Variable>) =
            self.declarations[&id].variables.iter().partition(|&&it| self.types.is_operator(it));
        let fields: Vec<Type> =
            fields.iter().map(|&field| self.types.forget(field, &operators).unwrap_or(Type::ANY)).collect();
        if variables.iter().any(|&variable| self.types.mentions(self.types.bound(variable), &operators)) {
            return (
                Vec::new(),
                fields
                    .iter()
                    .map(|&field| self.types.forget(field, &variables).unwrap_or(Type::ANY))
                    .collect(),
            );
        }
        (variables, fields)
    }

    /// One arrow for each declaration of the constructor in scope, polymorphic in its datatype's parameters. The
    /// result is the cell, or the codatatype.
    pub fn constructor_arrows(&mut self, module: ModuleId, constructor: ConstructorId) -> Arc<[Type]> {
        self.declared(module, constructor).arrows.clone()
    }

    /// For each field, a type that holds whatever any declaration in scope allows there.
    pub fn constructor_fields(&mut self, module: ModuleId, constructor: ConstructorId) -> Arc<[Type]> {
        self.declared(module, constructor).fields.clone()
    }

    /// The least type of the constructor, of data or codata, applied to such fields; `None` if they do not fit its
    /// declarations in scope.
    pub fn construct(
        &mut self,
        module: ModuleId,
        constructor: ConstructorId,
        fields: &[Type],
    ) -> Answer<Option<Type>> {
        let declared = self.declared(module, constructor);
        if self.program[constructor].owner.nominal().is_some() {
            return self.least_result(declared.arrows[0], fields);
        }
        let cell = self.types.cell(constructor, fields);
        let mut fits = declared.arrows.len() == 1 && declared.searched.is_empty();
        for (&field, &allowed) in fields.iter().zip(&*declared.fields) {
            fits = fits && self.types.is_subtype(field, allowed)?;
        }
        let given = if fits { Type::NEVER } else { self.types.tuple(fields) };
        if self.types.is_subtype(given, declared.accepted)? {
            return Ok(Some(cell));
        }
        let function = self.types.intersection_all(declared.arrows.iter().copied());
        let applies = !declared.searched.is_empty()
            && self.types.infer_application(function, fields, &[], Type::ANY)?.is_some();
        Ok(applies.then_some(cell))
    }

    fn least_result(&mut self, arrow: Type, arguments: &[Type]) -> Answer<Option<Type>> {
        let types = &mut self.types;
        if types.has_error(arrow) || arguments.iter().any(|&argument| types.has_error(argument)) {
            return Ok(Some(Type::ERROR));
        }
        let variables = types.flexible_binders(arrow);
        let opened = types.open(arrow, &variables, &[]);
        let bounds = variables.iter().copied().zip(opened.bounds);
        let constraints: Vec<_> = arguments.iter().copied().zip(opened.parameters).chain(bounds).collect();
        let mut least = None;
        for solution in types.tally(&constraints, &variables, opened.result, MOST_CODATA_SOLUTIONS)? {
            let result = types.open(arrow, &solution, &[]).result;
            if types.is_subtype(result, least.unwrap_or(Type::ANY))? {
                least = Some(result);
            }
        }
        Ok(least)
    }

    /// The fields of a codata constructor in a value of type `scrutinee`.
    pub fn codata_fields(&mut self, constructor: ConstructorId, scrutinee: Type) -> Answer<Vec<Type>> {
        let Some(id) = self.program[constructor].owner.nominal() else {
            return self.types.cell_fields(scrutinee, constructor, self.program[constructor].arity);
        };
        let arrow = self.declared(self.program[id].module, constructor).arrows[0];
        let mut columns = vec![Vec::new(); self.program[constructor].arity];
        for arguments in self.types.nominal_arguments(scrutinee, id, self.program[id].parameters.len())? {
            let fields = self.types.open(arrow, &arguments, &[]).parameters;
            columns.iter_mut().zip(fields).for_each(|(column, field)| column.push(field));
        }
        Ok(columns.into_iter().map(|column| self.types.union_all(column)).collect())
    }
}
