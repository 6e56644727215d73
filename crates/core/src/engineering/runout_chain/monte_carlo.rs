//! A chain's runout found by assembling it many times at random.

use std::f64::consts::TAU;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Beta, Distribution};

use super::Chain;
use crate::engineering::working::amount;
use crate::message::Text;
use crate::quantity::Unit::{Micrometre, Percent};
use crate::sheet::{Axis, Mark, Plot, Sheet};

const TRIALS: usize = 50_000;
/// The share of assemblies that the formula's limit is meant to cover.
const COVERAGE: f64 = 0.9973;

/// The runouts of random assemblies in µm, ascending. Each link points anywhere with equal
/// chance. Its size lies between 0 and δ by the symmetric beta law whose σ is K·δ/6, which is
/// what K means: 1 is near normal, and √3 is uniform.
fn assemble(chain: &Chain, seed: u64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut sums = vec![(0.0, 0.0); TRIALS];
    for link in &chain.0 {
        let shape = ((9.0 / (link.k * link.k) - 1.0) / 2.0).clamp(1e-2, 1e4);
        let Ok(sizes) = Beta::new(shape, shape) else {
            continue;
        };
        for (x, y) in &mut sums {
            let size = link.transferred() * sizes.sample(&mut random);
            let (sine, cosine) = (TAU * random.random::<f64>()).sin_cos();
            (*x, *y) = (*x + size * cosine, *y + size * sine);
        }
    }
    let mut runouts: Vec<f64> = sums.into_iter().map(|(x, y)| f64::hypot(x, y)).collect();
    runouts.sort_unstable_by(f64::total_cmp);
    runouts
}

fn quantile(ascending: &[f64], share: f64) -> f64 {
    ascending[((TRIALS - 1) as f64 * share).round() as usize]
}

pub fn show(chain: &Chain, seed: u64, sheet: &mut Sheet) {
    let runouts = assemble(chain, seed);
    let (formula, limit) = (chain.runout(), quantile(&runouts, COVERAGE));
    let covered =
        100.0 * runouts.partition_point(|runout| *runout <= formula) as f64 / TRIALS as f64;
    sheet.set("monte_carlo_um", limit);
    sheet.set("covered_percent", covered);
    sheet.heading(text!("calc.runout-chain.random.title"));
    sheet.paragraph(text!(
        "calc.runout-chain.random.assumptions",
        trials = TRIALS,
        seed
    ));
    sheet.fact(
        text!("calc.runout-chain.random.limit"),
        Micrometre.after(Text::significant(limit, 3)),
    );
    sheet.fact(
        text!("calc.runout-chain.random.formula"),
        amount(formula, Micrometre),
    );
    sheet.fact(
        text!("calc.runout-chain.random.covered"),
        Percent.after(Text::fixed(covered, 1)),
    );
    let mut plot = Plot::new(
        "assemblies",
        text!("calc.runout-chain.random.caption"),
        Axis::linear(Micrometre.heading(text!("calc.runout-chain.random.runout"))),
        Axis::linear(Percent.heading(text!("calc.runout-chain.random.share"))),
    );
    let shares = (0..=400).map(|step| f64::from(step) / 400.0);
    plot.draw(
        Mark::Line(
            shares
                .map(|share| (quantile(&runouts, share), 100.0 * share))
                .collect(),
        ),
        0,
    );
    plot.draw(
        Mark::Callout(formula, covered, text!("calc.runout-chain.random.formula")),
        1,
    );
    sheet.plot(plot);
}

#[cfg(test)]
mod tests {
    use super::super::Link;
    use super::*;

    #[test]
    fn the_trials_have_the_stated_distributions() {
        let link = |runout, k| Link::new(Text::empty(), runout, k, 2.0);
        let uniform = assemble(&Chain(vec![link(5.0, 3f64.sqrt())]), 1);
        assert!((quantile(&uniform, 0.3) - 3.0).abs() < 0.1);
        // Random directions add mean squares: (A·δ)²·(1/4 + K²/36) for each link.
        let pair = assemble(&Chain(vec![link(3.0, 1.0), link(6.0, 1.5)]), 1);
        let mean_square = pair.iter().map(|runout| runout * runout).sum::<f64>() / TRIALS as f64;
        assert!((mean_square - 55.0).abs() < 0.7, "{mean_square}");
    }
}
