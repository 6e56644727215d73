//! A fit on a sheet: its equation, coefficients, doubts, predictions and residuals.

use serde_json::{Map, Value, json};

use super::fit_plots::{fit_plots, residual_plot};
use super::{heading, in_unit};
use crate::fit::{Estimate, Fit, Interval, Model, Points, Variable};
use crate::formula::Notation;
use crate::import;
use crate::message::{Result, Text};
use crate::sheet::{Cell, Part, Sheet, Table};

/// A longer table of residuals helps no reader; the plot and the JSON still hold them all.
const MOST_ROWS: usize = 200;

/// The named columns of a table, ready to be fitted. Rows keep their numbers in the file.
pub fn table_points(table: &import::Table, response: &str, factors: &[String]) -> Result<Points> {
    let wanted: Vec<&str> = factors
        .iter()
        .map(String::as_str)
        .chain([response])
        .collect();
    let mut variables: Vec<Variable> = Vec::new();
    let mut taken = Vec::new();
    for (typed, (channel, values)) in wanted.iter().zip(table.numbers(&wanted)?) {
        let index = table.find(typed)?;
        if taken.contains(&index) {
            return Err(fault!("analysis.fit.repeated", name = *typed).bad_usage());
        }
        taken.push(index);
        // Exponents are given by name, so two columns of one name must be told apart.
        let is_shared = variables.iter().any(|other| other.name == channel.name);
        let name = if is_shared {
            format!("{} {}", channel.name, index + 1)
        } else {
            channel.name
        };
        variables.push(Variable::new(name, channel.unit, values));
    }
    let response = variables.remove(factors.len());
    let lines = &table.lines[..response.values.len()];
    Ok(Points {
        response,
        factors: variables,
        rows: lines.iter().map(|&line| line as usize).collect(),
    })
}

/// The whole result of a fit, with a prediction at each set of factors in `at`.
pub fn fit_sheet(fit: &Fit, source: &str, at: &[Vec<f64>], simulated: bool) -> Result<Sheet> {
    let title = match fit.model {
        Model::Power(_) => text!("analysis.title.power"),
        _ => text!("analysis.title.polynomial"),
    };
    let mut sheet = Sheet::new(title.then(": ").then(source));
    sheet.data = figures(fit);
    tell_fit(&mut sheet, fit);
    tell_predictions(&mut sheet, fit, at)?;
    for plot in fit_plots(fit, simulated) {
        sheet.plot(plot);
    }
    sheet.plot(residual_plot(fit, simulated));
    if fit.points.len() <= MOST_ROWS {
        sheet.table(residuals(fit));
    }
    sheet.set("simulated", simulated);
    if simulated {
        sheet.warn(text!("source.simulated"));
    }
    Ok(sheet)
}

/// Shows the equation, the coefficients and whatever is wrong with the fit. Sets no JSON figure.
pub fn tell_fit(sheet: &mut Sheet, fit: &Fit) {
    sheet
        .parts
        .push(Part::Law(text!("analysis.fit.law"), law(fit)));
    let variables = [&fit.points.response]
        .into_iter()
        .chain(&fit.points.factors);
    let units: Vec<Text> = variables
        .filter(|variable| !variable.unit.is_empty())
        .map(|variable| heading(symbol(variable), &variable.unit))
        .collect();
    if !units.is_empty() {
        sheet.fact(text!("analysis.fit.units"), Text::join(units, "; "));
    }
    if let Model::Power(method) = fit.model {
        sheet.fact(text!("analysis.fit.method"), method);
    }
    for (factor, members) in fit.points.factors.iter().zip(&fit.series) {
        let rows = members
            .iter()
            .filter_map(|&point| fit.points.rows.get(point).copied());
        sheet.fact(
            text!("analysis.fit.series", name = symbol(factor)),
            Text::join(rows, ", "),
        );
    }
    sheet.fact(text!("analysis.fit.points"), fit.points.len());
    let nines = (-(1.0 - fit.r2).max(1e-9).log10()) as i32;
    let (r2, scatter) = match fit.model.on_logarithms() {
        true => (
            text!("analysis.fit.r2_log"),
            in_unit(Text::significant(100.0 * fit.scatter, 2), "%"),
        ),
        false => (
            "R²".into(),
            in_unit(Text::significant(fit.scatter, 3), &fit.points.response.unit),
        ),
    };
    sheet.fact(r2, Text::fixed(fit.r2, (nines + 2).max(4)));
    if fit.freedom > 0 {
        sheet.fact(text!("analysis.fit.scatter"), scatter);
    }
    sheet.table(coefficients(fit));
    for diagnostic in fit.diagnostics() {
        sheet.warn(diagnostic.message);
    }
}

