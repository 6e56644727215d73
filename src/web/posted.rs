//! A request's fields as one JSON document, whether a form or a program sent them.

use std::collections::HashMap;

use axum::extract::{Form, FromRequest, Request};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::limits::MOST_FIELDS;
use crate::message::{Error, Result};
use crate::quantity::parse_number;
use crate::sheet::set_at_path;

/// A JSON body as it stands, or a form's fields (the query, for GET) with names such as
/// `rows.2.length_mm` unfolded. No body is an empty object.
pub struct Posted(pub Value);

impl<S: Send + Sync> FromRequest<S> for Posted {
    type Rejection = Response;

    async fn from_request(request: Request, state: &S) -> Result<Self, Response> {
        let media_type = request.headers().get(CONTENT_TYPE);
        let is_form = media_type.is_some_and(|found| {
            found
                .as_bytes()
                .starts_with(b"application/x-www-form-urlencoded")
        });
        let document = if is_form || request.method().is_safe() {
            let fields = Form::from_request(request, state).await;
            unfold(fields.map_err(IntoResponse::into_response)?.0)
        } else {
            let body = axum::body::Bytes::from_request(request, state).await;
            parse(&body.map_err(IntoResponse::into_response)?)
        };
        document
            .map(Self)
            .map_err(|error| super::Refused::from(error).into_response())
    }
}

impl Posted {
    /// Removes a field that is not one of the form's inputs, such as the button that was pressed.
    /// A blank one counts as absent.
    pub fn take(&mut self, name: &str) -> Option<String> {
        match self.0.as_object_mut()?.shift_remove(name)? {
            Value::Null => None,
            Value::String(text) => Some(text).filter(|text| !text.trim().is_empty()),
            other => Some(other.to_string()),
        }
    }

    /// Removes a number, which may be typed with a decimal comma.
    pub fn take_number(&mut self, name: &str) -> Result<Option<f64>> {
        let read = |typed: String| {
            let refusal = || fault!("form.not_number", typed = &typed).in_field(name);
            parse_number(&typed).ok_or_else(refusal)
        };
        self.take(name).map(read).transpose()
    }

    /// Removes a whole number that is not negative.
    pub fn take_count(&mut self, name: &str) -> Result<Option<usize>> {
        match self.take_number(name)? {
            Some(value) if value < 0.0 => Err(fault!("form.below", limit = 0, value)),
            Some(value) if value.fract() != 0.0 => Err(fault!("form.not_whole", value)),
            value => Ok(value.map(|value| value as usize)),
        }
        .map_err(|error| error.in_field(name))
    }

    pub fn take_flag(&mut self, name: &str) -> Result<bool> {
        match self.take(name).as_deref() {
            Some("true" | "1") => Ok(true),
            Some("false" | "0") | None => Ok(false),
            Some(other) => Err(fault!("form.not_flag", typed = other).in_field(name)),
        }
    }

    pub fn take_option<'a>(&mut self, name: &str, options: &[&'a str]) -> Result<Option<&'a str>> {
        let find = |typed: String| {
            let found = options.iter().copied().find(|option| *option == typed);
            found.ok_or_else(|| {
                let options = options.join(", ");
                fault!("form.not_option", typed, options).in_field(name)
            })
        };
        self.take(name).map(find).transpose()
    }

    pub fn take_required(&mut self, name: &str) -> Result<String> {
        let missing = || fault!("form.required").in_field(name);
        self.take(name).ok_or_else(missing)
    }

    /// Refuses whatever has not been taken, so that a misspelt field is never ignored.
    pub fn finish(&self) -> Result<()> {
        match self.0.as_object().and_then(|fields| fields.keys().next()) {
            Some(name) => Err(fault!("web.error.unknown_field").in_field(name)),
            None => Ok(()),
        }
    }

    /// The document as a struct. A form's fields are all strings.
    pub fn read<T: DeserializeOwned>(self) -> Result<T> {
        serde_json::from_value(self.0).map_err(malformed)
    }
}

fn malformed(cause: serde_json::Error) -> Error {
    fault!("web.error.request", cause = cause.to_string()).bad_usage()
}

fn parse(body: &[u8]) -> Result<Value> {
    if body.is_empty() {
        return Ok(json!({}));
    }
    check_count(values_in(body))?;
    serde_json::from_slice(body)
        .map(Value::Object)
        .map_err(malformed)
}

/// A value takes some fifty times its text's size in memory, so values are counted beforehand.
fn check_count(fields: usize) -> Result<()> {
    match fields > MOST_FIELDS {
        true => Err(fault!("web.error.too_many_rows", most = MOST_FIELDS)),
        false => Ok(()),
    }
}

/// Every value inside a JSON document follows a comma or an opening bracket.
fn values_in(json: &[u8]) -> usize {
    let (mut bytes, mut is_quoted, mut count) = (json.iter(), false, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b',' | b'[' | b'{' if !is_quoted => count += 1,
            _ => {}
        }
    }
    count
}

/// Naming row 900 makes the 899 before it, so a small form could ask for much memory.
fn rows_in(fields: &[(String, String)]) -> usize {
    /// A deeper name is refused as it is unfolded.
    const DEEPEST_ROW: usize = 8;
    let mut lengths: HashMap<&str, usize> = HashMap::new();
    for (name, _) in fields {
        for (dot, _) in name.match_indices('.').take(DEEPEST_ROW) {
            let step = name[dot + 1..].split('.').next().unwrap_or_default();
            if let Ok(row) = step.trim().parse::<u16>() {
                let length = lengths.entry(&name[..dot]).or_default();
                *length = usize::from(row).max(*length);
            }
        }
    }
    lengths.values().sum()
}

pub fn unfold(fields: Vec<(String, String)>) -> Result<Value> {
    check_count(fields.len())?;
    check_count(rows_in(&fields))?;
    let mut document = json!({});
    // `lang` is an option of every request.
    for (name, value) in fields.into_iter().filter(|(name, _)| name != "lang") {
        set_at_path(&mut document, &name, value.into())?;
    }
    Ok(document)
}

/// Checked values as a struct, whose whole numbers may be integers.
pub fn read_values<T: DeserializeOwned>(mut document: Value) -> Result<T> {
    for value in document
        .as_object_mut()
        .into_iter()
        .flat_map(|fields| fields.values_mut())
    {
        if let Some(whole) = value.as_f64().filter(|number| number.fract() == 0.0) {
            *value = (whole as i64).into();
        }
    }
    Posted(document).read()
}
