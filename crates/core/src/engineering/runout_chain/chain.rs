//! The probabilistic sum of runouts (Maslov, lab 4, eq. 1; Bychenko et al., eq. 2 and 3).

use serde_json::json;

use crate::engineering::Headline;
use crate::engineering::working::column;
use crate::formula::Terms;
use crate::message::Text;
use crate::quantity::Unit::{Micrometre, One, Percent};
use crate::sheet::{Sheet, Table, Working};

const WEIGHTED: &str = "√(∑(A·K·δ)²)";
const UNWEIGHTED: &str = "√(∑(A·δ)²)";
/// Every link at its limit, and all in one direction.
const WORST_CASE: &str = "∑A·δ";
const K_SUM: &str = "1 + 0.55·(S − S_0)/S_max";
const RUNOUT: &str = "S/K_Σ";

#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub name: Text,
    /// δ, the full runout 2e; `None` for a link to be solved for.
    pub runout_um: Option<f64>,
    /// The relative scatter: 1 for a normal distribution.
    pub k: f64,
    /// The transfer ratio: 1 for an offset, and for a tilt the overhang over its gauge length.
    pub a: f64,
}

impl Link {
    pub fn new(name: Text, runout_um: impl Into<Option<f64>>, k: f64, a: f64) -> Self {
        Self {
            name,
            runout_um: runout_um.into(),
            k,
            a,
        }
    }

    /// A·δ, µm.
    pub fn transferred(&self) -> f64 {
        self.a * self.runout_um.unwrap_or(0.0)
    }
}

/// Links left unknown count as ideal until they are [given](Self::with_unknown) a value.
#[derive(Debug, Clone, PartialEq)]
pub struct Chain(pub Vec<Link>);

impl Chain {
    fn terms(&self) -> Terms {
        let of = |figure: fn(&Link) -> f64| self.0.iter().map(figure).collect();
        let mut terms = Terms::default();
        terms.set_list("A", of(|link| link.a), One);
        terms.set_list("K", of(|link| link.k), One);
        terms.set_list("δ", of(|link| link.runout_um.unwrap_or(0.0)), Micrometre);
        terms
    }

    /// S, µm.
    pub fn weighted(&self) -> f64 {
        self.terms().value(WEIGHTED, Micrometre)
    }

    pub fn worst_case(&self) -> f64 {
        self.terms().value(WORST_CASE, Micrometre)
    }

    /// The terms up to K_Σ, and that one's value.
    fn summed(&self) -> (Terms, f64) {
        let mut terms = self.terms();
        let sums = [("S", WEIGHTED), ("S_0", UNWEIGHTED), ("S_max", WORST_CASE)];
        let [.., worst] = sums.map(|(symbol, sum)| {
            let value = terms.value(sum, Micrometre);
            terms.set(symbol, value, Micrometre);
            value
        });
        let k_sum = if worst == 0.0 {
            1.0
        } else {
            terms.value(K_SUM, One)
        };
        terms.set("K_Σ", k_sum, One);
        (terms, k_sum)
    }

    pub fn k_sum(&self) -> f64 {
        self.summed().1
    }

    /// δ_Σ, µm.
    pub fn runout(&self) -> f64 {
        self.summed().0.value(RUNOUT, Micrometre)
    }

    /// K_Σ as Maslov prints it, without the transfer ratios.
    pub fn k_sum_as_printed(&self) -> f64 {
        let links = self.0.iter().map(|link| Link {
            a: 1.0,
            ..link.clone()
        });
        Self(links.collect()).k_sum()
    }

    pub fn has_unknown(&self) -> bool {
        self.0.iter().any(|link| link.runout_um.is_none())
    }

    pub fn with_unknown(&self, runout_um: f64) -> Self {
        let filled = |link: &Link| Link {
            runout_um: link.runout_um.or(Some(runout_um)),
            ..link.clone()
        };
        Self(self.0.iter().map(filled).collect())
    }

    /// The largest runout in µm that each unknown link may have, or `None` if ideal ones fail too.
    pub fn allowed(&self, tolerance_um: f64) -> Option<f64> {
        largest_within(tolerance_um, |runout| self.with_unknown(runout).runout())
    }

    /// The links with each one's share of S², also as `links` for JSON.
    pub(in crate::engineering) fn show_links(&self, caption: Text, sheet: &mut Sheet) {
        let (total, weighted) = (self.weighted(), |link: &Link| link.k * link.transferred());
        let share = |link| match total > 0.0 {
            true => 100.0 * (weighted(link) / total).powi(2),
            false => 0.0,
        };
        let table = Table::of(caption, &self.0)
            .numbered()
            .column(text!("calc.chain.link"), |link| &link.name)
            .column(column("δ", Micrometre), |link| link.runout_um)
            .column(column("K", One), |link| link.k)
            .column(column("A", One), |link| link.a)
            .column(column("A·K·δ", Micrometre), weighted)
            .column(Percent.heading(text!("calc.share")), |link| {
                Text::fixed(share(link), 1)
            });
        sheet.table(table);
        let figures = self.0.iter().map(|it| { json!({"runout_um": it.runout_um, "k": it.k, "a": it.a, "share_percent": share(it)}) });
        sheet.set("links", figures.collect::<Vec<_>>());
    }

