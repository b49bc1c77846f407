//! Test signals, and measurements of audible properties.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use shared_dsp::math::gain_to_db;

/// The samples from one time to another, at 48 kHz.
pub fn between(signal: &[f32], start: f64, end: f64) -> &[f32] {
    &signal[(start * 48_000.0).round() as usize..((end * 48_000.0).round() as usize).min(signal.len())]
}

/// In dBFS; NaN if any sample is.
pub fn peak_db(signal: &[f32]) -> f32 {
    if signal.iter().any(|x| x.is_nan()) {
        f32::NAN
    } else {
        gain_to_db(signal.iter().fold(0.0, |peak, x| x.abs().max(peak)))
    }
}

pub fn rms_db(signal: &[f32]) -> f32 {
    gain_to_db((signal.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / signal.len() as f64).sqrt() as f32)
}

/// The DC offset relative to the RMS. Both are Hann-weighted, so that an incomplete period does not bias the mean.
pub fn dc_db(signal: &[f32]) -> f32 {
    let weighted = |power: i32| {
        let window = |n: usize| 1.0 - (TAU * n as f64 / signal.len() as f64).cos();
        let sum: f64 = signal.iter().enumerate().map(|(n, &x)| f64::from(x).powi(power) * window(n)).sum();
        sum / signal.len() as f64
    };
    gain_to_db((weighted(1) / weighted(2).sqrt().max(1e-10)) as f32)
}

/// The peak of the difference, relative to the peak of `a`.
pub fn difference_db(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    let difference: Vec<f32> = a.iter().zip(b).map(|(a, b)| a - b).collect();
    if a == b { -200.0 } else { peak_db(&difference) - peak_db(a) }
}

/// The peak of the second difference, in dBFS. A click stands out in it, since a tone's curvature is small.
pub fn corner_db(signal: &[f32]) -> f32 {
    peak_db(&signal.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect::<Vec<_>>())
}

pub fn cents(hz: f32, reference_hz: f32) -> f32 {
    1200.0 * (hz / reference_hz).log2()
}

/// A sung "ah" of steady pitch, with peaks near −10 dBFS.
pub fn vowel(hz: f64, seconds: f64, rate: f64) -> Vec<f32> {
    let formants = |f: f64| {
        [(700.0, 110.0), (1200.0, 120.0), (2600.0, 160.0)].map(|(centre, width): (f64, f64)| {
            let (re, im) = (centre * centre - f * f, f * width);
            (centre * centre / re.hypot(im), -im.atan2(re))
        })
    };
    let harmonic = |k: usize| {
        formants(k as f64 * hz).iter().fold((1.0 / k as f64, 0.0), |all, one| (all.0 * one.0, all.1 + one.1))
    };
    let harmonics: Vec<(f64, f64)> = (1..=(5000.0 / hz) as usize).map(harmonic).collect();
    let scale = 0.35 / harmonics.iter().map(|harmonic| harmonic.0).sum::<f64>();
    let sample = |n: usize| {
        let t = n as f64 / rate;
        let sum: f64 = harmonics
            .iter()
            .zip(1..)
            .map(|(&(gain, phase), k)| gain * (TAU * f64::from(k) * hz * t + phase).cos())
            .sum();
        (sum * scale * (t.min(seconds - t) / 0.01).min(1.0)) as f32
    };
    (0..(seconds * rate) as usize).map(sample).collect()
}

/// Amplitudes through a Blackman-Harris window of seven terms, whose side lobes are under −170 dB.
pub struct Spectrum {
    pub amplitudes: Vec<f64>,
    pub bin_hz: f64,
    /// How far a steady tone spreads to either side.
    pub lobe_hz: f64,
}

