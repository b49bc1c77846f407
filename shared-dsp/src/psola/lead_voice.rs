//! The singer's own voice with its pitch shifted, in stereo, and with its breath and room tone left as they are.
//!
//! `lead_grains.rs` has the method. This file adds what surrounds it: the input, the level, and the tone filters.

use super::analysis::PsolaAnalyser;
use super::input_buffer::InputBuffer;
use super::lead_grains::{LeadGrains, SHORTEST_DELAY, Shift};
use super::sinc::Block;
use super::tone::{ToneFilters, ToneSettings};
use crate::butterworth::Butterworth;
use crate::dispatch;
use crate::math::{key_to_hz, one_pole};
use crate::ramp::{Ramp, RampArray};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The voice fades in and out over this time.
const FADE_SECONDS: f32 = 0.015;
const UNVOICED_SPACING_SECONDS: f32 = 0.003;
/// A large shift changes the level, so the output's power is matched to the input's over this time, within these gains.
const LEVEL_SECONDS: f32 = 0.04;
const LEVEL_GAINS: [f32; 2] = [0.5, 6.0];
/// The gain, the formant and the correction of level and DC follow their targets with this time constant.
const SMOOTHING_SECONDS: f32 = 0.005;
/// A large shift leaves DC, which two high-passes remove at this fraction of the pitch.
const DC_CUTOFF_FRACTION: f32 = 0.15;
/// The analyser's high-pass is faded in over this first part of its range.
const LEAST_LOW_CUT: f32 = 0.04;

/// What the lead sings for one control period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeadTarget {
    /// The pitch that the analyser hears, as a fractional key, and the semitones to add to it.
    pub sung: f32,
    pub semitones: f32,
    /// At 0 each period keeps its own length relative to the others. At 1 the pitch is exactly `sung + semitones`.
    pub flatten: f32,
    /// Within ±12.
    pub formant_semitones: f32,
    pub gain: f32,
}

impl LeadTarget {
    /// The voice as it is.
    pub fn unchanged(sung: f32) -> Self {
        Self { sung, semitones: 0.0, flatten: 0.0, formant_semitones: 0.0, gain: 1.0 }
    }
}

pub struct LeadVoice {
    input: [InputBuffer; 2],
    high_passes: [Butterworth; 2],
    /// How much of the high-passes' output is used, and their corner.
    low_cut: (f32, f32),
    lag: f64,
    /// `None` while it is silent.
    grains: Option<LeadGrains>,
    target: LeadTarget,
    /// This control period's output.
    block: [Block; 2],
    /// The smoothed power of the input and of the grains.
    powers: [f32; 2],
    /// The gain, and how much of the DC is removed.
    controls: RampArray<2>,
    smoothed: [f32; 2],
    dc: [[f32; 2]; 2],
    envelope: Ramp,
    tone: ToneSettings,
    tones: ToneFilters,
    rate: f32,
    simd: Level,
}

