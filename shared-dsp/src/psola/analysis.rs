//! Listens to one voice: tracks its pitch, marks its periods and decides what the choir sings from.
//!
//! This is the analysis half of PSOLA, in which only voiced sound gets marks (Schnell et al., section 2; see
//! `synthesis.rs`). `pitch/tracker.rs`, `noise_floor_gate.rs`, `epochs.rs` and `hold.rs` have the parts and their sources.
//! The rules for when a voice has stopped, and for its breath, are our own.

use super::analysis_settings::{AnalysisSettings, InputClass};
use super::frozen::{FreezeBuffer, FrozenSound};
use super::hold::GrainHold;
use super::input_buffer::{Epoch, GrainPosition, InputBuffer};
use super::noise_floor_gate::NoiseFloorGate;
use super::sinc::Block;
use super::vibrato::VibratoSeparator;
use super::{HIGHEST_HZ, LAG_SECONDS, LEVELLED_RMS, LOWEST_HZ, epochs};
use crate::butterworth::Butterworth;
use crate::dispatch;
use crate::math::hz_to_key;
use crate::pitch::{Estimate, Tracker};
use crate::simd::Level;
use crate::time::CONTROL_PERIOD;

/// Between two estimates of pitch: several fit in the choir's lag.
const HOP_SECONDS: f32 = 0.0027;
/// The tracker's window, which is shorter than the choir's lag.
const WINDOW_SECONDS: f32 = 0.012;
/// The high-pass never falls below this, so DC never gets in.
const LOWEST_CUT_HZ: f32 = 15.0;
/// A consonant is let through a carried note for this long.
const CONSONANT_SECONDS: f32 = 0.25;
/// A note that has lasted this long is sung, not spoken, and is carried on with no gap.
const SUNG_SECONDS: f32 = 0.28;

/// A voice this clear needs watching only half as often, since the marks follow each period by themselves.
const CLEAR_CLARITY: f32 = 0.93;
/// The high-pass follows the pitch this slowly. A corner that moved quickly would bend the fundamental.
const CUT_GLIDE_SECONDS: f32 = 0.3;
/// A note that has faded to this share of the kept grains' level is ending, though it still has a pitch.
const FADED_RMS_FRACTION: f32 = 0.3;
/// Where the best part of a note is kept, it takes over at this share already, so that the level hardly moves.
const FADING_RMS_FRACTION: f32 = 0.65;
/// −90 dBFS is no sound at all.
const NO_SOUND_RMS: f32 = 3e-5;
/// Sound with no pitch under this share of their level is a pause, not a consonant.
const QUIET_RMS_FRACTION: f32 = 0.1;
/// Speech may pause between syllables for this share of [`CONSONANT_SECONDS`] before it is carried on.
const SPOKEN_PAUSE_FRACTION: f32 = 0.3;
/// The share of a period's roughness that the next has, once they no longer alternate.
const ROUGHNESS_KEPT: f32 = 0.8;
/// A mark is due this many periods before the choir reaches it: a grain blends two, and opens a period early.
const MARK_AHEAD_PERIODS: f32 = 2.2;
/// Breath and grains fade into each other over this long, so that neither starts with a click.
const FADE_SECONDS: f32 = 0.005;
/// Breath looks this far ahead for a voice, so that its fade lies about the voice's edge.
const BREATH_AHEAD_SECONDS: f32 = 0.002;
/// Evening lifts breath by no more than this, or a quiet singer's room noise would come up with it.
const MAX_BREATH_GAIN: f32 = 2.0;
/// −120 dB: breath has faded out, and costs nothing more.
const SILENT_GAIN: f32 = 1e-6;
/// Grains under this share of the even level get no more gain, so that silence is not blown up.
const MIN_LEVELLED_FRACTION: f32 = 0.003;
/// Kept grains are brought to one level so that they do not pulse, but a faint one by no more than this.
const MAX_HELD_GAIN: f32 = 4.0;

/// A [`GrainPosition`] with the tape that it is from and the level at which to sing it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Source {
    pub grain_at: GrainPosition,
    pub held: bool,
    pub gain: f32,
}

pub struct PsolaAnalyser {
    settings: AnalysisSettings,
    tracker: Tracker,
    estimate: Estimate,
    high_pass: Butterworth,
    cut_hz: f32,
    buffer: InputBuffer,
    hold: GrainHold,
    noise_gate: NoiseFloorGate,
    uses_noise_gate: bool,
    runs: u32,
    vibrato: VibratoSeparator,
    /// How long the present or last note has lasted, and the gap since.
    note_seconds: f32,
    unvoiced_seconds: f32,
    carry: bool,
    holding: bool,
    frozen: bool,
    /// The input as it was a lag ago, where it had no pitch.
    breath: Block,
    breath_gain: f32,
    ticks_a_hop: u32,
    ticks: u32,
    lag: f64,
    rate: f32,
    simd: Level,
}

