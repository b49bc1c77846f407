//! Pending notifications for the host. Any thread may post one; the worker then requests a main-thread callback.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::Thread;

/// A flag that one thread raises and another takes.
#[derive(Default)]
pub struct Flag(AtomicBool);

impl Flag {
    pub(crate) fn raise(&self) {
        self.0.store(true, Ordering::Release);
    }

    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Clears the flag, and returns whether it was raised.
    pub fn take(&self) -> bool {
        self.is_raised() && self.0.swap(false, Ordering::AcqRel)
    }
}

#[derive(Default)]
pub struct Outbox {
    project_changed: Flag,
    values_changed: Flag,
    processing_wanted: Flag,
    /// Holds the project-changed notification back while the mouse is down, since a host may save the whole state each
    /// time that it gets one.
    held: AtomicBool,
    main_thread_wanted: Flag,
    worker: OnceLock<Thread>,
}

impl Outbox {
    pub(crate) fn post_project_changed(&self) {
        self.project_changed.raise();
        self.call_main_thread();
    }

    /// Reports that parameters have changed without a gesture, so that the host reads them again.
    pub fn post_values_changed(&self) {
        self.values_changed.raise();
        self.post_project_changed();
    }

    /// The audio thread has work to do, so a host that has suspended the plugin must wake it.
    pub fn post_processing_wanted(&self) {
        self.processing_wanted.raise();
        self.call_main_thread();
    }

    pub fn take_processing_wanted(&self) -> bool {
        self.processing_wanted.take()
    }

    pub fn hold(&self, held: bool) {
        if self.held.swap(held, Ordering::Relaxed) && !held {
            self.call_main_thread();
        }
    }

    pub fn take_project_changed(&self) -> bool {
        !self.held.load(Ordering::Relaxed) && self.project_changed.take()
    }

    pub fn take_values_changed(&self) -> bool {
        self.values_changed.take()
    }

    /// Requests a main-thread callback. The worker makes the request later, so even a host that calls back immediately
    /// finds none of the caller's locks held.
    pub fn call_main_thread(&self) {
        self.main_thread_wanted.raise();
        self.wake_worker();
    }

    pub(crate) fn take_main_thread_wanted(&self) -> bool {
        self.main_thread_wanted.take()
    }

    pub(crate) fn set_worker(&self, worker: Thread) {
        self.worker.set(worker).ok();
    }

    /// Neither blocks nor allocates.
    pub(crate) fn wake_worker(&self) {
        self.worker.get().map(Thread::unpark);
    }
}
