//! Finds the port that a device is on, with its protocol and speed.

use std::time::Duration;

use super::Settings;
use super::capture::Tap;
use super::listen::{BAUDS, listen};
use super::port::{Port, PortInfo, known_ports};
use crate::message::{Result, Text};

/// DTR must stay low for a moment, or raising it does not restart the board.
const CLOSED_FOR: Duration = Duration::from_millis(150);

pub struct Search<'a> {
    /// The system's ports.
    pub ports: &'a [PortInfo],
    pub tap: &'a Tap,
    pub is_cancelled: &'a dyn Fn() -> bool,
}

/// An open port, and settings that name it, its driver and its speed.
pub type Detected = (Port, Settings);

/// What must be heard before a port is taken.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    /// The user named it.
    None,
    /// It is the only one. Silence will do for a device that must be asked.
    NoStranger,
    Device,
}

impl Search<'_> {
    pub fn first(&self, asked: &Settings) -> Result<Detected> {
        match &asked.port {
            Some(name) => self.open(name, asked, Proof::None),
            None => {
                let adapters = self.ports.iter().filter(|info| info.usb_id.is_some());
                self.among(&adapters.collect::<Vec<_>>(), asked)
            }
        }
    }

    /// Finds the device that was on `adapter`, which may be back under another name.
    pub fn again(
        &self,
        known: &Settings,
        adapter: Option<&PortInfo>,
        is_named: bool,
    ) -> Result<Detected> {
        let name = known.port.as_deref().unwrap_or_default();
        let Some(adapter) = adapter else {
            return self.open(name, known, Proof::None);
        };
        let mut same: Vec<&PortInfo> = self
            .ports
            .iter()
            .filter(|info| info.may_be(adapter))
            .collect();
        if same.iter().any(|info| info.is_named(name)) {
            return self.open(
                name,
                known,
                if is_named {
                    Proof::None
                } else {
                    Proof::NoStranger
                },
            );
        }
        // The user chose one of several look-alikes by its name.
        same.retain(|info| !is_named || info.serial_number.is_some());
        match same[..] {
            [] => Err(fault!("device.other_adapter", port = name)),
            _ => self.among(&same, known),
        }
    }

    fn among(&self, adapters: &[&PortInfo], asked: &Settings) -> Result<Detected> {
        match adapters {
            [] => return Err(fault!("device.no_adapter", others = known_ports())),
            [only] => return self.open(&only.port, asked, Proof::NoStranger),
            _ => {}
        }
        let mut failures = Vec::new();
        for adapter in adapters {
            match self.open(&adapter.port, asked, Proof::Device) {
                Ok(found) => return Ok(found),
                Err(failure) => failures.push(failure.text()),
            }
        }
        Err(fault!(
            "device.not_found",
            failures = Text::join(failures, "\n")
        ))
    }

    fn open(&self, name: &str, asked: &Settings, proof: Proof) -> Result<Detected> {
        let wanted = asked.implied_driver();
        let bauds = match wanted.map(|kind| asked.baud_for(kind)).or(asked.baud) {
            Some(baud) => vec![baud],
            None => BAUDS.to_vec(),
        };
        let (mut port, bauds) = Port::open(name, &bauds, asked, self.tap)?;
        let found = |driver, baud| Settings {
            port: Some(name.to_owned()),
            driver: Some(driver),
            baud: Some(baud),
            ..asked.clone()
        };
        let is_only = proof == Proof::NoStranger;
        if let Some(kind) =
            wanted.filter(|kind| proof == Proof::None || is_only && kind.only_listens)
        {
            return Ok((port, found(kind, bauds[0])));
        }
        let Some(heard) = listen(&mut port, bauds, self.is_cancelled)? else {
            return match wanted
                .filter(|kind| is_only && kind.must_be_asked && !(self.is_cancelled)())
            {
                Some(kind) => Ok((port, found(kind, bauds[0]))),
                None => Err(fault!("device.silent", port = name)),
            };
        };
        if wanted.is_some_and(|wanted| wanted != heard.driver) {
            return Err(fault!(
                "device.other_driver",
                port = name,
                driver = heard.driver.name()
            ));
        }
        if heard.missed_greeting {
            drop(port);
            std::thread::sleep(CLOSED_FOR);
            (port, _) = Port::open(name, &[heard.baud], asked, self.tap)?;
        }
        Ok((port, found(heard.driver, heard.baud)))
    }
}
