//! A pseudo-terminal to play a device into, and `udm record` listening to it.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{Running, Sandbox, eventually};

/// Dropping it pulls the plug.
pub struct Cable {
    master: File,
    link: PathBuf,
}

impl Cable {
    pub fn plug(sandbox: &Sandbox, name: &str) -> Self {
        let mut options = File::options();
        options.read(true).write(true);
        let master = options
            .custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK)
            .open("/dev/ptmx")
            .unwrap();
        let mut number = 0;
        // SAFETY: the descriptor is open, and both outputs are plain data that outlive the calls.
        unsafe {
            let mut modes = std::mem::zeroed();
            assert_eq!(libc::unlockpt(master.as_raw_fd()), 0);
            libc::ioctl(master.as_raw_fd(), libc::TIOCGPTN, &mut number);
            libc::tcgetattr(master.as_raw_fd(), &mut modes);
            libc::cfmakeraw(&mut modes);
            libc::tcsetattr(master.as_raw_fd(), libc::TCSANOW, &modes);
        }
        let link = sandbox.path(name);
        std::os::unix::fs::symlink(format!("/dev/pts/{number}"), &link).unwrap();
        Self { master, link }
    }

    /// Sends what there is room for, and leaves the rest.
    pub fn offer(&mut self, bytes: &mut &[u8]) {
        let sent = self.master.write(bytes).unwrap_or(0);
        *bytes = &bytes[sent..];
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        let mut rest = bytes.as_ref();
        while !rest.is_empty() {
            let mut room = libc::pollfd {
                fd: self.master.as_raw_fd(),
                events: libc::POLLOUT,
                revents: 0,
            };
            // SAFETY: one valid request is passed.
            unsafe { libc::poll(&mut room, 1, 90_000) };
            assert_eq!(room.revents, libc::POLLOUT, "nobody reads the port");
            self.offer(&mut rest);
        }
    }

    /// Until the other end has the port open and has read all that was sent.
    pub fn wait_until_read(&self) {
        let mut options = File::options();
        let slave = options
            .read(true)
            .custom_flags(libc::O_NOCTTY)
            .open(&self.link)
            .unwrap();
        eventually("the port is read", || {
            let mut unread = libc::pollfd {
                fd: slave.as_raw_fd(),
                events: libc::POLLIN,
                revents: 0,
            };
            // SAFETY: one valid request is passed.
            (unsafe { libc::poll(&mut unread, 1, 0) } == 0).then_some(())
        });
    }
}

impl Drop for Cable {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.link);
    }
}

/// Lines whose four values tell their index.
pub fn lines(indices: std::ops::Range<u64>) -> String {
    let line = |index: u64| format!("{index},-{index},{},8388606\n", index % 7);
    indices.map(line).collect()
}

#[track_caller]
pub fn assert_lines(rows: &[Vec<f64>], indices: impl IntoIterator<Item = u64>) {
    let expected = indices.into_iter().map(|index| index as f64);
    let expected: Vec<_> = expected
        .map(|at| [at, -at, at % 7.0, 8_388_606.0])
        .collect();
    assert_eq!(rows.len(), expected.len());
    for (row, expected) in rows.iter().zip(expected) {
        assert_eq!(row[1..], expected);
    }
}

pub struct Recorder(pub Running);

impl Recorder {
    /// `udm record --json` with these options, which hold no spaces of their own.
    pub fn command(sandbox: &Sandbox, options: &str) -> Command {
        let mut command = sandbox.command("record --json");
        command.args(options.split(' '));
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn start(sandbox: &Sandbox, options: &str) -> Self {
        Self(Running(Self::command(sandbox, options).spawn().unwrap()))
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: the process is our child, and has not been waited for.
        unsafe { libc::kill(self.0.0.id() as i32, signal) };
    }

    /// Its JSON and its messages, once it has exited with this code.
    #[track_caller]
    pub fn ends(mut self, code: i32) -> (Value, String) {
        let child = &mut self.0.0;
        let status = eventually("the recorder ends", || child.try_wait().unwrap());
        let mut said = String::new();
        child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut said)
            .unwrap();
        assert!(
            status.code() == Some(code) && !said.contains('⟦'),
            "{status}\n{said}"
        );
        (
            serde_json::from_reader(child.stdout.take().unwrap()).unwrap(),
            said,
        )
    }
}

/// The newest recording's entry in the list, once it holds this many samples.
pub fn stored(sandbox: &Sandbox, samples: u64) -> Value {
    eventually("the samples are stored", || {
        let newest = sandbox.json("list").as_array()?.last()?.clone();
        (newest["samples"].as_u64()? >= samples).then_some(newest)
    })
}
