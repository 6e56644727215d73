//! Lays out any declared form as the fields that `fields.html` renders.

use minijinja::{Value, context};
use serde_json::Value as Json;

use super::templates::{self, markup};
use crate::message::{Lang, Result, Text};
use crate::sheet::{Form, Input, InputKind, Presence};

pub fn render(form: &Form, typed: &Json, lang: Lang) -> Result<String> {
    let group = Layout { lang }.group(&form.inputs, typed, "");
    templates::render("fields.html", context! { lang => lang.tag(), group })
}

struct Layout {
    lang: Lang,
}

impl Layout {
    fn group(&self, inputs: &[Input], typed: &Json, prefix: &str) -> Value {
        let lay_out = |advanced: bool| -> Vec<Value> {
            inputs
                .iter()
                .filter(|input| input.advanced == advanced)
                .map(|input| {
                    self.field(input, &typed[&*input.key], format!("{prefix}{}", input.key))
                })
                .collect()
        };
        context! { plain => lay_out(false), advanced => lay_out(true) }
    }

    fn field(&self, input: &Input, typed: &Json, path: String) -> Value {
        let default = match &input.presence {
            Presence::Default(value) => value,
            _ => &Json::Null,
        };
        // Inside a row or group a default is only hinted, so that an untouched one stays blank.
        let is_nested = path.contains('.');
        let shown = if typed.is_null() && !is_nested {
            default
        } else {
            typed
        };
        let particular = match &input.kind {
            InputKind::Group(inputs) => {
                context! { kind => "group", group => self.group(inputs, shown, &format!("{path}.")) }
            }
            InputKind::List { item, least, most }
                if !matches!(item.kind, InputKind::Number(..) | InputKind::Text) =>
            {
                self.rows(item, shown, &path, *least, *most)
            }
            InputKind::Choice(options) => self.choice(input, options, shown, default, is_nested),
            InputKind::Flag => context! {
                kind => "flag",
                checked => is_on(if typed.is_null() { default } else { typed }),
                on_by_default => is_on(default),
            },
            kind => context! {
                kind => match kind { InputKind::Text => "text", InputKind::List { .. } => "list", _ => "number" },
                value => self.as_typed(shown),
                placeholder => self.as_typed(default),
            },
        };
        let text = |text: Text| markup(&text, self.lang);
        context! {
            label => text(input.label()),
            symbol => text(Text::Symbol(input.symbol.to_string())),
            unit => text(input.unit().into()),
            hint => input.hint().map(text),
            optional => matches!(input.presence, Presence::Optional) && !input.advanced,
            path,
            ..particular
        }
    }

    fn choice(
        &self,
        input: &Input,
        options: &[&str],
        shown: &Json,
        default: &Json,
        is_nested: bool,
    ) -> Value {
        let label = |option: &str| input.option_label(option).render(self.lang);
        let chosen = match shown {
            Json::Null => String::new(),
            Json::String(text) => text.clone(),
            other => other.to_string(),
        };
        let blank = match default.as_str() {
            Some(option) => is_nested.then(|| format!("({})", label(option))),
            None => Some("—".to_owned()),
        };
        let is_wide = options
            .iter()
            .any(|option| label(option).chars().count() > 26);
        // A spelling that is not ours is kept, for the form's check to accept or refuse.
        let unlisted =
            Some(chosen.as_str()).filter(|text| !text.is_empty() && !options.contains(text));
        let options: Value = (options.iter().copied().chain(unlisted))
            .map(|option| context! { value => option, label => label(option), selected => option == chosen })
            .collect();
        context! { kind => "choice", options, blank, wide => is_wide }
    }

    fn rows(&self, item: &Input, shown: &Json, path: &str, least: usize, most: usize) -> Value {
        let count = shown.as_array().map_or(0, Vec::len).max(least).max(1);
        let rows: Value = (0..count)
            .map(|row| self.field(item, &shown[row], format!("{path}.{}", row + 1)))
            .collect();
        let blank = self.field(item, &Json::Null, format!("{path}.0"));
        context! { kind => "rows", rows, blank, most }
    }

    /// Text stays as it was typed; a number keeps every digit.
    fn as_typed(&self, value: &Json) -> String {
        match (value, value.as_f64()) {
            (_, Some(number)) if self.lang == Lang::Ru => number.to_string().replace('.', ","),
            (_, Some(number)) => number.to_string(),
            (Json::String(text), _) => text.clone(),
            (Json::Array(items), _) => {
                let items: Vec<_> = items.iter().map(|item| self.as_typed(item)).collect();
                items.join("; ")
            }
            _ => String::new(),
        }
    }
}

fn is_on(value: &Json) -> bool {
    *value == true || *value == "true"
}
