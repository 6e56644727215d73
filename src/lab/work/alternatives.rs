//! Offering a take's alternatives, and taking one.

use serde_json::{Value, json};

use super::doubts::{self, RIVAL};
use super::journal::{Body, StoredAlternative, StoredReading, Take};
use super::{LabWork, Point, refuse_repetition};
use crate::message::{Error, Result, Text};
use crate::store::Store;
use crate::trace::Doubt;

/// An alternative that has not been chosen.
#[derive(Clone, Copy)]
pub struct Offer<'a> {
    /// From 1, within its take.
    pub number: usize,
    pub alternative: &'a StoredAlternative,
}

/// An accepted take that is in doubt, or whose choice can still be changed.
pub struct Question<'a> {
    pub take: &'a Take,
    pub doubts: Vec<Doubt>,
    /// Each with the number of the point that it is offered to.
    pub offers: Vec<(usize, Offer<'a>)>,
}

impl StoredReading {
    /// A choice that was made can be changed.
    fn invites_choice(&self) -> bool {
        self.chosen || !self.doubts.is_empty()
    }
}

impl<'a> Offer<'a> {
    /// What it would put in the place of its take's reading with this index, or beside it.
    fn reading_for(self, ordinal: usize) -> Option<&'a StoredReading> {
        let first = self.alternative.instead_of.unwrap_or(ordinal);
        self.alternative.readings.get(ordinal.checked_sub(first)?)
    }

    /// Where it is drawn: the time and the trace's height.
    pub fn place(self) -> Option<(f64, f64)> {
        let spot = self.alternative.readings.first()?.spot.as_ref()?;
        Some((spot.span.start_s.midpoint(spot.span.end_s), spot.level))
    }

    /// Its values and its time, and what it would do to its take.
    pub fn describe(self, take: &Take) -> Text {
        let value = StoredReading::rounded;
        let values = Text::join(self.alternative.readings.iter().map(value), "; ");
        let time = Text::fixed(self.place().unwrap_or_default().0, 2);
        let replaced = self.alternative.instead_of;
        match replaced.and_then(|first| take.readings.get(first)) {
            Some(old) => text!("lab.alternative.instead", values, time, old = value(old)),
            None => text!("lab.alternative.further", values, time),
        }
    }
}

impl Take {
    fn unchosen(&self) -> impl Iterator<Item = Offer<'_>> {
        let numbered = (1..).zip(&self.alternatives);
        numbered
            .filter(|(_, alternative)| !alternative.chosen)
            .map(|(number, alternative)| Offer {
                number,
                alternative,
            })
    }

    /// The alternatives to its doubtful readings. Those to a sure one would only distract.
    pub fn offers(&self) -> Vec<Offer<'_>> {
        let is_wanted = |offer: &Offer<'_>| {
            let mut readings = self.readings.iter().enumerate();
            readings
                .any(|(at, reading)| reading.invites_choice() && offer.reading_for(at).is_some())
        };
        self.unchosen().filter(is_wanted).collect()
    }

    /// Takes are most of a journal, and a group's table reads them all.
    pub(super) fn drop_idle_alternatives(&mut self) {
        if !self.readings.iter().any(StoredReading::invites_choice) {
            self.alternatives.clear();
        }
    }

    /// What it displaces becomes an alternative in its turn. A further reading goes in by its
    /// time, and its index is given.
    pub(super) fn choose(&mut self, number: usize) -> Result<Option<usize>> {
        let offer = self.unchosen().find(|offer| offer.number == number);
        let mut taken = offer
            .ok_or_else(|| self.no_such(number))?
            .alternative
            .clone();
        let place = taken.readings.first().and_then(StoredReading::span);
        let replaced =
            (taken.instead_of).map(|first| first..first.saturating_add(taken.readings.len()));
        let fits = replaced
            .as_ref()
            .map_or(taken.readings.len() == 1, |replaced| {
                replaced.end <= self.readings.len()
            });
        let place = place.filter(|_| fits).ok_or_else(|| self.no_such(number))?;
        self.alternatives[number - 1].chosen = true;
        for reading in &mut taken.readings {
            reading.chosen = true;
            reading.doubts.retain(|doubt| doubt.kind != RIVAL);
        }
        // What the others were doubted for on its account is settled now.
        for reading in &mut self.readings {
            let own = reading.span().unwrap_or(place);
            (reading.doubts).retain(|doubt| {
                !doubt.concerns(place) || doubt.kind != RIVAL && doubt.concerns(own)
            });
        }
        if let Some(replaced) = replaced {
            taken.readings = self.readings.splice(replaced, taken.readings).collect();
            self.alternatives.push(taken);
            return Ok(None);
        }
        let is_earlier = |reading: &StoredReading| {
            reading
                .span()
                .is_some_and(|span| span.start_s < place.start_s)
        };
        let index = self.readings.partition_point(is_earlier);
        self.readings.splice(index..index, taken.readings);
        let others = self.alternatives.iter_mut();
        for first in others.filter_map(|other| other.instead_of.as_mut()) {
            *first = first.saturating_add(usize::from(*first >= index));
        }
        Ok(Some(index))
    }

    fn no_such(&self, number: usize) -> Error {
        let known: Vec<usize> = self.unchosen().map(|offer| offer.number).collect();
        match known.is_empty() {
            true => fault!("lab.alternative.none"),
            false => fault!(
                "lab.alternative.unknown",
                number,
                known = Text::join(known, ", ")
            ),
        }
        .in_field("alternative")
    }
}

