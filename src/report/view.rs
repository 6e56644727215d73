//! A sheet in one language, as the templates of HTML and of Word take it.

use std::sync::LazyLock;

use minijinja::Environment;
use minijinja::value::Serde;
use serde::Serialize;

use super::notation::{Level, Piece, pieces};
use super::paper::{Columns, Mention, TitlePage};
use crate::formula::Notation;
use crate::message::{Lang, Result, Text};
use crate::resources;
use crate::sheet::{Cell, Part, Sheet, Table, Tone};

/// What fits between the margins at 14 points, in half-widths of a digit.
const WIDEST_EQUATION: usize = 118;

static TEMPLATES: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut templates = Environment::new();
    templates
        .set_loader(|name| Ok(resources::get(&format!("assets/report/{name}")).map(str::to_owned)));
    templates.add_function("t", |key: String, lang: &str| {
        Text::keyed(key).render(Lang::from_tag(lang).unwrap_or(Lang::En))
    });
    templates
});

/// Fills a template of `assets/report`. Characters that XML forbids become spaces.
pub fn render(template: &str, context: &impl Serialize) -> Result<String> {
    let rendered = TEMPLATES
        .get_template(template)
        .and_then(|template| template.render(Serde(context)))
        .map_err(|cause| fault!("report.cannot_render", cause = cause.to_string()))?;
    let is_forbidden =
        |sign: char| sign.is_control() && sign != '\n' || matches!(sign, '\u{fffe}' | '\u{ffff}');
    Ok(rendered.replace(is_forbidden, " "))
}

/// What each output writes in its own markup, already escaped.
pub trait Medium {
    fn math(&self, line: &Notation, lang: Lang) -> String;
    /// Whether it breaks an equation itself, between pieces, and sets the result apart.
    fn is_fluid(&self) -> bool {
        false
    }
    fn picture(&mut self, part: &Part, caption: &str, lang: Lang) -> Result<String>;
}

#[derive(Serialize)]
pub struct SheetView {
    lang: Lang,
    title: String,
    made_by: String,
    cover: Option<TitlePage>,
    parts: Vec<PartView>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum PartView {
    Heading {
        text: Rich,
    },
    Subheading {
        text: Rich,
    },
    Paragraph {
        text: Rich,
    },
    List {
        entries: Vec<Rich>,
    },
    /// The sentence that refers to a section's tables and figures.
    Reference {
        mentions: Vec<Mention>,
    },
    Quotation {
        lines: Vec<String>,
    },
    Question {
        number: usize,
        text: Rich,
        lines: Vec<String>,
    },
    Notice {
        tone: Tone,
        text: Rich,
    },
    Facts {
        facts: Vec<[Rich; 2]>,
    },
    Step {
        label: Rich,
        math: Vec<String>,
        outcome: Rich,
    },
    Table(TableView),
    /// One, or on paper two small ones side by side.
    Figures {
        figures: Vec<FigureView>,
    },
    Verdict {
        tone: Tone,
        text: Rich,
        advice: Vec<Rich>,
    },
}

#[derive(Serialize)]
pub struct TableView {
    pub number: Option<usize>,
    pub caption: Rich,
    pub columns: Option<Columns>,
    pub numeric: Vec<bool>,
    headings: Vec<Rich>,
    rows: Vec<Vec<Rich>>,
}

#[derive(Serialize)]
pub struct FigureView {
    pub number: Option<usize>,
    pub caption: Rich,
    pub small: bool,
    legend: Rich,
    markup: String,
}

/// Most text has no subscripts, and a long table renders several times faster for knowing it.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Rich {
    Plain(String),
    Scripted(Vec<Piece>),
}

impl Rich {
    pub fn of(text: &Text, lang: Lang) -> Self {
        let pieces = pieces(text, lang);
        match pieces.iter().all(|piece| piece.level == Level::Base) {
            true => Self::Plain(pieces.into_iter().map(|piece| piece.text).collect()),
            false => Self::Scripted(pieces),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Plain(text) if text.is_empty())
    }
}

impl SheetView {
    pub fn new(sheet: &Sheet, lang: Lang, parts: Vec<PartView>) -> Self {
        Self {
            lang,
            title: sheet.title.render(lang),
            made_by: text!("report.made_by", version = env!("CARGO_PKG_VERSION")).render(lang),
            cover: sheet.cover().map(|cover| TitlePage::new(cover, lang)),
            parts,
        }
    }
}

