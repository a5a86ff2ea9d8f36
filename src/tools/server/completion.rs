//! The names that can stand at the cursor. The editor filters them by what is typed.

use std::collections::BTreeMap;

use gen_lsp_types::{CompletionItemKind as ItemKind, TextDocumentPositionParams};
use serde_json::{Value, json};

use super::client::Client;
use super::hover::describe;
use super::snapshot::Snapshot;
use super::workspace::{Workspace, source_file};
use super::{Reply, position};
use crate::check::resolve::{PRELUDE, PRIMITIVES, Symbol};
use crate::source::{FileId, Name, Span};
use crate::standard;
use crate::syntax::{self, Kind};
use crate::term::print::quoted;
use crate::term::{ExprId, ExprKind, Global, Module, ModuleId, Program};

const WORDS: &str = "as assert break by case codata continue corec data else exists fn for forall if import in is let multi opaque open \
    pub refute return test total type var while";

/// Each label once; the first to be added hides the others.
struct Items<'c>(BTreeMap<String, Value>, &'c Client);

impl Items<'_> {
    fn add(&mut self, label: &str, kind: ItemKind, detail: Option<&str>, documentation: &str) {
        self.0.entry(label.to_owned()).or_insert_with(|| {
            let mut item = json!({"label": label, "kind": self.1.completion_kind(kind)});
            if let Some(detail) = detail {
                item["detail"] = json!(detail);
            }
            if !documentation.is_empty() {
                item["documentation"] = self.1.completion_documentation(documentation);
            }
            item
        });
    }

    /// Something with a declaration at the top of a file, whose name is at `place`.
    fn add_declared(&mut self, snapshot: &mut Snapshot, name: Name, kind: ItemKind, place: Span) {
        let label = snapshot.program.names[name].to_owned();
        let entry = snapshot.declaration(place);
        self.add(
            &label,
            kind,
            entry.map(|entry| &*entry.signature),
            entry.map_or("", |entry| &entry.documentation),
        );
    }

    fn add_module(&mut self, snapshot: &mut Snapshot, module: ModuleId) {
        let is_own = module == snapshot.root;
        let members: Vec<_> = members(&snapshot.program, &snapshot.program[module]).collect();
        for (name, kind, place, _) in members.into_iter().filter(|member| is_own || member.3) {
            self.add_declared(snapshot, name, kind, place);
        }
    }
}

/// The name, the kind and the place of each, and whether it is `pub`.
fn members<'p>(
    program: &'p Program,
    module: &'p Module,
) -> impl Iterator<Item = (Name, ItemKind, Span, bool)> + 'p {
    let values = module.values.iter().map(|(&name, &global)| match global {
        Global::Function(id) => (name, ItemKind::Function, program[id].span, program[id].public),
        Global::Constant(id) => (name, ItemKind::Constant, program[id].span, program[id].public),
    });
    values.chain(
        module.types.iter().map(|(&name, &id)| (name, ItemKind::Class, program[id].span, program[id].public)),
    )
}

