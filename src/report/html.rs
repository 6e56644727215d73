//! A sheet as HTML: a fragment for the page, or one self-contained file that prints on A4.

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::Environment;
use minijinja::value::Serde;
use serde::Serialize;

use super::notation::{Level, Piece, pieces};
use super::picture;
use crate::formula::Notation;
use crate::message::{Lang, Result, Text};
use crate::resources;
use crate::sheet::{Cell, Part, Sheet, Table, Tone};

/// What fits across a printed page, in half-widths of a digit.
const WIDEST_MATH: usize = 150;

static TEMPLATES: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut templates = Environment::new();
    templates
        .set_loader(|name| Ok(resources::get(&format!("assets/report/{name}")).map(str::to_owned)));
    templates
});

/// The sheet's parts without its title, already escaped.
pub fn html_fragment(sheet: &Sheet, lang: Lang) -> Result<String> {
    render("sheet.html", sheet, lang)
}

pub fn html(sheet: &Sheet, lang: Lang) -> Result<String> {
    render("report.html", sheet, lang)
}

#[derive(Serialize)]
struct SheetView<'a> {
    lang: Lang,
    title: String,
    style: &'static str,
    parts: Vec<PartView<'a>>,
    made_by: String,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum PartView<'a> {
    Heading {
        text: Rich,
    },
    Subheading {
        text: Rich,
    },
    Paragraph {
        text: Rich,
    },
    Quotation {
        words: &'a str,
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
        /// The pieces of MathML between which a line may break; none if one would not fit a line.
        math: Vec<String>,
        line: Rich,
        outcome: Rich,
    },
    Table {
        caption: Rich,
        numeric: Vec<bool>,
        headings: Vec<Rich>,
        rows: Vec<Vec<Rich>>,
    },
    Figure {
        caption: Rich,
        small: bool,
        svg: String,
    },
    Verdict {
        tone: Tone,
        text: Rich,
        advice: Vec<Rich>,
    },
}

/// Most text has no subscripts, and a long table renders several times faster for knowing it.
#[derive(Serialize)]
#[serde(untagged)]
enum Rich {
    Plain(String),
    Scripted(Vec<Piece>),
}

impl Rich {
    fn of(text: &Text, lang: Lang) -> Self {
        let pieces = pieces(text, lang);
        match pieces.iter().all(|piece| piece.level == Level::Base) {
            true => Self::Plain(pieces.into_iter().map(|piece| piece.text).collect()),
            false => Self::Scripted(pieces),
        }
    }
}

fn render(template: &str, sheet: &Sheet, lang: Lang) -> Result<String> {
    let parts = sheet.parts.iter().map(|part| view(part, lang));
    let context = SheetView {
        lang,
        title: sheet.title.render(lang),
        style: resources::get("assets/report/sheet.css").unwrap_or_default(),
        parts: parts.collect::<Result<_>>()?,
        made_by: text!("report.made_by", version = env!("CARGO_PKG_VERSION")).render(lang),
    };
    let rendered = TEMPLATES
        .get_template(template)
        .and_then(|template| template.render(Serde(context)));
    rendered.map_err(|cause| fault!("report.cannot_render", cause = cause.to_string()))
}

fn view(part: &Part, lang: Lang) -> Result<PartView<'_>> {
    let rich = |text: &Text| Rich::of(text, lang);
    let figure = |caption: &Text, small: bool| {
        Ok(PartView::Figure {
            caption: rich(caption),
            small,
            svg: picture::svg(part, lang)?,
        })
    };
    Ok(match part {
        Part::Heading(text) => PartView::Heading { text: rich(text) },
        Part::Subheading(text) => PartView::Subheading { text: rich(text) },
        Part::Paragraph(text) => PartView::Paragraph { text: rich(text) },
        Part::Quotation(words) => PartView::Quotation { words },
        Part::Notice(tone, text) => PartView::Notice {
            tone: *tone,
            text: rich(text),
        },
        Part::Erratum(text) => PartView::Notice {
            tone: Tone::Neutral,
            text: rich(text),
        },
        Part::Picture(picture) => PartView::Figure {
            caption: rich(&picture.caption),
            small: false,
            svg: format!(
                "<img alt=\"\" src=\"data:image/{};base64,{}\">",
                picture.format,
                BASE64_STANDARD.encode(&picture.bytes)
            ),
        },
        Part::Facts(facts) => {
            let facts = facts
                .iter()
                .map(|(label, value)| [rich(label), rich(value)]);
            PartView::Facts {
                facts: facts.collect(),
            }
        }
        Part::Step(step) => {
            let pieces: Vec<_> = step
                .sides()
                .into_iter()
                .flat_map(Notation::until_equals)
                .collect();
            let fits = pieces.iter().all(|piece| piece.width() <= WIDEST_MATH);
            let math = pieces.iter().filter(|_| fits).map(|it| it.mathml(lang));
            PartView::Step {
                label: rich(&step.label),
                math: math.collect(),
                line: rich(&Text::Symbol(step.derivation().render(lang))),
                outcome: rich(&step.outcome()),
            }
        }
        Part::Table(table) => table_view(table, lang),
        Part::Plot(plot) => return figure(&plot.caption, plot.small),
        Part::Drawing(drawing) => return figure(&drawing.caption, false),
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

fn table_view(table: &Table, lang: Lang) -> PartView<'_> {
    let rich = |text: &Text| Rich::of(text, lang);
    let cell = |cell: &Cell| match cell {
        Cell::Text(text) => rich(text),
        other => rich(&other.text()),
    };
    let columns = 0..table.headings.len();
    PartView::Table {
        caption: rich(&table.caption),
        numeric: columns.map(|column| table.is_numeric(column)).collect(),
        headings: table.headings.iter().map(rich).collect(),
        rows: (table.rows.iter().map(|row| row.iter().map(cell).collect())).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sheet::{Axis, Mark, Plot};

    #[test]
    fn a_users_text_stays_text_everywhere() {
        let hostile = || Text::from("<script>");
        let mut sheet = Sheet::new(hostile());
        sheet.fact(hostile(), hostile());
        sheet.parts.push(Part::Quotation("<script>".to_owned()));
        let mut table = Table::new(hostile(), [hostile()]);
        table.row([hostile().into()]);
        sheet.table(table);
        let mut plot = Plot::new(
            "p",
            hostile(),
            Axis::linear(hostile()),
            Axis::linear(hostile()),
        );
        plot.draw_labelled(Mark::Callout(1.0, 1.0, hostile()), 0, hostile());
        sheet.plot(plot);
        let page = html(&sheet, Lang::Ru).unwrap();
        assert!(!page.contains("<script"));
        assert_eq!(page.matches("&lt;script&gt;").count(), 13);
    }
}
