//! The audio thread's work: MIDI and the microphone go into the plugin, and its sound goes to the device and the recorder.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use quartet_host::{Block, HostEvent, Process, Processor};
use rtrb::{Consumer, Producer};

use super::file_player::FilePlayer;
use crate::midi::MidiQueue;

/// A longer callback is cut into blocks of this size.
pub const LONGEST_BLOCK: usize = 1024;
/// The most events in one block. Any more wait for the next.
pub const MAX_EVENTS: usize = 1024;

/// What the window's thread shares with the audio thread.
pub struct Shared {
    engine: Mutex<Engine>,
    pub is_playing_file: AtomicBool,
    /// Set if the recorder's buffer was full, so that its file lacks some frames.
    pub has_overrun: AtomicBool,
    midi: Arc<MidiQueue>,
}

#[derive(Default)]
pub struct Engine {
    pub processor: Option<Processor>,
    pub file: Option<FilePlayer>,
    pub microphone: Option<Consumer<[f32; 2]>>,
    pub recording: Option<Producer<[f32; 2]>>,
    /// A message that has been taken from the queue, and belongs to a later block.
    next_message: Option<(Instant, [u8; 3])>,
    events: Vec<(usize, HostEvent)>,
    input: [Vec<f32>; 2],
}

impl Shared {
    pub fn new(midi: Arc<MidiQueue>) -> Self {
        let (events, input) =
            (Vec::with_capacity(MAX_EVENTS), [(); 2].map(|()| Vec::with_capacity(LONGEST_BLOCK)));
        let engine = Mutex::new(Engine { events, input, ..Engine::default() });
        Self { engine, is_playing_file: false.into(), has_overrun: false.into(), midi }
    }

    /// Hold it only to swap a field. The audio thread does not wait for it, and plays silence meanwhile.
    pub fn engine(&self) -> MutexGuard<'_, Engine> {
        quartet_runtime::fault::lock(&self.engine)
    }

    /// Gives `out` this many frames, or none if there is no plugin to play.
    pub fn render(&self, frames: usize, mut out: impl FnMut([f32; 2])) {
        let (Ok(mut engine), now) = (self.engine.try_lock(), Instant::now()) else { return };
        let Some(rate) = engine.processor.as_ref().map(|processor| processor.rate) else { return };
        // Each message sounds one callback after it arrived, so that the delay does not vary.
        let frame_of = |arrival: Instant| match now.checked_duration_since(arrival) {
            Some(age) => frames.saturating_sub(1 + (age.as_secs_f64() * rate) as usize),
            None => frames,
        };
        engine.skip_late_input(frames);
        for start in (0..frames).step_by(LONGEST_BLOCK) {
            let count = LONGEST_BLOCK.min(frames - start);
            engine.take_messages(&self.midi, |arrival| {
                Some(frame_of(arrival).saturating_sub(start)).filter(|&at| at < count)
            });
            engine.play(count, self, &mut out);
        }
    }
}

impl Engine {
    /// `frame_of` gives a message's place in this block, if it belongs there.
    fn take_messages(&mut self, queue: &MidiQueue, frame_of: impl Fn(Instant) -> Option<usize>) {
        self.events.clear();
        while self.events.len() < MAX_EVENTS / 2
            && let Some((arrival, bytes)) = self.next_message.take().or_else(|| queue.pop())
        {
            let Some(at) = frame_of(arrival) else { return self.next_message = Some((arrival, bytes)) };
            insert_in_order(&mut self.events, at, bytes);
        }
    }

    /// The input device has its own clock. If it runs ahead, the oldest frames are dropped, so that the delay stays short.
    fn skip_late_input(&mut self, frames: usize) {
        if let Some(microphone) =
            self.microphone.as_mut().filter(|microphone| microphone.slots() > 2 * frames + LONGEST_BLOCK)
        {
            microphone.read_chunk(microphone.slots() - 2 * frames).map(|chunk| chunk.commit_all()).ok();
        }
    }

    fn play(&mut self, frames: usize, shared: &Shared, out: &mut impl FnMut([f32; 2])) {
        let Self { processor: Some(processor), file, microphone, recording, events, input, .. } = self else {
            return;
        };
        let file = file.as_mut().filter(|file| !file.has_ended());
        let position = file.as_ref().map(|file| file.position());
        if let Some(file) = file {
            file.advance(frames, processor.rate, MAX_EVENTS - events.len(), |at, bytes| {
                insert_in_order(events, at, bytes)
            });
            shared.is_playing_file.store(!file.has_ended(), Relaxed);
        }
        input.iter_mut().for_each(Vec::clear);
        // Waiting for a whole block lets the input build up the reserve that it needs.
        if let Some(chunk) = microphone.as_mut().and_then(|microphone| microphone.read_chunk(frames).ok()) {
            chunk
                .into_iter()
                .for_each(|frame| input.iter_mut().zip(frame).for_each(|(side, x)| side.push(x)));
        }
        let input = input.each_ref().map(Vec::as_slice);
        let Ok([left, right]) =
            processor.process(Block { frames, events, input, position, ..Block::default() })
        else {
            return;
        };
        for frame in left.iter().zip(right).map(|(&left, &right)| [left, right]) {
            out(frame);
            if recording.as_mut().is_some_and(|recording| recording.push(frame).is_err()) {
                shared.has_overrun.store(true, Relaxed);
            }
        }
    }
}

/// Messages on the same frame keep their order.
fn insert_in_order(events: &mut Vec<(usize, HostEvent)>, at: usize, bytes: [u8; 3]) {
    events.insert(events.partition_point(|event| event.0 <= at), (at, HostEvent::Midi(bytes)));
}
