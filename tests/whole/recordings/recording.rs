//! Recording from a port that behaves, and from one that does not.

use serde_json::json;
use udm_protocol::{Batch, Description, Frame, Message};

use super::cable::{Cable, Recorder, assert_lines, lines, stored};
use super::exported;
use crate::support::{Sandbox, assert_has, reference};

const LINES: &str = "--port port --driver lines";

fn bench(options: &str) -> (Sandbox, Cable, Recorder) {
    let sandbox = Sandbox::new();
    let cable = Cable::plug(&sandbox, "port");
    let recorder = Recorder::start(&sandbox, options);
    (sandbox, cable, recorder)
}

#[test]
fn samples_stops_at_exactly_that_many_and_bad_lines_are_counted() {
    let (sandbox, mut cable, recorder) = bench(&format!("{LINES} --samples 777 --name =Образец"));
    cable.send(format!(
        "9,9\n{}1,2,nan,4\n{}",
        lines(0..500),
        lines(500..800)
    ));
    let (summary, _) = recorder.ends(0);
    let counts = ["id", "samples", "lost", "rejected"].map(|key| summary[key].as_u64());
    assert_eq!(counts, [1, 777, 0, 1].map(Some));
    assert_lines(&exported(&sandbox, 1), 0..777);
    assert_eq!(sandbox.json("list"), json!([summary]));
    assert_has(sandbox.run("list образец --lang ru"), "завершена");
    assert_eq!(sandbox.json("list other"), json!([]));
}

#[test]
#[ignore = "needs the reference files"]
fn a_real_hx711_log_is_recorded_value_for_value() {
    let log = std::fs::read_to_string(reference("public/hx711_staircase.txt")).unwrap();
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let sent: Vec<Vec<f64>> = log.lines().skip(1).map(numbers).collect();
    let channels: Vec<String> = (2..=16)
        .map(|column| format!("c{column}={column}"))
        .collect();
    let options = format!(
        "{LINES} --time 1 --channels {} --samples {}",
        channels.join(","),
        sent.len()
    );
    let (sandbox, mut cable, recorder) = bench(&options);
    cable.send(&log);
    assert_eq!(recorder.ends(0).0["rejected"], 0);
    let rows = exported(&sandbox, 1);
    assert_eq!(rows.len(), 1323);
    for (row, line) in rows.iter().zip(&sent) {
        assert_eq!(
            (row[0], &row[1..]),
            ((line[0] - sent[0][0]) / 1000.0, &line[1..])
        );
    }
}

#[test]
fn either_signal_completes_the_recording() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let (sandbox, mut cable, recorder) = bench(&format!("{LINES} --rate 100"));
        cable.send(format!("\n{}", lines(0..50)));
        assert_eq!(stored(&sandbox, 50)["outcome"], "recording");
        cable.send(lines(50..60));
        cable.wait_until_read();
        recorder.signal(signal);
        assert_eq!(recorder.ends(0).0["outcome"], "complete");
        assert_lines(&exported(&sandbox, 1), 0..60);
    }
}

#[test]
fn duration_ends_while_the_device_is_away() {
    let (sandbox, mut cable, recorder) = bench(&format!("{LINES} --rate 100 --duration 2"));
    cable.send(format!("\n{}", lines(0..50)));
    cable.wait_until_read();
    drop(cable);
    let (summary, _) = recorder.ends(0);
    assert_eq!(summary["outcome"], "complete");
    assert_lines(&exported(&sandbox, 1), 0..50);
}

#[test]
fn a_recording_with_no_sample_is_an_error_that_says_why_and_leaves_nothing() {
    let (sandbox, _mute, on_mute) = bench(&format!("{LINES} --duration 0.5"));
    let mut noisy = Cable::plug(&sandbox, "noisy");
    noisy.send(lines(0..100));
    let on_noisy = Recorder::start(&sandbox, "--port noisy --driver udm --duration 0.5");
    let on_missing = Recorder::start(&sandbox, "--port missing --driver udm");
    assert!(on_missing.ends(1).1.contains("no port missing"));
    assert!(
        on_mute
            .ends(1)
            .1
            .contains("nothing was recorded: the device on port is silent")
    );
    assert!(
        on_noisy
            .ends(1)
            .1
            .contains("the driver udm finds no samples")
    );
    assert_eq!(sandbox.json("list"), json!([]));
    for limit in ["--samples=0", "--duration=-1", "--duration=nan"] {
        sandbox.fails(2, &["record", "--port", "port", limit]);
    }
}

#[test]
fn an_unplugged_adapter_is_reported_reopened_and_leaves_a_gap() {
    let (sandbox, mut cable, recorder) = bench(&format!("{LINES} --rate 1000 --samples 200"));
    cable.send(format!("\n{}100,-10", lines(0..100)));
    stored(&sandbox, 100);
    drop(cable);
    let busy_ticks = || -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", recorder.0.0.id())).unwrap();
        stat.split(' ')
            .skip(13)
            .take(2)
            .map(|ticks| ticks.parse::<u64>().unwrap())
            .sum()
    };
    let before = busy_ticks();
    std::thread::sleep(std::time::Duration::from_secs(1));
    assert!(busy_ticks() - before < 30, "it spins while it waits");
    let mut cable = Cable::plug(&sandbox, "port");
    cable.send(format!("0,2,8388606\n{}", lines(500..600)));
    let (summary, said) = recorder.ends(0);
    assert_has(&said, "No link, trying again");
    assert_eq!(summary["gaps"], 1);
    let rows = exported(&sandbox, 1);
    assert_lines(&rows, (0..100).chain(500..600));
    assert!(rows[100][0] - rows[99][0] > 0.8);
}

