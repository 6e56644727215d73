//! The simulator's port, which keeps its name through unplugging.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Options;
use crate::device::pipe::{self, DeviceEnd};
use crate::message::Result;

/// The device's end of a port. No call blocks, and the port goes when this is dropped.
pub trait Wire: Send {
    fn has_host(&self) -> bool;
    /// Sends as many bytes as there is room for, and says how many.
    fn send(&self, bytes: &[u8]) -> usize;
    fn receive(&self) -> Vec<u8>;
    /// Whether the host has read all that was sent.
    fn is_drained(&self) -> bool;
    /// Forgets what a host that has gone left unread, as a real port does.
    fn discard_unread(&self) {}
}

impl Wire for DeviceEnd {
    fn has_host(&self) -> bool {
        self.has_host()
    }

    fn send(&self, bytes: &[u8]) -> usize {
        self.send(bytes)
    }

    fn receive(&self) -> Vec<u8> {
        self.receive()
    }

    fn is_drained(&self) -> bool {
        self.is_drained()
    }
}

type Maker = Box<dyn Fn() -> std::io::Result<Box<dyn Wire>> + Send>;

pub struct Socket {
    name: String,
    wire: Option<Box<dyn Wire>>,
    make: Maker,
}

impl Socket {
    pub fn new(options: &Options) -> Result<Self> {
        let (name, make) = match options.in_process {
            true => pipe_maker(),
            false => system_maker(options)?,
        };
        let wire = Some(make().map_err(|cause| super::unstartable(cause).within(name.as_str()))?);
        Ok(Self { name, wire, make })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// If this fails, the next call tries again.
    pub fn plug(&mut self) {
        self.wire = self.wire.take().or_else(|| (self.make)().ok());
    }

    pub fn unplug(&mut self) {
        self.wire = None;
    }

    /// None while unplugged.
    pub fn wire(&self) -> Option<&dyn Wire> {
        self.wire.as_deref()
    }
}

fn pipe_maker() -> (String, Maker) {
    static MADE: AtomicU64 = AtomicU64::new(0);
    let name = format!(
        "{}simulator-{}",
        pipe::PREFIX,
        MADE.fetch_add(1, Ordering::Relaxed) + 1
    );
    (
        name.clone(),
        Box::new(move || Ok(Box::new(DeviceEnd::plug(&name)))),
    )
}

#[cfg(unix)]
fn system_maker(options: &Options) -> Result<(String, Maker)> {
    let (link, folder) = match &options.link {
        Some(link) => (link.clone(), None),
        None => {
            let folder = tempfile::Builder::new()
                .prefix("udm-")
                .tempdir()
                .map_err(super::unstartable)?;
            (folder.path().join("simulator"), Some(folder))
        }
    };
    let name = link.display().to_string();
    let make = move || {
        // The folder lasts as long as this closure.
        let _ = &folder;
        Ok(Box::new(super::pty::Pty::plug(&link)?) as Box<dyn Wire>)
    };
    Ok((name, Box::new(make)))
}

#[cfg(not(unix))]
fn system_maker(options: &Options) -> Result<(String, Maker)> {
    match options.link {
        Some(_) => Err(fault!("simulator.no_pseudo_terminals")),
        None => Ok(pipe_maker()),
    }
}
