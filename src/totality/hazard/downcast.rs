//! Downcasts of functions: tests that recover the type of one.
//!
//! With `fn delta(x: Any) = if x is fn(Any) -> Int { x(x) } else { 0 }`, `delta(delta)` loops, so no test in
//! total code may tell more about a function than its arity (CC §5).

use rustc_hash::FxHashSet;

use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{
        Alternative, ConstructorId, FunctionId, ModuleId, Node, Owner, PatternId, PatternKind,
        TypeDeclarationId, TypeDefinition, TypeExprKind,
    },
    totality::{Prover, hazard::Checked, size::written::alternatives},
    types::{Answer, Extent, Field, Shape, Type},
};

impl Prover<'_> {
    /// A `multi fn` tests its arguments, which may be anything that one of its branches accepts.
    pub(in crate::totality) fn check_dispatch(&mut self, function: FunctionId, module: ModuleId) -> Checked {
        let Some(branches) = self.typing.dispatch.get(&function) else { return Ok(()) };
        let accepted: Vec<_> = branches.iter().map(|branch| self.types.tuple(&branch.parameters)).collect();
        let known = self.types.union_all(accepted.iter().copied());
        (branches.iter().zip(accepted)).try_for_each(|(branch, tested)| {
            self.check_test(known, tested, self.program[branch.function].span, module)
        })
    }

    pub(in crate::totality) fn check_test(
        &mut self,
        known: Type,
        tested: Type,
        span: Span,
        module: ModuleId,
    ) -> Checked {
        match self.downcasts_function(known, tested, &mut FxHashSet::default()) {
            Ok(false) => Ok(()),
            _ => Err(downcast_error(&self.types.show(tested, self.program, module), span)),
        }
    }

    /// Whether testing a value of type `known` tells more about a function in it than its arity.
    fn downcasts_function(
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
                Shape::Tuple(_) | Shape::Cell(_) | Shape::Record => {
                    parts = self.tested_parts(known, tested, shape)?
                }
            }
            for (known, tested) in parts {
                let known = self.types.simplify(known)?;
                if !self.spend(16) || crate::stack::grow(|| self.downcasts_function(known, tested, seen))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Each part that a test of this shape looks at, with what is known of it and what it is tested for. The
    /// parts with no function are tested first, so a tag can settle the type of a function beside it.
    fn tested_parts(&mut self, known: Type, tested: Type, shape: Shape) -> Answer<Vec<(Type, Type)>> {
        let (types, mut parts) = (&mut *self.types, Vec::new());
        let arity = match shape {
            Shape::Tuple(arity) => arity,
            Shape::Cell(constructor) => self.program[constructor].arity,
            _ => {
                for case in types.records(tested)? {
                    for others in case.escapes.iter().copied().chain(case.rest.as_map_value()) {
                        parts.push((types.other_fields(known, &case.fields)?, others));
                    }
                    let (functions, plain): (Vec<Field>, _) =
                        case.fields.into_iter().partition(|field| types.holds_function(field.ty));
                    let plain = types.record(plain, false);
                    let known = types.intersection(known, plain);
                    for field in functions {
                        parts.push((types.record_field(known, field.label)?.ty, field.ty));
                    }
                }
                return Ok(parts);
            }
        };
        for row in types.products(tested, shape, arity)? {
            let plain: Vec<_> =
                row.iter().map(|&ty| if types.holds_function(ty) { Type::ANY } else { ty }).collect();
            let fields = if let Shape::Cell(constructor) = shape {
                let plain = types.cell(constructor, &plain);
                let known = types.intersection(known, plain);
                types.cell_fields(known, constructor, arity)?
            } else {
                let plain = types.tuple(&plain);
                let known = types.intersection(known, plain);
                types.tuple_fields(known, arity)?
            };
            parts.extend(fields.into_iter().zip(row));
        }
        Ok(parts)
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
    pub(in crate::totality) fn check_pattern(
        &mut self,
        pattern: PatternId,
        known: Option<Type>,
        module: ModuleId,
    ) -> Checked {
        let Some(known) = known.filter(|_| self.may_downcast(pattern)) else { return Ok(()) };
        let (program, span) = (self.program, self.program[pattern].span);
        let (patterns, types) = match &program[pattern].kind {
            PatternKind::Is(inner, written) => {
                if let Some(&tested) = self.typing.tests.get(written) {
                    self.check_test(known, tested, program[*written].span, module)?;
                }
                (vec![*inner], Ok(vec![known]))
            }
            PatternKind::As(inner, _) => (vec![*inner], Ok(vec![known])),
            PatternKind::Regular(items) => {
                let element = self.types.list_element(known).unwrap_or(Type::ANY);
                let types =
                    items.iter().map(|item| if item.spliced { self.types.list(element) } else { element });
                (items.iter().map(|item| item.pattern).collect(), Ok(types.collect()))
            }
            PatternKind::Or(alternatives) => (alternatives.clone(), Ok(vec![known; alternatives.len()])),
            PatternKind::Tuple(components) => {
                (components.clone(), self.types.tuple_fields(known, components.len()))
            }
            PatternKind::Record(fields) => {
                let types = fields.iter().map(|&(label, _)| Ok(self.types.record_field(known, label)?.ty));
                (fields.iter().map(|&(_, field)| field).collect(), types.collect())
            }
            PatternKind::Construct(constructor, fields) => match program[*constructor].owner {
                Owner::Codata(codatatype) | Owner::Opaque(codatatype)
                    if self.types.outline(known).other_shapes && self.declares_function(codatatype) =>
                {
                    return Err(downcast_error(&program.names[program[codatatype].name], span));
                }
                Owner::Codata(codatatype) | Owner::Opaque(codatatype) => {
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

    fn may_downcast(&mut self, pattern: PatternId) -> bool {
        let (program, mut found) = (self.program, false);
        program.walk(Node::Pattern(pattern), |node| {
            let Node::Pattern(pattern) = node else { return false };
            found |= match program[pattern].kind {
                PatternKind::Is(_, written) => self.typing.tests.get(&written).is_some_and(|&ty| self.types.holds_function(ty)),
                PatternKind::Construct(constructor, _) => {
                    matches!(program[constructor].owner, Owner::Codata(codatatype) | Owner::Opaque(codatatype) if self.declares_function(codatatype))
                }
                _ => false,
            };
            !found
        });
        found
    }

    fn codata_fields(
        &mut self,
        known: Type,
        codatatype: TypeDeclarationId,
        constructor: ConstructorId,
    ) -> Answer<Vec<Type>> {
        let cells = self.types.nominal_cells(known, codatatype, self.program[codatatype].parameters.len())?;
        self.types.cell_fields(cells, constructor, self.program[constructor].arity)
    }
}

fn downcast_error(tested: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::NotTotal, span, format!("total code cannot test for `{tested}`"))
        .here("this tells the type of a function")
        .note("a function whose type is recovered by a test can be applied to itself, and loop without recursion")
        .help("give the value a static type that settles the test, or test only the arity, as in `fn(Never) -> Any`")
}
