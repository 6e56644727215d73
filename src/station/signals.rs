//! The system's requests to stop.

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
