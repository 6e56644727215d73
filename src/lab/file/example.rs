//! A lab file's example worksheet, with made-up readings.

use serde_json::{Map, Value, json};

use super::declaration::{Declaration, Parameter, form_of, rounded};
use crate::lab::WORKSHEET_FORMAT;
use crate::message::Text;
use crate::sheet::{Sheet, Values};
use crate::signal::EventKind;

/// What the readings are off by, in turn.
const SCATTER: [f64; 5] = [1.004, 0.991, 1.009, 0.995, 1.001];

impl Declaration {
    pub fn example(&self, name: &str) -> String {
        let mut worksheet = json!({
            "format": WORKSHEET_FORMAT, "lab": name, "student": "Student 1", "group": "DEMO", "simulated": true,
        });
        let inputs = self.likely_inputs();
        match self.variants.is_empty() {
            true => worksheet["inputs"] = inputs.json(),
            false => worksheet["variant"] = 1.into(),
        }
        let points = (0..self.measurements.len()).flat_map(|index| self.points(index, &inputs));
        worksheet["point"] = points.collect();
        let remark = "# The readings are made up. On a bench, put `recording = N` in their place and drop `simulated`.\n";
        remark.to_owned() + &toml::to_string(&worksheet).unwrap_or_default()
    }

    /// The first variant's, or else made-up ones. Equal values often divide by zero, so several are tried.
    pub fn likely_inputs(&self) -> Values {
        let form = form_of(&self.inputs);
        let made_up = |trial: usize| {
            let lacking =
                (self.inputs.iter().enumerate()).filter(|(_, input)| input.default.is_none());
            let value = |(at, input): (usize, &Parameter)| {
                let share = 1.0 - ((at + 1) * trial % 13) as f64 / 14.0;
                (
                    input.quantity.key.clone(),
                    input.allowed(input.typical() * share).into(),
                )
            };
            Value::Object(lacking.map(value).collect())
        };
        let trials = (self.variants.first().cloned().into_iter()).chain((0..13).map(made_up));
        let mut sound = trials
            .filter_map(|given| form.check(&given).ok())
            .peekable();
        let first = sound.peek().cloned().unwrap_or_default();
        let computes = |inputs: &Values| {
            self.calculate(inputs, &mut Sheet::new(Text::empty()))
                .is_ok()
        };
        sound.find(computes).unwrap_or(first)
    }

    fn points(&self, index: usize, inputs: &Values) -> Vec<Value> {
        let measurand = &self.measurements[index];
        let (form, place) = (
            form_of(&measurand.conditions),
            self.place(measurand, inputs),
        );
        let is_series = self.free_series(index).is_some();
        let has_one_event = matches!(measurand.event, Some((EventKind::Slip | EventKind::Cut, _)));
        let mut scatter = SCATTER.into_iter().cycle();
        let mut points = Vec::new();
        for (planned, count) in self.wanted(index, inputs) {
            let (sets, each) = match is_series || has_one_event {
                true => (count, 1),
                false => (1, count),
            };
            for set in 0..sets {
                let mut point = Map::new();
                for (at, condition) in measurand.conditions.iter().enumerate() {
                    // Each condition is raised in a set of its own, so that their effects can be told apart.
                    let spread = match set {
                        _ if !is_series => 1.0,
                        _ if set == at + 1 => 1.3,
                        _ => 0.8 + 0.3 * set as f64 / sets as f64,
                    };
                    let key = &condition.quantity.key;
                    let centre = place[at].unwrap_or(condition.typical());
                    let own = condition.default.filter(|_| !measurand.points.is_empty());
                    let value = planned[key].as_f64().or(own);
                    point.insert(
                        key.clone(),
                        value.unwrap_or(condition.allowed(centre * spread)).into(),
                    );
                }
                let given = form.check(&point.clone().into()).unwrap_or_default();
                let value = |(step, off): (usize, f64)| {
                    let conditions = measurand.conditions_at(&given, step as f64);
                    rounded(self.made_up(index, inputs, &conditions) * off, 4)
                };
                let mut whole =
                    Map::from_iter([("kind".to_owned(), json!(measurand.quantity.key))]);
                whole.extend(point);
                whole.insert(
                    "values".to_owned(),
                    (1..=each).zip(&mut scatter).map(value).collect(),
                );
                points.push(whole.into());
            }
        }
        points
    }
}
