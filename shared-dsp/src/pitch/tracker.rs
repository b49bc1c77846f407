//! A causal pitch tracker for one voice.
//!
//! The input is band-limited and decimated to about ten samples per shortest period. Each estimate takes the best peaks
//! of the [`Correlation`], and chooses among them by the best path so far (the forward pass of the Viterbi algorithm),
//! so that one bad frame cannot cause an octave error.
//!
//! The costs of an octave and of a leap are like those in the Praat manual, "Sound: To Pitch (ac)".

use std::ops::RangeInclusive;

use super::correlation::{Correlation, Peak};
use crate::butterworth::Butterworth;
use crate::dispatch;
use crate::math::one_pole;
use crate::simd::Level;

/// The number of peaks kept as paths. Every multiple of the period is also a peak, so one is not enough.
const CANDIDATES: usize = 6;
/// A sound repeats after two periods as well as after one, so each octave down costs this much clarity.
const OCTAVE_COST: f32 = 0.03;
/// A leap of an octave costs as much as having no clarity for this long.
const LEAP_SECONDS: f32 = 0.0016;

/// Voicing begins when the certainty above the first threshold has accumulated to [`EVIDENCE_SECONDS`], and ends when
/// the shortfall below the second has. The hysteresis keeps the decision from flickering.
const BEGIN_CERTAINTY: f32 = 0.55;
const END_CERTAINTY: f32 = 0.3;
/// Certainty is clarity minus a penalty. The penalty is (1 − clarity) times these factors, for a blunt peak and for a
/// pitch jump, both of which are typical of noise.
const DULL_PENALTY: f32 = 1.3;
const JUMP_PENALTY: f32 = 2.0;
/// In certainty times seconds. It is small, because resynthesis waits for the decision.
const EVIDENCE_SECONDS: f32 = 0.0009;

/// In noise the best lag keeps jumping. A change of more than this between estimates counts as a jump.
const JUMP_OCTAVES: f32 = 0.1;
/// Noise is never mistaken for a voice for long, so a voice that has lasted this long gets only this fraction of the
/// penalty.
const LASTING_SECONDS: f32 = 0.035;
const LASTING_PENALTY_FRACTION: f32 = 0.3;
/// Evidence accumulates period by period, so a pitch with a longer period than this takes longer to be accepted.
const PROMPT_PERIOD_SECONDS: f32 = 0.009;
/// One estimate contributes at most this much certainty over this much time, which limits the effect of an outlier.
const MAX_LEAD_CERTAINTY: f32 = 0.3;
const MAX_LEAD_SECONDS: f32 = 0.003;

/// A pitch that has been this clear for this long is established, and cannot be an even harmonic of a lower pitch.
const ESTABLISHED_CLARITY: f32 = 0.9;
const ESTABLISHED_SECONDS: f32 = 0.025;
/// If its periods then begin to alternate (period doubling), the pitch is kept while it is this clear, for at most this
/// long.
const ROUGH_CLARITY: f32 = 0.4;
const ROUGH_SECONDS: f32 = 0.7;
/// The periods alternate if a lag of several periods is clearer than one period by this much.
const ALTERNATING_CLARITY: f32 = 0.03;
/// Mains hum lies below this pitch, so a candidate there is penalised by the noise floor's fraction of the power.
const HUM_HZ: f32 = 66.0;

/// Powers are smoothed over this long, since a hop can be shorter than a period.
const POWER_SECONDS: f32 = 0.008;
/// Once voiced, the level may fall to this fraction of the gate, so that a voice near the gate does not flicker.
const VOICED_GATE_FRACTION: f32 = 0.5;
/// The fraction of the power that must lie in the voice's band for voicing to begin, and to continue. Hiss has less.
const BEGIN_BAND_FRACTION: f32 = 0.02;
const END_BAND_FRACTION: f32 = 0.002;

