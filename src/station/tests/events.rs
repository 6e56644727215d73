//! Events go straight in, at times that the test chooses.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use chrono::Utc;

use crate::device::{LINES, MODBUS, Settings};
use crate::message::Lang;
use crate::station::bench::BenchState;
use crate::station::link::Link;
use crate::station::take::BACKLOG_BYTES;
use crate::station::trigger::Armed;
use crate::station::zeroing::Taring;
use crate::station::{LinkState, Request, Trigger};
use crate::store::{Outcome, Recording, Store, View};
use crate::trace::{Block, Channel, Doubt, Event, Gap, GapCause, Origin, Span, Timing, Trace};

struct Rig {
    bench: BenchState,
    folder: tempfile::TempDir,
    now: Instant,
    rate_hz: f64,
    index: u64,
}

fn described(channel: &str, rate_hz: f64) -> Event {
    Event::Described(Origin {
        device: "lines".into(),
        channels: vec![Channel::new(channel, "counts")],
        rate_hz: Some(rate_hz),
        simulated: false,
    })
}

impl Rig {
    fn new(rate_hz: f64) -> Self {
        let (folder, now) = (tempfile::tempdir().unwrap(), Instant::now());
        let mut bench = BenchState::new(folder.path().to_owned(), now);
        let settings = Settings {
            port: Some("COM3".into()),
            driver: Some(LINES),
            ..Settings::default()
        };
        bench.relink(Link::new(Some(settings), now));
        bench.feed(&mut vec![described("Py", rate_hz)], now);
        Self {
            bench,
            folder,
            now,
            rate_hz,
            index: 0,
        }
    }

    fn feed(&mut self, event: Event) {
        self.bench.feed(&mut vec![event], self.now);
    }

    fn wait(&mut self, seconds: f64) {
        self.now += Duration::from_secs_f64(seconds);
        self.bench.feed(&mut Vec::new(), self.now);
    }

    /// Values that arrive together, now.
    fn burst(&mut self, values: &[f64]) {
        let timing = Timing::Regular {
            origin_s: 0.0,
            first_index: self.index,
            rate_hz: self.rate_hz,
        };
        self.index += values.len() as u64;
        self.feed(Event::Block(Block {
            timing,
            channels: 1,
            values: values.to_vec(),
            overloaded: 0,
        }));
    }

    /// Values that arrive as they are sampled.
    fn play(&mut self, values: &[f64]) {
        for chunk in values.chunks(7) {
            self.wait(chunk.len() as f64 / self.rate_hz);
            self.burst(chunk);
        }
    }

    fn start(&mut self, duration_s: Option<f64>) {
        self.bench.start(
            Request {
                duration_s,
                ..Request::default()
            },
            self.now,
        );
    }

    fn stored(&mut self) -> (Recording, Trace) {
        self.bench.stop(None);
        let _ = self.bench.take.as_ref().unwrap().progress.result.wait();
        let store = Store::open(self.folder.path()).unwrap();
        let reader = store.read(1, &View::Raw, None).unwrap();
        (reader.recording.clone(), reader.trace().unwrap())
    }
}

#[test]
fn a_recording_begun_mid_stream_keeps_index_over_rate_for_an_hour() {
    let mut rig = Rig::new(3000.0);
    rig.play(&[0.0; 1234]);
    rig.start(None);
    rig.play(&[1.0; 10]);
    let lost = 3600 * 3000 - 20;
    let span = Span::new(0.0, 0.0);
    rig.feed(Event::Gap(Gap {
        span,
        lost: Some(lost),
        cause: GapCause::Lost,
    }));
    rig.index += lost;
    rig.play(&[1.0; 10]);
    let (recording, trace) = rig.stored();
    assert_eq!(
        (trace.time_s[0], trace.time_s[19]),
        (0.0, 10_799_999.0 / 3000.0)
    );
    assert_eq!(
        trace.gaps[0].span,
        Span::new(trace.time_s[9], trace.time_s[10])
    );
    assert_eq!(recording.lost, lost);
}

