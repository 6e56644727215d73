//! The computer's own clock, which is never set and does not stop while the computer sleeps.

use std::time::Instant;

/// Compare it only with itself: `Instant::now` and `elapsed` leave sleep out on Linux.
#[cfg(target_os = "linux")]
pub fn now() -> Instant {
    use std::sync::LazyLock;
    use std::time::Duration;

    fn since_boot() -> Duration {
        // SAFETY: timespec is plain data, and it outlives the call.
        let time = unsafe {
            let mut time: libc::timespec = std::mem::zeroed();
            libc::clock_gettime(libc::CLOCK_BOOTTIME, &mut time);
            time
        };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }

    static FIRST: LazyLock<(Instant, Duration)> = LazyLock::new(|| (Instant::now(), since_boot()));
    let (first, booted) = *FIRST;
    first + since_boot().saturating_sub(booted)
}

#[cfg(not(target_os = "linux"))]
pub fn now() -> Instant {
    Instant::now()
}
