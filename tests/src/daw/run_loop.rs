//! The macOS run loop, through which a VST3 plugin reaches the host's main thread.

use std::ffi::c_void;

#[link(name = "CoreFoundation", kind = "framework")]
unsafe extern "C" {
    static kCFRunLoopDefaultMode: *const c_void;
    fn CFRunLoopRunInMode(mode: *const c_void, seconds: f64, return_after_one_source: u8) -> i32;
}

/// Runs what is waiting in this thread's run loop. Plugins use only the main thread's.
pub fn turn() {
    // SAFETY: the mode is the system's own constant.
    unsafe { CFRunLoopRunInMode(kCFRunLoopDefaultMode, 0.0, 0) };
}
