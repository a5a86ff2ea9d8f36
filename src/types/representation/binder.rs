//! Variables, substitution, and opening and closing binders.
//!
//! Free variables have identities and bound ones are de Bruijn indices. A binder is opened before anything
//! is asked about its body, so whatever is substituted has no dangling index and nothing is ever shifted.
//!
//! A variable's bound also gives its kind: a type, a [`Node::Operator`] or a [`Node::Values`].

use crate::{stack::grow, term::TypeParameterId, types::*};

#[derive(Clone)]
pub(in crate::types) struct VariableInfo {
    pub name: Option<Name>,
    pub bound: Type,
    pub origin: Option<TypeParameterId>,
}

/// An arrow with its type parameters and the values of its parameters filled in.
#[derive(Clone, Debug)]
pub struct Opened {
    pub bounds: Vec<Type>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// What one pass over a type replaces.
#[derive(Clone, Copy)]
enum Replace<'a> {
    /// Free variables, by types.
    Free(&'a dyn Fn(Variable) -> Option<Type>),
    /// Free variables, by their indices in a new binder.
    Close(&'a FxHashMap<Variable, u32>),
    /// Dangling indices, by the entries of these frames; the innermost comes last.
    Open(&'a [&'a [Type]]),
}

struct Rewrite<'a> {
    replace: Replace<'a>,
    /// Whether an operator that reaches the head of an application is applied at once.
    reduce: bool,
    done: FxHashMap<(Type, u32), Type>,
}

impl<'a> Rewrite<'a> {
    fn new(replace: Replace<'a>) -> Self {
        Rewrite { replace, reduce: true, done: FxHashMap::default() }
    }
}

impl Types {
    /// A new variable. It is rigid, except in a call of [`Types::tally`] that lists it.
    pub fn variable(&mut self, name: Option<Name>, bound: Type) -> Variable {
        self.parameter_variable(name, bound, None)
    }

    pub fn parameter_variable(
        &mut self,
        name: Option<Name>,
        bound: Type,
        origin: Option<TypeParameterId>,
    ) -> Variable {
        self.variables.push(VariableInfo { name, bound, origin });
        self.intern(Node::Variable(self.variables.len() as u32 - 1))
    }

    /// A new variable that stands for an unknown value.
    pub fn value_variable(&mut self, name: Option<Name>) -> Variable {
        let bound = self.values(Type::ANY);
        self.variable(name, bound)
    }

    pub(in crate::types) fn info(&self, variable: Variable) -> &VariableInfo {
        match self[variable] {
            Node::Variable(index) => &self.variables[index as usize],
            _ => unreachable!("only a variable has a name and a bound"),
        }
    }

    pub fn bound(&self, variable: Variable) -> Type {
        self.info(variable).bound
    }

    /// The type parameter that the variable was made for.
    pub fn origin(&self, variable: Variable) -> Option<TypeParameterId> {
        self.info(variable).origin
    }

    /// The bounds of an operator's parameters, not yet opened; `None` for anything else.
    pub fn operator_binders(&self, ty: Type) -> Option<List> {
        match &self[ty] {
            Node::Operator { binders, .. } => Some(binders.clone()),
            Node::Variable(_) => self.operator_binders_of_bound(self.bound(ty)),
            _ => None,
        }
    }

    fn operator_binders_of_bound(&self, bound: Type) -> Option<List> {
        match &self[bound] {
            Node::Operator { binders, .. } => Some(binders.clone()),
            _ => None,
        }
    }

    /// Whether it is an operator, or the bound of a binder that takes one.
    pub fn is_operator(&self, ty: Type) -> bool {
        self.operator_binders(ty).is_some()
    }

    pub fn is_term(&self, ty: Type) -> bool {
        match self[ty] {
            Node::Variable(_) => self.has_value_variables(ty),
            Node::Term(..) | Node::Characters(_) => true,
            _ => false,
        }
    }

