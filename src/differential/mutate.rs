//! Damages a program at random. What the checker still accepts must be as safe as any other program.

use fastrand::Rng;

use super::{
    generate::edge_int,
    outline::{Extent, Outline, is_inside, replaced},
};
use crate::syntax::Kind;

/// Each may stand for any other of its row.
const OPERATORS: &[&[&str]] = &[
    &["+", "-", "*", "/", "%", "++"],
    &["==", "!=", "<", "<=", ">", ">="],
    &["&&", "||"],
    &["|", "&", "\\"],
];

pub fn mutate(text: &str, outline: &Outline, random: &mut Rng) -> String {
    std::iter::repeat_with(|| edit(text, outline, random))
        .flatten()
        .map(|(place, new)| replaced(text, &place, &new))
        .find(|mutant| mutant != text)
        .expect("the search has no end")
}

fn edit(text: &str, outline: &Outline, random: &mut Rng) -> Option<(Extent, String)> {
    let written = |place: &Extent| text[place.clone()].to_owned();
    let roll = random.usize(..12);
    let places = match roll {
        0..=2 => &outline.exprs,
        3..=5 => &outline.types,
        6 => &outline.patterns,
        7 => return Some((random.choice(&outline.items)?.clone(), String::new())),
        _ => return edit_token(text, outline, random),
    };
    let old = random.choice(places)?;
    let inner: Vec<&Extent> = places.iter().filter(|place| is_inside(place, old)).collect();
    let new = match roll {
        0 => written(random.choice(inner)?),
        3 => format!(
            "({} {} {})",
            written(old),
            random.choice(["|", "&", "\\"])?,
            written(random.choice(places)?)
        ),
        _ => written(random.choice(places)?),
    };
    Some((old.clone(), new))
}

fn edit_token(text: &str, outline: &Outline, random: &mut Rng) -> Option<(Extent, String)> {
    let index = random.usize(..outline.tokens.len());
    let (kind, place) = outline.tokens[index].clone();
    let old = &text[place.clone()];
    let new = match kind {
        Kind::Int if random.bool() => edge_int(random).abs().to_string(),
        Kind::Int => (old.parse::<i64>().ok()? + random.choice([-1, 1])?).to_string(),
        // A name from nearby is likely to be in scope.
        Kind::Lower | Kind::Upper => {
            let nearby =
                outline.tokens[index.saturating_sub(40)..index].iter().filter(|other| other.0 == kind);
            text[random.choice(nearby.collect::<Vec<_>>())?.1.clone()].to_owned()
        }
        _ => random.choice(*OPERATORS.iter().find(|row| row.contains(&old))?)?.to_string(),
    };
    Some((place, new))
}
