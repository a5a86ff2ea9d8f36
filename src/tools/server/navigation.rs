//! Definitions, references and the outline of a file.

use std::collections::BTreeMap;

use gen_lsp_types::{
    DocumentSymbolParams, Location, ReferenceParams, SymbolKind, TextDocumentPositionParams,
};
use serde_json::{Value, json};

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
}

impl Occurrences {
    /// Looks in the document's program, and for a declaration also in each file that may import it.
    pub fn of(workspace: &Workspace, snapshot: &Snapshot, span: Span, symbol: Symbol) -> Occurrences {
        let sources = &snapshot.program.sources;
        let (root, word) = (&sources[snapshot.file()], sources.text(span));
        let mut found = Occurrences::default();
        // A module has its name in one file only, and there it may have several.
        let is_local = !matches!(symbol, Symbol::Global(_) | Symbol::Constructor(_) | Symbol::Type(_));
        found.add(snapshot, symbol, |other| {
            !matches!(symbol, Symbol::Module(_)) || (other.file == span.file && sources.text(other) == word)
        });
        if is_local {
            return found;
        }
        let key =
            |snapshot: &Snapshot, span: Span| (snapshot.program.sources[span.file].name.clone(), span.start);
        let defined: Vec<_> =
            snapshot.definitions(symbol).into_iter().map(|span| key(snapshot, span)).collect();
        let texts = workspace.open_texts();
        for file in workspace.files_with(word, &root.name) {
            if file.name == root.name || workspace.is_in_library(&file.name) {
                continue;
            }
            let other = Snapshot::new(file, &texts, 0);
            let is_same =
                |span: Span| defined.iter().any(|place| place.1 == span.start && *place == key(&other, span));
            if let Some(&(_, same)) = other.index.definitions.iter().find(|(span, _)| is_same(*span)) {
                found.add(&other, same, |_| true);
            }
        }
        found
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

pub fn references(workspace: &mut Workspace, parameters: ReferenceParams) -> Reply {
    workspace.at(&parameters.text_document_position_params, |workspace, snapshot, offset| {
        let Some((span, symbol)) = snapshot.symbol_at(offset) else { return Value::Null };
        let mut locations = Vec::new();
        for Mentions { file, places } in
            Occurrences::of(workspace, snapshot, span, symbol).files.into_values()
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
    let (sources, file) = workspace.document(&parameters.text_document.uri)?.alone();
    Ok(document_symbols(&sources[file], &outline(&sources, file, false).entries))
}

fn document_symbols(file: &File, entries: &[Entry]) -> Value {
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
            "kind": kind,
            "range": position::range(file, entry.span.range()),
            "selectionRange": position::range(file, entry.name.range()),
            "children": document_symbols(file, &entry.constructors),
        })
    };
    entries.iter().filter(|entry| !entry.name.range().is_empty()).map(symbol).collect()
}
