//! The server, through its HTTP interface.

mod access;
mod bench;
pub mod daemon;
mod recordings;
mod sheets;
