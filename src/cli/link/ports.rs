//! `udm ports`: the system's serial ports, and what is on them.

use clap::Args;
use serde_json::json;

use super::Context;
use crate::device::{Connection, Settings, list_ports};
use crate::message::{Result, Text};
use crate::sheet::{Cell, Sheet, Table};

#[derive(Args)]
pub struct Ports {
    /// Listen on each USB adapter to recognise its device; opening a port resets an Arduino
    #[arg(long)]
    listen: bool,
}

impl Ports {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut sheet = Sheet::new(text!("ports.title"));
        let mut headings = vec![
            text!("ports.port"),
            text!("ports.kind"),
            text!("ports.description"),
            text!("ports.usb_id"),
        ];
        if self.listen {
            headings.extend([text!("ports.driver"), text!("ports.baud")]);
        }
        let mut table = Table::new(Text::empty(), headings);
        let (ports, mut entries) = (list_ports(), Vec::new());
        for info in &ports {
            let mut entry = json!(info);
            let kind = Text::keyed(format!("ports.{}", info.kind));
            let mut row: Vec<Cell> = vec![
                info.port.as_str().into(),
                kind.into(),
                info.description.as_str().into(),
                info.usb_id.as_deref().into(),
            ];
            if self.listen {
                let settings = Settings {
                    port: Some(info.port.clone()),
                    ..Settings::default()
                };
                let opened = info.usb_id.as_ref().map(|_| Connection::open(&settings));
                let found =
                    opened.and_then(|opened| opened.map_err(|error| sheet.warn(error.text())).ok());
                let (driver, baud) = (
                    found.as_ref().map(Connection::driver),
                    found.as_ref().map(Connection::baud),
                );
                (entry["driver"], entry["baud"]) = (json!(driver), json!(baud));
                row.extend([
                    driver.map(|driver| driver.name()).into(),
                    baud.map(|baud| baud as usize).into(),
                ]);
            }
            table.row(row);
            entries.push(entry);
        }
        if !ports.is_empty() {
            sheet.table(table);
        }
        if ports.iter().all(|info| info.usb_id.is_none()) {
            sheet.note(text!("ports.no_usb"));
        }
        context.show_as(&sheet, &entries.into())
    }
}