#[test]
fn duration_is_cut_by_the_devices_clock_unless_that_runs_far_ahead_or_behind() {
    let mut rig = Rig::new(100.0);
    rig.start(Some(2.0));
    rig.play(&[1.0; 300]);
    assert_eq!(rig.stored().0.samples, 200);

    let mut played_file = Rig::new(100.0);
    played_file.start(Some(2.0));
    played_file.burst(&[1.0; 5000]);
    played_file.wait(2.0);
    assert!(played_file.bench.open_take().is_none());
    assert_eq!(played_file.stored().0.samples, 5000);

    let mut wrong_rate = Rig::new(1000.0);
    wrong_rate.start(Some(2.0));
    for _ in 0..100 {
        wrong_rate.burst(&[1.0]);
        wrong_rate.wait(0.1);
    }
    assert_eq!(wrong_rate.stored().0.samples, 31);
}

#[test]
fn silence_is_noticed_within_two_seconds_and_marked_but_slow_bursts_are_not() {
    let mut rig = Rig::new(100.0);
    rig.start(None);
    rig.play(&[5.0; 70]);
    assert_eq!(rig.bench.status().readings[0].value, Some(5.0));
    rig.wait(1.9);
    let status = rig.bench.status();
    assert_eq!(
        (status.link, status.readings[0].value),
        (LinkState::Silent, None)
    );
    rig.wait(1.1);
    rig.play(&[5.0; 70]);
    for _ in 0..3 {
        rig.wait(2.5);
        rig.burst(&[5.0; 250]);
    }
    let [gap] = rig.stored().1.gaps[..] else {
        panic!("one gap is due")
    };
    assert_eq!(gap.cause, GapCause::Disconnected);
    assert!((gap.span.end_s - gap.span.start_s - 3.01).abs() < 1e-6);
}

#[test]
fn another_device_on_the_port_ends_the_recording_and_drops_the_zero() {
    let mut rig = Rig::new(100.0);
    rig.bench.start(
        Request {
            zero: true,
            ..Request::default()
        },
        rig.now,
    );
    rig.play(&[5.0; 70]);
    rig.feed(described("Pz", 100.0));
    rig.index = 0;
    rig.play(&[6.0; 70]);
    let (recording, _) = rig.stored();
    assert_eq!(
        (recording.outcome, recording.samples),
        (Outcome::Failed, 70)
    );
    assert_eq!(recording.zero, Some(vec![5.0]));
    let status = rig.bench.status();
    assert!(status.error.is_some() && status.zeroed.is_none());
}

#[test]
fn what_a_slow_disk_cannot_take_is_counted_marked_and_said() {
    let mut rig = Rig::new(100.0);
    rig.start(None);
    rig.play(&[1.0; 14]);
    let progress = rig.bench.take.as_ref().unwrap().progress.clone();
    progress
        .backlog
        .fetch_add(3 * BACKLOG_BYTES, Ordering::Relaxed);
    assert!(rig.bench.is_backlogged());
    rig.play(&[2.0; 21]);
    progress
        .backlog
        .fetch_sub(3 * BACKLOG_BYTES, Ordering::Relaxed);
    rig.play(&[3.0; 14]);
    let (recording, trace) = rig.stored();
    assert_eq!((recording.samples, recording.lost), (28, 21));
    assert_eq!(trace.gaps[0].span, Span::new(0.13, 0.35));
    assert_eq!(
        rig.bench.status().warnings,
        [text!("station.disk_slow", count = 21)]
    );
}

#[test]
fn a_glitch_spoils_neither_zero_nor_peak_nor_trigger_but_is_drawn() {
    let mut rig = Rig::new(100.0);
    let mut quiet = [1000.0; 350];
    quiet[20] = -8e6;
    rig.bench.zeroing = Some(Taring::default());
    rig.play(&quiet);
    let trigger = Trigger {
        channel: "py".into(),
        level: 50.0,
        before_s: 1.0,
        after_s: Some(0.5),
        name: "pull".into(),
    };
    let meter = &rig.bench.source.as_ref().unwrap().meter;
    assert!(
        Armed::new(
            Trigger {
                before_s: 61.0,
                ..trigger.clone()
            },
            meter,
            None
        )
        .is_err()
    );
    rig.bench.armed = Some(Armed::new(trigger, meter, None).unwrap());
    let mut feed = rig.bench.frames.subscribe();
    rig.play(&quiet);
    let frames = std::iter::from_fn(|| feed.try_recv().ok());
    assert!(
        frames
            .flat_map(|frame| frame.lines[0].clone())
            .any(|point| point.1 == -8_001_000.0)
    );
    assert!(rig.bench.take.is_none());
    assert_eq!(rig.bench.status().readings[0].peak, 0.0);

    rig.play(&[900.0; 140]);
    let (recording, trace) = rig.stored();
    assert_eq!(
        (recording.name.as_str(), recording.zero),
        ("pull", Some(vec![1000.0]))
    );
    assert_eq!(
        trace.columns[0],
        [[1000.0; 99].as_slice(), &[900.0; 51]].concat()
    );
    let status = rig.bench.status();
    assert_eq!((status.readings[0].peak, status.trigger), (-100.0, None));
}