impl Spectrum {
    pub fn new(signal: &[f32], rate: f64) -> Self {
        const TERMS: [f64; 7] = [
            0.271_051_400_693_42,
            -0.433_297_939_234_48,
            0.218_122_999_543_11,
            -0.065_925_446_388_03,
            0.010_811_742_098_37,
            -0.000_776_584_825_22,
            0.000_013_887_217_35,
        ];
        let length = signal.len() as f64;
        let window = |n: usize| {
            TERMS
                .iter()
                .zip(0..)
                .map(|(term, k)| term * (TAU * f64::from(k) * n as f64 / length).cos())
                .sum::<f64>()
        };
        let mut padded: Vec<f64> =
            signal.iter().enumerate().map(|(n, &x)| f64::from(x) * window(n)).collect();
        padded.resize((2 * signal.len()).next_power_of_two(), 0.0);
        let fft = RealFftPlanner::new().plan_fft_forward(padded.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut padded, &mut bins).unwrap();
        let amplitudes = bins.iter().map(|bin| 2.0 * bin.norm() / (TERMS[0] * length)).collect();
        Self { amplitudes, bin_hz: rate / padded.len() as f64, lobe_hz: 8.0 * rate / length }
    }

    /// The frequency and the level in dBFS of the strongest component between two frequencies.
    pub fn peak(&self, low_hz: f32, high_hz: f32) -> (f32, f32) {
        let bin =
            |hz: f32| ((f64::from(hz) / self.bin_hz).round() as usize).clamp(1, self.amplitudes.len() - 2);
        let top = (bin(low_hz)..=bin(high_hz))
            .max_by(|&a, &b| self.amplitudes[a].total_cmp(&self.amplitudes[b]))
            .unwrap();
        let [left, middle, right] =
            [top - 1, top, top + 1].map(|bin| 20.0 * self.amplitudes[bin].max(1e-15).log10());
        let is_summit = middle > left && middle >= right;
        let shift = if is_summit { 0.5 * (left - right) / (left - 2.0 * middle + right) } else { 0.0 };
        (((top as f64 + shift) * self.bin_hz) as f32, (middle - 0.25 * (left - right) * shift) as f32)
    }

    /// The frequency of the strongest component within a semitone of `hz`.
    pub fn pitch_near(&self, hz: f32) -> f32 {
        self.peak(hz / 1.06, hz * 1.06).0
    }

    /// The level in dBFS of the component at `hz`.
    pub fn level_db(&self, hz: f32) -> f32 {
        self.peak(hz - self.bin_hz as f32, hz + self.bin_hz as f32).1
    }

    /// The level of the band between two frequencies, in decibels from an arbitrary reference.
    pub fn band_db(&self, low_hz: f32, high_hz: f32) -> f32 {
        let within = self.bins().filter(|&(hz, _)| (f64::from(low_hz)..f64::from(high_hz)).contains(&hz));
        gain_to_db(within.map(|(_, amplitude)| amplitude * amplitude).sum::<f64>().sqrt() as f32)
    }

    /// The spectral centroid, weighted by amplitude, up to `top_hz`.
    pub fn centroid_hz(&self, top_hz: f32) -> f32 {
        let under = || self.bins().take_while(|&(hz, _)| hz < f64::from(top_hz));
        (under().map(|(hz, amplitude)| hz * amplitude).sum::<f64>() / under().map(|bin| bin.1).sum::<f64>())
            as f32
    }

    /// The level of the strongest component from 20 Hz to 20 kHz that is not a harmonic of the tone near `hz`, relative
    /// to the strongest component of all.
    pub fn alias_db(&self, hz: f32) -> f32 {
        let tone = f64::from(self.pitch_near(hz));
        let is_alias = |hz: f64| {
            (20.0..20_000.0).contains(&hz) && (hz - tone * (hz / tone).round()).abs() > self.lobe_hz
        };
        let worst = self.bins().filter(|bin| is_alias(bin.0)).map(|bin| bin.1).fold(0.0, f64::max);
        gain_to_db(worst as f32) - self.peak(20.0, 20_000.0).1
    }

    fn bins(&self) -> impl Iterator<Item = (f64, f64)> {
        self.amplitudes.iter().enumerate().map(|(bin, &amplitude)| (bin as f64 * self.bin_hz, amplitude))
    }
}
