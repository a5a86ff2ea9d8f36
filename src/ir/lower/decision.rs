//! Decision trees (Maranget, "Compiling Pattern Matching to Good Decision Trees"), which turn into
//! backtracking automata (Augustsson, "Compiling Pattern Matching") where copying rows would gain
//! nothing or the budget is spent.
//!
//! A row is a list of checks. The first check of the first row is asked, and each answer goes on with
//! the rows that allow it. For the rows `(A, _)`, `(_, X)`, `(B, Y)`, asking for the first component
//! gives `A: done`, `B: (_, X), (_, Y)` and `other: (_, X)`. Since checks are asked in the order in
//! which they are written, codata is forced just as if the arms were tried one by one.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{head::Heads, *};
use crate::{
    stack::grow,
    types::{Extent, Outline, Shape},
};

/// A match may copy this many checks, and this many more for each that it starts with.
const COPY_BUDGET: (usize, usize) = (400, 4);
/// The same, for the checks that it reads while looking ahead.
const SCAN_BUDGET: (usize, usize) = (20_000, 40);

/// A part of the value that is matched.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Occurrence(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Access {
    Field(ConstructorId, u32),
    /// Of a tuple with that many components.
    Component(usize, u32),
    Label(Name),
    /// The cell of a value of that codatatype; any other value, as it is.
    Forced(TypeDeclarationId),
    /// The variable at that place among those of a regular pattern, which the list matches.
    Captured(term::PatternId, usize),
    /// The same value, with that opaque type seen as its cells.
    Opened(TypeDeclarationId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Head,
    Has(LabelId),
    Is(Type),
    /// Always passes, and makes the place available.
    Force,
    /// An or-pattern that is matched on its own: an index into [`Match::choices`].
    Choice(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Answer {
    Yes,
    Int(i64),
    String(Name),
    Shape(Shape),
}

#[derive(Clone)]
pub(super) struct Check {
    pub place: Occurrence,
    pub question: Question,
    /// Those that pass.
    pub answers: Rc<[Answer]>,
}

#[derive(Clone, Default)]
pub(super) struct Row {
    pub checks: VecDeque<Check>,
    pub bindings: Vec<(VariableId, Occurrence)>,
    pub leaf: usize,
}

#[derive(Clone)]
pub(super) struct Choice {
    pub alternatives: Vec<Row>,
    /// Where the variables are, whichever alternative bound them.
    pub outputs: Vec<(VariableId, Occurrence)>,
    pub forces: bool,
}

struct Leaf {
    /// Takes the values of `variables`.
    block: BlockId,
    variables: Vec<(VariableId, Type)>,
    /// Where matching goes on if a guard fails. A row that has one is never copied.
    resume: Option<BlockId>,
}

struct Part {
    origin: Option<(Occurrence, Access)>,
    ty: Type,
    /// Set while the code that is being written comes after the load.
    value: Option<Operand>,
}

pub(super) struct Match<'a, 'p> {
    pub lowering: &'a mut Lowering<'p>,
    pub choices: Vec<Choice>,
    /// Whether or-patterns may become several rows.
    pub may_expand: bool,
    span: Span,
    parts: Vec<Part>,
    places: FxHashMap<(Occurrence, Access), Occurrence>,
    loaded: Vec<Occurrence>,
    leaves: Vec<Leaf>,
    copies_left: usize,
    scans_left: usize,
}

impl<'a, 'p> Match<'a, 'p> {
    pub fn new(lowering: &'a mut Lowering<'p>, span: Span) -> Self {
        Match {
            lowering,
            choices: Vec::new(),
            may_expand: false,
            span,
            parts: Vec::new(),
            places: FxHashMap::default(),
            loaded: Vec::new(),
            leaves: Vec::new(),
            copies_left: COPY_BUDGET.0,
            scans_left: SCAN_BUDGET.0,
        }
    }

    /// A place that is not part of another.
    pub fn loose(&mut self, ty: Type) -> Occurrence {
        self.parts.push(Part { origin: None, ty, value: None });
        Occurrence(self.parts.len() - 1)
    }

    pub fn root(&mut self, value: Operand, ty: Type) -> Occurrence {
        let place = self.loose(ty);
        self.parts[place.0].value = Some(value);
        place
    }

    pub fn part(&mut self, whole: Occurrence, access: Access) -> Occurrence {
        if let Some(&place) = self.places.get(&(whole, access)) {
            return place;
        }
        let (program, whole_type) = (self.lowering.program, self.type_at(whole));
        let types = &mut *self.lowering.types;
        let ty = match access {
            Access::Field(constructor, _) if matches!(program[constructor].owner, Owner::Codata(_)) => {
                Ok(Type::ANY)
            }
            Access::Field(constructor, index) => types
                .cell_fields(whole_type, constructor, program[constructor].arity)
                .map(|fields| fields[index as usize]),
            Access::Component(arity, index) => {
                types.tuple_fields(whole_type, arity).map(|fields| fields[index as usize])
            }
            Access::Label(label) => types.record_field(whole_type, label).map(|field| field.ty),
            Access::Forced(_) => Ok(whole_type),
            Access::Captured(..) => Ok(Type::ANY),
            Access::Opened(declaration) => {
                let arity = program[declaration].parameters.len();
                types.nominal_cells(whole_type, declaration, arity).map(|cells| {
                    let all = types.nominal(declaration, &vec![Type::ANY; arity]);
                    let others = types.difference(whole_type, all);
                    types.union(others, cells)
                })
            }
        };
        let place = self.loose(ty.unwrap_or(Type::ANY));
        self.parts[place.0].origin = Some((whole, access));
        self.places.insert((whole, access), place);
        place
    }

    pub fn type_at(&self, place: Occurrence) -> Type {
        self.parts[place.0].ty
    }

    pub fn outline_at(&mut self, place: Occurrence) -> Arc<Outline> {
        let outline = self.lowering.types.outline(self.type_at(place));
        let Some((_, Access::Forced(declaration))) = self.parts[place.0].origin else { return outline };
        let mut forced = Outline::clone(&outline);
        if !forced.other_shapes {
            forced.shapes.retain(|&(shape, _)| shape != Shape::Nominal(declaration));
            let constructors = self.lowering.codata_constructors(declaration);
            forced.shapes.extend(constructors.map(|constructor| (Shape::Cell(constructor), Extent::All)));
            forced.shapes.sort_by_key(|&(shape, _)| shape);
        }
        Arc::new(forced)
    }

    /// A place for rows to lead to, and the block that they jump to.
    pub fn leaf(&mut self, variables: Vec<VariableId>, resume: Option<BlockId>) -> (usize, BlockId) {
        let typed = variables.into_iter().map(|variable| (variable, self.lowering.variable_type(variable)));
        self.typed_leaf(typed.collect(), resume)
    }

    fn typed_leaf(
        &mut self,
        variables: Vec<(VariableId, Type)>,
        resume: Option<BlockId>,
    ) -> (usize, BlockId) {
        let block = self.lowering.new_block();
        for &(_, ty) in &variables {
            self.lowering.typed_parameter(block, ty);
        }
        self.leaves.push(Leaf { block, variables, resume });
        (self.leaves.len() - 1, block)
    }

    /// Writes the tests, which ends the current block. Without `fail`, some row is sure to match.
    pub fn decide(&mut self, rows: VecDeque<Row>, fail: Option<BlockId>) {
        let checks: usize = rows.iter().map(|row| row.checks.len() + 1).sum();
        self.copies_left += COPY_BUDGET.1 * checks;
        self.scans_left += SCAN_BUDGET.1 * checks;
        self.branch(rows, fail);
    }

    fn branch(&mut self, rows: VecDeque<Row>, fail: Option<BlockId>) {
        let mark = self.loaded.len();
        grow(|| self.run(rows, fail));
        self.forget_since(mark);
    }

    fn forget_since(&mut self, mark: usize) {
        self.loaded.drain(mark..).for_each(|place| self.parts[place.0].value = None);
    }

    fn run(&mut self, mut rows: VecDeque<Row>, fail: Option<BlockId>) {
        loop {
            let must_match = fail.is_none() && rows.len() == 1;
            let Some(first) = rows.front_mut() else {
                return self
                    .lowering
                    .end(fail.map_or(Terminator::Unreachable, |fail| Terminator::Jump(fail, Vec::new())));
            };
            let resume = self.leaves[first.leaf].resume;
            let Some(check) = first.checks.front().cloned() else {
                self.reach_leaf(first);
                let Some(resume) = resume else { return };
                self.lowering.enter(resume);
                rows.pop_front();
                continue;
            };
            let count = match check.question {
                Question::Force => {
                    first.checks.pop_front();
                    self.load(check.place);
                    continue;
                }
                Question::Choice(_) => 1,
                _ if must_match && resume.is_none() => {
                    first.checks.pop_front();
                    continue;
                }
                _ => self.rows_to_split(&rows, &check),
            };
            // The rows that are left start from here, where they can use what is loaded by now.
            let value = self.load(check.place);
            let taken: Vec<Row> = rows.drain(..count).collect();
            let next = (!rows.is_empty()).then(|| self.lowering.new_block());
            match check.question {
                Question::Choice(index) => self.choose(index, taken, next.or(fail)),
                _ => self.ask(&check, value, taken, next.or(fail)),
            }
            let Some(next) = next else { return };
            self.lowering.enter(next);
        }
    }

    /// Where the row has the same question as `check`, unless it forces codata before that.
    fn position_in(&self, row: &Row, check: &Check) -> Option<usize> {
        let forces = |other: &Check| match other.question {
            Question::Force => self.parts[other.place.0].value.is_none(),
            Question::Choice(index) => self.choices[index].forces,
            _ => false,
        };
        let mut before_forcing = row.checks.iter().take_while(|other| !forces(other));
        before_forcing.position(|other| other.place == check.place && other.question == check.question)
    }

    /// How many rows take part in the switch for `check`. The others are tried if none of those matches.
    fn rows_to_split(&mut self, rows: &VecDeque<Row>, check: &Check) -> usize {
        let is_guarded = |row: &Row| self.leaves[row.leaf].resume.is_some();
        let answer_count = |row: &Row| self.position_in(row, check).map(|at| row.checks[at].answers.len());
        let uncopied =
            rows.iter().take_while(|row| answer_count(row).is_some_and(|count| count <= 1)).count();
        if uncopied == rows.len() || (uncopied == 0 && is_guarded(&rows[0])) || self.scans_left == 0 {
            return uncopied.max(1);
        }

        let mut answers = FxHashSet::default();
        let (mut end, mut last_asking, mut scanned) = (0, 0, 0);
        for row in rows {
            let position = self.position_in(row, check);
            scanned += row.checks.len() + 1;
            if is_guarded(row) && answer_count(row).is_none_or(|count| count > 1) {
                break;
            }
            end += 1;
            if let Some(position) = position {
                answers.extend(row.checks[position].answers.iter().copied());
                last_asking = end;
            } else if row.checks.is_empty() {
                break;
            }
        }
        // Later rows gain nothing from being copied into each branch if they ask about other places.
        let asked: FxHashSet<Occurrence> =
            rows.range(..last_asking).flat_map(|row| &row.checks).map(|c| c.place).collect();
        if !rows.range(last_asking..end).flat_map(|row| &row.checks).any(|other| asked.contains(&other.place))
        {
            end = last_asking;
        }
        let extra_copies =
            |row: &Row| answer_count(row).map_or(answers.len(), |count| count.min(end).saturating_sub(1));
        let copies: usize = rows.range(..end).map(|row| extra_copies(row) * row.checks.len()).sum();
        self.scans_left = self.scans_left.saturating_sub(scanned);
        match self.copies_left.checked_sub(copies) {
            Some(left) => {
                self.copies_left = left;
                end
            }
            None => uncopied.max(1),
        }
    }

    fn ask(&mut self, check: &Check, value: Operand, mut rows: Vec<Row>, fail: Option<BlockId>) {
        let mut allowing: std::collections::BTreeMap<Answer, Vec<usize>> = Default::default();
        let mut indifferent = Vec::new();
        for (index, row) in rows.iter_mut().enumerate() {
            match self.position_in(row, check).and_then(|position| row.checks.remove(position)) {
                Some(own) => {
                    own.answers.iter().for_each(|&answer| allowing.entry(answer).or_default().push(index))
                }
                None => indifferent.push(index),
            }
        }
        // Answers that leave the same rows share their code.
        let otherwise = self.lowering.new_block();
        let mut branches = Vec::new();
        let mut blocks: FxHashMap<Vec<usize>, BlockId> = FxHashMap::default();
        let mut heads = Heads::all_to(otherwise);
        let mut yes = otherwise;
        for (answer, mut members) in allowing {
            members.extend_from_slice(&indifferent);
            members.sort_unstable();
            members.dedup();
            let block = *blocks.entry(members).or_insert_with_key(|members| {
                branches.push((self.lowering.new_block(), members.clone()));
                branches[branches.len() - 1].0
            });
            match answer {
                Answer::Yes => yes = block,
                Answer::Int(number) => heads.ints.push((number, number, block)),
                Answer::String(text) => heads.strings.push((text, block)),
                Answer::Shape(shape) => heads.shapes.push((shape, block)),
            }
        }
        match check.question {
            Question::Has(label) => {
                let test = Test::HasField(self.lowering.tagged(value), label);
                self.lowering.end(Terminator::Branch(test, yes, otherwise));
            }
            Question::Is(tested) => {
                self.lowering.test_type(value, self.type_at(check.place), tested, self.span, yes, otherwise);
            }
            _ => {
                let (known, site) = (self.outline_at(check.place), self.lowering.site(self.span));
                self.lowering.branch_on_head(value, &known, heads, site);
            }
        }

        branches.push((otherwise, indifferent));
        let mut uses = vec![0; rows.len()];
        branches.iter().flat_map(|(_, members)| members).for_each(|&index| uses[index] += 1);
        for (block, members) in branches {
            let take = |index: usize| {
                uses[index] -= 1;
                if uses[index] == 0 { std::mem::take(&mut rows[index]) } else { rows[index].clone() }
            };
            let members = members.into_iter().map(take).collect();
            self.lowering.enter(block);
            self.branch(members, fail);
        }
    }

    fn choose(&mut self, index: usize, mut row: Vec<Row>, fail: Option<BlockId>) {
        let Choice { alternatives, outputs, .. } = self.choices[index].clone();
        // The variables have their types only once the rest of the row has matched too.
        let (leaf, block) =
            self.typed_leaf(outputs.iter().map(|&(variable, _)| (variable, Type::ANY)).collect(), None);
        self.branch(alternatives.into_iter().map(|row| Row { leaf, ..row }).collect(), fail);
        self.lowering.enter(block);
        let mark = self.loaded.len();
        for (index, (_, place)) in outputs.into_iter().enumerate() {
            self.remember(place, self.lowering.code.function[block].parameters[index].into());
        }
        row[0].checks.pop_front();
        self.branch(row.into(), fail);
        self.forget_since(mark);
    }

    fn reach_leaf(&mut self, row: &Row) {
        let places: FxHashMap<VariableId, Occurrence> = row.bindings.iter().copied().collect();
        let Leaf { block, ref variables, .. } = self.leaves[row.leaf];
        let mut arguments = Vec::new();
        for (variable, ty) in variables.clone() {
            let place = places[&variable];
            let is_fresh = self.parts[place.0].value.is_none();
            let value = self.load(place);
            if is_fresh {
                self.lowering.describe(value, ty);
            }
            arguments.push(value);
        }
        self.lowering.jump(block, &arguments);
    }

    fn remember(&mut self, place: Occurrence, value: Operand) -> Operand {
        self.parts[place.0].value = Some(value);
        self.loaded.push(place);
        value
    }

    fn load(&mut self, place: Occurrence) -> Operand {
        let Part { origin, ty, value } = self.parts[place.0];
        let (None, Some((whole, access))) = (value, origin) else { return value.unwrap_or(Operand::Unit) };
        let object = grow(|| self.load(whole));
        let object = self.lowering.tagged(object);
        let value = match access {
            Access::Field(_, index) => {
                self.lowering.emit_typed(Op::Load(Container::Cell, object, index), ty, SiteId::NONE)
            }
            Access::Component(_, index) => {
                self.lowering.emit_typed(Op::Load(Container::Tuple, object, index), ty, SiteId::NONE)
            }
            Access::Label(label) => self.lowering.field(object, self.type_at(whole), label, ty),
            Access::Opened(_) => object,
            Access::Forced(declaration) => self.lowering.force(object, declaration, self.span),
            Access::Captured(pattern, index) => {
                let values = self.lowering.captures(pattern, object, self.type_at(whole));
                for (other, &value) in values.iter().enumerate().filter(|&(other, _)| other != index) {
                    let other = self.part(whole, Access::Captured(pattern, other));
                    self.remember(other, value);
                }
                values[index]
            }
        };
        self.remember(place, value)
    }
}

impl Lowering<'_> {
    pub(super) fn force(&mut self, value: Operand, declaration: TypeDeclarationId, span: Span) -> Operand {
        let (site, class) = (self.site(span), Class::Suspension(Some(self.codatatype(declaration))));
        self.joined(Type::ANY, |this, join| {
            this.when(Test::Is(class, value), |this| {
                let (again, first) =
                    (this.new_block(), this.emit_at(Op::ForceBegin(value), Repr::Tagged, site));
                let state = this.parameter(again, Repr::Tagged);
                this.jump(again, &[first]);
                this.enter(again);
                this.when(Test::Is(Class::Function(0), state), |this| {
                    let result =
                        this.emit_at(Op::Call(Callee::Closure(state), Vec::new()), Repr::Tagged, site);
                    let next = this.emit_at(Op::ForceFinish(value, result), Repr::Tagged, site);
                    this.end_at(Terminator::Jump(again, vec![next]), site);
                });
                this.send(state, join);
            });
            this.send(value, join);
        })
    }
}
