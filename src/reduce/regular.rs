//! Regular patterns, by backtracking: just what the language's rules say, with no automaton and no types.
//!
//! Two things are added so that long lists can be tested. The choices wait on a stack in the heap, and a goal
//! that has failed at some element is not tried there again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Outcome, Reducer, Value, pattern::Match};
use crate::term::{ItemPattern, PatternId, PatternKind, Repeat, TypeExprId, VariableId, prelude};

/// One thing that remains to be done.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Element(PatternId),
    Run(PatternId),
    /// The items of a list pattern, from this one on.
    Items(PatternId, usize),
    /// Another round of an item if it can be had, or else no more.
    Rounds(PatternId, usize),
    AnyRun,
    /// Fails if no element was taken since this very goal was set.
    Progress,
    EndRounds(PatternId),
    EndRun(VariableId),
    /// Tests the run that started at this element.
    Test(TypeExprId, usize),
}

/// A list of goals, numbered so that equal lists have one number; 0 is the empty one.
type Agenda = usize;

enum Event {
    Bind(VariableId, Value),
    BeginRounds,
    EndRounds(PatternId),
    BeginRun(usize),
    EndRun(VariableId, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    agenda: Agenda,
    position: usize,
    /// The latest `Progress` goal, if no element has been taken since it was set.
    stalled: Option<Agenda>,
}

#[derive(Default)]
struct Matcher {
    /// The subject and each of its tails, down to `[]`.
    tails: Vec<Value>,
    agendas: Vec<(Goal, Agenda)>,
    numbers: FxHashMap<(Goal, Agenda), Agenda>,
    events: Vec<Event>,
    /// The alternatives not tried yet, each with the number of events before it.
    choices: Vec<(Point, usize)>,
    tried: FxHashSet<Point>,
}

impl Matcher {
    fn before(&mut self, goal: Goal, rest: Agenda) -> Agenda {
        *self.numbers.entry((goal, rest)).or_insert_with(|| {
            self.agendas.push((goal, rest));
            self.agendas.len()
        })
    }

    fn or_else(&mut self, point: Point) {
        self.choices.push((point, self.events.len()));
    }
}

fn one_round(item: &ItemPattern) -> Goal {
    if item.spliced { Goal::Run(item.pattern) } else { Goal::Element(item.pattern) }
}

impl Reducer<'_> {
    pub(super) fn match_regular(&mut self, pattern: PatternId, value: &Value) -> Outcome<Match> {
        let mut matcher = Matcher { tails: vec![value.clone()], ..Matcher::default() };
        while let Some(cell) = matcher.tails.last().filter(|it| it.constructor() == Some(prelude::CONS)) {
            matcher.tails.push(cell.parts()[1].clone());
        }
        let length = matcher.tails.len() - 1;
        if matcher.tails[length].constructor() != Some(prelude::NIL) {
            return Ok(Match::No);
        }
        let mut next =
            Some(Point { agenda: matcher.before(Goal::Run(pattern), 0), position: 0, stalled: None });
        loop {
            self.budget.poll()?;
            next = match next {
                Some(Point { agenda: 0, position, .. }) if position == length => break,
                Some(point) if point.agenda != 0 => self.pursue(&mut matcher, point)?,
                _ => {
                    let Some((point, events)) = matcher.choices.pop() else { return Ok(Match::No) };
                    matcher.events.truncate(events);
                    Some(point)
                }
            };
        }
        self.bind_events(matcher);
        Ok(Match::Yes)
    }

