//! The voice filter: a four-pole ladder or a state-variable filter, for a vector of voices.
//!
//! Both use trapezoidal integrators with zero-delay feedback (Zavalishin's topology-preserving transform). They match
//! their analogue prototypes at s = j·tan(πf/fs)/tan(πfc/fs), resonate at the cutoff, and stay stable however fast the
//! cutoff is modulated. The ladder saturates in its feedback path.
//!
//! `psola/tone.rs` has a second ladder. It is a different model, with up to eight poles and a unit delay in its
//! feedback, and Make Me Better's released sound depends on that response.
//!
//! Well above its cutoff, the four-pole ladder falls by 24 dB an octave.
//!
//! ```
//! use shared_dsp::{filter::FilterKind, math::gain_to_db};
//!
//! let db = |hz| gain_to_db(FilterKind::Ladder24.response(100.0, 0.0, hz, 48_000.0));
//! assert!((db(1000.0) - db(2000.0) - 24.0).abs() < 0.5);
//! ```

use crate::crossfade::Crossfade;
use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::svf;
use crate::time::CONTROL_PERIOD;

/// The feedback at full resonance. The ladder self-oscillates when its feedback exceeds 4, which is from 93 %
/// resonance.
const LADDER_FEEDBACK: f32 = 4.3;
/// The level at which the ladder's feedback saturates.
const LADDER_HEADROOM: f32 = 1.5;
/// The fraction of the ladder's pass-band loss at high resonance that is compensated.
const LADDER_MAKEUP: f32 = 0.4;
/// A new voice's ladder starts with this small state, so that it can self-oscillate with no input.
const LADDER_SEED: f32 = 1e-3;
/// At full resonance, the state-variable filter's Q is this many octaves above the Butterworth value.
const Q_OCTAVES: f32 = 4.0;
pub(crate) const HIGHEST_CUTOFF: f32 = 0.49;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FilterKind {
    #[default]
    Off,
    Ladder6,
    Ladder12,
    Ladder18,
    Ladder24,
    LowPass,
    HighPass,
    BandPass,
    Notch,
}

impl FilterKind {
    fn ladder_poles(self) -> Option<usize> {
        [Self::Ladder6, Self::Ladder12, Self::Ladder18, Self::Ladder24]
            .iter()
            .position(|&k| k == self)
            .map(|i| i + 1)
    }

    /// Whether the filter distorts loud signals, and so can produce DC.
    pub fn saturates(self) -> bool {
        self.ladder_poles().is_some()
    }

    /// The gain at `hz` for small signals, from the transfer function.
    pub fn response(self, cutoff_hz: f32, resonance: f32, hz: f32, rate: f32) -> f32 {
        let warp = |hz: f32| (std::f32::consts::PI * (hz / rate).min(HIGHEST_CUTOFF)).tan();
        let s = realfft::num_complex::Complex32::new(0.0, warp(hz) / warp(cutoff_hz));
        if let Some(poles) = self.ladder_poles() {
            let (stage, k) = ((s + 1.0).inv(), LADDER_FEEDBACK * resonance);
            return (stage.powi(poles as i32) * (1.0 + LADDER_MAKEUP * k) / (stage.powi(4) * k + 1.0)).norm();
        }
        let k = std::f32::consts::SQRT_2 * (-Q_OCTAVES * resonance).exp2();
        let numerator = match self {
            Self::LowPass => 1.0,
            Self::HighPass => s.norm_sqr(),
            Self::BandPass => s.im * k.sqrt(),
            Self::Notch => (1.0 - s.norm_sqr()).abs(),
            _ => return 1.0,
        };
        numerator / (s * s + s * k + 1.0).norm()
    }
}

type State = [Lanes; 4];

/// Left and right filters for a vector of voices.
#[derive(Clone, Debug, Default)]
pub struct Filters {
    kind: Crossfade<FilterKind>,
    states: [State; 2],
    /// The states of the filter type that is fading out after a switch.
    old_states: [State; 2],
    /// g/(1 + g), where g = tan(π·cutoff/rate).
    gain: LaneRamp,
    feedback: LaneRamp,
    damping: LaneRamp,
}

