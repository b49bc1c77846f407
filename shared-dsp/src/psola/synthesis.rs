//! PSOLA synthesis: eight voices, one per lane, resynthesised from one [`PsolaAnalyser`].
//!
//! Making a choir from one singer by PSOLA, with random differences between the voices, is from Schnell et al.,
//! "Synthesizing a choir in real-time using Pitch Synchronous Overlap Add (PSOLA)", ICMC 2000. They use a recording,
//! while we use live input. `grains.rs`, `voice_controls.rs` and `tone.rs` have the parts and their sources. The mixing
//! is our own.

use super::analysis::PsolaAnalyser;
use super::grains::{GrainParams, GrainScheduler};
use super::synthesis_settings::{SynthesisSettings, VoiceTarget};
use super::tone::ToneFilters;
use super::voice_controls::VoiceControls;
use crate::dispatch;
use crate::random::Random;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// Gains follow their targets with this time constant.
const GAIN_SECONDS: f32 = 0.003;

/// The consonants' gain is smoothed at this fraction of the other gains' speed, because it changes in steps, once per
/// tick.
const BREATH_SPEED_FRACTION: f32 = 0.3;
/// The DC filters' cutoff is a fifth of the pitch, and tracks pitches up to this frequency.
const DC_CUTOFF_RADIANS_PER_CYCLE: f32 = 1.2;
const DC_CUTOFF_HIGHEST_HZ: f32 = 600.0;

pub struct PsolaSynth {
    /// Bit `n` is set while lane `n` is active.
    active: u8,
    controls: VoiceControls,
    grains: [GrainScheduler; LANES],
    settings: SynthesisSettings,
    formant: f32,
    /// This block's grains.
    block: [Lanes; CONTROL_PERIOD],
    /// Windowing leaves DC in a voice. These are the states of the two high-passes that remove it.
    dc_states: [Lanes; 2],
    dc_coefficient: Lanes,
    energy: Lanes,
    /// Level match, left gain and right gain, and their steps.
    gains: [Lanes; 3],
    steps: [Lanes; 3],
    envelope: Lanes,
    tones: ToneFilters,
    /// The gain of the consonants in each voice.
    breath_share: f32,
    notes: u32,
    seed: u32,
    rate: f32,
    simd: Level,
}

impl PsolaSynth {
    /// Synthesisers with different seeds get different random drift.
    pub fn new(rate: f32, simd: Level, seed: u32) -> Self {
        Self {
            active: 0,
            controls: VoiceControls::new(rate),
            grains: Default::default(),
            settings: SynthesisSettings::default(),
            formant: 1.0,
            block: [[0.0; LANES]; CONTROL_PERIOD],
            dc_states: Default::default(),
            dc_coefficient: [0.0; LANES],
            energy: [0.0; LANES],
            gains: Default::default(),
            steps: Default::default(),
            envelope: [0.0; LANES],
            tones: ToneFilters::new(rate),
            breath_share: 1.0,
            notes: 0,
            seed,
            rate,
            simd,
        }
    }

    /// Stops every voice, and restarts the random sequence.
    pub fn clear(&mut self) {
        (0..LANES).for_each(|lane| self.stop(lane));
        (self.notes, self.breath_share) = (0, 1.0);
    }

    pub fn set(&mut self, settings: &SynthesisSettings) {
        (self.settings, self.formant) = (*settings, (settings.formant_semitones / 12.0).exp2());
        self.controls.set(settings);
    }

    #[inline]
    pub fn voices(&self) -> usize {
        self.active.count_ones() as usize
    }

    /// The key that a lane is playing now.
    #[inline]
    pub fn key(&self, lane: usize) -> Option<f32> {
        (self.active >> lane & 1 == 1).then(|| self.controls.key(lane))
    }

    /// Starts a voice on the next sample, which is `offset` samples after the control tick. Its pitch glides from
    /// `from_key`.
    pub fn start(
        &mut self,
        analyser: &PsolaAnalyser,
        offset: usize,
        lane: usize,
        voice_target: VoiceTarget,
        from_key: f32,
    ) {
        if self.active == 0 {
            self.tones.set(self.settings.tone, true);
        }
        self.stop(lane);
        (self.active, self.notes) = (self.active | 1 << lane, self.notes.wrapping_add(1));
        self.controls.start(
            lane,
            voice_target,
            from_key,
            Random::new((self.seed << 16).wrapping_add(self.notes)),
        );
        self.grains[lane] = GrainScheduler::starting_at(analyser.block_time() + offset as f64);
        dispatch!(self.simd, simd => {
            let [left, right] = self.controls.gains(simd);
            (self.gains[0][lane], self.gains[1][lane], self.gains[2][lane]) = (1.0, left[lane], right[lane]);
            self.render_grains(simd, analyser, offset, 1 << lane);
        });
    }

    /// Changes a voice's target from the next tick on. With `glide`, a new key is approached gradually.
    #[inline]
    pub fn set_voice_target(&mut self, lane: usize, voice_target: VoiceTarget, glide: bool) {
        if self.key(lane).is_some() {
            self.controls.set_voice_target(lane, voice_target, glide);
        }
    }

    /// Stops a voice at once. Its envelope should already have reached zero.
    pub fn stop(&mut self, lane: usize) {
        self.active &= !(1 << lane);
        self.controls.set_voice_target(lane, VoiceTarget::default(), false);
        self.tones.clear_lane(lane);
        let states =
            self.gains.iter_mut().chain(&mut self.steps).chain(&mut self.dc_states).chain(&mut self.block);
        states.chain([&mut self.energy, &mut self.envelope]).for_each(|state| state[lane] = 0.0);
    }

