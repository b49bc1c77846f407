//! Test signals and measurements for this crate's tests.

use std::f64::consts::TAU;

pub const RATE: f32 = 48_000.0;

pub fn sine(hz: f32, amplitude: f32, seconds: f32) -> Vec<f32> {
    let step = TAU * f64::from(hz) / f64::from(RATE);
    (0..(seconds * RATE) as usize).map(|n| amplitude * (step * n as f64).sin() as f32).collect()
}

/// The amplitude of the component at `hz`, through a window with side lobes under −100 dB (Hann cubed).
pub fn amplitude(signal: &[f32], hz: f32) -> f32 {
    let (mut re, mut im, mut weight) = (0.0, 0.0, 0.0);
    for (n, &x) in signal.iter().enumerate() {
        let window = (0.5 - 0.5 * (TAU * n as f64 / signal.len() as f64).cos()).powi(3);
        let (sin, cos) = (TAU * f64::from(hz) / f64::from(RATE) * n as f64).sin_cos();
        (re, im, weight) =
            (re + window * f64::from(x) * cos, im + window * f64::from(x) * sin, weight + window);
    }
    (2.0 * re.hypot(im) / weight) as f32
}

pub fn peak(signal: &[f32]) -> f32 {
    signal.iter().fold(0.0, |peak, x| peak.max(x.abs()))
}

pub fn rms(signal: &[f32]) -> f32 {
    (signal.iter().map(|&x| f64::from(x * x)).sum::<f64>() / signal.len() as f64).sqrt() as f32
}

/// A sung /a/ with fixed formants. `hz` gives its pitch as a function of time in seconds.
pub fn vowel(hz: impl Fn(f32) -> f32, seconds: f32) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: usize| {
        let hz = hz(n as f32 / RATE);
        phase = (phase + TAU * f64::from(hz / RATE)) % TAU;
        let harmonic = |k: u32| {
            let s = realfft::num_complex::Complex32::new(0.0, k as f32 * hz);
            let formant = |centre: f32, width: f32| centre * centre / (s * s + s * width + centre * centre);
            let gain =
                formant(700.0, 110.0) * formant(1200.0, 120.0) * formant(2600.0, 160.0) / (s / 150.0 + 1.0);
            let (sin, cos) = (k as f32 * phase as f32).sin_cos();
            gain.re * cos - gain.im * sin
        };
        0.04 * (1..=(4000.0 / hz) as u32).map(harmonic).sum::<f32>()
    };
    (0..(seconds * RATE) as usize).map(sample).collect()
}
