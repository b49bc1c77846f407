//! The electrical path from the pickups: two first-order high-passes and a second-order low-pass, all trapezoidal.
//!
//! A pickup's voltage follows the rate of change of what it senses, up to the corner of its own circuit. That is the first high-pass.

use std::f32::consts::{PI, TAU};

const SILENT: f32 = 1e-6;

#[derive(Clone, Copy)]
struct HighPass {
    gain: f32,
    state: f32,
}

impl HighPass {
    fn new(tangent: f32) -> Self {
        Self { gain: tangent / (1.0 + tangent), state: 0.0 }
    }

    #[inline(always)]
    fn process(&mut self, x: f32) -> f32 {
        let step = self.gain * (x - self.state);
        let low = self.state + step;
        self.state = low + step;
        x - low
    }
}

pub struct Tone {
    high_passes: [HighPass; 2],
    tangent: f32,
    scale: f32,
    /// The low-pass's two integrators.
    state: [f32; 2],
}

impl Tone {
    /// `logarithms` are those of the three corners in hertz, and of the low-pass's Q.
    pub fn new(logarithms: [f32; 4], rate: f32) -> Self {
        let [first, second, corner, q] = logarithms.map(f32::exp);
        let [first, second, tangent] = [first, second, corner].map(|hz| (PI * (hz / rate).min(0.45)).tan());
        let scale = (1.0 + tangent * (tangent + q.recip())).recip();
        Self { high_passes: [first, second].map(HighPass::new), tangent, scale, state: [0.0; 2] }
    }

    #[inline(always)]
    pub fn process(&mut self, x: f32) -> f32 {
        let (x, [first, second]) = (self.high_passes.iter_mut().fold(x, |x, it| it.process(x)), self.state);
        let band = self.scale * (first + self.tangent * (x - second));
        let low = second + self.tangent * band;
        self.state = [2.0 * band - first, 2.0 * low - second];
        low
    }

    pub fn is_silent(&self) -> bool {
        self.high_passes.map(|it| it.state).iter().chain(&self.state).all(|x| x.abs() < SILENT)
    }

    pub fn silence(&mut self) {
        self.high_passes.iter_mut().for_each(|it| it.state = 0.0);
        self.state = [0.0; 2];
    }
}

/// The level that a steady swing has after a pickup and these filters. The low-pass is taken at the fundamental alone.
pub fn rms_of_cycle(logarithms: [f32; 4], hz: f32, swing: f32, offset: f32) -> f32 {
    const POINTS: usize = 128;
    let [first, second, corner, q] = logarithms.map(f32::exp);
    let ((sin, cos), mut tip) = ((TAU / POINTS as f32).sin_cos(), [swing, 0.0]);
    let cycle: [f32; POINTS] = std::array::from_fn(|_| {
        tip = [tip[0] * cos - tip[1] * sin, tip[1] * cos + tip[0] * sin];
        (1.0 + (tip[1] - offset).powi(2)).recip()
    });
    let mean = cycle.iter().sum::<f32>() / POINTS as f32;
    let mut filters = [first, second].map(|corner| HighPass::new(PI * corner / (hz * POINTS as f32)));
    let mut power = || {
        cycle.iter().map(|x| filters.iter_mut().fold(x - mean, |x, it| it.process(x)).powi(2)).sum::<f32>()
    };
    // The first cycle lets the filters settle.
    let ([_, power], place) = ([power(), power()], hz / corner);
    ((power / POINTS as f32).sqrt() / (1.0 - place * place).hypot(place / q)).max(1e-6)
}
