//! The output stage of every plugin: level, fades, declicking after a sudden silence, clamping, bypass and metering.

use shared_dsp::math::smoothstep;
use shared_dsp::ramp::Ramp;
use shared_dsp::time::CONTROL_PERIOD;

use crate::state::Common;

/// +12 dBFS.
const BOUND: f32 = 4.0;
const JOIN_SECONDS: f32 = 0.003;
const DUCK_SECONDS: f32 = 0.01;
const BYPASS_SECONDS: f32 = 0.015;

pub(super) struct Output {
    gain: Ramp,
    last: [f32; 2],
    /// Whether the next sample will be discontinuous with the last.
    broken: bool,
    /// The size of the discontinuity in each channel, and the fraction of it that is still added to hide the click.
    gap: [f32; 2],
    gap_share: Ramp,
    join_samples: usize,
    /// The gain that fades to zero before a program change.
    presence: Ramp,
    duck_samples: usize,
    /// The dry input's proportion in the bypass crossfade.
    bypass: Ramp,
    bypass_samples: usize,
    peaks: [f32; 2],
}

impl Output {
    pub fn new(rate: f32) -> Self {
        let (gain, last, broken, gap, gap_share, bypass, peaks) = Default::default();
        let presence = Ramp::new(1.0);
        let [join_samples, duck_samples, bypass_samples] =
            [JOIN_SECONDS, DUCK_SECONDS, BYPASS_SECONDS].map(|time| (time * rate) as usize);
        Self {
            gain,
            last,
            broken,
            gap,
            gap_share,
            join_samples,
            presence,
            duck_samples,
            bypass,
            bypass_samples,
            peaks,
        }
    }

    pub fn set(&mut self, common: Common, jump: bool) {
        self.gain.ramp_to(common.gain, if jump { 0 } else { CONTROL_PERIOD });
        self.bypass.ramp_to(common.bypassed.into(), if jump { 0 } else { self.bypass_samples });
    }

    /// Declicks the next samples, because the engine has dropped its sound abruptly.
    pub fn join(&mut self) {
        self.broken = true;
    }

    /// Fade out, or in again.
    pub(crate) fn duck(&mut self, ducked: bool) {
        self.presence.ramp_to(f32::from(!ducked), self.duck_samples);
    }

    pub(crate) fn is_ducked(&self) -> bool {
        self.presence.rests_at(0.0)
    }

    /// Ends any fade, returning to full level from the next sample.
    pub(crate) fn come_back(&mut self) {
        self.presence = Ramp::new(1.0);
    }

    /// The highest levels since the last call.
    pub(crate) fn take_peaks(&mut self) -> [f32; 2] {
        std::mem::take(&mut self.peaks)
    }

    /// `dry` is what bypass fades to. Returns whether the output had to be clamped.
    pub fn process(&mut self, mut audio: [&mut [f32]; 2], dry: &[[f32; CONTROL_PERIOD]; 2]) -> bool {
        if !self.presence.rests_at(1.0) {
            for samples in &mut audio {
                let mut presence = self.presence;
                samples.iter_mut().for_each(|x| *x *= smoothstep(presence.advance()));
            }
            self.presence.skip(audio[0].len());
        }
        if std::mem::take(&mut self.broken) && self.last != [0.0; 2] {
            self.gap = [0, 1].map(|side| self.last[side] - audio[side][0] * self.gain.value());
            self.gap_share = Ramp::new(1.0);
            self.gap_share.ramp_to(0.0, self.join_samples);
        }
        let input = (!self.bypass.rests_at(0.0)).then_some(dry);
        let mut clamped = false;
        for (side, samples) in audio.iter_mut().enumerate() {
            { self.gain }.scale(samples);
            if !self.gap_share.rests_at(0.0) {
                let mut share = self.gap_share;
                samples.iter_mut().for_each(|x| *x += self.gap[side] * smoothstep(share.advance()));
            }
            let mut peak = flush_and_measure(samples);
            if peak > BOUND {
                samples.iter_mut().for_each(|x| *x = x.clamp(-BOUND, BOUND));
                (peak, clamped) = (BOUND, true);
            }
            self.last[side] = samples[samples.len() - 1];
            if let Some(input) = input {
                let mut bypass = self.bypass;
                for (x, dry) in samples.iter_mut().zip(input[side]) {
                    let share = smoothstep(bypass.advance());
                    *x = *x * (1.0 - share) + dry * share;
                }
                peak = flush_and_measure(samples);
            }
            self.peaks[side] = self.peaks[side].max(peak);
        }
        for ramp in [&mut self.gain, &mut self.gap_share, &mut self.bypass] {
            ramp.skip(audio[0].len());
        }
        clamped
    }
}

/// Flushes denormals to zero and returns the peak. It tracks four peaks at once, so that the compiler vectorises it.
#[inline(always)]
fn flush_and_measure(samples: &mut [f32]) -> f32 {
    let larger = |a: f32, b: f32| if b > a { b } else { a };
    let take = |peak: &mut f32, x: &mut f32| {
        *peak = larger(*peak, x.abs());
        *x = if x.abs() < f32::MIN_POSITIVE { 0.0 } else { *x };
    };
    let ((rows, rest), mut peaks) = (samples.as_chunks_mut::<4>(), [0.0; 4]);
    for row in rows {
        peaks.iter_mut().zip(row).for_each(|(peak, x)| take(peak, x));
    }
    let mut peak = larger(larger(peaks[0], peaks[2]), larger(peaks[1], peaks[3]));
    rest.iter_mut().for_each(|x| take(&mut peak, x));
    peak
}
