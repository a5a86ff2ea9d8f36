//! Reduces the terms in types, open ones too (CC §3.2).
//!
//! Convertible terms end as one handle. A call whose body cannot choose an arm stays folded, so
//! `plus(S(n), m)` becomes `S(plus(n, m))` and `plus(n, Z)` stays. A term that would fail stays as it is.
//! Only values choose arms: static types never do.

use rustc_hash::FxHashSet;
use string_interner::Symbol;

use super::{assume::Assumed, vocabulary::Vocabulary};
use crate::{
    language::Builtin,
    term::{ConstructorId, Global, prelude},
    types::*,
};

#[derive(Clone, Default)]
pub(in crate::types) struct Terms {
    globals: FxHashMap<Global, Term>,
    /// The constructors of codata and of opaque collections, whose cells do not say what they are.
    pub hidden: FxHashSet<ConstructorId>,
    /// The name of each string that is written as a type.
    texts: FxHashMap<Arc<str>, Name>,
    values: FxHashMap<Term, Outcome>,
    calls: FxHashMap<Term, Outcome>,
    builtins: Option<CallBuiltin>,
    pub vocabulary: Vocabulary,
    pub(super) assumed: Assumed,
}

impl Terms {
    pub(super) fn take_caches(&mut self) -> [FxHashMap<Term, Outcome>; 2] {
        [&mut self.values, &mut self.calls].map(std::mem::take)
    }

    pub(super) fn restore_caches(&mut self, caches: [FxHashMap<Term, Outcome>; 2]) {
        [self.values, self.calls] = caches;
    }

    pub(super) fn spelling(&self, text: &str) -> Option<Name> {
        self.texts.get(text).copied()
    }
}

/// Applies a built-in function to normal terms.
type CallBuiltin = fn(&mut Types, Builtin, &[Term]) -> Answer<Outcome>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Value(Term),
    /// An arm waits for a value.
    Blocked,
    Failed,
}

enum Choice {
    /// The body of the arm, and the values of its variables.
    Arm(Term, Vec<Term>),
    None(Outcome),
}

