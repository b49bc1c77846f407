//! The melody sequencer: decides when the melodies play, on which step and from which tonic.
//!
//! A phrase begins with the voice and continues to the end of the longest melody. It repeats if the voice is still
//! sounding.

use super::first_note::{FirstNoteDetector, PhraseAction};
use super::tonic::TonicDetector;
use crate::song::BEAT;
use crate::song::clock::Clock;
use crate::time::{CONTROL_PERIOD, DEFAULT_BPM, Transport};

/// A voice that ends sooner than this was a noise, and its phrase is dropped.
const SHORTEST_SECONDS: f32 = 0.08;
/// A gap shorter than this is a consonant, not the end of a note.
const GAP_SECONDS: f32 = 0.1;

/// The length of a step in ticks. The clock counts one step as one beat.
const STEP: f64 = BEAT as f64;

/// A noise counts as ended after this fraction of [`GAP_SECONDS`], so that little of its phrase is heard.
const NOISE_GAP_FRACTION: f32 = 0.3;

/// When the melody rewinds within one sound, it goes to this point in its first step, so that the note is not
/// retriggered.
const REWOUND_STEPS: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub steps_a_beat: f64,
    /// The tempo to use when the host gives none.
    pub bpm: f64,
    /// Whether steps are counted from the host's first beat while the host is playing, instead of from the voice's
    /// onset.
    pub on_grid: bool,
}

impl Default for Timing {
    fn default() -> Self {
        Self { steps_a_beat: 2.0, bpm: DEFAULT_BPM, on_grid: false }
    }
}

pub struct Phrase {
    clock: Clock,
    timing: Timing,
    host_bpm: Option<f64>,
    /// Whether the clock follows the host's position.
    locked: bool,
    /// The step that is playing, and the note from which the tonic comes.
    playing: Option<(i64, TonicDetector)>,
    /// A note that began during the phrase. It becomes the tonic when the melody repeats.
    next: Option<TonicDetector>,
    /// Present if the tonic is to be taken from the first settled note.
    first_note: Option<FirstNoteDetector>,
    voiced_seconds: f32,
    gap_seconds: f32,
    rate: f64,
}

impl Phrase {
    pub fn new(rate: f32) -> Self {
        let timing = Timing::default();
        let (clock, host_bpm, locked, playing, next, voiced_seconds, gap_seconds) = Default::default();
        let mut phrase = Self {
            clock,
            timing,
            host_bpm,
            locked,
            playing,
            next,
            first_note: None,
            voiced_seconds,
            gap_seconds,
            rate: rate.into(),
        };
        phrase.set(timing);
        phrase
    }

    pub fn set(&mut self, timing: Timing) {
        if self.locked && timing.steps_a_beat != self.timing.steps_a_beat {
            self.clock.set_position(self.clock.position() * timing.steps_a_beat / self.timing.steps_a_beat);
        }
        self.timing = timing;
        self.clock.set_tempo(self.host_bpm.unwrap_or(timing.bpm) * timing.steps_a_beat, self.rate);
    }

    /// Chooses whether the tonic comes from the first held note instead of the first sound. It is off by default.
    pub fn wait_for_note(&mut self, wait: bool) {
        if wait != self.first_note.is_some() {
            self.first_note = wait.then(FirstNoteDetector::default);
            self.first_note.iter_mut().for_each(FirstNoteDetector::end);
        }
    }

    /// Begins a phrase on this tonic, without waiting for a voice.
    pub fn start(&mut self, tonic: f32) {
        self.begin(tonic);
        (self.voiced_seconds, self.gap_seconds) = (SHORTEST_SECONDS, f32::MAX);
        self.first_note.iter_mut().for_each(FirstNoteDetector::end);
    }

    fn begin(&mut self, key: f32) {
        self.rewind(0.0);
        (self.playing, self.voiced_seconds) = (Some((self.reached(), TonicDetector::new(key))), 0.0);
    }

    /// Rewinds to `steps` if the melody is past that point. While it follows the host's position, the melody does not
    /// rewind.
    fn rewind(&mut self, steps: f64) {
        if !self.locked && (steps == 0.0 || self.clock.position() > steps * STEP) {
            self.clock.set_position(steps * STEP);
            self.playing.iter_mut().for_each(|(step, _)| *step = 0);
        }
    }

