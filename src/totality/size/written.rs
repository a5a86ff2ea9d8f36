//! Builds measures from written types: a datatype's size, and the place of a stated size in a signature.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use crate::{
    term::{
        Alternative, ConstructorId, Node, Opaque, Program, TypeArgument, TypeDeclarationId, TypeDefinition,
        TypeExprId, TypeExprKind, TypeParameterId, prelude,
    },
    totality::{
        Prover,
        flow::Edge,
        size::measure::{Measure, MeasureSet, Origin},
    },
};

/// The most states in one measure. Leaving paths out gives another measure, which is as sound.
const STATE_LIMIT: usize = 100_000;

/// The measures that apply to the values of those type parameters that have any.
type Environment = Vec<(TypeParameterId, MeasureSet)>;

/// What a state describes the top of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Written(TypeExprId),
    Declared(TypeDeclarationId),
}

struct Builder<'p, 'a> {
    prover: &'p mut Prover<'a>,
    /// The paths to build are those that lead to a datatype of this group, or to this occurrence.
    group: FxHashSet<TypeDeclarationId>,
    occurrence: Option<TypeExprId>,
    target: Measure,
    states: FxHashMap<(Shape, Environment), Measure>,
    unconnected: Vec<(Shape, Environment, Measure)>,
    /// The aliases being expanded, in case one is ill-formed and has not been checked yet.
    expanding: Vec<TypeDeclarationId>,
}

/// Whether `wanted` holds of the type or of anything written inside it.
pub fn contains(program: &Program, ty: TypeExprId, mut wanted: impl FnMut(TypeExprId) -> bool) -> bool {
    let mut found = false;
    program.walk(Node::Type(ty), |node| {
        found |= matches!(node, Node::Type(inner) if wanted(inner));
        !found && !matches!(node, Node::Expr(_))
    });
    found
}

impl<'a> Prover<'a> {
    /// The size of a datatype, which it shares with the others of its group.
    pub(in crate::totality) fn size_of(&mut self, datatype: TypeDeclarationId) -> Measure {
        if let Some(&known) = self.measures.sizes.get(&datatype) {
            return known;
        }
        let group = self.index.group(self.program, datatype);
        let size = self.measures.add(Origin::Size(datatype));
        self.measures.sizes.extend(group.iter().map(|&member| (member, size)));
        let mut builder = self.builder(size, None);
        builder.group.extend(&group);
        // An included datatype's constructors count too.
        let mut members = group;
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            for included in includes(builder.prover.program, member) {
                let others = builder.prover.index.group(builder.prover.program, included);
                members.extend(others.into_iter().filter(|&other| builder.group.insert(other)));
            }
        }
        for alternative in members.iter().flat_map(|&member| alternatives(builder.prover.program, member)) {
            if let Alternative::Constructor { constructor, .. } = alternative {
                builder.prover.measures.constructors.insert((size, *constructor));
            }
        }
        let edges = members
            .into_iter()
            .flat_map(|member| builder.edges(Shape::Declared(member), &Vec::new()))
            .collect();
        builder.prover.measures.connect(size, edges);
        builder.finish();
        size
    }

    /// Measures for the values of `ty` that apply `target` wherever they have a value of `occurrence`.
    pub(in crate::totality) fn measures_at(
        &mut self,
        ty: TypeExprId,
        occurrence: TypeExprId,
        target: Measure,
    ) -> MeasureSet {
        let mut builder = self.builder(target, Some(occurrence));
        let measures = builder.measures(ty, &Vec::new());
        builder.finish();
        measures
    }

    fn builder(&mut self, target: Measure, occurrence: Option<TypeExprId>) -> Builder<'_, 'a> {
        let (group, states) = Default::default();
        Builder {
            prover: self,
            group,
            occurrence,
            target,
            states,
            unconnected: Vec::new(),
            expanding: Vec::new(),
        }
    }

    /// For each field of a codata constructor, whether its codatatype's group recurs in it.
    pub(in crate::totality) fn recursive_fields(
        &self,
        codatatype: TypeDeclarationId,
        wanted: ConstructorId,
    ) -> impl Iterator<Item = bool> + use<'a> {
        let (program, index) = (self.program, self.index);
        let fields = alternatives(program, codatatype).iter().find_map(|alternative| match alternative {
            Alternative::Constructor { constructor, fields, .. } if *constructor == wanted => Some(fields),
            _ => None,
        });
        fields.into_iter().flatten().map(move |&field| {
            contains(program, field, |ty| {
                matches!(program[ty].kind, TypeExprKind::Named { declaration, .. } if index.together(declaration, codatatype))
            })
        })
    }
}

