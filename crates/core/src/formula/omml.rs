//! A formula as Office Math (ECMA-376, part 1, 22.1), which Word edits as its own equation.

use super::mathml::escaped;
use super::{Notation, subscript};
use crate::message::Lang;

impl Notation {
    /// One `<m:oMath>` element, already escaped.
    pub fn omml(&self, lang: Lang) -> String {
        let items = match self {
            Self::Row(items) => &items[..],
            whole => std::slice::from_ref(whole),
        };
        let markup = items.iter().enumerate().map(|(at, item)| match item {
            // LibreOffice marks an operator that lacks an operand as an error.
            Self::Sign(sign) if at == 0 || at + 1 == items.len() => upright(&sign.render(lang)),
            _ => item.office_markup(lang),
        });
        element("oMath", &markup.collect::<String>())
    }

    fn office_markup(&self, lang: Lang) -> String {
        let of = |name: &str, part: &Self| element(name, &part.office_markup(lang));
        match self {
            Self::Number(number) => match number.render(lang) {
                plain
                    if plain
                        .chars()
                        .all(|sign| sign.is_ascii_digit() || ".,".contains(sign)) =>
                {
                    mathematical(&plain)
                }
                other => upright(&other),
            },
            Self::Word(word) => match word.render(lang).as_str() {
                pi @ "π" => mathematical(pi),
                other => upright(other),
            },
            Self::Sign(sign) => match sign.render(lang).as_str() {
                "·" | " · " => mathematical("⋅"),
                operator @ (" + " | " − " | " = " | " × " | "−") => {
                    mathematical(operator.trim())
                }
                other => upright(other),
            },
            Self::Symbol(symbol) => match symbol.split_once('_') {
                Some((base, index)) => {
                    let index = element("sub", &upright(&subscript(index).render(lang)));
                    element("sSub", &(element("e", &variable(base)) + &index))
                }
                None => variable(symbol),
            },
            Self::Row(items) => items.iter().map(|item| item.office_markup(lang)).collect(),
            Self::Brackets(inner) => element("d", &of("e", inner)),
            Self::Fraction(above, below) => {
                element("f", &(of("num", above.bare()) + &of("den", below.bare())))
            }
            Self::Root(inner) => {
                let square = "<m:radPr><m:degHide m:val=\"1\"/></m:radPr><m:deg/>";
                element("rad", &format!("{square}{}", of("e", inner)))
            }
            Self::Power(base, exponent) => {
                element("sSup", &(of("e", base) + &of("sup", exponent.bare())))
            }
            Self::WholePower(base, power) => {
                let power = mathematical(&power.to_string().replace('-', "−"));
                element("sSup", &(of("e", base) + &element("sup", &power)))
            }
        }
    }
}

fn element(name: &str, contents: &str) -> String {
    format!("<m:{name}>{contents}</m:{name}>")
}

/// A longer name goes as slanted text: LibreOffice would take `in` or `size` for a command.
fn variable(name: &str) -> String {
    match name.chars().count() == 1 && name.chars().all(char::is_alphabetic) {
        true => mathematical(name),
        false => run("<m:rPr><m:nor/></m:rPr>", "<w:i/>", name),
    }
}

fn mathematical(text: &str) -> String {
    run("", "", text)
}

fn upright(text: &str) -> String {
    run("<m:rPr><m:nor/></m:rPr>", "", text)
}

fn run(as_math: &str, as_text: &str, text: &str) -> String {
    format!(
        "<m:r>{as_math}<w:rPr><w:rFonts w:ascii=\"Cambria Math\" w:hAnsi=\"Cambria Math\"/>{as_text}</w:rPr>\
         <m:t xml:space=\"preserve\">{}</m:t></m:r>",
        escaped(text)
    )
}
