//! Moorer's reverberator ("About This Reverberation Business", 1979): early reflections from a tapped
//! delay, which feed six damped combs in parallel and then an all-pass.

use super::feedback::{DampingFilters, prime_delays};
use super::settings::ReverbSettings;
use crate::delay::DelayLine;

const TAP_MS: [f32; 17] =
    [5.1, 11.3, 17.9, 21.7, 24.1, 28.3, 31.9, 37.1, 43.3, 47.9, 53.3, 57.1, 61.7, 67.3, 71.1, 75.7, 79.3];
/// A reflection at time t has the amplitude 1 / (1 + t / `TAP_HALF_MS`).
const TAP_HALF_MS: f32 = 25.0;
const COMB_MS: [f32; 6] = [50.3, 55.9, 61.3, 67.7, 72.7, 78.7];
const ALLPASS_MS: [f32; 2] = [5.9, 6.7];
/// The combs' signs in the right channel, which decorrelate it from the left.
const RIGHT_SIGNS: [f32; 6] = [1.0, -1.0, 1.0, -1.0, -1.0, 1.0];
const EARLY_GAIN: f32 = 0.4;
const LATE_GAIN: f32 = 0.22;

pub(super) struct Moorer {
    early: [DelayLine; 2],
    taps: [usize; 17],
    combs: [DelayLine; 6],
    comb_delays: [usize; 6],
    damping: DampingFilters<6>,
    allpasses: [(DelayLine, usize); 2],
}

impl Moorer {
    pub fn new(rate: f32) -> Self {
        let (taps, comb_delays) = (prime_delays(TAP_MS, rate), prime_delays(COMB_MS, rate));
        Self {
            early: [(); 2].map(|()| DelayLine::new(taps[16])),
            taps,
            combs: comb_delays.map(DelayLine::new),
            comb_delays,
            damping: DampingFilters::new(rate),
            allpasses: prime_delays(ALLPASS_MS, rate).map(|delay| (DelayLine::new(delay), delay)),
        }
    }

    pub fn set(&mut self, settings: &ReverbSettings, restart: bool) {
        if restart {
            let allpasses = self.allpasses.iter_mut().map(|(line, _)| line);
            allpasses.chain(&mut self.early).chain(&mut self.combs).for_each(DelayLine::clear);
        }
        self.damping.set(&self.comb_delays, settings, restart);
    }

    #[inline]
    pub fn step(&mut self, input: [f32; 2]) -> [f32; 2] {
        // Reflections arrive from left and right in turn, and every other pair is inverted.
        let mut early = [0.0; 2];
        for (i, &delay) in self.taps.iter().enumerate() {
            let gain = if i & 2 == 0 { 1.0 } else { -1.0 } / (1.0 + TAP_MS[i] / TAP_HALF_MS);
            early[i % 2] += self.early[i % 2].tap(delay) * gain;
        }
        self.early.iter_mut().zip(input).for_each(|(line, x)| line.push(x));
        let mut echoes: [f32; 6] = std::array::from_fn(|i| self.combs[i].tap(self.comb_delays[i]));
        self.damping.apply(&mut echoes);
        self.combs.iter_mut().zip(echoes).for_each(|(comb, echo)| comb.push(echo + early[0] + early[1]));
        let late: [f32; 2] =
            [echoes.iter().sum(), echoes.iter().zip(RIGHT_SIGNS).map(|(x, sign)| x * sign).sum()];
        std::array::from_fn(|side| {
            let (line, delay) = &mut self.allpasses[side];
            EARLY_GAIN * early[side] + LATE_GAIN * line.allpass(late[side], *delay, 0.7)
        })
    }
}
