//! Writing, listing and reading recordings.

use super::*;
use crate::calibration::Calibration;
use crate::message::ErrorKind;
use crate::trace::{Gap, GapCause, Span};

#[test]
fn blocks_gaps_and_overloads_come_back_as_written() {
    let (_folder, store) = fresh();
    let mut writer = store.begin_recording(simulated("a")).unwrap();
    let gap = Gap {
        span: Span::new(9.999, 10.5),
        lost: Some(500),
        cause: GapCause::Lost,
    };
    for first in (0..10_000).step_by(25) {
        let mut block = ramp(first..first + 25);
        block.overloaded = u64::from(first == 50) << 2;
        writer.push(&block).unwrap();
    }
    writer.gap(gap);
    writer.reject(3);
    writer.push(&ramp(10_500..10_600)).unwrap();
    let recording = writer.finish().unwrap();
    let Recording {
        samples,
        lost,
        rejected,
        ..
    } = recording;
    assert_eq!((samples, lost, rejected), (10_100, 500, 3));
    assert_eq!(recording.span, Span::new(0.0, 10.599));
    let trace = raw(&store, recording.id);
    let indices = || (0..10_000).chain(10_500..10_600).map(f64::from);
    assert!(indices().map(|index| index / 1000.0).eq(trace.time_s));
    assert!(
        indices()
            .map(|index| index * 4.0 + 3.0)
            .eq(trace.columns[3].clone())
    );
    assert_eq!(trace.gaps, [gap]);
    assert_eq!(trace.overloads[2], [Span::new(0.05, 0.074)]);

    let part = store.read(recording.id, &View::Raw, Some(Span::new(9.998, 10.501)));
    let part = part.unwrap().series("py").unwrap();
    assert_eq!(part.time_s, [9.998, 9.999, 10.5, 10.501]);
    assert_eq!((part.values[0], part.gaps.len()), (39_993.0, 1));
}

#[test]
fn a_recording_is_interrupted_only_once_its_writer_is_gone() {
    let (_folder, store) = fresh();
    let mut writer = store.begin_recording(simulated("a")).unwrap();
    writer.push(&ramp(0..10)).unwrap();
    writer.commit().unwrap();
    writer.push(&ramp(10..20)).unwrap();
    let listed = || store.recordings(&Default::default()).unwrap().remove(0);
    assert_eq!(listed().outcome, Outcome::Recording);
    assert_eq!(store.move_to_bin(1).unwrap_err().kind, ErrorKind::Conflict);
    drop(writer);
    assert_eq!(
        (listed().outcome, listed().samples),
        (Outcome::Interrupted, 10)
    );
}

#[test]
fn an_import_appears_whole_or_not_at_all_and_keeps_empty_cells() {
    let (_folder, store) = fresh();
    let mut abandoned = store.begin_import(simulated("half")).unwrap();
    abandoned.push(&ramp(0..10)).unwrap();
    abandoned.commit().unwrap();
    let mut writer = store.begin_import(simulated("whole")).unwrap();
    assert!(store.recordings(&Default::default()).unwrap().is_empty());
    drop(abandoned);
    let mut cells = block(0..3, |index, _| [0.1, f64::NAN, -1e300][index as usize]);
    cells.timing = Timing::Stamped(vec![-1.0, 3600.0001, 3600.0001]);
    writer.push(&cells).unwrap();
    assert!(
        writer
            .push(&cells)
            .unwrap_err()
            .to_string()
            .contains("backwards")
    );
    let trace = raw(&store, writer.finish().unwrap().id);
    assert_eq!(trace.time_s, [-1.0, 3600.0001, 3600.0001]);
    assert_eq!(format!("{:?}", trace.columns[1]), "[0.1, NaN, -1e300]");
    let count = "SELECT count(*) FROM blocks";
    assert_eq!(
        store.connection.query_row(count, [], |row| row.get(0)),
        Ok(1)
    );
}

#[test]
fn views_apply_the_own_or_another_calibration_and_say_which_zero() {
    let (_folder, store) = fresh();
    let read = |zero: Option<Vec<f64>>, view: View| {
        let mut new = simulated("a");
        (new.calibration, new.zero) = (Some(Calibration::simulator()), zero);
        let mut writer = store.begin_recording(new).unwrap();
        writer
            .push(&block(0..1, |_, channel| {
                [1100.0, 100.0][channel.min(1) as usize]
            }))
            .unwrap();
        let reader = store
            .read(writer.finish().unwrap().id, &view, None)
            .unwrap();
        (
            reader.conversion.zero_note().is_some(),
            reader.series("Px").unwrap().values[0],
        )
    };
    let per_count = Calibration::simulator().matrix()[0][0];
    let zero = || Some(vec![100.0; 4]);
    assert_eq!(read(zero(), View::Raw), (false, 1100.0));
    assert_eq!(read(zero(), View::Own), (false, 1000.0 * per_count));
    let mut other = Calibration::simulator();
    other
        .axes
        .get_mut("Px")
        .unwrap()
        .per_count
        .insert("Px".into(), 2.0);
    assert_eq!(read(zero(), View::Under(other)), (false, 2000.0));
    assert!(read(None, View::Own).0);
}

