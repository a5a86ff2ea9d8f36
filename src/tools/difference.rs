//! Where two values first differ, found from the text that `show` wrote for them.

/// A String or a part is quoted up to this many characters.
const MAX_EXCERPT: usize = 60;

/// The characters before a difference that are quoted with it.
const LEAD: usize = 20;

/// A bracket that is open at some place in the text.
struct Level<'t> {
    /// What stands before the bracket, such as a constructor.
    head: &'t str,
    bracket: u8,
    index: usize,
    /// Where the current component starts.
    start: usize,
}

/// The offsets and bytes of the brackets and commas that are not inside Strings.
fn punctuation(shown: &str) -> impl Iterator<Item = (usize, u8)> {
    outside_strings(shown).filter(|(_, byte)| b"()[]{},".contains(byte))
}

fn outside_strings(shown: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut in_string, mut is_escaped) = (false, false);
    shown.bytes().enumerate().filter(move |&(_, byte)| {
        in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !in_string && byte != b'"'
    })
}

/// The component at the start of `rest`, which is empty at a closing bracket.
fn component(rest: &str) -> &str {
    let mut depth = 0;
    let end = punctuation(rest).find(|(_, byte)| {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            _ if depth == 0 => return true,
            b',' => {}
            _ => depth -= 1,
        }
        false
    });
    &rest[..end.map_or(rest.len(), |(at, _)| at)]
}

/// The components of a tuple.
pub fn components(shown: &str) -> Vec<&str> {
    let mut found = Vec::new();
    let mut rest = shown.strip_prefix('(');
    while let Some(text) = rest {
        let next = component(text);
        found.push(next);
        rest = text[next.len()..].strip_prefix(", ");
    }
    found
}

/// A record's field as its label and its value.
fn field(text: &str) -> (&str, &str) {
    let colon = outside_strings(text).find(|&(_, byte)| byte == b':');
    colon.map_or((text, ""), |(at, _)| (&text[..at], text[at + 1..].trim_start()))
}

/// The brackets that are open after `prefix`, inside one that stands for the whole value.
fn levels(prefix: &str) -> Vec<Level<'_>> {
    let mut open = vec![Level { head: "", bracket: 0, index: 0, start: 0 }];
    for (at, byte) in punctuation(prefix) {
        let Some(level) = open.last_mut() else { break };
        match byte {
            b',' => (level.index, level.start) = (level.index + 1, at + ", ".len()),
            b'(' | b'[' | b'{' => {
                let before = &prefix[level.start..at];
                let head = if level.bracket == b'{' { field(before).1 } else { before };
                open.push(Level { head, bracket: byte, index: 0, start: at + 1 });
            }
            _ => _ = open.pop(),
        }
    }
    open
}

impl Level<'_> {
    /// The step to the current component.
    fn step(&self, shown: &str) -> String {
        match self.bracket {
            b'[' => format!("[{}]", self.index),
            b'{' => format!(".{}", field(&shown[self.start..]).0),
            // A collection is shown as a call on the list of its contents.
            b'(' if self.head.contains('.') => String::new(),
            b'(' if self.head.is_empty() => format!(".{}", self.index),
            b'(' => format!(".{}.{}", self.head, self.index),
            _ => String::new(),
        }
    }
}

