//! The main job: every lab from the simulator, through the port, to its report.

use super::LABS;
use crate::reports::{assert_russian, document};
use crate::support::{Sandbox, assert_close, items};

#[test]
fn the_batch_demo_recovers_the_simulators_laws_and_writes_every_report() {
    let sandbox = Sandbox::new();
    let labs = &sandbox.json("demo --batch -o вывод --lang ru")["labs"];

    let magnet = &labs["magnet"];
    for (factor, exponent) in [("H", 0.18), ("F", 0.72)] {
        let found = magnet["law"]["exponents"][factor]["value"]
            .as_f64()
            .unwrap();
        assert!((found - exponent).abs() < 0.025, "{factor}: {found}");
    }
    assert_eq!(items(&magnet["points"]).len(), 9);
    assert!(
        items(&magnet["points"])
            .iter()
            .all(|point| point["origin"] == "found")
    );
    assert_close(
        &magnet["measured"],
        magnet["calculated"].as_f64().unwrap(),
        0.05,
    );
    // The simulated chuck has more friction than the calculation assumes, and trips 5 % high.
    assert_close(&labs["tap"]["measured"], 6.866 * 1.05, 0.03);
    assert_eq!(items(&labs["tap"]["clicks"]).len(), 3);
    assert_close(&labs["holder"]["measured"], 0.129, 0.02);
    assert_close(
        &labs["cutting"]["law_Pz"]["exponents"]["S"]["value"],
        0.75,
        0.06,
    );

    let recordings = sandbox.json("list");
    assert_eq!(items(&recordings).len(), 21);
    assert!(
        items(&recordings)
            .iter()
            .all(|recording| recording["lost"] == 0 && recording["simulated"] == true)
    );
    for lab in LABS {
        assert_russian(&document(&sandbox, &format!("вывод/{lab}.docx")));
        assert_russian(&sandbox.read(&format!("вывод/{lab}.html")));
        for file in [format!("{lab}.html"), format!("{lab}.csv")] {
            let report = sandbox.read(&format!("вывод/{file}"));
            assert!(
                report.contains("ИМИТАЦИЯ") && !report.contains('⟦'),
                "{file}"
            );
        }
        assert!(
            sandbox
                .read(&format!("вывод/plots/{lab}.svg"))
                .starts_with("<svg")
        );
    }
    for lab in ["magnet", "tap"] {
        let picture = std::fs::read(sandbox.path(&format!("вывод/plots/{lab}.png")));
        assert!(picture.unwrap().starts_with(b"\x89PNG"));
    }

    let again = sandbox.json("lab magnet вывод/magnet.toml");
    assert_eq!(again["measured"], magnet["measured"]);
    assert_eq!(sandbox.json("report 1")["law"], magnet["law"]);
}
