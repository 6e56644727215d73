//! SQLite's errors in the user's words. Only the crate of `Error` can make `?` convert them.

use rusqlite::ErrorCode;

use super::Error;

/// Whether the cause lies in the file's contents, so that trying again would not help.
pub fn is_damage(cause: &rusqlite::Error) -> bool {
    use rusqlite::Error::{FromSqlConversionFailure, IntegralValueOutOfRange, InvalidColumnType};
    cause.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt)
        || matches!(
            cause,
            FromSqlConversionFailure(..) | IntegralValueOutOfRange(..) | InvalidColumnType(..)
        )
}

impl From<rusqlite::Error> for Error {
    fn from(cause: rusqlite::Error) -> Self {
        let detail = cause.to_string();
        match cause.sqlite_error_code() {
            _ if is_damage(&cause) => fault!("store.damaged", detail),
            Some(ErrorCode::DiskFull) => fault!("store.disk_full"),
            Some(ErrorCode::SystemIoFailure) => fault!("store.disk_fault"),
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
                fault!("store.read_only")
            }
            Some(ErrorCode::NotADatabase) => fault!("store.foreign"),
            Some(ErrorCode::DatabaseBusy) => fault!("store.busy").conflict(),
            _ => fault!("store.failed", detail),
        }
    }
}
