//! Binds the variables of a regular pattern, in a list that is known to match it.
//!
//! Each state of the pattern's automaton is a block, which takes the first edge that can finish the list. Mostly
//! the element at hand tells which that is, or else whether it is the last. For the other patterns a pass from
//! the end of the list first notes, at each element, the states from which the rest can be finished.

use super::*;
use crate::{
    regular::{Action, Automaton, Scope, StateId, Step, Take, too_intricate},
    stack::grow,
    term::{PatternId, PatternKind, prelude},
    types::{Answer, Shape},
};

const NIL: Operand = Operand::Constructor(Tag::NIL);

/// The lists that are being made, last element first, and at [`Scope::Outer`] the variables themselves.
#[derive(Clone, Default)]
struct Registers {
    places: FxHashMap<(Scope, VariableId), usize>,
    values: Vec<Operand>,
}

impl Registers {
    fn add(&mut self, scope: Scope, variable: VariableId) {
        self.places.insert((scope, variable), self.values.len());
        self.values.push(NIL);
    }

    fn at(&mut self, scope: Scope, variable: VariableId) -> &mut Operand {
        &mut self.values[self.places[&(scope, variable)]]
    }
}

/// What must be known of the rest of the list before an edge is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lookahead {
    Nothing,
    IsEmpty(bool),
    /// That it can be finished from the edge's target, which is among the noted states at this place.
    Noted(usize),
}

/// An edge that some list of the subject's type takes.
struct Way {
    place: usize,
    /// The last needs no test, since the list is known to match.
    is_last: bool,
    lookahead: Lookahead,
}

struct Plan {
    automaton: Automaton,
    element: Type,
    /// For each state, the ways on from a list that has an element.
    ways: Vec<Vec<Way>>,
    noted: Vec<StateId>,
    /// Where the pattern's own variables go.
    outer: Scope,
    span: Span,
    site: SiteId,
}

impl Plan {
    fn resolve(&self, scope: Scope) -> Scope {
        if scope == Scope::Outer { self.outer } else { scope }
    }
}

