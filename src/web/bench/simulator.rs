//! The buttons that stand in for hands on the simulator.

use axum::Json;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::message::Result;
use crate::simulator::{Fault, Scene};
use crate::web::{Answer, Posted, Site};

/// The example that `tag` names, with the posted settings in place of its own.
fn chosen<T: Serialize + DeserializeOwned>(
    examples: &[T],
    tag: &str,
    mut posted: Posted,
) -> Result<T> {
    let examples: Vec<Value> = examples.iter().map(|example| json!(example)).collect();
    let names: Vec<&str> = examples.iter().filter_map(|it| it[tag].as_str()).collect();
    let name = posted.take_option(tag, &names)?;
    let example = examples.iter().find(|known| known[tag].as_str() == name);
    let mut example = example
        .cloned()
        .ok_or_else(|| fault!("form.required").in_field(tag))?;
    for (key, value) in posted.0.as_object().into_iter().flatten() {
        example[key] = value.clone();
    }
    Posted(example).read()
}

pub async fn play(site: Site, posted: Posted) -> Answer<Json<Value>> {
    let scene = chosen(&Scene::examples(), "scene", posted)?;
    let play = site.simulator()?.play(scene)?;
    Ok(Json(
        json!({"duration_s": play.duration_s, "stop_s": play.stop_s, "truth": play.truth}),
    ))
}

pub async fn inject(site: Site, posted: Posted) -> Answer<Json<Fault>> {
    let fault = chosen(&Fault::EXAMPLES, "fault", posted)?;
    fault.check()?;
    site.simulator()?.inject(fault);
    Ok(Json(fault))
}
