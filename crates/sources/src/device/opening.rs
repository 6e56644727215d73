//! Tells what waited in the adapter from what the device says now.
//!
//! Opening a port restarts an Arduino. The adapter first hands over bytes from before that, then
//! the boot loader is silent, then the sketch begins. Yet a device that runs on, or a file played
//! into the port, must lose nothing. So the first bytes are held until what follows them shows which.

use super::{DriverKind, Settings};
use crate::trace::{Channel, Event, GapCause};

/// Stale bytes come within this time of opening.
pub const BURST_S: f64 = 0.2;
/// A boot loader is silent for at least this long, and with the sketch's setup for at most that.
const BOOT_S: std::ops::Range<f64> = 0.9..3.5;
/// After a pause of this length, a change in the text is a new beginning and not damage.
const PAUSE_S: f64 = 0.1;
/// Bytes that came closer together than this were one piece.
const APART_S: f64 = 0.002;
/// How long the device is heard after such a pause before it is judged.
const EVIDENCE_S: f64 = 0.2;
/// A step of the device's clock that cannot have happened while we listened.
const LEAP_S: f64 = 60.0;
/// An adapter's own buffer, and the system's.
const ADAPTER_BYTES: usize = 4096;
const MOST_BYTES: usize = 16 << 10;

/// Each with its time.
pub type Reads = Vec<(f64, Vec<u8>)>;

pub struct Opening {
    opened_s: f64,
    reads: Reads,
    bytes: usize,
}

/// What a new driver makes of some bytes.
#[derive(Default)]
struct Probe {
    channels: Option<Vec<Channel>>,
    scans: usize,
    rejected: u64,
    gaps: usize,
    restarts: usize,
    leaps: usize,
}

impl Probe {
    fn of(bytes: &[u8], kind: DriverKind, settings: &Settings) -> Self {
        let (mut probe, mut events, mut last_s) = (Self::default(), Vec::new(), 0.0);
        if let Ok(mut driver) = (kind.new)(settings) {
            probe.rejected += u64::from(driver.feed(bytes, 0.0, &mut events).is_err());
            driver.finish(&mut events);
        }
        for event in events {
            match event {
                Event::Described(origin) => probe.channels = Some(origin.channels),
                Event::Block(block) => {
                    probe.scans += block.scans();
                    for time_s in (0..block.scans()).map(|scan| block.time_s(scan)) {
                        probe.leaps +=
                            usize::from(time_s - std::mem::replace(&mut last_s, time_s) > LEAP_S);
                    }
                }
                Event::Gap(gap) => {
                    probe.gaps += 1;
                    probe.restarts += usize::from(gap.cause == GapCause::Restarted);
                }
                Event::Rejected(count) => probe.rejected += count,
                Event::Complaint(_) | Event::Doubted(_) => {}
            }
        }
        probe
    }
}

impl Opening {
    pub fn new(opened_s: f64) -> Self {
        Self {
            opened_s,
            reads: Vec::new(),
            bytes: 0,
        }
    }

    pub fn hold(&mut self, bytes: &[u8], now_s: f64) {
        self.reads
            .extend((!bytes.is_empty()).then(|| (now_s, bytes.to_vec())));
        self.bytes += bytes.len();
    }

    /// How many of the reads came with the opening.
    fn burst(&self) -> usize {
        (self.reads).partition_point(|(heard_s, _)| heard_s - self.opened_s < BURST_S)
    }

    fn pause_before(&self, read: usize) -> f64 {
        self.reads[read].0 - self.reads[read - 1].0
    }

    /// An answer that came sooner would make the burst look like a device that runs on.
    pub fn allows_writing(&self, now_s: f64) -> bool {
        self.burst() == self.reads.len()
            && self
                .reads
                .last()
                .is_some_and(|(heard_s, _)| now_s - heard_s > BOOT_S.start)
    }

    pub fn is_over(&self, now_s: f64) -> bool {
        let (burst, age_s) = (self.burst(), now_s - self.opened_s);
        match self.reads.get(burst) {
            _ if self.bytes > MOST_BYTES => true,
            _ if burst == 0 => age_s >= BURST_S,
            None => age_s >= BOOT_S.end,
            Some((heard_s, _)) => {
                self.pause_before(burst) < PAUSE_S || now_s - heard_s >= EVIDENCE_S
            }
        }
    }

    /// The stale bytes, whether they held any scan, and the reads that are left.
    pub fn split(mut self, kind: DriverKind, settings: &Settings) -> (Vec<u8>, bool, Reads) {
        let mut all: Vec<u8> = self
            .reads
            .iter()
            .flat_map(|(_, bytes)| bytes)
            .copied()
            .collect();
        let probe = |bytes: &[u8]| Probe::of(bytes, kind, settings);
        let mut stale = 0;
        if self.burst() > 0 && self.bytes <= MOST_BYTES {
            stale = self.before_restart(&all, kind, probe).unwrap_or(0);
            stale += before_leap(&all[stale..], probe);
        }
        all.truncate(stale);
        for (_, bytes) in &mut self.reads {
            stale -= bytes.drain(..stale.min(bytes.len())).len();
        }
        let had_scans = !all.is_empty() && probe(&all).scans > 0;
        (all, had_scans, self.reads)
    }

    /// How many bytes came before the longest pause, if the device began anew after it.
    fn before_restart(
        &self,
        all: &[u8],
        kind: DriverKind,
        probe: impl Fn(&[u8]) -> Probe,
    ) -> Option<usize> {
        let reads = 1..self.reads.len().min(self.burst() + 1);
        let read = reads.max_by(|&a, &b| self.pause_before(a).total_cmp(&self.pause_before(b)))?;
        let pause_s = Some(self.pause_before(read)).filter(|&pause_s| pause_s >= APART_S)?;
        let cut = self.reads[..read]
            .iter()
            .map(|(_, bytes)| bytes.len())
            .sum();
        let [old, new, both] = [&all[..cut], &all[cut..], all].map(probe);
        let has_changed = both.rejected > old.rejected + new.rejected
            || (old.channels.zip(new.channels)).is_some_and(|(old, new)| old != new);
        // Without a clock in the data, the boot loader's silence is the only sign.
        let has_booted = both.gaps > old.gaps + new.gaps || !kind.has_clock && cut <= ADAPTER_BYTES;
        let is_stale = both.restarts > old.restarts + new.restarts
            || pause_s >= PAUSE_S && has_changed
            || pause_s >= BOOT_S.start && has_booted;
        is_stale.then_some(cut)
    }
}

/// A device that did not restart has counted on since the adapter's buffer filled.
fn before_leap(bytes: &[u8], probe: impl Fn(&[u8]) -> Probe) -> usize {
    if probe(bytes).leaps != 1 {
        return 0;
    }
    let starts: Vec<usize> = (0..bytes.len()).collect();
    let first = starts.partition_point(|&start| probe(&bytes[start..]).leaps > 0);
    // The ends of stale frames go too.
    let scans = probe(&bytes[first..]).scans;
    first
        + starts[first..]
            .partition_point(|&start| probe(&bytes[start..]).scans >= scans)
            .saturating_sub(1)
}
