//! A user's table as it arrives, uploaded or pasted, with the options of the file reader.

use axum::extract::multipart::MultipartError;
use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Request};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value};
use tokio::sync::{Semaphore, SemaphorePermit};

use super::Posted;
use super::limits::{BODY_BYTES, MOST_FIELDS, UPLOAD_BYTES};
use super::posted::{read_values, unfold};
use crate::import::{self, Table};
use crate::message::Result;
use crate::quantity::Unit;
use crate::sheet::{Form, Input};

/// A table takes several times its file's size in memory, so one large file is taken at a time.
static LARGE_TURN: Semaphore = Semaphore::const_new(1);
/// Small files do not wait for it. They are read one at a time too, for a workbook unpacks.
static SMALL_TURN: Semaphore = Semaphore::const_new(1);

/// The part `file` of a multipart body, or the field `text` of any other, and the other fields.
pub struct Upload {
    pub name: String,
    pub fields: Posted,
    bytes: Vec<u8>,
    /// Held until the table is done with.
    turn: Option<SemaphorePermit<'static>>,
}

impl<S: Send + Sync> FromRequest<S> for Upload {
    type Rejection = Response;

    async fn from_request(mut request: Request, state: &S) -> Result<Self, Response> {
        let media_type = request.headers().get(CONTENT_TYPE);
        let mut upload = Self {
            name: String::new(),
            fields: Posted(Map::new().into()),
            bytes: Vec::new(),
            turn: None,
        };
        if media_type.is_some_and(|found| found.as_bytes().starts_with(b"multipart/")) {
            let length = declared_length(&request);
            if length.is_none_or(|length| length > BODY_BYTES) {
                upload.turn = LARGE_TURN.acquire().await.ok();
            }
            // Growing by doubling would hold the file twice.
            upload
                .bytes
                .reserve_exact(length.unwrap_or(0).min(UPLOAD_BYTES));
            let parts = Multipart::from_request(request, state).await;
            let gathered = upload
                .gather(parts.map_err(IntoResponse::into_response)?)
                .await;
            let fields = unfold(gathered.map_err(IntoResponse::into_response)?);
            upload.fields =
                Posted(fields.map_err(|error| super::Refused::from(error).into_response())?);
        } else {
            // Only a file may be large: a document takes many times its size in memory.
            DefaultBodyLimit::max(BODY_BYTES).apply(&mut request);
            upload.fields = Posted::from_request(request, state).await?;
        }
        let pasted = upload.fields.take("text");
        if let Some(text) = pasted.filter(|_| upload.bytes.is_empty()) {
            upload.bytes = text.into();
        }
        if upload.turn.is_none() {
            upload.turn = SMALL_TURN.acquire().await.ok();
        }
        Ok(upload)
    }
}

fn declared_length(request: &Request) -> Option<usize> {
    request
        .headers()
        .get(CONTENT_LENGTH)?
        .to_str()
        .ok()?
        .parse()
        .ok()
}

impl Upload {
    async fn gather(
        &mut self,
        mut parts: Multipart,
    ) -> Result<Vec<(String, String)>, MultipartError> {
        let mut fields = Vec::new();
        while fields.len() <= MOST_FIELDS
            && let Some(mut part) = parts.next_field().await?
        {
            let name = part.name().unwrap_or_default().to_owned();
            if name == "file" {
                self.name = part.file_name().unwrap_or_default().to_owned();
                self.bytes.clear();
                while let Some(chunk) = part.chunk().await? {
                    self.bytes.extend_from_slice(&chunk);
                }
            } else {
                fields.push((name, part.text().await?));
            }
        }
        Ok(fields)
    }

    pub fn take_bytes(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// Reads the table, taking the fields of [`table_inputs`].
    pub fn table(&mut self) -> Result<Table> {
        let options: import::Options = self.take(&form(table_inputs()))?;
        if self.bytes.is_empty() {
            return Err(fault!("web.reading.nothing"));
        }
        import::read_bytes(self.take_bytes(), &options)
    }

    /// Removes a form's fields, and checks them.
    pub fn take<T: serde::de::DeserializeOwned>(&mut self, form: &Form) -> Result<T> {
        let given = form.inputs.iter().filter_map(|input| {
            let value = self.fields.0.as_object_mut()?.shift_remove(&*input.key)?;
            Some((&*input.key, value))
        });
        let given: Value = given.collect();
        read_values(form.check(&given)?.json())
    }
}

/// The reader guesses all of these, so a form folds them away.
pub fn form(inputs: Vec<Input>) -> Form {
    let inputs = inputs.into_iter().map(|input| input.optional().advanced());
    Form::new("web.reading", inputs.collect())
}

pub fn table_inputs() -> Vec<Input> {
    vec![
        Input::choice(
            "separator",
            ["tab", "semicolon", "comma", "space", "bar", "none"],
        ),
        Input::choice("decimal", ["comma", "point"]),
        Input::text("encoding"),
        Input::text("sheet"),
        Input::positive("table", "", Unit::One).whole(),
        Input::positive("header_line", "", Unit::One).whole(),
        Input::text("rename").repeated(0, 20),
        Input::text("where").repeated(0, 10),
    ]
}

pub fn time_inputs() -> Vec<Input> {
    vec![
        Input::text("time"),
        Input::choice("time_unit", ["s", "ms", "us"]),
        Input::positive("rate", "", Unit::Hertz),
    ]
}
