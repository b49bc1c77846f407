//! A thread that sleeps until the audio thread has something to free or to hand over.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use crate::product::Product;
use crate::state::Store;

pub(super) struct Worker {
    /// `None` if the system had no thread to give. Saving does the same chores.
    thread: Option<JoinHandle<()>>,
    stop: Arc<AtomicBool>,
}

impl Worker {
    pub fn start<P: Product>(store: Arc<Store<P>>) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let chores = move || {
            while !stopped.load(Ordering::Acquire) {
                thread::park();
                P::service(&store);
                store.collect();
            }
        };
        Self { thread: thread::Builder::new().name("quartet-worker".into()).spawn(chores).ok(), stop }
    }

    /// Neither blocks nor allocates.
    pub fn wake(&self) {
        if let Some(thread) = &self.thread {
            thread.thread().unpark();
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Release);
        self.wake();
        self.thread.take().map(JoinHandle::join);
    }
}
