//! Rebuilds the program when a file that it embeds is added or changed, and sizes its stack.

/// What Linux gives the main thread. Windows would give 1 or 2 MiB.
const STACK_BYTES: u32 = 8 << 20;

fn main() {
    for folder in ["assets", "calibrations", "messages"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    let target = std::env::var("TARGET").unwrap_or_default();
    if target.ends_with("windows-gnu") {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}");
    } else if target.ends_with("windows-msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
    }
}