pub fn complete(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Reply {
    let (sources, id) = workspace.document(&place.text_document.uri)?.alone();
    let file = &sources[id];
    let offset = position::offset(file, place.position);
    // The word being typed may be missing, or reserved so far. With one more letter it is a name.
    let text = [&file.text[..offset], "x", &file.text[offset..]].concat();
    let mut items = Items(BTreeMap::new(), &workspace.client);
    if let Some((word, site)) = site(id, &text, offset) {
        let snapshot = || {
            Snapshot::new(
                source_file(&file.name, &text.as_str().into()),
                &workspace.open_texts(),
                offset as u32,
            )
        };
        match site {
            Site::Import => {
                let host = snapshot().host;
                let names =
                    standard::NAMES.iter().copied().chain(host.iter().flat_map(|host| host.modules()));
                names.for_each(|name| items.add(name, ItemKind::Module, None, ""))
            }
            Site::After(prefix) => after_dot(&mut snapshot(), prefix, word.end, &mut items),
            Site::Anywhere => in_scope(&mut snapshot(), word.start, &mut items),
        }
    }
    Ok(items.0.into_values().collect())
}

enum Site<'t> {
    Import,
    /// After a dot, with the token before that.
    After(&'t str),
    Anywhere,
}

/// The word at `offset`. There is none inside a string, a comment or a number.
fn site(file: FileId, text: &str, offset: usize) -> Option<(syntax::Token, Site<'_>)> {
    let tokens = syntax::lex(file, text).tokens;
    let index = tokens.iter().position(|token| (token.start..token.end).contains(&(offset as u32)))?;
    let site = match tokens[..index] {
        _ if !matches!(tokens[index].kind, Kind::Lower | Kind::Upper) => return None,
        [.., prefix, dot] if dot.kind == Kind::Dot => {
            Site::After(&text[prefix.start as usize..prefix.end as usize])
        }
        [.., before] if before.kind == Kind::Import => Site::Import,
        _ => Site::Anywhere,
    };
    Some((tokens[index], site))
}

fn after_dot(snapshot: &mut Snapshot, prefix: &str, end: u32, items: &mut Items) {
    let program = &snapshot.program;
    let record = program.exprs.values().find_map(|expr| match expr.kind {
        ExprKind::Field(record, _) if expr.span.file == snapshot.file() && expr.span.end == end => {
            Some(record)
        }
        _ => None,
    });
    let module = program.names.find(prefix).and_then(|name| program[snapshot.root].imports.get(&name));
    match (record, module) {
        (Some(record), _) => _ = fields(snapshot, record, items),
        (None, Some(&module)) => items.add_module(snapshot, module),
        (None, None) => {}
    }
}

/// The fields that every value of the record's type may have.
fn fields(snapshot: &mut Snapshot, record: ExprId, items: &mut Items) -> Option<()> {
    let ty = snapshot.type_of(record)?;
    let cases = snapshot.checked().1.types.records(ty).ok()?;
    for field in &cases.first()?.fields {
        let in_each: Option<Vec<_>> = cases
            .iter()
            .map(|case| case.fields.iter().find(|f| f.label == field.label).map(|f| f.ty))
            .collect();
        let Some(in_each) = in_each else { continue };
        let ty = snapshot.checked().1.types.union_all(in_each);
        let detail = snapshot.show(ty);
        let label = &snapshot.program.names[field.label];
        let label = if syntax::is_lower_name(label) { label.to_owned() } else { quoted(label) };
        items.add(&label, ItemKind::Field, detail.as_deref(), "");
    }
    Some(())
}

fn in_scope(snapshot: &mut Snapshot, start: u32, items: &mut Items) {
    for symbol in snapshot.index.locals.clone() {
        let (name, kind) = match symbol {
            Symbol::Variable(id) => (snapshot.program[id].name, ItemKind::Variable),
            Symbol::TypeParameter(id) => (snapshot.program[id].name, ItemKind::TypeParameter),
            _ => continue,
        };
        let detail = describe(snapshot, symbol).code;
        items.add(&snapshot.program.names[name], kind, Some(&detail), "");
    }
    let root = snapshot.program[snapshot.root].clone();
    root.imports
        .keys()
        .for_each(|name| items.add(&snapshot.program.names[*name], ItemKind::Module, None, ""));
    items.add_module(snapshot, snapshot.root);
    snapshot.host_module().into_iter().chain([PRELUDE]).for_each(|module| items.add_module(snapshot, module));
    for (constructor, datatypes) in root.constructors {
        let (name, place) = (snapshot.program[constructor].name, snapshot.program[datatypes[0]].span);
        items.add_declared(snapshot, name, ItemKind::Constructor, place);
    }
    PRIMITIVES.iter().for_each(|(name, _)| items.add(name, ItemKind::Class, None, ""));
    WORDS.split(' ').for_each(|word| items.add(word, ItemKind::Keyword, None, ""));
    // Where a name is being declared, the unfinished name is no suggestion.
    if let Some((span, _)) =
        snapshot.index.definitions.iter().find(|(span, _)| span.file == root.file && span.start == start)
    {
        items.0.remove(snapshot.program.sources.text(*span));
    }
}
