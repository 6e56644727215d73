//! Being started from a desktop, where there are no arguments and no terminal that stays.

use std::io::{IsTerminal, stderr, stdin, stdout};

use super::Context;

/// Whether a start without arguments asks for the station rather than for help.
pub fn is_double_click() -> bool {
    // Windows gives a double-clicked program a console, so a terminal proves nothing there.
    if cfg!(windows) {
        return true;
    }
    let has_terminal = stdin().is_terminal() || stdout().is_terminal() || stderr().is_terminal();
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !has_terminal && (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))
}

/// Waits for Enter if the error just printed would vanish with the program's console window.
pub fn hold_window(context: &Context) {
    if has_own_window() && stdin().is_terminal() && stderr().is_terminal() {
        context.say(&text!("desktop.press_enter"));
        let _ = stdin().read_line(&mut String::new());
    }
}

#[cfg(windows)]
fn has_own_window() -> bool {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(processes: *mut u32, room: u32) -> u32;
    }
    let mut process = 0;
    // SAFETY: there is room for the one id that the call may write.
    unsafe { GetConsoleProcessList(&mut process, 1) == 1 }
}

#[cfg(not(windows))]
fn has_own_window() -> bool {
    false
}
