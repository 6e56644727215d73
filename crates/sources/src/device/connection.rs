//! An open port with its driver.

use std::time::Instant;

use super::capture::{Tap, Traffic};
use super::decoding::Decoding;
use super::port::{Port, PortInfo, list_ports};
use super::search::Search;
use super::{DriverKind, Settings, UDM};
use crate::message::{Error, Result};
use crate::trace::Event;

/// Its times start at 0 and never run backwards.
pub struct Connection {
    settings: Settings,
    /// Whether the user named the port.
    is_named: bool,
    /// None unless the port is a USB adapter.
    adapter: Option<PortInfo>,
    /// None once it has failed: an adapter that is still held would come back under another name.
    port: Option<Port>,
    decoding: Option<Decoding>,
    tap: Tap,
    buffer: Vec<u8>,
    bytes_read: u64,
    read_s: f64,
    failure: Option<Error>,
}

impl Connection {
    /// Returns at once if the port and driver are given. Otherwise it listens, for some seconds at worst.
    pub fn open(settings: &Settings) -> Result<Self> {
        Self::open_unless(settings, &Tap::default(), &|| false)
    }

    /// The same, but listening ends, with an error, as soon as `is_cancelled`.
    pub fn open_unless(
        settings: &Settings,
        tap: &Tap,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Self> {
        Self::open_by(
            settings,
            &Search {
                ports: &list_ports(),
                tap,
                is_cancelled,
            },
        )
    }

    pub(super) fn open_by(asked: &Settings, search: &Search) -> Result<Self> {
        asked.check()?;
        let (port, settings) = search.first(asked)?;
        let is_it = |info: &&PortInfo| info.usb_id.is_some() && info.is_named(&port.name);
        let mut connection = Self {
            is_named: asked.port.is_some(),
            adapter: search.ports.iter().find(is_it).cloned(),
            settings,
            port: None,
            decoding: None,
            tap: search.tap.clone(),
            buffer: vec![0; 64 * 1024],
            bytes_read: 0,
            read_s: 0.0,
            failure: None,
        };
        connection.begin(port)?;
        Ok(connection)
    }

    /// Opens the same adapter again, and no other. If it is the same `udm` device, times go on, after
    /// a gap that is exact if it kept counting. Otherwise the source describes itself anew.
    pub fn reopen(&mut self, is_cancelled: &dyn Fn() -> bool) -> Result<()> {
        let ports = self
            .adapter
            .as_ref()
            .map(|_| list_ports())
            .unwrap_or_default();
        self.reopen_by(&Search {
            ports: &ports,
            tap: &self.tap.clone(),
            is_cancelled,
        })
    }

    pub(super) fn reopen_by(&mut self, search: &Search) -> Result<()> {
        self.port = None;
        let (port, settings) =
            search.again(&self.settings, self.adapter.as_ref(), self.is_named)?;
        self.is_named &= settings.port == self.settings.port;
        self.settings = settings;
        self.begin(port)
    }

    fn begin(&mut self, port: Port) -> Result<()> {
        let overheard = self.tap.begin_driver(&self.settings);
        self.decoding = Some(Decoding::begin(
            self.decoding.take(),
            &self.settings,
            overheard,
        )?);
        self.bytes_read += port.bytes_read;
        (self.read_s, self.port, self.failure) = (port.read_s, Some(port), None);
        Ok(())
    }

    /// With the port, driver and speed that were found: opening these again needs no listening.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn port(&self) -> &str {
        self.settings.port.as_deref().unwrap_or_default()
    }

    pub fn driver(&self) -> DriverKind {
        self.settings.driver.unwrap_or(UDM)
    }

    pub fn baud(&self) -> u32 {
        self.settings.baud_for(self.driver())
    }

    /// Sound or not.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// When the last read ended, as its capture has it.
    pub fn read_at(&self) -> Instant {
        self.tap.instant(self.read_s)
    }

    /// Appends what has arrived, waiting some 20 ms if nothing has. An error ends the connection;
    /// it comes with no events, for the last of them have been given by the call before.
    pub fn poll(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let before = events.len();
        if self.failure.is_none()
            && let Err(cause) = self.exchange(events)
        {
            (self.port, self.read_s) = (None, self.tap.now_s());
            self.tap.note(self.read_s, Traffic::Gone);
            let ended = self
                .decoding
                .as_mut()
                .map(|decoding| decoding.hang_up(events));
            self.failure = Some(ended.and_then(Result::err).unwrap_or(cause));
        }
        match &self.failure {
            Some(failure) if events.len() == before => Err(failure.clone()),
            _ => Ok(()),
        }
    }

    /// Closes the port, giving the scans that were held back until their time or layout was sure.
    pub fn close(self, events: &mut Vec<Event>) {
        if let Some(Err(cause)) = self.decoding.map(|mut decoding| decoding.finish(events)) {
            events.push(Event::Complaint(cause.text()));
        }
    }

    fn exchange(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let (Some(port), Some(decoding)) = (&mut self.port, &mut self.decoding) else {
            return Err(fault!("device.unplugged", port = self.port()));
        };
        let read = port.read(&mut self.buffer, decoding.read_timeout())?;
        self.bytes_read += read.len() as u64;
        self.read_s = port.read_s;
        decoding.feed(read, self.read_s, events)?;
        port.send(&decoding.request(self.read_s));
        Ok(())
    }
}
