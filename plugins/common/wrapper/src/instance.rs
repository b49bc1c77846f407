//! One running plugin, as both formats' wrappers see it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use nice_plug::prelude::AtomicF32;
use shared_dsp::event::Note;

use super::descriptions::Descriptions;
use quartet_runtime::editor_channel::{AudioEnd, editor_channel};
use quartet_runtime::fault::{self, Work};
use quartet_runtime::params::{Spec, host_order};
use quartet_runtime::processing::{Block, Bus, EventQueue, HostEvent, MOST_FURTHER_OUTPUTS, Runner, Worker};
use quartet_runtime::state::presets::Entry;
use quartet_runtime::state::{Saved, files};
use quartet_ui::Editable;
use quartet_ui::{SharedFrame, Window};

/// What both formats take for a tail that never ends.
const ENDLESS: u32 = u32::MAX;
/// An engine is built on the stack, in up to half a megabyte, which a host's thread may not have to spare.
const BUILDING_STACK_BYTES: usize = 8 << 20;

struct Audio<P: Editable> {
    /// There while the plugin is active.
    runner: Option<Box<Runner<P>>>,
    /// After a panic the runner is not run again. It is freed off the audio thread, at deactivation.
    broken: bool,
    end: AudioEnd<P>,
    event_queue: EventQueue,
}

/// What the tail depends on beside the state, and its last known length.
struct Tail {
    rate: AtomicF32,
    /// Zero until the host gives one.
    bpm: AtomicF32,
    plays_by_itself: AtomicBool,
    /// The editor's keys and buttons can start a sound at any moment.
    is_editor_open: Arc<AtomicBool>,
    seconds: AtomicF32,
}

pub(super) struct Instance<P: Editable> {
    pub saved: Arc<Saved<P>>,
    pub descriptions: Descriptions<P>,
    /// A bit for each further output that the host has not activated.
    pub inactive_outputs: AtomicU32,
    frame: SharedFrame<P>,
    /// The audio thread only tries it, and fails only if the host breaks the format's rules.
    audio: Mutex<Audio<P>>,
    tail: Tail,
}

/// The numbers by which hosts know the parameters, as nice-plug gives them out.
pub(super) struct Numbers {
    pub by_index: Vec<u32>,
    indices: HashMap<u32, usize>,
}

impl Numbers {
    /// `number_at` gives the number of the parameter at a position in the host's list.
    pub fn new(specs: &[Spec], number_at: impl Fn(usize) -> u32) -> Self {
        let mut by_index = vec![0; specs.len()];
        host_order(specs)
            .into_iter()
            .enumerate()
            .for_each(|(position, index)| by_index[index] = number_at(position));
        Self { indices: by_index.iter().copied().zip(0..).collect(), by_index }
    }

    pub fn index(&self, number: u32) -> Option<usize> {
        self.indices.get(&number).copied()
    }
}

impl<P: Editable> Default for Instance<P> {
    fn default() -> Self {
        fault::install_hook();
        let (saved, (end, editor_end)) = (Arc::new(Saved::new(files::home())), editor_channel());
        let [rate, bpm, seconds] = [48_000.0, 0.0, 0.0].map(AtomicF32::new);
        Self {
            descriptions: Descriptions::new(saved.clone()),
            inactive_outputs: AtomicU32::default(),
            tail: Tail {
                rate,
                bpm,
                plays_by_itself: AtomicBool::new(false),
                is_editor_open: end.open_flag(),
                seconds,
            },
            frame: SharedFrame::new(saved.clone(), editor_end),
            audio: Mutex::new(Audio { runner: None, broken: false, end, event_queue: EventQueue::default() }),
            saved,
        }
    }
}

impl<P: Editable> Instance<P> {
    /// The wrapper keeps the worker, and drops it before whatever `call_main_thread` uses.
    pub fn start_worker(&self, call_main_thread: impl Fn() + Send + 'static) -> Worker {
        Worker::start(self.saved.clone(), call_main_thread)
    }

    pub fn window(&self) -> Window<P> {
        Window::new(self.saved.clone(), self.frame.clone())
    }

    /// Answer a call of the host's. A panic gives `None`.
    pub fn guard<T>(&self, answer: impl FnOnce() -> T) -> Option<T> {
        self.saved.store.guard(Work::HostCall, answer)
    }

    /// Load a preset that the user has chosen in the host, as the editor's browser does. The error is a sentence, which
    /// the editor shows too.
    pub fn load_preset(&self, entry: &Entry) -> Result<(), String> {
        let loaded = self.guard(|| Ok(self.saved.apply(entry.open().map_err(|error| error.to_string())?)?));
        loaded.unwrap_or_else(|| Err(String::from("its data is damaged"))).map_err(|cause| {
            let sentence = format!("“{}” was not loaded: {cause}. The sound is unchanged.", entry.name);
            self.saved.store.report_error(&sentence);
            sentence
        })
    }

    pub fn rate(&self) -> f32 {
        self.tail.rate.load(Relaxed)
    }

    pub fn set_rate(&self, rate: f32) {
        self.tail.rate.store(rate, Relaxed);
    }

