//! Lists every candidate for an event with its evidence, ranks them, and answers.

pub mod cut;
mod peak;
pub mod pick;
pub mod slip;
pub mod steps;
pub mod trip;

use std::ops::Range;

use super::prepared::Prepared;
use super::tuning::{IMPRECISE, MOST_ALTERNATIVES, POSSIBLE, SURE};
use super::{Alternative, Found, Reading, Zero};
use crate::message::{Error, Text};
use crate::quantity::{Measured, Source};
use crate::trace::{Doubt, Span};

/// A trace, its zero line, and the samples to look among.
pub struct Search<'a> {
    pub trace: &'a Prepared<'a>,
    pub zero: Zero,
    pub window: Range<usize>,
}

pub struct Candidate {
    reading: Reading,
    /// How well the evidence fits the event, from 0 to 1.
    score: f64,
    /// The kind of doubt to raise if it is chosen.
    doubt: Option<&'static str>,
}

impl Reading {
    fn scored(self, score: f64, doubt: Option<&'static str>) -> Candidate {
        Candidate {
            reading: self,
            score,
            doubt,
        }
    }
}

impl Search<'_> {
    /// The mean over a span, if it holds samples.
    fn level(&self, span: Span) -> Option<Reading> {
        let mean = self.trace.mean(span)?;
        let load = mean.value - self.zero.at(mean.time_s);
        Some(self.reading(span, self.trace.samples.within(span), load, mean.error))
    }

    /// A gap or an overload among the samples `near` is flagged on the reading.
    fn reading(&self, span: Span, near: Range<usize>, load: f64, error: f64) -> Reading {
        let (trace, samples) = (self.trace, &self.trace.samples);
        let (zero_error, drift) = self.zero.uncertainty(span.start_s.midpoint(span.end_s));
        let near = near.start.saturating_sub(1)..(near.end + 1).min(samples.len());
        let near_span = samples.span_of(near.clone());
        let touches = |spans: &[Span]| {
            let first = spans.partition_point(|each| each.end_s < near_span.start_s);
            spans.get(first).is_some_and(|at| at.overlaps(near_span))
        };
        let magnitude = Measured::new(load.abs()).with(Source::Noise, error.hypot(zero_error));
        Reading {
            magnitude: magnitude.with(Source::ZeroDrift, drift),
            sign: if load < 0.0 { -1.0 } else { 1.0 },
            span,
            near_gap: touches(&trace.gaps) || samples.has_hole(near),
            overloaded: touches(&trace.series.overloads) || touches(&trace.rails),
        }
    }

    /// The error for a trace with nothing in it, with what may have hidden the event.
    fn absent(&self, message: Text) -> Error {
        let (series, count) = (self.trace.series, self.trace.glitches);
        let causes = [
            Some(message),
            (series.overloads.first()).map(|_| text!("signal.hidden_by_overload")),
            series.gaps.first().map(|_| text!("signal.hidden_by_gap")),
            (count > 0).then(|| text!("signal.hidden_by_despiking", count)),
        ];
        Error::new(Text::join(causes.into_iter().flatten(), "; ")).within(&series.channel.name)
    }

    /// The chosen readings, which are in order of time, with all that there is to doubt in them.
    /// The others stand in for the one that `instead_of` names, or else would be further events.
    fn answer(
        &self,
        chosen: Vec<Candidate>,
        mut others: Vec<Candidate>,
        instead_of: Option<usize>,
    ) -> Found {
        let mut doubts = Vec::from_iter(self.zero.doubt.clone());
        for each in &chosen {
            let (reading, load) = (&each.reading, &each.reading.magnitude);
            let faint = (each.score < SURE).then_some("faint");
            let imprecise = (load.expanded() > IMPRECISE * load.value).then_some("imprecise");
            let kinds = [
                reading.overloaded.then_some("overload"),
                reading.near_gap.then_some("gap"),
                each.doubt.or(faint).or(imprecise),
            ];
            for kind in kinds.into_iter().flatten() {
                let message = Text::keyed(format!("doubt.{kind}"));
                doubts.push(Doubt::new(kind, message).at(reading.span));
            }
        }
        others.retain(|other| other.score > 0.0);
        others.sort_by(|a, b| b.score.min(SURE).total_cmp(&a.score.min(SURE)));
        let count = others.partition_point(|other| other.score > POSSIBLE);
        if count > 0 {
            let time = Text::fixed(others[0].reading.time_s(), 2);
            let message = match instead_of {
                Some(_) => text!("doubt.rival", count, time),
                None => text!("doubt.left_out", count, time),
            };
            doubts.push(Doubt::new("rival", message));
        }
        let others = others.into_iter().map(|other| other.reading);
        let alternatives = others.map(|reading| Alternative {
            reading,
            instead_of,
        });
        Found {
            readings: chosen.into_iter().map(|each| each.reading).collect(),
            zero: self.zero.clone(),
            glitches: self.trace.glitches,
            doubts,
            alternatives: alternatives.take(MOST_ALTERNATIVES).collect(),
        }
    }
}
