//! The types that a function leaves out: as inlay hints, and as a fix that writes them in.

use gen_lsp_types::InlayHintParams;
use serde_json::json;

use super::diagnostics::{Fix, overlap};
use super::snapshot::Snapshot;
use super::workspace::Workspace;
use super::{Reply, position};
use crate::source::{FileId, Span};
use crate::syntax::{self, Kind};
use crate::term::{Annotation, Body, ExprKind, FunctionId, Program, Statement};

/// The protocol's number for a hint that is a type.
const TYPE_HINT: u32 = 1;

/// What would annotate one function.
struct Annotations {
    /// Each piece of text, and the offset that it goes at.
    insertions: Vec<(usize, String)>,
    /// Whether the file would still check with them.
    can_be_written: bool,
}

pub fn inlay_hints(workspace: &mut Workspace, parameters: InlayHintParams) -> Reply {
    workspace.with_snapshot(&parameters.text_document.uri, |_, snapshot| {
        let file = snapshot.program.sources[snapshot.file()].clone();
        let [start, end] = [parameters.range.start, parameters.range.end].map(|it| position::offset(&file, it));
        let found = within(snapshot, Span::new(snapshot.file(), start..end.max(start)));
        let hint = |(offset, label): (usize, String)| {
            json!({"position": position::position(&file, offset), "label": label, "kind": TYPE_HINT})
        };
        found.into_iter().flat_map(|found| found.insertions).map(hint).collect()
    })
}

/// A fix for each function that starts on these lines.
pub fn write_types(snapshot: &mut Snapshot, lines: Span) -> Vec<Fix> {
    let fix = |found: Annotations| Fix {
        title: "Write the inferred types".to_owned(),
        edits: found.insertions.into_iter().map(|(offset, text)| (offset..offset, text)).collect(),
    };
    within(snapshot, lines).into_iter().filter(|found| found.can_be_written).map(fix).collect()
}

/// For the named functions, and the closures that a `let` names.
fn within(snapshot: &mut Snapshot, place: Span) -> Vec<Annotations> {
    if !snapshot.parses() {
        return Vec::new();
    }
    let program = &snapshot.program;
    let constants = program.constants.values().filter(|it| it.annotation.is_none()).map(|it| it.value);
    let blocks = program
        .exprs
        .values()
        .filter_map(|it| if let ExprKind::Block(all, _) = &it.kind { Some(all) } else { None });
    let locals = blocks.flatten().filter_map(|it| {
        if let Statement::Let { annotation: None, value, .. } = *it { Some(value) } else { None }
    });
    let closures = constants
        .chain(locals)
        .filter_map(|it| if let ExprKind::Closure(id) = program[it].kind { Some(id) } else { None });
    let named = program.functions.iter().filter(|(_, it)| it.name.is_some()).map(|(id, _)| id);
    let mut functions: Vec<FunctionId> =
        named.chain(closures).filter(|&id| overlap(program[id].span, place)).collect();
    functions.sort_by_key(|&id| program[id].span);
    functions.into_iter().filter_map(|id| annotations(snapshot, id)).collect()
}

fn annotations(snapshot: &mut Snapshot, id: FunctionId) -> Option<Annotations> {
    let function = snapshot.program[id].clone();
    let has_result = matches!(function.annotation, Annotation::Result(_));
    let Body::Expr(body) = function.body else { return None };
    if matches!(function.annotation, Annotation::Interface(_))
        || has_result && function.parameters.iter().all(|parameter| parameter.annotation.is_some())
    {
        return None;
    }
    let checked = snapshot.checked().1;
    let ty = checked.typing.functions.get(id).copied()?;
    let is_closed = !checked.types.has_variables(ty);
    let (shown, program) = (snapshot.show(ty)?, &snapshot.program);
    let (file, start) = (function.span.file, function.span.end as usize);
    let header = program.sources[file].text.get(start..program[body].span.start as usize)?;
    let (opening, parameter_ends, closing) = parameter_list(file, header)?;
    let mut insertions = Vec::new();
    match parameter_list(file, &shown).filter(|_| shown.starts_with("fn")) {
        Some((binders_end, type_ends, list_end)) if type_ends.len() == parameter_ends.len() => {
            if function.type_parameters.is_empty() && binders_end > "fn".len() {
                insertions.push((start + opening, shown["fn".len()..binders_end].to_owned()));
            }
            let mut from = binders_end;
            for ((parameter, end), type_end) in function.parameters.iter().zip(parameter_ends).zip(type_ends)
            {
                let written = format!(": {}", shown[from + 1..type_end].trim_start());
                insertions.extend(parameter.annotation.is_none().then_some((start + end, written)));
                from = type_end;
            }
            insertions.extend((!has_result).then(|| (start + closing, shown[list_end..].to_owned())));
        }
        _ if has_result => {
            let shown = format!(" /* {shown} */");
            return Some(Annotations { insertions: vec![(start + closing, shown)], can_be_written: false });
        }
        _ => insertions.push((start + closing, format!(": {shown}"))),
    }
    Some(Annotations { insertions, can_be_written: is_closed && names_are_in_scope(program, id, &shown) })
}

/// Of the first parentheses outside square brackets: where they open, where each item ends, and their end.
fn parameter_list(file: FileId, text: &str) -> Option<(usize, Vec<usize>, usize)> {
    let (mut depth, mut opening, mut ends, mut item_end) = (0usize, None, Vec::new(), None);
    for token in syntax::lex(file, text).tokens {
        let is_between_items = depth == 1 && opening.is_some();
        match token.kind {
            Kind::CloseParen if is_between_items => {
                ends.extend(item_end);
                return Some((opening?, ends, token.end as usize));
            }
            Kind::Comma if is_between_items => {
                ends.extend(item_end.take());
                continue;
            }
            Kind::OpenParen if depth == 0 => {
                (opening, depth, item_end) = (Some(token.start as usize), 1, None);
                continue;
            }
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => depth = depth.checked_sub(1)?,
            _ => {}
        }
        item_end = Some(token.end as usize);
    }
    None
}

/// Whether the type needs no `where`, and no module that the file does not import.
fn names_are_in_scope(program: &Program, function: FunctionId, shown: &str) -> bool {
    let module = &program[program[function].module];
    let tokens = syntax::lex(module.file, shown).tokens;
    tokens.windows(2).all(|pair| {
        let word = &shown[pair[0].start as usize..pair[0].end as usize];
        match (pair[0].kind, pair[1].kind) {
            (Kind::Lower, Kind::Dot) => module.imports.keys().any(|&name| program.names[name] == *word),
            (Kind::Lower, Kind::Upper) => word != "where",
            _ => true,
        }
    })
}
