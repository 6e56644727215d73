//! An open port with its driver.

use std::time::Instant;

use super::driver::Driver;
use super::listen::{BAUDS, Heard, listen};
use super::port::{Port, known_ports, list_ports};
use super::{DriverKind, Settings, UDM, uptime};
use crate::message::{Error, Result, Text};
use crate::trace::Event;

/// Its times start at 0 and never run backwards.
pub struct Connection {
    settings: Settings,
    name: String,
    /// None once it has failed: an adapter that is still held would come back under another name.
    port: Option<Port>,
    driver: Box<dyn Driver>,
    opened: Instant,
    /// What was read while the protocol was being recognised.
    overheard: Vec<(f64, Vec<u8>)>,
    buffer: Vec<u8>,
    bytes_read: u64,
    failure: Option<Error>,
}

impl Connection {
    /// Returns at once if the port and driver are given. Otherwise it listens, for some seconds at worst.
    pub fn open(settings: &Settings) -> Result<Self> {
        Self::open_unless(settings, &|| false)
    }

    /// The same, but listening ends, with an error, as soon as `is_cancelled`.
    pub fn open_unless(settings: &Settings, is_cancelled: &dyn Fn() -> bool) -> Result<Self> {
        settings.check()?;
        match &settings.port {
            Some(name) => Self::open_port(name, settings, false, is_cancelled),
            None => {
                let adapters = list_ports()
                    .into_iter()
                    .filter(|info| info.usb_id.is_some());
                let names: Vec<String> = adapters.map(|info| info.port).collect();
                Self::open_among(&names, settings, is_cancelled)
            }
        }
    }

    pub(super) fn open_among(
        names: &[String],
        settings: &Settings,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Self> {
        match names {
            [] => return Err(fault!("device.no_adapter", others = known_ports())),
            [only] => return Self::open_port(only, settings, false, is_cancelled),
            _ => {}
        }
        let mut failures = Vec::new();
        for name in names {
            match Self::open_port(name, settings, true, is_cancelled) {
                Ok(connection) => return Ok(connection),
                Err(failure) => failures.push(failure.text()),
            }
        }
        Err(fault!(
            "device.not_found",
            failures = Text::join(failures, "\n")
        ))
    }

    fn open_port(
        name: &str,
        settings: &Settings,
        must_hear: bool,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Self> {
        let wanted = settings.implied_driver();
        let bauds = match wanted.map(|kind| settings.baud_for(kind)).or(settings.baud) {
            Some(baud) => vec![baud],
            None => BAUDS.to_vec(),
        };
        let mut port = Port::open(name, bauds[0], settings)?;
        let opened = uptime::now();
        let heard = match wanted {
            Some(driver) if !must_hear => Heard {
                driver,
                baud: bauds[0],
                reads: Vec::new(),
            },
            _ => listen(&mut port, &bauds, opened, is_cancelled)?,
        };
        if wanted.is_some_and(|wanted| wanted != heard.driver) {
            return Err(fault!(
                "device.other_driver",
                port = name,
                driver = heard.driver.name()
            ));
        }
        let settings = Settings {
            port: Some(name.to_owned()),
            driver: Some(heard.driver),
            baud: Some(heard.baud),
            ..settings.clone()
        };
        Ok(Self {
            driver: (heard.driver.new)(&settings)?,
            settings,
            name: name.to_owned(),
            port: Some(port),
            opened,
            bytes_read: heard.reads.iter().map(|(_, read)| read.len() as u64).sum(),
            overheard: heard.reads,
            buffer: vec![0; 64 * 1024],
            failure: None,
        })
    }

    /// With the port, driver and speed that were found: opening these again needs no listening.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn port(&self) -> &str {
        &self.name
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

    /// Appends what has arrived, waiting some 20 ms if nothing has. An error ends the connection;
    /// it comes with no events, for the last of them have been given by the call before.
    pub fn poll(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let before = events.len();
        if self.failure.is_none() {
            self.failure = self.exchange(events).err();
            if self.failure.is_some() {
                self.port = None;
                self.driver.hang_up();
                self.driver.finish(events);
            }
        }
        match &self.failure {
            Some(failure) if events.len() == before => Err(failure.clone()),
            _ => Ok(()),
        }
    }

    /// Opens the same port again. If it is the same `udm` device, times go on, after a gap that is
    /// exact if it kept counting. Otherwise the source describes itself anew and times start at 0.
    pub fn reopen(&mut self) -> Result<()> {
        self.port = None;
        self.port = Some(Port::open(&self.name, self.baud(), &self.settings)?);
        if !self.driver.resume(uptime::seconds_since(self.opened)) {
            self.driver = (self.driver().new)(&self.settings)?;
        }
        self.failure = None;
        Ok(())
    }

    /// Closes the port, giving the scans that were held back until their time or layout was sure.
    pub fn close(mut self, events: &mut Vec<Event>) {
        self.driver.finish(events);
    }

    fn exchange(&mut self, events: &mut Vec<Event>) -> Result<()> {
        for (heard_s, read) in std::mem::take(&mut self.overheard) {
            self.driver.feed(&read, heard_s, events)?;
        }
        let Some(port) = &mut self.port else {
            return Err(fault!("device.unplugged", port = &self.name));
        };
        let read = port.read(&mut self.buffer, self.driver.read_timeout())?;
        self.bytes_read += read.len() as u64;
        let now_s = uptime::seconds_since(self.opened);
        self.driver.feed(read, now_s, events)?;
        port.send(&self.driver.request(now_s));
        Ok(())
    }
}
