//! The template engine, and the functions that every template may call.

use std::sync::LazyLock;

use minijinja::value::{Kwargs, Serde, Value, ValueKind};
use minijinja::{Environment, HtmlEscape, State};
use serde::Serialize;
use serde_json::Value as Json;

use crate::message::{Lang, Result, Text};
use crate::report::{Level, pieces};
use crate::resources;

static ENGINE: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut engine = Environment::new();
    engine.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
    engine.set_loader(|name| {
        Ok(resources::get(&format!("assets/web/templates/{name}")).map(str::to_owned))
    });
    engine.add_function("t", translate);
    engine.add_function("script_messages", script_messages);
    engine.add_filter("number", number);
    engine.add_filter("urlencode", |value: String| urlencode(&value));
    engine
});

/// Renders a template. Its context must hold `lang`.
pub fn render(name: &str, context: Value) -> Result<String> {
    ENGINE
        .get_template(name)
        .and_then(|template| template.render(context))
        .map_err(|cause| fault!("web.error.internal", cause = format!("{cause:#}")))
}

/// Anything that has a JSON form, as a template's value. Its strings are escaped when shown.
pub fn data(value: impl Serialize) -> Value {
    Value::from(Serde(value))
}

pub fn markup(text: &Text, lang: Lang) -> Value {
    let mut html = String::new();
    for piece in pieces(text, lang) {
        let text = HtmlEscape(&piece.text);
        html += &match piece.level {
            Level::Base => text.to_string(),
            Level::Sub => format!("<sub>{text}</sub>"),
            Level::Sup => format!("<sup>{text}</sup>"),
        };
    }
    Value::from_safe_string(html)
}

/// Fit for a path segment, a query value or a header.
pub fn urlencode(text: &str) -> String {
    const RESERVED: &percent_encoding::AsciiSet = &percent_encoding::NON_ALPHANUMERIC
        .remove(b'.')
        .remove(b'-')
        .remove(b'_');
    percent_encoding::utf8_percent_encode(text, RESERVED).to_string()
}

fn language(state: &State) -> Lang {
    let tag = state.lookup("lang");
    tag.and_then(|tag| Lang::from_tag(tag.as_str()?))
        .unwrap_or(Lang::En)
}

/// `t("key", name=value)`.
fn translate(state: &State, key: &str, arguments: Kwargs) -> Result<Value, minijinja::Error> {
    let lang = language(state);
    let mut text = Text::keyed(key.to_owned());
    for name in arguments.args() {
        let value: Value = arguments.get(name)?;
        let value = match f64::try_from(value.clone()) {
            Ok(number) if value.kind() == ValueKind::Number && !value.is_integer() => number.into(),
            _ => Text::from(value.to_string()),
        };
        // A placeholder's name must outlive the text, so it is borrowed from the catalogue.
        let placeholder = Text::templates(key, lang)
            .into_iter()
            .flat_map(|(_, template)| template.split(['{', '}']))
            .find(|piece| *piece == name);
        text = text.with(placeholder.unwrap_or_default(), value);
    }
    Ok(markup(&text, lang))
}

/// `value|number`, or `value|number(2)` for two decimals.
fn number(state: &State, value: Option<f64>, decimals: Option<i32>) -> String {
    let value = value.unwrap_or(f64::NAN);
    decimals
        .map_or(value.into(), |decimals| Text::fixed(value, decimals))
        .render(language(state))
}

/// Every message under `script.`, as JSON that cannot end its `<script>` element.
fn script_messages(state: &State) -> Value {
    let messages: Json = Text::templates("script.", language(state))
        .into_iter()
        .collect();
    Value::from_safe_string(messages.to_string().replace('<', "\\u003c"))
}

#[cfg(test)]
mod tests {
    use minijinja::context;

    use super::*;

    #[test]
    fn every_template_compiles() {
        for (path, source) in resources::under("assets/web/templates/") {
            let compiled = ENGINE.template_from_str(source).map(drop);
            assert!(compiled.is_ok(), "{path}: {compiled:?}");
        }
    }

    #[test]
    fn every_message_that_a_template_or_script_names_exists() {
        let mut missing = Vec::new();
        for (_, source) in resources::under("assets/") {
            for (start, _) in source.match_indices("t(") {
                let is_call = !source[..start].ends_with(char::is_alphanumeric);
                let quoted = source[start + 2..].strip_prefix(['"', '\'']);
                let key = quoted.and_then(|rest| rest.split(['"', '\'']).next());
                // A key that ends in a dot is completed at run time.
                let key = key.filter(|key| is_call && !key.ends_with('.'));
                missing.extend(key.filter(|key| Text::lookup((*key).to_owned()).is_none()));
            }
        }
        assert!(missing.is_empty(), "{missing:#?}");
    }

    #[test]
    fn an_argument_stays_text() {
        let source = r#"{{ t("form.not_number", typed=name) }} {{ 0.5|number(2) }}"#;
        let page = ENGINE.render_str(source, context! { lang => "ru", name => "<b>" });
        assert_eq!(page.unwrap(), "«&lt;b&gt;» — не число 0,50");
    }
}
