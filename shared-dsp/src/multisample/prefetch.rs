//! Keeps the audio ahead of a streamed voice in memory, and fades the voice when that fails.
//!
//! The fade must be over before the audio runs out, so a voice's gain is limited by how much audio is ready ahead of it. A voice that
//! has faded keeps its place in time, and fades in again when the disk has caught up.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::page::PageState;
use super::page_cache::PageCache;
use super::pcm::Pcm;
use super::playhead::{Playhead, frames_needed};

const FADE_SECONDS: f32 = 0.005;
/// A voice asks for more when less than this much playing time has been requested, and then tops it up to twice as much.
const LOOKAHEAD_SECONDS: f32 = 0.2;
/// This bounds the memory that a voice with a very high transposition takes.
const MAX_LOOKAHEAD_FRAMES: i64 = 1 << 16;
/// How long an offline render waits for a read. Only a disk that does not answer takes longer.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
const POLL_PERIOD: Duration = Duration::from_micros(100);

/// What a voice is about to read.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub cache: &'a PageCache,
    pub pcm: &'a Arc<Pcm>,
    pub playhead: &'a Playhead,
    /// In frames per output sample, and the number of output samples.
    pub step: f64,
    pub count: usize,
    pub rate: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Prefetch {
    /// How many frames ahead of the playhead are known to be in memory, and how many have been requested.
    ready: i64,
    requested: i64,
    /// Whether the voice has asked for anything yet. Its first request tries failed pages again.
    has_begun: bool,
    gain: f32,
}

impl Default for Prefetch {
    fn default() -> Self {
        Self { ready: 0, requested: 0, has_begun: false, gain: 1.0 }
    }
}

impl Prefetch {
    /// Call this when the playhead's route ahead has changed.
    pub fn forget(&mut self) {
        (self.ready, self.requested) = (0, 0);
    }

    /// Call this when a read has failed although the audio was thought to be ready.
    pub fn drop_out(&mut self) {
        self.forget();
        self.gain = 0.0;
    }

    /// Blocks until the audio for this reading is in memory, and returns false if it cannot be had.
    #[cold]
    pub fn wait_again(&mut self, reading: Reading) -> bool {
        self.look_ahead(guard_frames(reading), reading, true);
        self.ready >= frames_needed(reading.step, reading.count)
    }

    pub fn advance(&mut self, frames: i64) {
        (self.ready, self.requested) = ((self.ready - frames).max(0), (self.requested - frames).max(0));
    }

    /// Requests the audio that will be needed soon.
    #[inline]
    pub fn request(&mut self, reading: Reading) {
        let lookahead = (reading.step * f64::from(LOOKAHEAD_SECONDS * reading.rate)) as i64;
        let lookahead = lookahead.min(MAX_LOOKAHEAD_FRAMES).max(guard_frames(reading));
        if self.requested < lookahead {
            self.request_up_to(2 * lookahead, reading);
        }
    }

    fn request_up_to(&mut self, end: i64, Reading { cache, pcm, playhead, .. }: Reading) {
        let (retries, mut batch, mut is_queued) = (!std::mem::replace(&mut self.has_begun, true), 0..0, true);
        let mut send = |pages: Range<usize>| {
            if !pages.is_empty() && !cache.request(pcm, pages.clone()) {
                let pages = pages.filter_map(|number| pcm.streamed_page(number));
                pages.for_each(|page| _ = page.change(PageState::Requested, PageState::Absent));
                is_queued = false;
            }
        };
        playhead.walk_pages(self.requested..end, |number| {
            let Some(page) = pcm.streamed_page(number) else { return true };
            page.want();
            if page.change(PageState::Absent, PageState::Requested)
                || retries && page.change(PageState::Failed, PageState::Requested)
            {
                batch = match batch.clone() {
                    Range { start, end } if start < end && number == end => start..end + 1,
                    Range { start, end } if start < end && number + 1 == start => number..end,
                    full => {
                        send(full);
                        number..number + 1
                    }
                };
            }
            true
        });
        send(batch);
        if is_queued {
            self.requested = end;
        }
    }

    /// The voice's gain at the end of this reading, which is 1 unless the disk is late. If `waits`, this blocks until it is not.
    #[inline]
    pub fn gain(&mut self, reading: Reading, waits: bool) -> f32 {
        let guard = guard_frames(reading);
        if self.ready < guard {
            self.look_ahead(guard, reading, waits);
        }
        if self.ready < guard || self.gain < 1.0 {
            let needed = frames_needed(reading.step, reading.count);
            let limit = ((self.ready - needed) as f32 / (guard - needed) as f32).clamp(0.0, 1.0);
            self.gain = limit.min(self.gain + reading.count as f32 / (FADE_SECONDS * reading.rate));
        }
        self.gain
    }

    fn look_ahead(&mut self, guard: i64, reading: Reading, waits: bool) {
        let mut began = None;
        loop {
            let mut obstacle = None;
            self.ready = reading.playhead.walk_pages(0..4 * guard, |number| {
                let page = reading.pcm.streamed_page(number).inspect(|page| page.want());
                obstacle = page.filter(|page| page.state() != PageState::Ready);
                obstacle.is_none()
            });
            let Some(page) = obstacle.filter(|_| self.ready < guard) else { return };
            match page.state() {
                PageState::Failed => return,
                // It has been evicted since it was requested.
                PageState::Absent => {
                    self.requested = 0;
                    self.request(reading);
                }
                PageState::Requested | PageState::Ready => {}
            }
            if !waits {
                return;
            }
            if began.get_or_insert_with(Instant::now).elapsed() > LONGEST_WAIT {
                page.change(PageState::Requested, PageState::Failed);
                return;
            }
            std::thread::sleep(POLL_PERIOD);
        }
    }
}

/// The frames that must be ready for the voice to play at full level: this reading, and enough to fade out after it.
fn guard_frames(Reading { step, count, rate, .. }: Reading) -> i64 {
    frames_needed(step, count + (FADE_SECONDS * rate) as usize) + 1
}
