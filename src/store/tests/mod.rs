//! Tests of the store as a whole.

pub mod blocks;
mod envelopes;
mod faults;
mod gathering;
mod recordings;
mod rescue;

use super::*;
use crate::trace::{Block, Channel, Origin, Timing};

fn fresh() -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    (folder, store)
}

fn simulated(name: &str) -> NewRecording {
    let origin = Origin {
        device: "bench".into(),
        channels: Channel::raw_axes(),
        rate_hz: Some(1000.0),
        simulated: true,
    };
    NewRecording::new(name, origin)
}

/// Scans at 1 kHz, with values given by their index and channel.
fn block(indices: std::ops::Range<u64>, value: impl Fn(u64, u64) -> f64) -> Block {
    let scan = |index| [0, 1, 2, 3].map(|channel| value(index, channel));
    Block {
        timing: Timing::Regular {
            origin_s: 0.0,
            first_index: indices.start,
            rate_hz: 1000.0,
        },
        channels: 4,
        values: indices.flat_map(scan).collect(),
        overloaded: 0,
    }
}

fn ramp(indices: std::ops::Range<u64>) -> Block {
    block(indices, |index, channel| (index * 4 + channel) as f64)
}

fn record(store: &Store, name: &str, scans: u64) -> Recording {
    let mut writer = store.begin_recording(simulated(name)).unwrap();
    writer.push(&ramp(0..scans)).unwrap();
    writer.finish().unwrap()
}

fn raw(store: &Store, id: i64) -> crate::trace::Trace {
    store.read(id, &View::Raw, None).unwrap().trace().unwrap()
}
