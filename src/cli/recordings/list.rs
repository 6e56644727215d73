//! `udm list`.

use clap::Args;

use super::Context;
use crate::message::{Result, Text};
use crate::sheet::{Cell, Sheet, Table};
use crate::store::{Recording, RecordingFilter, Store};

#[derive(Args)]
pub struct List {
    /// Words that must all occur in the name, note, device or date
    search: Vec<String>,
    /// List the bin instead
    #[arg(long)]
    bin: bool,
}

impl List {
    pub fn run(self, context: &Context) -> Result<()> {
        let filter = RecordingFilter {
            search: self.search.join(" "),
            binned: self.bin,
        };
        let recordings = Store::open(&context.data_folder()?)?.recordings(&filter)?;
        let mut sheet = Sheet::new(match self.bin {
            true => text!("list.bin"),
            false => text!("list.title"),
        });
        let headings = [
            text!("form.row_number"),
            text!("list.started"),
            text!("list.name"),
            text!("list.length"),
            text!("list.samples"),
            text!("list.outcome"),
            text!("list.remarks"),
        ];
        let mut table = Table::new(Text::empty(), headings);
        recordings.iter().for_each(|found| table.row(row(found)));
        match recordings.is_empty() {
            true => sheet.paragraph(text!("list.none")),
            false => sheet.table(table),
        }
        context.show_as(
            &sheet,
            &recordings
                .iter()
                .map(|each| each.json(context.lang))
                .collect(),
        )
    }
}

fn row(recording: &Recording) -> [Cell; 7] {
    let started = recording.started.with_timezone(&chrono::Local);
    [
        (recording.id as usize).into(),
        Text::from(started.format("%Y-%m-%d %H:%M").to_string()).into(),
        recording.name.as_str().into(),
        Text::fixed(recording.span.end_s - recording.span.start_s, 1).into(),
        (recording.samples as usize).into(),
        recording.outcome.text().into(),
        Text::join(remarks(recording), ", ").into(),
    ]
}

fn remarks(recording: &Recording) -> impl Iterator<Item = Text> {
    let Recording { gaps, rejected, .. } = *recording;
    [
        (recording.origin.simulated, text!("data.simulated")),
        (recording.imported, text!("list.imported")),
        (recording.overloaded, text!("list.overloaded")),
        (!recording.doubts.is_empty(), text!("lab.flag.doubt")),
        (gaps > 0, text!("list.gaps", count = gaps)),
        (rejected > 0, text!("list.rejected", count = rejected)),
    ]
    .into_iter()
    .filter_map(|(applies, remark)| applies.then_some(remark))
}
