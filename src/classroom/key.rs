//! The answers to every variant of a lab or of a calculation.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use crate::engineering::{self, Calculation};
use crate::lab::{BenchFile, Lab, Labs};
use crate::message::{ErrorKind, Lang, Result, Text};
use crate::report::export::{Dialect, save_tables};
use crate::report::{extension, save_sheet};
use crate::sheet::{Cell, Form, Part, Sheet, Step, Table, Tone, Values};

type Worked = Result<(Values, Sheet)>;

/// A table of every variant's results, followed by each one's working if `in_full`. It is of a lab,
/// or else of a calculation, and takes this bench's constants, as the students' works do.
pub fn answer_key(name: &str, data_folder: &Path, in_full: bool) -> Result<Sheet> {
    let labs = Labs::load(data_folder);
    let has_variants = |calculation: &&Calculation| !calculation.variants().is_empty();
    match (
        labs.find(name),
        engineering::find(name).ok().filter(has_variants),
    ) {
        (Ok(lab), _) if !lab.variants.is_empty() => {
            lab_key(&lab, &BenchFile::load(data_folder)?, in_full)
        }
        (Err(fault), _) if fault.kind != ErrorKind::NotFound => Err(fault),
        (Err(_), Some(calculation)) => {
            let work = |number: usize| {
                let values = calculation.form().check(&calculation.variant(number)?)?;
                Ok((values.clone(), calculation.working(&values)?))
            };
            let variants = (1..=calculation.variants().len()).map(work).collect();
            Ok(key(
                calculation.title(),
                &calculation.form(),
                variants,
                in_full,
            ))
        }
        _ => {
            let labs = labs.all();
            let labs = labs.iter().filter(|lab| !lab.variants.is_empty());
            let calculations = engineering::CALCULATIONS
                .iter()
                .copied()
                .filter(has_variants);
            let known: BTreeSet<&str> = (labs.map(|lab| &*lab.name))
                .chain(calculations.map(|it| it.name))
                .collect();
            let error = fault!(
                "group.key.no_variants",
                name,
                known = Text::join(known, ", ")
            );
            Err(error.not_found())
        }
    }
}

pub fn lab_key(lab: &Lab, bench: &BenchFile, in_full: bool) -> Result<Sheet> {
    let constants = bench.constants(lab, &Value::Null)?;
    let work = |number: usize| {
        let setup = lab.set_up(Some(number as u32), &Value::Null, constants.clone())?;
        Ok((setup.inputs.clone(), lab.working(&setup)?))
    };
    let variants = (1..=lab.variants.len()).map(work).collect();
    let mut sheet = key(lab.wording.title.clone(), &lab.form, variants, in_full);
    if constants.example {
        let warning = Part::Notice(Tone::Warning, text!("group.key.example_bench"));
        sheet.parts.insert(0, warning);
    }
    Ok(sheet)
}

/// CSV gets the table alone, a workbook its legend, and a page every variant's working too.
pub fn save_key(
    name: &str,
    data_folder: &Path,
    lang: Lang,
    dialect: Dialect,
    path: &Path,
) -> Result<()> {
    if matches!(extension(path).as_str(), "html" | "htm") {
        return save_sheet(&answer_key(name, data_folder, true)?, lang, dialect, path);
    }
    let sheet = answer_key(name, data_folder, false)?;
    let mut tables = Vec::new();
    let mut legend = Table::new(
        text!("group.key.legend"),
        [text!("group.key.symbol"), text!("group.column.quantity")],
    );
    for part in sheet.parts {
        match part {
            Part::Table(table) => tables.push(table),
            Part::Facts(facts) => facts
                .into_iter()
                .for_each(|(symbol, label)| legend.row([symbol.into(), label.into()])),
            Part::Notice(_, warning) => legend.row([Cell::Empty, warning.into()]),
            _ => {}
        }
    }
    tables.extend((extension(path) == "xlsx").then_some(legend));
    save_tables(&tables, lang, dialect, path)
}

/// A table in parts that fit a printed page, each led by the first column.
fn page_wide(table: &Table) -> impl Iterator<Item = Table> {
    const COLUMNS: usize = 8;
    (1..table.headings.len()).step_by(COLUMNS).map(|from| {
        let mut part = Table::of(table.caption.clone(), &table.rows);
        for at in [0]
            .into_iter()
            .chain((from..table.headings.len()).take(COLUMNS))
        {
            part = part.column(table.headings[at].clone(), |row| row[at].clone());
        }
        part.into()
    })
}

fn key(title: Text, form: &Form, variants: Vec<Worked>, in_full: bool) -> Sheet {
    let mut columns: Vec<&Step> = Vec::new();
    for step in variants.iter().flatten().flat_map(|(_, it)| it.steps()) {
        if step.key.is_some() && columns.iter().all(|known| known.key != step.key) {
            columns.push(step);
        }
    }
    let symbol = |step: &Step| match step.symbol.is_empty() {
        true => step.label.clone(),
        false => Text::Symbol(step.symbol.clone()),
    };
    let mut table = Table::of(text!("group.key.answers"), variants.iter().zip(1usize..))
        .column(text!("group.column.variant"), |(_, number)| number);
    for step in &columns {
        let value = |worked: &Worked| Some(worked.as_ref().ok()?.1.step(step.key.as_ref()?)?.value);
        table = table.column(step.unit.heading(symbol(step)), |(it, _)| value(it));
    }
    let mut details = Sheet::new(Text::empty());
    let mut figures = Vec::new();
    let mut warnings: Vec<(&Text, Vec<usize>)> = Vec::new();
    for (worked, number) in variants.iter().zip(1usize..) {
        let place = text!("group.key.variant", number);
        match worked {
            Ok((inputs, working)) => {
                figures.push(
                    json!({"variant": number, "inputs": inputs.json(), "results": working.data}),
                );
                if in_full {
                    details.heading(place);
                    inputs.show(form, &mut details);
                    details.include(working.clone().in_brief());
                } else {
                    for warning in working.warnings() {
                        match warnings.iter_mut().find(|(known, _)| *known == warning) {
                            Some((_, numbers)) => numbers.push(number),
                            None => warnings.push((warning, vec![number])),
                        }
                    }
                }
            }
            Err(error) => {
                figures.push(json!({"variant": number, "inputs": null, "results": null}));
                details.warn(error.clone().within(place).text());
            }
        }
    }
    let mut sheet = Sheet::new(text!("group.key.title", title));
    sheet.set("variants", figures);
    match in_full {
        true => page_wide(&table.into()).for_each(|part| sheet.table(part)),
        false => sheet.table(table),
    }
    columns
        .iter()
        .for_each(|step| sheet.fact(symbol(step), &step.label));
    for (warning, numbers) in warnings {
        sheet.warn(
            text!("group.key.variant", number = Text::join(numbers, ", "))
                .then(": ")
                .then(warning),
        );
    }
    sheet.include(details);
    sheet
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Terms;
    use crate::quantity::Unit::One;
    use crate::sheet::Working;

    #[test]
    fn a_step_that_only_equals_a_result_gets_no_column() {
        let mut sheet = Sheet::new("");
        let mut work = Working::new(&mut sheet, Terms::default());
        work.step("on the way".into(), "a", One, "2");
        work.show(Step::new("result".into(), "b", One).keyed("b"), "a");
        let variants = vec![Ok((Values::default(), sheet))];
        let key = key(Text::empty(), &Form::new("", Vec::new()), variants, false);
        let printed = crate::report::terminal(&key, Lang::En);
        assert!(printed.contains("result") && !printed.contains("on the way"));
    }
}
