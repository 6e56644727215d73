//! A blank worksheet, with a comment on every key.

use std::path::Path;

use serde_json::{Value, json};

use crate::cli::Context;
use crate::lab::{Lab, LabWork, WORKSHEET_FORMAT, point_form, worksheet_form};
use crate::message::{Lang, Result, Text};
use crate::report::{commented_toml, toml_key};
use crate::sheet::{Form, Presence, mark};
use crate::store::save_atomically;

pub fn worksheet(lab: &Lab, variant: Option<u32>, lang: Lang) -> Result<String> {
    let comment = |text: Text| format!("# {}\n", text.render(lang));
    let (_, mut setup) = lab.example_set_up()?;
    // The plan may depend on the variant.
    if let Some(Ok(own)) = variant.map(|_| lab.set_up(variant, &Value::Null, setup.bench.clone())) {
        setup = own;
    }
    let mut toml = comment(text!(
        "lab.worksheet.head",
        title = lab.wording.title.clone()
    ));
    toml += &format!("#   udm lab {0} {0}.toml -o {0}.docx\n", lab.name);
    toml += &format!("format = {WORKSHEET_FORMAT}\nlab = \"{}\"\n\n", lab.name);
    let mut head = worksheet_form();
    let has_variants = !lab.variants.is_empty();
    head.inputs.retain(|input| {
        !["simulated", "replies"].contains(&&*input.key) && (has_variants || input.key != "variant")
    });
    toml += &commented_toml(
        &head,
        &json!({"student": "", "group": "", "variant": variant}),
        lang,
    );
    toml += &replies(&lab.wording.questions, lang);

    if has_variants {
        toml += &comment(text!("lab.worksheet.inputs"));
    }
    toml += "[inputs]\n";
    // The variant's values are shown commented out, so that changing its number changes them.
    let (mut form, of_variant) = (lab.form.clone(), lab.variant(variant)?);
    for input in &mut form.inputs {
        if let Some(value) = of_variant.get(&*input.key) {
            input.presence = Presence::Default(value.clone());
        }
    }
    toml += &commented_toml(&form, &json!({}), lang);
    let constants = lab.constants.clone().inputs;
    if !constants.is_empty() {
        toml += &comment(text!(
            "lab.worksheet.bench",
            keys = Text::join(constants.iter().map(|input| &*input.key), ", ")
        ));
    }

    let asked = mark(&lab.working(&setup)?, |_| None);
    if !asked.is_empty() {
        toml += &format!("\n{}[answers]\n", comment(text!("marking.worksheet")));
    }
    for mark in asked {
        let [label, ..] = LabWork::wording_of(&mark);
        toml += &comment(mark.step.unit.heading(label));
        toml += &format!("# {} =\n", toml_key(&mark.key));
    }

    toml += &format!("\n{}", comment(text!("lab.worksheet.points")));
    let mut explained = Vec::new();
    for measurement in &lab.measurements {
        let mut inputs = [
            measurement.conditions_form(&setup),
            point_form(measurement),
            measurement.typed_form(&setup),
        ]
        .map(|form| form.inputs)
        .concat();
        inputs.retain(|input| !explained.contains(&input.key));
        explained.extend(inputs.iter().map(|input| input.key.clone()));
        for input in inputs {
            let notes = [input.unit().heading(input.label())]
                .into_iter()
                .chain(input.hint());
            toml +=
                &comment(Text::from(format!("  {:<12} ", input.key)).then(Text::join(notes, "; ")));
        }
    }
    for task in lab.plan(&setup)? {
        let measurement = task.measurement;
        toml += &format!(
            "\n{}[[point]]\nkind = \"{}\"\n",
            comment(task.label),
            measurement.key
        );
        toml += &conditions(&measurement.conditions_form(&setup), &task.conditions);
        toml += if measurement.event().is_some() {
            "# recording =\n"
        } else {
            "values = []\n"
        };
    }
    Ok(toml)
}

/// Each control question, over the place for its answer.
fn replies(questions: &[Text], lang: Lang) -> String {
    if questions.is_empty() {
        return String::new();
    }
    let places = questions.iter().zip(1..).map(|(question, number)| {
        let question = question.render(lang).replace(char::is_control, " ");
        format!("  # {number}. {question}\n  \"\",\n")
    });
    let label = text!("lab.worksheet.input.replies").render(lang);
    format!(
        "# {label}\nreplies = [\n{}]\n\n",
        places.collect::<String>()
    )
}

fn conditions(form: &Form, planned: &Value) -> String {
    let lines = form
        .inputs
        .iter()
        .filter_map(|input| match planned.get(&*input.key) {
            Some(value) => Some(format!("{} = {value}\n", toml_key(&input.key))),
            None => matches!(input.presence, Presence::Required)
                .then(|| format!("# {} =\n", toml_key(&input.key))),
        });
    lines.collect()
}

/// Never over an existing file, which may be a filled-in worksheet.
pub fn deliver(context: &Context, worksheet: &str, path: Option<&Path>) -> Result<()> {
    let Some(path) = path else {
        return context.print(worksheet, &json!({"worksheet": worksheet}));
    };
    if path.is_file() {
        return Err(fault!("lab.worksheet.exists", path));
    }
    save_atomically(path, worksheet)?;
    let document = json!({"file": path.display().to_string()});
    context.tell(text!("lab.saved", path), &document)
}
