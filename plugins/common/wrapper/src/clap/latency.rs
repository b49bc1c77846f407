//! CLAP's latency, which may change only while the plugin is being activated.

use std::cell::Cell;

use clap_sys::ext::latency::clap_host_latency;
use clap_sys::host::clap_host;

/// For the main thread.
#[derive(Default)]
pub(super) struct Latency {
    /// In samples, as of the last activation.
    pub reported: Cell<u32>,
    is_active: Cell<bool>,
    has_asked_for_restart: Cell<bool>,
}

impl Latency {
    /// # Safety
    ///
    /// `extension` must be that of the `host`, which is activating the plugin.
    pub unsafe fn activate(
        &self,
        present: u32,
        host: *const clap_host,
        extension: Option<clap_host_latency>,
    ) {
        self.is_active.set(true);
        self.has_asked_for_restart.set(false);
        if self.reported.replace(present) != present
            && let Some(changed) = extension.and_then(|latency| latency.changed)
        {
            // SAFETY: promised by the caller.
            unsafe { changed(host) };
        }
    }

    pub fn deactivate(&self) {
        self.is_active.set(false);
    }

    /// Returns true, once, if the host must restart the plugin to learn of the `present` latency.
    pub fn needs_restart(&self, present: u32) -> bool {
        self.is_active.get() && present != self.reported.get() && !self.has_asked_for_restart.replace(true)
    }
}
