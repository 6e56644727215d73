//! The server, through its HTTP interface.

mod access;
pub mod daemon;
mod recordings;
