//! The ways to loop without recursion, which total code must not have.
//!
//! With `data V = Fun(fn(V) -> V)`, `delta(Fun(delta))` loops, so types must be strictly positive (BF §6).
//! With `fn delta(x: Any) = if x is fn(Any) -> Int { x(x) } else { 0 }`, `delta(delta)` loops, so no test
//! may tell more about a function than its arity (CC §5).

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Prover,
    flow::Edge,
    written::{alternatives, declaration_behind},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{
        Alternative, Body, ConstructorId, ExprKind, FunctionId, ModuleId, Node, Owner, PatternId,
        PatternKind, Statement, TypeDeclarationId, TypeDefinition, TypeExprKind,
    },
    types::{self, Answer, Extent, Shape, Type},
};

#[derive(Clone, Default)]
pub struct Hazards {
    positive: FxHashSet<Type>,
    /// Types in which no polymorphic function stands where a datatype recurs through a function.
    founded: FxHashSet<Type>,
    holds_function: FxHashMap<TypeDeclarationId, bool>,
}

type Checked = Result<(), Diagnostic>;

impl Prover<'_> {
    /// Checks one node of total code, not counting what is inside it.
    pub(super) fn check_hazards(&mut self, node: Node, module: ModuleId) -> Checked {
        let (program, typing) = (self.program, self.typing);
        let type_of = |expr| typing.exprs.get(expr).copied();
        match node {
            Node::Function(function) => {
                self.check_positive(typing.functions.get(function).copied(), program[function].span, module)?;
                for parameter in &program[function].parameters {
                    self.check_founded(
                        typing.variables.get(parameter.variable).copied(),
                        program[function].span,
                        module,
                    )?;
                }
                self.check_dispatch(function, module)
            }
            Node::Expr(expr) => match &program[expr].kind {
                // Any other expression's type is made from those of its parts.
                ExprKind::Variable(_)
                | ExprKind::Global(_)
                | ExprKind::Ascribe(..)
                | ExprKind::ConstructorFunction(_) => {
                    self.check_positive(type_of(expr), program[expr].span, module)
                }
                ExprKind::Call { .. } | ExprKind::Instantiate(..) => {
                    for &argument in
                        typing.instances.get(&expr).into_iter().flatten().flat_map(|used| &used.arguments)
                    {
                        self.check_positive(Some(argument), program[expr].span, module)?;
                        self.check_founded(Some(argument), program[expr].span, module)?;
                    }
                    self.check_positive(type_of(expr), program[expr].span, module)
                }
                ExprKind::Is(value, written) => match (type_of(*value), typing.tests.get(written)) {
                    (Some(known), Some(&tested)) => {
                        self.check_test(known, tested, program[*written].span, module)
                    }
                    _ => Ok(()),
                },
                ExprKind::Case(value, arms) => {
                    arms.iter().try_for_each(|arm| self.check_pattern(arm.pattern, type_of(*value), module))
                }
                ExprKind::Block(statements, _) => {
                    statements.iter().try_for_each(|statement| match *statement {
                        Statement::Let { pattern, value, .. } => {
                            self.check_pattern(pattern, type_of(value), module)
                        }
                        _ => Ok(()),
                    })
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn check_positive(&mut self, ty: Option<Type>, span: Span, module: ModuleId) -> Checked {
        let Some(ty) = ty.filter(|ty| !self.hazards.positive.contains(ty)) else { return Ok(()) };
        let Some(culprit) = self.types.recurs_negatively(ty) else {
            self.hazards.positive.insert(ty);
            return Ok(());
        };
        let culprit = self.types.show(culprit, self.program, module);
        Err(Diagnostic::new(Code::NotTotal, span, format!("total code cannot use the type `{culprit}`"))
            .here("its type has that one in it")
            .note("the type recurs through a function's parameter, a complement or an unknown operator, so a value can be applied to itself and loop without recursion")
            .help("let the type recur only in fields and in the results of functions"))
    }

    /// `f(x)` counts as smaller than `Lim(f)`, which fails if `f` can give back an `x` that is `Lim(f)` itself.
    /// Only a polymorphic `f` can, and only where the type of a parameter or a type argument says so.
    fn check_founded(&mut self, ty: Option<Type>, span: Span, module: ModuleId) -> Checked {
        let Some(ty) = ty.filter(|ty| !self.hazards.founded.contains(ty)) else { return Ok(()) };
        let holders = RefCell::new(Vec::new());
        if self.types.holds_function(ty) && self.types.holds_quantifier(ty) {
            self.types.reaches(ty, |node| {
                if let types::Node::Cell(constructor, fields) = node {
                    holders
                        .borrow_mut()
                        .extend(fields.iter().zip(0..).map(|(&field, index)| (*constructor, index, field)));
                }
                false
            });
        }
        // A field that is a type parameter may be given the polymorphic function.
        let is_knot = |(constructor, index, field)| {
            self.recurs_through_function(constructor, index)
                && (self.types.holds_quantifier(field)
                    || self.types.reaches(field, |node| matches!(node, types::Node::Bound { .. })))
        };
        if !holders.into_inner().into_iter().any(is_knot) {
            self.hazards.founded.insert(ty);
            return Ok(());
        }
        let ty = self.types.show(ty, self.program, module);
        Err(Diagnostic::new(Code::NotTotal, span, format!("total code cannot pass on a value of type `{ty}`"))
            .note("it has a polymorphic function where a datatype recurs through a function, so the value could be its own part")
            .help("ascribe the datatype to the value, as in `(value : T)`"))
    }

    fn recurs_through_function(&mut self, constructor: ConstructorId, index: u32) -> bool {
        self.index.datatypes(constructor).iter().any(|&datatype| {
            let size = self.size_of(datatype);
            self.measures
                .step(size, Edge::Field(constructor, index))
                .iter()
                .any(|&inner| self.measures.starts_with_result(inner))
        })
    }

    /// A `multi fn` tests each argument, which may be anything that one of its branches accepts.
    fn check_dispatch(&mut self, function: FunctionId, module: ModuleId) -> Checked {
        let (Body::Multi(_), Some(branches)) =
            (&self.program[function].body, self.typing.dispatch.get(&function))
        else {
            return Ok(());
        };
        for index in 0..self.program[function].parameters.len() {
            let known = self.types.union_all(branches.iter().map(|branch| branch.parameters[index]));
            for branch in branches {
                self.check_test(known, branch.parameters[index], self.program[branch.function].span, module)?;
            }
        }
        Ok(())
    }

    fn check_test(&mut self, known: Type, tested: Type, span: Span, module: ModuleId) -> Checked {
        match self.recovers_function(known, tested, &mut FxHashSet::default()) {
            Ok(false) => Ok(()),
            _ => Err(recovery_error(&self.types.show(tested, self.program, module), span)),
        }
    }

    /// Whether testing a value of type `known` tells more about a function in it than its arity.
    fn recovers_function(
        &mut self,
        known: Type,
        tested: Type,
        seen: &mut FxHashSet<(Type, Type)>,
    ) -> Answer<bool> {
        if !self.types.holds_function(tested)
            || !seen.insert((known, tested))
            || self.types.is_subtype(known, tested)?
            || self.types.is_disjoint(known, tested)?
        {
            return Ok(false);
        }
        let possible = self.types.outline(known);
        for &(shape, extent) in &self.types.outline(tested).shapes {
            let mut parts = Vec::new();
            match shape {
                _ if possible.extent(shape) == Extent::None => {}
                Shape::Nominal(codatatype) if possible.other_shapes && self.declares_function(codatatype) => {
                    return Ok(true);
                }
                _ if extent != Extent::Some => {}
                Shape::Nominal(_) => {}
                Shape::Function(arity) => {
                    let functions = self.types.any_function(arity);
                    let known = self.types.intersection(known, functions);
                    if !self.types.is_subtype(known, tested)? && !self.types.is_disjoint(known, tested)? {
                        return Ok(true);
                    }
                }
                Shape::Tuple(arity) => {
                    let fields = self.types.tuple_fields(known, arity)?;
                    parts.extend(
                        self.types
                            .products(tested, shape, arity)?
                            .into_iter()
                            .flat_map(|row| fields.clone().into_iter().zip(row)),
                    );
                }
                Shape::Cell(constructor) => {
                    let fields =
                        self.types.cell_fields(known, constructor, self.program[constructor].arity)?;
                    parts.extend(
                        self.types
                            .products(tested, shape, fields.len())?
                            .into_iter()
                            .flat_map(|row| fields.clone().into_iter().zip(row)),
                    );
                }
                Shape::Record => {
                    for field in self.types.records(tested)?.into_iter().flat_map(|case| case.fields) {
                        parts.push((self.types.record_field(known, field.label)?.ty, field.ty));
                    }
                }
            }
            for (known, tested) in parts {
                let known = self.types.simplify(known)?;
                if !self.spend(16) || crate::stack::grow(|| self.recovers_function(known, tested, seen))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether a function type beyond an arity is written in a declaration, or in one that it mentions.
    fn declares_function(&mut self, declaration: TypeDeclarationId) -> bool {
        let program = self.program;
        *self.hazards.holds_function.entry(declaration).or_insert_with(|| {
            let (mut pending, mut seen, mut found) = (vec![declaration], FxHashSet::default(), false);
            while let Some(declaration) = pending.pop() {
                let mut roots: Vec<_> =
                    program[declaration].parameters.iter().copied().map(Node::TypeParameter).collect();
                if let TypeDefinition::Alias { body, .. } = program[declaration].definition {
                    roots.push(Node::Type(body));
                }
                for alternative in alternatives(program, declaration) {
                    match alternative {
                        Alternative::Constructor { fields, .. } => {
                            roots.extend(fields.iter().copied().map(Node::Type))
                        }
                        Alternative::Include(included) => roots.push(Node::Type(*included)),
                    }
                }
                let mut visit = |node| {
                    match node {
                        Node::Type(ty) if let TypeExprKind::Named { declaration, .. } = program[ty].kind => {
                            pending.extend(seen.insert(declaration).then_some(declaration));
                        }
                        Node::Type(ty)
                            if let TypeExprKind::Function { parameters, result, .. } = &program[ty].kind =>
                        {
                            let takes_nothing = parameters
                                .iter()
                                .any(|&(_, ty)| matches!(program[ty].kind, TypeExprKind::Never));
                            found |= !(takes_nothing
                                || parameters.is_empty()
                                    && matches!(program[*result].kind, TypeExprKind::Any));
                        }
                        _ => {}
                    }
                    true
                };
                roots.into_iter().for_each(|root| program.walk(root, &mut visit));
            }
            found
        })
    }

    /// Checks the tests in a pattern, among which are the constructors of codata.
    fn check_pattern(&mut self, pattern: PatternId, known: Option<Type>, module: ModuleId) -> Checked {
        let Some(known) = known.filter(|_| self.may_recover(pattern)) else { return Ok(()) };
        let (program, span) = (self.program, self.program[pattern].span);
        let (patterns, types) = match &program[pattern].kind {
            PatternKind::Is(inner, written) => {
                if let Some(&tested) = self.typing.tests.get(written) {
                    self.check_test(known, tested, program[*written].span, module)?;
                }
                (vec![*inner], Ok(vec![known]))
            }
            PatternKind::As(inner, _) => (vec![*inner], Ok(vec![known])),
            PatternKind::Or(alternatives) => (alternatives.clone(), Ok(vec![known; alternatives.len()])),
            PatternKind::Tuple(components) => {
                (components.clone(), self.types.tuple_fields(known, components.len()))
            }
            PatternKind::Record(fields) => {
                let types = fields.iter().map(|&(label, _)| Ok(self.types.record_field(known, label)?.ty));
                (fields.iter().map(|&(_, field)| field).collect(), types.collect())
            }
            PatternKind::Construct(constructor, fields) => match program[*constructor].owner {
                Owner::Codata(codatatype)
                    if self.types.outline(known).other_shapes && self.declares_function(codatatype) =>
                {
                    return Err(recovery_error(&program.names[program[codatatype].name], span));
                }
                Owner::Codata(codatatype) => {
                    (fields.clone(), self.codata_fields(known, codatatype, *constructor))
                }
                _ => (fields.clone(), self.types.cell_fields(known, *constructor, fields.len())),
            },
            _ => return Ok(()),
        };
        let types = types.unwrap_or_default().into_iter().chain(std::iter::repeat(Type::ANY));
        patterns
            .into_iter()
            .zip(types)
            .try_for_each(|(inner, ty)| crate::stack::grow(|| self.check_pattern(inner, Some(ty), module)))
    }

    fn may_recover(&mut self, pattern: PatternId) -> bool {
        let (program, mut found) = (self.program, false);
        program.walk(Node::Pattern(pattern), |node| {
            let Node::Pattern(pattern) = node else { return false };
            found |= match program[pattern].kind {
                PatternKind::Is(_, written) => self.typing.tests.get(&written).is_some_and(|&ty| self.types.holds_function(ty)),
                PatternKind::Construct(constructor, _) => {
                    matches!(program[constructor].owner, Owner::Codata(codatatype) if self.declares_function(codatatype))
                }
                _ => false,
            };
            !found
        });
        found
    }

    /// Supertypes of the fields of a codata constructor: exact for a parameter and for the codatatype itself.
    fn codata_fields(
        &mut self,
        known: Type,
        codatatype: TypeDeclarationId,
        wanted: ConstructorId,
    ) -> Answer<Vec<Type>> {
        let program = self.program;
        let parameters = &program[codatatype].parameters;
        let members = self.types.nominal_arguments(known, codatatype, parameters.len())?;
        let fields = alternatives(program, codatatype).iter().flat_map(|alternative| match alternative {
            Alternative::Constructor { constructor, fields, .. } if *constructor == wanted => &fields[..],
            _ => &[],
        });
        let types = fields.map(|&field| match (&program[field].kind, declaration_behind(program, field)) {
            (TypeExprKind::Parameter(parameter, arguments), _)
                if arguments.is_empty()
                    && let Some(index) = parameters.iter().position(|other| other == parameter) =>
            {
                self.types.union_all(members.iter().map(|arguments| arguments[index]))
            }
            (TypeExprKind::Named { declaration, .. }, _) if *declaration == codatatype => known,
            (_, Some(other)) if matches!(program[other].definition, TypeDefinition::Codata(_)) => {
                self.types.nominal(other, &vec![Type::ANY; program[other].parameters.len()])
            }
            _ => Type::ANY,
        });
        Ok(types.collect())
    }
}

fn recovery_error(tested: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::NotTotal, span, format!("total code cannot test for `{tested}`"))
        .here("this tells the type of a function")
        .note("a function whose type is recovered by a test can be applied to itself, and loop without recursion")
        .help("give the value a static type that settles the test, or test only the arity, as in `fn(Never) -> Any`")
}
