//! Builds the automaton: first with steps that take no element, which are then followed ahead of time.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Action, Automaton, Edge, MOST_STATES, PatternTypes, Scope, StateId, Step, Take,
    paths::{joined, with_rounds},
};
use crate::{
    stack::grow,
    term::{ItemPattern, PatternId, PatternKind, Program, Repeat, VariableId, prelude},
    types::{Answer, Limit, Shape, Type, Types},
};

/// The most steps that following those without an element may take, for all states together.
const MOST_STEPS: usize = 1_000_000;

type NodeId = usize;

#[derive(Clone)]
enum Node {
    /// Its `next` is a node.
    Take(Take),
    Fork(Vec<NodeId>),
    Act(Action, NodeId),
    /// Around a round that must take an element; the first says which repetition it is of.
    BeginRound(NodeId, NodeId),
    EndRound(NodeId, NodeId),
    /// Around a run that must have a type.
    BeginTest(Type, NodeId),
    EndTest(NodeId),
    End,
    Rest,
}

/// What lies around a part of the pattern.
#[derive(Clone)]
struct Surroundings {
    scope: Scope,
    runs: Rc<[(Scope, VariableId)]>,
    /// Whether nothing can follow it.
    is_last: bool,
    is_tested: bool,
}

/// A node, with what the rest of each run that is being tested must be.
type Position = (NodeId, Vec<Type>);

struct Builder<'a> {
    program: &'a Program,
    patterns: &'a PatternTypes,
    types: &'a mut Types,
    nodes: Vec<Node>,
    /// For each node, the lists that lead from it to the end of each tested run around it, and then to the
    /// end of the pattern. The innermost comes last.
    rests: Vec<Vec<Type>>,
    lists: Vec<(Scope, VariableId)>,
    positions: Vec<Position>,
    states: FxHashMap<Position, StateId>,
    steps: usize,
}

impl Automaton {
    pub fn of(
        program: &Program,
        patterns: &PatternTypes,
        types: &mut Types,
        pattern: PatternId,
    ) -> Answer<Self> {
        let (lists, positions, states) = Default::default();
        let mut builder = Builder {
            program,
            patterns,
            types,
            nodes: vec![Node::End],
            rests: vec![vec![Type::NIL]],
            lists,
            positions,
            states,
            steps: 0,
        };
        let whole =
            Surroundings { scope: Scope::Outer, runs: Rc::default(), is_last: true, is_tested: false };
        let start = builder.run(pattern, &whole, 0);
        builder.state((start, Vec::new()));
        let mut states = Vec::new();
        while let Some(position) = builder.positions.get(states.len()).cloned() {
            if builder.positions.len() > MOST_STATES || builder.steps > MOST_STEPS {
                return Err(Limit { left: Type::ANY, right: builder.types.list(Type::ANY) });
            }
            states.push(builder.edges(position)?);
        }
        let languages =
            builder.positions.clone().into_iter().map(|position| builder.language(position)).collect();
        Ok(Automaton { states, languages, lists: builder.lists })
    }
}