    /// Call at the start of each of the host's blocks.
    pub fn set_transport(&mut self, transport: Transport) {
        self.host_bpm = transport.bpm;
        self.set(self.timing);
        let beat = transport.beat.filter(|_| transport.playing && self.timing.on_grid);
        if let Some(position) = beat.map(|beat| beat.clamp(-1e9, 1e9) * self.timing.steps_a_beat * STEP) {
            // Hosts round their positions. Following such small errors would make the output depend on the block size.
            if !self.locked || (position - self.clock.position()).abs() > 0.5 * self.clock.ticks_per_sample {
                self.clock.set_position(position);
            }
        }
        self.locked = beat.is_some();
    }

    pub fn host_bpm(&self) -> Option<f64> {
        self.host_bpm
    }

    /// Call this on each control tick with the sung key, or `None` if there is no voice. Returns true if a phrase has
    /// begun.
    pub fn push_pitch(&mut self, key: Option<f32>) -> bool {
        let seconds = (CONTROL_PERIOD as f64 / self.rate) as f32;
        let Some(key) = key else {
            self.gap_seconds += seconds;
            let was_noise =
                self.voiced_seconds < SHORTEST_SECONDS && self.gap_seconds > NOISE_GAP_FRACTION * GAP_SECONDS;
            if self
                .first_note
                .as_mut()
                .is_some_and(|first_note| first_note.pause(seconds) == PhraseAction::Drop)
                || was_noise
            {
                self.stop();
            }
            return false;
        };
        let begins = self.playing.is_none();
        if begins {
            self.begin(key);
            self.first_note.iter_mut().for_each(FirstNoteDetector::begin);
        } else if self.gap_seconds > GAP_SECONDS && self.first_note.is_none() {
            self.next = Some(TonicDetector::new(key));
        }
        (self.voiced_seconds, self.gap_seconds) = (self.voiced_seconds + seconds, 0.0);
        if let (Some(first_note), Some((_, tonic))) = (&mut self.first_note, &mut self.playing) {
            let action = first_note.push_pitch(key, seconds, GAP_SECONDS, tonic);
            if action != PhraseAction::GoOn {
                self.rewind(if action == PhraseAction::Restart { 0.0 } else { REWOUND_STEPS });
            }
            return begins || action == PhraseAction::Restart;
        }
        if let Some(tonic) = self.next.as_mut().or(self.playing.as_mut().map(|(_, tonic)| tonic)) {
            tonic.push_pitch(key, seconds);
        }
        begins
    }

    pub fn stop(&mut self) {
        (self.playing, self.next) = (None, None);
    }

    /// Moves to the step that the clock has reached. `length` is that of the longest melody, and `lasting` makes the
    /// phrase repeat without a voice.
    pub fn update(&mut self, length: usize, lasting: bool) {
        let now = self.reached();
        let Some((step, tonic)) = &mut self.playing else { return };
        let round = |step: i64| step.div_euclid(length.max(1) as i64);
        if round(std::mem::replace(step, now)) != round(now) {
            let is_sounding = self.gap_seconds <= GAP_SECONDS;
            let later =
                self.first_note.as_mut().and_then(|first_note| first_note.take_later_note(is_sounding));
            if let Some(next) = self.next.take().or(later.map(TonicDetector::new)) {
                *tonic = next;
            }
            if self.gap_seconds > GAP_SECONDS && !lasting {
                self.stop();
            }
        }
    }

    /// Whether [`update`](Self::update) would leave the step as it is.
    pub fn is_current(&self) -> bool {
        self.step().is_none_or(|step| step == self.reached())
    }

    fn reached(&self) -> i64 {
        self.clock.reached().div_euclid(BEAT.into())
    }

    /// The step that is playing, counted over all repeats.
    pub fn step(&self) -> Option<i64> {
        self.playing.as_ref().map(|(step, _)| *step)
    }

    /// The key that was sung at the start of the phrase.
    pub fn tonic(&self) -> Option<i32> {
        self.playing.as_ref().map(|(_, tonic)| tonic.key)
    }

    /// The tonic as a fractional key.
    pub fn tonic_pitch(&self) -> Option<f32> {
        self.playing.as_ref().map(|(_, tonic)| tonic.pitch)
    }

    /// The number of samples since `step` began.
    pub fn samples_since(&self, step: i64) -> f64 {
        (self.clock.position() - step as f64 * STEP) / self.clock.ticks_per_sample
    }

    pub fn samples_per_step(&self) -> f64 {
        STEP / self.clock.ticks_per_sample
    }

    /// The number of samples until [`update`](Self::update) has a new step, which is at least 1.
    pub fn samples_left(&self) -> usize {
        self.step().map_or(usize::MAX, |step| self.clock.until((step + 1) as f64 * STEP).max(1))
    }

    pub fn advance(&mut self, samples: usize) {
        self.clock.advance(samples);
    }
}
