//! A material's elastic constants as inputs, which are steel's unless they are changed.

use crate::quantity::Unit::{Megapascal, One};
use crate::sheet::Input;

pub fn modulus(key: &'static str, symbol: &'static str) -> Input {
    Input::positive(key, symbol, Megapascal)
        .usually(60_000.0, 700_000.0)
        .default(2.1e5)
        .advanced()
}

pub fn poisson(key: &'static str, symbol: &'static str) -> Input {
    Input::number(key, symbol, One)
        .within(0.0, 0.5)
        .usually(0.15, 0.4)
        .default(0.3)
        .advanced()
}
