//! The system's requests to stop.

use crate::message::{Error, Result};

/// Listens from this call on, which must be made inside a runtime. The future ends on Ctrl-C, on
/// SIGTERM, or when a console window is closed.
pub fn stop_signal() -> impl Future<Output = ()> {
    #[cfg(unix)]
    let (first, second) = {
        use tokio::signal::unix::{SignalKind, signal};
        (
            signal(SignalKind::interrupt()),
            signal(SignalKind::terminate()),
        )
    };
    #[cfg(windows)]
    let (first, second) = {
        use tokio::signal::windows::{ctrl_c, ctrl_close};
        (ctrl_c(), ctrl_close())
    };
    async move {
        match (first, second) {
            (Ok(mut first), Ok(mut second)) => tokio::select! {
                _ = first.recv() => {}
                _ = second.recv() => {}
            },
            _ => std::future::pending().await,
        }
    }
}

/// The same for a command that has no runtime: `react` is called on a thread of its own.
pub fn on_stop_signal(react: impl FnOnce() + Send + 'static) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|cause| Error::new(cause.into()))?;
    let stop = {
        let _inside = runtime.enter();
        stop_signal()
    };
    std::thread::spawn(move || {
        runtime.block_on(stop);
        react();
    });
    Ok(())
}
