//! Guesses where a growing type is heading: from `[] | [Int] | [Int, Int]` to `List[Int]`.
//!
//! Any supertype would be sound. The aim is the type that a programmer would have written, while parts that
//! have stopped growing stay as exact as they are.

use std::rc::Rc;

use crate::{
    check::checker::Checker,
    term::{ConstructorId, Item, ParameterForm, TypeDeclarationId, TypeDefinition, TypeParameterId, prelude},
    types::{Answer, Field, Node, RecordCase, Shape, Type, Variable, Variance},
};

/// After growing this often, a variable loses its literals and takes whole datatypes.
const GROWTHS_BEFORE_COARSE: usize = 5;
/// After growing this often, so do those of its parts that have not grown yet.
const GROWTHS_BEFORE_WHOLE: usize = 7;
/// After growing this often, it takes the greatest value that it may have.
pub(in crate::check) const MOST_GROWTHS: usize = 10;

/// How deep into a type widening goes.
const DEEPEST_WIDENING: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Widening {
    /// Cells of recursive datatypes become those datatypes, and tuples or records of one shape merge.
    Recursive,
    /// So do all other cells, and literals become `Int` and `String`.
    Coarse,
    /// And records may have other fields, as in any type that can be written.
    Written,
}

#[derive(Clone, Copy)]
struct Step {
    widening: Widening,
    depth: usize,
}

