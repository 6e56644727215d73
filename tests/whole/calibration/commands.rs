//! `udm calibrate`.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_close, assert_has, items, reference};

/// Px = 0.02·a + 0.001·b and Py = −0.002·a + 0.05·b in kgf, with a and b counted from 1000.
const TABLE: &str = "Fx, кгс;Fy, кгс;a;b\n0;0;1000;1000\n10;-1;1500;1000\n20;-2;2000;1000\n\
    0,2;10;1000;1200\n0,4;20;1000;1400\n10,2;9;1500;1200\n";
const FIT: [&str; 7] = [
    "calibrate",
    "fit",
    "t.csv",
    "--loads",
    "Fx,Fy",
    "--counts",
    "a,b",
];

fn reading(sandbox: &Sandbox, calibration: &str, channel: &str) -> Value {
    sandbox.write(
        "counts.csv",
        "t,Px,Py,Pz,M\n0,2000,1400,7,8\n1,2000,1400,7,8\n",
    );
    sandbox.json(&["import", "counts.csv", "--calibration", calibration]);
    let id = items(&sandbox.json("list")).len().to_string();
    sandbox.run(&["export", &id, "-o", "loads.csv"]);
    let column = super::AXES
        .iter()
        .position(|axis| *axis == channel)
        .unwrap()
        + 1;
    let loads = sandbox.read("loads.csv");
    let cell = loads.lines().nth(1).unwrap().split(',').nth(column);
    cell.unwrap().parse::<f64>().unwrap().into()
}

#[test]
fn a_table_gives_its_matrix_by_rows_and_saves_nothing_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", TABLE);
    let matrix = &sandbox.json(&FIT)["matrix"];
    for (row, column, expected) in [(0, 0, 0.02), (0, 1, 0.001), (1, 0, -0.002), (1, 1, 0.05)] {
        assert_close(&matrix[row][column], expected, 1e-9);
    }
    assert_eq!(sandbox.json("calibrate list"), json!([]));
}

#[test]
fn a_saved_table_reads_counts_in_newtons_and_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", TABLE);
    let said = sandbox.fails(1, &[&FIT[..], &["--save"]].concat());
    assert_has(&said, "--axes");
    let save = [&FIT[..], &["--save", "--axes", "Px,Py"]].concat();
    let [first, second] =
        [(); 2].map(|()| sandbox.json(&save)["file"].as_str().unwrap().to_owned());
    assert_ne!(first, second);
    assert_close(&reading(&sandbox, &first, "Px"), 20.4 * 9.80665, 1e-9);
    assert_close(&reading(&sandbox, &first, "Pz"), 7.0, 0.0);
    let certificate = format!("data/calibrations/{}", first.replace(".toml", ".html"));
    assert_has(sandbox.read(&certificate), "Hysteresis");
    sandbox.run(&["calibrate", "use", &first]);
    let list = sandbox.json("calibrate list");
    assert_eq!(list[0]["file"], first);
    assert_eq!([&list[0]["in_use"], &list[1]["in_use"]], [true, false]);
}

#[test]
fn a_report_never_replaces_its_table_and_a_bad_name_for_it_saves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", TABLE);
    for report in ["t.csv", "t.doc"] {
        sandbox.fails(
            2,
            &[&FIT[..], &["--save", "--axes", "Px,Py", "-o", report]].concat(),
        );
    }
    sandbox.fails(
        2,
        &[
            "calibrate",
            "weights",
            "--load",
            "Py",
            "t.csv",
            "5 kg",
            "-o",
            "t.csv",
        ],
    );
    assert_eq!(sandbox.read("t.csv"), TABLE);
    assert_eq!(sandbox.json("calibrate list"), json!([]));
}

#[test]
fn a_columns_number_is_not_taken_for_its_axis() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", TABLE.split_once('\n').unwrap().1);
    let save: Vec<_> = "calibrate fit t.csv --loads 1,2 --counts 3,4 --save --units N"
        .split(' ')
        .collect();
    sandbox.refuses(1, &save, "--axes");
    let saved = sandbox.json(&[&save[..], &["--axes", "Px,Pz"]].concat());
    assert_close(&saved["axes"]["Pz"]["per_count"]["Pz"], 0.05, 1e-9);
}

#[test]
fn three_loads_in_a_bare_tables_first_columns_are_the_forces_in_order() {
    let sandbox = Sandbox::new();
    let row = |[x, y, z]: [i32; 3]| format!("{x};{y};{z};{};{};{}\n", 10 * x, 20 * y, 40 * z);
    let loads = [
        [0, 0, 0],
        [5, 0, 0],
        [9, 0, 0],
        [0, 5, 0],
        [0, 9, 0],
        [0, 0, 5],
        [0, 0, 9],
    ];
    sandbox.write("t.csv", loads.map(row).concat());
    let save = "calibrate fit t.csv --loads 1,2,3 --counts 4,5,6 --save --units N";
    let saved = sandbox.json(save);
    assert_close(&saved["axes"]["Pz"]["per_count"]["Pz"], 0.025, 1e-9);
}

