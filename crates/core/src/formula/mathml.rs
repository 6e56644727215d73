//! A formula as MathML Core, which browsers set without a script.

use super::{Notation, subscript};
use crate::message::{Lang, Text};

impl Notation {
    /// One `<math>` element, already escaped.
    pub fn mathml(&self, lang: Lang) -> String {
        format!("<math displaystyle=\"true\">{}</math>", self.markup(lang))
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
                spaced @ (" + " | " − " | " = " | " × ") => {
                    format!("<mo form=\"infix\">{}</mo>", spaced.trim())
                }
                "·" => "<mo lspace=\"0.1em\" rspace=\"0.1em\">·</mo>".to_owned(),
                bracket @ ("(" | ")" | "/" | "√") => {
                    format!("<mo stretchy=\"false\">{bracket}</mo>")
                }
                other => format!("<mo>{}</mo>", other.trim()),
            },
            Self::Symbol(symbol) => match symbol.split_once('_') {
                Some((base, index)) => {
                    let (base, index) = (escaped(base), words(&subscript(index)));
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

pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