impl Builder<'_> {
    fn add(&mut self, node: Node) -> NodeId {
        let types = &mut *self.types;
        let (next, first) = match &node {
            Node::Take(take) => (take.next, types.sequence(&[take.element], Type::NIL)),
            Node::Fork(sides) => (sides[0], Type::NIL),
            Node::Act(_, next) | Node::BeginRound(_, next) | Node::EndRound(_, next) => (*next, Type::NIL),
            Node::BeginTest(_, next) | Node::EndTest(next) => (*next, Type::NIL),
            Node::End => (0, Type::NIL),
            Node::Rest => (0, types.list(Type::ANY)),
        };
        let mut rests = self.rests[next].clone();
        let own = rests.pop().unwrap_or(Type::NIL);
        match &node {
            Node::Fork(sides) => {
                let either = types.union_all(sides.iter().map(|&side| self.rests[side][rests.len()]));
                rests.push(either);
            }
            Node::EndTest(_) => rests.extend([own, Type::NIL]),
            Node::BeginTest(tested, _) => {
                let (run, after) = (types.intersection(own, *tested), rests.pop().unwrap_or(Type::NIL));
                rests.push(joined(types, run, after));
            }
            _ => rests.push(joined(types, first, own)),
        }
        self.nodes.push(node);
        self.rests.push(rests);
        self.nodes.len() - 1
    }

    /// A fork between rounds and `next`, whose sides are filled in once the round is built.
    fn add_loop(&mut self, round: Type, repeat: Repeat, next: NodeId) -> NodeId {
        let fork = self.add(Node::Fork(vec![next]));
        if let Some(own) = self.rests[fork].last_mut() {
            *own = with_rounds(self.types, round, repeat, *own);
        }
        fork
    }

    /// The lists that can be finished from a position.
    fn language(&mut self, (node, tests): Position) -> Type {
        let mut rests = self.rests[node].iter().rev().copied();
        let innermost = rests.next().unwrap_or(Type::NIL);
        tests.into_iter().rev().zip(rests).fold(innermost, |run, (tested, after)| {
            let run = self.types.intersection(run, tested);
            joined(self.types, run, after)
        })
    }

    fn pattern_type(&self, pattern: PatternId) -> Type {
        self.patterns.get(&pattern).copied().unwrap_or(Type::ANY)
    }

    /// The lists that one round of an item matches.
    fn round_type(&mut self, item: &ItemPattern) -> Type {
        match item.spliced {
            true => self.run_type(item.pattern),
            false => {
                let element = self.pattern_type(item.pattern);
                self.types.sequence(&[element], Type::NIL)
            }
        }
    }

    fn run_type(&mut self, pattern: PatternId) -> Type {
        let program = self.program;
        self.steps += 1;
        grow(|| match &program[pattern].kind {
            _ if self.steps > MOST_STEPS => Type::NIL,
            PatternKind::Regular(items) => items.iter().rfold(Type::NIL, |rest, item| {
                let round = self.round_type(item);
                with_rounds(self.types, round, item.repeat, rest)
            }),
            PatternKind::Or(sides) => {
                let sides: Vec<Type> = sides.iter().map(|&side| self.run_type(side)).collect();
                self.types.union_all(sides)
            }
            &PatternKind::Is(inner, _) => {
                let (run, tested) = (self.run_type(inner), self.pattern_type(pattern));
                self.types.intersection(run, tested)
            }
            &PatternKind::As(inner, _) => self.run_type(inner),
            _ => self.types.list(Type::ANY),
        })
    }

    fn take(&mut self, pattern: Option<PatternId>, context: &Surroundings, next: NodeId) -> NodeId {
        let element = pattern.map_or(Type::ANY, |pattern| self.pattern_type(pattern));
        self.add(Node::Take(Take {
            element,
            pattern,
            scope: context.scope,
            runs: context.runs.clone(),
            next,
        }))
    }

    /// The node that matches a run against the pattern, and goes on at `next`.
    fn run(&mut self, pattern: PatternId, context: &Surroundings, next: NodeId) -> NodeId {
        let program = self.program;
        grow(|| match &program[pattern].kind {
            PatternKind::Regular(items) => (0..items.len()).rfold(next, |next, index| {
                let is_last = context.is_last && index + 1 == items.len();
                self.item(&items[index], &Surroundings { is_last, ..context.clone() }, next)
            }),
            PatternKind::Or(sides) => {
                let sides = sides.iter().map(|&side| self.run(side, context, next)).collect();
                self.add(Node::Fork(sides))
            }
            &PatternKind::Is(inner, _) => {
                let end = self.add(Node::EndTest(next));
                let inner = self.run(inner, &Surroundings { is_tested: true, ..context.clone() }, end);
                self.add(Node::BeginTest(self.pattern_type(pattern), inner))
            }
            &PatternKind::As(inner, variable) => self.named(pattern, Some(inner), variable, context, next),
            &PatternKind::Bind(variable) => self.named(pattern, None, variable, context, next),
            _ => self.any_run(context, next),
        })
    }

    fn any_run(&mut self, context: &Surroundings, next: NodeId) -> NodeId {
        if context.is_last && !context.is_tested {
            return self.add(Node::Rest);
        }
        let one = self.types.sequence(&[Type::ANY], Type::NIL);
        let fork = self.add_loop(one, Repeat::ZeroOrMore, next);
        self.nodes[fork] = Node::Fork(vec![self.take(None, context, fork), next]);
        fork
    }

    fn named(
        &mut self,
        pattern: PatternId,
        inner: Option<PatternId>,
        variable: VariableId,
        context: &Surroundings,
        next: NodeId,
    ) -> NodeId {
        let (scope, mut within, mut after) = (Scope::Run(pattern), context.clone(), next);
        if !context.is_last {
            self.lists.push((scope, variable));
            within.runs = context.runs.iter().copied().chain([(scope, variable)]).collect();
            after = self.add(Node::Act(Action::Close(scope, variable, context.scope), next));
        }
        let run = match inner {
            Some(inner) => self.run(inner, &within, after),
            None => self.any_run(&within, after),
        };
        self.add(Node::Act(
            if context.is_last { Action::Rest(variable) } else { Action::Open(scope, variable) },
            run,
        ))
    }

    fn item(&mut self, item: &ItemPattern, context: &Surroundings, next: NodeId) -> NodeId {
        let once = |this: &mut Self, context: &Surroundings, next| match item.spliced {
            true => this.run(item.pattern, context, next),
            false => this.take(Some(item.pattern), context, next),
        };
        if item.repeat == Repeat::Once {
            return once(self, context, next);
        }
        let (scope, variables) = (Scope::Rounds(item.pattern), self.program.pattern_variables(item.pattern));
        self.lists.extend(variables.iter().map(|&variable| (scope, variable)));
        let close =
            |next, &variable| self.add(Node::Act(Action::Close(scope, variable, context.scope), next));
        let done = variables.iter().fold(next, close);
        let later = if item.repeat == Repeat::Optional { item.repeat } else { Repeat::ZeroOrMore };
        let round = self.round_type(item);
        let fork = self.add_loop(round, later, done);
        let end = self.add(Node::EndRound(fork, if item.repeat == Repeat::Optional { done } else { fork }));
        let round = once(self, &Surroundings { scope, is_last: false, ..context.clone() }, end);
        self.nodes[fork] = Node::Fork(vec![self.add(Node::BeginRound(fork, round)), done]);
        let first = if item.repeat == Repeat::OneOrMore { round } else { fork };
        variables
            .iter()
            .fold(first, |next, &variable| self.add(Node::Act(Action::Open(scope, variable), next)))
    }

    fn state(&mut self, position: Position) -> StateId {
        *self.states.entry(position).or_insert_with_key(|position| {
            self.positions.push(position.clone());
            self.positions.len() - 1
        })
    }

    /// Follows all that takes no element, in the order of preference.
    fn edges(&mut self, (start, tests): Position) -> Answer<Vec<Edge>> {
        let (mut edges, mut seen, mut actions) = (Vec::new(), FxHashSet::default(), Vec::new());
        // With each node: the innermost round that has yet to take an element, and how many actions led there.
        let mut pending = vec![(start, tests, None, 0)];
        while let Some((id, mut tests, mut empty_round, done)) = pending.pop() {
            crate::watchdog::poll();
            self.steps += 1;
            let node = self.nodes[id].clone();
            if !seen.insert((id, tests.clone(), empty_round.filter(|_| !matches!(node, Node::Take(_))))) {
                continue;
            }
            actions.truncate(done);
            let next = match node {
                Node::Take(take) => {
                    for (element, rests) in self.split(take.element, &tests)? {
                        let step = Step::Take(Take {
                            element,
                            next: self.state((take.next, rests)),
                            ..take.clone()
                        });
                        self.steps += actions.len();
                        edges.push(Edge { actions: actions.clone(), step });
                    }
                    continue;
                }
                Node::End => {
                    edges.push(Edge { actions: actions.clone(), step: Step::End });
                    continue;
                }
                Node::Rest => {
                    edges.push(Edge { actions, step: Step::Rest });
                    break;
                }
                Node::Fork(sides) => {
                    pending
                        .extend(sides.into_iter().rev().map(|side| (side, tests.clone(), empty_round, done)));
                    continue;
                }
                Node::Act(action, next) => {
                    actions.push(action);
                    next
                }
                Node::BeginRound(repetition, next) => {
                    empty_round = Some(repetition);
                    next
                }
                Node::EndRound(repetition, _) if empty_round == Some(repetition) => continue,
                Node::EndRound(_, next) => next,
                Node::BeginTest(tested, next) => {
                    tests.push(tested);
                    next
                }
                Node::EndTest(next) => {
                    match self.types.is_subtype(Type::NIL, tests.pop().unwrap_or(Type::ANY))? {
                        true => next,
                        false => continue,
                    }
                }
            };
            pending.push((next, tests, empty_round, actions.len()));
        }
        Ok(edges)
    }

    /// Parts the elements by what they leave for the rest of each tested run to be.
    fn split(&mut self, element: Type, tests: &[Type]) -> Answer<Vec<(Type, Vec<Type>)>> {
        let (types, mut parts) = (&mut *self.types, vec![(element, vec![Type::NEVER; tests.len()])]);
        for (index, &tested) in tests.iter().enumerate() {
            for cons in types.products(tested, Shape::Cell(prelude::CONS), 2)? {
                for (element, rests) in std::mem::take(&mut parts) {
                    self.steps += 1;
                    let (inside, outside) =
                        (types.intersection(element, cons[0]), types.difference(element, cons[0]));
                    if !types.is_empty(inside)? {
                        let (mut rests, rest) = (rests.clone(), types.union(rests[index], cons[1]));
                        rests[index] = types.simplify(rest)?;
                        parts.push((types.simplify(inside)?, rests));
                    }
                    if !types.is_empty(outside)? {
                        parts.push((types.simplify(outside)?, rests));
                    }
                }
                if parts.len() > MOST_STATES {
                    return Err(Limit { left: element, right: tested });
                }
            }
            parts.retain(|part| part.1[index] != Type::NEVER);
        }
        Ok(parts)
    }
}
