//! Listens to a device at rest and says what is wrong with the link and with each channel.

mod channel;
mod finding;
#[cfg(test)]
mod tests;
mod visit;

use serde_json::{Value, json};

use crate::device::Settings;
use crate::message::{Result, Text};
use crate::quantity::Unit;
use crate::sheet::{Sheet, Table, Tone};
use channel::Health;
use finding::Finding;
use visit::Examination;

pub struct Diagnosis {
    pub sheet: Sheet,
    /// Nothing can be measured, or some channel cannot, until this is put right.
    pub is_faulty: bool,
}

/// Takes `duration_s` from the first scan. A port that cannot be opened is an error.
pub fn examine(settings: &Settings, duration_s: f64) -> Result<Diagnosis> {
    Ok(diagnose(&Examination::pay(settings, duration_s)?))
}

fn diagnose(visit: &Examination) -> Diagnosis {
    let trace = &visit.trace;
    let healths: Vec<Health> = (0..trace.channels.len())
        .filter_map(|at| Health::of(trace, at))
        .collect();
    let is_24_bit = visit.driver.has_24_bit_counts;
    let mut findings = finding::of_link(visit);
    for health in &healths {
        findings.extend(finding::of_channel(health, &healths, is_24_bit));
    }
    let mut sheet = Sheet::new(text!("doctor.title"));
    describe_link(visit, &mut sheet);
    sheet.table_unless_empty(table(&healths));
    let is_faulty = findings.iter().any(|finding| finding.is_fault);
    let (tone, headline) = match (is_faulty, findings.is_empty()) {
        (true, _) => (Tone::Bad, text!("doctor.faulty")),
        (false, false) => (Tone::Warning, text!("doctor.usable")),
        (false, true) => (Tone::Good, text!("doctor.sound")),
    };
    sheet.set("channels", &healths);
    let named = |finding: &Finding| json!({"kind": finding.kind, "channel": finding.channel, "fault": finding.is_fault});
    sheet.set("findings", findings.iter().map(named).collect::<Value>());
    sheet.verdict(
        tone,
        headline,
        findings.into_iter().map(|finding| finding.advice).collect(),
    );
    Diagnosis { sheet, is_faulty }
}

fn describe_link(visit: &Examination, sheet: &mut Sheet) {
    let (samples, rate_hz) = (visit.trace.time_s.len(), visit.rate_hz());
    sheet.fact(text!("ports.port"), &visit.port);
    sheet.fact(text!("ports.driver"), visit.driver.name());
    sheet.fact(text!("ports.baud"), visit.baud);
    if let Some(origin) = &visit.origin {
        let mark = origin.simulated.then(|| text!("data.simulated"));
        sheet.fact(
            text!("doctor.device"),
            Text::join([Text::from(&origin.device)].into_iter().chain(mark), ", "),
        );
    }
    if let Some(rate_hz) = rate_hz {
        sheet.fact(
            text!("doctor.rate"),
            Unit::Hertz.after(Text::significant(rate_hz, 4)),
        );
    }
    sheet.fact(text!("doctor.samples"), samples);
    sheet.fact(text!("doctor.lost"), visit.lost());
    sheet.fact(text!("doctor.rejected"), visit.rejected);
    sheet.set("port", &visit.port);
    sheet.set("driver", visit.driver);
    sheet.set("baud", visit.baud);
    sheet.set(
        "simulated",
        visit.origin.as_ref().is_some_and(|origin| origin.simulated),
    );
    sheet.set("rate_hz", rate_hz);
    sheet.set("samples", samples);
    sheet.set("lost", visit.lost());
    sheet.set("rejected", visit.rejected);
}

fn table(healths: &[Health]) -> Table {
    let rough = |value: Option<f64>| Some(Text::significant(value?, 3));
    Table::of(Text::empty(), healths)
        .column(text!("doctor.channel"), |it| it.channel.heading())
        .column(text!("doctor.mean"), |it| Text::significant(it.mean, 6))
        .column(text!("doctor.noise"), |it| rough(it.noise))
        .column(text!("doctor.hum"), |it| rough(it.hum))
        .column(text!("doctor.drift"), |it| rough(it.drift_per_min))
        .column(text!("doctor.glitches"), |it| it.glitches)
        .into()
}