#[test]
fn bytes_that_come_in_bursts_do_not_bunch_in_time() {
    let (sandbox, mut cable, recorder) = bench(&format!("{LINES} --samples 900"));
    for burst in format!("\n{}", lines(1000..2100))
        .as_bytes()
        .chunks(4096)
        .take(5)
    {
        cable.send(burst);
        cable.wait_until_read();
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    assert_eq!(recorder.ends(0).0["samples"], 900);
    let rows = exported(&sandbox, 1);
    assert_lines(&rows, 1000..1900);
    // Bunched samples would be microseconds apart.
    assert!(rows.windows(2).all(|pair| pair[1][0] - pair[0][0] > 1e-4));
}

#[test]
#[ignore = "needs half a minute"]
fn after_an_hour_at_3_khz_the_last_time_is_index_over_rate() {
    const SCANS: u64 = 3600 * 3000 + 1;
    let (_sandbox, mut cable, recorder) = bench(&format!(
        "{LINES} --channels Py --rate 3000 --samples {SCANS}"
    ));
    cable.send("\n7\n");
    (0..3600).for_each(|_| cable.send("7\n".repeat(3000)));
    let (summary, _) = recorder.ends(0);
    assert_eq!(
        (&summary["end_s"], &summary["gaps"]),
        (&json!(3600.0), &json!(0))
    );
}

fn frames(first_batch: u32, batches: u32) -> Vec<u8> {
    let description = Description {
        simulated: false,
        bits: 24,
        rate_hz: 1000,
        rates: [1000].into_iter().collect(),
        name: "test",
    };
    let mut bytes = vec![0];
    bytes.extend(Frame::new(&Message::Description(description)).bytes());
    for first in (first_batch..first_batch + batches).map(|batch| batch * 10) {
        let mut batch = Batch::new(1000, first);
        for index in (first..first + 10).map(u32::cast_signed) {
            batch.push([index, -index, index % 7, 8_388_606]);
        }
        bytes.extend(Frame::new(&Message::Batch(batch)).bytes());
    }
    bytes
}

/// Each cycle sends five batches and half of a sixth, and the device counts on while unplugged.
fn survives_unplugging(cycles: u32) {
    let sandbox = Sandbox::new();
    let mut recorder = None;
    let began = std::time::Instant::now();
    let (mut sent, mut next_batch) = (Vec::new(), 0);
    for cycle in 0..=cycles {
        let mut cable = Cable::plug(&sandbox, "port");
        let options = format!("--port port --driver udm --samples {}", 50 * (cycles + 1));
        recorder.get_or_insert_with(|| Recorder::start(&sandbox, &options));
        cable.send([0]);
        cable.wait_until_read();
        let first = next_batch.max((began.elapsed().as_millis() / 10) as u32);
        let bytes = frames(first, 6);
        cable.send(&bytes[..bytes.len() - 40]);
        sent.extend(u64::from(first) * 10..u64::from(first + 5) * 10);
        next_batch = first + 6;
        match cycle == cycles {
            true => drop(stored(&sandbox, sent.len() as u64)),
            false => cable.wait_until_read(),
        }
    }
    let (summary, _) = recorder.unwrap().ends(0);
    assert_lines(&exported(&sandbox, 1), sent.iter().copied());
    let lost = sent[sent.len() - 1] + 1 - sent[0] - sent.len() as u64;
    assert_eq!(
        (&summary["gaps"], &summary["lost"]),
        (&json!(cycles), &json!(lost))
    );
}

#[test]
fn unplugging_lets_no_wrong_sample_in_and_the_loss_is_exact() {
    survives_unplugging(5);
}

#[test]
#[ignore = "needs half a minute"]
fn so_it_is_after_100_cycles() {
    survives_unplugging(100);
}

#[test]
fn a_zero_taken_on_a_moving_load_is_said_once_and_again_to_whoever_uses_the_recording() {
    let (sandbox, mut cable, recorder) = bench(&format!("{LINES} --rate 100 --samples 200 --zero"));
    cable.send(format!("cut short\n{}", lines(0..200)));
    let (summary, said) = recorder.ends(0);
    assert_eq!(summary["doubts"][0]["kind"], "zero_moving");
    assert_eq!(said.matches("Px, Py was moving").count(), 1, "{said}");
    sandbox.run("merge data --data other");
    let analysis = ["analyze", "stats", "1", "--channel", "Py"];
    let later = sandbox.json(&[&analysis[..], &["--data", "other", "--lang", "ru"]].concat());
    let message = later["doubts"][0]["message"].as_str().unwrap();
    assert_has(message, "установите ноль заново");
}
