//! A level trigger, and the seconds that it keeps while it waits.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::meter::Meter;
use super::take::Request;
use crate::message::Result;
use crate::store::{scans_before, slice};
use crate::trace::{Block, Gap, find_channel};

const LONGEST_BEFORE_S: f64 = 60.0;
const MOST_VALUES: usize = 2 << 20;

/// Starts one recording when two samples in a row are `level` or more from zero, either way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trigger {
    pub channel: String,
    /// In the unit of the channel's reading.
    pub level: f64,
    /// How much of what came before to keep.
    pub before_s: f64,
    /// How long to go on afterwards; without it, until stopped.
    #[serde(default)]
    pub after_s: Option<f64>,
    #[serde(default)]
    pub name: String,
}

pub struct Armed {
    pub trigger: Trigger,
    pub channel: usize,
    /// Blocks, each with the gap before it.
    history: VecDeque<(Option<Gap>, Block)>,
    values: usize,
}

impl Armed {
    pub fn new(trigger: Trigger, meter: &Meter, rate_hz: Option<f64>) -> Result<Self> {
        let channels = meter.conversion.channels();
        let channel = find_channel(channels, &trigger.channel);
        let channel = channel.map_err(|error| error.in_field("channel"))?;
        let values_per_s = rate_hz.unwrap_or(1.0) * channels.len() as f64;
        let most = LONGEST_BEFORE_S.min((MOST_VALUES as f64 / values_per_s).floor());
        if !(0.0..=most).contains(&trigger.before_s) {
            return Err(fault!("station.before_range", most).in_field("before_s"));
        }
        if !trigger.level.is_normal() {
            return Err(fault!("station.level_naught").in_field("level"));
        }
        let value = meter.readings()[channel].value.unwrap_or(0.0);
        if value.abs() >= trigger.level.abs() {
            return Err(fault!("station.level_passed", value).in_field("level"));
        }
        let request = request(&trigger, 0.0);
        request.check().map_err(|mut error| {
            error.field = error
                .field
                .map(|field| field.replace("duration_s", "after_s"));
            error
        })?;
        Ok(Self {
            trigger,
            channel,
            history: VecDeque::new(),
            values: 0,
        })
    }

    pub fn keep(&mut self, gap: Option<Gap>, block: Block) {
        let from_s = block.time_s(0) - self.trigger.before_s;
        while let Some((_, oldest)) = self.history.front()
            && (self.values > MOST_VALUES || oldest.span().is_none_or(|old| old.end_s < from_s))
        {
            self.values -= oldest.values.len();
            self.history.pop_front();
        }
        self.values += block.values.len();
        self.history.push_back((gap, block));
    }

    /// The recording that a crossing at this time starts, and its first blocks.
    pub fn fire(self, time_s: f64) -> (Request, Vec<(Option<Gap>, Block)>) {
        let from_s = time_s - self.trigger.before_s - 1e-9;
        let kept = self.history.into_iter().filter_map(|(gap, block)| {
            let scans = scans_before(&block, from_s)..block.scans();
            (!scans.is_empty()).then(|| (gap, slice(&block, scans)))
        });
        let kept: Vec<_> = kept.collect();
        let before_s = kept.first().map_or(0.0, |first| time_s - first.1.time_s(0));
        (request(&self.trigger, before_s), kept)
    }
}

fn request(trigger: &Trigger, before_s: f64) -> Request {
    Request {
        name: trigger.name.clone(),
        duration_s: trigger.after_s.map(|after_s| before_s + after_s),
        ..Request::default()
    }
}
