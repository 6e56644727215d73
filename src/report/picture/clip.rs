//! Cuts lines to the unit square, which stands for the area within the axes.

use super::canvas::{Point, between};

pub fn is_inside((x, y): Point) -> bool {
    let within = -1e-9..=1.0 + 1e-9;
    within.contains(&x) && within.contains(&y)
}

/// The visible runs of a line. A point that is not finite breaks it.
pub fn visible_runs(points: &[Point]) -> Vec<Vec<Point>> {
    let mut runs: Vec<Vec<Point>> = Vec::new();
    let mut continues = false;
    for pair in points.windows(2) {
        let visible = visible_part(pair[0], pair[1]);
        match (visible, runs.last_mut()) {
            (Some((_, to)), Some(run)) if continues => run.push(to),
            (Some((from, to)), _) => runs.push(vec![from, to]),
            (None, _) => {}
        }
        continues = visible.is_some() && is_inside(pair[1]);
    }
    runs
}

/// The method of Liang and Barsky.
fn visible_part(from: Point, to: Point) -> Option<(Point, Point)> {
    let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if !change.is_finite() || (change == 0.0 && !is_inside((start, 0.0))) {
            return None;
        }
        if change != 0.0 {
            let (at_zero, at_one) = (-start / change, (1.0 - start) / change);
            enters = enters.max(at_zero.min(at_one));
            leaves = leaves.min(at_zero.max(at_one));
        }
    }
    (enters <= leaves).then(|| (between(from, to, enters), between(from, to, leaves)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_leaves_the_axes_is_cut_not_bent() {
        let runs = visible_runs(&[(0.0, 0.0), (0.5, 2.0), (1.0, 0.0)]);
        assert_eq!(runs, [[(0.0, 0.0), (0.25, 1.0)], [(0.75, 1.0), (1.0, 0.0)]]);
    }

    #[test]
    fn a_gap_is_left_open() {
        let line = [
            (0.0, 0.5),
            (0.25, 0.5),
            (0.25, f64::NAN),
            (0.75, 0.5),
            (1.0, 0.5),
        ];
        assert_eq!(
            visible_runs(&line),
            [[(0.0, 0.5), (0.25, 0.5)], [(0.75, 0.5), (1.0, 0.5)]]
        );
    }
}
