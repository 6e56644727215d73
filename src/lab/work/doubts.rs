//! Which point a doubt is about, and how the doubts of several points are told together.

use super::{Flag, Point};
use crate::message::{Lang, Text};
use crate::signal::Found;
use crate::trace::{Doubt, Span};

/// The kind that asks which of two places is meant, and so is settled by choosing one.
pub const RIVAL: &str = "rival";
/// The kinds of a reading whose event may be yet to come: a load that has not fallen, and a light
/// touch that was let go again.
pub const PREMATURE: [&str; 2] = ["no_fall", "gradual"];

/// The doubts that bear on the reading or alternative over `span`. One that is about no reading,
/// such as a click that was left out, goes to the nearest, so that none is lost.
pub fn bearing_on(span: Span, found: &Found) -> Vec<Doubt> {
    let spans = || found.readings.iter().map(|reading| reading.span);
    let is_nearest = |about: Span| {
        let apart = |span: &Span| (span.start_s - about.end_s).max(about.start_s - span.end_s);
        spans().min_by(|a, b| apart(a).total_cmp(&apart(b))) == Some(span)
    };
    let bears = |doubt: &&Doubt| doubt.concerns(span) || doubt.span.is_some_and(is_nearest);
    found.doubts.iter().filter(bears).cloned().collect()
}

/// Each doubt once, with the numbers of the points that have it.
fn gathered<'a>(points: &[Point<'a>]) -> Vec<(&'a Doubt, Vec<usize>)> {
    let mut gathered: Vec<(&Doubt, String, Vec<usize>)> = Vec::new();
    for point in points {
        for doubt in &point.reading.doubts {
            // A stored message no longer equals a fresh one, except in its words.
            let words = doubt.message.render(Lang::En);
            match gathered.iter_mut().find(|known| known.1 == words) {
                Some((.., numbers)) if numbers.contains(&point.number) => {}
                Some((.., numbers)) => numbers.push(point.number),
                None => gathered.push((doubt, words, vec![point.number])),
            }
        }
    }
    let without_words = |(doubt, _, numbers)| (doubt, numbers);
    gathered.into_iter().map(without_words).collect()
}

/// Each doubt of one take once. Its points have no numbers in the work yet, so a doubt about only
/// some of them is led by their values, as on the plot.
pub fn by_value(points: &[Point<'_>]) -> Vec<Doubt> {
    let lead = |(doubt, numbers): (&Doubt, Vec<usize>)| {
        let mut doubt = doubt.clone();
        if numbers.len() < points.len() {
            let own = points
                .iter()
                .filter(|point| numbers.contains(&point.number));
            let values = own.map(|point| point.unit().after(point.shown()));
            doubt.message = Text::join(values, "; ").then(". ").then(doubt.message);
        }
        doubt
    };
    gathered(points).into_iter().map(lead).collect()
}

/// Each doubt once, led by the points that have it.
pub fn numbered(points: &[Point<'_>]) -> Vec<Doubt> {
    let lead = |(doubt, numbers): (&Doubt, Vec<usize>)| {
        let doubt_text = &doubt.message;
        let message = match numbers[..] {
            [number] => text!("lab.doubt.of_point", number, doubt = doubt_text),
            _ => text!(
                "lab.doubt.of_points",
                numbers = Text::join(numbers, ", "),
                doubt = doubt_text
            ),
        };
        Doubt {
            message,
            ..doubt.clone()
        }
    };
    gathered(points).into_iter().map(lead).collect()
}

/// The warnings of these flags, but for those that the points' own doubts give already.
pub fn flag_warnings(flags: &[Flag], points: &[Point<'_>]) -> Vec<Text> {
    let is_told = |flag: Flag| {
        let kind = match flag {
            Flag::Overload => "overload",
            Flag::Gap => "gap",
            Flag::ZeroMissing => "zero",
            _ => return false,
        };
        let mut flagged = points
            .iter()
            .filter(|point| Flag::of(point).contains(&flag));
        flagged.all(|point| point.reading.doubts.iter().any(|doubt| doubt.kind == kind))
    };
    let untold = flags.iter().filter(|flag| !is_told(**flag));
    untold.filter_map(|flag| flag.warning()).collect()
}
