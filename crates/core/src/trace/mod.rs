//! The vocabulary that every source of samples shares: channels, blocks, gaps and whole traces.

mod channel;
mod confidence;
mod document;
mod doubt;
mod encoding;
mod heading;
mod mending;
mod series;
mod stream;

pub use channel::{AXES, Channel, find_channel};
pub use confidence::Confidence;
pub use document::parse_toml;
pub use doubt::Doubt;
pub use encoding::{TextEncoding, decode_text};
pub use heading::{Brackets, is_unit, name_and_unit};
pub use mending::{Quotes, mend_toml};
pub use series::{Series, Trace, envelope};
pub use stream::{Block, Event, Gap, GapCause, Origin, Span, Timing};
