//! Delimited text in any encoding, which is also what most instruments' programs export.

use std::borrow::Cow;

use super::{Contents, Format};
use crate::import::{Options, Remarks, Separator, delimited, limits, mending, separator, table};
use crate::message::Result;
use crate::trace::{Confidence, TextEncoding};

pub const TEXT: Format = Format {
    name: "text",
    recognise: |bytes| {
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        // UTF-16 is full of zeros.
        match bytes.iter().take(512).any(is_binary) {
            true => Confidence::Possible,
            false => Confidence::Likely,
        }
    },
    read,
};

pub fn decode<'a>(bytes: &'a [u8], options: &Options) -> Result<(Cow<'a, str>, TextEncoding)> {
    refuse_other_formats(bytes)?;
    let chosen = options.encoding.as_deref().map(str::parse).transpose()?;
    let encoding = TextEncoding::of(bytes, chosen)?;
    if bytes.len() > limits::CONVERTED_BYTES
        && (encoding.name() != "UTF-8" || str::from_utf8(bytes).is_err())
    {
        return Err(limits::too_large(limits::CONVERTED_BYTES));
    }
    let text = encoding.decode(bytes);
    let opening = text.chars().filter(|sign| *sign != '\0').take(4096);
    let controls = opening
        .clone()
        .filter(|sign| sign.is_control() && !sign.is_whitespace());
    if controls.count() * 20 > opening.clone().count() + 100 {
        return Err(fault!("import.not_text"));
    }
    let opening: String = opening.flat_map(char::to_lowercase).collect();
    let has_markup = ["<html", "<table", "<workbook"]
        .iter()
        .any(|tag| opening.contains(tag));
    let is_page = opening.trim_start().starts_with('<') || opening.starts_with("mime-version");
    if has_markup && is_page {
        return Err(fault!("import.markup"));
    }
    Ok((text, encoding))
}

/// Formats that open with words, and so could pass for text.
fn refuse_other_formats(bytes: &[u8]) -> Result<()> {
    const MARKS: [(&[u8], &str); 6] = [
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"MATLAB 7.3 MAT-file", "MATLAB"),
        (b"TDSm", "LabVIEW TDMS"),
        (b"\x89HDF", "HDF5"),
        (b"\x93NUMPY", "NumPy"),
        (b"%PDF-", "PDF"),
    ];
    match MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        Some((_, format)) => Err(fault!("import.other_format", format = *format)),
        None => Ok(()),
    }
}

fn read(bytes: &[u8], options: &Options) -> Result<Contents> {
    let (text, encoding) = decode(bytes, options)?;
    Ok(split(&text, encoding, options)?.0)
}

/// The text's cells, and what parts them.
pub fn split(
    text: &str,
    encoding: TextEncoding,
    options: &Options,
) -> Result<(Contents, Separator)> {
    let (mut text, mut remarks) = (Cow::from(text), Remarks::default());
    if let Some((mended, note)) = mending::mend(&text, &separator::sample(&text)) {
        text = mended.into();
        remarks.notes.push(note);
    }
    let (first, rest) = delimited::first_line(&text);
    let declared = separator::declared(first);
    let separator = match options.separator.or(declared) {
        Some(separator) => separator,
        None => separator::detect(&separator::sample(&text), options.decimal)?,
    };
    remarks.notes.push(text!(
        "import.note.text",
        encoding = encoding.name(),
        separator = separator.text()
    ));
    let start = if declared.is_some() {
        text.len() - rest.len()
    } else {
        0
    };
    let cut = delimited::cut_last_line(&text);
    if let Some(cut) = cut {
        remarks.warnings.push(text!(
            "import.warning.cut",
            text = table::excerpt(&text[cut..])
        ));
    }
    let grid = delimited::read(
        &text[start..cut.unwrap_or(text.len())],
        separator,
        1 + u32::from(start > 0),
    )?;
    let sheets = vec![(String::new(), grid)];
    Ok((Contents::Sheets(sheets, remarks), separator))
}