#[test]
fn search_ignores_case_and_the_bin_can_be_undone_or_emptied() {
    let (_folder, store) = fresh();
    record(&store, "Образец 100%", 5);
    record(&store, "second", 5);
    store.annotate(2, None, Some("Сдвиг детали")).unwrap();
    let found = |search: &str, binned| -> Vec<i64> {
        let filter = RecordingFilter {
            search: search.into(),
            binned,
        };
        store
            .recordings(&filter)
            .unwrap()
            .iter()
            .map(|found| found.id)
            .collect()
    };
    assert_eq!(found("ОБРАЗЕЦ", false), [1]);
    assert_eq!(found("%", false), [1]);
    assert_eq!(found("сдвиг SECOND", false), [2]);
    store.move_to_bin(1).unwrap();
    store.move_to_bin(2).unwrap();
    store.restore_from_bin(1).unwrap();
    assert_eq!((found("", false), found("", true)), (vec![1], vec![2]));
    assert_eq!(store.empty_bin(), Ok(1));
    assert_eq!(store.recording(2).unwrap_err().kind, ErrorKind::NotFound);
    assert_eq!(raw(&store, 1).time_s.len(), 5);
    assert_eq!(record(&store, "third", 1).id, 3);
}

#[test]
fn a_work_keeps_its_entries_in_order_and_its_recordings_out_of_the_bin() {
    let (_folder, store) = fresh();
    let used = record(&store, "used", 5);
    let new = |lab: &str, group: &str| NewWork {
        lab: lab.into(),
        student: "Студент 1".into(),
        group: group.into(),
        variant: Some(3),
    };
    let entry =
        |body: i32, recording: Option<&str>| Entry::new(&body.into(), recording.map(Into::into));
    let work = store
        .create_work(new("tap", "МТ-31"), &[entry(0, None)])
        .unwrap();
    store.create_work(new("magnet", "МТ-32"), &[]).unwrap();
    store
        .append_entries(work.id, 1, &[entry(1, Some(&used.uuid))])
        .unwrap();
    let refusal =
        |id, known, entries: &[Entry]| store.append_entries(id, known, entries).unwrap_err().kind;
    let half_sound = [entry(2, None), entry(3, Some("unknown"))];
    assert_eq!(refusal(work.id, 2, &half_sound), ErrorKind::NotFound);
    assert_eq!(refusal(work.id, 1, &half_sound[..1]), ErrorKind::Conflict);
    assert_eq!(refusal(9, 0, &half_sound[..1]), ErrorKind::NotFound);
    let (read, entries) = store.work(work.id).unwrap();
    assert_eq!(read, work);
    assert!(entries.iter().map(|entry| &entry.body).eq(["0", "1"]));
    assert_eq!(
        store.move_to_bin(used.id).unwrap_err().kind,
        ErrorKind::Conflict
    );

    let mut filter = WorkFilter {
        group: Some("mt-31".into()),
        ..Default::default()
    };
    assert_eq!(store.entries(work.id).unwrap(), entries);
    assert_eq!(store.works(&filter).unwrap(), [work]);
    filter.to = chrono::NaiveDate::from_ymd_opt(2001, 1, 1);
    assert_eq!(store.works(&filter).unwrap(), []);
}

#[test]
fn saving_a_student_again_keeps_the_variants_of_other_labs() {
    let (_folder, store) = fresh();
    let student = |variants: &[(&str, u32)]| Student {
        name: "Student 1".into(),
        group: "A".into(),
        variants: variants
            .iter()
            .map(|(lab, n)| (lab.to_string(), *n))
            .collect(),
    };
    store
        .save_students(&[student(&[("tap", 1), ("magnet", 2)])])
        .unwrap();
    store.save_students(&[student(&[("tap", 5)])]).unwrap();
    assert_eq!(
        store.class_list().unwrap(),
        [student(&[("tap", 5), ("magnet", 2)])]
    );
    assert_eq!(store.remove_students("A", Some("Student 2")), Ok(0));
    assert_eq!(store.remove_students("A", None), Ok(1));
    store.set_setting("key", &7).unwrap();
    assert_eq!(store.setting("key"), Ok(Some(7)));
    store.set_setting("key", &None::<i32>).unwrap();
    assert_eq!(store.setting::<i32>("key"), Ok(None));
}
