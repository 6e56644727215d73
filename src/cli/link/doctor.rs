//! `udm doctor`: checks a link and its channels.

use clap::Args;

use crate::cli::Context;
use crate::device::Settings;
use crate::message::Result;
use crate::station::doctor;

const SHORTEST_S: f64 = 0.1;
const LONGEST_S: f64 = 600.0;

#[derive(Args)]
pub struct Doctor {
    /// How long to listen
    #[arg(long, default_value_t = 5.0, value_name = "S")]
    duration: f64,
    #[command(flatten)]
    device: Settings,
}

impl Doctor {
    pub fn run(self, context: &Context) -> Result<()> {
        if !(SHORTEST_S..=LONGEST_S).contains(&self.duration) {
            let error = fault!("device.out_of_range", least = SHORTEST_S, most = LONGEST_S);
            return Err(error.in_field("duration").bad_usage());
        }
        let settings = self.device;
        settings.check()?;
        context.say(&text!("doctor.listening", duration = self.duration));
        let diagnosis = doctor::examine(&settings, self.duration)?;
        context.show(&diagnosis.sheet)?;
        match diagnosis.is_faulty {
            true => Err(fault!("doctor.has_faults")),
            false => Ok(()),
        }
    }
}