impl Lowering<'_> {
    /// The values of the pattern's variables, in their order.
    pub(super) fn captures(&mut self, pattern: PatternId, list: Operand, ty: Type) -> Vec<Operand> {
        let mut registers = Registers::default();
        self.program.pattern_variables(pattern).into_iter().for_each(|it| registers.add(Scope::Outer, it));
        self.capture(pattern, list, ty, Scope::Outer, &mut registers);
        registers.values
    }

    fn capture(
        &mut self,
        pattern: PatternId,
        value: Operand,
        ty: Type,
        scope: Scope,
        registers: &mut Registers,
    ) {
        let (program, span) = (self.program, self.program[pattern].span);
        if program.pattern_variables(pattern).is_empty() {
            return;
        }
        let ty = self.types.intersection(ty, self.pattern_type(pattern));
        grow(|| match &program[pattern].kind {
            &PatternKind::Bind(variable) => self.give(scope, variable, value, span, registers),
            &PatternKind::As(inner, variable) => {
                self.give(scope, variable, value, span, registers);
                self.capture(inner, value, ty, scope, registers);
            }
            &PatternKind::Is(inner, _) => self.capture(inner, value, ty, scope, registers),
            PatternKind::Construct(constructor, parts) => {
                let types = match program[*constructor].owner {
                    Owner::Opaque(_) => Ok(vec![Type::ANY; parts.len()]),
                    _ => self.types.cell_fields(ty, *constructor, parts.len()),
                };
                self.capture_parts(Container::Cell, value, parts, types, scope, registers);
            }
            PatternKind::Tuple(parts) => {
                let types = self.types.tuple_fields(ty, parts.len());
                self.capture_parts(Container::Tuple, value, parts, types, scope, registers);
            }
            PatternKind::Record(fields) => {
                for &(label, part) in fields {
                    let inner = self.types.record_field(ty, label).map_or(Type::ANY, |field| field.ty);
                    let field = self.field(value, ty, label, inner);
                    self.capture(part, field, inner, scope, registers);
                }
            }
            PatternKind::Or(sides) => {
                let (join, joined) = self.block_for(registers.values.len());
                let mut left = ty;
                for &side in sides {
                    let (yes, no, accepted) = (self.new_block(), self.new_block(), self.pattern_type(side));
                    self.test_type(value, left, accepted, span, yes, no);
                    self.enter(yes);
                    let mut own = registers.clone();
                    self.capture(side, value, left, scope, &mut own);
                    self.jump(join, &own.values);
                    self.enter(no);
                    left = self.types.difference(left, accepted);
                }
                self.end(Terminator::Unreachable);
                self.enter(join);
                registers.values = joined;
            }
            PatternKind::Regular(_) => match self.plan(pattern, ty, scope) {
                Ok(plan) => self.follow(&plan, value, registers),
                Err(_) => self.fail(too_intricate(span)),
            },
            PatternKind::Wildcard | PatternKind::Int(_) | PatternKind::String(_) | PatternKind::Error(_) => {}
        })
    }

    fn capture_parts(
        &mut self,
        container: Container,
        whole: Operand,
        parts: &[PatternId],
        types: Answer<Vec<Type>>,
        scope: Scope,
        registers: &mut Registers,
    ) {
        for ((&part, ty), index) in parts.iter().zip(types.unwrap_or(vec![Type::ANY; parts.len()])).zip(0..) {
            let value = self.emit(Op::Load(container, whole, index), Repr::Tagged);
            self.capture(part, value, ty, scope, registers);
        }
    }

    pub(super) fn pattern_type(&self, pattern: PatternId) -> Type {
        self.typing.patterns.get(&pattern).copied().unwrap_or(Type::NEVER)
    }

    /// Gives the variable a value, or within a repetition one more.
    fn give(
        &mut self,
        scope: Scope,
        variable: VariableId,
        value: Operand,
        span: Span,
        registers: &mut Registers,
    ) {
        let (register, site) = (registers.at(scope, variable), self.site(span));
        *register = match scope {
            Scope::Outer => self.tagged(value),
            _ => self.allocate(Layout::Cell(Tag::CONS), vec![value, *register], site),
        };
    }

    fn block_for(&mut self, values: usize) -> (BlockId, Vec<Operand>) {
        let block = self.new_block();
        (block, (0..values).map(|_| self.parameter(block, Repr::Tagged)).collect())
    }

    /// Jumps along what may be a loop.
    fn go(&mut self, target: BlockId, values: Vec<Operand>, site: SiteId) {
        self.end_at(Terminator::Jump(target, values), site);
    }

    fn split(&mut self, list: Operand) -> [Operand; 2] {
        [0, 1].map(|index| self.emit(Op::Load(Container::Cell, list, index), Repr::Tagged))
    }

    fn plan(&mut self, pattern: PatternId, ty: Type, outer: Scope) -> Answer<Plan> {
        let (span, types) = (self.program[pattern].span, &mut *self.types);
        let automaton = Automaton::of(self.program, &self.typing.patterns, types, pattern)?;
        let element = types.list_element(ty)?;
        let lists = types.list(element);
        let (mut all_ways, mut noted) = (Vec::new(), Vec::new());
        for edges in &automaton.states {
            let (mut ways, mut later) = (Vec::new(), Type::NEVER);
            for (place, edge) in
                edges.iter().enumerate().rev().filter(|(_, edge)| !matches!(edge.step, Step::End))
            {
                let language = automaton.language(edge, types);
                if types.is_disjoint(language, lists)? {
                    continue;
                }
                let mut lookahead = Lookahead::Nothing;
                if let Step::Take(take) = &edge.step {
                    let starts = types.sequence(&[take.element], Type::ANY);
                    let rivals = types.intersection_all([later, lists, starts]);
                    let misled = types.difference(rivals, language);
                    let wrong = types.cell_fields(misled, prelude::CONS, 2)?[1];
                    let right = types.intersection(automaton.languages[take.next], lists);
                    lookahead = if types.is_empty(wrong)? {
                        Lookahead::Nothing
                    } else if types.is_subtype(wrong, Type::NIL)? {
                        Lookahead::IsEmpty(false)
                    } else if types.products(right, Shape::Cell(prelude::CONS), 2)?.is_empty() {
                        Lookahead::IsEmpty(true)
                    } else {
                        noted.extend((!noted.contains(&take.next)).then_some(take.next));
                        Lookahead::Noted(noted.iter().take_while(|&&state| state != take.next).count())
                    };
                }
                ways.push(Way { place, is_last: ways.is_empty(), lookahead });
                later = types.union(later, language);
            }
            ways.reverse();
            all_ways.push(ways);
        }
        Ok(Plan { automaton, element, ways: all_ways, noted, outer, span, site: self.site(span) })
    }

    fn follow(&mut self, plan: &Plan, list: Operand, registers: &mut Registers) {
        let notes = if plan.noted.is_empty() { NIL } else { self.note_states(plan, list) };
        let mut own = registers.clone();
        plan.automaton.lists.iter().for_each(|&(scope, variable)| own.add(scope, variable));
        let (done, results) = self.block_for(registers.values.len());
        let blocks: Vec<_> = plan.ways.iter().map(|_| self.block_for(2 + own.values.len())).collect();
        self.go(
            blocks[0].0,
            [list, notes].into_iter().chain(own.values.iter().copied()).collect(),
            plan.site,
        );
        for ((edges, ways), (block, parameters)) in plan.automaton.states.iter().zip(&plan.ways).zip(&blocks)
        {
            self.enter(*block);
            let (list, notes) = (parameters[0], parameters[1]);
            own.values = parameters[2..].to_vec();
            let finish = |this: &mut Self, actions: &[Action]| {
                let after = this.act(plan, actions, list, own.clone());
                this.jump(done, &after.values[..results.len()]);
            };
            let ending = edges.iter().find(|edge| !matches!(edge.step, Step::Take(_)));
            if let Some(edge) = ending {
                self.when(Test::Int(Comparison::Equal, list, NIL), |this| finish(this, &edge.actions));
            }
            for way in ways {
                let (edge, no) = (&edges[way.place], self.new_block());
                match &edge.step {
                    Step::Take(take) => {
                        let [element, tail] = self.split(list);
                        self.require_way(plan, way, take, [element, tail, notes], no);
                        let mut after = self.act(plan, &edge.actions, list, own.clone());
                        self.take(plan, take, element, &mut after);
                        let last = plan.noted.len() as u32;
                        let notes = if last == 0 {
                            NIL
                        } else {
                            self.emit(Op::Load(Container::Tuple, notes, last), Repr::Tagged)
                        };
                        self.go(
                            blocks[take.next].0,
                            [tail, notes].into_iter().chain(after.values).collect(),
                            plan.site,
                        );
                    }
                    _ => finish(self, &edge.actions),
                }
                self.enter(no);
            }
            self.end(Terminator::Unreachable);
        }
        self.enter(done);
        registers.values = results;
    }

    fn require_way(
        &mut self,
        plan: &Plan,
        way: &Way,
        take: &Take,
        [element, tail, notes]: [Operand; 3],
        no: BlockId,
    ) {
        if way.is_last {
            return;
        }
        let (yes, is_empty) = (self.new_block(), Test::Int(Comparison::Equal, tail, NIL));
        match way.lookahead {
            Lookahead::Nothing => {}
            Lookahead::IsEmpty(true) => self.require(is_empty, no),
            Lookahead::IsEmpty(false) => self.when(is_empty, |this| this.jump(no, &[])),
            Lookahead::Noted(place) => {
                let noted = self.emit(Op::Load(Container::Tuple, notes, place as u32), Repr::Tagged);
                self.require(Test::Int(Comparison::Equal, noted, Operand::bool(true)), no);
            }
        }
        self.test_type(element, plan.element, take.element, plan.span, yes, no);
        self.enter(yes);
    }

    fn act(&mut self, plan: &Plan, actions: &[Action], list: Operand, mut registers: Registers) -> Registers {
        for action in actions {
            match *action {
                Action::Open(scope, variable) => *registers.at(scope, variable) = NIL,
                Action::Close(scope, variable, outer) => {
                    let made =
                        self.reversed(std::mem::replace(registers.at(scope, variable), NIL), plan.site);
                    self.give(plan.resolve(outer), variable, made, plan.span, &mut registers);
                }
                Action::Rest(variable) => self.give(plan.outer, variable, list, plan.span, &mut registers),
            }
        }
        registers
    }

    fn take(&mut self, plan: &Plan, take: &Take, element: Operand, registers: &mut Registers) {
        take.runs.iter().for_each(|&(run, variable)| self.give(run, variable, element, plan.span, registers));
        if let Some(pattern) = take.pattern {
            self.capture(pattern, element, plan.element, plan.resolve(take.scope), registers);
        }
    }

    fn reversed(&mut self, list: Operand, site: SiteId) -> Operand {
        if list == NIL {
            return NIL;
        }
        let ((again, state), (done, result)) = (self.block_for(2), self.block_for(1));
        self.jump(again, &[list, NIL]);
        self.enter(again);
        self.when(Test::Int(Comparison::Equal, state[0], NIL), |this| this.jump(done, &state[1..]));
        let [head, tail] = self.split(state[0]);
        let longer = self.allocate(Layout::Cell(Tag::CONS), vec![head, state[1]], site);
        self.go(again, vec![tail, longer], site);
        self.enter(done);
        result[0]
    }

    /// A chain with a tuple for each element: whether what follows it can be finished from each of the noted
    /// states, and then the next tuple.
    fn note_states(&mut self, plan: &Plan, list: Operand) -> Operand {
        let states = &plan.automaton.states;
        let backwards = self.reversed(list, plan.site);
        let ((again, state), (done, result)) = (self.block_for(2 + states.len()), self.block_for(1));
        let can_end = states.iter().map(|edges| edges.iter().any(|edge| !matches!(edge.step, Step::Take(_))));
        self.jump(again, &[backwards, NIL].into_iter().chain(can_end.map(Operand::bool)).collect::<Vec<_>>());
        self.enter(again);
        self.when(Test::Int(Comparison::Equal, state[0], NIL), |this| this.jump(done, &state[1..2]));
        let ([element, earlier], finishes) = (self.split(state[0]), &state[2..]);
        let fields = plan.noted.iter().map(|&noted| finishes[noted]).chain([state[1]]).collect();
        let mut next = vec![earlier, self.allocate(Layout::Tuple, fields, plan.site)];
        let mut passes: FxHashMap<Type, Operand> = FxHashMap::default();
        for edges in states {
            let mut conditions = Vec::new();
            for edge in edges {
                match &edge.step {
                    Step::Take(take) => {
                        let passed = *passes.entry(take.element).or_insert_with(|| {
                            self.truth(|this, yes, no| {
                                this.test_type(element, plan.element, take.element, plan.span, yes, no)
                            })
                        });
                        conditions.push(vec![finishes[take.next], passed]);
                    }
                    Step::Rest => conditions.push(Vec::new()),
                    Step::End => {}
                }
            }
            next.push(self.truth(|this, yes, no| {
                for all in conditions {
                    let other = this.new_block();
                    all.into_iter().for_each(|it| {
                        this.require(Test::Int(Comparison::Equal, it, Operand::bool(true)), other)
                    });
                    this.jump(yes, &[]);
                    this.enter(other);
                }
                this.jump(no, &[]);
            }));
        }
        self.go(again, next, plan.site);
        self.enter(done);
        result[0]
    }

    /// `True` if `decide` goes to its first block, and `False` if to its second.
    fn truth(&mut self, decide: impl FnOnce(&mut Self, BlockId, BlockId)) -> Operand {
        self.joined(Type::BOOL, |this, destination| {
            let (yes, no) = this.truth_blocks(destination);
            decide(this, yes, no);
        })
    }
}
