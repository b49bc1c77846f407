//! The thread that does for the audio thread what it may not do itself: free memory, submit jobs and call the host.
//!
//! It is apart from the job queue because the audio thread can wake it without a lock or an allocation. It never touches a
//! file, so it is safe to wait for.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use crate::fault::Work;
use crate::jobs::{JobQueue, Lane};
use crate::product::Product;
use crate::state::Saved;

/// Dropping it also shuts the instance's job queue down.
pub struct Worker {
    /// `None` if the system had no thread to give. Saving does the same chores.
    thread: Option<JoinHandle<()>>,
    stop: Arc<AtomicBool>,
    jobs: JobQueue,
}

impl Worker {
    /// `call_main_thread` asks the host for a call on that thread.
    pub fn start<P: Product>(saved: Arc<Saved<P>>, call_main_thread: impl Fn() + Send + 'static) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let (stopped, store, jobs) = (stop.clone(), saved.store.clone(), saved.jobs.clone());
        let chores = move || {
            while !stopped.load(Ordering::Acquire) {
                thread::park();
                saved.store.guard(Work::Background, || {
                    saved.service();
                    saved.collect();
                });
                if saved.store.outbox.take_main_thread_wanted() && !stopped.load(Ordering::Acquire) {
                    saved.store.guard(Work::HostCall, &call_main_thread);
                }
                if !stopped.load(Ordering::Acquire) {
                    saved.refresh_programs_later();
                }
                report_faults(&saved);
            }
            report_faults(&saved);
        };
        let thread = thread::Builder::new().name("quartet-worker".into()).spawn(chores).ok();
        thread.iter().for_each(|thread| store.outbox.set_worker(thread.thread().clone()));
        Self { thread, stop, jobs }
    }
}

fn report_faults<P: Product>(saved: &Saved<P>) {
    for fault in saved.store.take_faults() {
        let (name, store) = (P::IDENTITIES[0].name, saved.store.clone());
        let log = saved.home.join(name).join("faults.log");
        let report = move |_: &_| {
            let details = match fault.write(name, &log) {
                Ok(()) => format!("The details are in {}", log.display()),
                Err(_) => format!("The cause: {}", fault.panic.0),
            };
            if let Some(outcome) = fault.work.outcome() {
                store.report_error(format!("{name} ran into a fault of its own. {outcome} {details}"));
            }
        };
        saved.jobs.submit(Lane::Quick, report).detach();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Release);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            thread.join().ok();
        }
        self.jobs.shut_down();
    }
}
