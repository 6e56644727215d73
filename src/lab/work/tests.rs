//! Doubts and alternatives on their way through a journal.

use serde_json::json;

use super::journal::{Evidence, Spot, StoredAlternative, StoredReading};
use super::*;
use crate::message::{ErrorKind, Lang};
use crate::quantity::Measured;
use crate::trace::{Doubt, Span};

fn click(time_s: f64, value: f64) -> StoredReading {
    StoredReading {
        axis: Some("M".into()),
        measured: Measured::new(value),
        unit: None,
        spot: Some(Spot {
            column: 1,
            factor: 1.0,
            span: Span::new(time_s, time_s),
            level: value,
            zero: 0.0,
        }),
        overloaded: false,
        near_gap: false,
        doubts: Vec::new(),
        chosen: false,
    }
}

fn doubt(kind: &'static str, time_s: f64) -> Doubt {
    Doubt::new(kind, text!("lab.work_number", id = time_s)).at(Span::new(time_s, time_s))
}

/// Clicks at 1, 5 and 7 s. The second has a rival, and one at 3 s was left out.
fn doubtful_work(store: &Store, amend: impl Fn(&mut Take)) -> LabWork {
    let lab = crate::lab::Labs::default().find("tap").unwrap();
    let draft = Draft::new(lab, &["Student 1".into()], "", Some(3)).unwrap();
    let work = LabWork::begin(store, draft).unwrap();
    let taking = Taking::new(
        work.ready_setup().unwrap(),
        &work.lab.measurements[0],
        &json!({}),
    );
    let mut take = taking.unwrap().typed(&json!({"values": [1]})).unwrap();
    take.origin = Provenance::Found;
    take.evidence = Some(Evidence {
        recording: String::new(),
        fingerprint: "same".into(),
        old_calibration: false,
        unit_assumed: false,
        zero_missing: false,
        no_zero: false,
    });
    take.readings = vec![click(1.0, 7.0), click(5.0, 7.1), click(7.0, 7.2)];
    take.readings[0].doubts = vec![doubt("faint", 3.0)];
    take.readings[1].doubts = vec![doubt("rival", 5.0)];
    let other = |reading, instead_of| StoredAlternative {
        readings: vec![reading],
        instead_of,
        chosen: false,
    };
    take.alternatives = vec![
        other(click(4.5, 6.9), Some(1)),
        other(click(3.0, 5.0), None),
    ];
    amend(&mut take);
    with_take(store, &work, take)
}

/// Past the checks, and without the recording that the take names.
fn with_take(store: &Store, work: &LabWork, take: Take) -> LabWork {
    let mut entry = Body::Take(take).stored();
    entry.recording = None;
    store
        .append_entries(work.work.id, work.replayed, &[entry])
        .unwrap();
    LabWork::load(store, work.work.id).unwrap()
}

fn values(work: &LabWork) -> Vec<f64> {
    work.counted_points().iter().map(Point::value).collect()
}

#[test]
fn choices_keep_the_other_clicks_and_exclusions_and_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let mut work = doubtful_work(&store, |_| {});
    let summary = work.summary().unwrap();
    assert!(summary.flags.contains(&Flag::Doubt));
    assert_eq!(
        summary.doubts[1].message.render(Lang::Ru),
        "Точка 2. работа №\u{a0}5"
    );

    let in_review = doubts::by_value(&work.points());
    assert!(in_review[1].message.render(Lang::En).starts_with("7.100"));

    work.exclude(&store, 3, Some("slipped")).unwrap();
    for (point, alternative) in [(1, 1), (2, 0), (2, 3), (3, 2), (4, 1)] {
        assert!(
            work.choose(&store, point, alternative).is_err(),
            "{point} {alternative}"
        );
    }
    work.choose(&store, 1, 2).unwrap();
    work.choose(&store, 3, 1).unwrap();
    assert!(work.choose(&store, 3, 1).is_err());
    let mut work = LabWork::load(&store, 1).unwrap();
    assert_eq!(values(&work), [7.0, 5.0, 6.9]);
    let origins: Vec<_> = work.points().iter().map(Point::origin).collect();
    use Provenance::{Found, Picked};
    assert_eq!(origins, [Found, Picked, Picked, Found]);
    let flags = work.summary().unwrap().flags;
    assert_eq!(flags, [Flag::Picked, Flag::Excluded, Flag::ExampleBench]);

    work.choose(&store, 3, 3).unwrap();
    assert_eq!(values(&work), [7.0, 5.0, 7.1]);
}

#[test]
fn an_alternative_that_is_a_point_already_cannot_count_twice() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let mut work = doubtful_work(&store, |_| {});
    let mut picked = work.takes[0].take.clone();
    (picked.readings, picked.alternatives) = (vec![click(3.0, 5.0)], Vec::new());
    work = with_take(&store, &work, picked);
    assert_eq!(
        work.choose(&store, 1, 2).unwrap_err().kind,
        ErrorKind::Conflict
    );
}

#[test]
fn an_overload_is_told_by_its_doubt_or_by_its_flag_but_not_by_both() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    for has_doubt in [false, true] {
        let work = doubtful_work(&store, |take| {
            take.readings[2].overloaded = true;
            (take.readings[2].doubts).extend(has_doubt.then(|| doubt("overload", 7.0)));
        });
        let summary = work.summary().unwrap();
        assert!(summary.flags.contains(&Flag::Overload));
        assert_eq!(
            summary
                .warnings
                .contains(&Flag::Overload.warning().unwrap()),
            !has_doubt
        );
    }
}
