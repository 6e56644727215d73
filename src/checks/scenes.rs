//! The simulator's scenes, taken through its port and calibration, against its own truth.

use crate::calibration::Calibration;
use crate::device::{Connection, Settings, UDM};
use crate::signal::{EventKind, Zeroing, find_each};
use crate::simulator::{Options, Scene, Simulator, Truth};
use crate::trace::{Channel, Event, Series, Trace};

fn record(scene: Scene, seed: u64) -> (Vec<Series>, Truth) {
    let simulator = Simulator::start_with(&Options {
        seed,
        speed: 1000.0,
        rate_hz: [200, 1000, 100][seed as usize % 3],
        in_process: true,
        ..Options::default()
    })
    .unwrap();
    let play = simulator.play(scene).unwrap();
    let mut connection = Connection::open(&Settings {
        port: Some(simulator.port().to_owned()),
        driver: Some(UDM),
        ..Settings::default()
    })
    .unwrap();
    let converter = Calibration::simulator()
        .converter(&Channel::raw_axes(), None)
        .unwrap();
    let mut trace = Trace::new(converter.channels().to_vec());
    while trace
        .time_s
        .last()
        .is_none_or(|&time_s| time_s < play.duration_s)
    {
        let mut events = Vec::new();
        connection.poll(&mut events).unwrap();
        for event in events {
            if let Event::Block(mut block) = event {
                converter.apply(&mut block);
                trace.extend(&block);
            }
        }
    }
    let axes = (0..4).map(|axis| trace.clone().into_series(axis));
    (axes.collect(), play.truth)
}

#[test]
fn every_scene_is_read_within_the_aim() {
    let trials = std::env::var("UDM_TRIALS").map_or(1, |times| times.parse().unwrap());
    let readers = [
        (EventKind::Slip, 1),
        (EventKind::Trip, 3),
        (EventKind::Steps, 1),
        (EventKind::Cut, 2),
        (EventKind::Cut, 3),
        (EventKind::Steps, 1),
    ];
    for (scene, (kind, axis)) in Scene::examples().into_iter().zip(readers) {
        let mut worst: f64 = 0.0;
        for seed in 0..2 * trials {
            let (axes, truth) = record(scene.clone(), seed);
            let found = match kind {
                EventKind::Cut => find_each(kind, &axes, None, Zeroing::Find)
                    .unwrap()
                    .swap_remove(axis),
                _ => find_each(kind, &axes[axis..=axis], None, Zeroing::Find)
                    .unwrap()
                    .swap_remove(0),
            };
            let levels = truth.plateaus.iter().map(|loads| loads[axis]);
            let loads: Vec<f64> = truth.peaks.iter().copied().chain(levels).collect();
            assert_eq!(found.readings.len(), loads.len(), "{scene:?} {seed}");
            let full = loads.iter().copied().fold(0.0, f64::max);
            for (reading, load) in found.readings.iter().zip(loads) {
                worst = worst.max((reading.magnitude.value - load).abs() / full);
            }
        }
        println!("{scene:?}: worst {:.2} %", 100.0 * worst);
        assert!(worst < 0.01, "{scene:?}: {worst}");
    }
}
