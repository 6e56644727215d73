//! `udm ports`: the system's serial ports, and what is on them.

use clap::Args;
use serde_json::json;

use crate::cli::Context;
use crate::device::{Connection, Settings, list_ports};
use crate::message::{Result, Text};
use crate::sheet::{Sheet, Table};

#[derive(Args)]
pub struct Ports {
    /// Listen on each USB adapter to recognise its device; opening a port resets an Arduino
    #[arg(long)]
    listen: bool,
}

impl Ports {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut sheet = Sheet::new(text!("ports.title"));
        let (ports, mut entries) = (list_ports(), Vec::new());
        for info in &ports {
            let mut entry = json!(info);
            if self.listen {
                let settings = Settings {
                    port: Some(info.port.clone()),
                    ..Settings::default()
                };
                let opened = info.usb_id.as_ref().map(|_| Connection::open(&settings));
                let found =
                    opened.and_then(|opened| opened.map_err(|error| sheet.warn(error.text())).ok());
                entry["driver"] = json!(found.as_ref().map(Connection::driver));
                entry["baud"] = json!(found.as_ref().map(Connection::baud));
            }
            entries.push(entry);
        }
        let kind = |kind| Text::keyed(format!("ports.{kind}"));
        let mut table = Table::of(Text::empty(), ports.iter().zip(&entries))
            .column(text!("ports.port"), |(it, _)| &it.port)
            .column(text!("ports.kind"), |(it, _)| kind(it.kind))
            .column(text!("ports.description"), |(it, _)| &it.description)
            .column(text!("ports.usb_id"), |(it, _)| it.usb_id.as_ref());
        if self.listen {
            table = table
                .column(text!("ports.driver"), |(_, it)| it["driver"].as_str())
                .column(text!("ports.baud"), |(_, it)| it["baud"].as_f64());
        }
        sheet.table_unless_empty(table);
        if ports.iter().all(|info| info.usb_id.is_none()) {
            sheet.note(text!("ports.no_usb"));
        }
        context.show_as(&sheet, &entries.into())
    }
}
