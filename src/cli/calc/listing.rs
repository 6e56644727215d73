//! Lists the calculations, and one calculation's inputs and results.

use serde_json::{Value, json};

use crate::cli::Context;
use crate::engineering::{CALCULATIONS, Calculation};
use crate::message::{Lang, Result, Text};
use crate::sheet::{Input, InputKind, Presence, Sheet, Table};

pub fn calculations(context: &Context) -> Result<()> {
    let mut sheet = Sheet::new(text!("calc.list.title"));
    let mut document = Vec::new();
    for calculation in CALCULATIONS {
        let variants = calculation.variants().len();
        let count = (variants > 0).then(|| text!("calc.list.variants", count = variants));
        sheet.fact(
            calculation.name,
            Text::join([calculation.title()].into_iter().chain(count), " "),
        );
        document.push(json!({
            "name": calculation.name,
            "title": calculation.title().render(context.lang),
            "summary": calculation.summary().render(context.lang),
            "variants": variants,
        }));
    }
    sheet.paragraph(text!("calc.list.usage"));
    context.show_as(&sheet, &document.into())
}

pub fn inputs(calculation: &Calculation, context: &Context) -> Result<()> {
    let mut sheet = Sheet::new(calculation.title());
    sheet.paragraph(calculation.summary());
    let mut leaves = Vec::new();
    calculation
        .form()
        .inputs
        .iter()
        .for_each(|input| flatten(input, input.key.to_string(), &mut leaves));
    let default = |input: &Input| match &input.presence {
        Presence::Required => text!("calc.list.required"),
        Presence::Optional => Text::empty(),
        Presence::Default(Value::String(option)) => option.into(),
        Presence::Default(value) => value.to_string().into(),
    };
    let meaning = |input: &Input| {
        let listed = options(input).map(|options| Text::join(options.iter().copied(), ", "));
        let named = input.unit().heading(input.label());
        Text::join([named].into_iter().chain(listed), ": ")
    };
    let table = Table::of(text!("calc.inputs"), &leaves)
        .column(text!("calc.list.key"), |(path, _)| path)
        .column(text!("calc.list.default"), |(_, input)| default(input))
        .column(text!("calc.list.meaning"), |(_, input)| meaning(input));
    sheet.table(table);
    let table = Table::of(text!("calc.list.results"), calculation.headlines)
        .column(text!("calc.list.key"), |it| it.key)
        .column(text!("calc.list.meaning"), |it| it.unit.heading(it.named()));
    sheet.table(table);
    let results = calculation.headlines.iter().map(|headline| {
        json!({"key": headline.key, "label": headline.label().render(context.lang), "unit": headline.unit.symbol()})
    });
    let inputs = leaves
        .iter()
        .map(|(path, input)| describe(path, input, context.lang));
    context.show_as(
        &sheet,
        &json!({"inputs": Vec::from_iter(inputs), "results": Vec::from_iter(results)}),
    )
}

/// Each input under the path that `--set` takes, with N for a row's number.
fn flatten(input: &Input, path: String, leaves: &mut Vec<(String, Input)>) {
    leaves.push((path.clone(), input.clone()));
    let (kind, path) = match &input.kind {
        InputKind::List { item, .. } => (&item.kind, format!("{path}.N")),
        kind => (kind, path),
    };
    if let InputKind::Group(inputs) = kind {
        inputs
            .iter()
            .for_each(|inner| flatten(inner, format!("{path}.{}", inner.key), leaves));
    }
}

fn options(input: &Input) -> Option<&[&'static str]> {
    match &input.kind {
        InputKind::Choice(options) => Some(options),
        _ => None,
    }
}

fn describe(path: &str, input: &Input, lang: Lang) -> Value {
    let default = match &input.presence {
        Presence::Default(value) => Some(value),
        _ => None,
    };
    json!({
        "key": path,
        "label": input.label().render(lang),
        "unit": input.unit().symbol(),
        "required": matches!(input.presence, Presence::Required),
        "default": default,
        "options": options(input),
    })
}
