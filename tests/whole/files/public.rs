//! Files as their owners saved them.

use serde_json::json;

use crate::support::{Sandbox, assert_close, reference};

#[test]
#[ignore = "needs the reference folder"]
fn instruments_files_give_their_known_figures() {
    let sandbox = Sandbox::new();
    for (file, channel, samples, figure, value) in [
        ("dynoware_milling_f300.csv", "Fx", 10001, "mean", 63.018),
        ("dynoware_milling_f600.csv", "Fx", 10001, "mean", 107.138),
        ("dynoware_milling_f900.csv", "Fx, N", 10001, "mean", 137.673),
        ("screw_torque.csv", "Force", 808, "min", -385.090556),
        (
            "instron_bluehill_flexure.csv",
            "Load",
            5977,
            "max",
            131.18347,
        ),
        (
            "pasco_rocket_thrust.csv",
            "Force (N) Run #1",
            51,
            "max",
            11.0,
        ),
        ("lcard_lgraph.txt", "2", 2000, "mean", 1.60507),
    ] {
        let stats = sandbox.json(&[
            "analyze",
            "stats",
            &reference(&format!("public/{file}")),
            "--channel",
            channel,
        ]);
        assert_eq!(
            (&stats["samples"], &stats["warnings"]),
            (&json!(samples), &json!([])),
            "{file}"
        );
        assert_close(&stats[figure], value, 1e-5);
    }
    assert!(!sandbox.path("data").exists());
}

#[test]
#[ignore = "needs the reference folder"]
fn labview_files_are_read_by_their_rows() {
    let sandbox = Sandbox::new();
    let column = |file: &str, index: usize| -> Vec<f64> {
        let csv = super::reread(&sandbox, &reference(&format!("public/labview_{file}.lvm")));
        csv.lines()
            .skip(1)
            .map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
            .collect()
    };
    for (file, rows, first) in [
        ("short", 10, 0.914018),
        ("multi_time_column", 3, -0.035229),
        ("with_comments", 9, 1.833787),
    ] {
        let values = column(file, 1);
        assert_eq!((values.len(), values[0]), (rows, first), "{file}");
    }
    let force = column("turning", 3);
    let cut = &force[14230..48069];
    assert_eq!(force.len(), 65000);
    assert_close(
        &json!(cut.iter().sum::<f64>() / cut.len() as f64),
        725.633,
        1e-5,
    );
}

#[test]
#[ignore = "needs the reference folder"]
fn tables_are_found_under_prose_in_a_workbook_and_beside_another() {
    let sandbox = Sandbox::new();
    for (file, rows) in [
        ("DanWood.dat", 6),
        ("Norris.dat", 36),
        ("Pontius.dat", 40),
        ("three_axis_calibration.csv", 15),
        ("iso286.csv", 1474),
    ] {
        assert_eq!(
            sandbox.json(&["import", &reference(&format!("public/{file}"))])["samples"],
            rows,
            "{file}"
        );
    }
    let drilling = reference("public/drilling_thrust_torque.xlsx");
    let law = sandbox.json(&[
        "fit",
        "power",
        &drilling,
        "--y",
        "Thrust force",
        "--x",
        "Diameter,Feed",
        "--method",
        "log",
        "--where",
        "Workpiece=cast iron",
    ]);
    assert_close(&law["coefficient"]["value"], 659.207, 1e-5);
    assert_close(&law["exponents"]["Feed"]["value"], 0.60908, 1e-5);
}
