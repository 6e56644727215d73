//! The peaks that end in a sudden fall: a part's breakaway, a clutch's clicks, or one picked by hand.

use super::falls::{Fall, Load};
use super::glitch::Pulses;
use super::prepared::Prepared;
use super::samples::quantile;
use super::zero::Allowance;
use super::{Basis, Found, Reading, Zero, Zeroing};
use crate::message::Result;
use crate::trace::{Series, Span};

/// A fall deeper than this has taken the whole load away, as letting go does too.
const TO_ZERO: f64 = 0.85;
/// A hand cannot let go in less than this time, or in this share of the loading.
const FASTER_THAN_A_HAND: (f64, f64) = (0.12, 0.01);
/// A click sheds at least this share of the torque.
const CLICK_DEPTH: f64 = 0.2;
/// How far a picked time may move to a peak.
const SNAP_S: f64 = 0.3;

struct Peaks<'a> {
    trace: Prepared<'a>,
    zero: Zero,
    load: Load,
    falls: Vec<Fall>,
}

impl<'a> Peaks<'a> {
    fn of(trace: Prepared<'a>, zeroing: Zeroing) -> Self {
        let read = |shift: f64| {
            // Between clicks a little torque stays on, so only a long pause is idle.
            let zero = Zero::find(
                &trace,
                zeroing,
                Allowance {
                    shift,
                    pause_s: 10.0,
                },
            );
            let load = Load::new(&trace, &zero);
            (load.falls(), load, zero)
        };
        let (mut falls, mut load, mut zero) = read(0.1);
        // If the trace ends where the last fall left it, the load may never have been taken off.
        let ends_fallen = match (falls.last(), trace.flats.last()) {
            (Some(fall), Some(tail)) => (tail.span.start_s - fall.end_s).abs() < 0.5,
            _ => false,
        };
        if ends_fallen && zero.basis == Basis::Both {
            (falls, load, zero) = read(0.015);
        }
        Self {
            trace,
            zero,
            load,
            falls,
        }
    }

    /// The falls that are not someone taking the load off.
    fn breakaways(&self) -> impl Iterator<Item = &Fall> {
        self.falls.iter().filter(|fall| {
            let peak_s = fall.peak.time_s;
            let clipped = self
                .trace
                .is_overloaded(Span::new(peak_s - fall.held_s, peak_s));
            let held_s = if clipped { 0.0 } else { fall.held_s };
            let (least_s, share) = FASTER_THAN_A_HAND;
            match fall.depth() > TO_ZERO {
                true => {
                    held_s < (0.25 * fall.climb_s).clamp(0.4, 1.0) + 2.0 * self.load.blur_s()
                        && fall.duration_s <= least_s.max(share * (peak_s - fall.loaded_s))
                }
                false => {
                    held_s < (0.5 * fall.climb_s).max(1.0)
                        || self.was_restless(fall)
                        || self.gave_way_at_rest(fall)
                }
            }
        })
    }

    /// A load that surges about near its peak has been there long, but is not being held.
    fn was_restless(&self, fall: &Fall) -> bool {
        let (from_s, to_s) = (fall.peak.time_s - fall.held_s, fall.peak.time_s);
        let flats = &self.trace.flats;
        let later = &flats[flats.partition_point(|flat| flat.span.end_s <= from_s)..];
        let spans = later
            .iter()
            .map(|flat| flat.span)
            .take_while(|span| span.start_s < to_s);
        let still_s: f64 = spans
            .map(|span| span.end_s.min(to_s) - span.start_s.max(from_s))
            .sum();
        still_s < 0.3 * fall.held_s
    }

    /// A part may let go while the hand rests. A weight taken off a stack looks the same, but a
    /// stack is loaded in jumps, with a long rest at each.
    fn gave_way_at_rest(&self, fall: &Fall) -> bool {
        let flats = &self.trace.flats;
        let first = flats.partition_point(|flat| flat.span.start_s <= fall.loaded_s);
        let rests = flats[first..]
            .iter()
            .take_while(|flat| flat.span.start_s < fall.peak.time_s);
        let loading_s = fall.peak.time_s - fall.held_s - fall.loaded_s;
        fall.duration_s < 0.06
            && (0.1..0.6).contains(&fall.depth())
            && loading_s > fall.held_s.max(1.0)
            && rests
                .filter(|flat| flat.duration_s() > 1.1)
                .nth(1)
                .is_none()
    }

    fn reading(&self, fall: &Fall) -> Reading {
        let peak = &fall.peak;
        let mut reading = self.reading_at(peak.time_s, peak.load, peak.error);
        reading.near_gap |= fall.unseen;
        reading
    }

