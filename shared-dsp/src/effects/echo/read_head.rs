//! The place at which an echo's lines are read, and how it gets to a new time with no change of pitch.
//!
//! Sliding there bends the pitch. So does a run of crossfades, each of which turns the phase a little. The head
//! instead leaps now and then, to the place near the wanted one where the wave is most like that which it is
//! reading, as waveform-similarity overlap-add does. It makes up the last milliseconds at once when the echoes
//! are faint beside what is being played, and until then creeps by half a cent.

use crate::delay::DelayLine;
use crate::math::{one_pole, smoothstep};
use crate::ramp::Ramp;

pub(super) const FADE_SECONDS: f32 = 0.06;
/// No place suits every note of a chord. A leap that is in no hurry takes this long, to turn their phases gently.
const SLOW_FADE_SECONDS: f32 = 0.3;
/// How far from the wanted time a leap may land: half a period of 40 Hz, but only a share of a short time.
pub(super) const SEARCH_SECONDS: f32 = 0.0125;
const SEARCH_FRACTION: usize = 8;
/// Leaps are this far apart, unless the time is out by more than this share, as after a new choice.
const JUMP_INTERVAL_SECONDS: f32 = 0.4;
const URGENT_FRACTION: usize = 8;
/// The points at which two waves are compared, over the length of a fade.
const POINTS: usize = 360;
/// The correlation that a leap gives up to land on the wanted time rather than at the end of its reach.
const DISTANCE_PENALTY: f32 = 0.02;
/// Echoes are faint 20 dB under the input's peak, which is forgotten with this time constant.
const QUIET_RATIO: f32 = 0.1;
const PEAK_SECONDS: f32 = 0.5;
/// Samples a sample: half a cent.
const DRIFT_RATE: f32 = 0.0003;

pub(super) struct ReadHead {
    rate: f32,
    /// Delays in samples: the one fading out, the present one and the one asked for.
    old: usize,
    delay: usize,
    wanted: usize,
    old_share: Ramp,
    /// The correlation of the two waves in the fade, from 0 to 1.
    similarity: f32,
    /// Samples until the next leap may be made.
    rest: usize,
    peak: f32,
    peak_fall: f32,
    /// Room for the stretch of a line that is searched, and for the product and energy of each place in it.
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

    /// Make for a delay in samples; with `restart`, be there.
    pub fn set_delay(&mut self, delay: usize, restart: bool) {
        self.wanted = delay;
        if restart {
            (self.old, self.delay, self.old_share) = (delay, delay, Ramp::new(0.0));
            (self.rest, self.peak) = (0, 0.0);
        }
    }

    /// The longest delay that is read or wanted.
    pub fn longest(&self) -> usize {
        self.delay.max(self.wanted)
    }

    /// The next sample of each line. `input` is the size of the sample that is being played into them.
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
        // Keeps the power, however alike the two are.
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

    /// Samples from one point of comparison to the next.
    fn stride(&self) -> usize {
        ((FADE_SECONDS * self.rate) as usize / POINTS).max(1)
    }

    /// Whether all is faint that a fade would read at a delay, as far as it has been played yet.
    fn is_quiet(&self, lines: &[DelayLine; 2], delay: usize) -> bool {
        let coming = || (1..=delay).rev().step_by(self.stride()).take(POINTS);
        lines.iter().all(|line| coming().all(|delay| line.tap(delay).abs() <= QUIET_RATIO * self.peak))
    }

    /// The delay within `reach` of the wanted one whose wave is most like the present one's, and their correlation.
    fn best_match(&mut self, lines: &[DelayLine; 2], reach: usize) -> (usize, f32) {
        let (stride, shortest, places) = (self.stride(), self.wanted - reach, 2 * reach + 1);
        // The waves are compared over what the fade will read. Where that is yet to be played, they reach back.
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
