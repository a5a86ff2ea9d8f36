//! Definitions, references and the outline of a file.

use std::collections::BTreeMap;

use gen_lsp_types::{
    DocumentSymbolParams, Location, ReferenceParams, SymbolKind, TextDocumentPositionParams,
};
use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;

use super::client::Client;
use super::snapshot::Snapshot;
use super::workspace::{Workspace, source_file};
use super::{Reply, position};
use crate::check::resolve::{SourceFile, Symbol};
use crate::source::{File, Span};
use crate::tools::outline::{Entry, Sort, outline};

pub fn definition(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Reply {
    workspace.at(&place, |workspace, snapshot, offset| {
        let spans = match snapshot.symbol_at(offset) {
            Some((_, Symbol::Module(module))) => vec![Span::new(snapshot.program[module].file, 0..0)],
            Some((_, symbol)) => snapshot.definitions(symbol),
            None => Vec::new(),
        };
        json!(
            spans
                .into_iter()
                .filter_map(|span| workspace.location(&snapshot.program.sources, span))
                .collect::<Vec<_>>()
        )
    })
}

/// Where one thing is named in one file.
pub struct Mentions {
    pub file: File,
    /// The start and the end of each, and whether it is a definition.
    pub places: BTreeMap<(usize, usize), bool>,
}

/// Everywhere that one thing is named.
#[derive(Default)]
pub struct Occurrences {
    pub files: BTreeMap<String, Mentions>,
    /// The roots of the programs in which it was found.
    pub programs: Vec<SourceFile>,
    /// Why some may have been missed.
    pub doubts: Vec<String>,
}

impl Occurrences {
    /// Looks in the document's program, and for a declaration also in each file that may import it and has
    /// its name or `new_name`.
    pub fn of(
        workspace: &Workspace,
        snapshot: &Snapshot,
        span: Span,
        symbol: Symbol,
        new_name: Option<&str>,
    ) -> Occurrences {
        let sources = &snapshot.program.sources;
        let (root, word) = (&sources[snapshot.file()], sources.text(span));
        let mut found = Occurrences::default();
        // A module has its name in one file only, and there it may have several.
        let is_local = !matches!(symbol, Symbol::Global(_) | Symbol::Constructor(_) | Symbol::Type(_));
        found.add(snapshot, symbol, |other| {
            !matches!(symbol, Symbol::Module(_))
                || (other.file == span.file && sources.text(other).nfc().eq(word.nfc()))
        });
        if is_local {
            return found;
        }
        let near: Vec<_> = found.files.keys().map(String::as_str).chain([&*root.name]).collect();
        let words: Vec<_> = [word].into_iter().chain(new_name).collect();
        let (files, doubts) = workspace.files_with(&words, &near);
        found.doubts = doubts;
        let texts = workspace.open_texts();
        let files = files.into_iter().filter(|file| file.name != root.name);
        let mut others: Vec<_> = files.map(|file| Snapshot::new(file, &texts, 0)).collect();
        // A program may share a constructor with a further declaration, which has users of its own.
        while let Some((index, same)) =
            others.iter().enumerate().find_map(|(index, other)| Some((index, found.symbol_in(other)?)))
        {
            let other = others.swap_remove(index);
            found.add(&other, same, |_| true);
            found.doubts.extend(syntax_error(&other));
        }
        // The syntax error may be in the very import.
        let names_a_found_file = |other: &&Snapshot| {
            let text = &other.program.sources[other.file()].text;
            found
                .files
                .keys()
                .any(|name| name.rsplit(['/', '\\']).next().is_some_and(|file| text.contains(file)))
        };
        let broken: Vec<_> = others.iter().filter(names_a_found_file).filter_map(syntax_error).collect();
        found.doubts.extend(broken);
        found
    }

    /// What another program calls the thing, if it has one of its declarations.
    fn symbol_in(&self, other: &Snapshot) -> Option<Symbol> {
        let is_found = |span: Span| {
            let mentions = self.files.get(&other.program.sources[span.file].name);
            mentions.is_some_and(|mentions| {
                mentions.places.contains_key(&(span.start as usize, span.end as usize))
            })
        };
        other.index.definitions.iter().find(|(span, _)| is_found(*span)).map(|(_, symbol)| *symbol)
    }

    fn add(&mut self, snapshot: &Snapshot, symbol: Symbol, counts: impl Fn(Span) -> bool) {
        let sources = &snapshot.program.sources;
        let root = &sources[snapshot.file()];
        self.programs.push(source_file(&root.name, &root.text));
        for (list, defines) in [(&snapshot.index.definitions, true), (&snapshot.index.uses, false)] {
            for (span, _) in list.iter().filter(|(span, named)| *named == symbol && counts(*span)) {
                if defines || !snapshot.is_standard(span.file) {
                    let file = &sources[span.file];
                    let fresh = || Mentions { file: file.clone(), places: BTreeMap::new() };
                    let mentions = self.files.entry(file.name.clone()).or_insert_with(fresh);
                    mentions.places.insert((span.start as usize, span.end as usize), defines);
                }
            }
        }
    }
}

fn syntax_error(snapshot: &Snapshot) -> Option<String> {
    let span = snapshot.unresolved.first().filter(|_| !snapshot.parses())?.span()?;
    let sources = &snapshot.program.sources;
    Some(format!("{} has a syntax error on line {}", sources[span.file].name, sources.position(span).line))
}

pub fn references(workspace: &mut Workspace, parameters: ReferenceParams) -> Reply {
    workspace.at(&parameters.text_document_position_params, |workspace, snapshot, offset| {
        let Some((span, symbol)) = snapshot.symbol_at(offset) else { return Value::Null };
        let mut locations = Vec::new();
        for Mentions { file, places } in
            Occurrences::of(workspace, snapshot, span, symbol, None).files.into_values()
        {
            for ((start, end), defines) in places {
                if parameters.context.include_declaration || !defines {
                    locations.extend(
                        workspace
                            .uri(&file)
                            .map(|uri| Location { uri, range: position::range(&file, start..end) }),
                    );
                }
            }
        }
        json!(locations)
    })
}

pub fn highlights(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Reply {
    workspace.at(&place, |_, snapshot, offset| {
        let wanted = snapshot.symbol_at(offset).map(|(_, symbol)| symbol);
        let same = snapshot
            .occurrences()
            .filter(|(span, symbol)| span.file == snapshot.file() && Some(*symbol) == wanted);
        same.map(
            |(span, _)| json!({"range": position::range(&snapshot.program.sources[span.file], span.range())}),
        )
        .collect()
    })
}

pub fn symbols(workspace: &mut Workspace, parameters: DocumentSymbolParams) -> Reply {
    let uri = &parameters.text_document.uri;
    let (sources, file) = workspace.document(uri)?.alone();
    let nested = document_symbols(&workspace.client, &sources[file], &outline(&sources, file, false).entries);
    if workspace.client.nests_symbols() {
        return Ok(json!(nested));
    }
    let flat = |symbol: &Value, container: Option<&Value>| {
        let mut flat = json!({"name": symbol["name"], "kind": symbol["kind"], "location": {"uri": uri, "range": symbol["range"]}});
        if let Some(container) = container {
            flat["containerName"] = container["name"].clone();
        }
        flat
    };
    let mut symbols = Vec::new();
    for symbol in &nested {
        symbols.push(flat(symbol, None));
        symbols.extend(
            symbol["children"].as_array().into_iter().flatten().map(|child| flat(child, Some(symbol))),
        );
    }
    Ok(json!(symbols))
}

fn document_symbols(client: &Client, file: &File, entries: &[Entry]) -> Vec<Value> {
    let symbol = |entry: &Entry| {
        let kind = match entry.sort {
            Sort::Function => SymbolKind::Function,
            Sort::Constant => SymbolKind::Constant,
            Sort::Datatype => SymbolKind::Enum,
            Sort::Alias => SymbolKind::Interface,
            Sort::Constructor => SymbolKind::EnumMember,
            Sort::Test => SymbolKind::Event,
        };
        json!({
            "name": file.text[entry.name.range()],
            "detail": entry.signature.lines().next(),
            "kind": client.symbol_kind(kind),
            "range": position::range(file, entry.span.range()),
            "selectionRange": position::range(file, entry.name.range()),
            "children": document_symbols(client, file, &entry.constructors),
        })
    };
    entries.iter().filter(|entry| !entry.name.range().is_empty()).map(symbol).collect()
}
