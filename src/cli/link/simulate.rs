//! `udm simulate`: a virtual dynamometer on a port, directed by flags and by lines on stdin.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use clap::Args;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::Context;
use crate::message::{ErrorKind, Result, Text};
use crate::quantity::parse_number;
use crate::simulator::{Fault, Options, Play, Scene, Simulator};
use crate::station::stop_signal;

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

enum Direction {
    Play(Scene),
    Inject(Fault, f64),
}

impl Simulate {
    pub fn run(self, context: &Context) -> Result<()> {
        if cfg!(not(unix)) {
            return Err(fault!("simulator.no_pseudo_terminals"));
        }
        let parsed = self.play.iter().chain(&self.fault).map(|line| parse(line));
        let directions = parsed
            .collect::<Result<Vec<_>>>()
            .map_err(|error| error.of_kind(ErrorKind::Usage))?;
        let lines = typed_lines()?;
        let simulator = Simulator::start_with(&Options {
            seed: self.seed,
            speed: self.speed,
            rate_hz: self.rate,
            link: self.link,
            ..Options::default()
        })?;
        let mut plays = direct_all(&simulator, &directions, context)?;
        let document = json!({
            "port": simulator.port(),
            "driver": "udm",
            "scenes": plays.iter().map(|play| json!({"duration_s": play.duration_s, "truth": play.truth})).collect::<Value>(),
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
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    let runtime = runtime.map_err(|cause| fault!("simulator.unstartable", cause = cause))?;
    let stop = {
        let _inside = runtime.enter();
        stop_signal()
    };
    std::thread::spawn(move || {
        runtime.block_on(stop);
        let _ = on_signal.send("quit".to_owned());
    });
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
            Direction::Inject(fault, 0.0) => simulator.inject(*fault),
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
                    scene = spelled(&fields(scene)),
                    duration = duration,
                    truth = truth
                ));
                plays.push(play);
            }
        }
    }
    Ok(plays)
}

/// Its name comes first.
fn fields(example: &impl Serialize) -> Map<String, Value> {
    json!(example).as_object().cloned().unwrap_or_default()
}

fn name(fields: &Map<String, Value>) -> &str {
    fields
        .values()
        .next()
        .and_then(Value::as_str)
        .unwrap_or_default()
}

/// As it would be typed.
fn spelled(fields: &Map<String, Value>) -> String {
    let settings = fields
        .iter()
        .skip(1)
        .map(|(key, value)| format!(" {key}={value}"));
    name(fields).to_owned() + &settings.collect::<String>()
}

fn known_names() -> Text {
    let scenes = Scene::examples().map(|scene| fields(&scene));
    let all = scenes.into_iter().chain(Fault::EXAMPLES.iter().map(fields));
    Text::join(all.map(|fields| name(&fields).to_owned()), ", ")
}

/// Reads `name key=value …`.
fn parse(line: &str) -> Result<Direction> {
    let mut words = line.split_whitespace();
    let wanted = words.next().unwrap_or_default();
    if let Some(example) = Scene::examples()
        .iter()
        .find(|scene| name(&fields(scene)) == wanted)
    {
        let scene = amended(example, words)?;
        return scene.check().map(|()| Direction::Play(scene));
    }
    let example = (Fault::EXAMPLES
        .iter()
        .find(|fault| name(&fields(fault)) == wanted))
    .ok_or_else(|| fault!("simulator.unknown", name = wanted, known = known_names()))?;
    let delay =
        |word: &str| parse_number(word.strip_prefix("after_s=")?).filter(|&delay| delay >= 0.0);
    let after_s = words.clone().find_map(delay).unwrap_or(0.0);
    let fault = amended(example, words.filter(|word| delay(word).is_none()))?;
    fault.check().map(|()| Direction::Inject(fault, after_s))
}

fn amended<'a, T>(example: &T, mut settings: impl Iterator<Item = &'a str>) -> Result<T>
where
    T: Serialize + DeserializeOwned + Clone,
{
    settings.try_fold(example.clone(), |so_far, setting| {
        let mut changed = fields(&so_far);
        let amend = |(key, typed): (&str, &str)| {
            *changed.get_mut(key)? = (serde_json::from_str(typed).ok())
                .or_else(|| parse_number(typed).map(Value::from))?;
            serde_json::from_value(changed.into()).ok()
        };
        (setting.split_once('=').and_then(amend)).ok_or_else(|| {
            fault!(
                "simulator.bad_setting",
                setting = setting,
                example = spelled(&fields(example))
            )
        })
    })
}
