//! A sheet as a Word document. Its parts are the templates in `assets/report/word`.

use std::io::{Cursor, Write};

use serde::Serialize;
use serde_json::json;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::view::{Medium, SheetView, render};
use super::{paper, picture};
use crate::formula::Notation;
use crate::message::{Lang, Result};
use crate::sheet::{Part, Picture, Sheet};

/// Each part of the package, and its template.
const PARTS: [(&str, &str); 13] = [
    ("[Content_Types].xml", "content-types"),
    ("_rels/.rels", "package-relations"),
    ("docProps/core.xml", "properties"),
    ("word/_rels/document.xml.rels", "relations"),
    ("word/document.xml", "document"),
    ("word/styles.xml", "styles"),
    ("word/numbering.xml", "numbering"),
    ("word/settings.xml", "settings"),
    ("word/fontTable.xml", "fonts"),
    ("word/theme/theme1.xml", "theme"),
    ("word/header1.xml", "header"),
    ("word/footer1.xml", "footer"),
    ("word/footer2.xml", "title-footer"),
];
const EMU_PER_MM: f64 = 36_000.0;

pub fn docx(sheet: &Sheet, lang: Lang) -> Result<Vec<u8>> {
    let mut word = Word::default();
    let view = paper::lay_out(sheet, lang, &mut word)?;
    let media = (word.pictures.iter().zip(1..))
        .map(|(picture, number)| format!("media/image{number}.{}", picture.format));
    let package = Package {
        view,
        media: media.collect(),
    };

    let failed = |cause: String| fault!("report.cannot_render", cause);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8], method| {
        let options = SimpleFileOptions::default().compression_method(method);
        (archive.start_file(name, options)).map_err(|cause| failed(cause.to_string()))?;
        (archive.write_all(bytes)).map_err(|cause| failed(cause.to_string()))
    };
    for (name, template) in PARTS {
        let xml = render(&format!("word/{template}.xml"), &package)?;
        add(name, xml.as_bytes(), CompressionMethod::Deflated)?;
    }
    for (name, picture) in package.media.iter().zip(&word.pictures) {
        add(
            &format!("word/{name}"),
            &picture.bytes,
            CompressionMethod::Stored,
        )?;
    }
    let file = archive
        .finish()
        .map_err(|cause| failed(cause.to_string()))?;
    Ok(file.into_inner())
}

#[derive(Serialize)]
struct Package {
    #[serde(flatten)]
    view: SheetView,
    media: Vec<String>,
}

#[derive(Default)]
struct Word {
    pictures: Vec<Picture>,
}

impl Medium for Word {
    fn math(&self, line: &Notation, lang: Lang) -> String {
        line.omml(lang)
    }

    fn picture(&mut self, part: &Part, caption: &str, lang: Lang) -> Result<String> {
        let picture = picture::raster(part, lang)?;
        let (widest_mm, tallest_mm) = match part {
            Part::Plot(plot) if plot.small => (80.0, 80.0),
            Part::Plot(_) => (150.0, 100.0),
            _ => (164.0, 110.0),
        };
        let (across, down) = (picture.pixels.0 as f64, picture.pixels.1 as f64);
        let scale = (widest_mm / across).min(tallest_mm / down) * EMU_PER_MM;
        let [width, height] = [across, down].map(|pixels| (pixels * scale).ceil() as u64);
        self.pictures.push(picture);
        let number = self.pictures.len();
        let values =
            json!({"number": number, "width": width, "height": height, "caption": caption});
        render("word/picture.xml", &values)
    }
}
