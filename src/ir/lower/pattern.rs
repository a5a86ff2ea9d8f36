//! `case` and `let`: each pattern is flattened into a row of checks for a decision tree.

use super::{
    builder::Destination,
    decision::{Access, Answer, Check, Choice, Match, Occurrence, Question, Row},
    typed::has_strings,
    *,
};
use crate::{
    stack::grow,
    term::{Arm, ExprId, Node, PatternId, PatternKind},
    types::{Extent, Shape},
};

/// The most rows that the nested or-patterns of one arm are multiplied out into.
const MAX_EXPANSION: usize = 32;

impl Lowering<'_> {
    pub(super) fn case(&mut self, scrutinee: ExprId, arms: &[Arm], destination: Destination) {
        let (program, value, ty) = (self.program, self.expr(scrutinee), self.type_of(scrutinee));
        let mut matching = Match::new(self, program[scrutinee].span);
        let root = matching.root(value, ty);
        let mut rows = VecDeque::new();
        let mut bodies = Vec::new();
        for arm in arms {
            let forces = matching.forces(arm.pattern);
            // An arm that cannot match is still tried, and may force codata before it fails.
            let is_dead = !matching.lowering.is_reached(arm.guard.unwrap_or(arm.body));
            if is_dead && !forces {
                continue;
            }
            let variables = if is_dead { Vec::new() } else { program.pattern_variables(arm.pattern) };
            let resume = (arm.guard.is_some() || is_dead).then(|| matching.lowering.new_block());
            let (leaf, block) = matching.leaf(variables.clone(), resume);
            matching.may_expand = resume.is_none() && !forces;
            rows.extend(matching.rows(arm.pattern, root, leaf));
            if !is_dead {
                bodies.push((arm, block, variables, resume));
            }
        }
        matching.decide(rows, None);
        for (arm, block, variables, resume) in bodies {
            self.enter_leaf(block, &variables);
            if let (Some(guard), Some(resume)) = (arm.guard, resume) {
                let passed = self.new_block();
                self.deliver(guard, Destination::Branch(passed, resume));
                self.enter(passed);
            }
            self.deliver(arm.body, destination);
        }
    }

    /// `let`, with or without an `else`.
    pub(super) fn destructure(&mut self, pattern: PatternId, scrutinee: ExprId, otherwise: Option<ExprId>) {
        let (value, fail) = (self.expr(scrutinee), otherwise.map(|_| self.new_block()));
        self.match_value(pattern, value, self.type_of(scrutinee), fail);
        if let Some((otherwise, fail)) = otherwise.zip(fail) {
            let matched = self.code.block;
            self.enter(fail);
            self.expr(otherwise);
            self.end(Terminator::Unreachable);
            self.enter(matched);
        }
    }

    /// Goes on with the pattern's variables bound, or else at `fail`.
    pub(super) fn match_value(
        &mut self,
        pattern: PatternId,
        value: Operand,
        ty: Type,
        fail: Option<BlockId>,
    ) {
        let program = self.program;
        if let PatternKind::Bind(variable) = program[pattern].kind {
            return self.bind(variable, value);
        }
        let variables = program.pattern_variables(pattern);
        let mut matching = Match::new(self, program[pattern].span);
        let root = matching.root(value, ty);
        let (leaf, block) = matching.leaf(variables.clone(), None);
        let rows = matching.rows(pattern, root, leaf);
        matching.decide(rows.into(), fail);
        self.enter_leaf(block, &variables);
    }

    fn enter_leaf(&mut self, block: BlockId, variables: &[VariableId]) {
        self.enter(block);
        for (&variable, value) in variables.iter().zip(self.code.function[block].parameters.clone()) {
            self.bind(variable, value.into());
        }
    }
}

impl Match<'_, '_> {
    fn forces(&self, pattern: PatternId) -> bool {
        let (program, mut forces) = (self.lowering.program, false);
        program.walk(Node::Pattern(pattern), |node| {
            let Node::Pattern(pattern) = node else { return false };
            if let PatternKind::Construct(constructor, _) = program[pattern].kind {
                forces |= matches!(program[constructor].owner, Owner::Codata(_));
            }
            true
        });
        forces
    }

    fn rows(&mut self, pattern: PatternId, place: Occurrence, leaf: usize) -> Vec<Row> {
        let mut rows = vec![Row { leaf, ..Row::default() }];
        self.flatten(pattern, place, &mut rows);
        rows
    }

    /// The row that accepts values of these types, unless none can arrive.
    pub(super) fn row_of_types(&mut self, places: &[Occurrence], types: &[Type], leaf: usize) -> Option<Row> {
        let mut rows = vec![Row { leaf, ..Row::default() }];
        places.iter().zip(types).for_each(|(&place, &ty)| self.expect_type(place, ty, &mut rows));
        rows.pop()
    }

