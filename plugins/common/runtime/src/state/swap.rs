//! Keeps the audio thread from using half of a new sound: its parameters without its data, or the reverse.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::outbox::Flag;

/// Held while parameters and data are replaced together, and while the audio thread reads them.
#[derive(Default)]
pub struct SwapLock {
    is_held: AtomicBool,
    /// Raised with a new sound that must wait until the old one has faded out.
    pub fade_wanted: Flag,
}

pub struct SwapGuard<'a>(&'a SwapLock);

impl SwapLock {
    /// For the audio thread, which goes on with the old sound if this fails. It makes no system call.
    pub fn try_lock(&self) -> Option<SwapGuard<'_>> {
        (!self.is_held.swap(true, Ordering::Acquire)).then(|| SwapGuard(self))
    }

    /// For other threads. Take it before the store's own lock.
    pub fn lock(&self) -> SwapGuard<'_> {
        loop {
            match self.try_lock() {
                Some(guard) => return guard,
                None => std::thread::sleep(std::time::Duration::from_micros(50)),
            }
        }
    }
}

impl Drop for SwapGuard<'_> {
    fn drop(&mut self) {
        self.0.is_held.store(false, Ordering::Release);
    }
}
