//! Inputs that have passed their form.

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

use super::{Form, Input, InputKind, Sheet, Table};
use crate::message::{Digits, Error, Result, Text};

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct Values {
    /// A blank item of a list stays as `null`, so that the later ones keep their numbers.
    fields: Map<String, Value>,
    /// About inputs outside their formula's range.
    #[serde(skip)]
    pub warnings: Vec<Text>,
}

impl Values {
    pub(super) fn new(fields: Map<String, Value>, warnings: Vec<Text>) -> Self {
        Self { fields, warnings }
    }

    /// Without the blank items of lists.
    pub fn json(&self) -> Value {
        without_blanks(self.json_as_typed())
    }

    /// With every item where it was typed, so that a path such as `segments.3.length_mm` means what
    /// it means to the user.
    pub fn json_as_typed(&self) -> Value {
        Value::Object(self.fields.clone())
    }

    /// Whether the value under `key` is this one. 3 and 3.0 are the same.
    pub fn holds(&self, key: &str, wanted: &Value) -> bool {
        let own = self.fields.get(key).unwrap_or(&Value::Null);
        own == wanted || (own.is_number() && own.as_f64() == wanted.as_f64())
    }

    /// Those of the values that another form takes.
    pub fn only(&self, form: &Form) -> Map<String, Value> {
        let mut fields = self.fields.clone();
        fields.retain(|key, _| form.inputs.iter().any(|input| input.key == *key));
        fields
    }

    /// One value in words, without its unit.
    pub fn worded(&self, input: &Input) -> Option<Text> {
        Some(worded(input, self.json().get(&*input.key)?))
    }

    /// All in one line, by their symbols: `D = 57 mm; H = 6 mm`.
    pub fn in_brief(&self, form: &Form) -> Text {
        let given = form.inputs.iter().filter_map(|input| {
            let value = input.unit().after(self.worded(input)?);
            Some(match (&*input.symbol, &input.kind) {
                ("", InputKind::Choice(_)) => value,
                ("", _) => input.label().then(": ").then(value),
                (symbol, _) => Text::Symbol(symbol.to_owned())
                    .then("\u{a0}=\u{a0}")
                    .then(value),
            })
        });
        Text::join(given, "; ")
    }

    pub fn has(&self, key: &str) -> bool {
        self.fields.contains_key(key)
    }

