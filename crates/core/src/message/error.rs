//! The one error type: a message for the user, and enough to pick an exit code or HTTP status.

use std::path::Path;

use super::{Lang, Text};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// Bad data, or a fault of a device or disk.
    Data,
    /// A command line that cannot mean anything.
    Usage,
    NotFound,
    /// Sound in itself, but at odds with what the station is doing or holds.
    Conflict,
}

#[derive(Clone, PartialEq)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: Text,
    /// The input to blame, as a path such as `segments.2.length_mm`; rows count from 1.
    pub field: Option<String>,
    /// What else is wrong with the same form, for a page to show in place.
    pub others: Vec<Error>,
}

impl Error {
    pub fn new(message: Text) -> Self {
        Self {
            kind: ErrorKind::Data,
            message,
            field: None,
            others: Vec::new(),
        }
    }

    pub fn reading(path: &Path, cause: std::io::Error) -> Self {
        fault!("file.unreadable", path, cause = explain(cause))
    }

    pub fn writing(path: &Path, cause: std::io::Error) -> Self {
        fault!("file.unwritable", path, cause = explain(cause))
    }

    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.kind = kind;
        self
    }

    pub fn bad_usage(self) -> Self {
        self.of_kind(ErrorKind::Usage)
    }

    pub fn not_found(self) -> Self {
        self.of_kind(ErrorKind::NotFound)
    }

    pub fn conflict(self) -> Self {
        self.of_kind(ErrorKind::Conflict)
    }

    /// Fails with the first of them, which carries the rest.
    pub fn if_any(errors: Vec<Self>) -> Result<()> {
        let mut errors = errors.into_iter();
        errors.next().map_or(Ok(()), |first| {
            Err(Self {
                others: errors.collect(),
                ..first
            })
        })
    }

    /// Blames an input. Called again, it names the group or row that holds that input.
    pub fn in_field(mut self, field: &str) -> Self {
        self.field = Some(match self.field {
            Some(inner) => format!("{field}.{inner}"),
            None => field.to_owned(),
        });
        self
    }

    /// Says where it happened: in which file, say.
    pub fn within(self, place: impl Into<Text>) -> Self {
        let message = place.into().then(": ").then(self.text());
        Self::new(message).of_kind(self.kind)
    }

    /// The message, led by the field's name if there is one.
    pub fn text(&self) -> Text {
        match &self.field {
            Some(field) => Text::from(field).then(": ").then(&self.message),
            None => self.message.clone(),
        }
    }
}

fn explain(cause: std::io::Error) -> Text {
    use std::io::ErrorKind::{
        IsADirectory, NotFound, PermissionDenied, ReadOnlyFilesystem, StorageFull,
    };
    const WINDOWS_SHARING_VIOLATION: i32 = 32;
    match cause.kind() {
        NotFound => text!("file.missing"),
        IsADirectory => text!("file.is_folder"),
        PermissionDenied | ReadOnlyFilesystem => text!("file.forbidden"),
        StorageFull => text!("file.disk_full"),
        _ if cfg!(windows) && cause.raw_os_error() == Some(WINDOWS_SHARING_VIOLATION) => {
            text!("file.open_elsewhere")
        }
        _ => cause.into(),
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.text().render(Lang::En))
    }
}

impl std::fmt::Debug for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}
