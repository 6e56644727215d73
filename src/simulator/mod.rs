//! A virtual УДМ-600 that speaks the real wire format behind a port.

mod bench;
mod digitiser;
mod fault;
mod hand;
pub mod law;
#[cfg(unix)]
mod pty;
mod scene;
mod script;
mod socket;
mod stage;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::JoinHandle;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Random;

use crate::message::{Error, Result, Text};
use digitiser::{Digitiser, Order, RATES};
pub use fault::Fault;
pub use scene::Scene;
use socket::Socket;
pub use stage::Truth;

/// Scenes that may be playing or waiting at once.
const MOST_QUEUED: usize = 100;

#[derive(Debug, Clone)]
pub struct Options {
    pub seed: u64,
    /// 1 is real time. Any faster, the simulator waits for its reader and so loses nothing.
    pub speed: f64,
    /// The rate at power-on.
    pub rate_hz: u32,
    /// Where the port appears; else in a temporary folder.
    pub link: Option<PathBuf>,
    /// Use a pipe inside this process even where there are pseudo-terminals.
    pub in_process: bool,
    /// Start as a real board does: with stale frames, then deaf and silent while it boots.
    pub boots: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            speed: 1.0,
            rate_hz: 1000,
            link: None,
            in_process: false,
            boots: false,
        }
    }
}

/// A handle to the device, which runs until the last clone is dropped. Its time stands still
/// while no program has the port open.
#[derive(Clone)]
pub struct Simulator(Arc<Shared>);

struct Shared {
    port: String,
    seed: u64,
    plays: AtomicU64,
    /// For each scene that may not have ended, whether it has.
    queued: Mutex<Vec<Arc<AtomicBool>>>,
    last: Mutex<Option<Play>>,
    orders: mpsc::Sender<Order>,
    thread: Option<JoinHandle<()>>,
}

/// A scene that is playing or waits its turn.
#[derive(Debug, Clone)]
pub struct Play {
    pub truth: Truth,
    pub duration_s: f64,
    /// When its student would stop the recording: at the end or, if hasty, still under load.
    pub stop_s: f64,
    stopped: Arc<AtomicBool>,
    ended: Arc<AtomicBool>,
}

impl Play {
    /// Whether it has come to [`stop_s`](Self::stop_s).
    pub fn may_stop(&self) -> bool {
        self.stopped.load(Ordering::Acquire)
    }

    /// Faster than real time, this also means that the reader has taken the scene's last byte.
    pub fn has_ended(&self) -> bool {
        self.ended.load(Ordering::Acquire)
    }
}

impl Simulator {
    pub fn start(seed: u64, speed: f64) -> Result<Self> {
        Self::start_with(&Options {
            seed,
            speed,
            ..Options::default()
        })
    }

    pub fn start_with(options: &Options) -> Result<Self> {
        within("speed", options.speed, 0.01, 1e6)?;
        if !RATES.contains(&options.rate_hz) {
            let rates = Text::join(RATES, ", ");
            return Err(fault!(
                "device.rate_not_offered",
                wanted = options.rate_hz,
                rates
            ));
        }
        let socket = Socket::new(options)?;
        let port = socket.name().to_owned();
        let digitiser = Digitiser::new(socket, options);
        let (orders, inbox) = mpsc::channel();
        let thread = std::thread::Builder::new().name("simulator".to_owned());
        let thread = thread
            .spawn(move || digitiser.run(&inbox))
            .map_err(unstartable)?;
        Ok(Self(Arc::new(Shared {
            port,
            seed: options.seed,
            plays: AtomicU64::new(0),
            queued: Mutex::default(),
            last: Mutex::default(),
            orders,
            thread: Some(thread),
        })))
    }

    /// The name to open. It stays the same through unplugging.
    pub fn port(&self) -> &str {
        &self.0.port
    }

    /// Queues a scene. Its scatter and noise depend only on the seed and on how many came before.
    pub fn play(&self, scene: Scene) -> Result<Play> {
        scene.check()?;
        let mut queued = self.0.queued.lock().unwrap_or_else(PoisonError::into_inner);
        queued.retain(|ended| !ended.load(Ordering::Acquire));
        if queued.len() >= MOST_QUEUED {
            return Err(fault!("simulator.queue_full", most = MOST_QUEUED).conflict());
        }
        let number = self.0.plays.fetch_add(1, Ordering::Relaxed) + 1;
        let mut random = Random::seed_from_u64(self.0.seed ^ number.rotate_right(24));
        let (script, truth) = scene.stage(&mut random)?;
        let play = Play {
            truth,
            duration_s: script.duration_s(),
            stop_s: script.stop_s(),
            stopped: Arc::default(),
            ended: Arc::default(),
        };
        let (stopped, ended) = (Some(Arc::clone(&play.stopped)), Arc::clone(&play.ended));
        queued.push(Arc::clone(&ended));
        self.order(Order::Play(bench::Act {
            script,
            random,
            stopped,
            ended,
        }));
        if let Ok(mut last) = self.0.last.lock() {
            *last = Some(play.clone());
        }
        Ok(play)
    }

    /// Whether a hasty student, whose recording is over, has yet to take the load off.
    pub fn is_letting_go(&self) -> bool {
        let is_so = |play: &Play| play.may_stop() && !play.has_ended();
        (self.0.last.lock()).is_ok_and(|last| last.as_ref().is_some_and(is_so))
    }

    pub fn inject(&self, fault: Fault) {
        self.inject_after(fault, 0.0);
    }

    /// After this much of the device's own time.
    pub fn inject_after(&self, fault: Fault, after_s: f64) {
        self.order(Order::Inject(fault, after_s));
    }

    fn order(&self, order: Order) {
        // The thread outlives every handle.
        let _ = self.0.orders.send(order);
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        let _ = self.orders.send(Order::Quit);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn unstartable(cause: std::io::Error) -> Error {
    fault!("simulator.unstartable", cause)
}

fn within(field: &str, value: f64, least: f64, most: f64) -> Result<()> {
    match (least..=most).contains(&value) {
        true => Ok(()),
        false => Err(fault!("device.out_of_range", least, most).in_field(field)),
    }
}
