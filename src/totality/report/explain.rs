//! The error for a cycle of calls that may repeat: what happens to each argument, and what would help.

use crate::{
    diagnostic::{Code, Diagnostic},
    term::{ExprKind, Global, Item, Program},
    totality::{
        Prover,
        flow::{Call, CallId, Kind, RoutineId, Source, ValueId},
        termination::{
            Graphs, Node, Recursion, SLACK,
            size_change::{Arc, Graph},
        },
    },
    types::Type,
};

/// The most names, calls or arguments that one error lists.
const LISTED: usize = 8;

pub fn item_name(program: &Program, item: Item) -> String {
    let name = match item {
        Item::Function(function) => program[function].name,
        Item::Constant(constant) => Some(program[constant].name),
        Item::Type(family) => Some(program[family].name),
    };
    let module = match item {
        Item::Function(function) => program[function].module,
        Item::Constant(constant) => program[constant].module,
        Item::Type(family) => program[family].module,
    };
    let module_name = &program.names[program[module].name];
    match name {
        Some(name) if program[module].origin == crate::term::Origin::Standard && module_name != "prelude" => {
            format!("`{module_name}.{}`", &program.names[name])
        }
        Some(name) => format!("`{}`", &program.names[name]),
        None => "this expression".to_owned(),
    }
}

pub fn global_item(global: Global) -> Item {
    match global {
        Global::Function(function) => Item::Function(function),
        Global::Constant(constant) => Item::Constant(constant),
    }
}

/// Joins names, leaving out the middle of a long run.
pub fn abridged(mut names: Vec<String>, separator: &str) -> String {
    if names.len() > LISTED + 1 {
        let hidden = names.len() - LISTED;
        names.splice(LISTED / 2..LISTED / 2 + hidden, [format!("({hidden} more)")]);
    }
    names.join(separator)
}

/// What would help, the most telling last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Advice {
    Shrink,
    Fold,
    Test,
    Closure,
    Guard,
}

