//! A live spectrum.

use egui::{Rect, Role};
use realfft::RealFftPlanner;
use shared_dsp::math::gain_to_db;

use crate::Gui;

const RANGE_DB: std::ops::RangeInclusive<f32> = -84.0..=-6.0;
/// The spectrum's tilt around 1 kHz, which makes typical music, with its weaker highs, look level.
const TILT_DB_AN_OCTAVE: f32 = 3.0;

impl Gui<'_> {
    /// Draws the spectrum of `samples`, through a Hann window. Each column shows its strongest bin.
    pub fn spectrum(&mut self, rect: Rect, samples: &[f32], rate: f32) {
        let levels = amplitudes(samples);
        let (bin, width) = (
            |hz: f32| hz * samples.len() as f32 / rate,
            Self::response_hz(1.0 / rect.width()) / Self::response_hz(0.0),
        );
        let level = |hz: f32| {
            let (at, known) = (bin(hz), |index: usize| levels.get(index).copied().unwrap_or(0.0));
            let between = egui::lerp(known(at as usize)..=known(at as usize + 1), at.fract());
            let strongest =
                (at.ceil() as usize..=bin(hz * width) as usize).map(known).fold(between, f32::max);
            gain_to_db(strongest) + TILT_DB_AN_OCTAVE * (hz / 1000.0).log2()
        };
        self.response(rect, RANGE_DB, level);
        let peak = levels.iter().zip(0..).max_by(|a, b| a.0.total_cmp(b.0)).filter(|peak| *peak.0 > 0.0);
        let name = match peak {
            Some((_, index)) => format!("Spectrum, strongest near {:.0} Hz", index as f32 / bin(1.0)),
            None => "Spectrum, silent".into(),
        };
        self.sense(rect, Role::Meter, &name, "What is sounding, from low to high, before Output.", false);
    }
}

fn amplitudes(samples: &[f32]) -> Vec<f32> {
    let length = samples.len() as f32;
    let hann = |n: usize| (std::f32::consts::PI * n as f32 / length).sin().powi(2);
    let mut windowed: Vec<f32> = samples.iter().enumerate().map(|(n, x)| x * hann(n)).collect();
    let fft = RealFftPlanner::new().plan_fft_forward(samples.len());
    let mut bins = fft.make_output_vec();
    fft.process(&mut windowed, &mut bins).ok();
    bins.iter().map(|bin| 4.0 * bin.norm() / length).collect()
}