impl Checker<'_> {
    /// The next type to try for an accumulator that has grown this often, last from `earlier` to `ty`.
    pub fn widen_growing(&mut self, ty: Type, earlier: Type, growths: usize) -> Answer<Type> {
        match growths {
            1 => Ok(ty),
            MOST_GROWTHS.. => Ok(Type::ANY),
            GROWTHS_BEFORE_WHOLE.. => self.widen(ty, Type::NEVER, Widening::Coarse),
            GROWTHS_BEFORE_COARSE.. => self.widen(ty, earlier, Widening::Coarse),
            _ => self.widen(ty, earlier, Widening::Recursive),
        }
    }

    /// A supertype of `ty`, which has grown from `earlier`.
    pub(super) fn widen(&mut self, ty: Type, earlier: Type, widening: Widening) -> Answer<Type> {
        self.widen_part(ty, earlier, Step { widening, depth: 0 })
    }

    /// A result type that holds `earlier` and what a recursive body gives for it.
    pub fn widen_result(&mut self, found: Type, earlier: Type) -> Answer<Type> {
        let both = self.join(earlier, found)?;
        self.widen(both, earlier, Widening::Coarse)
    }

    fn widen_part(&mut self, ty: Type, earlier: Type, step: Step) -> Answer<Type> {
        if self.is_subtype(ty, earlier)? {
            return Ok(earlier);
        }
        if step.depth == DEEPEST_WIDENING {
            return Ok(ty);
        }
        crate::stack::grow(|| self.widen_grown(ty, earlier, Step { depth: step.depth + 1, ..step }))
    }

    fn widen_grown(&mut self, ty: Type, earlier: Type, step: Step) -> Answer<Type> {
        let members = if let Node::Union(members) = self.node(ty) { members } else { [ty].into() };
        // A name that was written for some of it is the best guess for all of it.
        for &member in &*members {
            if let Node::Named(declaration, _) | Node::Nominal(declaration, _) = self.node(member)
                && let Some(wide) = self.as_declared(declaration, ty, earlier, step)?
            {
                return Ok(wide);
            }
            if let Some((template, variables)) = self.partial_template(member)
                && let Some(wide) = self.as_instance(template, &variables, ty, earlier, step)?
            {
                return Ok(wide);
            }
        }
        let (mut parts, mut shaped) = (Vec::new(), Vec::new());
        for &member in &*members {
            let has_atom = self.elaborator.types.has_variables(member)
                && self.types().clauses(member)?.iter().any(|(clause, _)| !clause.positive.is_empty());
            if has_atom || self.types().outline(member).other_shapes {
                parts.push(member)
            } else {
                shaped.push(member)
            }
        }
        let shaped = self.types().union_all(shaped);
        let outline = self.types().outline(shaped);
        for (present, kind) in [
            (!outline.ints.is_empty(), Type::INT),
            (outline.floats, Type::FLOAT),
            (outline.other_strings || !outline.strings.is_empty(), Type::STRING),
        ] {
            if present {
                parts.push(if step.widening != Widening::Recursive {
                    kind
                } else {
                    self.meet(shaped, kind)?
                });
            }
        }
        let mut constructors = Vec::new();
        for &(shape, _) in &outline.shapes {
            match shape {
                Shape::Cell(constructor) => constructors.push(constructor),
                Shape::Record => parts.extend(self.widen_records(shaped, earlier, step)?),
                Shape::Tuple(arity) => {
                    let (now, before) = (
                        self.types().tuple_fields(shaped, arity)?,
                        self.types().tuple_fields(earlier, arity)?,
                    );
                    let fields = self.widen_each(&now, &before, step)?;
                    parts.push(self.types().tuple(&fields));
                }
                Shape::Function(arity) => {
                    let all = self.types().any_function(arity);
                    let own = self.meet(shaped, all)?;
                    parts.push(self.widen_results(own, arity, step)?.unwrap_or(own));
                }
                Shape::Nominal(declaration) => {
                    let all = self.elaborator.widest_nominal(declaration);
                    let own = self.meet(shaped, all)?;
                    parts.push(self.as_declared(declaration, own, earlier, step)?.unwrap_or(own));
                }
            }
        }
        self.widen_cells(shaped, constructors, earlier, step, &mut parts)?;
        Ok(self.types().union_all(parts))
    }

    fn widen_each(&mut self, now: &[Type], before: &[Type], step: Step) -> Answer<Vec<Type>> {
        now.iter().zip(before).map(|(&now, &before)| self.widen_part(now, before, step)).collect()
    }

    /// One arrow for a union of functions that differ in their results.
    fn widen_results(&mut self, functions: Type, arity: usize, step: Step) -> Answer<Option<Type>> {
        let mut arrows = Vec::new();
        for atom in self.types().arrows(functions, arity)?.into_iter().flat_map(|clause| clause.positive) {
            if let Node::Arrow(arrow) = self.node(atom)
                && arrow.binders.is_empty()
                && !arrow.dependent
            {
                arrows.push(arrow);
            }
        }
        let [first, _, ..] = &arrows[..] else { return Ok(None) };
        let results = self.types().union_all(arrows.iter().map(|arrow| arrow.result));
        let result = self.widen_part(results, Type::NEVER, step)?;
        let wide = self.types().function(&first.parameters, result);
        Ok(self.is_subtype(functions, wide)?.then_some(wide))
    }

    /// One record type for each set of labels.
    fn widen_records(&mut self, ty: Type, earlier: Type, step: Step) -> Answer<Vec<Type>> {
        let mut merged: Vec<RecordCase> = Vec::new();
        for case in self.types().records(ty)? {
            let labels = |case: &RecordCase| case.fields.iter().map(|field| field.label).collect::<Vec<_>>();
            let Some(other) = merged.iter_mut().find(|other| labels(other) == labels(&case)) else {
                merged.push(case);
                continue;
            };
            if other.rest != case.rest {
                other.rest = self.types().union(other.rest, case.rest);
            }
            for (field, more) in other.fields.iter_mut().zip(case.fields) {
                *field = Field {
                    label: field.label,
                    ty: self.join(field.ty, more.ty)?,
                    optional: field.optional || more.optional,
                };
            }
        }
        let mut records = Vec::new();
        for mut case in merged {
            for field in &mut case.fields {
                let before = self.types().record_field(earlier, field.label)?.ty;
                // What another kind of record holds there is no guide.
                let before = if self.is_subtype(before, field.ty)? { before } else { Type::NEVER };
                field.ty = self.widen_part(field.ty, before, step)?;
            }
            let rest = match case.rest.as_map_value() {
                Some(values) => {
                    let before = self.types().other_fields(earlier, &case.fields)?;
                    let before = if self.is_subtype(before, values)? { before } else { Type::NEVER };
                    let is_map = |node: &Node| matches!(node, Node::Record { rest, .. } if rest.as_map_value().is_some());
                    // Maps that go on nesting end as records of anything.
                    if step.widening == Widening::Coarse
                        && !self.is_subtype(values, before)?
                        && self.elaborator.types.reaches(values, is_map)
                    {
                        Type::ANY
                    } else {
                        self.widen_part(values, before, step)?
                    }
                }
                None if case.rest == Type::NEVER && step.widening == Widening::Written => Type::ANY,
                None => case.rest,
            };
            records.push(self.types().record_with_rest(case.fields, rest));
        }
        Ok(records)
    }

    fn widen_cells(
        &mut self,
        ty: Type,
        mut constructors: Vec<ConstructorId>,
        earlier: Type,
        step: Step,
        parts: &mut Vec<Type>,
    ) -> Answer<()> {
        while let Some(&constructor) = constructors.last() {
            // Of the datatypes that hold its cells, the one that holds most of the others; then the least.
            let mut best: Option<(Type, Vec<ConstructorId>)> = None;
            for datatype in self.datatypes_with(constructor, step.widening) {
                let Some((template, _)) = self.template(datatype) else { continue };
                let outline = self.types().outline(template);
                let has = |constructor: &ConstructorId| {
                    outline.extent(Shape::Cell(*constructor)) != crate::types::Extent::None
                };
                let held: Vec<ConstructorId> = constructors.iter().copied().filter(has).collect();
                let cells: Vec<Type> = held.iter().map(|&held| self.any_cell(held)).collect();
                let cells = self.types().union_all(cells);
                let own = self.types().intersection(ty, cells);
                let Some(mut wide) =
                    self.as_declared(datatype, own, earlier, step)?.filter(|_| has(&constructor))
                else {
                    continue;
                };
                if datatype == prelude::LIST
                    && held == [prelude::CONS]
                    && step.widening == Widening::Recursive
                {
                    let element = self.types().list_element(wide)?;
                    wide = self.types().cell(prelude::CONS, &[element, wide]);
                }
                let better = match &best {
                    Some((other, others)) if others.len() == held.len() => !self.is_subtype(*other, wide)?,
                    Some((_, others)) => others.len() < held.len(),
                    None => true,
                };
                if better {
                    best = Some((wide, held));
                }
            }
            if let Some((wide, held)) = best {
                parts.push(wide);
                constructors.retain(|constructor| held.binary_search(constructor).is_err());
                continue;
            }
            constructors.pop();
            let arity = self.program[constructor].arity;
            let now = self.types().cell_fields(ty, constructor, arity)?;
            let before = self.types().cell_fields(earlier, constructor, arity)?;
            let fields = self.widen_each(&now, &before, step)?;
            parts.push(self.types().cell(constructor, &fields));
        }
        Ok(())
    }

    /// The datatypes that may be widened to: those in scope here, or failing that anywhere.
    fn datatypes_with(&mut self, constructor: ConstructorId, widening: Widening) -> Vec<TypeDeclarationId> {
        let program = self.program;
        let here = program[self.elaborator.module].constructors.get(&constructor);
        let datatypes = here
            .or_else(|| program.modules.values().find_map(|module| module.constructors.get(&constructor)));
        let recursive = self.inference.recursive.get_or_insert_with(|| {
            let items = program
                .components
                .iter()
                .filter(|component| component.recursive)
                .flat_map(|component| &component.items);
            items
                .filter_map(|item| if let Item::Type(id) = item { Some(*id) } else { None })
                .chain([prelude::LIST])
                .collect()
        });
        let wanted =
            |datatype: &TypeDeclarationId| widening != Widening::Recursive || recursive.contains(datatype);
        datatypes.into_iter().flatten().copied().filter(wanted).collect()
    }

    /// The declared type at widened arguments, if that holds `ty`.
    fn as_declared(
        &mut self,
        declaration: TypeDeclarationId,
        ty: Type,
        earlier: Type,
        step: Step,
    ) -> Answer<Option<Type>> {
        let Some((template, variables)) = self.template(declaration) else { return Ok(None) };
        self.as_instance(template, &variables, ty, earlier, step)
    }

    fn as_instance(
        &mut self,
        template: Type,
        variables: &[Variable],
        ty: Type,
        earlier: Type,
        step: Step,
    ) -> Answer<Option<Type>> {
        let now = self.lower_bounds(ty, template, variables)?;
        let before = self.lower_bounds(earlier, template, variables)?;
        let arguments = self.widen_each(&now, &before, step)?;
        let replacements: Vec<(Variable, Type)> = variables.iter().copied().zip(arguments).collect();
        let wide = self.types().substitute(template, &replacements);
        Ok(self.is_subtype(ty, wide)?.then_some(wide))
    }

    /// A named type that is not covariant in all its arguments, with variables for those in which it is.
    fn partial_template(&mut self, ty: Type) -> Option<(Type, Vec<Variable>)> {
        let Node::Named(declaration, arguments) = self.node(ty) else { return None };
        let (mut arguments, mut variables) = (arguments.to_vec(), Vec::new());
        let variances = self.types().variances(declaration);
        for ((argument, &variance), &parameter) in
            arguments.iter_mut().zip(&*variances).zip(&self.program[declaration].parameters)
        {
            if variance == Variance::Covariant && self.is_plain_parameter(parameter) {
                *argument = self.types().variable(None, Type::ANY);
                variables.push(*argument);
            }
        }
        (1..arguments.len())
            .contains(&variables.len())
            .then(|| (self.types().named(declaration, &arguments), variables))
    }

    /// The declaration applied to variables, if its parameters are all covariant types.
    pub fn template(&mut self, declaration: TypeDeclarationId) -> Option<(Type, Rc<[Variable]>)> {
        if let Some(template) = self.inference.templates.get(&declaration) {
            return template.clone();
        }
        self.elaborator.declaration(declaration);
        let declared = &self.program[declaration];
        let plain = declared.parameters.iter().all(|&parameter| self.is_plain_parameter(parameter));
        let variances = self.types().variances(declaration);
        let covariant =
            variances.iter().all(|variance| matches!(variance, Variance::Covariant | Variance::Unused));
        let template = (plain && covariant && variances.len() == declared.parameters.len()).then(|| {
            let variables: Rc<[Variable]> =
                variances.iter().map(|_| self.types().variable(None, Type::ANY)).collect();
            match declared.definition {
                TypeDefinition::Codata(_) | TypeDefinition::OpaqueData(_) | TypeDefinition::Opaque(_) => {
                    (self.types().nominal(declaration, &variables), variables)
                }
                _ => (self.types().named(declaration, &variables), variables),
            }
        });
        self.inference.templates.insert(declaration, template.clone());
        template
    }

    /// Whether it stands for a type of values, rather than an operator or a value.
    pub(super) fn is_plain_parameter(&self, parameter: TypeParameterId) -> bool {
        matches!(&self.program[parameter].form, ParameterForm::Type { parameters, .. } if parameters.is_empty())
    }
}
