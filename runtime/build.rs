//! Tells the interpreter whether the compiler will turn its calls in tail position into jumps.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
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
