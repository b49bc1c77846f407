//! Signals and readings for this crate's tests.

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
