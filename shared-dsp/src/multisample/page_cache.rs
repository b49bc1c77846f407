//! Reads the pages that voices request, and evicts those that they no longer need.
//!
//! The audio thread only pushes to a lock-free queue. The cache owns no thread: its user runs [`PageCache::serve`] on a few. Eviction
//! is by the clock ("second chance") algorithm.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst, fence};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::thread::{self, Thread};

use crossbeam_queue::ArrayQueue;

use super::pcm::Pcm;

const MAX_REQUESTS: usize = 1 << 13;
/// The number of samples that keep their decoders between reads. It is as many as can sound at once.
const MAX_OPEN: usize = 256;

#[derive(Default)]
struct Reader {
    thread: OnceLock<Thread>,
    is_idle: AtomicBool,
}

#[derive(Default)]
struct Contents {
    /// Each page in memory as its sample, its number and its size. The clock's hand is at the front.
    pages: VecDeque<(Weak<Pcm>, usize, usize)>,
    bytes: usize,
    /// The samples that were read lately, the latest last.
    open: VecDeque<Weak<Pcm>>,
}

pub struct PageCache {
    requests: ArrayQueue<(Weak<Pcm>, Range<usize>)>,
    readers: Vec<Reader>,
    is_closed: AtomicBool,
    budget: usize,
    contents: Mutex<Contents>,
}

impl PageCache {
    /// A cache of `budget` bytes, which up to `readers` threads serve.
    pub fn new(budget: usize, readers: usize) -> Self {
        Self {
            requests: ArrayQueue::new(MAX_REQUESTS),
            readers: (0..readers).map(|_| Reader::default()).collect(),
            is_closed: AtomicBool::default(),
            budget,
            contents: Mutex::default(),
        }
    }

    /// Serves requests on this thread until [`close`](Self::close) is called. Each thread has an `index` of its own, from 0.
    pub fn serve(&self, index: usize) {
        let reader = &self.readers[index];
        reader.thread.get_or_init(thread::current);
        loop {
            reader.is_idle.store(true, SeqCst);
            fence(SeqCst);
            if self.is_closed.load(SeqCst) {
                return;
            }
            match self.requests.pop() {
                Some((pcm, pages)) => {
                    // This thread may have been woken for another request, which it must not hold up.
                    reader.is_idle.store(false, SeqCst);
                    if !self.requests.is_empty() {
                        self.wake_one();
                    }
                    pcm.upgrade().into_iter().for_each(|pcm| self.load(&pcm, pages.clone()));
                }
                None => thread::park(),
            }
        }
    }

    pub fn close(&self) {
        self.is_closed.store(true, SeqCst);
        fence(SeqCst);
        self.readers.iter().filter_map(|reader| reader.thread.get()).for_each(Thread::unpark);
    }

    /// Returns false if the queue is full. It neither blocks nor allocates.
    pub(super) fn request(&self, pcm: &Arc<Pcm>, pages: Range<usize>) -> bool {
        let is_queued = self.requests.push((Arc::downgrade(pcm), pages)).is_ok();
        fence(SeqCst);
        self.wake_one();
        is_queued
    }

    fn wake_one(&self) {
        let idle = self.readers.iter().find(|reader| reader.is_idle.swap(false, SeqCst));
        idle.and_then(|reader| reader.thread.get()).into_iter().for_each(Thread::unpark);
    }

    fn load(&self, pcm: &Arc<Pcm>, numbers: Range<usize>) {
        let (loaded, weak) = (pcm.load(numbers), Arc::downgrade(pcm));
        let Contents { pages, bytes, open } =
            &mut *self.contents.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|other| !other.ptr_eq(&weak));
        open.push_back(weak.clone());
        if open.len() > MAX_OPEN {
            open.pop_front()
                .and_then(|oldest| oldest.upgrade())
                .into_iter()
                .for_each(|oldest| oldest.close());
        }
        // The new pages join the clock afterwards, so that they cannot be evicted before their voice has seen them.
        *bytes += loaded.iter().map(|page| page.1).sum::<usize>();
        for _ in 0..pages.len() {
            let Some(oldest) = pages.pop_front_if(|_| *bytes > self.budget) else { break };
            match oldest
                .0
                .upgrade()
                .is_none_or(|pcm| pcm.streamed_page(oldest.1).is_none_or(|page| page.evict()))
            {
                true => *bytes -= oldest.2,
                false => pages.push_back(oldest),
            }
        }
        pages.extend(loaded.into_iter().map(|(number, size)| (weak.clone(), number, size)));
    }
}
