//! Records the voice on the audio thread, and hands it to a worker.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crossbeam_utils::atomic::AtomicCell;

pub const CAPTURE_SECONDS: f32 = 10.0;

/// The recorded samples, stored as atomic bits so that one thread can write them and another read them.
struct RecordingBuffer {
    samples: Box<[AtomicU32]>,
    length: AtomicU32,
    rate: f32,
}

/// Holds a finished recording until the worker takes it.
#[derive(Default)]
pub struct Inbox(AtomicCell<Option<Arc<RecordingBuffer>>>);

impl Inbox {
    /// Takes the samples and their rate. Do not call this on the audio thread.
    pub fn take(&self) -> Option<(Vec<f32>, f32)> {
        let buffer = self.0.take()?;
        let samples = &buffer.samples[..buffer.length.load(Ordering::Relaxed) as usize];
        Some((samples.iter().map(|bits| f32::from_bits(bits.load(Ordering::Relaxed))).collect(), buffer.rate))
    }
}

pub struct Recorder {
    buffer: Arc<RecordingBuffer>,
    /// The length so far, while recording. It stays at 0 until there is sound.
    length: Option<usize>,
    delivered: bool,
}

impl Recorder {
    pub fn new(rate: f32) -> Self {
        let samples = (0..(CAPTURE_SECONDS * rate) as usize).map(|_| AtomicU32::new(0)).collect();
        Self {
            buffer: Arc::new(RecordingBuffer { samples, length: AtomicU32::new(0), rate }),
            length: None,
            delivered: false,
        }
    }

    /// Starts recording, unless the worker briefly still holds the previous recording.
    pub fn start(&mut self) {
        if Arc::get_mut(&mut self.buffer).is_some() {
            self.length = Some(0);
        }
    }

    /// The length so far, while it records.
    pub fn seconds(&self) -> Option<f32> {
        self.length.map(|length| length as f32 / self.buffer.rate)
    }

    /// The recording begins with the first sample above `threshold`.
    pub fn push(&mut self, samples: &[f32], threshold: f32, inbox: &Inbox) {
        let Some(length) = &mut self.length else { return };
        let waiting = *length == 0;
        let sound = samples.iter().skip_while(|x| waiting && x.abs() <= threshold);
        for (slot, x) in self.buffer.samples[*length..].iter().zip(sound) {
            slot.store(x.to_bits(), Ordering::Relaxed);
            *length += 1;
        }
        if *length == self.buffer.samples.len() {
            self.finish(inbox);
        }
    }

    pub fn finish(&mut self, inbox: &Inbox) {
        if let Some(length) = self.length.take().filter(|&length| length > 0) {
            self.buffer.length.store(length as u32, Ordering::Relaxed);
            inbox.0.store(Some(self.buffer.clone()));
            self.delivered = true;
        }
    }

    /// Returns true once after each recording has been posted for the worker.
    pub fn take_delivered(&mut self) -> bool {
        std::mem::take(&mut self.delivered)
    }
}
