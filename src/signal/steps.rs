//! The plateaus of a load that is changed in steps, and a span picked by hand.

use super::flats::Flat;
use super::glitch::Pulses;
use super::pace;
use super::prepared::Prepared;
use super::samples::{extremes, quantile};
use super::zero::{Allowance, UNLOADED};
use super::{Basis, Found, Reading, Zero, Zeroing};
use crate::message::Result;
use crate::trace::{Series, Span};

const SHORTEST_S: f64 = 0.5;
/// A pause shorter than this share of the usual plateau is a hesitation on the way.
const HESITATION: f64 = 0.2;
/// The largest load must be this many times the scatter on the plateaus; wander is not.
const CLEAR: f64 = 15.0;
pub const ALLOWANCE: Allowance = Allowance {
    shift: 0.05,
    pause_s: 1.0,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Plateau {
    pub reading: Reading,
    pub loaded: bool,
}

/// The loaded plateaus.
pub fn steps(trace: Prepared, zeroing: Zeroing) -> Result<Found> {
    let zero = Zero::find(&trace, zeroing, ALLOWANCE);
    let loaded = read(&trace, &zero).into_iter().filter(|each| each.loaded);
    let readings = loaded.map(|plateau| plateau.reading).collect();
    trace.found(readings, zero, text!("signal.no_steps"))
}

/// Every plateau, unloaded ones too, and the zero line. Each span is clear of the transitions.
pub fn plateaus(series: &Series) -> Result<(Vec<Plateau>, Zero)> {
    let factor = pace::factor(series);
    let series = pace::quickened(series, factor);
    let trace = Prepared::new(&series, Pulses::AreFalse)?;
    let mut zero = Zero::find(&trace, Zeroing::Find, ALLOWANCE);
    let mut plateaus = read(&trace, &zero);
    plateaus
        .iter_mut()
        .for_each(|plateau| pace::stretch(&mut plateau.reading.span, factor));
    zero.stretch(factor);
    Ok((plateaus, zero))
}

/// The mean over a span that a person picked.
pub fn pick_span(series: &Series, span: Span, zeroing: Zeroing) -> Result<Found> {
    let trace = Prepared::new(series, Pulses::MayBeReal)?;
    let zero = Zero::find(&trace, zeroing, ALLOWANCE);
    let reading = trace.level(span, &zero);
    let absent = text!("signal.nothing_in", from = span.start_s, to = span.end_s);
    trace.found(reading.into_iter().collect(), zero, absent)
}

fn read(trace: &Prepared, zero: &Zero) -> Vec<Plateau> {
    let shortest_s = SHORTEST_S.min(0.04 * trace.coarse.duration_s());
    let load = |flat: &Flat| flat.line.mean - zero.at(flat.line.mean_s);
    let lasting = |flat: &&Flat| flat.duration_s() >= shortest_s || zero.rests_on(flat);
    let mut flats: Vec<&Flat> = trace.flats.iter().filter(lasting).collect();
    let scatter = quantile(flats.iter().map(|flat| flat.line.scatter()).collect(), 0.5);
    let (low, high) = extremes(&flats.iter().map(|flat| load(flat)).collect::<Vec<_>>());
    let largest = high.max(-low).max(0.0);
    // Without a zero a level may be nothing but the offset, so only their differences tell.
    let evident = match zero.basis {
        Basis::Missing => largest.min(high - low),
        _ => largest,
    };
    let clear = evident > CLEAR * scatter.max(trace.noise);
    let is_loaded = |flat: &Flat| {
        let least = (UNLOADED * trace.range.max(largest)).max(2.0 * trace.noise);
        clear && load(flat).abs() > least && !zero.rests_on(flat)
    };
    let durations = flats.iter().filter(|flat| is_loaded(flat));
    let usual_s = quantile(durations.map(|flat| flat.duration_s()).collect(), 0.5);
    flats.retain(|flat| !is_loaded(flat) || flat.duration_s() >= (HESITATION * usual_s).min(3.0));
    // A knock splits a plateau in two; the longer part stands for it.
    let knocked = |a: &&Flat, b: &&Flat| {
        is_loaded(a)
            && b.span.start_s - a.span.end_s < 1.5 * shortest_s
            && (load(a) - load(b)).abs() < (0.01 * trace.range).max(2.0 * trace.noise)
    };
    let plateau = |parts: &[&Flat]| {
        let flat = parts.iter().max_by_key(|flat| flat.samples.len())?;
        Some(Plateau {
            reading: trace.level(flat.core(), zero)?,
            loaded: is_loaded(flat),
        })
    };
    flats.chunk_by(knocked).filter_map(plateau).collect()
}
