//! A driver from one opening of its port to the next. It does no I/O, so a capture replays exactly.

use std::time::Duration;

use super::capture::Overheard;
use super::driver::Driver;
use super::opening::Opening;
use super::{DriverKind, Settings, UDM};
use crate::message::Result;
use crate::trace::Event;

/// Times are on the capture's clock.
pub struct Decoding {
    settings: Settings,
    driver: Box<dyn Driver>,
    /// Where the driver's own clock begins.
    began_s: f64,
    opening: Option<Opening>,
}

fn kind_of(settings: &Settings) -> DriverKind {
    settings.driver.unwrap_or(UDM)
}

impl Decoding {
    /// The driver from `before` goes on if it can.
    pub fn begin(before: Option<Self>, settings: &Settings, overheard: Overheard) -> Result<Self> {
        let (kind, opened_s) = (kind_of(settings), overheard.opened_s);
        let resumed = (before.filter(|before| before.kind() == kind)).and_then(|mut before| {
            let goes_on = before.driver.resume(opened_s - before.began_s);
            goes_on.then_some((before.driver, before.began_s))
        });
        let (mut driver, began_s) = match resumed {
            Some(resumed) => resumed,
            None => ((kind.new)(settings)?, opened_s),
        };
        let (others, reads) = overheard.split(settings.baud_for(kind));
        driver.overhear(&others);
        let mut opening = Opening::new(opened_s);
        reads
            .iter()
            .for_each(|(heard_s, bytes)| opening.hold(bytes, *heard_s));
        Ok(Self {
            settings: settings.clone(),
            driver,
            began_s,
            opening: Some(opening),
        })
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn kind(&self) -> DriverKind {
        kind_of(&self.settings)
    }

    pub fn read_timeout(&self) -> Duration {
        self.driver.read_timeout()
    }

    pub fn feed(&mut self, bytes: &[u8], now_s: f64, events: &mut Vec<Event>) -> Result<()> {
        let is_polled = self.kind().is_polled;
        let Some(opening) = &mut self.opening else {
            return self.driver.feed(bytes, now_s - self.began_s, events);
        };
        // What a polled device says unasked is stale.
        opening.hold(if is_polled { &[] } else { bytes }, now_s);
        if opening.is_over(now_s) {
            self.end_opening(events)?;
            self.driver.feed(&[], now_s - self.began_s, events)?;
        }
        Ok(())
    }

    fn end_opening(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let Some(opening) = self.opening.take() else {
            return Ok(());
        };
        let (stale, had_scans, reads) = opening.split(self.kind(), &self.settings);
        self.driver.overhear(&stale);
        events.extend(
            had_scans.then(|| Event::Complaint(text!("device.stale", bytes = stale.len()))),
        );
        let mut reads = reads.iter().filter(|(_, bytes)| !bytes.is_empty());
        reads.try_for_each(|(heard_s, bytes)| {
            self.driver.feed(bytes, heard_s - self.began_s, events)
        })
    }

    pub fn request(&mut self, now_s: f64) -> Vec<u8> {
        match &self.opening {
            Some(opening) if !opening.allows_writing(now_s) => Vec::new(),
            _ => self.driver.request(now_s - self.began_s),
        }
    }

    /// Takes a captured request for its own. A reply to any other question must not reach a
    /// driver that polls, so that one starts afresh until it asks the same.
    pub fn follow(&mut self, sent: &[u8], now_s: f64) -> Result<()> {
        if self.request(now_s) != sent && self.kind().is_polled {
            self.driver = (self.kind().new)(&self.settings)?;
            if self.request(now_s) != sent {
                self.driver = (self.kind().new)(&self.settings)?;
            }
        }
        Ok(())
    }

    /// Nothing more will be read: gives up whatever is held back.
    pub fn finish(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let ended = self.end_opening(events);
        self.driver.finish(events);
        ended
    }

    /// The same when the device has gone, perhaps in the middle of a frame.
    pub fn hang_up(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let ended = self.end_opening(events);
        self.driver.hang_up();
        self.driver.finish(events);
        ended
    }
}
