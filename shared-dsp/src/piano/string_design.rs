//! Turns a key's pitch, stiffness and decay rates into the coefficients of its string loops.
//!
//! A stiff string's partials lie at n·f₀·√(1 + B·n²). All-pass poles, spread over the band in which they must add delay
//! (after Abel, Välimäki and Smith), stretch the series. They are then scaled in frequency until one reference partial
//! is exact. The delay line supplies the rest of the first partial's period.

use std::f64::consts::{PI, TAU};

use super::admittance::{MAX_LOSS, REFLECTIONS};
use super::instrument::{KeyProperties, ORIGINAL};
use super::key_variation::KeyVariation;
use super::property::Property;
use super::resonator::Poles;
use super::voicing::StringSettings;
use crate::random::Random;

pub(super) const MAX_STRINGS: usize = 3;
pub(super) const MAX_SECTIONS: usize = 20;

const NEPERS_PER_DB: f64 = std::f64::consts::LN_10 / 20.0;

/// The fraction of the bridge loss that goes through the shared bridge at full resonance.
const MAX_SHARED: f64 = 0.7;

/// In cycles per sample. A loop needs a few samples for its delay line and filters.
const HIGHEST_PITCH_CYCLES: f64 = 0.3;
/// Keys whose prompt sound decays faster than this are coupled more weakly to the shared bridge, or they would detune
/// the bass.
const LOOSELY_JOINED_DB_S: f64 = 35.0;
/// No tuner leaves two unisons alike, so each key's unison width varies by up to this fraction.
const UNISON_SCATTER_FRACTION: f32 = 0.2;
/// The offset of the middle of three strings from the centre, and its random variation. Equal spacing would beat like a
/// tremolo.
const INNER_STRING_WIDTHS: f32 = 0.14;
const INNER_SCATTER_WIDTHS: f32 = 0.06;
/// The detuning of two strings, in unison widths. The first is louder, so it stays nearer the key's pitch.
const PAIR_WIDTHS: [f32; 2] = [-0.15, 0.85];
/// At most this fraction of the first partial's loss is frequency-dependent. If all of it were, the loop would have
/// gain at 0 Hz.
const MAX_TREBLE_LOSS_FRACTION: f64 = 0.85;
/// The same limit applied to the filter itself. At 2, its pole alone would cause all of that loss.
const MAX_POLE_LOSS_RATIO: f64 = 1.8;
/// The loss filter is exact at the first partial and at this frequency, or at twice the first partial if that is
/// higher.
const LOSS_MATCH_HZ: f64 = 3000.0;
/// In cycles per sample. It keeps that second frequency below the Nyquist frequency.
const HIGHEST_MATCH_CYCLES: f64 = 0.4;

/// The range of the reference partial, within the partials for which the pole layout was optimised.
const REFERENCE_PARTIALS: [f64; 2] = [2.0, 22.0];
/// In cycles per sample. In the treble the reference partial is limited to this, to stay below the Nyquist frequency.
const HIGHEST_REFERENCE_CYCLES: f64 = 0.35;
/// The reference always stays above the first partial, or there would be no stretch to match.
const MIN_REFERENCE_PARTIAL: f64 = 1.2;
/// The first guess at the top of the poles' band, as a fraction of the highest partial that the sections can reach.
const FIRST_TOP_FRACTION: f64 = 0.8;
/// The band is scaled a fixed number of times, because strings are designed on the audio thread.
const SCALING_ROUNDS: usize = 5;
/// Each round's error ratio is clamped to this range and raised to this power, so that the iteration does not
/// overshoot.
const SCALING_RATIOS: [f64; 2] = [0.3, 3.0];
const SCALING_EXPONENT: f64 = 0.45;

/// Everything that a key's string design depends on, except its pitch.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct DesignParams {
    pub stringing: StringSettings,
    /// The amounts of the same names in `Character`.
    pub bridge: f32,
    pub unevenness: f32,
    /// Whether the hammers have any warmth.
    pub is_warm: bool,
}

/// The coefficients of one key's string loops. Its strings differ only in their delay.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StringDesign {
    /// In samples, as phase delay at the first partial.
    pub delay: [f32; MAX_STRINGS],
    /// The first partial, in cycles per sample.
    pub pitch: f32,
    /// The loss filter is y = gain·x + pole·y′.
    pub gain: f32,
    pub pole: f32,
    /// On each round trip, each string loses this fraction of the sum of its key's strings.
    pub unison: f32,
    /// The weight with which each string is coupled to the bridge that all keys share.
    pub bridge: f32,
    /// The reflection gains for the key's `Admittance`.
    pub returns: [f32; REFLECTIONS],
    pub sections: [Poles; MAX_SECTIONS],
}

/// The ratio of partial `n`'s frequency to the first partial's.
pub(super) fn partial(n: f64, stiffness: f64) -> f64 {
    n * ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt()
}

pub(super) fn stiffness(own: &KeyProperties, stringing: &StringSettings) -> f64 {
    f64::from(own[Property::LnStiffness].exp() * stringing.inharmonicity)
}