#[test]
fn a_triggered_recording_is_dated_by_its_first_sample() {
    let mut rig = Rig::new(100.0);
    let trigger = Trigger {
        channel: "Py".into(),
        level: 50.0,
        before_s: 60.0,
        after_s: None,
        name: String::new(),
    };
    let meter = &rig.bench.source.as_ref().unwrap().meter;
    rig.bench.armed = Some(Armed::new(trigger, meter, None).unwrap());
    rig.play(&[0.0; 7000]);
    let before = Utc::now();
    rig.play(&[100.0; 2]);
    let after = Utc::now();
    let fired = rig.stored().0.started + Duration::from_secs(60);
    assert!((before - Duration::from_millis(2)..=after).contains(&fired));
}

#[test]
fn a_computer_that_slept_marks_a_gap_though_samples_wait_for_it_as_it_wakes() {
    let mut rig = Rig::new(100.0);
    rig.start(None);
    rig.play(&[1.0; 70]);
    rig.now += Duration::from_secs(3);
    rig.burst(&[1.0; 100]);
    rig.burst(&[1.0; 200]);
    rig.now += Duration::from_secs(3600);
    rig.burst(&[2.0]);
    let [gap] = rig.stored().1.gaps[..] else {
        panic!("only the sleep is a gap")
    };
    assert_eq!(gap.span.start_s, 3.69);
    assert!((gap.span.end_s - 3603.69).abs() < 1e-6);
}

#[test]
fn a_device_that_is_polled_seldom_is_not_taken_for_hung() {
    let seems_hung = |driver, rate_hz, quiet_s| {
        let settings = Settings {
            driver: Some(driver),
            rate_hz,
            ..Settings::default()
        };
        Link::new(Some(settings), Instant::now()).seems_hung(Duration::from_secs(quiet_s))
    };
    assert!(seems_hung(MODBUS, None, 10));
    assert!(!seems_hung(MODBUS, Some(0.05), 21));
    assert!(seems_hung(MODBUS, Some(0.05), 31));
    assert!(!seems_hung(LINES, None, 3600));
}

#[test]
fn zeroing_ends_although_the_devices_clock_hardly_moves() {
    let mut rig = Rig::new(1e6);
    rig.bench.zeroing = Some(Taring::default());
    for _ in 0..60 {
        rig.burst(&[7.0]);
        rig.wait(0.1);
    }
    assert!(rig.bench.zeroing.is_none());
    assert_eq!(rig.bench.status().readings[0].value, Some(0.0));
}

fn kinds(doubts: &[Doubt]) -> Vec<&str> {
    doubts.iter().map(|doubt| &*doubt.kind).collect()
}

#[test]
fn a_rate_that_is_not_kept_is_stored_with_the_recording_in_both_languages() {
    let mut rig = Rig::new(400.0);
    rig.start(None);
    for _ in 0..300 {
        rig.burst(&[1.0]);
        rig.wait(0.01);
    }
    assert_eq!(kinds(&rig.bench.status().doubts), ["rate"]);
    let [doubt] = &rig.stored().0.doubts[..] else {
        panic!("one doubt is due")
    };
    assert!(doubt.message.render(Lang::En).contains("about 100 Hz"));
    assert!(doubt.message.render(Lang::Ru).contains("около 100 Гц"));
}

#[test]
fn a_zero_on_a_moving_load_marks_the_recordings_that_use_it() {
    let ramp: Vec<f64> = (0..70).map(|scan| f64::from(50 * scan)).collect();
    for (takes_its_own, due) in [(false, &["zero_moving"][..]), (true, &[])] {
        let mut rig = Rig::new(100.0);
        rig.bench.zeroing = Some(Taring::default());
        rig.play(&ramp);
        assert_eq!(kinds(&rig.bench.status().doubts), ["zero_moving"]);
        let request = Request {
            zero: takes_its_own,
            ..Request::default()
        };
        rig.bench.start(request, rig.now);
        rig.play(&[5.0; 70]);
        assert_eq!(kinds(&rig.bench.status().doubts), due);
        assert_eq!(kinds(&rig.stored().0.doubts), due);
    }
}
