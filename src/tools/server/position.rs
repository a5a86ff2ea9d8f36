//! The protocol's way to name places: lines, and columns in UTF-16 code units.

use gen_lsp_types::{Position, Range};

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
