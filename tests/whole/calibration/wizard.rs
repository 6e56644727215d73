//! The wizard's API, on the simulator.

use serde_json::{Value, json};

use super::{AXES, error_of_full_scale};
use crate::support::{Sandbox, assert_has, items};
use crate::web::daemon::Daemon;

fn station(sandbox: &Sandbox) -> Daemon {
    Daemon::start(sandbox, &["--simulator", "10"])
}

fn load(daemon: &Daemon, weights: Value) -> Value {
    daemon.call("POST /calibrating/start", weights);
    daemon.call("POST /calibrating/simulate", Value::Null)
}

#[test]
fn the_wizard_recovers_the_simulators_matrix_across_a_restart_and_a_check_confirms_it() {
    let sandbox = Sandbox::new();
    let daemon = station(&sandbox);
    for axis in &AXES[..3] {
        let found = load(
            &daemon,
            json!({"axis": axis, "weights": "20; 40; 60", "unit": "kg"}),
        );
        assert_eq!(items(&found["steps"]).len(), 5);
    }
    drop(daemon);
    let daemon = station(&sandbox);
    load(
        &daemon,
        json!({"axis": "M", "weights": [2, 4, 6], "unit": "kg", "arm_mm": 250, "arm_force": "+Py"}),
    );
    daemon.call("POST /calibrating/preview", Value::Null);
    assert_eq!(daemon.get("/calibrations"), json!([]));
    let saved = daemon.call("POST /calibrating/save", json!({"name": "<b>Стенд"}));
    let error = error_of_full_scale(&saved["matrix"]);
    println!("worst error: {:.4} % of full scale", 100.0 * error);
    assert!(error < 0.005);
    assert_eq!(daemon.get("/calibrating")["loadings"], json!([]));
    let printable = format!("/calibration/files/{}", saved["file"].as_str().unwrap());
    for page in ["/calibration", &printable].map(|path| daemon.page(path)) {
        assert!(page.contains("&lt;b&gt;Стенд") && page.contains("SIMULATED"));
    }
    let check = json!({"axis": "Pz", "weights": 30, "unit": "kg", "check": true});
    assert_eq!(load(&daemon, check)["holds"], true);
    assert_has(daemon.page("/calibration/check"), "&lt;b&gt;Стенд");
}

#[test]
fn a_loading_without_plateaus_stays_pending_until_it_is_discarded() {
    let sandbox = Sandbox::new();
    let daemon = station(&sandbox);
    daemon.expect(409, "POST /calibrating/finish", Value::Null);
    daemon.expect(422, "POST /calibrating/save", Value::Null);
    let weights = json!({"axis": "Py", "weights": "5", "unit": "kg"});
    let started = daemon.call("POST /calibrating/start", weights.clone());
    daemon.expect(409, "POST /calibrating/start", weights);
    daemon.expect(422, "POST /calibrating/finish", Value::Null);
    let progress = daemon.get("/calibrating");
    assert_eq!(progress["pending"]["recording"], started["recording"]);
    assert_has(daemon.page("/calibration"), "The recording has ended");
    let progress = daemon.call("POST /calibrating/cancel", Value::Null);
    assert_eq!(progress["pending"], Value::Null);
}

#[test]
fn only_the_instructor_changes_calibrations() {
    let sandbox = Sandbox::new();
    let daemon = station(&sandbox);
    let old = json!({"text": include_str!("format-1.toml")});
    let imported = daemon.call("POST /calibrations", old);
    let choose = format!(
        "POST /calibrations/{}/use",
        imported["file"].as_str().unwrap()
    );
    daemon.call(&choose, Value::Null);
    daemon.call(
        "PUT /settings/password",
        json!({"password": "correct horse"}),
    );
    let steps = ["start", "simulate", "finish", "cancel", "save"];
    let steps = steps.map(|step| format!("POST /calibrating/{step}"));
    let others = [
        &choose,
        "POST /calibrations",
        "DELETE /calibrating/loadings/1",
    ];
    for line in steps.iter().map(String::as_str).chain(others) {
        daemon.expect(403, line, Value::Null);
    }
}