    /// Sorted.
    pub fn free_variables(&mut self, ty: Type) -> Arc<[Variable]> {
        if !self.has_variables(ty) {
            return Arc::default();
        }
        if let Some(variables) = self.memo.free_variables.get(&ty) {
            return variables.clone();
        }
        let mut found: Arc<[Variable]> =
            if matches!(self[ty], Node::Variable(_)) { [ty].into() } else { Arc::default() };
        let mut more = Vec::new();
        for part in self[ty].parts() {
            let variables = grow(|| self.free_variables(part));
            if found.is_empty() {
                found = variables;
            } else {
                more.extend(variables.iter().filter(|variable| found.binary_search(variable).is_err()));
            }
        }
        if !more.is_empty() {
            more.extend_from_slice(&found);
            more.sort_unstable();
            more.dedup();
            found = more.into();
        }
        self.memo.free_variables.insert(ty, found.clone());
        found
    }

    pub fn mentions(&mut self, ty: Type, variables: &[Variable]) -> bool {
        self.has_variables(ty) && {
            let free = self.free_variables(ty);
            variables.iter().any(|variable| free.binary_search(variable).is_ok())
        }
    }

    /// Replaces variables, or terms that have one, all at once, by types, operators or terms.
    pub fn substitute(&mut self, ty: Type, replacements: &[(Variable, Type)]) -> Type {
        let find = |variable| replacements.iter().find(|(from, _)| *from == variable).map(|&(_, to)| to);
        self.rewrite(ty, 0, &mut Rewrite::new(Replace::Free(&find)))
    }

    /// Fills in the dangling indices of a part of a binder.
    pub(in crate::types) fn fill(&mut self, ty: Type, frames: &[&[Type]]) -> Type {
        self.rewrite(ty, 0, &mut Rewrite::new(Replace::Open(frames)))
    }

    /// Turns `variables` into the indices of a new binder, in each of `parts`.
    fn bind(&mut self, variables: &[Variable], parts: &mut [Type]) {
        let indices = variables.iter().copied().zip(0..).collect();
        let mut rewrite = Rewrite::new(Replace::Close(&indices));
        for part in parts {
            *part = self.rewrite(*part, 0, &mut rewrite);
        }
    }

    fn rewrite(&mut self, ty: Type, depth: u32, rewrite: &mut Rewrite) -> Type {
        let depth = match (rewrite.replace, &self[ty]) {
            (Replace::Open(_), _) if self.loose(ty) <= depth => return ty,
            (Replace::Free(_) | Replace::Close(_), _) if !self.has_variables(ty) => return ty,
            (Replace::Open(frames), &Node::Bound { depth: out, index }) => {
                let frame = frames[frames.len() - 1 - (out - depth) as usize];
                return frame.get(index as usize).copied().unwrap_or(Type::ERROR);
            }
            (Replace::Free(find), Node::Variable(_)) => return find(ty).unwrap_or(ty),
            (Replace::Free(find), Node::Term(..)) if let Some(term) = find(ty) => return term,
            (Replace::Close(indices), Node::Variable(_)) => {
                return indices.get(&ty).map_or(ty, |&index| self.intern(Node::Bound { depth, index }));
            }
            (Replace::Free(_), _) => 0,
            _ => depth,
        };
        if let Some(&done) = rewrite.done.get(&(ty, depth)) {
            return done;
        }
        let before = self[ty].parts();
        let inner = depth + u32::from(self[ty].binds());
        self.charge(before.len());
        let after: Parts = grow(|| before.iter().map(|&part| self.rewrite(part, inner, rewrite)).collect());
        let mut result = if after == before { ty } else { self.rebuild(ty, &after) };
        if rewrite.reduce
            && let Node::Apply(head, arguments) = self[result].clone()
            && self.loose(result) == 0
            && let Node::Operator { body, .. } = self[head]
        {
            // Applications that this exposes wait to be unfolded, where there is a budget.
            let frames = [&arguments[..]];
            result =
                self.rewrite(body, 0, &mut Rewrite { reduce: false, ..Rewrite::new(Replace::Open(&frames)) });
        }
        rewrite.done.insert((ty, depth), result);
        result
    }