/// The lowest allowed pitch, which bounds the history's length.
const FLOOR_HZ: f32 = 10.0;
/// The period of the highest pitch after decimation. Fewer samples cost less, but locate a peak less precisely.
const SHORTEST_PERIOD_SAMPLES: f32 = 10.0;
/// Lags reach half a semitone past each end of the range, so that a pitch at an end still makes a peak.
const LONGEST_LAG_RATIO: f32 = 1.03;
const SHORTEST_LAG_RATIO: f32 = 0.97;
/// The low-pass's corner as a multiple of the highest pitch, whose fundamental must pass.
const LOW_PASS_RATIO: f32 = 1.65;
/// The tilt's time constant in periods of the highest pitch, which puts its corner inside the range.
const TILT_PERIODS: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    /// `None` unless the sound is voiced.
    pub hz: Option<f32>,
    pub clarity: f32,
    /// The RMS of the unfiltered input, smoothed.
    pub rms: f32,
    /// Whether the voice's periods alternate.
    pub is_rough: bool,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    peak: Peak,
    octave: f32,
    score: f32,
}

/// Keeps every multiple of the period `own` from scoring as high as `own`. A high voice has more multiples than there
/// are candidates, so `own` is inserted if it is missing. Returns true if the periods alternate.
fn penalise_subharmonics(own: Candidate, found: &mut [Candidate; CANDIDATES]) -> bool {
    let mut alternates = false;
    if !found.iter().any(|candidate| candidate.peak.lag == own.peak.lag) {
        found[CANDIDATES - 1] = own;
    }
    for candidate in found {
        let ratio = candidate.peak.lag / own.peak.lag;
        if ratio > 1.5 && (ratio / ratio.round()).log2().abs() < JUMP_OCTAVES {
            candidate.score = candidate.score.min(own.score - OCTAVE_COST);
            alternates |= candidate.peak.clarity > own.peak.clarity + ALTERNATING_CLARITY;
        }
    }
    alternates
}

pub(crate) struct Tracker {
    high_passes: [Butterworth; 2],
    low_pass: Butterworth,
    /// A one-pole low-pass, which favours the fundamental over the formants.
    tilt: f32,
    tilted: f32,
    factor: usize,
    skipped: usize,
    /// The decimation filter is triangular. These are its running sum, its falling half and the previous rising half.
    sums: [f32; 3],
    /// Stored backwards and twice over, so that the newest samples always form one slice.
    history: Vec<f32>,
    newest: usize,
    energy: f32,
    counted: usize,
    /// The mean square before and after the low-passes, smoothed.
    powers: [f32; 2],
    low_energy: f32,
    correlation: Correlation,
    lags: (usize, usize),
    longest_lag: usize,
    paths: [Candidate; CANDIDATES],
    octave: f32,
    evidence: f32,
    voiced: bool,
    voiced_seconds: f32,
    /// How long the pitch has been clear, and how long it has been unclear since then.
    clear_seconds: f32,
    rough_seconds: f32,
    is_rough: bool,
    /// Whether a rough voice keeps its pitch, instead of dropping to the subharmonic at which it really repeats.
    pub keeps_rough_pitch: bool,
    /// The noise floor. Sound below this broadband RMS has no pitch.
    pub floor: f32,
    rate: f32,
    simd: Level,
}

impl Tracker {
    /// Each lag is measured over `window_seconds`, or over the lag itself if that is longer.
    pub fn new(rate: f32, simd: Level, range_hz: RangeInclusive<f32>, window_seconds: f32) -> Self {
        let (lowest, highest) = (range_hz.start().max(FLOOR_HZ), *range_hz.end());
        let factor = ((rate / (SHORTEST_PERIOD_SAMPLES * highest)).round() as usize).max(1);
        let decimated_rate = rate / factor as f32;
        let longest_lag = (LONGEST_LAG_RATIO * decimated_rate / lowest) as usize + 1;
        let correlation = Correlation::new(longest_lag, (window_seconds * decimated_rate) as usize);
        let mut tracker = Self {
            high_passes: Default::default(),
            low_pass: Butterworth::new(LOW_PASS_RATIO * highest, decimated_rate),
            tilt: one_pole(TILT_PERIODS / highest, decimated_rate),
            tilted: 0.0,
            factor,
            skipped: 0,
            sums: [0.0; 3],
            history: vec![0.0; 2 * correlation.reach()],
            newest: 0,
            energy: 0.0,
            counted: 0,
            powers: [0.0; 2],
            low_energy: 0.0,
            correlation,
            lags: (0, 0),
            longest_lag,
            paths: Default::default(),
            octave: 0.0,
            evidence: 0.0,
            voiced: false,
            voiced_seconds: 0.0,
            clear_seconds: 0.0,
            rough_seconds: 0.0,
            is_rough: false,
            keeps_rough_pitch: false,
            floor: 0.0,
            rate,
            simd,
        };
        tracker.set_range(range_hz);
        tracker
    }