/// One letter may have a subscript, as in `M_d`. The underscore in `force_n` is no such thing.
pub(super) fn symbol(Variable { name, .. }: &Variable) -> Text {
    let (base, index) = name.split_once('_').unwrap_or((name, "1"));
    let is_index = !index.is_empty() && index.chars().all(char::is_alphanumeric);
    match base.chars().count() == 1 && base.chars().all(char::is_alphabetic) && is_index {
        true => Text::Symbol(name.clone()),
        false => name.into(),
    }
}

/// `P = 0.412 · H^0.203 · F^0.898`, or `y = 1.2 − 0.5·x + 3·x^2`.
pub fn law(fit: &Fit) -> [Notation; 2] {
    let factors = &fit.points.factors;
    let sign = |sign: &str| Notation::Sign(sign.into());
    let named = |variable: &Variable| match symbol(variable) {
        Text::Symbol(symbol) => Notation::Symbol(symbol),
        words => Notation::Word(words),
    };
    let raised = |base: &Variable, power: Text| {
        let is_word = (base.name.chars()).all(|sign| sign.is_alphanumeric() || sign == '_');
        let base = match is_word {
            true => named(base),
            false => Notation::Brackets(named(base).into()),
        };
        Notation::Power(base.into(), Notation::Number(power).into())
    };
    let mut row = Vec::new();
    for (index, estimate) in fit.coefficients.iter().enumerate() {
        let factor = match (fit.model, index.checked_sub(1)) {
            (Model::Power(_), Some(at)) => {
                let power = Text::significant(estimate.value, 4);
                row.extend([sign(" · "), raised(&factors[at], power)]);
                continue;
            }
            (_, None) => None,
            (Model::Polynomial { .. }, Some(1..)) => Some(raised(&factors[0], index.into())),
            (_, Some(at)) => Some(named(&factors[at])),
        };
        row.extend(match (index, estimate.value < 0.0) {
            (0, false) => None,
            (0, true) => Some(sign("−")),
            (_, false) => Some(sign(" + ")),
            (_, true) => Some(sign(" − ")),
        });
        // Never so few that rounding spoils the law.
        let digits = digits(estimate.value, estimate.std_error).max(4);
        let digits = digits.max(cancelling_digits(fit, index));
        row.push(Notation::Number(Text::significant(
            estimate.value.abs(),
            digits,
        )));
        row.extend(factor.into_iter().flat_map(|factor| [sign("·"), factor]));
    }
    [named(&fit.points.response), Notation::Row(row)]
}

/// The law in a line, for a caption.
pub fn equation(fit: &Fit) -> Text {
    fn line(part: &Notation) -> Text {
        match part {
            Notation::Row(items) => Text::Sequence(items.iter().map(line).collect()),
            Notation::Symbol(symbol) => Text::Symbol(symbol.clone()),
            Notation::Power(base, power) => line(base).then(superscript(power.text())),
            other => other.text(),
        }
    }
    Text::join(law(fit).iter().map(line), " = ")
}

fn superscript(power: Text) -> Text {
    text!("analysis.fit.notation", text = Text::from("^").then(power))
}

/// Down to the second digit of its error.
fn digits(number: f64, error: f64) -> u8 {
    let [own, error] = [number, error].map(|it| it.abs().log10().floor());
    match own - error {
        known @ ..9.0 => ((known + 2.0) as u8).max(1),
        _ => 6,
    }
}

/// Far from x = 0 a polynomial's terms cancel. Each needs as many more digits as it is larger than
/// the range of y, or the equation as written would not give the curve.
fn cancelling_digits(fit: &Fit, power: usize) -> u8 {
    let (Model::Polynomial { .. }, [factor]) = (fit.model, &fit.points.factors[..]) else {
        return 0;
    };
    let ((least, greatest), (low, high)) = (factor.range(), fit.points.response.range());
    let term = fit.coefficients[power].value * greatest.max(-least).powi(power as i32);
    match (term.abs() / (high - low)).log10() {
        lost if lost.is_finite() => (lost as u8).min(11) + 4,
        _ => 0,
    }
}

fn bounds(interval: Interval, digits: u8) -> [Text; 2] {
    [interval.low, interval.high].map(|bound| Text::significant(bound, digits))
}

