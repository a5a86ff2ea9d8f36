//! `ctsc lsp`, driven as an editor drives it. In the sources here, `‸` marks the cursor.

mod protocol;
mod stale_files;

use std::{
    fs,
    io::BufReader,
    process::{Child, ChildStdout, Stdio},
};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::command;

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    folder: tempfile::TempDir,
    /// Of `main é.cts`.
    text: String,
    cursor: Value,
    version: i32,
}

fn position(before: &str) -> Value {
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

fn offset(text: &str, place: &Value) -> usize {
    (0..=text.len()).find(|&end| text.is_char_boundary(end) && position(&text[..end]) == *place).unwrap()
}

fn edited(text: &str, edits: &Value) -> String {
    let mut result = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        let range = offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}

const MAIN: &str = "main%20%C3%A9.cts";

impl Editor {
    /// Starts a server in a folder with these files, and opens an empty `main é.cts`.
    fn new(files: &[(&str, &str)]) -> Editor {
        let text_document = json!({
            "hover": {"contentFormat": ["markdown"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "codeAction": {"codeActionLiteralSupport": {}},
        });
        Editor::capable_of(json!({"textDocument": text_document}), files)
    }

    fn capable_of(capabilities: Value, files: &[(&str, &str)]) -> Editor {
        let mut editor = Editor::uninitialized(files);
        editor
            .request("initialize", json!({"capabilities": capabilities, "rootUri": editor.uri("")}))
            .unwrap();
        editor.notify("initialized", json!({}));
        editor.open(MAIN, "");
        editor
    }

    fn uninitialized(files: &[(&str, &str)]) -> Editor {
        let folder = tempfile::Builder::new().prefix("editor").tempdir().unwrap();
        for (name, text) in files.iter().chain(&[("main é.cts", "")]) {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let mut server = command().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        Editor { server, replies, folder, text: String::new(), cursor: Value::Null, version: 0 }
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path().canonicalize().unwrap().display())
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.to_owned(), parameters));
    }

    fn receive<T>(&mut self, wanted: impl Fn(Message) -> Option<T>) -> T {
        std::iter::repeat_with(|| Message::read(&mut self.replies).unwrap().unwrap())
            .find_map(wanted)
            .unwrap()
    }

    fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        self.send(Request::new(1.into(), method.to_owned(), parameters));
        let response = self
            .receive(|message| if let Message::Response(response) = message { Some(response) } else { None });
        response.error.map_or(Ok(response.result.unwrap_or_default()), |error| Err(error.message))
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "cts", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    fn change(&mut self, change: Value) {
        self.version += 1;
        let document = json!({"uri": self.uri(MAIN), "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
    }

    fn set(&mut self, marked: &str) -> &mut Editor {
        self.text = marked.replace('‸', "");
        self.cursor = position(marked.split('‸').next().unwrap());
        self.change(json!({"text": self.text}));
        self
    }

    fn diagnostics(&mut self) -> Vec<Value> {
        let (uri, version) = (self.uri(MAIN), self.version);
        self.receive(|message| match message {
            Message::Notification(Notification { params, .. })
                if params["uri"] == uri && params["version"] == version =>
            {
                // The sources here are fragments, in which little is used.
                let all = params["diagnostics"].as_array()?.iter().cloned();
                Some(all.filter(|found| found["code"] != "unused").collect())
            }
            _ => None,
        })
    }

    /// A request at the cursor. The parameters are those of every request, and each reads its own.
    fn ask(&mut self, method: &str, new_name: &str) -> Result<Value, String> {
        let parameters = json!({
            "textDocument": {"uri": self.uri(MAIN)},
            "position": self.cursor,
            "range": {"start": self.cursor, "end": self.cursor},
            "context": {"includeDeclaration": true, "diagnostics": []},
            "options": {"tabSize": 2, "insertSpaces": true},
            "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    fn list(&mut self, method: &str, show: impl Fn(&Value) -> String) -> Vec<String> {
        self.ask(method, "").unwrap().as_array().unwrap().iter().map(show).collect()
    }

    fn places(&mut self, method: &str) -> Vec<String> {
        self.list(method, |location| {
            let start = &location["range"]["start"];
            format!(
                "{}:{}:{}",
                location["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
                start["line"],
                start["character"]
            )
        })
    }

    fn hover(&mut self, marked: &str) -> String {
        self.set(marked).ask("hover", "").unwrap()["contents"]["value"]
            .as_str()
            .unwrap()
            .replace("```cts\n", "")
            .replace("\n```", "")
    }

    fn completions(&mut self, marked: &str) -> Vec<String> {
        self.set(marked).list("completion", |item| item["label"].as_str().unwrap().to_owned())
    }

    fn renamed(&mut self, marked: &str, name: &str) -> Result<String, String> {
        let changes = self.set(marked).ask("rename", name)?["changes"].take();
        Ok(edited(&self.text, &changes[self.uri(MAIN)]))
    }

    /// Applies the first fix, after which the text must have no error and no warning.
    fn fixed(&mut self, marked: &str) -> String {
        let actions = self.set(marked).ask("codeAction", "").unwrap();
        let text = edited(&self.text, &actions[0]["edit"]["changes"][self.uri(MAIN)]);
        assert_eq!(self.set(&text).diagnostics(), [] as [Value; 0], "{text}");
        text
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().ok();
    }
}

#[test]
fn errors_follow_edits_in_utf16_columns() {
    let mut editor = Editor::new(&[]);
    let errors = editor.set("let a = 1\r\nlet b = (\"😀é\", missing)").diagnostics();
    let range = json!({"start": {"line": 1, "character": 16}, "end": {"line": 1, "character": 23}});
    assert_eq!((errors.len(), &errors[0]["code"], &errors[0]["range"]), (1, &json!("unknown-name"), &range));
    editor.change(json!({"range": range, "text": "a ++ a"}));
    assert_eq!(editor.diagnostics()[0]["code"], "type-mismatch");
    editor.change(json!({"range": {"start": {"line": 1, "character": 17}, "end": {"line": 9, "character": 99}}, "text": ")"}));
    assert!(editor.diagnostics().is_empty());
}

#[test]
fn imports_are_read_from_the_editor_before_the_disk() {
    let mut editor = Editor::new(&[("lib.cts", "pub let one: Int = \"1\"")]);
    let errors = editor.set("import list\nimport \"lib.cts\" as lib\nlet two = lib.one + 1").diagnostics();
    assert_eq!(errors[0]["range"]["start"], json!({"line": 1, "character": 20}));
    assert!(errors[0]["message"].as_str().unwrap().contains("lib.cts, line 1"));
    editor.open("lib.cts", "pub let one = 1");
    assert!(editor.diagnostics().is_empty());
}

#[test]
fn hover_shows_narrowed_types_and_documentation() {
    let mut editor = Editor::new(&[]);
    assert_eq!(editor.hover("fn f(x: Int | String) = if x is Int { ‸x } else { 0 }"), "x: Int");
    assert_eq!(editor.hover("fn f(x: Int | String) = if x is Int { 0 } else { (\"😀\", ‸x) }"), "x: String");
    assert_eq!(editor.hover("fn f(r: {a: Float}) = r.‸a"), "Float");
    assert_eq!(editor.hover("fn f[a <: Int](x: ‸a) = x"), "a <: Int");
    assert_eq!(
        editor.hover("/// Adds.\nfn add(a: Int) -> Int = a\nlet b = a‸dd(1)"),
        "fn add(a: Int) -> Int\nAdds."
    );
    assert_eq!(editor.hover("let ‸half = 1.0 / 2.0\nfn broken( ="), "let half: Float");
    assert!(editor.hover("import list\nlet a = list.‸reverse([1])").starts_with("fn reverse["));
    assert!(editor.hover("let a = ‸Some(1)").starts_with("data Option[a] = None | Some(a)\nA value"));
}

#[test]
fn definitions_references_and_renames_cross_files() {
    let user = "import \"main é.cts\" as main\nlet again = main.area(Dot)";
    let mut editor = Editor::new(&[
        ("lib.cts", "pub data Shape = Dot"),
        ("user.cts", user),
        ("other.cts", "let area = 1"),
    ]);
    let text = "import \"lib.cts\" as lib\npub fn area(s: lib.Shape) = 0\nlet a = area(Dot)";
    assert_eq!(editor.set(&text.replace("(Dot", "(‸Dot")).places("definition"), ["lib.cts:0:17"]);
    let on_area = text.replace("= area", "= ‸area");
    assert_eq!(
        editor.set(&on_area).places("references"),
        [&format!("{MAIN}:1:7"), &format!("{MAIN}:2:8"), "user.cts:1:17"]
    );
    let changes = editor.ask("rename", "size").unwrap()["changes"].take();
    assert_eq!(changes.as_object().unwrap().len(), 2);
    assert_eq!(edited(user, &changes[editor.uri("user.cts")]), user.replace("area", "size"));

    let standard = editor.set("import list\nlet a = list.‸reverse").ask("definition", "").unwrap();
    let source = fs::read_to_string(&standard[0]["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    assert!(source[offset(&source, &standard[0]["range"]["start"])..].starts_with("reverse["));
}

#[test]
fn a_rename_keeps_every_meaning_or_is_refused() {
    let mut editor = Editor::new(&[]);
    let text =
        "fn f(x: Int, p: (Int, Int)) = case p { (‸y, 0) | (0, y) => \"${x + y}\", _ => { let y = 1; y } }";
    let expected =
        "fn f(x: Int, p: (Int, Int)) = case p { (é, 0) | (0, é) => \"${x + é}\", _ => { let y = 1; y } }";
    assert_eq!(editor.renamed(text, "é").unwrap(), expected);
    assert!(editor.renamed(text, "x").unwrap_err().contains("clash"));
    assert!(
        editor.renamed(text, "case").is_err()
            && editor.renamed(text, "Y").is_err()
            && editor.renamed(text, "").is_err()
    );
    assert_eq!(
        editor
            .renamed("fn f({‸x, y}: {x: Int, y: Int}) = ({y, x}, [y, x, y], if y > 0 { x } else { 0 })", "z")
            .unwrap(),
        "fn f({x: z, y}: {x: Int, y: Int}) = ({y, x: z}, [y, z, y], if y > 0 { z } else { 0 })"
    );
    assert!(editor.renamed("let a = ‸Some(1)", "Just").unwrap_err().contains("standard module"));
    assert_eq!(
        editor.renamed("data A = ‸Z\ndata B = Z | A(Z)", "O").unwrap(),
        "data A = O\ndata B = O | A(O)"
    );
    assert_eq!(
        editor.renamed("import list\nlet a = ‸list.map", "l").unwrap(),
        "import list as l\nlet a = l.map"
    );
}

#[test]
fn knows_variables_places_and_loops() {
    let mut editor = Editor::new(&[]);
    for (marked, shown) in [
        ("fn f() = { var ‸x = 1; x = \"a\"; x }", "var x: 1 | \"a\""),
        ("fn f() = { var x = 1; x = \"a\"; ‸x }", "x: \"a\""),
        ("fn f(s: String) = for ‸c in s { print(c) }", "c: String"),
        ("fn f((‸a, _): (Int, Float)) = a", "a: Int"),
        ("fn f(n: Option[Float]) = Some(n‸?)", "Float"),
        ("fn g(&n: Int) -> () = n += 1\nfn f() = { var k = 0; ‸g(&k) }", "fn g(&n: Int) -> ()"),
    ] {
        assert_eq!(editor.hover(marked), shown, "{marked}");
    }
    let text = "import dict\nfn f[k](&d: dict.Dict[k, k], ‸k: k) = for _ in 0..2 { d[k] = d[k]; print(\"${k:>3}\") }";
    let renamed = "import dict\nfn f[k](&d: dict.Dict[k, k], key: k) = for _ in 0..2 { d[key] = d[key]; print(\"${key:>3}\") }";
    assert_eq!(editor.renamed(text, "key").unwrap(), renamed);
    assert!(editor.renamed("fn f(‸stop: Bool) = while stop { break }", "break").is_err());
    assert_eq!(editor.completions("import array\nfn f(&a: array.Array[{hp: Int}]) = { a[0].‸ = 1 }"), ["hp"]);
    let names = editor.completions("fn f(s: String) = for letter in s { var seen = 0; s[‸");
    assert!(["letter", "seen", "break"].iter().all(|name| names.contains(&(*name).to_owned())), "{names:?}");
}

#[test]
fn completion_works_in_half_typed_code() {
    let mut editor = Editor::new(&[]);
    assert_eq!(editor.completions("fn f(r: {age: Int, \"a-b\": Int}) = { let n = r.‸\n"), ["\"a-b\"", "age"]);
    let members = editor.completions("import list\nfn f() = g(list.‸\nfn g() = 1");
    assert!(members.contains(&"map".to_owned()) && !members.contains(&"g".to_owned()));
    let names =
        editor.completions("data T = Dot\nfn f(outer: Int) = { let inner = 1; { let gone = 2; }; in‸");
    for (name, offered) in
        [("inner", true), ("outer", true), ("f", true), ("Dot", true), ("println", true), ("gone", false)]
    {
        assert_eq!(names.contains(&name.to_owned()), offered, "{name}");
    }
    assert!(editor.completions("import ‸").contains(&"json".to_owned()));
    assert!(editor.completions("let a = \"te‸\"").is_empty() && editor.completions("// ‸").is_empty());
}

#[test]
fn fixes_add_missing_arms_and_imports() {
    let mut editor = Editor::new(&[]);
    let fixed = [
        "data T = A | B(Int) | C(T, T)\nfn f(t: T) = ‸case t {\n  A => 1 // first\n}",
        "fn f(xs: List[Int]) = ‸case xs { [_, _, .._] => 1 }",
        "fn f(a: Bool, b: Option[Bool]) = ‸case (a, b) {\n  (True, _) => 1,\n  (_, Some(True)) => 2,\n}",
        "fn f(v: 0..=2 | \"a\" | Float) = ‸case v { 0 => 1 }",
        "fn f(n: Int) = ‸case n { 0 => 1 }",
        "// About.\n\n/// Doc.\nlet a = ‸int.abs(1)",
    ];
    assert!(
        editor
            .fixed("let a = Element(\"a\", {}, [])\nlet b = ‸Element(\"b\", {}, [])")
            .starts_with("import xml\n")
    );
    insta::assert_snapshot!(fixed.map(|text| editor.fixed(text)).join("\n\n"), @r#"
    data T = A | B(Int) | C(T, T)
    fn f(t: T) = case t {
      A => 1, // first
      B(_) => panic("to do"),
      C(_, _) => panic("to do"),
    }

    fn f(xs: List[Int]) = case xs { [_, _, .._] => 1, [] => panic("to do"), [_] => panic("to do") }

    fn f(a: Bool, b: Option[Bool]) = case (a, b) {
      (True, _) => 1,
      (_, Some(True)) => 2,
      (False, None) => panic("to do"),
      (False, Some(False)) => panic("to do"),
    }

    fn f(v: 0..=2 | "a" | Float) = case v { 0 => 1, 1 => panic("to do"), 2 => panic("to do"), "a" => panic("to do"), _ is Float => panic("to do") }

    fn f(n: Int) = case n { 0 => 1, _ => panic("to do") }

    // About.

    import int

    /// Doc.
    let a = int.abs(1)
    "#);
}

#[test]
fn gives_an_outline_and_formats() {
    let mut editor = Editor::new(&[]);
    let name = |symbol: &Value| {
        format!("{} {}", symbol["name"].as_str().unwrap(), symbol["children"].as_array().unwrap().len())
    };
    assert_eq!(
        editor.set("data T = A | B\nfn f( = \nlet  a=1").list("documentSymbol", name),
        ["T 2", "f 0", "a 0"]
    );
    assert_eq!(editor.ask("formatting", ""), Ok(Value::Null));
    let edits = editor.set("let  a=\"😀\"").ask("formatting", "").unwrap();
    assert_eq!(edited(&editor.text, &edits), "let a = \"😀\"\n");
}

#[test]
fn inferred_types_are_hinted_and_written_in() {
    let mut editor = Editor::new(&[]);
    let whole = json!({"start": {"line": 0, "character": 0}, "end": {"line": 9, "character": 0}});
    let parameters = json!({"textDocument": {"uri": editor.uri(MAIN)}, "range": whole});
    let hints =
        editor.set("fn name(r, n: Int) = r.name").request("textDocument/inlayHint", parameters).unwrap();
    let shown =
        |hint: &Value| format!("{} {}", hint["position"]["character"], hint["label"].as_str().unwrap());
    let hints: Vec<String> = hints.as_array().unwrap().iter().map(shown).collect();
    assert_eq!(hints, ["7 [a]", "9 : {name: a}", "18  -> a"]);
    for (marked, written) in [
        (
            "fn ‸apply(f, (x, y)) = f(x, y)",
            "fn apply[a, b, c](f: fn(a, b) -> c, (x, y): (a, b)) -> c = f(x, y)",
        ),
        (
            "fn ‸add(x, y) = x + y",
            "fn add(x, y): (fn(Int, Int) -> Int) & (fn(Float, Float) -> Float) = x + y",
        ),
        ("let next = ‸fn(n) => n + 1", "let next = fn(n: Int) -> Int => n + 1"),
    ] {
        assert_eq!(editor.fixed(marked), written);
    }
    let nameless = "fn ‸nest(n) = if n == 0 { () } else { (n, nest(n - 1)) }";
    assert_eq!(editor.set(nameless).ask("codeAction", "").unwrap(), json!([]));
}

#[test]
fn answers_at_every_stage_of_typing_a_program_and_ends_in_order() {
    let program = "import list\ndata Tree[a] = Leaf | Node(Tree[a], a)\n/// é\n\
        total fn sum(t: Tree[Int], r: {k: Int}) -> Int = case t {\n  Node(l, n) if n is 0.. => { fn g() = \"${r.k}\"; list.length([n]) + sum(l, r) },\n  _ => 0,\n}\n";
    let mut editor = Editor::new(&[]);
    for (end, _) in program.char_indices() {
        editor.set(&format!("{}‸", &program[..end])).diagnostics();
        for method in [
            "hover",
            "completion",
            "definition",
            "documentHighlight",
            "documentSymbol",
            "codeAction",
            "inlayHint",
            "formatting",
        ] {
            assert_eq!(editor.ask(method, "").err(), None, "{method} after {}", &program[..end]);
        }
    }
    assert!(
        editor.request("textDocument/hover", json!({})).is_err()
            && editor.request("no/such", json!({})).is_err()
    );
    editor.request("shutdown", Value::Null).unwrap();
    editor.notify("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn the_hosts_names_are_known_in_a_project() {
    let interface = "/// The tax on an amount.\npub fn tax(cents: Int) -> Int = builtin\n\n\
                     // module: geo\n\npub fn far() -> Int = builtin\n";
    let mut editor = Editor::new(&[("ctsc.toml", "interface = 'host.cts'"), ("host.cts", interface)]);
    assert_eq!(editor.set("import geo\npub let due = t‸ax(geo.far())").diagnostics(), Vec::<Value>::new());
    assert!(editor.ask("hover", "").unwrap().to_string().contains("The tax on an amount."));
    assert!(editor.ask("rename", "levy").unwrap_err().contains("declared by the host"));
    let definition =
        editor.set("import geo\npub let due = geo.f‸ar()").ask("definition", "").unwrap().to_string();
    assert!(definition.contains("host.cts") && definition.contains("\"line\":5"), "{definition}");
    assert!(editor.set("let due = t‸").ask("completion", "").unwrap().to_string().contains("\"tax\""));
    assert!(editor.set("import ‸").ask("completion", "").unwrap().to_string().contains("\"geo\""));
}
