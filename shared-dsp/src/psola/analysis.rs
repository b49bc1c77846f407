//! PSOLA analysis of one voice: tracks its pitch, places its pitch marks, and chooses the source of each grain.
//!
//! Only voiced sound gets marks (Schnell et al., section 2; see `synthesis.rs`). `pitch/tracker.rs`,
//! `noise_floor_gate.rs`, `epochs.rs` and `hold.rs` have the parts and their sources. The rules for when a voice has
//! stopped, and for passing unvoiced sound ("breath"), are our own.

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

/// The time between pitch estimates. Several fit within the synthesis lag.
const HOP_SECONDS: f32 = 0.0027;
/// The tracker's window, which is shorter than the synthesis lag.
const WINDOW_SECONDS: f32 = 0.012;
/// The high-pass never falls below this, so DC never gets in.
const LOWEST_CUT_HZ: f32 = 15.0;
/// A consonant can interrupt a held note for this long.
const CONSONANT_SECONDS: f32 = 0.25;
/// A note that has lasted this long counts as sung instead of spoken, and is held without a gap.
const SUNG_SECONDS: f32 = 0.28;

/// A voice this clear is tracked only half as often, because the marks follow each period by themselves.
const CLEAR_CLARITY: f32 = 0.93;
/// The time constant with which the high-pass follows the pitch. A quickly moving corner would bend the fundamental.
const CUT_GLIDE_SECONDS: f32 = 0.3;
/// A note that has faded to this fraction of the held sound's level is ending, even though it still has a pitch.
const FADED_RMS_FRACTION: f32 = 0.3;
/// When the best part of a note is held, it takes over already at this fraction, so that the level barely dips.
const FADING_RMS_FRACTION: f32 = 0.65;
/// Input below −90 dBFS counts as silence.
const NO_SOUND_RMS: f32 = 3e-5;
/// Unvoiced sound below this fraction of the held sound's level is a pause, not a consonant.
const QUIET_RMS_FRACTION: f32 = 0.1;
/// Speech may pause between syllables for this fraction of [`CONSONANT_SECONDS`] before the held sound takes over.
const SPOKEN_PAUSE_FRACTION: f32 = 0.3;
/// The factor by which roughness decays per period, once the periods no longer alternate.
const ROUGHNESS_KEPT: f32 = 0.8;
/// A mark is needed this many periods before synthesis reaches it, because a grain blends two periods and opens one
/// period early.
const MARK_AHEAD_PERIODS: f32 = 2.2;
/// Breath and grains crossfade over this time, so that neither starts with a click.
const FADE_SECONDS: f32 = 0.005;
/// The breath path looks this far ahead for voicing, so that its fade is centred on the voicing boundary.
const BREATH_AHEAD_SECONDS: f32 = 0.002;
/// Levelling raises breath by at most this gain. Otherwise a quiet singer's background noise would come up with it.
const MAX_BREATH_GAIN: f32 = 2.0;
/// Below this gain (−120 dB), breath has faded out and is no longer computed.
const SILENT_GAIN: f32 = 1e-6;
/// Grains below this fraction of the levelled RMS get no further gain, so that silence is not amplified.
const MIN_LEVELLED_FRACTION: f32 = 0.003;
/// Held grains are brought to one level so that they do not pulse, but a quiet one is raised by at most this gain.
const MAX_HELD_GAIN: f32 = 4.0;

