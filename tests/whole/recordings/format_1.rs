//! A store of format 1, which every later release must open. Never make the file again.

use serde_json::json;

use super::exported;
use crate::support::{Sandbox, assert_close, assert_has, items};
use crate::web::daemon::Daemon;

#[test]
fn a_format_1_store_reads_as_it_did_in_place_and_when_merged() {
    let (in_place, merged) = (Sandbox::new(), Sandbox::new());
    std::fs::create_dir(in_place.path("data")).unwrap();
    in_place.write("data/udm.sqlite", include_bytes!("format-1.sqlite"));
    merged.write("old.sqlite", include_bytes!("format-1.sqlite"));
    merged.run("merge old.sqlite");
    for sandbox in [in_place, merged] {
        assert_eq!(sandbox.json("check")["ok"], true);
        let listed = sandbox.json("list");
        let facts = |at: usize| ["name", "samples", "lost", "outcome"].map(|key| &listed[at][key]);
        assert_eq!(json!(facts(0)), json!(["Образец 1", 150, 20, "complete"]));
        assert_eq!(json!(facts(2)), json!(["killed", 70_000, 0, "interrupted"]));

        assert_eq!(
            exported(&sandbox, 1)[0],
            [0.0, 41369.0, -87357.0, 125917.0, -23710.0]
        );
        sandbox.run("export 1 -o loads.csv");
        assert_has(sandbox.read("loads.csv"), "\n0,0.29757");
        sandbox.run("export 2 -o stamped.csv");
        let stamped = sandbox.read("stamped.csv");
        assert!(
            stamped
                .lines()
                .skip(1)
                .eq(["0,0.1", "0.5,", "3600.0001,-8388607"])
        );
        assert_close(&sandbox.json("report 1")["measured"], 7.223_333, 1e-6);
        let envelope = Daemon::start(&sandbox, &[]).get("/recordings/3/envelope?buckets=10");
        assert!(items(&envelope["lines"][0]).contains(&json!([54.321, 200.0])));
    }
}
