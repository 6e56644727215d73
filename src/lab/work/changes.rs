//! Where a work's inputs are not those of its task.

use serde_json::{Map, Value, json};

use super::LabWork;
use crate::lab::document::overlaid;
use crate::message::{Result, Text};
use crate::sheet::{Form, Input, InputKind, Presence, Sheet, Table, Values};

pub struct Change {
    path: String,
    label: Text,
    /// The task's and the work's, as JSON and in words.
    sides: [(Value, Option<Text>); 2],
}

impl Change {
    pub fn json(&self) -> Value {
        json!({"key": self.path, "task": self.sides[0].0, "given": self.sides[1].0})
    }
}

impl LabWork {
    /// The task is the variant, or the defaults in a lab without variants. A work that takes none
    /// of its lab's variants sets its own.
    pub(super) fn changes(&self) -> Result<Vec<Change>> {
        let Some(setup) = &self.setup else {
            return Ok(Vec::new());
        };
        let (lab, variant) = (&self.lab, self.work.variant);
        let mut changes = Vec::new();
        if variant.is_some() || lab.variants.is_empty() {
            let mut open = lab.form.clone();
            open.inputs
                .retain(|input| matches!(input.presence, Presence::Required));
            let own: Map<_, _> = setup.inputs.only(&open);
            let task = lab
                .form
                .check(&overlaid(own.into(), &lab.variant(variant)?))?;
            changes = differences(&lab.form, [&task, &setup.inputs]);
            // Without a variant, what the defaults leave open is the student's to give.
            changes.retain(|change| variant.is_some() || !change.sides[0].0.is_null());
        }
        if let Some(stated) = &self.overridden {
            let of_bench = differences(&lab.constants, [stated, &setup.bench.values]);
            changes.extend(of_bench.into_iter().map(|change| Change {
                path: format!("bench.{}", change.path),
                ..change
            }));
        }
        Ok(changes)
    }

    pub(super) fn show_changes(&self, sheet: &mut Sheet) -> Result<()> {
        let changes = self.changes()?;
        let side = |at: usize| move |it: &Change| it.sides[at].1.clone().unwrap_or("—".into());
        let table = Table::of(text!("lab.changes.caption"), &changes)
            .column(text!("group.column.quantity"), |it| &it.label)
            .column(text!("lab.changes.task"), side(0))
            .column(text!("lab.changes.given"), side(1));
        sheet.table_unless_empty(table);
        Ok(())
    }
}

fn differences(form: &Form, sides: [&Values; 2]) -> Vec<Change> {
    let documents = sides.map(Values::json);
    let differs =
        |input: &&Input| !input.is_free && documents[0][&*input.key] != documents[1][&*input.key];
    let changes = form.inputs.iter().filter(differs).flat_map(|input| {
        if let InputKind::Group(inputs) = &input.kind {
            let [task, given] = sides.map(|side| side.group(&input.key).unwrap_or_default());
            let inner = differences(
                &Form {
                    inputs: inputs.clone(),
                },
                [&task, &given],
            );
            let within = |change: Change| Change {
                path: format!("{}.{}", input.key, change.path),
                label: input.label().then(". ").then(change.label),
                sides: change.sides,
            };
            return inner.into_iter().map(within).collect();
        }
        let side = |index: usize| {
            let words = sides[index]
                .worded(input)
                .map(|words| input.unit().after(words));
            (documents[index][&*input.key].clone(), words)
        };
        vec![Change {
            path: input.key.to_string(),
            label: input.named(),
            sides: [0, 1].map(side),
        }]
    });
    changes.collect()
}
