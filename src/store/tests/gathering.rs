//! Backups and merges.

use super::*;

fn merge(into: &Store, source: &std::path::Path) -> Merged {
    let mut merged = Merged::default();
    into.merge(source, &mut merged, |_, _| {}).unwrap();
    merged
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
    let first = [(1.into(), Some(used.uuid.clone()))];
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
    theirs.append_entry(work.id, &2.into(), None).unwrap();
    assert_eq!(merge(&ours, theirs.folder()).entries, 1);
    assert_eq!(ours.work(1).unwrap(), theirs.work(1).unwrap());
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
