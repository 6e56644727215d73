//! The runout at the end of a chain of joints, or the runout that its unknown links may have.

mod chain;
mod holder;
mod monte_carlo;

use serde_json::json;

pub use chain::{Chain, Link, largest_within, round_down_to_standard};

use super::holder_tables::{judge_limit, tool_input, tool_limits};
use super::working::{amount, as_printed};
use super::{Calculation, Headline};
use crate::formula::Terms;
use crate::message::{Result, Text};
use crate::quantity::Unit::{Micrometre, One};
use crate::sheet::{Input, Sheet, Values, Working};

const SCOPE: &str = "calc.runout-chain";
const RUNOUT: Headline = Headline::new(SCOPE, "runout_um", "δ_Σ", Micrometre);
const ALLOWED: Headline = Headline::new(SCOPE, "allowed_um", "δ′", Micrometre);

pub static CALCULATION: Calculation = Calculation {
    example: || {
        json!({
            "holder": {"taper": "7:24", "taper_grade": "AT7", "overhang_mm": 140, "collet_grade": "AT7", "collet_overhang_mm": 60},
            "tool": "drill",
        })
    },
    headlines: &[RUNOUT, ALLOWED],
    supplement: Some(simulate),
    ..Calculation::usual(SCOPE, inputs, work)
};

fn inputs() -> Vec<Input> {
    let link = vec![
        Input::text("name").optional(),
        Input::non_negative("runout_um", "δ", Micrometre)
            .usually(0.0, 500.0)
            .optional(),
        scatter_input("k", "K").default(1),
        Input::positive("a", "A", One)
            .usually(0.01, 20.0)
            .default(1),
    ];
    vec![
        Input::group("holder", holder::inputs()).optional(),
        Input::rows("links", link).optional(),
        Input::positive("tolerance_um", "T", Micrometre)
            .usually(1.0, 1000.0)
            .optional(),
        tool_input(),
        Input::count("seed", "", 0).optional().advanced(),
    ]
}

/// K is 3 when every part lies at one limit or the other, so nothing scatters more.
pub(super) fn scatter_input(key: &'static str, symbol: &'static str) -> Input {
    Input::positive(key, symbol, One)
        .at_most(3.0)
        .usually(1.0, 1.75)
}

fn read_chain(values: &Values) -> Result<Chain> {
    let mut links = match values.group("holder") {
        Ok(given) => holder::links(&given).map_err(|error| error.in_field("holder"))?,
        Err(_) => Vec::new(),
    };
    links.extend(values.each_row("links", |row| {
        let name = row
            .optional_text("name")
            .map_or_else(Text::empty, Text::from);
        Ok(Link::new(
            name,
            row.optional_number("runout_um"),
            row.number("k")?,
            row.number("a")?,
        ))
    })?);
    match links.is_empty() {
        true => Err(fault!("calc.runout-chain.empty").in_field("links")),
        false => Ok(Chain(links)),
    }
}

/// A typed tolerance outranks the book's limit for the tool.
fn tolerance(values: &Values) -> Result<Option<f64>> {
    let limits = values.optional_text("tool").map(tool_limits).transpose()?;
    Ok(values
        .optional_number("tolerance_um")
        .or(limits.map(|limits| limits.runout_um)))
}

fn work(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let mut chain = read_chain(values)?;
    let tolerance = tolerance(values)?;
    sheet.set("tolerance_um", tolerance);
    if !chain.has_unknown() {
        let runout = show_chain(&chain, sheet);
        if let Some(tolerance) = tolerance {
            judge_runout(sheet, runout, tolerance);
        }
        return Ok(());
    }
    let tolerance = tolerance
        .ok_or_else(|| fault!("calc.runout-chain.needs_tolerance").in_field("tolerance_um"))?;
    let ideal = chain.runout();
    sheet.set("ideal_runout_um", ideal);
    let allowed = show_allowed(&chain, tolerance, ALLOWED, sheet);
    chain = chain.with_unknown(allowed.unwrap_or(0.0));
    sheet.paragraph(text!(
        "calc.runout-chain.substituted",
        value = amount(allowed.unwrap_or(0.0), Micrometre)
    ));
    show_chain(&chain, sheet);
    let [ideal, limit] = [ideal, tolerance].map(|it| amount(it, Micrometre));
    match allowed.map(|it| amount(round_down_to_standard(it), Micrometre)) {
        Some(value) => sheet.pass(text!("calc.runout-chain.solved", value, limit)),
        None => {
            let headline = text!("calc.runout-chain.unsolvable", ideal, limit);
            sheet.fail(headline, [text!("calc.runout-chain.advice")]);
        }
    }
    Ok(())
}

pub(super) fn judge_runout(sheet: &mut Sheet, runout: f64, tolerance: f64) {
    let advice = text!("calc.runout-chain.advice");
    judge_limit(sheet, runout, tolerance, Micrometre, advice);
}

/// Solves for the unknown links and shows that the root meets Bychenko's eq. 3. Both the root and
/// `standard_um` are `null` when there is none.
pub(super) fn show_allowed(
    chain: &Chain,
    tolerance: f64,
    result: Headline,
    sheet: &mut Sheet,
) -> Option<f64> {
    let allowed = chain.allowed(tolerance);
    sheet.set(result.key, allowed);
    sheet.set("standard_um", allowed.map(round_down_to_standard));
    let allowed = allowed?;
    let unknown = chain.0.iter().filter(|link| link.runout_um.is_none());
    let squares = unknown.map(|link| (link.a * link.k).powi(2));
    let terms = Terms::of(&[
        ("T", tolerance, Micrometre),
        ("K_Σ", chain.with_unknown(allowed).k_sum(), One),
        ("S_n", chain.weighted(), Micrometre),
        ("K′", squares.sum::<f64>().sqrt(), One),
    ]);
    sheet.paragraph(text!("calc.chain.solving"));
    Working::new(sheet, terms).explain(result, allowed, "√((T·K_Σ)² − S_n²)/K′");
    sheet.fact(
        text!("calc.chain.standard"),
        amount(round_down_to_standard(allowed), Micrometre),
    );
    Some(allowed)
}

fn show_chain(chain: &Chain, sheet: &mut Sheet) -> f64 {
    const PRINTED: &str = "as_printed_um";
    chain.show_links(text!("calc.chain.links"), sheet);
    let runout = chain.show_sum(RUNOUT, sheet);
    sheet.set("k_sum", chain.k_sum());
    sheet.set("worst_case_um", chain.worst_case());
    let (sum, k_sum) = (chain.weighted(), chain.k_sum_as_printed());
    if k_sum == chain.k_sum() {
        sheet.set(PRINTED, runout);
    } else {
        let terms = Terms::of(&[("S", sum, Micrometre), ("K′_Σ", k_sum, One)]);
        let work = &mut Working::new(sheet, terms);
        let reason = text!("calc.runout-chain.misprint");
        as_printed(work, (PRINTED, "δ′_Σ", Micrometre), "S/K′_Σ", reason);
    }
    runout
}

fn simulate(values: &Values, sheet: &mut Sheet) -> Result<()> {
    let chain = read_chain(values)?.with_unknown(sheet.number(ALLOWED.key).unwrap_or(0.0));
    if chain.worst_case() > 0.0 {
        monte_carlo::show(
            &chain,
            values.optional_number("seed").unwrap_or(1.0) as u64,
            sheet,
        );
    }
    Ok(())
}
