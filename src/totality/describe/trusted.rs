//! All that is taken on trust: built-in operations stop, call no function that they are given, run no
//! `corec` body, and give results made as described here.

use crate::{
    language::Builtin,
    term::{Body, ExprId, ExprKind, Global, Program, prelude},
    totality::flow::{Edge, Flow, Kind, RoutineId, ValueId},
};

/// Describes the result of `builtin`, whose routine this is.
pub fn result(flow: &mut Flow, routine: RoutineId, builtin: Builtin) -> ValueId {
    let parameters = flow[routine].parameters.clone();
    let mut add = |kind| flow.add(routine, kind);
    let build = |edge, part| Kind::Build([(edge, part)].into_iter().collect(), None);
    // Stands for every element, because a summary never tells the first from the others.
    let any_element = Edge::Field(prelude::CONS, 0);
    let kind = match (builtin, &parameters[..]) {
        (Builtin::Panic | Builtin::IoExit, _) => Kind::Either(Vec::new()),
        (Builtin::ListReverse | Builtin::ListSort | Builtin::ListSortByKeys, &[list, ..]) => {
            Kind::Sequence { element: add(Kind::Part(list, any_element)), length: Some(list) }
        }
        (Builtin::ArrayFromList, &[list]) => build(Edge::Element, add(Kind::Part(list, any_element))),
        (Builtin::ArrayRepeat, &[element, _]) => build(Edge::Element, element),
        (Builtin::ArrayElement, &[array, _]) => Kind::Part(array, Edge::Element),
        (Builtin::ArraySet, &[array, _, element]) => {
            Kind::Either(vec![array, add(build(Edge::Element, element))])
        }
        (Builtin::ArraySlice, &[array, _, _]) => Kind::Either(vec![array]),
        (Builtin::ArrayAppend, &[front, back]) => Kind::Either(vec![front, back]),
        (Builtin::RecordGet, &[record, _]) => {
            build(Edge::Field(prelude::SOME, 0), add(Kind::Part(record, Edge::AnyLabel)))
        }
        (Builtin::RecordValues, &[record]) => {
            Kind::Sequence { element: add(Kind::Part(record, Edge::AnyLabel)), length: None }
        }
        (Builtin::RecordEntries, &[record]) => {
            let parts = [add(Kind::Leaf(None)), add(Kind::Part(record, Edge::AnyLabel))];
            let edges = (0..).map(|index| Edge::Component { arity: 2, index });
            Kind::Sequence { element: add(Kind::Build(edges.zip(parts).collect(), None)), length: None }
        }
        _ => Kind::Unknown,
    };
    add(kind)
}

/// Whether the expression is a call of `panic`.
pub fn panics(program: &Program, expr: ExprId) -> bool {
    let ExprKind::Call { callee, .. } = program[expr].kind else { return false };
    matches!(program[callee].kind, ExprKind::Global(Global::Function(function))
        if matches!(program[function].body, Body::Builtin(Builtin::Panic)))
}
