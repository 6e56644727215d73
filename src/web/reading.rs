//! A user's table as it arrives, uploaded or pasted, with the options of the file reader.

use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Request};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value};
use tokio::sync::{Semaphore, SemaphorePermit};

use super::limits::{BODY_BYTES, MOST_FIELDS};
use super::posted::{read_values, unfold};
use super::spool::Spool;
use super::{Posted, Refused};
use crate::import::{self, Table};
use crate::message::Result;
use crate::quantity::Unit;
use crate::sheet::{Form, Input};

/// A table that is read whole takes several times its size in memory, so one large file is taken at a time.
static LARGE_TURN: Semaphore = Semaphore::const_new(1);
/// Small files do not wait for it. They are read one at a time too, for a workbook unpacks.
static SMALL_TURN: Semaphore = Semaphore::const_new(1);

/// The part `file` of a multipart body, or the field `text` of any other, and the other fields.
pub struct Upload {
    pub name: String,
    pub fields: Posted,
    file: Spool,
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
            file: Spool::default(),
            turn: None,
        };
        if media_type.is_some_and(|found| found.as_bytes().starts_with(b"multipart/")) {
            let length = declared_length(&request);
            if length.is_none_or(|length| length > BODY_BYTES) {
                upload.turn = LARGE_TURN.acquire().await.ok();
            }
            let parts = Multipart::from_request(request, state).await;
            let gathered = upload
                .gather(parts.map_err(IntoResponse::into_response)?)
                .await;
            let fields = unfold(gathered?);
            upload.fields = Posted(fields.map_err(|error| Refused::from(error).into_response())?);
        } else {
            // Only a file may be large: a document takes many times its size in memory.
            DefaultBodyLimit::max(BODY_BYTES).apply(&mut request);
            upload.fields = Posted::from_request(request, state).await?;
        }
        let pasted = upload.fields.take("text");
        if let Some(text) = pasted.filter(|_| upload.file.is_empty()) {
            upload.file = Vec::from(text).into();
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
    async fn gather(&mut self, mut parts: Multipart) -> Result<Vec<(String, String)>, Response> {
        let mut fields = Vec::new();
        while fields.len() <= MOST_FIELDS
            && let Some(mut part) = parts
                .next_field()
                .await
                .map_err(IntoResponse::into_response)?
        {
            let name = part.name().unwrap_or_default().to_owned();
            if name == "file" {
                self.name = part.file_name().unwrap_or_default().to_owned();
                self.file = Spool::default();
                while let Some(chunk) = part.chunk().await.map_err(IntoResponse::into_response)? {
                    let added = self.file.add(&chunk).await;
                    added.map_err(|error| Refused::from(error).into_response())?;
                }
            } else {
                fields.push((
                    name,
                    part.text().await.map_err(IntoResponse::into_response)?,
                ));
            }
        }
        Ok(fields)
    }

    pub fn take_bytes(&mut self) -> Result<Vec<u8>> {
        std::mem::take(&mut self.file).into_document()
    }

    /// The file, and the fields of [`table_inputs`].
    pub fn input(&mut self) -> Result<(import::Input, import::Options)> {
        let options = self.take(&form(table_inputs()))?;
        if self.file.is_empty() {
            return Err(fault!("web.reading.nothing"));
        }
        Ok((std::mem::take(&mut self.file).into_input()?, options))
    }

    /// Reads the table, taking the fields of [`table_inputs`].
    pub fn table(&mut self) -> Result<Table> {
        let (input, options) = self.input()?;
        input.read(&options)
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
pub fn form(inputs: impl IntoIterator<Item = Input>) -> Form {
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