    /// Restricts the tracker to part of the range that it was created with.
    pub fn set_range(&mut self, range_hz: RangeInclusive<f32>) {
        let decimated_rate = self.rate / self.factor as f32;
        let longest =
            ((LONGEST_LAG_RATIO * decimated_rate / range_hz.start()) as usize + 1).min(self.longest_lag);
        // Rumble would make a voice seem to repeat only after several periods.
        self.high_passes.iter_mut().for_each(|filter| filter.tune(*range_hz.start(), decimated_rate));
        self.lags = (((SHORTEST_LAG_RATIO * decimated_rate / range_hz.end()) as usize).max(2), longest);
    }

    pub fn clear(&mut self) {
        self.high_passes.iter_mut().chain([&mut self.low_pass]).for_each(Butterworth::clear);
        self.history.fill(0.0);
        (self.tilted, self.skipped, self.energy, self.low_energy, self.counted) = Default::default();
        (self.sums, self.powers, self.floor) = Default::default();
        self.forget();
    }

    /// Forgets the pitch history, for when the next input is unrelated to it.
    pub fn forget(&mut self) {
        (self.paths, self.octave, self.evidence, self.voiced) = Default::default();
        (self.clear_seconds, self.rough_seconds) = Default::default();
    }

    pub fn push(&mut self, samples: &[f32]) {
        let (factor, mut skipped) = (self.factor as f32, self.skipped);
        let ([mut sum, mut falling, mut rising], mut energy) = (self.sums, self.energy);
        for &x in samples {
            (energy, sum, skipped) = (energy + x * x, sum + x, skipped + 1);
            falling += sum;
            if skipped == self.factor {
                self.push_decimated((rising + falling) / (factor * factor));
                (rising, sum, falling, skipped) = (factor * sum - falling, 0.0, 0.0, 0);
            }
        }
        (self.sums, self.energy, self.skipped) = ([sum, falling, rising], energy, skipped);
        self.counted += samples.len();
    }

    #[inline(always)]
    fn push_decimated(&mut self, x: f32) {
        let low = self.low_pass.low_pass(x);
        let band = self.high_passes.iter_mut().fold(low, |x, filter| filter.high_pass(x));
        self.low_energy += band * band;
        self.tilted += self.tilt * (band - self.tilted);
        let length = self.history.len() / 2;
        self.newest = self.newest.checked_sub(1).unwrap_or(length - 1);
        (self.history[self.newest], self.history[self.newest + length]) = (self.tilted, self.tilted);
    }

    /// Estimates the pitch of the newest samples. Sound below an RMS of `gate` has no pitch. `hop_seconds` is the time
    /// since the last estimate.
    pub fn estimate(&mut self, gate: f32, hop_seconds: f32) -> Estimate {
        let count = std::mem::take(&mut self.counted).max(1) as f32;
        let fresh =
            [std::mem::take(&mut self.energy), std::mem::take(&mut self.low_energy) * self.factor as f32];
        let smoothing = one_pole(POWER_SECONDS, 1.0 / hop_seconds);
        self.powers =
            [0, 1].map(|band| self.powers[band] + smoothing * (fresh[band] / count - self.powers[band]));
        let [all, low] = self.powers;

        // Hiss has almost no power in the voice's band, so it is rejected even if that small part is periodic.
        let gate = if self.voiced { VOICED_GATE_FRACTION * gate } else { gate };
        let has_signal = low > gate * gate
            && all >= self.floor * self.floor
            && low > all * if self.voiced { END_BAND_FRACTION } else { BEGIN_BAND_FRACTION };
        let best = if has_signal { self.best_candidate(hop_seconds) } else { None };
        let (clarity, octave) = best.map_or((0.0, self.octave), |best| (best.peak.clarity, best.octave));
        let sharpness = best.map_or(0.0, |best| best.peak.sharpness);
        let penalty = DULL_PENALTY * (1.0 - sharpness)
            + if (octave - self.octave).abs() > JUMP_OCTAVES { JUMP_PENALTY } else { 0.0 };
        self.time_roughness(clarity, octave, hop_seconds);
        self.voiced_seconds = if self.voiced { self.voiced_seconds + hop_seconds } else { 0.0 };
        let certainty = clarity
            - penalty
                * (1.0 - clarity)
                * if self.voiced_seconds > LASTING_SECONDS { LASTING_PENALTY_FRACTION } else { 1.0 };
        let periods = (PROMPT_PERIOD_SECONDS * self.rate / self.factor as f32 / octave.exp2()).min(1.0);
        let lead = if self.voiced {
            END_CERTAINTY - certainty
        } else {
            (certainty - BEGIN_CERTAINTY) * periods * periods
        };
        (self.octave, self.evidence) = (
            octave,
            (self.evidence + lead.min(MAX_LEAD_CERTAINTY) * hop_seconds.min(MAX_LEAD_SECONDS)).max(0.0),
        );
        if self.evidence > EVIDENCE_SECONDS || self.voiced && !has_signal {
            (self.voiced, self.evidence) = (!self.voiced, 0.0);
        }
        if !has_signal {
            self.paths = Default::default();
        }
        let hz = self.rate / self.factor as f32 / self.octave.exp2();
        Estimate {
            hz: self.voiced.then_some(hz),
            clarity,
            rms: all.sqrt(),
            is_rough: has_signal && self.is_rough,
        }
    }

