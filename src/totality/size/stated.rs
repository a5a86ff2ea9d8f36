//! Checks the sizes that a signature states against those that are inferred.
//!
//! `fn minus(x: Nat^i, y: Nat) -> Nat^i` holds if, assuming `size(x) <= i`, the result comes out at most
//! `i`. No proof relies on a stated size; it is only one more guess to try. So a caller has nothing to
//! check, since `i` may be infinite.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{
    diagnostic::{Code, Diagnostic},
    source::Name,
    term::{
        Annotation, FunctionId, Node, Program, Size, TypeDeclarationId, TypeDefinition, TypeExpr, TypeExprId,
        TypeExprKind,
    },
    totality::{
        Prover,
        flow::{
            Edge, RoutineId, ValueId,
            parameter::{arities, functions},
        },
        size::{
            Assumption, Hypothesis, Mode, Question,
            bound::Bound,
            measure::{Measure, MeasureSet},
            written::{contains, declaration_behind},
        },
        termination::demand::Demand,
    },
};

/// The written types of a function's parameters and result.
struct Signature {
    parameters: Vec<Option<TypeExprId>>,
    result: Option<TypeExprId>,
    /// How many layers of the routine `result` hides, as an alias of a function type does.
    layers_in_result: usize,
}

/// A size as it is written inside the type `whole`.
#[derive(Clone, Copy)]
struct Stated {
    whole: TypeExprId,
    occurrence: TypeExprId,
    declaration: TypeDeclarationId,
    variable: Name,
    plus: i32,
}

fn has_size(program: &Program, ty: TypeExprId) -> bool {
    contains(program, ty, |inner| matches!(program[inner].kind, TypeExprKind::Named { size: Some(_), .. }))
}

fn annotations(program: &Program, function: FunctionId) -> impl Iterator<Item = TypeExprId> {
    let whole = match program[function].annotation {
        Annotation::Result(ty) | Annotation::Interface(ty) => Some(ty),
        Annotation::None => None,
    };
    program[function].parameters.iter().filter_map(|parameter| parameter.annotation).chain(whole)
}

pub fn states_sizes(program: &Program, function: FunctionId) -> bool {
    annotations(program, function).any(|ty| has_size(program, ty))
}

/// An error for each size that is written anywhere else than in a signature, where nothing would check it.
pub fn misplaced_sizes(program: &Program) -> Vec<Diagnostic> {
    let is_sized = |ty: &TypeExpr| matches!(ty.kind, TypeExprKind::Named { size: Some(_), .. });
    let mut misplaced: FxHashSet<_> =
        program.type_exprs.iter().filter(|(_, ty)| is_sized(ty)).map(|(ty, _)| ty).collect();
    for (function, _) in program.functions.iter() {
        for ty in annotations(program, function) {
            program.walk(Node::Type(ty), |node| {
                let Node::Type(inner) = node else { return false };
                misplaced.remove(&inner);
                true
            });
        }
    }
    let error = |ty: TypeExprId| {
        Diagnostic::new(
            Code::BadType,
            program[ty].span,
            "a size can be stated only in the signature of a function",
        )
        .help("leave the size out here; it is inferred")
    };
    misplaced.into_iter().map(error).collect()
}

fn signatures(program: &Program, function: FunctionId) -> Vec<Signature> {
    let parameters = program[function].parameters.iter().map(|parameter| parameter.annotation).collect();
    let mut pending = match program[function].annotation {
        Annotation::None => return vec![Signature { parameters, result: None, layers_in_result: 0 }],
        Annotation::Result(result) => {
            return vec![Signature { parameters, result: Some(result), layers_in_result: 0 }];
        }
        Annotation::Interface(interface) => vec![interface],
    };
    let mut signatures = Vec::new();
    while let Some(ty) = pending.pop() {
        match &program[ty].kind {
            TypeExprKind::Intersection(left, right) => pending.extend([left, right]),
            TypeExprKind::Function { parameters, result, .. } => {
                signatures.push(Signature {
                    parameters: parameters.iter().map(|&(_, ty)| Some(ty)).collect(),
                    result: Some(*result),
                    layers_in_result: 0,
                });
            }
            _ => {}
        }
    }
    signatures
}

