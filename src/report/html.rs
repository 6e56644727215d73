//! A sheet as HTML: a fragment for the page, or one self-contained file that prints on A4.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::view::{Medium, SheetView, Viewer, render};
use super::{paper, picture};
use crate::formula::Notation;
use crate::message::{Lang, Result};
use crate::sheet::{Part, Sheet};

/// The sheet's parts without its title, already escaped.
pub fn html_fragment(sheet: &Sheet, lang: Lang) -> Result<String> {
    render("sheet.html", &on_screen(sheet, lang)?)
}

/// A sheet that has a cover is laid out as its Word document is.
pub fn html(sheet: &Sheet, lang: Lang) -> Result<String> {
    match sheet.cover() {
        Some(_) => render(
            "paper.html",
            &paper::lay_out(sheet, lang, &mut Html::Paper)?,
        ),
        None => render("report.html", &on_screen(sheet, lang)?),
    }
}

fn on_screen(sheet: &Sheet, lang: Lang) -> Result<SheetView> {
    let mut medium = Html::Screen;
    let mut viewer = Viewer::new(lang, &mut medium);
    let parts = sheet.parts.iter().map(|part| viewer.part(part));
    Ok(SheetView::new(sheet, lang, parts.collect::<Result<_>>()?))
}

enum Html {
    Screen,
    Paper,
}

impl Medium for Html {
    fn math(&self, line: &Notation, lang: Lang) -> String {
        line.mathml(lang)
    }

    fn is_fluid(&self) -> bool {
        matches!(self, Self::Screen)
    }

    fn picture(&mut self, part: &Part, _: &str, lang: Lang) -> Result<String> {
        let Part::Picture(picture) = part else {
            return picture::svg(part, lang);
        };
        let (format, data) = (picture.format, BASE64_STANDARD.encode(&picture.bytes));
        Ok(format!(
            "<img alt=\"\" src=\"data:image/{format};base64,{data}\">"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::Text;
    use crate::sheet::{Axis, Mark, Plot, Table};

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
