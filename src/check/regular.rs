//! The exact types of the variables of a regular pattern (Frisch, "Regular Tree Language Recognition with Static
//! Information"; Xu §1.2).
//!
//! The subject's type is run through the pattern's automaton. A node of the resulting graph is a state with the
//! tails that can arrive there, and an edge takes only the tails that no earlier edge can finish, so the paths
//! are just the matches that can happen. A variable's type is what those paths give it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{checker::Checker, pattern::Accepted};
use crate::{
    diagnostic::{Code, Diagnostic},
    regular::{Action, Automaton, Paths, Scope, Step, too_intricate},
    term::{Node, Owner, PatternId, PatternKind, VariableId, prelude},
    types::{Answer, Limit, Shape, Type},
};

/// With more nodes than this, the subject is taken for any list of its elements.
const MOST_NODES: usize = 2048;

/// An edge of the automaton, for some of the lists that take it.
struct Move {
    from: usize,
    /// The state, and the edge's place among those of the state.
    edge: (usize, usize),
    lists: Type,
    element: Type,
    /// What the element's pattern binds; `Never` where it may match without binding the variable.
    bound: Vec<(VariableId, Type)>,
    /// `None` if the match is over.
    to: Option<usize>,
}

/// What a step of a path does to one variable.
#[derive(Clone, Copy)]
enum Effect {
    Nothing,
    Open(Scope),
    Close(Scope, Scope),
    /// Adds these lists, of one value or none, to the scope's.
    Add(Scope, Type),
}

/// The matches, as far as one variable can tell. They start at node 0.
struct History {
    nodes: usize,
    end: usize,
    steps: Vec<(usize, Effect, usize)>,
}

