//! The catalogue: TOML files under `messages/`, each message a table of `en` and `ru`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::Lang;
use crate::resources;

static MESSAGES: LazyLock<BTreeMap<String, Templates>> =
    LazyLock::new(|| read_files().into_iter().collect());

struct Templates {
    english: String,
    russian: String,
}

impl Templates {
    fn in_language(&self, lang: Lang) -> &str {
        match lang {
            Lang::En => &self.english,
            Lang::Ru => &self.russian,
        }
    }
}

pub fn template(key: &str, lang: Lang) -> Option<&'static str> {
    MESSAGES.get(key).map(|wording| wording.in_language(lang))
}

pub fn under(prefix: &str, lang: Lang) -> Vec<(&'static str, &'static str)> {
    MESSAGES
        .iter()
        .filter(|(key, _)| key.starts_with(prefix))
        .map(|(key, wording)| (key.as_str(), wording.in_language(lang)))
        .collect()
}

fn read_files() -> Vec<(String, Templates)> {
    let mut messages = Vec::new();
    for (path, text) in resources::under("messages/") {
        // The files are part of the program, and every test run parses them.
        let table = toml::from_str(text).unwrap_or_else(|error| panic!("{path}: {error}"));
        flatten("", &table, &mut messages);
    }
    messages
}

fn flatten(key: &str, table: &toml::Table, messages: &mut Vec<(String, Templates)>) {
    let wording = |lang: Lang| table.get(lang.tag()).and_then(toml::Value::as_str);
    if wording(Lang::En).or(wording(Lang::Ru)).is_some() {
        let [english, russian] =
            [Lang::En, Lang::Ru].map(|lang| wording(lang).unwrap_or_default().to_owned());
        messages.push((key.to_owned(), Templates { english, russian }));
    }
    for (name, value) in table {
        if let Some(inner) = value.as_table() {
            let inner_key = format!("{key}.{name}");
            flatten(inner_key.trim_start_matches('.'), inner, messages);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;

    fn placeholders(template: &str) -> BTreeSet<&str> {
        let pieces = template.split('{').skip(1);
        pieces
            .filter_map(|piece| Some(piece.split_once('}')?.0))
            .collect()
    }

    /// The text of a macro call up to its closing parenthesis.
    fn call(after_opening: &str) -> &str {
        let mut depth = 1;
        let closing = after_opening.find(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth == 0
        });
        &after_opening[..closing.unwrap_or(after_opening.len())]
    }

    /// The name of each argument of a call.
    fn arguments(call: &str) -> impl Iterator<Item = &str> {
        let mut depth = 0;
        let parts = call.split(move |letter| {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
            depth == 0 && letter == ','
        });
        parts.filter_map(|part| part.split_whitespace().next())
    }

    #[test]
    fn every_message_stands_once_in_both_languages_with_the_same_placeholders() {
        let mut seen = BTreeSet::new();
        for (key, Templates { english, russian }) in read_files() {
            assert!(
                !english.is_empty() && !russian.is_empty(),
                "{key} lacks a language"
            );
            assert_eq!(placeholders(&english), placeholders(&russian), "{key}");
            assert!(seen.insert(key.clone()), "{key} is defined twice");
        }
    }

    #[test]
    fn every_message_used_in_the_source_exists_and_is_given_its_arguments() {
        let mut problems = Vec::new();
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        for (_, source) in resources::read_folders(&root, &["crates", "src"]).unwrap() {
            let code: Vec<_> = source
                .lines()
                .filter(|line| !line.trim().starts_with("//"))
                .collect();
            let code = code.join("\n");
            let calls = ["text", "fault"].into_iter().flat_map(|name| {
                let opening = format!("{name}!(");
                code.split(&opening).skip(1).map(call).collect::<Vec<_>>()
            });
            for call in calls.filter(|call| call.trim_start().starts_with('"')) {
                let key = call.split('"').nth(1).unwrap();
                let Some(template) = template(key, Lang::En) else {
                    problems.push(format!("{key} is not in the catalogue"));
                    continue;
                };
                for name in placeholders(template) {
                    if !arguments(call).any(|given| given == name) {
                        problems.push(format!("{key} is not given {name}"));
                    }
                }
            }
        }
        assert!(problems.is_empty(), "{problems:#?}");
    }
}
