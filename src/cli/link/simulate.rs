//! `udm simulate`: a virtual dynamometer on a port, directed by flags and by lines on stdin.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::direction::{Direction, known_names, parse, spelled};
use crate::cli::Context;
use crate::message::{Error, Result, Text};
use crate::simulator::{Options, Play, Simulator};
use crate::station::on_stop_signal;

#[derive(Args)]
pub struct Simulate {
    /// The same seed gives the same scatter and noise
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Times faster than real time; above 1 it waits for its reader
    #[arg(long, default_value_t = 1.0, value_name = "X")]
    speed: f64,
    /// Scans per second at power-on
    #[arg(long, default_value_t = 1000, value_name = "HZ")]
    rate: u32,
    /// Make the port appear at this path
    #[arg(long, value_name = "PATH")]
    link: Option<PathBuf>,
    /// Start as a real Arduino does when its port opens: stale frames, then 1.5 s of silence
    #[arg(long)]
    boot: bool,
    /// Play once the port is open: shift, trip, deflect, cut, drill or weights, as in "trip gap_mm=18 clicks=3"
    #[arg(long, value_name = "SCENE")]
    play: Vec<String>,
    /// Play those scenes over and over
    #[arg(long, requires = "play")]
    repeat: bool,
    /// corrupt, drop, glitch, reset, silence, unplug or replug, as in "drop scans=50 after_s=2"
    #[arg(long, value_name = "FAULT")]
    fault: Vec<String>,
}

impl Simulate {
    pub fn run(self, context: &Context) -> Result<()> {
        if cfg!(not(unix)) {
            return Err(fault!("simulator.no_pseudo_terminals"));
        }
        let parsed = self.play.iter().chain(&self.fault).map(|line| parse(line));
        let directions = parsed
            .collect::<Result<Vec<_>>>()
            .map_err(Error::bad_usage)?;
        let lines = typed_lines()?;
        let simulator = Simulator::start_with(&Options {
            seed: self.seed,
            speed: self.speed,
            rate_hz: self.rate,
            link: self.link,
            boots: self.boot,
            ..Options::default()
        })?;
        let mut plays = direct_all(&simulator, &directions, context)?;
        let document = json!({
            "port": simulator.port(),
            "driver": "udm",
            "scenes": plays.iter().map(|play| json!({"duration_s": play.duration_s, "stop_s": play.stop_s, "truth": play.truth})).collect::<Value>(),
        });
        context.print(simulator.port(), &document)?;
        context.say(&text!(
            "simulator.ready",
            port = simulator.port(),
            known = known_names()
        ));
        loop {
            match lines
                .recv_timeout(Duration::from_millis(20))
                .as_deref()
                .map(str::trim)
            {
                Ok("quit") => return Ok(()),
                Ok("") | Err(_) => {}
                Ok(line) => {
                    if let Err(error) =
                        parse(line).and_then(|one| direct_all(&simulator, &[one], context))
                    {
                        context.say(&error.text());
                    }
                }
            }
            if self.repeat && plays.last().is_some_and(Play::has_ended) {
                plays = direct_all(&simulator, &directions[..self.play.len()], context)?;
            }
        }
    }
}

/// Lines of stdin, and `quit` on a signal. The end of stdin ends nothing.
fn typed_lines() -> Result<mpsc::Receiver<String>> {
    // In a shell's background, reading the terminal must fail rather than stop the process.
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGTTIN, libc::SIG_IGN);
    }
    let (sender, lines) = mpsc::channel();
    let on_signal = sender.clone();
    on_stop_signal(move || _ = on_signal.send("quit".to_owned()))?;
    std::thread::spawn(move || {
        let typed = std::io::BufRead::split(std::io::stdin().lock(), b'\n').map_while(Result::ok);
        for line in typed {
            let _ = sender.send(String::from_utf8_lossy(&line).into_owned());
        }
    });
    Ok(lines)
}

fn direct_all(
    simulator: &Simulator,
    directions: &[Direction],
    context: &Context,
) -> Result<Vec<Play>> {
    let mut plays = Vec::new();
    for direction in directions {
        match direction {
            Direction::Inject(fault, after_s) => simulator.inject_after(*fault, *after_s),
            Direction::Play(scene) => {
                let play = simulator.play(scene.clone())?;
                let number = |&value: &f64| Text::significant(value, 5);
                let plateaus = play.truth.plateaus.iter().map(|loads| {
                    Text::from("(")
                        .then(Text::join(loads.iter().map(number), "; "))
                        .then(")")
                });
                let truth = Text::join(play.truth.peaks.iter().map(number).chain(plateaus), "; ");
                let duration = Text::fixed(play.duration_s, 1);
                context.say(&text!(
                    "simulator.queued",
                    scene = spelled(scene),
                    duration,
                    truth
                ));
                plays.push(play);
            }
        }
    }
    Ok(plays)
}