impl Filters {
    /// Sets the controls on a control tick, or resets and sets the lanes whose notes start. `resonance` is 0 to 1.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        kind: FilterKind,
        cutoff_hz: f32x8<S>,
        resonance: f32x8<S>,
        rate: f32,
        update: Update,
    ) {
        let simd = cutoff_hz.token();
        let half_turns = (cutoff_hz / rate).max(1e-5).min(HIGHEST_CUTOFF) * 0.5;
        let (sin, cos) = (sin_turns(half_turns), sin_turns(half_turns + 0.25));
        let resonance = resonance.max(0.0).min(1.0);
        self.gain.set_target(sin / (sin + cos), update);
        self.feedback.set_target(resonance * LADDER_FEEDBACK, update);
        self.damping.set_target(exp2(resonance * -Q_OCTAVES) * std::f32::consts::SQRT_2, update);
        if self.kind.set(simd, kind, rate, update) {
            self.old_states = std::mem::take(&mut self.states);
        }
        for lane in update.starting() {
            let seed = if self.kind.new.ladder_poles().is_some() { LADDER_SEED } else { 0.0 };
            for state in self.states.iter_mut().chain(&mut self.old_states) {
                state.iter_mut().for_each(|stage| stage[lane] = 0.0);
                state[0][lane] = seed;
            }
        }
    }

    /// Whether the filter is bypassed until the next control tick.
    #[inline(always)]
    pub fn is_off(&self) -> bool {
        self.kind.new == FilterKind::Off && !self.kind.is_fading()
    }

    /// Copies the left channel's state to the right channel. Call it when voices change from mono to stereo.
    pub fn copy_left_to_right(&mut self) {
        (self.states[1], self.old_states[1]) = (self.states[0], self.old_states[0]);
    }

    /// Filters one channel (0 or 1) in place. `offset` is the number of samples since the last control tick.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, channel: usize, audio: &mut [Lanes], offset: usize) {
        if !self.kind.is_fading() {
            self.states[channel] = self.run(simd, self.kind.new, self.states[channel], audio, offset);
            return;
        }
        let mut old = [Lanes::default(); CONTROL_PERIOD];
        let old = &mut old[..audio.len()];
        old.copy_from_slice(audio);
        self.old_states[channel] = self.run(simd, self.kind.old, self.old_states[channel], old, offset);
        self.states[channel] = self.run(simd, self.kind.new, self.states[channel], audio, offset);
        self.kind.blend(simd, audio, old, offset);
    }

    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        kind: FilterKind,
        state: State,
        audio: &mut [Lanes],
        offset: usize,
    ) -> State {
        match kind.ladder_poles() {
            Some(poles) => self.ladder(simd, poles, state, audio, offset),
            None if kind == FilterKind::Off => state,
            None => self.state_variable(simd, kind, state, audio, offset),
        }
    }

    #[inline(always)]
    fn ladder<S: Simd>(
        &self,
        simd: S,
        poles: usize,
        state: State,
        audio: &mut [Lanes],
        offset: usize,
    ) -> State {
        let mut s =
            [load(simd, &state[0]), load(simd, &state[1]), load(simd, &state[2]), load(simd, &state[3])];
        for (i, sample) in audio.iter_mut().enumerate() {
            let (g, k) = (self.gain.at(simd, offset + i), self.feedback.at(simd, offset + i));
            let (g2, rest) = (g * g, -g + 1.0);
            let x = load(simd, sample) * (k * LADDER_MAKEUP + 1.0);
            // Estimate the last stage's output without saturation, as a fraction of the headroom.
            let scale = (k * g2 * g2 + 1.0).recip() * (1.0 / LADDER_HEADROOM);
            let stored = (s[0] * g + s[1]) * g2 + (s[2] * g + s[3]);
            let last = stored * (rest * scale) + x * (g2 * g2 * scale);
            // The stages are linear, so they can process the input while the saturator is computed, and add the
            // feedback afterwards.
            let (fed_back, mut y, mut share) = (saturate(last), x, k * LADDER_HEADROOM);
            for stage in 0..4 {
                (y, share) = (y * g + s[stage] * rest, share * g);
                s[stage] = (y + y - s[stage]) - (share + share) * fed_back;
                if stage + 1 == poles {
                    *sample = (y - share * fed_back).to_array();
                }
            }
        }
        [s[0].to_array(), s[1].to_array(), s[2].to_array(), s[3].to_array()]
    }

    #[inline(always)]
    fn state_variable<S: Simd>(
        &self,
        simd: S,
        kind: FilterKind,
        state: State,
        audio: &mut [Lanes],
        offset: usize,
    ) -> State {
        let mut s = [load(simd, &state[0]), load(simd, &state[1])];
        for (i, sample) in audio.iter_mut().enumerate() {
            let (gain, k) = (self.gain.at(simd, offset + i), self.damping.at(simd, offset + i));
            let (x, g) = (load(simd, sample), gain / (-gain + 1.0));
            let (band, low) = svf::step_voices(&mut s, x, g, k);
            let y = match kind {
                FilterKind::LowPass => low,
                FilterKind::HighPass => x - band * k - low,
                // This gain is halfway between constant peak gain and constant skirt gain, which keeps the loudness
                // steady.
                FilterKind::BandPass => band * k.sqrt(),
                _ => x - band * k,
            };
            *sample = y.to_array();
        }
        [s[0].to_array(), s[1].to_array(), state[2], state[3]]
    }
}