#[test]
fn an_axis_that_was_never_loaded_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.csv",
        "Fx,Fy,a,b\n0,0,1,5\n1,0,101,7\n2,0,200,8\n3,0,302,11\n",
    );
    sandbox.refuses(1, &FIT, "no loading along Fy");
}

#[test]
fn a_calibration_of_format_1_still_reads_the_same_and_is_called_old() {
    let sandbox = Sandbox::new();
    sandbox.write("old.toml", include_str!("format-1.toml"));
    let imported = sandbox.json("calibrate import old.toml");
    assert_has(&imported["warnings"][0], "over a year old");
    assert_close(&reading(&sandbox, "old.toml", "Px"), 204.0, 1e-12);
    assert_close(&reading(&sandbox, "old.toml", "Py"), 210.0, 1e-12);
}

#[test]
fn tenzodins_settings_are_imported_once_their_unit_is_known() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "settings.ini",
        "[machine_tenso_calib_tenso_channel_%02]\nnum_points=2\nadc_values_0=1000\n\
        normal_values_0=0\nadc_values_1=1.5e+03\nnormal_values_1=10\n",
    );
    let import = ["calibrate", "import", "settings.ini", "--force-unit", "кгс"];
    sandbox.refuses(1, &import[..3], "unit");
    let imported = sandbox.json(&import);
    let file = imported["file"].as_str().unwrap();
    assert_close(&reading(&sandbox, file, "Px"), 20.0 * 9.80665, 1e-12);
}

#[cfg(unix)]
#[test]
fn recorded_weights_calibrate_an_axis_and_a_wrong_weight_fails_the_check() {
    use std::process::Stdio;

    let sandbox = Sandbox::new();
    for loads in ["[[0,100,0,0],[0,200,0,0],[0,100,0,0]]", "[[0,150,0,0]]"] {
        let scene = format!("weights loads={loads}");
        let options = ["--json", "--speed", "20", "--rate", "200", "--play", &scene];
        let mut command = sandbox.command("simulate");
        command
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut simulator = crate::support::Running(command.spawn().unwrap());
        let printed = serde_json::Deserializer::from_reader(simulator.0.stdout.take().unwrap());
        let played: Value = printed.into_iter().next().unwrap().unwrap();
        let samples = (200.0 * played["scenes"][0]["duration_s"].as_f64().unwrap()).floor();
        let port = played["port"].as_str().unwrap();
        sandbox.run(&[
            "record",
            "--port",
            port,
            "--driver",
            "udm",
            "--samples",
            &samples.to_string(),
        ]);
    }
    let weights = |weights| ["calibrate", "weights", "--load", "Py", "1", weights];
    sandbox.refuses(1, &weights("100; 300 N"), "do not match");
    sandbox.fails(2, &weights("100; 200"));
    let made = sandbox.json(&weights("0,1; 0,2 кН"));
    assert_eq!(made["simulated"], true);
    assert_close(&made["matrix"][0][0], 1.21e-3, 0.005);
    let check = |weight| ["calibrate", "check", "--load", "Py", "2", weight];
    assert_close(&sandbox.json(&check("150 N"))["reading"], 150.0, 0.005);
    sandbox.refuses(1, &check("16 kg"), "does not hold");
}

#[test]
#[ignore = "needs the reference files"]
fn the_three_axis_sensor_gives_its_reference_matrix() {
    let table = reference("public/three_axis_calibration.csv");
    let loads = ["--loads", "force_x,force_y,force_z"];
    let counts = ["--counts", "corrected_x,corrected_y,corrected_z"];
    let fit = Sandbox::new().json(&[&["calibrate", "fit", &table], &loads[..], &counts].concat());
    for (column, expected) in [-5.98011e-4, -1.62926e-5, 6.03318e-6]
        .into_iter()
        .enumerate()
    {
        assert_close(&fit["matrix"][0][column], expected, 4e-6);
    }
}

#[test]
fn tenzodins_calibration_applies_to_its_own_files() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "settings.ini",
        "[machine_tenso_calib_tenso_channel_%02]\nnum_points=2\nadc_values_0=1000\n\
        normal_values_0=0\nadc_values_1=1500\nnormal_values_1=10\n",
    );
    sandbox.write(
        "cut.txtd",
        "time_tick_ms;Pz_ADC_ch_1;Px_ADC_ch_3;Px_ADC_filter_ch_3;Px_force_ch_3;\n\
        0.1;7;1500;9;9;\n0.2;7;2500;9;9;\n",
    );
    let imported = sandbox.json("calibrate import settings.ini --force-unit N");
    let file = imported["file"].as_str().unwrap();
    sandbox.run("import cut.txtd");
    for (source, channel) in [("cut.txtd", "Px"), ("1", "Px_ADC_ch_3")] {
        let stats = [
            "analyze",
            "stats",
            source,
            "--channel",
            channel,
            "--calibration",
            file,
        ];
        assert_close(&sandbox.json(&stats)["mean"], 20.0, 1e-12);
    }
}
