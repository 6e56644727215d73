//! What stands around a report's results: its title page, its opening and the student's own words.

use chrono::{Datelike, Local};

use super::{LabWork, moment};
use crate::message::{Lang, Result, Text};
use crate::sheet::{Cover, Institution, Part, Sheet};
use crate::store::Store;

impl LabWork {
    /// What its report's file is called: the lab, the work's number, and whether it is simulated.
    pub fn report_name(&self, lang: Lang) -> String {
        let own = [self.lab.wording.short_title.clone(), self.work.id.into()];
        Text::join(own.into_iter().chain(self.stamp()), " ").render(lang)
    }

    fn stamp(&self) -> Option<Text> {
        let points = self.counted_points();
        (points.iter().any(|point| point.take.simulated)).then(|| text!("data.simulated"))
    }

    pub(super) fn cover(&self, store: &Store) -> Result<Cover> {
        let work = &self.work;
        Ok(Cover {
            institution: store.setting(Institution::SETTING)?.unwrap_or_default(),
            subject: self.lab.wording.title.clone(),
            students: self.students(),
            group: work.group.clone(),
            variant: work.variant,
            begun: text!("lab.numbered_on", id = work.id, date = moment(work.created)),
            year: work.created.with_timezone(&Local).year(),
            stamp: self.stamp(),
        })
    }

    /// The aim, the equipment and the scheme.
    pub(super) fn introduce(&self, lang: Lang, sheet: &mut Sheet) {
        let wording = &self.lab.wording;
        sheet.heading(text!("report.heading.aim"));
        sheet.paragraph(capitalised(&wording.aim, lang));
        if let Some(equipment) = &wording.equipment {
            sheet.heading(text!("report.heading.equipment"));
            sheet.paragraph(text!("report.equipment"));
            sheet.parts.push(enumeration(&equipment.render(lang)));
        }
        let Some(setup) = &self.setup else { return };
        if !setup.bench.name.is_empty() {
            sheet.fact(text!("lab.bench.input.name"), &setup.bench.name);
        }
        if let Some(scheme) = self.lab.scheme(setup) {
            sheet.heading(text!("report.heading.scheme"));
            sheet.parts.push(scheme);
        }
    }

    pub(super) fn show_own_words(&self, sheet: &mut Sheet) {
        sheet.heading(text!("report.heading.conclusion"));
        sheet.parts.push(Part::Quotation(self.conclusion.clone()));
        let questions = &self.lab.wording.questions;
        if !questions.is_empty() {
            sheet.heading(text!("report.heading.questions"));
        }
        for (index, question) in questions.iter().enumerate() {
            let reply = self.replies.get(index).cloned().unwrap_or_default();
            sheet.parts.push(Part::Question(question.clone(), reply));
        }
    }
}

fn capitalised(text: &Text, lang: Lang) -> Text {
    let runs = text.runs(lang).into_iter().enumerate();
    let runs = runs.map(|(index, run)| match run.text.chars().next() {
        _ if run.notation => Text::Symbol(run.text),
        Some(first) if index == 0 => {
            format!("{}{}", first.to_uppercase(), &run.text[first.len_utf8()..]).into()
        }
        _ => run.text.into(),
    });
    Text::Sequence(runs.collect())
}

/// Lines as the items of one sentence.
fn enumeration(lines: &str) -> Part {
    let items = lines
        .lines()
        .map(|line| line.trim().trim_end_matches([';', ',', '.']));
    let items: Vec<_> = items.filter(|item| !item.is_empty()).collect();
    let ended = items.iter().zip(1..).map(|(item, number)| {
        Text::from(*item).then(if number == items.len() { "." } else { ";" })
    });
    Part::List(ended.collect())
}
