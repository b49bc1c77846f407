//! The way by which something big reaches the audio thread, and is freed off it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;

use crate::fault::lock;

pub struct Handover<T> {
    mailbox: AtomicCell<Option<Arc<T>>>,
    /// What the audio thread may still hold. Keeping it here means that it is never freed there.
    retired: Mutex<Vec<Arc<T>>>,
    has_retired: AtomicBool,
}

impl<T> Default for Handover<T> {
    fn default() -> Self {
        Self { mailbox: AtomicCell::new(None), retired: Mutex::default(), has_retired: AtomicBool::default() }
    }
}

impl<T> Handover<T> {
    /// The caller keeps a clone until it gives that to [`retire`](Self::retire).
    pub fn post(&self, new: Arc<T>) {
        self.mailbox.store(Some(new));
    }

    /// What is new, if anything. Lock-free.
    pub fn take(&self) -> Option<Arc<T>> {
        self.mailbox.take()
    }

    pub fn retire(&self, old: impl IntoIterator<Item = Arc<T>>) {
        let mut retired = lock(&self.retired);
        for old in old {
            if !retired.iter().any(|known| Arc::ptr_eq(known, &old)) {
                retired.push(old);
            }
        }
        self.has_retired.store(!retired.is_empty(), Relaxed);
    }

    /// Free what nothing uses any more.
    pub fn collect(&self) {
        let mut retired = lock(&self.retired);
        retired.retain(|old| Arc::strong_count(old) > 1);
        self.has_retired.store(!retired.is_empty(), Relaxed);
    }

    pub fn has_retired(&self) -> bool {
        self.has_retired.load(Relaxed)
    }
}