    pub fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.has(key))
    }

    /// An optional input that turns out to be needed is reported as missing.
    pub fn number(&self, key: &str) -> Result<f64> {
        self.optional_number(key).ok_or_else(|| missing(key))
    }

    /// The same for those that only a formula will read.
    pub fn require<'a>(&self, keys: impl IntoIterator<Item = &'a str>) -> Result<()> {
        (keys.into_iter()).try_for_each(|key| self.number(key).map(drop))
    }

    pub fn optional_number(&self, key: &str) -> Option<f64> {
        self.fields.get(key)?.as_f64()
    }

    /// A text, or a choice in its declared spelling.
    pub fn text(&self, key: &str) -> Result<&str> {
        self.optional_text(key).ok_or_else(|| missing(key))
    }

    pub fn optional_text(&self, key: &str) -> Option<&str> {
        self.fields.get(key)?.as_str()
    }

    pub fn flag(&self, key: &str) -> bool {
        self.fields.get(key) == Some(&Value::Bool(true))
    }

    pub fn numbers(&self, key: &str) -> Vec<f64> {
        self.items(key).iter().filter_map(Value::as_f64).collect()
    }

    /// A list of texts, or of choices in their declared spelling.
    pub fn texts(&self, key: &str) -> Vec<&str> {
        self.items(key).iter().filter_map(Value::as_str).collect()
    }

    /// A list of texts in which a blank one keeps its place.
    pub fn texts_in_place(&self, key: &str) -> Vec<String> {
        let text = |item: &Value| item.as_str().unwrap_or_default().to_owned();
        self.items(key).iter().map(text).collect()
    }

    pub fn group(&self, key: &str) -> Result<Self> {
        self.fields
            .get(key)
            .and_then(Self::nested)
            .ok_or_else(|| missing(key))
    }

    pub fn rows(&self, key: &str) -> Vec<Self> {
        self.items(key).iter().filter_map(Self::nested).collect()
    }

    /// Reads each row of a list, blaming the row for its errors.
    pub fn each_row<T>(
        &self,
        key: &str,
        mut read: impl FnMut(&Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let numbered = (1..).zip(self.items(key));
        numbered
            .filter_map(|(number, row)| Some((number, Self::nested(row)?)))
            .map(|(number, row)| {
                read(&row).map_err(|error| error.in_field(&format!("{key}.{number}")))
            })
            .collect()
    }

    fn items(&self, key: &str) -> &[Value] {
        self.fields
            .get(key)
            .and_then(Value::as_array)
            .map_or(&[], Vec::as_slice)
    }

    fn nested(value: &Value) -> Option<Self> {
        Some(Self::new(value.as_object()?.clone(), Vec::new()))
    }

    /// Lists these inputs on a sheet, followed by their warnings.
    pub fn show(&self, form: &Form, sheet: &mut Sheet) {
        let (given, mut tables) = (self.json(), Vec::new());
        for input in &form.inputs {
            let Some(value) = given.get(&*input.key) else {
                continue;
            };
            match (&input.kind, value) {
                (InputKind::List { item, .. }, Value::Array(rows))
                    if let InputKind::Group(inputs) = &item.kind =>
                {
                    tables.push(table_of(item.label(), inputs, rows));
                }
                (InputKind::Group(inputs), Value::Object(fields)) => {
                    for inner in inputs {
                        if let Some(value) = fields.get(&*inner.key) {
                            sheet.fact(
                                input.named().then(". ").then(inner.named()),
                                inner.unit().after(worded(inner, value)),
                            );
                        }
                    }
                }
                (InputKind::Flag, Value::Bool(false)) if input.advanced => {}
                _ => sheet.fact(input.named(), input.unit().after(worded(input, value))),
            }
        }
        tables.into_iter().for_each(|table| sheet.table(table));
        for warning in &self.warnings {
            if sheet.warnings().all(|told| told != warning) {
                sheet.warn(warning.clone());
            }
        }
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json().serialize(serializer)
    }
}

fn without_blanks(value: Value) -> Value {
    match value {
        Value::Array(items) => items
            .into_iter()
            .filter(|item| !item.is_null())
            .map(without_blanks)
            .collect(),
        Value::Object(fields) => fields
            .into_iter()
            .map(|(key, field)| (key, without_blanks(field)))
            .collect(),
        single => single,
    }
}

fn missing(key: &str) -> Error {
    fault!("form.required").in_field(key)
}

fn worded(input: &Input, value: &Value) -> Text {
    match (&input.kind, value) {
        (InputKind::Choice(_), Value::String(option)) => input.option_label(option),
        (InputKind::List { item, .. }, Value::Array(items)) => {
            Text::join(items.iter().map(|value| worded(item, value)), "; ")
        }
        (InputKind::Group(inputs), Value::Object(fields)) => {
            let given = inputs.iter().filter_map(|inner| {
                let value = inner.unit().after(worded(inner, fields.get(&*inner.key)?));
                Some(inner.named().then(": ").then(value))
            });
            Text::join(given, "; ")
        }
        (_, Value::Bool(flag)) => (*flag).into(),
        (_, Value::String(text)) => text.into(),
        _ => Text::Number(value.as_f64().unwrap_or(f64::NAN), Digits::AtMost(10)),
    }
}

fn table_of(caption: Text, inputs: &[Input], rows: &[Value]) -> Table {
    let mut table = Table::of(caption, rows).numbered();
    for input in inputs {
        if rows.iter().any(|row| row.get(&*input.key).is_some()) {
            let cell = |row: &Value| Some(worded(input, row.get(&*input.key)?));
            table = table.column(input.unit().heading(input.named()), cell);
        }
    }
    table.into()
}
