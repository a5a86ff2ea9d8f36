//! The `string` module.

use super::{
    Failure, Machine,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

pub fn length<M: Machine>(machine: &mut M, string: &M::Value) -> Outcome<M, usize> {
    if let Some(length) = M::known_length(string) {
        return Ok(length);
    }
    let text = M::as_str(string);
    machine.scan(text.len())?;
    Ok(text.chars().count())
}

pub fn test<M: Machine>(machine: &mut M, text: &str, holds: impl FnOnce(&str) -> bool) -> Outcome<M> {
    machine.scan(text.len())?;
    machine.bool(holds(text))
}

pub fn consists_of<M: Machine>(machine: &mut M, text: &str, class: fn(char) -> bool) -> Outcome<M> {
    test(machine, text, |text| !text.is_empty() && text.chars().all(class))
}

/// The list of `pieces`, which are cut from `text`.
pub fn pieces<'t, M: Machine>(
    machine: &mut M,
    text: &str,
    pieces: impl Iterator<Item = &'t str>,
) -> Outcome<M> {
    machine.scan(text.len())?;
    let mut strings = Vec::new();
    for piece in pieces {
        machine.work(1)?;
        let string = machine.string(piece)?;
        machine.push(&mut strings, string)?;
    }
    machine.list_of(&strings)
}

pub fn split<M: Machine>(machine: &mut M, text: &str, separator: &str) -> Outcome<M> {
    let mut points = separator.chars();
    match (points.next(), points.next()) {
        (None, _) => chars(machine, text),
        (Some(only), None) => {
            machine.scan(text.len())?;
            machine.list(text.split(only), M::string)
        }
        _ => {
            machine.scan(separator.len())?;
            pieces(machine, text, text.split(separator))
        }
    }
}

fn chars<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    // A long text repeats its characters, which can then share one String each.
    let mut ascii: Vec<Option<M::Value>> = vec![None; if text.len() > 32 { 128 } else { 0 }];
    machine.list(text.chars(), |machine, point| {
        let shared = ascii.get_mut(point as usize);
        if let Some(Some(string)) = shared {
            return Ok(string.clone());
        }
        let string = machine.string(point.encode_utf8(&mut [0; 4]))?;
        if let Some(slot) = shared {
            *slot = Some(string.clone());
        }
        Ok(string)
    })
}

/// The lines of `text`, which end in LF, CRLF or CR.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) =
            text.split_at(memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len()));
        text = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or("");
        Some(line)
    })
}

/// A search prepares its pattern first, so it is skipped where the pattern cannot fit. It pays for what it has read.
fn find<M: Machine>(machine: &mut M, text: &str, part: &str) -> Outcome<M, Option<usize>> {
    let start = match *part.as_bytes() {
        [byte] => memchr::memchr(byte, text.as_bytes()),
        _ if part.len() > text.len() => None,
        _ => text.find(part),
    };
    machine.scan(start.map_or(text.len(), |start| start + part.len()))?;
    Ok(start)
}

fn find_last<M: Machine>(machine: &mut M, text: &str, part: &str) -> Outcome<M, Option<usize>> {
    let start = if part.len() > text.len() { None } else { text.rfind(part) };
    machine.scan(text.len() - start.unwrap_or(0))?;
    Ok(start)
}

pub fn split_once<M: Machine>(machine: &mut M, string: &M::Value, separator: &str) -> Outcome<M> {
    let text = M::as_str(string);
    let Some(start) = find(machine, text, separator)? else { return machine.option(None) };
    let sides = [
        machine.substring(string, 0..start)?,
        machine.substring(string, start + separator.len()..text.len())?,
    ];
    let pair = machine.tuple(&sides)?;
    machine.option(Some(pair))
}

pub fn index_of<M: Machine>(machine: &mut M, text: &str, part: &str) -> Outcome<M> {
    let start = find(machine, text, part)?;
    machine.option(start.map(|start| M::count(text[..start].chars().count())))
}

pub fn last_index_of<M: Machine>(machine: &mut M, string: &M::Value, part: &str) -> Outcome<M> {
    let text = M::as_str(string);
    let Some(start) = find_last(machine, text, part)? else { return machine.option(None) };
    let index = length(machine, string)? - text[start..].chars().count();
    machine.option(Some(M::count(index)))
}

pub fn join<M: Machine>(machine: &mut M, parts: &M::Value, separator: &str) -> Outcome<M> {
    let mut size = 0usize;
    for part in M::elements(parts) {
        machine.work(1)?;
        size = size.saturating_add(M::as_str(part).len() + separator.len());
    }
    let mut joined = TextBuffer::default();
    joined.reserve(machine, size.saturating_sub(separator.len()))?;
    for (index, part) in M::elements(parts).enumerate() {
        if index > 0 && !separator.is_empty() {
            joined.push(machine, separator)?;
        }
        joined.push(machine, M::as_str(part))?;
    }
    machine.string(joined.as_str())
}