/// A user's words as paragraphs, without the blank lines between them.
pub fn lines_of(words: &str) -> Vec<String> {
    let lines = words.split(['\n', '\r']).map(str::trim_end);
    lines
        .filter(|line| !line.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Takes a sheet's parts in their order.
pub struct Viewer<'a> {
    lang: Lang,
    medium: &'a mut dyn Medium,
    questions: usize,
}

impl<'a> Viewer<'a> {
    pub fn new(lang: Lang, medium: &'a mut dyn Medium) -> Self {
        Self {
            lang,
            medium,
            questions: 0,
        }
    }

    pub fn part(&mut self, part: &Part) -> Result<PartView> {
        let lang = self.lang;
        let rich = |text: &Text| Rich::of(text, lang);
        let listed = |facts: &[(Text, Text)]| PartView::Facts {
            facts: (facts
                .iter()
                .map(|(label, value)| [rich(label), rich(value)]))
            .collect(),
        };
        Ok(match part {
            Part::Heading(text) => PartView::Heading { text: rich(text) },
            Part::Subheading(text) => PartView::Subheading { text: rich(text) },
            Part::Paragraph(text) => PartView::Paragraph { text: rich(text) },
            Part::List(items) => PartView::List {
                entries: items.iter().map(rich).collect(),
            },
            Part::Quotation(words) => PartView::Quotation {
                lines: lines_of(words),
            },
            Part::Question(text, reply) => {
                self.questions += 1;
                PartView::Question {
                    number: self.questions,
                    text: rich(text),
                    lines: lines_of(reply),
                }
            }
            Part::Notice(tone, text) => PartView::Notice {
                tone: *tone,
                text: rich(text),
            },
            Part::Erratum(text) => PartView::Notice {
                tone: Tone::Neutral,
                text: rich(text),
            },
            Part::Cover(cover) => listed(&cover.facts()),
            Part::Facts(facts) => listed(facts),
            Part::Step(step) if self.medium.is_fluid() => {
                let pieces = Notation::pieces(step.sides(), WIDEST_EQUATION);
                self.equation(&step.label, &pieces, &step.outcome())
            }
            Part::Step(step) => {
                let sides = [step.sides(), vec![Notation::Word(step.outcome())]].concat();
                let lines = Notation::lines(sides, WIDEST_EQUATION);
                self.equation(&step.label, &lines, &Text::empty())
            }
            Part::Law(label, sides) => {
                let lines = Notation::lines(sides.to_vec(), WIDEST_EQUATION);
                self.equation(label, &lines, &Text::empty())
            }
            Part::Table(table) => PartView::Table(TableView::new(table, lang)),
            Part::Plot(plot) => self.figure(part, &plot.caption, &[])?,
            Part::Drawing(drawing) => self.figure(part, &drawing.caption, &drawing.legend)?,
            Part::Picture(picture) => self.figure(part, &picture.caption, &[])?,
            Part::Verdict {
                tone,
                headline,
                advice,
            } => PartView::Verdict {
                tone: *tone,
                text: rich(headline),
                advice: advice.iter().map(rich).collect(),
            },
        })
    }

    fn equation(&self, label: &Text, math: &[Notation], outcome: &Text) -> PartView {
        PartView::Step {
            label: Rich::of(label, self.lang),
            math: (math.iter().map(|it| self.medium.math(it, self.lang))).collect(),
            outcome: Rich::of(outcome, self.lang),
        }
    }

    fn figure(&mut self, part: &Part, caption: &Text, legend: &[Text]) -> Result<PartView> {
        let lang = self.lang;
        let entries = (legend.iter().zip(1usize..))
            .map(|(name, number)| Text::from(number).then("\u{a0}—\u{a0}").then(name));
        let figure = FigureView {
            number: None,
            caption: Rich::of(caption, lang),
            small: matches!(part, Part::Plot(plot) if plot.small),
            legend: Rich::of(&Text::join(entries, "; "), lang),
            markup: self.medium.picture(part, &caption.render(lang), lang)?,
        };
        Ok(PartView::Figures {
            figures: vec![figure],
        })
    }
}

impl TableView {
    pub fn new(table: &Table, lang: Lang) -> Self {
        let rich = |text: &Text| Rich::of(text, lang);
        let cell = |cell: Option<&Cell>| match cell {
            Some(Cell::Text(text)) => rich(text),
            other => rich(&other.map_or(Text::empty(), Cell::text)),
        };
        let columns = || 0..table.headings.len();
        let whole_row = |row: &Vec<Cell>| columns().map(|at| cell(row.get(at))).collect();
        Self {
            number: None,
            caption: rich(&table.caption),
            columns: None,
            numeric: columns().map(|column| table.is_numeric(column)).collect(),
            headings: table.headings.iter().map(rich).collect(),
            rows: table.rows.iter().map(whole_row).collect(),
        }
    }
}
