//! What the editor has said that it understands.

use gen_lsp_types::{CompletionItemKind, SymbolKind, TextDocumentSyncKind};
use serde_json::{Value, json};

/// The command that applies a fix, for an editor that takes no edit in a code action.
pub const APPLY_FIX: &str = "ctsc.applyFix";

/// An editor that lists no kinds of symbol or completion knows those of the protocol's first version.
const FIRST_KINDS: std::ops::RangeInclusive<u64> = 1..=18;

/// The `capabilities` that it sent.
pub struct Client(pub Value);

impl Client {
    fn at(&self, pointer: &str) -> &Value {
        self.0.pointer(pointer).unwrap_or(&Value::Null)
    }

    fn has(&self, pointer: &str) -> bool {
        matches!(self.at(pointer), Value::Bool(true) | Value::Object(_))
    }

    /// Formats are listed in order of preference.
    fn prefers_markdown(&self, formats: &str) -> bool {
        self.at(formats)[0] == "markdown"
    }

    pub fn hover(&self, code: &str, documentation: &str) -> Value {
        match self.prefers_markdown("/textDocument/hover/contentFormat") {
            true => {
                json!({"kind": "markdown", "value": format!("```cts\n{code}\n```\n{documentation}").trim_end()})
            }
            false => json!({"kind": "plaintext", "value": format!("{code}\n{documentation}").trim_end()}),
        }
    }

    pub fn completion_documentation(&self, text: &str) -> Value {
        match self.prefers_markdown("/textDocument/completion/completionItem/documentationFormat") {
            true => json!({"kind": "markdown", "value": text}),
            false => json!(text),
        }
    }

    /// An editor that lists kinds promises to cope with any.
    fn known_kind(&self, listed: &str, kind: Value, fallback: Value) -> Value {
        let is_known =
            self.at(listed).is_array() || kind.as_u64().is_some_and(|kind| FIRST_KINDS.contains(&kind));
        if is_known { kind } else { fallback }
    }

    pub fn completion_kind(&self, kind: CompletionItemKind) -> Value {
        let listed = "/textDocument/completion/completionItemKind/valueSet";
        self.known_kind(listed, json!(kind), json!(CompletionItemKind::Variable))
    }

    pub fn symbol_kind(&self, kind: SymbolKind) -> Value {
        let fallback =
            if kind == SymbolKind::EnumMember { SymbolKind::Constructor } else { SymbolKind::Function };
        self.known_kind("/textDocument/documentSymbol/symbolKind/valueSet", json!(kind), json!(fallback))
    }

    pub fn nests_symbols(&self) -> bool {
        self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    }

    pub fn shows_related_places(&self) -> bool {
        self.has("/textDocument/publishDiagnostics/relatedInformation")
    }

    pub fn fades_unused_code(&self) -> bool {
        self.has("/textDocument/publishDiagnostics/tagSupport")
    }

    pub fn takes_edits_in_actions(&self) -> bool {
        self.has("/textDocument/codeAction/codeActionLiteralSupport")
    }

    pub fn applies_edits(&self) -> bool {
        self.has("/workspace/applyEdit")
    }

    pub fn checks_versions_of_edits(&self) -> bool {
        self.has("/workspace/workspaceEdit/documentChanges")
    }

    pub fn watches_files(&self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    /// What the server offers this editor.
    pub fn server_capabilities(&self) -> Value {
        let options = |understood: bool, options: Value| if understood { options } else { json!(true) };
        json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": TextDocumentSyncKind::Incremental, "save": true},
            "hoverProvider": true,
            "inlayHintProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": options(self.has("/textDocument/rename/prepareSupport"), json!({"prepareProvider": true})),
            "completionProvider": {"triggerCharacters": ["."]},
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": options(self.takes_edits_in_actions(), json!({"codeActionKinds": ["quickfix"]})),
            "executeCommandProvider": {"commands": if self.takes_edits_in_actions() { vec![] } else { vec![APPLY_FIX] }},
            "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
        })
    }
}
