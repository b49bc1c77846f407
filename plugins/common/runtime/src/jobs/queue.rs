//! Decides when each job runs. Every job has a thread, which waits for its turn and ends with the job.

use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::job::{IO_TIMEOUT, Job, Progress};
use super::pin::keep_library_loaded;
use crate::fault::{self, Panic, lock};

const MAX_LONG_JOBS: usize = 4;
/// How long removing a plugin waits for its jobs.
pub(super) const SHUTDOWN_TIMEOUT: Duration = Duration::from_millis(250);
/// A waiting job looks this often whether it, or a job before it, has been cancelled or has timed out.
const RECHECK_PERIOD: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// For work that the user expects at once, such as listing a folder or saving a preset. These jobs run one at a time, in
    /// the order in which they were submitted.
    Quick,
    /// For work that has a progress bar, or that nobody waits for. Several of these run at once.
    Long,
}

struct Entry {
    lane: Lane,
    progress: Arc<Progress>,
    started: Option<Instant>,
}

#[derive(Default)]
struct State {
    /// The jobs that have not ended, oldest first.
    entries: Vec<Entry>,
    threads: Vec<JoinHandle<()>>,
    quick_jobs_ended: u64,
    is_shut_down: bool,
}

impl State {
    fn has_turn(&self, at: usize) -> bool {
        let lane = self.entries[at].lane;
        let mut earlier =
            self.entries[..at].iter().filter(|entry| entry.lane == lane && !entry.progress.is_cancelled());
        match lane {
            Lane::Quick => earlier.all(|entry| entry.started.is_some_and(|time| time.elapsed() > IO_TIMEOUT)),
            Lane::Long => earlier.count() < MAX_LONG_JOBS,
        }
    }
}

struct Shared {
    state: Mutex<State>,
    job_ended: Condvar,
    on_end: Box<dyn Fn(Option<Panic>) + Send + Sync>,
}

impl Shared {
    /// Returns false if the job was cancelled first.
    fn wait_for_turn(&self, progress: &Arc<Progress>) -> bool {
        let mut state = lock(&self.state);
        while let Some(at) = state.entries.iter().position(|entry| Arc::ptr_eq(&entry.progress, progress))
            && !progress.is_cancelled()
        {
            if state.has_turn(at) {
                state.entries[at].started = Some(Instant::now());
                return true;
            }
            state =
                self.job_ended.wait_timeout(state, RECHECK_PERIOD).unwrap_or_else(PoisonError::into_inner).0;
        }
        false
    }

    fn end(&self, progress: &Arc<Progress>) {
        let mut state = lock(&self.state);
        let ended = state.entries.extract_if(.., |entry| Arc::ptr_eq(&entry.progress, progress));
        state.quick_jobs_ended += ended.filter(|entry| entry.lane == Lane::Quick).count() as u64;
        self.job_ended.notify_all();
    }
}

/// Each plugin instance has one. Clones share it.
#[derive(Clone)]
pub struct JobQueue(Arc<Shared>);

