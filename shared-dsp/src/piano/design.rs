//! Turns a key's pitch, stiffness and decay rates into the coefficients of its string loops.
//!
//! A stiff string's partials lie at n·f₀·√(1 + B·n²). All-pass poles spread over the band in which they
//! must add delay (after Abel, Välimäki and Smith) bend the series, and are then scaled in frequency
//! until one reference partial is exact. The delay line makes up the rest of the first partial's period.

use std::f64::consts::{PI, TAU};

use super::resonator::Poles;
use super::scale;
use super::voicing::Stringing;
use crate::random::Random;

pub(super) const MAX_STRINGS: usize = 3;
pub(super) const MAX_SECTIONS: usize = 20;

const NEPERS_PER_DB: f64 = std::f64::consts::LN_10 / 20.0;

/// The share of the bridge's loss that is common to all keys at full resonance.
const MAX_SHARED: f64 = 0.7;

/// One key's loops. Its strings differ only in their delay.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Design {
    /// In samples, as phase delay at the first partial.
    pub delay: [f32; MAX_STRINGS],
    /// The first partial, in cycles a sample.
    pub pitch: f32,
    /// The loss filter is y = gain·x + pole·y′.
    pub gain: f32,
    pub pole: f32,
    /// Each string gives up this much of the sum of its key's strings on a round trip …
    pub unison: f32,
    /// … and is joined to the bridge that all keys share with this weight.
    pub bridge: f32,
    pub sections: [Poles; MAX_SECTIONS],
}

/// The frequency of partial `n` over that of the first.
pub(super) fn partial(n: f64, stiffness: f64) -> f64 {
    n * ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt()
}

pub(super) fn stiffness(key: u8, stringing: &Stringing) -> f64 {
    f64::from(scale::LN_STIFFNESS.exp_at(key) * stringing.inharmonicity)
}

impl Design {
    pub fn new(key: u8, hz: f64, stringing: &Stringing, strings: usize, sections: usize, rate: f64) -> Self {
        let pitch = (hz / rate).min(0.3);
        let mut design = Self { pitch: pitch as f32, ..Self::default() };
        let per_trip = NEPERS_PER_DB / f64::from(stringing.decay) / hz;
        let lag = design.lose(key, hz, per_trip)
            + disperse(&mut design.sections[..sections], pitch, stiffness(key, stringing));

        let prompt_db_s = f64::from(scale::LN_PROMPT_DB_S.exp_at(key));
        let prompt = -(-prompt_db_s * per_trip).exp_m1() / strings as f64;
        // To a bass note the short strings are springs on the bridge. Fully joined, they would detune it.
        let shared = MAX_SHARED * f64::from(stringing.resonance) / (prompt_db_s / 35.0).hypot(1.0);
        (design.unison, design.bridge) = ((prompt * (1.0 - shared)) as f32, (prompt * shared).sqrt() as f32);

        // No tuner leaves two unisons alike, and equal steps would beat like a tremolo. The first
        // of two strings is the louder, so it stays nearer the key's pitch.
        let mut random = Random::new(u32::from(key));
        let width = stringing.unison_cents * (1.0 + 0.2 * random.bipolar());
        let inner = 0.14 + 0.06 * random.bipolar();
        let places =
            if strings == 2 { [-0.15, 0.85, 0.0] } else { [-0.5 - inner / 2.0, inner, 0.5 - inner / 2.0] };
        let period = 1.0 / pitch;
        design.delay =
            places.map(|place| (period * ((f64::from(-place * width) / 1200.0).exp2() - lag)) as f32);
        design
    }

    /// Sets the loss filter for a decay rate that grows with the square of frequency, and gives its lag at
    /// the first partial in cycles.
    fn lose(&mut self, key: u8, hz: f64, per_trip: f64) -> f64 {
        let pitch = f64::from(self.pitch);
        let first = f64::from(scale::LN_AFTERSOUND_DB_S.exp_at(key));
        // Were all of the first partial's loss to come from this term, the loop would gain at 0 Hz.
        let per_hz2 =
            (f64::from(scale::LN_TREBLE_LOSS_DB_S.exp_at(key)) * 1e-6).min(0.85 * first / (hz * hz));
        let upper = (2.0 * pitch).max(3000.0 * pitch / hz).min(0.4);
        let extra = per_hz2 * ((upper * hz / pitch).powi(2) - hz * hz) * per_trip;

        // The power gain is 1 / (1 + q·sin²(ω/2)), with q = 4·pole / (1 − pole)².
        let [at_first, at_upper] = [pitch, upper].map(|f| (PI * f).sin().powi(2));
        let ratio = (2.0 * extra).exp();
        let q =
            ((ratio - 1.0) / (at_upper - ratio * at_first).max(1e-12)).min(1.8 * first * per_trip / at_first);
        let root = (1.0 + q).sqrt();
        let pole = f64::from(((root - 1.0) / (root + 1.0)) as f32);
        self.pole = pole as f32;
        self.gain = ((1.0 - pole) * (1.0 + q * at_first).sqrt() * (-first * per_trip).exp()) as f32;
        let (sin, cos) = (TAU * pitch).sin_cos();
        (pole * sin).atan2(1.0 - pole * cos) / TAU
    }
}

/// Places the all-pass poles, and gives their lag at the first partial in cycles.
fn disperse(sections: &mut [Poles], pitch: f64, stiffness: f64) -> f64 {
    // How the poles thin out towards the top, their overlap, and the reference partial's place in the band
    // were chosen by a search for the least error in cents over the first 26 partials.
    const THINNING: f64 = 0.2;
    const OVERLAP: f64 = 1.1;
    const REFERENCE: f64 = 0.55;

    // Each section holds one cycle, which takes the series up to partial N: count = B·N³ / (1 + 2·B·N²).
    let count = sections.len() as f64;
    let reach = (0..4).fold(0.0_f64, |n, _| (count * (1.0 + 2.0 * stiffness * n * n) / stiffness).cbrt());
    let reference = (REFERENCE * reach).clamp(2.0, 22.0).min(0.35 / pitch).max(1.2);
    let ratio = partial(reference, stiffness);
    let [first, upper] = [pitch, (pitch * ratio).min(0.49)].map(|f| (PI * f).sin_cos());

    let mut top = 0.8 * pitch * partial(reach, stiffness);
    let mut lag = 0.0;
    for _ in 0..5 {
        let mut bend = 0.0;
        lag = 0.0;
        for (index, section) in sections.iter_mut().enumerate() {
            let x = (index as f64 + 0.5) / count;
            let (centre, spacing) = (x * (1.0 + THINNING * x * x), (1.0 + 3.0 * THINNING * x * x) / count);
            let scale = top / (1.0 + THINNING);
            *section = Poles::new(scale * centre, scale * OVERLAP * spacing);
            lag += section.lag(first);
            bend -= section.lag(upper);
        }
        top *= ((bend + lag * ratio) / (ratio - reference)).clamp(0.3, 3.0).powf(0.45);
    }
    lag
}
