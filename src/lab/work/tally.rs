//! Counts the events of a recording while it is being made.

use serde::Serialize;

use super::{LabWork, Taking};
use crate::lab::definition::FIRST_STEP;
use crate::message::Result;
use crate::signal::EventKind;
use crate::store::{Store, View};
use crate::trace::{Block, Event, Span, Timing, Trace};

/// Bounds a search's time and memory. Ten minutes still keep over 25 scans a second.
const MOST_SCANS: usize = 30_000;
/// An event this fresh may yet prove to be a tremor, or a cut that goes on.
const SETTLING_S: f64 = 0.4;

#[derive(Clone, Serialize)]
pub struct Tally {
    /// On the recording's own time axis.
    pub events: Vec<Span>,
    pub wanted: usize,
    /// How much of the recording has been looked at.
    pub until_s: f64,
}

/// Every nth scan of a growing recording. It reads from the store, each block once, so the recorder
/// knows nothing of it. Averaging instead would smear a false sample into something like a peak.
pub struct Watch {
    recording: i64,
    trace: Trace,
    every: usize,
    scans: usize,
    blocks: i64,
}

impl Watch {
    fn new(store: &Store, recording: i64) -> Result<Self> {
        let reader = store.read(recording, &View::Own, None)?;
        Ok(Self {
            recording,
            trace: Trace::new(reader.channels().to_vec()),
            every: 1,
            scans: 0,
            blocks: 0,
        })
    }

    fn catch_up(&mut self, store: &Store) -> Result<()> {
        let reader = store.read(self.recording, &View::Own, None)?;
        for event in reader.after(self.blocks) {
            match event? {
                Event::Block(block) => self.add(&block),
                Event::Gap(gap) if self.trace.gaps.len() < MOST_SCANS => self.trace.gaps.push(gap),
                _ => {}
            }
            self.blocks += 1;
        }
        Ok(())
    }

    fn add(&mut self, block: &Block) {
        let first = self.scans.next_multiple_of(self.every) - self.scans;
        let kept = (first..block.scans()).step_by(self.every);
        let scans = block.values.chunks(block.channels).skip(first);
        self.trace.extend(&Block {
            timing: Timing::Stamped(kept.map(|scan| block.time_s(scan)).collect()),
            values: scans.step_by(self.every).flatten().copied().collect(),
            ..*block
        });
        self.scans += block.scans();
        if self.trace.time_s.len() > MOST_SCANS {
            self.every *= 2;
            for column in self
                .trace
                .columns
                .iter_mut()
                .chain([&mut self.trace.time_s])
            {
                *column = column.iter().step_by(2).copied().collect();
            }
        }
    }
}

impl LabWork {
    /// The events of the waiting attempt so far. `watch` carries what was read from call to call.
    pub fn tally(&self, store: &Store, watch: &mut Option<Watch>) -> Result<Tally> {
        let (attempt, id) = (self.waiting_attempt()?, self.attempts_recording(store)?.id);
        let watch = match watch.take_if(|known| known.recording == id) {
            Some(known) => watch.insert(known),
            None => watch.insert(Watch::new(store, id)?),
        };
        watch.catch_up(store)?;
        let (setup, measurement) = (
            self.ready_setup()?,
            self.lab.measurement(Some(&attempt.kind))?,
        );
        let mut taking = Taking::new(setup, measurement, &attempt.conditions.json())?;
        (attempt.source.iter()).try_for_each(|source| taking.describe_source(source))?;
        let until_s = watch.trace.time_s.last().copied().unwrap_or(0.0);
        let mut events = taking.events_so_far(&watch.trace)?;
        // A plateau counts while it is held: that tells the student to go on to the next.
        events.retain(|span| match measurement.event() {
            Some(EventKind::Steps) => span.start_s + SETTLING_S <= until_s,
            _ => span.end_s + SETTLING_S <= until_s,
        });
        let plan = self.lab.plan(setup)?;
        let task = plan
            .iter()
            .find(|task| task.measurement.key == attempt.kind);
        let skipped = attempt
            .conditions
            .optional_number(FIRST_STEP)
            .unwrap_or(1.0) as usize
            - 1;
        let wanted = match (measurement.event(), task) {
            (Some(EventKind::Trip | EventKind::Steps), Some(task)) => {
                let at_once = measurement.free_series.map(|series| series.repeats);
                at_once
                    .unwrap_or(task.points_wanted)
                    .saturating_sub(skipped)
            }
            _ => 1,
        };
        Ok(Tally {
            events,
            wanted: wanted.max(1),
            until_s,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::Channel;

    #[test]
    fn a_long_recording_is_thinned_evenly_whatever_its_blocks() {
        let mut watch = Watch {
            recording: 1,
            trace: Trace::new(vec![Channel::new("M", "")]),
            every: 1,
            scans: 0,
            blocks: 0,
        };
        for first_index in (0..500_000).step_by(777) {
            watch.add(&Block {
                timing: Timing::Regular {
                    origin_s: 0.0,
                    first_index,
                    rate_hz: 1.0,
                },
                channels: 1,
                values: (first_index..first_index + 777)
                    .map(|scan| scan as f64)
                    .collect(),
                overloaded: 0,
            });
        }
        let due: Vec<f64> = (0..watch.scans)
            .step_by(32)
            .map(|scan| scan as f64)
            .collect();
        assert!(watch.trace.time_s == due && watch.trace.columns[0] == due);
    }
}
