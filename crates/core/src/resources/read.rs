//! Shared with the program's build script.

use std::path::Path;

/// The path from `root`, with `/` on any system, and the text of every file in the folders.
pub fn read_folders(root: &Path, folders: &[&str]) -> std::io::Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    for folder in folders {
        for entry in std::fs::read_dir(root.join(folder))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            let path = format!("{folder}/{name}");
            if root.join(&path).is_dir() {
                files.extend(read_folders(root, &[&path])?);
            } else if !name.starts_with('.') && !name.ends_with('~') {
                let text = std::fs::read_to_string(root.join(&path))?;
                files.push((path, text));
            }
        }
    }
    files.sort();
    Ok(files)
}
