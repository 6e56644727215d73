//! `udm list`.

use chrono::Local;
use clap::Args;

use crate::cli::Context;
use crate::message::{Result, Text};
use crate::sheet::{Sheet, Table};
use crate::store::{Recording, RecordingFilter};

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
        let recordings = context.store()?.recordings(&filter)?;
        let mut sheet = Sheet::new(match self.bin {
            true => text!("list.bin"),
            false => text!("list.title"),
        });
        let started = |it: &Recording| it.started.with_timezone(&Local).format("%Y-%m-%d %H:%M");
        let length = |it: &Recording| Text::fixed(it.span.end_s - it.span.start_s, 1);
        let table = Table::of(Text::empty(), &recordings)
            .column(text!("form.row_number"), |it| it.id as usize)
            .column(text!("list.started"), |it| started(it).to_string())
            .column(text!("list.name"), |it| &it.name)
            .column(text!("list.length"), length)
            .column(text!("list.samples"), |it| it.samples as usize)
            .column(text!("list.outcome"), |it| it.outcome.text())
            .column(text!("list.remarks"), |it| Text::join(remarks(it), ", "));
        sheet.table_or(table, text!("list.none"));
        let listed = recordings.iter().map(|each| each.json(context.lang));
        context.show_as(&sheet, &listed.collect())
    }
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
