//! Rebuilds the program when a file that it embeds is added or changed.

fn main() {
    for folder in ["assets", "calibrations", "messages"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
