use super::*;
use crate::source::Sources;

fn at(text: &str, part: &str) -> (Sources, Span) {
    let mut sources = Sources::default();
    let start = text.rfind(part).unwrap();
    let span = Span::new(sources.add("dir/é.cts", text), start..start + part.len());
    (sources, span)
}

#[test]
fn shows_the_code_the_place_and_the_source() {
    let (sources, span) = at("let a = 1\n\n\nlet é = a + b\n", "b");
    let first = Span { start: 4, end: 5, ..span };
    let error =
        Diagnostic::new(Code::UnknownName, span, "what").here("this").label(first, "that").help("do so");
    insta::assert_snapshot!(error.render(&sources, false), @"
    error[unknown-name]: what
     --> dir/é.cts:4:13
      |
    4 | let é = a + b
      |             ^ this
      |
     ::: dir/é.cts:1:5
      |
    1 | let a = 1
      |     - that
      |
      = help: do so
    ");
    assert!(error.render(&sources, true).contains('\x1b'));
}

#[test]
fn a_long_line_is_cut_and_keeps_its_column() {
    let (sources, span) = at(&format!("{}oops{}", "é + ".repeat(50_000), " + 1".repeat(50_000)), "oops");
    insta::assert_snapshot!(Diagnostic::new(Code::Syntax, span, "what").render(&sources, false), @"
    error[syntax]: what
     --> dir/é.cts:1:200001
      |
    1 | ...é + é + é + é + é + é + é + é + é + é + oops + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 +...
      |                                            ^^^^
    ");
}

#[test]
fn control_characters_are_never_raw() {
    let hostile = "\x1b[2J\u{9b}\x07\u{202e}\x7f";
    let (sources, span) = at(&format!("{hostile} x {hostile}"), "x");
    let error = Diagnostic::new(Code::Panic, span, hostile).here(hostile).note(hostile).help(hostile);
    let text = error.render(&sources, false);
    assert!(!text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{text:?}");
    assert!(text.contains("é.cts:1:10"), "{text}");
}

#[test]
fn every_place_in_awkward_text_renders_with_its_position() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces = ["a", "\t", "\n", "é", "日", "😀", "\u{301}", "\u{200d}", "\x01", " ", &"x".repeat(150)];
    for _ in 0..2000 {
        let text: String = (0..random.usize(..30)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut sources = Sources::default();
        let file = sources.add("f", text.as_str());
        let mut span = || {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            Span::new(file, start..text.floor_char_boundary(random.usize(start..=text.len())))
        };
        let error = Diagnostic::new(Code::Syntax, span(), "what").label(span(), "other");
        let place = sources.position(error.labels[0].0);
        let shown = error.render(&sources, false);
        assert!(
            shown.contains(&format!("--> f:{}:{}\n", place.line, place.column)),
            "{text:?} {error:?}\n{shown}"
        );
    }
}

#[test]
fn suggests_only_near_names() {
    let names = ["length", "to_upper", "x", "map"];
    assert_eq!(nearest("lenght", names), Some("length"));
    assert_eq!(nearest("toUpper", names), Some("to_upper"));
    assert_eq!(nearest("y", names), None);
    assert_eq!(nearest("filter", names), None);
    assert_eq!(nearest("mар", names), Some("map"));
    insta::assert_snapshot!(look_alike("mар", "map").unwrap(), @"this name has the Cyrillic `а` (U+0430), which only looks like the Latin `a` (U+0061)");
}
