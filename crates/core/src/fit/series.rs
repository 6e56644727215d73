//! Finds the two-step method's series in a bare table.

use super::Points;
use super::points::range;
use crate::message::Result;

/// Values agree if they differ by no more than this share of the larger.
const AGREEMENT: f64 = 0.1 + 1e-12;
/// Points visited before the search gives up; a designed experiment needs thousands.
const MOST_VISITS: usize = 20_000_000;

/// For each factor, the largest set of points in which it varies while the others agree.
pub fn find(points: &Points) -> Result<Vec<Vec<usize>>> {
    (0..points.factors.len())
        .map(|varied| {
            let mut search = Search {
                points,
                varied,
                best: Vec::new(),
                merit: (false, 0, 0.0),
                visited: 0,
            };
            search.narrow((0..points.len()).collect(), 0)?;
            search.best.sort_unstable();
            Ok(search.best)
        })
        .collect()
}

struct Search<'a> {
    points: &'a Points,
    varied: usize,
    best: Vec<usize>,
    /// Whether the factor really varies (repeats of one specimen are no series), size, spread.
    merit: (bool, usize, f64),
    visited: usize,
}

impl Search<'_> {
    /// Tries every largest subset of `members` that agrees in `factor` and those after it.
    fn narrow(&mut self, mut members: Vec<usize>, factor: usize) -> Result<()> {
        self.visited += members.len();
        if self.visited > MOST_VISITS {
            return Err(fault!("fit.no_design"));
        }
        let own = &self.points.factors[self.varied].values;
        let (low, high) = range(members.iter().map(|&point| own[point]));
        let spread = 1.0 - low / high;
        let merit = (spread > AGREEMENT, members.len(), spread);
        if spread <= 0.0 || merit <= self.merit {
            return Ok(());
        }
        let Some(variable) = self.points.factors.get(factor) else {
            (self.best, self.merit) = (members, merit);
            return Ok(());
        };
        if factor == self.varied {
            return self.narrow(members, factor + 1);
        }
        let values = &variable.values;
        members.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let mut reached = 0;
        for start in 0..members.len() {
            let least = values[members[start]];
            let end = members.partition_point(|&point| 1.0 - least / values[point] <= AGREEMENT);
            if end > reached {
                reached = end;
                self.narrow(members[start..end].to_vec(), factor + 1)?;
            }
        }
        Ok(())
    }
}
