//! The server, through its HTTP interface.

mod access;
mod bench;
pub mod daemon;
mod limits;
#[cfg(target_os = "linux")]
mod logs;
mod recordings;
mod sheets;
