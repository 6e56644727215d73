//! Text that can be rendered in either language.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Digits, catalogue};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lang {
    En,
    Ru,
}

impl Lang {
    /// The language of a tag such as `ru`, `ru-RU` or `en_GB.UTF-8`, if it is one of ours.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let primary = tag.trim().split(['-', '_', '.', ';']).next()?;
        [Self::En, Self::Ru]
            .into_iter()
            .find(|lang| primary.eq_ignore_ascii_case(lang.tag()))
    }

    pub fn tag(self) -> &'static str {
        match self {
            Self::En => "en",
            Self::Ru => "ru",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Text {
    /// Shown as it stands, as a user's own words must be.
    Plain(String),
    /// A symbol such as `K_Mp`, whose subscript is lowered where the output allows it.
    Symbol(String),
    /// Takes a decimal comma in Russian.
    Number(f64, Digits),
    /// An English and a Russian spelling that live in a table of their own, as unit symbols do.
    Spelled(&'static str, &'static str),
    /// A user's words in both languages, or a message as it was worded when it was stored.
    Kept(Box<Wording>),
    Message {
        key: Cow<'static, str>,
        arguments: Vec<(&'static str, Text)>,
    },
    Sequence(Vec<Text>),
}

/// A text's stored form.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Wording {
    en: String,
    ru: String,
}

impl Text {
    /// With [`deserialize`](Self::deserialize), for `#[serde(with = "Text")]` in a stored format.
    pub fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [en, ru] = [Lang::En, Lang::Ru].map(|lang| self.render(lang));
        Wording { en, ru }.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::deserialize(deserializer).map(Self::Kept)
    }

    /// A message whose key is built at run time. Prefer `text!`, whose keys a test checks.
    pub fn keyed(key: impl Into<Cow<'static, str>>) -> Self {
        Self::Message {
            key: key.into(),
            arguments: Vec::new(),
        }
    }

    /// The message, if the catalogue has it.
    pub fn lookup(key: String) -> Option<Self> {
        catalogue::template(&key, Lang::En).map(|_| Self::keyed(key))
    }

    /// Fills the message's `{name}`.
    pub fn with(mut self, name: &'static str, value: impl Into<Text>) -> Self {
        if let Self::Message { arguments, .. } = &mut self {
            arguments.push((name, value.into()));
        }
        self
    }

    pub fn in_both(en: String, ru: String) -> Self {
        Self::Kept(Box::new(Wording { en, ru }))
    }

    pub fn empty() -> Self {
        Self::Plain(String::new())
    }

    pub fn significant(value: f64, digits: u8) -> Self {
        Self::Number(value, Digits::Significant(digits))
    }

    pub fn fixed(value: f64, decimals: i32) -> Self {
        Self::Number(value, Digits::Decimals(decimals))
    }

    pub fn join<T: Into<Text>>(items: impl IntoIterator<Item = T>, separator: &str) -> Self {
        let mut parts = Vec::new();
        for item in items {
            if !parts.is_empty() {
                parts.push(separator.into());
            }
            parts.push(item.into());
        }
        Self::Sequence(parts)
    }

    /// This text followed directly by another.
    pub fn then(self, next: impl Into<Text>) -> Self {
        Self::Sequence(vec![self, next.into()])
    }

    /// Followed by a symbol, if there is one.
    pub fn with_symbol(self, symbol: &str) -> Self {
        match symbol {
            "" => self,
            _ => self.then(" ").then(Self::Symbol(symbol.to_owned())),
        }
    }

    pub fn render(&self, lang: Lang) -> String {
        self.runs(lang).into_iter().map(|run| run.text).collect()
    }

    /// The rendered text in pieces, for outputs that can set subscripts and superscripts.
    pub fn runs(&self, lang: Lang) -> Vec<Run> {
        let run = |text: &str, notation: bool| {
            let text = text.to_owned();
            vec![Run { text, notation }]
        };
        match self {
            Self::Plain(text) => run(text, false),
            Self::Symbol(symbol) => run(symbol, true),
            Self::Number(value, digits) => run(&digits.format(*value, lang), false),
            Self::Spelled(english, _) if lang == Lang::En => run(english, false),
            Self::Spelled(_, russian) => run(russian, false),
            Self::Kept(kept) if lang == Lang::En => run(&kept.en, false),
            Self::Kept(kept) => run(&kept.ru, false),
            Self::Sequence(parts) => parts.iter().flat_map(|part| part.runs(lang)).collect(),
            Self::Message { key, arguments } => match catalogue::template(key, lang) {
                Some(template) => fill(template, arguments, lang),
                None => run(&format!("⟦{key}⟧"), false),
            },
        }
    }

    /// Every message under `prefix`, for scripts that word things in the browser.
    pub fn templates(prefix: &str, lang: Lang) -> Vec<(&'static str, &'static str)> {
        catalogue::under(prefix, lang)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    pub text: String,
    /// `_` and `^` in it mark subscripts and superscripts. Never true of a user's text.
    pub notation: bool,
}

/// One pass over the template, so that braces in a user's own text are never expanded. Between
/// dollar signs a template holds notation: `$M_0$`.
fn fill(template: &str, arguments: &[(&'static str, Text)], lang: Lang) -> Vec<Run> {
    let mut runs = Vec::new();
    for (stretch, notation) in template.split('$').zip([false, true].into_iter().cycle()) {
        let literal = |text: String| Run { text, notation };
        let mut pieces = stretch.split('{');
        runs.extend(pieces.next().map(|text| literal(text.to_owned())));
        for piece in pieces {
            let (name, rest) = piece.split_once('}').unwrap_or_default();
            match arguments.iter().find(|(known, _)| *known == name) {
                Some((_, value)) if notation => runs.push(literal(value.render(lang) + rest)),
                Some((_, value)) => runs.extend(
                    value
                        .runs(lang)
                        .into_iter()
                        .chain([literal(rest.to_owned())]),
                ),
                None => runs.push(literal(format!("{{{piece}"))),
            }
        }
    }
    runs
}

impl From<f64> for Text {
    fn from(value: f64) -> Self {
        Self::Number(value, Digits::AtMost(6))
    }
}

impl From<bool> for Text {
    fn from(yes: bool) -> Self {
        if yes {
            text!("form.yes")
        } else {
            text!("form.no")
        }
    }
}

impl From<&Text> for Text {
    fn from(text: &Text) -> Self {
        text.clone()
    }
}

impl From<&std::path::Path> for Text {
    fn from(path: &std::path::Path) -> Self {
        Self::Plain(path.display().to_string())
    }
}

macro_rules! plain_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Text {
            fn from(value: $source) -> Self {
                Self::Plain(value.to_string())
            }
        }
    )*};
}
plain_from!(
    &str,
    String,
    &String,
    char,
    u8,
    u16,
    u32,
    u64,
    usize,
    i32,
    i64,
    std::io::Error
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_a_users_text_stay_text() {
        let arguments = [("a", "{b}".into()), ("b", 0.5.into())];
        let runs = fill("{a} $x^{b}$ {c}", &arguments, Lang::Ru);
        let whole: String = runs.iter().map(|run| run.text.as_str()).collect();
        assert_eq!(whole, "{b} x^0,5 {c}");
        assert!(runs.iter().all(|run| run.text != "{b}" || !run.notation));
    }

    #[test]
    fn language_tags_are_read_by_their_first_part() {
        assert_eq!(Lang::from_tag("ru_RU.UTF-8"), Some(Lang::Ru));
        assert_eq!(Lang::from_tag("EN-gb;q=0.8"), Some(Lang::En));
        assert_eq!(Lang::from_tag("rue"), None);
    }
}