    fn time_roughness(&mut self, clarity: f32, octave: f32, seconds: f32) {
        let is_established = self.clear_seconds > ESTABLISHED_SECONDS;
        (self.clear_seconds, self.rough_seconds) = match (octave - self.octave).abs() < JUMP_OCTAVES {
            true if clarity > ESTABLISHED_CLARITY => (self.clear_seconds + seconds, 0.0),
            true if is_established && self.rough_seconds < ROUGH_SECONDS => {
                (self.clear_seconds, self.rough_seconds + seconds)
            }
            _ => (0.0, 0.0),
        };
    }

    fn best_candidate(&mut self, hop_seconds: f32) -> Option<Candidate> {
        let (shortest, longest) = self.lags;
        let mut found = [Candidate { score: f32::MIN, ..Candidate::default() }; CANDIDATES];
        let holds_pitch = self.keeps_rough_pitch && self.clear_seconds > ESTABLISHED_SECONDS;
        let (last_octave, mut own) = (self.octave, None);
        let (hum_lag, noise_share) =
            (self.rate / self.factor as f32 / HUM_HZ, self.floor.powi(2) / self.powers[0]);
        let rank = |peak: Peak| {
            let octave = peak.lag.log2();
            let score =
                peak.clarity - OCTAVE_COST * octave - if peak.lag > hum_lag { noise_share } else { 0.0 };
            if holds_pitch && (octave - last_octave).abs() < JUMP_OCTAVES && peak.clarity > ROUGH_CLARITY {
                own = Some(Candidate { peak, octave, score });
            }
            if let Some(at) = found.iter().position(|other| other.score < score) {
                found[at..].rotate_right(1);
                found[at] = Candidate { peak, octave, score };
            }
        };
        dispatch!(self.simd, simd => {
            self.correlation.update(simd, &self.history[self.newest..], longest);
            self.correlation.peaks(simd, shortest, longest, rank);
        });
        self.is_rough = own.is_some_and(|own| penalise_subharmonics(own, &mut found));
        // The cost of leaving the previous pitch depends on how clear that pitch was.
        let past = self.paths.iter().filter(|path| path.peak.lag > 0.0);
        let trust = past.clone().map(|path| path.peak.clarity).fold(0.0, f32::max).powi(2);
        let leap = trust * LEAP_SECONDS / hop_seconds;
        for candidate in found.iter_mut().filter(|candidate| candidate.peak.lag > 0.0) {
            let steps = past.clone().map(|path| path.score - leap * (path.octave - candidate.octave).abs());
            candidate.score += steps.reduce(f32::max).unwrap_or(0.0);
        }
        let best =
            found.into_iter().filter(|path| path.peak.lag > 0.0).max_by(|a, b| a.score.total_cmp(&b.score));
        self.paths =
            found.map(|path| Candidate { score: path.score - best.map_or(0.0, |best| best.score), ..path });
        best
    }
}
