//! The two ends of one job: what its work reports, and the handle that receives the result.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::task::Poll;
use std::time::{Duration, Instant};

use nice_plug::prelude::AtomicF32;

/// A server that is there answers well within this time.
pub(super) const IO_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Progress {
    done: AtomicF32,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// `done` runs from 0 to 1. Returns whether the work should go on.
    pub fn report(&self, done: f32) -> bool {
        self.done.store(done, Relaxed);
        !self.is_cancelled()
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    pub(super) fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }
}

/// Dropping it cancels the job, without waiting for it.
#[must_use = "dropping a job cancels it; call `detach` to let it run"]
pub struct Job<T> {
    /// `None` once it is detached.
    pub(super) progress: Option<Arc<Progress>>,
    pub(super) result: mpsc::Receiver<T>,
    pub(super) submitted: Instant,
}

impl<T> Job<T> {
    /// Let it run to its end with nobody waiting for the result.
    pub fn detach(mut self) {
        self.progress = None;
    }

    /// Once the job has ended, this gives its result one time. There is none if the job panicked or never started.
    pub fn poll(&self) -> Poll<Option<T>> {
        match self.result.try_recv() {
            Err(mpsc::TryRecvError::Empty) => Poll::Pending,
            result => Poll::Ready(result.ok()),
        }
    }

    /// The result of the job in `slot`, if it has ended. The slot is then emptied.
    pub fn take(slot: &mut Option<Self>) -> Option<T> {
        let Poll::Ready(result) = slot.as_ref()?.poll() else { return None };
        *slot = None;
        result
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress.as_ref().map_or(0.0, |progress| progress.done.load(Relaxed).clamp(0.0, 1.0))
    }

    /// How much longer a quick job may take before its disk or server must be assumed not to answer.
    pub fn time_left(&self) -> Option<Duration> {
        IO_TIMEOUT.checked_sub(self.submitted.elapsed())
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.iter().for_each(|progress| progress.cancel());
    }
}
