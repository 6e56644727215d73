//! A table whose numbers stay numbers in a spreadsheet.

use crate::message::{Digits, Text};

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

    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// Judged by the first rows, so that a long table is not searched for every cell.
    pub fn is_numeric(&self, column: usize) -> bool {
        let mut first_rows = self.rows.iter().take(20);
        first_rows.any(|row| matches!(row.get(column), Some(Cell::Number(..))))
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

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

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
