//! Hands one target to libFuzzer. `tests/fuzz` builds this and sets the variables.

use std::ffi::{CString, c_char, c_int};
use std::path::Path;
use std::sync::OnceLock;

use super::{Target, targets};

static CHOSEN: OnceLock<&Target> = OnceLock::new();

unsafe extern "C" {
    fn LLVMFuzzerRunDriver(
        count: *mut c_int,
        arguments: *mut *mut *mut c_char,
        run: extern "C" fn(*const u8, usize) -> c_int,
    ) -> c_int;
}

/// A panic cannot leave this function, so it aborts, and libFuzzer saves the input.
extern "C" fn run(data: *const u8, size: usize) -> c_int {
    // SAFETY: libFuzzer passes a buffer of this size, which lives through the call.
    let bytes = unsafe { std::slice::from_raw_parts(data, size) };
    (CHOSEN.get().unwrap().run)(bytes);
    0
}

#[test]
fn fuzz() {
    let corpora = std::env::var("UDM_FUZZ_CORPORA").unwrap();
    let Ok(name) = std::env::var("UDM_FUZZ_TARGET") else {
        return targets().for_each(|target| sow(target, Path::new(&corpora)));
    };
    let Some(target) = targets().find(|target| target.name == name) else {
        return;
    };
    CHOSEN.get_or_init(|| target);
    let options = std::env::var("UDM_FUZZ_OPTIONS").unwrap();
    let mut arguments: Vec<_> = (["fuzz"].into_iter().chain(options.lines()))
        .map(|word| CString::new(word).unwrap().into_raw())
        .collect();
    let mut count = arguments.len() as c_int;
    arguments.push(std::ptr::null_mut());
    // SAFETY: the arguments are a C program's, and outlive the call.
    unsafe { LLVMFuzzerRunDriver(&mut count, &mut arguments.as_mut_ptr(), run) };
}

fn sow(target: &Target, corpora: &Path) {
    let folder = corpora.join(target.name);
    std::fs::create_dir_all(&folder).unwrap();
    for (number, seed) in (target.seeds)().iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
    }
}
