//! The station against the simulator, and its bench against events on a made-up clock.

mod events;
mod simulated;