impl Checker<'_> {
    pub(super) fn examine_regular(&mut self, pattern: PatternId) -> Accepted {
        let automaton = match self.examine_run(pattern) {
            true => self.automaton(pattern),
            false => return Accepted::exactly(Type::ERROR),
        };
        Accepted::exactly(match automaton {
            Ok(automaton) => automaton.languages[0],
            Err(_) => self.give_up(too_intricate(self.program[pattern].span)),
        })
    }

    /// Examines the elements and tests in a run; `false` if one is in error.
    fn examine_run(&mut self, pattern: PatternId) -> bool {
        let (program, mut is_sound, mut pending) = (self.program, true, vec![pattern]);
        while let Some(pattern) = pending.pop() {
            match &program[pattern].kind {
                PatternKind::Regular(items) => {
                    for item in items {
                        if item.spliced {
                            pending.push(item.pattern);
                        } else {
                            let accepted = self.examine(item.pattern).possibly;
                            is_sound &= !self.has_error(accepted) && self.keep_pattern_types(item.pattern);
                        }
                    }
                }
                PatternKind::Or(sides) => pending.extend(sides),
                PatternKind::As(inner, _) => pending.push(*inner),
                PatternKind::Is(inner, written) => {
                    let tested = self.tested_type(*written);
                    is_sound &= !self.has_error(tested);
                    self.typing.patterns.insert(pattern, tested);
                    pending.push(*inner);
                }
                PatternKind::Error(_) => is_sound = false,
                _ => {}
            }
        }
        is_sound
    }

    /// Lowering tests elements, and the sides of `|` in them, by these types. They are the same at every check.
    /// `false` if no type says what some part matches.
    fn keep_pattern_types(&mut self, element: PatternId) -> bool {
        let (program, mut inexact) = (self.program, None);
        program.walk(Node::Pattern(element), |node| {
            let Node::Pattern(inner) = node else { return false };
            if let Some(accepted) = self.accepted.get(&inner) {
                self.typing.patterns.insert(inner, accepted.possibly);
                let is_opaque = matches!(program[inner].kind, PatternKind::Construct(it, _) if matches!(program[it].owner, Owner::Opaque(_)));
                if is_opaque && accepted.surely != accepted.possibly {
                    inexact.get_or_insert(program[inner].span);
                }
            }
            !matches!(program[inner].kind, PatternKind::Regular(_))
        });
        let Some(span) = inexact else { return true };
        let message =
            "a list pattern with a repetition or a run cannot tell the values of an opaque type apart";
        self.report(
            Diagnostic::new(Code::Untestable, span, message)
                .help("bind the values, and match each of them afterwards"),
        );
        false
    }

    fn automaton(&mut self, pattern: PatternId) -> Answer<Rc<Automaton>> {
        if let Some(automaton) = self.automata.get(&pattern) {
            return Ok(automaton.clone());
        }
        let automaton =
            Rc::new(Automaton::of(self.program, &self.typing.patterns, &mut self.elaborator.types, pattern)?);
        self.typing.patterns.insert(pattern, automaton.languages[0]);
        self.automata.insert(pattern, automaton.clone());
        Ok(automaton)
    }

    /// Adds the type of each variable, and `Never` for one that a match may leave unbound.
    pub(super) fn destructure_regular(
        &mut self,
        pattern: PatternId,
        matched: Type,
        found: &mut Vec<(VariableId, Type)>,
    ) -> Answer<()> {
        let variables = self.program.pattern_variables(pattern);
        if variables.is_empty() {
            return Ok(());
        }
        let automaton = self.automaton(pattern)?;
        let moves = match self.moves(&automaton, matched)? {
            Some(moves) => moves,
            None => {
                let element = self.types().list_element(matched)?;
                let wider = self.types().list(element);
                self.moves(&automaton, wider)?
                    .ok_or(Limit { left: matched, right: automaton.languages[0] })?
            }
        };
        for variable in variables {
            let history = self.history(&automaton, &moves, variable);
            let steps = self.seen_from(&history, Scope::Outer)?;
            let (mut reached, mut pending) = (FxHashSet::default(), vec![0]);
            let mut silent: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
            for (from, added, to) in steps {
                if added != Type::NIL {
                    let value = self.types().cell_fields(added, prelude::CONS, 2)?[0];
                    found.push((variable, value));
                }
                if self.is_subtype(Type::NIL, added)? {
                    silent.entry(from).or_default().push(to);
                }
            }
            while let Some(node) = pending.pop() {
                pending.extend(silent.get(&node).into_iter().flatten().filter(|&&next| reached.insert(next)));
            }
            found.extend(reached.contains(&history.end).then_some((variable, Type::NEVER)));
        }
        Ok(())
    }

    /// `None` if there are too many.
    fn moves(&mut self, automaton: &Automaton, subject: Type) -> Answer<Option<Vec<Move>>> {
        let (mut nodes, mut numbers) = (vec![(0, subject)], FxHashMap::default());
        let (mut moves, mut from) = (Vec::new(), 0);
        while let Some(&(state, mut left)) = nodes.get(from) {
            if nodes.len() > MOST_NODES {
                return Ok(None);
            }
            for (place, edge) in automaton.states[state].iter().enumerate() {
                let (types, edge_place) = (self.types(), (state, place));
                let language = automaton.language(edge, types);
                let lists = self.meet(left, language)?;
                if self.is_empty(lists)? {
                    continue;
                }
                left = self.types().difference(left, language);
                let Step::Take(take) = &edge.step else {
                    moves.push(Move {
                        from,
                        edge: edge_place,
                        lists,
                        element: Type::NEVER,
                        bound: Vec::new(),
                        to: None,
                    });
                    continue;
                };
                for cons in self.types().products(lists, Shape::Cell(prelude::CONS), 2)? {
                    let (element, tails) = (self.tidy(cons[0])?, self.types().simplify(cons[1])?);
                    let mut bound = Vec::new();
                    if let Some(pattern) = take.pattern {
                        self.destructure(pattern, element, &mut bound)?;
                    }
                    let to = self.node_for(&mut nodes, &mut numbers, take.next, tails)?;
                    moves.push(Move { from, edge: edge_place, lists, element, bound, to: Some(to) });
                }
            }
            from += 1;
        }
        Ok(Some(moves))
    }

    /// Equal sets of tails share a node however they are written, which keeps the graph small.
    fn node_for(
        &mut self,
        nodes: &mut Vec<(usize, Type)>,
        numbers: &mut FxHashMap<usize, Vec<usize>>,
        state: usize,
        tails: Type,
    ) -> Answer<usize> {
        const MOST_COMPARED: usize = 8;
        let alike = numbers.entry(state).or_default();
        if let Some(&same) = alike.iter().find(|&&node| nodes[node].1 == tails) {
            return Ok(same);
        }
        for &node in alike.iter().take(MOST_COMPARED) {
            if self.types().is_equivalent(nodes[node].1, tails)? {
                return Ok(node);
            }
        }
        alike.push(nodes.len());
        nodes.push((state, tails));
        Ok(nodes.len() - 1)
    }

    fn history(&mut self, automaton: &Automaton, moves: &[Move], variable: VariableId) -> History {
        let end = moves.iter().filter_map(|it| it.to).max().unwrap_or(0) + 1;
        let mut history = History { nodes: end + 1, end, steps: Vec::new() };
        for step in moves {
            let (types, edge) = (self.types(), &automaton.states[step.edge.0][step.edge.1]);
            let mut effects = Vec::new();
            for action in &edge.actions {
                effects.extend(match *action {
                    Action::Open(scope, own) if own == variable => Some(Effect::Open(scope)),
                    Action::Close(scope, own, outer) if own == variable => Some(Effect::Close(scope, outer)),
                    Action::Rest(own) if own == variable => {
                        Some(Effect::Add(Scope::Outer, types.sequence(&[step.lists], Type::NIL)))
                    }
                    _ => None,
                });
            }
            if let Step::Take(take) = &edge.step {
                let values = || step.bound.iter().filter(|it| it.0 == variable).map(|it| it.1);
                let value = types.union_all(values());
                if value != Type::NEVER {
                    let one = types.sequence(&[value], Type::NIL);
                    let added =
                        if values().any(|it| it == Type::NEVER) { types.union(Type::NIL, one) } else { one };
                    effects.push(Effect::Add(take.scope, added));
                }
                for &(run, _) in take.runs.iter().filter(|run| run.1 == variable) {
                    effects.push(Effect::Add(run, types.sequence(&[step.element], Type::NIL)));
                }
            }
            let (last, mut from) = (effects.pop().unwrap_or(Effect::Nothing), step.from);
            for effect in effects {
                history.steps.push((from, effect, history.nodes));
                from = history.nodes;
                history.nodes += 1;
            }
            history.steps.push((from, last, step.to.unwrap_or(end)));
        }
        history
    }

    /// The steps within one opening of a scope, each with the lists that it adds there. A scope inside it
    /// becomes single steps, which add the lists that it can make.
    fn seen_from(&mut self, history: &History, scope: Scope) -> Answer<Vec<(usize, Type, usize)>> {
        let (mut steps, mut inner_scopes) = (Vec::new(), Vec::new());
        for &(from, effect, to) in &history.steps {
            match effect {
                Effect::Nothing => steps.push((from, Type::NIL, to)),
                Effect::Add(target, added) if target == scope => steps.push((from, added, to)),
                Effect::Close(inner, outer) if outer == scope && !inner_scopes.contains(&inner) => {
                    inner_scopes.push(inner)
                }
                _ => {}
            }
        }
        for inner in inner_scopes {
            let mut paths = Paths::new(history.nodes);
            for (from, added, to) in crate::stack::grow(|| self.seen_from(history, inner))? {
                paths.add(self.types(), from, to, added);
            }
            let closes =
                history.steps.iter().filter(|step| matches!(step.1, Effect::Close(it, _) if it == inner));
            let mut by_target: Vec<(usize, usize)> = closes.map(|&(from, _, to)| (to, from)).collect();
            // At the top a variable is bound once, so it does not matter where each path goes on.
            by_target.iter_mut().filter(|_| scope == Scope::Outer).for_each(|close| close.0 = history.end);
            by_target.sort_unstable();
            for closes in by_target.chunk_by(|one, next| one.0 == next.0) {
                let mut paths = paths.clone();
                closes.iter().for_each(|&(_, from)| paths.accept(from));
                let made = paths.solve(self.types())?;
                for &(from, effect, start) in &history.steps {
                    if matches!(effect, Effect::Open(it) if it == inner) && made[start] != Type::NEVER {
                        steps.push((from, self.types().sequence(&[made[start]], Type::NIL), closes[0].0));
                    }
                }
            }
        }
        Ok(steps)
    }
}
