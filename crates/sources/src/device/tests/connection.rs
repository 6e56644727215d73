//! Opening ports, recognising what is on them, and finding them again.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::*;
use crate::device::pipe::DeviceEnd;
use crate::device::search::Search;
use crate::device::{Connection, PortInfo, Tap};

/// A board that restarts whenever its port opens. It is unplugged when this is dropped.
struct Board {
    info: PortInfo,
    /// How many bytes it has been sent.
    received: Arc<AtomicUsize>,
}

#[derive(Default, Clone)]
struct Sketch {
    stale: Vec<u8>,
    greeting: Vec<u8>,
    /// Repeated for ever.
    speech: Vec<u8>,
    /// At any other speed it is noise.
    baud: Option<u32>,
    refused_baud: u32,
    boot: Duration,
}

impl Sketch {
    fn saying(speech: &[u8]) -> Self {
        Self {
            speech: speech.to_vec(),
            ..Self::default()
        }
    }

    fn plug(self, name: &str, serial_number: &str) -> Board {
        let (port, received) = (format!("pipe:{name}"), Arc::<AtomicUsize>::default());
        let (end, count) = (DeviceEnd::plug(&port), Arc::clone(&received));
        end.refuse(self.refused_baud);
        std::thread::spawn(move || {
            let (mut openings, mut opened, mut greeting) = (0, Instant::now(), Vec::new());
            while Arc::strong_count(&count) > 1 {
                if end.openings() != openings {
                    (openings, opened, greeting) =
                        (end.openings(), Instant::now(), self.greeting.clone());
                    end.send(&self.stale);
                }
                if let Some(baud) = end.ready_at().filter(|_| opened.elapsed() >= self.boot) {
                    let mut bytes = [std::mem::take(&mut greeting), self.speech.clone()].concat();
                    if self.baud.is_some_and(|own| own != baud) {
                        bytes.fill(0xF8);
                    }
                    end.send(&bytes);
                }
                count.fetch_add(end.receive().len(), Ordering::Relaxed);
                std::thread::sleep(Duration::from_millis(5));
            }
        });
        let info = PortInfo {
            port,
            kind: "usb",
            description: String::new(),
            usb_id: Some("1a86:7523".into()),
            serial_number: Some(serial_number.into()),
        };
        Board { info, received }
    }
}

fn searching<T>(boards: &[&Board], search: impl FnOnce(&Search) -> T) -> T {
    let ports: Vec<PortInfo> = boards.iter().map(|board| board.info.clone()).collect();
    search(&Search {
        ports: &ports,
        tap: &Tap::default(),
        is_cancelled: &|| false,
    })
}

fn open_among(boards: &[&Board], settings: &Settings) -> Result<Connection> {
    searching(boards, |search| Connection::open_by(settings, search))
}

fn refusal<T>(outcome: Result<T>) -> String {
    outcome.err().unwrap().to_string()
}

fn wanting(driver: DriverKind) -> Settings {
    Settings {
        driver: Some(driver),
        ..Settings::default()
    }
}

fn first_scans(connection: &mut Connection) -> Heard {
    let mut events = Vec::new();
    for _ in 0..100_000 {
        connection.poll(&mut events).unwrap();
        if events.iter().any(|event| matches!(event, Event::Block(_))) {
            break;
        }
    }
    Heard::of(&events)
}

#[test]
fn each_protocol_is_recognised_and_a_hang_up_is_told() {
    for (kind, speech) in [
        (UDM, udm::batch(1000, 0, 4)),
        (TENZODIN, tenzodin::frame(0, [1; 4])),
        (GSV, gsv::frame(0xB0, &[1.0; 8])),
        (LINES, b"1,2,3,4\r\n".to_vec()),
    ] {
        let board = Sketch::saying(&speech).plug("known", "a");
        let mut connection = open_among(&[&board], &Settings::default()).unwrap();
        assert_eq!(
            (connection.driver(), board.received.load(Ordering::Relaxed)),
            (kind, 0)
        );
        drop(board);
        let mut events = Vec::new();
        let gone = std::iter::repeat_with(|| connection.poll(&mut events)).find(Result::is_err);
        assert!(refusal(gone.unwrap()).contains("has gone"));
        assert!(!Heard::of(&events).scans().is_empty(), "{kind:?}");
    }
}

