//! The tone controls of eight voices: distortion, followed by a resonant ladder of one-pole low-passes.
//!
//! Each pole is y[n] = y[n−1] + g·((x[n] + 0.3·x[n−1])/1.3 − y[n−1]), with g = 1 − exp(−2π·fc/fs). Resonance feeds the
//! output back inverted, at a fraction of the gain at which the cascade would self-oscillate.
//!
//! The zero at −0.3 is that of Stilson's Moog ladder, as in Krajeski's model in the MoogLadders collection.
//!
//! `filter.rs` has a zero-delay-feedback ladder, whose loop always has four poles. This one has from one to eight, and
//! its resonance is scaled for each count so that it never self-oscillates. The responses differ, so neither can
//! replace the other without changing released sounds.

use std::f32::consts::{LOG2_E, PI, TAU};
use std::sync::OnceLock;

use realfft::num_complex::Complex32;

use crate::dc::DcFilterState;
use crate::math::db_to_gain;
use crate::ramp::RampArray;
use crate::shaper::{Curve, Shaper, ShaperGains};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

pub const MAX_POLES: usize = 8;
const SWITCH_SECONDS: f32 = 0.02;
/// One or two poles cannot self-oscillate at a low cutoff, so their feedback is capped at this value.
const MAX_FEEDBACK: f32 = 12.0;
/// The fraction of the pass-band loss from feedback that is compensated.
const MAKE_UP: f32 = 0.5;
const TABLE_STEPS: usize = 32;
/// The amplitude at which the distortion's output is about as loud as its input.
const NOMINAL: f32 = 0.16;

/// Full resonance is this fraction of the feedback at which the filter self-oscillates, so it rings but does not howl.
const FULL_RESONANCE_FRACTION: f32 = 0.93;
/// The gain into the curve at full drive.
const FULL_DRIVE_DB: f32 = 40.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ToneSettings {
    /// From 0 (none) to 1.
    pub drive: f32,
    /// Up to [`MAX_POLES`]; 0 is no filter.
    pub poles: usize,
    /// As a multiple of the note's frequency.
    pub cutoff: f32,
    /// From 0 to 1.
    pub resonance: f32,
    /// How far a full envelope raises the cutoff.
    pub sweep_octaves: f32,
}

impl ToneSettings {
    /// The filter's gain at `hz` for small signals, on a note whose envelope is at 0.
    pub fn response(&self, note_hz: f32, hz: f32, rate: f32) -> f32 {
        let (g, angle) = (1.0 - (-TAU * self.cutoff * note_hz / rate).exp(), (TAU * hz / rate).min(PI));
        let (cascade, feedback) = (pole(g, angle).powu(self.poles as u32), self.feedback(g));
        (cascade * (1.0 + MAKE_UP * feedback) / (cascade * Complex32::from_polar(feedback, -angle) + 1.0))
            .norm()
    }

    fn feedback(&self, g: f32) -> f32 {
        let place = g * TABLE_STEPS as f32;
        let row = &thresholds()[self.poles.max(1) - 1][place as usize..];
        FULL_RESONANCE_FRACTION * self.resonance / (row[0] + (row[1] - row[0]) * place.fract())
    }
}

fn pole(g: f32, angle: f32) -> Complex32 {
    let z = Complex32::from_polar(1.0, -angle);
    (z * 0.3 + 1.0) / (z * (g - 1.0) + 1.0) * (g / 1.3)
}

/// For each number of poles and each g, the reciprocal of the feedback at which the cascade oscillates.
fn thresholds() -> &'static [[f32; TABLE_STEPS + 2]; MAX_POLES] {
    static TABLE: OnceLock<[[f32; TABLE_STEPS + 2]; MAX_POLES]> = OnceLock::new();
    let gain_at_half_turn = |poles: f32, g: f32| {
        let halve = |(low, high): (f32, f32), _| {
            let middle = 0.5 * (low + high);
            if middle - poles * pole(g, middle).arg() < PI { (middle, high) } else { (low, middle) }
        };
        pole(g, (0..24).fold((0.0, PI), halve).0).norm().powf(poles).max(1.0 / MAX_FEEDBACK)
    };
    let row = |poles: usize| {
        std::array::from_fn(|step| {
            gain_at_half_turn(poles as f32 + 1.0, (step as f32 / TABLE_STEPS as f32).clamp(1e-3, 1.0))
        })
    };
    TABLE.get_or_init(|| std::array::from_fn(row))
}

