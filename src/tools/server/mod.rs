//! The language server: the protocol's loop, and which request goes where.
//!
//! An edit only changes the text. Files are checked once no message is waiting, or when a request needs it,
//! so that fast typing is not followed by a queue of stale checks.

mod annotations;
mod arms;
mod client;
mod completion;
mod diagnostics;
mod hover;
mod navigation;
mod position;
mod rename;
mod snapshot;
mod transport;
mod uri;
mod workspace;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use gen_lsp_types as protocol;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::transport::{Inbox, send, send_refusal};
use self::workspace::Workspace;

/// The error is shown to the user.
type Reply = Result<Value, String>;

/// Serves one editor on standard input and output, and says whether it shut the server down in order.
pub fn serve() -> io::Result<bool> {
    let mut inbox = Inbox::open()?;
    let mut phase = Phase::Starting;
    while let Some(incoming) = inbox.next() {
        match (incoming, &mut phase) {
            (Err(refusal), _) => send_refusal(&refusal)?,
            (Ok(Message::Request(request)), _) => {
                let id = request.id.clone();
                send(match phase.answer(request, &mut inbox) {
                    Ok(value) => Response::new_ok(id, value),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                })?;
            }
            (Ok(Message::Notification(notification)), _) if notification.method == "exit" => break,
            (Ok(Message::Notification(notification)), Phase::Serving(workspace)) => {
                if notification.method == "initialized" && workspace.client.watches_files() {
                    send(watch_files(workspace.next_request_id()))?;
                }
                // A notification has no reply, so one that is malformed can only be dropped.
                _ = take_note(workspace, notification);
            }
            (Ok(_), _) => {}
        }
        if let Phase::Serving(workspace) = &mut phase {
            report_while_idle(workspace, &mut inbox)?;
        }
    }
    Ok(matches!(phase, Phase::ShutDown))
}

enum Phase {
    Starting,
    Serving(Box<Workspace>),
    ShutDown,
}

type Answer = Result<Value, (ErrorCode, String)>;

impl Phase {
    fn answer(&mut self, request: Request, inbox: &mut Inbox) -> Answer {
        let refuse = |code, reason: &str| Err((code, reason.to_owned()));
        match (&mut *self, request.method.as_str()) {
            (Phase::Starting, "initialize") => {
                let workspace = Workspace::new(&request.params);
                let capabilities = workspace.client.server_capabilities();
                *self = Phase::Serving(Box::new(workspace));
                let about = json!({"name": "ctsc", "version": env!("CARGO_PKG_VERSION")});
                Ok(json!({"capabilities": capabilities, "serverInfo": about}))
            }
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shutting down"),
            (Phase::Serving(_), "initialize") => {
                refuse(ErrorCode::InvalidRequest, "the server has already started")
            }
            (Phase::Serving(_), "shutdown") => {
                *self = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ if inbox.holds("$/cancelRequest", |cancelled| cancelled["id"] == json!(request.id)) => {
                refuse(ErrorCode::RequestCanceled, "the editor cancelled this request")
            }
            (Phase::Serving(workspace), _) => respond(workspace, request),
        }
    }
}

fn report_while_idle(workspace: &mut Workspace, inbox: &mut Inbox) -> io::Result<()> {
    while inbox.is_empty()
        && let Some(uri) = workspace.next_to_report()
    {
        // An edit that came during the check has made it stale, and will bring one of its own.
        if let Ok(report) = guarded(|| diagnostics::report(workspace, &uri))
            && !inbox.holds("textDocument/didChange", |edit| edit["textDocument"]["uri"] == uri.0)
        {
            send(Notification::new("textDocument/publishDiagnostics".to_owned(), report))?;
        }
    }
    Ok(())
}

fn watch_files(id: i32) -> Request {
    let options = json!({"watchers": [{"globPattern": "**/*.cts"}]});
    let registration =
        json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
    Request::new(id.into(), "client/registerCapability".to_owned(), json!({"registrations": [registration]}))
}

/// A fault in the compiler fails one request, and leaves the editor its server.
fn guarded(work: impl FnOnce() -> Reply) -> Reply {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err("ctsc failed on this file; its log says where".to_owned()))
}

fn respond(workspace: &mut Workspace, request: Request) -> Answer {
    fn with<P: DeserializeOwned>(
        workspace: &mut Workspace,
        parameters: Value,
        answer: fn(&mut Workspace, P) -> Reply,
    ) -> Answer {
        let parameters = serde_json::from_value(parameters)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        guarded(|| answer(workspace, parameters)).map_err(|message| (ErrorCode::RequestFailed, message))
    }
    let Request { method, params, .. } = request;
    match method.as_str() {
        "workspace/executeCommand" => with(workspace, params, diagnostics::apply_fix),
        "textDocument/hover" => with(workspace, params, hover::hover),
        "textDocument/inlayHint" => with(workspace, params, annotations::inlay_hints),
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
    }
}

fn take_note(workspace: &mut Workspace, notification: Notification) -> serde_json::Result<()> {
    let Notification { method, params } = notification;
    match method.as_str() {
        "textDocument/didOpen" => workspace.open(serde_json::from_value(params)?),
        "textDocument/didChange" => workspace.change(serde_json::from_value(params)?),
        "textDocument/didClose" => workspace.close(serde_json::from_value(params)?),
        "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.forget_importers(),
        "workspace/didChangeWorkspaceFolders" => workspace.change_folders(&params["event"]),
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
