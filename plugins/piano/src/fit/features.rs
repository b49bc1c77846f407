//! What the fitter compares between a recording and the model: the level of each half-octave band over time, the
//! sound between the partials, and the stereo image.

use std::f32::consts::PI;
use std::sync::{Arc, LazyLock};

use realfft::num_complex::{Complex32, Complex64};
use realfft::{RealFftPlanner, RealToComplex};
use shared_dsp::dispatch;
use shared_dsp::math::key_to_hz;
use shared_dsp::piano::{BANDS, band_hz};
use shared_dsp::random::Random;
use shared_dsp::simd::*;

/// Everything is measured at this sample rate.
pub const RATE: usize = 48_000;
pub const FRAMES: usize = 6;
pub const FRAME_EDGES_SECONDS: [f32; FRAMES + 1] = [0.0, 0.06, 0.16, 0.4, 1.0, 2.0, 4.0];
/// A note's level is its mean over this many frames.
pub const REFERENCE_FRAMES: usize = 3;
/// The halo is measured over one second from this time.
const HALO_START_SECONDS: f32 = 0.15;
/// A sound must last this long for its halo and its stereo image to be measured.
pub const IMAGE_SECONDS: f32 = HALO_START_SECONDS + 1.0;

pub type Stereo<'a> = [&'a [f32]; 2];
/// A value for each band in each frame.
pub type Picture = [[f32; BANDS]; FRAMES];

pub fn samples(seconds: f32) -> usize {
    (seconds * RATE as f32).round() as usize
}

pub fn power_db(power: f32) -> f32 {
    10.0 * power.max(1e-30).log10()
}

/// The upper median. There must be at least one value.
pub fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}

pub fn mean_power([left, right]: Stereo) -> f32 {
    (left.iter().chain(right).map(|&x| f64::from(x * x)).sum::<f64>() / (2 * left.len()).max(1) as f64) as f32
}

/// The sample at which a sound begins. It is found where it comes within 10 dB of its peak, and is traced back for at
/// most `rise` samples to 25 dB below that peak. Earlier noises are passed over.
pub fn onset([left, right]: Stereo, rise: usize) -> usize {
    let power = |at: usize| left[at] * left[at] + right[at] * right[at];
    let peak = (0..left.len()).map(power).fold(0.0, f32::max);
    let loud = (0..left.len()).find(|&at| power(at) > 0.1 * peak).unwrap_or(0);
    (loud.saturating_sub(rise)..loud).find(|&at| power(at) > 0.003 * peak).unwrap_or(loud)
}

#[derive(Clone)]
pub struct Features {
    /// Mean powers. Only the first `frames` are measured.
    pub picture: Picture,
    pub frames: usize,
    /// The note's power at its start, from 70 Hz up.
    pub reference: f32,
    /// The power between the partials, relative to that in them.
    pub halo_db: Option<f32>,
    /// The correlation of the channels, and how much of the power is on the right. Both are from −1 to 1.
    pub image: Option<[f32; 2]>,
}

impl Features {
    /// `sound` begins at its onset, and lasts for at least the reference frames.
    pub fn of(sound: Stereo, key: u8) -> Self {
        let edges = FRAME_EDGES_SECONDS.map(samples);
        let frames = edges[1..].iter().filter(|&&edge| edge <= sound[0].len()).count();
        let (powers, mut picture, mut reference) =
            (band_powers(sound, &edges[..=frames]), Picture::default(), 0.0);
        for (frame, powers) in powers.iter().enumerate() {
            picture[frame].copy_from_slice(&powers[..BANDS]);
            reference += reference_share(frame) * powers[..=BANDS].iter().sum::<f32>();
        }
        let is_long = sound[0].len() >= samples(IMAGE_SECONDS);
        let halo_db = is_long.then(|| halo_db(sound, key_to_hz(key.into()))).flatten();
        Self { picture, frames, reference, halo_db, image: is_long.then(|| image(sound)) }
    }
}

/// The weight of a frame in a note's reference level.
pub fn reference_share(frame: usize) -> f32 {
    let length = FRAME_EDGES_SECONDS[frame + 1] - FRAME_EDGES_SECONDS[frame];
    if frame < REFERENCE_FRAMES { length / FRAME_EDGES_SECONDS[REFERENCE_FRAMES] } else { 0.0 }
}