    fn name_binders(&mut self, binder: Type, variables: &[Variable]) -> Type {
        let names = variables.iter().map(|&variable| self.info(variable).name).collect();
        self.binder_names.entry(binder).or_insert(names);
        binder
    }

    pub(in crate::types) fn binder_name(&self, binder: Type, index: usize) -> Option<Name> {
        self.binder_names.get(&binder)?.get(index).copied()?
    }

    /// An arrow that binds `binders`, and `values`: none, or a variable for each parameter.
    pub fn close(
        &mut self,
        binders: &[Variable],
        values: &[Variable],
        parameters: &[Type],
        result: Type,
    ) -> Type {
        let mut parts: Parts = binders.iter().map(|&binder| self.bound(binder)).collect();
        parts.extend_from_slice(parameters);
        parts.push(result);
        let dependent =
            parts.iter().any(|&part| self.has_value_variables(part) && self.mentions(part, values));
        if binders.is_empty() && !dependent {
            return self.function(parameters, result);
        }
        let variables = [binders, if dependent { values } else { &[] }].concat();
        self.bind(&variables, &mut parts);
        let result = parts[parts.len() - 1];
        let (binders, parameters) = parts[..parts.len() - 1].split_at(binders.len());
        let (binders, parameters) = (binders.into(), parameters.into());
        let arrow = self.intern(Node::Arrow(Arrow { binders, parameters, result, dependent }));
        self.name_binders(arrow, &variables)
    }

    /// `type[variables] => body`.
    pub fn operator(&mut self, variables: &[Variable], body: Type) -> Type {
        let mut parts: Parts = variables.iter().map(|&variable| self.bound(variable)).chain([body]).collect();
        self.bind(variables, &mut parts);
        let (binders, body) = (parts[..variables.len()].into(), parts[variables.len()]);
        let operator = self.intern(Node::Operator { binders, body });
        self.name_binders(operator, variables)
    }

    /// The type that equals `body` with itself for `variable`, which must lie under a constructor.
    pub fn recursive(&mut self, variable: Variable, body: Type) -> Type {
        if !self.mentions(body, &[variable]) {
            return body;
        }
        let mut parts = [body];
        self.bind(&[variable], &mut parts);
        self.intern(Node::Recursive(parts[0]))
    }

    /// A term of a form that binds `variables` in its parts.
    pub fn binding_term(&mut self, form: Form, variables: &[Variable], parts: &[Term]) -> Term {
        let mut parts = Parts::from_slice(parts);
        self.bind(variables, &mut parts);
        let term = self.term(form, &parts);
        self.name_binders(term, variables)
    }

    pub fn apply_operator(&mut self, operator: Type, arguments: &[Type]) -> Type {
        match self[operator] {
            Node::Operator { body, .. } => self.fill(body, &[arguments]),
            Node::Variable(_) => {
                let bound = self.bound(operator);
                let result = self.apply_operator(bound, arguments);
                if !self.is_operator(result) {
                    return self.intern(Node::Apply(operator, arguments.into()));
                }
                // Only operators that give a type can be unknown.
                Type::ERROR
            }
            _ => Type::ERROR,
        }
    }

    /// The bound of an operator's parameter, given the arguments before it.
    pub fn operator_bound(&mut self, operator: Type, earlier: &[Type]) -> Type {
        match self.operator_binders(operator).and_then(|binders| binders.get(earlier.len()).copied()) {
            Some(bound) => self.fill(bound, &[earlier]),
            None => Type::ERROR,
        }
    }

    fn bounds_of(&self, binder: Type) -> List {
        match &self[binder] {
            Node::Arrow(arrow) => arrow.binders.clone(),
            _ => self.operator_binders(binder).unwrap_or_default(),
        }
    }

