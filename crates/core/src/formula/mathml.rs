//! A formula as MathML Core, which browsers set without a script.

use super::Notation;
use crate::message::{Lang, Text};

impl Notation {
    /// One `<math>` element, already escaped.
    pub fn mathml(&self, lang: Lang) -> String {
        format!("<math displaystyle=\"true\">{}</math>", self.markup(lang))
    }

    /// One side of an equation and its `=`. A browser breaks no line inside `<math>`, so a sum comes
    /// addend by addend; as in Russian print, a broken line ends with its sign.
    pub fn until_equals(self) -> Vec<Self> {
        let mut items = match self {
            Self::Row(items) => items,
            whole => vec![whole],
        };
        items.push(Self::Sign(" = ".into()));
        let is_break =
            |item: &Self| matches!(item, Self::Sign(Text::Plain(sign)) if sign.starts_with(' '));
        let addends = items.split_inclusive(is_break);
        addends.map(|addend| Self::Row(addend.to_vec())).collect()
    }

    /// Roughly how wide it is set, in half-widths of a digit.
    pub fn width(&self) -> usize {
        match self {
            Self::Row(items) => items.iter().map(Self::width).sum(),
            Self::Brackets(inner) | Self::Root(inner) => inner.width() + 3,
            Self::Fraction(above, below) => above.bare().width().max(below.bare().width()),
            Self::Power(base, exponent) => base.width() + exponent.bare().width(),
            Self::WholePower(base, _) => base.width() + 2,
            _ => (self.text().render(Lang::En).chars())
                .map(|sign| if " ._".contains(sign) { 1 } else { 2 })
                .sum(),
        }
    }

    /// Without the brackets that a fraction's bar or a raised place makes needless.
    fn bare(&self) -> &Self {
        match self {
            Self::Brackets(inner) => inner,
            _ => self,
        }
    }

    fn is_tall(&self) -> bool {
        match self {
            Self::Fraction(..) => true,
            Self::Row(items) => items.iter().any(Self::is_tall),
            Self::Brackets(inner) | Self::Root(inner) => inner.is_tall(),
            Self::Power(base, _) | Self::WholePower(base, _) => base.is_tall(),
            _ => false,
        }
    }

    fn markup(&self, lang: Lang) -> String {
        let of = |part: &Self| part.markup(lang);
        let words = |text: &Text| escaped(&text.render(lang));
        match self {
            Self::Number(number) => format!("<mn>{}</mn>", words(number)),
            Self::Word(word) => format!("<mi mathvariant=\"normal\">{}</mi>", words(word)),
            Self::Sign(sign) => match words(sign).as_str() {
                spaced @ (" + " | " − " | " = ") => {
                    format!("<mo form=\"infix\">{}</mo>", spaced.trim())
                }
                "·" => "<mo lspace=\"0.1em\" rspace=\"0.1em\">·</mo>".to_owned(),
                other => format!("<mo>{}</mo>", other.trim()),
            },
            Self::Symbol(symbol) => match escaped(symbol).split_once('_') {
                Some((base, index)) => {
                    format!("<msub><mi>{base}</mi><mtext>{index}</mtext></msub>")
                }
                None => format!("<mi>{}</mi>", escaped(symbol)),
            },
            Self::Row(items) => {
                format!("<mrow>{}</mrow>", items.iter().map(of).collect::<String>())
            }
            Self::Brackets(inner) => {
                let open = format!("<mo stretchy=\"{}\">", inner.is_tall());
                format!("<mrow>{open}(</mo>{}{open})</mo></mrow>", of(inner))
            }
            Self::Fraction(above, below) => {
                format!("<mfrac>{}{}</mfrac>", of(above.bare()), of(below.bare()))
            }
            Self::Root(inner) => format!("<msqrt>{}</msqrt>", of(inner)),
            Self::Power(base, exponent) => {
                format!("<msup>{}{}</msup>", of(base), of(exponent.bare()))
            }
            Self::WholePower(base, power) => {
                format!(
                    "<msup>{}<mn>{}</mn></msup>",
                    of(base),
                    power.to_string().replace('-', "−")
                )
            }
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
