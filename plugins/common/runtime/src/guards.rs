//! Counts how often the safety guards around an engine have acted. The guards make an engine's faults inaudible, so
//! tests read these counts instead.

use std::ffi::CStr;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The CLAP extension that gives the counts. It is private to one version of the bundles and xtask.
pub const EXTENSION: &CStr = c"org.quartet.guards";

#[derive(Clone, Copy)]
pub enum Guard {
    /// Input that was not finite, or far too loud, was taken as silence.
    Input,
    /// The engine's output was not finite, so it was silenced and reset.
    NonFinite,
    /// The output was clamped to its limit.
    Clamp,
}

/// A count for each guard since the plugin was created. It counts spans, and each input channel separately.
#[derive(Default)]
pub struct Guards([AtomicU32; 3]);

impl Guards {
    pub fn note(&self, guard: Guard, stepped_in: bool) {
        if stepped_in {
            self.0[guard as usize].fetch_add(1, Relaxed);
        }
    }

    pub fn count(&self, guard: Guard) -> u32 {
        self.0[guard as usize].load(Relaxed)
    }

    pub fn counts(&self) -> [u32; 3] {
        [Guard::Input, Guard::NonFinite, Guard::Clamp].map(|guard| self.count(guard))
    }
}
