//! A small server whose patience is short for the one limit that is tried, and long for the rest.

use std::convert::Infallible;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::routing::get;
use axum::{Router, middleware};
use futures_util::stream;
use tokio::runtime::Runtime;

use super::{Door, Limits, Peer, Turns, enforce};

const SHORT: Duration = Duration::from_millis(100);
/// Only ends a hung test.
const HUNG: Duration = Duration::from_secs(90);
const NEVER: Duration = Duration::from_secs(3600);
const PATIENT: Limits = Limits {
    idle: NEVER,
    head: NEVER,
    pause_in_body: NEVER,
    body: NEVER,
    unread: NEVER,
    ..Limits::USUAL
};

struct Server {
    address: SocketAddr,
    /// Hears each time that an endless answer is given up.
    abandoned: mpsc::Receiver<()>,
    _runtime: Runtime,
}

struct Farewell(mpsc::Sender<()>);

impl Drop for Farewell {
    fn drop(&mut self) {
        let _ = self.0.send(());
    }
}

impl Server {
    fn start(limits: Limits) -> Self {
        let (abandon, abandoned) = mpsc::channel();
        let endless = async move || {
            let chunk = |_: Arc<Farewell>| Ok::<_, Infallible>(vec![0; 1 << 16]);
            Body::from_stream(stream::iter(
                std::iter::repeat(Arc::new(Farewell(abandon))).map(chunk),
            ))
        };
        let routes = Router::new()
            .route("/", get(async || ()).post(async |_: Bytes| ()))
            .route("/slow", get(async || tokio::time::sleep(5 * SHORT).await))
            .route("/endless", get(endless))
            .layer(middleware::from_fn_with_state(Turns::new(limits), enforce));
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0"));
        let listener = listener.unwrap();
        let address = listener.local_addr().unwrap();
        let service = routes.into_make_service_with_connect_info::<Peer>();
        runtime.spawn(axum::serve(Door::new(listener, limits), service).into_future());
        Self {
            address,
            abandoned,
            _runtime: runtime,
        }
    }

    fn send(&self, text: &str) -> TcpStream {
        let mut connection = TcpStream::connect(self.address).unwrap();
        connection.set_read_timeout(Some(HUNG)).unwrap();
        connection.write_all(text.as_bytes()).unwrap();
        connection
    }

    fn get(&self, path: &str) -> TcpStream {
        self.send(&format!("GET {path} HTTP/1.1\r\n\r\n"))
    }

    fn begin_body(&self, length: u64) -> TcpStream {
        self.send(&format!(
            "POST / HTTP/1.1\r\nContent-Length: {length}\r\nExpect: 100-continue\r\n\r\n"
        ))
    }
}

/// The status of the next answer, whose headers are passed over.
fn status(connection: &mut TcpStream) -> u16 {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        connection.read_exact(&mut byte).unwrap();
        head.extend(byte);
    }
    str::from_utf8(&head[9..12]).unwrap().parse().unwrap()
}

fn rest(mut connection: TcpStream) -> String {
    let mut text = String::new();
    connection.read_to_string(&mut text).unwrap();
    text
}

/// Sends a byte at a time, and so never pauses, until the station answers or hangs up.
fn trickle(connection: &mut TcpStream) {
    connection.set_read_timeout(Some(SHORT / 10)).unwrap();
    let mut is_heard = || connection.write_all(b"a").is_err() || connection.peek(&mut [0]).is_ok();
    assert!((0..9000).any(|_| is_heard()));
}

#[test]
fn an_idle_connection_is_closed_but_not_one_that_waits_for_the_station() {
    let server = Server::start(Limits {
        idle: 3 * SHORT,
        ..PATIENT
    });
    assert_eq!(rest(server.send("")), "");
    let mut waiting = server.get("/slow");
    assert_eq!(status(&mut waiting), 200);
    assert_eq!(rest(waiting), "");
}

#[test]
fn headers_that_never_end_are_refused_in_words() {
    let server = Server::start(Limits {
        head: SHORT,
        ..PATIENT
    });
    let mut stalled = server.send("GET / HTTP/1.1\r\nA: ");
    assert_eq!(status(&mut stalled), 408);
    assert!(rest(stalled).contains("too slowly"));
    trickle(&mut server.send("GET / HTTP/1.1\r\nA: "));
}

#[test]
fn a_body_that_pauses_or_drags_on_is_refused() {
    let server = Server::start(Limits {
        pause_in_body: SHORT,
        ..PATIENT
    });
    let mut paused = server.begin_body(10);
    assert_eq!([status(&mut paused), status(&mut paused)], [100, 408]);
    let server = Server::start(Limits {
        body: SHORT,
        ..PATIENT
    });
    let mut dragging = server.begin_body(100_000);
    assert_eq!(status(&mut dragging), 100);
    trickle(&mut dragging);
}

#[test]
fn a_body_declared_too_large_is_refused_unread() {
    let server = Server::start(PATIENT);
    assert_eq!(status(&mut server.begin_body(1 << 40)), 413);
}

#[test]
fn a_large_body_waits_its_turn_and_a_small_one_does_not() {
    let server = Server::start(Limits {
        large_bodies: 1,
        ..PATIENT
    });
    let mut first = server.begin_body(100_000);
    assert_eq!(status(&mut first), 100);
    let mut second = server.begin_body(100_000);
    assert_eq!(status(&mut server.begin_body(10)), 100);
    second.set_read_timeout(Some(SHORT)).unwrap();
    assert!(second.peek(&mut [0]).is_err());
    drop(first);
    second.set_read_timeout(Some(HUNG)).unwrap();
    assert_eq!(status(&mut second), 100);
}

#[test]
fn an_answer_that_nobody_reads_is_given_up() {
    let server = Server::start(Limits {
        unread: SHORT,
        ..PATIENT
    });
    let _unread = server.get("/endless");
    server.abandoned.recv_timeout(HUNG).unwrap();
}

#[test]
fn idle_connections_make_way_and_requests_beyond_the_limit_are_refused() {
    let server = Server::start(Limits {
        connections: 3,
        requests: 2,
        ..PATIENT
    });
    let mut feed = server.get("/endless");
    assert_eq!(status(&mut feed), 200);
    let mut idle: Vec<TcpStream> = (0..20).map(|_| server.send("")).collect();
    let mut second_feed = server.get("/endless");
    assert_eq!(status(&mut second_feed), 200);
    assert_eq!(status(&mut idle[0]), 503);
    assert_eq!(status(&mut server.get("/")), 503);
    assert!(server.abandoned.try_recv().is_err());
}
