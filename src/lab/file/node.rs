//! A lab file's values, each with its name and line, so that a fault can say where it is.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::spelling::unknown;
use crate::message::{Error, Result, Text};
use crate::quantity::parse_number;
use crate::trace::{Quotes, mend_toml, parse_toml};

const LONGEST_TEXT: usize = 4000;

pub struct Node {
    /// Its key; a list's items have the list's.
    pub name: String,
    pub line: usize,
    value: Value,
}

enum Value {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
    Other,
}

pub fn at_line(line: usize, name: &str, cause: impl Into<Text>) -> Error {
    fault!("lab.file.at", line, name, cause)
}

impl Node {
    pub fn parse(text: &str) -> Result<Self> {
        let text = mend_toml(text, Quotes::Typographic);
        let table = DeTable::parse(&text).map_err(|cause| {
            let plain = || fault!("document.syntax", detail = cause.message());
            parse_toml(&text).err().unwrap_or_else(plain)
        })?;
        let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let whole = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        Ok(Self::new("", 0, &whole, &ends))
    }

    fn new(name: &str, offset: usize, value: &Spanned<DeValue<'_>>, ends: &[usize]) -> Self {
        let value = match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(whole) => i64::from_str_radix(whole.as_str(), whole.radix())
                .map_or(Value::Other, |whole| Value::Number(whole as f64)),
            DeValue::Float(real) => parse_number(real.as_str()).map_or(Value::Other, Value::Number),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(_) => Value::Other,
            DeValue::Array(items) => {
                let item = |item: &Spanned<_>| Self::new(name, item.span().start, item, ends);
                Value::List(items.iter().map(item).collect())
            }
            DeValue::Table(fields) => Value::Table(
                (fields.iter())
                    .map(|(key, field)| Self::new(key.get_ref(), key.span().start, field, ends))
                    .collect(),
            ),
        };
        Self {
            name: name.to_owned(),
            line: ends.partition_point(|end| *end < offset) + 1,
            value,
        }
    }

    pub fn fault(&self, cause: impl Into<Text>) -> Error {
        at_line(self.line, &self.name, cause)
    }

    /// In a key, a unit or a formula, a question mark was once another sign.
    pub fn misspelt(&self, cause: Text) -> Text {
        match self.string().is_ok_and(|typed| typed.contains('?')) {
            true => cause.then("; ").then(text!("lab.file.lost_letters")),
            false => cause,
        }
    }

    pub fn fields(&self) -> Result<&[Node]> {
        match &self.value {
            Value::Table(fields) => Ok(fields),
            _ => Err(self.fault(text!("lab.file.not_section", name = &self.name))),
        }
    }

    /// Refuses any other key, so that a misspelt one is never ignored.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        let is_stray = |field: &&Node| !keys.contains(&&*field.name);
        match self.fields()?.iter().find(is_stray) {
            None => Ok(()),
            Some(stray) if super::reading::HEAD.contains(&&*stray.name) => {
                Err(stray.fault(text!("lab.file.belongs_at_top")))
            }
            Some(stray) => Err(stray.fault(unknown(text!("lab.file.no_key"), &stray.name, keys))),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.fields().ok()?.iter().find(|field| field.name == key)
    }

    pub fn need(&self, key: &str) -> Result<&Node> {
        let missing = || match self.name.as_str() {
            "" => at_line(1, key, text!("lab.file.missing_at_top", key)),
            _ => self.fault(text!("lab.file.missing", key)),
        };
        self.get(key).ok_or_else(missing)
    }

    pub fn optional<T>(&self, key: &str, read: impl Fn(&Node) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The items under `key`. One alone needs no brackets.
    pub fn list(&self, key: &str, most: usize) -> Result<&[Node]> {
        let items = self.get(key).map_or(&[][..], |node| match &node.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(node),
        });
        match items.get(most) {
            Some(extra) => Err(extra.fault(text!("lab.file.too_many", most))),
            None => Ok(items),
        }
    }

    pub fn string(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text.trim()),
            _ => Err(self.fault(text!("document.unquoted"))),
        }
    }

    /// A formula may be a bare number.
    pub fn formula(&self) -> Result<String> {
        match self.value {
            Value::Number(number) => Ok(number.to_string()),
            _ => self.string().map(str::to_owned),
        }
    }

    pub fn number(&self) -> Result<f64> {
        match &self.value {
            Value::Number(number) => Ok(*number),
            Value::Text(typed) => {
                parse_number(typed).ok_or_else(|| self.fault(text!("form.not_number", typed)))
            }
            _ => Err(self.fault(text!("lab.file.not_number"))),
        }
    }

    pub fn positive(&self) -> Result<f64> {
        match self.number()? {
            value if value > 0.0 => Ok(value),
            value => Err(self.fault(text!("form.not_above", limit = 0, value))),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.fault(text!("lab.file.not_flag"))),
        }
    }

    /// Which of `options` it is; `missing` is the message that there is no such `{name}`.
    pub fn one_of(&self, missing: &'static str, options: &[&str]) -> Result<usize> {
        let typed = self.string()?;
        let found = options.iter().position(|option| *option == typed);
        found.ok_or_else(|| {
            self.fault(unknown(
                Text::keyed(missing).with("name", typed),
                typed,
                options,
            ))
        })
    }

    /// Words in one line, for both languages or for each.
    pub fn text(&self) -> Result<Text> {
        self.worded(" ")
    }

    /// The items under `key`, each a text or several lines of it, an item to a line.
    pub fn lines(&self, key: &str) -> Result<Option<Text>> {
        let items = self.list(key, 50)?.iter().map(|item| item.worded("\n"));
        let items = items.collect::<Result<Vec<_>>>()?;
        Ok((!items.is_empty()).then(|| Text::join(items, "\n")))
    }

    fn worded(&self, between_lines: &str) -> Result<Text> {
        let words = |node: &Node| {
            let tidy = |line: &str| line.replace(char::is_control, " ").trim().to_owned();
            let mut lines: Vec<_> = node.string()?.lines().map(tidy).collect();
            lines.retain(|line| !line.is_empty());
            match lines.join(between_lines) {
                long if long.chars().count() > LONGEST_TEXT => {
                    Err(node.fault(text!("lab.too_long", longest = LONGEST_TEXT)))
                }
                words => Ok(words),
            }
        };
        if !matches!(self.value, Value::Table(_)) {
            return words(self).map(Text::from);
        }
        self.allow(&["ru", "en"])?;
        let given =
            |key| (self.optional(key, words)).map(|words| words.filter(|it| !it.is_empty()));
        let (en, ru) = (given("en")?, given("ru")?);
        Ok(match (en, ru) {
            (Some(en), Some(ru)) => Text::in_both(en, ru),
            (en, ru) => en.or(ru).unwrap_or_default().into(),
        })
    }
}