impl Prover<'_> {
    pub(in crate::totality) fn routine_name(&self, routine: RoutineId) -> String {
        match self.flow[routine].source {
            Source::Item(item) => item_name(self.program, item),
            Source::Loop(_) => "the loop".to_owned(),
            Source::Term(_) => "this term".to_owned(),
            Source::Local(function, bound_to) => match self.program[function].name.or(bound_to) {
                Some(name) => format!("`{}`", &self.program.names[name]),
                None => "a closure".to_owned(),
            },
        }
    }

    pub(super) fn is_for(&self, routine: RoutineId) -> bool {
        matches!(self.flow[routine].source, Source::Loop(expr) if !matches!(self.program[expr].kind, ExprKind::While(..)))
    }

    /// For a loop whose turns alone may go on for ever.
    fn explain_loop(&mut self, calls: &[CallId], around: &Graph, graphs: &Graphs) -> Diagnostic {
        let Call { caller, span, .. } = self.flow[calls[0]];
        let mut error = Diagnostic::new(Code::NotTotal, span, "this loop may never stop");
        if self.is_for(caller) {
            return error.note("a Stream may have no end").help("count the turns, and `break` at a bound");
        }
        let parameters = self.flow[caller].parameters.clone();
        if parameters.is_empty() {
            error = error.note("it assigns no variable");
        }
        for parameter in parameters.into_iter().take(LISTED) {
            let (fate, _) = self.fate(parameter, calls, around, graphs);
            error = error.note(format!("on some turn, `{}` {fate}", self.parameter_name(parameter)));
        }
        error.help("on every turn, move an Int toward a bound that `<`, `<=`, `>` or `>=` tests, or take a variable apart; or use `for`")
    }

    pub(in crate::totality) fn parameter_name(&self, parameter: ValueId) -> &str {
        let variable = self.written_parameter(parameter).and_then(|written| written.variable);
        variable.map_or("_", |variable| &self.program.names[self.program[variable].name])
    }

    pub(in crate::totality) fn explain_limit(&self, recursion: &Recursion) -> Diagnostic {
        let name = self.routine_name(recursion.routines[0]);
        Diagnostic::new(
            Code::Limit,
            self.flow[recursion.calls[0]].span,
            format!("the recursion of {name} is too large to analyse"),
        )
        .note(format!(
            "it has {} recursive calls in {} functions",
            recursion.calls.len(),
            recursion.routines.len()
        ))
        .help("give these functions an Int that every call lowers, and test it with `>`; or split the cycle")
    }

    pub(in crate::totality) fn explain_cycle(
        &mut self,
        recursion: &Recursion,
        graphs: &Graphs,
        mut steps: Vec<usize>,
    ) -> Diagnostic {
        // Start where the user would: at the outermost function, or the one that is marked.
        let rank = |&position: &usize| {
            let caller = self.flow[recursion.calls[steps[position]]].caller;
            let is_marked = self.flow[caller].function().is_some_and(|function| self.program[function].total);
            (
                matches!(self.flow[caller].source, Source::Loop(_)),
                !self.flow[caller].corec,
                !is_marked,
                self.flow.ancestors(caller).count(),
                caller,
            )
        };
        let first = (0..steps.len()).min_by_key(rank).unwrap_or(0);
        steps.rotate_left(first);
        let calls: Vec<_> = steps.iter().map(|&step| recursion.calls[step]).collect();
        let is_loop = |routine: RoutineId| matches!(self.flow[routine].source, Source::Loop(_));
        // A call in a loop is shown as one from the function around it.
        let written: Vec<_> =
            calls.iter().copied().filter(|&call| !is_loop(self.flow[call].callee)).collect();
        let owner = |call: CallId| {
            let caller = self.flow[call].caller;
            [caller].into_iter().chain(self.flow.ancestors(caller)).find(|&it| !is_loop(it)).unwrap_or(caller)
        };
        let shown = if written.is_empty() { &calls } else { &written };
        let start = self.flow[calls[0]].caller;
        let (name, is_corec) = (self.routine_name(start), self.flow[start].corec);
        let message = match self.flow[start].source {
            Source::Item(Item::Type(_)) => format!("the type family {name} may unfold for ever"),
            _ if is_corec => format!("{name} may never give its next cell"),
            _ => format!("{name} may never stop"),
        };
        let mut error = Diagnostic::new(Code::NotTotal, self.flow[shown[0]].span, message)
            .here("this call may repeat for ever");
        for &call in shown[1..].iter().take(LISTED).filter(|&&call| call != shown[0]) {
            let (caller, callee) =
                (self.routine_name(owner(call)), self.routine_name(self.flow[call].callee));
            error = error.label(self.flow[call].span, format!("then {caller} calls {callee}"));
        }
        if shown.len() > 1 {
            let names = shown.iter().map(|&call| self.routine_name(owner(call))).chain([name.clone()]);
            error = error.note(format!("the cycle is {}", abridged(names.collect(), " -> ")));
        }
        let graph_of = |step: usize| Graph::new(graphs.steps[step].arcs.iter().copied(), SLACK);
        let around =
            steps[1..].iter().fold(graph_of(steps[0]), |graph, &step| graph.then(&graph_of(step), SLACK));
        if let Source::Loop(_) = self.flow[start].source {
            return self.explain_loop(&calls, &around, graphs);
        }
        let mut advice = Advice::Shrink;
        if is_corec {
            advice = Advice::Guard;
            let demand = around.0.iter().find(|arc| graphs.nodes[arc.to].1 == Node::Demand);
            error = error.note(match demand.map(|arc| arc.weight) {
                Some(0) => format!("to give a cell, {name} may need that same cell of its own result"),
                Some(_) => format!("to give a cell, {name} may need a later cell of its own result"),
                None => format!("to give a cell, {name} may need any number of cells of its own result"),
            });
        }
        for parameter in self.flow[start].parameters.clone().into_iter().take(LISTED) {
            let (fate, suggestion) = self.fate(parameter, &calls, &around, graphs);
            if !is_corec || suggestion == Advice::Test {
                error = error.note(format!("around the cycle, `{}` {fate}", self.parameter_name(parameter)));
            }
            advice = advice.max(suggestion);
        }
        if self.flow[start].parameters.is_empty() && !is_corec {
            error = error.note(format!("{name} has no argument that could get smaller"));
        }
        error.help(match advice {
            Advice::Shrink => "pass a part of an argument that a pattern has taken apart, or count an Int toward a bound",
            Advice::Fold => "the rest of codata is no smaller than the whole; count the cells with an Int, or make this a `corec fn`",
            Advice::Test => "move the counter by a constant, under a test with `<`, `<=`, `>` or `>=` against a bound that does not change",
            Advice::Closure => "call the function directly, or hand it straight to a named function such as `list.map`",
            Advice::Guard => "put the call in a recursive field of a constructor, and pass it only to `corec` functions that give a cell for each that they read",
        })
    }

    /// What one trip round the cycle does to a parameter.
    fn fate(
        &mut self,
        parameter: ValueId,
        calls: &[CallId],
        around: &Graph,
        graphs: &Graphs,
    ) -> (String, Advice) {
        let before = self.symbol(parameter);
        let after = calls.iter().rev().try_fold(before, |symbol, &call| self.symbol_at(symbol, call));
        let change = after.and_then(|after| self.symbols.sum(after).plus(-1, &self.symbols.sum(before)));
        match change.filter(|change| change.terms.is_empty()).map(|change| change.constant) {
            Some(0) => return ("stays the same".to_owned(), Advice::Shrink),
            Some(step @ ..0) => {
                return (
                    format!("goes down by {}, but no test keeps it above a fixed bound", -step),
                    Advice::Test,
                );
            }
            Some(step) => {
                return (
                    format!("goes up by {step}, but no test keeps it below a fixed bound"),
                    Advice::Test,
                );
            }
            None => {}
        }
        let ty = self.parameter_type(parameter);
        let is_int = ty.is_some_and(|ty| matches!(self.types.is_subtype(ty, Type::INT), Ok(true)));
        let last_argument = calls.last().and_then(|&call| self.flow.argument(call, parameter));
        match last_argument.map(|argument| &self.flow[argument].kind) {
            Some(Kind::Open) => {
                return (
                    "may be anything, since the call is in a function that is stored or passed on".to_owned(),
                    Advice::Closure,
                );
            }
            Some(Kind::CodataField(..)) => {
                return ("becomes a part of codata, which may be infinite".to_owned(), Advice::Fold);
            }
            kind if is_int || matches!(kind, Some(Kind::Operation(..) | Kind::Int(..))) => {
                return ("changes, but not by a constant Int".to_owned(), Advice::Test);
            }
            _ => {}
        }
        let measured = |node: usize| match graphs.nodes[node].1 {
            Node::Size(value, measure)
                if self.measures.weight(measure) == 1 && !self.measures.is_trivial(measure) =>
            {
                Some(value)
            }
            _ => None,
        };
        let sources = around.0.iter().filter(|arc| measured(arc.to) == Some(parameter));
        let sources = sources.filter_map(|arc: &Arc| Some((measured(arc.from)?, arc.weight)));
        let fate = match sources.min_by_key(|&(source, weight)| (source != parameter, weight)) {
            Some((source, ..=0)) if source == parameter => "does not grow, but need not shrink".to_owned(),
            Some((source, _)) if source == parameter => "may grow".to_owned(),
            Some((source, ..0)) => {
                format!("becomes something smaller than `{}`", self.parameter_name(source))
            }
            Some((source, _)) => format!("becomes something made from `{}`", self.parameter_name(source)),
            None => "becomes a value whose size is not known".to_owned(),
        };
        (fate, Advice::Shrink)
    }
}