pub fn excerpt(text: &str, limit: usize) -> String {
    text.char_indices().nth(limit).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// A sentence on why two values that are not equal differ, unless they differ as wholes.
pub fn explain(left: &str, right: &str) -> Option<String> {
    let common = left.bytes().zip(right.bytes()).take_while(|(one, other)| one == other).count();
    let is_nan = |&(at, _): &(usize, u8)| {
        let is_word =
            |byte: Option<&u8>| byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        let bytes = left.as_bytes();
        bytes[at..].starts_with(b"NaN") && !is_word(bytes[..at].last()) && !is_word(bytes.get(at + 3))
    };
    let path = |open: &[Level], shown: &str| {
        let steps: String = open.iter().map(|level| level.step(shown)).collect();
        if steps.is_empty() { steps } else { format!("at `{}`: ", steps.strip_prefix('.').unwrap_or(&steps)) }
    };
    if left == right {
        return Some(match outside_strings(left).find(is_nan) {
            Some((at, _)) => format!("{}NaN is not equal to itself", path(&levels(&left[..at]), left)),
            None => "they are shown alike, and differ in a part that `show` hides".to_owned(),
        });
    }
    let common = left.floor_char_boundary(common);
    let mut open = levels(&left[..common]);
    let level = open.last_mut()?;
    let mut parts = [left, right].map(|shown| component(&shown[level.start..]));
    let mut starts = [level.start; 2];
    if parts[0] == parts[1] {
        // One side closes its bracket here, and the other goes on.
        level.index += 1;
        starts =
            [left, right].map(|shown| common + if shown[common..].starts_with(',') { ", ".len() } else { 0 });
        parts = [component(&left[starts[0]..]), component(&right[starts[1]..])];
    }
    let mut side = usize::from(parts[0].is_empty());
    if level.bracket == b'{' {
        let [one, other] = parts.map(field);
        // Fields are sorted, so the earlier label is the one that the other side lacks.
        side = usize::from(
            one.0.is_empty() || (!other.0.is_empty() && other.0.trim_matches('"') < one.0.trim_matches('"')),
        );
        parts = [one.1, other.1];
        if one.0 != other.0 {
            parts[1 - side] = "";
        }
    }
    level.start = starts[side];
    let place = path(&open, [left, right][side]);
    if parts.iter().all(|part| part.starts_with('"')) {
        return Some(place + &in_strings(parts));
    }
    let [one, other] =
        parts.map(|part| if part.is_empty() { "nothing".to_owned() } else { excerpt(part, MAX_EXCERPT) });
    (!place.is_empty()).then(|| format!("{place}{one} on the left, {other} on the right"))
}

/// Characters are given by number too, since different ones may look alike.
fn in_strings(parts: [&str; 2]) -> String {
    let [left, right] = parts.map(characters);
    let index = left.iter().zip(&right).take_while(|(one, other)| one == other).count();
    let [one, other] = [&left, &right].map(|characters| {
        let start = index.saturating_sub(LEAD);
        let text = excerpt(&characters[start..].concat(), MAX_EXCERPT);
        let there = match characters.get(index) {
            None => "its end".to_owned(),
            Some(escape) if escape.starts_with('\\') => (*escape).to_owned(),
            Some(plain) => plain.chars().map(|point| format!("U+{:04X}", point as u32)).collect(),
        };
        format!("\"{}{text}\" has {there}", if start > 0 { "…" } else { "" })
    });
    format!("after {index} equal character{}, {one} and {other}", if index == 1 { "" } else { "s" })
}

/// How each character of a quoted String is written.
fn characters(quoted: &str) -> Vec<&str> {
    let (mut rest, mut found) = (&quoted[1..quoted.len() - 1], Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = match rest.as_bytes() {
            [b'\\', b'u', ..] => rest.find('}').map_or(2, |end| end + 1),
            [b'\\', ..] => 2,
            _ => first.len_utf8(),
        };
        found.push(&rest[..length]);
        rest = &rest[length..];
    }
    found
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_the_path_to_the_first_difference() {
        for (left, right, expected) in [
            ("1", "2", ""),
            (
                "[{a: 1, b: (0, Some(12))}]",
                "[{a: 1, b: (0, Some(13))}]",
                "at `[0].b.1.Some.0`: 12 on the left, 13 on the right",
            ),
            ("[[1], [2]]", "[[1], [2], [3]]", "at `[2]`: nothing on the left, [3] on the right"),
            ("[1]", "[]", "at `[0]`: 1 on the left, nothing on the right"),
            ("[1, 2]", "[1, 23]", "at `[1]`: 2 on the left, 23 on the right"),
            ("[A]", "[A(1)]", "at `[0]`: A on the left, A(1) on the right"),
            ("{a: 1, c: 3}", "{a: 1, b: 2, c: 3}", "at `b`: nothing on the left, 2 on the right"),
            ("{a: 1, \"b:\": 2}", "{a: 1}", "at `\"b:\"`: 2 on the left, nothing on the right"),
            ("set.from_list([1, 2])", "set.from_list([1, 3])", "at `[1]`: 2 on the left, 3 on the right"),
            ("(\"NaN\", [NaN])", "(\"NaN\", [NaN])", "at `1[0]`: NaN is not equal to itself"),
            (
                r#"["(,\"é"]"#,
                r#"["(,\"è"]"#,
                r#"at `[0]`: after 3 equal characters, "(,\"é" has U+00E9 and "(,\"è" has U+00E8"#,
            ),
            (r#""a""#, r#""a\n""#, r#"after 1 equal character, "a" has its end and "a\n" has \n"#),
        ] {
            assert_eq!(super::explain(left, right).unwrap_or_default(), expected);
        }
    }
}
