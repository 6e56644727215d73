//! A request's fields as one JSON document, whether a form or a program sent them.

use axum::extract::{Form, FromRequest, Request};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::message::{ErrorKind, Result};
use crate::quantity::parse_number;
use crate::sheet::set_at_path;

pub const MOST_FIELDS: usize = 20_000;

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
        document.map(Self).map_err(IntoResponse::into_response)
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
            Some(value) if value < 0.0 => Err(fault!("form.below", limit = 0, value = value)),
            Some(value) if value.fract() != 0.0 => Err(fault!("form.not_whole", value = value)),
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

    pub fn take_required(&mut self, name: &str) -> Result<String> {
        let missing = || fault!("form.required").in_field(name);
        self.take(name).ok_or_else(missing)
    }

    /// Refuses whatever has not been taken, so that a misspelt field is never ignored.
    pub fn finish(self) -> Result<()> {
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

fn malformed(cause: serde_json::Error) -> crate::message::Error {
    fault!("web.error.request", cause = cause.to_string()).of_kind(ErrorKind::Usage)
}

fn parse(body: &[u8]) -> Result<Value> {
    if body.is_empty() {
        return Ok(json!({}));
    }
    serde_json::from_slice(body)
        .map(Value::Object)
        .map_err(malformed)
}

pub fn unfold(fields: Vec<(String, String)>) -> Result<Value> {
    /// Naming row 900 makes the 899 before it, so a small body could ask for much memory.
    const MOST_ROWS: usize = 1_000_000;
    let steps = fields.iter().flat_map(|(name, _)| name.split('.'));
    let rows = steps.filter_map(|step| step.trim().parse::<usize>().ok());
    if fields.len() > MOST_FIELDS || rows.fold(0, usize::saturating_add) > MOST_ROWS {
        return Err(fault!("web.error.too_many_rows"));
    }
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
