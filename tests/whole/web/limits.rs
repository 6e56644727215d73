//! Requests past the server's limits, while it records.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use super::daemon::{Daemon, FORM};
use crate::support::{Sandbox, assert_has, eventually};

fn while_recording(trial: impl FnOnce(&Daemon)) {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator"]);
    daemon.call("POST /bench/recording", Value::Null);
    trial(&daemon);
    daemon.await_samples(100);
    let stopped = daemon.call("DELETE /bench/recording", Value::Null);
    assert_eq!(stopped["outcome"], "complete");
    assert_eq!(stopped["gaps"], 0);
}

fn status_line(connection: &TcpStream) -> String {
    BufReader::new(connection).lines().next().unwrap().unwrap()
}

#[test]
fn oversized_and_malformed_requests_are_refused_in_words() {
    while_recording(|daemon| {
        let sign_in = |headers: &[_], body: String| {
            let answer = daemon.send("POST /api/v1/session", headers, body);
            (answer.status, answer.json()["error"].to_string())
        };
        let (status, message) = sign_in(&[], " ".repeat((2 << 20) + 1));
        assert!(status == 413 && message.contains("2 MB"), "{message}");
        for body in ["{".to_owned(), "[]".to_owned(), "{\"a\":".repeat(10_000)] {
            assert_eq!(sign_in(&[], body).0, 400);
        }
        daemon.expect(404, "GET /nothing", Value::Null);
        daemon.expect(405, "PUT /recordings", Value::Null);
        daemon.expect(400, "GET /recordings/first", Value::Null);
        let misspelt = daemon.expect(422, "GET /recordings?serch=a", Value::Null);
        assert_eq!(misspelt["field"], "serch");
    });
}

#[test]
fn fields_are_counted_however_they_are_sent() {
    while_recording(|daemon| {
        let is_refused = |headers: &[_], body: String| {
            let answer = daemon.send("POST /api/v1/session", headers, body);
            assert_eq!(answer.status == 422, answer.text.contains("too many rows"));
            answer.status != 200
        };
        let form = |count, field: fn(usize) -> String| {
            (1..=count).map(field).collect::<Vec<_>>().join("&")
        };
        assert!(is_refused(&[FORM], form(20_001, |at| format!("a{at}=1"))));
        assert!(is_refused(&[FORM], form(21, |at| format!("a{at}.1000=1"))));
        let table = form(1000, |row| format!("a.{row}.x=1&a.{row}.y=1&a.{row}.z=1"));
        assert!(!is_refused(&[FORM], table));
        assert!(is_refused(&[], json!({"a": vec![0; 20_001]}).to_string()));
        let text = json!({"a": "\",[{".repeat(20_001)});
        assert!(!is_refused(&[], text.to_string()));
    });
}

#[test]
fn headers_that_are_too_many_or_too_long_are_refused() {
    while_recording(|daemon| {
        for headers in [
            "A: 1\r\n".repeat(101),
            format!("A: {}\r\n", "1".repeat(1 << 20)),
        ] {
            let mut connection = daemon.connect();
            // The station may hang up before all of it is sent.
            let _ = connection.write_all(format!("GET / HTTP/1.1\r\n{headers}\r\n").as_bytes());
            assert!(status_line(&connection).contains("431"));
        }
    });
}

#[test]
fn live_feeds_are_limited_and_give_their_places_back() {
    while_recording(|daemon| {
        let feeds: Vec<TcpStream> = (0..256).map(|_| daemon.ask_for_feed()).collect();
        assert!(feeds.iter().all(|feed| status_line(feed).contains("200")));
        let refusal = daemon.expect(503, "GET /bench/events", Value::Null);
        assert_has(&refusal["error"], "256");
        daemon.page("/bench");
        drop(feeds);
        eventually("a place is free", || {
            status_line(&daemon.ask_for_feed())
                .contains("200")
                .then_some(())
        });
    });
}

#[test]
fn a_large_upload_waits_for_the_one_before_and_a_small_one_does_not() {
    while_recording(|daemon| {
        let begin_large = || {
            let mut connection = daemon.connect();
            let head = "POST /api/v1/recordings HTTP/1.1\r\nHost: localhost\r\n\
                Content-Type: multipart/form-data; boundary=cut\r\n\
                Content-Length: 200000000\r\nExpect: 100-continue\r\n\r\n";
            connection.write_all(head.as_bytes()).unwrap();
            connection
        };
        let first = begin_large();
        assert!(status_line(&first).contains("100"));
        let second = begin_large();
        let small = daemon.upload("a.csv", b"t,Py\n0,1\n1,2\n", &[]);
        assert_eq!(small.json()["samples"], 2);
        second.set_nonblocking(true).unwrap();
        assert!(second.peek(&mut [0]).is_err());
        second.set_nonblocking(false).unwrap();
        drop(first);
        assert!(status_line(&second).contains("100"));
    });
}

#[test]
fn work_that_would_not_fit_in_memory_is_refused() {
    let sandbox = Sandbox::new();
    let daemon = Daemon::start(&sandbox, &["--simulator"]);
    let refusal = |line: &str, body| daemon.expect(422, line, body)["error"].to_string();
    let text = format!("x,y\n{}", "1,2\n".repeat(125_001));
    let fit = json!({"text": text, "y": "y", "x": ["x"], "method": "poly", "degree": 31});
    assert!(refusal("POST /fit", fit).contains("at most 125000 rows"));

    daemon.upload("a.csv", b"t,M\n0,1\n1,2\n", &[]);
    let store = sandbox.database();
    store
        .execute("UPDATE recordings SET samples = 10000001", [])
        .unwrap();
    daemon.call(
        "POST /works",
        json!({"lab": "tap", "student": "A", "variant": 3}),
    );
    for refused in [
        refusal("GET /recordings/1/analysis/stats?channel=M", Value::Null),
        refusal("POST /works/1/attempt", json!({"recording": 1})),
    ] {
        assert_has(&refused, "10 million");
    }
}