    /// The working from the links to the closing runout, which it returns.
    pub(in crate::engineering) fn show_sum(&self, result: Headline, sheet: &mut Sheet) -> f64 {
        let mut work = Working::new(sheet, self.summed().0);
        let mut sum = |label, symbol, formula| work.step(label, symbol, Micrometre, formula);
        sum(text!("calc.chain.weighted"), "S", WEIGHTED);
        sum(text!("calc.chain.unweighted"), "S_0", UNWEIGHTED);
        if sum(text!("calc.chain.worst_case"), "S_max", WORST_CASE) > 0.0 {
            work.step(text!("calc.chain.k_sum"), "K_Σ", One, K_SUM);
        }
        work.show(result, RUNOUT)
    }
}

/// The largest x ≥ 0 at which a growing `function` stays within `limit`. `None` if even zero
/// exceeds it, or if nothing does. A sweep solves thousands of these, so it takes few evaluations:
/// a binary search for the power of two, then false position (the Illinois variant).
pub fn largest_within(limit: f64, function: impl Fn(f64) -> f64) -> Option<f64> {
    let at = |x: f64| (x, function(x) - limit);
    let mut low = Some(at(0.0)).filter(|(_, excess)| *excess <= 0.0)?;
    let doubled = |times: &i32| at(limit * 2f64.powi(*times));
    let doublings: [i32; 1000] = std::array::from_fn(|times| times as i32);
    let first = || doublings.get(doublings.partition_point(|times| doubled(times).1 <= 0.0));
    let exceeding = |times: &i32| Some(doubled(times)).filter(|(_, excess)| *excess > 0.0);
    let mut high = exceeding(&1).or_else(|| exceeding(first()?))?;
    let mut was_over = None;
    for _ in 0..100 {
        let chord = low.0 + (high.0 - low.0) * (low.1 / (low.1 - high.1));
        let next = at(if chord > low.0 && chord < high.0 {
            chord
        } else {
            low.0.midpoint(high.0)
        });
        let is_over = next.1 > 0.0;
        let (moved, kept) = if is_over {
            (&mut high, &mut low)
        } else {
            (&mut low, &mut high)
        };
        *moved = next;
        if was_over.replace(is_over) == Some(is_over) {
            kept.1 /= 2.0;
        }
        if next.1 == 0.0 || high.0 - low.0 <= 1e-14 * high.0 {
            break;
        }
    }
    Some(low.0)
}

/// The next value down in 1, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6, 8 × 10ⁿ, the series of GOST 24643.
pub fn round_down_to_standard(value: f64) -> f64 {
    const TENTHS: [f64; 11] = [
        10.0, 12.0, 16.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 80.0, 100.0,
    ];
    let power = value.log10().floor().clamp(-300.0, 300.0) as i32 - 1;
    // Dividing keeps 1.2 exact where multiplying by 0.1 would not.
    let scaled = |tenths: f64| {
        if power < 0 {
            tenths / 10f64.powi(-power)
        } else {
            tenths * 10f64.powi(power)
        }
    };
    // A solution that is standard but for the solver's last digits stays what it is.
    let reached = |standard: &f64| *standard <= value * (1.0 + 1e-12);
    TENTHS.map(scaled).into_iter().rfind(reached).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solved_links_use_up_the_tolerance_exactly() {
        let link = |runout, k, a| Link::new(Text::empty(), runout, k, a);
        let chain = Chain(vec![
            link(Some(10.0), 1.17, 1.5),
            link(None, 1.37, 1.0),
            link(None, 1.09, 0.5),
        ]);
        let allowed = chain.allowed(40.0).unwrap();
        assert!((chain.with_unknown(allowed).runout() - 40.0).abs() < 1e-9);
        assert_eq!(chain.allowed(15.0), None);
    }

    #[test]
    fn a_limit_is_found_from_below_in_few_evaluations() {
        for (slope, root) in [
            (1.0, Some(4.0)),
            (1e-9, Some(4e9)),
            (1e9, Some(4e-9)),
            (0.0, None),
        ] {
            let (count, function) = (std::cell::Cell::new(0), |x: f64| (slope * x).hypot(3.0));
            let found = largest_within(5.0, |x| (count.update(|it| it + 1), function(x)).1);
            assert!(count.get() < 35, "{slope}: {count:?}");
            assert_eq!(found.is_some(), root.is_some());
            if let Some((found, root)) = found.zip(root) {
                assert!((found / root - 1.0).abs() < 1e-12 && function(found) <= 5.0);
            }
        }
    }

    #[test]
    fn rounding_never_goes_up() {
        let rounded = [
            0.0,
            0.119,
            1.2,
            15.99,
            16.0,
            99.0,
            99.99999999999999,
            1000.0,
        ]
        .map(round_down_to_standard);
        assert_eq!(rounded, [0.0, 0.1, 1.2, 12.0, 16.0, 80.0, 100.0, 1000.0]);
    }
}