/// A [`GrainPosition`], with the buffer that it refers to and the gain at which to play it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GrainSource {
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
    /// The length of the present or last note, and the time since it ended.
    note_seconds: f32,
    unvoiced_seconds: f32,
    carry: bool,
    holding: bool,
    frozen: bool,
    /// The unvoiced parts of the input, delayed by the synthesis lag.
    breath: Block,
    breath_gain: f32,
    ticks_per_hop: u32,
    ticks: u32,
    lag: f64,
    /// The unfiltered input, which the tracker reads `extra_lag` samples late.
    unfiltered: InputBuffer,
    extra_lag: usize,
    has_prompt_marks: bool,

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
            ticks_per_hop: (HOP_SECONDS * rate / CONTROL_PERIOD as f32).round().max(1.0) as u32,
            ticks: 0,
            lag: f64::from((LAG_SECONDS * rate).round()),
            unfiltered: InputBuffer::new(rate),
            extra_lag: 0,
            has_prompt_marks: false,

            rate,
            simd,
        }
    }

    /// Forgets all input, including a frozen sound.
    pub fn clear(&mut self) {
        self.frozen = false;
        self.clear_all_but_frozen();
    }

    pub fn clear_all_but_frozen(&mut self) {
        self.clear_hold();
        self.tracker.clear();
        self.buffer.clear();
        self.unfiltered.clear();
        self.noise_gate = NoiseFloorGate::new(self.rate);
        (self.high_pass, self.cut_hz) = (Butterworth::new(LOWEST_CUT_HZ, self.rate), LOWEST_CUT_HZ);
        (self.estimate, self.note_seconds, self.unvoiced_seconds, self.vibrato) = Default::default();
        (self.carry, self.breath, self.breath_gain, self.ticks) = Default::default();
    }

    pub fn set(&mut self, settings: &AnalysisSettings) {
        self.tracker.set_range(settings.range_hz.clone());
        self.settings = settings.clone();
    }

    /// How far synthesis lags behind the input, in samples. With `is_constant` that holds for low voices too, and is twice as long.
    pub fn lag_samples(rate: f32, is_constant: bool) -> usize {
        (LAG_SECONDS * rate).round() as usize * (1 + usize::from(is_constant))
    }

    /// Chooses between the two lags of [`lag_samples`](Self::lag_samples). The shorter is the default. Clear the analyser after a change.
    pub fn set_constant_lag(&mut self, is_constant: bool) {
        let [short, lag] = [false, is_constant].map(|is_constant| Self::lag_samples(self.rate, is_constant));
        (self.lag, self.extra_lag) = (lag as f64, lag - short);
    }

    /// Chooses whether each pitch mark is placed as soon as possible, which a [`LeadVoice`](super::LeadVoice) with a short lag needs.
    pub fn set_prompt_marks(&mut self, is_prompt: bool) {
        self.has_prompt_marks = is_prompt;
    }

    /// Switches the noise-floor gate, which keeps hum, fans and hiss from counting as voice or breath. It is off by
    /// default.
    pub fn set_noise_floor_gate(&mut self, ignore: bool) {
        self.uses_noise_gate = ignore;
    }

    /// Chooses whether the pitch is kept while a rough voice's periods briefly alternate. It is off by default.
    pub fn set_rough_pitch_hold(&mut self, keep: bool) {
        self.tracker.keeps_rough_pitch = keep;
    }

    /// Chooses whether the best part of a note is held instead of its end, with no gap left for consonants. It is off
    /// by default.
    pub fn set_hold_best(&mut self, keep: bool) {
        self.hold.keeps_best = keep;
    }

    /// Copies the frozen sound. Returns false if there is none.
    pub fn save(&self, copy: &mut FreezeBuffer) -> bool {
        self.frozen && self.hold.save(copy)
    }

    /// Makes this the frozen sound if freeze is on, and returns whether it is on.
    pub fn restore(&mut self, frozen: &FrozenSound) -> bool {
        if self.settings.freeze {
            self.hold.restore(frozen, self.simd);
            (self.frozen, self.holding) = (true, true);
        }
        self.settings.freeze
    }

    /// While `carry` is on, the last good grains are played wherever the voice has stopped.
    pub fn set_hold(&mut self, carry: bool) {
        self.carry = carry;
    }

    /// Drops the held sound unless it is frozen, so that a new phrase does not begin with the previous phrase's sound.
    pub fn clear_hold(&mut self) {
        if !self.frozen {
            self.hold.clear();
            self.holding = false;
        }
    }

    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    /// The sung pitch as a fractional key, or `None` while the input is unvoiced.
    #[inline]
    pub fn key(&self) -> Option<f32> {
        self.estimate.hz.map(|_| self.vibrato.key())
    }

    /// The pitch of the source of the grains, which may be the held sound.
    pub fn source_key(&self) -> Option<f32> {
        if self.holding { Some(self.hold.key(self.buffer.now())) } else { self.key() }
    }

    /// Classifies the input, for a display. It costs more than a tick does.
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

    /// Whether the grains come from the held sound.
    pub fn is_holding(&self) -> bool {
        self.holding
    }

    /// Takes input samples, up to the next control tick. Synthesisers must render a block before it is pushed.
    pub fn push(&mut self, samples: &[f32]) {
        // The tracker is delayed with the synthesis, so each of its decisions meets the same sound at either lag.
        let heard = self.unfiltered.now() as i64 - self.extra_lag as i64;
        self.unfiltered.push(samples, |x| x);
        let heard = &self.unfiltered.from(heard)[..samples.len()];
        self.tracker.push(heard);
        self.noise_gate.push(heard);
        let mut high_pass = self.high_pass;
        self.buffer.push(samples, |x| high_pass.high_pass(x));
        self.high_pass = high_pass;
    }

    /// Call before every [`CONTROL_PERIOD`] samples.
    pub fn tick(&mut self) {
        self.ticks += 1;
        let clear = self.estimate.hz.is_some() && self.estimate.clarity > CLEAR_CLARITY;
        if self.ticks >= self.ticks_per_hop << u32::from(clear) {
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
        self.estimate =
            self.noise_gate.estimate(&mut self.tracker, self.settings.gate, self.uses_noise_gate, seconds);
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

    /// Whether the voice has ended, as opposed to pausing between syllables or for a consonant.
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

    /// Whether a consonant is sounding over the held grains that fill its gap.
    fn is_on_consonant(&self) -> bool {
        self.hold.keeps_best
            && !self.frozen
            && self.unvoiced_seconds < CONSONANT_SECONDS
            && self.noise_gate.bright_rms() > QUIET_RMS_FRACTION * self.hold.rms
    }

    /// Places a mark on every period for which enough input has arrived.
    fn mark(&mut self, hz: f32) {
        let (period, now) = (self.rate / hz, self.buffer.now());
        // A short period can wait for the tracker, whose window reaches further back.
        let spare = self.lag - f64::from(MARK_AHEAD_PERIODS * period) - 2.0 * CONTROL_PERIOD as f64;
        let wait = f64::from(epochs::WAIT_PERIODS * period + 2.0).max(if self.has_prompt_marks {
            0.0
        } else {
            spare
        });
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

    /// Prepares the next block of unvoiced sound. It is delayed like the grains, but never repeated.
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

    /// The gain that levels a grain of this RMS, which is at most 50 dB.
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

    /// The length of the crossfade between breath and grains.
    pub(super) fn fade_samples(&self) -> f32 {
        FADE_SECONDS * self.rate
    }

    /// The corner of the high-pass that the input passes through.
    pub(super) fn cut_hz(&self) -> f32 {
        self.cut_hz
    }

    pub(super) fn settings(&self) -> &AnalysisSettings {
        &self.settings
    }

    pub(super) fn breath(&self) -> &Block {
        &self.breath
    }

    pub(super) fn buffer(&self, held: bool) -> &InputBuffer {
        if held { &self.hold.buffer } else { &self.buffer }
    }

    /// The source of the grain for a pulse at `time`.
    pub(super) fn source(&self, time: f64) -> Option<GrainSource> {
        if self.holding {
            let grain_at = self.hold.grain_at(time)?;
            let gain = self.levelling_gain(self.hold.rms)
                * (self.hold.rms / (grain_at.epoch.rms + 1e-9)).min(MAX_HELD_GAIN);
            return Some(GrainSource { grain_at, held: true, gain });
        }
        let grain_at = self.buffer.grain_at(time - self.lag)?;
        Some(GrainSource { grain_at, held: false, gain: self.levelling_gain(grain_at.epoch.loudness) })
    }
}
