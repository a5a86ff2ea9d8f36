//! Guessing which name was meant.

/// Longer names get no suggestion, since comparing them is quadratic.
const MAX_NAME_BYTES: usize = 100;

/// Cyrillic and Greek letters, and under each the Latin letter that it looks like.
const FOREIGN: &str = "аеорсухіјѕԁһԛԝАВЕКМНОРСТХІЈЅονικρυΑΒΕΖΗΙΚΜΝΟΡΤΥΧ";
const LATIN: &str = "aeopcyxijsdhqwABEKMHOPCTXIJSovikpuABEZHIKMNOPTYX";

/// The candidate that `name` is most likely a slip for, if any is near enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let wanted = outline(name);
    let length = wanted.chars().count();
    let allowed = if length < 3 { 0 } else { (length + 1) / 3 };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len() <= MAX_NAME_BYTES)
        .map(|candidate| (strsim::osa_distance(&wanted, &outline(candidate)), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether two names are so close that one is hardly meant beside the other. Short names, and those that
/// differ in a number, come in families.
pub fn is_one_slip(name: &str, other: &str) -> bool {
    if name.len().max(other.len()) > MAX_NAME_BYTES {
        return false;
    }
    let (name, other) = (outline(name), outline(other));
    let letters = |text: &str| text.replace(|character: char| character.is_ascii_digit(), "");
    name == other
        || (name.chars().count().max(other.chars().count()) >= 4
            && letters(&name) != letters(&other)
            && strsim::osa_distance(&name, &other) == 1)
}

/// Says how `name` differs from `other`, if the two look the same.
pub fn look_alike(name: &str, other: &str) -> Option<String> {
    if !name.chars().map(as_latin).eq(other.chars().map(as_latin)) {
        return None;
    }
    let (written, meant) = name.chars().zip(other.chars()).find(|(written, meant)| written != meant)?;
    Some(format!("this name has {}, which only looks like {}", letter(written), letter(meant)))
}

fn letter(character: char) -> String {
    let script = match character {
        '\u{370}'..='\u{3ff}' => "Greek",
        '\u{400}'..='\u{52f}' => "Cyrillic",
        '\u{ff01}'..='\u{ff5e}' => "full-width",
        _ => "Latin",
    };
    format!("the {script} `{character}` (U+{:04X})", u32::from(character))
}

fn as_latin(character: char) -> char {
    match character {
        _ if character.is_ascii() => character,
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xfee0).unwrap_or(character),
        _ => FOREIGN
            .chars()
            .zip(LATIN.chars())
            .find(|pair| pair.0 == character)
            .map_or(character, |pair| pair.1),
    }
}

/// Leaves out case, underscores and look-alikes, so that `toUpper` finds `to_upper`.
fn outline(name: &str) -> String {
    name.chars().filter(|&c| c != '_').map(as_latin).flat_map(char::to_lowercase).collect()
}
