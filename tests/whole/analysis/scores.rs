//! Other people's recordings, and traces made to resemble them, as the reference folder scores them.

use std::process::Command;

use crate::support::reference;

/// The count of each outcome; the cases that are not right are printed.
fn score(folder: &str) -> impl Fn(&str) -> usize {
    let output = Command::new("python3")
        .args([&reference("score"), env!("CARGO_BIN_EXE_udm")])
        .arg(reference(&format!("{folder}/cases.json")))
        .output()
        .unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    println!("{said}");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let (all, tally) = said.lines().last().unwrap().split_once(": ").unwrap();
    let counts = format!("{} cases; {tally}", all.trim_start_matches("of "));
    move |outcome| {
        let mut each = counts.split("; ").filter_map(|count| count.split_once(' '));
        each.find(|count| count.1 == outcome)
            .map_or(0, |count| count.0.parse().unwrap())
    }
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn real_recordings_are_mostly_right_seldom_doubted_and_never_wrong_in_silence() {
    let count = score("recorded");
    assert!(5 * count("right") >= 4 * count("cases"));
    assert!(3 * count("right, with doubts") <= count("right"));
    assert_eq!((count("silent"), count("crashed")), (0, 0));
}

#[test]
#[ignore = "needs UDM_REFERENCE"]
fn shapes_filters_limits_and_saved_files_are_all_right() {
    for folder in ["shapes", "signals", "inputs"] {
        let count = score(folder);
        assert_eq!(count("right"), count("cases"), "{folder}");
    }
}
