//! Ends the run when a plugin allocates or frees on the audio thread.
//!
//! A bundle uses the C library's allocator, and a program's own `malloc` replaces that for every library that it loads.
//! So this checks the shipped bundles unmodified, on Linux with glibc.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::io::Write;

use quartet_tests::{Plugin, Recipe, bundle, is_processing};

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static REPORTING: Cell<bool> = const { Cell::new(false) };
}

pub fn look_away() {
    REPORTING.set(true);
}

fn watch() {
    CALLS.set(CALLS.get() + 1);
    if is_processing() && !REPORTING.replace(true) {
        let test = std::thread::current();
        // Straight to the stream: the test harness would keep `eprintln!` back.
        writeln!(
            std::io::stderr(),
            "\n{}: the plugin used the heap on the audio thread",
            test.name().unwrap_or("a test")
        )
        .ok();
        std::process::abort();
    }
}

macro_rules! watched {
    ($($name:ident = $real:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe extern "C" {
            fn $real($($argument: $type),*) -> $result;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            watch();
            // SAFETY: the arguments go on unchanged to the function that this one stands in for.
            unsafe { $real($($argument),*) }
        }
    )*};
}

watched! {
    malloc = __libc_malloc(size: usize) -> *mut c_void;
    calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc = __libc_realloc(memory: *mut c_void, size: usize) -> *mut c_void;
    memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free = __libc_free(memory: *mut c_void) -> ();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(memory: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    const NO_MEMORY: c_int = 12;
    // SAFETY: the caller gives a place for the pointer.
    unsafe {
        *memory = memalign(alignment, size);
        if (*memory).is_null() { NO_MEMORY } else { 0 }
    }
}

#[test]
fn the_watch_sees_inside_a_bundle() {
    let synth = bundle(Plugin::Synth);
    let before = CALLS.get();
    synth.state(&Recipe::default()).unwrap();
    // This side makes a few dozen calls; the bundle makes several for each parameter.
    assert!(CALLS.get() - before > 3 * synth.description.params.len());
}
