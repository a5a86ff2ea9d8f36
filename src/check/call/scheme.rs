//! A polymorphic arrow, opened with variables to solve for.

use std::rc::Rc;

use crate::{
    check::checker::Checker,
    types::{Answer, Node, Term, Type, Variable, Variance},
};

/// Its variables never get into the type of an expression, so one scheme serves every call of its arrow.
pub(super) struct Scheme {
    pub arrow: Type,
    /// The arguments, as terms, if the arrow is dependent.
    pub values: Vec<Term>,
    pub variables: Vec<Variable>,
    pub bounds: Vec<Type>,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// How the result varies with each variable.
    pub in_result: Vec<Variance>,
    /// For each parameter, the variables that it mentions, by position, and how it varies with them.
    pub in_parameters: Vec<Vec<(usize, Variance)>>,
}

impl Scheme {
    pub fn pair(&self, types: &[Type]) -> Vec<(Variable, Type)> {
        self.variables.iter().copied().zip(types.iter().copied()).collect()
    }

    /// The variables whose values an argument is handed, rather than merely gives.
    pub fn inputs(&self, position: usize) -> impl Iterator<Item = usize> {
        let uses = self.in_parameters[position].iter();
        uses.filter(|&&(_, variance)| variance != Variance::Covariant).map(|&(variable, _)| variable)
    }

    pub fn variance(&self, position: usize, variable: usize) -> Variance {
        let mut uses = self.in_parameters[position].iter();
        uses.find(|&&(other, _)| other == variable).map_or(Variance::Unused, |&(_, variance)| variance)
    }

    /// Whether an argument can give values of the variable.
    pub fn supplies(&self, position: usize, variable: usize) -> bool {
        matches!(self.variance(position, variable), Variance::Covariant | Variance::Invariant)
    }
}

impl Checker<'_> {
    pub(super) fn scheme(&mut self, arrow: Type, values: &[Term]) -> Answer<Rc<Scheme>> {
        if let Some(scheme) = self.inference.schemes.get(&arrow) {
            return Ok(scheme.clone());
        }
        let dependent = matches!(&self.elaborator.types[arrow], Node::Arrow(node) if node.dependent);
        let values = if dependent { values.to_vec() } else { Vec::new() };
        let types = self.types();
        let variables = types.flexible_binders(arrow);
        let mut opened = types.open(arrow, &variables, &values);
        if dependent {
            opened.parameters.iter_mut().for_each(|parameter| *parameter = self.reduced_here(*parameter));
        }
        let types = self.types();
        if dependent && !variables.is_empty() {
            // A family that reduces is no longer invariant in its type arguments.
            for ty in opened.parameters.iter_mut().chain([&mut opened.result]) {
                if variables.iter().any(|&variable| types.variance(*ty, variable) == Variance::Invariant) {
                    *ty = self::reduce(types, *ty, &variables, 0)?;
                }
            }
        }
        let in_result = variables.iter().map(|&variable| types.variance(opened.result, variable)).collect();
        let in_parameters = opened.parameters.iter().map(|&parameter| {
            let free = types.free_variables(parameter);
            let used =
                variables.iter().enumerate().filter(|(_, variable)| free.binary_search(variable).is_ok());
            used.map(|(index, &variable)| (index, types.variance(parameter, variable))).collect()
        });
        let scheme = Rc::new(Scheme {
            arrow,
            values,
            in_parameters: in_parameters.collect(),
            in_result,
            variables,
            bounds: opened.bounds,
            parameters: opened.parameters,
            result: opened.result,
        });
        if !dependent {
            self.inference.schemes.insert(arrow, scheme.clone());
        }
        Ok(scheme)
    }
}

/// How far into a type families are reduced to learn its variance.
const DEEPEST_REDUCTION: usize = 256;

/// The same type, with the families in its tuples and cells reduced where they can be.
fn reduce(types: &mut crate::types::Types, ty: Type, variables: &[Variable], depth: usize) -> Answer<Type> {
    let invariant = variables.iter().any(|&variable| types.variance(ty, variable) == Variance::Invariant);
    if !invariant || depth == DEEPEST_REDUCTION {
        return Ok(ty);
    }
    let plain = types.unfold(ty)?;
    let (Node::Cell(_, fields) | Node::Tuple(fields)) = types[plain].clone() else {
        let stuck = matches!(types[plain], Node::Intersection(_) | Node::Union(_));
        return Ok(if stuck { ty } else { plain });
    };
    let mut reduced = Vec::new();
    for &field in &*fields {
        reduced.push(crate::stack::grow(|| reduce(types, field, variables, depth + 1))?);
    }
    Ok(match types[plain] {
        Node::Cell(constructor, _) => types.cell(constructor, &reduced),
        _ => types.tuple(&reduced),
    })
}
