//! A sheet as HTML: a fragment for the page, or one self-contained file that prints on A4.

use std::sync::LazyLock;

use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value, json};

use super::notation::pieces;
use super::picture;
use crate::message::{Lang, Result, Text};
use crate::sheet::{Cell, Part, Sheet, Table};

/// Styles everything inside `.sheet`.
pub const SHEET_CSS: &str = include_str!("../../assets/report/sheet.css");

static TEMPLATES: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut templates = Environment::new();
    templates.set_loader(|name| {
        Ok(match name {
            "sheet.html" => Some(include_str!("../../assets/report/sheet.html").to_owned()),
            "report.html" => Some(include_str!("../../assets/report/report.html").to_owned()),
            _ => None,
        })
    });
    templates
});

/// The sheet's parts without its title, already escaped.
pub fn html_fragment(sheet: &Sheet, lang: Lang) -> Result<String> {
    render("sheet.html", sheet, lang)
}

pub fn html(sheet: &Sheet, lang: Lang) -> Result<String> {
    render("report.html", sheet, lang)
}

fn render(template: &str, sheet: &Sheet, lang: Lang) -> Result<String> {
    let parts: Result<Vec<Value>> = sheet.parts.iter().map(|part| view(part, lang)).collect();
    let context = json!({
        "lang": lang,
        "title": sheet.title.render(lang),
        "style": SHEET_CSS,
        "parts": parts?,
        "made_by": text!("report.made_by", version = env!("CARGO_PKG_VERSION")).render(lang),
    });
    let rendered = TEMPLATES
        .get_template(template)
        .and_then(|template| template.render(Serde(context)));
    rendered.map_err(|cause| fault!("report.cannot_render", cause = cause.to_string()))
}

fn view(part: &Part, lang: Lang) -> Result<Value> {
    let rich = |text: &Text| pieces(text, lang);
    let figure = |caption: &Text, small: bool| {
        let svg = picture::svg(part, lang)?;
        Ok(json!({"kind": "figure", "caption": rich(caption), "small": small, "svg": svg}))
    };
    Ok(match part {
        Part::Heading(text) => json!({"kind": "heading", "text": rich(text)}),
        Part::Subheading(text) => json!({"kind": "subheading", "text": rich(text)}),
        Part::Paragraph(text) => json!({"kind": "paragraph", "text": rich(text)}),
        Part::Quotation(words) => json!({"kind": "quotation", "words": words}),
        Part::Notice(tone, text) => json!({"kind": "notice", "tone": tone, "text": rich(text)}),
        Part::Facts(facts) => {
            let facts: Vec<_> = facts
                .iter()
                .map(|(label, value)| [rich(label), rich(value)])
                .collect();
            json!({"kind": "facts", "facts": facts})
        }
        Part::Step(step) => {
            let sides = step.derivation().into_iter().map(|side| side.render(lang));
            let sides: Vec<_> = sides
                .filter(|side| !side.is_empty())
                .map(|side| rich(&Text::Symbol(side)))
                .collect();
            json!({"kind": "step", "label": rich(&step.label), "sides": sides, "outcome": rich(&step.outcome())})
        }
        Part::Table(table) => table_view(table, lang),
        Part::Plot(plot) => return figure(&plot.caption, plot.small),
        Part::Drawing(drawing) => return figure(&drawing.caption, false),
        Part::Verdict {
            tone,
            headline,
            advice,
        } => {
            let advice: Vec<_> = advice.iter().map(rich).collect();
            json!({"kind": "verdict", "tone": tone, "text": rich(headline), "advice": advice})
        }
    })
}

fn table_view(table: &Table, lang: Lang) -> Value {
    let cell = |column: usize, text: &Text| json!({"text": pieces(text, lang), "numeric": table.is_numeric(column)});
    let headings: Vec<_> = table
        .headings
        .iter()
        .enumerate()
        .map(|(column, text)| cell(column, text))
        .collect();
    let row = |cells: &Vec<Cell>| {
        cells
            .iter()
            .enumerate()
            .map(|(column, value)| cell(column, &value.text()))
            .collect()
    };
    let rows: Vec<Vec<Value>> = table.rows.iter().map(row).collect();
    json!({"kind": "table", "caption": pieces(&table.caption, lang), "headings": headings, "rows": rows})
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
