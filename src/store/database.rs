//! Opening the file, its format version, transactions, and SQLite's errors in plain words.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chrono::{DateTime, Utc};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::types::Type;
use rusqlite::{Connection, ErrorCode, OpenFlags, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::log::{has_log, set_stale_log_aside};
pub(super) use crate::message::sqlite::is_damage;
use crate::message::{Error, Result};

pub(super) const FILE_NAME: &str = "udm.sqlite";
pub(super) const SCHEMA: &str = include_str!("schema.sql");
pub(super) const PAGE_BYTES: usize = 8192;
pub(super) const FORMAT: i64 = 1;
/// "UDM6", which tells a store from other SQLite files.
pub(super) const APPLICATION_ID: i64 = 0x5544_4D36;
/// Short, so that the recorder finds the pauses between the transactions of an import.
const BUSY_PAUSE: Duration = Duration::from_millis(2);
const BUSY_ATTEMPTS: i32 = 15_000;

/// One connection. Open one for each thread: readers never hold up a writer.
pub struct Store {
    pub(super) connection: Connection,
    file: PathBuf,
}

impl Store {
    /// Opens the store of a data folder, creating both if need be.
    pub fn open(data_folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(data_folder).map_err(|cause| Error::writing(data_folder, cause))?;
        Self::open_file(&data_folder.join(FILE_NAME), true)
    }

    /// Opens a data folder's store, or a store file, that must be there already.
    pub fn open_existing(place: &Path) -> Result<Self> {
        let file = match place.is_dir() {
            true => place.join(FILE_NAME),
            false => place.to_owned(),
        };
        if !file.is_file() {
            return Err(fault!("store.absent", path = place).not_found());
        }
        Self::open_file(&file, false)
    }

    fn open_file(file: &Path, create: bool) -> Result<Self> {
        // SQLite would take a relative name that begins with `file:` for an address.
        let file = std::path::absolute(file).map_err(|cause| Error::reading(file, cause))?;
        let connection = connect(&file, create).map_err(|error| error.within(file.as_path()))?;
        Ok(Self { connection, file })
    }

    /// Another connection, for another thread.
    pub fn reopen(&self) -> Result<Self> {
        Self::open_file(&self.file, false)
    }

    /// The data folder.
    pub fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(Path::new("."))
    }

    /// All of `change` or none of it. Keep it short: the recorder waits meanwhile.
    pub(super) fn write<T>(&self, change: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        write(&self.connection, change)
    }

    /// Whether each commit waits for the disk. One that waits makes all earlier ones safe too.
    pub(super) fn set_durable(&self, durable: bool) -> Result<()> {
        let level = if durable { "FULL" } else { "NORMAL" };
        Ok(self.connection.pragma_update(None, "synchronous", level)?)
    }

    /// To be called between the steps of a long change.
    pub(super) fn let_others_write(&self) {
        std::thread::sleep(BUSY_PAUSE + BUSY_PAUSE / 2);
    }

    /// Several queries that see one state of the store.
    pub(super) fn snapshot<T>(&self, read: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let transaction = self.connection.unchecked_transaction()?;
        read(&transaction)
    }
}

fn write<T>(connection: &Connection, change: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
    let transaction = Transaction::new_unchecked(connection, TransactionBehavior::Immediate)?;
    let outcome = change(&transaction)?;
    transaction.commit()?;
    Ok(outcome)
}

