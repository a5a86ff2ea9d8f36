//! Writes out what is inferred about each function.

use std::fmt::Write;

use crate::{
    term::{self, Annotation, Item, TypeDefinition, TypeExprId, TypeExprKind},
    totality::{
        Prover,
        flow::{Edge, Kind, Operation, RoutineId, ValueId},
        report::explain::item_name,
        size::{
            Mode, Question,
            bound::Bound,
            measure::{DEPTH, Measure, Origin},
            written::{contains, declaration_behind},
        },
        termination::{
            Change, Node,
            demand::{Needs, Paces},
            symbol::{Symbol, SymbolId},
        },
        verdict::{Fault, code},
    },
};

fn with_offset(text: &str, offset: i128) -> String {
    match offset {
        0 => text.to_owned(),
        ..0 => format!("{text} - {}", -offset),
        _ => format!("{text} + {offset}"),
    }
}

impl Prover<'_> {
    pub(in crate::totality) fn dump(&mut self) -> String {
        let program = self.program;
        let mut items = Vec::new();
        for (position, component) in program.components.iter().enumerate() {
            for &item in &component.items {
                if let Item::Function(function) = item
                    && program[function].name.is_some()
                    && code(program, item)
                        .is_some_and(|(_, module)| program[module].origin == term::Origin::User)
                {
                    items.push((program[function].span, item, position));
                }
            }
        }
        items.sort_unstable_by_key(|&(span, ..)| span);
        let mut text = String::new();
        for (_, item, component) in items {
            let verdict = match self.fault(item) {
                None => "total".to_owned(),
                Some(Fault::Own(cause)) => format!("not total: {}", cause.message),
                Some(Fault::Mentions(other, _)) => {
                    format!("not total: it uses {}", item_name(program, other))
                }
            };
            let effects = if self.conduct(item).effect.is_some() { "; has effects" } else { "" };
            _ = writeln!(text, "{}: {verdict}{effects}", item_name(program, item).trim_matches('`'));
            let routine = self.routine(item);
            self.renew_budget(0);
            let mut lines = self.descent_lines(routine, component);
            lines.extend(self.size_lines(routine));
            lines.extend(self.demand_lines(routine));
            let mut seen = rustc_hash::FxHashSet::default();
            lines.iter().filter(|line| seen.insert(*line)).for_each(|line| _ = writeln!(text, "  {line}"));
        }
        text
    }

    fn descent_lines(&mut self, routine: RoutineId, component: usize) -> Vec<String> {
        let (proofs, nest) = (self.proofs(component), self.flow.nest(routine));
        let descents = proofs.iter().flat_map(|proof| &proof.descents).filter(|change| {
            nest.contains(&self.flow[change.call].caller) && !self.is_for(self.flow[change.call].callee)
        });
        let line = |&Change { call, from, to, weight, .. }: &Change| {
            let callee = self.routine_name(self.flow[call].callee);
            if weight == i32::MIN {
                return format!("calls {} with d = 0", callee.trim_matches('`'));
            }
            format!(
                "calls {} with {} <= {}",
                callee.trim_matches('`'),
                self.node_text(to),
                with_offset(&self.node_text(from), weight.into())
            )
        };
        descents.map(line).collect()
    }

    /// Bounds on the datatypes in the result, and on what function parameters are given.
    fn size_lines(&mut self, routine: RoutineId) -> Vec<String> {
        let (program, mut lines) = (self.program, Vec::new());
        let Some(function) = self.flow[routine].function() else { return lines };
        if let Annotation::Result(ty) = program[function].annotation {
            for measure in self.sizes_within(ty) {
                let subject = self.measure_text(measure, "result");
                let returned = self.on_returned(routine, measure);
                let followed = self.solve(Question::Summary(routine, returned, Mode::Follow));
                let mut bounds = vec![followed.clone()];
                let own =
                    self.flow[routine].parameters.clone().into_iter().map(|parameter| (parameter, measure));
                for (parameter, assumed) in
                    own.chain(self.hints(routine).iter().copied()).filter(|_| followed.infinite)
                {
                    let mode = Mode::Assume(self.assume(&[(parameter, assumed, 0)]));
                    let offset = self.solve(Question::Summary(routine, returned, mode)).constant;
                    bounds.extend(offset.map(|offset| Bound::term(parameter, assumed).plus(offset)));
                }
                lines.extend(
                    bounds
                        .iter()
                        .filter_map(|bound| Some(format!("{subject} <= {}", self.bound_text(bound)?))),
                );
            }
        }
        for (parameter, written) in
            self.flow[routine].parameters.clone().into_iter().zip(&program[function].parameters)
        {
            let Some(TypeExprKind::Function { parameters, .. }) =
                written.annotation.map(|ty| &program[ty].kind)
            else {
                continue;
            };
            for index in 0..parameters.len() {
                let fed = self.solve(Question::Feeds(parameter, index, DEPTH));
                let name = self.parameter_name(parameter);
                let bound = self.bound_text(&fed).filter(|_| !fed.terms.is_empty());
                lines
                    .extend(bound.map(|bound| format!("depth(argument {} of {name}) <= {bound}", index + 1)));
            }
        }
        lines
    }

    /// The sizes of the recursive datatypes that are written in a type, as measures of the whole.
    fn sizes_within(&mut self, ty: TypeExprId) -> Vec<Measure> {
        let (program, mut measures) = (self.program, Vec::new());
        let mut pending = vec![(ty, Vec::new())];
        while let Some((ty, path)) = pending.pop() {
            let behind = |edge| path.iter().copied().chain([edge]).collect::<Vec<_>>();
            match (&program[ty].kind, declaration_behind(program, ty)) {
                (TypeExprKind::Tuple(components), _) => {
                    let edges = (0..components.len() as u32)
                        .map(|index| Edge::Component { arity: components.len() as u32, index });
                    pending.extend(
                        components
                            .iter()
                            .zip(edges)
                            .map(|(&component, edge)| (component, behind(edge)))
                            .rev(),
                    );
                }
                (TypeExprKind::Record(fields, _), _) => {
                    pending.extend(fields.iter().map(|field| (field.ty, behind(Edge::Label(field.label)))))
                }
                (_, Some(datatype)) if program[datatype].definition.is_inductive() => {
                    let size = self.size_of(datatype);
                    if !self.measures.is_trivial(size) {
                        measures.push(path.iter().rfold(size, |measure, &edge| self.lift(edge, measure).0));
                    }
                }
                _ => {}
            }
        }
        measures
    }

    fn demand_lines(&mut self, routine: RoutineId) -> Vec<String> {
        let program = self.program;
        let is_codata = |ty| {
            declaration_behind(program, ty)
                .is_some_and(|found| matches!(program[found].definition, TypeDefinition::Codata(_)))
        };
        let written = self.flow[routine].function().map_or(&[][..], |function| &program[function].parameters);
        let mut lines = Vec::new();
        for (parameter, written) in self.flow[routine].parameters.clone().into_iter().zip(written) {
            if written.annotation.is_some_and(|ty| contains(program, ty, is_codata)) {
                let demand = self
                    .solve(Needs::Routine(routine, Paces::default()))
                    .get(&parameter)
                    .copied()
                    .unwrap_or_default();
                let cells = match demand.offset {
                    _ if demand.infinite => "any number of".to_owned(),
                    Some(offset) if demand.least <= offset.max(0) + i32::from(self.flow[routine].corec) => {
                        with_offset("d", offset.into())
                    }
                    Some(offset) => format!("max({}, {})", with_offset("d", offset.into()), demand.least),
                    None => demand.least.to_string(),
                };
                lines.push(format!(
                    "for d cells of its result, reads {cells} cells of {}",
                    self.parameter_name(parameter)
                ));
            }
        }
        lines
    }

    fn bound_text(&self, bound: &Bound) -> Option<String> {
        let terms = bound.terms.iter().map(|term| {
            with_offset(&self.value_measure_text(term.parameter, term.measure), term.offset.into())
        });
        let parts: Vec<_> = terms.chain(bound.constant.map(|constant| constant.to_string())).collect();
        match &parts[..] {
            [] => None,
            [only] => Some(only.clone()),
            _ => Some(format!("max({})", parts.join(", "))),
        }
    }

    fn value_measure_text(&self, parameter: ValueId, measure: Measure) -> String {
        self.measure_text(measure, self.parameter_name(parameter))
    }

    fn measure_text(&self, measure: Measure, subject: &str) -> String {
        match self.measures[measure].origin {
            Origin::Depth => format!("depth({subject})"),
            Origin::Size(datatype) => {
                format!("size[{}]({subject})", &self.program.names[self.program[datatype].name])
            }
            Origin::Behind(edge, inner) => self.measure_text(inner, &self.edge_text(edge, subject)),
            Origin::Member(size) => self.measure_text(size, subject),
            Origin::Written => format!("size(inside {subject})"),
        }
    }

    fn edge_text(&self, edge: Edge, subject: &str) -> String {
        let names = &self.program.names;
        match edge {
            Edge::Field(constructor, 0) if constructor == term::prelude::CONS => format!("{subject}[_]"),
            Edge::Field(constructor, index) => {
                format!("{subject}.{}.{index}", &names[self.program[constructor].name])
            }
            Edge::Component { index, .. } => format!("{subject}.{index}"),
            Edge::Label(label) => format!("{subject}.{}", &names[label]),
            Edge::AnyLabel => format!("{subject}._"),
            Edge::Element => format!("{subject}[_]"),
            Edge::Result => format!("{subject}(_)"),
        }
    }

    fn node_text(&self, node: Node) -> String {
        match node {
            Node::Size(parameter, measure) => self.value_measure_text(parameter, measure),
            Node::Count(parameter) => format!("count({})", self.parameter_name(parameter)),
            Node::Distance(distance) => self.symbol_text(distance),
            Node::Demand => "d".to_owned(),
        }
    }

    fn symbol_text(&self, symbol: SymbolId) -> String {
        match &self.symbols.arena[symbol] {
            Symbol::Opaque(value) if matches!(self.flow[*value].kind, Kind::Parameter(_)) => {
                self.parameter_name(*value).to_owned()
            }
            Symbol::Sum(sum) if sum.terms.is_empty() => sum.constant.to_string(),
            Symbol::Sum(sum) => {
                let mut terms = sum.terms.clone();
                terms.sort_by_key(|&(_, coefficient)| coefficient < 0);
                let mut text = String::new();
                for (term, coefficient) in terms {
                    text += [[" + ", " - "], ["", "-"]][usize::from(text.is_empty())]
                        [usize::from(coefficient < 0)];
                    text += &if coefficient.abs() == 1 {
                        String::new()
                    } else {
                        format!("{} * ", coefficient.abs())
                    };
                    text += &self.symbol_text(term);
                }
                format!("({})", with_offset(&text, sum.constant))
            }
            Symbol::Part(whole, edge) => self.edge_text(*edge, &self.symbol_text(*whole)),
            Symbol::Operation(Operation::Int(operator), left, right) => {
                format!("({} {} {})", self.symbol_text(*left), operator.symbol(), self.symbol_text(*right))
            }
            Symbol::Call(callee, arguments) => {
                let arguments: Vec<_> =
                    arguments.iter().map(|&argument| self.symbol_text(argument)).collect();
                format!("{}({})", self.routine_name(*callee).trim_matches('`'), arguments.join(", "))
            }
            _ => "_".to_owned(),
        }
    }
}
