//! `udm record`: on a port of its own, or through the daemon that holds the port.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use clap::Args;

use super::remote::Remote;
use super::watcher::{Seen, Watcher};
use crate::cli::Context;
use crate::device::{Replay, Settings, Tap};
use crate::message::{Error, Result, Text};
use crate::quantity::{Unit, parse_number};
use crate::sheet::Sheet;
use crate::station::{Daemon, Request, Station, on_stop_signal};
use crate::store::Recording;

const LOOK_EVERY: Duration = Duration::from_millis(50);

#[derive(Args)]
pub struct Record {
    /// Stop after this many seconds [default: on Ctrl-C]
    #[arg(long, value_name = "S", value_parser = |typed: &str| parse_number(typed).ok_or("not a number"))]
    duration: Option<f64>,
    /// Stop after exactly this many samples of each channel
    #[arg(long, value_name = "N")]
    samples: Option<u64>,
    /// Take the first half second, which must be unloaded, as the zero
    #[arg(long)]
    zero: bool,
    /// What to call the recording
    #[arg(long)]
    name: Option<String>,
    /// Any remark to keep with it
    #[arg(long)]
    note: Option<String>,
    /// Also keep every byte both ways, with times, in this file
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    /// Record such a file in place of a port; device options override those that it was made with
    #[arg(long, value_name = "FILE", conflicts_with_all = ["capture", "port"])]
    replay: Option<PathBuf>,
    #[command(flatten)]
    device: Settings,
}

impl Record {
    pub fn run(self, context: &Context) -> Result<()> {
        let settings = self.device;
        let request = Request {
            name: self.name.unwrap_or_default(),
            note: self.note.unwrap_or_default(),
            duration_s: self.duration,
            samples: self.samples,
            zero: self.zero,
        };
        let replay = self
            .replay
            .as_deref()
            .map(|file| Replay::open(file, &settings));
        let replay = replay.transpose()?;
        if replay.is_none() {
            settings.check()?;
        }
        request.check().map_err(|error| Error {
            field: (error.field.as_ref())
                .map(|field| format!("--{}", field.trim_end_matches("_s"))),
            ..error.bad_usage()
        })?;
        let (signalled, signals) = mpsc::channel();
        on_stop_signal(move || _ = signalled.send(()))?;
        // Also paces whoever asks.
        let mut must_stop = || signals.recv_timeout(LOOK_EVERY).is_ok();
        let folder = context.data_folder()?;
        let daemon = Daemon::find(&folder).map(|address| Remote::new(address, context.lang));
        let mut watcher = Watcher::new(context);
        let recording = match daemon {
            Some(daemon) if replay.is_none() && daemon.holds(&settings)? => {
                if self.capture.is_some() {
                    return Err(fault!("device.capture.held", url = daemon.url()).conflict());
                }
                context.say(&text!("record.through", url = daemon.url()));
                daemon.record(&folder, &request, &mut watcher, &mut must_stop)
            }
            _ => {
                let station = Station::open(&folder)?;
                crate::cli::logs::keep_in(&folder);
                let tap = Tap::default();
                let capture = self.capture.map(|file| tap.keep_in(&file)).transpose()?;
                match replay {
                    Some(replay) => station.replay(replay, request)?,
                    None => station.connect_and_start(settings, tap, request)?,
                }
                let recording = follow(&station, &mut watcher, &mut must_stop);
                let scans = recording.as_ref().ok().map(|made| made.samples);
                if let Some(Err(cause)) = capture.map(|capture| capture.finish(scans)) {
                    context.say(&text!("device.capture.unfinished", cause = cause.text()));
                }
                recording
            }
        };
        watcher.finish(recording.as_ref().map_or(&[], |made| &made.doubts));
        let recording = recording?;
        if self.zero && recording.zero.is_none() {
            context.say(&text!("record.no_zero"));
        }
        show(context, &recording)
    }
}

fn follow(
    station: &Station,
    watcher: &mut Watcher,
    must_stop: &mut dyn FnMut() -> bool,
) -> Result<Recording> {
    loop {
        let is_stopped = must_stop();
        let seen = serde_json::from_value::<Seen>(station.status().json(watcher.lang()));
        seen.iter().for_each(|seen| watcher.see(seen));
        if is_stopped || seen.is_ok_and(|seen| seen.recording.is_none()) {
            station.shutdown();
            return station.wait();
        }
    }
}

fn show(context: &Context, recording: &Recording) -> Result<()> {
    let mut sheet = Sheet::new(text!("record.title", id = recording.id));
    let names = recording
        .origin
        .channels
        .iter()
        .map(|channel| &channel.name);
    let length_s = recording.span.end_s - recording.span.start_s;
    sheet.fact(text!("record.device"), &recording.origin.device);
    sheet.fact(text!("record.channels"), Text::join(names, ", "));
    sheet.fact(text!("record.length"), Unit::Second.after(length_s));
    sheet.fact(text!("list.samples"), recording.samples);
    sheet.fact(text!("record.gaps"), recording.gaps);
    sheet.fact(text!("record.lost"), recording.lost);
    sheet.fact(text!("record.rejected"), recording.rejected);
    if recording.origin.simulated {
        sheet.warn(text!("data.simulated"));
    }
    if recording.overloaded {
        sheet.warn(text!("record.overloaded"));
    }
    if !recording.calibrated {
        sheet.note(text!("record.uncalibrated"));
    }
    context.show_as(&sheet, &recording.json(context.lang))
}
