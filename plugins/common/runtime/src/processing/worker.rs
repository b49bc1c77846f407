//! A thread that sleeps until there is something to free, to hand over, to log or to tell the host.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use crate::fault::Work;
use crate::product::Product;
use crate::state::{Saved, Store, patience};

pub struct Worker {
    /// `None` if the system had no thread to give. Saving does the same chores.
    thread: Option<JoinHandle<()>>,
    stop: Arc<AtomicBool>,
}

impl Worker {
    /// `home` is the user's Quartet folder. `call_main_thread` asks the host for a call on that thread.
    pub fn start<P: Product>(
        saved: Arc<Saved<P>>,
        home: PathBuf,
        call_main_thread: impl Fn() + Send + 'static,
    ) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let (stopped, store, theirs) = (stop.clone(), saved.store.clone(), saved.store.clone());
        let chores = move || {
            while !stopped.load(Ordering::Acquire) {
                thread::park();
                theirs.guard(Work::Background, || {
                    saved.service();
                    saved.collect();
                });
                if theirs.outbox.take_main_thread_wanted() && !stopped.load(Ordering::Acquire) {
                    theirs.guard(Work::HostCall, &call_main_thread);
                }
                if !stopped.load(Ordering::Acquire) {
                    saved.ready_programs();
                }
                report_faults(&theirs, &home);
            }
            report_faults(&theirs, &home);
        };
        let thread = thread::Builder::new().name("quartet-worker".into()).spawn(chores).ok();
        thread.iter().for_each(|thread| store.outbox.set_worker(thread.thread().clone()));
        Self { thread, stop }
    }
}

fn report_faults<P: Product>(store: &Store<P>, home: &Path) {
    let name = P::IDENTITIES[0].name;
    for fault in store.take_faults() {
        let log = home.join(name).join("faults.log");
        let details = match fault.write(name, &log) {
            Ok(()) => format!("The details are in {}", log.display()),
            Err(_) => format!("The cause: {}", fault.cause),
        };
        if let Some(outcome) = fault.work.outcome() {
            store.report_error(format!("{name} ran into a fault of its own. {outcome} {details}"));
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Release);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            thread.join().ok();
        }
        patience::wait_for_the_rest();
    }
}
