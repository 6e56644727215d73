//! What one visitor may take of the station's memory, sockets and time. The recorder shares all three.

mod connections;
mod requests;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use connections::{Door, Peer};
pub use requests::{Turns, enforce, too_large};

pub const BODY_BYTES: usize = 2 << 20;
/// For routes that take a file: `.layer(DefaultBodyLimit::max(UPLOAD_BYTES))`.
pub const UPLOAD_BYTES: usize = 256 << 20;
/// The fields of a form, or the values of a JSON body.
pub const MOST_FIELDS: usize = 20_000;
/// An analysis holds its samples in memory.
pub const MOST_ANALYSED: f64 = 10e6;
/// Rows times coefficients: a fit holds several matrices of that size.
pub const MOST_FITTED: usize = 4_000_000;
/// Fewer than the requests, so that pages still open while every feed is taken.
pub const MOST_FEEDS: usize = 256;

#[derive(Clone, Copy)]
pub struct Limits {
    /// Well under the 1024 files that a process usually may open.
    pub connections: usize,
    /// Fewer than the connections, so that some connection can always make way for a new one.
    pub requests: usize,
    /// Requests with a large body. The rest of them wait, unread.
    pub large_bodies: usize,
    /// Between requests.
    pub idle: Duration,
    /// From a request's first byte to the end of its headers.
    pub head: Duration,
    pub pause_in_body: Duration,
    pub body: Duration,
    /// How long an answer may lie unread.
    pub unread: Duration,
}

impl Limits {
    pub const USUAL: Self = Self {
        connections: 512,
        requests: 384,
        large_bodies: 16,
        idle: Duration::from_secs(60),
        head: Duration::from_secs(10),
        pause_in_body: Duration::from_secs(20),
        body: Duration::from_secs(300),
        unread: Duration::from_secs(300),
    };
}
