//! The simulator as a program that opens its port sees it.

use std::time::{Duration, Instant};

use super::*;
use crate::calibration::Calibration;
use crate::device::{Connection, Settings, UDM};
use crate::engineering::tap::Chuck;
use crate::quantity::mean;
use crate::trace::{Channel, Event, GapCause, Origin, Trace};

struct Host {
    connection: Connection,
    origin: Option<Origin>,
    trace: Trace,
    rejected: u64,
}

fn settings(simulator: &Simulator) -> Settings {
    Settings {
        port: Some(simulator.port().to_owned()),
        driver: Some(UDM),
        ..Settings::default()
    }
}

fn fast(in_process: bool) -> Simulator {
    Simulator::start_with(&Options {
        speed: 1000.0,
        rate_hz: 200,
        in_process,
        ..Options::default()
    })
    .unwrap()
}

fn eventually(mut is_done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(90);
    while !is_done() {
        assert!(Instant::now() < deadline);
    }
}

impl Host {
    /// Waits for the port to exist.
    fn open(settings: &Settings) -> Self {
        let mut connection = None;
        eventually(|| {
            std::thread::sleep(Duration::from_millis(2));
            connection = Connection::open(settings).ok();
            connection.is_some()
        });
        Self {
            connection: connection.unwrap(),
            origin: None,
            trace: Trace::new(Channel::raw_axes()),
            rejected: 0,
        }
    }

    fn poll(&mut self) -> Result<()> {
        let mut events = Vec::new();
        self.connection.poll(&mut events)?;
        for event in events {
            match event {
                Event::Described(origin) => self.origin = Some(origin),
                Event::Block(block) => self.trace.extend(&block),
                Event::Gap(gap) => self.trace.gaps.push(gap),
                Event::Rejected(count) => self.rejected += count,
                Event::Complaint(_) | Event::Doubted(_) => {}
            }
        }
        Ok(())
    }

    fn until(mut self, is_done: impl Fn(&Self) -> bool) -> Self {
        eventually(|| self.poll().map(|()| is_done(&self)).unwrap());
        self
    }

    fn scans(&self) -> usize {
        self.trace.time_s.len()
    }

    fn loads(&self, axis: usize) -> Vec<f64> {
        let calibration = Calibration::simulator();
        let (row, zero) = (
            calibration.matrix()[axis],
            calibration.default_zero(&self.trace.channels),
        );
        let load = |scan: usize| {
            (0..4)
                .map(|at| row[at] * (self.trace.columns[at][scan] - zero[at]))
                .sum()
        };
        (0..self.scans()).map(load).collect()
    }
}

fn watch(simulator: &Simulator, scene: Scene) -> (Host, Play) {
    let play = simulator.play(scene).unwrap();
    (
        Host::open(&settings(simulator)).until(|host| play.has_ended() && host.scans() > 0),
        play,
    )
}

#[test]
fn every_scene_shows_its_truth_between_unloaded_seconds() {
    for (scene, axis) in Scene::examples().into_iter().zip([1, 3, 1, 0, 3, 1]) {
        let (host, play) = watch(&fast(false), scene.clone());
        assert!(host.origin.as_ref().unwrap().simulated);
        assert!(host.trace.gaps.is_empty() && host.rejected == 0);
        let loads = host.loads(axis);
        let length = (play.duration_s * 200.0) as usize;
        let plateaus: Vec<f64> = play
            .truth
            .plateaus
            .iter()
            .map(|loads| loads[axis])
            .collect();
        let least = *plateaus.first().or(play.truth.peaks.first()).unwrap();
        for quiet in [&loads[..200], &loads[length - 200..length]] {
            assert!(
                quiet.iter().all(|load| load.abs() < 0.01 * least),
                "{scene:?}"
            );
        }
        for plateau in plateaus {
            let is_it = |second: &[f64]| (mean(second).unwrap() / plateau - 1.0).abs() < 0.001;
            assert!(loads.windows(200).step_by(20).any(is_it), "{scene:?}");
        }
        for peak in play.truth.peaks {
            let is_it = |load: &f64| (load / peak - 1.0).abs() < 0.01;
            assert!(loads.iter().any(is_it), "{scene:?}");
        }
    }
}

