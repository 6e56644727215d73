//! Subscripts and superscripts in symbols and formulas.

use serde::Serialize;

use crate::formula::subscript;
use crate::message::{Lang, Text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Base,
    Sub,
    Sup,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Piece {
    pub text: String,
    pub level: Level,
}

/// A text with `_x` lowered and `^x` or `^(x)` raised, wherever it holds notation.
pub fn pieces(text: &Text, lang: Lang) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for run in text.runs(lang) {
        let mut rest = run.text.as_str();
        while let Some(marker) = rest.find(['_', '^']).filter(|_| run.notation) {
            let level = if rest[marker..].starts_with('_') {
                Level::Sub
            } else {
                Level::Sup
            };
            let (script, after) = split_script(&rest[marker + 1..], level);
            pieces.push(Piece {
                text: rest[..marker].to_owned(),
                level: Level::Base,
            });
            pieces.push(Piece {
                text: match level {
                    Level::Sub => subscript(script).render(lang),
                    _ => script.to_owned(),
                },
                level,
            });
            rest = after;
        }
        pieces.push(Piece {
            text: rest.to_owned(),
            level: Level::Base,
        });
    }
    pieces.retain(|piece| !piece.text.is_empty());
    pieces
}

/// The subscript or superscript that `text` starts with, and what follows it.
fn split_script(text: &str, level: Level) -> (&str, &str) {
    if let Some(inner) = text.strip_prefix('(') {
        let mut depth = 1;
        let closing = inner.find(|sign| {
            depth += i32::from(sign == '(') - i32::from(sign == ')');
            depth == 0
        });
        return closing.map_or((inner, ""), |closing| {
            (&inner[..closing], &inner[closing + 1..])
        });
    }
    let ends_script = |&(at, sign): &(usize, char)| {
        let before_digit =
            text[at + sign.len_utf8()..].starts_with(|next: char| next.is_ascii_digit());
        let belongs = match sign {
            '.' | ',' => level == Level::Sup && before_digit,
            '−' | '-' => level == Level::Sup && at == 0,
            '⅓' | '⅔' | '½' => true,
            _ => sign.is_alphabetic() || sign.is_ascii_digit(),
        };
        !belongs
    };
    text.split_at(
        text.char_indices()
            .find(ends_script)
            .map_or(text.len(), |(at, _)| at),
    )
}

/// For pictures, which have one baseline: digits are lowered by their own characters.
pub fn flattened(text: &Text, lang: Lang) -> String {
    let lowered = |sign: char| {
        sign.to_digit(10)
            .and_then(|digit| char::from_u32('₀' as u32 + digit))
            .unwrap_or(sign)
    };
    let flat = pieces(text, lang)
        .into_iter()
        .map(|piece| match piece.level {
            Level::Base => piece.text.replace(char::is_control, " "),
            Level::Sub => piece.text.chars().map(lowered).collect(),
            Level::Sup => format!("^{}", piece.text),
        });
    flat.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(text: Text) -> String {
        let marked = pieces(&text, Lang::En)
            .into_iter()
            .map(|piece| match piece.level {
                Level::Base => piece.text,
                Level::Sub => format!("[{}]", piece.text),
                Level::Sup => format!("<{}>", piece.text),
            });
        marked.collect()
    }

    #[test]
    fn scripts_end_where_a_reader_expects() {
        let formula = "K_Mp·D^1,4·L_i³ + x^(a·(b + 1)), y^−0.5, z_0.";
        assert_eq!(
            marked(Text::Symbol(formula.into())),
            "K[Mp]·D<1,4>·L[i]³ + x<a·(b + 1)>, y<−0.5>, z[0]."
        );
    }

    #[test]
    fn a_users_underscores_are_left_alone() {
        assert_eq!(marked("f_cal^2".into()), "f_cal^2");
    }
}
