//! A table whose numbers stay numbers in a spreadsheet.

use crate::message::{Digits, Text};
use crate::quantity::{Measured, Unit};

#[derive(Debug, Clone)]
pub struct Table {
    pub caption: Text,
    pub headings: Vec<Text>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    Text(Text),
    /// Rounded for reading; files get every digit.
    Number(f64, Digits),
}

impl Table {
    pub fn new(caption: Text, headings: impl IntoIterator<Item = Text>) -> Self {
        Self {
            caption,
            headings: headings.into_iter().collect(),
            rows: Vec::new(),
        }
    }

    /// A row for each item. Its columns are added next, each with its heading.
    pub fn of<T>(caption: Text, items: impl IntoIterator<Item = T>) -> Tabulation<T> {
        let (mut table, items) = (Self::new(caption, []), Vec::from_iter(items));
        table.rows.resize(items.len(), Vec::new());
        Tabulation { table, items }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// Judged by the first rows, so that a long table is not searched for every cell.
    pub fn is_numeric(&self, column: usize) -> bool {
        let mut first_rows = self.rows.iter().take(20);
        first_rows.any(|row| matches!(row.get(column), Some(Cell::Number(..))))
    }
}

pub struct Tabulation<T> {
    table: Table,
    items: Vec<T>,
}

impl<T: Copy> Tabulation<T> {
    pub fn column<C: Into<Cell>>(mut self, heading: Text, mut cell: impl FnMut(T) -> C) -> Self {
        self.table.headings.push(heading);
        for (row, item) in self.table.rows.iter_mut().zip(&self.items) {
            row.push(cell(*item).into());
        }
        self
    }

    pub fn numbered(self) -> Self {
        let mut numbers = 1usize..;
        self.column(text!("form.row_number"), |_| numbers.next())
    }
}

impl<T> From<Tabulation<T>> for Table {
    fn from(tabulation: Tabulation<T>) -> Self {
        tabulation.table
    }
}

impl Cell {
    pub fn text(&self) -> Text {
        match self {
            Self::Empty => Text::empty(),
            Self::Text(text) => text.clone(),
            Self::Number(value, digits) => Text::Number(*value, *digits),
        }
    }
}

impl From<Text> for Cell {
    fn from(text: Text) -> Self {
        match text {
            Text::Number(value, digits) => Self::Number(value, digits),
            other => Self::Text(other),
        }
    }
}

macro_rules! text_cell_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Cell {
            fn from(text: $source) -> Self {
                Text::from(text).into()
            }
        }
    )*};
}

text_cell_from!(&str, String, &String, &Text, Unit, &Measured);

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Number(value, Digits::AtMost(4))
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64, Digits::Decimals(0))
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
