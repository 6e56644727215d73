//! Reads a lab file's measurements, laws and comparisons.

use super::declaration::{Allowance, Declaration, DeclaredLaw, Measurand, Pairing};
use super::node::{Node, at_line};
use super::reading::{MOST_ITEMS, PARAMETER, parameter, quantity, values, words};
use crate::lab::definition::{FIRST_STEP, unit_of};
use crate::message::{Result, Text, fold_lookalikes};
use crate::quantity::{Dimension, Unit};
use crate::signal::EventKind;
use crate::trace::AXES;

const MOST_MEASUREMENTS: usize = 20;
const MOST_CONDITIONS: usize = 8;
const MOST_REPEATS: f64 = 100.0;
const USUAL_TOLERANCE_PERCENT: f64 = 15.0;
/// A point's own keys, beside which its conditions stand in a worksheet or a request.
const POINT_KEYS: [&str; 10] = [
    "kind",
    "values",
    "recording",
    "file",
    "exclude",
    "channel",
    "unit",
    "no_zero",
    "lang",
    FIRST_STEP,
];

pub fn read(root: &Node, declared: &mut Declaration, remarks: &mut Vec<Text>) -> Result<()> {
    for node in root.list("measurement", MOST_MEASUREMENTS)? {
        declared.measurements.push(measurement(node, declared)?);
    }
    if declared.measurements.is_empty() {
        return Err(at_line(
            1,
            "measurement",
            text!("lab.file.nothing_measured"),
        ));
    }
    for node in root.list("law", MOST_MEASUREMENTS)? {
        let law = law(node, declared)?;
        for &factor in law.factors.iter().filter(|_| law.is_power) {
            declared.measurements[law.measured].conditions[factor].is_positive = true;
        }
        declared.laws.push(law);
    }
    // These come after the laws, which narrow what a condition may be.
    let nodes = root.list("measurement", MOST_MEASUREMENTS)?;
    for (node, measurand) in nodes.iter().zip(&mut declared.measurements) {
        for (number, point) in (1usize..).zip(node.list("points", MOST_ITEMS)?) {
            let what = text!("lab.file.point", number);
            let given = values(point, &measurand.conditions, &what)?;
            if !measurand.points.contains(&given) {
                measurand.points.push(given);
            }
        }
    }
    for node in root.list("comparison", MOST_MEASUREMENTS)? {
        let pairing = comparison(node, declared)?;
        let measurand = &declared.measurements[pairing.measured];
        let is_free =
            |&&factor: &&usize| declared.input_for(&measurand.conditions[factor]).is_none();
        let law = declared.laws_of(pairing.measured).next();
        if let Some(&free) = law.and_then(|law| law.factors.iter().find(is_free)) {
            let key = &measurand.conditions[free].quantity.key;
            remarks.push(node.fault(text!("lab.file.free_factor", key)).message);
        }
        declared.comparisons.push(pairing);
    }
    Ok(())
}

fn measurement(node: &Node, declared: &Declaration) -> Result<Measurand> {
    node.allow(&[
        "key",
        "label",
        "unit",
        "event",
        "channel",
        "repeats",
        "instruction",
        "conditions",
        "points",
        "division",
    ])?;
    let mut quantity = quantity(
        node,
        declared.measurements.iter().map(|other| &other.quantity),
    )?;
    if words(node, "label")?.is_none() {
        quantity.label = quantity.symbol();
    }
    let names = [&EventKind::ALL.map(EventKind::name)[..], &["typed"]].concat();
    let named = node.need("event")?.one_of("lab.file.no_event", &names)?;
    let event = match EventKind::ALL.get(named) {
        Some(&event) => Some((event, channel(node, &mut quantity.unit)?)),
        None => None,
    };
    let repeats = |node: &Node| match node.number()? {
        count if (1.0..=MOST_REPEATS).contains(&count) && count.fract() == 0.0 => {
            Ok(count as usize)
        }
        _ => Err(node.fault(text!("lab.file.bad_repeats", most = MOST_REPEATS))),
    };
    // A cut's value may be typed under its channel's name.
    let own = event.filter(|(event, _)| *event == EventKind::Cut);
    let reserved = [&POINT_KEYS[..], own.map(|(_, channel)| channel).as_slice()].concat();
    let mut conditions = Vec::new();
    for item in node.list("conditions", MOST_CONDITIONS)? {
        item.allow(&[&PARAMETER[..], &["per_step"]].concat())?;
        let condition = parameter(item, &conditions, &reserved)?;
        if condition.per_step && !matches!(event, Some((EventKind::Steps, _))) {
            return Err(item.need("per_step")?.fault(text!("lab.file.not_steps")));
        }
        conditions.push(condition);
    }
    let usual = || Text::keyed(format!("lab.file.usual_action.{}", names[named]));
    Ok(Measurand {
        quantity,
        event,
        repeats: node.optional("repeats", repeats)?.unwrap_or(1),
        instruction: words(node, "instruction")?.unwrap_or_else(usual),
        conditions,
        points: Vec::new(),
        division: node.optional("division", Node::positive)?.unwrap_or(0.0),
    })
}

