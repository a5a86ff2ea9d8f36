//! Plans `is` tests as deterministic top-down tree automata (Xu, ch. 12).
//!
//! A state sorts the values of a known type into disjoint classes. It looks at the head of the value and
//! then at each field that matters, once: the types that the candidate products have for that field are
//! cut into disjoint pieces, another state finds the piece, and only the products that hold it are left.
//! For `(Int, A) | (1.., B)` the first field falls into `..=0`, which leaves `A`, or `1..`, which leaves
//! `A | B`. So no part of a value is visited twice.
//!
//! The other fields of a record are one more column, as the list of their values: `..: T` asks that it be a `List[T]`.

use rustc_hash::FxHashSet;

use super::{head::Heads, typed::has_strings, *};
use crate::{
    stack::grow,
    types::{Extent, Limit, Outline, RecordCase, Shape},
};

/// The most states for one test.
const MAX_STATES: usize = 5_000;
/// The most comparisons of types for one test.
const MAX_WORK: usize = 5_000_000;
/// After this many states, static types lose their literals; a long literal would take a state for each
/// element.
const PRECISE_STATES: usize = 200;
/// Beyond this many pairs of products, the fields of the static type are no longer told apart.
const MAX_PAIRS: usize = 4096;

pub(super) type Outcome = usize;
pub(super) type StateId = usize;
pub(super) type StepId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub known: Type,
    /// Closed and disjoint.
    pub classes: Vec<(Type, Outcome)>,
    pub otherwise: Outcome,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Column {
    Field(Container, u32),
    Label(Name),
    /// The fields that have none of the labels with this index in [`Plan::label_sets`].
    Others(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Done(Outcome),
    /// The outcome of the state for that field is the outcome here.
    Last(Column, StateId),
    /// The outcome of the state for that field is an index into the steps.
    Look(Column, StateId, Vec<StepId>),
    /// If the record has the label, and if not.
    Has(Name, StepId, StepId),
    /// If the function, of that arity, is in the type, and if not.
    Function(usize, Type, StepId, StepId),
}

pub(super) enum Failure {
    TooLarge,
    /// The answer depends on the parameters of a codatatype or an opaque type.
    NeedsTypeArguments,
}

impl From<Limit> for Failure {
    fn from(_: Limit) -> Failure {
        Failure::TooLarge
    }
}

/// What one field holds, and whether it may be absent.
type Component = (Type, bool);

/// What is left to find out about the fields of a tuple, cell or record.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Residue {
    columns: Vec<Column>,
    rows: Vec<(Vec<Component>, Outcome)>,
    known: Vec<Vec<Component>>,
    otherwise: Outcome,
}

#[derive(Default)]
pub(super) struct Plan {
    pub states: Vec<State>,
    /// For each state that has been planned.
    pub heads: Vec<Heads<StepId>>,
    pub steps: Vec<Step>,
    pub label_sets: Vec<Vec<Name>>,
    state_ids: FxHashMap<State, StateId>,
    step_ids: FxHashMap<Step, StepId>,
    residues: FxHashMap<Residue, StepId>,
}

pub(super) struct Planner<'a> {
    program: &'a Program,
    types: &'a mut Types,
    plan: &'a mut Plan,
    first_state: StateId,
    work: usize,
}

impl Plan {
    /// Plans `state` and all that it leads to.
    pub fn add(&mut self, program: &Program, types: &mut Types, state: State) -> Result<StateId, Failure> {
        let mut planner = Planner { program, types, first_state: self.states.len(), plan: self, work: 0 };
        let root = planner.state(state)?;
        while let Some(state) = planner.plan.states.get(planner.plan.heads.len()).cloned() {
            let heads = planner.heads(&state)?;
            planner.plan.heads.push(heads);
        }
        Ok(root)
    }
}

