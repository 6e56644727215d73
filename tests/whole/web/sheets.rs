//! Calculations, fits and the bench's constants.

use serde_json::{Value, json};

use super::daemon::Daemon;
use crate::support::{Sandbox, assert_close, assert_has, items};

#[test]
fn every_calculation_has_a_page_and_agrees_with_the_command_line() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.page("/calculations?lang=ru");
    for calculation in items(&daemon.get("/calculations")) {
        let name = calculation["name"].as_str().unwrap();
        daemon.page(&format!("/calculations/{name}?lang=ru"));
        sandbox.write("inputs.json", calculation["example"].to_string());
        let served = daemon.call(
            &format!("POST /calculations/{name}"),
            json!({"example": true}),
        );
        assert_eq!(
            served,
            sandbox.json(&["calc", name, "inputs.json"]),
            "{name}"
        );
    }
}

#[test]
fn a_calculation_names_every_bad_field_at_once() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let asked = json!({"variant": 1, "ball_circle_mm": "много", "sweep": {"input": "cone_angle_deg", "from": 30}});
    let refusal = daemon.expect(422, "POST /calculations/tap", asked);
    let fields: Vec<_> = items(&refusal["errors"])
        .iter()
        .map(|error| &error["field"])
        .collect();
    assert_eq!(fields, ["ball_circle_mm", "sweep.to"]);
    daemon.expect(404, "POST /calculations/nothing", Value::Null);
}

#[test]
fn the_benchs_constants_are_saved_and_reach_the_calculations() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let refusal = daemon.expect(
        422,
        "PUT /settings/bench",
        json!({"tap": {"ball_circle_mm": -1}}),
    );
    assert_eq!(refusal["field"], "tap.ball_circle_mm");
    let tap = json!({"ball_circle_mm": "48,5", "cone_angle_deg": 40, "spring_a_mm": 30, "spring_b_mm_per_n": 0.07});
    daemon.call("PUT /settings/bench", json!({"tap": tap}));
    assert_eq!(daemon.get("/settings/bench")["tap"]["ball_circle_mm"], 48.5);
    assert_has(daemon.page("/calculations/tap?lang=ru"), "value=\"48,5\"");
    let sheet = daemon.call("POST /calculations/tap", json!({"variant": 1}));
    assert_eq!(sheet["inputs"]["ball_circle_mm"], 48.5);
}

#[test]
fn a_pasted_table_gives_its_power_law() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let text = "H, мм\tF\tP\n1\t1\t2,5\n4\t1\t5\n4\t2\t20\n9\t3\t67,5\n16\t2\t40\n";
    assert_eq!(
        daemon.call("POST /fit/columns", json!({"text": text}))["rows"],
        5
    );
    let fit = daemon.call(
        "POST /fit",
        json!({"text": text, "y": "P", "x": ["H", "F"]}),
    );
    assert_close(&fit["coefficient"]["value"], 2.5, 1e-9);
    assert_close(&fit["exponents"]["H"]["value"], 0.5, 1e-9);
    assert_close(&fit["exponents"]["F"]["value"], 2.0, 1e-9);
    daemon.expect(
        422,
        "POST /fit",
        json!({"text": text, "y": "P", "x": ["H", "F"], "predict": [1]}),
    );
    daemon.expect(
        422,
        "POST /fit",
        json!({"text": text, "y": "P", "x": ["H", "F"], "method": "poly"}),
    );
    daemon.expect(422, "POST /fit", json!({"y": "P", "x": ["H"]}));
    let padded = json!({"text": " ".repeat(2 << 20)});
    daemon.expect(413, "POST /fit", padded);
}
