//! Ports inside this process, for systems without pseudo-terminals.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

/// What a pipe's name starts with.
pub const PREFIX: &str = "pipe:";
const CAPACITY: usize = 64 * 1024;

static PLUGGED: Mutex<Vec<(String, Weak<Shared>)>> = Mutex::new(Vec::new());

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    readable: Condvar,
}

#[derive(Default)]
struct State {
    to_host: VecDeque<u8>,
    to_device: Vec<u8>,
    has_host: bool,
    is_unplugged: bool,
    baud: u32,
    refused_baud: Option<u32>,
    /// DTR and RTS. A change of speed drops them, as on Windows.
    lines_are_raised: bool,
    openings: u32,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The device's end. The port exists until this is dropped.
pub struct DeviceEnd(Arc<Shared>);

impl DeviceEnd {
    pub fn plug(name: &str) -> Self {
        let shared = Arc::new(Shared::default());
        let mut plugged = lock(&PLUGGED);
        plugged.retain(|(known, end)| known != name && end.strong_count() > 0);
        plugged.push((name.to_owned(), Arc::downgrade(&shared)));
        Self(shared)
    }

    pub fn has_host(&self) -> bool {
        lock(&self.0.state).has_host
    }

    /// The host's speed, while it has the port open with DTR and RTS raised.
    pub fn ready_at(&self) -> Option<u32> {
        let state = lock(&self.0.state);
        (state.has_host && state.lines_are_raised).then_some(state.baud)
    }

    /// How often the port has been opened.
    pub fn openings(&self) -> u32 {
        lock(&self.0.state).openings
    }

    /// Plays an adapter that cannot run at this speed.
    pub fn refuse(&self, baud: u32) {
        lock(&self.0.state).refused_baud = Some(baud);
    }

    pub fn is_drained(&self) -> bool {
        lock(&self.0.state).to_host.is_empty()
    }

    /// Sends as many bytes as there is room for, and says how many.
    pub fn send(&self, bytes: &[u8]) -> usize {
        let mut state = lock(&self.0.state);
        let count = bytes.len().min(CAPACITY - state.to_host.len());
        state.to_host.extend(&bytes[..count]);
        self.0.readable.notify_all();
        count
    }

    pub fn receive(&self) -> Vec<u8> {
        std::mem::take(&mut lock(&self.0.state).to_device)
    }
}

impl Drop for DeviceEnd {
    fn drop(&mut self) {
        lock(&self.0.state).is_unplugged = true;
        self.0.readable.notify_all();
    }
}

pub(super) struct HostEnd(Arc<Shared>);

impl HostEnd {
    pub fn open(name: &str, baud: u32) -> io::Result<Self> {
        let found = lock(&PLUGGED)
            .iter()
            .find(|(known, _)| known == name)
            .and_then(|(_, end)| end.upgrade());
        let shared = found.ok_or(io::ErrorKind::NotFound)?;
        let mut state = lock(&shared.state);
        if state.is_unplugged {
            return Err(io::ErrorKind::NotFound.into());
        }
        if state.refused_baud == Some(baud) {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        if std::mem::replace(&mut state.has_host, true) {
            return Err(io::ErrorKind::ResourceBusy.into());
        }
        state.to_host.clear();
        (state.baud, state.lines_are_raised) = (baud, true);
        state.openings += 1;
        drop(state);
        Ok(Self(shared))
    }

    pub fn set_baud(&self, baud: u32) -> bool {
        let mut state = lock(&self.0.state);
        let is_taken = state.refused_baud != Some(baud);
        if is_taken {
            (state.baud, state.lines_are_raised) = (baud, false);
        }
        is_taken
    }

    pub fn raise_lines(&self) {
        lock(&self.0.state).lines_are_raised = true;
    }

    pub fn read(&self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let is_idle = |state: &mut State| state.to_host.is_empty() && !state.is_unplugged;
        let waited = self
            .0
            .readable
            .wait_timeout_while(lock(&self.0.state), timeout, is_idle);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        match is_idle(&mut state) {
            true => Err(io::ErrorKind::TimedOut.into()),
            false => state.to_host.read(buffer),
        }
    }

    pub fn write(&self, bytes: &[u8]) {
        let mut state = lock(&self.0.state);
        if state.to_device.len() < CAPACITY {
            state.to_device.extend(bytes);
        }
    }
}

impl Drop for HostEnd {
    fn drop(&mut self) {
        lock(&self.0.state).has_host = false;
    }
}