#[test]
fn the_truth_is_the_top_of_each_effort_and_hands_vary() {
    let (mut sharp, mut sagging, mut slow, mut hasty) = (0, 0, 0, 0);
    for (scene, axis) in Scene::examples().into_iter().zip([1, 3]) {
        for seed in 0..100 {
            let (script, truth) = scene.stage(&mut Random::seed_from_u64(seed)).unwrap();
            let times = (0..(script.stop_s() * 2000.0) as u32).map(|at| f64::from(at) / 2000.0);
            let loads: Vec<f64> = times.map(|time_s| script.at(time_s)[axis]).collect();
            hasty += usize::from(loads[loads.len() - 1] > 0.0);
            let mut rest = &loads[..];
            for peak in truth.peaks {
                let near = rest.iter().position(|load| *load > 0.96 * peak).unwrap();
                let length = rest[near..]
                    .iter()
                    .position(|load| *load < 0.83 * peak)
                    .unwrap();
                let top = rest[near..near + length]
                    .iter()
                    .copied()
                    .fold(0.0, f64::max);
                assert!((top / peak - 1.0).abs() < 0.001, "{scene:?} {seed}");
                let is_sudden = rest[near + length - 20] > 0.87 * peak;
                sharp += usize::from(is_sudden && length < 400);
                sagging += usize::from(is_sudden && length > 1500);
                slow += usize::from(!is_sudden);
                rest = &rest[near + length..];
            }
        }
    }
    let counts = [sharp, sagging, slow, hasty];
    assert!(counts.iter().all(|count| *count >= 20), "{counts:?}");
}

#[test]
fn a_seed_gives_the_same_counts_through_either_port_after_any_pause() {
    let scene = Scene::examples()[0].clone();
    let (first, play) = watch(&fast(true), scene.clone());
    let wanted = &first.trace.columns[1][..(play.duration_s * 200.0) as usize];
    let simulator = fast(false);
    let idle = Host::open(&settings(&simulator)).until(|host| host.scans() > 333);
    let again = simulator.play(scene.clone()).unwrap();
    let second = idle.until(|_| again.has_ended());
    assert!(
        second.trace.columns[1]
            .windows(wanted.len())
            .any(|run| run == wanted)
    );
    assert_ne!(simulator.play(scene).unwrap().truth, play.truth);
}

#[test]
fn scenes_answer_to_their_settings() {
    let simulator = fast(true);
    let average = |scene: Scene| {
        let mut random = Random::seed_from_u64(1);
        let peaks = (0..200).flat_map(|_| scene.stage(&mut random).unwrap().1.peaks);
        mean(&peaks.collect::<Vec<_>>()).unwrap()
    };
    let shift = |height_mm| {
        average(Scene::Shift {
            diameter_mm: 57.0,
            height_mm,
            offset_mm: 0.0,
        })
    };
    assert!(((shift(100.0) / shift(10.0)).log10() - law::SHIFT_X).abs() < 0.003);
    let calculated = Chuck::EXAMPLE.trip_torque(Chuck::EXAMPLE.force_at_gap(15.0));
    assert!(
        (average(Scene::Trip {
            gap_mm: 15.0,
            clicks: 3
        }) / calculated
            - 1.05)
            .abs()
            < 0.003
    );
    let refusal = simulator
        .play(Scene::Trip {
            gap_mm: f64::NAN,
            clicks: 3,
        })
        .unwrap_err();
    assert_eq!(refusal.field.as_deref(), Some("gap_mm"));
}

#[test]
fn a_load_beyond_the_converter_is_flagged_on_its_channel() {
    let (host, _) = watch(
        &fast(true),
        Scene::Weights {
            loads: vec![[0.0, 0.0, 20_000.0, 0.0]],
        },
    );
    assert_eq!(
        host.trace
            .overloads
            .iter()
            .map(Vec::len)
            .collect::<Vec<_>>(),
        [0, 0, 1, 0]
    );
}