#[test]
fn a_header_printed_at_an_unknown_speed_is_heard_through_stale_lines_and_a_refused_speed() {
    let sketch = Sketch {
        stale: b"9\n9,9\n9,9\n9,9\n9,9\n9,".to_vec(),
        greeting: b"Pz,Py,Px,M\r\n".to_vec(),
        baud: Some(9600),
        refused_baud: 500_000,
        boot: Duration::from_millis(1200),
        ..Sketch::saying(b"3,2,1,4\r\n")
    };
    let board = sketch.plug("slow", "a");
    let mut connection = open_among(&[&board], &Settings::default()).unwrap();
    let heard = first_scans(&mut connection);
    assert_eq!((connection.baud(), heard.rejected), (9600, 0));
    assert_eq!(heard.scans()[0], [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn among_several_adapters_the_one_with_the_wanted_device_is_taken() {
    let lines = Sketch::saying(b"1,2\n").plug("several-0", "a");
    let frames = Sketch::saying(&tenzodin::frame(0, [1; 4])).plug("several-1", "b");
    let found = open_among(&[&lines, &frames], &wanting(TENZODIN));
    assert_eq!(found.unwrap().port(), "pipe:several-1");
    for boards in [&[&lines, &frames][..], &[&lines]] {
        let said = refusal(open_among(boards, &wanting(GSV)));
        assert!(said.contains("pipe:several-0 needs the driver lines"));
    }
    assert_eq!(lines.received.load(Ordering::Relaxed), 0);
    assert!(refusal(open_among(&[], &Settings::default())).contains("--port"));
}

#[test]
fn after_an_unplug_only_the_same_adapter_is_taken_and_a_stranger_is_sent_nothing() {
    let sketch = Sketch::saying(&udm::batch(1000, 0, 4));
    let (ours, tap) = (sketch.clone().plug("back-0", "ours"), Tap::default());
    let search = |board: &Board, act: &mut dyn FnMut(&Search) -> Result<()>| {
        act(&Search {
            ports: std::slice::from_ref(&board.info),
            tap: &tap,
            is_cancelled: &|| false,
        })
    };
    let mut opened = None;
    search(&ours, &mut |search| {
        Connection::open_by(&wanting(UDM), search).map(|it| opened = Some(it))
    })
    .unwrap();
    let mut connection = opened.unwrap();
    drop(ours);

    let stranger = sketch.clone().plug("back-0", "theirs");
    assert!(
        refusal(search(&stranger, &mut |search| connection.reopen_by(search))).contains("no other")
    );
    let look_alike = Sketch::saying(b"X:10 Y:20\n").plug("back-1", "ours");
    assert!(search(&look_alike, &mut |search| connection.reopen_by(search)).is_err());
    assert_eq!(
        [stranger, look_alike].map(|board| board.received.load(Ordering::Relaxed)),
        [0, 0]
    );

    let renamed = sketch.plug("back-2", "ours");
    search(&renamed, &mut |search| connection.reopen_by(search)).unwrap();
    assert_eq!(connection.port(), "pipe:back-2");
}

#[test]
fn garbage_is_blamed_on_the_speed() {
    let settings = Settings {
        baud: Some(9600),
        ..Settings::default()
    };
    let board = Sketch::saying(&[0xF8, 0x80].repeat(50)).plug("garbage", "a");
    assert!(refusal(open_among(&[&board], &settings)).contains("--baud"));
}

#[test]
fn stored_settings_name_their_driver() {
    let read = |name| serde_json::from_value::<Settings>(serde_json::json!({"driver": name}));
    for name in ["udm", "tenzodin", "lines", "modbus", "gsv"] {
        assert_eq!(serde_json::json!(read(name).unwrap())["driver"], name);
    }
    assert!(read("other").is_err());
}