    fn reading_at(&self, time_s: f64, load: f64, error: f64) -> Reading {
        let span = Span::new(time_s, time_s);
        (self.trace).reading(span, self.load.sign * load, error, &self.zero)
    }
}

/// The zero line that slips and clicks count from.
pub fn zero(trace: Prepared) -> Zero {
    Peaks::of(trace, Zeroing::Find).zero
}

/// A slower dip on the way up to a sharper fall is a hand changing its grip.
fn is_regrip(fall: &Fall, later: &[&Fall], step_s: f64) -> bool {
    later.iter().take(8).any(|next| {
        next.peak.load > fall.peak.load
            && fall.depth() < 0.5
            && fall.duration_s > (3.0 * next.duration_s).max(0.05) + 1.1 * step_s
    })
}

/// The first breakaway, which need not be the largest load.
pub fn slip(trace: Prepared, zeroing: Zeroing) -> Result<Found> {
    let peaks = Peaks::of(trace, zeroing);
    let slides = |fall: &&Fall| {
        fall.depth() <= TO_ZERO || !fall.unseen && fall.peak.load > 0.5 * peaks.load.largest
    };
    let falls: Vec<&Fall> = peaks.breakaways().filter(slides).collect();
    let first = (0..falls.len())
        .find(|&at| !is_regrip(falls[at], &falls[at + 1..], peaks.load.samples.step_s));
    let falls = &falls[first.unwrap_or(0)..];
    let readings = falls
        .iter()
        .take(1)
        .map(|fall| peaks.reading(fall))
        .collect();
    let loadings = falls.chunk_by(|a, b| a.loaded_s == b.loaded_s).count();
    let found = (peaks.trace).found(readings, peaks.zero.clone(), text!("signal.no_slip"))?;
    Ok(Found {
        others: loadings - 1,
        ..found
    })
}

/// Every click of a safety clutch.
pub fn trip(trace: Prepared, zeroing: Zeroing) -> Result<Found> {
    let peaks = Peaks::of(trace, zeroing);
    let deep = |fall: &&Fall| fall.depth() >= CLICK_DEPTH;
    let falls: Vec<&Fall> = peaks.breakaways().filter(deep).collect();
    let shed = |fall: &Fall| fall.peak.load - fall.after;
    let usual = quantile(falls.iter().map(|fall| shed(fall)).collect(), 0.75);
    let is_click = |&at: &usize| {
        let fall = falls[at];
        shed(fall) >= 0.4 * usual
            && fall.peak.load >= 0.25 * peaks.load.largest
            && !is_regrip(fall, &falls[at + 1..], peaks.load.samples.step_s)
    };
    let clicks = (0..falls.len()).filter(is_click);
    let readings = clicks.map(|at| peaks.reading(falls[at])).collect();
    (peaks.trace).found(readings, peaks.zero.clone(), text!("signal.no_trip"))
}

/// The reading at a time that a person picked: at the peak next to it, if there is one.
pub fn pick_peak(series: &Series, time_s: f64, zeroing: Zeroing) -> Result<Found> {
    let peaks = Peaks::of(Prepared::new(series, Pulses::AreFalse)?, zeroing);
    let (samples, smooth) = (&peaks.load.samples, &peaks.load.smooth);
    let snap_s = SNAP_S
        .min(0.05 * samples.duration_s())
        .max(2.0 * samples.step_s);
    let nearby = samples.within(Span::new(time_s - snap_s, time_s + snap_s));
    let distance = |other_s: f64| (other_s - time_s).abs();
    let fall = (peaks.falls.iter())
        .filter(|fall| distance(fall.peak.time_s) <= snap_s)
        .min_by(|a, b| distance(a.peak.time_s).total_cmp(&distance(b.peak.time_s)));
    let size = |at: usize| smooth[at].abs();
    let noise = peaks.load.smooth_noise;
    let summit = nearby.clone().max_by(|&a, &b| size(a).total_cmp(&size(b)));
    let stands_out =
        |&top: &usize| size(top) > size(nearby.start).max(size(nearby.end - 1)) + 5.0 * noise;
    let closest = (nearby.clone())
        .min_by(|&a, &b| distance(samples.time_s[a]).total_cmp(&distance(samples.time_s[b])));
    let reading = fall.map(|fall| peaks.reading(fall)).or_else(|| {
        let at = summit.filter(stands_out).or(closest)?;
        Some(peaks.reading_at(samples.time_s[at], smooth[at], noise))
    });
    let absent = text!("signal.nothing_at", time = time_s);
    (peaks.trace).found(reading.into_iter().collect(), peaks.zero.clone(), absent)
}
