//! `udm serve`: the station as a daemon, with its page.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::Path;
use std::time::Duration;

use clap::Args;
use serde_json::json;
use tokio::net::TcpListener;

use super::Context;
use crate::device::Settings;
use crate::message::{Error, Result};
use crate::simulator::Simulator;
use crate::station::{Address, Daemon, Station, stop_signal};
use crate::store::Store;
use crate::web;

const USUAL_PORT: u16 = 8600;
const SHORTEST_KEY: usize = 8;
const SEED: u64 = 1;
/// Requests that wait for the disk or compute at one time; the rest queue.
const MOST_JOBS: usize = 32;

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    pub server: ServerArgs,
    /// Read a simulator instead of a device, in real time or this many times faster
    #[arg(long, value_name = "SPEED", num_args = 0..=1, default_missing_value = "1")]
    simulator: Option<f64>,
    /// Open no port until one is chosen on the page
    #[arg(long, conflicts_with = "simulator")]
    no_device: bool,
    #[command(flatten)]
    device: Settings,
}

#[derive(Args, Default)]
pub struct ServerArgs {
    /// Where to listen: a port, an address, or both; port 0 takes a free one [default: 127.0.0.1:8600]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    pub listen: Option<SocketAddr>,
    /// The key that every browser and program must give; needed to listen on a network
    #[arg(long, env = "UDM_KEY", hide_env_values = true)]
    pub key: Option<String>,
    /// Open the page in the browser
    #[arg(long)]
    pub open: bool,
}

/// What the station reads from.
pub enum Feed {
    /// With nothing set, the device last chosen, or else the one that is found.
    Device(Box<Settings>),
    Simulator(Simulator),
    Nothing,
}

impl Serve {
    pub fn run(self, context: &Context) -> Result<()> {
        let settings = self.device;
        settings.check()?;
        let feed = match self.simulator {
            None if !self.no_device => Feed::Device(Box::new(settings)),
            _ if settings != Settings::default() => {
                return Err(fault!("serve.two_feeds").bad_usage());
            }
            Some(speed) => Feed::Simulator(Simulator::start(SEED, speed)?),
            None => Feed::Nothing,
        };
        serve(context, self.server, feed)
    }
}

fn parse_address(typed: &str) -> Result<SocketAddr, String> {
    let spelled = typed.replace("localhost", "127.0.0.1");
    let port = spelled.trim_start_matches(':').parse::<u16>();
    port.map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port)))
        .or_else(|_| spelled.parse::<IpAddr>().map(|ip| (ip, USUAL_PORT).into()))
        .or_else(|_| spelled.parse())
        .map_err(|_| "expected something like 8600, 0.0.0.0 or 192.168.1.5:8600".to_owned())
}

impl ServerArgs {
    fn check(&self) -> Result<()> {
        let is_public = self
            .listen
            .is_some_and(|address| !address.ip().is_loopback());
        // A key must pass through a header and an address bar unchanged.
        let is_sound = |key: &str| {
            key.len() >= SHORTEST_KEY && key.bytes().all(|byte| byte.is_ascii_graphic())
        };
        match self.key.as_deref() {
            None if is_public => Err(fault!("serve.key_needed")),
            Some(key) if !is_sound(key) => Err(fault!("serve.bad_key", least = SHORTEST_KEY)),
            _ => Ok(()),
        }
        .map_err(Error::bad_usage)
    }
}

/// Runs the station until it is told to stop, and completes the recording under way.
pub fn serve(context: &Context, arguments: ServerArgs, feed: Feed) -> Result<()> {
    arguments.check()?;
    share_heaps();
    let folder = context.data_folder()?;
    let station = Station::open(&folder)?;
    let daemon = Daemon::claim(&folder).inspect_err(|_| {
        // Whoever starts the program a second time wants its page.
        if let Some(other) = Daemon::find(&folder).filter(|_| arguments.open) {
            open_page(context, &other);
        }
    })?;
    super::logs::keep_in(&folder);
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .max_blocking_threads(MOST_JOBS)
        .enable_all()
        .build()
        .map_err(|cause| fault!("web.error.internal", cause))?;
    let served = runtime.block_on(async {
        let stop = stop_signal();
        let (listener, url) = listen(arguments.listen).await?;
        connect(context, &station, &folder, feed)?;
        let address = Address {
            url,
            key: arguments.key,
        };
        // On a full disk the readings can still be watched and the recordings looked through.
        if let Err(error) = daemon.announce(&address) {
            context.say(&text!("serve.unannounced", cause = error.text()));
        }
        tracing::info!(url = address.url, "serving");
        let announcement = text!("serve.ready", url = &address.url).render(context.lang);
        context.print(&announcement, &json!({"url": address.url}))?;
        if arguments.open {
            open_page(context, &address);
        }
        let options = web::Options {
            folder,
            station: station.clone(),
            key: address.key,
            chosen_lang: context.lang_is_chosen.then_some(context.lang),
            system_lang: context.lang,
        };
        // Windows allows a closing console only moments, so the recording is completed first.
        let stopping = station.clone();
        let stop = async move {
            stop.await;
            let _ = tokio::task::spawn_blocking(move || stopping.shutdown()).await;
        };
        web::serve(listener, options, stop).await
    });
    station.shutdown();
    runtime.shutdown_timeout(Duration::from_secs(2));
    tracing::info!("station stopped");
    served
}

/// glibc gives each thread a heap that keeps what the thread has freed, so after a class's analyses
/// the daemon would hold hundreds of megabytes that no other request can use.
fn share_heaps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, and may be made at any time.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 2);
    }
}

/// A device that is not there is no reason to stop: the station keeps trying, and the page says so.
fn connect(context: &Context, station: &Station, folder: &Path, feed: Feed) -> Result<()> {
    let settings = match feed {
        Feed::Nothing => return Ok(()),
        Feed::Simulator(simulator) => return station.connect_simulator(simulator),
        Feed::Device(settings) => *settings,
    };
    let store = Store::open(folder)?;
    let connected = match settings == Settings::default() {
        true => web::remembered(&store).and_then(|settings| station.connect(settings)),
        false => web::connect_and_remember(station, &store, settings),
    };
    if let Err(error) = connected {
        context.say(&text!("serve.no_device_yet", cause = error.text()));
    }
    Ok(())
}

fn open_page(context: &Context, address: &Address) {
    let query = address
        .key
        .as_deref()
        .map(|key| format!("?key={}", web::urlencode(key)));
    if open::that_detached(format!("{}/{}", address.url, query.unwrap_or_default())).is_err() {
        context.say(&text!("serve.no_browser", url = &address.url));
    }
}

/// The listener, and its address as this computer reaches it.
async fn listen(chosen: Option<SocketAddr>) -> Result<(TcpListener, String)> {
    let wanted = chosen.unwrap_or((Ipv4Addr::LOCALHOST, USUAL_PORT).into());
    let failed = |cause| fault!("serve.cannot_listen", address = wanted.to_string(), cause);
    let listener = match TcpListener::bind(wanted).await {
        Err(_) if chosen.is_none() => TcpListener::bind((wanted.ip(), 0)).await,
        bound => bound,
    }
    .map_err(failed)?;
    let mut address = listener.local_addr().map_err(failed)?;
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    Ok((listener, format!("http://{address}")))
}
