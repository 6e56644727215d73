//! Reads a lab file's head, inputs, variants and steps, and computes every variant.

use serde_json::{Map, Value};

use super::declaration::{Declaration, Parameter, Quantity, form_of};
use super::node::{Node, at_line};
use super::spelling::unknown;
use crate::formula::{Formula, Terms};
use crate::lab::Labs;
use crate::lab::definition::LabWording;
use crate::message::{Lang, Result, Text};
use crate::quantity::Unit;
use crate::sheet::Sheet;

const FORMAT: u32 = 1;
const LONGEST_NAME: usize = 40;
const MOST_VARIANTS: usize = 200;
/// Characters in all, since every variant is computed whenever the file is loaded.
const MOST_IN_FORMULAS: usize = 20_000;
pub const MOST_ITEMS: usize = 100;

pub const HEAD: [&str; 9] = [
    "format",
    "name",
    "title",
    "short_title",
    "aim",
    "questions",
    "equipment",
    "preparation",
    "picture",
];
const SECTIONS: [&str; 6] = [
    "input",
    "variant",
    "step",
    "measurement",
    "comparison",
    "law",
];
pub const PARAMETER: [&str; 7] = ["key", "label", "unit", "min", "max", "default", "usual"];

/// The format comes first: a later one may have keys that are unknown here.
pub fn check_head(root: &Node) -> Result<()> {
    if let Some(node) = root.get("format") {
        let format = node.number()?;
        if !(1..=FORMAT).any(|known| f64::from(known) == format) {
            return Err(node.fault(text!("lab.newer_format", format, known = FORMAT)));
        }
    }
    root.allow(&[&HEAD[..], &SECTIONS].concat())
}

/// It names files and stands in addresses.
pub fn check_name(name: &str) -> Result<()> {
    let is_allowed = |sign: char| sign.is_ascii_alphanumeric() || sign == '-';
    if !name.chars().all(is_allowed)
        || !(1..=LONGEST_NAME).contains(&name.len())
        || name.starts_with('-')
    {
        return Err(fault!("lab.file.bad_name", name, longest = LONGEST_NAME));
    }
    match (Labs::default().all().iter()).any(|lab| lab.name.eq_ignore_ascii_case(name)) {
        true => Err(fault!("lab.file.built_in", name)),
        false => Ok(()),
    }
}

/// Blank words count as none.
pub fn words(node: &Node, key: &str) -> Result<Option<Text>> {
    let text = node.optional(key, Node::text)?;
    Ok(text.filter(|text| !text.render(Lang::En).is_empty()))
}

pub fn wording(root: &Node) -> Result<LabWording> {
    let blank = || {
        root.need("title")
            .map_or_else(|missing| missing, |it| it.fault(text!("form.required")))
    };
    let title = words(root, "title")?.ok_or_else(blank)?;
    let questions = root.list("questions", 30)?.iter().map(Node::text);
    Ok(LabWording {
        short_title: words(root, "short_title")?.unwrap_or_else(|| title.clone()),
        aim: words(root, "aim")?.unwrap_or_else(|| text!("lab.file.usual_aim")),
        preparation: (root.lines("preparation")?).unwrap_or_else(|| text!("lab.file.usual_setup")),
        equipment: root.lines("equipment")?,
        scheme: None,
        questions: questions.collect::<Result<_>>()?,
        title,
    })
}

/// Its key must differ from those of the `others`.
pub fn quantity<'a>(
    node: &Node,
    mut others: impl Iterator<Item = &'a Quantity>,
) -> Result<Quantity> {
    let named = node.need("key")?;
    let key = named.string()?;
    let is_allowed =
        |sign: char| sign.is_alphabetic() || sign.is_ascii_digit() || "_′".contains(sign);
    if !key.chars().all(is_allowed)
        || !key.contains(char::is_alphabetic)
        || key.chars().count() > LONGEST_NAME
    {
        return Err(named.fault(named.misspelt(text!(
            "lab.file.bad_key",
            key,
            longest = LONGEST_NAME
        ))));
    }
    if let Some(other) = others.find(|other| other.key == key) {
        return Err(named.fault(text!("lab.file.key_taken", key, line = other.line)));
    }
    Ok(Quantity {
        key: key.to_owned(),
        label: words(node, "label")?.unwrap_or_else(|| text!("lab.file.unlabelled")),
        unit: node.optional("unit", unit)?.unwrap_or(Unit::One),
        line: named.line,
    })
}

fn unit(node: &Node) -> Result<Unit> {
    let typed = node.string()?;
    Unit::declared(typed)
        .ok_or_else(|| node.fault(node.misspelt(text!("lab.file.no_unit", unit = typed))))
}

/// `reserved` are the keys that mean something else where its value is given.
pub fn parameter(node: &Node, others: &[Parameter], reserved: &[&str]) -> Result<Parameter> {
    let usual = |range: &Node| match node.list("usual", 2)? {
        [low, high] if low.number()? < high.number()? => Ok((low.number()?, high.number()?)),
        _ => Err(range.fault(text!("lab.file.bad_usual"))),
    };
    let parameter = Parameter {
        quantity: quantity(node, others.iter().map(|other| &other.quantity))?,
        min: node.optional("min", Node::number)?,
        max: node.optional("max", Node::number)?,
        default: node.optional("default", Node::number)?,
        usual: node.optional("usual", usual)?,
        is_positive: false,
        per_step: node.optional("per_step", Node::flag)?.unwrap_or(false),
    };
    let key = &parameter.quantity.key;
    if reserved.contains(&&**key) {
        return Err(node.need("key")?.fault(text!("lab.file.reserved", key)));
    }
    if let Some((min, max)) = (parameter.min.zip(parameter.max)).filter(|(min, max)| min > max) {
        let cause = text!("lab.file.min_above_max", key, min, max);
        return Err(node.need("max")?.fault(cause));
    }
    if let Err(error) = form_of(std::slice::from_ref(&parameter)).check(&Map::new().into())
        && let Some(default) = node.get("default")
    {
        return Err(default.fault(error.text()));
    }
    Ok(parameter)
}

