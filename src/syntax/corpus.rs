//! The project's own CTS files, and damaged copies of them, as input for tests.

use std::path::{Path, PathBuf};

use crate::source::{self, Sources};
use crate::syntax::lex;

/// The path and the text of each file that parses.
pub fn files() -> Vec<(String, String)> {
    let mut pending: Vec<PathBuf> = ["tests/cases", "src/std", "examples"]
        .map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
        .into();
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        if let Ok(entries) = std::fs::read_dir(&path) {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "cts") {
            files.push((
                path.display().to_string(),
                source::decode(&std::fs::read(&path).unwrap()).unwrap().text,
            ));
        }
    }
    assert!(files.len() > 100);
    files.sort();
    files
}

/// The offsets between the tokens of `text`.
pub fn token_gaps(text: &str) -> Vec<usize> {
    let file = Sources::default().add("", "");
    let tokens = lex(file, text).tokens;
    tokens.iter().map(|token| token.start as usize).collect()
}

/// `text` with a few tokens dropped, repeated, swapped for odd characters, or cut off.
pub fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    const ODD: &[&str] = &[
        "\"", "${", "/*", "(", "}", "[", "..", "“", "\u{a0}", "é", "\\", "\nfn ", "0x", "-", "pub ", "total ",
    ];
    let mut text = text.to_owned();
    for _ in 0..random.usize(1..4) {
        let gaps = token_gaps(&text);
        let first = random.usize(..gaps.len());
        let range = gaps[first]..gaps[(first + random.usize(..3)).min(gaps.len() - 1)];
        match random.usize(..8) {
            0 => text.truncate(range.start),
            1 | 2 => text.replace_range(range, ""),
            3 | 4 => text.insert_str(gaps[random.usize(..gaps.len())], &text.clone()[range]),
            _ => text.replace_range(range, ODD[random.usize(..ODD.len())]),
        }
    }
    text
}
