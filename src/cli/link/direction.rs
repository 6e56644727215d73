//! The scenes and faults of `udm simulate`, as they are typed.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::message::{Result, Text};
use crate::quantity::parse_number;
use crate::simulator::{Fault, Scene};

pub enum Direction {
    Play(Scene),
    /// With its delay in seconds.
    Inject(Fault, f64),
}

/// Its name comes first.
fn fields(example: &impl Serialize) -> Map<String, Value> {
    json!(example).as_object().cloned().unwrap_or_default()
}

fn name(fields: &Map<String, Value>) -> &str {
    fields
        .values()
        .next()
        .and_then(Value::as_str)
        .unwrap_or_default()
}

/// As it would be typed.
pub fn spelled(example: &impl Serialize) -> String {
    let fields = fields(example);
    let settings = fields
        .iter()
        .skip(1)
        .map(|(key, value)| format!(" {key}={value}"));
    name(&fields).to_owned() + &settings.collect::<String>()
}

pub fn known_names() -> Text {
    let scenes = Scene::examples().map(|scene| fields(&scene));
    let all = scenes.into_iter().chain(Fault::EXAMPLES.iter().map(fields));
    Text::join(all.map(|fields| name(&fields).to_owned()), ", ")
}

/// Reads `name key=value …`.
pub fn parse(line: &str) -> Result<Direction> {
    let mut words = line.split_whitespace();
    let wanted = words.next().unwrap_or_default();
    if let Some(example) = Scene::examples()
        .iter()
        .find(|scene| name(&fields(scene)) == wanted)
    {
        let scene = amended(example, words)?;
        return scene.check().map(|()| Direction::Play(scene));
    }
    let example = (Fault::EXAMPLES
        .iter()
        .find(|fault| name(&fields(fault)) == wanted))
    .ok_or_else(|| fault!("simulator.unknown", name = wanted, known = known_names()))?;
    let delay =
        |word: &str| parse_number(word.strip_prefix("after_s=")?).filter(|&delay| delay >= 0.0);
    let after_s = words.clone().find_map(delay).unwrap_or(0.0);
    let fault = amended(example, words.filter(|word| delay(word).is_none()))?;
    fault.check().map(|()| Direction::Inject(fault, after_s))
}

fn amended<'a, T>(example: &T, mut settings: impl Iterator<Item = &'a str>) -> Result<T>
where
    T: Serialize + DeserializeOwned + Clone,
{
    settings.try_fold(example.clone(), |so_far, setting| {
        let mut changed = fields(&so_far);
        let amend = |(key, typed): (&str, &str)| {
            *changed.get_mut(key)? = (serde_json::from_str(typed).ok())
                .or_else(|| parse_number(typed).map(Value::from))?;
            serde_json::from_value(changed.into()).ok()
        };
        (setting.split_once('=').and_then(amend))
            .ok_or_else(|| fault!("simulator.bad_setting", setting, example = spelled(example)))
    })
}