impl LeadVoice {
    /// The shortest lag that [`set`](Self::set) accepts, in samples.
    pub const SHORTEST_LAG: usize = SHORTEST_DELAY;

    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            input: [(); 2].map(|()| InputBuffer::new(rate)),
            high_passes: Default::default(),
            low_cut: (0.0, 0.0),
            lag: PsolaAnalyser::lag_samples(rate, false) as f64,
            grains: None,
            target: LeadTarget::unchanged(60.0),
            block: [[0.0; CONTROL_PERIOD]; 2],
            powers: [0.0; 2],
            controls: RampArray::default(),
            smoothed: [0.0; 2],
            dc: Default::default(),
            envelope: Ramp::default(),
            tone: ToneSettings::default(),
            tones: ToneFilters::new(rate),
            rate,
            simd,
        }
    }

    /// Attacks and unvoiced sound lag by exactly `lag` samples, which must be no more than the analyser's lag. A shifted note stays
    /// within about half a period of that, or within one period of the present if `lag` is shorter than half a period.
    pub fn set(&mut self, lag: usize, tone: ToneSettings) {
        (self.lag, self.tone) = (lag.max(SHORTEST_DELAY) as f64, tone);
    }

    pub fn clear(&mut self) {
        self.restart_at(0.0);
    }

    fn restart_at(&mut self, time: f64) {
        self.input.iter_mut().for_each(|input| input.restart_at(time));
        self.high_passes.iter_mut().for_each(Butterworth::clear);
        (self.grains, self.envelope) = Default::default();
    }

    pub fn is_silent(&self) -> bool {
        self.grains.is_none()
    }

    /// Takes the stereo input whose downmix the analyser is given, at the same time as the analyser.
    pub fn push(&mut self, audio: [&[f32]; 2]) {
        let amount = self.low_cut.0;
        for ((input, high_pass), samples) in self.input.iter_mut().zip(&mut self.high_passes).zip(audio) {
            match amount {
                0.0 => input.push(samples, |x| x),
                _ => input.push(samples, |x| x + amount * (high_pass.high_pass(x) - x)),
            }
        }
    }

    /// Call this after the analyser's tick. With no target it fades out. With `jump`, it starts or stops at once.
    pub fn tick(&mut self, analyser: &PsolaAnalyser, target: Option<LeadTarget>, jump: bool) {
        let now = analyser.block_time();
        if self.input[0].now() != now {
            self.restart_at(now);
        }
        self.envelope
            .ramp_to(f32::from(target.is_some()), if jump { 0 } else { (FADE_SECONDS * self.rate) as usize });
        if self.envelope.rests_at(0.0) {
            return (self.grains, self.low_cut) = Default::default();
        }
        let (is_new, speed) =
            (self.grains.is_none(), one_pole(SMOOTHING_SECONDS, self.rate / CONTROL_PERIOD as f32));
        let speed = if is_new { 1.0 } else { speed };
        if let Some(target) = target {
            let formant = self.target.formant_semitones;
            self.target = LeadTarget {
                formant_semitones: formant + speed * (target.formant_semitones - formant),
                ..target
            };
        }
        if is_new {
            (self.powers, self.dc) = Default::default();
            (0..2).for_each(|side| self.tones.clear_lane(side));
        }
        self.follow_low_cut(analyser);
        self.tones.set(self.tone, is_new);
        let shift = self.shift(analyser);
        let grains = self.grains.get_or_insert_with(|| LeadGrains::starting_at(now, self.lag));
        self.block = dispatch!(self.simd, simd => grains.render(simd, analyser.buffer(false), &self.input, &shift, now));
        let (alteration, is_voiced) = (grains.alteration, grains.is_voiced());
        let level = 1.0 + alteration * (self.match_level(now, is_voiced) - 1.0);
        for (smoothed, wanted) in self.smoothed.iter_mut().zip([self.target.gain * level, alteration]) {
            *smoothed = if (wanted - *smoothed).abs() < 1e-5 {
                wanted
            } else {
                *smoothed + speed * (wanted - *smoothed)
            };
        }
        self.controls.ramp_to(self.smoothed, is_new);
        self.finish();
    }

    fn follow_low_cut(&mut self, analyser: &PsolaAnalyser) {
        let hz = analyser.cut_hz();
        if self.low_cut.1 != hz {
            self.high_passes.iter_mut().for_each(|high_pass| high_pass.tune(hz, self.rate));
        }
        self.low_cut = ((analyser.settings().low_cut / LEAST_LOW_CUT).min(1.0), hz);
    }

    fn shift(&self, analyser: &PsolaAnalyser) -> Shift {
        Shift {
            period_factor: (-self.target.semitones.clamp(-48.0, 48.0) / 12.0).exp2(),
            tracked_period: self.rate / key_to_hz(self.target.sung),
            flatten: self.target.flatten,
            formant: (self.target.formant_semitones.clamp(-12.0, 12.0) / 12.0).exp2(),
            unvoiced_gain: analyser.settings().consonants,
            unvoiced_spacing: (UNVOICED_SPACING_SECONDS * self.rate).into(),
            lag: self.lag,
        }
    }

    /// The gain that would make the grains as loud as the input. It is kept through unvoiced sound, for the next note.
    fn match_level(&mut self, now: f64, is_voiced: bool) -> f32 {
        if is_voiced {
            let power = |side: &[f32]| side[..CONTROL_PERIOD].iter().map(|x| x * x).sum::<f32>();
            let input: f32 = self.input.iter().map(|input| power(input.from((now - self.lag) as i64))).sum();
            let speed = CONTROL_PERIOD as f32 / (LEVEL_SECONDS * self.rate);
            for (smoothed, power) in
                self.powers.iter_mut().zip([input, power(&self.block[0]) + power(&self.block[1])])
            {
                *smoothed += speed.min(1.0) * (power - *smoothed);
            }
        }
        ((self.powers[0] + 1e-12) / (self.powers[1] + 1e-12)).sqrt().clamp(LEVEL_GAINS[0], LEVEL_GAINS[1])
    }

    /// Applies the DC filters, the gain, the tone filters and the fade to this control period's block.
    fn finish(&mut self) {
        let hz = key_to_hz(self.target.sung + self.target.semitones).clamp(16.0, 0.2 * self.rate);
        let speed = std::f32::consts::TAU * DC_CUTOFF_FRACTION * hz / self.rate;
        let mut fades = [0.0; CONTROL_PERIOD];
        for (index, fade) in fades.iter_mut().enumerate() {
            let [gain, removal] = self.controls.advance();
            for (side, [first, second]) in self.block.iter_mut().zip(&mut self.dc) {
                let once = side[index] - *first;
                let twice = once - *second;
                (*first, *second) = (*first + speed * once, *second + speed * twice);
                side[index] = gain * (side[index] + removal * (twice - side[index]));
            }
            *fade = self.envelope.advance();
        }
        if self.tones.is_on() {
            (0..2).for_each(|side| self.tones.tune(side, hz, 1.0));
            dispatch!(self.simd, simd => for index in 0..CONTROL_PERIOD {
                let frame = [self.block[0][index], self.block[1][index], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
                [self.block[0][index], self.block[1][index], ..] = self.tones.advance(load(simd, &frame), splat(simd, 1.0)).to_array();
            });
        }
        self.block.iter_mut().for_each(|side| side.iter_mut().zip(fades).for_each(|(x, fade)| *x *= fade));
    }

    /// Adds the voice to left and right, starting `offset` samples after the control tick.
    pub fn render(&self, offset: usize, audio: [&mut [f32]; 2]) {
        for (out, block) in audio.into_iter().zip(&self.block).filter(|_| self.grains.is_some()) {
            out.iter_mut().zip(&block[offset..]).for_each(|(out, x)| *out += x);
        }
    }
}
