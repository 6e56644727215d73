//! The server, through its HTTP interface.

mod access;
mod bench;
pub mod daemon;
mod limits;
mod recordings;
mod sheets;