    /// Tells whether it worked.
    pub fn activate(&self, rate: f32, further_outputs: usize) -> bool {
        self.deactivate();
        self.set_rate(rate);
        self.saved.ready_programs();
        let saved = &self.saved;
        let build =
            || saved.store.guard(Work::Audio, || Box::new(Runner::new(saved.clone(), rate, further_outputs)));
        let runner = std::thread::scope(|scope| {
            let builder = std::thread::Builder::new().stack_size(BUILDING_STACK_BYTES);
            builder.spawn_scoped(scope, build).ok()?.join().ok()?
        });
        let mut audio = self.lock();
        (audio.runner, audio.broken) = (runner, false);
        audio.runner.is_some()
    }

    pub fn deactivate(&self) {
        let runner = {
            let mut audio = self.lock();
            audio.end.show_silence();
            audio.runner.take()
        };
        self.saved.store.request_repaint();
        self.guard(|| drop(runner));
        self.tail.plays_by_itself.store(false, Relaxed);
    }

    pub fn reset(&self) {
        if let Ok(mut audio) = self.audio.try_lock() {
            self.run(&mut audio, |runner, _, _| runner.reset());
        }
    }

    /// Play a block, which may have no frames. `gather` lists its events, each with its sample, in any order of time.
    pub fn process(&self, block: Block, gather: impl FnOnce(&mut dyn FnMut(u32, HostEvent))) {
        let Ok(mut audio) = self.audio.try_lock() else { return block.clear_outputs() };
        // What would go to an inactive output stays on the main one, though the host may give that bus a buffer.
        let (inactive, mut further) =
            (self.inactive_outputs.load(Relaxed), [Bus::Absent; MOST_FURTHER_OUTPUTS]);
        for (index, (active, &bus)) in further.iter_mut().zip(block.further).enumerate() {
            if inactive >> index & 1 == 1 { bus.clear() } else { *active = bus }
        }
        let block = Block { further: &further[..block.further.len()], ..block };
        let last = block.frames.saturating_sub(1) as u32;
        let mut note = |at: u32, event| {
            // In a flood, what has come so far is played early. Dropping it could leave a note hanging.
            if audio.event_queue.is_full() {
                self.play(&mut audio, Block::default());
            }
            audio.event_queue.push(at.min(last), event);
        };
        self.guard(|| gather(&mut note));
        self.play(&mut audio, block);
    }

    /// Give the host's notes that have ended. Those that `tell` refuses are given again.
    pub fn report_ended(&self, tell: impl FnMut(Note) -> bool) {
        if let Ok(mut audio) = self.audio.try_lock()
            && let Some(runner) = &mut audio.runner
        {
            runner.report_ended(tell);
        }
    }

    fn play(&self, audio: &mut Audio<P>, block: Block) {
        audio.event_queue.sort();
        if !self.run(audio, |runner, event_queue, end| runner.process(block, event_queue.events(), end)) {
            // The knobs still move, and are saved.
            audio.event_queue.events().for_each(|(_, event)| event.apply(&self.saved.params));
            block.clear_outputs();
            if audio.runner.is_none() {
                self.saved.store.outbox.call_main_thread();
            }
        }
        audio.event_queue.clear();
    }

    /// Tells whether there was a runner, and it came through.
    fn run(
        &self,
        audio: &mut Audio<P>,
        work: impl FnOnce(&mut Runner<P>, &EventQueue, &mut AudioEnd<P>),
    ) -> bool {
        let Audio { runner: Some(runner), broken: broken @ false, end, event_queue } = audio else {
            return false;
        };
        let ran = self.saved.store.guard(Work::Audio, || {
            // SAFETY: this sets the SIMD unit to flush denormal numbers, on which no code inside depends.
            unsafe { no_denormals::no_denormals(|| work(runner, event_queue, end)) };
            self.tail.bpm.store(runner.bpm().unwrap_or(0.0) as f32, Relaxed);
            runner.tail().into_iter().for_each(|seconds| self.tail.seconds.store(seconds, Relaxed));
            runner.plays_by_itself()
        });
        self.tail.plays_by_itself.store(ran == Some(true), Relaxed);
        *broken = ran.is_none();
        !*broken
    }

    /// In samples, for the present state, even if no block has been played with it. Never waits.
    pub fn tail(&self) -> u32 {
        let bpm = Some(self.tail.bpm.load(Relaxed).into()).filter(|&bpm| bpm > 0.0);
        if let Some(Some(seconds)) = self.guard(|| Some(self.saved.tail(&*self.saved.store.try_data()?, bpm)))
        {
            self.tail.seconds.store(seconds, Relaxed);
        }
        self.known_tail()
    }

    /// As the last block or the last call of [`tail`](Self::tail) left it.
    pub fn known_tail(&self) -> u32 {
        let samples = self.tail.seconds.load(Relaxed) * self.tail.rate.load(Relaxed);
        match self.tail.plays_by_itself.load(Relaxed)
            || self.tail.is_editor_open.load(Relaxed)
            || samples.is_infinite()
        {
            true => ENDLESS,
            // CLAP takes anything from `i32::MAX` for endless.
            false => (samples.ceil() as u32).min(i32::MAX as u32 - 1),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Audio<P>> {
        fault::lock(&self.audio)
    }
}
