//! Gathers all that a device says in a few seconds.

use std::time::Instant;

use crate::device::{Connection, DriverKind, Settings};
use crate::message::{Error, Result, Text};
use crate::trace::{Event, Origin, Trace};

/// Long enough for an Arduino to boot and a slow device to speak.
const FIRST_SCAN_S: f64 = 5.0;
const MAX_VALUES: usize = 4_000_000;
/// Scans that were waiting in the port say nothing about the device's pace.
const SETTLING_S: f64 = 0.5;

pub struct Examination {
    pub port: String,
    pub driver: DriverKind,
    pub baud: u32,
    pub origin: Option<Origin>,
    pub trace: Trace,
    pub rejected: u64,
    pub bytes: u64,
    /// Why the driver rejected something, and its doubts.
    pub remarks: Vec<Text>,
    /// What ended the visit early.
    pub failure: Option<Error>,
    /// Seconds that passed by the computer's clock and by the scans' times, over one stretch.
    pub paces: Option<(f64, f64)>,
    /// How long nothing had come when the visit ended.
    pub silent_s: f64,
    /// What listening found on a port that gave no scan.
    pub overheard: Option<(DriverKind, u32)>,
}

impl Examination {
    pub fn new(port: &str, driver: DriverKind, baud: u32) -> Self {
        Self {
            port: port.to_owned(),
            driver,
            baud,
            origin: None,
            trace: Trace::new(Vec::new()),
            rejected: 0,
            bytes: 0,
            remarks: Vec::new(),
            failure: None,
            paces: None,
            silent_s: 0.0,
            overheard: None,
        }
    }

    pub fn pay(settings: &Settings, duration_s: f64) -> Result<Self> {
        let mut connection = Connection::open(settings)?;
        let mut visit = Self::new(connection.port(), connection.driver(), connection.baud());
        let (opened, mut events) = (Instant::now(), Vec::new());
        let (mut first_s, mut settled, mut heard_s) = (None, None, 0.0);
        while visit.failure.is_none()
            && visit.trace.time_s.len() * visit.trace.channels.len() < MAX_VALUES
        {
            let before = visit.trace.time_s.len();
            visit.failure = connection.poll(&mut events).err();
            visit.take(&mut events);
            let now_s = opened.elapsed().as_secs_f64();
            if let Some(&time_s) = visit.trace.time_s[before..].last() {
                heard_s = now_s;
                if now_s - *first_s.get_or_insert(now_s) >= SETTLING_S {
                    let (host_s, device_s) = *settled.get_or_insert((now_s, time_s));
                    visit.paces = Some((now_s - host_s, time_s - device_s));
                }
            }
            visit.silent_s = now_s - heard_s;
            if now_s >= first_s.map_or(FIRST_SCAN_S, |first_s| first_s + duration_s) {
                break;
            }
        }
        visit.bytes = connection.bytes_read();
        connection.close(&mut events);
        visit.take(&mut events);
        if visit.trace.time_s.is_empty() && visit.failure.is_none() {
            let unaided = Settings {
                port: Some(visit.port.clone()),
                ..Settings::default()
            };
            visit.overheard = Connection::open(&unaided)
                .ok()
                .map(|found| (found.driver(), found.baud()));
        }
        Ok(visit)
    }

    pub fn take(&mut self, events: &mut Vec<Event>) {
        for event in events.drain(..) {
            match event {
                Event::Described(origin) => {
                    self.trace = Trace::new(origin.channels.clone());
                    self.origin = Some(origin);
                }
                Event::Block(block) => self.trace.extend(&block),
                Event::Gap(gap) => self.trace.gaps.push(gap),
                Event::Rejected(count) => self.rejected += count,
                Event::Complaint(why) => self.remarks.push(text!("station.complaint", why)),
                Event::Doubted(doubt) => self.remarks.push(doubt.message),
            }
        }
    }

    pub fn lost(&self) -> u64 {
        self.trace.gaps.iter().filter_map(|gap| gap.lost).sum()
    }

    /// By the scans' own times, gaps left out.
    pub fn rate_hz(&self) -> Option<f64> {
        let (time_s, gaps) = (&self.trace.time_s, &self.trace.gaps);
        let missing_s: f64 = gaps
            .iter()
            .map(|gap| gap.span.end_s - gap.span.start_s)
            .sum();
        let steps = time_s.len().checked_sub(1 + gaps.len())?;
        Some(steps as f64 / (time_s.last()? - time_s[0] - missing_s))
            .filter(|rate| rate.is_normal())
    }
}
