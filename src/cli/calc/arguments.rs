//! Reads the values of `--set`, `--sweep` and `--measured`.

use serde_json::Value;

use crate::cli::analysis::number;
use crate::engineering::{Observed, Sweep};

#[derive(Clone)]
pub struct Setting {
    pub path: String,
    pub value: Value,
}

/// Only lists and groups are read here. The rest stays text for the form, which knows whether a
/// number is wanted and accepts a decimal comma.
pub fn setting(typed: &str) -> Result<Setting, String> {
    let (path, value) = typed
        .split_once('=')
        .ok_or("expected KEY=VALUE, such as margin=0.15")?;
    let value = value.trim();
    let literal = || {
        let as_toml = || {
            toml::from_str::<Value>(&format!("value = {value}"))
                .ok()
                .map(|mut table| table["value"].take())
        };
        serde_json::from_str(value).ok().or_else(as_toml)
    };
    let value = match value.starts_with(['[', '{', '"']) {
        true => literal()
            .ok_or("neither JSON nor TOML; write a list as [1, 2] and a row as {k = 1.1, a = 2}")?,
        false => value.into(),
    };
    Ok(Setting {
        path: path.trim().to_owned(),
        value,
    })
}

pub fn sweep(typed: &str) -> Result<Sweep, String> {
    const EXPECTED: &str = "expected KEY=FROM:TO or KEY=FROM:TO:POINTS, such as margin=0.05:0.15";
    let (input, range) = typed.split_once('=').ok_or(EXPECTED)?;
    let (from, to, points) = match range.split(':').collect::<Vec<_>>()[..] {
        [from, to] => (from, to, None),
        [from, to, points] => (
            from,
            to,
            Some(
                points
                    .trim()
                    .parse()
                    .map_err(|_| "POINTS is not a whole number")?,
            ),
        ),
        _ => return Err(EXPECTED.to_owned()),
    };
    Ok(Sweep {
        input: input.trim().to_owned(),
        from: number(from)?,
        to: number(to)?,
        points,
    })
}

pub fn measurement(typed: &str) -> Result<Observed, String> {
    let typed = typed.replace("+/-", "±").replace("+-", "±");
    let (result, reading) = typed
        .split_once('=')
        .map_or((None, typed.as_str()), |(key, rest)| (Some(key), rest));
    let (value, uncertainty) = reading
        .split_once('±')
        .map_or((reading, None), |(value, half)| (value, Some(half)));
    Ok(Observed {
        result: result.map(|key| key.trim().to_owned()),
        value: number(value)?,
        uncertainty: uncertainty.map(number).transpose()?,
    })
}
