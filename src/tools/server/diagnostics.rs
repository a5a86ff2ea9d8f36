//! Errors as the editor shows them, and the fixes that it offers.

use gen_lsp_types::{CodeActionParams, DiagnosticSeverity, TextEdit, Uri};
use serde_json::{Value, json};

use super::snapshot::Snapshot;
use super::workspace::Workspace;
use super::{Reply, arms, position};
use crate::check::resolve::Symbol;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::standard;
use crate::term::Origin;

/// The parameters of `publishDiagnostics`. A closed document has no errors.
pub fn report(workspace: &mut Workspace, uri: &Uri) -> Reply {
    let Some(document) =
        workspace.document(uri).ok().filter(|open| !workspace.is_in_library(&open.file.name))
    else {
        return Ok(json!({"uri": uri, "diagnostics": []}));
    };
    let version = document.version;
    let diagnostics: Vec<_> = workspace.with_snapshot(uri, |workspace, snapshot| {
        let diagnostics = snapshot.diagnostics();
        diagnostics.iter().filter_map(|diagnostic| convert(workspace, snapshot, diagnostic)).collect()
    })?;
    Ok(json!({"uri": uri, "version": version, "diagnostics": diagnostics}))
}

/// An error in an imported file is shown on the import; a warning there is left to that file.
fn convert(workspace: &Workspace, snapshot: &Snapshot, diagnostic: &Diagnostic) -> Option<Value> {
    let (sources, root) = (&snapshot.program.sources, snapshot.file());
    let start = Span::new(root, 0..0);
    let mut span = diagnostic.span().unwrap_or(start);
    let mut lines = vec![diagnostic.message.clone()];
    let mut related = diagnostic.labels.get(1..).unwrap_or_default();
    if span.file != root {
        if diagnostic.is_warning() {
            return None;
        }
        lines[0] =
            format!("in {}, line {}: {}", sources[span.file].name, sources.position(span).line, lines[0]);
        (span, related) = (import_leading_to(snapshot, span).unwrap_or(start), &diagnostic.labels);
    }
    lines.extend(diagnostic.labels.first().map(|(_, text)| text.clone()).filter(|text| !text.is_empty()));
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    let information = |(span, text): &(Span, String)| {
        let message = if text.is_empty() { &diagnostic.message } else { text };
        Some(json!({"location": workspace.location(sources, *span)?, "message": message}))
    };
    Some(json!({
        "range": position::range(&sources[root], span.range()),
        "severity": if diagnostic.is_warning() { DiagnosticSeverity::Warning } else { DiagnosticSeverity::Error },
        "code": diagnostic.code.as_str(),
        "source": "ctsc",
        "message": lines.join("\n"),
        "relatedInformation": related.iter().filter_map(information).collect::<Vec<_>>(),
    }))
}

/// Files are numbered as they are first imported, so it is the last import whose file is no later.
fn import_leading_to(snapshot: &Snapshot, place: Span) -> Option<Span> {
    let imports = snapshot.index.definitions.iter().filter_map(|&(span, symbol)| match symbol {
        Symbol::Module(module) if span.file == snapshot.file() => Some((&snapshot.program[module], span)),
        _ => None,
    });
    let earlier = imports.filter(|(module, _)| module.origin == Origin::User && module.file <= place.file);
    earlier.max_by_key(|(module, _)| module.file).map(|(_, span)| span)
}

/// A change to the document.
pub struct Fix {
    pub title: String,
    pub edits: Vec<(std::ops::Range<usize>, String)>,
}

/// Offers the fixes for the lines of the range.
pub fn fixes(workspace: &mut Workspace, parameters: CodeActionParams) -> Reply {
    let uri = &parameters.text_document.uri;
    workspace.with_snapshot(uri, |_, snapshot| {
        let file = snapshot.program.sources[snapshot.file()].clone();
        let line = |position: gen_lsp_types::Position| file.line_range(position.line as usize);
        let lines =
            Span::new(snapshot.file(), line(parameters.range.start).start..line(parameters.range.end).end);
        let mut fixes = arms::missing_arms(snapshot, lines);
        fixes.extend(
            snapshot.unresolved.iter().filter_map(|error| missing_import(snapshot, error, lines)).take(1),
        );
        let action = |fix: Fix| {
            let edit = |(bytes, new_text)| TextEdit { range: position::range(&file, bytes), new_text };
            let edits: Vec<_> = fix.edits.into_iter().map(edit).collect();
            json!({"title": fix.title, "kind": "quickfix", "edit": {"changes": {&uri.0: edits}}})
        };
        fixes.into_iter().map(action).collect()
    })
}

pub fn overlap(one: Span, other: Span) -> bool {
    one.file == other.file && one.start <= other.end && other.start <= one.end
}

fn missing_import(snapshot: &Snapshot, error: &Diagnostic, lines: Span) -> Option<Fix> {
    let span = error.span().filter(|span| error.code == Code::UnknownName && overlap(*span, lines))?;
    let text = &snapshot.program.sources[span.file].text;
    let name = &text[span.range()];
    if !standard::NAMES.contains(&name) || !text[span.end as usize..].starts_with('.') {
        return None;
    }
    // After the `#!` line and the opening comment, but before the first declaration's documentation.
    let is_opening = |line: &&str| {
        line.starts_with("#!")
            || line.trim().is_empty()
            || (line.starts_with("//") && !line.starts_with("///"))
    };
    let start = text.split_inclusive('\n').take_while(is_opening).map(str::len).sum();
    let gap = if text[start..].starts_with("import ") { "" } else { "\n" };
    Some(Fix {
        title: format!("Add `import {name}`"),
        edits: vec![(start..start, format!("import {name}\n{gap}"))],
    })
}
