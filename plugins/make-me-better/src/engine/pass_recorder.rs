//! Records the sung pitch against the song's position on the audio thread, and hands it to the worker and the editor.
//!
//! A pass is a stretch of the song that is played with no stop or jump. The worker learns each pass once it has ended, as one step of undo.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;
use quartet_runtime::fault::lock;
use shared_dsp::transcription::PitchFrame;

use crate::take::HeardFrame;

/// Nearly eleven minutes of frames.
const CAPACITY: usize = 1 << 16;
/// A pass of five minutes ends at the next breath, and the next begins, so that the ring never fills.
const LONG_PASS: usize = 30_000;
/// Levels are stored in steps of this many decibels below +24 dBFS.
const LEVEL_STEP_DB: f32 = 0.01;
const TOP_DB: f32 = 24.0;
/// The lowest bit of a frame's beat is set on the first frame of a pass.
const FIRST: u64 = 1;

struct Ring {
    /// The bits of each frame's beat, and its pitch and levels in 16 bits each.
    frames: Box<[[AtomicU64; 2]]>,
    /// Counts of frames: those written, those of the passes that have ended, and those that the worker has taken.
    written: AtomicUsize,
    ended: AtomicUsize,
    taken: AtomicUsize,
}

impl Ring {
    fn get(&self, index: usize) -> (HeardFrame, bool) {
        let [beat, packed] = self.frames[index % CAPACITY].each_ref().map(|bits| bits.load(Relaxed));
        let [key, levels @ ..] = [0, 16, 32, 48].map(|shift| f32::from((packed >> shift) as u16));
        let frame = PitchFrame::new(
            (key > 0.0).then_some(key / 512.0),
            levels.map(|steps| TOP_DB - steps * LEVEL_STEP_DB),
        );
        (HeardFrame { beat: f64::from_bits(beat), frame }, beat & FIRST != 0)
    }
}

/// The worker's and the editor's end. Do not use it on the audio thread.
#[derive(Default)]
pub struct PassInbox {
    posted: AtomicCell<Option<Arc<Ring>>>,
    ring: Mutex<Option<Arc<Ring>>>,
}

impl PassInbox {
    /// Takes the passes that have ended.
    pub fn take_ended(&self) -> Vec<Vec<HeardFrame>> {
        let (mut passes, mut ring) = (Vec::<Vec<_>>::new(), lock(&self.ring));
        // An engine that has been replaced may have left a last pass.
        let older = self.posted.take().and_then(|posted| ring.replace(posted));
        for ring in older.iter().chain(&*ring) {
            let ended = ring.ended.load(Acquire);
            for (frame, is_first) in (ring.taken.load(Relaxed)..ended).map(|index| ring.get(index)) {
                match passes.last_mut().filter(|_| !is_first) {
                    Some(pass) => pass.push(frame),
                    None => passes.push(vec![frame]),
                }
            }
            ring.taken.store(ended, Release);
        }
        passes
    }

    /// The pass that is still being heard.
    pub fn open_pass(&self) -> Vec<HeardFrame> {
        let frames = |ring: &Arc<Ring>| {
            (ring.ended.load(Acquire)..ring.written.load(Acquire)).map(|index| ring.get(index).0).collect()
        };
        lock(&self.ring).as_ref().map(frames).unwrap_or_default()
    }
}

pub struct PassRecorder {
    ring: Arc<Ring>,
    /// The number of frames in the open pass.
    length: usize,
    has_news: bool,
}

impl PassRecorder {
    pub fn new() -> Self {
        let (frames, [written, ended, taken]) =
            ((0..CAPACITY).map(|_| Default::default()).collect(), Default::default());
        Self { ring: Arc::new(Ring { frames, written, ended, taken }), length: 0, has_news: false }
    }

    pub fn push(&mut self, HeardFrame { beat, frame }: HeardFrame, inbox: &PassInbox) {
        if self.length >= LONG_PASS && (frame.key.is_none() || self.length >= 2 * LONG_PASS) {
            self.end_pass();
        }
        let written = self.ring.written.load(Relaxed);
        if written - self.ring.taken.load(Acquire) == CAPACITY {
            return self.end_pass();
        }
        if self.length == 0 {
            self.post(inbox);
        }
        let [all, bright, high] =
            frame.levels_db.map(|db| u64::from(((TOP_DB - db) / LEVEL_STEP_DB).round() as u16));
        let key = u64::from(frame.key.map_or(0, |key| (512.0 * key).round() as u16));
        let bits = [
            beat.to_bits() & !FIRST | u64::from(self.length == 0),
            key | all << 16 | bright << 32 | high << 48,
        ];
        self.ring.frames[written % CAPACITY]
            .iter()
            .zip(bits)
            .for_each(|(slot, bits)| slot.store(bits, Relaxed));
        self.ring.written.store(written + 1, Release);
        self.length += 1;
    }

    /// Tells an inbox of the ring. One that an earlier engine has left there is put back, since it must not be freed on this thread.
    pub fn post(&mut self, inbox: &PassInbox) {
        inbox.posted.store(inbox.posted.take().or_else(|| Some(self.ring.clone())));
        self.has_news = true;
    }

    pub fn frames(&self) -> usize {
        self.length
    }

    pub fn end_pass(&mut self) {
        if std::mem::take(&mut self.length) > 0 {
            self.ring.ended.store(self.ring.written.load(Relaxed), Release);
            self.has_news = true;
        }
    }

    /// Returns true once after a pass has begun or ended.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }
}

impl Drop for PassRecorder {
    fn drop(&mut self) {
        self.end_pass();
    }
}
