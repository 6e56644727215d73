//! Accepts connections, and closes those that keep the station waiting.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::extract::connect_info::Connected;
use axum::http::StatusCode;
use axum::serve::{IncomingStream, Listener};
use futures_util::task::AtomicWaker;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, Sleep, sleep, timeout};

use super::Limits;
use crate::message::{Lang, Text};

#[derive(Clone, Copy)]
enum Phase {
    /// Since the last byte of the last answer.
    Idle(Instant),
    /// Since the first byte of a request's headers.
    Asking(Instant),
    Served,
    /// Its place is wanted for a new connection.
    Dismissed,
}

/// What a connection shares with its request and with the door.
struct Activity {
    phase: Mutex<Phase>,
    waker: AtomicWaker,
}

impl Activity {
    fn phase(&self) -> MutexGuard<'_, Phase> {
        self.phase.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enter(&self, phase: Phase) {
        *self.phase() = phase;
        self.waker.wake();
    }
}

/// Who is at the other end of a request.
#[derive(Clone)]
pub struct Peer {
    pub address: IpAddr,
    watch: Arc<Activity>,
}

impl Connected<IncomingStream<'_, Door>> for Peer {
    fn connect_info(stream: IncomingStream<'_, Door>) -> Self {
        Self {
            address: stream.remote_addr().ip(),
            watch: Arc::clone(&stream.io().watch),
        }
    }
}

impl Peer {
    /// Keeps the connection open for as long as the station takes over a request.
    pub(super) fn serve(self) -> Serving {
        *self.watch.phase() = Phase::Served;
        Serving(self.watch)
    }
}

pub(super) struct Serving(Arc<Activity>);

impl Drop for Serving {
    fn drop(&mut self) {
        self.0.enter(Phase::Idle(Instant::now()));
    }
}

/// When it is full, the connection that has waited longest makes way, so idle ones lock nobody out.
pub struct Door {
    listener: TcpListener,
    limits: Limits,
    places: Arc<Semaphore>,
    admitted: Vec<Weak<Activity>>,
}

impl Door {
    pub fn new(listener: TcpListener, limits: Limits) -> Self {
        Self {
            listener,
            limits,
            places: Arc::new(Semaphore::new(limits.connections)),
            admitted: Vec::new(),
        }
    }

    fn dismiss_one(&self) {
        let waiting = self.admitted.iter().filter_map(|watch| {
            let watch = watch.upgrade()?;
            let (Phase::Idle(since) | Phase::Asking(since)) = *watch.phase() else {
                return None;
            };
            Some((since, watch))
        });
        if let Some((_, oldest)) = waiting.min_by_key(|(since, _)| *since) {
            oldest.enter(Phase::Dismissed);
        }
    }

    async fn find_place(&self) -> OwnedSemaphorePermit {
        /// The connection that was dismissed may have got a request in first.
        const RETRY_AFTER: Duration = Duration::from_millis(100);
        loop {
            if self.places.available_permits() == 0 {
                self.dismiss_one();
            }
            let place = Arc::clone(&self.places).acquire_owned();
            if let Ok(Ok(place)) = timeout(RETRY_AFTER, place).await {
                return place;
            }
        }
    }
}

impl Listener for Door {
    type Io = Connection;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Connection, SocketAddr) {
        let (stream, address) = Listener::accept(&mut self.listener).await;
        // Live samples leave in small packets, which must not wait for each other.
        let _ = stream.set_nodelay(true);
        let place = self.find_place().await;
        let watch = Arc::new(Activity {
            phase: Mutex::new(Phase::Idle(Instant::now())),
            waker: AtomicWaker::new(),
        });
        self.admitted.retain(|watch| watch.strong_count() > 0);
        self.admitted.push(Arc::downgrade(&watch));
        let connection = Connection {
            stream,
            watch,
            limits: self.limits,
            unread_since: None,
            alarm: Box::pin(sleep(self.limits.idle)),
            _place: place,
        };
        (connection, address)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

pub struct Connection {
    stream: TcpStream,
    watch: Arc<Activity>,
    limits: Limits,
    /// Since when the socket has had no room for the answer.
    unread_since: Option<Instant>,
    alarm: Pin<Box<Sleep>>,
    _place: OwnedSemaphorePermit,
}

impl Connection {
    /// Polled while the socket has nothing to give or no room. Ready once its time is up.
    fn poll_timeout(&mut self, context: &mut Context<'_>) -> Poll<io::Error> {
        self.watch.waker.register(context.waker());
        let phase = *self.watch.phase();
        let deadline = match (phase, self.unread_since) {
            (Phase::Dismissed, _) => None,
            (_, Some(since)) => Some(since + self.limits.unread),
            (Phase::Idle(since), _) => Some(since + self.limits.idle),
            (Phase::Asking(since), _) => Some(since + self.limits.head),
            (Phase::Served, _) => return Poll::Pending,
        };
        if let Some(deadline) = deadline {
            self.alarm.as_mut().reset(deadline);
            ready!(self.alarm.as_mut().poll(context));
        }
        match (phase, self.unread_since) {
            (Phase::Dismissed, None) => {
                self.part(StatusCode::SERVICE_UNAVAILABLE, text!("web.error.busy"));
            }
            (Phase::Asking(_), None) => {
                self.part(StatusCode::REQUEST_TIMEOUT, text!("web.error.slow"));
            }
            _ => {}
        }
        Poll::Ready(io::ErrorKind::TimedOut.into())
    }

    /// No request has said which language it wants, so the reason is given in both.
    fn part(&self, status: StatusCode, reason: Text) {
        let reason = format!("{}\n{}\n", reason.render(Lang::Ru), reason.render(Lang::En));
        let answer = format!(
            "HTTP/1.1 {status}\r\nContent-Type: text/plain; charset=utf-8\r\n\
             Content-Length: {}\r\nConnection: close\r\n\r\n{reason}",
            reason.len()
        );
        let _ = self.stream.try_write(answer.as_bytes());
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let read = Pin::new(&mut self.stream).poll_read(context, buffer);
        if read.is_pending() {
            return self.poll_timeout(context).map(Err);
        }
        let mut phase = self.watch.phase();
        if let Phase::Idle(_) = *phase {
            *phase = Phase::Asking(Instant::now());
        }
        read
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(context, bytes);
        if written.is_pending() {
            self.unread_since.get_or_insert_with(Instant::now);
            return self.poll_timeout(context).map(Err);
        }
        self.unread_since = None;
        let mut phase = self.watch.phase();
        if let Phase::Idle(_) | Phase::Asking(_) = *phase {
            *phase = Phase::Idle(Instant::now());
        }
        written
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
