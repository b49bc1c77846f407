//! Records recent input and pitches for the editor. It does not affect the sound.

use shared_dsp::correction::KeyFinder;
use shared_dsp::psola::{InputClass, PsolaAnalyser};
use shared_dsp::simd::LANES;
use shared_dsp::time::CONTROL_PERIOD;

use super::view::{TRACE_HZ, TRACE_LINES, Trace, View};

/// The editor's hints appear after this long without audio, and without notes.
const AUDIO_HINT_SECONDS: f32 = 8.0;
const NOTES_HINT_SECONDS: f32 = 30.0;
/// Input within 0.1 dB of full scale has clipped, and that is shown for this long.
const CLIPPING_PEAK: f32 = 0.99;
const CLIPPING_SECONDS: f32 = 1.5;
/// An input status other than a sung note must last this long before it is shown, so that the text can be read.
const SHOWN_SECONDS: f32 = 0.2;

/// The seconds for which each indication remains shown.
#[derive(Default)]
struct Timers {
    audio: f32,
    notes: f32,
    clipping: f32,
    heard: f32,
}

#[derive(Default)]
pub struct Monitor {
    trace: Trace,
    finder: KeyFinder,
    heard: InputClass,
    timers: Timers,
    /// The control ticks since the last trace point.
    ticks: u32,
    ticks_per_update: u32,
}

impl Monitor {
    pub fn new(rate: f32) -> Self {
        Self {
            ticks_per_update: ((rate / TRACE_HZ) as u32 / CONTROL_PERIOD as u32).max(1),
            ..Self::default()
        }
    }

    /// Resets everything but the key detection, since hosts reset the plugin whenever they stop.
    pub fn reset(&mut self) {
        (self.trace, self.heard, self.timers, self.ticks) = Default::default();
    }

    pub fn forget_key(&mut self) {
        self.finder = KeyFinder::default();
    }

    pub fn note(&mut self) {
        self.timers.notes = NOTES_HINT_SECONDS;
    }

    pub fn input(&mut self, peak: f32) {
        if peak > CLIPPING_PEAK {
            self.timers.clipping = CLIPPING_SECONDS;
        }
    }

    /// Counts a control tick. Returns whether an [`update`](Self::update) is due.
    pub fn tick(&mut self) -> bool {
        self.ticks = (self.ticks + 1) % self.ticks_per_update;
        self.ticks == 0
    }

    pub fn update(&mut self, listener: &PsolaAnalyser, gate: f32, played: [Option<f32>; LANES]) {
        let Timers { audio, notes, clipping, heard } = &mut self.timers;
        [audio, notes, clipping, heard].into_iter().for_each(|left| *left -= 1.0 / TRACE_HZ);
        if listener.rms() > gate {
            self.timers.audio = AUDIO_HINT_SECONDS;
        }
        let heard = listener.input_class();
        if heard == self.heard || heard == InputClass::Voice || self.timers.heard < 0.0 {
            (self.heard, self.timers.heard) = (heard, SHOWN_SECONDS);
        }
        listener.key().into_iter().for_each(|key| self.finder.push_pitch(key, 1.0 / TRACE_HZ));
        let mut keys = [listener.key(); TRACE_LINES];
        keys[1..].copy_from_slice(&played);
        self.trace.push(keys);
    }

    /// A view with only the monitor's own fields filled in.
    pub fn view(&self, keys_are_held: bool) -> View {
        View {
            trace: self.trace.clone(),
            heard: self.heard,
            is_clipping: self.timers.clipping > 0.0,
            suggested_key: self.finder.suggestion(),
            has_audio: self.timers.audio > 0.0,
            has_notes: self.timers.notes > 0.0 || keys_are_held,
            ..View::default()
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn at_a_rate_too_low_for_the_trace_every_tick_is_an_update() {
        assert!(super::Monitor::new(1000.0).tick());
    }
}