#[test]
fn dropped_and_damaged_scans_are_counted_exactly_and_a_reset_is_marked() {
    let simulator = fast(false);
    simulator.inject_after(Fault::Drop { scans: 37 }, 1.0);
    simulator.inject_after(
        Fault::Corrupt {
            fraction: 0.01,
            duration_s: 5.0,
        },
        2.0,
    );
    simulator.inject_after(Fault::Reset, 8.0);
    let has_restarted = |host: &Host| {
        host.trace
            .gaps
            .iter()
            .any(|gap| gap.cause == GapCause::Restarted)
    };
    let host = Host::open(&settings(&simulator)).until(has_restarted);
    let (restart, losses) = host.trace.gaps.split_last().unwrap();
    assert_eq!(losses[0].lost, Some(37));
    assert!(losses.len() > 1 && host.rejected > 10);
    let received = host
        .trace
        .time_s
        .partition_point(|&time| time <= restart.span.start_s) as u64;
    let lost: u64 = losses.iter().map(|gap| gap.lost.unwrap()).sum();
    assert_eq!(
        received + lost,
        (restart.span.start_s * 200.0).round() as u64 + 1
    );
    assert!(host.trace.time_s.is_sorted());
}

#[test]
fn the_port_keeps_its_name_through_unplugging_and_admits_one_host() {
    for in_process in [false, true] {
        let simulator = fast(in_process);
        for _ in 0..20 {
            let mut host = Host::open(&settings(&simulator)).until(|host| host.scans() > 0);
            assert_eq!(host.trace.time_s[0], 0.0);
            let refusal = || {
                Connection::open(&settings(&simulator))
                    .err()
                    .unwrap()
                    .to_string()
            };
            assert!(refusal().contains("in use"));
            simulator.inject(Fault::Unplug { duration_s: 1e6 });
            eventually(|| host.poll().is_err());
            assert!(refusal().contains("there is no port"));
            simulator.inject(Fault::Replug);
        }
    }
}

#[test]
fn over_a_hundred_unpluggings_every_scan_is_received_or_counted() {
    let simulator = Simulator::start_with(&Options {
        speed: 2.0,
        ..Options::default()
    })
    .unwrap();
    let mut host = Host::open(&settings(&simulator));
    for _ in 0..=100 {
        let before = host.scans();
        host = host.until(|host| host.scans() > before);
        simulator.inject(Fault::Unplug { duration_s: 0.005 });
        eventually(|| host.poll().is_err());
        eventually(|| {
            std::thread::sleep(Duration::from_millis(2));
            host.connection.reopen(&|| false).is_ok()
        });
    }
    assert_eq!(host.trace.gaps.len(), 100);
    // A machine that stalls can make the count look doubtful, and it is then rightly left unknown.
    let counted = host
        .trace
        .gaps
        .iter()
        .filter_map(|gap| Some((gap.lost?, gap.span)));
    assert!(counted.clone().count() > 50);
    for (lost, span) in counted {
        assert_eq!(
            lost + 1,
            ((span.end_s - span.start_s) * 1000.0).round() as u64
        );
    }
}

#[test]
fn it_is_recognised_by_listening_and_takes_the_rate_asked_for() {
    let simulator = Simulator::start(1, 1.0).unwrap();
    let unknown = Settings {
        driver: None,
        rate_hz: Some(500.0),
        ..settings(&simulator)
    };
    let host = Host::open(&unknown).until(|host| host.scans() > 50);
    assert_eq!(host.connection.driver(), UDM);
    assert_eq!(host.origin.unwrap().rate_hz, Some(500.0));
    assert_eq!(host.trace.time_s[50], 0.1);
    assert!(host.trace.gaps.is_empty());
}

#[test]
fn the_queue_of_scenes_is_bounded() {
    let simulator = fast(true);
    let scene = || Scene::Weights {
        loads: vec![[1.0; 4]],
    };
    (0..MOST_QUEUED).for_each(|_| _ = simulator.play(scene()).unwrap());
    assert!(simulator.play(scene()).is_err());
    Host::open(&settings(&simulator)).until(|_| simulator.play(scene()).is_ok());
}
