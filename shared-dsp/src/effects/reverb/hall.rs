//! A smooth hall reverb: all-pass diffusers feed sixteen delay lines, which are mixed by a Hadamard matrix (Jot's
//! feedback delay network). Four of the delays are modulated, which prevents metallic ringing in the tail.

use super::feedback::{DampingFilters, prime_delays};
use super::settings::ReverbSettings;
use crate::delay::DelayLine;
use crate::effects::QuadratureOscillator;

const LINES: usize = 16;
const SHORTEST_MS: f32 = 23.0;
const LONGEST_MS: f32 = 109.0;
/// The diffusers alternate between the left and right channels.
const DIFFUSER_MS: [f32; 8] = [2.3, 2.9, 4.3, 4.9, 7.9, 8.9, 12.7, 13.9];
const DIFFUSION: f32 = 0.62;
const LFO_SECONDS: f32 = 0.000_25;
const LFO_HZ: [f32; 2] = [0.53, 0.83];
/// The signs of the lines' inputs and outputs, chosen so that they resemble no row of the matrix.
const INPUT_SIGNS: u16 = 0b0110_1011_0001_1101;
const OUTPUT_SIGNS: [u16; 2] = [0b0111_1000_1000_1000, 0b0001_1110_1110_1110];
/// With a decay of one second, this gain returns noise at about its input level.
const OUTPUT_GAIN: f32 = 0.24;

pub(super) struct Hall {
    diffusers: [(DelayLine, usize); 8],
    lines: [DelayLine; LINES],
    delays: [usize; LINES],
    damping: DampingFilters<LINES>,
    lfos: [QuadratureOscillator; 2],
    lfo_samples: f32,
}

impl Hall {
    pub fn new(rate: f32) -> Self {
        let spread = |i| SHORTEST_MS * (LONGEST_MS / SHORTEST_MS).powf(i as f32 / (LINES - 1) as f32);
        let delays = prime_delays(std::array::from_fn(spread), rate);
        let lfo_samples = LFO_SECONDS * rate;
        Self {
            diffusers: prime_delays(DIFFUSER_MS, rate).map(|delay| (DelayLine::new(delay), delay)),
            lines: delays.map(|delay| DelayLine::new(delay + lfo_samples as usize)),
            delays,
            damping: DampingFilters::new(rate),
            lfos: LFO_HZ.map(|hz| {
                let mut oscillator = QuadratureOscillator::default();
                oscillator.tune(hz, rate);
                oscillator
            }),
            lfo_samples,
        }
    }

    pub fn set(&mut self, settings: &ReverbSettings, restart: bool) {
        if restart {
            self.diffusers.iter_mut().map(|(line, _)| line).chain(&mut self.lines).for_each(DelayLine::clear);
            self.lfos.iter_mut().for_each(QuadratureOscillator::restart);
        }
        self.damping.set(&self.delays, settings, restart);
    }

    #[inline]
    pub fn step(&mut self, mut input: [f32; 2]) -> [f32; 2] {
        for (i, (line, delay)) in self.diffusers.iter_mut().enumerate() {
            input[i % 2] = line.allpass(input[i % 2], *delay, DIFFUSION);
        }
        let lfos = [self.lfos[0].advance(), self.lfos[1].advance()];
        let mut signals: [f32; LINES] = std::array::from_fn(|i| self.lines[i].tap(self.delays[i]));
        for (n, lfo) in lfos.as_flattened().iter().enumerate() {
            let i = 4 * n + 2;
            signals[i] = self.lines[i].tap_between(self.delays[i] as f32 + lfo * self.lfo_samples);
        }
        self.damping.apply(&mut signals);
        let output = OUTPUT_SIGNS.map(|signs| (0..LINES).map(|i| signals[i] * sign(signs, i)).sum::<f32>());
        for _ in 0..LINES.ilog2() {
            let half = LINES / 2;
            signals = std::array::from_fn(|i| signals[i / 2] + signals[i / 2 + half] * sign(0xAAAA, i));
        }
        for (i, line) in self.lines.iter_mut().enumerate() {
            line.push(0.25 * signals[i] + input[i % 2] * sign(INPUT_SIGNS, i));
        }
        output.map(|sum| sum * OUTPUT_GAIN)
    }
}

#[inline]
fn sign(signs: u16, line: usize) -> f32 {
    if signs >> line & 1 == 1 { -1.0 } else { 1.0 }
}
