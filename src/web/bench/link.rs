//! Choosing the port and the driver, and remembering them for the next start.

use axum::Json;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::described;
use crate::device::{DRIVERS, PortInfo, Settings, list_ports};
use crate::message::{Error, Result};
use crate::quantity::{TimeUnit, Unit};
use crate::sheet::{Form, Input};
use crate::simulator::Simulator;
use crate::station::Station;
use crate::store::Store;
use crate::web::posted::read_values;
use crate::web::{Answer, Instructor, Posted, Site, Visit};

const SETTING: &str = "link";
/// The port's name that stands for the station's own simulator.
const SIMULATOR: &str = "simulator";

/// Every setting but the port, which the page lists itself.
pub fn form() -> Form {
    let drivers = DRIVERS.iter().map(|kind| kind.name());
    let presets = ["owen-1td", "owen-4td", "zet-7010", "transmitter", "bsq-dg"];
    let whole = |key| Input::positive(key, "", Unit::One).whole();
    let seldom = [
        whole("baud").at_most(12e6),
        Input::positive("rate_hz", "", Unit::Hertz),
        Input::choice("parity", ["none", "even", "odd"]),
        whole("stop_bits").at_most(2.0),
        Input::text("channels").repeated(0, 64),
        Input::text("time"),
        Input::choice("time_unit", TimeUnit::NAMES),
        Input::choice("preset", presets),
        whole("slave").at_most(247.0),
        Input::text("registers").repeated(0, 64),
        Input::positive("timeout_s", "", Unit::Second),
    ];
    let driver = Input::choice("driver", ["auto"].into_iter().chain(drivers)).default("auto");
    let seldom = seldom.map(|input| input.optional().advanced());
    Form::new("web.link", [driver].into_iter().chain(seldom).collect())
}

/// The settings last chosen. With none, the device is searched for.
pub fn remembered(store: &Store) -> Result<Settings> {
    Ok(store.setting(SETTING)?.unwrap_or_default())
}

/// Connects, and remembers the settings even if the device is not there yet.
pub fn connect_and_remember(station: &Station, store: &Store, settings: Settings) -> Result<()> {
    settings.check()?;
    station.disconnect()?;
    // A disk that takes no settings must not keep the bench from showing its readings.
    let saved = store.set_setting(SETTING, &settings);
    station.connect(settings).and(saved)
}

/// What the page's form starts from.
pub fn shown(site: &Site) -> Result<Value> {
    let mut settings = json!(remembered(&Store::open(&site.folder)?)?);
    if site.simulator().is_ok() {
        settings["port"] = SIMULATOR.into();
    }
    Ok(settings)
}

pub async fn ports(site: Site) -> Answer<Json<Vec<PortInfo>>> {
    site.blocking(|_| Ok(Json(list_ports()))).await
}

pub async fn connect(site: Site, visit: Visit, mut posted: Posted) -> Answer {
    let port = posted.take("port").map(|port| port.trim().to_owned());
    site.blocking(move |site| {
        if port.as_deref() == Some(SIMULATOR) {
            let seed = chrono::Utc::now().timestamp_millis().unsigned_abs();
            let simulator = site
                .station
                .simulator()
                .map_or_else(|| Simulator::start(seed, 1.0), Ok)?;
            site.station.connect_simulator(simulator)?;
        } else {
            let settings = settings_of(port, form().check_all(&posted.0)?.json())?;
            let store = Store::open(&site.folder)?;
            if !visit.is_instructor && meaning(&settings) != meaning(&remembered(&store)?) {
                return Ok(Instructor::refusal());
            }
            connect_and_remember(&site.station, &store, settings).map_err(in_our_field)?;
        }
        Ok(Json(described(site, visit.lang)).into_response())
    })
    .await
}

fn settings_of(port: Option<String>, mut checked: Value) -> Result<Settings> {
    if checked["driver"] == "auto" {
        checked["driver"].take();
    }
    let mut settings: Settings = read_values(checked)?;
    let channels = settings.channels.iter().flat_map(|list| list.split(','));
    settings.channels = channels.map(|name| name.trim().to_owned()).collect();
    Ok(Settings { port, ..settings })
}

/// Anyone may find the device again; what its numbers mean is the instructor's to say.
fn meaning(settings: &Settings) -> Settings {
    Settings {
        port: None,
        driver: None,
        baud: None,
        ..settings.clone()
    }
}

/// The device's errors name the command line's options.
fn in_our_field(mut error: Error) -> Error {
    error.field = error.field.map(|field| match field.as_str() {
        "rate" => "rate_hz".to_owned(),
        "timeout" => "timeout_s".to_owned(),
        "register" => "registers".to_owned(),
        _ => field,
    });
    error
}

pub async fn disconnect(site: Site, visit: Visit) -> Answer<Json<Value>> {
    site.blocking(|site| site.station.disconnect()).await?;
    Ok(Json(described(&site, visit.lang)))
}
