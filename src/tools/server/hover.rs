//! What the editor shows about the thing under the pointer.

use gen_lsp_types::TextDocumentPositionParams;
use serde_json::json;

use super::snapshot::Snapshot;
use super::workspace::Workspace;
use super::{Reply, position};
use crate::check::resolve::Symbol;
use crate::source::Span;
use crate::term::{ExprId, ExprKind, Global};
use crate::tools::document::with_type;
use crate::tools::outline::outline;

#[derive(Default)]
pub struct Description {
    pub code: String,
    pub documentation: String,
}

pub fn hover(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Reply {
    workspace.at(&place, |workspace, snapshot, offset| {
        let found = match snapshot.symbol_at(offset).filter(|(span, _)| offset < span.end) {
            Some((span, symbol)) => Some((span, describe_use(snapshot, span, symbol))),
            None => describe_expression(snapshot, offset),
        };
        let shown = found.map(|(span, Description { code, documentation })| {
            let range = position::range(&snapshot.program.sources[span.file], span.range());
            json!({"contents": workspace.client.hover(&code, &documentation), "range": range})
        });
        shown.unwrap_or_default()
    })
}

/// A variable has the type that it is narrowed to at `span`.
fn describe_use(snapshot: &mut Snapshot, span: Span, symbol: Symbol) -> Description {
    let read = snapshot
        .program
        .exprs
        .iter()
        .find(|(_, expr)| expr.span == span && matches!(expr.kind, ExprKind::Variable(_)));
    let narrowed = read.map(|(id, _)| id).and_then(|id| shown_type(snapshot, id));
    match narrowed {
        Some(ty) => Description {
            code: format!("{}: {ty}", snapshot.program.sources.text(span)),
            ..Description::default()
        },
        None => describe(snapshot, symbol),
    }
}

fn shown_type(snapshot: &mut Snapshot, expr: ExprId) -> Option<String> {
    snapshot.type_of(expr).and_then(|ty| snapshot.show(ty))
}

fn describe_expression(snapshot: &mut Snapshot, offset: u32) -> Option<(Span, Description)> {
    let around = |span: Span| span.file == snapshot.file() && (span.start..span.end).contains(&offset);
    let (id, expr) = snapshot
        .program
        .exprs
        .iter()
        .filter(|(_, expr)| around(expr.span))
        .min_by_key(|(_, expr)| expr.span.range().len())?;
    let span = expr.span;
    if snapshot.program.sources[span.file].text[offset as usize..].starts_with(char::is_whitespace) {
        return None;
    }
    Some((span, Description { code: shown_type(snapshot, id)?, ..Description::default() }))
}

pub fn describe(snapshot: &mut Snapshot, symbol: Symbol) -> Description {
    let plain = |code| Description { code, ..Description::default() };
    let program = &snapshot.program;
    match symbol {
        Symbol::Variable(variable) => {
            let keyword = if program[variable].mutable { "var " } else { "" };
            let name = format!("{keyword}{}", &program.names[program[variable].name]);
            let ty = snapshot.checked().1.typing.variables.get(variable).copied();
            plain(ty.and_then(|ty| snapshot.show(ty)).map_or(name.clone(), |ty| format!("{name}: {ty}")))
        }
        Symbol::TypeParameter(parameter) => plain(program.print_binder(parameter)),
        Symbol::Module(module) => {
            let documentation = outline(&program.sources, program[module].file, false).introduction;
            Description { code: format!("import {}", &program.names[program[module].name]), documentation }
        }
        Symbol::Global(global) => declarations(snapshot, symbol, Some(global)),
        Symbol::Constructor(_) | Symbol::Type(_) => declarations(snapshot, symbol, None),
    }
}

/// Every declaration of the symbol: each branch of a `multi fn`, each datatype that has a constructor.
fn declarations(snapshot: &mut Snapshot, symbol: Symbol, global: Option<Global>) -> Description {
    let (mut code, mut documentation) = (Vec::new(), Vec::new());
    for name in snapshot.definitions(symbol) {
        let Some(entry) = snapshot.declaration(name).cloned() else { continue };
        let ty = global.filter(|_| entry.inferred).and_then(|global| snapshot.checked().1.type_of(global));
        code.push(
            ty.and_then(|ty| snapshot.show(ty)).map_or(entry.signature.clone(), |ty| with_type(&entry, &ty)),
        );
        let own = entry.constructors.iter().find(|each| each.name == name && !each.documentation.is_empty());
        documentation.push(own.unwrap_or(&entry).documentation.clone());
    }
    code.dedup();
    documentation.retain(|text| !text.is_empty());
    documentation.dedup();
    Description { code: code.join("\n"), documentation: documentation.join("\n\n") }
}
