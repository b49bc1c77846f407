//! Measures a note's tuning and inharmonicity from the frequencies of its partials.

use shared_dsp::math::key_to_hz;

use super::features::{Stereo, median, power_db, power_spectrum, samples};

/// The search reaches this far from the key's equal-tempered pitch, and from the logarithm of the expected stiffness.
const REACH_CENTS: i32 = 80;
const REACH_NEPERS: f32 = 1.6;
const STEP_CENTS: usize = 2;
const STIFFNESS_STEPS: i32 = 40;
const MAX_PARTIALS: f32 = 24.0;
const HIGHEST_HZ: f32 = 12_000.0;
/// The tuning is measured on the partials up to about this frequency, and on at least three.
const TUNING_HZ: f32 = 600.0;
/// A partial stands this far above the median between its neighbours.
const PROMINENT_DB: f32 = 15.0;
/// The analysis lasts for this many periods, and for at most a second. It begins after the knock.
const PERIODS: f32 = 400.0;
const START_SECONDS: f32 = 0.02;

pub struct Series {
    /// The first partial's distance from equal temperament at 440 Hz.
    pub cents: f32,
    /// The logarithm of B in f(n) = n·f₀·√(1 + B·n²), if there were enough partials.
    pub ln_stiffness: Option<f32>,
}

pub fn find(sound: Stereo, key: u8, expected_ln_stiffness: f32) -> Option<Series> {
    let nominal_hz = key_to_hz(key.into());
    let length =
        samples((PERIODS / nominal_hz).clamp(0.25, 1.0)).min(sound[0].len() - samples(START_SECONDS));
    let power = power_spectrum(sound.map(|channel| &channel[samples(START_SECONDS)..][..length]));
    let levels = Vec::from_iter(power.into_iter().map(power_db));
    let count = (HIGHEST_HZ / nominal_hz).clamp(2.0, MAX_PARTIALS) as usize;
    let floors = Vec::from_iter((1..=count).map(|n| {
        let [low, high] = [-0.5, 0.5].map(|side| ((n as f32 + side) * nominal_hz) as usize);
        median(levels[low..high].iter().copied())
    }));
    // The strongest bin near each partial, and how far it stands out.
    let peaks = |cents: f32, ln_stiffness: f32| {
        let (hz, stiffness, levels) = (nominal_hz * (cents / 1200.0).exp2(), ln_stiffness.exp(), &levels);
        floors.iter().zip(1..).filter_map(move |(floor, n)| {
            let n = n as f32;
            let partial_hz = n * hz * ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt();
            let near = (partial_hz * 0.9985 + 0.5) as usize..=(partial_hz * 1.0015 + 0.5) as usize;
            let bin = near
                .filter(|&bin| bin + 1 < levels.len())
                .max_by(|&a, &b| levels[a].total_cmp(&levels[b]))?;
            Some((n, bin, (levels[bin] - floor).max(0.0)))
        })
    };
    let stiffnesses = (-STIFFNESS_STEPS..=STIFFNESS_STEPS)
        .map(|step| expected_ln_stiffness + REACH_NEPERS * step as f32 / STIFFNESS_STEPS as f32);
    let trials = stiffnesses.flat_map(|ln_stiffness| {
        (-REACH_CENTS..=REACH_CENTS).step_by(STEP_CENTS).map(move |cents| (cents as f32, ln_stiffness))
    });
    let scored = trials.map(|trial| (trial, peaks(trial.0, trial.1).map(|peak| peak.2).sum::<f32>()));
    let ((cents, ln_stiffness), _) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;

    // (f / n)² is a straight line in n². Higher partials are measured more exactly, so they weigh more.
    let found =
        Vec::from_iter(peaks(cents, ln_stiffness).filter(|peak| peak.2 > PROMINENT_DB).map(|(n, bin, _)| {
            let [before, at, after] = [bin - 1, bin, bin + 1].map(|bin| levels[bin]);
            let hz = bin as f32
                + (0.5 * (before - after) / (before - 2.0 * at + after).min(-1e-6)).clamp(-1.0, 1.0);
            [f64::from(n * n), f64::from(hz / n).powi(2), f64::from(n)]
        }));
    let mean = |of: &dyn Fn(&[f64; 3]) -> f64| {
        found.iter().map(|point| of(point) * point[2]).sum::<f64>()
            / found.iter().map(|point| point[2]).sum::<f64>()
    };
    let (x, y) = (mean(&|point| point[0]), mean(&|point| point[1]));
    let slope = mean(&|point| (point[0] - x) * (point[1] - y)) / mean(&|point| (point[0] - x).powi(2));
    if found.len() < 3 || slope <= 0.0 {
        return (!found.is_empty()).then_some(Series { cents, ln_stiffness: None });
    }
    // High partials stray from the law, so the tuning is taken from the lowest that were found.
    let stiffness = slope / (y - slope * x);
    let first_hz =
        |&[n2, squared, _]: &[f64; 3]| (squared * (1.0 + stiffness) / (1.0 + stiffness * n2)).sqrt() as f32;
    let lowest = found.iter().take((TUNING_HZ / nominal_hz).max(3.0) as usize);
    let cents = 1200.0 * (median(lowest.map(first_hz)) / nominal_hz).log2();
    (stiffness > 0.0 && stiffness.is_finite())
        .then_some(Series { cents, ln_stiffness: Some(stiffness.ln() as f32) })
}
