//! The `labs` folder: its files as Notepad saves them, and their pictures.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Definition;
use super::node::Node;
use super::reading::{check_head, check_name};
use crate::lab::Lab;
use crate::message::{Error, Lang, Result, Text};
use crate::sheet::Picture;
use crate::store::{LABS, save_atomically};
use crate::trace::decode_text;

const LARGEST_FILE_KB: usize = 256;
/// Every work keeps a copy.
pub const LARGEST_PICTURE_KB: usize = 500;
/// Notepad adds `.txt`, and Explorer then hides it.
const ENDINGS: [&str; 4] = [".toml.toml", ".toml.txt", ".toml", ".txt"];
const PICTURE_ENDINGS: [&str; 3] = [".png", ".jpg", ".jpeg"];

#[derive(Clone)]
pub struct LabFile {
    /// Without its folder.
    pub file: String,
    /// The lab's, or the file's own without its ending if it cannot be read that far.
    pub name: String,
    /// A fault names the line, but not yet the file.
    pub lab: Result<Arc<Lab>>,
}

impl LabFile {
    pub fn read(path: &Path) -> Self {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let text = read_at_most(path, LARGEST_FILE_KB).and_then(|bytes| decode_text(&bytes));
        Self::new(&file, text, path.parent().unwrap_or(Path::new("")))
    }

    fn new(file: &str, text: Result<String>, folder: &Path) -> Self {
        let mut name = stem(file, &ENDINGS).unwrap_or(file).to_owned();
        let lab = text.and_then(|text| {
            let root = Node::parse(&text)?;
            let named = root.need("name");
            if let Some(stated) = root.get("name").and_then(|node| node.string().ok()) {
                name = stated.to_owned();
            }
            check_head(&root)?;
            root.optional("name", |node| node.string().map(drop))?;
            check_name(&name).map_err(|error| match named {
                Ok(node) => node.fault(error.message),
                Err(missing) => missing,
            })?;
            let picture = root.optional("picture", |node| picture(node, folder))?;
            let name = name.clone();
            Definition {
                name,
                text,
                picture,
            }
            .lab()
        });
        Self {
            file: file.to_owned(),
            name,
            lab,
        }
    }

    /// Its lab, or its fault led by the file's name.
    pub fn loaded(&self) -> Result<Arc<Lab>> {
        self.lab.clone().map_err(|error| error.within(&self.file))
    }

    /// Whether the file itself is called so.
    pub fn is_called(&self, name: &str) -> bool {
        stem(&self.file, &ENDINGS).is_some_and(|stem| stem.eq_ignore_ascii_case(name))
    }
}

/// A visible file's name without its ending, which must be one of these. A path is no such name.
fn stem<'a>(file: &'a str, endings: &[&str]) -> Option<&'a str> {
    let before = |ending: &&str| {
        let (stem, end) = file.split_at_checked(file.len().checked_sub(ending.len())?)?;
        end.eq_ignore_ascii_case(ending).then_some(stem)
    };
    let is_plain = !file.starts_with(['.', '~'])
        && !file.contains(|sign: char| sign.is_control() || "/\\:".contains(sign));
    endings.iter().find_map(before).filter(|_| is_plain)
}

fn check_size(bytes: &[u8], most_kb: usize) -> Result<()> {
    match bytes.len() > most_kb << 10 {
        true => Err(fault!("lab.file.too_large", most = most_kb)),
        false => Ok(()),
    }
}

fn read_at_most(path: &Path, most_kb: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = |file: File| {
        file.take((most_kb << 10) as u64 + 1)
            .read_to_end(&mut bytes)
    };
    (File::open(path).and_then(read)).map_err(|cause| Error::reading(path, cause))?;
    check_size(&bytes, most_kb).map(|()| bytes)
}

/// Only a picture that lies beside the lab file is ever opened, and no link is followed.
fn picture(node: &Node, folder: &Path) -> Result<String> {
    let file = node.string()?;
    if stem(file, &PICTURE_ENDINGS).is_none() {
        return Err(node.fault(text!("lab.file.picture_name", file)));
    }
    let path = folder.join(file);
    if !fs::symlink_metadata(&path).is_ok_and(|found| found.is_file()) {
        return Err(node.fault(text!("lab.file.no_picture", file)));
    }
    let bytes = read_at_most(&path, LARGEST_PICTURE_KB);
    let bytes = bytes.map_err(|error| {
        Error::new(
            error
                .message
                .then("; ")
                .then(text!("lab.file.upload_picture")),
        )
    });
    Ok(BASE64_STANDARD.encode(bytes.map_err(|error| node.fault(error.within(file).message))?))
}

/// A commented lab file that works as it stands.
pub fn template(name: &str, lang: Lang) -> Result<String> {
    check_name(name)?;
    let text = match lang {
        Lang::En => include_str!("../../../assets/labs/template.en.toml"),
        Lang::Ru => include_str!("../../../assets/labs/template.ru.toml"),
    };
    let line_end = if cfg!(windows) { "\r\n" } else { "\n" };
    let named = |line: &str| line.replace("{name}", name) + line_end;
    Ok(text.lines().map(named).collect())
}

/// It is read anew for each use, so a new or changed file needs no restart.
pub struct LabFolder {
    pub path: PathBuf,
}

impl LabFolder {
    pub fn of(data_folder: &Path) -> Self {
        Self {
            path: data_folder.join(LABS),
        }
    }