#[cfg(test)]
mod tests {
    use super::{FilterKind::*, *};
    use crate::math::gain_to_db;
    use crate::random::Random;
    use crate::test_signals::{RATE, amplitude, sine};

    const KINDS: [FilterKind; 8] =
        [Ladder6, Ladder12, Ladder18, Ladder24, LowPass, HighPass, BandPass, Notch];

    fn filtered(
        kind: FilterKind,
        mut cutoff: impl FnMut() -> f32,
        resonance: f32,
        input: &[f32],
    ) -> Vec<f32> {
        let mut filters = Filters::default();
        let mut audio: Vec<Lanes> = input.iter().map(|&x| [x; LANES]).collect();
        for (index, block) in audio.chunks_mut(CONTROL_PERIOD).enumerate() {
            let (update, hz) = (if index == 0 { Update::Start(u8::MAX) } else { Update::Tick }, cutoff());
            crate::dispatch!(Level::best(), simd => {
                filters.set(kind, splat(simd, hz), splat(simd, resonance), RATE, update);
                filters.process(simd, 0, block, 0);
            });
        }
        audio.iter().map(|lanes| lanes[0]).collect()
    }

    #[test]
    fn measured_gain_is_within_a_tenth_of_a_decibel_of_the_formula() {
        for kind in KINDS {
            for (resonance, hz) in [(0.0, 200.0), (0.0, 4000.0), (0.6, 900.0), (0.6, 3000.0)] {
                let out = filtered(kind, || 1000.0, resonance, &sine(hz, 0.01, 0.3));
                let error = gain_to_db(
                    amplitude(&out[4800..], hz) / 0.01 / kind.response(1000.0, resonance, hz, RATE),
                );
                assert!(error.abs() < 0.1, "{kind:?} at {hz} Hz: {error} dB");
            }
        }
    }

    #[test]
    fn each_ladder_pole_adds_six_decibels_an_octave() {
        for (poles, kind) in KINDS[..4].iter().enumerate() {
            let slope =
                gain_to_db(kind.response(50.0, 0.0, 1000.0, RATE) / kind.response(50.0, 0.0, 2000.0, RATE));
            assert!((slope - 6.02 * (poles + 1) as f32).abs() < 0.2);
        }
    }

    #[test]
    fn the_ladder_oscillates_within_three_cents_of_its_cutoff() {
        for hz in [110.0, 880.0, 5000.0] {
            let out = filtered(Ladder24, || hz, 1.0, &[0.0; 96_000]);
            let level = |cents: i32| amplitude(&out[48_000..], hz * (cents as f32 / 1200.0).exp2());
            let best = (-20..=20).max_by(|&a, &b| level(a).total_cmp(&level(b))).unwrap();
            assert!(best.abs() <= 3 && level(best) > 0.2, "{hz} Hz: {best} cents, {}", level(best));
        }
    }

    #[test]
    fn a_cutoff_that_leaps_on_every_control_tick_leaves_the_output_bounded() {
        for kind in KINDS {
            let mut random = Random::new(1);
            let out = filtered(kind, || 20.0 * (10.0 * random.unit()).exp2(), 1.0, &sine(220.0, 1.0, 2.0));
            assert!(out.iter().all(|x| x.abs() < 30.0), "{kind:?}");
        }
    }
}
