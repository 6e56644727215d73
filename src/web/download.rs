//! Files and printable documents that leave through the browser.

use std::path::Path;

use axum::body::Body;
use axum::http::header::{
    CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE,
};
use axum::response::{Html, IntoResponse, Response};
use tokio::io::AsyncReadExt;

use super::Site;
use super::templates::urlencode;
use crate::message::{Error, Result};
use crate::web::Answer;

/// Bytes that the browser saves under `name`, which may hold any user's text.
pub fn download(name: &str, contents: impl Into<Body>) -> Response {
    let media_type = match name.rsplit('.').next() {
        Some("csv") => "text/csv; charset=utf-8",
        Some("docx") => "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
        Some("html") => "text/html; charset=utf-8",
        Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        Some("zip") => "application/zip",
        _ => "application/octet-stream",
    };
    let headers = [
        (CONTENT_TYPE, media_type.to_owned()),
        (CONTENT_DISPOSITION, disposition(name)),
    ];
    (headers, contents.into()).into_response()
}

/// Lets `write` make a file of any size, off the runtime, and streams it. A failure is thus known
/// before the first byte leaves. The path that `write` gets has the extension of `name`.
pub async fn download_file(
    site: &Site,
    name: &str,
    write: impl FnOnce(&Site, &Path) -> Result<()> + Send + 'static,
) -> Answer {
    const CHUNK: usize = 256 << 10;
    let extension = safe_name(name.rsplit('.').next().unwrap_or_default());
    let failed = |cause| Error::writing(&std::env::temp_dir(), cause);
    let folder = tempfile::tempdir().map_err(failed)?;
    let path = folder.path().join(format!("download.{extension}"));
    let target = path.clone();
    // The folder travels with the work, so that it outlives a visitor who leaves.
    let folder = site
        .blocking(move |site| write(site, &target).map(|()| folder))
        .await?;
    let file = tokio::fs::File::open(&path).await.map_err(failed)?;
    let length = file.metadata().await.map_err(failed)?.len();
    let chunks = futures_util::stream::try_unfold((file, folder), async |(mut file, folder)| {
        let mut chunk = Vec::with_capacity(CHUNK);
        let count = file.read_buf(&mut chunk).await?;
        std::io::Result::Ok((count > 0).then_some((chunk, (file, folder))))
    });
    let response = download(name, Body::from_stream(chunks));
    Ok(([(CONTENT_LENGTH, length)], response).into_response())
}

/// A self-contained report, shown for printing. It may carry styles and pictures, but no script.
pub fn printable(html: String) -> Response {
    const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; \
        font-src data:; frame-ancestors 'none'";
    ([(CONTENT_SECURITY_POLICY, POLICY)], Html(html)).into_response()
}

fn safe_name(name: &str) -> String {
    const LONGEST_STEM: usize = 100;
    let tidy = |part: &str| -> String {
        let keep = |letter: char| letter.is_alphanumeric() || " -_.,()№".contains(letter);
        let letters = part.trim_matches(['.', ' ']).chars().take(LONGEST_STEM);
        letters
            .map(|letter| if keep(letter) { letter } else { '_' })
            .collect()
    };
    match name.rsplit_once('.') {
        Some((stem, extension)) => format!("{}.{}", tidy(stem), tidy(extension)),
        None => tidy(name),
    }
}

fn disposition(name: &str) -> String {
    let name = safe_name(name);
    let ascii = name.replace(|letter: char| !letter.is_ascii(), "_");
    let encoded = urlencode(&name);
    format!("attachment; filename=\"{ascii}\"; filename*=UTF-8''{encoded}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_letters_and_cannot_leave_its_header_or_folder() {
        assert_eq!(
            disposition("../Я\"\r\n<b>.csv"),
            "attachment; filename=\"______b_.csv\"; filename*=UTF-8''_%D0%AF____b_.csv"
        );
    }
}
