//! The instructor's routes.

use std::io::Read;

use serde_json::json;

use super::hand_in;
use crate::support::Sandbox;
use crate::web::daemon::Daemon;

#[test]
fn the_page_keeps_names_as_text_and_offers_csv_in_the_readers_dialect() {
    let sandbox = Sandbox::new();
    hand_in(&sandbox, "<b>Student 1", "<i>", "values = [5.5]");
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.call(
        "POST /class",
        json!({"text": "<b>Student 2", "group": "<i>"}),
    );
    assert_eq!(
        daemon.call("POST /class/variants", json!({"lab": "tap"}))["students"][0]["variants"]["tap"],
        1
    );
    for path in [
        "/instructor",
        "/instructor?group=%3Ci%3E",
        "/instructor/class",
        "/instructor/print",
    ] {
        let page = daemon.page(path);
        assert!(
            page.contains("&lt;b&gt;Student 2")
                && !page.contains("<b>Student")
                && !page.contains("<i><"),
            "{path}"
        );
    }
    assert_eq!(daemon.get("/results?lab=tap")["rows"][0]["measured"], 5.5);
    let csv = |query: &str| {
        daemon
            .send(&format!("GET /api/v1/results?format=csv&{query}"), &[], "")
            .text
    };
    assert!(csv("lang=ru").contains(";5,5;") && csv("lang=en").contains(",5.5,"));
    assert!(csv("lang=ru&dialect=standard").contains(",5.5,"));
    assert_eq!(
        daemon
            .send("GET /api/v1/results?format=exe", &[], "")
            .status,
        422
    );
    assert_eq!(
        daemon.call("DELETE /class", json!({"group": "<i>"}))["removed"],
        1
    );
}

#[test]
fn a_backup_merges_as_it_is_and_unpacks_into_a_data_folder() {
    let sandbox = Sandbox::new();
    hand_in(&sandbox, "Student 1", "A", "values = [5.5]");
    let daemon = Daemon::start(&sandbox, &[]);
    let mut bytes = Vec::new();
    daemon
        .open("GET /api/v1/backup", &[], b"")
        .into_body()
        .into_reader()
        .read_to_end(&mut bytes)
        .unwrap();
    sandbox.write("backup.zip", &bytes);
    sandbox.write("cut.zip", &bytes[..bytes.len() / 2]);
    sandbox.refuses(1, "merge cut.zip --data all", "cut.zip: this archive");
    assert_eq!(sandbox.json("merge backup.zip --data all")["works"], 1);
    let left = std::fs::read_dir(sandbox.path("all")).unwrap();
    assert!(
        left.flatten()
            .all(|it| !it.file_name().to_string_lossy().ends_with(".part"))
    );
    zip::ZipArchive::new(std::io::Cursor::new(bytes))
        .unwrap()
        .extract(sandbox.path("copy"))
        .unwrap();
    assert_eq!(
        sandbox.json("report --all --data copy")["rows"][0]["measured"],
        5.5
    );
}

#[test]
fn every_route_needs_the_password_once_it_is_set() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.call(
        "PUT /settings/password",
        json!({"password": "a long password"}),
    );
    for line in [
        "GET /results",
        "GET /keys/tap",
        "GET /backup",
        "GET /class",
        "POST /class",
        "DELETE /class",
        "POST /class/variants",
    ] {
        daemon.expect(403, line, json!(null));
    }
    for path in ["", "/print", "/class", "/keys/tap"] {
        let page = daemon.send(&format!("GET /instructor{path}"), &[], "").text;
        assert!(page.contains("type=\"password\""), "{path}");
    }
}
