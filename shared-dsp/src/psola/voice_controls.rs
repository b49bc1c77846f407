//! The control-rate state of eight voices: pitch, with its glide and random drift, and level.
//!
//! A pitch that glides, and drifts by low-passed sample-and-hold noise, is as in Cook and Scavone's STK (`SingWave` and
//! `Modulate`). The uneven hold times, the random delays and the level matching are our own.

use super::synthesis_settings::{SynthesisSettings, VoiceTarget};
use crate::math::one_pole;
use crate::random::Random;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::tuning;

/// At full humanisation a voice drifts this far in pitch and gain, and is delayed by up to this time.
const DRIFT_SEMITONES: f32 = 0.22;
const DRIFT_GAIN: f32 = 0.15;
const LATEST_SECONDS: f32 = 0.03;
/// The time over which a voice's level is averaged, to match it to the singer's.
const LEVEL_SECONDS: f32 = 0.04;

/// A new drift target is chosen after the first time plus a random fraction of the second, so that voices differ.
const DRIFT_SECONDS: [f32; 2] = [0.15, 0.35];
/// The limits of the level-matching gain, so that a voice whose grains cancel is not amplified excessively.
const MIN_LEVEL_GAIN: f32 = 0.5;
const MAX_LEVEL_GAIN: f32 = 6.0;

/// A voice stays above this frequency and below this fraction of the sample rate, which bounds the number of grains in
/// a block.
const LOWEST_SUNG_HZ: f32 = 16.0;
const HIGHEST_RATE_FRACTION: f32 = 0.2;

#[derive(Clone)]
pub(super) struct VoiceControls {
    key: Lanes,
    gain: Lanes,
    pan: Lanes,
    /// Semitones still to glide.
    glide: Lanes,
    /// A slow random walk from −1 to 1: its target and its two smoothing stages.
    drift: [Lanes; 3],
    /// The number of ticks until the next drift target.
    drift_ticks: [u32; LANES],
    randoms: [Random; LANES],
    delay: Lanes,
    /// The target power and the synthesised power, each smoothed twice.
    powers: [[Lanes; 2]; 2],
    glide_keep: f32,
    humanise: f32,
    rate: f32,
}

impl VoiceControls {
    pub fn new(rate: f32) -> Self {
        let (key, gain, pan, glide, drift, drift_ticks, delay, powers, glide_keep, humanise) =
            Default::default();
        let randoms = [Random::new(0); LANES];
        Self { key, gain, pan, glide, drift, drift_ticks, randoms, delay, powers, glide_keep, humanise, rate }
    }

    pub fn set(&mut self, settings: &SynthesisSettings) {
        self.glide_keep = 1.0 - one_pole(settings.glide_seconds / 3.0, self.rate / CONTROL_PERIOD as f32);
        self.humanise = settings.humanise;
    }

    pub fn start(&mut self, lane: usize, voice_target: VoiceTarget, from_key: f32, mut random: Random) {
        self.set_voice_target(lane, voice_target, false);
        self.glide[lane] = if self.glide_keep > 0.0 { from_key - voice_target.key } else { 0.0 };
        let drift = 0.7 * random.bipolar();
        self.drift.iter_mut().for_each(|stage| stage[lane] = drift);
        self.powers.iter_mut().flatten().for_each(|power| power[lane] = 0.0);
        (self.delay[lane], self.drift_ticks[lane], self.randoms[lane]) = (random.unit(), 0, random);
    }

    pub fn set_voice_target(&mut self, lane: usize, voice_target: VoiceTarget, glide: bool) {
        self.glide[lane] += if glide { self.key[lane] - voice_target.key } else { 0.0 };
        (self.key[lane], self.gain[lane], self.pan[lane]) =
            (voice_target.key, voice_target.gain, voice_target.pan.clamp(-1.0, 1.0));
    }

    pub fn key(&self, lane: usize) -> f32 {
        self.key[lane] + self.glide[lane]
    }

    /// In samples.
    pub fn delay(&self, lane: usize) -> f32 {
        self.humanise * self.delay[lane] * LATEST_SECONDS * self.rate
    }

    #[inline(always)]
    pub fn hz<S: Simd>(&self, simd: S) -> f32x8<S> {
        let drift = load(simd, &self.drift[2]) * (DRIFT_SEMITONES * self.humanise);
        tuning::hz(load(simd, &self.key) + load(simd, &self.glide) + drift)
            .max(LOWEST_SUNG_HZ)
            .min(HIGHEST_RATE_FRACTION * self.rate)
    }

    /// Left and right.
    #[inline(always)]
    pub fn gains<S: Simd>(&self, simd: S) -> [f32x8<S>; 2] {
        let gain = load(simd, &self.gain) * (load(simd, &self.drift[1]) * (DRIFT_GAIN * self.humanise) + 1.0);
        let pan = load(simd, &self.pan);
        [gain * (-pan + 1.0).sqrt(), gain * (pan + 1.0).sqrt()]
    }

    /// Advances the glides and the drift by one control tick.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S) {
        self.glide = (load(simd, &self.glide) * self.glide_keep).to_array();
        if self.humanise == 0.0 {
            return;
        }
        let tick_rate = self.rate / CONTROL_PERIOD as f32;
        for (lane, (ticks, random)) in self.drift_ticks.iter_mut().zip(&mut self.randoms).enumerate() {
            if *ticks == 0 {
                (self.drift[0][lane], *ticks) = (
                    random.bipolar(),
                    ((DRIFT_SECONDS[0] + DRIFT_SECONDS[1] * random.unit()) * tick_rate) as u32,
                );
            }
            *ticks -= 1;
        }
        for stage in 1..3 {
            let (goal, now) = (load(simd, &self.drift[stage - 1]), load(simd, &self.drift[stage]));
            self.drift[stage] = (now + (goal - now) * (10.0 / tick_rate)).to_array();
        }
    }

    /// The gain that makes each voice as loud as the singer. The loss from windowing depends on the interval and the
    /// vowel, so it is measured: `sung` is the synthesised power over the last tick.
    #[inline(always)]
    pub fn level<S: Simd>(&mut self, wanted: f32x8<S>, sung: f32x8<S>) -> f32x8<S> {
        let simd = wanted.simd;
        let speed = wanted
            .simd_gt(0.0)
            .select(splat(simd, CONTROL_PERIOD as f32 / (LEVEL_SECONDS * self.rate)), splat(simd, 0.0));
        let mut smoothed = [wanted, sung];
        for (stages, power) in self.powers.iter_mut().zip(&mut smoothed) {
            for (stage, speed_factor) in stages.iter_mut().zip([1.0, 3.3]) {
                *power = load(simd, stage) + (*power - load(simd, stage)) * speed * speed_factor;
                *stage = power.to_array();
            }
        }
        // Until a few periods have been measured, this term holds the gain near 1.
        let doubt = (wanted - smoothed[0]).max(wanted * 0.1) * 0.1 + 1e-20;
        ((smoothed[0] + doubt) / (smoothed[1] + doubt)).sqrt().max(MIN_LEVEL_GAIN).min(MAX_LEVEL_GAIN)
    }
}
