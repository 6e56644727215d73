//! Everything said to a user, kept free of language until it is shown.

/// A message from the catalogue: `text!("store.missing", id = 7)`. `id` alone means `id = id`.
#[macro_export]
macro_rules! text {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($key:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        $crate::message::Text::keyed($key)
            $(.with(stringify!($name), $crate::text!(@value $name $($value)?)))*
    };
}

/// An error about data or a device, with a message from the catalogue.
#[macro_export]
macro_rules! fault {
    ($($message:tt)*) => {
        $crate::message::Error::new($crate::text!($($message)*))
    };
}

mod catalogue;
mod error;
mod lookalike;
mod number;
#[cfg(feature = "rusqlite")]
pub mod sqlite;
mod text;

pub use error::{Error, ErrorKind, Result};
pub use lookalike::{fold_lookalikes, in_one_alphabet};
pub use number::{Digits, RAISED_DIGITS, superscript};
pub use text::{Lang, Text};
