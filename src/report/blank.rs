//! A form as TOML with a comment on every input, for people to fill in.

use serde_json::Value;

use crate::message::{Lang, Text};
use crate::sheet::{Form, Input, InputKind, Presence};

/// Inputs that `values` gives are written out, the others commented out. Groups and rows are
/// written inline, so the text can stand under any table heading.
pub fn commented_toml(form: &Form, values: &Value, lang: Lang) -> String {
    let mut toml = String::new();
    for input in &form.inputs {
        describe(input, "# ", lang, &mut toml);
        let key = toml_key(&input.key);
        toml += &match (
            values.get(&*input.key).filter(|value| !value.is_null()),
            &input.presence,
        ) {
            (Some(value), _) => format!("{key} = {}\n\n", literal(value, true)),
            (None, Presence::Default(value)) => {
                format!("# {key} = {}\n\n", literal(value, false))
            }
            (None, _) => format!("# {key} =\n\n"),
        };
    }
    toml
}

/// One that is not Latin needs quotes.
pub fn toml_key(key: &str) -> String {
    match key.is_ascii() {
        true => key.to_owned(),
        false => format!("\"{key}\""),
    }
}

fn describe(input: &Input, lead: &str, lang: Lang, toml: &mut String) {
    let mut notes = vec![input.unit().heading(input.label())];
    if matches!(input.presence, Presence::Required) {
        notes.push(text!("report.required"));
    }
    notes.extend(input.hint());
    let kind = match &input.kind {
        InputKind::List { item, .. } => &item.kind,
        other => other,
    };
    if let InputKind::Number(_, limits) = kind {
        notes.extend(
            limits
                .usual
                .map(|(low, high)| text!("report.usual", low, high)),
        );
    }
    *toml += &format!(
        "{lead}{}\n",
        Text::join(notes, "; ").render(lang).replace('\n', " ")
    );
    let indent = " ".repeat(lead.chars().skip(1).take_while(|sign| *sign == ' ').count() + 2);
    match kind {
        InputKind::Choice(options) => {
            for option in options {
                let label = input.option_label(option).render(lang);
                let gloss = if label == *option {
                    String::new()
                } else {
                    format!(" — {label}")
                };
                *toml += &format!("#{indent}\"{option}\"{gloss}\n");
            }
        }
        InputKind::Group(inputs) => {
            inputs.iter().for_each(|inner| {
                describe(inner, &format!("#{indent}{}: ", inner.key), lang, toml)
            });
        }
        _ => {}
    }
}

fn literal(value: &Value, may_wrap: bool) -> String {
    match value {
        Value::Array(rows) if may_wrap && rows.iter().any(Value::is_object) => {
            let lines: String = rows
                .iter()
                .map(|row| format!("  {},\n", literal(row, false)))
                .collect();
            format!("[\n{lines}]")
        }
        Value::Array(items) => {
            let items: Vec<_> = items.iter().map(|item| literal(item, false)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Object(fields) => {
            let given = fields.iter().filter(|(_, value)| !value.is_null());
            let pairs: Vec<_> = given
                .map(|(key, value)| format!("{key} = {}", literal(value, false)))
                .collect();
            format!("{{ {} }}", pairs.join(", "))
        }
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        Value::Null => "\"\"".to_owned(),
        // JSON's escapes are TOML's too.
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::quantity::Unit;

    #[test]
    fn what_is_written_reads_back() {
        let rows = Input::rows(
            "rows",
            vec![Input::number("x", "", Unit::One), Input::text("name")],
        );
        let form = Form::new("test", vec![Input::flag("spare"), rows]);
        let values = json!({"rows": [{"x": 1e-7, "name": "a \"b\"\n\\"}, {"x": 100, "name": "в"}]});
        let written = commented_toml(&form, &values, Lang::En);
        assert_eq!(toml::from_str::<Value>(&written).unwrap(), values);
        assert!(written.contains("# spare = false"));
    }
}