/// The parameter types of a function type; none for any other type.
fn domain(program: &Program, ty: TypeExprId) -> Vec<TypeExprId> {
    match &program[ty].kind {
        TypeExprKind::Function { parameters, .. } => parameters.iter().map(|&(_, ty)| ty).collect(),
        _ => Vec::new(),
    }
}

/// Whether a value of the type need not have the sizes that are written inside it, as with `Nat^i | Nat`.
fn may_escape_size(program: &Program, ty: TypeExprId) -> bool {
    let has_no_depth = |member: &TypeExprId| match &program[*member].kind {
        TypeExprKind::Cell(_, parts) | TypeExprKind::Tuple(parts) => parts.is_empty(),
        TypeExprKind::Range(..) | TypeExprKind::StringLiteral(_) => true,
        kind => matches!(kind, TypeExprKind::Never | TypeExprKind::Float | TypeExprKind::String),
    };
    match &program[ty].kind {
        TypeExprKind::Union(members) => members.iter().filter(|member| !has_no_depth(member)).count() > 1,
        TypeExprKind::Complement(_) => true,
        // The measure of the other fields would count the listed ones too.
        TypeExprKind::Record(fields, Some(rest)) => !fields.is_empty() && has_size(program, *rest),
        _ => false,
    }
}

/// The sizes of data, or of codata, that a type states of its values. If they are `given`, those are left
/// out that hold only when some inner function gets small arguments, since no one checks that it does.
fn sizes_in(program: &Program, whole: TypeExprId, of_codata: bool, given: bool) -> Vec<Stated> {
    let (mut found, mut skipped) = (Vec::new(), Vec::new());
    program.walk(Node::Type(whole), |node| {
        let Node::Type(ty) = node else { return false };
        let parameters = domain(program, ty);
        if skipped.contains(&ty)
            || (given && ty != whole && parameters.iter().any(|&ty| has_size(program, ty)))
        {
            return false;
        }
        skipped.extend(parameters);
        if given && !of_codata && may_escape_size(program, ty) {
            return false;
        }
        if let TypeExprKind::Named { size: Some(Size { variable, plus }), .. } = program[ty].kind
            && let Some(declaration) = declaration_behind(program, ty)
            && matches!(program[declaration].definition, TypeDefinition::Codata(_)) == of_codata
        {
            found.push(Stated {
                whole,
                occurrence: ty,
                declaration,
                variable,
                plus: plus.min(1 << 30) as i32,
            });
        }
        true
    });
    found
}

fn is_in_union(program: &Program, stated: Stated) -> bool {
    contains(
        program,
        stated.whole,
        |ty| matches!(&program[ty].kind, TypeExprKind::Union(members) if members.contains(&stated.occurrence)),
    )
}

fn stage(program: &Program, variable: Name, offset: i32) -> String {
    let variable = &program.names[variable];
    if offset == 0 { variable.to_owned() } else { format!("{variable}{offset:+}") }
}

