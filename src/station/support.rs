//! One file that shows a distant bench's trouble to whoever can help.

use std::io::{Cursor, Write};
use std::path::Path;

use serde_json::json;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Daemon, Station};
use crate::message::{Error, Lang, Result};
use crate::store::{Store, WorkFilter};

const HIDDEN: &str = "[hidden]";

impl Station {
    /// A ZIP of the last minute's capture, the logs, the link's settings and the version.
    pub fn support_file(&self, data_folder: &Path) -> Result<Vec<u8>> {
        let status = self.status().json(Lang::En);
        let mut about = json!({
            "format": 1,
            "version": env!("CARGO_PKG_VERSION"),
            "system": [std::env::consts::OS, std::env::consts::ARCH],
            "saved": chrono::Local::now().to_rfc3339(),
            "ports": crate::device::list_ports(),
        });
        // Named one by one, because the rest has the names and notes of recordings.
        for key in [
            "link", "message", "settings", "origin", "rate_hz", "counters", "warnings", "error",
        ] {
            about[key] = status[key].clone();
        }
        let private = private_words(data_folder);
        let cleaned = |text: String| {
            private
                .iter()
                .fold(text, |text, word| text.replace(word, HIDDEN))
        };
        let mut files = vec![
            ("about.json".to_owned(), cleaned(format!("{about:#}"))),
            ("capture.txt".to_owned(), self.recent_capture()),
        ];
        for log in std::fs::read_dir(data_folder.join("logs"))
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = log.file_name().to_string_lossy().into_owned();
            // One may be rotated away meanwhile.
            if let (true, Ok(text)) = (name.ends_with(".log"), std::fs::read(log.path())) {
                files.push((
                    format!("logs/{name}"),
                    cleaned(String::from_utf8_lossy(&text).into_owned()),
                ));
            }
        }
        zipped(&files).map_err(|cause| Error::writing(Path::new("support.zip"), cause))
    }
}

/// The log should hold none of these, but an error's text can quote anything. Longest first.
fn private_words(data_folder: &Path) -> Vec<String> {
    let mut words: Vec<String> = Daemon::find(data_folder)
        .and_then(|daemon| daemon.key)
        .into_iter()
        .collect();
    let home = dirs::home_dir().map(|home| home.display().to_string());
    words.extend(
        home.iter()
            .flat_map(|home| [home.clone(), home.replace('\\', "\\\\")]),
    );
    // A damaged store is a reason to ask for help, and must not prevent it.
    if let Ok(store) = Store::open_existing(data_folder) {
        let listed = store
            .class_list()
            .unwrap_or_default()
            .into_iter()
            .map(|student| student.name);
        let works = store.works(&WorkFilter::default()).unwrap_or_default();
        for name in listed.chain(works.into_iter().map(|work| work.student)) {
            words.extend(
                name.split_whitespace()
                    .map(str::to_owned)
                    .chain([name.clone()]),
            );
        }
    }
    words.retain(|word| word.chars().count() > 2 && word.chars().any(char::is_alphabetic));
    words.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
    words.dedup();
    words
}

fn zipped(files: &[(String, String)]) -> std::io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}
