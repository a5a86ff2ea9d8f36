//! Loops that copy a collection on every turn, because each turn also keeps it.
//!
//! A turn is read as a ring of events. A warning needs a value that is kept, then a write to it, then a use of
//! what keeps it. Only what happens on every turn counts as keeping or writing, while anything that may replace a
//! variable ends the search, so the warning can be missed but is not wrong.

use rustc_hash::FxHashMap;

use super::Linter;
use crate::{
    diagnostic::{Code, Diagnostic},
    stack::grow,
    term::*,
    types::Shape,
};

/// A turn with more events than this is not examined: the search takes time in proportion to their square.
const MOST_EVENTS: usize = 2_000;

/// The standard functions that put a plain argument into their `&` argument.
const STORING: [&str; 5] = ["push", "push_back", "push_front", "insert", "fill"];

#[derive(Clone, Copy)]
enum Event {
    Uses(VariableId),
    /// A new value for this place, or for a variable that is bound.
    Replaces(VariableId, Option<ExprId>),
    /// The value of a place, or of a closure's variable, goes into `holder`. `is_whole` if it becomes `holder`.
    Keeps {
        place: ExprId,
        holder: VariableId,
        is_whole: bool,
    },
    /// The collection at this place is written.
    Writes(ExprId),
}

impl Linter<'_> {
    pub(super) fn copies(&mut self, looped: ExprId) {
        let mut events = Vec::new();
        match self.program[looped].kind {
            ExprKind::While(condition, body) => {
                [condition, body].into_iter().for_each(|part| self.events(part, true, &mut events))
            }
            ExprKind::For { pattern, body, .. } | ExprKind::ForRange { pattern, body, .. } => {
                self.rebinds(pattern, &mut events);
                self.events(body, true, &mut events);
            }
            _ => return,
        }
        if events.len() > MOST_EVENTS {
            return;
        }
        for (position, &event) in events.iter().enumerate() {
            let Event::Keeps { place, holder, is_whole } = event else { continue };
            let Some((source, steps)) = self.program.place(place) else { continue };
            let later = || events.iter().cycle().skip(position + 1).take(2 * events.len()).copied();
            let found = match self.write_while_kept(later(), (source, &steps), holder) {
                Some(write) => Some((write, holder)),
                // After `var b = a`, each keeps the other's value.
                None if is_whole && steps.is_empty() => {
                    self.write_while_kept(later(), (holder, &[]), source).map(|write| (write, source))
                }
                None => None,
            };
            if let Some((write, keeper)) = found {
                let (written, keeper) = (
                    self.program.sources.text(self.span(write)),
                    &self.program.names[self.program[keeper].name],
                );
                self.found.doubts.push(
                    Diagnostic::new(
                        Code::CopyInLoop,
                        self.span(write),
                        format!("this loop copies `{written}` on every turn"),
                    )
                    .here("it is written here")
                    .label(
                        self.span(place),
                        format!("and shared here with `{keeper}`, which is read after the write"),
                    )
                    .note("no write may be seen through another name, so a shared collection is copied first")
                    .help("keep only the elements that you need, or read them before the write"),
                );
                return;
            }
        }
    }

    /// A write at or under the place that `keeper` outlives.
    fn write_while_kept(
        &self,
        events: impl Iterator<Item = Event>,
        shared: (VariableId, &[ExprId]),
        keeper: VariableId,
    ) -> Option<ExprId> {
        let mut write = None;
        for event in events {
            match event {
                Event::Uses(variable) if variable == keeper && write.is_some() => return write,
                Event::Replaces(variable, place) => {
                    let steps = place
                        .and_then(|place| self.program.place(place))
                        .map_or(Vec::new(), |(_, steps)| steps);
                    let is_element = steps
                        .last()
                        .is_some_and(|&last| matches!(self.program[last].kind, ExprKind::Index(..)));
                    let is_lost = variable == keeper && !is_element;
                    let is_fresh = variable == shared.0
                        && (!is_element || steps.len() <= shared.1.len())
                        && self.may_overlap(&steps, shared.1);
                    if is_lost || is_fresh && write.is_none() {
                        return None;
                    }
                }
                Event::Writes(place) if write.is_none() => {
                    let (variable, steps) = self.program.place(place)?;
                    let is_under = steps.len() >= shared.1.len()
                        && steps.iter().zip(shared.1).all(|(&a, &b)| self.is_same_step(a, b));
                    write = (variable == shared.0 && is_under).then_some(place);
                }
                _ => {}
            }
        }
        None
    }

    /// Whether one place may lie inside the other.
    fn may_overlap(&self, a: &[ExprId], b: &[ExprId]) -> bool {
        a.iter()
            .zip(b)
            .all(|(&a, &b)| matches!(self.program[a].kind, ExprKind::Index(..)) || self.is_same_step(a, b))
    }

    fn is_same_step(&self, a: ExprId, b: ExprId) -> bool {
        let text = |index| self.program.sources.text(self.span(index));
        match (&self.program[a].kind, &self.program[b].kind) {
            (ExprKind::Field(_, a), ExprKind::Field(_, b)) => a == b,
            (ExprKind::Part(_, a), ExprKind::Part(_, b)) => a == b,
            (&ExprKind::Index(_, a), &ExprKind::Index(_, b)) => text(a) == text(b),
            _ => false,
        }
    }

    fn rebinds(&self, pattern: PatternId, events: &mut Vec<Event>) {
        events.extend(
            self.program
                .pattern_variables(pattern)
                .into_iter()
                .map(|variable| Event::Replaces(variable, None)),
        );
    }

    /// Adds those of the expression, in the order in which they happen. `always` if it runs on every turn.
    fn events(&mut self, expr: ExprId, always: bool, events: &mut Vec<Event>) {
        let program = self.program;
        if events.len() > MOST_EVENTS {
            return;
        }
        grow(|| match &program[expr].kind {
            &ExprKind::Variable(variable) => events.push(Event::Uses(variable)),
            ExprKind::Block(statements, last) => {
                statements.iter().for_each(|statement| self.statement_events(statement, always, events));
                self.events(*last, always, events);
            }
            &ExprKind::Assign { place, operator, value } => {
                let Some((variable, steps)) = program.place(place) else { return };
                self.events(value, always, events);
                if operator.is_some() || !steps.is_empty() {
                    self.events(place, always, events);
                }
                if always {
                    events.extend(self.written_collection(&steps).map(Event::Writes));
                }
                events.push(Event::Replaces(variable, Some(place)));
                if always {
                    self.kept(value, variable, steps.is_empty(), events);
                }
            }
            ExprKind::Call { callee, arguments, .. } => {
                [callee].into_iter().chain(arguments).for_each(|&part| self.events(part, always, events));
                self.in_out_events(expr, arguments, always, events);
            }
            kind => {
                let is_straight = !matches!(
                    kind,
                    ExprKind::If(..)
                        | ExprKind::Case(..)
                        | ExprKind::And(..)
                        | ExprKind::Or(..)
                        | ExprKind::While(..)
                        | ExprKind::For { .. }
                        | ExprKind::ForRange { .. }
                );
                // The first part of those runs before they branch.
                let mut is_first = true;
                program.children(Node::Expr(expr), |child| match child {
                    Node::Expr(child) => {
                        self.events(child, always && (std::mem::take(&mut is_first) || is_straight), events)
                    }
                    Node::Pattern(pattern) => self.rebinds(pattern, events),
                    Node::Function(function) => self.capture_events(function, events),
                    _ => {}
                });
            }
        })
    }

    fn statement_events(&mut self, statement: &Statement, always: bool, events: &mut Vec<Event>) {
        match *statement {
            Statement::Discard(value) => self.events(value, always, events),
            Statement::Let { pattern, value, otherwise, .. } => {
                self.events(value, always, events);
                otherwise.into_iter().for_each(|block| self.events(block, false, events));
                self.rebinds(pattern, events);
                if let (PatternKind::Bind(variable), true) = (&self.program[pattern].kind, always) {
                    self.kept(value, *variable, true, events);
                }
            }
            Statement::Functions(ref group) => {
                for &(holder, function) in group {
                    self.capture_events(function, events);
                    events.push(Event::Replaces(holder, None));
                    let captured = self.captured(function).into_iter().filter(|_| always);
                    events.extend(captured.map(|(_, place)| Event::Keeps { place, holder, is_whole: false }));
                }
            }
        }
    }

    fn in_out_events(&mut self, call: ExprId, arguments: &[ExprId], always: bool, events: &mut Vec<Event>) {
        // Any other function may leave its argument alone, or give it a new value.
        let name = self.standard_call(call).map(|call| call.name);
        for &argument in arguments {
            let ExprKind::InOut(place) = self.program[argument].kind else { continue };
            let Some((variable, _)) = self.program.place(place) else { continue };
            match name {
                None => events.push(Event::Replaces(variable, Some(place))),
                Some(name) if always => {
                    events.extend(self.is_written_in_place(place).then_some(Event::Writes(place)));
                    if let Some(&stored) = arguments.last().filter(|_| STORING.contains(&name)) {
                        self.kept(stored, variable, false, events);
                    }
                }
                Some(_) => {}
            }
        }
    }

    fn capture_events(&self, function: FunctionId, events: &mut Vec<Event>) {
        events.extend(self.captured(function).into_keys().map(Event::Uses));
    }

    /// The variables that the function mentions, each with a place where it does.
    fn captured(&self, function: FunctionId) -> FxHashMap<VariableId, ExprId> {
        let mut found = FxHashMap::default();
        self.program.walk(Node::Function(function), |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Variable(variable) = self.program[expr].kind
            {
                found.entry(variable).or_insert(expr);
            }
            true
        });
        found
    }

    /// Adds the places whose values the value surely holds.
    fn kept(&self, value: ExprId, holder: VariableId, is_whole: bool, events: &mut Vec<Event>) {
        let mut part = |part| grow(|| self.kept(part, holder, false, events));
        match &self.program[value].kind {
            _ if self.program.place(value).is_some() => {
                events.push(Event::Keeps { place: value, holder, is_whole })
            }
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts, _) => {
                parts.iter().copied().for_each(part)
            }
            ExprKind::Record(_, fields) => fields.iter().for_each(|&(_, value)| part(value)),
            &ExprKind::Ascribe(inner, _) => part(inner),
            &ExprKind::Closure(function) => self.captured(function).into_values().for_each(part),
            ExprKind::Call { arguments, .. }
                if self.standard_call(value).is_some_and(|call| matches!(call.name, "insert" | "set")) =>
            {
                arguments.last().copied().into_iter().for_each(part)
            }
            _ => {}
        }
    }

    /// The innermost collection that a write along these steps changes in place.
    fn written_collection(&mut self, steps: &[ExprId]) -> Option<ExprId> {
        let program = self.program;
        let indexed = |&step: &ExprId| {
            if let ExprKind::Index(inner, _) = program[step].kind { Some(inner) } else { None }
        };
        steps.iter().rev().filter_map(indexed).find(|&inner| self.is_written_in_place(inner))
    }

    /// A Dict, for one, shares all but a path with its earlier versions.
    fn is_written_in_place(&mut self, place: ExprId) -> bool {
        let Some(ty) = self.type_of(place) else { return false };
        let is_flat = |&(shape, _): &(Shape, _)| matches!(shape, Shape::Nominal(declared) if self.program.collection(declared).is_some());
        self.types.outline(ty).shapes.iter().any(is_flat)
    }
}