/// What `cut` leaves of a String, which is a part of the text that it is given.
pub fn part<M: Machine>(machine: &mut M, string: &M::Value, cut: fn(&str) -> &str) -> Outcome<M> {
    let text = M::as_str(string);
    let left = cut(text);
    machine.scan(text.len() - left.len())?;
    let start = left.as_ptr().addr() - text.as_ptr().addr();
    machine.substring(string, start..start + left.len())
}

pub fn replace<M: Machine>(machine: &mut M, text: &str, old: &str, new: &str) -> Outcome<M> {
    machine.scan(text.len() + old.len())?;
    let mut replaced = TextBuffer::default();
    if new.len() > old.len() {
        let growth = text.matches(old).count().saturating_mul(new.len() - old.len());
        replaced.reserve(machine, text.len().saturating_add(growth))?;
    }
    let mut done = 0;
    for (start, _) in text.match_indices(old) {
        replaced.push(machine, &text[done..start])?;
        replaced.push(machine, new)?;
        done = start + old.len();
    }
    replaced.push(machine, &text[done..])?;
    machine.string(replaced.as_str())
}

/// `change` makes its result at most three times as long.
pub fn convert<M: Machine>(machine: &mut M, text: &str, change: fn(&str) -> String) -> Outcome<M> {
    machine.scan(text.len())?;
    machine.check_room(text.len())?;
    machine.string(&change(text))
}

/// The byte at which the code point `index` starts, or the end of the text.
fn byte_offset<M: Machine>(machine: &mut M, string: &M::Value, index: usize) -> Outcome<M, usize> {
    if let Some(offset) = machine.known_offset(string, index) {
        return Ok(offset);
    }
    let text = M::as_str(string);
    let mut points = text.chars();
    if let Some(before) = index.checked_sub(1) {
        points.nth(before);
    }
    let offset = text.len() - points.as_str().len();
    machine.scan(offset)?;
    Ok(offset)
}

pub fn slice<M: Machine>(machine: &mut M, string: &M::Value, from: i64, up_to: i64) -> Outcome<M> {
    let up_to = up_to.max(0);
    let start = byte_offset(machine, string, from.clamp(0, up_to) as usize)?;
    let end = byte_offset(machine, string, up_to as usize)?;
    machine.substring(string, start..end)
}

/// The code point at `index`, or the error `index`.
pub fn point_at<M: Machine>(machine: &mut M, string: &M::Value, index: i64) -> Outcome<M, char> {
    let offset = byte_offset(machine, string, usize::try_from(index).unwrap_or(usize::MAX))?;
    if let Some(point) = M::as_str(string)[offset..].chars().next() {
        return Ok(point);
    }
    let message = Failure::out_of_range_message(index, length(machine, string)?);
    Err(machine.fail(Failure::Index(message)))
}

pub fn repeat<M: Machine>(machine: &mut M, text: &str, count: i64) -> Outcome<M> {
    /// Copying a block at a time is quick, and still notices a timeout.
    const BLOCK_BYTES: usize = 1 << 16;
    if text.is_empty() || count <= 0 {
        return machine.string("");
    }
    let mut left = text.len().saturating_mul(count as usize);
    let mut repeated = TextBuffer::default();
    repeated.reserve(machine, left)?;
    let block = text.repeat((BLOCK_BYTES / text.len()).clamp(1, count as usize));
    while left > 0 {
        let piece = &block[..left.min(block.len())];
        repeated.push(machine, piece)?;
        left -= piece.len();
    }
    machine.string(repeated.as_str())
}

pub fn from_code_points<M: Machine>(machine: &mut M, points: &M::Value) -> Outcome<M> {
    let mut text = TextBuffer::default();
    for point in M::elements(points) {
        match u32::try_from(M::as_int(point)).ok().and_then(char::from_u32) {
            Some(point) => text.push_char(machine, point)?,
            None => return machine.option(None),
        }
    }
    machine.optional_string(Some(text.as_str()))
}

pub fn from_bytes<M: Machine>(machine: &mut M, numbers: &M::Value) -> Outcome<M> {
    let mut bytes = Vec::new();
    for number in M::elements(numbers) {
        machine.work(1)?;
        match u8::try_from(M::as_int(number)) {
            Ok(byte) => machine.push(&mut bytes, byte)?,
            Err(_) => return machine.option(None),
        }
    }
    machine.optional_string(str::from_utf8(&bytes).ok())
}