    /// Works on the first goal; `None` if it fails.
    fn pursue(&mut self, matcher: &mut Matcher, point: Point) -> Outcome<Option<Point>> {
        let (program, (goal, rest)) = (self.program, matcher.agendas[point.agenda - 1]);
        let Point { position, .. } = point;
        let (then, has_element) = (|agenda| Point { agenda, ..point }, position + 1 < matcher.tails.len());
        let taken = |agenda| Point { agenda, position: position + 1, stalled: None };
        let item = |list: PatternId, index: usize| match &program[list].kind {
            PatternKind::Regular(items) => items.get(index),
            _ => None,
        };
        if matches!(goal, Goal::Rounds(..) | Goal::AnyRun | Goal::Run(_)) && !matcher.tried.insert(point) {
            return Ok(None);
        }
        Ok(Some(match goal {
            Goal::Element(pattern) => {
                let bound = self.stack.variables.len();
                if !has_element
                    || !matches!(self.matches(pattern, &matcher.tails[position].parts()[0])?, Match::Yes)
                {
                    return Ok(None);
                }
                matcher
                    .events
                    .extend(self.stack.variables.drain(bound..).map(|(it, value)| Event::Bind(it, value)));
                taken(rest)
            }
            Goal::Run(pattern) => then(self.enter_run(matcher, pattern, then(rest))),
            Goal::Items(list, index) => {
                let Some(item) = item(list, index) else { return Ok(Some(then(rest))) };
                let mut agenda = matcher.before(Goal::Items(list, index + 1), rest);
                if item.repeat != Repeat::Once {
                    matcher.events.push(Event::BeginRounds);
                    agenda = matcher.before(Goal::EndRounds(item.pattern), agenda);
                    agenda = matcher.before(Goal::Rounds(list, index), agenda);
                }
                let is_needed = matches!(item.repeat, Repeat::Once | Repeat::OneOrMore);
                then(if is_needed { matcher.before(one_round(item), agenda) } else { agenda })
            }
            Goal::Rounds(list, index) => {
                let Some(item) = item(list, index) else { return Ok(None) };
                matcher.or_else(then(rest));
                let progress = matcher.before(
                    Goal::Progress,
                    if item.repeat == Repeat::Optional { rest } else { point.agenda },
                );
                Point { agenda: matcher.before(one_round(item), progress), position, stalled: Some(progress) }
            }
            Goal::AnyRun if has_element => {
                matcher.or_else(then(rest));
                taken(point.agenda)
            }
            Goal::Progress if point.stalled == Some(point.agenda) => return Ok(None),
            Goal::AnyRun | Goal::Progress => then(rest),
            Goal::EndRounds(pattern) => {
                matcher.events.push(Event::EndRounds(pattern));
                then(rest)
            }
            Goal::EndRun(variable) => {
                matcher.events.push(Event::EndRun(variable, position));
                then(rest)
            }
            Goal::Test(written, start) => {
                let run = self.run_between(&matcher.tails, start, position);
                return Ok(self.passes(&run, None, written)?.then_some(then(rest)));
            }
        }))
    }

    /// The goals that match a run against the pattern, and then go on from `after`.
    fn enter_run(&mut self, matcher: &mut Matcher, pattern: PatternId, after: Point) -> Agenda {
        let mut named = |variable, inner| {
            matcher.events.push(Event::BeginRun(after.position));
            (inner, matcher.before(Goal::EndRun(variable), after.agenda))
        };
        let (goal, rest) = match &self.program[pattern].kind {
            &PatternKind::Bind(variable) => named(variable, Goal::AnyRun),
            &PatternKind::As(inner, variable) => named(variable, Goal::Run(inner)),
            &PatternKind::Is(inner, written) => {
                (Goal::Run(inner), matcher.before(Goal::Test(written, after.position), after.agenda))
            }
            PatternKind::Or(sides) => {
                for &side in sides[1..].iter().rev() {
                    let agenda = matcher.before(Goal::Run(side), after.agenda);
                    matcher.or_else(Point { agenda, ..after });
                }
                (Goal::Run(sides[0]), after.agenda)
            }
            PatternKind::Regular(_) => (Goal::Items(pattern, 0), after.agenda),
            _ => (Goal::AnyRun, after.agenda),
        };
        matcher.before(goal, rest)
    }

    fn run_between(&self, tails: &[Value], start: usize, end: usize) -> Value {
        if end + 1 == tails.len() {
            return tails[start].clone();
        }
        self.heap
            .list(tails[start..end].iter().map(|cell| cell.parts()[0].clone()), Value::Atom(prelude::NIL))
    }

    fn bind_events(&mut self, matcher: Matcher) {
        let (mut repetitions, mut runs) = (Vec::new(), Vec::new());
        for event in matcher.events {
            match event {
                Event::Bind(variable, value) => self.stack.variables.push((variable, value)),
                Event::BeginRounds => repetitions.push(self.stack.variables.len()),
                Event::EndRounds(pattern) => {
                    let rounds = self.stack.variables.split_off(repetitions.pop().unwrap_or_default());
                    for variable in self.program.pattern_variables(pattern) {
                        let values = rounds.iter().filter(|it| it.0 == variable).map(|it| it.1.clone());
                        self.stack
                            .variables
                            .push((variable, self.heap.list(values, Value::Atom(prelude::NIL))));
                    }
                }
                Event::BeginRun(start) => runs.push(start),
                Event::EndRun(variable, end) => {
                    let run = self.run_between(&matcher.tails, runs.pop().unwrap_or_default(), end);
                    self.stack.variables.push((variable, run));
                }
            }
        }
    }
}