impl Point<'_> {
    pub(super) fn alternatives_json(&self) -> Value {
        let json = |offer: Offer<'_>| {
            let reading = offer.reading_for(self.ordinal)?;
            Some(json!({
                "number": offer.number,
                "value": reading.measured.value,
                "span": reading.span(),
                "further": offer.alternative.instead_of.is_none(),
            }))
        };
        self.take.offers().into_iter().filter_map(json).collect()
    }
}

impl LabWork {
    /// Of the points that count.
    pub fn questions(&self) -> Vec<Question<'_>> {
        let mut questions = Vec::new();
        for points in self
            .counted_points()
            .chunk_by(|a, b| std::ptr::eq(a.take, b.take))
        {
            let take = points[0].take;
            let offers = take.offers().into_iter().filter_map(|offer| {
                let mut open = points.iter().filter(|point| point.reading.invites_choice());
                let point = open.find(|point| offer.reading_for(point.ordinal).is_some())?;
                Some((point.number, offer))
            });
            let (offers, doubts) = (offers.collect(), doubts::numbered(points));
            questions.push(Question {
                take,
                doubts,
                offers,
            });
        }
        questions.retain(|question| !(question.doubts.is_empty() && question.offers.is_empty()));
        questions
    }

    /// Takes an alternative to an accepted point. The other points of its recording stay.
    pub fn choose(&mut self, store: &Store, point: usize, alternative: usize) -> Result<()> {
        let (index, ordinal) = self.locate(point)?;
        let mut changed = self.takes[index].clone();
        if changed.exclusions[ordinal].is_some() {
            return Err(fault!("lab.alternative.excluded").conflict());
        }
        changed.choose(alternative)?;
        let offer = Offer {
            number: alternative,
            alternative: &changed.take.alternatives[alternative - 1],
        };
        if offer.reading_for(ordinal).is_none() {
            let error = fault!("lab.alternative.elsewhere", number = alternative, point);
            return Err(error.in_field("alternative"));
        }
        let new = Take {
            readings: offer.alternative.readings.clone(),
            ..changed.take.clone()
        };
        let mut others = self.counted_points();
        others.retain(|other| !std::ptr::eq(other.take, &self.takes[index].take));
        refuse_repetition(others, &new)?;
        let before = std::mem::replace(&mut self.takes[index], changed);
        let trial = self.summary();
        let take = std::mem::replace(&mut self.takes[index], before).entry;
        trial?;
        self.append(store, vec![Body::Choice { take, alternative }])
    }
}