pub fn alternatives(program: &Program, declaration: TypeDeclarationId) -> &[Alternative] {
    program[declaration].definition.alternatives()
}

fn includes(program: &Program, datatype: TypeDeclarationId) -> impl Iterator<Item = TypeDeclarationId> {
    alternatives(program, datatype).iter().filter_map(|alternative| match alternative {
        Alternative::Include(ty) => declaration_behind(program, *ty),
        Alternative::Constructor { .. } => None,
    })
}

/// The datatype, codatatype or opaque type that a written name stands for, through aliases.
pub fn declaration_behind(program: &Program, mut ty: TypeExprId) -> Option<TypeDeclarationId> {
    for _ in 0..=program.type_declarations.len() {
        let TypeExprKind::Named { declaration, .. } = program[ty].kind else { return None };
        match program[declaration].definition {
            TypeDefinition::Alias { body, .. } => ty = body,
            _ => return Some(declaration),
        }
    }
    None
}

impl Builder<'_, '_> {
    fn finish(&mut self) {
        while let Some((shape, environment, state)) = self.unconnected.pop() {
            let edges = self.edges(shape, &environment);
            self.prover.measures.connect(state, edges);
        }
    }

    fn state(&mut self, shape: Shape, environment: &Environment) -> MeasureSet {
        let key = (shape, environment.clone());
        if !self.states.contains_key(&key) && self.states.len() < STATE_LIMIT {
            let state = self.prover.measures.add(Origin::Written);
            self.states.insert(key.clone(), state);
            self.unconnected.push((shape, environment.clone(), state));
        }
        self.states.get(&key).copied().into_iter().collect()
    }

