//! Copies the messages and assets into the program, and sizes its stack.

use std::path::Path;

#[path = "crates/core/src/resources/read.rs"]
mod read;

/// What Linux gives the main thread. Windows would give 1 or 2 MiB.
const STACK_BYTES: u32 = 8 << 20;

fn main() {
    let folders = ["assets", "messages"];
    let files = read::read_folders(Path::new("."), &folders).expect("the checkout is readable");
    let copy = Path::new(&std::env::var_os("OUT_DIR").unwrap()).join("resources.rs");
    std::fs::write(copy, format!("&{files:?}")).expect("the build folder is writable");
    // A debug build reads the checkout, so its copy waits until the code is rebuilt anyway.
    let is_debug = std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some();
    for folder in if is_debug { ["crates", "src"] } else { folders } {
        println!("cargo::rerun-if-changed={folder}");
    }
    let target = std::env::var("TARGET").unwrap_or_default();
    if target.ends_with("windows-gnu") {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}");
    } else if target.ends_with("windows-msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
    }
}
