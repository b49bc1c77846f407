//! The last stage of every plugin: output level, the join after a sudden silence, a bound, and the meter.

use shared_dsp::math::smoothstep;
use shared_dsp::ramp::Ramp;
use shared_dsp::time::GRID;

/// +12 dBFS.
const BOUND: f32 = 4.0;
const JOIN_SECONDS: f32 = 0.003;

pub(super) struct Output {
    gain: Ramp,
    last: [f32; 2],
    /// Whether the next sample will not follow from the last.
    broken: bool,
    /// The size of the break, and the share of it that is still added.
    gap: [f32; 2],
    gap_share: Ramp,
    join_samples: usize,
    peaks: [f32; 2],
}

impl Output {
    pub fn new(rate: f32) -> Self {
        let (gain, last, broken, gap, gap_share, peaks) = Default::default();
        Self { gain, last, broken, gap, gap_share, join_samples: (JOIN_SECONDS * rate) as usize, peaks }
    }

    pub fn set_gain(&mut self, gain: f32, jump: bool) {
        self.gain.go(gain, if jump { 0 } else { GRID });
    }

    /// The engine has dropped its sound: lead the wave smoothly to whatever comes next.
    pub fn join(&mut self) {
        self.broken = true;
    }

    /// The highest levels since the last call.
    pub fn take_peaks(&mut self) -> [f32; 2] {
        std::mem::take(&mut self.peaks)
    }

    pub fn process(&mut self, mut audio: [&mut [f32]; 2]) {
        if std::mem::take(&mut self.broken) && self.last != [0.0; 2] {
            self.gap = [0, 1].map(|side| self.last[side] - audio[side][0] * self.gain.value());
            self.gap_share = Ramp::new(1.0);
            self.gap_share.go(0.0, self.join_samples);
        }
        for (side, samples) in audio.iter_mut().enumerate() {
            if !self.gain.rests_at(1.0) || !self.gap_share.rests_at(0.0) {
                let (mut gain, mut share) = (self.gain, self.gap_share);
                for x in samples.iter_mut() {
                    *x = *x * gain.advance() + self.gap[side] * smoothstep(share.advance());
                }
            }
            let mut peak = self.peaks[side].to_bits();
            for x in samples.iter_mut() {
                *x = if x.abs() < f32::MIN_POSITIVE { 0.0 } else { x.clamp(-BOUND, BOUND) };
                // Positive floats sort as their bits do, and an integer maximum vectorises.
                peak = peak.max(x.abs().to_bits());
            }
            (self.peaks[side], self.last[side]) = (f32::from_bits(peak), samples[samples.len() - 1]);
        }
        self.gain.skip(audio[0].len());
        self.gap_share.skip(audio[0].len());
    }
}