    fn measures(&mut self, ty: TypeExprId, environment: &Environment) -> MeasureSet {
        let program = self.prover.program;
        let leads_to_target = contains(program, ty, |inner| match &program[inner].kind {
            TypeExprKind::Named { declaration, .. } => {
                Some(inner) == self.occurrence || self.group.contains(declaration)
            }
            TypeExprKind::Parameter(parameter, _) => environment.iter().any(|(other, _)| other == parameter),
            _ => false,
        });
        if !leads_to_target || !self.prover.spend(1) {
            return smallvec![];
        }
        let mut found = crate::stack::grow(|| match &program[ty].kind {
            TypeExprKind::Named { .. } if Some(ty) == self.occurrence => smallvec![self.target],
            TypeExprKind::Named { declaration, arguments, .. } => {
                self.named(*declaration, arguments, environment)
            }
            TypeExprKind::Parameter(parameter, arguments) if arguments.is_empty() => environment
                .iter()
                .filter(|(other, _)| other == parameter)
                .flat_map(|(_, set)| set.clone())
                .collect(),
            TypeExprKind::Union(members) => {
                members.iter().flat_map(|&member| self.measures(member, environment)).collect()
            }
            TypeExprKind::Intersection(left, right) => {
                [*left, *right].into_iter().flat_map(|side| self.measures(side, environment)).collect()
            }
            TypeExprKind::Difference(left, _) => self.measures(*left, environment),
            TypeExprKind::List(items) => {
                let spliced = items.iter().filter(|item| item.spliced);
                let mut found: MeasureSet =
                    spliced.flat_map(|item| self.measures(item.ty, environment)).collect();
                found.extend(self.state(Shape::Written(ty), environment));
                found
            }
            TypeExprKind::Cell(..) | TypeExprKind::Tuple(_) | TypeExprKind::Record(..) => {
                self.state(Shape::Written(ty), environment)
            }
            // A polymorphic function may return the very value that holds it.
            TypeExprKind::Function { binders, .. } if binders.is_empty() => {
                self.state(Shape::Written(ty), environment)
            }
            _ => smallvec![],
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    fn named(
        &mut self,
        declaration: TypeDeclarationId,
        arguments: &[TypeArgument],
        outer: &Environment,
    ) -> MeasureSet {
        let program = self.prover.program;
        let environment = self.environment(declaration, arguments, outer);
        match program[declaration].definition {
            TypeDefinition::Data(_) | TypeDefinition::OpaqueData(_)
                if self.group.contains(&declaration) && environment.is_empty() =>
            {
                smallvec![self.target]
            }
            TypeDefinition::Data(_) | TypeDefinition::OpaqueData(_) if self.group.contains(&declaration) => {
                self.state(Shape::Declared(declaration), &environment)
                    .into_iter()
                    .chain([self.target])
                    .collect()
            }
            TypeDefinition::Data(_)
            | TypeDefinition::OpaqueData(_)
            | TypeDefinition::Opaque(Opaque::Collection) => {
                self.state(Shape::Declared(declaration), &environment)
            }
            TypeDefinition::Alias { body, .. } if !self.expanding.contains(&declaration) => {
                self.expanding.push(declaration);
                let found = self.measures(body, &environment);
                self.expanding.pop();
                found
            }
            _ => smallvec![],
        }
    }

    fn environment(
        &mut self,
        declaration: TypeDeclarationId,
        arguments: &[TypeArgument],
        outer: &Environment,
    ) -> Environment {
        let pairs = self.prover.program[declaration].parameters.iter().zip(arguments);
        let bound = pairs.filter_map(|(&parameter, argument)| match argument {
            TypeArgument::Type(ty) => Some((parameter, self.measures(*ty, outer))),
            TypeArgument::Term(_) => None,
        });
        bound.filter(|(_, measures)| !measures.is_empty()).collect()
    }

    fn edges(&mut self, shape: Shape, environment: &Environment) -> Vec<(Edge, Measure)> {
        let program = self.prover.program;
        let fields_of = |constructor, fields: &[TypeExprId]| -> Vec<(Edge, TypeExprId)> {
            (0..).map(|index| Edge::Field(constructor, index)).zip(fields.iter().copied()).collect()
        };
        let (mut edges, mut parts) = (Vec::new(), Vec::new());
        match shape {
            Shape::Declared(array) if matches!(program[array].definition, TypeDefinition::Opaque(_)) => {
                edges.extend(
                    environment.iter().flat_map(|(_, set)| set).map(|&measure| (Edge::Element, measure)),
                );
            }
            Shape::Declared(datatype) => {
                for alternative in alternatives(program, datatype) {
                    match alternative {
                        Alternative::Constructor { constructor, fields, .. } => {
                            parts.extend(fields_of(*constructor, fields))
                        }
                        Alternative::Include(ty) => {
                            if let TypeExprKind::Named { declaration, arguments, .. } = &program[*ty].kind
                                && !self.expanding.contains(declaration)
                            {
                                let inner = self.environment(*declaration, arguments, environment);
                                if !inner.is_empty() {
                                    self.expanding.push(*declaration);
                                    edges.extend(crate::stack::grow(|| {
                                        self.edges(Shape::Declared(*declaration), &inner)
                                    }));
                                    self.expanding.pop();
                                }
                            }
                        }
                    }
                }
            }
            Shape::Written(ty) => match &program[ty].kind {
                TypeExprKind::Cell(constructor, fields) => parts = fields_of(*constructor, fields),
                TypeExprKind::Tuple(components) => {
                    let arity = components.len() as u32;
                    parts.extend(
                        (0..).map(|index| Edge::Component { arity, index }).zip(components.iter().copied()),
                    );
                }
                TypeExprKind::Record(fields, rest) => {
                    parts.extend(fields.iter().map(|field| (Edge::Label(field.label), field.ty)));
                    parts.extend(rest.map(|rest| (Edge::AnyLabel, rest)));
                }
                TypeExprKind::Function { result, .. } => parts.push((Edge::Result, *result)),
                TypeExprKind::List(items) => {
                    parts.push((Edge::Field(prelude::CONS, 1), ty));
                    let elements = items.iter().filter(|item| !item.spliced);
                    parts.extend(elements.map(|item| (Edge::Field(prelude::CONS, 0), item.ty)));
                }
                _ => {}
            },
        }
        for (edge, part) in parts {
            edges.extend(self.measures(part, environment).into_iter().map(|measure| (edge, measure)));
        }
        edges
    }
}
