//! The read head of the echo's delay lines. It moves to a new delay time without changing the pitch.
//!
//! Sliding the head would bend the pitch. So would a series of plain crossfades, because each one shifts the phase a
//! little. Instead the head occasionally jumps to the position near the target where the waveform best matches the one
//! being read, as in waveform-similarity overlap-add (WSOLA). It covers the last few milliseconds in one jump when the
//! echoes are quiet compared with the input. Until then it drifts towards the target, which detunes by half a cent.

use crate::delay::DelayLine;
use crate::math::{one_pole, smoothstep};
use crate::ramp::Ramp;

pub(super) const FADE_SECONDS: f32 = 0.06;
/// No position matches every note of a chord. A jump that is not urgent fades over this long, so that the phases shift
/// gently.
const SLOW_FADE_SECONDS: f32 = 0.3;
/// How far from the target a jump may land: half a period of 40 Hz, but at most the delay time divided by the second
/// constant.
pub(super) const SEARCH_SECONDS: f32 = 0.0125;
const SEARCH_FRACTION: usize = 8;
/// The time between jumps. The wait is skipped if the error exceeds the delay time divided by the second constant, as
/// it does after a new time is chosen.
const JUMP_INTERVAL_SECONDS: f32 = 0.4;
const URGENT_FRACTION: usize = 8;
/// The number of points at which two waveforms are compared, over the length of a fade.
const POINTS: usize = 360;
/// The correlation penalty for landing at the edge of the search range instead of on the target.
const DISTANCE_PENALTY: f32 = 0.02;
/// Echoes count as quiet 20 dB below the input's peak, which decays with this time constant.
const QUIET_RATIO: f32 = 0.1;
const PEAK_SECONDS: f32 = 0.5;
/// The drift speed in samples per sample, which detunes by half a cent.
const DRIFT_RATE: f32 = 0.0003;

pub(super) struct ReadHead {
    rate: f32,
    /// Delays in samples: the one that is fading out, the present one and the target.
    old: usize,
    delay: usize,
    wanted: usize,
    old_share: Ramp,
    /// The correlation of the two signals in the crossfade, from 0 to 1.
    similarity: f32,
    /// The number of samples until the next jump is allowed.
    rest: usize,
    peak: f32,
    peak_fall: f32,
    /// Scratch buffers for the searched part of a delay line, and for the dot product and energy at each candidate
    /// position.
    stretch: Vec<f32>,
    sums: [Vec<f32>; 2],
}

impl ReadHead {
    pub fn new(rate: f32) -> Self {
        let places = 2 * (SEARCH_SECONDS * rate) as usize + 1;
        Self {
            rate,
            old: 1,
            delay: 1,
            wanted: 1,
            old_share: Ramp::default(),
            similarity: 1.0,
            rest: 0,
            peak: 0.0,
            peak_fall: 1.0 - one_pole(PEAK_SECONDS, rate),
            stretch: vec![0.0; places + (FADE_SECONDS * rate) as usize + POINTS],
            sums: [(); 2].map(|()| vec![0.0; places]),
        }
    }

    /// Sets the target delay in samples. With `restart`, the head moves there at once.
    pub fn set_delay(&mut self, delay: usize, restart: bool) {
        self.wanted = delay;
        if restart {
            (self.old, self.delay, self.old_share) = (delay, delay, Ramp::new(0.0));
            (self.rest, self.peak) = (0, 0.0);
        }
    }

    /// The longer of the present delay and the target.
    pub fn longest(&self) -> usize {
        self.delay.max(self.wanted)
    }

