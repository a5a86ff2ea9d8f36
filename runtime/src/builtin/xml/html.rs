//! HTML's named characters, which the DTDs of XHTML declare.

// `ENTRIES` has each `name;characters` in order of name, and `BOUNDS` where they start and end.
include!(concat!(env!("OUT_DIR"), "/html_entities.rs"));

pub fn characters(name: &str) -> Option<&'static str> {
    let entry = |&(start, end): &(u16, u16)| {
        ENTRIES[start.into()..end.into()].split_once(';').expect("a name ends in `;`")
    };
    let index = BOUNDS.binary_search_by_key(&name, |bounds| entry(bounds).0).ok()?;
    Some(entry(&BOUNDS[index]).1)
}

/// Whether a DTD's public identifier or address is that of some XHTML.
pub fn names_xhtml(identifier: &str) -> bool {
    identifier.as_bytes().windows(5).any(|word| word.eq_ignore_ascii_case(b"xhtml"))
}
