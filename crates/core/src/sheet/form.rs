//! Checks what a user typed against the declared inputs.

use serde_json::{Map, Value};

use super::unusual::unusual;
use super::{Input, InputKind, Limits, Presence, Values};
use crate::message::{Error, Result, Text, fold_lookalikes};
use crate::quantity::{Unit, parse_number};

#[derive(Debug, Clone)]
pub struct Form {
    pub inputs: Vec<Input>,
}

impl Form {
    /// `scope` is where the catalogue keeps the inputs' wording.
    pub fn new(scope: &'static str, mut inputs: Vec<Input>) -> Self {
        inputs.iter_mut().for_each(|input| input.adopt_scope(scope));
        Self { inputs }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.inputs.extend(other.inputs);
        self
    }

    /// The checked values with defaults filled in, or the first error. Numbers may be given as
    /// text, and blank text counts as absent.
    pub fn check(&self, given: &Value) -> Result<Values> {
        let mut findings = Findings::default();
        let fields = findings.group(&self.inputs, given, "");
        match findings.errors.into_iter().next() {
            Some(error) => Err(error),
            None => Ok(Values::new(fields, findings.warnings)),
        }
    }

    /// The same, where the first error carries all the others.
    pub fn check_all(&self, given: &Value) -> Result<Values> {
        Error::if_any(self.errors(given))?;
        self.check(given)
    }

    /// Whether it has this very input, and not merely one with the same key.
    pub fn declares(&self, input: &Input) -> bool {
        let is_same = |own: &Input| own.scope == input.scope && own.key == input.key;
        self.inputs.iter().any(is_same)
    }

    /// Every error at once, each with its field, for a page to show in place.
    pub fn errors(&self, given: &Value) -> Vec<Error> {
        let mut findings = Findings::default();
        findings.group(&self.inputs, given, "");
        findings.errors
    }
}

#[derive(Default)]
struct Findings {
    errors: Vec<Error>,
    warnings: Vec<Text>,
}

impl Findings {
    fn refuse(&mut self, error: Error, path: &str) {
        self.errors.push(if path.is_empty() {
            error
        } else {
            error.in_field(path)
        });
    }

    fn group(&mut self, inputs: &[Input], given: &Value, path: &str) -> Map<String, Value> {
        let path_of = |key: &str| format!("{path}.{key}").trim_start_matches('.').to_owned();
        let mut fields = Map::new();
        let Some(given) = given.as_object() else {
            self.refuse(fault!("form.not_group"), path);
            return fields;
        };
        for key in given
            .keys()
            .filter(|key| inputs.iter().all(|input| input.key != **key))
        {
            let known = Text::join(inputs.iter().map(|input| &*input.key), ", ");
            self.refuse(fault!("form.unknown", known), &path_of(key));
        }
        for input in inputs {
            let typed = given.get(&*input.key).filter(|value| !is_blank(value));
            let path = path_of(&input.key);
            match (typed, &input.presence) {
                (Some(value), _) | (None, Presence::Default(value)) => {
                    fields.insert(input.key.to_string(), self.value(input, value, &path));
                }
                (None, Presence::Required) => self.refuse(fault!("form.required"), &path),
                (None, Presence::Optional) => {}
            }
        }
        fields
    }

    fn value(&mut self, input: &Input, given: &Value, path: &str) -> Value {
        let checked = match &input.kind {
            InputKind::Number(unit, limits) => number(given, *unit, limits).map(|value| {
                self.warnings.extend(unusual(input, limits, value));
                value.into()
            }),
            InputKind::Choice(options) => choice(given, options).map(Value::from),
            InputKind::Flag => flag(given).map(Value::from),
            InputKind::Text if given.is_array() || given.is_object() => {
                Err(fault!("form.not_text"))
            }
            InputKind::Text => Ok(as_typed(given).into()),
            InputKind::Group(inputs) => Ok(self.group(inputs, given, path).into()),
            InputKind::List { item, least, most } => items(given, *least, *most).map(|items| {
                let checked = (1..)
                    .zip(&items)
                    .map(|(number, value)| match is_blank(value) {
                        true => Value::Null,
                        false => self.value(item, value, &format!("{path}.{number}")),
                    });
                checked.collect()
            }),
        };
        checked.unwrap_or_else(|error| {
            self.refuse(error, path);
            Value::Null
        })
    }
}

fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.iter().all(is_blank),
        Value::Object(fields) => fields.values().all(is_blank),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

fn as_typed(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), |text| text.trim().to_owned())
}

