//! Looking things up in a book's tables.

use crate::message::{Result, Text};
use crate::sheet::{Input, Values};

/// The rows of a book's table, each under the name by which a user picks it.
pub type NamedRows<T> = [(&'static str, T)];

pub fn choice_of<T>(key: &'static str, table: &NamedRows<T>) -> Input {
    Input::choice(key, table.iter().map(|(name, _)| *name))
}

/// The row of `table` that the input `key` names.
pub fn chosen<T: Copy>(values: &Values, key: &str, table: &NamedRows<T>) -> Result<T> {
    row_named(values.text(key)?, table).map_err(|error| error.in_field(key))
}

pub fn row_named<T: Copy>(name: &str, table: &NamedRows<T>) -> Result<T> {
    let row = table.iter().find(|(known, _)| *known == name);
    row.map(|(_, row)| *row).ok_or_else(|| {
        let options = Text::join(table.iter().map(|(known, _)| *known), ", ");
        fault!("form.not_option", typed = name, options)
    })
}

/// Linear interpolation in a table sorted by x; nothing outside it.
pub fn interpolate(table: &[(f64, f64)], x: f64) -> Option<f64> {
    table.windows(2).find_map(|pair| {
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        (x0..=x1)
            .contains(&x)
            .then(|| y0 + (y1 - y0) * (x - x0) / (x1 - x0))
    })
}
