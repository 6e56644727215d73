//! Damage, full disks and files that are not ours to touch.

use super::*;
use crate::trace::{Event, GapCause, Span};

fn file_in(folder: &tempfile::TempDir) -> std::path::PathBuf {
    folder.path().join(database::FILE_NAME)
}

#[test]
fn a_damaged_block_is_named_and_reads_as_a_gap() {
    let (folder, store) = fresh();
    record(&store, "a", 10_000);
    let query = "SELECT data FROM blocks WHERE number = 1";
    let data: Vec<u8> = store
        .connection
        .query_row(query, [], |row| row.get(0))
        .unwrap();
    assert!(store.check(|_, _| {}).damaged.is_empty());
    drop(store);
    let mut bytes = std::fs::read(file_in(&folder)).unwrap();
    // SQLite may have left an old copy in a page's free space.
    let places: Vec<usize> = memchr::memmem::find_iter(&bytes, &data[..100]).collect();
    places.iter().for_each(|place| bytes[place + 90] ^= 1);
    std::fs::write(file_in(&folder), bytes).unwrap();

    let store = Store::open(folder.path()).unwrap();
    let findings = store.check(|_, _| {});
    let [damaged] = &findings.damaged[..] else {
        panic!("{findings:?}")
    };
    assert_eq!((damaged.recording, damaged.block), (1, 1));
    let trace = raw(&store, 1);
    assert_eq!(trace.gaps, [damaged.gap]);
    assert_eq!(damaged.gap.span, Span::new(4.095, 8.192));
    assert_eq!(
        (damaged.gap.lost, damaged.gap.cause),
        (Some(4096), GapCause::Damaged)
    );
    assert_eq!(
        (trace.time_s.len(), trace.columns[0][4096]),
        (5904, 8192.0 * 4.0)
    );
}

#[test]
fn whichever_page_is_wiped_no_wrong_value_is_read_and_the_check_notices_a_loss() {
    const PAGE: usize = 8192;
    let (folder, store) = fresh();
    record(&store, "a", 9_000);
    drop(store);
    let whole = std::fs::read(file_in(&folder)).unwrap();
    let mut partly_read = 0;
    for page in 1..whole.len() / PAGE {
        let mut bytes = whole.clone();
        bytes[page * PAGE..][..PAGE].fill(0xA5);
        std::fs::write(file_in(&folder), bytes).unwrap();
        let store = Store::open(folder.path()).unwrap();
        let trace = store.read(1, &View::Raw, None).and_then(Reader::trace);
        let scans = trace.map_or(0, |trace| {
            let expected = trace
                .time_s
                .iter()
                .map(|time| (time * 1000.0).round() * 4.0);
            assert!(expected.eq(trace.columns[0].iter().copied()));
            trace.time_s.len()
        });
        let findings = store.check(|_, _| {});
        assert!(scans == 9000 || findings.damaged.len() + findings.problems.len() > 0);
        partly_read += usize::from((1..9000).contains(&scans));
    }
    assert!(partly_read > 3);
}

#[test]
fn a_changed_zero_is_noticed_and_the_raw_values_still_read() {
    let (_folder, store) = fresh();
    record(&store, "a", 10);
    store
        .connection
        .execute("UPDATE recordings SET zero = '[1,2,3,4]'", [])
        .unwrap();
    assert!(store.read(1, &View::Own, None).is_err());
    assert_eq!(raw(&store, 1).time_s.len(), 10);
    assert_eq!(store.check(|_, _| {}).problems.len(), 1);
}

#[test]
fn a_newer_store_and_a_foreign_file_are_refused_untouched() {
    let newer = "PRAGMA user_version = 2";
    let foreign = "PRAGMA user_version = 0; PRAGMA application_id = 0";
    for (change, said) in [(newer, "newer udm"), (foreign, "not a udm store")] {
        let (folder, store) = fresh();
        store.connection.execute_batch(change).unwrap();
        drop(store);
        let before = std::fs::read(file_in(&folder)).unwrap();
        let refusal = Store::open(folder.path()).err().unwrap();
        assert!(refusal.to_string().contains(said), "{refusal}");
        assert_eq!(std::fs::read(file_in(&folder)).unwrap(), before);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_disk_that_fills_or_turns_read_only_keeps_what_was_committed() {
    let faults = [
        ("PRAGMA max_page_count = 1", "disk is full", Outcome::Failed),
        ("PRAGMA query_only = 1", "read-only", Outcome::Interrupted),
    ];
    for (fault, said, outcome) in faults {
        let (_folder, store) = fresh();
        let mut writer = store.begin_recording(simulated("a")).unwrap();
        writer.push(&ramp(0..5000)).unwrap();
        writer.commit().unwrap();
        writer.store.connection.execute_batch(fault).unwrap();
        writer.push(&ramp(5000..10_000)).unwrap();
        let error = writer.commit().unwrap_err();
        assert!(error.to_string().contains(said), "{error}");
        let kept = writer.fail().unwrap();
        assert_eq!((kept.outcome, kept.samples), (outcome, 5000));
        assert_eq!(raw(&store, 1).time_s.len(), 5000);
        assert!(store.check(|_, _| {}).problems.is_empty());
    }
}

#[test]
fn many_programs_can_create_one_store_at_once() {
    let folder = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| record(&Store::open(folder.path()).unwrap(), "a", 10));
        }
    });
    let store = Store::open(folder.path()).unwrap();
    assert_eq!(store.recordings(&Default::default()).unwrap().len(), 6);
}

#[test]
fn an_import_of_many_transactions_arrives_whole_or_says_why_not() {
    let stream = || {
        (0..400).map(|at| {
            Event::Block(block(at * 1000..(at + 1) * 1000, |index, _| {
                index as f64 / 7.0
            }))
        })
    };
    let (_folder, store) = fresh();
    let mut full = store.begin_import(simulated("full")).unwrap();
    let fill = "PRAGMA max_page_count = 400";
    full.store.connection.execute_batch(fill).unwrap();
    let error = full.push_all(stream()).unwrap_err();
    assert!(error.to_string().contains("disk is full"), "{error}");
    drop(full);
    let mut backwards = store.begin_import(simulated("backwards")).unwrap();
    let error = backwards.push_all(stream().chain(stream())).unwrap_err();
    assert_eq!(
        error.to_string(),
        fault!("store.time_goes_back", time = 0.0).to_string()
    );
    drop(backwards);
    assert!(store.recordings(&Default::default()).unwrap().is_empty());

    let mut writer = store.begin_import(simulated("whole")).unwrap();
    writer.push_all(stream()).unwrap();
    let whole = writer.finish().unwrap();
    let sent = (0..400_000).map(|index| f64::from(index) / 7.0);
    assert!(sent.eq(raw(&store, whole.id).columns.remove(3)));
    assert!(store.check(|_, _| {}).problems.is_empty());
}
