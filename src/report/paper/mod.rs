//! A sheet laid out after ГОСТ 7.32: tables and figures are numbered, and the text refers to them.

mod columns;
mod title_page;

use std::ops::Range;

use serde::Serialize;

pub use columns::Columns;
pub use title_page::TitlePage;

use super::view::{FigureView, Medium, PartView, Rich, SheetView, TableView, Viewer};
use crate::message::{Lang, Result, Text};
use crate::sheet::{Cell, Part, Sheet, Table};

/// Fewer labelled values than this stay lines of the text.
const FEWEST_TABULATED: usize = 2;

/// Some words of a referring sentence, or the number of a table or figure.
#[derive(Serialize)]
pub struct Mention {
    text: String,
    /// `table` or `figure`, for a number.
    target: Option<&'static str>,
}

pub fn lay_out(sheet: &Sheet, lang: Lang, medium: &mut dyn Medium) -> Result<SheetView> {
    let mut paper = Paper {
        lang,
        viewer: Viewer::new(lang, medium),
        parts: Vec::new(),
        next_table: 1,
        next_figure: 1,
    };
    let is_heading = |part: &Part| matches!(part, Part::Heading(_) | Part::Subheading(_));
    let mut chapter = &sheet.title;
    for section in sheet.parts.chunk_by(|_, next| !is_heading(next)) {
        if let Some(Part::Heading(text)) = section.first() {
            chapter = text;
        }
        paper.section(section, chapter)?;
    }
    Ok(SheetView::new(sheet, lang, paper.parts))
}

struct Paper<'a> {
    lang: Lang,
    viewer: Viewer<'a>,
    parts: Vec<PartView>,
    next_table: usize,
    next_figure: usize,
}

impl Paper<'_> {
    /// A heading and what stands under it. The heading also names whatever has no caption.
    fn section(&mut self, parts: &[Part], chapter: &Text) -> Result<()> {
        let (heading, opening) = match parts {
            [Part::Subheading(_)] => return Ok(()),
            [Part::Heading(text) | Part::Subheading(text), ..] => (text, 1),
            _ => (chapter, 0),
        };
        // Several results under one heading are set alike, as lines.
        let lists = parts.iter().filter(|part| matches!(part, Part::Facts(_)));
        let has_verdict = parts
            .iter()
            .any(|part| matches!(part, Part::Verdict { .. }));
        let tabulated_at = (lists.count() == 1 || !has_verdict).then_some(opening);
        let first = (self.next_table, self.next_figure);
        let mut first_numbered = None;
        for (index, part) in parts.iter().enumerate() {
            let place = self.parts.len();
            match part {
                Part::Cover(_) => {}
                Part::Table(table) => self.table(table, heading),
                Part::Facts(facts)
                    if Some(index) == tabulated_at && facts.len() >= FEWEST_TABULATED =>
                {
                    self.table(&tabulated(facts), heading);
                }
                Part::Facts(facts) => facts.iter().for_each(|fact| self.fact(fact)),
                _ => match self.viewer.part(part)? {
                    PartView::Figures { figures } => {
                        (figures.into_iter()).for_each(|figure| self.figure(figure, heading));
                    }
                    other => self.parts.push(other),
                },
            }
            if first != (self.next_table, self.next_figure) {
                first_numbered.get_or_insert(place);
            }
        }
        if let Some(place) = first_numbered {
            let opening = (lead_in(heading).or_else(|| lead_in(chapter)))
                .unwrap_or_else(|| text!("report.shown.results"));
            let reference = self.reference(
                &opening,
                first.0..self.next_table,
                first.1..self.next_figure,
            );
            self.parts.insert(place, reference);
        }
        Ok(())
    }

    /// A dash beside a minus would mislead, so it serves only where the label has a colon already.
    fn fact(&mut self, (label, value): &(Text, Text)) {
        let has_colon = label.render(self.lang).contains(':');
        let line = label
            .clone()
            .then(if has_colon { "\u{a0}— " } else { ": " });
        let text = Rich::of(&line.then(value), self.lang);
        self.parts.push(PartView::Paragraph { text });
    }

    fn table(&mut self, table: &Table, heading: &Text) {
        if table.headings.is_empty() {
            return;
        }
        let mut view = TableView::new(table, self.lang);
        if view.caption.is_empty() {
            view.caption = Rich::of(heading, self.lang);
        }
        view.number = Some(self.next_table);
        view.numeric = columns::of_figures(table, self.lang);
        view.columns = Some(Columns::fitted(table, self.lang));
        self.next_table += 1;
        self.parts.push(PartView::Table(view));
    }

    fn figure(&mut self, mut figure: FigureView, heading: &Text) {
        if figure.caption.is_empty() {
            figure.caption = Rich::of(heading, self.lang);
        }
        figure.number = Some(self.next_figure);
        self.next_figure += 1;
        match self.parts.last_mut() {
            Some(PartView::Figures { figures })
                if figure.small && matches!(&figures[..], [lone] if lone.small) =>
            {
                figures.push(figure);
            }
            _ => self.parts.push(PartView::Figures {
                figures: vec![figure],
            }),
        }
    }

    /// «Результаты приведены в таблицах 3 и 4 и на рисунке 2.»
    fn reference(&self, opening: &Text, tables: Range<usize>, figures: Range<usize>) -> PartView {
        let words = |text: Text| Mention {
            text: text.render(self.lang),
            target: None,
        };
        let and = || Text::from(" ").then(text!("report.shown.and"));
        let mut mentions = vec![words(opening.clone())];
        for (target, numbers) in [("table", tables), ("figure", figures)] {
            let number = |number: usize| Mention {
                text: number.to_string(),
                target: Some(target),
            };
            let plural = match numbers.len() {
                0 => continue,
                1 => "",
                _ => "s",
            };
            let place = Text::keyed(format!("report.shown.in_{target}{plural}"));
            let joint = if mentions.len() > 1 {
                and()
            } else {
                Text::empty()
            };
            mentions.push(words(joint.then(" ").then(place).then("\u{a0}")));
            mentions.push(number(numbers.start));
            match numbers.len() {
                1 => continue,
                2 => mentions.push(words(and().then("\u{a0}"))),
                _ => mentions.push(words("–".into())),
            }
            mentions.push(number(numbers.end - 1));
        }
        mentions.push(words(".".into()));
        PartView::Reference { mentions }
    }
}

/// How the referring sentence begins under this heading, where the catalogue has words for it.
fn lead_in(heading: &Text) -> Option<Text> {
    match heading {
        Text::Message { key, .. } => {
            Text::lookup(format!("report.shown.under.{}", key.rsplit('.').next()?))
        }
        _ => None,
    }
}

fn tabulated(facts: &[(Text, Text)]) -> Table {
    let mut table = Table::new(Text::empty(), [text!("report.item"), text!("report.value")]);
    for (label, value) in facts {
        // As text, so that a bare number is aligned like the values that have units.
        table.row([label, value].map(|text| Cell::Text(text.clone())));
    }
    table
}
