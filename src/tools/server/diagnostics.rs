//! Errors as the editor shows them, and the fixes that it offers.

use gen_lsp_types::{CodeActionParams, DiagnosticSeverity, TextEdit, Uri};
use lsp_server::Request;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::client::APPLY_FIX;
use super::snapshot::Snapshot;
use super::transport::send;
use super::workspace::Workspace;
use super::{Reply, arms, position};
use crate::advice;
use crate::check::resolve::Symbol;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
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
    if !workspace.client.shows_related_places() {
        let line = |(span, text): &(Span, String)| {
            format!("line {} of {}: {text}", sources.position(*span).line, sources[span.file].name)
        };
        lines.extend(diagnostic.labels.iter().skip(1).filter(|(_, text)| !text.is_empty()).map(line));
    }
    let information = |(span, text): &(Span, String)| {
        let message = if text.is_empty() { &diagnostic.message } else { text };
        Some(json!({"location": workspace.location(sources, *span)?, "message": message}))
    };
    let mut converted = json!({
        "range": position::range(&sources[root], span.range()),
        "severity": if diagnostic.is_warning() { DiagnosticSeverity::Warning } else { DiagnosticSeverity::Error },
        "code": diagnostic.code.as_str(),
        "source": "ctsc",
        "message": lines.join("\n"),
    });
    if workspace.client.shows_related_places() {
        converted["relatedInformation"] = related.iter().filter_map(information).collect();
    }
    if diagnostic.code == Code::Unused && workspace.client.fades_unused_code() {
        converted["tags"] = json!([gen_lsp_types::DiagnosticTag::Unnecessary]);
    }
    Some(converted)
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
    let only = json!(parameters.context.only);
    if only.as_array().is_some_and(|kinds| !kinds.iter().any(|kind| kind == "quickfix" || kind == "")) {
        return Ok(json!([]));
    }
    workspace.with_snapshot(uri, |workspace, snapshot| {
        let file = snapshot.program.sources[snapshot.file()].clone();
        let line = |position: gen_lsp_types::Position| file.line_range(position.line as usize);
        let lines =
            Span::new(snapshot.file(), line(parameters.range.start).start..line(parameters.range.end).end);
        let mut fixes = arms::missing_arms(snapshot, lines);
        // An import is advised once, but offered wherever it is missed.
        let errors = [snapshot.unresolved.clone(), snapshot.diagnostics()].concat();
        let mut titles = FxHashSet::default();
        let imports = errors.iter().filter_map(|error| missing_import(snapshot, error, lines));
        fixes.extend(imports.filter(|fix| titles.insert(fix.title.clone())));
        fixes.extend(super::annotations::write_types(snapshot, lines));
        let action = |fix: Fix| {
            let edit = |(bytes, new_text)| TextEdit { range: position::range(&file, bytes), new_text };
            let edits: Vec<_> = fix.edits.into_iter().map(edit).collect();
            let edit = workspace.edit(vec![(uri.clone(), edits)]);
            let mut action = json!({"title": fix.title, "kind": "quickfix", "edit": edit});
            // These two fields make it a `Command`, which is all that such an editor reads.
            if !workspace.client.takes_edits_in_actions() {
                (action["command"], action["arguments"]) = (json!(APPLY_FIX), json!([edit]));
            }
            action
        };
        fixes.into_iter().map(action).collect()
    })
}

/// Asks the editor to make the edit that a fix's command carries.
pub fn apply_fix(workspace: &mut Workspace, parameters: Value) -> Reply {
    if parameters["command"] != APPLY_FIX {
        return Err(format!("ctsc has no command {}", parameters["command"]));
    } else if !workspace.client.applies_edits() {
        return Err("this editor does not let a server edit files".to_owned());
    }
    let id = workspace.next_request_id();
    let request = Request::new(
        id.into(),
        "workspace/applyEdit".to_owned(),
        json!({"edit": parameters["arguments"][0]}),
    );
    send(request).map(|()| Value::Null).map_err(|error| error.to_string())
}

pub fn overlap(one: Span, other: Span) -> bool {
    one.file == other.file && one.start <= other.end && other.start <= one.end
}

fn missing_import(snapshot: &Snapshot, error: &Diagnostic, lines: Span) -> Option<Fix> {
    let span = error.span().filter(|span| overlap(*span, lines))?;
    let (name, text) = (advice::missing_import(error)?, &snapshot.program.sources[span.file].text);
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
