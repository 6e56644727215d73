//! A lab or calculation declares a [`Form`] and returns a [`Sheet`]; every output derives from them.

mod cover;
mod drawing;
mod form;
mod input;
mod marking;
mod picture;
mod plot;
mod signs;
mod table;
mod unusual;
mod values;
mod working;

use serde::Serialize;
use serde_json::{Map, Value};

pub use cover::{Cover, Institution};
pub use drawing::{Anchor, Drawing, Ink, Shape};
pub use form::{Form, set_at_path};
pub use input::{Input, InputKind, Limits, Presence};
pub use marking::{Grade, Marked, Slip, mark};
pub use picture::Picture;
pub use plot::{Axis, Layer, Mark, Plot};
pub use table::{Cell, Table};
pub use values::Values;
pub use working::{Role, Step, Working};

use crate::formula::Notation;
use crate::message::Text;
use crate::trace::Doubt;

/// A result as people read it, and the same figures by name for programs.
#[derive(Debug, Clone)]
pub struct Sheet {
    pub title: Text,
    pub parts: Vec<Part>,
    /// The top level of the JSON output.
    pub data: Map<String, Value>,
    /// Each also stands among the parts, as a warning.
    pub doubts: Vec<Doubt>,
    /// Only its figures will be used, so costly pictures may be left out.
    pub is_unseen: bool,
}

#[derive(Debug, Clone)]
pub enum Part {
    /// Makes the sheet a report to hand in: it prints with a title page and numbered parts.
    Cover(Box<Cover>),
    Heading(Text),
    Subheading(Text),
    Paragraph(Text),
    List(Vec<Text>),
    /// A user's own words, with their line breaks.
    Quotation(String),
    /// A control question, and the student's answer if there is one.
    Question(Text, String),
    Notice(Tone, Text),
    /// A note on a source's misprint. A student's report leaves it out.
    Erratum(Text),
    /// Labelled values, one to a line.
    Facts(Vec<(Text, Text)>),
    Step(Step),
    /// A label, and the two sides of an equation that was found rather than worked out.
    Law(Text, [Notation; 2]),
    Table(Table),
    Plot(Plot),
    Drawing(Drawing),
    Picture(Picture),
    Verdict {
        tone: Tone,
        headline: Text,
        advice: Vec<Text>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Neutral,
    Good,
    Warning,
    Bad,
}

impl Sheet {
    pub fn new(title: impl Into<Text>) -> Self {
        Self {
            title: title.into(),
            parts: Vec::new(),
            data: Map::new(),
            doubts: Vec::new(),
            is_unseen: false,
        }
    }

    /// Names a figure for JSON. A number that is not finite becomes `null`.
    pub fn set(&mut self, key: &str, value: impl Serialize) {
        let value = serde_json::to_value(value).unwrap_or(Value::Null);
        self.data.insert(key.to_owned(), value);
    }

    /// A number that was [`set`](Self::set).
    pub fn number(&self, key: &str) -> Option<f64> {
        self.data.get(key)?.as_f64()
    }

    pub fn cover(&self) -> Option<&Cover> {
        self.parts.iter().find_map(|part| match part {
            Part::Cover(cover) => Some(&**cover),
            _ => None,
        })
    }

    pub fn heading(&mut self, text: Text) {
        self.parts.push(Part::Heading(text));
    }

    pub fn subheading(&mut self, text: Text) {
        self.parts.push(Part::Subheading(text));
    }

    pub fn paragraph(&mut self, text: Text) {
        self.parts.push(Part::Paragraph(text));
    }

    pub fn note(&mut self, text: Text) {
        self.parts.push(Part::Notice(Tone::Neutral, text));
    }

    pub fn erratum(&mut self, text: Text) {
        self.parts.push(Part::Erratum(text));
    }

    pub fn warn(&mut self, text: Text) {
        self.parts.push(Part::Notice(Tone::Warning, text));
    }

    pub fn doubt(&mut self, doubt: Doubt) {
        self.warn(doubt.message.clone());
        self.doubts.push(doubt);
    }

    /// Adds a labelled value; neighbours form one list.
    pub fn fact(&mut self, label: impl Into<Text>, value: impl Into<Text>) {
        let fact = (label.into(), value.into());
        match self.parts.last_mut() {
            Some(Part::Facts(facts)) => facts.push(fact),
            _ => self.parts.push(Part::Facts(vec![fact])),
        }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.parts.iter().filter_map(|part| match part {
            Part::Step(step) => Some(step),
            _ => None,
        })
    }

    /// The step that shows the figure `key`. Those of an included sheet show none of this one's.
    pub fn step(&self, key: &str) -> Option<&Step> {
        self.steps().find(|step| step.key.as_deref() == Some(key))
    }

    pub fn table(&mut self, table: impl Into<Table>) {
        self.parts.push(Part::Table(table.into()));
    }

    pub fn table_unless_empty(&mut self, table: impl Into<Table>) {
        let table = Some(table.into()).filter(|table| !table.rows.is_empty());
        self.parts.extend(table.map(Part::Table));
    }

    pub fn table_or(&mut self, table: impl Into<Table>, if_empty: Text) {
        match table.into() {
            table if table.rows.is_empty() => self.paragraph(if_empty),
            table => self.table(table),
        }
    }

    pub fn plot(&mut self, plot: Plot) {
        self.parts.push(Part::Plot(plot));
    }

    pub fn drawing(&mut self, drawing: Drawing) {
        self.parts.push(Part::Drawing(drawing));
    }

    pub fn pass(&mut self, headline: Text) {
        self.verdict(Tone::Good, headline, Vec::new());
    }

    pub fn fail(&mut self, headline: Text, advice: impl IntoIterator<Item = Text>) {
        self.verdict(Tone::Bad, headline, Vec::from_iter(advice));
    }

    pub fn verdict(&mut self, tone: Tone, headline: Text, advice: Vec<Text>) {
        self.parts.push(Part::Verdict {
            tone,
            headline,
            advice,
        });
    }

    /// Adds another sheet's parts, without its title, its figures, or a remark already made.
    pub fn include(&mut self, other: Self) {
        self.include_at(None, other);
    }

    /// The same, where this sheet has the other's figures at `path`, so that its steps keep their keys.
    pub fn include_at(&mut self, path: Option<&str>, other: Self) {
        self.doubts.extend(other.doubts);
        for mut part in other.parts {
            if let Part::Step(step) = &mut part {
                step.key = (path.zip(step.key.take())).map(|(path, key)| format!("{path}.{key}"));
            }
            let is_same_remark = |known: &Part| matches!((known, &part), (Part::Notice(Tone::Neutral, a), Part::Notice(Tone::Neutral, b)) | (Part::Erratum(a), Part::Erratum(b)) if a == b);
            if !self.parts.iter().any(is_same_remark) {
                self.parts.push(part);
            }
        }
    }

    /// The same, as the contents of the last heading.
    pub fn include_under(&mut self, mut other: Self) {
        for part in &mut other.parts {
            if let Part::Heading(text) = part {
                *part = Part::Subheading(text.clone());
            }
        }
        self.include(other);
    }

    /// The working alone, without the pictures and explanations that would recur with each use.
    pub fn in_brief(mut self) -> Self {
        self.parts
            .retain(|part| !matches!(part, Part::Plot(_) | Part::Drawing(_) | Part::Paragraph(_)));
        self
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Text> {
        self.parts.iter().filter_map(|part| match part {
            Part::Notice(Tone::Warning | Tone::Bad, text) => Some(text),
            _ => None,
        })
    }
}
