//! The messages, templates, styles and scripts, by their path in the checkout.
//!
//! A debug build reads them from its checkout, so that an edit needs a restart and no rebuild.
//! A release build, or a debug build whose checkout is gone, has the program's own copy.

mod read;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

pub use read::read_folders;

const CHECKOUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

static FILES: OnceLock<BTreeMap<&str, &str>> = OnceLock::new();

/// Hands over the program's own copy. It must come before any text is shown.
pub fn provide(built_in: &[(&'static str, &'static str)]) {
    let fresh = cfg!(debug_assertions).then(from_checkout).flatten();
    FILES.get_or_init(|| fresh.unwrap_or_else(|| built_in.iter().copied().collect()));
}

pub fn get(path: &str) -> Option<&'static str> {
    files().get(path).copied()
}

/// Each file's path and text.
pub fn under(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let all = files().iter().map(|(path, text)| (*path, *text));
    all.filter(move |(path, _)| path.starts_with(folder))
}

/// Only unit tests start without [`provide`].
fn files() -> &'static BTreeMap<&'static str, &'static str> {
    FILES.get_or_init(|| from_checkout().unwrap_or_default())
}

fn from_checkout() -> Option<BTreeMap<&'static str, &'static str>> {
    let files = read_folders(Path::new(CHECKOUT), &["assets", "messages"]).ok()?;
    let files = files.leak().iter();
    Some(files.map(|(path, text)| (&**path, &**text)).collect())
}
