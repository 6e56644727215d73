//! `udm lab --new` and `udm lab --check`.

use std::path::Path;

use serde_json::json;

use crate::app::lab_files::preview;
use crate::cli::Context;
use crate::lab::{LabFile, LabFolder, template};
use crate::message::{Error, Result};
use crate::sheet::Sheet;
use crate::store::save_atomically;

/// Never over an existing file.
pub fn create(context: &Context, name: &str, path: Option<&Path>) -> Result<()> {
    let text = template(name, context.lang)?;
    let path = match path {
        Some(path) => path.to_owned(),
        None => {
            let folder = LabFolder::of(&context.data_folder()?);
            let made = std::fs::create_dir_all(&folder.path);
            made.map_err(|cause| Error::writing(&folder.path, cause))?;
            (folder.path).join(folder.holder_of(name).unwrap_or(format!("{name}.toml")))
        }
    };
    if path.is_file() {
        return Err(fault!("lab.file.exists", path = path.as_path()));
    }
    save_atomically(&path, text)?;
    let said = text!("lab.file.created", path = path.as_path()).render(context.lang);
    context.print(&said, &json!({"file": path.display().to_string()}))
}

pub fn check(context: &Context, given: &Path) -> Result<Sheet> {
    let mut path = given.to_owned();
    if !given.is_file() {
        let (folder, with_txt) = (
            LabFolder::of(&context.data_folder()?),
            given.with_added_extension("txt"),
        );
        let of_lab = || Some(folder.path.join(folder.holder_of(given.to_str()?)?));
        let others = [folder.path.join(given), folder.path.join(&with_txt)];
        let found = [with_txt]
            .into_iter()
            .chain(others)
            .find(|path| path.is_file());
        path = found.or_else(of_lab).unwrap_or(path);
    }
    let lab = LabFile::read(&path).lab;
    preview(
        &*lab.map_err(|error| error.within(path.as_path()))?,
        context.lang,
    )
}