const SECTIONS: usize = 4;

/// Butterworth band-passes of eight poles, one in each lane of two vectors. The lanes after the bands' hold the half
/// octave below the lowest band. Each section is a state-variable filter, for its precision at low frequencies.
struct FilterBank {
    spring: [[Lanes; 2]; SECTIONS],
    damping: [[Lanes; 2]; SECTIONS],
    power_gain: [Lanes; 2],
}

static FILTER_BANK: LazyLock<FilterBank> = LazyLock::new(|| {
    let mut bank = FilterBank {
        spring: Default::default(),
        damping: Default::default(),
        power_gain: Default::default(),
    };
    for index in 0..2 * LANES {
        let (vector, lane, band) =
            (index / LANES, index % LANES, if index < BANDS { index as f32 } else { -1.0 });
        let [low, high] = [band, band + 1.0].map(|edge| f64::from(PI * band_hz(edge) / RATE as f32).tan());
        let to_z = |s: Complex64| (1.0 + s) / (1.0 - s);
        let (centre, mut gain) = (to_z(Complex64::I * (low * high).sqrt()), 1.0);
        for section in 0..SECTIONS {
            // Each pole of the low-pass prototype gives two poles of the band-pass.
            let half = Complex64::from_polar(
                0.5 * (high - low),
                f64::from(PI) * (0.625 + 0.25 * (section / 2) as f64),
            );
            let pole =
                to_z(half + (half * half - low * high).sqrt() * if section % 2 == 0 { 1.0 } else { -1.0 });
            let damping = 1.0 - pole.norm_sqr();
            bank.damping[section][vector][lane] = damping as f32;
            bank.spring[section][vector][lane] = ((1.0 - pole).norm_sqr() / damping) as f32;
            gain *=
                (damping * (centre * centre - 1.0) / ((centre - pole) * (centre - pole.conj()))).norm_sqr();
        }
        bank.power_gain[vector][lane] = gain.recip() as f32;
    }
    bank
});

/// The mean power in each band between each pair of `edges`, which are in samples and begin with 0.
pub fn band_powers(sound: Stereo, edges: &[usize]) -> Vec<[f32; 2 * LANES]> {
    let (bank, mut dither) = (&*FILTER_BANK, Random::new(1));
    let mut powers = vec![[0.0; 2 * LANES]; edges.len() - 1];
    dispatch!(Level::best(), simd => for channel in sound {
        let mut states = [[[splat(simd, 0.0); 2]; 2]; SECTIONS];
        for (edges, powers) in edges.windows(2).zip(&mut powers) {
            let mut sums = [splat(simd, 0.0); 2];
            for &sample in &channel[edges[0]..edges[1]] {
                // The dither keeps the filters clear of denormal numbers.
                let mut signals = [splat(simd, sample + 1e-9 * dither.bipolar()); 2];
                for section in 0..SECTIONS {
                    for vector in 0..2 {
                        let [low, before] = states[section][vector];
                        let low = load(simd, &bank.spring[section][vector]).mul_add(before, low);
                        let band = load(simd, &bank.damping[section][vector]).mul_add(signals[vector] - (before + low), before);
                        (states[section][vector], signals[vector]) = ([low, band], before + band);
                    }
                }
                sums = [sums[0] + signals[0] * signals[0], sums[1] + signals[1] * signals[1]];
            }
            for (index, power) in powers.iter_mut().enumerate() {
                let (vector, lane) = (index / LANES, index % LANES);
                *power += sums[vector][lane] * bank.power_gain[vector][lane] / (2 * (edges[1] - edges[0])) as f32;
            }
        }
    });
    powers
}

static FFT: LazyLock<Arc<dyn RealToComplex<f32>>> =
    LazyLock::new(|| RealFftPlanner::new().plan_fft_forward(RATE));
static WINDOW: LazyLock<Vec<f32>> = LazyLock::new(|| window(RATE).collect());

/// A squared Hann window.
fn window(length: usize) -> impl Iterator<Item = f32> {
    (0..length).map(move |at| (PI * at as f32 / length as f32).sin().powi(4))
}

