//! Lists every candidate for an event with its evidence, ranks them, and answers.

pub mod cut;
mod peak;
pub mod pick;
pub mod slip;
pub mod steps;
pub mod trip;

use super::prepared::Prepared;
use super::tuning::{CLOSE_CALL, LIKELY, MOST_ALTERNATIVES};
use super::{Alternative, Found, Reading, Zero};
use crate::message::Text;
use crate::trace::Doubt;

pub struct Candidate {
    pub reading: Reading,
    /// How well the evidence fits the event, from 0 to 1.
    pub score: f64,
    /// What to say if it is chosen.
    pub doubt: Option<Doubt>,
}

impl Candidate {
    fn is_likely(&self) -> bool {
        self.score >= LIKELY
    }

    /// Whether leaving it out needs saying.
    fn is_rival(&self) -> bool {
        self.score > LIKELY - CLOSE_CALL
    }
}

/// The answer, with all that there is to doubt in it. `chosen` is in order of time and not empty.
/// Where `is_single`, the others stand in for it; otherwise they would be further events.
fn answer(
    trace: &Prepared,
    zero: &Zero,
    chosen: Vec<Candidate>,
    mut others: Vec<Candidate>,
    is_single: bool,
) -> Found {
    let mut doubts: Vec<Doubt> = zero.doubt.iter().cloned().collect();
    let mut readings = Vec::new();
    for Candidate {
        reading,
        score,
        doubt,
    } in chosen
    {
        let faint =
            (score < LIKELY + CLOSE_CALL).then(|| Doubt::new("faint", text!("doubt.faint")));
        let raised = [
            reading
                .overloaded
                .then(|| Doubt::new("overload", text!("doubt.overload"))),
            reading
                .near_gap
                .then(|| Doubt::new("gap", text!("doubt.gap"))),
            doubt.or(faint),
        ];
        doubts.extend(
            raised
                .into_iter()
                .flatten()
                .map(|doubt| doubt.at(reading.span)),
        );
        readings.push(reading);
    }
    others.retain(|other| other.score > 0.0);
    others.sort_by(|a, b| b.score.min(LIKELY).total_cmp(&a.score.min(LIKELY)));
    let rivals = others.iter().filter(|other| other.is_rival()).count();
    if rivals > 0 {
        let time = Text::fixed(others[0].reading.time_s(), 2);
        let message = match is_single {
            true => text!("doubt.rival", count = rivals, time = time),
            false => text!("doubt.left_out", count = rivals, time = time),
        };
        doubts.push(Doubt::new("rival", message));
    }
    let alternative = |other: Candidate| Alternative {
        reading: other.reading,
        instead_of: is_single.then_some(0),
    };
    Found {
        readings,
        zero: zero.clone(),
        glitches: trace.glitches,
        doubts,
        alternatives: others
            .into_iter()
            .take(MOST_ALTERNATIVES)
            .map(alternative)
            .collect(),
    }
}
