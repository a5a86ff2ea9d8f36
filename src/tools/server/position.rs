//! The protocol's way to name files and places: URIs, and columns in UTF-16 code units.

use std::path::{Path, PathBuf};

use gen_lsp_types::{Position, Range, Uri};

use crate::source::File;

pub fn position(file: &File, offset: usize) -> Position {
    let line = file.line_index(offset);
    let before = &file.text[file.line_range(line).start..offset];
    Position { line: line as u32, character: before.encode_utf16().count() as u32 }
}

pub fn range(file: &File, bytes: std::ops::Range<usize>) -> Range {
    Range { start: position(file, bytes.start), end: position(file, bytes.end) }
}

/// A place past the end of its line, or of the file, is that end.
pub fn offset(file: &File, position: Position) -> usize {
    let line = file.line_range(position.line as usize);
    let mut units = 0;
    let reached = |(_, character): &(usize, char)| {
        units += character.len_utf16();
        units > position.character as usize
    };
    file.text[line.clone()].char_indices().find(reached).map_or(line.end, |(offset, _)| line.start + offset)
}

/// `None` for a text that is not a file, such as one that was never saved.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let rest = uri.0.strip_prefix("file://")?;
    let mut pieces = rest[rest.find('/')?..].split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(piece.get(..2)?, 16).ok()?);
        bytes.extend(piece[2..].bytes());
    }
    let path = String::from_utf8(bytes).ok()?;
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    Some(path[usize::from(has_drive)..].into())
}

pub fn uri_of(path: &Path) -> Uri {
    let mut uri = String::from(if path.starts_with("/") { "file://" } else { "file:///" });
    for byte in path.to_string_lossy().trim_start_matches(r"\\?\").bytes() {
        match byte {
            _ if std::path::is_separator(byte.into()) => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) => uri.push(byte.into()),
            _ => uri.push_str(&format!("%{byte:02X}")),
        }
    }
    Uri(uri)
}
