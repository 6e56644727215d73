//! Salvaging damaged stores, and giving room back.

use std::path::Path;

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};

use super::database::{FILE_NAME, PAGE_BYTES};
use super::*;

const SCANS: u64 = 9000;

/// A value that tells its recording and scan, and packs badly.
fn value(id: i64, index: u64, channel: u64) -> f64 {
    ((index * 7919 + channel) % 1_000_003 * 8 + id as u64) as f64
}

fn fill(store: &Store, recordings: i64, scans: u64) {
    for id in 1..=recordings {
        let mut writer = store.begin_recording(simulated("a")).unwrap();
        let samples = block(0..scans, |index, channel| value(id, index, channel));
        writer.push(&samples).unwrap();
        writer.finish().unwrap();
    }
}

fn file_of(recordings: i64, scans: u64) -> Vec<u8> {
    let (folder, store) = fresh();
    fill(&store, recordings, scans);
    let entries = [Entry::new(&serde_json::json!({"step": 1}), None)];
    store.create_work(NewWork::default(), &entries).unwrap();
    drop(store);
    std::fs::read(folder.path().join(FILE_NAME)).unwrap()
}

/// The report, and the samples of each recording. All must be right, and the new store sound.
fn salvaged_from(folder: &Path) -> (salvage::Salvaged, Vec<u64>) {
    let new = tempfile::tempdir().unwrap();
    let report = Store::salvage(folder, new.path(), |_, _| {}).unwrap();
    let store = Store::open(new.path()).unwrap();
    let findings = store.check(|_, _| {});
    assert!(
        findings.damaged.is_empty() && findings.problems.is_empty(),
        "{findings:?}"
    );
    let samples = |id| {
        let trace = raw(&store, id);
        let expected = |time_s: &f64| value(id, (time_s * 1000.0).round() as u64, 2);
        assert!(
            trace
                .time_s
                .iter()
                .map(expected)
                .eq(trace.columns[2].iter().copied())
        );
        trace.time_s.len() as u64
    };
    let ids = store.ids("SELECT id FROM recordings").unwrap();
    (report, ids.into_iter().map(samples).collect())
}

fn salvaged(bytes: &[u8]) -> (salvage::Salvaged, Vec<u64>) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(FILE_NAME);
    std::fs::write(&file, bytes).unwrap();
    let found = salvaged_from(folder.path());
    assert!(std::fs::read(file).unwrap() == bytes);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    found
}

/// Each four bytes are a place in a small store, and the byte to put there.
pub fn salvage_patched(patches: &[u8]) -> bool {
    static WHOLE: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| file_of(2, 50));
    let (mut bytes, folder) = (WHOLE.clone(), tempfile::tempdir().unwrap());
    for &[a, b, c, byte] in patches.as_chunks().0 {
        bytes[u32::from_be_bytes([0, a, b, c]) as usize % WHOLE.len()] = byte;
    }
    std::fs::write(folder.path().join(FILE_NAME), bytes).unwrap();
    Store::salvage(folder.path(), &folder.path().join("new"), |_, _| {}).is_ok()
}

#[test]
fn a_file_cut_to_93_percent_gives_five_of_six_recordings_whole_and_names_the_sixth() {
    let bytes = file_of(6, SCANS);
    let (report, samples) = salvaged(&bytes[..bytes.len() * 93 / 100]);
    assert_eq!((report.whole, report.works), (5, 1));
    assert_eq!(samples[..5], [SCANS; 5]);
    let lost: Vec<_> = report.lost.iter().map(|loss| loss.recording).collect();
    assert_eq!(lost, [Some(6)]);
}

#[test]
fn samples_outlive_the_header_the_catalogue_and_their_own_rows() {
    let mut bytes = file_of(2, SCANS);
    bytes[..PAGE_BYTES].fill(0);
    let (report, samples) = salvaged(&bytes);
    assert_eq!(
        (report.whole, report.works, samples),
        (2, 1, vec![SCANS; 2])
    );
    bytes[..4 * PAGE_BYTES].fill(0xFF);
    let (report, samples) = salvaged(&bytes);
    assert_eq!((report.whole, samples), (0, vec![SCANS; 2]));
}

#[test]
fn whatever_is_overwritten_no_wrong_sample_is_salvaged_and_every_loss_is_told() {
    let (whole, mut random) = (file_of(2, 4500), Random::seed_from_u64(11));
    let mut partial = 0;
    for page in 0..whole.len() / PAGE_BYTES {
        let mut bytes = whole.clone();
        let length = [PAGE_BYTES, 512, 12][random.random_range(0..3)];
        let start = page * PAGE_BYTES + (PAGE_BYTES - length) * random.random_range(0..2);
        random.fill(&mut bytes[start..start + length]);
        let (report, samples) = salvaged(&bytes);
        let is_all = samples == [4500; 2] && report.works == 1;
        assert!(is_all || !report.lost.is_empty(), "{page}");
        partial += usize::from(!is_all);
    }
    assert!(partial > 5);
}

#[test]
fn what_is_only_in_the_log_is_salvaged_and_what_was_deleted_is_not() {
    let ((folder, store), copy) = (fresh(), tempfile::tempdir().unwrap());
    fill(&store, 3, SCANS);
    let hide = "UPDATE recordings SET draft = 1 WHERE id = 2";
    store.connection.execute(hide, []).unwrap();
    store.sweep().unwrap();
    for name in ["udm.sqlite", "udm.sqlite-wal"] {
        std::fs::copy(folder.path().join(name), copy.path().join(name)).unwrap();
    }
    let (report, samples) = salvaged_from(copy.path());
    assert_eq!((report.lost.len(), samples), (0, vec![SCANS; 2]));
}

#[test]
fn emptying_the_bin_gives_the_room_back_even_in_a_store_not_made_to_shrink() {
    for made in ["", "PRAGMA auto_vacuum = NONE; VACUUM"] {
        let (folder, store) = fresh();
        store.connection.execute_batch(made).unwrap();
        fill(&store, 3, 60_000);
        store.empty_log().unwrap();
        let size = |name| folder.path().join(name).metadata().unwrap().len();
        let before = size(FILE_NAME);
        store.move_to_bin(1).and(store.move_to_bin(2)).unwrap();
        store.empty_bin().unwrap();
        assert!(
            size(FILE_NAME) + size("udm.sqlite-wal") < before / 2,
            "{made}"
        );
        assert_eq!(raw(&store, 3).columns[0][59_999], value(3, 59_999, 0));
    }
}

#[test]
fn the_file_alone_soon_holds_all_and_the_log_nothing() {
    let ((folder, store), copy) = (fresh(), tempfile::tempdir().unwrap());
    let _keeper = LogKeeper::start(store.reopen().unwrap());
    fill(&store, 1, 100);
    let file = folder.path().join(FILE_NAME);
    let pause = || std::thread::sleep(std::time::Duration::from_millis(25));
    assert!((0..3600).inspect(|_| pause()).any(|_| !log::has_log(&file)));
    std::fs::copy(file, copy.path().join(FILE_NAME)).unwrap();
    assert_eq!(raw(&Store::open(copy.path()).unwrap(), 1).time_s.len(), 100);
}
