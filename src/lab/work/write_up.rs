//! A work's report.

use chrono::{DateTime, Local, Utc};

use std::iter::repeat;

use super::journal::{Provenance, Take};
use super::{Flag, LabWork, Point};
use crate::message::{Lang, Result, Text};
use crate::sheet::{Part, Role, Sheet, Table};
use crate::store::{Recording, Store};

impl LabWork {
    pub fn report(&self, store: &Store, lang: Lang) -> Result<Sheet> {
        let (summary, comparison) = self.compared()?;
        let mut sheet = Sheet::new(text!(
            "lab.report_title",
            title = self.lab.wording.title.clone()
        ));
        self.name_figures(&summary, lang, &mut sheet)?;
        sheet.data.extend(comparison.data.clone());
        let cover = self.cover(store)?;
        sheet.parts.push(Part::Cover(cover.into()));
        (summary.warnings.iter()).for_each(|warning| sheet.warn(warning.clone()));
        (summary.doubts.iter()).for_each(|doubt| sheet.doubt(doubt.clone()));
        self.introduce(lang, &mut sheet);
        let Some(setup) = &self.setup else {
            sheet.warn(text!("lab.not_set_up"));
            return Ok(sheet);
        };
        sheet.heading(text!("lab.heading.inputs"));
        setup.inputs.show(&self.lab.form, &mut sheet);
        sheet.include(self.reasoning()?);
        self.show_marks(&mut sheet)?;
        if self.is_withheld() {
            return Ok(sheet);
        }
        sheet.heading(text!("lab.heading.measurements"));
        self.show_points(store, &mut sheet)?;
        self.show_alternatives(&mut sheet);
        self.show_traces(store, &mut sheet)?;
        self.show_basis(store, &mut sheet)?;
        sheet.heading(text!("lab.heading.comparison"));
        sheet.include_under(comparison);
        self.show_own_words(&mut sheet);
        sheet.parts.retain(|part| match part {
            Part::Step(step) => step.role != Role::AsPrinted,
            other => !matches!(other, Part::Erratum(_)),
        });
        Ok(sheet)
    }

    /// What was measured and under which conditions, in a line.
    pub fn describe(&self, take: &Take) -> Result<Text> {
        let measurement = self.lab.measurement(Some(&take.kind))?;
        let conditions = take
            .conditions
            .in_brief(&measurement.conditions_form(self.ready_setup()?));
        Ok(measurement.under(conditions))
    }

    /// Where a point's value came from.
    pub fn provenance(store: &Store, point: &Point<'_>) -> Result<Text> {
        let id = point
            .take
            .recording(store)?
            .map_or("?".into(), |recording| Text::from(recording.id));
        let time = point.reading.spot.as_ref().map_or(Text::empty(), |spot| {
            match spot.span.start_s < spot.span.end_s {
                true => Text::fixed(spot.span.start_s, 1)
                    .then("–")
                    .then(Text::fixed(spot.span.end_s, 1)),
                false => Text::fixed(spot.span.start_s, 2),
            }
        });
        Ok(match point.origin() {
            Provenance::Found => text!("lab.origin.found", id, time),
            Provenance::Picked => text!("lab.origin.picked", id, time),
            Provenance::Typed => text!("lab.origin.typed"),
        })
    }

    fn show_points(&self, store: &Store, sheet: &mut Sheet) -> Result<()> {
        let points = self.points();
        if points.iter().any(|point| point.take.evidence.is_some()) {
            sheet.subheading(text!("report.heading.readings"));
        }
        let mut rows = Vec::new();
        for point in points {
            let mut remarks = vec![Self::provenance(store, &point)?];
            remarks.extend(point.badges());
            remarks.extend(
                point
                    .excluded
                    .map(|reason| text!("lab.excluded_for", reason)),
            );
            let what = self.describe(point.take)?.then(point.axis_among_several());
            rows.push((point, what, Text::join(remarks, "; ")));
        }
        let table = Table::of(text!("report.heading.readings"), &rows)
            .column(text!("form.row_number"), |(point, ..)| point.number)
            .column(text!("lab.column.what"), |(_, what, _)| what)
            .column(text!("lab.column.value"), |(point, ..)| point.shown())
            .column(text!("report.unit"), |(point, ..)| point.unit())
            .column(text!("lab.column.origin"), |(.., remarks)| remarks);
        sheet.table_or(table, text!("lab.no_points"));
        Ok(())
    }

