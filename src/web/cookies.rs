//! Cookies, which no script reads and no other site sends.

use axum::http::header::{COOKIE, SET_COOKIE};
use axum::http::{HeaderMap, HeaderName};

pub const YEAR_S: u32 = 365 * 24 * 3600;

pub fn read<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers
        .get_all(COOKIE)
        .iter()
        .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'))
        .filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='))
        .find_map(|(found, value)| (found == name).then_some(value))
}

/// Without a lifetime the cookie ends when the browser closes.
pub fn set(name: &str, value: &str, lifetime_s: Option<u32>) -> [(HeaderName, String); 1] {
    let lifetime = lifetime_s.map_or(String::new(), |seconds| format!("; Max-Age={seconds}"));
    let cookie = format!("{name}={value}; Path=/; HttpOnly; SameSite=Lax{lifetime}");
    [(SET_COOKIE, cookie)]
}
