//! Counts what was left out of a table, in memory that does not grow with the file.

use super::table::{Remarks, Table, some_lines};
use crate::message::Text;

/// How many rows or cells of one kind there were, and where the first few are.
#[derive(Debug, Clone, Default)]
pub struct Occurrences {
    pub count: usize,
    /// One more than a message shows, so that it can say that there are others.
    first_lines: Vec<u32>,
    /// The first one's text, for kinds that have any.
    pub example: String,
}

impl Occurrences {
    pub fn add(&mut self, line: u32, text: &str) {
        if self.count == 0 {
            text.clone_into(&mut self.example);
        }
        if self.first_lines.len() < 6 {
            self.first_lines.push(line);
        }
        self.count += 1;
    }

    pub fn first_line(&self) -> Option<u32> {
        self.first_lines.first().copied()
    }

    pub fn lines(&self) -> Text {
        some_lines(self.first_lines.iter().copied())
    }
}

/// The rows of a table or of all its pieces: those that were read, and those that were not.
#[derive(Default)]
pub struct RowCount {
    pub read: usize,
    damaged: Occurrences,
    pub skipped: Occurrences,
}

impl RowCount {
    pub fn add(&mut self, table: &Table, rows: usize) {
        let found = &table.findings;
        self.read += rows;
        for &line in &found.damaged {
            self.damaged.add(line, "");
        }
        for &line in &found.skipped {
            self.skipped.add(line, &found.first_skipped);
        }
    }

    /// Puts the counts on the table, and among its remarks.
    pub fn tell(&self, table: &mut Table) {
        let Remarks {
            notes, warnings, ..
        } = &mut table.remarks;
        let headings = table.channels.iter().take(24).map(|it| it.heading());
        notes.push(text!(
            "import.note.columns",
            rows = self.read,
            columns = Text::join(headings, "; ")
        ));
        if self.damaged.count > 0 {
            warnings.push(text!(
                "import.warning.damaged",
                count = self.damaged.count,
                lines = self.damaged.lines()
            ));
        }
        if self.skipped.count > 0 {
            warnings.push(text!(
                "import.warning.skipped",
                count = self.skipped.count,
                lines = self.skipped.lines(),
                text = &self.skipped.example
            ));
        }
        table.damaged_rows = self.damaged.count;
    }
}