impl Planner<'_> {
    fn state(&mut self, mut state: State) -> Result<StateId, Failure> {
        let count = self.plan.states.len() - self.first_state;
        if count > MAX_STATES {
            return Err(Failure::TooLarge);
        } else if count > PRECISE_STATES {
            state.known = self.types.widen_literals(state.known);
        }
        state.known = self.types.simplify(state.known)?;
        for (class, _) in &mut state.classes {
            *class = self.types.simplify(*class)?;
        }
        Ok(*self.plan.state_ids.entry(state).or_insert_with_key(|state| {
            self.plan.states.push(state.clone());
            self.plan.states.len() - 1
        }))
    }

    fn step(&mut self, step: Step) -> StepId {
        *self.plan.step_ids.entry(step).or_insert_with_key(|step| {
            self.plan.steps.push(step.clone());
            self.plan.steps.len() - 1
        })
    }

    fn spend(&mut self) -> Result<(), Failure> {
        self.work += 1;
        if self.work > MAX_WORK { Err(Failure::TooLarge) } else { Ok(()) }
    }

    fn overlap(&mut self, left: Type, right: Type) -> Result<bool, Failure> {
        self.spend()?;
        Ok(!self.types.is_disjoint(left, right)?)
    }

    /// An outline that is known not to stand for a search that gave up.
    fn outline(&mut self, ty: Type) -> Result<std::sync::Arc<Outline>, Failure> {
        let ty = self.types.simplify(ty)?;
        Ok(self.types.outline(ty))
    }

    fn heads(&mut self, state: &State) -> Result<Heads<StepId>, Failure> {
        let classified = self.types.union_all(state.classes.iter().map(|&(class, _)| class));
        let rest = self.types.difference(state.known, classified);
        let mut parts = vec![(Type::NEVER, state.otherwise, self.outline(rest)?)];
        for &(class, outcome) in &state.classes {
            let arriving = self.types.intersection(state.known, class);
            parts.push((class, outcome, self.outline(arriving)?));
        }

        let owner =
            |holds: &dyn Fn(&Outline) -> bool| parts.iter().find(|part| holds(&part.2)).map(|part| part.1);
        let otherwise = owner(&|outline| outline.other_shapes).unwrap_or(state.otherwise);
        let mut heads = Heads::all_to(self.step(Step::Done(otherwise)));
        heads.floats = self.step(Step::Done(owner(&|outline| outline.floats).unwrap_or(otherwise)));
        let other_strings = owner(&|outline| outline.other_strings).or_else(|| owner(&has_strings));
        heads.other_strings = self.step(Step::Done(other_strings.unwrap_or(otherwise)));
        let mut shapes: std::collections::BTreeMap<Shape, Vec<usize>> = Default::default();
        for (index, (_, outcome, outline)) in parts.iter().enumerate() {
            let done = self.step(Step::Done(*outcome));
            heads.ints.extend(outline.ints.iter().map(|&(low, high)| (low, high, done)));
            if !outline.other_strings && done != heads.other_strings {
                heads.strings.extend(outline.strings.iter().map(|&text| (text, done)));
            }
            for &(shape, extent) in &outline.shapes {
                shapes.entry(shape).or_default().extend((extent != Extent::None).then_some(index));
            }
        }
        for (shape, candidates) in shapes {
            let step = match candidates[..] {
                [] => continue,
                [only] => self.step(Step::Done(parts[only].1)),
                [first, ref others @ ..] if let Shape::Function(arity) = shape => {
                    let otherwise = self.step(Step::Done(parts[first].1));
                    others.iter().rfold(otherwise, |otherwise, &index| {
                        let done = self.step(Step::Done(parts[index].1));
                        self.step(Step::Function(arity, parts[index].0, done, otherwise))
                    })
                }
                _ => {
                    let classes =
                        candidates.iter().filter(|&&index| index > 0).map(|&i| (parts[i].0, parts[i].1));
                    let residue = self.residue(state, shape, &classes.collect::<Vec<_>>())?;
                    self.resolve(residue)?
                }
            };
            heads.shapes.push((shape, step));
        }
        Ok(heads)
    }

    fn residue(
        &mut self,
        state: &State,
        shape: Shape,
        classes: &[(Type, Outcome)],
    ) -> Result<Residue, Failure> {
        let (container, arity) = match shape {
            Shape::Function(_) | Shape::Nominal(_) => return Err(Failure::NeedsTypeArguments),
            Shape::Record => return self.record_residue(state, classes),
            Shape::Tuple(arity) => (Container::Tuple, arity),
            Shape::Cell(constructor) => (Container::Cell, self.program[constructor].arity),
        };
        let present = |fields: Vec<Type>| fields.into_iter().map(|ty| (ty, false)).collect::<Vec<_>>();
        let mut rows = Vec::new();
        for &(class, outcome) in classes {
            rows.extend(
                self.types.products(class, shape, arity)?.into_iter().map(|row| (present(row), outcome)),
            );
        }
        let known = self.types.products(state.known, shape, arity)?.into_iter().map(present).collect();
        let columns = (0..arity as u32).map(|index| Column::Field(container, index)).collect();
        Ok(Residue { columns, rows, known, otherwise: state.otherwise })
    }

    fn record_residue(&mut self, state: &State, classes: &[(Type, Outcome)]) -> Result<Residue, Failure> {
        let mut cases = Vec::new();
        for &(class, outcome) in classes {
            cases.extend(self.types.records(class)?.into_iter().map(|case| (case, outcome)));
        }
        let mut labels: Vec<Name> =
            cases.iter().flat_map(|(case, _)| &case.fields).map(|field| field.label).collect();
        labels.sort_unstable();
        labels.dedup();
        let needs_others = cases.iter().any(|(case, _)| case.rest != Type::ANY || !case.escapes.is_empty());
        if needs_others {
            // All cases must mean the same by "other".
            cases.clear();
            for &(class, outcome) in classes {
                cases.extend(
                    self.types.records_listing(class, &labels)?.into_iter().map(|case| (case, outcome)),
                );
            }
        }
        let known = self.types.records(state.known)?;
        let mut components = |case: &RecordCase| {
            let listed =
                labels.iter().map(|&label| case.field(label)).map(|field| (field.ty, field.optional));
            listed.chain(needs_others.then(|| (others(self.types, case, &labels), false))).collect::<Vec<_>>()
        };
        let rows = cases.iter().map(|(case, outcome)| (components(case), *outcome)).collect();
        // An escape of the static type may lie under one of the labels.
        let known =
            known.into_iter().map(|case| components(&RecordCase { escapes: Vec::new(), ..case })).collect();
        let mut columns: Vec<_> = labels.iter().map(|&label| Column::Label(label)).collect();
        if needs_others {
            columns.push(Column::Others(self.plan.label_sets.len()));
            self.plan.label_sets.push(labels);
        }
        Ok(Residue { columns, rows, known, otherwise: state.otherwise })
    }

    /// The union of what the static type says of one column.
    fn known_at(&mut self, residue: &Residue, column: usize) -> Component {
        let ty = self.types.union_all(residue.known.iter().map(|row| row[column].0));
        (ty, residue.known.iter().any(|row| row[column].1))
    }

    fn rows_overlap(&mut self, left: &[Component], right: &[Component]) -> Result<bool, Failure> {
        for (left, right) in left.iter().zip(right) {
            if !(left.1 && right.1 || self.overlap(left.0, right.0)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn resolve(&mut self, mut residue: Residue) -> Result<StepId, Failure> {
        residue.rows.sort_unstable();
        residue.rows.dedup();
        residue.known.sort_unstable();
        residue.known.dedup();
        if residue.rows.len() * residue.known.len() > MAX_PAIRS {
            residue.known =
                vec![(0..residue.columns.len()).map(|column| self.known_at(&residue, column)).collect()];
        }
        if let Some(&step) = self.plan.residues.get(&residue) {
            return Ok(step);
        }
        let step = grow(|| self.resolve_anew(residue.clone()))?;
        self.plan.residues.insert(residue, step);
        Ok(step)
    }

    fn resolve_anew(&mut self, mut residue: Residue) -> Result<StepId, Failure> {
        for row in std::mem::take(&mut residue.rows) {
            for known in &residue.known {
                if self.rows_overlap(&row.0, known)? {
                    residue.rows.push(row);
                    break;
                }
            }
        }
        let known: Vec<_> =
            (0..residue.columns.len()).map(|column| self.known_at(&residue, column)).collect();
        let mut open = vec![false; known.len()];
        for (row, outcome) in &residue.rows {
            let mut covers = true;
            for (column, (own, known)) in row.iter().zip(&known).enumerate() {
                self.spend()?;
                if (known.1 && !own.1) || !self.types.is_subtype(known.0, own.0)? {
                    (open[column], covers) = (true, false);
                }
            }
            if covers {
                return Ok(self.step(Step::Done(*outcome)));
            }
        }
        // Fields that their heads settle go first: they are quick, and leave a deep one for last.
        let mut best = None;
        for column in (0..open.len()).filter(|&column| open[column]) {
            let mut outlines = residue.rows.iter().map(|(row, _)| self.types.outline(row[column].0));
            if outlines.all(|outline| outline.is_settled_by_heads()) {
                best = Some(column);
                break;
            }
            best.get_or_insert(column);
        }
        match best {
            Some(column) => self.examine(&residue, column, known[column]),
            None => Ok(self.step(Step::Done(residue.otherwise))),
        }
    }

    /// What is left when `column` is known to be in `piece`, or to be absent.
    fn narrow(&mut self, residue: &Residue, column: usize, piece: Option<Type>) -> Result<StepId, Failure> {
        let mut narrowed =
            Residue { rows: Vec::new(), known: Vec::new(), columns: residue.columns.clone(), ..*residue };
        narrowed.columns.remove(column);
        let (known, arriving) = (self.known_at(residue, column).0, piece.unwrap_or(Type::NEVER));
        let arriving = self.types.intersection(known, arriving);
        let mut rest_of = |row: &[Component]| -> Result<_, Failure> {
            let fits = if piece.is_some() { self.overlap(arriving, row[column].0)? } else { row[column].1 };
            Ok(fits.then(|| [&row[..column], &row[column + 1..]].concat()))
        };
        for (row, outcome) in &residue.rows {
            narrowed.rows.extend(rest_of(row)?.map(|rest| (rest, *outcome)));
        }
        for row in &residue.known {
            narrowed.known.extend(rest_of(row)?);
        }
        self.resolve(narrowed)
    }

    /// Disjoint closed types that cover `known`, each inside or outside each row's type for the column
    /// as far as `known` goes. The first is outside as many as it can be.
    fn pieces(&mut self, residue: &Residue, column: usize, known: Type) -> Result<Vec<Type>, Failure> {
        let mut pieces = vec![Type::ANY];
        let mut seen = FxHashSet::default();
        for own in residue.rows.iter().map(|(row, _)| row[column].0).filter(|&own| seen.insert(own)) {
            let (inside, outside) = (self.types.intersection(known, own), self.types.difference(known, own));
            for index in 0..pieces.len() {
                let piece = pieces[index];
                if self.overlap(piece, inside)? && self.overlap(piece, outside)? {
                    let (within, without) =
                        (self.types.intersection(piece, own), self.types.difference(piece, own));
                    pieces[index] = self.types.simplify(without)?;
                    pieces.push(self.types.simplify(within)?);
                }
            }
        }
        Ok(pieces)
    }

    fn examine(
        &mut self,
        residue: &Residue,
        column: usize,
        (known, optional): Component,
    ) -> Result<StepId, Failure> {
        let access = residue.columns[column];
        let mut nexts: Vec<StepId> = Vec::new();
        let mut members: Vec<Vec<Type>> = Vec::new();
        for piece in self.pieces(residue, column, known)? {
            let next = self.narrow(residue, column, Some(piece))?;
            match nexts.iter().position(|&other| other == next) {
                Some(index) => members[index].push(piece),
                None => {
                    nexts.push(next);
                    members.push(vec![piece]);
                }
            }
        }
        let done = |&next: &StepId| {
            if let Step::Done(outcome) = self.plan.steps[next] { Some(outcome) } else { None }
        };
        let finals: Option<Vec<Outcome>> = nexts.iter().map(done).collect();
        let present = if let [only] = nexts[..] {
            only
        } else {
            let outcomes = finals.clone().unwrap_or_else(|| (0..nexts.len()).collect());
            let classes = members.into_iter().zip(&outcomes).skip(1);
            let classes = classes.map(|(pieces, &outcome)| (self.types.union_all(pieces), outcome)).collect();
            let state = self.state(State { known, classes, otherwise: outcomes[0] })?;
            self.step(if finals.is_some() {
                Step::Last(access, state)
            } else {
                Step::Look(access, state, nexts)
            })
        };
        let (Column::Label(label), true) = (access, optional) else { return Ok(present) };
        let absent = self.narrow(residue, column, None)?;
        Ok(if absent == present && !self.reads(present, access) {
            present
        } else {
            self.step(Step::Has(label, present, absent))
        })
    }

    fn reads(&self, step: StepId, column: Column) -> bool {
        matches!(self.plan.steps[step], Step::Last(own, _) | Step::Look(own, ..) if own == column)
    }
}

/// The lists of the values that such records have under other labels than these, which are sorted.
fn others(types: &mut Types, case: &RecordCase, labels: &[Name]) -> Type {
    let unlisted = case.fields.iter().filter(|field| labels.binary_search(&field.label).is_err());
    let element = types.union_all(unlisted.map(|field| field.ty).chain([case.rest]));
    case.escapes.iter().fold(types.list(element), |lists, &escape| {
        let outside = types.complement(escape);
        let without = types.list(outside);
        types.difference(lists, without)
    })
}