impl JobQueue {
    /// `on_end` is called on each job's thread when the job has ended, with its panic if it had one.
    pub(crate) fn new(on_end: impl Fn(Option<Panic>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Shared {
            state: Mutex::default(),
            job_ended: Condvar::new(),
            on_end: Box::new(on_end),
        }))
    }

    pub fn submit<T: Send + 'static>(
        &self,
        lane: Lane,
        work: impl FnOnce(&Arc<Progress>) -> T + Send + 'static,
    ) -> Job<T> {
        let (progress, (sender, result), shared) =
            (Arc::<Progress>::default(), mpsc::channel(), self.0.clone());
        let job = Job { progress: Some(progress.clone()), result, submitted: Instant::now() };
        let entry = Entry { lane, progress: progress.clone(), started: None };
        let run = move || {
            let has_turn = shared.wait_for_turn(&progress);
            let own_progress = &progress;
            let outcome = fault::catch(move || drop(has_turn.then(|| sender.send(work(own_progress)))));
            (shared.on_end)(outcome.err());
            shared.end(&progress);
        };
        let mut state = lock(&self.0.state);
        state.threads.extract_if(.., |thread| thread.is_finished()).for_each(|thread| drop(thread.join()));
        if !state.is_shut_down
            && let Ok(thread) = thread::Builder::new().name("quartet-job".into()).spawn(run)
        {
            state.threads.push(thread);
            state.entries.push(entry);
        }
        job
    }

    /// For tests, which need each frame to see what the frame before has started. Returns how many quick jobs have ended so far.
    pub fn wait_for_quick_jobs(&self) -> u64 {
        let is_busy = |state: &mut State| state.entries.iter().any(|entry| entry.lane == Lane::Quick);
        self.0
            .job_ended
            .wait_while(lock(&self.0.state), is_busy)
            .unwrap_or_else(PoisonError::into_inner)
            .quick_jobs_ended
    }

    /// Cancel the long jobs, and give the quick ones a moment to finish, since they may be saving something.
    pub(crate) fn shut_down(&self) {
        let mut state = lock(&self.0.state);
        state.is_shut_down = true;
        state
            .entries
            .iter()
            .filter(|entry| entry.lane == Lane::Long)
            .for_each(|entry| entry.progress.cancel());
        let waited =
            self.0.job_ended.wait_timeout_while(state, SHUTDOWN_TIMEOUT, |state| !state.entries.is_empty());
        let mut state = waited.unwrap_or_else(PoisonError::into_inner).0;
        let (threads, have_ended) = (std::mem::take(&mut state.threads), state.entries.is_empty());
        drop(state);
        // The host may unload the library next, and a thread that is still inside it would crash.
        if have_ended || !keep_library_loaded() {
            threads.into_iter().for_each(|thread| drop(thread.join()));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::task::Poll;

    use super::*;

    const LONG_ENOUGH: Duration = Duration::from_secs(60);

    /// A job that blocks, as on a dead share, until the sender is dropped.
    fn stuck(queue: &JobQueue, lane: Lane) -> (Job<()>, mpsc::Sender<()>) {
        let ((release, blocked), (started, has_started)) = (mpsc::channel(), mpsc::channel());
        let job = queue.submit(lane, move |_| {
            started.send(()).ok();
            blocked.recv_timeout(LONG_ENOUGH).ok();
        });
        has_started.recv().unwrap();
        (job, release)
    }

    #[test]
    fn quick_jobs_run_in_order() {
        let (queue, order) = (JobQueue::new(|_| {}), Arc::new(Mutex::new(Vec::new())));
        for number in 0..8 {
            let order = order.clone();
            let work = move |_: &_| {
                thread::sleep(Duration::from_millis(16 - 2 * number));
                lock(&order).push(number);
            };
            queue.submit(Lane::Quick, work).detach();
        }
        assert_eq!(queue.wait_for_quick_jobs(), 8);
        assert_eq!(*lock(&order), Vec::from_iter(0..8));
    }

    #[test]
    fn a_job_that_does_not_answer_holds_up_neither_the_next_nor_the_shutdown() {
        let queue = JobQueue::new(|_| {});
        let (first, _release) = stuck(&queue, Lane::Quick);
        let second = queue.submit(Lane::Quick, |_| 2);
        assert_eq!(second.result.recv(), Ok(2));
        queue.shut_down();
        assert_eq!((first.poll(), first.time_left()), (Poll::Pending, None));
    }

    #[test]
    fn a_long_job_waits_for_a_free_place_and_never_starts_once_it_is_cancelled() {
        let (queue, (ran, has_run)) = (JobQueue::new(|_| {}), mpsc::channel());
        let mut running = Vec::from_iter((0..MAX_LONG_JOBS).map(|_| stuck(&queue, Lane::Long)));
        let [cancelled, kept] = ["cancelled", "kept"].map(|name| {
            let ran = ran.clone();
            queue.submit(Lane::Long, move |_| ran.send(name))
        });
        assert!(has_run.recv_timeout(5 * RECHECK_PERIOD).is_err());
        drop((cancelled, ran));
        running.pop();
        assert_eq!(Vec::from_iter(has_run), ["kept"]);
        drop(kept);
    }
}
