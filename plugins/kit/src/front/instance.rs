//! One running plugin, as both formats' fronts see it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use nice_plug::prelude::AtomicF32;
use shared_dsp::event::Note;

use crate::editor::Editable;
use crate::editor::{SharedFrame, Window};
use crate::fault::{self, Work};
use crate::link::{AudioEnd, link};
use crate::shell::{Agenda, Block, Cue, Runner, Worker};
use crate::state::{Saved, files};

/// What both formats take for a tail that never ends.
const ENDLESS: u32 = u32::MAX;

struct Audio<P: Editable> {
    /// There while the plugin is active.
    runner: Option<Box<Runner<P>>>,
    /// After a panic the runner is not run again. It is freed off the audio thread, at deactivation.
    broken: bool,
    end: AudioEnd<P>,
    agenda: Agenda,
}

/// What the tail depends on beside the state, and its last known length.
struct Tail {
    rate: AtomicF32,
    /// Zero until the host gives one.
    bpm: AtomicF32,
    plays_by_itself: AtomicBool,
    seconds: AtomicF32,
}

pub(super) struct Instance<P: Editable> {
    pub saved: Arc<Saved<P>>,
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

impl FromIterator<u32> for Numbers {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        let by_index: Vec<u32> = numbers.into_iter().collect();
        Self { indices: by_index.iter().copied().zip(0..).collect(), by_index }
    }
}

impl Numbers {
    pub fn index(&self, number: u32) -> Option<usize> {
        self.indices.get(&number).copied()
    }
}

impl<P: Editable> Default for Instance<P> {
    fn default() -> Self {
        fault::install_hook();
        let (saved, (end, editor_end)) = (Arc::new(Saved::new(files::home())), link());
        let [rate, bpm, seconds] = [48_000.0, 0.0, 0.0].map(AtomicF32::new);
        Self {
            frame: SharedFrame::new(saved.clone(), editor_end, files::home()),
            audio: Mutex::new(Audio { runner: None, broken: false, end, agenda: Agenda::default() }),
            tail: Tail { rate, bpm, plays_by_itself: AtomicBool::new(false), seconds },
            saved,
        }
    }
}

impl<P: Editable> Instance<P> {
    /// The front keeps the worker, and drops it before whatever `call_main_thread` uses.
    pub fn start_worker(&self, call_main_thread: impl Fn() + Send + 'static) -> Worker {
        Worker::start(self.saved.clone(), files::home(), call_main_thread)
    }

    pub fn window(&self) -> Window<P> {
        Window::new(self.saved.clone(), self.frame.clone())
    }

    /// Answer a call of the host's. A panic gives `None`.
    pub fn guard<T>(&self, answer: impl FnOnce() -> T) -> Option<T> {
        self.saved.store.guard(Work::HostCall, answer)
    }

    pub fn set_rate(&self, rate: f32) {
        self.tail.rate.store(rate, Relaxed);
    }

    /// Tells whether it worked.
    pub fn activate(&self, rate: f32, further_outputs: usize) -> bool {
        self.deactivate();
        self.set_rate(rate);
        self.saved.ready_programs();
        let runner = self
            .saved
            .store
            .guard(Work::Audio, || Box::new(Runner::new(self.saved.clone(), rate, further_outputs)));
        let mut audio = self.lock();
        (audio.runner, audio.broken) = (runner, false);
        audio.runner.is_some()
    }

    pub fn deactivate(&self) {
        let runner = self.lock().runner.take();
        self.guard(|| drop(runner));
        self.tail.plays_by_itself.store(false, Relaxed);
    }

    pub fn reset(&self) {
        if let Ok(mut audio) = self.audio.try_lock() {
            self.run(&mut audio, |runner, _, _| runner.reset());
        }
    }

    /// Play a block, which may have no frames. `gather` lists its cues, each with its sample, in any order of time.
    pub fn process(&self, block: Block, gather: impl FnOnce(&mut dyn FnMut(u32, Cue))) {
        let Ok(mut audio) = self.audio.try_lock() else { return block.clear_outputs() };
        let last = block.frames.saturating_sub(1) as u32;
        let mut note = |at: u32, cue| {
            // In a flood, what has come so far is played early. Dropping it could leave a note hanging.
            if audio.agenda.is_full() {
                self.play(&mut audio, Block::default());
            }
            audio.agenda.push(at.min(last), cue);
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
        audio.agenda.sort();
        if !self.run(audio, |runner, agenda, end| runner.process(block, agenda.cues(), end)) {
            // The knobs still move, and are saved.
            audio.agenda.cues().for_each(|(_, cue)| cue.apply(&self.saved.params));
            block.clear_outputs();
        }
        audio.agenda.clear();
    }

    /// Tells whether there was a runner, and it came through.
    fn run(
        &self,
        audio: &mut Audio<P>,
        work: impl FnOnce(&mut Runner<P>, &Agenda, &mut AudioEnd<P>),
    ) -> bool {
        let Audio { runner: Some(runner), broken: broken @ false, end, agenda } = audio else { return false };
        let ran = self.saved.store.guard(Work::Audio, || {
            // SAFETY: this sets the SIMD unit to flush denormal numbers, on which no code inside depends.
            unsafe { no_denormals::no_denormals(|| work(runner, agenda, end)) };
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
        match self.tail.plays_by_itself.load(Relaxed) || samples.is_infinite() {
            true => ENDLESS,
            // CLAP takes anything from `i32::MAX` for endless.
            false => (samples.ceil() as u32).min(i32::MAX as u32 - 1),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Audio<P>> {
        fault::lock(&self.audio)
    }
}