fn coefficients(fit: &Fit) -> Table {
    let headings = [
        text!("analysis.fit.coefficient"),
        text!("analysis.fit.value"),
        text!("analysis.fit.std_error"),
        text!("analysis.fit.low"),
        text!("analysis.fit.high"),
    ];
    let mut table = Table::new(text!("analysis.fit.coefficients"), headings);
    for (index, estimate) in fit.coefficients.iter().enumerate() {
        let factor = |at: usize| symbol(&fit.points.factors[at]);
        let name = match (fit.model, index.checked_sub(1)) {
            (Model::Power(_), None) => "C".into(),
            (Model::Power(_), Some(at)) => text!("analysis.fit.exponent", name = factor(at)),
            (_, None) => text!("analysis.fit.constant"),
            (Model::Polynomial { .. }, Some(1..)) => {
                text!("analysis.fit.slope", name = factor(0)).then(superscript(index.into()))
            }
            (_, Some(at)) => text!("analysis.fit.slope", name = factor(at)),
        };
        let Interval { low, high } = estimate.interval;
        let [value, low, high] = [estimate.value, low, high]
            .map(|it| Text::significant(it, digits(it, estimate.std_error)));
        let error = Text::significant(estimate.std_error, 2);
        table.row([name, value, error, low, high].map(Cell::from));
    }
    table
}

fn factor_headings(fit: &Fit) -> impl Iterator<Item = Text> {
    (fit.points.factors.iter()).map(|factor| heading(symbol(factor), &factor.unit))
}

/// Shows the law at each set of factors with its prediction interval, and sets `predictions`.
fn tell_predictions(sheet: &mut Sheet, fit: &Fit, at: &[Vec<f64>]) -> Result<()> {
    let response = &fit.points.response;
    let headings = factor_headings(fit).chain([
        heading(symbol(response), &response.unit),
        text!("analysis.fit.low"),
        text!("analysis.fit.high"),
    ]);
    let mut table = Table::new(text!("analysis.fit.predictions"), headings);
    let (mut all, mut beyond) = (Vec::new(), Vec::new());
    for factors in at {
        let prediction = fit.predict(factors)?;
        let (value, band) = (prediction.value, prediction.prediction);
        let digits = digits(value, band.high - band.low).max(4);
        let cells = (factors.iter().map(|&factor| Text::from(factor)))
            .chain([Text::significant(value, digits)])
            .chain(bounds(band, digits));
        table.row(cells.map(Cell::from));
        let named = fit
            .points
            .factors
            .iter()
            .map(|factor| &factor.name)
            .zip(factors);
        if prediction.extrapolated {
            let pairs =
                (named.clone()).map(|(name, &value)| Text::from(name).then(" = ").then(value));
            beyond.push(text!(
                "analysis.fit.extrapolated",
                at = Text::join(pairs, "; ")
            ));
        }
        all.push(json!({
            "at": named.map(|(name, value)| (name.clone(), json!(value))).collect::<Map<_, _>>(),
            "value": value,
            "prediction_interval": [band.low, band.high],
            "confidence_interval": [prediction.confidence.low, prediction.confidence.high],
            "extrapolated": prediction.extrapolated,
        }));
    }
    sheet.set("predictions", all);
    sheet.table_unless_empty(table);
    beyond.into_iter().for_each(|warning| sheet.warn(warning));
    Ok(())
}

fn residuals(fit: &Fit) -> Table {
    let (points, response) = (&fit.points, &fit.points.response);
    let mut table = Table::of(text!("analysis.fit.residuals"), 0..points.len())
        .column(text!("analysis.fit.row"), |at| points.rows[at]);
    for variable in points.factors.iter().chain([response]) {
        let heading = heading(symbol(variable), &variable.unit);
        table = table.column(heading, |at| Text::from(variable.values[at]));
    }
    let fitted = |at: usize| Text::from(response.values[at] - fit.residuals[at]);
    let residual = |at: usize| Text::significant(fit.residuals[at], 3);
    let table = table.column(text!("analysis.fit.fitted"), fitted);
    table
        .column(text!("analysis.fit.residual"), residual)
        .into()
}

fn figures(fit: &Fit) -> Map<String, Value> {
    let estimate = |estimate: &Estimate| {
        json!({
            "value": estimate.value,
            "std_error": estimate.std_error,
            "interval": [estimate.interval.low, estimate.interval.high],
        })
    };
    let mut figures = Map::new();
    let mut set = |key: &str, value: Value| figures.insert(key.to_owned(), value);
    if let Model::Power(method) = fit.model {
        let names = fit.points.factors.iter().map(|factor| factor.name.clone());
        let exponents = names.zip(fit.slopes().iter().map(estimate));
        set("method", json!(method));
        set("coefficient", estimate(&fit.coefficients[0]));
        set("exponents", Value::Object(exponents.collect()));
    } else {
        set(
            "coefficients",
            fit.coefficients.iter().map(estimate).collect(),
        );
    }
    set("r2", json!(fit.r2));
    set("points", json!(fit.points.len()));
    set("residual_std_dev", json!(fit.scatter));
    set("residuals", json!(fit.residuals));
    set("covariance", json!(fit.covariance()));
    set(
        "diagnostics",
        fit.diagnostics().iter().map(|found| found.code).collect(),
    );
    figures
}
