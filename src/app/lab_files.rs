//! What an instructor is shown of a lab file before students meet it.

use serde_json::{Value, json};

use crate::classroom::lab_key;
use crate::lab::{BenchFile, Lab, Task};
use crate::message::{Lang, Result, Text};
use crate::sheet::{Sheet, Table};

/// Every variant's results, one working in full, and the points that students will be asked for.
pub fn preview(lab: &Lab, lang: Lang) -> Result<Sheet> {
    let mut sheet = Sheet::new(lab.wording.title.clone());
    sheet.pass(text!("lab.file.sound", name = &lab.name));
    sheet.set("name", &lab.name);
    sheet.set("title", lab.wording.title.render(lang));
    sheet.set("kinds", lab.json(lang)["kinds"].take());
    for remark in lab.source.iter().flat_map(|source| &source.remarks) {
        sheet.warn(remark.clone());
    }
    sheet.paragraph(text!("lab.file.aim", aim = &lab.wording.aim));
    let key = lab_key(lab, &BenchFile::default(), false)?;
    sheet.data.extend(key.data.clone());
    if !lab.variants.is_empty() {
        sheet.include(key);
    }
    let (example, setup) = match lab.example_set_up() {
        Ok(found) => found,
        Err(error) => {
            sheet.warn(text!("lab.file.no_example", cause = error.text()));
            return Ok(sheet);
        }
    };
    (sheet.parts).extend(lab.scheme(&setup));
    sheet.heading(match lab.set_up(None, &Value::Null, setup.bench.clone()) {
        _ if example.get("variant").is_some() => text!("group.key.variant", number = 1usize),
        Ok(_) => text!("lab.file.with_defaults"),
        Err(_) => text!("lab.file.with_made_up"),
    });
    setup.inputs.show(&lab.form, &mut sheet);
    let working = lab.working(&setup)?;
    sheet.set(
        "example",
        json!({"inputs": setup.inputs, "results": working.data}),
    );
    sheet.include(working);
    let plan = lab.plan(&setup)?;
    let channels = |task: &Task| Text::join(task.measurement.channels(&setup), ", ");
    let table = Table::of(Text::empty(), &plan)
        .column(text!("lab.page.plan"), |task| &task.label)
        .column(text!("lab.file.channel"), channels)
        .column(text!("lab.points"), |task| task.points_wanted);
    sheet.table(table);
    Ok(sheet)
}
