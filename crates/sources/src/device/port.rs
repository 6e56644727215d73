//! Lists and opens serial ports, and says what to do when that fails.

use std::io::{self, ErrorKind};
use std::time::Duration;

use serde::Serialize;
use serialport::{SerialPort, SerialPortType};

use super::capture::{Tap, Traffic};
use super::{Parity, Settings, pipe};
use crate::message::{Error, Result, Text};

/// Enough for a request at 1200 baud.
const LONGEST_WRITE: Duration = Duration::from_millis(250);

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct PortInfo {
    pub port: String,
    /// `usb`, `bluetooth` or `built_in`.
    pub kind: &'static str,
    /// The adapter's maker and model, where it tells them.
    pub description: String,
    /// Vendor and product, as `0403:6001`.
    pub usb_id: Option<String>,
    pub serial_number: Option<String>,
}

/// The system's serial ports, USB adapters first.
pub fn list_ports() -> Vec<PortInfo> {
    // Without this folder, as in some containers, the library panics.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let found = serialport::available_ports().unwrap_or_default();
    let mut ports: Vec<PortInfo> = found.into_iter().map(PortInfo::from).collect();
    ports.sort_by_key(|info| (info.usb_id.is_none(), info.port.len(), info.port.clone()));
    ports
}

impl PortInfo {
    pub(super) fn is_named(&self, name: &str) -> bool {
        let real = std::fs::canonicalize(name).unwrap_or_else(|_| name.into());
        real.as_os_str().eq_ignore_ascii_case(&self.port)
    }

    /// Cheap adapters have no serial number, so two of one model cannot be told apart.
    pub(super) fn may_be(&self, other: &Self) -> bool {
        (&self.usb_id, &self.serial_number) == (&other.usb_id, &other.serial_number)
    }
}

impl From<serialport::SerialPortInfo> for PortInfo {
    fn from(found: serialport::SerialPortInfo) -> Self {
        let (kind, usb) = match found.port_type {
            SerialPortType::UsbPort(usb) => ("usb", Some(usb)),
            SerialPortType::BluetoothPort => ("bluetooth", None),
            SerialPortType::PciPort | SerialPortType::Unknown => ("built_in", None),
        };
        let names = usb.iter().flat_map(|usb| [&usb.manufacturer, &usb.product]);
        Self {
            port: found.port_name,
            kind,
            description: names.flatten().cloned().collect::<Vec<_>>().join(" "),
            usb_id: usb
                .as_ref()
                .map(|usb| format!("{:04x}:{:04x}", usb.vid, usb.pid)),
            serial_number: usb.and_then(|usb| usb.serial_number),
        }
    }
}

pub struct Port {
    pub name: String,
    /// On the tap's clock.
    pub opened_s: f64,
    pub read_s: f64,
    pub bytes_read: u64,
    line: Line,
    tap: Tap,
}

enum Line {
    Serial(Box<dyn SerialPort>),
    Pipe(pipe::HostEnd),
}

