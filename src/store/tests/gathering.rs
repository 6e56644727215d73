//! Backups and merges.

use super::*;

fn merge(into: &Store, source: &std::path::Path) -> Merged {
    let mut merged = Merged::default();
    into.merge(source, &mut merged, |_, _| {}).unwrap();
    merged
}

fn journal(store: &Store) -> Vec<String> {
    let entries = store.entries(1).unwrap().into_iter();
    entries.map(|entry| entry.body).collect()
}

fn write_at(store: &Store, body: usize, second: i64) {
    let entry = Entry {
        time: chrono::DateTime::from_timestamp(second, 0).unwrap(),
        ..Entry::new(&body.into(), None)
    };
    store
        .append_entries(1, journal(store).len(), &[entry])
        .unwrap();
}

/// Benches that each have a copy of one work, whose journal is empty.
fn benches<const COUNT: usize>() -> [(tempfile::TempDir, Store); COUNT] {
    let benches = [(); COUNT].map(|()| fresh());
    benches[0].1.create_work(NewWork::default(), &[]).unwrap();
    for (_, bench) in &benches[1..] {
        merge(bench, benches[0].0.path());
    }
    benches
}

#[test]
fn the_latest_entry_ends_the_journal_on_both_benches() {
    let [(_one, one), (_other, other)] = benches();
    write_at(&other, 1, 100);
    write_at(&one, 2, 200);
    merge(&one, other.folder());
    merge(&other, one.folder());
    assert_eq!([journal(&one), journal(&other)], [["1", "2"]; 2]);
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 16,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    /// Each act writes on a bench, by a clock that may stand or go back, or merges another into it.
    #[test]
    fn merges_agree_in_any_order_and_keep_the_order_in_which_each_bench_wrote(
        acts in proptest::collection::vec((0..3usize, 0..5usize, 0..4i64), 4..16)
    ) {
        let [first, second, third, forth, back] = benches().map(|(folder, store)| (store, folder));
        let benches = [&first.0, &second.0, &third.0];
        let mut seen = Vec::new();
        for (number, (bench, source, second)) in acts.into_iter().enumerate() {
            match benches.get(source).filter(|_| source != bench) {
                Some(source) => drop(merge(benches[bench], source.folder())),
                None => write_at(benches[bench], number, second),
            }
            seen.push(journal(benches[bench]));
        }
        for (home, order) in [(&forth.0, &[0, 1, 2][..]), (&back.0, &[2, 1, 2, 0, 1])] {
            for &bench in order {
                merge(home, benches[bench].folder());
            }
        }
        let whole = journal(&forth.0);
        assert_eq!(journal(&back.0), whole);
        for part in seen {
            assert!(whole.iter().filter(|body| part.contains(body)).eq(&part));
        }
        merge(&first.0, back.0.folder());
        assert_eq!(journal(&first.0), whole);
    }
}

fn student(tap: u32) -> Student {
    Student {
        name: "Student 1".into(),
        group: "A".into(),
        variants: [("tap".into(), tap)].into(),
    }
}

#[test]
fn merging_adds_once_overwrites_nothing_and_keeps_works_with_their_recordings() {
    let ((_ours, ours), (_theirs, theirs)) = (fresh(), fresh());
    record(&ours, "ours", 10);
    ours.save_students(&[student(1)]).unwrap();
    theirs.save_students(&[student(2)]).unwrap();
    let used = record(&theirs, "theirs", 70_000);
    let first = [Entry::new(&1.into(), Some(used.uuid.clone()))];
    let work = theirs.create_work(NewWork::default(), &first).unwrap();
    let expected = Merged {
        recordings: 1,
        works: 1,
        entries: 1,
        ..Merged::default()
    };
    assert_eq!(merge(&ours, theirs.folder()), expected);
    let copy = ours.recording_by_uuid(&used.uuid).unwrap().unwrap();
    assert_eq!(
        copy,
        Recording {
            id: 2,
            ..used.clone()
        }
    );
    assert_eq!(raw(&ours, 2), raw(&theirs, 1));
    let envelope = |store: &Store, id| store.envelope(id, &View::Raw, None, 5).unwrap();
    assert_eq!(envelope(&ours, 2), envelope(&theirs, 1));
    assert_eq!(ours.ids("SELECT recording FROM summaries").unwrap(), [2, 2]);
    assert_eq!(ours.works_using(&used.uuid).unwrap(), [1]);

    ours.annotate(2, Some("renamed"), None).unwrap();
    assert_eq!(merge(&ours, theirs.folder()), Merged::default());
    assert_eq!(merge(&ours, ours.folder()), Merged::default());
    theirs
        .append_entries(work.id, 1, &[Entry::new(&2.into(), None)])
        .unwrap();
    assert_eq!(merge(&ours, theirs.folder()).entries, 1);
    assert_eq!(ours.work(1).unwrap().0, theirs.work(1).unwrap().0);
    assert_eq!(journal(&ours), ["1", "2"]);
    assert_eq!(ours.recording(2).unwrap().name, "renamed");
    assert_eq!(ours.class_list().unwrap(), [student(1)]);
}

#[test]
fn a_backup_made_while_recording_is_completed_by_a_later_merge() {
    let ((_bench, bench), (_home, home)) = (fresh(), fresh());
    let stick = tempfile::tempdir().unwrap();
    std::fs::create_dir(bench.folder().join("calibrations")).unwrap();
    std::fs::write(bench.folder().join("calibrations/bench.toml"), "constants").unwrap();
    let mut writer = bench.begin_recording(simulated("a")).unwrap();
    writer.push(&ramp(0..100)).unwrap();
    writer.commit().unwrap();
    let backup = bench.back_up(stick.path()).unwrap();
    assert_eq!(
        std::fs::read(backup.join("calibrations/bench.toml")).unwrap(),
        b"constants"
    );
    assert_eq!(merge(&home, bench.folder()).running, 1);
    assert_eq!(merge(&home, &backup).recordings, 1);
    assert_eq!(home.recording(1).unwrap().outcome, Outcome::Interrupted);

    writer.push(&ramp(100..300)).unwrap();
    let whole = writer.finish().unwrap();
    let second = bench.back_up(stick.path()).unwrap();
    assert_ne!(second, backup);
    assert_eq!(merge(&home, stick.path()).extended, 1);
    assert_eq!(merge(&home, &backup), Merged::default());
    assert_eq!(home.recording(1).unwrap(), whole);
    assert_eq!(raw(&home, 1), raw(&bench, 1));
}

#[test]
fn a_merge_rescues_what_is_readable_and_counts_the_rest() {
    let ((_ours, ours), (_theirs, theirs)) = (fresh(), fresh());
    record(&theirs, "lost", 10);
    record(&theirs, "holed", 9000);
    let damage =
        "UPDATE recordings SET origin = '{' WHERE id = 1; DELETE FROM blocks WHERE number = 1";
    theirs.connection.execute_batch(damage).unwrap();
    let merged = merge(&ours, theirs.folder());
    assert_eq!(
        (merged.recordings, merged.damaged, merged.unreadable),
        (1, 1, 1)
    );
    assert_eq!(raw(&ours, 1), raw(&theirs, 2));
    assert_eq!(
        raw(&ours, 1).gaps[0].span,
        crate::trace::Span::new(4.095, 8.192)
    );
}
