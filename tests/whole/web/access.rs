//! Host, Origin, the access key and the instructor's password.

use serde_json::{Value, json};

use super::daemon::{Daemon, FORM};
use crate::support::{Sandbox, assert_has};

#[test]
fn another_website_cannot_drive_the_station() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let empty_bin = |header| daemon.send("DELETE /api/v1/bin", &[header], "").status;
    for header in [
        ("Host", "other.example"),
        ("Host", "localhost.other.example"),
        ("Host", "127.0.0.1.other.example"),
        ("Origin", "http://other.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
    ] {
        assert_eq!(empty_bin(header), 403, "{header:?}");
    }
    for header in [
        ("Host", "localhost:9"),
        ("Host", "[::1]"),
        ("Origin", &daemon.url),
    ] {
        assert_eq!(empty_bin(header), 200, "{header:?}");
    }
    let link = [
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Dest", "document"),
    ];
    let front = daemon.send("GET /", &link, "");
    assert_eq!(front.status, 200);
    assert_has(
        front.header("content-security-policy"),
        "script-src 'self';",
    );
    assert_eq!(daemon.send("GET /api/v1/recordings", &link, "").status, 403);
}

#[test]
fn listening_on_a_network_needs_a_key_worth_the_name() {
    let sandbox = Sandbox::new();
    sandbox.refuses(2, "serve --listen 0.0.0.0:0", "--key");
    sandbox.refuses(2, "serve --listen 0 --key abc", "at least 8");
}

#[test]
fn a_key_admits_programs_and_browsers_that_know_it() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--key", "bench-key-1"]);
    let list = |headers: &[_]| daemon.send("GET /api/v1/recordings", headers, "").status;
    assert_eq!(list(&[]), 401);
    assert_eq!(list(&[("Authorization", "Bearer bench-key-2")]), 401);
    assert_eq!(
        list(&[("Authorization", "Bearer bench-key-1"), ("Host", "bench-3")]),
        200
    );
    let asked = daemon.send("GET /recordings?key=bench", &[], "");
    assert!(asked.status == 401 && asked.text.contains("name=\"key\""));
    let admitted = daemon.send("GET /recordings?key=bench-key-1", &[], "");
    assert_eq!(admitted.header("location"), "/recordings");
    let cookie = ("Cookie", admitted.cookie());
    assert_eq!(list(&[cookie]), 200);
    assert_eq!(list(&[cookie, ("Origin", "http://other.example")]), 403);
}

#[test]
fn a_password_guards_the_instructors_routes_across_restarts() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    daemon.expect(422, "PUT /settings/password", json!({"password": "short"}));
    daemon.call("PUT /settings/password", json!({"password": "пароль 1"}));
    assert!(!sandbox.read("data/password.toml").contains("пароль"));
    drop(daemon);

    let daemon = Daemon::start(&sandbox, &[]);
    for line in [
        "DELETE /bin",
        "GET /settings/bench",
        "PUT /settings/bench",
        "DELETE /recordings/1",
        "PUT /settings/password",
        "DELETE /settings/password",
    ] {
        daemon.expect(403, line, Value::Null);
    }
    let settings = daemon.send("GET /settings", &[], "");
    assert!(settings.status == 403 && settings.text.contains("/api/v1/session"));
    daemon.get("/recordings");
    let mut link = json!({"port": sandbox.path("no-port"), "driver": "lines"});
    daemon.expect(422, "PUT /bench/link", link.clone());
    link["channels"] = json!(["Pz"]);
    daemon.expect(403, "PUT /bench/link", link);
    daemon.expect(403, "POST /session", json!({"password": "пароль 2"}));

    let session = daemon.call("POST /session", json!({"password": "пароль 1"}));
    let token = [("X-Instructor-Token", session["token"].as_str().unwrap())];
    assert_eq!(daemon.send("DELETE /api/v1/bin", &token, "").status, 200);
    daemon.send("DELETE /api/v1/session", &token, "");
    assert_eq!(daemon.send("DELETE /api/v1/bin", &token, "").status, 403);

    std::fs::remove_file(sandbox.path("data/password.toml")).unwrap();
    daemon.call("DELETE /bin", Value::Null);
}

#[test]
fn the_language_follows_the_browser_until_it_is_switched() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &[]);
    let russian = ("Accept-Language", "kk,ru;q=0.9,en;q=0.8");
    assert_has(daemon.send("GET /", &[russian], "").text, "Записи");
    let switched = daemon.send("POST /language", &[FORM], "to=en&next=//other.example");
    assert_eq!(switched.header("location"), "/");
    let front = daemon.send("GET /", &[russian, ("Cookie", switched.cookie())], "");
    assert_has(&front.text, "Recordings");
    let missing = daemon.expect(404, "GET /nothing?lang=ru", Value::Null);
    assert_eq!(missing["error"], "по этому адресу ничего нет");
}