    /// Call this after the analyser's tick. `voices` is the total number of voices that use that analyser.
    pub fn tick(&mut self, analyser: &PsolaAnalyser, voices: usize) {
        // Consonants add in phase and pitched voices do not, so this gain keeps the two in balance.
        let (share, speed) = ((voices.max(1) as f32).sqrt().recip(), 1.0 / (GAIN_SECONDS * self.rate));
        if self.active == 0 {
            self.breath_share = share;
            return;
        }
        self.breath_share +=
            (share - self.breath_share) * BREATH_SPEED_FRACTION * speed * CONTROL_PERIOD as f32;
        self.tones.set(self.settings.tone, false);
        dispatch!(self.simd, simd => {
            self.controls.advance(simd);
            let wanted = load(simd, &self.grains.each_ref().map(|grains| grains.wanted_rms));
            let sung = load(simd, &std::mem::take(&mut self.energy)) * (1.0 / CONTROL_PERIOD as f32);
            let (level, [left, right]) = (self.controls.level(wanted * wanted, sung), self.controls.gains(simd));
            for (index, target) in [level, left, right].into_iter().enumerate() {
                self.steps[index] = ((target - load(simd, &self.gains[index])) * speed).to_array();
            }
            self.render_grains(simd, analyser, 0, self.active);
        });
    }

    /// Renders the grains of the given lanes for the rest of this block.
    #[inline(always)]
    fn render_grains<S: Simd>(&mut self, simd: S, analyser: &PsolaAnalyser, offset: usize, lanes: u8) {
        let hz = self.controls.hz(simd);
        let periods = (splat(simd, self.rate) / hz).to_array();
        self.dc_coefficient =
            (hz.min(DC_CUTOFF_HIGHEST_HZ) * (DC_CUTOFF_RADIANS_PER_CYCLE / self.rate)).to_array();
        for lane in 0..LANES {
            if lanes >> lane & 1 == 1 {
                let (vibrato, delay) = (self.settings.vibrato, self.controls.delay(lane));
                let params = GrainParams { period: periods[lane], formant: self.formant, vibrato, delay };
                let block = self.grains[lane].render(simd, analyser, params, analyser.block_time(), offset);
                self.block.iter_mut().zip(block).for_each(|(lanes, x)| lanes[lane] = x);
                self.tones.tune(lane, hz[lane], self.envelope[lane]);
            }
        }
    }

    /// Adds the voices to left and right, each multiplied by its envelope, starting `offset` samples after the control
    /// tick.
    pub fn render(
        &mut self,
        analyser: &PsolaAnalyser,
        offset: usize,
        envelopes: &[Lanes],
        audio: [&mut [f32]; 2],
    ) {
        let Some(&last) = envelopes.last().filter(|_| self.active != 0) else { return };
        let range = offset..offset + envelopes.len();
        dispatch!(self.simd, simd => {
            self.finish(simd, &analyser.breath()[range.clone()], offset);
            if self.tones.is_on() {
                for (x, envelope) in self.block[range.clone()].iter_mut().zip(envelopes) {
                    *x = self.tones.advance(load(simd, x), load(simd, envelope)).to_array();
                }
            }
            self.mix(simd, envelopes, offset, audio);
        });
        self.envelope = last;
    }

    #[inline(always)]
    fn mix<S: Simd>(&mut self, simd: S, envelopes: &[Lanes], offset: usize, [left, right]: [&mut [f32]; 2]) {
        let centred = self.gains[1] == self.gains[2] && self.steps[1] == self.steps[2];
        let mut gains = [load(simd, &self.gains[1]), load(simd, &self.gains[2])];
        let steps = [load(simd, &self.steps[1]), load(simd, &self.steps[2])];
        for ((left, right), (x, envelope)) in
            left.iter_mut().zip(right).zip(self.block[offset..].iter().zip(envelopes))
        {
            gains = [gains[0] + steps[0], gains[1] + steps[1]];
            let x = load(simd, x) * load(simd, envelope);
            let first = sum(x * gains[0]);
            (*left, *right) = (*left + first, *right + if centred { first } else { sum(x * gains[1]) });
        }
        (self.gains[1], self.gains[2]) = (gains[0].to_array(), gains[1].to_array());
    }

    /// Removes the grains' DC, matches their level to the input's, and adds the consonants.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, breath: &[f32], offset: usize) {
        let (speed, step) = (load(simd, &self.dc_coefficient), load(simd, &self.steps[0]));
        let (mut energy, mut gain) = (load(simd, &self.energy), load(simd, &self.gains[0]));
        let mut dc_states = [load(simd, &self.dc_states[0]), load(simd, &self.dc_states[1])];
        for (lanes, breath) in self.block[offset..].iter_mut().zip(breath) {
            let mut x = load(simd, lanes);
            for offset in &mut dc_states {
                x -= *offset;
                *offset += x * speed;
            }
            (energy, gain) = (energy + x * x, gain + step);
            *lanes = (x * gain + breath * self.breath_share).to_array();
        }
        (self.energy, self.gains[0]) = (energy.to_array(), gain.to_array());
        self.dc_states = [dc_states[0].to_array(), dc_states[1].to_array()];
    }
}
