//! The protocol itself: its phases, bad messages, cancelling, URIs and capabilities.

use std::io::{BufRead, Read, Write};

use serde_json::{Value, json};

use super::{Editor, MAIN};

impl Editor {
    /// Writes them at once, so that each waits behind the one before.
    fn send_raw(&mut self, bodies: &[String]) {
        let framed: String =
            bodies.iter().map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).collect();
        self.server.stdin.as_mut().unwrap().write_all(framed.as_bytes()).unwrap();
    }

    fn next_raw(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.replies.read_line(&mut header).unwrap(), 0, "the server has ended");
        }
        let length = header.split_whitespace().nth(1).unwrap().parse().unwrap();
        serde_json::from_reader((&mut self.replies).take(length)).unwrap()
    }

    fn next_with(&mut self, key: &str) -> Value {
        std::iter::repeat_with(|| self.next_raw()).find(|message| message.get(key).is_some()).unwrap()
    }

    /// Opens a document under exactly this URI, and gives the messages of its errors.
    fn errors_in(&mut self, uri: &str, text: &str) -> Vec<String> {
        let document = json!({"uri": uri, "languageId": "cts", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        let report = std::iter::repeat_with(|| self.next_raw())
            .find(|message| message["params"]["uri"] == uri)
            .unwrap();
        report["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|error| error["message"].to_string())
            .collect()
    }
}

#[test]
fn only_a_shutdown_makes_an_exit_orderly() {
    let mut early = Editor::uninitialized(&[]);
    assert!(early.request("shutdown", Value::Null).unwrap_err().contains("initialize"));
    let mut started = Editor::new(&[]);
    assert!(started.request("initialize", json!({"capabilities": {}})).is_err());
    for mut editor in [early, started] {
        editor.notify("exit", Value::Null);
        assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn bad_messages_are_refused_one_at_a_time() {
    let mut editor = Editor::new(&[]);
    for (body, id, code) in
        [("{\"id\": ", json!(null), -32700), ("[]", json!(null), -32600), ("{\"id\": 7}", json!(7), -32600)]
    {
        editor.send_raw(&[body.to_owned()]);
        let reply = editor.next_with("error");
        assert_eq!((&reply["id"], &reply["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    editor.version = 1;
    let parameters = json!({
        "textDocument": {"uri": editor.uri(MAIN), "version": 1},
        "contentChanges": [{"text": "pub let a = (\"HALVES\", missing)"}],
    });
    let change = json!({"method": "textDocument/didChange", "params": parameters}).to_string();
    editor.send_raw(&[change.replace("HALVES", r"\ud83d\ud83d\ude00\ude00\\\\ud800")]);
    assert_eq!(editor.diagnostics()[0]["range"]["start"]["character"], 28);
}

#[test]
fn waiting_edits_are_checked_once_and_cancelled_requests_not_at_all() {
    let mut editor = Editor::new(&[]);
    let long: String = (0..3000).map(|n| format!("pub fn f{n}(x: Int) = x + {n}\n")).collect();
    editor.set(&long).diagnostics();
    let uri = editor.uri(MAIN);
    let start = json!({"line": 0, "character": 0});
    let edit = |version: i32| {
        let changes = json!([{"range": {"start": start, "end": start}, "text": " "}]);
        json!({"method": "textDocument/didChange", "params": {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}})
    };
    let hover = |id: i32| json!({"id": id, "method": "textDocument/hover", "params": {"textDocument": {"uri": uri}, "position": start}});
    let rest = [hover(1), hover(2), json!({"method": "$/cancelRequest", "params": {"id": 2}})];
    editor.send_raw(&(2..52).map(edit).chain(rest).map(|message| message.to_string()).collect::<Vec<_>>());
    let mut reports = 0;
    let cancelled = loop {
        let message = editor.next_raw();
        reports += usize::from(message.get("method").is_some());
        if message["id"] == 2 {
            break message;
        }
    };
    assert!(reports < 5 && cancelled["error"]["code"] == -32800, "{reports} reports, then {cancelled}");
}

#[test]
fn imports_are_found_from_any_kind_of_document() {
    let mut editor = Editor::new(&[("lib.cts", "pub let one = 1")]);
    let user = |path: &str| format!("import \"{path}\" as lib\npub let two = lib.one + 1");
    let (short, local) = (
        editor.uri("a.cts").replace("file://", "file:"),
        editor.uri("b.cts").replace("file://", "file://localhost"),
    );
    for (uri, text) in [
        (&*short, user("lib.cts")),
        (&local, user("lib.cts")),
        ("untitled:Untitled-1", user("lib.cts")),
        (&editor.uri("new/unsaved.cts"), user("../lib.cts") + "\npub let one = 1"),
        (&editor.uri("c.cts"), user("new/unsaved.cts")),
        ("remote://host/src/lib.cts", "pub let one = 1".to_owned()),
        ("remote://host/src/d.cts", user("lib.cts")),
    ] {
        assert_eq!(editor.errors_in(uri, &text), [""; 0], "{uri}");
    }
    assert!(editor.errors_in("remote://host/e.cts", &user("lib.cts"))[0].contains("not open"));
}

#[test]
fn answers_follow_the_editor_s_capabilities() {
    let workspace = json!({"applyEdit": true, "workspaceEdit": {"documentChanges": true}});
    let mut editor = Editor::capable_of(json!({"workspace": workspace}), &[]);
    editor.set("pub data T = A\npub let ‸a = int.abs(1)");
    assert!(editor.diagnostics()[0].get("relatedInformation").is_none());
    assert_eq!(editor.ask("hover", "").unwrap()["contents"]["kind"], "plaintext");
    let constructor = editor.ask("documentSymbol", "").unwrap()[1].take();
    assert_eq!((&constructor["containerName"], &constructor["kind"]), (&json!("T"), &json!(9)));
    assert_eq!(editor.ask("rename", "b").unwrap()["documentChanges"][0]["textDocument"]["version"], 1);
    let command = editor.ask("codeAction", "").unwrap()[0].take();
    editor.send_raw(&[json!({"id": 9, "method": "workspace/executeCommand", "params": command}).to_string()]);
    let request = editor.next_with("id");
    assert_eq!(request["params"]["edit"]["documentChanges"][0]["edits"][0]["newText"], "import int\n\n");
}
