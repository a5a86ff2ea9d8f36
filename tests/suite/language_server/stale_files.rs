//! A rename reaches files that the editor has not opened, as they are on disk now.

use std::fs;

use super::{Editor, edited};

const LIBRARY: &str = "pub fn café() = 1\npub data A = Dot";

fn renamed_in(editor: &mut Editor, name: &str, file: &str) -> String {
    let changes = editor.ask("rename", name).unwrap()["changes"].take();
    edited(&fs::read_to_string(editor.folder.path().join(file)).unwrap(), &changes[editor.uri(file)])
}

#[test]
fn a_file_that_changed_on_disk_is_read_again() {
    let mut editor = Editor::new(&[("lib.cts", LIBRARY)]);
    editor.set("import \"lib.cts\" as lib\nlet a = lib.‸café()").diagnostics();
    fs::write(editor.folder.path().join("lib.cts"), "// New.\n  pub fn café() = café()").unwrap();
    assert_eq!(renamed_in(&mut editor, "tea", "lib.cts"), "// New.\n  pub fn tea() = tea()");
}

#[test]
fn no_user_is_missed() {
    let user = "import \"../lib.cts\" as lib\nlet a = lib.cafe\u{301}()";
    let mut editor = Editor::new(&[
        ("lib.cts", LIBRARY),
        (".hidden/user.cts", user),
        ("second.cts", "pub data B = Dot"),
        ("both.cts", "import \"lib.cts\" as a\nimport \"second.cts\" as b\nlet c = Dot"),
        ("far.cts", "import \"second.cts\" as b\nlet c = Dot"),
        ("own.cts", "import \"lib.cts\" as a\ndata C = Spot"),
    ]);
    editor.set("import \"lib.cts\" as lib\nlet a = lib.‸café()");
    assert_eq!(renamed_in(&mut editor, "tea", ".hidden/user.cts"), user.replace("cafe\u{301}", "tea"));
    editor.set("import \"lib.cts\" as lib\nlet a = ‸Dot");
    assert!(renamed_in(&mut editor, "Point", "far.cts").ends_with("= Point"));
    assert!(editor.ask("rename", "Spot").unwrap_err().contains("own.cts"));
}

#[test]
fn an_open_function_is_renamed_with_the_branches_that_are_added_to_it() {
    let branch = "import \"lib.cts\" as lib\nmulti fn lib.size(s: String) -> Int = 1";
    let mut editor =
        Editor::new(&[("lib.cts", "pub open multi fn size(n: Int) -> Int = n"), ("more.cts", branch)]);
    editor.set("import \"lib.cts\" as lib\nlet a = lib.‸size(1)");
    assert_eq!(renamed_in(&mut editor, "weight", "more.cts"), branch.replace("size", "weight"));
}

#[test]
fn a_file_that_cannot_be_understood_is_named() {
    let mut editor = Editor::new(&[("lib.cts", LIBRARY), ("typescript.cts", "const Dot = <T>(x) => x;")]);
    editor.set("import \"lib.cts\" as lib\nlet a = ‸Dot");
    assert!(editor.ask("rename", "Point").is_ok());
    let user = editor.folder.path().join("user.cts");
    for (bytes, cause) in [
        (&b"import \"lib.cts\" as lib\nlet a = ( = Dot"[..], "syntax error"),
        (b"// \xe9\nlet a = Dot", "0xE9"),
    ] {
        fs::write(&user, bytes).unwrap();
        let refusal = editor.ask("rename", "Point").unwrap_err();
        assert!(refusal.contains("user.cts") && refusal.contains(cause), "{refusal}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_that_cannot_be_read_is_named() {
    let mut editor = Editor::new(&[]);
    // Permissions do not stop root, but a path that is too long does.
    let (long, root) = ("d".repeat(250), editor.folder.path());
    let (inner, outer) = (root.join(&long), root.join("outer"));
    fs::create_dir(&inner).unwrap();
    for _ in 0..20 {
        fs::create_dir(&outer).unwrap();
        fs::rename(&inner, outer.join(&long)).unwrap();
        fs::rename(&outer, &inner).unwrap();
    }
    assert!(editor.renamed("pub let ‸a = 1", "b").unwrap_err().contains("cannot read"));
}