    fn listed(&self, endings: &[&str]) -> Vec<String> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let is_ours =
            |file: &String| stem(file, endings).is_some() && self.path.join(file).is_file();
        let mut files: Vec<String> = names.filter(is_ours).collect();
        files.sort();
        files
    }

    pub fn pictures(&self) -> Vec<String> {
        self.listed(&PICTURE_ENDINGS)
    }

    /// By their labs' names. Of two files with one name, the one that is called so keeps it.
    pub fn files(&self) -> Vec<LabFile> {
        let read = |file: String| LabFile::read(&self.path.join(file));
        let mut files: Vec<LabFile> = self.listed(&ENDINGS).into_iter().map(read).collect();
        files.sort_by_key(|it| (it.name.to_lowercase(), !it.is_called(&it.name)));
        for namesakes in files.chunk_by_mut(|a, b| a.name.eq_ignore_ascii_case(&b.name)) {
            let first = namesakes[0].file.clone();
            for other in &mut namesakes[1..] {
                other.lab = Err(fault!(
                    "lab.file.name_taken",
                    name = &other.name,
                    file = &first
                ));
            }
        }
        files
    }

    /// A lab file or a picture that is there.
    fn path_of(&self, file: &str) -> Result<PathBuf> {
        let all = self.listed(&[&ENDINGS[..], &PICTURE_ENDINGS].concat());
        match all.iter().any(|known| known == file) {
            true => Ok(self.path.join(file)),
            false => Err(fault!("lab.file.no_file", file).not_found()),
        }
    }

    pub fn bytes_of(&self, file: &str) -> Result<Vec<u8>> {
        read_at_most(&self.path_of(file)?, LARGEST_PICTURE_KB)
    }

    pub fn text_of(&self, file: &str) -> Result<String> {
        decode_text(&self.bytes_of(file)?)
    }

    /// What these bytes would give as `file` in this folder.
    pub fn try_out(&self, file: &str, bytes: &[u8]) -> LabFile {
        let text = check_size(bytes, LARGEST_FILE_KB).and_then(|()| decode_text(bytes));
        LabFile::new(file, text, &self.path)
    }

    /// Saves a sound lab file or a picture, and gives the name that it has here. A lab takes the
    /// place of the one with its name.
    pub fn add(&self, file: &str, bytes: &[u8]) -> Result<String> {
        let within = |error: Error| {
            if file.is_empty() {
                error
            } else {
                error.within(file)
            }
        };
        if stem(file, &PICTURE_ENDINGS).is_some() {
            check_size(bytes, LARGEST_PICTURE_KB).map_err(within)?;
            Picture::new(Text::empty(), bytes).map_err(within)?;
            return self.write(file, bytes);
        }
        let name = &self.try_out(file, bytes).lab.map_err(within)?.name;
        let holder = self.holder_of(name);
        self.write(&holder.unwrap_or_else(|| format!("{name}.toml")), bytes)
    }

    /// Saves a sound text that began as the file `opened`, or as none. Under a new name it is a
    /// new lab, and it never takes the place of another.
    pub fn save(&self, opened: Option<&str>, text: &str) -> Result<String> {
        let name = &self
            .try_out(opened.unwrap_or_default(), text.as_bytes())
            .lab?
            .name;
        let mended =
            (self.files().into_iter()).find(|it| Some(&*it.file) == opened && it.lab.is_err());
        let file = match (self.holder_of(name), mended) {
            (Some(holder), _) if Some(&*holder) != opened => {
                let taken = fault!("lab.file.name_taken", name, file = holder);
                return Err(taken.conflict());
            }
            (Some(own), _) | (None, Some(LabFile { file: own, .. })) => own,
            (None, None) => format!("{name}.toml"),
        };
        self.write(&file, text.as_bytes())
    }

    /// The file that has this lab, or else is called so.
    pub fn holder_of(&self, name: &str) -> Option<String> {
        let files = self.files();
        let named = files.iter().find(|it| it.name.eq_ignore_ascii_case(name));
        let holder = named.or_else(|| files.iter().find(|it| it.is_called(name)));
        holder.map(|it| it.file.clone())
    }

    fn write(&self, file: &str, bytes: &[u8]) -> Result<String> {
        let path = self.path.join(file);
        let failed = |cause| Error::writing(&path, cause);
        fs::create_dir_all(&self.path).map_err(failed)?;
        if fs::read(&path).is_ok_and(|old| old != bytes) {
            fs::copy(&path, self.spare(file)).map_err(failed)?;
        }
        save_atomically(&path, bytes).map(|()| file.to_owned())
    }

    pub fn remove(&self, file: &str) -> Result<()> {
        let path = self.path_of(file)?;
        fs::rename(&path, self.spare(file)).map_err(|cause| Error::writing(&path, cause))
    }

    /// Where a file's last version stays when it is replaced or removed.
    fn spare(&self, file: &str) -> PathBuf {
        self.path.join(format!("{file}.bak"))
    }

    /// Copies in the other folder's files that are newer than those here, or are not here.
    pub fn catch_up_with(&self, other: &Self) -> Result<()> {
        for file in other.listed(&[&ENDINGS[..], &PICTURE_ENDINGS].concat()) {
            let [own, theirs] = [self, other].map(|folder| folder.path.join(&file));
            let changed = |path| fs::metadata(path).and_then(|it| it.modified()).ok();
            if changed(&theirs) > changed(&own)
                && let Ok(bytes) = read_at_most(&theirs, LARGEST_PICTURE_KB)
            {
                self.write(&file, &bytes)?;
            }
        }
        Ok(())
    }
}
