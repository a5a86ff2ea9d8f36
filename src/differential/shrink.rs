//! Cuts a failing program down, largest cuts first, for as long as it fails in the same way.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::outline::{Extent, Outline, is_inside, replaced};

const MAX_ATTEMPTS: usize = 8000;
/// How many of an expression's largest parts are tried in its place.
const MAX_PARTS: usize = 8;
const SIMPLEST: &[&str] = &["0", "0.0", "\"\"", "[]", "True", "False", "panic(\"\")"];

pub fn shrink(text: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut text = text.to_owned();
    let mut attempts = 0;
    loop {
        // Within a round, an edit that was of no use is not tried again after each success.
        let (mut tried, before) = (FxHashSet::default(), text.len());
        while let Some(smaller) = edits(&text).into_iter().find_map(|(place, new)| {
            let following: String = text[place.end..].chars().take(12).collect();
            let is_new = attempts < MAX_ATTEMPTS
                && tried.insert((text[place.clone()].to_owned(), following, new.to_owned()));
            attempts += usize::from(is_new);
            is_new.then(|| replaced(&text, &place, new)).filter(|smaller| still_fails(smaller))
        }) {
            text = smaller;
        }
        if text.len() == before {
            return text;
        }
    }
}

fn edits(text: &str) -> Vec<(Extent, &str)> {
    let mut outline = Outline::of(text);
    outline.exprs.sort_by_key(|place| Reverse(place.len()));
    let mut edits: Vec<(Extent, &str)> = outline.items.iter().map(|place| (place.clone(), "")).collect();
    edits.extend(outline.patterns.iter().map(|place| (place.clone(), "_")));
    edits.extend(outline.types.iter().flat_map(|place| [(place.clone(), "Int"), (place.clone(), "Any")]));
    edits.extend(outline.groups.iter().map(|place| (place.clone(), &text[place.start + 1..place.end - 1])));
    for place in &outline.exprs {
        let parts = outline.exprs.iter().filter(|part| is_inside(part, place)).take(MAX_PARTS);
        let candidates = SIMPLEST.iter().copied().chain(parts.map(|part| &text[part.clone()]));
        edits.extend(candidates.map(|new| (place.clone(), new)));
    }
    edits.retain(|(place, new)| new.len() < place.len());
    edits.sort_by_key(|(place, new)| Reverse(place.len() - new.len()));
    edits
}

#[test]
fn keeps_only_what_the_failure_needs() {
    let program =
        "fn unused() = 1\nfn main() = { let x = [1, 2]; println(x); (case x { [] => 5, _ => 7 / 0 }, 3) }\n";
    let divides = |text: &str| match super::trial::judge(text, 1, &mut |_| {}) {
        super::trial::Verdict::Agreed { endings } => endings == ["divide-by-zero"],
        _ => false,
    };
    assert_eq!(shrink(program, divides).split_whitespace().collect::<String>(), "fnmain()=7/0");
}