/// A value for each of the parameters that has no default: a variant, or a planned point.
pub fn values(node: &Node, parameters: &[Parameter], what: &Text) -> Result<Value> {
    let keys: Vec<&str> = parameters.iter().map(|it| &*it.quantity.key).collect();
    let mut given = Map::new();
    for field in node.fields()? {
        if !keys.contains(&&*field.name) {
            return Err(field.fault(unknown(text!("lab.file.no_key"), &field.name, &keys)));
        }
        given.insert(field.name.clone(), field.number()?.into());
    }
    let given = given.into();
    let Err(error) = form_of(parameters).check(&given) else {
        return Ok(given);
    };
    let key = error.field.unwrap_or_default();
    Err(match node.get(&key) {
        Some(field) => field.fault(what.clone().then(": ").then(error.message)),
        None => node.fault(text!("lab.file.lacks_value", what, key)),
    })
}

/// The inputs, variants and steps. `remarks` gets what is legal, but is probably a slip.
pub fn calculation(root: &Node, remarks: &mut Vec<Text>) -> Result<Declaration> {
    let mut declared = Declaration::default();
    for node in root.list("input", MOST_ITEMS)? {
        node.allow(&PARAMETER)?;
        declared
            .inputs
            .push(parameter(node, &declared.inputs, &["lang"])?);
    }
    let variants = root.list("variant", MOST_VARIANTS)?;
    let variant = |number: usize| text!("lab.file.variant", number);
    for (number, node) in (1..).zip(variants) {
        declared
            .variants
            .push(values(node, &declared.inputs, &variant(number))?);
    }

    // Units are checked on likely values, which need not give finite results.
    let first = declared.variants.first().cloned().unwrap_or_default();
    let likely = |it: &Parameter| Ok(first[&it.quantity.key].as_f64().unwrap_or(it.typical()));
    let mut terms = declared.terms(likely)?;
    let steps = root.list("step", MOST_ITEMS)?;
    let mut characters = 0;
    for node in steps {
        node.allow(&["key", "label", "unit", "formula", "empirical"])?;
        let mut step = quantity(node, declared.quantities())?;
        let formula = formula(root, node, &step, &declared, &terms)?;
        let written = node.need("formula")?;
        step.line = written.line;
        characters += written.formula()?.chars().count();
        if characters > MOST_IN_FORMULAS {
            return Err(written.fault(text!("lab.file.too_much_formula", most = MOST_IN_FORMULAS)));
        }
        if let Some(number) = formula.needless_factor(&terms, step.unit) {
            let remark = text!("lab.file.needless_factor", number);
            remarks.push(at_line(step.line, &step.key, remark).message);
        }
        terms.set(
            step.key.clone(),
            formula.evaluate(&terms, step.unit)?,
            step.unit,
        );
        declared.steps.push((step, formula));
    }

    let form = form_of(&declared.inputs);
    let named = (1..).map(variant).zip(declared.variants.iter().cloned());
    let defaults =
        (variants.is_empty()).then(|| (text!("lab.file.by_defaults"), Map::new().into()));
    for (case, given) in named.chain(defaults) {
        // Without variants, a student may have to give an input first.
        let Ok(inputs) = form.check(&given) else {
            continue;
        };
        let terms = declared.terms(|input| inputs.number(&input.quantity.key))?;
        if let Err((step, cause)) = declared.work(terms, &mut Sheet::new(Text::empty())) {
            return Err(at_line(step.line, &step.key, case.then(": ").then(cause)));
        }
    }
    Ok(declared)
}

fn formula(
    root: &Node,
    node: &Node,
    step: &Quantity,
    declared: &Declaration,
    terms: &Terms,
) -> Result<Formula> {
    let written = node.need("formula")?;
    let is_empirical = node.optional("empirical", Node::flag)?.unwrap_or(false);
    let formula = Formula::declared(&written.formula()?, terms, step.unit, is_empirical);
    formula.map_err(|error| {
        let cause = match &error.field {
            Some(symbol) => no_symbol(root, symbol, declared),
            None => error.message,
        };
        at_line(written.line, &step.key, written.misspelt(cause))
    })
}

fn no_symbol(root: &Node, symbol: &str, declared: &Declaration) -> Text {
    let has = |node: &Node, section| {
        let mut items = node.list(section, usize::MAX).into_iter().flatten();
        items.any(|item| {
            item.get("key")
                .is_some_and(|key| key.string() == Ok(symbol))
        })
    };
    let mut measurements = root.list("measurement", usize::MAX).into_iter().flatten();
    if has(root, "step") {
        text!("lab.file.later_step", name = symbol)
    } else if has(root, "measurement") {
        text!("lab.file.is_measured", name = symbol)
    } else if measurements.any(|measurement| has(measurement, "conditions")) {
        text!("lab.file.is_condition", name = symbol)
    } else {
        let known: Vec<&str> = declared.quantities().map(|it| &*it.key).collect();
        unknown(text!("lab.file.no_quantity", name = symbol), symbol, &known)
    }
}
