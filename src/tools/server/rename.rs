//! Renaming, which is refused unless every name still means what it did.

use gen_lsp_types::{RenameParams, TextDocumentPositionParams, TextEdit};
use rustc_hash::FxHashMap;
use serde_json::json;
use unicode_normalization::UnicodeNormalization;

use super::navigation::{Mentions, Occurrences};
use super::snapshot::{Snapshot, Texts};
use super::workspace::{Workspace, source_file};
use super::{Reply, position};
use crate::check::resolve::{SourceFile, Symbol};
use crate::source::{FileId, Span};
use crate::syntax::{self, Kind, Token};

fn renamable(snapshot: &Snapshot, offset: u32) -> Result<(Span, Symbol), String> {
    let (span, symbol) = snapshot.symbol_at(offset).ok_or("there is no name here that can be renamed")?;
    let name = snapshot.program.sources.text(span);
    if !snapshot.parses() {
        return Err("mend the syntax errors first, or some uses may be missed".to_owned());
    }
    let definitions = snapshot.definitions(symbol);
    match symbol {
        Symbol::Module(_)
            if definitions.iter().any(|place| {
                place.file == span.file && snapshot.program.sources.text(*place).nfc().eq(name.nfc())
            }) => {}
        Symbol::Module(_) => return Err("rename the name after `as` instead".to_owned()),
        _ if definitions.iter().any(|place| snapshot.is_standard(place.file)) => {
            return Err(format!("`{name}` is declared by a standard module"));
        }
        _ if definitions.iter().any(|place| snapshot.is_of_host(place.file)) => {
            return Err(format!("`{name}` is declared by the host"));
        }
        _ => {}
    }
    Ok((span, symbol))
}

pub fn prepare(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Reply {
    workspace.at(&place, |_, snapshot, offset| {
        let (span, _) = renamable(snapshot, offset)?;
        Ok(json!(position::range(&snapshot.program.sources[span.file], span.range())))
    })?
}

pub fn rename(workspace: &mut Workspace, parameters: RenameParams) -> Reply {
    let name = parameters.new_name.as_str();
    workspace.at(&parameters.text_document_position_params, |workspace, snapshot, offset| {
        let (span, symbol) = renamable(snapshot, offset)?;
        let (kind, case) = match symbol {
            Symbol::Type(_) | Symbol::Constructor(_) => (Kind::Upper, "a capital"),
            _ => (Kind::Lower, "a lower-case letter"),
        };
        let first = syntax::lex(span.file, name).tokens[0];
        if first.kind != kind || (first.start, first.end as usize) != (0, name.len()) {
            return Err(format!("`{name}` must be one word that starts with {case} and is not reserved"));
        }
        let occurrences = Occurrences::of(workspace, snapshot, span, symbol, Some(name));
        if let Some(doubt) = occurrences.doubts.first() {
            return Err(format!("some uses may be missed: {doubt}"));
        }
        let before = workspace.open_texts();
        let (mut after, mut changes) = (before.clone(), Vec::new());
        for mentions in occurrences.files.values() {
            let (edits, text) = replace(mentions, span.file, name, matches!(symbol, Symbol::Module(_)));
            after.open.insert(mentions.file.name.clone(), text.into());
            changes.push((
                workspace.uri(&mentions.file).ok_or_else(|| format!("{} has no URI", mentions.file.name))?,
                edits,
            ));
        }
        for root in &occurrences.programs {
            let renamed = source_file(&root.name, after.open.get(&root.name).unwrap_or(&root.text));
            if meanings(root.clone(), &before) != meanings(renamed, &after) {
                return Err(format!("`{name}` would clash with another name in {}", root.name));
            }
        }
        Ok(workspace.edit(changes))
    })?
}

/// The edits, and the text that they give.
fn replace(mentions: &Mentions, file: FileId, name: &str, is_module: bool) -> (Vec<TextEdit>, String) {
    let old = &mentions.file.text;
    let (mut edits, mut text, mut done) = (Vec::new(), String::new(), 0);
    let fields = short_fields(&syntax::lex(file, old).tokens);
    for (&(start, end), &defines) in &mentions.places {
        let lacks_alias = is_module && defines && old[..start].trim_end().ends_with("import");
        let new_text = match fields.get(&start) {
            _ if lacks_alias => format!("{} as {name}", &old[start..end]),
            // `{x}` is a field only in a pattern. Elsewhere it is a block.
            Some(&is_alone) if defines || !is_alone => format!("{}: {name}", &old[start..end]),
            _ => name.to_owned(),
        };
        text.extend([&old[done..start], &new_text]);
        done = end;
        edits.push(TextEdit { range: position::range(&mentions.file, start..end), new_text });
    }
    (edits, text + &old[done..])
}

/// Where a name stands for both a label and a variable, as in `{x, y}`, and whether it is alone in its braces.
fn short_fields(tokens: &[Token]) -> FxHashMap<usize, bool> {
    let (mut open, mut found) = (Vec::new(), FxHashMap::default());
    for (index, token) in tokens.iter().enumerate() {
        if token.kind.opens() {
            open.push(token.kind);
        } else if token.kind.closes() {
            open.pop();
        } else if open.last() == Some(&Kind::OpenBrace)
            && let before @ (Kind::OpenBrace | Kind::Comma) = tokens[index - 1].kind
            && let Some(after @ (Kind::Comma | Kind::CloseBrace)) =
                tokens.get(index + 1).map(|next| next.kind)
        {
            found.insert(token.start as usize, (before, after) == (Kind::OpenBrace, Kind::CloseBrace));
        }
    }
    found
}

/// What each name stands for, and the number of errors. Symbols are numbered without regard to spelling.
fn meanings(root: SourceFile, texts: &Texts) -> (Vec<Symbol>, usize) {
    let snapshot = Snapshot::new(root, texts, 0);
    let symbols = snapshot
        .occurrences()
        .map(|(_, symbol)| symbol)
        .filter(|symbol| !matches!(symbol, Symbol::Module(_)));
    (symbols.collect(), snapshot.unresolved.len())
}