    fn show_alternatives(&self, sheet: &mut Sheet) {
        let offers = self
            .questions()
            .into_iter()
            .flat_map(|it| it.offers.into_iter().zip(repeat(it.take)));
        let table = Table::of(text!("lab.alternative.caption"), offers)
            .column(text!("lab.point_number"), |((point, _), _)| point)
            .column(text!("lab.alternative.number"), |((_, it), _)| it.number)
            .column(text!("lab.column.value"), |((_, it), take)| {
                it.describe(take)
            });
        sheet.table_unless_empty(table);
    }

    /// Picks made one by one on a single channel of a recording share a picture.
    fn show_traces(&self, store: &Store, sheet: &mut Sheet) -> Result<()> {
        let mut traces: Vec<(Recording, Take)> = Vec::new();
        for taken in &self.takes {
            let Some(recording) = taken.take.recording(store)? else {
                continue;
            };
            match traces
                .iter_mut()
                .find(|(known, take)| known.id == recording.id && take.shares_its_line(&taken.take))
            {
                Some((_, take)) => take.readings.extend(taken.take.readings.iter().cloned()),
                None => traces.push((recording, taken.take.clone())),
            }
        }
        if traces.is_empty() {
            return Ok(());
        }
        sheet.subheading(text!("report.heading.traces"));
        for (recording, take) in &traces {
            let mut plot = self.plot(store, take, recording)?;
            plot.small = traces.len() > 2;
            sheet.plot(plot);
        }
        sheet.note(text!("lab.traces"));
        Ok(())
    }

    fn show_basis(&self, store: &Store, sheet: &mut Sheet) -> Result<()> {
        let mut listed: Vec<(Recording, Text)> = Vec::new();
        for taken in &self.takes {
            if let Some(recording) = taken.take.recording(store)?
                && listed.iter().all(|(known, _)| known.id != recording.id)
            {
                let label = recording.calibration()?.map(|it| it.label());
                listed.push((recording, label.unwrap_or(text!("lab.no_calibration"))));
            }
        }
        let device = |it: &Recording| match it.origin.simulated {
            true => text!("report.simulator"),
            false => Text::from(&it.origin.device),
        };
        let table = Table::of(Text::empty(), &listed)
            .column(text!("lab.column.recording"), |(it, _)| it.id as usize)
            .column(text!("lab.column.made"), |(it, _)| moment(it.started))
            .column(text!("lab.column.device"), |(it, _)| device(it))
            .column(text!("lab.column.samples"), |(it, _)| it.samples as usize)
            .column(text!("lab.column.lost"), |(it, _)| it.lost as usize)
            .column(text!("uncertainty.calibration"), |(_, label)| label);
        if !listed.is_empty() {
            sheet.subheading(text!("lab.heading.basis"));
            sheet.table(table);
        }
        Ok(())
    }
}

impl Point<'_> {
    /// A typed value keeps the digits that were typed.
    pub fn shown(&self) -> Text {
        match self.take.origin {
            Provenance::Typed => self.value().into(),
            _ => Text::significant(self.value(), 4),
        }
    }

    /// In a word or two each, why its value may be wrong.
    pub fn badges(&self) -> Vec<Text> {
        let is_doubt = |flag: &Flag| matches!(flag, Flag::Doubt | Flag::Overload | Flag::Gap);
        Flag::of(self)
            .into_iter()
            .filter(is_doubt)
            .map(Flag::label)
            .collect()
    }

    /// Names the component, where its take has several.
    pub fn axis_among_several(&self) -> Text {
        let are_several = self
            .take
            .readings
            .iter()
            .any(|other| other.axis != self.reading.axis);
        self.reading
            .axis
            .as_ref()
            .filter(|_| are_several)
            .map_or(Text::empty(), |axis| format!(" ({axis})").into())
    }
}

/// A date and time as the reader writes them, in local time.
pub fn moment(time: DateTime<Utc>) -> Text {
    let local = time.with_timezone(&Local);
    let part = |pattern| local.format(pattern).to_string();
    text!(
        "lab.moment",
        year = part("%Y"),
        month = part("%m"),
        day = part("%d"),
        time = part("%H:%M")
    )
}