impl StringDesign {
    pub fn new(
        key: u8,
        own: &KeyProperties,
        hz: f64,
        params: &DesignParams,
        strings: usize,
        sections: usize,
        rate: f64,
    ) -> Self {
        let (stringing, variation) = (&params.stringing, KeyVariation::of_key(key, params.unevenness));
        let pitch = (hz / rate).min(HIGHEST_PITCH_CYCLES);
        let mut design = Self { pitch: pitch as f32, ..Self::default() };
        let per_trip = NEPERS_PER_DB / f64::from(stringing.decay) / hz;
        let lag = design.design_loss_filter(own, hz, per_trip, params.bridge)
            + disperse(&mut design.sections[..sections], pitch, stiffness(own, stringing));

        let ln_prompt = own[Property::LnPromptDbS] + params.bridge * own[Property::PromptNepers];
        let prompt_db_s = f64::from(ln_prompt.exp() * variation.prompt);
        let prompt = (-(-prompt_db_s * per_trip).exp_m1()).min(MAX_LOSS.into()) / strings as f64;
        // To a bass note, the short strings act as springs on the bridge. Fully coupled, they would detune it.
        let shared =
            MAX_SHARED * f64::from(stringing.resonance) / (prompt_db_s / LOOSELY_JOINED_DB_S).hypot(1.0);
        // For the same reason, any loss beyond the plain model's stays in the key's own part of the bridge.
        let shared =
            shared * (f64::from(ORIGINAL.key(key)[Property::LnPromptDbS].exp()) / prompt_db_s).min(1.0);
        (design.unison, design.bridge) = ((prompt * (1.0 - shared)) as f32, (prompt * shared).sqrt() as f32);

        let mut random = Random::new(u32::from(key));
        let width = stringing.unison_cents
            * own[Property::UnisonNepers].exp()
            * variation.unison
            * (1.0 + UNISON_SCATTER_FRACTION * random.bipolar());
        let inner = INNER_STRING_WIDTHS + INNER_SCATTER_WIDTHS * random.bipolar();
        let places = if strings == 2 {
            [PAIR_WIDTHS[0], PAIR_WIDTHS[1], 0.0]
        } else {
            [-0.5 - inner / 2.0, inner, 0.5 - inner / 2.0]
        };
        let period = 1.0 / pitch;
        design.delay =
            places.map(|place| (period * ((f64::from(-place * width) / 1200.0).exp2() - lag)) as f32);
        design
    }

    /// Sets the loss filter for a decay rate that grows with the square of frequency. Returns the filter's phase lag at
    /// the first partial, in cycles.
    fn design_loss_filter(&mut self, own: &KeyProperties, hz: f64, per_trip: f64, bridge: f32) -> f64 {
        let pitch = f64::from(self.pitch);
        let first = f64::from(own[Property::LnAftersoundDbS].exp());
        let ln_treble = own[Property::LnTrebleLossDbS] + bridge * own[Property::TrebleLossNepers];
        let per_hz2 = (f64::from(ln_treble.exp()) * 1e-6).min(MAX_TREBLE_LOSS_FRACTION * first / (hz * hz));
        let upper = (2.0 * pitch).max(LOSS_MATCH_HZ * pitch / hz).min(HIGHEST_MATCH_CYCLES);
        let extra = per_hz2 * ((upper * hz / pitch).powi(2) - hz * hz) * per_trip;

        // The power gain is 1 / (1 + q·sin²(ω/2)), with q = 4·pole / (1 − pole)².
        let [at_first, at_upper] = [pitch, upper].map(|f| (PI * f).sin().powi(2));
        let ratio = (2.0 * extra).exp();
        let q = ((ratio - 1.0) / (at_upper - ratio * at_first).max(1e-12))
            .min(MAX_POLE_LOSS_RATIO * first * per_trip / at_first);
        let root = (1.0 + q).sqrt();
        let pole = f64::from(((root - 1.0) / (root + 1.0)) as f32);
        self.pole = pole as f32;
        self.gain = ((1.0 - pole) * (1.0 + q * at_first).sqrt() * (-first * per_trip).exp()) as f32;
        let (sin, cos) = (TAU * pitch).sin_cos();
        (pole * sin).atan2(1.0 - pole * cos) / TAU
    }
}

/// Places the dispersion all-passes' poles, and returns their phase lag at the first partial, in cycles.
fn disperse(sections: &mut [Poles], pitch: f64, stiffness: f64) -> f64 {
    // How the poles thin out towards the top, their overlap, and the reference partial's place in the band
    // were chosen by a search for the least error in cents over the first 26 partials.
    const THINNING: f64 = 0.2;
    const OVERLAP: f64 = 1.1;
    const REFERENCE: f64 = 0.55;

    // Each section adds one cycle of phase, so the sections cover the series up to partial N, where count = B·N³ / (1 +
    // 2·B·N²).
    let count = sections.len() as f64;
    let reach = (0..4).fold(0.0_f64, |n, _| (count * (1.0 + 2.0 * stiffness * n * n) / stiffness).cbrt());
    let reference = (REFERENCE * reach)
        .clamp(REFERENCE_PARTIALS[0], REFERENCE_PARTIALS[1])
        .min(HIGHEST_REFERENCE_CYCLES / pitch)
        .max(MIN_REFERENCE_PARTIAL);
    let ratio = partial(reference, stiffness);
    let [first, upper] = [pitch, (pitch * ratio).min(0.49)].map(|f| (PI * f).sin_cos());

    let mut top = FIRST_TOP_FRACTION * pitch * partial(reach, stiffness);
    let mut lag = 0.0;
    for _ in 0..SCALING_ROUNDS {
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
        top *= ((bend + lag * ratio) / (ratio - reference))
            .clamp(SCALING_RATIOS[0], SCALING_RATIOS[1])
            .powf(SCALING_EXPONENT);
    }
    lag
}