    /// Reads the next sample of each line. `input` is the magnitude of the sample that is being written to them.
    #[inline]
    pub fn read(&mut self, lines: &[DelayLine; 2], input: f32) -> [f32; 2] {
        (self.peak, self.rest) = (input.max(self.peak * self.peak_fall), self.rest.saturating_sub(1));
        if self.old_share.rests_at(0.0) {
            if self.wanted == self.delay {
                return lines.each_ref().map(|line| line.tap(self.delay));
            }
            self.start_crossfade(lines);
        }
        let old = smoothstep(self.old_share.advance());
        let new = 1.0 - old;
        // This gain keeps the power constant, whatever the correlation of the two signals.
        let gain = (1.0 - 2.0 * old * new * (1.0 - self.similarity)).sqrt().recip();
        lines.each_ref().map(|line| (line.tap(self.delay) * new + line.tap(self.old) * old) * gain)
    }

    #[cold]
    fn start_crossfade(&mut self, lines: &[DelayLine; 2]) {
        let (mut fade, gap) = ((FADE_SECONDS * self.rate) as usize, self.wanted.abs_diff(self.delay));
        let reach = ((SEARCH_SECONDS * self.rate) as usize).min(self.wanted / SEARCH_FRACTION);
        let is_urgent = gap > self.wanted / URGENT_FRACTION;
        self.old = self.delay;
        if [self.delay, self.wanted].into_iter().all(|delay| self.is_quiet(lines, delay)) {
            (self.delay, self.similarity) = self.best_match(lines, 0);
        } else if gap > reach && (self.rest == 0 || is_urgent) {
            (self.delay, self.similarity) = self.best_match(lines, reach);
            self.rest = (JUMP_INTERVAL_SECONDS * self.rate) as usize;
            if !is_urgent {
                fade = (SLOW_FADE_SECONDS * self.rate) as usize;
            }
        } else {
            let step = ((DRIFT_RATE * fade as f32).round() as usize).max(1);
            self.delay = self.wanted.clamp(self.delay.saturating_sub(step), self.delay + step);
            self.similarity = 1.0;
        }
        self.old_share = Ramp::new(1.0);
        self.old_share.ramp_to(0.0, fade);
    }

    /// The number of samples between the points that are compared.
    fn stride(&self) -> usize {
        ((FADE_SECONDS * self.rate) as usize / POINTS).max(1)
    }

    /// Whether everything that a crossfade would read at this delay is quiet, as far as it has been recorded.
    fn is_quiet(&self, lines: &[DelayLine; 2], delay: usize) -> bool {
        let coming = || (1..=delay).rev().step_by(self.stride()).take(POINTS);
        lines.iter().all(|line| coming().all(|delay| line.tap(delay).abs() <= QUIET_RATIO * self.peak))
    }

    /// Returns the delay within `reach` of the target whose waveform best matches the present one, and their
    /// correlation.
    fn best_match(&mut self, lines: &[DelayLine; 2], reach: usize) -> (usize, f32) {
        let (stride, shortest, places) = (self.stride(), self.wanted - reach, 2 * reach + 1);
        // Compare the samples that the crossfade will read. If some are not yet recorded, use earlier ones instead.
        let ahead = (stride * POINTS).min(shortest.min(self.delay) - 1);
        let stretch = &mut self.stretch[..places + stride * POINTS];
        let [products, energies] = self.sums.each_mut().map(|sums| &mut sums[..places]);
        products.fill(0.0);
        energies.fill(0.0);
        let mut own_energy = 0.0;
        for line in lines {
            stretch.iter_mut().zip(shortest - ahead..).for_each(|(x, delay)| *x = line.tap(delay));
            for back in (0..POINTS).map(|point| point * stride) {
                let own = line.tap(self.delay - ahead + back);
                own_energy += own * own;
                for ((product, energy), x) in products.iter_mut().zip(&mut *energies).zip(&stretch[back..]) {
                    (*product, *energy) = (*product + own * x, *energy + x * x);
                }
            }
        }
        let similarity =
            |place: usize| products[place] / (own_energy * energies[place]).sqrt().max(f32::MIN_POSITIVE);
        let score = |place: usize| {
            similarity(place) - DISTANCE_PENALTY * place.abs_diff(reach) as f32 / (reach + 1) as f32
        };
        let best = (0..places).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(reach);
        (shortest + best, similarity(best).clamp(0.0, 1.0))
    }
}