fn number(given: &Value, unit: Unit, limits: &Limits) -> Result<f64> {
    let value = given.as_f64().or_else(|| parse_number(given.as_str()?));
    let value = value.ok_or_else(|| fault!("form.not_number", typed = as_typed(given)))?;
    let least = unit.after(limits.least);
    if limits.exclusive && value <= limits.least {
        Err(fault!("form.not_above", limit = least, value))
    } else if value < limits.least {
        Err(fault!("form.below", limit = least, value))
    } else if value > limits.most {
        Err(fault!("form.above", limit = unit.after(limits.most), value))
    } else if limits.whole && value.fract() != 0.0 {
        Err(fault!("form.not_whole", value))
    } else {
        Ok(value)
    }
}

fn choice(given: &Value, options: &[&'static str]) -> Result<&'static str> {
    let typed = as_typed(given);
    let fold = |text: &str| {
        fold_lookalikes(text)
            .replace(['–', '—', '_'], "-")
            .replace(' ', "")
    };
    let exact = options.iter().find(|option| **option == typed);
    let found = exact.or_else(|| options.iter().find(|option| fold(option) == fold(&typed)));
    found.copied().ok_or_else(|| {
        fault!(
            "form.not_option",
            typed = &typed,
            options = Text::join(options.iter().copied(), ", ")
        )
    })
}

fn flag(given: &Value) -> Result<bool> {
    match as_typed(given).to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" | "да" => Ok(true),
        "false" | "no" | "off" | "0" | "нет" => Ok(false),
        other => Err(fault!("form.not_flag", typed = other)),
    }
}

/// A list's items, if enough of them are not blank. Typed in one field they are separated by
/// semicolons, since a comma may be a decimal mark.
fn items(given: &Value, least: usize, most: usize) -> Result<Vec<Value>> {
    let items = match given {
        Value::Array(items) => items.clone(),
        Value::String(text) => text.split([';', '\n', '\t']).map(Value::from).collect(),
        single => vec![single.clone()],
    };
    match items.iter().filter(|item| !is_blank(item)).count() {
        count if (least..=most).contains(&count) => Ok(items),
        count if least == most => Err(fault!("form.exact_count", needed = least, count)),
        count => Err(fault!("form.count", least, most, count)),
    }
}

/// Sets `segments.2.length_mm` in a document, making the groups and rows on the way.
pub fn set_at_path(document: &mut Value, path: &str, value: Value) -> Result<()> {
    const DEEPEST: usize = 8;
    const LAST_ROW: usize = 1000;
    let bad_path = || fault!("form.bad_path", path);
    let mut place = document;
    for (depth, step) in path.split('.').map(str::trim).enumerate() {
        place = match step.parse::<usize>() {
            _ if depth >= DEEPEST || step.is_empty() => return Err(bad_path()),
            Ok(row @ 1..=LAST_ROW) => {
                if place.is_null() {
                    *place = Value::Array(Vec::new());
                }
                let rows = place.as_array_mut().ok_or_else(bad_path)?;
                rows.resize(rows.len().max(row), Value::Null);
                &mut rows[row - 1]
            }
            Err(_) if place.is_null() || place.is_object() => &mut place[step],
            _ => return Err(bad_path()),
        };
    }
    *place = value;
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn form() -> Form {
        Form::new(
            "test",
            vec![
                Input::positive("depth", "t", Unit::Millimetre).usually(0.1, 1.0),
                Input::choice("grade", ["CM1-CM2", "C1-C2"]).default("C1-C2"),
                Input::rows("rows", vec![Input::number("n", "", Unit::One).whole()]).optional(),
            ],
        )
    }

    #[test]
    fn typed_values_are_read_as_meant() {
        let values = form()
            .check(&json!({"depth": "1,5", "grade": "см1–см2", "rows": [{"n": ""}, {"n": 2}]}))
            .unwrap();
        assert_eq!(
            values.json(),
            json!({"depth": 1.5, "grade": "CM1-CM2", "rows": [{"n": 2.0}]})
        );
        assert_eq!(values.warnings.len(), 1);
    }

    #[test]
    fn every_error_names_its_field() {
        let errors =
            form().errors(&json!({"dept": 1, "grade": "X", "rows": [{"n": 1}, {"n": 0.5}]}));
        let fields: Vec<_> = errors.into_iter().filter_map(|error| error.field).collect();
        assert_eq!(fields, ["dept", "depth", "grade", "rows.2.n"]);
    }

    #[test]
    fn a_path_reaches_into_rows() {
        let mut document = json!({"depth": 1});
        set_at_path(&mut document, "rows.2.n", json!(5)).unwrap();
        assert_eq!(document, json!({"depth": 1, "rows": [null, {"n": 5}]}));
        for path in ["depth.x", "rows.0", "rows.99999", "rows.n", ""] {
            assert!(
                set_at_path(&mut document, path, json!(1)).is_err(),
                "{path}"
            );
        }
    }
}