/// A measurement without a unit takes its channel's, and only one channel reads a torque.
fn channel(node: &Node, unit: &mut Unit) -> Result<&'static str> {
    let names = AXES.map(|(name, _)| name);
    let channel = match node.get("channel") {
        None if unit.dimension() == Dimension::TORQUE => "M",
        _ => {
            let named = node.need("channel")?;
            let typed = fold_lookalikes(named.string()?)
                .replace('f', "p")
                .replace("mz", "m");
            match names
                .into_iter()
                .find(|name| fold_lookalikes(name) == typed)
            {
                Some(name) => name,
                None => names[named.one_of("lab.file.no_channel", &names)?],
            }
        }
    };
    let read = unit_of(Some(channel));
    match node.get("unit") {
        None => *unit = read,
        Some(_) if unit.factor_to(read).is_some() => {}
        Some(stated) => {
            let cause = text!(
                "lab.file.channel_unit",
                channel,
                read,
                unit = in_words(*unit)
            );
            return Err(stated.fault(cause));
        }
    }
    Ok(channel)
}

fn in_words(unit: Unit) -> Text {
    match unit {
        Unit::One => text!("formula.pure_number"),
        _ => unit.into(),
    }
}

fn measured(node: &Node, declared: &Declaration) -> Result<usize> {
    let keys: Vec<&str> = (declared.measurements.iter())
        .map(|it| &*it.quantity.key)
        .collect();
    (node.need("measured")?).one_of("lab.file.no_measurement", &keys)
}

fn law(node: &Node, declared: &Declaration) -> Result<DeclaredLaw> {
    node.allow(&["measured", "factors", "form"])?;
    let measured = measured(node, declared)?;
    let conditions = &declared.measurements[measured].conditions;
    let keys: Vec<&str> = conditions.iter().map(|it| &*it.quantity.key).collect();
    let mut factors = Vec::new();
    for named in node.list("factors", MOST_CONDITIONS)? {
        let factor = named.one_of("lab.file.no_condition", &keys)?;
        if factors.contains(&factor) {
            return Err(named.fault(text!("lab.file.factor_twice", key = keys[factor])));
        }
        factors.push(factor);
    }
    let form = |node: &Node| node.one_of("lab.file.no_form", &["power", "line"]);
    let is_power = node.optional("form", form)?.unwrap_or(0) == 0;
    let listed = node.need("factors")?;
    let is_never_positive = |&&factor: &&usize| {
        let condition = &conditions[factor];
        is_power && (condition.max.into_iter().chain(condition.default)).any(|value| value <= 0.0)
    };
    match (factors.len(), factors.iter().find(is_never_positive)) {
        (0, _) => Err(listed.fault(text!("form.required"))),
        (2.., _) if !is_power => Err(listed.fault(text!("lab.file.line_of_one"))),
        (_, Some(&factor)) => Err(listed.fault(text!("lab.file.not_positive", key = keys[factor]))),
        _ => Ok(DeclaredLaw {
            measured,
            factors,
            is_power,
        }),
    }
}

fn comparison(node: &Node, declared: &Declaration) -> Result<Pairing> {
    node.allow(&["measured", "calculated", "tolerance_percent", "limit"])?;
    let measured = measured(node, declared)?;
    let (named, quantities) = (
        node.need("calculated")?,
        Vec::from_iter(declared.quantities()),
    );
    let keys: Vec<&str> = quantities.iter().map(|it| &*it.key).collect();
    let calculated = quantities[named.one_of("lab.file.no_quantity", &keys)?].clone();
    let own = &declared.measurements[measured].quantity;
    let factor = calculated.unit.factor_to(own.unit).ok_or_else(|| {
        named.fault(text!(
            "lab.file.unlike",
            measured = &own.key,
            measured_unit = in_words(own.unit),
            calculated = &calculated.key,
            calculated_unit = in_words(calculated.unit)
        ))
    })?;
    let tolerance = node.optional("tolerance_percent", Node::positive)?;
    let allowance = match (node.get("limit"), tolerance) {
        (None, _) => Allowance::Percent(tolerance.unwrap_or(USUAL_TOLERANCE_PERCENT)),
        (Some(limit), None) => limit
            .one_of("lab.file.no_limit", &["upper"])
            .map(|_| Allowance::UpTo)?,
        (Some(limit), Some(_)) => return Err(limit.fault(text!("lab.file.limit_or_tolerance"))),
    };
    Ok(Pairing {
        measured,
        calculated,
        factor,
        allowance,
    })
}