pub(super) struct ToneFilters {
    settings: ToneSettings,
    shaper: Shaper,
    /// The drive, the make-up gain and the distortion's mix.
    distortion: RampArray<3>,
    distorting: bool,
    /// The DC that distortion creates from an asymmetric wave, and each lane's DC filter coefficient.
    dc: DcFilterState,
    dc_speed: Lanes,
    share: f32,
    /// The output weights of the input and of each pole. They crossfade when the number of poles changes.
    mix: [f32; MAX_POLES + 1],
    taps: RampArray<{ MAX_POLES + 1 }>,
    /// The number of poles that contribute to the output.
    used: usize,
    /// The last input, then each pole's last output.
    state: [Lanes; MAX_POLES + 1],
    output: Lanes,
    feedback: Lanes,
    /// The cutoff with no envelope, as log₂ of 2π·fc/fs·log₂e.
    octave: Lanes,
    rate: f32,
}

impl ToneFilters {
    pub fn new(rate: f32) -> Self {
        let (settings, shaper, distortion, distorting, share, mix, taps, used) = Default::default();
        let (dc, dc_speed, state, output, feedback, octave) = Default::default();
        // Compute the table now, so that the audio thread does not have to.
        thresholds();
        Self {
            settings,
            shaper,
            distortion,
            distorting,
            dc,
            dc_speed,
            share,
            mix,
            taps,
            used,
            state,
            output,
            feedback,
            octave,
            rate,
        }
    }

    pub fn clear_lane(&mut self, lane: usize) {
        self.shaper.clear_lane(lane);
        self.dc.clear_lane(lane);
        self.state.iter_mut().chain([&mut self.output]).for_each(|state| state[lane] = 0.0);
    }

    /// Call this on each control tick, or with `jump` when no lane is sounding.
    pub fn set(&mut self, settings: ToneSettings, jump: bool) {
        let resting = !self.is_on() && settings.drive == 0.0 && settings.poles == 0;
        self.settings = settings;
        if resting && !jump {
            return;
        }
        let step = if jump { 1.0 } else { CONTROL_PERIOD as f32 / (SWITCH_SECONDS * self.rate) };
        let before = self.share;
        self.share += (f32::from(settings.drive > 0.0) - self.share).clamp(-step, step);
        self.distorting = self.share > 0.0 || before > 0.0 && !jump;
        let drive = db_to_gain(FULL_DRIVE_DB * settings.drive);
        self.distortion.ramp_to([drive, (drive * NOMINAL).hypot(1.0) / drive, self.share], jump);

        self.used = self
            .mix
            .iter()
            .rposition(|&share| share > 0.0)
            .filter(|_| !jump)
            .unwrap_or(0)
            .max(settings.poles);
        self.mix.iter_mut().for_each(|share| *share = (*share - step).max(0.0));
        self.mix[settings.poles] = 0.0;
        self.mix[settings.poles] = 1.0 - self.mix.iter().sum::<f32>();
        self.taps.ramp_to(self.mix, jump);
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.distorting || self.used > 0
    }

    /// Tunes a lane to its note, whose envelope is at `envelope`.
    #[inline]
    pub fn tune(&mut self, lane: usize, hz: f32, envelope: f32) {
        self.dc_speed[lane] = DcFilterState::coefficient(hz, self.rate);
        if self.used > 0 {
            self.octave[lane] = (TAU * LOG2_E * self.settings.cutoff * hz / self.rate).log2();
            let g = 1.0 - (-(self.octave[lane] + self.settings.sweep_octaves * envelope).exp2()).exp2();
            self.feedback[lane] = self.settings.feedback(g);
        }
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, mut x: f32x8<S>, envelope: f32x8<S>) -> f32x8<S> {
        let simd = x.simd;
        if self.distorting {
            let [drive, make_up, share] = self.distortion.advance();
            let amounts =
                ShaperGains { drive: splat(simd, drive), wet: splat(simd, make_up), dry: splat(simd, 0.0) };
            let shaped = self.shaper.process_2x(Curve::Soft, amounts, x);
            x += (self.dc.remove(
                shaped,
                load(simd, &self.dc_speed),
                DcFilterState::slow_coefficient(self.rate),
            ) - x)
                * share;
        }
        if self.used == 0 {
            return x;
        }
        let g = -exp2(-exp2(load(simd, &self.octave) + envelope * self.settings.sweep_octaves)) + 1.0;
        let (taps, feedback) = (self.taps.advance(), load(simd, &self.feedback));
        // The saturator bounds the loop whatever the controls do.
        let mut input = x * (feedback * MAKE_UP + 1.0) - saturate(load(simd, &self.output)) * feedback;
        let mut output = splat(simd, 0.0);
        for pole in 1..=self.used {
            let (last_input, last) = (load(simd, &self.state[pole - 1]), load(simd, &self.state[pole]));
            self.state[pole - 1] = input.to_array();
            input = last + g * ((input + last_input * 0.3) * (1.0 / 1.3) - last);
            output += input * taps[pole];
        }
        (self.state[self.used], self.output) = (input.to_array(), output.to_array());
        output + x * taps[0]
    }
}
