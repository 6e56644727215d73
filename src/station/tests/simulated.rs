//! The whole station, threads and all, with no runtime.

use tokio::sync::broadcast::error::RecvError;

use crate::message::{ErrorKind, Lang};
use crate::simulator::{Fault, Simulator};
use crate::station::{LinkState, Request, Station};
use crate::store::{Outcome, Store, View};
use crate::trace::GapCause;

fn connected(speed: f64) -> (tempfile::TempDir, Station) {
    let folder = tempfile::tempdir().unwrap();
    let station = Station::open(folder.path()).unwrap();
    assert_eq!(
        station.start(Request::default()).unwrap_err().kind,
        ErrorKind::Conflict
    );
    station
        .connect_simulator(Simulator::start(1, speed).unwrap())
        .unwrap();
    (folder, station)
}

#[test]
fn a_zeroed_recording_reads_in_newtons_while_a_stalled_viewer_only_loses_frames() {
    let (folder, station) = connected(20.0);
    let (mut stalled, mut watching) = (station.subscribe(), station.subscribe());
    station.zero().unwrap();
    let id = station.start(Request::default()).unwrap();
    for refusal in [
        station.start(Request::default()).map(drop),
        station.zero(),
        station.disconnect(),
    ] {
        assert_eq!(refusal.unwrap_err().kind, ErrorKind::Conflict);
    }
    for _ in 0..70 {
        let _ = watching.blocking_recv();
    }
    assert!(matches!(stalled.blocking_recv(), Err(RecvError::Lagged(_))));
    station.stop_own(id + 1).unwrap();
    let status = station.status().json(Lang::Ru);
    assert_eq!(status["recording"]["id"], id);
    assert_eq!(status["readings"][1]["range"], 8000.0);
    assert!(
        status["message"]
            .as_str()
            .unwrap()
            .starts_with("Идёт приём")
    );
    let recording = station.stop().unwrap();
    assert_eq!((recording.outcome, recording.gaps), (Outcome::Complete, 0));
    assert_eq!(station.stop().unwrap_err().kind, ErrorKind::Conflict);
    station.stop_own(id).unwrap();

    let store = Store::open(folder.path()).unwrap();
    let force = store
        .read(id, &View::Own, None)
        .unwrap()
        .series("Py")
        .unwrap();
    assert_eq!(force.channel.unit, "N");
    assert!((force.values[..500].iter().sum::<f64>() / 500.0).abs() < 1.0);
}

#[test]
fn a_recording_runs_through_a_drop_a_reset_and_an_unplugging_until_shutdown() {
    let (folder, station) = connected(10.0);
    let id = station.start(Request::default()).unwrap();
    let faults = [
        Fault::Drop { scans: 96 },
        Fault::Reset,
        Fault::Unplug { duration_s: 0.2 },
    ];
    let counters = || station.status().recording.unwrap().counters;
    for (fault, gaps) in faults.into_iter().zip(0..) {
        let due = counters().samples + 500;
        while counters().samples < due {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        station.simulator().unwrap().inject(fault);
        let deadline = std::time::Instant::now() + std::time::Duration::from_secs(90);
        while counters().gaps == gaps {
            assert!(
                std::time::Instant::now() < deadline,
                "{fault:?} left no gap"
            );
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }
    station.shutdown();
    assert_eq!(station.status().link, LinkState::Off);
    let recording = station.wait().unwrap();
    assert_eq!(recording.outcome, Outcome::Complete);
    let store = Store::open(folder.path()).unwrap();
    let trace = store.read(id, &View::Raw, None).unwrap().trace().unwrap();
    let causes: Vec<_> = trace.gaps.iter().map(|gap| gap.cause).collect();
    assert_eq!(
        causes,
        [GapCause::Lost, GapCause::Restarted, GapCause::Disconnected]
    );
    assert_eq!(trace.gaps[0].lost, Some(96));
    assert!(trace.time_s.is_sorted_by(|earlier, later| earlier < later));
}
