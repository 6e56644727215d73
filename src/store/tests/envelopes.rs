//! Envelopes against the samples that they stand for.

use super::*;
use crate::calibration::Calibration;
use crate::trace::{Gap, GapCause, Span};

const PEAK: u64 = 654_321;

fn highest(line: &[(f64, f64)]) -> (f64, f64) {
    let points = line.iter().copied().filter(|point| !point.1.is_nan());
    points.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// Px alone, with this share of Py's counts.
fn mixing(share: f64) -> Calibration {
    let mut calibration = Calibration::simulator();
    calibration.axes.retain(|axis, _| axis == "Px");
    let row = [("Px".to_owned(), 1.0), ("Py".to_owned(), share)];
    calibration.axes.get_mut("Px").unwrap().per_count = row.into();
    calibration
}

#[test]
fn a_three_sample_peak_among_a_million_is_there_at_every_zoom() {
    let (_folder, store) = fresh();
    let mut new = simulated("long");
    new.origin.channels.truncate(1);
    let mut writer = store.begin_import(new).unwrap();
    let mut samples = ramp(0..0);
    samples.channels = 1;
    samples.values = (0..1_000_000).map(|index| f64::from(index % 7)).collect();
    samples.values[PEAK as usize - 1..][..3].copy_from_slice(&[50.0, 70.0, 60.0]);
    writer.push(&samples).unwrap();
    let id = writer.finish().unwrap().id;
    let peak_s = PEAK as f64 / 1000.0;
    for (half_s, buckets) in [
        (700.0, 20),
        (700.0, 1500),
        (100.0, 500),
        (5.0, 500),
        (0.002, 500),
    ] {
        let span = Span::new(peak_s - half_s, peak_s + half_s);
        let line = &store
            .envelope(id, &View::Own, Some(span), buckets)
            .unwrap()
            .lines[0];
        assert_eq!(highest(line), (peak_s, 70.0));
        assert!(line.len() <= 2 * buckets && line.is_sorted_by(|a, b| a.0 < b.0));
    }
    // With the blocks gone, only a summary can still show it.
    store
        .connection
        .execute("DELETE FROM blocks WHERE number < 200", [])
        .unwrap();
    let envelope = store.envelope(id, &View::Raw, None, 100).unwrap();
    assert_eq!(highest(&envelope.lines[0]), (peak_s, 70.0));
}

#[test]
fn a_peak_that_only_cross_talk_reveals_is_kept_and_not_overstated() {
    let (_folder, store) = fresh();
    // Both channels swing together, so this scan is no extreme of either.
    let samples = block(0..70_000, |index, channel| match (index, channel) {
        (30_050, 0) => 60.0,
        (_, 0 | 1) => (index % 100) as f64,
        _ => 0.0,
    });
    for own in [-1.0, 1.0] {
        let mut new = simulated("a");
        (new.calibration, new.zero) = (Some(mixing(own)), Some(vec![0.0; 4]));
        let mut writer = store.begin_recording(new).unwrap();
        writer.push(&samples).unwrap();
        let id = writer.finish().unwrap().id;
        let envelope = store
            .envelope(id, &View::Under(mixing(-1.0)), None, 10)
            .unwrap();
        assert_eq!(highest(&envelope.lines[0]), (30.05, 10.0));
    }
}

#[test]
fn under_another_calibration_blocks_are_read_once_and_growth_and_damage_still_show() {
    let (_folder, store) = fresh();
    let mut new = simulated("growing");
    new.zero = Some(vec![0.0; 4]);
    let mut writer = store.begin_recording(new).unwrap();
    let id = writer.id();
    let mut extend = |indices| {
        let samples = block(indices, |index, channel| match (index, channel) {
            (30_050, 0) => 60.0,
            (150_050, 0) => 70.0,
            (_, 0 | 1) => (index % 100) as f64,
            _ => 0.0,
        });
        writer.push(&samples).unwrap();
        writer.commit().unwrap();
    };
    let drawn = |share| {
        store
            .envelope(id, &View::Under(mixing(share)), None, 10)
            .unwrap()
    };
    extend(0..140_000);
    assert_eq!(highest(&drawn(-1.0).lines[0]), (30.05, 10.0));
    let delete = "DELETE FROM blocks WHERE start_s <= 30.05 AND end_s >= 30.05";
    assert_eq!(store.connection.execute(delete, []), Ok(1));
    assert_eq!(highest(&drawn(-1.0).lines[0]), (30.05, 10.0));
    let fresh = drawn(-2.0);
    assert_eq!((highest(&fresh.lines[0]).1, fresh.gaps.len()), (0.0, 1));
    extend(140_000..210_000);
    assert_eq!(highest(&drawn(-1.0).lines[0]), (150.05, 20.0));
}

#[test]
fn gaps_break_the_line_and_overloads_stay_with_their_channel() {
    let (_folder, store) = fresh();
    let mut writer = store.begin_recording(simulated("a")).unwrap();
    let span = Span::new(0.099, 0.5);
    writer.push(&ramp(0..100)).unwrap();
    writer.gap(Gap {
        span,
        lost: None,
        cause: GapCause::Disconnected,
    });
    writer
        .push(&Block {
            overloaded: 0b10,
            ..ramp(500..600)
        })
        .unwrap();
    let id = writer.finish().unwrap().id;
    let envelope = store.envelope(id, &View::Raw, None, 1000).unwrap();
    assert_eq!(envelope.gaps, [span]);
    assert_eq!(envelope.lines[0].len(), 201);
    assert!(envelope.lines[0][100].1.is_nan());
    assert_eq!(
        envelope.overloads[..2],
        [vec![], vec![Span::new(0.5, 0.599)]]
    );
    let instant = store
        .envelope(id, &View::Raw, Some(Span::new(0.5, 0.5)), 9)
        .unwrap();
    assert_eq!(instant.lines[0], [(0.5, 2000.0)]);
    for backwards in [Span::new(1.0, 0.0), Span::new(f64::NAN, 1.0)] {
        assert!(store.envelope(id, &View::Raw, Some(backwards), 9).is_err());
    }
}
