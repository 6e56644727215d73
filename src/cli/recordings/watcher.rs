//! What `udm record` says while it records.

use indicatif::ProgressBar;
use serde::Deserialize;

use crate::cli::Context;
use crate::device::Settings;
use crate::message::{Lang, Text};
use crate::station::LinkState;
use crate::trace::Doubt;

/// What the command needs of a station's status, as its JSON has it.
#[derive(Deserialize)]
pub struct Seen {
    pub link: LinkState,
    pub message: String,
    pub settings: Option<Settings>,
    pub rate_hz: Option<f64>,
    pub recording: Option<Going>,
    pub error: Option<String>,
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
pub struct Going {
    pub id: Option<i64>,
    samples: u64,
    length_s: f64,
}

/// Tells the user of each change, and shows progress on a terminal.
pub struct Watcher<'a> {
    context: &'a Context,
    bar: ProgressBar,
    link_message: String,
    warned: Vec<String>,
}

impl<'a> Watcher<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            bar: ProgressBar::new_spinner(),
            link_message: String::new(),
            warned: Vec::new(),
        }
    }

    pub fn lang(&self) -> Lang {
        self.context.lang
    }

    /// Says those of the recording's doubts that came too late to be seen.
    pub fn finish(self, doubts: &[Doubt]) {
        self.bar.finish_and_clear();
        let messages = doubts.iter().map(|doubt| &doubt.message);
        messages
            .filter(|message| !self.warned.contains(&message.render(self.lang())))
            .for_each(|message| self.context.say(message));
    }

    pub fn see(&mut self, seen: &Seen) {
        let say = |message: &String| self.bar.suspend(|| self.context.say(&message.into()));
        for warning in &seen.warnings {
            if !self.warned.contains(warning) {
                say(warning);
                self.warned.push(warning.clone());
            }
        }
        let Some(going) = &seen.recording else { return };
        if seen.message != self.link_message {
            say(&seen.message);
            self.link_message.clone_from(&seen.message);
        }
        let seconds = Text::fixed(going.length_s, 1);
        let progress = text!("record.progress", seconds, samples = going.samples);
        self.bar.set_message(progress.render(self.context.lang));
    }
}
