//! Gives the room of deleted recordings back to the disk, without holding up a recording.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::{Lock, Store};
use crate::message::Result;

const PAGES_AT_ONCE: u32 = 256;
const LOOK_EVERY: Duration = Duration::from_millis(50);

impl Store {
    pub(super) fn shrink(&self) -> Result<()> {
        let figure = |name| (self.connection).pragma_query_value(None, name, |row| row.get(0));
        let (mut free, steps_are_allowed): (u32, u32) =
            (figure("freelist_count")?, figure("auto_vacuum")?);
        if free > 0 && steps_are_allowed == 0 {
            self.rewrite()?;
        }
        while free > 0 && steps_are_allowed > 0 {
            let step = format!("PRAGMA incremental_vacuum({PAGES_AT_ONCE})");
            let mut step = self.connection.prepare(&step)?;
            // It frees one page for each row that is asked of it.
            step.query_map([], |_| Ok(()))?.try_for_each(|row| row)?;
            free = free.saturating_sub(PAGES_AT_ONCE);
            self.let_others_write();
        }
        self.empty_log()
    }

    /// A store that was not made to shrink in steps is rewritten once. That locks it, so it gives
    /// way as soon as anything is to be recorded.
    fn rewrite(&self) -> Result<()> {
        let (folder, rewriting) = (self.folder(), self.connection.get_interrupt_handle());
        if Lock::is_any_recording(folder) {
            return Ok(());
        }
        let (working, ended) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                    if Lock::is_any_recording(folder) {
                        rewriting.interrupt();
                    }
                }
            });
            let done = (self.connection).execute_batch("PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
            drop(working);
            Ok(done?)
        })
    }
}