/// The spectrum of at most one second, with one bin to the hertz.
fn spectrum(signal: impl Iterator<Item = f32>) -> Vec<Complex32> {
    let (mut padded, mut bins) =
        (Vec::from_iter(signal.chain(std::iter::repeat(0.0)).take(RATE)), FFT.make_output_vec());
    FFT.process(&mut padded, &mut bins).expect("the lengths fit the plan");
    bins
}

/// The windowed power spectrum of a sound of at most one second, with one bin to the hertz.
pub fn power_spectrum(sound: Stereo) -> Vec<f32> {
    let short = (sound[0].len() < RATE).then(|| Vec::from_iter(window(sound[0].len())));
    let [left, right] = sound.map(|channel| {
        spectrum(channel.iter().zip(short.as_ref().unwrap_or(&WINDOW)).map(|(x, gain)| x * gain))
    });
    left.iter().zip(right).map(|(left, right)| left.norm_sqr() + right.norm_sqr()).collect()
}

/// The frequencies between which a key's halo is measured. Lower partials would swamp it.
pub fn halo_hz(hz: f32) -> [f32; 2] {
    let low = (0.7 * hz).max(500.0);
    [low, (8.0 * low).min((14.0 * hz).clamp(2500.0, 9000.0))]
}

/// The median over octaves.
fn halo_db(sound: Stereo, hz: f32) -> Option<f32> {
    let power = power_spectrum(sound.map(|channel| &channel[samples(HALO_START_SECONDS)..][..RATE]));
    // Each partial lies about one spacing above the last.
    let (mut is_partial, mut last, mut spacing, [low, high]) =
        (vec![false; power.len()], 0.0, hz, halo_hz(hz));
    while last + 1.25 * spacing < high {
        let near = (last + 0.85 * spacing) as usize..(last + 1.2 * spacing) as usize;
        let peak = near.max_by(|&a, &b| power[a].total_cmp(&power[b]))?;
        let width = (0.005 * peak as f32).max(5.0).min(0.25 * hz) as usize;
        is_partial[peak - width..=peak + width].fill(true);
        (last, spacing) = (peak as f32, hz.max(0.7 * spacing + 0.3 * (peak as f32 - last)));
    }
    let ratios = Vec::from_iter([low, 2.0 * low, 4.0 * low].into_iter().filter_map(|low| {
        let mut sums = [0.0; 2];
        for bin in low as usize..(2.0 * low).min(last + 0.5 * hz) as usize {
            sums[usize::from(is_partial[bin])] += power[bin];
        }
        (sums[1] > 0.0).then(|| power_db(sums[0] / sums[1]))
    }));
    let negated = || ratios.iter().map(|ratio| -ratio);
    (!ratios.is_empty()).then(|| 0.5 * (median(ratios.iter().copied()) - median(negated())))
}

/// Both are means over the third octaves from 200 Hz to 4 kHz that are within 30 dB of the strongest.
fn image(sound: Stereo) -> [f32; 2] {
    let [left, right] = sound.map(|channel| spectrum(channel.iter().copied()));
    let edge = |third: usize| (200.0 * (third as f32 / 3.0).exp2()) as usize;
    let sums: [[f32; 3]; 13] = std::array::from_fn(|third| {
        (edge(third)..edge(third + 1)).fold([0.0; 3], |[both, on_left, on_right], bin| {
            [
                both + (left[bin] * right[bin].conj()).re,
                on_left + left[bin].norm_sqr(),
                on_right + right[bin].norm_sqr(),
            ]
        })
    });
    let strongest = sums.iter().map(|[_, left, right]| left + right).fold(0.0, f32::max);
    let heard = Vec::from_iter(sums.into_iter().filter(|[_, left, right]| left + right > 1e-3 * strongest));
    let mean = |of: fn(&[f32; 3]) -> f32| heard.iter().map(of).sum::<f32>() / heard.len().max(1) as f32;
    [
        mean(|[both, left, right]| both / (left * right).sqrt().max(f32::MIN_POSITIVE)),
        mean(|[_, left, right]| (right - left) / (right + left)),
    ]
}
