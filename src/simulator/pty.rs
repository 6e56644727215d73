//! The master end of a pseudo-terminal, reached through a symbolic link.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::socket::Wire;

pub struct Pty {
    master: File,
    slave: PathBuf,
    link: PathBuf,
}

/// Unlike serialport's pair, these close on exec: a child process that inherited the master would
/// keep an unplugged port alive.
fn open(path: &Path) -> io::Result<File> {
    let flags = libc::O_NOCTTY | libc::O_NONBLOCK;
    File::options()
        .read(true)
        .write(true)
        .custom_flags(flags)
        .open(path)
}

fn checked(result: libc::c_int) -> io::Result<()> {
    match result {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

fn make_raw(terminal: &File) -> io::Result<()> {
    let descriptor = terminal.as_raw_fd();
    // SAFETY: the descriptor is open, and termios is plain data that outlives the calls.
    unsafe {
        let mut settings: libc::termios = std::mem::zeroed();
        checked(libc::tcgetattr(descriptor, &mut settings))?;
        libc::cfmakeraw(&mut settings);
        checked(libc::tcsetattr(descriptor, libc::TCSANOW, &settings))
    }
}

fn has_event(file: &File, event: libc::c_short) -> bool {
    let mut request = libc::pollfd {
        fd: file.as_raw_fd(),
        events: libc::POLLIN,
        revents: 0,
    };
    // SAFETY: one valid pollfd is passed.
    unsafe { libc::poll(&mut request, 1, 0) };
    request.revents & event != 0
}

impl Pty {
    pub fn plug(link: &Path) -> io::Result<Self> {
        let master = open(Path::new("/dev/ptmx"))?;
        let mut name = [0u8; 128];
        // SAFETY: the descriptor is open, and the buffer's length goes with it.
        unsafe {
            checked(libc::grantpt(master.as_raw_fd()))?;
            checked(libc::unlockpt(master.as_raw_fd()))?;
            checked(libc::ptsname_r(
                master.as_raw_fd(),
                name.as_mut_ptr().cast(),
                name.len(),
            ))?;
        }
        let name = std::ffi::CStr::from_bytes_until_nul(&name).map_err(io::Error::other)?;
        let slave = PathBuf::from(name.to_string_lossy().into_owned());
        // Once the slave has been open, the master shows a hang-up whenever nobody has it.
        make_raw(&open(&slave)?)?;
        // A simulator that was killed leaves its link behind. Nothing else is ever replaced.
        let is_stale =
            |old: PathBuf| old == slave || old.parent() == slave.parent() && !old.exists();
        if fs::read_link(link).is_ok_and(is_stale) {
            fs::remove_file(link)?;
        }
        std::os::unix::fs::symlink(&slave, link)?;
        Ok(Self {
            master,
            slave,
            link: link.to_owned(),
        })
    }
}

impl Wire for Pty {
    fn has_host(&self) -> bool {
        !has_event(&self.master, libc::POLLHUP)
    }

    fn send(&self, bytes: &[u8]) -> usize {
        (&self.master).write(bytes).unwrap_or(0)
    }

    fn receive(&self) -> Vec<u8> {
        let mut buffer = [0; 1024];
        let count = (&self.master).read(&mut buffer).unwrap_or(0);
        buffer[..count].to_vec()
    }

    fn is_drained(&self) -> bool {
        !open(&self.slave).is_ok_and(|slave| has_event(&slave, libc::POLLIN))
    }

    fn discard_unread(&self) {
        if let Ok(slave) = open(&self.slave) {
            // SAFETY: the descriptor is open.
            unsafe { libc::tcflush(slave.as_raw_fd(), libc::TCIFLUSH) };
        }
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.link);
    }
}
