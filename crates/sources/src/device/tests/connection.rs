//! Opening ports, recognising what is on them, and hanging up.

use super::*;
use crate::device::Connection;
use crate::device::pipe::DeviceEnd;

/// Opens the first of these devices that can be recognised; each speaks once its port is open.
fn open_among(test: &str, speeches: &[&[u8]], settings: &Settings) -> Result<Connection> {
    let names: Vec<String> = (0..speeches.len())
        .map(|at| format!("pipe:{test}-{at}"))
        .collect();
    let ends: Vec<DeviceEnd> = names.iter().map(|name| DeviceEnd::plug(name)).collect();
    let unspoken = std::cell::RefCell::new(speeches.to_vec());
    let speak = || {
        for (end, speech) in ends.iter().zip(unspoken.borrow_mut().iter_mut()) {
            if end.has_host() {
                end.send(std::mem::take(speech));
            }
        }
        false
    };
    let opened = Connection::open_among(&names, settings, &speak);
    assert!(
        ends.iter().all(|end| end.receive().is_empty()),
        "an unknown device is sent nothing"
    );
    opened
}

#[test]
fn each_protocol_is_recognised_and_what_was_overheard_is_kept_through_a_hang_up() {
    for (kind, speech) in [
        (UDM, udm::batch(1000, 0, 4)),
        (TENZODIN, tenzodin::frame(0, [1; 4]).repeat(4)),
        (GSV, gsv::frame(0xB0, &[1.0; 8]).repeat(4)),
        (
            LINES,
            [&b"Scale ready\r\n"[..], &b"1,2,3,4\r\n".repeat(4)].concat(),
        ),
    ] {
        let mut connection = open_among("known", &[&speech], &Settings::default()).unwrap();
        assert_eq!(connection.settings().driver, Some(kind));
        let mut events = Vec::new();
        connection.poll(&mut events).unwrap();
        assert_eq!(Heard::of(&events).scans().len(), 4, "{kind:?}");
        assert!(
            connection
                .poll(&mut events)
                .unwrap_err()
                .to_string()
                .contains("has gone")
        );
    }
}

#[test]
fn among_several_adapters_the_one_with_the_wanted_device_is_taken() {
    let (lines, frames) = (b"1,2\n".repeat(9), tenzodin::frame(0, [1; 4]));
    let wanting = |driver| Settings {
        driver: Some(driver),
        ..Settings::default()
    };
    let found = open_among("several", &[&lines, &frames], &wanting(TENZODIN)).unwrap();
    assert_eq!(found.port(), "pipe:several-1");
    let refusal = open_among("others", &[&lines, &frames], &wanting(GSV))
        .err()
        .unwrap();
    assert!(
        refusal
            .to_string()
            .contains("pipe:others-0 needs the driver lines")
    );
    assert!(
        open_among("none", &[], &Settings::default())
            .err()
            .unwrap()
            .to_string()
            .contains("--port")
    );
}

#[test]
fn garbage_is_blamed_on_the_speed() {
    let settings = Settings {
        baud: Some(9600),
        ..Settings::default()
    };
    let refusal = open_among("garbage", &[&[0xF8, 0x80].repeat(9000)], &settings)
        .err()
        .unwrap();
    assert!(refusal.to_string().contains("--baud"));
}

#[test]
fn stored_settings_name_their_driver() {
    let read = |name| serde_json::from_value::<Settings>(serde_json::json!({"driver": name}));
    for name in ["udm", "tenzodin", "lines", "modbus", "gsv"] {
        assert_eq!(serde_json::json!(read(name).unwrap())["driver"], name);
    }
    assert!(read("other").is_err());
}