impl Port {
    /// Opens it at the first of these speeds that it takes, and gives those that are left from that
    /// one on. Bytes that are already waiting stay.
    pub fn open<'a>(
        name: &str,
        mut bauds: &'a [u32],
        settings: &Settings,
        tap: &Tap,
    ) -> Result<(Self, &'a [u32])> {
        use ErrorKind::{NotFound, PermissionDenied, ResourceBusy};
        let line = loop {
            let line = match name.starts_with(pipe::PREFIX) {
                true => pipe::HostEnd::open(name, bauds[0]).map(Line::Pipe),
                false => open_serial(name, bauds[0], settings).map(Line::Serial),
            };
            match line {
                Ok(line) => break line,
                Err(cause)
                    if bauds.len() == 1
                        || matches!(cause.kind(), NotFound | PermissionDenied | ResourceBusy) =>
                {
                    return Err(explain(name, cause));
                }
                Err(_) => bauds = &bauds[1..],
            }
        };
        let opened_s = tap.now_s();
        tap.note(opened_s, Traffic::Opened(bauds[0], name.to_owned()));
        let port = Self {
            name: name.to_owned(),
            opened_s,
            read_s: opened_s,
            bytes_read: 0,
            line,
            tap: tap.clone(),
        };
        Ok((port, bauds))
    }

    /// False if the adapter cannot run at this speed.
    pub fn set_baud(&mut self, baud: u32) -> bool {
        let is_set = match &mut self.line {
            Line::Serial(port) => {
                port.set_baud_rate(baud).is_ok()
                    && port.clear(serialport::ClearBuffer::Input).is_ok()
            }
            Line::Pipe(end) => end.set_baud(baud),
        };
        // Windows drops both with a change of speed, and some boards send only while they are raised.
        match &mut self.line {
            Line::Serial(port) => {
                let _ = (
                    port.write_data_terminal_ready(true),
                    port.write_request_to_send(true),
                );
            }
            Line::Pipe(end) => end.raise_lines(),
        }
        if is_set {
            self.tap.note(self.tap.now_s(), Traffic::Speed(baud));
        }
        is_set
    }

    /// What has arrived, which is nothing if `timeout` ran out. An error means that the port is gone.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8], timeout: Duration) -> Result<&'a [u8]> {
        let outcome = match &mut self.line {
            Line::Serial(port) if port.timeout() == timeout => port.read(buffer),
            Line::Serial(port) => (port.set_timeout(timeout).map_err(io::Error::from))
                .and_then(|()| port.read(buffer)),
            Line::Pipe(end) => end.read(buffer, timeout),
        };
        let read = match outcome {
            Ok(count @ 1..) => &buffer[..count],
            Err(cause)
                if matches!(
                    cause.kind(),
                    ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock
                ) =>
            {
                &[]
            }
            _ => return Err(fault!("device.unplugged", port = &self.name)),
        };
        self.read_s = self.tap.now_s();
        self.bytes_read += read.len() as u64;
        self.tap.note(self.read_s, Traffic::Read(read.to_vec()));
        Ok(read)
    }

    /// Drivers repeat a request that has no effect, and a port that is gone shows in the next read.
    pub fn send(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        self.tap.note(self.read_s, Traffic::Sent(bytes.to_vec()));
        match &mut self.line {
            Line::Serial(port) => {
                // Windows cuts a write short at the timeout, which a read may have left at 2 ms.
                if cfg!(windows) {
                    let _ = port.set_timeout(LONGEST_WRITE);
                }
                let _ = port.write_all(bytes);
            }
            Line::Pipe(end) => end.write(bytes),
        }
    }
}

fn open_serial(name: &str, baud: u32, settings: &Settings) -> io::Result<Box<dyn SerialPort>> {
    let builder = serialport::new(name, baud)
        .dtr_on_open(true)
        .timeout(Duration::from_millis(20))
        .parity(match settings.line_parity() {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        })
        .stop_bits(match settings.stop_bits {
            Some(2) => serialport::StopBits::Two,
            _ => serialport::StopBits::One,
        });
    let port = builder.open_native().map_err(|error| match error.kind {
        // Windows gives this one kind for both a missing port and a busy one.
        serialport::ErrorKind::NoDevice => {
            let is_listed = || {
                list_ports()
                    .iter()
                    .any(|info| info.port.eq_ignore_ascii_case(name))
            };
            match cfg!(unix) || is_listed() {
                true => ErrorKind::ResourceBusy.into(),
                false => ErrorKind::NotFound.into(),
            }
        }
        _ => io::Error::from(error),
    })?;
    // A pseudo-terminal would stay exclusive after we were killed. The port's lock keeps others out.
    #[cfg(unix)]
    if std::fs::canonicalize(name).is_ok_and(|path| path.starts_with("/dev/pts")) {
        // SAFETY: the descriptor is open, and this request takes no argument.
        unsafe { libc::ioctl(std::os::fd::AsRawFd::as_raw_fd(&port), libc::TIOCNXCL) };
    }
    #[cfg(windows)]
    let port = prepared(port);
    Ok(Box::new(port))
}

/// Sets a port up as Linux does by itself. A driver that refuses still works as it is.
#[cfg(windows)]
fn prepared(mut port: serialport::COMPort) -> serialport::COMPort {
    use std::os::windows::io::{AsRawHandle, RawHandle};

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetupComm(port: RawHandle, input_bytes: u32, output_bytes: u32) -> i32;
    }
    // The usual 4 KiB last 80 ms at 500000 baud, which a busy computer can miss.
    // SAFETY: the handle is open, and the call takes no pointer.
    unsafe { SetupComm(port.as_raw_handle(), 64 << 10, 4 << 10) };
    // Some devices send only while RTS is raised.
    let _ = port.write_request_to_send(true);
    port
}

fn explain(port: &str, cause: io::Error) -> Error {
    match cause.kind() {
        ErrorKind::NotFound => fault!("device.missing", port, others = known_ports()),
        ErrorKind::ResourceBusy if cfg!(windows) => fault!("device.busy_windows", port),
        ErrorKind::ResourceBusy => fault!("device.busy", port),
        ErrorKind::PermissionDenied => fault!("device.forbidden", port),
        _ => fault!("device.unopenable", port, cause),
    }
}

pub fn known_ports() -> Text {
    let ports = list_ports();
    match ports.is_empty() {
        true => text!("device.no_ports"),
        false => text!(
            "device.ports",
            ports = Text::join(ports.iter().map(|info| &info.port), ", ")
        ),
    }
}
