//! Calls a library that trusts the offsets in a file, and so may panic on a damaged one.

use std::cell::Cell;
use std::panic::{self, UnwindSafe};
use std::sync::Once;

thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });

/// Nothing if `read` panics. The caller says what is wrong, so the panic is not printed.
pub fn unless_it_panics<T>(read: impl FnOnce() -> T + UnwindSafe) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            // polars reads on threads of its own, and raises their panics again on the caller's.
            let thread = std::thread::current();
            if !IS_EXPECTED.get() && !thread.name().is_some_and(|it| it.starts_with("polars")) {
                print(panic);
            }
        }));
    });
    IS_EXPECTED.set(true);
    let outcome = panic::catch_unwind(read);
    IS_EXPECTED.set(false);
    outcome.ok()
}
