//! Passes large data to the audio thread, and makes sure that it is freed on another thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;

use crate::fault::lock;

pub struct Handover<T> {
    mailbox: AtomicCell<Option<Arc<T>>>,
    /// Old values that the audio thread may still hold. These references keep the audio thread from freeing them.
    retired: Mutex<Vec<Arc<T>>>,
    has_retired: AtomicBool,
}

impl<T> Default for Handover<T> {
    fn default() -> Self {
        Self { mailbox: AtomicCell::new(None), retired: Mutex::default(), has_retired: AtomicBool::default() }
    }
}

impl<T> Handover<T> {
    /// Offers a value to the audio thread. The caller must keep a clone, and later pass it to [`retire`](Self::retire).
    pub fn post(&self, new: Arc<T>) {
        self.mailbox.store(Some(new));
    }

    /// Takes the newly posted value, if there is one. Lock-free.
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

    /// Frees the retired values that have no other references.
    pub fn collect(&self) {
        let mut retired = lock(&self.retired);
        retired.retain(|old| Arc::strong_count(old) > 1);
        self.has_retired.store(!retired.is_empty(), Relaxed);
    }

    pub(crate) fn has_retired(&self) -> bool {
        self.has_retired.load(Relaxed)
    }
}
