//! The threads that read streamed samples from disk. All instances of a plugin share them, and they exist only while a library needs them.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use shared_dsp::multisample::PageCache;

use super::pin::keep_library_loaded;
use super::queue::SHUTDOWN_TIMEOUT;
use crate::cache::{self, Key, Retention};

/// Several reads at once keep a solid-state disk busy, and one that hangs on a dead share holds up no others.
const THREADS: usize = 4;
/// The streamed audio that is kept. It is about five times what 256 stereo voices at their own pitch have read ahead.
const CACHE_BYTES: usize = 192 << 20;

pub struct Streamer {
    pub pages: Arc<PageCache>,
    threads: Vec<JoinHandle<()>>,
}

impl Streamer {
    /// Fails if the system has no thread to give.
    pub fn shared() -> std::io::Result<Arc<Self>> {
        let key = Key::of(&());
        if let Some(streamer) = cache::find(key) {
            return Ok(streamer);
        }
        let mut streamer =
            Self { pages: Arc::new(PageCache::new(CACHE_BYTES, THREADS)), threads: Vec::new() };
        for index in 0..THREADS {
            let pages = streamer.pages.clone();
            streamer
                .threads
                .push(thread::Builder::new().name("quartet-disk".into()).spawn(move || pages.serve(index))?);
        }
        Ok(cache::insert(key, Arc::new(streamer), Retention::WhileUsed))
    }
}

impl Drop for Streamer {
    fn drop(&mut self) {
        self.pages.close();
        let (began, have_ended) = (Instant::now(), || self.threads.iter().all(JoinHandle::is_finished));
        while !have_ended() && began.elapsed() < SHUTDOWN_TIMEOUT {
            thread::sleep(Duration::from_micros(200));
        }
        // The host may unload the library next, and a thread that is still inside it would crash.
        if have_ended() || !keep_library_loaded() {
            self.threads.drain(..).for_each(|thread| drop(thread.join()));
        }
    }
}
