//! A lab work through the API, and its pages at every stage.

use serde_json::{Value, json};

use super::LABS;
use crate::support::{Sandbox, assert_close, assert_has};
use crate::web::daemon::Daemon;

pub fn open_every_page(daemon: &Daemon, id: &Value) {
    for page in [
        "inputs?",
        "setup?",
        "measure?",
        "measure?task=2&by=typed&",
        "measure?task=2&by=stored&",
        "compare?",
        "report?",
        "print?",
    ] {
        for lang in ["en", "ru"] {
            let html = daemon.page(&format!("/labs/{id}/{page}lang={lang}"));
            assert!(
                !html.contains('⟦') && !html.contains("<script>"),
                "{id} {page} {lang}"
            );
        }
    }
}

#[test]
fn every_page_of_every_lab_opens_when_it_is_empty_and_when_it_is_done() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    for lab in LABS {
        assert!(daemon.page(&format!("/labs?lab={lab}")).contains(lab));
        open_every_page(
            &daemon,
            &daemon.call("POST /works", json!({"lab": lab, "student": "<script>"}))["id"],
        );
        sandbox.write("example.toml", sandbox.run(&["lab", lab, "--example"]));
        open_every_page(&daemon, &sandbox.json(&["lab", lab, "example.toml"])["id"]);
    }
    assert_has(daemon.page("/labs?search=script"), "&lt;script&gt;");
}

#[test]
fn steps_picked_by_hand_are_numbered_and_none_counts_twice() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator", "20"]);
    daemon.call(
        "POST /works",
        json!({"lab": "holder", "student": "Student 1"}),
    );
    daemon.expect(409, "POST /works/1/attempt/accept", json!({}));
    daemon.call(
        "POST /works/1/attempt",
        json!({"kind": "steps", "chuck": "first"}),
    );
    daemon.expect(
        409,
        "POST /works/1/attempt",
        json!({"kind": "steps", "chuck": "second"}),
    );
    daemon.expect(409, "GET /works/1/attempt", json!({}));
    daemon.call("POST /works/1/attempt/perform", json!({}));
    daemon.call("POST /works/1/attempt/stop", json!({}));
    let found = daemon.get("/works/1/attempt")["points"].clone();
    let pick = |step: usize| json!({"from_s": found[step]["span"]["start_s"], "to_s": found[step]["span"]["end_s"]});
    for step in 0..4 {
        daemon.call("POST /works/1/attempt/accept", pick(step));
    }
    daemon.expect(409, "POST /works/1/attempt/accept", pick(2));
    daemon.expect(409, "POST /works/1/attempt/accept", json!({}));
    daemon.call("PUT /works/1/points/1/exclusion", json!({"reason": "x"}));
    let again = daemon.call("POST /works/1/attempt/accept", pick(0));
    assert_eq!(again["points"][4]["conditions"]["first_step"], 1.0);
    let work = daemon.call("DELETE /works/1/attempt", json!({}));
    assert_eq!(work["points"][3]["conditions"]["first_step"], 4.0);
    assert_close(&work["measured"], 0.129 + 0.06, 0.02);
    daemon.expect(409, "DELETE /recordings/1", json!({}));

    daemon.expect(
        422,
        "PUT /works/1/points/2/exclusion",
        json!({"reason": " "}),
    );
    daemon.expect(
        404,
        "PUT /works/1/points/9/exclusion",
        json!({"reason": "x"}),
    );
    assert_eq!(
        daemon.call("PUT /works/1/points/2/exclusion", json!({"reason": "x"}))["plan"][1]["measured"],
        3
    );
    assert_eq!(
        daemon.call("DELETE /works/1/points/2/exclusion", json!({}))["plan"][1]["measured"],
        4
    );
}