impl PsolaAnalyser {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            settings: AnalysisSettings::default(),
            tracker: Tracker::new(rate, simd, LOWEST_HZ..=HIGHEST_HZ, WINDOW_SECONDS),
            estimate: Estimate::default(),
            high_pass: Butterworth::new(LOWEST_CUT_HZ, rate),
            cut_hz: LOWEST_CUT_HZ,
            buffer: InputBuffer::new(rate),
            hold: GrainHold::new(rate),
            noise_gate: NoiseFloorGate::new(rate),
            uses_noise_gate: false,
            runs: 0,
            vibrato: VibratoSeparator::default(),
            note_seconds: 0.0,
            unvoiced_seconds: 0.0,
            carry: false,
            holding: false,
            frozen: false,
            breath: [0.0; CONTROL_PERIOD],
            breath_gain: 0.0,
            ticks_a_hop: (HOP_SECONDS * rate / CONTROL_PERIOD as f32).round().max(1.0) as u32,
            ticks: 0,
            lag: f64::from((LAG_SECONDS * rate).round()),
            rate,
            simd,
        }
    }

    /// Forgets all that it has heard.
    pub fn clear(&mut self) {
        self.frozen = false;
        self.clear_all_but_frozen();
    }

    pub fn clear_all_but_frozen(&mut self) {
        self.clear_hold();
        self.tracker.clear();
        self.buffer.clear();
        self.noise_gate = NoiseFloorGate::new(self.rate);
        (self.high_pass, self.cut_hz) = (Butterworth::new(LOWEST_CUT_HZ, self.rate), LOWEST_CUT_HZ);
        (self.estimate, self.note_seconds, self.unvoiced_seconds, self.vibrato) = Default::default();
        (self.carry, self.breath, self.breath_gain, self.ticks) = Default::default();
    }

    pub fn set(&mut self, settings: &AnalysisSettings) {
        self.tracker.set_range(settings.range_hz.clone());
        self.settings = settings.clone();
    }

    /// Takes hum, fans and hiss for neither a voice nor its breath. Off at first.
    pub fn set_noise_floor_gate(&mut self, ignore: bool) {
        self.uses_noise_gate = ignore;
    }

    /// Keeps the pitch of a voice whose periods alternate for a moment. Off at first.
    pub fn set_rough_pitch_hold(&mut self, hear: bool) {
        self.tracker.keeps_rough_pitch = hear;
    }

    /// Carries on with the best part of a note and not its end, and leaves no gap for a consonant. Off at first.
    pub fn set_hold_best(&mut self, keep: bool) {
        self.hold.keeps_best = keep;
    }

    /// Copies the frozen sound, and tells whether there is one.
    pub fn save(&self, copy: &mut FreezeBuffer) -> bool {
        self.frozen && self.hold.save(copy)
    }

    /// Makes this the frozen sound, if freeze is set. Tells whether it is.
    pub fn restore(&mut self, frozen: &FrozenSound) -> bool {
        if self.settings.freeze {
            self.hold.restore(frozen, self.simd);
            (self.frozen, self.holding) = (true, true);
        }
        self.settings.freeze
    }

    /// While `carry` is on, the last good grains stand in wherever the voice has stopped.
    pub fn set_hold(&mut self, carry: bool) {
        self.carry = carry;
    }

    /// Drops the kept grains, unless they are frozen, so that a new phrase does not begin in the last one's sound.
    pub fn clear_hold(&mut self) {
        if !self.frozen {
            self.hold.clear();
            self.holding = false;
        }
    }

    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    /// The sung pitch as a key with its fraction, while there is a voice.
    #[inline]
    pub fn key(&self) -> Option<f32> {
        self.estimate.hz.map(|_| self.vibrato.key())
    }

    /// The same for what the choir sings from, which may be a kept sound.
    pub fn source_key(&self) -> Option<f32> {
        if self.holding { Some(self.hold.key(self.buffer.now())) } else { self.key() }
    }

    /// For a display: it costs more than a tick does.
    pub fn input_class(&self) -> InputClass {
        match self.estimate {
            Estimate { hz: Some(_), .. } => InputClass::Voice,
            Estimate { rms, .. } if rms < NO_SOUND_RMS => InputClass::Nothing,
            _ if self.noise_gate.is_at_noise_floor()
                && self.buffer.repeats_with_mains(self.simd, self.rate) =>
            {
                InputClass::Hum
            }
            Estimate { rms, .. } if rms < self.settings.gate => InputClass::TooQuiet,
            _ if self.noise_gate.is_at_noise_floor() => InputClass::Noise,
            _ => InputClass::Breath,
        }
    }

    pub fn rms(&self) -> f32 {
        self.estimate.rms
    }

    /// Whether the choir is singing from kept grains.
    pub fn is_holding(&self) -> bool {
        self.holding
    }

    /// Takes input, up to the next tick. Choirs render a span before it is pushed.
    pub fn push(&mut self, samples: &[f32]) {
        self.tracker.push(samples);
        self.noise_gate.push(samples);
        let mut high_pass = self.high_pass;
        self.buffer.push(samples, |x| high_pass.high_pass(x));
        self.high_pass = high_pass;
    }

    /// Call before every [`CONTROL_PERIOD`] samples.
    pub fn tick(&mut self) {
        self.ticks += 1;
        let clear = self.estimate.hz.is_some() && self.estimate.clarity > CLEAR_CLARITY;
        if self.ticks >= self.ticks_a_hop << u32::from(clear) {
            let ticks = std::mem::take(&mut self.ticks);
            self.push_pitch((ticks as usize * CONTROL_PERIOD) as f32 / self.rate);
        }
        match self.estimate.hz {
            Some(hz) => self.mark(hz),
            None => self.buffer.open = false,
        }
        self.prepare_breath();
    }

    fn push_pitch(&mut self, seconds: f32) {
        self.tracker.floor = if self.uses_noise_gate { self.noise_gate.tracked_rms() } else { 0.0 };
        self.estimate = self.tracker.estimate(self.settings.gate, seconds);
        let is_voice = self.noise_gate.push_pitch(self.estimate, seconds);
        let is_interrupted = self.noise_gate.is_interrupted() && self.uses_noise_gate;
        if is_interrupted {
            self.tracker.forget();
        }
        if is_interrupted || self.uses_noise_gate && !is_voice {
            self.estimate.hz = None;
        }
        self.unvoiced_seconds += seconds;
        if let Some(hz) = self.estimate.hz {
            let continues = std::mem::take(&mut self.unvoiced_seconds) <= seconds;
            self.note_seconds = seconds + if continues { self.note_seconds } else { 0.0 };
            self.vibrato.push_pitch(hz_to_key(hz), seconds, self.note_seconds);
            let wanted = (self.settings.low_cut * hz).max(LOWEST_CUT_HZ);
            self.cut_hz = (self.cut_hz + seconds / CUT_GLIDE_SECONDS * (wanted - self.cut_hz)).min(hz);
            self.high_pass.tune(self.cut_hz, self.rate);
        }
        if self.settings.freeze && !self.frozen && self.hold.keeps_best && !self.holding {
            self.hold.accept_next();
            self.hold.update(&self.buffer, self.estimate, self.vibrato, 0.0, false);
        }
        // Freeze waits for a sound worth holding.
        let worthy = (self.hold.is_good() || self.note_seconds > SUNG_SECONDS) && !self.hold.is_empty();
        self.frozen = self.settings.freeze && (self.frozen || worthy);
        self.holding = !self.hold.is_empty() && (self.frozen || self.carry && self.has_stopped());
        self.hold.update(&self.buffer, self.estimate, self.vibrato, seconds, self.holding);
    }

    /// Whether the voice has ended, and is not merely between two syllables or on a consonant.
    fn has_stopped(&self) -> bool {
        let (sung, level) = (self.note_seconds > SUNG_SECONDS, |rms: f32| rms * self.levelling_gain(rms));
        match self.buffer.last().filter(|_| self.buffer.open) {
            Some(epoch) => {
                let share = if self.hold.keeps_best { FADING_RMS_FRACTION } else { FADED_RMS_FRACTION };
                (sung || self.holding)
                    && level(epoch.rms) < share * level(self.hold.rms)
                    && !self.hold.has_candidate()
            }
            None if sung && self.hold.keeps_best => true,
            None => {
                let quiet = self.estimate.rms < QUIET_RMS_FRACTION * self.hold.rms || self.is_only_noise();
                let timeout_share = if quiet { SPOKEN_PAUSE_FRACTION * f32::from(!sung) } else { 1.0 };
                self.holding || self.unvoiced_seconds > timeout_share * CONSONANT_SECONDS
            }
        }
    }

    fn is_only_noise(&self) -> bool {
        self.uses_noise_gate && !self.noise_gate.is_breath()
    }

    /// Whether a consonant sounds over the kept grains that have filled its gap.
    fn is_on_consonant(&self) -> bool {
        self.hold.keeps_best
            && !self.frozen
            && self.unvoiced_seconds < CONSONANT_SECONDS
            && self.noise_gate.bright_rms() > QUIET_RMS_FRACTION * self.hold.rms
    }

    /// Marks every period that has come in far enough.
    fn mark(&mut self, hz: f32) {
        let (period, now) = (self.rate / hz, self.buffer.now());
        // A short period can wait for the tracker, whose window reaches further back.
        let wait = f64::from(epochs::WAIT_PERIODS * period + 2.0)
            .max(self.lag - f64::from(MARK_AHEAD_PERIODS * period) - 2.0 * CONTROL_PERIOD as f64);
        let deviation = self.vibrato.deviation;
        dispatch!(self.simd, simd => {
            if !self.buffer.open {
                let free = self.buffer.last().map_or(0.0, |last| last.time + f64::from(period));
                let time = (now - self.lag.max(f64::from(period))).max(free);
                if time + f64::from(period) > now {
                    return;
                }
                self.runs = self.runs.wrapping_add(1);
                self.buffer.mark(Epoch { run: self.runs, ..epochs::first(simd, &self.buffer, time, period, self.rate) });
            }
            while let Some(last) = self.buffer.last().filter(|last| last.time + f64::from(period) + wait <= now) {
                let roughness = if self.estimate.is_rough { 1.0 } else { ROUGHNESS_KEPT * last.roughness };
                self.buffer.mark(Epoch { deviation, roughness, ..epochs::next(simd, &self.buffer, last, period, self.rate) });
            }
        });
    }

    /// Prepares the next block of what has no pitch. It is delayed like the grains, and never repeated.
    fn prepare_breath(&mut self) {
        let time = self.buffer.now() - self.lag;
        let unvoiced = (!self.holding || self.is_on_consonant())
            && !self.is_only_noise()
            && self.buffer.grain_at(time + f64::from(BREATH_AHEAD_SECONDS * self.rate)).is_none();
        let target = if unvoiced {
            self.settings.consonants * self.levelling_gain(self.hold.rms).min(MAX_BREATH_GAIN)
        } else {
            0.0
        };
        if target == 0.0 && self.breath_gain.abs() < SILENT_GAIN {
            (self.breath, self.breath_gain) = Default::default();
            return;
        }
        let slew = CONTROL_PERIOD as f32 / self.fade_samples();
        let step = (target - self.breath_gain).clamp(-slew, slew) / CONTROL_PERIOD as f32;
        for (index, (breath, x)) in self.breath.iter_mut().zip(self.buffer.from(time as i64)).enumerate() {
            *breath = x * (self.breath_gain + step * index as f32);
        }
        self.breath_gain += step * CONTROL_PERIOD as f32;
    }

    /// The gain that evens a grain of this RMS, which is at most 50 dB.
    fn levelling_gain(&self, rms: f32) -> f32 {
        match self.settings.evening {
            0.0 => 1.0,
            amount => (LEVELLED_RMS / rms.max(MIN_LEVELLED_FRACTION * LEVELLED_RMS)).powf(amount),
        }
    }

    /// The time of the last tick.
    pub(super) fn block_time(&self) -> f64 {
        (self.buffer.now() as u64 / CONTROL_PERIOD as u64 * CONTROL_PERIOD as u64) as f64
    }

    /// How long breath and grains take to fade into each other.
    pub(super) fn fade_samples(&self) -> f32 {
        FADE_SECONDS * self.rate
    }

    pub(super) fn breath(&self) -> &Block {
        &self.breath
    }

    pub(super) fn buffer(&self, held: bool) -> &InputBuffer {
        if held { &self.hold.buffer } else { &self.buffer }
    }

    /// What to sing on a pulse at `time`.
    pub(super) fn source(&self, time: f64) -> Option<Source> {
        if self.holding {
            let grain_at = self.hold.grain_at(time)?;
            let gain = self.levelling_gain(self.hold.rms)
                * (self.hold.rms / (grain_at.epoch.rms + 1e-9)).min(MAX_HELD_GAIN);
            return Some(Source { grain_at, held: true, gain });
        }
        let grain_at = self.buffer.grain_at(time - self.lag)?;
        Some(Source { grain_at, held: false, gain: self.levelling_gain(grain_at.epoch.loudness) })
    }
}
