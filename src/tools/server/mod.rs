//! The language server: the protocol's loop, and which request goes where.
//!
//! An edit only changes the text. Files are checked once no message is waiting, or when a request needs it,
//! so that fast typing is not followed by a queue of stale checks.

mod arms;
mod completion;
mod diagnostics;
mod hover;
mod navigation;
mod position;
mod rename;
mod snapshot;
mod workspace;

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};

use gen_lsp_types as protocol;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::workspace::Workspace;

/// The error is shown to the user.
type Reply = Result<Value, String>;

/// Serves one editor on standard input and output, and says whether it shut the server down in order.
pub fn serve() -> Result<bool, Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start()?;
    let about = json!({"name": "ctsc", "version": env!("CARGO_PKG_VERSION")});
    connection.initialize_finish(id, json!({"capabilities": capabilities(), "serverInfo": about}))?;
    let orderly = answer_messages(&connection, Workspace::new(&parameters))?;
    drop(connection);
    threads.join()?;
    Ok(orderly)
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": protocol::TextDocumentSyncKind::Incremental, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": {"prepareProvider": true},
        "completionProvider": {"triggerCharacters": ["."]},
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
    })
}

fn answer_messages(connection: &Connection, mut workspace: Workspace) -> Result<bool, Box<dyn Error>> {
    let mut shut_down = false;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if shut_down => {
                let refusal = "the server is shutting down".to_owned();
                connection
                    .sender
                    .send(Response::new_err(request.id, ErrorCode::InvalidRequest as i32, refusal).into())?;
            }
            Message::Request(request) => {
                shut_down = request.method == "shutdown";
                connection.sender.send(respond(&mut workspace, request).into())?;
            }
            Message::Notification(notification) if notification.method == "exit" => break,
            // A notification has no reply, so one that is malformed can only be dropped.
            Message::Notification(notification) => _ = take_note(&mut workspace, notification),
            Message::Response(_) => {}
        }
        while connection.receiver.is_empty()
            && let Some(uri) = workspace.next_to_report()
        {
            if let Ok(report) = guarded(|| diagnostics::report(&mut workspace, &uri)) {
                connection
                    .sender
                    .send(Notification::new("textDocument/publishDiagnostics".to_owned(), report).into())?;
            }
        }
    }
    Ok(shut_down)
}

/// A fault in the compiler fails one request, and leaves the editor its server.
fn guarded(work: impl FnOnce() -> Reply) -> Reply {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err("ctsc failed on this file; its log says where".to_owned()))
}

fn respond(workspace: &mut Workspace, request: Request) -> Response {
    fn with<P: DeserializeOwned>(
        workspace: &mut Workspace,
        parameters: Value,
        answer: fn(&mut Workspace, P) -> Reply,
    ) -> Result<Value, (ErrorCode, String)> {
        let parameters = serde_json::from_value(parameters)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        guarded(|| answer(workspace, parameters)).map_err(|message| (ErrorCode::RequestFailed, message))
    }
    let Request { id, method, params } = request;
    let result = match method.as_str() {
        "shutdown" => Ok(Value::Null),
        "textDocument/hover" => with(workspace, params, hover::hover),
        "textDocument/definition" => with(workspace, params, navigation::definition),
        "textDocument/references" => with(workspace, params, navigation::references),
        "textDocument/documentHighlight" => with(workspace, params, navigation::highlights),
        "textDocument/documentSymbol" => with(workspace, params, navigation::symbols),
        "textDocument/prepareRename" => with(workspace, params, rename::prepare),
        "textDocument/rename" => with(workspace, params, rename::rename),
        "textDocument/completion" => with(workspace, params, completion::complete),
        "textDocument/formatting" => with(workspace, params, formatting),
        "textDocument/codeAction" => with(workspace, params, diagnostics::fixes),
        _ => Err((ErrorCode::MethodNotFound, format!("ctsc does not answer {method}"))),
    };
    match result {
        Ok(value) => Response::new_ok(id, value),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    }
}

fn take_note(workspace: &mut Workspace, notification: Notification) -> serde_json::Result<()> {
    let Notification { method, params } = notification;
    match method.as_str() {
        "textDocument/didOpen" => workspace.open(serde_json::from_value(params)?),
        "textDocument/didChange" => workspace.change(serde_json::from_value(params)?),
        "textDocument/didClose" => workspace.close(serde_json::from_value(params)?),
        "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.forget_importers(),
        _ => {}
    }
    Ok(())
}

/// A file that does not parse gets no edit; its errors are already shown.
fn formatting(workspace: &mut Workspace, parameters: protocol::DocumentFormattingParams) -> Reply {
    let (sources, file) = workspace.document(&parameters.text_document.uri)?.alone();
    let old = &sources[file];
    let Ok(new) = super::format::format(&sources, file) else { return Ok(Value::Null) };
    let edit = (*old.text != new)
        .then(|| protocol::TextEdit { range: position::range(old, 0..old.text.len()), new_text: new });
    Ok(json!(edit.as_slice()))
}