impl Prover<'_> {
    /// A routine's signatures, each with a type for the parameters of every layer that it spells out.
    fn signatures(&self, routine: RoutineId) -> Vec<Signature> {
        self.signatures_for(routine, functions(self.program, self.flow[routine].source).next())
    }

    /// The same, as `stating` has them.
    fn signatures_for(&self, routine: RoutineId, stating: Option<FunctionId>) -> Vec<Signature> {
        let (program, source) = (self.program, self.flow[routine].source);
        let mut signatures = stating.map(|function| signatures(program, function)).unwrap_or_default();
        for _ in 1..arities(program, source).len() {
            for signature in &mut signatures {
                match signature.result.map(|ty| &program[ty].kind) {
                    Some(TypeExprKind::Function { parameters, result, .. }) => {
                        signature.parameters.extend(parameters.iter().map(|&(_, ty)| Some(ty)));
                        signature.result = Some(*result);
                    }
                    _ => signature.layers_in_result += 1,
                }
            }
        }
        signatures
    }

    /// The parameters that a signature gives a type.
    fn inputs(&self, routine: RoutineId, signature: &Signature) -> Vec<(ValueId, TypeExprId)> {
        let parameters = self.flow[routine].parameters.iter().zip(&signature.parameters);
        parameters.filter_map(|(&parameter, &ty)| Some((parameter, ty?))).collect()
    }

    fn stated_measures(&mut self, stated: Stated) -> MeasureSet {
        let size = self.size_of(stated.declaration);
        self.measures_at(stated.whole, stated.occurrence, size)
    }

    fn stated_assumption(&mut self, inputs: &[(ValueId, TypeExprId)], variable: Name) -> Assumption {
        let mut hypotheses: Vec<Hypothesis> = Vec::new();
        for &(value, ty) in inputs {
            for stated in sizes_in(self.program, ty, false, true)
                .into_iter()
                .filter(|stated| stated.variable == variable)
            {
                hypotheses.extend(
                    self.stated_measures(stated).into_iter().map(|measure| (value, measure, stated.plus)),
                );
            }
        }
        self.assume(&hypotheses)
    }

    /// What a routine's signature assumes of its parameters.
    pub(in crate::totality) fn stated_guesses(&mut self, routine: RoutineId) -> Arc<[Assumption]> {
        if let Some(known) = self.sizes.stated_guesses.get(&routine) {
            return known.clone();
        }
        let (program, mut guesses) = (self.program, Vec::new());
        let is_sized = self.flow[routine].function().is_some_and(|function| states_sizes(program, function));
        for signature in if is_sized { self.signatures(routine) } else { Vec::new() } {
            let inputs = self.inputs(routine, &signature);
            for claim in signature.result.map(|ty| sizes_in(program, ty, false, false)).unwrap_or_default() {
                let guess = self.stated_assumption(&inputs, claim.variable);
                // With no hypothesis, a call would have nothing to take its `i` from.
                let hypotheses = self.hypotheses(guess);
                if !hypotheses.is_empty()
                    && !hypotheses.iter().any(|&(_, measure, _)| self.measures.is_transfinite(measure))
                {
                    guesses.push(guess);
                }
            }
        }
        self.sizes.stated_guesses.entry(routine).or_insert(guesses.into()).clone()
    }

    /// Checks the routine against the signatures of `function`, which is its own or one that it overrides.
    pub(in crate::totality) fn check_stated(
        &mut self,
        routine: RoutineId,
        function: FunctionId,
    ) -> Result<(), Diagnostic> {
        self.result(routine);
        self.renew_budget(self.flow[routine].values.len());
        let outcome = self.signatures_for(routine, Some(function)).iter().try_for_each(|signature| {
            let inputs = self.inputs(routine, signature);
            self.check_data_sizes(routine, &inputs, signature)?;
            self.check_codata_sizes(routine, &inputs, signature.result)
        });
        if self.steps_left == 0 {
            let message = format!("the sizes of {} take too long to check", self.routine_name(routine));
            return Err(Diagnostic::new(Code::Limit, self.program[function].span, message));
        }
        outcome
    }

    /// Whether the signature promises cells of codata.
    pub(in crate::totality) fn promises_cells(&self, function: FunctionId) -> bool {
        let mut results =
            signatures(self.program, function).into_iter().filter_map(|signature| signature.result);
        results.any(|ty| !sizes_in(self.program, ty, true, false).is_empty())
    }

    /// The claims are the sizes of the result, and of what is passed to a function parameter.
    fn check_data_sizes(
        &mut self,
        routine: RoutineId,
        inputs: &[(ValueId, TypeExprId)],
        signature: &Signature,
    ) -> Result<(), Diagnostic> {
        let program = self.program;
        let passed = inputs.iter().flat_map(|&(value, ty)| {
            domain(program, ty).into_iter().enumerate().map(move |(index, ty)| (ty, Some((value, index))))
        });
        for (ty, receiver) in passed.chain(signature.result.map(|ty| (ty, None))) {
            for claim in sizes_in(program, ty, false, false) {
                let mode = Mode::Assume(self.stated_assumption(inputs, claim.variable));
                let size = self.size_of(claim.declaration);
                let mut bound = self.claimed_bound(routine, signature, receiver, claim, size, mode);
                if is_in_union(program, claim) {
                    let member = self.measures.member(size);
                    let of_members = self.claimed_bound(routine, signature, receiver, claim, member, mode);
                    bound = bound.zip(of_members).map(|(all, members)| all.min(members));
                }
                let (is_checkable, bound) = (bound.is_some(), bound.unwrap_or_default());
                let variable = &program.names[claim.variable];
                let found = match bound.constant {
                    _ if !is_checkable => "a size in this place cannot be checked".to_owned(),
                    _ if bound.infinite => format!("nothing bounds it by `{variable}`"),
                    Some(offset) if offset > claim.plus => {
                        format!("it can be as large as `{}`", stage(program, claim.variable, offset))
                    }
                    _ => continue,
                };
                let name = self.routine_name(routine);
                let message = match receiver {
                    None => format!("the result of {name} may be larger than stated"),
                    Some((function, _)) => format!(
                        "{name} may give `{}` a larger argument than stated",
                        self.parameter_name(function)
                    ),
                };
                return Err(Diagnostic::new(Code::SizeMismatch, program[claim.occurrence].span, message)
                    .here(format!(
                        "stated to be at most `{}`, but {found}",
                        stage(program, claim.variable, claim.plus)
                    ))
                    .help("`ctsc dump --stage sizes` shows the sizes that are inferred"));
            }
        }
        Ok(())
    }

    /// The bound on `size` at the place of a claim, if that can be measured.
    fn claimed_bound(
        &mut self,
        routine: RoutineId,
        signature: &Signature,
        receiver: Option<(ValueId, usize)>,
        claim: Stated,
        size: Measure,
        mode: Mode,
    ) -> Option<Bound> {
        let mut measures = self.measures_at(claim.whole, claim.occurrence, size);
        for _ in 0..if receiver.is_none() { signature.layers_in_result } else { 0 } {
            measures = measures.iter().flat_map(|&outer| self.measures.step(outer, Edge::Result)).collect();
        }
        measures.first()?;
        Some(self.greatest(measures, |this, measure| match receiver {
            None => {
                let measure = this.on_returned(routine, measure);
                this.solve(Question::Summary(routine, measure, mode))
            }
            Some((function, index)) => {
                let fed = this.solve(Question::Feeds(function, index, measure));
                this.substitute(fed, None, mode, |_, parameter| parameter)
            }
        }))
    }

    /// No input may be asked for more cells than it is stated to have.
    fn check_codata_sizes(
        &mut self,
        routine: RoutineId,
        inputs: &[(ValueId, TypeExprId)],
        result: Option<TypeExprId>,
    ) -> Result<(), Diagnostic> {
        let program = self.program;
        let claims = result.map(|ty| sizes_in(program, ty, true, false)).unwrap_or_default();
        let promised = |_: &Prover, function: ValueId, index: usize| {
            let &(_, ty) = inputs.iter().find(|&&(value, _)| value == function)?;
            let taken = *sizes_in(program, *domain(program, ty).get(index)?, true, false).first()?;
            let given = *sizes_in(program, ty, true, true).first()?;
            (taken.variable == given.variable).then_some(taken.plus - given.plus)
        };
        let demands = self.demands(routine, &promised);
        for &(value, ty) in inputs {
            for given in sizes_in(program, ty, true, true) {
                let Demand { infinite, offset, least } = demands.get(&value).copied().unwrap_or_default();
                let asked =
                    claims.iter().map(|claim| (claim.variable == given.variable).then_some(claim.plus));
                let asked = asked.collect::<Option<Vec<_>>>().and_then(|pluses| pluses.into_iter().max());
                // A `corec` body does not run for `i = 0`, so it may count on one cell more.
                let spare = i32::from(self.flow[routine].corec && asked == Some(0));
                let needed = match (offset, asked) {
                    _ if infinite => None,
                    (Some(_), None) => None,
                    _ => Some(
                        offset
                            .zip(asked)
                            .map_or(0, |(offset, asked)| offset.saturating_add(asked))
                            .max(least - spare),
                    ),
                };
                let found = match needed {
                    Some(needed) if needed <= given.plus => continue,
                    Some(needed) => format!("`{}` may be needed", stage(program, given.variable, needed)),
                    None => "any number may be needed".to_owned(),
                };
                let message = format!(
                    "{} may need more cells of `{}` than stated",
                    self.routine_name(routine),
                    self.parameter_name(value)
                );
                return Err(Diagnostic::new(Code::SizeMismatch, program[given.occurrence].span, message)
                    .here(format!(
                        "stated to have `{}` cells, but {found}",
                        stage(program, given.variable, given.plus)
                    )));
            }
        }
        Ok(())
    }
}