    /// Adds what `pattern` checks and binds to each of `rows`, in the order in which it is written.
    fn flatten(&mut self, pattern: PatternId, place: Occurrence, rows: &mut Vec<Row>) {
        let program = self.lowering.program;
        grow(|| match program[pattern].kind {
            PatternKind::Wildcard | PatternKind::Error(_) => {}
            PatternKind::Bind(variable) => {
                rows.iter_mut().for_each(|row| row.bindings.push((variable, place)))
            }
            PatternKind::As(inner, variable) => {
                rows.iter_mut().for_each(|row| row.bindings.push((variable, place)));
                self.flatten(inner, place, rows);
            }
            PatternKind::Int(number) => add(rows, place, Question::Head, vec![Answer::Int(number)]),
            PatternKind::String(text) => add(rows, place, Question::Head, vec![Answer::String(text)]),
            PatternKind::Is(inner, tested) => {
                self.flatten(inner, place, rows);
                self.expect_type(place, self.lowering.tested_type(tested), rows);
            }
            PatternKind::Construct(constructor, ref fields) => {
                let mut cell = place;
                if let Owner::Codata(declaration) = program[constructor].owner {
                    cell = self.part(place, Access::Forced(declaration));
                    add(rows, cell, Question::Force, Vec::new());
                } else if let Owner::Opaque(declaration) = program[constructor].owner {
                    cell = self.part(place, Access::Opened(declaration));
                }
                self.expect_shape(cell, Shape::Cell(constructor), rows);
                for (index, &field) in fields.iter().enumerate() {
                    self.flatten_part(field, cell, Access::Field(constructor, index as u32), rows);
                }
            }
            PatternKind::Tuple(ref components) => {
                self.expect_shape(place, Shape::Tuple(components.len()), rows);
                for (index, &component) in components.iter().enumerate() {
                    self.flatten_part(
                        component,
                        place,
                        Access::Component(components.len(), index as u32),
                        rows,
                    );
                }
            }
            PatternKind::Record(ref fields) => {
                self.expect_shape(place, Shape::Record, rows);
                let sure = self.lowering.sure_labels(self.type_at(place));
                for &(name, field) in fields {
                    let label = self.lowering.label(name);
                    if self.lowering.module.position(sure, label).is_none() {
                        add(rows, place, Question::Has(label), vec![Answer::Yes]);
                    }
                    self.flatten_part(field, place, Access::Label(name), rows);
                }
            }
            PatternKind::Regular(_) => {
                self.expect_type(place, self.lowering.pattern_type(pattern), rows);
                for (index, variable) in program.pattern_variables(pattern).into_iter().enumerate() {
                    let captured = self.part(place, Access::Captured(pattern, index));
                    rows.iter_mut().for_each(|row| row.bindings.push((variable, captured)));
                }
            }
            PatternKind::Or(ref alternatives) => self.flatten_choice(pattern, alternatives, place, rows),
        })
    }

    fn flatten_part(&mut self, pattern: PatternId, whole: Occurrence, access: Access, rows: &mut Vec<Row>) {
        if !matches!(self.lowering.program[pattern].kind, PatternKind::Wildcard) {
            let part = self.part(whole, access);
            self.flatten(pattern, part, rows);
        }
    }

    fn flatten_choice(
        &mut self,
        pattern: PatternId,
        choices: &[PatternId],
        place: Occurrence,
        rows: &mut Vec<Row>,
    ) {
        let alternatives: Vec<Row> = choices.iter().flat_map(|&choice| self.rows(choice, place, 0)).collect();
        let only_heads = alternatives.iter().all(|row| {
            let is_head = |check: &Check| check.question == Question::Head && check.place == place;
            row.bindings.is_empty() && row.checks.len() == 1 && is_head(&row.checks[0])
        });
        if only_heads {
            let answers = alternatives.iter().flat_map(|row| row.checks[0].answers.iter().copied());
            add(rows, place, Question::Head, answers.collect());
        } else if self.may_expand && (rows.len() == 1 || rows.len() * alternatives.len() <= MAX_EXPANSION) {
            let product = rows.iter().flat_map(|row| {
                alternatives.iter().map(move |alternative| {
                    let mut row = row.clone();
                    row.checks.extend(alternative.checks.iter().cloned());
                    row.bindings.extend_from_slice(&alternative.bindings);
                    row
                })
            });
            *rows = product.collect();
        } else {
            let variables = self.lowering.program.pattern_variables(pattern);
            let outputs: Vec<_> =
                variables.into_iter().map(|variable| (variable, self.loose(Type::ANY))).collect();
            rows.iter_mut().for_each(|row| row.bindings.extend_from_slice(&outputs));
            let forces = self.forces(pattern);
            self.choices.push(Choice { alternatives, outputs, forces });
            add(rows, place, Question::Choice(self.choices.len() - 1), Vec::new());
        }
    }

    fn expect_shape(&mut self, place: Occurrence, shape: Shape, rows: &mut [Row]) {
        let known = self.outline_at(place);
        let nothing_else =
            known.ints.is_empty() && !known.floats && !has_strings(&known) && !known.other_shapes;
        if !(nothing_else && matches!(known.shapes[..], [(only, _)] if only == shape)) {
            add(rows, place, Question::Head, vec![Answer::Shape(shape)]);
        }
    }

    /// Where the head of a value settles the test, it shares a switch with the patterns beside it.
    fn expect_type(&mut self, place: Occurrence, tested: Type, rows: &mut [Row]) {
        let known = self.type_at(place);
        let types = &mut *self.lowering.types;
        if types.is_subtype(known, tested) == Ok(true) {
            return;
        }
        let (passing, failing) = (types.intersection(known, tested), types.difference(known, tested));
        let (passing, failing) = (types.outline(passing), types.outline(failing));
        let by_head = !(passing.floats || passing.other_strings || passing.other_shapes)
            && passing.ints.iter().all(|(low, high)| low == high)
            && passing.shapes.iter().all(|&(shape, _)| failing.extent(shape) == Extent::None);
        if !by_head {
            return add(rows, place, Question::Is(tested), vec![Answer::Yes]);
        }
        let ints = passing.ints.iter().map(|&(number, _)| Answer::Int(number));
        let strings = passing.strings.iter().map(|&text| Answer::String(text));
        let shapes = passing.shapes.iter().map(|&(shape, _)| Answer::Shape(shape));
        add(rows, place, Question::Head, ints.chain(strings).chain(shapes).collect());
    }
}

fn add(rows: &mut [Row], place: Occurrence, question: Question, answers: Vec<Answer>) {
    let check = Check { place, question, answers: answers.into() };
    rows.iter_mut().for_each(|row| row.checks.push_back(check.clone()));
}
