//! Chooses the interpreter's dispatch, and packs the table of HTML's entities.

use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    choose_dispatch();
    pack_html_entities();
}

/// The `entities` crate's own table holds thousands of pointers, which every process would relocate at its start.
fn pack_html_entities() {
    let mut named: Vec<_> = entities::ENTITIES
        .iter()
        .filter_map(|entity| Some((entity.entity.strip_prefix('&')?.strip_suffix(';')?, entity.characters)))
        .collect();
    named.sort_unstable();
    let (mut entries, mut bounds) = (String::new(), Vec::new());
    for (name, characters) in named {
        let start = entries.len();
        entries += &format!("{name};{characters}");
        bounds.push((start, entries.len()));
    }
    let entries = entries.escape_default();
    let source =
        format!("const ENTRIES: &str = \"{entries}\";\nconst BOUNDS: &[(u16, u16)] = &{bounds:?};\n");
    let folder = env::var_os("OUT_DIR").expect("Cargo sets it");
    fs::write(Path::new(&folder).join("html_entities.rs"), source).expect("the folder is writable");
}

/// Tells the interpreter whether the compiler will turn its calls in tail position into jumps.
fn choose_dispatch() {
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    let setting = |name| env::var(name).unwrap_or_default();
    let optimised = matches!(&*setting("OPT_LEVEL"), "2" | "3");
    let ported = matches!(&*setting("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64");
    // Windows returns pairs through memory, and instrumented code has work to do after a call.
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    let instrumented =
        ["sanitizer", "sancov", "instrument", "opt-level"].iter().any(|flag| flags.contains(flag));
    if optimised && ported && !instrumented && env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-cfg=threaded");
    }
}