fn connect(file: &Path, create: bool) -> Result<Connection> {
    survive_file_size_limit();
    let mut flags = OpenFlags::default();
    flags.set(OpenFlags::SQLITE_OPEN_CREATE, create);
    set_stale_log_aside(file)?;
    let has_log = has_log(file);
    let (connection, mark) = match open_and_identify(file, flags) {
        // A read-only or full disk has no room for SQLite's shared index; nor can anyone write there.
        Err(cause) if !has_log && file.is_file() && cannot_write(&cause) => {
            let path = percent_encode(file.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
            let address = format!("file:{path}?immutable=1");
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
            open_and_identify(Path::new(&address), flags)?
        }
        opened => opened?,
    };
    let refusal = match mark {
        (APPLICATION_ID, FORMAT, _) => None,
        (0, 0, false) if create => None,
        (APPLICATION_ID, format, _) if format > FORMAT => {
            Some(fault!("store.newer", format, known = FORMAT))
        }
        _ => Some(fault!("store.foreign")),
    };
    if let Some(refusal) = refusal {
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log)?;
        return Err(refusal);
    }
    connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216")?;
    if mark.1 == 0 {
        create_tables(&connection)?;
    } else if create {
        // A backup comes without a log. On a read-only disk it stays so.
        let _ = use_log(&connection);
    }
    Ok(connection)
}

/// Makes a file-size quota an error that can be reported, and not a sudden death.
fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// The file's application id and format, and whether it holds any table.
type Mark = (i64, i64, bool);

fn open_and_identify(file: &Path, flags: OpenFlags) -> rusqlite::Result<(Connection, Mark)> {
    let mut connection = Connection::open_with_flags(file, flags)?;
    connection.busy_handler(Some(wait_for_turn))?;
    let mark = identify(&connection)?;
    Ok((connection, mark))
}

fn wait_for_turn(attempt: i32) -> bool {
    std::thread::sleep(BUSY_PAUSE);
    attempt < BUSY_ATTEMPTS
}

fn identify(connection: &Connection) -> rusqlite::Result<Mark> {
    connection.query_row(
        "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )
}

fn use_log(connection: &Connection) -> Result<()> {
    // SQLite does not wait by itself when two programs switch one new file to its log at once.
    for attempt in 0.. {
        match connection.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(())) {
            Err(cause)
                if cause.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                    && wait_for_turn(attempt) => {}
            Err(cause) => return Err(cause.into()),
            Ok(()) => break,
        }
    }
    Ok(())
}

fn create_tables(connection: &Connection) -> Result<()> {
    connection.pragma_update(None, "page_size", PAGE_BYTES as i64)?;
    connection.pragma_update(None, "auto_vacuum", "INCREMENTAL")?;
    use_log(connection)?;
    write(connection, |connection| {
        if identify(connection)?.1 == 0 {
            connection.execute_batch(SCHEMA)?;
            connection.pragma_update(None, "application_id", APPLICATION_ID)?;
            connection.pragma_update(None, "user_version", FORMAT)?;
        }
        Ok(())
    })
}

fn cannot_write(cause: &rusqlite::Error) -> bool {
    use ErrorCode::{CannotOpen, DiskFull, ReadOnly, SystemIoFailure};
    matches!(
        cause.sqlite_error_code(),
        Some(CannotOpen | ReadOnly | DiskFull | SystemIoFailure)
    )
}

pub(super) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|cause| fault!("store.failed", detail = cause.to_string()))
}

pub(super) fn json_at<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    parse_json(&row.get::<_, String>(column)?, column)
}

pub(super) fn parse_json<T: DeserializeOwned>(text: &str, column: usize) -> rusqlite::Result<T> {
    serde_json::from_str(text).map_err(|cause| {
        rusqlite::Error::FromSqlConversionFailure(column, Type::Text, cause.into())
    })
}

pub(super) fn date_at(row: &Row, column: usize) -> rusqlite::Result<DateTime<Utc>> {
    let milliseconds = row.get(column)?;
    DateTime::from_timestamp_millis(milliseconds).ok_or(rusqlite::Error::IntegralValueOutOfRange(
        column,
        milliseconds,
    ))
}

/// SQLite's integers are signed; counts and bit masks keep their bits.
pub(super) fn count_at(row: &Row, column: usize) -> rusqlite::Result<u64> {
    row.get(column).map(i64::cast_unsigned)
}

pub(super) fn new_uuid() -> String {
    uuid::Uuid::new_v4().to_string()
}

/// Placeholders for this many values.
pub(super) fn marks(count: usize) -> String {
    vec!["?"; count].join(", ")
}