/// The values of the enclosing binders, innermost last.
type Frames<'a> = &'a [&'a [Term]];

macro_rules! value {
    ($outcome:expr) => {
        match $outcome? {
            Outcome::Value(value) => value,
            other => return Ok(other),
        }
    };
}

impl Types {
    /// A store in whose types built-in functions reduce.
    pub fn with_builtins(call: CallBuiltin) -> Types {
        let mut types = Types::default();
        types.terms.builtins = Some(call);
        types
    }

    pub fn define_global(&mut self, global: Global, definition: Term) {
        self.terms.globals.insert(global, definition);
    }

    pub fn hide_constructor(&mut self, constructor: ConstructorId) {
        self.terms.hidden.insert(constructor);
    }

    /// The type of one string, which a term with that text can then be tested against.
    pub fn spelled_text(&mut self, name: Name, text: &str) -> Type {
        if !self.terms.texts.contains_key(text) {
            self.terms.texts.insert(text.into(), name);
        }
        self.text(name)
    }

    /// The type of a string that no program has written.
    pub fn unwritten_text(&mut self) -> Type {
        Name::try_from_usize(u32::MAX as usize - 2).map_or(Type::STRING, |name| self.text(name))
    }

    pub fn truth(&mut self, value: bool) -> Term {
        self.term(Form::Construct(if value { prelude::TRUE } else { prelude::FALSE }), &[])
    }

    /// The normal form of a term.
    pub(in crate::types) fn evaluate(&mut self, term: Term) -> Answer<Term> {
        Ok(match self.outcome(term)? {
            Outcome::Value(value) => value,
            _ => term,
        })
    }

    /// What follows from a term being equal to a pattern: a value for each of the pattern's variables that
    /// faces a part of the term, and a pattern for each part that does not reduce.
    pub fn match_open(&mut self, term: Term, pattern: Term) -> Answer<Vec<(Term, Term)>> {
        self.ask(term, Type::ANY, |types| {
            let mut equations = Vec::new();
            let mut pending = vec![(term, pattern)];
            while let Some((term, pattern)) = pending.pop() {
                let value = types.evaluate(term)?;
                match (&types[value], &types[pattern]) {
                    (_, Node::Variable(_)) => equations.push((pattern, value)),
                    (Node::Term(own, parts), Node::Term(form, patterns)) if own == form => {
                        pending.extend(parts.iter().copied().zip(patterns.iter().copied()))
                    }
                    _ if types.is_known(value) => {}
                    _ => equations.extend([(term, pattern), (value, pattern)]),
                }
            }
            Ok(equations)
        })
    }

    fn outcome(&mut self, term: Term) -> Answer<Outcome> {
        if let Some(&outcome) = self.terms.values.get(&term) {
            return Ok(outcome);
        }
        let outcome = self.run(term, &[], true)?;
        self.terms.values.insert(term, outcome);
        Ok(outcome)
    }

    /// With `outermost`, a `case` that cannot choose stays; in the body of a call it blocks the call.
    fn run(&mut self, term: Term, frames: Frames, outermost: bool) -> Answer<Outcome> {
        if self.flags(term) & flag::COMPUTATION == 0 && self.loose(term) == 0 {
            return Ok(Outcome::Value(term));
        }
        let Node::Term(form, parts) = self[term].clone() else {
            return Ok(Outcome::Value(self.fill(term, frames)));
        };
        let outcome = self.descend(|types| match form {
            Form::Lambda(_) if outermost => {
                let lambda = types.fill(term, frames);
                types.evaluate_under(lambda).map(Outcome::Value)
            }
            Form::Lambda(_) | Form::Corec(_) | Form::Local(_) | Form::Dispatch(_) => {
                Ok(Outcome::Value(types.fill(term, frames)))
            }
            Form::Global(global @ Global::Constant(_)) => match types.terms.globals.get(&global) {
                Some(&definition) => types.outcome(definition),
                None => Ok(Outcome::Value(term)),
            },
            Form::Case => {
                let scrutinee = value!(types.run(parts[0], frames, outermost));
                match types.choose(scrutinee, &parts[1..], frames)? {
                    Choice::Arm(body, bound) => types.run(body, &[frames, &[&bound]].concat(), outermost),
                    Choice::None(Outcome::Blocked) if outermost => {
                        let mut stuck = vec![scrutinee];
                        for &arm in &parts[1..] {
                            let arm = types.fill(arm, frames);
                            stuck.push(types.evaluate_under(arm)?);
                        }
                        Ok(Outcome::Value(types.term(form, &stuck)))
                    }
                    Choice::None(outcome) => Ok(outcome),
                }
            }
            Form::Is => {
                let tested = value!(types.run(parts[0], frames, outermost));
                Ok(Outcome::Value(match types.is_member(tested, parts[1])? {
                    Some(answer) => types.truth(answer),
                    None => types.term(form, &[tested, parts[1]]),
                }))
            }
            _ => {
                let mut values = Parts::new();
                for &part in parts.iter() {
                    values.push(value!(types.run(part, frames, outermost)));
                }
                match form {
                    Form::Call => types.call(&values),
                    _ => types.operate(form, &values),
                }
            }
        });
        Ok(Outcome::Value(self.terms.assumed.value_of(value!(outcome))))
    }

    /// Unknown values for the variables that a closure or an arm binds.
    pub(in crate::types) fn bound_values(&mut self, binder: Term) -> Vec<Variable> {
        let count = match &self[binder] {
            Node::Term(Form::Lambda(count) | Form::Corec(count) | Form::Arm(count), _) => *count as usize,
            Node::Term(Form::Local(_), functions) => functions.len(),
            _ => 0,
        };
        (0..count).map(|index| self.value_variable(self.binder_name(binder, index))).collect()
    }

    /// Normalises the body of a closure or an arm.
    fn evaluate_under(&mut self, binder: Term) -> Answer<Term> {
        let Node::Term(form, parts) = self[binder].clone() else { return Ok(binder) };
        let variables = self.bound_values(binder);
        let mut parts: Parts = parts.iter().map(|&part| self.fill(part, &[&variables])).collect();
        if let Some(body) = parts.last_mut() {
            *body = self.evaluate(*body)?;
        }
        Ok(self.binding_term(form, &variables, &parts))
    }

    /// What a function's name, or its place in a local group, stands for.
    fn definition_of(&mut self, function: Term) -> Term {
        match self[function].clone() {
            Node::Term(Form::Global(global), _) => {
                self.terms.globals.get(&global).copied().unwrap_or(function)
            }
            Node::Term(Form::Local(index), group) => {
                let members: Parts =
                    (0..group.len() as u32).map(|member| self.term(Form::Local(member), &group)).collect();
                self.fill(group[index as usize], &[&members])
            }
            _ => function,
        }
    }

    /// `parts` are the callee and the arguments.
    fn call(&mut self, parts: &[Term]) -> Answer<Outcome> {
        let folded = self.term(Form::Call, parts);
        if let Some(&outcome) = self.terms.calls.get(&folded) {
            return Ok(outcome);
        }
        let (callee, arguments) = (self.definition_of(parts[0]), &parts[1..]);
        let outcome = match self.call_definition(callee, arguments)? {
            Outcome::Blocked => Outcome::Value(folded),
            outcome => outcome,
        };
        self.terms.calls.insert(folded, outcome);
        Ok(outcome)
    }

    fn call_definition(&mut self, callee: Term, arguments: &[Term]) -> Answer<Outcome> {
        match self[callee].clone() {
            Node::Term(Form::Lambda(arity), body) if arity as usize == arguments.len() => {
                self.run(body[0], &[arguments], false)
            }
            Node::Term(Form::Builtin(builtin), _) => {
                self.terms.builtins.map_or(Ok(Outcome::Blocked), |call| call(self, builtin, arguments))
            }
            Node::Term(Form::Dispatch(_), branches) => {
                let argument = if let [only] = arguments { *only } else { self.term(Form::Tuple, arguments) };
                let mut best: Option<&[Type]> = None;
                for branch in branches.chunks(2) {
                    let Some(accepts) = self.is_member(argument, branch[0])? else {
                        return Ok(Outcome::Blocked);
                    };
                    if accepts && self.is_narrower(branch[0], best.map_or(Type::ANY, |best| best[0]))? {
                        best = Some(branch);
                    }
                }
                best.map_or(Ok(Outcome::Failed), |best| self.call_definition(best[1], arguments))
            }
            _ => Ok(Outcome::Blocked),
        }
    }

    /// A normal form is cached for good, so it must not rest on an assumption about emptiness.
    fn is_narrower(&mut self, a: Type, b: Type) -> Answer<bool> {
        self.without_assumptions(|types| types.is_subtype(a, b))
    }

    fn is_member(&mut self, value: Term, ty: Type) -> Answer<Option<bool>> {
        let Some(own) = self.type_of_value(value)? else { return Ok(None) };
        let others = self.complement(ty);
        Ok(if self.is_narrower(own, ty)? {
            Some(true)
        } else {
            self.is_narrower(own, others)?.then_some(false)
        })
    }

    /// The least type that can be told from a value that has no unknown part.
    pub(in crate::types) fn type_of_value(&mut self, value: Term) -> Answer<Option<Type>> {
        let value = self.definition_of(value);
        let (form, parts) = match self[value].clone() {
            Node::Characters(text) => {
                return Ok(Some(match self.terms.texts.get(&text) {
                    Some(&name) => self.text(name),
                    None => self.unwritten_text(),
                }));
            }
            Node::Term(form, parts) => (form, parts),
            _ => return Ok(None),
        };
        match form {
            Form::Int(value) => return Ok(Some(self.int(value))),
            Form::Float(_) => return Ok(Some(Type::FLOAT)),
            Form::Lambda(arity) | Form::Corec(arity) | Form::Dispatch(arity) => {
                return Ok(Some(self.any_function(arity as usize)));
            }
            Form::Builtin(builtin) => return Ok(Some(self.any_function(builtin.arity()))),
            Form::Construct(constructor) if !self.terms.hidden.contains(&constructor) => {}
            Form::Tuple | Form::Record | Form::Label(_) => {}
            _ => return Ok(None),
        }
        let mut types = Vec::new();
        for &part in parts.iter() {
            let Some(ty) = self.descend(|types| types.type_of_value(part))? else { return Ok(None) };
            types.push(ty);
        }
        Ok(Some(match form {
            Form::Construct(constructor) => self.cell(constructor, &types),
            Form::Record => {
                let fields = self.labelled(&parts).into_iter().zip(types);
                self.record(
                    fields.map(|((label, _), ty)| Field { label, ty, optional: false }).collect(),
                    true,
                )
            }
            _ => self.tuple(&types),
        }))
    }

    /// The label and the value of each [`Form::Label`].
    pub fn labelled(&self, fields: &[Term]) -> Vec<(Name, Term)> {
        let field = |&field: &Term| match &self[field] {
            Node::Term(Form::Label(label), value) => Some((*label, value[0])),
            _ => None,
        };
        fields.iter().filter_map(field).collect()
    }

    fn choose(&mut self, scrutinee: Term, arms: &[Term], frames: Frames) -> Answer<Choice> {
        for &arm in arms {
            let Node::Term(Form::Arm(count), parts) = self[arm].clone() else { continue };
            let mut bound = vec![Type::ERROR; count as usize];
            let matched = match self.matches(parts[0], scrutinee, &mut bound)? {
                None => self.matches_by_assumption(parts[0], scrutinee, count > 0)?,
                answer => answer,
            };
            match matched {
                Some(true) => {}
                Some(false) => continue,
                None => return Ok(Choice::None(Outcome::Blocked)),
            }
            match self.run(parts[1], &[frames, &[&bound]].concat(), false)? {
                Outcome::Value(guard) if guard == self.truth(true) => {
                    return Ok(Choice::Arm(parts[2], bound));
                }
                Outcome::Value(guard) if guard == self.truth(false) => {}
                Outcome::Failed => return Ok(Choice::None(Outcome::Failed)),
                _ => return Ok(Choice::None(Outcome::Blocked)),
            }
        }
        Ok(Choice::None(Outcome::Failed))
    }

    /// `None` if that depends on something unknown.
    fn matches(&mut self, pattern: Term, value: Term, bound: &mut [Term]) -> Answer<Option<bool>> {
        self.descend(|types| {
            let Node::Term(form, patterns) = types[pattern].clone() else {
                return Ok(types.is_known(value).then_some(pattern == value));
            };
            let pairs: Vec<(Term, Term)> = match form {
                Form::Wildcard => return Ok(Some(true)),
                Form::Regular(_) => return Ok(None),
                Form::Slot(index) => {
                    bound[index as usize] = value;
                    return types.matches(patterns[0], value, bound);
                }
                Form::Or => {
                    for &pattern in patterns.iter() {
                        match types.matches(pattern, value, bound)? {
                            Some(false) => {}
                            answer => return Ok(answer),
                        }
                    }
                    return Ok(Some(false));
                }
                Form::Is => {
                    return Ok(
                        match (
                            types.matches(patterns[0], value, bound)?,
                            types.is_member(value, patterns[1])?,
                        ) {
                            (Some(false), _) | (_, Some(false)) => Some(false),
                            (shape, test) => shape.and(test),
                        },
                    );
                }
                _ => {
                    let value = if let Form::Construct(_) = form { types.force(value)? } else { value };
                    match types[value].clone() {
                        Node::Term(Form::Record, fields) if form == Form::Record => {
                            let fields = types.labelled(&fields);
                            let find = |(label, pattern)| {
                                Some((pattern, fields.iter().find(|field| field.0 == label)?.1))
                            };
                            let Some(pairs) = types.labelled(&patterns).into_iter().map(find).collect()
                            else {
                                return Ok(Some(false));
                            };
                            pairs
                        }
                        Node::Term(own, parts) if own == form && parts.len() == patterns.len() => {
                            patterns.iter().copied().zip(parts.iter().copied()).collect()
                        }
                        _ => return Ok(types.is_known(value).then_some(false)),
                    }
                }
            };
            let mut answer = Some(true);
            for (pattern, value) in pairs {
                match types.matches(pattern, value, bound)? {
                    Some(true) => {}
                    Some(false) => return Ok(Some(false)),
                    None => answer = None,
                }
            }
            Ok(answer)
        })
    }

    /// Whether the outermost form of a normal term is that of its value.
    pub(in crate::types) fn is_known(&self, value: Term) -> bool {
        match self[value] {
            Node::Characters(_) => true,
            Node::Term(form, _) => matches!(
                form,
                Form::Int(_)
                    | Form::Float(_)
                    | Form::Construct(_)
                    | Form::Tuple
                    | Form::Array
                    | Form::Record
                    | Form::Lambda(_)
                    | Form::Corec(_)
                    | Form::Local(_)
                    | Form::Dispatch(_)
                    | Form::Global(Global::Function(_))
            ),
            _ => false,
        }
    }

    /// Runs the body of a `corec fn` whose result is matched.
    fn force(&mut self, mut value: Term) -> Answer<Term> {
        while let Node::Term(Form::Call, parts) = self[value].clone()
            && let callee = self.definition_of(parts[0])
            && let Node::Term(Form::Corec(_), body) = self[callee].clone()
            && let Outcome::Value(forced) = self.run(body[0], &[&parts[1..]], false)?
        {
            self.spend(1)?;
            value = forced;
        }
        Ok(value)
    }

    /// The type of the arm that a [`Node::Case`] takes, if that is known.
    pub(in crate::types) fn choose_arm(&mut self, case: Type) -> Answer<Option<Type>> {
        let parts = self[case].parts();
        let Outcome::Value(scrutinee) = self.outcome(parts[0])? else { return Ok(None) };
        Ok(match self.choose(scrutinee, &parts[1..], &[])? {
            Choice::Arm(body, bound) => Some(self.fill(body, &[&bound])),
            Choice::None(_) => None,
        })
    }

    /// Chooses arms until the type is no `case`.
    pub(in crate::types) fn choose_arms(&mut self, mut ty: Type) -> Answer<Option<Type>> {
        while let Node::Case(_) = self[ty] {
            let Some(chosen) = self.choose_arm(ty)? else { return Ok(None) };
            ty = chosen;
        }
        Ok(Some(ty))
    }

    pub(in crate::types) fn normalise_stuck_case(&mut self, case: Type) -> Answer<Type> {
        let mut parts = self[case].parts();
        parts[0] = self.evaluate(parts[0])?;
        Ok(self.rebuild(case, &parts))
    }

    /// The types of the arms of two stuck `case`s, side by side, if they differ in nothing else.
    pub(in crate::types) fn pair_arms(&mut self, a: Type, b: Type) -> Option<Vec<(Type, Type)>> {
        let (left, right) = (self[a].parts(), self[b].parts());
        if left.len() != right.len() || left[0] != right[0] {
            return None;
        }
        let mut pairs = Vec::new();
        for (&left, &right) in left.iter().zip(&right).skip(1) {
            let variables = self.bound_values(left);
            let (left, right) = (self[left].parts(), self[right].parts());
            if left[0] != right[0] {
                return None;
            }
            pairs.push((self.fill(left[2], &[&variables]), self.fill(right[2], &[&variables])));
        }
        Some(pairs)
    }
}