    /// Rigid variables for the type parameters of an arrow or an operator, within their bounds.
    pub fn rigid_binders(&mut self, binder: Type) -> Vec<Variable> {
        let mut variables = Vec::new();
        for &bound in self.bounds_of(binder).iter() {
            let bound = self.fill(bound, &[&variables]);
            let name = self.binder_name(binder, variables.len());
            variables.push(self.variable(name, bound));
        }
        variables
    }

    /// Variables for the arrow's type parameters. Those that stand for types have no bounds: pass
    /// [`Opened::bounds`] to [`Types::tally`].
    pub fn flexible_binders(&mut self, arrow: Type) -> Vec<Variable> {
        let mut variables = Vec::new();
        for &bound in self.bounds_of(arrow).iter() {
            let bound = if self.is_operator(bound) { self.fill(bound, &[&variables]) } else { Type::ANY };
            let name = self.binder_name(arrow, variables.len());
            variables.push(self.variable(name, bound));
        }
        variables
    }

    /// Unknown values for an arrow's parameters, named as they were written.
    pub(in crate::types) fn parameter_values(&mut self, arrow: Type) -> Vec<Variable> {
        let Arrow { binders, parameters, .. } = self.arrow(arrow).clone();
        (0..parameters.len())
            .map(|index| self.value_variable(self.binder_name(arrow, binders.len() + index)))
            .collect()
    }

    pub(in crate::types) fn arrow(&self, ty: Type) -> &Arrow {
        match &self[ty] {
            Node::Arrow(arrow) => arrow,
            _ => unreachable!("only an arrow is opened as one"),
        }
    }

    /// `values` has a term for each parameter; it may be empty unless the arrow is dependent.
    pub fn open(&mut self, arrow: Type, arguments: &[Type], values: &[Term]) -> Opened {
        let Arrow { binders, parameters, result, .. } = self.arrow(arrow).clone();
        let frame: Parts = arguments.iter().chain(values).copied().collect();
        let frames = [&frame[..]];
        let mut rewrite = Rewrite::new(Replace::Open(&frames));
        Opened {
            bounds: binders.iter().map(|&bound| self.rewrite(bound, 0, &mut rewrite)).collect(),
            parameters: parameters
                .iter()
                .map(|&parameter| self.rewrite(parameter, 0, &mut rewrite))
                .collect(),
            result: self.rewrite(result, 0, &mut rewrite),
        }
    }

    /// Opens an arrow with new rigid variables: those of its binders, and of its values if it is dependent.
    pub(in crate::types) fn open_rigidly(&mut self, arrow: Type) -> (Vec<Variable>, Vec<Variable>, Opened) {
        let binders = self.rigid_binders(arrow);
        let values = if self.arrow(arrow).dependent { self.parameter_values(arrow) } else { Vec::new() };
        let opened = self.open(arrow, &binders, &values);
        (binders, values, opened)
    }

    /// The arrow at these type arguments, still dependent if it was. Bounds are not checked.
    pub fn instantiate(&mut self, arrow: Type, arguments: &[Type]) -> Type {
        let values = if self.arrow(arrow).dependent { self.parameter_values(arrow) } else { Vec::new() };
        let opened = self.open(arrow, arguments, &values);
        self.close(&[], &values, &opened.parameters, opened.result)
    }

    /// Whether two arguments or bounds have the same kind, whatever their bounds.
    pub fn same_kind(&self, a: Type, b: Type) -> bool {
        let is_value = |ty| self.is_term(ty) || matches!(self[ty], Node::Values(_));
        let result = |ty| match self[if matches!(self[ty], Node::Variable(_)) { self.bound(ty) } else { ty }]
        {
            Node::Operator { body, .. } => body,
            _ => Type::ANY,
        };
        match (self.operator_binders(a), self.operator_binders(b)) {
            (None, None) => is_value(a) == is_value(b),
            (Some(left), Some(right)) => grow(|| {
                left.len() == right.len()
                    && left.iter().zip(&*right).all(|(&left, &right)| self.same_kind(left, right))
                    && self.same_kind(result(a), result(b))
            }),
            _ => false,
        }
    }
}
