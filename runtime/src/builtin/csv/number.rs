//! Numbers as spreadsheets write them: `1234.5`, `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`.

/// A longer cell is not looked at for marks.
const MAX_MARKED_BYTES: usize = 400;

pub const DECIMAL_MARKS: [u8; 2] = *b".,";

/// The number in Rust's spelling, if `decimal` is its decimal mark and any other marks stand between thousands.
pub fn plain(cell: &str, decimal: u8) -> Option<String> {
    if cell.len() > MAX_MARKED_BYTES {
        return None;
    }
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let sign = if cell.starts_with(['-', '−']) { "-" } else { "" };
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = digits.split_once(char::from(decimal)).unwrap_or((digits, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => whole.to_owned(),
        Some(mark @ ('.' | ',' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’')) => {
            let groups: Vec<&str> = whole.split(mark).collect();
            let (first, last) = (groups[0], groups[groups.len() - 1]);
            let middles_have = |size| groups[1..groups.len() - 1].iter().all(|group| group.len() == size);
            // India groups by two above the first thousand.
            let is_grouped = (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && (middles_have(3) || first.len() < 3 && middles_have(2));
            is_grouped.then(|| groups.concat())?
        }
        Some(_) => return None,
    };
    let number = format!("{sign}{whole}{}{fraction}{exponent}", if fraction.is_empty() { "" } else { "." });
    (is_digits(&whole) && is_digits(fraction) && number.parse::<f64>().is_ok_and(f64::is_finite))
        .then_some(number)
}

/// What a cell says under each of [`DECIMAL_MARKS`].
pub fn readings(cell: &str) -> [Option<String>; 2] {
    DECIMAL_MARKS.map(|decimal| plain(cell, decimal))
}

/// The Int that a number in Rust's spelling is, such as `3.0`.
pub fn whole(number: &str) -> Option<i64> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}
