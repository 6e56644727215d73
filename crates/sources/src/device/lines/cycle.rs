//! Devices that print one scan over several lines, such as `Px:1`, `Py:2`, `Px:3`.

use super::held::Held;
use super::layout::axis_of;
use super::shape::Shape;
use crate::device::choice::is_time;

pub const MOST_LINES: usize = 12;
/// More bare numbers than this between two rules are rows of a table.
const MOST_BARE_NUMBERS: usize = 4;
/// The pause between scans must stand out by this much, besides being twice any other.
const TELLING_PAUSE_S: f64 = 0.005;

pub struct Cycle {
    /// An example of each line, in order.
    lines: Vec<Held>,
    next: usize,
    joined: Vec<u8>,
    /// Lines before the first beginning are the end of a scan that we missed.
    has_begun: bool,
}

impl Cycle {
    /// The cycle that the last lines have gone through twice. `first` is the line that was dropped.
    pub fn of(held: &[Held], first: Option<&Held>) -> Option<Self> {
        let repeats = |period: usize| {
            let tail = &held[held.len().checked_sub(2 * period + 1)?..];
            let is_repeated = tail.iter().zip(&tail[period..]).all(|(a, b)| a.is_like(b));
            is_repeated.then_some(tail)
        };
        let tail = (2..=MOST_LINES)
            .find_map(|period| repeats(period).filter(|tail| is_one_scan(&tail[..period])))?;
        let mut lines = tail[..tail.len() / 2].to_vec();
        let start = (after_pause(tail).or_else(|| in_order_of_axes(&lines)))
            .or_else(|| {
                lines
                    .iter()
                    .position(|line| line.shape.is_none() && !line.line.ends_with(b":"))
            })
            .or_else(|| {
                lines
                    .iter()
                    .position(|line| first.is_some_and(|first| first.is_like(line)))
            })
            .unwrap_or(0);
        lines.rotate_left(start);
        // A label stays with its number.
        if is_bare(&lines[0]) && lines.last()?.shape.is_none() {
            lines.rotate_right(1);
        }
        let cycle = Self {
            lines,
            next: 0,
            joined: Vec::new(),
            has_begun: false,
        };
        cycle.example().shape.is_some().then_some(cycle)
    }

    /// One scan as a single line.
    pub fn example(&self) -> Held {
        let lines: Vec<&[u8]> = self.lines.iter().map(|held| &held.line[..]).collect();
        Held::new(&lines.join(&b", "[..]), 0.0)
    }

    /// Gives a scan's lines as one when they are all there, and what there is of them when not.
    pub fn take(&mut self, line: &[u8], mut give: impl FnMut(&[u8], bool)) {
        let held = Held::new(line, 0.0);
        if !self.lines[self.next].is_like(&held) {
            if self.next > 0 {
                give(&self.joined, false);
            }
            self.next = 0;
            if !self.lines[0].is_like(&held) {
                if self.has_begun || !self.lines.iter().any(|known| known.is_like(&held)) {
                    give(line, false);
                }
                return;
            }
        }
        match self.next {
            0 => self.joined.clear(),
            _ => self.joined.extend(b", "),
        }
        self.joined.extend(line);
        (self.next, self.has_begun) = ((self.next + 1) % self.lines.len(), true);
        if self.next == 0 {
            give(&self.joined, true);
        }
    }
}

fn is_bare(line: &Held) -> bool {
    (line.shape.as_ref()).is_some_and(|shape| shape.is_plain() && shape.slots.len() == 1)
}

/// Each line must be told from the others by its own words, or by those before it.
fn is_one_scan(lines: &[Held]) -> bool {
    let is_told = |(at, line): (usize, &Held)| match &line.shape {
        _ if is_bare(line) => true,
        Some(shape) if shape.is_plain() => false,
        Some(_) => !lines[..at].iter().any(|earlier| earlier.is_like(line)),
        None => true,
    };
    let count = |test: fn(&Held) -> bool| lines.iter().filter(|line| test(line)).count();
    let words = count(|line| line.shape.is_none());
    lines.iter().enumerate().all(is_told) && count(is_bare) <= words * MOST_BARE_NUMBERS
}

fn after_pause(tail: &[Held]) -> Option<usize> {
    let period = tail.len() / 2;
    let before = |at: usize| tail[at].heard_s - tail[at - 1].heard_s;
    let mut pauses: Vec<(f64, usize)> = (1..=period)
        .map(|at| (before(at).min(before(at + period)), at % period))
        .collect();
    pauses.sort_by(|a, b| b.0.total_cmp(&a.0));
    (pauses[0].0 > 2.0 * pauses[1].0 + TELLING_PAUSE_S).then_some(pauses[0].1)
}

/// Where to start so that the time comes first and the axes run from Px to M, if they do.
fn in_order_of_axes(lines: &[Held]) -> Option<usize> {
    let name = |line: &Held| match (&line.shape, &line.words) {
        (None, Some(words)) => words.concat(),
        (shape, _) => shape.as_ref().map(Shape::first_label).unwrap_or_default(),
    };
    let rank = |name: String| {
        axis_of(&name)
            .map(|axis| axis + 1)
            .or(is_time(&name).then_some(0))
    };
    let ranked = (lines.iter().enumerate()).filter_map(|(at, line)| Some((rank(name(line))?, at)));
    let mut ranked: Vec<(usize, usize)> = ranked.collect();
    let least = (0..ranked.len()).min_by_key(|&at| ranked[at])?;
    ranked.rotate_left(least);
    (ranked[0].0 == 0 || ranked.len() > 1 && ranked.is_sorted()).then_some(ranked[0].1)
}
